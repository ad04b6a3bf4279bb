//! A ТВ7 laid out by the document's register numbers. It shares no table with the driver or the demo meter, so a
//! wrong address there cannot hide behind the same mistake here.

use super::bench::Bench;
use crate::device::simulator::{Simulator, own_line};
use crate::device::{Capture, Connection, Device, Protocol};
use crate::drivers::tv7::Tv7;
use crate::link::{Format, Line, Transport};
use crate::model::{Civil, Page, Period, Table, Value};
use crate::protocol::modbus::{Exception, Frame, Framing, Reply, Request};
use crate::protocol::{Cut, Direction};
use crate::session::{ReadOrder, Session};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// Day, month, year from 2000 and hour.
pub type Stamp = [u8; 4];

pub const HOURLY: u16 = 0;
pub const DAILY: u16 = 1;
pub const MONTHLY: u16 = 2;
pub const TOTALS: u16 = 3;

/// What a real meter sends for a value that it does not measure.
pub const ABSENT: f32 = f32::from_bits(0x7FF0_0000);

/// As the code of a refusal, it stands for no reply at all.
pub const SILENCE: u8 = 0xFF;

/// Registers by number. Those never set are zero.
#[derive(Clone, Debug, Default)]
pub struct Image(BTreeMap<u16, u16>);

impl Image {
    pub fn words(&mut self, first: u16, words: &[u16]) -> &mut Self {
        self.0.extend((first..).zip(words.iter().copied()));
        self
    }

    /// The first byte goes to bits 0-7 of the first register.
    pub fn bytes(&mut self, first: u16, bytes: &[u8]) -> &mut Self {
        let words: Vec<u16> =
            bytes.chunks(2).map(|pair| u16::from(pair[0]) | u16::from(pair[1]) << 8).collect();
        self.words(first, &words)
    }

    /// The low word goes first.
    pub fn long(&mut self, first: u16, value: u32) -> &mut Self {
        self.words(first, &[value as u16, (value >> 16) as u16])
    }

    pub fn float(&mut self, first: u16, value: f32) -> &mut Self {
        self.long(first, value.to_bits())
    }

    pub fn double(&mut self, first: u16, value: f64) -> &mut Self {
        self.long(first, value.to_bits() as u32).long(first + 2, (value.to_bits() >> 32) as u32)
    }

    pub fn word(&self, register: u16) -> u16 {
        self.0.get(&register).copied().unwrap_or(0)
    }

    pub fn in_wire_order(&self, registers: Range<u16>) -> Vec<u8> {
        registers.flat_map(|register| self.word(register).to_be_bytes()).collect()
    }

    pub fn in_memory_order(&self, registers: Range<u16>) -> Vec<u8> {
        registers.flat_map(|register| self.word(register).to_le_bytes()).collect()
    }
}

/// An interval record of a meter with two pipes on input 1, shaped as real ones are.
pub fn interval_record(stamp: Stamp, heat: f32) -> Image {
    let mut record = Image::default();
    for register in (2742..2806).chain(2808..2824).chain(2826..2828).step_by(2) {
        record.float(register, ABSENT);
    }
    for (register, value) in
        (2742..).step_by(2).zip([90.5, 0.75, 10.25, 10.0, 50.25, 0.5, 9.75, 9.5])
    {
        record.float(register, value);
    }
    record
        .bytes(2740, &stamp)
        .float(2796, 40.25)
        .float(2798, 0.5)
        .float(2800, heat)
        .words(2806, &[1, 0]);
    record.bytes(2839, &[0, 6, 0, 1, 0, 0, 4, 11]).words(2844, &[0xBEEF]);
    record
}

pub fn totals_record(stamp: Stamp, heat: f64) -> Image {
    let mut record = Image::default();
    record
        .bytes(2868, &stamp)
        .double(2870, 1025.0)
        .double(2874, 1000.0)
        .double(2878, 975.0)
        .double(2882, 950.0);
    record
        .double(2918, 50.0)
        .double(2922, heat)
        .bytes(2974, &[0, 6, 0, 1, 0, 0, 4, 11])
        .words(2979, &[0xBEEF]);
    record
}

