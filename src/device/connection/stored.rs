//! A connection as version 1 of the library and of recordings holds it.
//!
//! There USB stands among the protocols. It means Modbus RTU in HID reports, and has a line that nothing reads.

use super::{Connection, Protocol};
use crate::link::modem::Dial;
use crate::link::{Line, Transport};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredConnection {
    protocol: StoredProtocol,
    address: u32,
    line: Line,
    timeout_ms: u32,
    #[serde(default)]
    extras: BTreeMap<String, u32>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    phone: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    modem_setup: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredProtocol {
    Rtu,
    Ascii,
    Ppp,
    Usb,
    Ft3,
    Iec101,
    Elpbus,
    Elpmbr,
}

impl From<StoredConnection> for Connection {
    fn from(stored: StoredConnection) -> Self {
        let transport = match stored.protocol {
            StoredProtocol::Usb => Transport::Usb,
            _ => Transport::Serial(stored.line),
        };
        let protocol = match stored.protocol {
            StoredProtocol::Rtu | StoredProtocol::Usb => Protocol::Rtu,
            StoredProtocol::Ascii => Protocol::Ascii,
            StoredProtocol::Ppp => Protocol::Ppp,
            StoredProtocol::Ft3 => Protocol::Ft3,
            StoredProtocol::Iec101 => Protocol::Iec101,
            StoredProtocol::Elpbus => Protocol::Elpbus,
            StoredProtocol::Elpmbr => Protocol::Elpmbr,
        };
        let StoredConnection { address, timeout_ms, extras, phone, modem_setup, .. } = stored;
        // What the form would refuse is never sent to a modem.
        let dial = Dial::new(&phone, &modem_setup).or_else(|_| Dial::new(&phone, "")).ok();
        let dial = dial.filter(|_| transport != Transport::Usb);
        Self { transport, protocol, address, timeout_ms, extras, dial }
    }
}

impl From<Connection> for StoredConnection {
    fn from(connection: Connection) -> Self {
        let Connection { transport, protocol, address, timeout_ms, extras, dial } = connection;
        let protocol = match protocol {
            _ if transport == Transport::Usb => StoredProtocol::Usb,
            Protocol::Rtu => StoredProtocol::Rtu,
            Protocol::Ascii => StoredProtocol::Ascii,
            Protocol::Ppp => StoredProtocol::Ppp,
            Protocol::Ft3 => StoredProtocol::Ft3,
            Protocol::Iec101 => StoredProtocol::Iec101,
            Protocol::Elpbus => StoredProtocol::Elpbus,
            Protocol::Elpmbr => StoredProtocol::Elpmbr,
        };
        let line = transport.line().unwrap_or(Line::USUAL);
        let phone = dial.as_ref().map_or("", Dial::number).to_owned();
        let modem_setup = dial.as_ref().map_or("", Dial::setup).to_owned();
        Self { protocol, address, line, timeout_ms, extras, phone, modem_setup }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::Format;

    #[track_caller]
    fn read_and_written_back(json: &str) -> Connection {
        let connection = serde_json::from_str(json).unwrap();
        assert_eq!(serde_json::to_string(&connection).unwrap(), json);
        connection
    }

    #[test]
    fn usb_is_stored_as_a_protocol_with_a_line() {
        let json = r#"{"protocol":"usb","address":27,"line":{"baud":9600,"format":"8N1"},"timeout_ms":700,"extras":{}}"#;
        let connection = read_and_written_back(json);
        assert_eq!((connection.transport, connection.protocol), (Transport::Usb, Protocol::Rtu));
        let with_another_line = json.replace("9600", "19200");
        assert_eq!(serde_json::from_str::<Connection>(&with_another_line).unwrap(), connection);
    }

    #[test]
    fn a_number_is_stored_and_a_command_in_its_place_is_left_out() {
        let json = r#"{"protocol":"ascii","address":3,"line":{"baud":28800,"format":"7E1"},"timeout_ms":700,"extras":{},"phone":"+7900","modem_setup":"ATX3"}"#;
        let connection = read_and_written_back(json);
        assert_eq!(connection.dial, Dial::new("+7900", "X3").ok());
        assert_eq!(
            connection.transport.line(),
            Some(Line { baud: 28_800, format: Format::SevenE1 })
        );
        let dial = |json: String| serde_json::from_str::<Connection>(&json).unwrap().dial;
        assert_eq!(dial(json.replace("ATX3", "ATD1")), Dial::new("+7900", "").ok());
        assert_eq!(dial(json.replace("+7900", "1;Z")), None);
    }

    #[test]
    fn every_serial_protocol_is_stored_with_its_line() {
        for id in ["rtu", "ascii", "ppp", "ft3", "iec101", "elpbus", "elpmbr"] {
            let connection = read_and_written_back(&format!(
                r#"{{"protocol":"{id}","address":3,"line":{{"baud":4800,"format":"8E1"}},"timeout_ms":250,"extras":{{"common":2}}}}"#
            ));
            assert_eq!(connection.protocol.id(), id);
            assert_eq!(connection.transport.line(), Some(Line { baud: 4800, format: Format::E1 }));
        }
    }
}
