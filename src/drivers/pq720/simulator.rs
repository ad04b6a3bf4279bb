//! A simulated meter. It refuses what the document does not list.

use super::driver::{DOCUMENTED, MOST};
use super::files::{File, LOG, PIECES, SAMPLES};
use super::layout::{ADDRESS, SLOT_ITEMS, SLOT_VALUES, SLOTS, word};
use super::network::SECRETS;
use super::outputs::{REMOTE, mode};
use super::pages::{ROWS, source};
use super::settings::SPEEDS;
use super::status::{COUNTED, MODEL};
use super::supply::{self, Values};
use crate::device::connection::speed_code;
use crate::device::registers::{byte_of, bytes_of};
use crate::device::simulator::{Receiver, Simulator, modbus_reply, own_line};
use crate::device::{Connection, Memory};
use crate::link::{Format, Line};
use crate::model::{Civil, time};
use crate::protocol::modbus::{Exception, Framing, Reply, Request};
use std::collections::BTreeMap;

/// The demo's password for resets.
const PASSWORD: u16 = 1;
const LOG_STEP: f64 = 900.0;
const LOG_DAYS: f64 = 14.0;

pub struct Simulated {
    memory: Memory,
    receiver: Receiver,
    events: BTreeMap<u16, Vec<Vec<u8>>>,
    /// In civil seconds: when the energy, the running time and the log began, and the values were last measured.
    energy_since: f64,
    running_since: f64,
    log_since: f64,
    measured: f64,
}

type Answer = Result<Vec<u8>, Exception>;

impl Simulated {
    pub fn new(connection: &Connection, now: Civil) -> Self {
        let seconds = time::seconds(now);
        let mut memory = Memory::default();
        DOCUMENTED
            .iter()
            .copied()
            .chain(SECRETS.into_iter().flat_map(|(_, registers, _)| registers))
            .for_each(|at| memory.put(byte_of(at), &[0, 0]));
        let speed = speed_code(SPEEDS, own_line(connection).baud).unwrap_or(SPEEDS.len() as i64);
        let format = Format::ALL
            .iter()
            .position(|format| *format == own_line(connection).format)
            .unwrap_or(0);
        let settings: [(u16, &[u16]); 9] = [
            (0xF4, &[0, 0, 0, 1]),
            (0x305, &[1]),
            (ADDRESS, &[connection.address as u16, speed as u16, format as u16]),
            (0x804, &[0, 400, 5, 5, 0, 400, 0, 200, 0, 200, 0, 0, 60, 15]),
            (0x816, &[2, 0, 0, 2530, 20, 100, 2, 0, 26, 5000, 100, 500]),
            (0x82C, &[15]),
            (0x833, &[1, 3, 0, 0, 1, 3]),
            (
                0x870,
                &[
                    2530, 20, 2070, 20, 5000, 100, 0, 0, 3200, 50, 0, 0, 2530, 2070, 5020, 4980,
                    2070, 46, 2530, 46, 115, 46, 2760, 46, 1840, 46, 7500, 200, 1, 1,
                ],
            ),
            (SLOT_ITEMS.start, &[1, 7, 14, 27, 28, 108]),
        ];
        for (first, words) in settings {
            memory.put(byte_of(first), &supply::words(words));
        }
        memory.put(byte_of(MODEL.start), b"PQ720 DEMO");
        memory.put(byte_of(0x710), b"1.00");
        memory.put(byte_of(0x3F5), &[0, 99]);
        let since = seconds - 420.0 * 86_400.0;
        for (at, moment) in [(0x7E0, seconds - 1.44e6), (0x7E4, seconds - 1.4402e6), (0x7E8, since)]
        {
            memory.put(
                byte_of(at),
                &[&time::parts(time::from_seconds(moment))[..], &[0, 3]].concat(),
            );
        }
        let receiver = Receiver::default();
        let events = supply::events(now);
        let log_since = seconds - LOG_DAYS * 86_400.0;
        let mut meter = Self {
            memory,
            receiver,
            events,
            energy_since: since,
            running_since: since,
            log_since,
            measured: 0.0,
        };
        meter.set_extremes(now, 1.0);
        meter.set(&Values::from([("DI2.pulses".into(), 18_234.0)]));
        meter
    }

