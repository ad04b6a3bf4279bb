//! An ELPBUS write of settings that has not read back as meant, and what is needed to undo it.

use super::layout::{CONFIG_LENGTH, DOUBT, config};
use crate::device::{Capture, Memory};
use crate::model::Civil;
use std::ops::Range;

const LENGTH: usize = 2 * CONFIG_LENGTH + 1;
/// In the first byte. A hole would not do: the library would fill it with an earlier doubt.
const NONE: u8 = 2;
/// Whether the latest reading found the old configuration, so that the write did no harm.
const WAS_HARMLESS: u32 = DOUBT + LENGTH as u32;
/// Whether a restore has shown that this relay takes command 3 without the reserved byte.
const TAKES_SHORT: u32 = WAS_HARMLESS + 1;
/// Version 1 of the library has that as a note, which is there only if so.
const TAKES_SHORT_NOTE: &str = "elpbus.short_layout";
/// What a later connection starts with.
pub const CARRIED: Range<u32> = DOUBT..TAKES_SHORT + 1;
/// Held only by the connection in which the write was sent.
const IS_OF_THIS_VISIT: u32 = CARRIED.end;

/// Kept from just before command 3 is sent until the relay shows what was meant, or is restored. One that did no harm
/// ends with its connection, since the settings may then be changed at the relay itself.
pub struct Doubt {
    pub old: Vec<u8>,
    pub meant: Vec<u8>,
    /// Whether the latest command 3 went without the reserved byte.
    pub short: bool,
}

impl Doubt {
    pub fn of(memory: &Memory) -> Option<Self> {
        Self::noted(memory).filter(|_| !has_lapsed(memory))
    }

    fn noted(memory: &Memory) -> Option<Self> {
        let bytes = memory.get(DOUBT, LENGTH).filter(|bytes| bytes[0] != NONE)?;
        let (old, meant) = bytes[1..].split_at(CONFIG_LENGTH);
        Some(Self { old: old.into(), meant: meant.into(), short: bytes[0] == 1 })
    }

    pub fn put_into(&self, memory: &mut Memory, now: Civil) {
        let bytes = [&[self.short.into()], &self.old[..], &self.meant].concat();
        memory.put_read(DOUBT, &bytes, now);
        memory.put_read(WAS_HARMLESS, &[0], now);
        memory.put_read(IS_OF_THIS_VISIT, &[1], now);
    }

    pub fn forget(memory: &mut Memory, now: Civil) {
        memory.put_read(DOUBT, &[NONE], now);
    }

    /// Any read of the configuration may show that the write went well, not only the first.
    pub fn settle(memory: &mut Memory, now: Civil) {
        let Some(doubt) = Self::noted(memory) else { return };
        if has_lapsed(memory) || holds(memory, &doubt.meant) {
            Self::forget(memory, now);
        } else {
            let was_harmless = holds(memory, &doubt.old);
            memory.put_read(WAS_HARMLESS, &[was_harmless.into()], now);
        }
    }
}

pub fn takes_short_layout(capture: &Capture) -> bool {
    match capture.memory.get(TAKES_SHORT, 1) {
        Some(byte) => byte == [1],
        None => capture.notes.contains_key(TAKES_SHORT_NOTE),
    }
}

pub fn learn_layout(memory: &mut Memory, is_short: bool, now: Civil) {
    memory.put_read(TAKES_SHORT, &[is_short.into()], now);
}

fn has_lapsed(memory: &Memory) -> bool {
    memory.get(WAS_HARMLESS, 1) == Some(vec![1]) && memory.get(IS_OF_THIS_VISIT, 1).is_none()
}

/// Whether the relay has this configuration, in every byte but the speed, which command 3 does not set.
pub fn holds(memory: &Memory, image: &[u8]) -> bool {
    config(memory).is_some_and(|found| found[1..] == image[1..])
}

/// Whether a write has left the relay with settings that nobody meant.
pub fn is_spoilt(memory: &Memory) -> bool {
    Doubt::of(memory).is_some_and(|doubt| !holds(memory, &doubt.old))
}
