//! The seven-byte time, CP56Time2a.

use crate::model::{Civil, time};

pub const LENGTH: usize = 7;

pub fn decode(bytes: &[u8]) -> Option<Civil> {
    let &[low, high, minute, hour, day, month, year] = bytes.first_chunk()?;
    let milliseconds = u16::from_le_bytes([low, high]);
    let start =
        time::from_parts([year & 0x7F, month & 0x0F, day & 0x1F, hour & 0x1F, minute & 0x3F, 0]);
    Some(time::shifted(
        start.filter(|_| milliseconds < 60_000 && year & 0x7F < 100)?,
        f64::from(milliseconds) / 1000.0,
    ))
}

/// Whether the device itself calls this time, or its three-byte beginning, invalid.
pub fn is_flagged(bytes: &[u8]) -> bool {
    bytes.get(2).is_some_and(|minute| minute & 0x80 != 0)
}

/// The three-byte time, which has no hour, as `:mm:ss.mmm`.
pub fn show_short([low, high, minute]: [u8; 3]) -> String {
    let milliseconds = u16::from_le_bytes([low, high]);
    format!(":{:02}:{:02}.{:03}", minute & 0x3F, milliseconds / 1000, milliseconds % 1000)
}

pub fn encode(at: Civil) -> [u8; LENGTH] {
    let [year, month, day, hour, minute, second] = time::parts(at);
    let [low, high] = (u16::from(second) * 1000 + at.millisecond() as u16).to_le_bytes();
    [
        low,
        high,
        minute,
        hour,
        day | (at.weekday().to_monday_one_offset() as u8) << 5,
        month,
        year % 100,
    ]
}
