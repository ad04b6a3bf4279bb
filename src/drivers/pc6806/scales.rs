//! The scales and codings that the documents leave open, settled by what the transducer says twice.

use super::layout::{
    PERIOD, POINT, TICKS, Via, bit, data, has_swapped_words, object, point, qualified,
};
use super::values::{self, PHASES};
use crate::device::Memory;
use crate::device::map::{I16, Kind, Row, U16};
use crate::device::settle::{ASSUMED, Settled, mark_assumed, misfit, settle};
use crate::model::{Cell, Mark, Text, Unit, Value, t};
use crate::protocol::iec101::asdu::INVALID;
use std::ops::Range;

/// IEC 101: the first objects of the instantaneous and of the integrated values, and the places of some among them.
const BLOCKS: [u32; 2] = [0x200, 0x240];
const CURRENTS: u32 = 3;
const POWERS: u32 = 6;
const ZERO_CURRENT: u32 = 0x13;
const TOTALS: u32 = 0x16;
pub const DOUBLE_POINTS: Range<u32> = object::DOUBLE_OUTPUTS..object::DOUBLE_INPUTS + 4;
/// The byte of a double point's place that holds 1 more than its two bits, if it came under a single point's type.
pub const SENT_AS_SINGLE: u32 = 5;

/// In hertz: how far a sound supply strays, and how far from 50 it may be now to speak for the past.
const USUAL_DRIFT: f64 = 0.2;
const WIDEST_DRIFT: f64 = 0.4;

pub const COUNTERS: Range<u32> = object::ENERGIES.start..object::PULSES.end;

static MAY_BE_FROZEN: Mark = Mark {
    sign: "FR",
    meaning: t(
        "the count may be that of the last freeze, or only the gain between two freezes: Pribor reads counters without freezing them",
        "показание может относиться к последней фиксации или быть приращением между двумя фиксациями: счётчики читаются без фиксации",
    ),
};
static MAY_BE_FROZEN_OR_SWAPPED: Mark = Mark {
    sign: "FR*",
    meaning: t(
        "the order of the count's two words is assumed from the device's identity; and it may be the count of the last freeze, or only the gain between two freezes",
        "порядок двух слов показания принят по сведениям о приборе; кроме того, оно может относиться к последней фиксации или быть приращением между двумя фиксациями",
    ),
};

/// An object's integer, if it has no flag of quality.
fn sound(memory: &Memory, object: u32, kind: Kind) -> Option<f64> {
    memory.get(point(object) + 4, 1).filter(|quality| quality[0] == 0)?;
    Row::new("", point(object), kind, Text::default()).read(memory).number()
}

/// P, Q or S (0, 1 or 2) of the three phases, in W, var or VA.
fn phase_powers(memory: &Memory, block: u32, which: u32) -> Option<Vec<f64>> {
    let kind = if which == 2 { U16 } else { I16 };
    let of_phase = |phase| Some(sound(memory, block + POWERS + 3 * which + phase, kind)? / 10.0);
    (0..3).map(of_phase).collect()
}

/// Each total P and Q as it was sent, with its phases. The total S may be a sum of either kind, so it tells nothing.
pub fn totals_and_phases(memory: &Memory) -> Vec<(f64, Vec<f64>)> {
    let pair = |(block, which)| {
        sound(memory, block + TOTALS + which, I16).zip(phase_powers(memory, block, which))
    };
    BLOCKS.into_iter().flat_map(|block| [(block, 0), (block, 1)]).filter_map(pair).collect()
}

/// How many counts of a total power make a watt.
pub fn total_power(memory: &Memory) -> Settled<f64> {
    let evidence = totals_and_phases(memory);
    settle(&[1.0, 10.0, 100.0], |counts| {
        let misfits = evidence.iter().map(|(total, phases)| {
            let size: f64 = phases.iter().map(|power| power.abs()).sum();
            misfit(total / counts, phases.iter().sum(), 0.05 * size + 1.5)
        });
        misfits.reduce(f64::max)
    })
}

