//! Requests: what a master sends.

use super::*;
use std::ops::Range;

/// Register contents are bytes in wire order, two to a register.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    ReadCoils {
        start: u16,
        count: u16,
    },
    ReadInputs {
        start: u16,
        count: u16,
    },
    ReadHolding {
        start: u16,
        count: u16,
    },
    ReadInputRegisters {
        start: u16,
        count: u16,
    },
    WriteCoil {
        coil: u16,
        on: bool,
    },
    WriteRegister {
        register: u16,
        value: u16,
    },
    WriteCoils {
        start: u16,
        states: Vec<bool>,
    },
    WriteRegisters {
        start: u16,
        data: Vec<u8>,
    },
    ReadFile {
        file: u16,
        record: u16,
        count: u16,
    },
    /// Function 14: erase one kind of stored data.
    Reset {
        password: u16,
        what: u8,
    },
    /// Function 72: write, then read, under a request number that the reply repeats. Either half may be empty.
    WriteRead {
        read_start: u16,
        read_count: u16,
        write_start: u16,
        data: Vec<u8>,
        number: u16,
    },
}

const RESET_KEY: u16 = 0xAACC;

impl Request {
    pub fn encode(&self) -> Vec<u8> {
        let counted = |head: Vec<u8>, data: &[u8]| [&head, &[data.len() as u8][..], data].concat();
        match self {
            Self::ReadCoils { start, count } => with_words(READ_COILS, &[*start, *count]),
            Self::ReadInputs { start, count } => with_words(READ_INPUTS, &[*start, *count]),
            Self::ReadHolding { start, count } => with_words(READ_HOLDING, &[*start, *count]),
            Self::ReadInputRegisters { start, count } => {
                with_words(READ_INPUT_REGISTERS, &[*start, *count])
            }
            Self::WriteCoil { coil, on } => {
                with_words(WRITE_COIL, &[*coil, if *on { 0xFF00 } else { 0 }])
            }
            Self::WriteRegister { register, value } => {
                with_words(WRITE_REGISTER, &[*register, *value])
            }
            Self::WriteCoils { start, states } => {
                counted(with_words(WRITE_COILS, &[*start, states.len() as u16]), &pack_bits(states))
            }
            Self::WriteRegisters { start, data } => {
                counted(with_words(WRITE_REGISTERS, &[*start, data.len() as u16 / 2]), data)
            }
            Self::ReadFile { file, record, count } => with_words(
                READ_FILE,
                &[u16::from_be_bytes([7, FILE_REFERENCE]), *file, *record, *count],
            ),
            Self::Reset { password, what } => {
                with_words(RESET, &[RESET_KEY, *password, u16::from_be_bytes([*what, 0xFF])])
            }
            Self::WriteRead { read_start, read_count, write_start, data, number } => {
                let bytes = data.len() as u16;
                let head = with_words(
                    WRITE_READ,
                    &[*read_start, *read_count, *write_start, bytes / 2, bytes, *number],
                );
                [&head[..], data].concat()
            }
        }
    }

    /// Takes only what [`Request::encode`] could have made, so every count agrees with its data.
    pub fn decode(pdu: &[u8]) -> Option<Self> {
        let start = word(pdu, 1)?;
        let count = word(pdu, 3)?;
        let even = |data: &[u8]| data.len().is_multiple_of(2).then(|| data.to_vec());
        let request = match pdu[0] {
            READ_COILS => Self::ReadCoils { start, count },
            READ_INPUTS => Self::ReadInputs { start, count },
            READ_HOLDING => Self::ReadHolding { start, count },
            READ_INPUT_REGISTERS => Self::ReadInputRegisters { start, count },
            WRITE_COIL => Self::WriteCoil { coil: start, on: count != 0 },
            WRITE_REGISTER => Self::WriteRegister { register: start, value: count },
            WRITE_COILS => {
                Self::WriteCoils { start, states: unpack_bits(pdu.get(6..)?, count.into()) }
            }
            WRITE_REGISTERS => Self::WriteRegisters { start, data: even(pdu.get(6..)?)? },
            READ_FILE => {
                Self::ReadFile { file: word(pdu, 3)?, record: word(pdu, 5)?, count: word(pdu, 7)? }
            }
            RESET => Self::Reset { password: count, what: *pdu.get(5)? },
            WRITE_READ => Self::WriteRead {
                read_start: start,
                read_count: count,
                write_start: word(pdu, 5)?,
                number: word(pdu, 11)?,
                data: even(&pdu[13..])?,
            },
            _ => return None,
        };
        (request.encode() == pdu).then_some(request)
    }

