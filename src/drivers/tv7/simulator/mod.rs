//! A simulated ТВ7 with 200 days of history.

pub mod fleet;
mod writes;

use super::demo_model::{self, Building, COLD_WATER, Mishap};
use super::history::{self, DEPTH, History, REPORT_HOUR};
use super::layout::*;
use super::stamps::ordinal;
use super::{settings, swapped};
use crate::device::Connection;
use crate::device::simulator::{Receiver, Simulator, modbus_reply, own_line};
use crate::drivers::tv7::frames;
use crate::link::Line;
use crate::model::{Civil, time};
use crate::protocol::modbus::{Exception, Framing, Reply, Request};
use std::ops::Range;

pub const SERIAL: u32 = 21_004_217;
pub const FIRMWARE_CHECKSUM: u16 = 0xD52E;
const DAYS: f64 = 200.0;
const EVENT_CAPACITY: u16 = 32;

pub struct Simulated {
    framing: Framing,
    line: Line,
    receiver: Receiver,
    /// Every register, in memory order.
    pub image: Vec<u8>,
    pub history: History,
    logs: [Vec<[u8; 16]>; 3],
    /// The hour in which it was made, from which its mishaps are counted back; `None` for a season without any.
    born: Option<i64>,
    /// Whether «Доступ» has been pressed. In the demo, where nobody can press it, it has.
    pub access: bool,
    /// Protected settings that wait for the closing command, and their checksum.
    staged: Option<(Vec<u8>, u16)>,
    /// Seconds by which its clock is ahead, and a correction that waits for hh:20.
    pub drift: f64,
    deferred: f64,
}

impl Simulated {
    pub fn new(connection: &Connection, now: Civil) -> Self {
        Self::with(connection, now, 25, true)
    }

    pub fn with(connection: &Connection, now: Civil, report_day: u8, mishaps: bool) -> Self {
        let since = time::shifted(now.start_of_day(), -DAYS * 86_400.0);
        let mut meter = Self::commissioned(connection, since, report_day, SERIAL, Building::USUAL);
        meter.born = mishaps.then(|| ordinal(Series::Hourly, now));
        meter.invent_events(since, now);
        meter.advance(now);
        meter
    }

    /// A meter that was set up at `since`, and has no records yet.
    fn commissioned(
        connection: &Connection,
        since: Civil,
        report_day: u8,
        serial: u32,
        building: Building,
    ) -> Self {
        let mut meter = Self {
            framing: connection.framing(),
            line: own_line(connection),
            receiver: Receiver::default(),
            image: vec![0; 2 * 3801],
            history: History::new(since, report_day, 0),
            logs: Default::default(),
            born: None,
            access: true,
            staged: None,
            drift: 0.0,
            deferred: 0.0,
        };
        meter.put_words(
            0,
            &[
                DEVICE_TYPE,
                0x0100,
                0x0300,
                FIRMWARE_CHECKSUM,
                2,
                serial as u16,
                (serial >> 16) as u16,
            ],
        );
        meter.history.building = building;
        meter.commission(report_day, connection.address.max(1));
        meter.history.checksum = meter.checksum(PROTECTED);
        meter.put_words(
            SETTINGS_INFO.start,
            &[meter.history.checksum, 0, 0, 0, meter.checksum(UNPROTECTED)],
        );
        RESET_TIMES.into_iter().for_each(|register| meter.put(register, &civil_bytes(since)));
        meter
    }

