//! The kinds of row that the meter's map is made of.

use crate::device::Memory;
use crate::device::electrical::{Quantity, Ratios};
use crate::device::map::{Kind, Row, U8, U16, U32};
use crate::device::registers::byte_of;
use crate::model::{Civil, Field, Group, Precision, Text, Value, t, time};
use std::ops::Range;

/// The meter's own address, which its speed and its line format follow.
pub const ADDRESS: u16 = 0x800;
/// The wiring and the nominal frequency.
pub const WIRING: u16 = 0x804;
/// The ratings of the transformers.
pub const SECONDARY_VOLTAGE: u16 = 0x805;
pub const SECONDARY_CURRENT: u16 = 0x806;
pub const PRIMARY_VOLTAGE: u16 = 0x808;
pub const PRIMARY_CURRENT: u16 = 0x80A;
pub const SECONDARY_NEUTRAL_CURRENT: u16 = 0x807;
pub const PRIMARY_NEUTRAL_CURRENT: u16 = 0x80C;
/// The user-defined slots: the register that chooses each one's item, and the two that repeat its value.
pub const SLOTS: u16 = 60;
pub const SLOT_ITEMS: Range<u16> = 0xA10..0xA10 + SLOTS;
pub const SLOT_VALUES: Range<u16> = 0x1000..0x1000 + 2 * SLOTS;

pub const PHASES: [&str; 3] = ["1", "2", "3"];
pub const PAIRS: [&str; 3] = ["12", "23", "31"];
/// The order of the channels wherever the meter lists all six.
pub const CHANNELS: [&str; 6] = ["U1", "U2", "U3", "I1", "I2", "I3"];
/// The same channels of a meter that is wired 3P3W.
pub const LINE_CHANNELS: [&str; 6] = ["U12", "U23", "U31", "I1", "I2", "I3"];

pub fn row(key: impl Into<String>, register: u16, kind: Kind, name: Text) -> Row {
    placed(Field::new(key, name), register, kind)
}

pub fn placed(field: Field, register: u16, kind: Kind) -> Row {
    Row::of(field, byte_of(register), kind).big_endian()
}

pub fn float(field: Field, register: u16) -> Row {
    placed(field, register, Kind::F32)
}

/// A byte, counted from the high byte of a register.
pub fn byte(key: impl Into<String>, register: u16, offset: u16, name: Text) -> Row {
    row(key, register, U8, name).moved(offset.into())
}

/// A float for each of these phases, one after another.
pub fn floats(quantity: &Quantity, phases: &[&str], first: u16) -> Vec<Row> {
    phases
        .iter()
        .zip((first..).step_by(2))
        .map(|(phase, at)| float(quantity.of(phase), at))
        .collect()
}

/// An integer for each phase, counting the last of the quantity's decimals.
pub fn integers(quantity: &Quantity, phases: &[&str], first: u16, kind: Kind) -> Vec<Row> {
    let row = |(phase, at): (&&str, u16)| {
        placed(quantity.of(phase), at, kind).fixed(quantity.unit, quantity.decimals)
    };
    phases
        .iter()
        .zip((first..).step_by(if matches!(kind, Kind::Unsigned(4)) { 2 } else { 1 }))
        .map(row)
        .collect()
}

pub fn phase_grid(title: Text) -> Group<Row> {
    Group::grid(title, [t("L1", "L1"), t("L2", "L2"), t("L3", "L3"), t("Total", "Всего")])
}

pub fn word(memory: &Memory, register: u16) -> Option<i64> {
    row("", register, U16, Text::default()).read(memory).code()
}

/// Year, month, day, hour, minute and second in binary, then 16-bit milliseconds if they are there.
pub fn civil(bytes: &[u8]) -> Option<Civil> {
    let milliseconds = bytes.get(6..8).map_or(0, |pair| u16::from_be_bytes([pair[0], pair[1]]));
    let whole = time::from_parts(*bytes.first_chunk()?)
        .filter(|_| milliseconds < 1000 && bytes[0] < 100)?;
    Some(time::shifted(whole, f64::from(milliseconds) / 1000.0))
}

pub const CLOCK: Kind = Kind::Custom(6, |bytes| Value::time(civil(bytes), Precision::Second));
pub const FINE_CLOCK: Kind = Kind::Custom(8, |bytes| Value::time(civil(bytes), Precision::Milli));

/// `None` until the ratings have been read, or if one is zero.
pub fn ratios(memory: &Memory) -> Option<Ratios> {
    ratios_with(memory, PRIMARY_CURRENT, SECONDARY_CURRENT)
}

/// The neutral has a current transformer of its own.
pub fn neutral_ratios(memory: &Memory) -> Option<Ratios> {
    ratios_with(memory, PRIMARY_NEUTRAL_CURRENT, SECONDARY_NEUTRAL_CURRENT)
}

fn ratios_with(memory: &Memory, primary_current: u16, secondary_current: u16) -> Option<Ratios> {
    let rating = |register, kind| {
        row("", register, kind, Text::default()).read(memory).number().filter(|n| *n > 0.0)
    };
    Some(Ratios {
        voltage: (rating(PRIMARY_VOLTAGE, U32)?, rating(SECONDARY_VOLTAGE, U16)?),
        current: (rating(primary_current, U32)?, rating(secondary_current, U16)?),
    })
}