/// 3I0 as it was sent, and in amperes by the phases' currents and powers, if those run A, B, C.
pub fn zero_current(memory: &Memory) -> Option<(f64, f64, Settled<f64>)> {
    let block = BLOCKS[0];
    let sent = sound(memory, block + ZERO_CURRENT, U16)?;
    let active = phase_powers(memory, block, 0)?;
    let reactive = phase_powers(memory, block, 1)?;
    let mut sum = [0.0; 2];
    let mut size = 0.0;
    for phase in 0..PHASES.len() {
        let current = sound(memory, block + CURRENTS + phase as u32, U16)? / 1000.0;
        let angle = (120.0 * phase as f64).to_radians() + reactive[phase].atan2(active[phase]);
        sum = [sum[0] + current * angle.cos(), sum[1] + current * angle.sin()];
        size += current;
    }
    let expected = sum[0].hypot(sum[1]);
    let tolerance = 0.1 * expected + 0.01 * size;
    let counts = [1e2, 1e3, 1e4];
    Some((
        sent,
        expected,
        settle(&counts, |counts| Some(misfit(sent / counts, expected, tolerance))),
    ))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    Period,
    Millihertz,
}

impl Frequency {
    pub fn hertz(self, sent: f64) -> f64 {
        if self == Self::Period { TICKS / sent } else { sent / 1000.0 }
    }

    pub fn row(self, at: u32) -> Row {
        values::frequency(at, if self == Self::Period { PERIOD } else { U16 })
    }

    pub fn live(memory: &Memory) -> Option<f64> {
        match Via::of(memory) {
            Via::Ft3 => Self::Period.row(data(bit::STATES)).read(memory).number(),
            Via::Iec => Some(Self::Millihertz.hertz(sound(memory, 0x280, U16)?)),
        }
    }

    /// The coding under which a usual stored value is the live one.
    pub fn settle(usual: Option<f64>, memory: &Memory) -> Settled<Self> {
        let live = Self::live(memory).filter(|live| (live - 50.0).abs() <= WIDEST_DRIFT);
        settle(&[Self::Period, Self::Millihertz], |coding| {
            Some(misfit(coding.hertz(usual?), live?, USUAL_DRIFT))
        })
    }
}

/// How a pair of contacts is put into a single point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pair {
    /// 0 is off and 1 is on.
    OneBit,
    /// As in a double point: 1 is off and 2 is on.
    TwoBits,
}

impl Pair {
    pub fn state(self, sent: u8) -> Option<u8> {
        if self == Self::TwoBits { Some(sent) } else { (sent < 2).then_some(sent + 1) }
    }

    pub fn sent_as_single(memory: &Memory, double: u32) -> Option<u8> {
        memory.get(point(double) + SENT_AS_SINGLE, 1)?[0].checked_sub(1)
    }

    /// A double point's state by its two single points.
    pub fn by_singles(memory: &Memory, double: u32) -> Option<u8> {
        let first = match double.checked_sub(object::DOUBLE_INPUTS) {
            Some(input) => object::INPUTS + 2 * input,
            None => object::OUTPUTS + 2 * (double - object::DOUBLE_OUTPUTS),
        };
        Some(sound(memory, first, U16)? as u8 | (sound(memory, first + 1, U16)? as u8) << 1)
    }

    /// The coding under which each of these double points that came as a single one agrees with its contacts.
    pub fn settle(memory: &Memory, doubles: Range<u32>) -> Settled<Self> {
        settle(&[Self::OneBit, Self::TwoBits], |coding| {
            let misfits = doubles.clone().filter_map(|double| {
                let sent = Self::sent_as_single(memory, double)?;
                let contacts = Self::by_singles(memory, double)?;
                // A pair that is wired to nothing is zero in either coding.
                if sent == 0 && contacts == 0 {
                    return None;
                }
                let agrees = coding.state(sent) == Some(contacts);
                Some(if agrees { 0.0 } else { f64::INFINITY })
            });
            misfits.reduce(f64::max)
        })
    }

    /// A pair that came as a single point. Where the contacts gainsay every coding, it has no state.
    pub fn cell(coding: Settled<Self>, row: &Row, sent: u8, quality: u8) -> Cell {
        let state = coding.chosen().unwrap_or(Self::OneBit).state(sent);
        let Some(state) = state else { return qualified(Value::Absent, quality | INVALID) };
        let mut cell = qualified(row.decode(&[state]), quality);
        match coding {
            Settled::As(_) => {}
            Settled::Unclear => mark_assumed(&mut cell),
            Settled::NoneFits => cell = Cell { value: Value::Absent, mark: Some(&ASSUMED) },
        }
        cell
    }
}

