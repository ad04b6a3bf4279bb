//! The tvb file: segments of a 16-byte descriptor (type, element length, count, extra) and elements that are the
//! meter's own structures.

mod read;
mod segments;
#[cfg(test)]
mod tests;
mod write;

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
