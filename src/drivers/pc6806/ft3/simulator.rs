//! A simulated transducer on FT3. The document defines no refusal, so a wrong password gets the same empty block as a
//! right one.

use crate::device::simulator::{Receiver, Simulator, own_line};
use crate::device::{Connection, Memory};
use crate::drivers::pc6806::demo_model::{CAPACITY, DemoModel, SERIAL};
use crate::drivers::pc6806::journals::Journal;
use crate::drivers::pc6806::layout::*;
use crate::drivers::pc6806::settings::SPEEDS;
use crate::drivers::pc6806::{pages, values};
use crate::link::Line;
use crate::model::{Civil, Group, name_of, time};
use crate::protocol::ft3::{self, *};
use crate::protocol::iec101::number;
use std::collections::BTreeMap;

pub struct Simulated {
    demo_model: DemoModel,
    address: u16,
    line: Line,
    receiver: Receiver,
    /// For setpoints and for counters. The demo's are both 0.
    passwords: [u32; 2],
    prepared: bool,
    unlocked: Option<u8>,
    errors: u8,
    crc_order: ft3::CrcOrder,
    /// The values as they were frozen, and their label.
    frozen: (f64, u32),
    /// Each journal as it was when its state was last asked for.
    fixed: BTreeMap<u8, Vec<Vec<u8>>>,
}

impl Simulated {
    pub fn new(connection: &Connection, now: Civil) -> Self {
        let mut demo_model = DemoModel::new(now);
        demo_model.memory.put(SEASONS, &[3, 5, 2, 10, 5, 3]);
        let address = connection.address as u16;
        let line = own_line(connection);
        let frozen = (time::seconds(now) - 3600.0, 0);
        Self {
            demo_model,
            address,
            line,
            receiver: Receiver::default(),
            passwords: [0; 2],
            prepared: false,
            unlocked: None,
            errors: 1,
            crc_order: connection.crc_order(),
            frozen,
            fixed: BTreeMap::new(),
        }
    }

    fn structures(&self, request: &Request, now: f64) -> Vec<u8> {
        let mut memory = Memory::default();
        let present = self.demo_model.values(now);
        let frozen = self.demo_model.values(self.frozen.0);
        (0..DATA_LENGTHS.len())
            .map(data)
            .chain((0..4).map(precise))
            .for_each(|at| memory.put(at, &[0; 44]));
        let groups = ["overview", "integrated", "precise", "frozen"]
            .map(|page| pages::groups(page, Via::Ft3))
            .concat();
        for row in groups.iter().flat_map(Group::items).chain([&values::running(Via::Ft3)]) {
            let (prefix, key) = row
                .key()
                .split_once('.')
                .filter(|(prefix, _)| *prefix != "profile")
                .unwrap_or(("", row.key()));
            match (if prefix == "frozen" { &frozen } else { &present }).get(key) {
                Some(hertz) if key == "F" => {
                    memory.put(row.at, &((TICKS / hertz) as u16).to_le_bytes())
                }
                Some(value) => row.store(&mut memory, *value),
                None => {}
            }
        }
        [data(bit::STATES) + 9, data(bit::PROCESSORS)]
            .into_iter()
            .for_each(|at| memory.put(at, &[self.errors]));
        memory.put(data(bit::SETPOINTS), &(present["setpoints"] as u16).to_le_bytes());
        memory.put(data(bit::FROZEN), &self.frozen.1.to_le_bytes());
        memory.put(data(bit::STAMP), &((now - YEAR_2000) as u32).to_le_bytes());
        let place = if request.command == READ_DATA { data } else { precise };
        request
            .structures()
            .flat_map(|(bit, length)| memory.get(place(bit), length).unwrap_or_default())
            .collect()
    }

    /// `None` for a request that the device ignores.
    fn read(&mut self, request: &Request, now: f64) -> Option<Vec<u8>> {
        let [first, second, ..] = request.parameters;
        let parameters = request.parameters;
        let memory = &self.demo_model.memory;
        let [low, middle, high, _] = SERIAL.to_le_bytes();
        match request.command {
            READ_ADDRESS => Some(Vec::new()),
            READ_DATA | READ_PRECISE => Some(self.structures(request, now)),
            READ_TYPE => Some(vec![0x68, 0x06, 0x05, 0x31, 0, 20, 0, high, low, middle]),
            READ_TIME => {
                let (off, on) = self.demo_model.outages.last().copied().unwrap_or((now, now));
                Some(civil_bytes(time::from_seconds(*[now, on, off].get(usize::from(first))?), 0))
            }
            READ_SEASONS => memory.get(SEASONS, 6),
            READ_SETPOINT if second == 0 && first < 16 => memory.get(setpoint(first.into()), 8),
            READ_SETPOINT if second == 1 && first < 4 => memory.get(logic(first.into()), 8),
            READ_CONFIG => {
                memory.get(CONFIG, 4).map(|own| vec![0, own[0], own[1], 0, 0, 0, own[2], own[3], 0])
            }
            READ_PROFILE => memory.get(PROFILE, 12),
            READ_JOURNAL_INFO => {
                let (records, size) =
                    self.demo_model.journal(Journal::coded(first)?, Via::Ft3, now);
                let (count, capacity) = if records.len() < CAPACITY {
                    (records.len(), CAPACITY)
                } else {
                    (7, CAPACITY | 0x8000)
                };
                self.fixed.insert(first, records);
                let cleared = civil_bytes(time::from_seconds(self.demo_model.profile_since), 0);
                Some(
                    [
                        &(count as u16).to_le_bytes()[..],
                        &(capacity as u16).to_le_bytes(),
                        &[size as u8],
                        &cleared,
                        &[1],
                    ]
                    .concat(),
                )
            }
            READ_JOURNAL => {
                let records = self.fixed.get(&first)?.get(number(&parameters[1..3]) as usize..)?;
                let count = records
                    .len()
                    .min(number(&parameters[3..5]) as usize)
                    .min(MOST_DATA / records.first()?.len());
                Some(records[..count].concat())
            }
            _ => None,
        }
    }

