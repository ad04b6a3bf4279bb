//! What the dialog of a write says, for every device and protocol.

use super::bench::START;
use super::dialects;
use super::rig::Rig;
use crate::device::simulator::Simulator;
use crate::device::{Device, Dialect, PageKind, Protocol, pages};
use crate::model::{Action, Verdict, time};
use std::collections::HashSet;

type Demo = Rig<Box<dyn Simulator>>;

/// It began ten minutes ago, so the БКЗЭ's motor has tripped.
fn demo(device: &'static dyn Device, dialect: &Dialect) -> Demo {
    let connection = dialect.defaults();
    let simulator = device.simulator(&connection, time::shifted(START, -600.0));
    Rig::connect(device, connection, simulator)
}

fn actions(rig: &Demo) -> Vec<Action> {
    let pages = rig.session.device.about().pages_of(PageKind::Actions);
    rig.read(&pages.map(|page| page.id).collect::<Vec<_>>());
    rig.session.device.actions(&rig.capture())
}

#[test]
fn each_action_has_a_deed_that_says_what_is_done_to_what() {
    for (device, dialect) in dialects() {
        let actions = actions(&demo(device, dialect));
        for Action { id, deed, .. } in &actions {
            assert!(deed.en().contains(' ') && deed.ru().contains(' '), "{id}: {deed:?}");
        }
        let of_topics: HashSet<_> = actions.iter().map(|one| (&one.topic, &one.deed)).collect();
        assert_eq!(of_topics.len(), actions.len());
    }
}

#[test]
fn time_alone_changes_no_premise() {
    for (device, dialect) in dialects() {
        let rig = demo(device, dialect);
        let earlier = actions(&rig);
        rig.bench.run(rig.bench.sleep(20.0));
        for (earlier, later) in earlier.iter().zip(actions(&rig)) {
            assert_eq!(earlier.premise, later.premise, "{} {}", device.about().id, later.id);
        }
    }
}

#[test]
fn the_page_of_actions_reads_the_state_of_all_that_switches_or_erases() {
    // These have no state that can be read.
    let stateless = ["reset.records", "synchronise", "clocks", "password"];
    for (device, dialect) in dialects() {
        let grave = actions(&demo(device, dialect)).into_iter().filter(|one| one.conditions.grave);
        for action in grave.filter(|one| one.barred.is_none() && !stateless.contains(&&*one.id)) {
            let present = action.present.en();
            let is_unread =
                present.is_empty() || present.contains("not read") || present.contains(": —");
            assert!(!is_unread && present != "—", "{} {}: {present}", device.about().id, action.id);
        }
    }
}

#[test]
fn a_drift_on_the_overview_offers_an_action_that_asks_for_nothing() {
    for (device, dialect) in dialects().filter(|(_, dialect)| dialect.protocol != Protocol::Iec101)
    {
        let connection = dialect.defaults();
        let slow = Slow(device.simulator(&connection, START));
        let rig = Rig::connect(device, connection, slow);
        rig.bench.run(rig.bench.sleep(1800.0));
        let drift = || {
            rig.read(&["overview"]);
            let notices = pages::page(device, &rig.capture(), "overview").notices;
            notices.into_iter().find(|notice| notice.text.en().contains("behind this computer"))
        };
        let Some(id) = drift().unwrap().action else {
            assert!(device.about().id == "pq720" && drift().unwrap().text.en().contains("menu"));
            continue;
        };
        let proposal = rig.action(id).unwrap();
        assert!(
            id == "clock" && proposal.conditions.inputs.is_empty() && !proposal.conditions.grave
        );
        assert_eq!(rig.write(Ok(proposal), &[])[0].verdict, Verdict::Confirmed);
        assert_eq!(drift(), None, "{}", device.about().id);
    }
}

/// A device that lives five minutes in the past.
struct Slow(Box<dyn Simulator>);

impl Simulator for Slow {
    fn line(&self) -> crate::link::Line {
        self.0.line()
    }

    fn receive(&mut self, frame: &[u8], now: crate::model::Civil) -> Vec<u8> {
        self.0.receive(frame, time::shifted(now, -300.0))
    }
}

