//! What the meter gave past the last record of a file of events. It is noted for the check of the device.

use super::place::NoRecord;
use crate::device::Memory;
use crate::device::registers::byte_of;
use crate::drivers::pq720::files::File;

/// Beyond the meter's own registers: a byte for each file, by its number.
const NOTES: u16 = 0xFF10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Blank = 1,
    Refusal = 2,
    Silence = 3,
    /// An earlier record again, or bytes with no date.
    Leftover = 4,
}

fn note_at(file: File) -> u32 {
    byte_of(NOTES) + u32::from(file.number)
}

impl Ending {
    pub(super) fn of(miss: NoRecord) -> Self {
        match miss {
            NoRecord::Blank => Self::Blank,
            NoRecord::Refused(_) => Self::Refusal,
            NoRecord::Silent => Self::Silence,
        }
    }

    /// `None` if the walk did not get past the last record, as in a full file.
    pub(super) fn note(ending: Option<Self>, file: File, memory: &mut Memory) {
        memory.put(note_at(file), &[ending.map_or(0, |ending| ending as u8)]);
    }

    pub fn noted(file: File, memory: &Memory) -> Option<Self> {
        let code = memory.get(note_at(file), 1)?[0];
        let all = [Self::Blank, Self::Refusal, Self::Silence, Self::Leftover];
        all.into_iter().find(|ending| *ending as u8 == code)
    }
}
