//! A PQ720 scripted from its document. It shares no table and no codec with the driver.

use super::bench::{Bench, START};
use crate::device::simulator::Simulator;
use crate::device::{Device, JobState, settings};
use crate::drivers::pq720::Pq720;
use crate::link::{Format, Line};
use crate::model::{Civil, Period, Text, Written};
use crate::session::{Proposal, ReadOrder, Session};
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::rc::Rc;

/// The first and last register of each run that sections 3.1-3.10 describe, passwords aside.
#[rustfmt::skip]
pub const DOCUMENTED: [(u16, u16); 25] = [
    (0x0006, 0x00FB), (0x0100, 0x01EF), (0x0305, 0x0317), (0x0320, 0x034B), (0x03F0, 0x03F5), (0x0400, 0x0447),
    (0x04EA, 0x0577), (0x057B, 0x06FB), (0x0700, 0x0802), (0x0804, 0x0821), (0x0825, 0x0825), (0x082C, 0x0835),
    (0x0837, 0x0839), (0x083B, 0x0840), (0x0842, 0x0845), (0x086E, 0x088D), (0x0896, 0x08BD), (0x08C2, 0x08F1),
    (0x0914, 0x0914), (0x0916, 0x0969), (0x0982, 0x0987), (0x0988, 0x09F9), (0x0A04, 0x0A05), (0x0A10, 0x0A4B),
    (0x1000, 0x1077),
];
const PASSWORDS: [(u16, u16); 3] = [(0x096A, 0x0981), (0x09FA, 0x0A03), (0x0A06, 0x0A09)];
/// For resets.
pub const PASSWORD: u16 = 0xBEEF;

/// How a record past the last one is answered.
#[derive(Clone, Copy, Debug)]
pub enum PastEnd {
    Filled(u8),
    Exception(u8),
    Silence,
}

/// What becomes of a write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Writes {
    Obeyed,
    ReplyLost,
    RequestLost,
    Refused,
    /// Answered with exception 5, and not carried out yet.
    Deferred,
    /// Carried out, and answered with this exception.
    ObeyedWith(u8),
    /// Acknowledged, with no effect.
    Ignored,
}

type Hook = Box<dyn FnMut(&mut Meter, &[u8])>;

pub struct Meter {
    pub registers: BTreeMap<u16, u16>,
    /// By file number, newest first.
    pub files: BTreeMap<u16, VecDeque<Vec<u8>>>,
    pub past_end: PastEnd,
    /// A file, and those of its records that are answered so although they are there.
    pub withheld: Option<(u16, Range<u16>, PastEnd)>,
    /// The running time at [`START`], in a meter that counts it.
    pub running: Option<u32>,
    pub writes: Writes,
    /// Whether new link settings wait for a restart.
    pub defers_link: bool,
    /// The address of another device on the line, which refuses everything.
    pub neighbour: Option<u8>,
    /// A register, and how many more reads of it are answered with "busy".
    pub busy: Option<(u16, u32)>,
    /// Every PDU sent to this meter.
    pub requests: Vec<Vec<u8>>,
    hook: Option<Hook>,
}

pub fn bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub fn word(pdu: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([pdu[at], pdu[at + 1]])
}

fn sealed(mut frame: Vec<u8>) -> Vec<u8> {
    static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);
    frame.extend(CRC.checksum(&frame).to_le_bytes());
    frame
}

impl Meter {
    /// At address 1 and 9600 8N1, behind transformers of 10000/100 V and 200/5 A.
    pub fn new() -> Self {
        let registers = DOCUMENTED.iter().chain(&PASSWORDS).flat_map(|&(first, last)| first..=last);
        let mut meter = Self {
            registers: registers.map(|register| (register, 0)).collect(),
            files: BTreeMap::new(),
            past_end: PastEnd::Filled(0),
            withheld: None,
            running: None,
            writes: Writes::Obeyed,
            defers_link: false,
            neighbour: None,
            busy: None,
            requests: Vec::new(),
            hook: None,
        };
        meter
            .put(0x700, b"PQ720\0")
            .set(0x800, &[1, 3, 0])
            .set(0x805, &[100, 5, 5, 0, 10_000, 0, 200, 0, 200]);
        meter
    }

