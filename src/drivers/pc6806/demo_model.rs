//! The demo transducer apart from its protocol: a 10 kV feeder seen through 100 V and 5 A secondaries.

use super::demo_setpoints::DemoSetpoints;
use super::journals::{Journal, Layout};
use super::layout::*;
use super::values::{PAIRS, PHASES};
use crate::device::Memory;
use crate::device::simulator::noise;
use crate::model::{Civil, time};
use crate::protocol::iec101::{number, sum, time as cp56};
use std::collections::BTreeMap;

pub const SERIAL: u32 = 123_456;
pub const CAPACITY: usize = 512;

const OUTPUTS_CHANGED: u8 = 0x81;

struct Event {
    /// In civil seconds.
    at: f64,
    code: u8,
    outputs: u8,
    value: u16,
}

pub struct DemoModel {
    /// The set-up structures, where a capture has them.
    pub memory: Memory,
    /// How far the device's clock is ahead, in seconds.
    pub drift: f64,
    /// For each output, until when it is on, in civil seconds.
    until: [f64; 4],
    pub latched: u8,
    pub energy_since: f64,
    pub pulses_since: f64,
    setpoints: DemoSetpoints,
    /// The outputs as the journal last had them.
    logged_outputs: u8,
    /// Oldest first, as are the times of each outage.
    events: Vec<Event>,
    pub outages: Vec<(f64, f64)>,
    pub profile_since: f64,
    pub profile_stopped: Option<f64>,
}

impl DemoModel {
    pub fn new(now: Civil) -> Self {
        let now = time::seconds(now);
        let mut memory = Memory::default();
        let day = (now / 86_400.0).floor() * 86_400.0;
        memory.put(CONFIG, &vec![0; 4 * STRUCTURES.len()]);
        memory.put(CONFIG, &[0x03, 0, 0x03, 6, 0xFF, 0x0F, 0x1E, 0, 1, 0, 0x84, 0x03]);
        memory.put(setpoint(0), &[1, 1, 0x94, 0x11, 0, 1, 0, 0, 4, 1, 0xF4, 0x01, 0, 2, 0, 0]);
        // Setpoint 1 drives DO1, which drops a second after it.
        memory.put(logic(0), &[0, 0, 0, 0, 1, 0, 1, 0]);
        // A setpoint tripped at 23:20:42 last night.
        let events = (2..=40)
            .rev()
            .map(|n| (day - 21_733.25 * f64::from(n), [0x80, 1, 0x81, 0x80, 2][n as usize % 5]))
            .chain([(day - 2357.75, 1)])
            .map(|(at, code)| Event { at, code, outputs: 0, value: 4712 })
            .collect();
        let outages = vec![(day - 3.4e6, day - 3.399e6), (day - 9.1e5, day - 9.0957e5)];
        let since = day - 300.0 * 86_400.0;
        Self {
            memory,
            drift: 0.0,
            until: [0.0; 4],
            latched: 0,
            energy_since: since,
            pulses_since: since,
            setpoints: DemoSetpoints::default(),
            logged_outputs: 0,
            events,
            outages,
            profile_since: day - 3.0 * 86_400.0,
            profile_stopped: None,
        }
    }

    fn outputs(&self, now: f64) -> u8 {
        self.until.iter().rev().fold(0, |bits, until| bits << 1 | u8::from(*until > now))
    }

    /// Switches an output on for so many seconds from now, which may be none or infinite.
    pub fn switch(&mut self, output: usize, seconds: f64, now: f64) {
        self.until[output] = now + seconds;
        self.latched |= self.outputs(now);
        self.log_outputs(now);
    }

    fn log(&mut self, at: f64, code: u8, value: u16) {
        self.events.push(Event { at, code, outputs: self.logged_outputs, value });
        self.events.drain(..self.events.len().saturating_sub(CAPACITY));
    }

    fn log_outputs(&mut self, at: f64) {
        let outputs = self.outputs(at);
        if std::mem::replace(&mut self.logged_outputs, outputs) != outputs {
            self.log(at, OUTPUTS_CHANGED, 0);
        }
    }

    /// Lets holds run out, and the setpoints act. It comes before each request.
    pub fn advance(&mut self, now: f64) {
        let was_on = |output: &usize| self.logged_outputs >> output & 1 == 1;
        let ends = (0..self.until.len()).filter(was_on).map(|output| self.until[output]);
        let mut ends: Vec<f64> = ends.filter(|end| *end <= now).collect();
        ends.sort_by(f64::total_cmp);
        ends.into_iter().for_each(|end| self.log_outputs(end));

        let trips = self.setpoints.look(&self.memory, &self.values(now), now);
        let logged = self.memory.get(CONFIG, 2).map_or(0, |mask| number(&mask));
        for trip in trips.iter().filter(|trip| logged >> trip.index & 1 == 1) {
            self.log(trip.at, trip.index as u8 + 1, trip.value);
        }
        // An output follows its setpoint by one tick.
        let at = trips.last().map_or(now, |trip| now.min(trip.at + 1.0 / 256.0));
        for output in 0..self.until.len() {
            if let Some(seconds) = self.setpoints.drive(output, &self.memory) {
                self.switch(output, seconds, at);
            }
        }
    }

