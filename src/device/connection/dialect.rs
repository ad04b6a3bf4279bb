//! The ways in which a type of device can be connected.

use super::{Connection, Protocol, dialect_id};
use crate::link::{Format, Line, Transport, TransportKind, UsbId};
use crate::model::{Text, number, t, text};
use std::ops::RangeInclusive;

/// One protocol over one transport, as one device speaks it.
pub struct Dialect {
    pub transport: TransportSpec,
    pub protocol: Protocol,
    pub addresses: RangeInclusive<u32>,
    pub default_address: u32,
    pub address_hint: Text,
}

/// A transport, with the settings that a device allows on it.
pub enum TransportSpec {
    Serial {
        bauds: &'static [u32],
        /// The first is the default.
        formats: &'static [Format],
    },
    Usb(UsbId),
}

impl Dialect {
    /// Names it in URLs.
    pub fn id(&self) -> &'static str {
        dialect_id(self.transport_kind(), self.protocol)
    }

    pub fn name(&self) -> Text {
        match self.transport {
            TransportSpec::Serial { .. } => self.protocol.name(),
            TransportSpec::Usb(_) => t("USB", "USB"),
        }
    }

    pub fn transport_kind(&self) -> TransportKind {
        match self.transport {
            TransportSpec::Serial { .. } => TransportKind::Serial,
            TransportSpec::Usb(_) => TransportKind::Usb,
        }
    }

    /// Empty for USB.
    pub fn bauds(&self) -> &'static [u32] {
        match self.transport {
            TransportSpec::Serial { bauds, .. } => bauds,
            TransportSpec::Usb(_) => &[],
        }
    }

    /// The first is the default. Empty for USB.
    pub fn formats(&self) -> &'static [Format] {
        match self.transport {
            TransportSpec::Serial { formats, .. } => formats,
            TransportSpec::Usb(_) => &[],
        }
    }

    pub fn usb_id(&self) -> Option<UsbId> {
        match self.transport {
            TransportSpec::Serial { .. } => None,
            TransportSpec::Usb(id) => Some(id),
        }
    }

    pub fn parse_address(&self, typed: &str) -> Result<u32, Text> {
        let least = self.addresses.start();
        let most = self.addresses.end();
        number::parse_whole(typed).filter(|address| self.addresses.contains(address)).ok_or(text!(
            "The address must be a whole number from {least} to {most}.",
            "Адрес должен быть целым числом от {least} до {most}."
        ))
    }

    pub fn defaults(&self) -> Connection {
        let transport = match self.transport {
            TransportSpec::Serial { formats, .. } => {
                Transport::Serial(Line { format: formats[0], ..Line::USUAL })
            }
            TransportSpec::Usb(_) => Transport::Usb,
        };
        Connection {
            transport,
            protocol: self.protocol,
            address: self.default_address,
            timeout_ms: 700,
            extras: Default::default(),
            dial: None,
        }
    }
}