/// What one memory settles.
pub struct Scales {
    total_power: Option<f64>,
    has_milliamperes: bool,
    has_frozen_period: bool,
    has_swapped_words: bool,
    pub pairs: Settled<Pair>,
}

impl Scales {
    pub fn of(memory: &Memory) -> Self {
        Self {
            total_power: total_power(memory).chosen(),
            // Another phase sequence would give another sum, so it can confirm the unit but not change it.
            has_milliamperes: matches!(zero_current(memory), Some((.., Settled::As(1e3)))),
            has_frozen_period: frozen_coding(memory).chosen().is_some(),
            has_swapped_words: has_swapped_words(memory),
            pairs: Pair::settle(memory, DOUBLE_POINTS),
        }
    }

    /// A row in its settled scale, and whether that scale is only assumed.
    pub fn apply(&self, row: &Row) -> (Row, bool) {
        let row = row.clone();
        if row.at == data(bit::FROZEN_STATES) {
            return (row, !self.has_frozen_period);
        }
        let is_at = |place: u32| BLOCKS.iter().any(|block| row.at == point(block + place));
        if (TOTALS..TOTALS + 3).any(is_at) {
            let counts = self.total_power.unwrap_or(1.0);
            let unit = row.field.unit;
            return (row.fixed(unit, counts.log10().round() as u8), self.total_power.is_none());
        }
        let is_assumed = is_at(ZERO_CURRENT) && !self.has_milliamperes;
        (row, is_assumed)
    }

    /// The doubts about any count that comes over IEC 101.
    pub fn counter_mark(&self) -> &'static Mark {
        if self.has_swapped_words { &MAY_BE_FROZEN_OR_SWAPPED } else { &MAY_BE_FROZEN }
    }

    /// A flag of the device's own comes first.
    pub fn mark_counter(&self, cell: &mut Cell) {
        if cell.value != Value::Absent {
            cell.mark = cell.mark.or(Some(self.counter_mark()));
        }
    }
}

pub fn frozen_frequency(memory: &Memory) -> Option<f64> {
    Row::new("", data(bit::FROZEN_STATES), U16, Text::default()).read(memory).number()
}

/// A period frozen in a dip to 49.2 Hz would pass for 49.95 in thousandths, so one value can only confirm a period.
pub fn frozen_coding(memory: &Memory) -> Settled<Frequency> {
    match Frequency::settle(frozen_frequency(memory), memory) {
        Settled::As(Frequency::Millihertz) => Settled::Unclear,
        coding => coding,
    }
}

/// The IEC 101 object that a row reads, if it reads one.
pub fn object_of(row: &Row) -> Option<u32> {
    Some(row.at.checked_sub(point(0))? / POINT)
}

/// Zero is zero in any scale.
pub fn mark_unless_zero(cell: &mut Cell) {
    if cell.value.number() != Some(0.0) {
        mark_assumed(cell);
    }
}

/// The row of a value's integer, as the device sent it.
pub fn as_sent(row: &Row) -> Row {
    let kind = if matches!(row.kind, Kind::Custom(..)) { U16 } else { row.kind };
    Row::new(format!("{}.raw", row.key()), row.at, kind, row.field.name.clone())
        .unit(Unit::Raw, 0)
        .detail()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frequency_frozen_in_a_dip_stays_a_period_and_is_marked() {
        let mut memory = Memory::default();
        Via::Ft3.mark(&mut memory);
        memory.put(data(bit::STATES), &49_152u16.to_le_bytes());
        let frozen = Frequency::Period.row(data(bit::FROZEN_STATES));
        for (period, hertz, is_assumed) in [(49_152u16, 50.0, false), (49_951, 49.2, true)] {
            memory.put(frozen.at, &period.to_le_bytes());
            let (row, marked) = Scales::of(&memory).apply(&frozen);
            assert!((row.read(&memory).number().unwrap() - hertz).abs() < 0.01);
            assert_eq!(marked, is_assumed);
        }
    }
}