    /// Every value by its key, in secondary units.
    pub fn values(&self, now: f64) -> BTreeMap<String, f64> {
        let mut values = BTreeMap::<String, f64>::new();
        let second = now.floor();
        let mut add = |key: String, value: f64| *values.entry(key).or_default() += value;
        let load = 0.6 - 0.2 * (std::f64::consts::TAU * second / 86_400.0).cos();
        for (n, (phase, pair)) in (0..).zip(PHASES.into_iter().zip(PAIRS)) {
            let voltage = 58.9 - 1.5 * load + 0.1 * n as f64;
            let current = (5.0 - 0.2 * n as f64) * load + 0.02 * noise(second as i64, n);
            let apparent = voltage * current;
            let angle = 27.0 + n as f64;
            let (sine, cosine) = angle.to_radians().sin_cos();
            for (letter, value, share) in [
                ("U", voltage, 3.0),
                ("I", current, 3.0),
                ("P", apparent * cosine, 1.0),
                ("Q", apparent * sine, 1.0),
                ("S", apparent, 1.0),
                ("PF", cosine, 3.0),
            ] {
                add(format!("{letter}{phase}"), value);
                add(letter.into(), value / share);
            }
            add(format!("U{pair}"), voltage * 3f64.sqrt());
            add(format!("angle.{phase}"), angle);
            add(format!("angle.U{pair}"), 120.0);
        }
        let hours = (second - self.energy_since).max(0.0) / 3600.0;
        let inputs = if (second / 7.0).floor() % 2.0 == 0.0 { 0b001 } else { 0b101 };
        let others = [
            ("3U0", 0.3),
            ("3I0", 0.042),
            ("F", 50.0),
            ("T", 31.5),
            ("EP+", (443.0 * hours).floor()),
            ("EQ+", (235.0 * hours).floor()),
            ("pulses1", ((second - self.pulses_since).max(0.0) / 600.0).floor()),
            ("inputs", inputs.into()),
            ("outputs", self.outputs(now).into()),
            ("setpoints", self.setpoints.tripped.into()),
            ("latched", self.latched.into()),
            ("profile.running", self.profile_stopped.is_none().into()),
        ];
        values.extend(others.map(|(key, value)| (key.into(), value)));
        values
    }

    pub fn clear(&mut self, journal: Journal, now: f64) {
        match journal {
            Journal::Events => self.events.clear(),
            Journal::Power => self.outages.clear(),
            Journal::Profile => {
                (self.profile_since, self.profile_stopped) =
                    (now, self.profile_stopped.map(|_| now))
            }
        }
    }

    pub fn run_profile(&mut self, run: bool, now: f64) {
        if run && self.memory.get(PROFILE + 4, 1) == Some(vec![0]) {
            self.clear(Journal::Profile, now);
        }
        self.profile_stopped = self.profile_stopped.or(Some(now)).filter(|_| !run);
    }

    /// A journal's records, newest first, with the size of one.
    pub fn journal(&self, journal: Journal, via: Via, now: f64) -> (Vec<Vec<u8>>, usize) {
        let Ok(layout) = Layout::new(journal, via, &self.memory, time::from_seconds(now)) else {
            return (Vec::new(), 0);
        };
        let rows = layout.rows();
        let size = layout.size();
        let sum_at = layout.sum_at();
        let full = |at: f64| cp56::encode(time::from_seconds(at)).to_vec();
        let stamp = |at: f64| {
            via.pick(
                [&((at - YEAR_2000) as u32).to_le_bytes()[..], &[(at.fract() * 256.0) as u8]]
                    .concat(),
                full(at),
            )
        };
        let record_with = |mut bytes: Vec<u8>, at: f64, outputs: u8, value: u16| {
            bytes.resize(size, 0);
            let mut values = self.values(at);
            values.extend([
                ("value".into(), value.into()),
                ("period".into(), TICKS / 50.0),
                ("F.raw".into(), via.pick(TICKS / 50.0, 50_000.0)),
                ("outputs".into(), outputs.into()),
            ]);
            rows.iter()
                .filter_map(|row| Some((row, values.get(row.key())?)))
                .for_each(|(row, value)| row.put(&mut bytes, *value));
            bytes[sum_at] = !sum(&bytes[..sum_at]);
            bytes
        };
        let record = |bytes: Vec<u8>, at: f64| record_with(bytes, at, 0, 4712);
        let records = match journal {
            Journal::Events => self
                .events
                .iter()
                .rev()
                .map(|&Event { at, code, outputs, value }| {
                    record_with([vec![code], stamp(at)].concat(), at, outputs, value)
                })
                .collect(),
            Journal::Power => self
                .outages
                .iter()
                .rev()
                .map(|(off, on)| {
                    record([off, on].map(|at| stamp(*at)[..via.pick(4, 7)].to_vec()).concat(), *off)
                })
                .collect(),
            Journal::Profile => {
                let interval = f64::from(
                    self.memory.get(PROFILE + 6, 2).map_or(1, |bytes| number(&bytes)).max(1),
                ) * if layout.is_dated { 1.0 } else { 0.02 };
                let last = (self.profile_stopped.unwrap_or(now) / interval).floor();
                let times = (0..CAPACITY)
                    .map(|n| (last - n as f64) * interval)
                    .take_while(|at| *at > self.profile_since);
                times
                    .map(|at| record(if layout.is_dated { full(at) } else { Vec::new() }, at))
                    .collect()
            }
        };
        (records, size)
    }
}
