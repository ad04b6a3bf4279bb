//! How a device is spoken to: the choices of the connection form.

mod dialect;
mod protocol;
mod stored;
mod variant;

pub use dialect::{Dialect, TransportSpec};
pub use protocol::{COMMON, Extra, HIGH_WORD_FIRST, MASK_SIZE, PAUSE, Protocol};

use crate::link::modem::{CALL_TIMEOUT, Dial};
use crate::link::{ExchangeSettings, Format, Link, Transport, TransportKind, modbus};
use crate::model::{Names, Text, Value, text};
use crate::protocol::explain::Wire;
use crate::protocol::iec101::Sizes;
use crate::protocol::modbus::Framing;
use protocol::IEC_EXTRAS;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Duration;
use stored::StoredConnection;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredConnection", into = "StoredConnection")]
pub struct Connection {
    pub transport: Transport,
    pub protocol: Protocol,
    pub address: u32,
    /// How long a reply is waited for.
    pub timeout_ms: u32,
    /// Those of [`Protocol::extras`] and [`PAUSE`] that differ from their defaults.
    pub extras: BTreeMap<String, u32>,
    /// Whom to call, if the port has a modem on it.
    pub dial: Option<Dial>,
}

/// URLs and messages name a way of connecting by its protocol, unless it is USB.
fn dialect_id(transport: TransportKind, protocol: Protocol) -> &'static str {
    match transport {
        TransportKind::Serial => protocol.id(),
        TransportKind::Usb => "usb",
    }
}

/// Lets a connection follow a new address.
pub fn follow_address(connection: &mut Connection, address: &Value) {
    connection.address = address.code().map_or(connection.address, |address| address as u32);
}

/// Lets a connection follow a new speed, whose name is its number.
pub fn follow_speed(connection: &mut Connection, speed: &Value) {
    let name = speed.show(&Default::default(), Default::default());
    if let Ok(baud) = name.en().parse() {
        connection.set_baud(baud);
    }
}

/// The code of a speed among a device's, which are named by their numbers.
pub fn speed_code(speeds: Names, baud: u32) -> Option<i64> {
    speeds.iter().find(|(_, name)| name.en() == baud.to_string()).map(|(code, _)| *code)
}

impl Connection {
    /// The [`Dialect::id`] of its dialect.
    pub fn dialect_id(&self) -> &'static str {
        dialect_id(self.transport.kind(), self.protocol)
    }

    /// Over USB there is no speed, and nothing changes.
    pub fn set_baud(&mut self, baud: u32) {
        if let Transport::Serial(line) = &mut self.transport {
            line.baud = baud;
        }
    }

    /// Over USB there is no line format, and nothing changes.
    pub fn set_format(&mut self, format: Format) {
        if let Transport::Serial(line) = &mut self.transport {
            line.format = format;
        }
    }

    pub fn extra(&self, id: &str) -> u32 {
        let Some(extra) =
            self.protocol.extras().iter().chain([&PAUSE]).find(|extra| extra.id == id)
        else {
            return 0;
        };
        self.extras
            .get(id)
            .copied()
            .filter(|value| extra.range.contains(value))
            .unwrap_or(extra.default)
    }

    pub fn sizes(&self) -> Sizes {
        let [link, common, cause, object] =
            [0, 1, 2, 3].map(|place| self.extra(IEC_EXTRAS[place].id) as usize);
        Sizes { link, common, cause, object }
    }

    /// Only IEC 101 has sizes.
    pub fn with_sizes(mut self, Sizes { link, common, cause, object }: Sizes) -> Self {
        for (extra, size) in IEC_EXTRAS.iter().zip([link, common, cause, object]) {
            self = self.with_extra(extra.id, size as u32);
        }
        self
    }

    /// For the protocols that are Modbus.
    pub fn framing(&self) -> Framing {
        match self.protocol {
            Protocol::Ascii => Framing::Ascii,
            Protocol::Ppp => Framing::Ppp,
            _ => Framing::Rtu,
        }
    }

    pub fn wire(&self) -> Wire {
        match self.protocol {
            Protocol::Ft3 => Wire::Ft3,
            Protocol::Iec101 => Wire::Iec101(self.sizes()),
            Protocol::Elpbus => Wire::Elpbus,
            _ => Wire::Modbus(self.framing()),
        }
    }

    /// Whether two flipped bits can cancel: the check is a sum of bytes. Parity is not counted on, as a converter
    /// makes it anew.
    pub fn has_weak_sum(&self) -> bool {
        matches!(self.protocol, Protocol::Ascii | Protocol::Iec101 | Protocol::Elpbus)
    }

    pub fn describe(&self) -> Text {
        let address = self.address;
        let Transport::Serial(line) = self.transport else {
            return text!("address {address}", "адрес {address}");
        };
        let baud = line.baud;
        let format = line.format.name();
        let direct = text!(
            "{} · address {address} · {baud} {format}",
            "{} · адрес {address} · {baud} {format}",
            self.protocol.name()
        );
        match self.dial.as_ref().map(Dial::number) {
            Some(number) => text!("{} · dials {number}", "{} · дозвон на {number}", direct),
            None => direct,
        }
    }

    pub fn modbus_master(&self, link: Link, silence: Duration) -> modbus::Master {
        modbus::Master::new(
            link,
            self.exchange_settings(silence),
            self.framing(),
            self.address as u8,
        )
    }

    pub fn exchange_settings(&self, silence: Duration) -> ExchangeSettings {
        let least_timeout = if self.dial.is_some() { CALL_TIMEOUT } else { Duration::ZERO };
        ExchangeSettings {
            transport: self.transport,
            timeout: Duration::from_millis(self.timeout_ms.into()).max(least_timeout),
            silence: silence.max(Duration::from_millis(self.extra(PAUSE.id).into())),
            attempts: 3,
        }
    }
}