    fn commission(&mut self, report_day: u8, address: u32) {
        let hot_water_scheme = if self.history.building.has_hot_water { 9.0 } else { 0.0 };
        let mut set = |key: &str, number: f64| {
            settings::find(key).into_iter().for_each(|row| row.put(&mut self.image, number))
        };
        let general = [
            ("report_hour", REPORT_HOUR),
            ("report_day", report_day),
            ("units", 1),
            ("sensors", 2),
        ];
        for (key, number) in general.into_iter().chain([
            ("use_db2", 1),
            ("switch_by_network", 1),
            ("pulse.use", 1),
            ("pulse.weight", 10),
            ("address", address as u8),
        ]) {
            set(key, number.into());
        }
        for database in ["db1", "db2"] {
            for (input, scheme, formula) in [("tv1", 6.0, 1.0), ("tv2", hot_water_scheme, 4.0)] {
                let own = [
                    ("scheme", scheme),
                    ("formula", formula),
                    ("outdoor", f64::from(u8::from(input == "tv1"))),
                ];
                let common = [
                    ("dM_max", 4.0),
                    ("tx", COLD_WATER.t),
                    ("Px", COLD_WATER.p),
                    ("tx_use", 1.0),
                    ("on_dM_fault", 1.0),
                    ("dt_min", 1.0),
                ];
                own.into_iter()
                    .chain(common)
                    .for_each(|(key, number)| set(&format!("{database}.{input}.{key}"), number));
                for (pipe, t, p) in [(1, 90.0, 0.64), (2, 50.0, 0.46), (3, 60.0, 0.54)] {
                    let flow = [
                        ("meter", 1.0),
                        ("pulse_weight", 2.5),
                        ("meter_check", 1.0),
                        ("V_max", 36.0),
                        ("V", 5.0),
                    ];
                    for (key, number) in flow.into_iter().chain([
                        ("t", t),
                        ("P", p),
                        ("P_sensor", 1.0),
                        ("P_max", 1.6),
                    ]) {
                        set(&format!("{database}.{input}.pipe{pipe}.{key}"), number);
                    }
                }
            }
        }
        self.put(2154, b"7701");
        self.put(2159, b"20418");
    }

    fn invent_events(&mut self, since: Civil, now: Civil) {
        let before = |seconds: f64| time::shifted(since, -seconds);
        let float = |number: f32| number.to_le_bytes();
        self.log(1, before(900.0), 16, [0; 4], [0; 4]);
        self.log(0, before(840.0), 16, [0; 4], [REPORT_HOUR, 0, 0, 0]);
        self.log(0, before(700.0), 45 | 1 << 9, float(10.0), float(2.5));
        self.log(0, before(520.0), 64, [0; 4], [1, 0, 0, 0]);
        self.log(0, before(300.0), 62 | 1 << 9, float(0.1), float(COLD_WATER.p as f32));
        self.log(1, since, 3, [0; 4], [0; 4]);
        self.log(1, time::shifted(since, 60.0), 15, [0; 4], [0; 4]);
        // Brief losses of mains, more than the ring holds.
        for n in 0..20 {
            let at = time::shifted(since, f64::from(n) * 700_013.0 + 40_000.0);
            self.log(2, at, 3, [0; 4], [0; 4]);
            self.log(2, time::shifted(at, 4.0), 2, [0; 4], [0; 4]);
        }
        if self.born.is_some() {
            let hours_ago = |hours: i64| {
                time::from_seconds((ordinal(Series::Hourly, now) - hours) as f64 * 3600.0)
            };
            self.log(2, hours_ago(499), 0, [1, 0, 0, 0], [0; 4]);
            self.log(2, hours_ago(72), 3, [0; 4], [0; 4]);
            self.log(2, hours_ago(69), 2, [0; 4], [0; 4]);
        }
    }

    /// Adds to an [`EventLog`]. `what` is a code that `events.rs` names, with its pipe or input and its database.
    pub fn log(&mut self, log: usize, at: Civil, what: u16, old: [u8; 4], new: [u8; 4]) {
        let mut record = [0; 16];
        record.copy_from_slice(&[&civil_bytes(at)[..], &what.to_le_bytes(), &old, &new].concat());
        self.logs[log].push(record);
    }

    /// The real algorithm is undocumented; this meter uses the Modbus CRC.
    fn checksum(&self, registers: Range<u16>) -> u16 {
        crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(self.bytes(registers))
    }

    fn bytes(&self, registers: Range<u16>) -> &[u8] {
        &self.image[2 * usize::from(registers.start)..2 * usize::from(registers.end)]
    }

    fn database(&self) -> u8 {
        self.bytes(ACTIVE_DATABASE..ACTIVE_DATABASE + 1)[0]
    }

    fn put(&mut self, register: u16, bytes: &[u8]) {
        self.image[2 * usize::from(register)..][..bytes.len()].copy_from_slice(bytes);
    }

