//! A simulated relay. Like the real one, it meets anything wrong with silence.

use super::layout::*;
use super::motor::{Account, Motor};
use super::{BAUDS, settings};
use crate::device::map::Row;
use crate::device::registers::byte_of;
use crate::device::simulator::{Receiver, Simulator, modbus_reply, own_line};
use crate::device::{Connection, Memory, Protocol};
use crate::link::{Format, Line};
use crate::model::{Civil, Group, time};
use crate::protocol::elpbus::*;
use crate::protocol::modbus::{Framing, Reply, Request};

pub struct Simulated {
    via: Via,
    address: u16,
    format: Format,
    /// Whether it takes command 3 without the reserved byte.
    short_layout: bool,
    receiver: Receiver,
    config: Vec<u8>,
    motor: Motor,
    /// How far its clock is ahead, in seconds.
    drift: f64,
    /// The clock's special register, and its byte of seasons.
    special: u8,
    seasons: u8,
}

/// Each setting's row over ELPBUS and over ELPMBR.
fn pairs() -> Vec<(Row, Row)> {
    let rows = |via| {
        ["protections", "calibration"]
            .iter()
            .flat_map(|page| settings::groups(page, via))
            .collect::<Vec<_>>()
    };
    let bus = rows(Via::Bus);
    let mbr = rows(Via::Mbr);
    bus.iter()
        .flat_map(Group::items)
        .cloned()
        .zip(mbr.iter().flat_map(Group::items).cloned())
        .collect()
}

fn number(row: &Row, memory: &Memory) -> f64 {
    let value = row.read(memory);
    value.number().or(value.code().map(|code| code as f64)).unwrap_or(0.0)
}

impl Simulated {
    /// The extras `elapsed`, `rated` and `short-layout` choose the seconds since the motor started, the rated current
    /// in amperes, and the other command 3.
    pub fn new(connection: &Connection, now: Civil) -> Self {
        let via = if connection.protocol == Protocol::Elpmbr { Via::Mbr } else { Via::Bus };
        let speed =
            BAUDS.iter().position(|baud| *baud == own_line(connection).baud).unwrap_or(5) as u8;
        let limits = [
            0, 190, 50, 0, 253, 30, 15, 50, 1, 144, 0, 100, 20, 50, 6, 64, 0, 120, 35, 40, 5, 0,
            20, 3, 0x07, 0xFF, 0x83,
        ];
        let names = yore::code_pages::CP1251.encode_lossy("Насос Д320-70   Насосная № 2    ", b'?');
        let mut config = [
            &[speed][..],
            &limits,
            &[3, 232].repeat(7),
            &names,
            &[via as u8, connection.address.min(247) as u8, 9, 5],
        ]
        .concat();
        if let Some(rated) = connection.extras.get("rated") {
            config[15..17].copy_from_slice(&(*rated as u16).saturating_mul(10).to_be_bytes());
        }
        let extra = |name: &str| connection.extras.get(name).copied().unwrap_or(0);
        let motor = Motor::new(time::seconds(now) + 47.0, extra("elapsed").into());
        let address = connection.address as u16;
        let format = own_line(connection).format;
        let short_layout = extra("short-layout") == 1;
        Self {
            via,
            address,
            format,
            short_layout,
            receiver: Receiver::default(),
            config,
            motor,
            drift: 47.0,
            special: 0x85,
            seasons: 0,
        }
    }

    fn memory(&self) -> Memory {
        let mut memory = Memory::default();
        memory.put(reply(READ_CONFIG, 7), &self.config);
        memory
    }

    /// The asymmetries, and the current over the rated in tenths.
    fn shares(&self, now: f64) -> [u8; 3] {
        let rated = u16::from_be_bytes([self.config[15], self.config[16]]);
        let current = self.motor.moment(now).words[3];
        [1, u8::from(current > 0), (10.0 * f64::from(current) / f64::from(rated)) as u8]
    }

    fn account(&self) -> [Vec<u8>; 4] {
        let account @ Account { since, seconds, starts, trips } = self.motor.account;
        let energy = ((account.watt_hours() * 1000.0) as u64).to_be_bytes()[3..].to_vec();
        [
            (seconds as u32).to_be_bytes().into(),
            [starts.to_be_bytes(), trips.to_be_bytes()].concat(),
            energy,
            civil_bytes(time::from_seconds(since)),
        ]
    }

    fn set_clock(&mut self, bytes: &[u8], now: f64) -> Option<()> {
        let step = time::seconds(clock(bytes)?) - now;
        self.drift += step;
        self.motor.shift(step);
        Some(())
    }

