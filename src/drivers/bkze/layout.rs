//! Where a capture keeps what each protocol gives, and the codings that they share.

use crate::device::Memory;
use crate::device::map::{Kind, Row};
use crate::device::registers::byte_of;
use crate::model::{Civil, Field, Names, Precision, Text, Value, names, t, time};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    Bus,
    Mbr,
}

/// A value's place over ELPBUS and, if it has one, over ELPMBR.
type Place = (Option<(u32, Kind)>, Option<(u32, Kind)>);

impl Via {
    /// ELPBUS reaches every setting, so it stands for a protocol that is not known.
    pub fn of(memory: &Memory) -> Self {
        if memory.get(0, 1) == Some(vec![Self::Mbr as u8]) { Self::Mbr } else { Self::Bus }
    }

    pub fn mark(self, memory: &mut Memory) {
        memory.put(0, &[self as u8]);
    }

    pub fn row(self, field: Field, (bus, mbr): Place) -> Option<Row> {
        if self == Self::Bus { bus } else { mbr }
            .map(|(at, kind)| Row::of(field, at, kind).big_endian())
    }

    pub fn lacking(self) -> Text {
        match self {
            Self::Bus => {
                t("The relay offers this only over ELPMBR.", "Это доступно только по ELPMBR.")
            }
            Self::Mbr => {
                t("The relay offers this only over ELPBUS.", "Это доступно только по ELPBUS.")
            }
        }
    }
}

pub const COUNTERS: Range<u16> = 256..273;
pub const VALUES: Range<u16> = 280..292;
pub const SETTINGS: Range<u16> = 512..534;

/// The byte of an ELPBUS reply, numbered as in the document, where the data begin at 7.
pub const fn reply(command: u8, byte: u32) -> u32 {
    0x1_0000 + 0x100 * command as u32 + byte
}

pub const fn bus(command: u8, byte: u32, kind: Kind) -> Option<(u32, Kind)> {
    Some((reply(command, byte), kind))
}

/// `offset` counts bytes from the register's high one.
pub const fn mbr(register: u16, offset: u32, kind: Kind) -> Option<(u32, Kind)> {
    Some((byte_of(register) + offset, kind))
}

pub const SERIAL: u32 = 0x10;
/// The computer's time, in civil seconds, when the relay's clock was read.
pub const READ_AT: u32 = 0x20;
/// The account's count of trips and its start, as they were when the log was last read.
pub const LOGGED: u32 = 0x30;
/// The order in which the latest reading found the log.
pub const SNAPSHOT: Range<u32> = 0x3_0000..0x3_0400;
/// A [`super::doubt::Doubt`].
pub const DOUBT: u32 = 0x100;
pub const CONFIG_LENGTH: usize = 78;

pub fn config(memory: &Memory) -> Option<Vec<u8>> {
    memory.get(reply(crate::protocol::elpbus::READ_CONFIG, 7), CONFIG_LENGTH)
}

pub static PROTECTIONS: Names = names![
    0 "undervoltage (Umin)" "мин. напряжение (Umin)", 1 "overvoltage (Umax)" "макс. напряжение (Umax)",
    2 "voltage asymmetry" "асимметрия напряжений (Uасм)", 3 "idling" "холостой ход (Iхол)", 4 "current asymmetry" "асимметрия токов (Iасм)",
    5 "overload" "времятоковый перегруз (Iвтз)", 6 "jammed rotor" "заклинивание ротора (Iзакл)", 7 "leakage" "ток утечки (Iут)",
];
pub const UNDERVOLTAGE: usize = 0;
pub const OVERVOLTAGE: usize = 1;
pub const IDLING: usize = 3;
/// The protection whose limit is the motor's rated current.
pub const OVERLOAD: usize = 5;
pub const JAM: usize = 6;
pub const PROTECTION_KEYS: [&str; 8] = [
    "undervoltage",
    "overvoltage",
    "voltage_asymmetry",
    "idling",
    "current_asymmetry",
    "overload",
    "jam",
    "leakage",
];

/// Second, minute, hour, day, month and year in BCD, with flags in the spare bits.
pub fn civil(bytes: &[u8]) -> Option<Civil> {
    let part = |at: usize, mask: u8| {
        bytes
            .get(at)
            .map(|byte| byte & mask)
            .filter(|bcd| bcd & 0x0F < 10 && *bcd < 0xA0)
            .map(|bcd| (bcd >> 4) * 10 + (bcd & 0x0F))
    };
    time::from_parts([
        part(5, 0xFF)?,
        part(4, 0x1F)?,
        part(3, 0x3F)?,
        part(2, 0x3F)?,
        part(1, 0x7F)?,
        part(0, 0x7F)?,
    ])
}

pub fn civil_bytes(at: Civil) -> Vec<u8> {
    time::parts(at).into_iter().rev().map(|part| (part % 100 / 10) << 4 | (part % 10)).collect()
}

/// The clock itself has the weekday after the hour.
pub fn clock(bytes: &[u8]) -> Option<Civil> {
    civil(&[bytes.get(..3)?, bytes.get(4..7)?].concat())
}

pub fn clock_bytes(at: Civil) -> Vec<u8> {
    let mut bytes = civil_bytes(at);
    bytes.insert(3, at.weekday().to_monday_one_offset() as u8);
    bytes
}

pub const STAMP: Kind = Kind::Custom(6, |bytes| Value::time(civil(bytes), Precision::Second));
pub const CLOCK: Kind = Kind::Custom(7, |bytes| Value::time(clock(bytes), Precision::Second));

/// The top bit is set for plus, which is the reverse of a usual sign.
pub fn signed(byte: u8) -> f64 {
    let size = f64::from(byte & 0x7F);
    if byte & 0x80 == 0 { 0.0 - size } else { size }
}

pub const COSINE: Kind = Kind::Custom(1, |bytes| {
    if bytes[0] & 0x7F <= 100 { Value::Number(signed(bytes[0]) / 100.0) } else { Value::Absent }
});
