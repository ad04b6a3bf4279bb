//! Every protocol on a line that spoils a fifth of its exchanges. See docs/reliability.md.

use super::bench::{Fault, START};
use super::rig::Rig;
use crate::device::simulator::Simulator;
use crate::device::{Capture, Connection, Device, JobState, settings};
use crate::link::Line;
use crate::link::traffic::EntryKind;
use crate::model::{Civil, Editor, Verdict};
use crate::protocol::explain::Wire;
use crate::protocol::{Cut, Direction, elpbus, ft3, iec101, modbus};
use crate::session::{Proposal, ReadOrder};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::collections::{HashMap, HashSet};
use std::time::Duration;

/// A device whose clock stands still, so that it always holds the same (a relay has tripped by then), and that remembers what it said.
struct Witness {
    device: Box<dyn Simulator>,
    /// Each exchange since they were last taken.
    said: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Simulator for Witness {
    fn line(&self) -> Line {
        self.device.line()
    }

    fn receive(&mut self, bytes: &[u8], _: Civil) -> Vec<u8> {
        let reply = self.device.receive(bytes, crate::model::time::shifted(START, 600.0));
        self.said.push((bytes.to_vec(), reply.clone()));
        reply
    }
}

fn spoil(random: &mut TestRng, timeout: Duration) -> Vec<Fault> {
    let mut below = |limit: u32| (random.next_u32() % limit) as usize;
    if below(5) > 0 {
        return Vec::new();
    }
    let stray: Vec<u8> = (0..=below(6)).map(|_| below(256) as u8).collect();
    match below(9) {
        0 => vec![Fault::Echo],
        1 => vec![Fault::StrayBefore(stray)],
        2 => vec![Fault::StrayAfter(stray)],
        3 => vec![Fault::Flip(below(4096))],
        4 => (0..2 + below(3)).map(|_| Fault::Flip(below(4096))).collect(),
        5 => vec![Fault::Cut(below(40))],
        6 => vec![Fault::Drop],
        7 => vec![Fault::Double],
        _ => vec![Fault::Late(timeout.mul_f64(below(1000) as f64 / 100.0))],
    }
}

/// Told from the bytes, so that it does not rest on what the link believes of its own requests.
fn is_write(wire: Wire, frame: &[u8]) -> bool {
    let cut = match wire {
        Wire::Modbus(framing) => framing.cut(frame, Direction::Request).and_then(|frame| {
            Some(modbus::Request::decode(&frame.pdu)?.changes_device(&(99..105)))
        }),
        Wire::Ft3 => ft3::cut(frame).and_then(|frame| {
            Some(matches!(frame, ft3::Frame::Request(request) if request.changes_device()))
        }),
        Wire::Elpbus => elpbus::Frame::cut(frame).and_then(|frame| Some(frame.changes_device())),
        Wire::Iec101(sizes) => {
            iec101::frame::Frame::cut(frame, sizes.link).and_then(|frame| match frame {
                iec101::frame::Frame::Addressed { asdu, .. } => {
                    Some(iec101::Asdu::decode(&asdu, sizes)?.changes_device())
                }
                iec101::frame::Frame::Single => None,
            })
        }
    };
    matches!(cut, Cut::Whole(_, true))
}

#[derive(Debug, Default)]
struct Tally {
    exchanges: usize,
    downloads: usize,
    records: usize,
    /// Downloads that gave up and were started again.
    restarts: usize,
    /// Damaged replies that passed the protocol's checksum.
    undetectable: usize,
    writes: usize,
    confirmed: usize,
}

struct Trial {
    rig: Rig<Witness>,
    tally: Tally,
    /// The number of the first entry of the traffic log that has not been judged.
    judged: usize,
}

impl Trial {
    fn new(device: &'static dyn Device, connection: &Connection) -> Self {
        let witness = Witness { device: device.simulator(connection, START), said: Vec::new() };
        Self {
            rig: Rig::connect(device, connection.clone(), witness),
            tally: Tally::default(),
            judged: 0,
        }
    }

    /// Checks each accepted reply against what the device said to that request, and gives how many were damaged.
    fn judge(&mut self) -> usize {
        let said = std::mem::take(&mut self.rig.bench.device().said);
        let traffic = self.rig.bench.link.traffic();
        let mut sent = 0;
        let mut first = 0;
        let mut damaged = 0;
        for entry in (self.judged..traffic.end()).map(|number| traffic.get(number).unwrap()) {
            match entry.kind {
                EntryKind::Request => (first, sent) = (sent, sent + 1),
                EntryKind::Retry => sent += 1,
                // The reply to an FT3 write says nothing, and is never relied on.
                EntryKind::Reply if entry.hidden == 0 && !is_write(Wire::Ft3, &said[first].0) => {
                    let is_right = said[first..sent]
                        .iter()
                        .any(|(_, reply)| reply.eq_ignore_ascii_case(&entry.bytes));
                    // Replies keep their order, so only a recent one can be stale. Damage may turn one into any other.
                    let is_stale = said[first.saturating_sub(32)..first]
                        .iter()
                        .any(|(_, reply)| *reply == entry.bytes);
                    assert!(
                        is_right || entry.bytes.len() == 1 || !is_stale,
                        "another request's reply was taken: {entry:02X?}"
                    );
                    damaged += usize::from(!is_right);
                }
                _ => {}
            }
        }
        self.judged = traffic.end();
        self.tally.exchanges += said.len();
        self.tally.undetectable += damaged;
        damaged
    }