/// The device, the protocol, the write and words of its dialog. A write is an action's id, or settings as `key=typed`.
const DOUBTS: &[(&str, Protocol, &str, &str)] = &[
    ("tv7", Protocol::Rtu, "report_day=20", "erases its hourly"),
    ("tv7", Protocol::Rtu, "report_day=20", "algorithm is undocumented"),
    ("tv7", Protocol::Rtu, "db1.tv1.scheme=7", "each scheme (СИ) allows"),
    ("tv7", Protocol::Rtu, "db1.tv1.formula=8", "that КТ3 does not measure"),
    ("tv7", Protocol::Rtu, "clock.shift", "Plus is taken as forward"),
    ("tv7", Protocol::Rtu, "clock.shift", "may move the clock twice"),
    ("tv7", Protocol::Rtu, "cold-water.1", "which database takes it"),
    ("pq720", Protocol::Rtu, "wiring=256", "which byte holds the wiring"),
    ("pq720", Protocol::Rtu, "bacnet.station=5", "does not say where it lies"),
    ("pq720", Protocol::Rtu, "relay.DO1.item=46", "both 0.1 % and 0.01 %"),
    ("pq720", Protocol::Rtu, "relay.DO1.item=14", "the relay may watch U1"),
    ("pq720", Protocol::Rtu, "relay.DO1.delay=2", "0.01 s is assumed"),
    ("pq720", Protocol::Rtu, "output.X1-AO1.item=5 output.X1-AO1.high=400", "U21 and U32"),
    ("pq720", Protocol::Rtu, "swell.limit=260", "“voltage change”"),
    ("pq720", Protocol::Rtu, "wifi.name=Lab", "one row off"),
    ("pq720", Protocol::Rtu, "secret.wpa", "one row off"),
    ("pq720", Protocol::Rtu, "close.2", "2, 4 and 10 coils"),
    ("pq720", Protocol::Rtu, "reset.events", "every event log and waveform"),
    ("pq720", Protocol::Rtu, "reset.counter", "may be the energy or the pulse counts"),
    ("pq720", Protocol::Rtu, "reset.records", "the data log and the waveforms"),
    ("pc6806", Protocol::Ft3, "reset.energy", "does not say that a password is wrong"),
    ("pc6806", Protocol::Ft3, "clear.events", "does not say that a password is wrong"),
    ("pc6806", Protocol::Ft3, "password", "cannot be read back"),
    ("pc6806", Protocol::Ft3, "on.0", "would stay on"),
    ("pc6806", Protocol::Ft3, "on.0", "If DO4 is on, it will drop"),
    ("pc6806", Protocol::Ft3, "on.3", "will switch DO4 off"),
    ("pc6806", Protocol::Ft3, "setpoint1.value=7", "reverses highest and lowest"),
    ("pc6806", Protocol::Ft3, "output1.hold=7", "formula that joins the masks"),
    ("pc6806", Protocol::Ft3, "output1.hold=7", "how outputs are numbered"),
    ("pc6806", Protocol::Ft3, "profile.interval=7", "Erases the profile"),
    ("pc6806", Protocol::Iec101, "setpoint1.value=7", "half written"),
    ("pc6806", Protocol::Iec101, "profile.start", "may erase the profile"),
    ("pc6806", Protocol::Iec101, "double-off.0", "may SWITCH ON when told Off"),
    ("pc6806", Protocol::Iec101, "double-on.1", "DO3 is taken as the output for off"),
    ("pc6806", Protocol::Iec101, "pulse.0", "how long a short or a long pulse"),
    ("pc6806", Protocol::Iec101, "iec.speed=7", "cuts the link"),
    ("pc6806", Protocol::Iec101, "clock", "cannot read the clock back"),
    ("bkze", Protocol::Elpbus, "jam.limit=800", "uncertain by one byte"),
    ("bkze", Protocol::Elpbus, "jam.limit=800", "limits no units"),
    ("bkze", Protocol::Elpmbr, "current_asymmetry.limit=33", "share a register"),
    ("bkze", Protocol::Elpbus, "clocks", "other relays may take it as theirs"),
    ("bkze", Protocol::Elpbus, "account", "whether the log goes"),
];

#[test]
fn each_doubt_that_could_switch_or_erase_is_said_in_its_dialog() {
    let mut checked = 0;
    for (device, dialect) in dialects() {
        let rig = demo(device, dialect);
        let own = (device.about().id, dialect.protocol);
        for (.., write, words) in DOUBTS.iter().filter(|doubt| (doubt.0, doubt.1) == own) {
            let typed: Vec<_> = write.split(' ').filter_map(|pair| pair.split_once('=')).collect();
            let conditions = match &typed[..] {
                [] => actions(&rig).into_iter().find(|one| one.id == *write).unwrap().conditions,
                typed => rig.edit(typed).unwrap().conditions,
            };
            let said = conditions.consequences;
            assert!(said.iter().any(|one| one.en().contains(words)), "{write}: {said:?}");
            checked += 1;
        }
    }
    assert_eq!(checked, DOUBTS.len());
}
