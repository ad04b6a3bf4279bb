//! The tvb file: segments of a 16-byte descriptor (type, element length, count, extra) and elements that are the
//! meter's own structures.

mod claims;
mod read;
mod segments;
#[cfg(test)]
mod tests;
mod write;

pub use claims::{date, record as record_claims};
pub use read::open;
pub use write::save;

use super::layout::*;
use std::ops::Range;

const START: u32 = 0;
const END: u32 = 65_535;
const START_TEXT: &[u8] = b"START TV7 DATA FILE\r\n";
const END_TEXT: &[u8] = b"END TV7 DATA FILE\r\n";
const DESCRIPTOR: usize = 16;

/// The segment types that hold one structure, and its registers.
const BLOCKS: [(u32, Range<u16>); 10] = [
    (1, INFO),
    (2, SETTINGS_INFO),
    (3, PROTECTED),
    (4, SETTINGS_INFO.end - 1..SETTINGS_INFO.end),
    (5, UNPROTECTED),
    (7, DATES),
    (8, INDEXES),
    (9, EVENT_RINGS),
    (10, CURRENT),
    (11, CURRENT_TOTALS),
];
const FIRST_SERIES: u32 = 12;
const FIRST_EVENT_LOG: u32 = 16;
/// Ours: pairs of a register's number and value. Written only for a structure that the meter served with holes.
const LOOSE_REGISTERS: u32 = 0x5052_0001;
/// Ours: the claims that the file's records seem to bear out, though they were not known to be whole when it was saved.
const WITHHELD_CLAIMS: u32 = 0x5052_0002;

pub fn specimen() -> Vec<u8> {
    let mut capture = crate::device::Capture::default();
    for hour in 0..=u8::MAX {
        capture.add(
            Series::Hourly.id(),
            0,
            [&[1 + hour / 24, 1, 26, hour % 24][..], &[1; 202]].concat(),
        );
    }
    capture.memory.put(0, &[&DEVICE_TYPE.to_le_bytes()[..], &[0; 12]].concat());
    save(&capture)
}

/// The archive that a segment type holds records of, their documented length, and the series if it is one.
fn archive(kind: u32) -> Option<(&'static str, usize, Option<Series>)> {
    let series = kind.checked_sub(FIRST_SERIES).and_then(|n| Series::ALL.get(n as usize));
    let log = kind.checked_sub(FIRST_EVENT_LOG).and_then(|n| EventLog::ALL.get(n as usize));
    series
        .map(|series| (series.id(), 2 * series.registers().len(), Some(*series)))
        .or(log.map(|log| (log.id(), 16, None)))
}

fn block(kind: u32) -> Option<Range<u16>> {
    BLOCKS.into_iter().find(|(known, _)| *known == kind).map(|(_, registers)| registers)
}
