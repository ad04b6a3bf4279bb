//! ELPBUS, a relay maker's own protocol. Requests and replies have one form, guarded by a plain 16-bit sum.

use super::Cut;
use crate::model::{Names, names};

const PREAMBLE: u8 = 0xAA;
/// The type of device. Only the common clock has 0 here, and no serial number.
const RELAY: u8 = 6;
const HEAD: usize = 6;
const MOST_DATA: u8 = 247;

pub const SPEED: u8 = 0;
pub const CURRENT: u8 = 1;
pub const READ_CONFIG: u8 = 2;
pub const WRITE_CONFIG: u8 = 3;
pub const SET_CLOCK: u8 = 4;
pub const RESET_TRIP: u8 = 5;
pub const LOG: u8 = 6;
pub const ACCOUNT: u8 = 7;
pub const RESET_ACCOUNT: u8 = 8;
pub const VERSION: u8 = 15;
/// Four summaries for dispatch systems, each adding to the one before.
pub const BRIEF: u8 = 100;
pub const WITH_FLAGS: u8 = 101;
pub const WITH_VALUES: u8 = 102;
pub const WITH_TOTALS: u8 = 103;
pub const COMMON_CLOCK: u8 = 165;

/// How many bytes of data the reply to a command has.
pub fn reply_length(command: u8) -> u8 {
    match command {
        SPEED | WRITE_CONFIG | BRIEF => 1,
        CURRENT => 53,
        READ_CONFIG => 78,
        LOG => 241,
        ACCOUNT | RESET_ACCOUNT => 19,
        VERSION => 16,
        WITH_FLAGS => 3,
        WITH_VALUES => 18,
        WITH_TOTALS => 29,
        _ => 0,
    }
}

pub static COMMANDS: Names = names![
    0 "search, or change the speed" "поиск или изменение скорости", 1 "current data" "текущие данные",
    2 "read the configuration" "считывание конфигурации", 3 "write the configuration" "запись конфигурации",
    4 "set the clock" "установка даты и времени", 5 "reset the protection" "сброс защиты", 6 "read the log" "считывание протокола",
    7 "read the account" "считывание учётной записи", 8 "clear the account" "обнуление учётной записи", 15 "read the version" "считывание версии",
    100 "current data, 1 byte" "текущие данные, 1 байт", 101 "current data, 3 bytes" "текущие данные, 3 байта",
    102 "current data, 18 bytes" "текущие данные, 18 байт", 103 "current data, 29 bytes" "текущие данные, 29 байт",
    165 "set every clock" "установка времени для всех",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub serial: u16,
    pub command: u8,
    pub data: Vec<u8>,
}

pub fn sum(bytes: &[u8]) -> [u8; 2] {
    bytes.iter().fold(0u16, |sum, byte| sum.wrapping_add((*byte).into())).to_be_bytes()
}

impl Frame {
    pub fn encode(&self) -> Vec<u8> {
        let [high, low] = self.serial.to_be_bytes();
        let kind = if self.command == COMMON_CLOCK { 0 } else { RELAY };
        let body =
            [&[PREAMBLE, kind, high, low, self.command, self.data.len() as u8][..], &self.data]
                .concat();
        [&body[..], &sum(&body)].concat()
    }

    pub fn cut(bytes: &[u8]) -> Cut<Self> {
        match *bytes {
            [PREAMBLE, kind, high, low, command, length @ ..=MOST_DATA, ..]
                if kind == if command == COMMON_CLOCK { 0 } else { RELAY } =>
            {
                let end = HEAD + usize::from(length);
                match bytes.get(end..end + 2) {
                    None => Cut::Partial,
                    Some(found) if found != sum(&bytes[..end]) => Cut::Corrupt,
                    Some(_) => Cut::Whole(
                        end + 2,
                        Self {
                            serial: u16::from_be_bytes([high, low]),
                            command,
                            data: bytes[HEAD..end].to_vec(),
                        },
                    ),
                }
            }
            [] | [PREAMBLE] | [PREAMBLE, 0 | RELAY, ..] if bytes.len() < HEAD => Cut::Partial,
            _ => Cut::Foreign,
        }
    }

    /// For a request: how its reply begins, and the reply's length on the wire.
    pub fn expected(&self) -> (Vec<u8>, usize) {
        let length = reply_length(self.command);
        let subcommand = self.data.first().filter(|_| matches!(self.command, CURRENT | LOG));
        (
            self.encode()[..HEAD - 1].iter().chain([&length]).chain(subcommand).copied().collect(),
            HEAD + usize::from(length) + 2,
        )
    }

    /// For a request. With any data, the search command sets the speed.
    pub fn changes_device(&self) -> bool {
        match self.command {
            SPEED => !self.data.is_empty(),
            command => !matches!(
                command,
                CURRENT | READ_CONFIG | LOG | ACCOUNT | VERSION | BRIEF..=WITH_TOTALS
            ),
        }
    }
}
