//! IEC 60870-5-101: FT1.2 frames of an unbalanced line, and the ASDUs in them.

pub mod asdu;
pub mod frame;
#[cfg(test)]
mod tests;
pub mod time;

pub use asdu::{Asdu, Object};

/// The bytes of each field whose size the two ends must agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    pub link: usize,
    pub common: usize,
    pub cause: usize,
    pub object: usize,
}

/// A little-endian number of up to four bytes.
pub fn number(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |number, byte| number << 8 | u32::from(*byte))
}

/// The sum that guards frames, and the sections of files.
pub fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

impl Sizes {
    /// Every set that a station can have, the usual first.
    pub fn all() -> impl Iterator<Item = Self> {
        let bit = |set: usize, bit: usize| set >> bit & 1;
        let sets = [0, 15, 7, 3, 1, 2, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14].into_iter();
        sets.map(move |n| Self {
            link: 1 + bit(n, 3),
            common: 1 + bit(n, 0),
            cause: 1 + bit(n, 1),
            object: 2 + bit(n, 2),
        })
    }
}
