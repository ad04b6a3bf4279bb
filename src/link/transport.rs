//! What carries a protocol's frames.

use super::Line;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Serial(Line),
    /// HID reports.
    Usb,
}

/// A transport without its settings: which sort of port it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TransportKind {
    Serial,
    Usb,
}

/// How a USB device names its make and type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UsbId {
    pub vendor: u16,
    pub product: u16,
}

impl Transport {
    pub fn kind(self) -> TransportKind {
        match self {
            Self::Serial(_) => TransportKind::Serial,
            Self::Usb => TransportKind::Usb,
        }
    }

    pub fn line(self) -> Option<Line> {
        match self {
            Self::Serial(line) => Some(line),
            Self::Usb => None,
        }
    }

    pub fn baud(self) -> Option<u32> {
        self.line().map(|line| line.baud)
    }

    /// How long `bytes` take on the wire. Over USB they take no time worth counting.
    pub fn time(self, bytes: usize) -> Duration {
        self.line().map_or(Duration::ZERO, |line| line.time(bytes))
    }

    /// As [`Line::modbus_silence`]. USB needs none.
    pub fn modbus_silence(self) -> Duration {
        self.line().map_or(Duration::ZERO, Line::modbus_silence)
    }
}
