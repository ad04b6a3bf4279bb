//! The settings of a serial line.

use crate::model::{Text, text};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use std::time::Duration;

/// Data bits, parity and stop bits. There are eight data bits unless the name says seven.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    #[serde(rename = "8N1")]
    N1,
    #[serde(rename = "8E1")]
    E1,
    #[serde(rename = "8O1")]
    O1,
    #[serde(rename = "8N2")]
    N2,
    #[serde(rename = "7E1")]
    SevenE1,
    #[serde(rename = "7O1")]
    SevenO1,
    #[serde(rename = "7N2")]
    SevenN2,
}

impl Format {
    /// All that carry whole bytes.
    pub const ALL: [Self; 4] = [Self::N1, Self::E1, Self::O1, Self::N2];
    pub const WITH_SEVEN_BITS: [Self; 7] =
        [Self::N1, Self::E1, Self::O1, Self::N2, Self::SevenE1, Self::SevenO1, Self::SevenN2];

    pub fn data_bits(self) -> u8 {
        if Self::ALL.contains(&self) { 8 } else { 7 }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::N1 => "8N1",
            Self::E1 => "8E1",
            Self::O1 => "8O1",
            Self::N2 => "8N2",
            Self::SevenE1 => "7E1",
            Self::SevenO1 => "7O1",
            Self::SevenN2 => "7N2",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    pub baud: u32,
    pub format: Format,
}

impl Line {
    /// What most devices leave the factory with.
    pub const USUAL: Self = Self { baud: 9600, format: Format::N1 };

    pub const BAUDS: RangeInclusive<u32> = 50..=12_000_000;

    pub fn check_speed(self) -> Result<(), Text> {
        let (least, most) = Self::BAUDS.into_inner();
        Self::BAUDS.contains(&self.baud).then_some(()).ok_or(text!(
            "The speed must be a whole number from {least} to {most} bit/s.",
            "Скорость должна быть целым числом от {least} до {most} бит/с."
        ))
    }

    /// The quiet that separates RTU frames by the standard: three and a half characters, and at least 1.75 ms.
    pub fn modbus_silence(self) -> Duration {
        (self.time(7) / 2).max(Duration::from_micros(1750))
    }

    /// How long `bytes` take on the wire.
    pub fn time(self, bytes: usize) -> Duration {
        let framing_bits = if self.format == Format::N1 { 2 } else { 3 };
        let bits = u64::from(self.format.data_bits()) + framing_bits;
        Duration::from_micros(bytes as u64 * bits * 1_000_000 / u64::from(self.baud.max(1)))
    }
}