    fn elpbus(&mut self, command: u8, data: &[u8], now: f64) -> Option<Vec<u8>> {
        let moment = self.motor.moment(now);
        let [seconds, _, energy, _] = self.account();
        let flags = [
            u8::from(moment.overload_timer > 0) << 5,
            self.motor.is_running.into(),
            self.motor.tripped,
        ];
        let measured = [&flags[..], &moment.bytes(), &[moment.cosine]].concat();
        let totals = [&moment.power().to_be_bytes()[..], &energy, &seconds].concat();
        Some(match (command, data) {
            (SPEED, [] | [0..=10]) => {
                self.config[..data.len()].copy_from_slice(data);
                vec![self.config[0]]
            }
            (CURRENT, [0]) => {
                let timers = [&[0; 6][..], &moment.overload_timer.to_be_bytes(), &[0; 2]].concat();
                [
                    &[0][..],
                    &clock_bytes(time::from_seconds(now)),
                    &[self.special, self.seasons, 0],
                    &measured,
                    &self.shares(now),
                    &timers,
                    &totals,
                ]
                .concat()
            }
            (READ_CONFIG, []) => self.config.clone(),
            // It does not check the length, and keeps its link settings.
            (WRITE_CONFIG, [0, rest @ ..]) => {
                self.config[1..74]
                    .copy_from_slice(rest.get(usize::from(!self.short_layout)..)?.get(..73)?);
                vec![0]
            }
            (SET_CLOCK, [special, clock @ .., seasons]) if clock.len() == 7 => {
                self.special = *special;
                self.seasons = seasons & 0x80;
                self.set_clock(clock, now).map(|()| Vec::new())?
            }
            (COMMON_CLOCK, [_, clock @ ..]) => self.set_clock(clock, now).and(None)?,
            (RESET_TRIP, []) => {
                self.motor.reset(now);
                Vec::new()
            }
            (LOG, &[block @ 0..10]) => {
                let records = (0..10).flat_map(|n| {
                    self.motor.log.get(usize::from(10 * block + n)).copied().unwrap_or_default()
                });
                [block].into_iter().chain(records).collect()
            }
            (ACCOUNT, []) => self.account().concat(),
            (RESET_ACCOUNT, []) => {
                self.motor.account = Account { since: now, ..Account::default() };
                self.account().concat()
            }
            (VERSION, []) => b"BKZE-1M.0211    ".to_vec(),
            (BRIEF, []) => vec![flags[1]],
            (WITH_FLAGS, []) => flags.to_vec(),
            (WITH_VALUES, []) => measured,
            (WITH_TOTALS, []) => [measured, totals].concat(),
            _ => return None,
        })
    }

    fn registers(&self, now: f64) -> Memory {
        let mut memory = self.memory();
        let moment = self.motor.moment(now);
        let [seconds, counts, _, since] = self.account();
        for (bus, mbr) in pairs() {
            let value = number(&bus, &memory);
            mbr.store(&mut memory, value);
        }
        let energy = (self.motor.account.watt_hours() as u32).to_be_bytes();
        let trip = civil_bytes(time::from_seconds(self.motor.last_trip));
        memory.put(
            byte_of(COUNTERS.start),
            &[
                &clock_bytes(time::from_seconds(now))[..],
                &[self.special],
                &seconds,
                &counts,
                &energy,
                &since,
                &trip,
                &[0, 1 << 5],
            ]
            .concat(),
        );
        let [voltage, current, overload] = self.shares(now);
        let state = [self.motor.is_running.into(), self.motor.tripped];
        memory.put(
            byte_of(VALUES.start),
            &[
                &state[..],
                &moment.bytes(),
                &moment.power().to_be_bytes(),
                &[0, moment.cosine, voltage, current, 0, overload],
            ]
            .concat(),
        );
        memory
    }

    fn elpmbr(&mut self, request: &Request, now: f64) -> Option<Vec<u8>> {
        let mut memory = self.registers(now);
        match request {
            Request::ReadHolding { start, count: count @ 1..=125 } if *start < SETTINGS.end => {
                return memory.get(byte_of(*start), 2 * usize::from(*count));
            }
            Request::WriteRegisters { start: 256, data } if data.len() == 8 => {
                self.set_clock(data, now)?
            }
            Request::WriteRegisters { start: 280, data } if *data == [0, 0] => {
                self.motor.reset(now)
            }
            Request::WriteRegisters { start, data } if SETTINGS.contains(start) => {
                memory.get(byte_of(*start), data.len())?;
                memory.put(byte_of(*start), data);
                for (bus, mbr) in pairs() {
                    let value = number(&mbr, &memory);
                    bus.store(&mut memory, value);
                }
                self.config = config(&memory)?;
            }
            _ => return None,
        }
        Some(Vec::new())
    }
}

impl Simulator for Simulated {
    fn line(&self) -> Line {
        Line { baud: BAUDS[usize::from(self.config[0])], format: self.format }
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        let now = time::seconds(now) + self.drift;
        let memory = self.memory();
        let overload = settings::protection(Via::Bus, OVERLOAD);
        let [used, rated, delay] = [0, 1, 2].map(|n| number(&overload[n], &memory));
        let is_blocked =
            settings::blocked(Via::Bus).is_some_and(|row| number(&row, &memory) == 1.0);
        self.motor.advance(now, (used == 1.0 && !is_blocked).then_some((rated, delay)));
        let own = self.address;
        let reply = match self.via {
            Via::Bus => (self
                .receiver
                .take(bytes, Frame::cut)
                .filter(|frame| frame.serial == own || frame.command == COMMON_CLOCK))
            .and_then(|frame| {
                Some(
                    Frame { data: self.elpbus(frame.command, &frame.data, now)?, ..frame }.encode(),
                )
            }),
            Via::Mbr => (self
                .receiver
                .modbus(Framing::Rtu, bytes)
                .filter(|(address, _)| u16::from(*address) == own))
            .and_then(|(address, request)| {
                Some(modbus_reply(
                    Framing::Rtu,
                    address,
                    &request,
                    &Reply::Data(self.elpmbr(&request, now)?),
                ))
            }),
        };
        reply.unwrap_or_default()
    }
}
