//! An ELPBUS write of settings that has not read back as meant, and what is needed to undo it.

use super::layout::{CONFIG_LENGTH, DOUBT, config};
use crate::device::Memory;

const LENGTH: usize = 2 * CONFIG_LENGTH + 1;
/// In the first byte. A hole would not do: the library would fill it with an earlier doubt.
const NONE: u8 = 2;

/// Kept from just before command 3 is sent until the relay shows what was meant, or is restored.
pub struct Doubt {
    pub old: Vec<u8>,
    pub meant: Vec<u8>,
    /// Whether the latest command 3 went without the reserved byte.
    pub short: bool,
}

impl Doubt {
    pub fn of(memory: &Memory) -> Option<Self> {
        let bytes = memory.get(DOUBT, LENGTH).filter(|bytes| bytes[0] != NONE)?;
        let (old, meant) = bytes[1..].split_at(CONFIG_LENGTH);
        Some(Self { old: old.into(), meant: meant.into(), short: bytes[0] == 1 })
    }

    pub fn put_into(&self, memory: &mut Memory) {
        memory.put(DOUBT, &[&[self.short.into()], &self.old[..], &self.meant].concat());
    }

    pub fn forget(memory: &mut Memory) {
        memory.put(DOUBT, &[NONE]);
    }

    /// Any read of the configuration may show that the write went well, not only the first.
    pub fn settle(memory: &mut Memory) {
        if Self::of(memory).is_some_and(|doubt| holds(memory, &doubt.meant)) {
            Self::forget(memory);
        }
    }
}

/// Whether the relay has this configuration, in every byte but the speed, which command 3 does not set.
pub fn holds(memory: &Memory, image: &[u8]) -> bool {
    config(memory).is_some_and(|found| found[1..] == image[1..])
}

/// Whether a write has left the relay with settings that nobody meant.
pub fn is_spoilt(memory: &Memory) -> bool {
    Doubt::of(memory).is_some_and(|doubt| !holds(memory, &doubt.old))
}