    fn put_words(&mut self, register: u16, words: &[u16]) {
        self.put(register, &words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
    }

    fn advance(&mut self, now: Civil) {
        let born = self.born;
        self.history.advance(now, |hour| -> Option<Mishap> { demo_model::mishap(born? - hour) });
    }

    /// Brings the registers that start at `start` up to date, as the meter does when they are asked for.
    fn prepare(&mut self, start: u16, now: Civil) -> Result<(), Exception> {
        let selector = self.bytes(SELECTOR).to_vec();
        if CURRENT.contains(&start) {
            self.put(CURRENT.start, &history::current_values(now));
            self.put_words(CURRENT_DATABASE, &[self.database().into()]);
        } else if CURRENT_TOTALS.contains(&start) {
            self.put(CURRENT_TOTALS.start, &self.history.current_totals(now));
        } else if start == RECORD.start || start == TOTALS_RECORD.start {
            let archive = self
                .history
                .archives
                .get(usize::from(selector[6]))
                .ok_or(Exception::ILLEGAL_VALUE)?;
            let at = civil(&selector[..4]).ok_or(Exception::ILLEGAL_VALUE)?;
            let inside =
                archive.range(..=at).next().is_some() && archive.range(at..).next().is_some();
            let record = archive.get(&at).ok_or(if inside {
                frames::NO_RECORD
            } else {
                frames::OUTSIDE_ARCHIVE
            })?;
            self.put(start, &record.clone());
        } else if let Some(log) = EventLog::ALL.into_iter().find(|log| log.window() == start) {
            let mut ring = vec![[0xFF; 16]; usize::from(EVENT_CAPACITY) + 16];
            for (n, record) in self.logs[usize::from(log.0)].iter().enumerate() {
                ring[n % usize::from(EVENT_CAPACITY)] = *record;
            }
            let first = usize::from(u16::from_le_bytes([selector[8], selector[9]]));
            self.put(start, &ring.get(first..first + 16).ok_or(Exception::ILLEGAL_VALUE)?.concat());
        } else {
            self.describe_archives();
        }
        Ok(())
    }

    fn describe_archives(&mut self) {
        let ring = |capacity: usize, held: usize, size| {
            [capacity as u16, (held % capacity) as u16, size, u16::from(held >= capacity)]
        };
        for series in Series::ALL {
            let archive = &self.history.archives[series as usize];
            let ends = [archive.keys().next(), archive.keys().next_back()]
                .map(|end| end.map_or([255; 6], |at| civil_bytes(*at)));
            self.put_words(series.ring(), &ring(DEPTH[series as usize], archive.len(), 256));
            series
                .date_registers()
                .into_iter()
                .zip(ends)
                .for_each(|(register, end)| self.put(register, &end));
        }
        for log in EventLog::ALL {
            self.put_words(
                log.ring(),
                &ring(EVENT_CAPACITY.into(), self.logs[usize::from(log.0)].len(), 16),
            );
        }
    }

    fn read(&mut self, start: u16, count: u16, most: u16, now: Civil) -> Reply {
        let end = usize::from(start) + usize::from(count);
        let prepared = match () {
            () if count > most => Err(frames::READ_TOO_LONG),
            () if 2 * end > self.image.len() => Err(Exception::ILLEGAL_ADDRESS),
            () => self.prepare(start, now),
        };
        prepared.map_or_else(Reply::Refused, |()| {
            Reply::Data(swapped(self.bytes(start..start + count)))
        })
    }

    fn answer(&mut self, request: &Request, now: Civil) -> Reply {
        let now = self.own_time(now);
        self.advance(now);
        match request {
            Request::ReadHolding { start, count } => self.read(*start, *count, MOST_READ, now),
            Request::WriteRegisters { start, data } => self
                .write(*start, &swapped(data), now)
                .map_or_else(Reply::Refused, |()| Reply::Data(Vec::new())),
            Request::WriteRead { read_start, read_count, write_start, data, .. } => self
                .write(*write_start, &swapped(data), now)
                .map_or_else(Reply::WriteRefused, |()| {
                    self.read(*read_start, *read_count, MOST_READ_EXTENDED, now)
                }),
            _ => Reply::Refused(Exception::ILLEGAL_FUNCTION),
        }
    }
}

impl Simulator for Simulated {
    fn line(&self) -> Line {
        self.line
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        let address = self.bytes(UNPROTECTED)[0];
        match self.receiver.modbus(self.framing, bytes) {
            Some((to, request)) if to == 0 || to == address => {
                modbus_reply(self.framing, address, &request, &self.answer(&request, now))
            }
            _ => Vec::new(),
        }
    }
}