    /// Reads everything anew.
    fn download(&mut self) -> Capture {
        let session = &self.rig.session;
        let identity = std::mem::take(&mut session.capture.borrow_mut().memory);
        session.capture.replace(Capture::default());
        identity
            .within(0..u32::MAX)
            .filter(|(at, _)| !session.device.bookmarks().contains(at))
            .for_each(|(at, byte)| session.capture.borrow_mut().memory.put(at, &[byte]));
        for attempt in 0.. {
            let mut order = ReadOrder::everything(session.device.about());
            // It gives no log, and a download says so.
            if session.connection().protocol == crate::device::Protocol::Elpmbr {
                order.archives.clear();
            }
            self.rig.bench.run(session.download(order));
            let job = session.job().unwrap();
            if *job.state.borrow() == JobState::Done && job.notices().is_empty() {
                break;
            }
            assert!(attempt < 5, "{:?} {:?}", job.state, job.notices());
            self.tally.restarts += 1;
        }
        session.capture.borrow().clone()
    }

    /// Moves one setting by a step, and gives how many frames that change the device were sent.
    fn write(&mut self, key: &str, is_up: bool) -> usize {
        let session = &self.rig.session;
        let memory = self.rig.session.capture.borrow().memory.clone();
        let (draft, _) = settings::edit(session.device, &memory, |row| match row.field.editor {
            Some(Editor::Number { step, .. }) if row.key() == key => {
                Some(Ok(row.held(row.read(&memory).number()? + if is_up { step } else { -step })))
            }
            Some(Editor::Text(_)) if row.key() == key => {
                Some(row.parse(&self.tally.writes.to_string()))
            }
            _ => None,
        });
        let Ok(proposal) = Proposal::settings(session.device, &memory, &draft) else { return 0 };
        let before = self.rig.bench.device().said.len();
        let inputs = vec!["0"; proposal.conditions.inputs.len()];
        let lines = self.rig.write(Ok(proposal), &inputs);
        assert!(lines.iter().all(|line| line.verdict != Verdict::Wrong), "{lines:?}");
        self.tally.writes += 1;
        self.tally.confirmed += usize::from(lines[0].verdict == Verdict::Confirmed);
        self.rig.bench.device().said[before..]
            .iter()
            .filter(|(request, _)| is_write(session.connection().wire(), request))
            .count()
    }
}

fn run(device: &'static dyn Device, connection: &Connection, exchanges: usize) -> Tally {
    let keys = HashMap::from([
        ("tv7", "contract"),
        ("pq720", "log.interval"),
        ("pc6806", "debounce"),
        ("bkze", "overload.limit"),
    ]);
    let mut clean = Trial::new(device, connection);
    let mut trial = Trial::new(device, connection);
    let key = keys[device.about().id];
    let expected = clean.download();
    let frames = clean.write(key, true);
    assert!(
        frames > 0 && clean.tally.confirmed == 1,
        "{key}: {:?}",
        clean.rig.session.capture.borrow().journal
    );
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[9; 32]);
    let timeout = Duration::from_millis(connection.timeout_ms.into());
    trial.rig.bench.faults(move |_| spoil(&mut random, timeout));
    while trial.tally.exchanges < exchanges {
        let found = trial.download();
        let is_sound = trial.judge() == 0;
        // Live events are taken from the device once, and a ТВ7 logs our own writes.
        for archive in device.about().archives.iter().filter(|archive| {
            is_sound && archive.id != "spontaneous" && (archive.id, key) != ("events", "contract")
        }) {
            let [found, expected] = [&found, &expected]
                .map(|capture| capture.records(archive.id).collect::<HashSet<_>>());
            assert!(found == expected, "{}: {} of {}", archive.id, found.len(), expected.len());
            trial.tally.records += found.len();
        }
        let [was, now] =
            [&expected, &found].map(|capture| settings::readings(device, &capture.memory));
        let mut moved = settings::compare(&was, &now);
        moved.retain(|one| is_sound && one.key() != key && one.new.field.editor.is_some());
        assert!(moved.is_empty(), "a setting that nobody meant has changed: {moved:?}");
        trial.tally.downloads += 1;
        for turn in 0..6 {
            assert!(trial.write(key, turn % 2 == 0) <= frames, "a write was repeated");
        }
        trial.judge();
    }
    trial.tally
}

/// `PRIBOR_EXCHANGES` sets the length for each protocol.
#[test]
fn no_wrong_reply_is_accepted_no_record_is_lost_and_no_write_is_repeated() {
    let exchanges = std::env::var("PRIBOR_EXCHANGES").map_or(2000, |count| count.parse().unwrap());
    for (device, dialect) in super::all_dialects() {
        let tally = run(device, &dialect.defaults(), exchanges);
        println!("{} {}: {tally:?}", device.about().id, dialect.id());
        // One ТВ7 checksum in 256 has two equal bytes, fits two algorithms, and rightly bars further writes.
        let least = if device.about().id == "tv7" {
            (3 * tally.downloads).min(100)
        } else {
            5 * tally.downloads
        };
        assert!(tally.writes >= least, "writing came to be barred");
        // ELPMBR has no archives.
        assert!(
            (tally.records > 0 || dialect.protocol == crate::device::Protocol::Elpmbr)
                && tally.confirmed > 0
        );
        let is_weak = matches!(
            dialect.defaults().wire(),
            Wire::Elpbus | Wire::Iec101(_) | Wire::Modbus(modbus::Framing::Ascii)
        );
        assert!(tally.undetectable * if is_weak { 100 } else { 20_000 } <= tally.exchanges);
    }
}