    pub fn set(&mut self, first: u16, words: &[u16]) -> &mut Self {
        for (register, word) in (first..).zip(words) {
            assert!(
                self.registers.insert(register, *word).is_some(),
                "{register:04X} is not documented"
            );
        }
        self
    }

    pub fn put(&mut self, first: u16, bytes: &[u8]) -> &mut Self {
        self.set(first, &bytes.chunks(2).map(|pair| word(pair, 0)).collect::<Vec<_>>())
    }

    /// Makes this the newest record of a file.
    pub fn add(&mut self, file: u16, record: Vec<u8>) {
        self.files.entry(file).or_default().push_front(record);
    }

    /// As [`Meter::add`], keeping to the file's capacity and its counter.
    pub fn record_event(&mut self, file: u16, record: Vec<u8>) {
        let (counter, capacity) = match file {
            0 => (0x7FA, 192),
            1..=3 => (0x7FA + file, 16),
            8..=13 => (0x7F4 + file - 8, 192),
            _ => (0x7FE, 16),
        };
        self.add(file, record);
        let records = self.files.entry(file).or_default();
        records.truncate(capacity);
        let count = records.len() as u16;
        self.set(counter, &[count << 8]);
    }

    /// Runs `hook` with each request, before it is answered.
    pub fn before(&mut self, hook: impl FnMut(&mut Meter, &[u8]) + 'static) {
        self.hook = Some(Box::new(hook));
    }

    /// Every request so far that changes something.
    pub fn written(&self) -> Vec<Vec<u8>> {
        self.requests.iter().filter(|pdu| !matches!(pdu[0], 1..=4 | 0x14)).cloned().collect()
    }

    pub fn connect(self) -> Rig {
        let connection = Pq720.about().dialects[0].defaults();
        let bench = Bench::new(self);
        let session = bench.run(Session::connect(&Pq720, connection, bench.link.clone())).unwrap();
        Rig { bench, session }
    }

    /// `None` is silence.
    fn answer(&mut self, pdu: &[u8]) -> Option<Vec<u8>> {
        let function = pdu[0];
        let start = word(pdu, 1);
        let count = word(pdu, 3);
        let refusal = |code| Some(vec![function | 0x80, code]);
        if let Some((register, left @ 1..)) = &mut self.busy
            && function == 3
            && (start..start + count).contains(register)
        {
            *left -= 1;
            return refusal(6);
        }
        match (function, self.writes) {
            (1 | 2, _) => {
                Some(vec![function, 1, self.registers[&(0xF3 + 2 * u16::from(function))] as u8 & 3])
            }
            (3 | 4, _) if count > 100 => refusal(3),
            (3 | 4, _) => {
                match (start..start + count)
                    .map(|at| self.registers.get(&at).copied())
                    .collect::<Option<Vec<_>>>()
                {
                    Some(words) => Some([vec![function, 2 * count as u8], bytes(&words)].concat()),
                    None => refusal(2),
                }
            }
            (0x14, _) => self.record(word(pdu, 3), word(pdu, 5), 2 * usize::from(word(pdu, 7))),
            (_, Writes::RequestLost) => None,
            (_, Writes::Refused) => refusal(3),
            (_, Writes::Deferred) => refusal(5),
            (0x0E, _) if count != PASSWORD => refusal(3),
            (_, Writes::ObeyedWith(code)) => {
                self.obey(pdu);
                refusal(code)
            }
            (_, writes) => {
                if writes != Writes::Ignored {
                    self.obey(pdu);
                }
                (writes != Writes::ReplyLost)
                    .then(|| pdu[..if function == 0x0E { 7 } else { 5 }].to_vec())
            }
        }
    }

    fn record(&self, file: u16, record: u16, length: usize) -> Option<Vec<u8>> {
        let (index, piece) =
            if matches!(file, 6 | 7) { (record >> 8, record & 0xFF) } else { (record, 0) };
        let from = usize::from(piece).checked_sub(1).map_or(0, |piece| 36 + 160 * piece);
        let withheld = self
            .withheld
            .clone()
            .filter(|(own, places, _)| *own == file && places.contains(&index));
        let held = self.files.get(&file).and_then(|records| records.get(index.into()));
        let found = match withheld {
            Some((.., answer)) => (None, answer),
            None => (held, self.past_end),
        };
        let data = match found {
            (Some(record), _) => record[from..from + length].to_vec(),
            (None, PastEnd::Filled(byte)) => vec![byte; length],
            (None, PastEnd::Exception(code)) => return Some(vec![0x94, code]),
            (None, PastEnd::Silence) => return None,
        };
        Some([vec![0x14, length as u8 + 2, length as u8 + 1, 6], data].concat())
    }