    fn write(&mut self, request: &Request, now: f64) -> Option<()> {
        let p = &request.parameters;
        let first = request.parameters[0];
        let prepared = self.prepared;
        let unlocked = self.unlocked.take();
        self.prepared = (request.command == PREPARE && first == PREPARE_KEY)
            || (request.command == UNLOCK && prepared);
        let allowed = |kind| prepared && unlocked == Some(kind);
        let counters = self.passwords[1];
        match request.command {
            UNLOCK => {
                self.unlocked = Some(p[4])
                    .filter(|kind| self.passwords.get(usize::from(*kind)) == Some(&number(&p[..4])))
            }
            SET_ADDRESS if prepared && number(&p[..2]) == u32::from(self.address) => {
                self.address = number(&p[2..4]) as u16
            }
            SET_SPEED if prepared => {
                self.line.baud = name_of(SPEEDS, first.into()).en().parse().ok()?
            }
            SET_PASSWORD if prepared => {
                *self
                    .passwords
                    .get_mut(usize::from(first).checked_sub(1)?)
                    .filter(|old| **old == number(&p[1..5]))? = number(&p[5..])
            }
            CONTROL if p[5..7] == CONTROL_KEY => {
                for output in 0..4 {
                    let seconds =
                        if p[1 + output] == 0 { f64::INFINITY } else { p[1 + output].into() };
                    self.demo_model.switch(
                        output,
                        if first >> output & 1 == 1 { seconds } else { 0.0 },
                        now,
                    );
                }
            }
            READ_DATA => {
                (self.demo_model.latched, self.errors) =
                    (self.demo_model.latched * (!p[8] & 1), self.errors * (!p[8] >> 1 & 1))
            }
            WRITE_SETPOINT if allowed(0) && first < 16 => {
                self.demo_model.memory.put(setpoint(first.into()), &p[1..])
            }
            WRITE_LOGIC if allowed(0) && first < 4 => {
                self.demo_model.memory.put(logic(first.into()), &p[1..])
            }
            RESET_ENERGY if number(&p[..4]) == counters => self.demo_model.energy_since = now,
            RESET_PULSES if number(&p[..4]) == counters => self.demo_model.pulses_since = now,
            FREEZE => self.frozen = (now, number(&p[..4])),
            SET_TIME => {
                self.demo_model.drift += time::seconds(time::from_parts(*p.first_chunk()?)?) - now
            }
            SYNCHRONISE if !matches!(time::from_seconds(now).minute(), 59 | 0) => {
                self.demo_model.drift += (now / 60.0).round() * 60.0 - now
            }
            WRITE_SEASONS => self.demo_model.memory.put(SEASONS, &p[..6]),
            CLEAR_JOURNAL if prepared && number(&p[1..5]) == counters => {
                self.demo_model.clear(Journal::coded(first)?, now)
            }
            WRITE_CONFIG if prepared => {
                self.demo_model
                    .memory
                    .put(CONFIG, &[p[1], p[2], p[6]][..3 * usize::from(first & 1)]);
                self.demo_model.memory.put(CONFIG + 3, &p[7..7 + usize::from(first >> 4 & 1)]);
            }
            WRITE_PROFILE if allowed(1) => {
                self.demo_model.memory.put(
                    if first == 1 { PROFILE } else { PROFILE + 8 },
                    if first == 1 { &p[1..] } else { &p[1..5] },
                );
                self.demo_model.clear(Journal::Profile, now);
            }
            START_PROFILE | STOP_PROFILE => {
                self.demo_model.run_profile(request.command == START_PROFILE, now)
            }
            _ => {}
        }
        Some(())
    }
}

impl Simulator for Simulated {
    fn line(&self) -> Line {
        self.line
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        let address = self.address;
        let now = time::seconds(now) + self.demo_model.drift;
        let crc_order = self.crc_order;
        let cut = |bytes: &[u8]| ft3::cut_as(bytes, crc_order);
        let Some(Frame::Request(request)) = self.receiver.take(bytes, cut) else {
            return Vec::new();
        };
        self.demo_model.advance(now);
        let is_common =
            request.address == BROADCAST && matches!(request.command, READ_ADDRESS | SYNCHRONISE);
        let data = match request.changes_device() {
            _ if request.address != address && !is_common => None,
            true => {
                self.write(&request, now);
                (!is_common).then(|| self.read(&request, now).unwrap_or_default())
            }
            false => self.read(&request, now),
        };
        data.map_or(Vec::new(), |data| Reply { address, data }.encode_as(crc_order))
    }
}
