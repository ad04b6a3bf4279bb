//! FT3 frames: a start mark, then blocks of up to 14 bytes, each with its own CRC.

use super::Cut;
use crc::{Algorithm, Crc};

const START: [u8; 2] = [0x05, 0x64];
const BLOCK: usize = 14;
/// The length, control and address bytes that begin the first block.
const HEAD: usize = 4;
/// A shorter reply is padded to this with any bytes.
pub const LEAST_DATA: usize = BLOCK - HEAD;
pub const MOST_DATA: usize = 255 - HEAD;
/// Of a request that holds a password, this many bytes give nothing away: all up to the command.
pub const PUBLIC_LENGTH: usize = 7;
pub const BROADCAST: u16 = 0x00FF;

pub static CRC: Crc<u16> = Crc::<u16>::new(&Algorithm {
    width: 16,
    poly: 0x9EB3,
    init: 0,
    refin: false,
    refout: false,
    xorout: 0,
    check: 0xB21B,
    residue: 0,
});

/// The document's tables put the high byte of a CRC first, and its listing can be read either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CrcOrder {
    HighFirst,
    LowFirst,
}

impl CrcOrder {
    pub const ALL: [Self; 2] = [Self::HighFirst, Self::LowFirst];

    /// The two bytes that follow this block.
    pub fn checksum(self, block: &[u8]) -> [u8; 2] {
        match self {
            Self::HighFirst => CRC.checksum(block).to_be_bytes(),
            Self::LowFirst => CRC.checksum(block).to_le_bytes(),
        }
    }

    /// Whether a block ends with its own CRC.
    pub fn checks(self, block: &[u8]) -> bool {
        block.split_last_chunk().is_some_and(|(body, sum)| self.checksum(body) == *sum)
    }
}

macro_rules! commands {
    ($($name:ident $code:literal $en:literal $ru:literal,)*) => {
        $(pub const $name: u8 = $code;)*
        pub static COMMANDS: crate::model::Names = &[$(($code, crate::model::t($en, $ru))),*];
    };
}

commands! {
    PREPARE 0x01 "prepare to write" "подготовка к записи",
    SET_ADDRESS 0x02 "change the address" "изменение адреса",
    READ_ADDRESS 0x03 "read the address" "чтение адреса",
    SET_PASSWORD 0x04 "change a password" "запись паролей",
    CONTROL 0x05 "remote control" "телеуправление",
    UNLOCK 0x06 "allow writing" "разрешить запись уставок",
    READ_DATA 0x07 "read data" "получить данные",
    READ_TYPE 0x08 "read the identity" "получить типизацию",
    WRITE_SETPOINT 0x12 "write a setpoint" "запись уставки",
    RESET_ENERGY 0x13 "reset the energy" "сброс счётчиков энергии",
    RESET_PULSES 0x14 "reset the pulse counts" "сброс счётчиков импульсов",
    SET_SPEED 0x15 "change the speed" "установка скорости",
    FREEZE 0x16 "freeze the data" "фиксировать данные",
    SET_TIME 0x17 "set the clock" "установить время",
    READ_TIME 0x18 "read a time" "прочитать время",
    WRITE_SEASONS 0x19 "write the seasons" "установить смену сезонов",
    READ_SEASONS 0x1A "read the seasons" "прочитать смену сезонов",
    SYNCHRONISE 0x1B "synchronise the clocks" "синхронизация времени",
    READ_SETPOINT 0x1C "read a setpoint or an output's logic" "чтение уставки или логики ТУ",
    CLEAR_JOURNAL 0x1D "clear a journal" "очистка журнала",
    READ_JOURNAL_INFO 0x1E "read a journal's state" "получить конфигурацию журнала",
    READ_JOURNAL 0x1F "read journal records" "получить данные журнала",
    WRITE_CONFIG 0x2B "write the configuration" "записать конфигурацию",
    READ_CONFIG 0x2C "read the configuration" "прочитать конфигурацию",
    WRITE_LOGIC 0x2E "write an output's logic" "запись конфигурации ТУ",
    READ_PRECISE 0x2F "read precise data" "получить точные данные",
    WRITE_PROFILE 0x30 "write the profile's set-up" "запись конфигурации профиля",
    READ_PROFILE 0x31 "read the profile's set-up" "чтение конфигурации профиля",
    START_PROFILE 0x32 "start the profile" "запуск журнала профилей",
    STOP_PROFILE 0x33 "stop the profile" "останов журнала профилей",
}

/// The fixed parameters without which [`PREPARE`] and [`CONTROL`] are not obeyed.
pub const PREPARE_KEY: u8 = 0xA5;
pub const CONTROL_KEY: [u8; 2] = [0x9C, 0x39];

/// The length of each structure that [`READ_DATA`] gives, by its bit in the mask.
pub const DATA_LENGTHS: [usize; 19] =
    [8, 8, 8, 8, 8, 8, 24, 10, 44, 2, 5, 2, 2, 6, 4, 10, 10, 4, 4];