/// An event record of 1 March 2025, in memory order. `what` is its register 3.
pub fn event(minute: u16, what: u16, old: [u8; 4], new: [u8; 4]) -> Vec<u8> {
    [&[1, 3, 25, (minute / 60) as u8, (minute % 60) as u8, 7][..], &what.to_le_bytes(), &old, &new]
        .concat()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function72 {
    Served,
    Refused,
    Ignored,
}

type Refusing = dyn FnMut(&Range<u16>) -> Option<u8>;

pub struct Meter {
    pub connection: Connection,
    pub image: Image,
    /// By archive type and the stamp that selects it.
    pub records: BTreeMap<(u16, Stamp), Image>,
    /// Each ring of events, by index.
    pub rings: [Vec<Vec<u8>>; 3],
    pub function_72: Function72,
    /// The error code for a read of these registers, if it is to be refused.
    pub refuse: Box<Refusing>,
    pub requests: Vec<Request>,
}

impl Meter {
    /// Serial number 12345678 at address 27, report day 25 and hour 23, with empty archives.
    pub fn new() -> Self {
        let mut image = Image::default();
        image
            .words(0, &[0x1702, 0x0214, 0x0305, 0xABCD, 0x7703])
            .long(5, 12_345_678)
            .bytes(105, &[23, 25]);
        image.words(2676, &[0xFFFF; 24]).bytes(2700, &[2, 9, 17, 8, 30, 15]);
        let line = Line { baud: 9600, format: Format::N1 };
        Self {
            connection: Connection {
                protocol: Protocol::Rtu,
                address: 27,
                transport: Transport::Serial(line),
                extras: Default::default(),
                timeout_ms: 700,
                dial: None,
            },
            image,
            records: BTreeMap::new(),
            rings: Default::default(),
            function_72: Function72::Served,
            refuse: Box::new(|_| None),
            requests: Vec::new(),
        }
    }

    /// Fills an archive, oldest first. The heat of each record is its place, counted from one.
    pub fn with_archive(mut self, archive: u16, stamps: impl IntoIterator<Item = Stamp>) -> Self {
        for (stamp, place) in stamps.into_iter().zip(1u16..) {
            let record = match archive {
                TOTALS => totals_record(stamp, place.into()),
                _ => interval_record(stamp, place.into()),
            };
            self.records.insert((archive, stamp), record);
            for register in [2688].into_iter().chain((place == 1).then_some(2676)) {
                self.image
                    .bytes(register + 3 * archive, &stamp)
                    .words(register + 3 * archive + 2, &[0]);
            }
        }
        self
    }

    /// Sets the indexes of an archive's ring, into which this many records have ever been written.
    pub fn with_ring(mut self, archive: u16, capacity: u16, written: u16) -> Self {
        let ring = [capacity, written % capacity, 256, u16::from(written >= capacity)];
        self.image.words(2711 + 4 * archive, &ring);
        self
    }

    /// Writes events, oldest first, into a ring of this capacity.
    pub fn with_events(
        mut self,
        log: u16,
        capacity: u16,
        events: impl IntoIterator<Item = Vec<u8>>,
    ) -> Self {
        let mut ring = vec![vec![0xFF; 16]; capacity.into()];
        let mut count = 0;
        for event in events {
            ring[usize::from(count % capacity)] = event;
            count += 1;
        }
        self.rings[usize::from(log)] = ring;
        self.image.words(
            2996 + 4 * log,
            &[capacity, count % capacity, 16, 0xFFFE | u16::from(count >= capacity)],
        );
        self
    }

    /// What each request wrote to the selector, in wire order.
    pub fn selections(&self) -> Vec<Vec<u8>> {
        let written = self.requests.iter().filter_map(|request| match request {
            Request::WriteRead { data, .. } | Request::WriteRegisters { data, .. } => {
                Some(data.clone())
            }
            _ => None,
        });
        written.filter(|data| !data.is_empty()).collect()
    }

    /// How many requests read from this register on.
    pub fn reads_from(&self, register: u16) -> usize {
        let reads = |request: &&Request| match request {
            Request::WriteRead { read_start: start, .. } | Request::ReadHolding { start, .. } => {
                *start == register
            }
            _ => false,
        };
        self.requests.iter().filter(reads).count()
    }

    fn write(&mut self, start: u16, data: &[u8]) {
        for (register, pair) in (start..).zip(data.chunks(2)) {
            assert!((99..=104).contains(&register), "register {register} is written");
            self.image.bytes(register, &[pair[1], pair[0]]);
        }
    }

    fn read(&mut self, start: u16, count: u16, most: u16) -> Result<Vec<u8>, u8> {
        let registers = start..start + count;
        if let Some(code) = (self.refuse)(&registers).or((count > most).then_some(10)) {
            return Err(code);
        }
        match start {
            2740 | 2868 => {
                let archive = self.image.word(102);
                let stamp = self.image.in_memory_order(99..101);
                assert_eq!(archive == TOTALS, start == 2868);
                Ok(self
                    .records
                    .get(&(archive, stamp.try_into().unwrap()))
                    .ok_or(133)?
                    .in_wire_order(registers))
            }
            3028 | 3156 | 3284 => {
                let ring = &self.rings[usize::from(start - 3028) / 128];
                let first = usize::from(self.image.word(103));
                assert!(count.is_multiple_of(8) && count <= 128);
                let records = &ring[first..first + usize::from(count) / 8];
                Ok(Image::default().bytes(start, &records.concat()).in_wire_order(registers))
            }
            _ => Ok(self.image.in_wire_order(registers)),
        }
    }

    pub fn connect(self) -> (Bench<Self>, Rc<Session>) {
        let connection = self.connection.clone();
        let bench = Bench::new(self);
        let bench = if connection.transport == Transport::Usb { bench.over_usb() } else { bench };
        let session = bench.run(Session::connect(&Tv7, connection, bench.link.clone())).unwrap();
        (bench, session)
    }

    /// Every page and archive, read over the line.
    pub fn read_whole(self) -> Capture {
        let (bench, session) = self.connect();
        bench.run(session.download(ReadOrder::everything(Tv7.about())));
        let job = session.job().unwrap();
        assert_eq!(
            (job.state.borrow().clone(), job.notices()),
            (crate::device::JobState::Done, vec![])
        );
        held(&session)
    }

    /// As [`Meter::read_whole`], for a meter that refuses some registers. The job must say so, and nothing else.
    pub fn read_with_holes(self) -> Capture {
        let (bench, session) = self.connect();
        bench.run(session.download(ReadOrder::everything(Tv7.about())));
        let job = session.job().unwrap();
        assert_eq!(
            (job.state.borrow().clone(), job.is_whole()),
            (crate::device::JobState::Done, false)
        );
        assert!(job.notices().iter().all(|notice| notice.text.en().contains("refused registers")));
        held(&session)
    }
}

impl Simulator for Meter {
    fn line(&self) -> Line {
        own_line(&self.connection)
    }

    fn receive(&mut self, bytes: &[u8], _: Civil) -> Vec<u8> {
        let framing = match self.connection.protocol {
            Protocol::Ascii => Framing::Ascii,
            Protocol::Ppp => Framing::Ppp,
            _ => Framing::Rtu,
        };
        let Cut::Whole(_, Frame { address: 0 | 27, pdu }) = framing.cut(bytes, Direction::Request)
        else {
            return Vec::new();
        };
        let request = Request::decode(&pdu).unwrap();
        self.requests.push(request.clone());
        let answer = match (&request, self.function_72) {
            (Request::ReadHolding { start, count }, _) => self.read(*start, *count, 125),
            (Request::WriteRegisters { start, data }, _) => {
                self.write(*start, data);
                Ok(Vec::new())
            }
            (
                Request::WriteRead { read_start, read_count, write_start, data, .. },
                Function72::Served,
            ) => {
                self.write(*write_start, data);
                self.read(*read_start, *read_count, 146)
            }
            (_, Function72::Ignored) => return Vec::new(),
            _ => Err(1),
        };
        if answer == Err(SILENCE) {
            return Vec::new();
        }
        let reply = answer.map_or_else(|code| Reply::Refused(Exception(code)), Reply::Data);
        framing.encode(&Frame { address: 27, pdu: reply.encode(&request) })
    }
}

/// What a session has read, less the time at which it did.
pub fn held(session: &Session) -> Capture {
    let mut capture = session.capture.borrow().clone().without_visits();
    capture.clocks = None;
    capture
}

/// An order for whole archives and no pages.
pub fn order(archives: &[&str]) -> ReadOrder {
    let archives = archives.iter().map(|id| Tv7.about().archive(id).unwrap()).collect();
    ReadOrder { pages: Vec::new(), archives, period: Period::default() }
}

/// These hours of 1 March 2025.
pub fn hours(hours: impl IntoIterator<Item = u8>) -> Vec<Stamp> {
    hours.into_iter().map(|hour| [1, 3, 25, hour]).collect()
}

pub fn column(table: &Table, key: &str) -> Vec<Value> {
    let column = table.column(key).unwrap_or_else(|| panic!("no column {key}"));
    table.rows.iter().map(|row| row.cells[column].value.clone()).collect()
}

pub fn numbers(table: &Table, key: &str) -> Vec<f64> {
    column(table, key).iter().map(|value| value.number().unwrap()).collect()
}

/// The heat of input 1 in each record of an archive.
pub fn heats(capture: &Capture, archive: &str) -> Vec<f64> {
    let table = Tv7.table(archive, capture);
    if table.rows.is_empty() { Vec::new() } else { numbers(&table, "tv1.Q") }
}

/// The heats of a whole archive of this many records.
pub fn counting(records: u16) -> Vec<f64> {
    (1..=records).map(f64::from).collect()
}

pub fn value(page: &Page, key: &str) -> Option<Value> {
    page.readings()
        .find(|reading| reading.field.key == key)
        .map(|reading| reading.cell.value.clone())
}
