//! What gives a record's numbers their size and their names: the ratios, the wiring and the log's chosen items.

use super::download::mains;
use super::files::{File, LOG};
use super::layout::{SECONDARY_VOLTAGE, WIRING, ratios, word};
use super::settings::LOG_ITEMS;
use crate::device::Memory;
use crate::device::electrical::Ratios;
use crate::device::registers::{byte_of, bytes_of};
use crate::device::setup::Setup;
use crate::model::{Civil, Names, names};
use crate::text::Hex;
use std::ops::Range;
use std::sync::Arc;

/// The parts of a stored set-up: the code of the wiring, registers 0805-080B, and for the log registers 082D-0832.
pub const WIRING_BYTES: Range<usize> = 0..1;
pub const RATING_BYTES: Range<usize> = 1..15;
const FIRST_ITEM_BYTE: usize = 15;
const UNKNOWN_WIRING: u8 = 0xFF;

pub static WIRINGS: Names = names![0 "3P4W" "3P4W", 1 "3P3W" "3P3W", 2 "1P2W" "1P2W"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wiring {
    FourWire = 0,
    /// There is no neutral, and events hold line voltages.
    ThreeWire = 1,
    SinglePhase = 2,
}

impl Wiring {
    /// The wiring shares its register with the frequency, in no stated order. A lone 1 is either 3P3W or 60 Hz, and
    /// the measured frequency tells which.
    pub fn of(memory: &Memory) -> Option<Self> {
        match word(memory, WIRING)? {
            0x0000 => Some(Self::FourWire),
            0x0001 | 0x0100 if mains(memory) == 60 => Some(Self::FourWire),
            0x0001 | 0x0100 | 0x0101 => Some(Self::ThreeWire),
            0x0002 | 0x0200 | 0x0102 | 0x0201 => Some(Self::SinglePhase),
            _ => None,
        }
    }

    pub fn depends_on_frequency(memory: &Memory) -> bool {
        matches!(word(memory, WIRING), Some(0x0001 | 0x0100))
    }

    fn from_code(code: u8) -> Option<Self> {
        [Self::FourWire, Self::ThreeWire, Self::SinglePhase].get(usize::from(code)).copied()
    }
}

/// The set-up to store with a file's records. There is none while the ratings are not known.
pub fn of(file: File, memory: &Memory, read_at: Civil) -> Option<Arc<Setup>> {
    let mut bytes = vec![Wiring::of(memory).map_or(UNKNOWN_WIRING, |wiring| wiring as u8)];
    bytes.extend(memory.get(byte_of(SECONDARY_VOLTAGE), RATING_BYTES.len())?);
    if file.number == LOG {
        let items = memory.get(byte_of(LOG_ITEMS.start), bytes_of(&LOG_ITEMS).len());
        bytes.extend(items.unwrap_or_default());
    }
    Some(Arc::new(Setup { bytes: Hex(bytes), read_at }))
}

/// Where a stored set-up has the item of a log's channel, counted from 0.
pub fn item_bytes(channel: usize) -> Range<usize> {
    let start = FIRST_ITEM_BYTE + 2 * channel;
    start..start + 2
}

/// A set-up, decoded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measuring {
    pub ratios: Option<Ratios>,
    pub wiring: Option<Wiring>,
    pub items: [Option<i64>; 6],
}

impl Measuring {
    pub fn present(memory: &Memory) -> Self {
        Self {
            ratios: ratios(memory),
            wiring: Wiring::of(memory),
            items: std::array::from_fn(|channel| word(memory, LOG_ITEMS.start + channel as u16)),
        }
    }

    pub fn stored(setup: &Setup) -> Self {
        let bytes = &setup.bytes.0;
        let mut memory = Memory::default();
        memory.put(byte_of(SECONDARY_VOLTAGE), bytes.get(RATING_BYTES).unwrap_or_default());
        memory.put(byte_of(LOG_ITEMS.start), bytes.get(FIRST_ITEM_BYTE..).unwrap_or_default());
        let wiring = bytes.first().copied().and_then(Wiring::from_code);
        Self { wiring, ..Self::present(&memory) }
    }

    pub fn has_line_voltages(&self) -> bool {
        self.wiring == Some(Wiring::ThreeWire)
    }
}
