//! FT1.2 frames.

use super::{number, sum};
use crate::protocol::Cut;

const FIXED: u8 = 0x10;
const VARIABLE: u8 = 0x68;
const END: u8 = 0x16;
/// A whole frame: "acknowledged" after a send, "no data" after a poll.
pub const SINGLE: u8 = 0xE5;

/// Bits of the control byte. The last two have the places of the two before, in frames from a device.
pub const FROM_MASTER: u8 = 0x40;
pub const FCB: u8 = 0x20;
pub const FCV: u8 = 0x10;
pub const ACD: u8 = 0x20;
pub const DFC: u8 = 0x10;

/// Functions of a master.
pub const RESET_LINK: u8 = 0;
pub const SEND: u8 = 3;
pub const ASK_STATUS: u8 = 9;
pub const POLL_URGENT: u8 = 10;
pub const POLL: u8 = 11;

/// Functions of a device.
pub const ACK: u8 = 0;
pub const NACK: u8 = 1;
pub const DATA: u8 = 8;
pub const NO_DATA: u8 = 9;
pub const STATUS: u8 = 11;
pub const BROKEN: u8 = 14;
pub const NOT_PROVIDED: u8 = 15;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    Single,
    /// With no ASDU it is a frame of fixed length.
    Addressed {
        control: u8,
        address: u16,
        asdu: Vec<u8>,
    },
}

impl Frame {
    pub fn encode(&self, address_size: usize) -> Vec<u8> {
        let Self::Addressed { control, address, asdu } = self else { return vec![SINGLE] };
        let body = [&[*control][..], &address.to_le_bytes()[..address_size], asdu].concat();
        let head = if asdu.is_empty() {
            vec![FIXED]
        } else {
            vec![VARIABLE, body.len() as u8, body.len() as u8, VARIABLE]
        };
        [&head[..], &body, &[sum(&body), END]].concat()
    }

    pub fn cut(bytes: &[u8], address_size: usize) -> Cut<Self> {
        let (head, length) = match *bytes {
            [SINGLE, ..] => return Cut::Whole(1, Self::Single),
            [FIXED, ..] => (1, 1 + address_size),
            [VARIABLE, length, again, VARIABLE, ..]
                if length == again && usize::from(length) > address_size =>
            {
                (4, length.into())
            }
            [] | [VARIABLE] | [VARIABLE, _] => return Cut::Partial,
            [VARIABLE, length, again] if length == again => return Cut::Partial,
            _ => return Cut::Foreign,
        };
        match bytes.get(head..head + length + 2).map(|rest| rest.split_at(length)) {
            None => Cut::Partial,
            Some((body, tail)) if tail == [sum(body), END] => {
                let (address, asdu) = body[1..].split_at(address_size);
                Cut::Whole(
                    head + length + 2,
                    Self::Addressed {
                        control: body[0],
                        address: number(address) as u16,
                        asdu: asdu.to_vec(),
                    },
                )
            }
            Some(_) => Cut::Corrupt,
        }
    }
}
