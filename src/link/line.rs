//! The settings of a serial line.

use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Eight data bits, then parity and stop bits.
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
}

impl Format {
    pub const ALL: [Self; 4] = [Self::N1, Self::E1, Self::O1, Self::N2];

    pub fn name(self) -> &'static str {
        match self {
            Self::N1 => "8N1",
            Self::E1 => "8E1",
            Self::O1 => "8O1",
            Self::N2 => "8N2",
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

    /// The quiet that separates RTU frames by the standard: three and a half characters, and at least 1.75 ms.
    pub fn modbus_silence(self) -> Duration {
        (self.time(7) / 2).max(Duration::from_micros(1750))
    }

    /// How long `bytes` take on the wire.
    pub fn time(self, bytes: usize) -> Duration {
        let bits = if self.format == Format::N1 { 10 } else { 11 };
        Duration::from_micros(bytes as u64 * bits * 1_000_000 / u64::from(self.baud.max(1)))
    }
}
