//! The three envelopes around an address and a PDU. Frames are found by length and checksum, never by silence.

use super::{Reply, Request};
use crate::protocol::{Cut, Direction};
use crc::{CRC_16_MODBUS, Crc};

/// The longest frame before ASCII or PPP expansion: the limit for function 72.
const LONGEST: usize = 300;
const PPP_START: u8 = 0x7E;
const PPP_END: u8 = 0x7F;
const PPP_ESCAPE: u8 = 0x7D;

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Rtu,
    Ascii,
    Ppp,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub address: u8,
    pub pdu: Vec<u8>,
}

impl Framing {
    pub fn encode(self, frame: &Frame) -> Vec<u8> {
        let mut body = [&[frame.address][..], &frame.pdu].concat();
        body.extend(self.checksum(&body));
        match self {
            Self::Rtu => body,
            Self::Ascii => {
                format!(":{}\r\n", crate::protocol::hex(&body).replace(' ', "")).into_bytes()
            }
            Self::Ppp => {
                let mut wire = vec![PPP_START];
                for byte in body {
                    match byte {
                        ..0x20 | PPP_ESCAPE..=PPP_END => wire.extend([PPP_ESCAPE, byte ^ 0x20]),
                        _ => wire.push(byte),
                    }
                }
                wire.push(PPP_END);
                wire
            }
        }
    }

    /// The most bytes that a PDU of this length can take on the wire.
    pub fn longest(self, pdu: usize) -> usize {
        if self == Self::Rtu { pdu + 3 } else { 2 * pdu + 8 }
    }

    pub fn cut(self, bytes: &[u8], direction: Direction) -> Cut<Frame> {
        let body = match self {
            Self::Rtu => return cut_rtu(bytes, direction),
            Self::Ascii => unwrap_ascii(bytes),
            Self::Ppp => unwrap_ppp(bytes),
        };
        match body {
            Cut::Whole(length, body) => {
                self.checked(&body).map_or(Cut::Corrupt, |frame| Cut::Whole(length, frame))
            }
            other => other.and_then(|_| None),
        }
    }

    /// A request and its reply with the address of each, if both are sound and the one answers the other.
    pub fn exchange(self, request: &[u8], reply: &[u8]) -> Option<([u8; 2], Request, Reply)> {
        let (Cut::Whole(_, asked), Cut::Whole(_, said)) =
            (self.cut(request, Direction::Request), self.cut(reply, Direction::Reply))
        else {
            return None;
        };
        let request =
            Request::decode(&asked.pdu).filter(|_| [0, said.address].contains(&asked.address))?;
        let reply = Reply::decode(&request, &said.pdu)?;
        Some(([asked.address, said.address], request, reply))
    }

    pub fn checksum(self, body: &[u8]) -> Vec<u8> {
        match self {
            Self::Ascii => vec![body.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte))],
            Self::Rtu | Self::Ppp => CRC.checksum(body).to_le_bytes().to_vec(),
        }
    }

    fn checked(self, body: &[u8]) -> Option<Frame> {
        let (body, sum) =
            body.split_at(body.len().checked_sub(if self == Self::Ascii { 1 } else { 2 })?);
        (body.len() >= 2 && self.checksum(body) == sum)
            .then(|| Frame { address: body[0], pdu: body[1..].to_vec() })
    }
}

fn cut_rtu(bytes: &[u8], direction: Direction) -> Cut<Frame> {
    let pdu = bytes.get(1..).unwrap_or_default();
    let lengths = match direction {
        Direction::Request => Request::lengths(pdu),
        Direction::Reply => Reply::lengths(pdu),
    };
    let Some(lengths) = lengths else { return Cut::Partial };
    let mut found = Cut::Foreign;
    for length in lengths.into_iter().map(|pdu| pdu + 3).filter(|&length| length <= LONGEST) {
        match bytes.get(..length).map(|body| Framing::Rtu.checked(body)) {
            Some(Some(frame)) => return Cut::Whole(length, frame),
            Some(None) if found == Cut::Foreign => found = Cut::Corrupt,
            Some(None) => {}
            None => found = Cut::Partial,
        }
    }
    found
}

fn unwrap_ascii(bytes: &[u8]) -> Cut<Vec<u8>> {
    let Some(rest) = bytes.strip_prefix(b":") else {
        return if bytes.is_empty() { Cut::Partial } else { Cut::Foreign };
    };
    let digits: Vec<u8> =
        rest.iter().map_while(|&c| char::from(c).to_digit(16).map(|digit| digit as u8)).collect();
    match &rest[digits.len()..] {
        _ if digits.len() > 2 * LONGEST => Cut::Foreign,
        [] | [b'\r'] => Cut::Partial,
        [b'\r', b'\n', ..] if digits.len().is_multiple_of(2) => Cut::Whole(
            digits.len() + 3,
            digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect(),
        ),
        _ => Cut::Foreign,
    }
}

fn unwrap_ppp(bytes: &[u8]) -> Cut<Vec<u8>> {
    let mut body = Vec::new();
    let mut escaped = false;
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            _ if (at == 0) != (byte == PPP_START) || body.len() > LONGEST => return Cut::Foreign,
            PPP_START => {}
            PPP_END => return Cut::Whole(at + 1, body),
            PPP_ESCAPE if !escaped => escaped = true,
            _ => body.push(if std::mem::take(&mut escaped) { byte ^ 0x20 } else { byte }),
        }
    }
    Cut::Partial
}