    fn obey(&mut self, pdu: &[u8]) {
        let start = word(pdu, 1);
        let value = word(pdu, 3);
        let relays = self.registers[&0xF5];
        match (pdu[0], pdu.get(5)) {
            (0x05, _) => {
                self.set(0xF5, &[relays & !(1 << start) | u16::from(value == 0xFF00) << start])
            }
            (0x0F, _) => self.set(0xF5, &[relays >> value << value | u16::from(pdu[6])]),
            (0x06, _) => self.set(start, &[value]),
            (0x10, _) => self.put(start, &pdu[6..]),
            (0x0E, Some(1)) => self.set(0x3C, &[0; 180]),
            (0x0E, Some(2)) => self.set(0x400, &[0; 72]),
            (0x0E, Some(3)) => self.set(0x100, &[0; 240]),
            (0x0E, Some(4)) => self.set(0x7F4, &[0; 12]),
            (0x0E, Some(5)) => self.set(0x328, &[0; 36]),
            (0x0E, Some(6)) => {
                self.running = None;
                self.set(0x550, &[0; 4])
            }
            (0x0E, Some(7)) => {
                self.files.clear();
                self
            }
            _ => panic!("{pdu:02X?} is not documented"),
        };
    }

    /// The codes of the address, speed and format in force.
    fn link(&self) -> [u16; 3] {
        if self.defers_link {
            [1, 3, 0]
        } else {
            [0x800, 0x801, 0x802].map(|at| self.registers[&at])
        }
    }
}

impl Simulator for Meter {
    fn line(&self) -> Line {
        let [_, speed, format] = self.link().map(usize::from);
        let formats = [Format::N1, Format::E1, Format::O1, Format::N2];
        Line { baud: [1200, 2400, 4800, 9600, 19200][speed], format: formats[format] }
    }

    fn receive(&mut self, frame: &[u8], now: Civil) -> Vec<u8> {
        let address = frame[0];
        let pdu = &frame[1..frame.len() - 2];
        assert_eq!(sealed([&[address], pdu].concat()), frame);
        if self.neighbour == Some(address) {
            return sealed(vec![address, pdu[0] | 0x80, 2]);
        }
        if u16::from(address) != self.link()[0] {
            return Vec::new();
        }
        self.requests.push(pdu.to_vec());
        if let Some(mut hook) = self.hook.take() {
            hook(self, pdu);
            self.hook = Some(hook);
        }
        if let Some(at_start) = self.running {
            let running = at_start + now.duration_since(START).as_secs() as u32;
            self.put(0x550, &running.to_be_bytes());
        }
        self.answer(pdu).map_or(Vec::new(), |reply| sealed([vec![address], reply].concat()))
    }
}

/// A session with a [`Meter`], worked as the views work it.
pub type Rig = super::rig::Rig<Meter>;

pub fn order(archive: &str, period: Period) -> ReadOrder {
    ReadOrder {
        archives: vec![Pq720.about().archive(archive).unwrap()],
        period,
        ..ReadOrder::default()
    }
}

/// The date and time as records hold them.
pub fn stamp(at: Civil) -> Vec<u8> {
    let parts = [at.month(), at.day(), at.hour(), at.minute(), at.second()];
    [(at.year() - 2000) as u8].into_iter().chain(parts.map(|part| part as u8)).collect()
}

/// A swell, dip or interruption of half a second, with its voltage in secondary tenths of a volt.
pub fn voltage_event(at: Civil, voltage: u16) -> Vec<u8> {
    [stamp(at), bytes(&[0]), stamp(at), bytes(&[500, voltage])].concat()
}

/// A record of the data log, with its first values.
pub fn log_record(at: Civil, values: &[u16]) -> Vec<u8> {
    let mut record = [stamp(at), bytes(values)].concat();
    record.resize(76, 0);
    record
}