/// Likewise for [`READ_PRECISE`].
const PRECISE_LENGTHS: [usize; 4] = [36, 9, 6, 9];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub address: u16,
    pub command: u8,
    pub parameters: [u8; 9],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub address: u16,
    pub data: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    Request(Request),
    Reply(Reply),
}

fn wrap(length: u8, address: u16, data: &[u8], order: CrcOrder) -> Vec<u8> {
    let body = [&[length, 0][..], &address.to_le_bytes(), data].concat();
    let blocks =
        body.chunks(BLOCK).flat_map(|block| block.iter().copied().chain(order.checksum(block)));
    START.into_iter().chain(blocks).collect()
}

/// The bytes on the wire of a frame with this much data.
pub fn wire_length(data: usize) -> usize {
    let body = HEAD + data.max(LEAST_DATA);
    START.len() + body + 2 * body.div_ceil(BLOCK)
}

impl Request {
    /// Parameters that are not given are zero.
    pub fn new(address: u16, command: u8, given: &[u8]) -> Self {
        Self {
            address,
            command,
            parameters: std::array::from_fn(|n| given.get(n).copied().unwrap_or(0)),
        }
    }

    #[cfg(test)]
    pub fn encode(&self) -> Vec<u8> {
        self.encode_as(CrcOrder::HighFirst)
    }

    pub fn encode_as(&self, order: CrcOrder) -> Vec<u8> {
        wrap(0, self.address, &[&[self.command][..], &self.parameters].concat(), order)
    }

    /// As it is taken by a device that reads only two bytes of the mask of [`READ_DATA`].
    pub fn with_short_mask(mut self) -> Self {
        if self.command == READ_DATA {
            self.parameters[2] = 0;
        }
        self
    }

    /// The structures that a mask asks for, in the order in which they come: each as its bit and its length.
    pub fn structures(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let [low, middle, high, ..] = self.parameters;
        let (mask, lengths) = match self.command {
            READ_DATA => (u32::from_le_bytes([low, middle, high, 0]), &DATA_LENGTHS[..]),
            READ_PRECISE => (low.into(), &PRECISE_LENGTHS[..]),
            _ => (0, &[][..]),
        };
        lengths.iter().copied().enumerate().filter(move |(bit, _)| mask >> bit & 1 == 1)
    }

    /// How many bytes the reply means. That of [`READ_JOURNAL`] depends on the journal.
    pub fn reply_length(&self) -> usize {
        match self.command {
            READ_TYPE => 10,
            READ_TIME | READ_CONFIG => 9,
            READ_SEASONS => 6,
            READ_SETPOINT => 8,
            READ_JOURNAL_INFO => 15,
            READ_PROFILE => 12,
            _ => self.structures().map(|(_, length)| length).sum(),
        }
    }

    pub fn changes_device(&self) -> bool {
        match self.command {
            // Its last parameter clears the output latch and the errors.
            READ_DATA => self.parameters[8] != 0,
            READ_ADDRESS | READ_JOURNAL => false,
            _ => self.reply_length() == 0,
        }
    }

    pub fn has_password(&self) -> bool {
        matches!(self.command, SET_PASSWORD | UNLOCK | RESET_ENERGY | RESET_PULSES | CLEAR_JOURNAL)
    }
}

impl Reply {
    #[cfg(test)]
    pub fn encode(&self) -> Vec<u8> {
        self.encode_as(CrcOrder::HighFirst)
    }

    pub fn encode_as(&self, order: CrcOrder) -> Vec<u8> {
        let mut data = self.data.clone();
        data.resize(data.len().clamp(LEAST_DATA, MOST_DATA), 0);
        wrap((HEAD + data.len()) as u8, self.address, &data, order)
    }
}

/// For frames that are overheard or pasted, whose order of the CRC is not known.
pub fn cut(bytes: &[u8]) -> Cut<Frame> {
    match cut_as(bytes, CrcOrder::HighFirst) {
        Cut::Corrupt => cut_as(bytes, CrcOrder::LowFirst),
        cut => cut,
    }
}

pub fn cut_as(bytes: &[u8], order: CrcOrder) -> Cut<Frame> {
    if START.iter().zip(bytes).any(|(a, b)| a != b) {
        return Cut::Foreign;
    }
    let data = match bytes.get(2).map(|length| usize::from(*length)) {
        None => return Cut::Partial,
        Some(0) => LEAST_DATA,
        Some(length @ BLOCK..) => length - HEAD,
        Some(_) => return Cut::Foreign,
    };
    let length = wire_length(data);
    let mut body = Vec::new();
    for start in (START.len()..length).step_by(BLOCK + 2) {
        match bytes.get(start..length.min(start + BLOCK + 2)) {
            None => return Cut::Partial,
            Some(block) if !order.checks(block) => return Cut::Corrupt,
            Some(block) => body.extend(&block[..block.len() - 2]),
        }
    }
    let address = u16::from_le_bytes([body[2], body[3]]);
    Cut::Whole(
        length,
        match body[0] {
            0 => Frame::Request(Request::new(address, body[HEAD], &body[HEAD + 1..])),
            _ => Frame::Reply(Reply { address, data: body.split_off(HEAD) }),
        },
    )
}
