//! What a search asks in order to find a type of device.

use super::Protocol;
use crate::protocol::ft3::CrcOrder;
use crate::protocol::modbus::Framing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SearchQuestion {
    /// Among all devices' questions at one speed and address, those of a lower rank are asked first.
    pub rank: u16,
    /// That of the serial dialect whose speeds, formats and addresses are tried.
    pub protocol: Protocol,
    pub kind: ProbeKind,
    /// The address that all such devices answer, if there is one.
    pub everyone: Option<u16>,
    /// Whether devices of other makes answer it too, so that it is worth asking at speeds which this device lacks.
    pub finds_other_makes: bool,
    /// How many of the dialect's line formats a quick search tries.
    pub likely_formats: usize,
}

impl SearchQuestion {
    pub const fn new(rank: u16, protocol: Protocol, kind: ProbeKind) -> Self {
        Self { rank, protocol, kind, everyone: None, finds_other_makes: false, likely_formats: 1 }
    }

    pub const fn in_formats(self, likely_formats: usize) -> Self {
        Self { likely_formats, ..self }
    }

    pub const fn answered_by_all_at(self, address: u16) -> Self {
        Self { everyone: Some(address), ..self }
    }
}

/// A short, harmless read that tells whether anything is at an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProbeKind {
    /// Two registers from this one. Each device is asked for its own, as it may not answer for others.
    Modbus(Framing, u16),
    Ft3(CrcOrder),
    /// With a link address of this many bytes.
    Iec101(usize),
    Elpbus,
}

impl ProbeKind {
    /// The first of these is what a device of unknown make is listed under.
    pub fn protocols(self) -> &'static [Protocol] {
        match self {
            Self::Modbus(Framing::Rtu, _) => &[Protocol::Rtu, Protocol::Elpmbr],
            Self::Modbus(Framing::Ascii, _) => &[Protocol::Ascii],
            Self::Modbus(Framing::Ppp, _) => &[Protocol::Ppp],
            Self::Ft3(_) => &[Protocol::Ft3],
            Self::Iec101(_) => &[Protocol::Iec101],
            Self::Elpbus => &[Protocol::Elpbus],
        }
    }
}