    fn set(&mut self, values: &Values) {
        for row in ROWS.iter() {
            values.get(row.key()).into_iter().for_each(|value| row.store(&mut self.memory, *value));
        }
    }

    /// Puts the extremes about the present values, `spread` times as far as is usual.
    fn set_extremes(&mut self, now: Civil, spread: f64) {
        let mut extremes = Values::new();
        for (key, value) in supply::basic(now) {
            let swing = spread
                * if key.starts_with('U') || key == "PF" {
                    0.08
                } else if key == "F" {
                    0.002
                } else {
                    0.7
                };
            for (period, share) in [("all", 1.0), ("month0", 0.7), ("month1", 0.9), ("month2", 0.8)]
            {
                let factors = [
                    ("max", 1.0 + share * swing),
                    ("min", 1.0 - share * swing),
                    ("demand.max", spread * (1.0 + 0.8 * share * swing)),
                ];
                extremes.extend(
                    factors
                        .map(|(kind, factor)| (format!("{kind}.{period}.{key}"), factor * value)),
                );
            }
        }
        extremes.retain(|key, _| spread > 0.0 || !key.starts_with("demand"));
        self.set(&extremes);
    }

    fn measure(&mut self, now: Civil) {
        let seconds = time::seconds(now).floor();
        if std::mem::replace(&mut self.measured, seconds) == seconds {
            return;
        }
        let mut values = supply::present(now);
        let running = (seconds - self.running_since).max(0.0);
        values.extend(supply::energies((seconds - self.energy_since).max(0.0) / 3600.0));
        values.extend([
            ("running".into(), running),
            ("loaded".into(), running),
            ("weekday".into(), now.weekday().to_monday_one_offset().into()),
        ]);
        values.extend(COUNTED.map(|id| {
            (
                format!("{id}.count"),
                self.events.get(&File::named(id).number).map_or(0, Vec::len) as f64,
            )
        }));
        self.set(&values);
        self.memory.put(byte_of(0xF0), &time::parts(now));
        for slot in 0..SLOTS {
            let bytes = word(&self.memory, SLOT_ITEMS.start + slot)
                .and_then(source)
                .and_then(|first| self.memory.get(byte_of(first), 4));
            self.memory.put(byte_of(SLOT_VALUES.start + 2 * slot), &bytes.unwrap_or(vec![0; 4]));
        }
    }

    fn registers(&self, start: u16, count: u16) -> Answer {
        (1..=MOST).contains(&count).then_some(()).ok_or(Exception::ILLEGAL_VALUE)?;
        self.memory.get(byte_of(start), 2 * usize::from(count)).ok_or(Exception::ILLEGAL_ADDRESS)
    }

    fn write(&mut self, start: u16, data: &[u8]) -> Answer {
        self.registers(start, data.len() as u16 / 2)?;
        (0x800..0x1000).contains(&start).then_some(()).ok_or(Exception::ILLEGAL_ADDRESS)?;
        self.memory.put(byte_of(start), data);
        Ok(Vec::new())
    }

    fn switch(&mut self, start: u16, states: &[bool]) -> Answer {
        let mut closed = word(&self.memory, 0xF5).unwrap_or(0) as u16;
        for (relay, on) in (start..=u16::MAX).zip(states) {
            (relay < 4).then_some(()).ok_or(Exception::ILLEGAL_ADDRESS)?;
            (mode(relay).read(&self.memory).code() == Some(REMOTE))
                .then_some(())
                .ok_or(Exception::ILLEGAL_VALUE)?;
            closed = closed & !(1 << relay) | u16::from(*on) << relay;
        }
        [0xF5, 0x307]
            .into_iter()
            .for_each(|at| self.memory.put(byte_of(at), &closed.to_be_bytes()));
        Ok(Vec::new())
    }

