//! How a device is spoken to: the choices of the connection form.

use crate::link::{Format, Line, Link, Route, modbus};
use crate::model::{Names, Text, Value, number, t, text};
use crate::protocol::explain::Wire;
use crate::protocol::iec101::Sizes;
use crate::protocol::modbus::Framing;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Protocol {
    Rtu,
    Ascii,
    Ppp,
    Usb,
    Ft3,
    Iec101,
    Elpbus,
    Elpmbr,
}

/// A number that only some protocols need.
pub struct Extra {
    /// Names it in URLs.
    pub id: &'static str,
    pub name: Text,
    pub range: RangeInclusive<u32>,
    pub default: u32,
}

static ELPMBR_EXTRAS: [Extra; 1] = [Extra {
    id: "silence",
    name: t(
        "The relay's silence time, ms (0: as the vendor advises)",
        "Время тишины в блоке, мс (0 — как советует изготовитель)",
    ),
    range: 0..=200,
    default: 0,
}];

static IEC_EXTRAS: [Extra; 5] = [
    Extra {
        id: "link-size",
        name: t("Link address, bytes", "Адрес канала, байт"),
        range: 1..=2,
        default: 1,
    },
    Extra {
        id: "common-size",
        name: t("Common address, bytes", "Общий адрес, байт"),
        range: 1..=2,
        default: 1,
    },
    Extra {
        id: "cause-size", name: t("Cause, bytes", "Причина, байт"), range: 1..=2, default: 1
    },
    Extra {
        id: "object-size",
        name: t("Object address, bytes", "Адрес объекта, байт"),
        range: 2..=3,
        default: 2,
    },
    Extra {
        id: "common",
        name: t("Common address (0: as the link's)", "Общий адрес (0 — как у канала)"),
        range: 0..=65_534,
        default: 0,
    },
];

impl Protocol {
    /// Names the protocol in URLs.
    pub fn id(self) -> &'static str {
        match self {
            Self::Rtu => "rtu",
            Self::Ascii => "ascii",
            Self::Ppp => "ppp",
            Self::Usb => "usb",
            Self::Ft3 => "ft3",
            Self::Iec101 => "iec101",
            Self::Elpbus => "elpbus",
            Self::Elpmbr => "elpmbr",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::Rtu => t("Modbus RTU", "Modbus RTU"),
            Self::Ascii => t("Modbus ASCII", "Modbus ASCII"),
            Self::Ppp => t("PPP", "PPP"),
            Self::Usb => t("USB", "USB"),
            Self::Ft3 => t("FT3", "FT3"),
            Self::Elpbus => t("ELPBUS", "ELPBUS"),
            Self::Elpmbr => t("ELPMBR", "ELPMBR"),
            Self::Iec101 => t("IEC 101", "МЭК 101"),
        }
    }

    pub fn extras(self) -> &'static [Extra] {
        match self {
            Self::Iec101 => &IEC_EXTRAS,
            Self::Elpmbr => &ELPMBR_EXTRAS,
            _ => &[],
        }
    }
}

/// One protocol as one device speaks it.
pub struct Dialect {
    pub protocol: Protocol,
    pub addresses: RangeInclusive<u32>,
    pub default_address: u32,
    pub address_hint: Text,
    pub bauds: &'static [u32],
    /// The first is the default.
    pub formats: &'static [Format],
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Connection {
    pub protocol: Protocol,
    pub address: u32,
    pub line: Line,
    /// How long a reply is waited for.
    pub timeout_ms: u32,
    /// Those of [`Protocol::extras`] that differ from their defaults.
    #[serde(default)]
    pub extras: std::collections::BTreeMap<String, u32>,
}

impl Dialect {
    pub fn parse_address(&self, typed: &str) -> Result<u32, Text> {
        let least = self.addresses.start();
        let most = self.addresses.end();
        number::parse_whole(typed).filter(|address| self.addresses.contains(address)).ok_or(text!(
            "The address must be a whole number from {least} to {most}.",
            "Адрес должен быть целым числом от {least} до {most}."
        ))
    }

    pub fn defaults(&self) -> Connection {
        let line = Line { baud: 9600, format: self.formats[0] };
        Connection {
            protocol: self.protocol,
            address: self.default_address,
            line,
            timeout_ms: 700,
            extras: Default::default(),
        }
    }
}

/// Lets a connection follow a new address.
pub fn follow_address(connection: &mut Connection, address: &Value) {
    connection.address = address.code().map_or(connection.address, |address| address as u32);
}

/// Lets a connection follow a new speed, whose name is its number.
pub fn follow_speed(connection: &mut Connection, speed: &Value) {
    let name = speed.show(&Default::default(), Default::default());
    connection.line.baud = name.en().parse().unwrap_or(connection.line.baud);
}

/// The code of a speed among a device's, which are named by their numbers.
pub fn speed_code(speeds: Names, baud: u32) -> Option<i64> {
    speeds.iter().find(|(_, name)| name.en() == baud.to_string()).map(|(code, _)| *code)
}

impl Connection {
    pub fn extra(&self, id: &str) -> u32 {
        let Some(extra) = self.protocol.extras().iter().find(|extra| extra.id == id) else {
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
        if self.protocol == Protocol::Iec101 {
            let given =
                IEC_EXTRAS.iter().zip([link, common, cause, object].map(|size| size as u32));
            self.extras.extend(
                given
                    .filter(|(extra, size)| extra.default != *size)
                    .map(|(extra, size)| (extra.id.to_owned(), size)),
            );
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
        let baud = self.line.baud;
        let format = self.line.format.name();
        match self.protocol {
            Protocol::Usb => text!("address {address}", "адрес {address}"),
            other => text!(
                "{} · address {address} · {baud} {format}",
                "{} · адрес {address} · {baud} {format}",
                other.name()
            ),
        }
    }

    pub fn modbus_master(&self, link: Link, silence: Duration) -> modbus::Master {
        modbus::Master::new(link, self.route(silence), self.framing(), self.address as u8)
    }

    pub fn route(&self, silence: Duration) -> Route {
        Route {
            line: self.line,
            timeout: Duration::from_millis(self.timeout_ms.into()),
            silence,
            attempts: 3,
        }
    }
}