    /// Whether it changes the device. Writing the `scratch` registers only selects what to read next.
    pub fn changes_device(&self, scratch: &Range<u16>) -> bool {
        match self {
            Self::WriteRegisters { start, data }
            | Self::WriteRead { write_start: start, data, .. } => {
                let end = usize::from(*start) + data.len() / 2;
                !data.is_empty() && (*start < scratch.start || end > scratch.end.into())
            }
            Self::WriteCoil { .. }
            | Self::WriteRegister { .. }
            | Self::WriteCoils { .. }
            | Self::Reset { .. } => true,
            Self::ReadCoils { .. }
            | Self::ReadInputs { .. }
            | Self::ReadHolding { .. }
            | Self::ReadInputRegisters { .. }
            | Self::ReadFile { .. } => false,
        }
    }

    /// The same read for this many registers, or bytes of bits. Anything else has no count to change.
    pub fn with_count(&self, count: u16) -> Option<Self> {
        match *self {
            Self::ReadCoils { start, .. } => Some(Self::ReadCoils { start, count: 8 * count }),
            Self::ReadInputs { start, .. } => Some(Self::ReadInputs { start, count: 8 * count }),
            Self::ReadHolding { start, .. } => Some(Self::ReadHolding { start, count }),
            Self::ReadInputRegisters { start, .. } => {
                Some(Self::ReadInputRegisters { start, count })
            }
            _ => None,
        }
    }

    /// How a successful reply must begin, and how many bytes of data follow that.
    pub fn expected(&self) -> (Vec<u8>, usize) {
        let pdu = self.encode();
        match *self {
            Self::ReadCoils { count, .. } | Self::ReadInputs { count, .. } => {
                (vec![pdu[0], count.div_ceil(8) as u8], count.div_ceil(8).into())
            }
            Self::ReadHolding { count, .. } | Self::ReadInputRegisters { count, .. } => {
                (vec![pdu[0], count.wrapping_mul(2) as u8], usize::from(count) * 2)
            }
            Self::WriteCoil { .. } | Self::WriteRegister { .. } | Self::Reset { .. } => (pdu, 0),
            Self::WriteCoils { .. } | Self::WriteRegisters { .. } => (pdu[..5].to_vec(), 0),
            // The inner length and the reference type count as data: devices may differ in the former.
            Self::ReadFile { count, .. } => {
                let bytes = usize::from(count) * 2 + 2;
                (vec![READ_FILE, bytes as u8], bytes)
            }
            Self::WriteRead { read_count, number, .. } => (
                with_words(WRITE_READ, &[read_count.wrapping_mul(2), number]),
                usize::from(read_count) * 2,
            ),
        }
    }

    /// The lengths that a request starting so may have. `None` while that is not yet known.
    pub(super) fn lengths(pdu: &[u8]) -> Option<Vec<usize>> {
        Some(match *pdu.first()? {
            READ_COILS..=WRITE_REGISTER => vec![5],
            RESET => vec![7],
            WRITE_COILS | WRITE_REGISTERS => vec![6 + usize::from(*pdu.get(5)?)],
            READ_FILE => vec![2 + usize::from(*pdu.get(1)?)],
            WRITE_READ => vec![13 + usize::from(word(pdu, 9)?)],
            _ => Vec::new(),
        })
    }
}