    fn record(&self, number: u16, record: u16, count: u16, now: Civil) -> Answer {
        let file = File::numbered(number).ok_or(Exception::ILLEGAL_ADDRESS)?;
        let (index, piece) =
            if file.has_samples() { (record >> 8, record & 0xFF) } else { (record, 0) };
        let (from, most) = if piece == 0 {
            (0, file.registers)
        } else {
            (file.registers + (piece - 1) * SAMPLES, SAMPLES)
        };
        (index < file.capacity && piece <= PIECES && (1..=most).contains(&count))
            .then_some(())
            .ok_or(Exception::ILLEGAL_VALUE)?;
        let at = ((time::seconds(now) / LOG_STEP).floor() - f64::from(index)) * LOG_STEP;
        let bytes = match number {
            LOG => (at > self.log_since).then(|| {
                supply::log_record(
                    time::from_seconds(at),
                    (at - self.running_since).max(0.0) / 3600.0,
                )
            }),
            _ => self
                .events
                .get(&number)
                .and_then(|records| records.get(usize::from(index)).cloned()),
        };
        let wanted = 2 * usize::from(from)..2 * usize::from(from + count);
        Ok(bytes.map_or(vec![0; wanted.len()], |bytes| bytes[wanted].to_vec()))
    }

    fn reset(&mut self, what: u8, now: Civil) -> Answer {
        let mut clear = |registers: std::ops::Range<u16>| {
            self.memory.put(byte_of(registers.start), &vec![0; bytes_of(&registers).len()])
        };
        match what {
            1 => self.energy_since = time::seconds(now),
            2 => clear(0x418..0x448),
            3 => self.set_extremes(now, 0.0),
            4 => self.events.clear(),
            5 => clear(0x328..0x34C),
            6 => self.running_since = time::seconds(now),
            7 => self.log_since = time::seconds(now),
            _ => return Err(Exception::ILLEGAL_VALUE),
        }
        self.measured = 0.0;
        Ok(Vec::new())
    }

    fn answer(&mut self, request: &Request, now: Civil) -> Answer {
        let bits = |register, count: u16| {
            (word(&self.memory, register).unwrap_or(0) & ((1 << count) - 1)).to_le_bytes()
                [..count.div_ceil(8).into()]
                .to_vec()
        };
        match *request {
            Request::ReadCoils { start: 0, count: count @ 1..=4 } => Ok(bits(0xF5, count)),
            Request::ReadInputs { start: 0, count: count @ 1..=12 } => Ok(bits(0xF7, count)),
            Request::ReadCoils { .. } | Request::ReadInputs { .. } => {
                Err(Exception::ILLEGAL_ADDRESS)
            }
            Request::ReadHolding { start, count }
            | Request::ReadInputRegisters { start, count } => {
                self.measure(now);
                self.registers(start, count)
            }
            Request::WriteCoil { coil, on } => self.switch(coil, &[on]),
            Request::WriteCoils { start, ref states } => self.switch(start, states),
            Request::WriteRegister { register, value } => {
                self.write(register, &value.to_be_bytes())
            }
            Request::WriteRegisters { start, ref data } => self.write(start, data),
            Request::ReadFile { file, record, count } => self.record(file, record, count, now),
            Request::Reset { password: PASSWORD, what } => self.reset(what, now),
            Request::Reset { .. } => Err(Exception::ILLEGAL_VALUE),
            Request::WriteRead { .. } => Err(Exception::ILLEGAL_FUNCTION),
        }
    }
}

impl Simulator for Simulated {
    fn line(&self) -> Line {
        let code = |register| word(&self.memory, register).unwrap_or(0) as usize;
        Line { baud: 1200 << code(ADDRESS + 1).min(5), format: Format::ALL[code(ADDRESS + 2) % 4] }
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        match self.receiver.modbus(Framing::Rtu, bytes) {
            Some((address, request)) if word(&self.memory, ADDRESS) == Some(address.into()) => {
                modbus_reply(
                    Framing::Rtu,
                    address,
                    &request,
                    &self.answer(&request, now).map_or_else(Reply::Refused, Reply::Data),
                )
            }
            _ => Vec::new(),
        }
    }
}
