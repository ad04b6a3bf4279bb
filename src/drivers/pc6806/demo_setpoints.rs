//! How the demo's setpoints trip and drive its outputs. The documents give no formula, so this is the demo's own.

use super::layout::{TICKS, logic, setpoint};
use super::setpoints::{COUNT, DELAY, scale};
use crate::device::Memory;
use crate::model::{Text, t};
use std::collections::BTreeMap;

pub const HINT: Text = t(
    "Try it in the demo: setpoint 1 starts out driving DO1, and the load is 2–4 A secondary. In service mode set it to 1 A secondary (the FT3 password is 0), then look at the overview and read the events.",
    "Попробуйте в демо: уставка 1 изначально управляет ТУ1, а вторичный ток нагрузки — 2–4 А. В сервисном режиме задайте ей 1 А вторичных (пароль FT3 — 0), затем откройте обзор и прочитайте события.",
);

/// The structure of a setpoint or of an output's logic.
fn words(memory: &Memory, at: u32) -> [u16; 4] {
    let bytes = memory.get(at, 8).unwrap_or(vec![0; 8]);
    [0, 2, 4, 6].map(|at| u16::from_le_bytes([bytes[at], bytes[at + 1]]))
}

/// The keys of the values that a type of setpoint watches.
fn watched(kind: u8) -> &'static [&'static str] {
    match kind {
        1 | 2 => &["Ia", "Ib", "Ic"],
        3 | 4 => &["Ua", "Ub", "Uc"],
        5 | 6 => &["Pa", "Pb", "Pc"],
        7 | 8 => &["Qa", "Qb", "Qc"],
        9 | 10 => &["F"],
        11 | 12 => &["3I0"],
        13 | 14 => &["3U0"],
        15 | 16 => &["T"],
        _ => &[],
    }
}

/// The code of the first value that is beyond the threshold. Odd types are the highest, and a frequency is a period.
fn offending(kind: u8, code: u16, values: &BTreeMap<String, f64>) -> Option<u16> {
    let scale = scale(kind);
    let threshold = scale.map_or(TICKS / f64::from(code), |scale| scale.value(code.into()));
    let is_beyond =
        |value: &f64| if kind % 2 == 1 { *value > threshold } else { *value < threshold };
    let value = watched(kind).iter().filter_map(|key| values.get(*key).copied()).find(is_beyond)?;
    let counts = scale.map_or(TICKS / value, |scale| value / scale.step);
    Some(counts.round() as i64 as u16)
}

pub struct Trip {
    /// From 0.
    pub index: u32,
    pub at: f64,
    /// The code of the value that tripped it.
    pub value: u16,
}

#[derive(Default)]
pub struct DemoSetpoints {
    /// For each setpoint, since when its condition has held, in civil seconds.
    since: [Option<f64>; COUNT as usize],
    pub tripped: u16,
    /// For each output whose logic holds, whether that switched it on.
    driven: [Option<bool>; 4],
}

impl DemoSetpoints {
    /// Compares the values with the thresholds, and gives what has tripped since the last look, oldest first.
    pub fn look(&mut self, memory: &Memory, values: &BTreeMap<String, f64>, now: f64) -> Vec<Trip> {
        let before = std::mem::take(&mut self.tripped);
        let mut trips = Vec::new();
        for (index, since) in (0..).zip(&mut self.since) {
            let [head, code, delay, _] = words(memory, setpoint(index));
            let Some(value) = offending(head as u8, code, values) else {
                *since = None;
                continue;
            };
            let began = since.map_or(now, |since| since.min(now));
            *since = Some(began);
            let at = began + DELAY.value(delay.into());
            if at <= now {
                self.tripped |= 1 << index;
                trips.extend((before >> index & 1 == 0).then_some(Trip { index, at, value }));
            }
        }
        trips.sort_by(|a, b| a.at.total_cmp(&b.at));
        trips
    }

    /// For how many seconds from now an output is to be on, if its logic has just begun or ceased to hold.
    ///
    /// It holds while all of the AND mask or any of the OR mask have tripped, with those of the NOT mask inverted.
    pub fn drive(&mut self, output: usize, memory: &Memory) -> Option<f64> {
        let [not, and, or, hold] = words(memory, logic(output as u32));
        let states = self.tripped ^ not;
        let causes = (states & or) | if states & and == and { and } else { 0 };
        let turns_on = (causes != 0).then(|| {
            let [head, ..] = words(memory, setpoint(causes.trailing_zeros()));
            head >> 8 == 1
        });
        let before = std::mem::replace(&mut self.driven[output], turns_on);
        match turns_on {
            _ if turns_on == before => None,
            Some(true) => Some(f64::INFINITY),
            Some(false) => Some(0.0),
            None => (before == Some(true) && hold > 0).then_some(hold.into()),
        }
    }
}
