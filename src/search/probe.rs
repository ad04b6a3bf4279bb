//! The short, harmless questions that tell whether anything is at an address.

use crate::device::Protocol;
use crate::link::Question;
use crate::protocol::iec101::frame as ft12;
use crate::protocol::modbus::{self, Exception, Framing, Reply};
use crate::protocol::{Cut, Direction, elpbus, ft3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Two registers from this one. Each device is asked for its own, as it may not answer for others.
    Modbus(Framing, u16),
    Ft3,
    /// With a link address of this many bytes.
    Iec101(usize),
    Elpbus,
}

impl Kind {
    /// The first of these is what a device of unknown make is listed under.
    pub fn protocols(self) -> &'static [Protocol] {
        match self {
            Self::Modbus(Framing::Rtu, _) => &[Protocol::Rtu, Protocol::Elpmbr],
            Self::Modbus(Framing::Ascii, _) => &[Protocol::Ascii],
            Self::Modbus(Framing::Ppp, _) => &[Protocol::Ppp],
            Self::Ft3 => &[Protocol::Ft3],
            Self::Iec101(_) => &[Protocol::Iec101],
            Self::Elpbus => &[Protocol::Elpbus],
        }
    }
}

/// Its reply is the address of whoever answered.
pub struct Probe {
    kind: Kind,
    address: u16,
    wire: Vec<u8>,
}

fn read(start: u16) -> modbus::Request {
    modbus::Request::ReadHolding { start, count: 2 }
}

impl Probe {
    pub fn new(kind: Kind, address: u16) -> Self {
        let wire = match kind {
            Kind::Modbus(framing, start) => {
                framing.encode(&modbus::Frame { address: address as u8, pdu: read(start).encode() })
            }
            Kind::Ft3 => ft3::Request::new(address, ft3::READ_ADDRESS, &[]).encode(),
            Kind::Iec101(size) => ft12::Frame::Addressed {
                control: ft12::FROM_MASTER | ft12::ASK_STATUS,
                address,
                asdu: Vec::new(),
            }
            .encode(size),
            Kind::Elpbus => {
                elpbus::Frame { serial: address, command: elpbus::VERSION, data: Vec::new() }
                    .encode()
            }
        };
        Self { kind, address, wire }
    }
}

impl Question for Probe {
    type Reply = Option<u16>;

    fn request(&self) -> &[u8] {
        &self.wire
    }

    fn reply(&self, bytes: &[u8]) -> Cut<Option<u16>> {
        let asked = |from: u16, everyone: Option<u16>| {
            (from == self.address || everyone == Some(self.address)).then_some(Some(from))
        };
        match self.kind {
            Kind::Modbus(framing, start) => {
                framing.cut(bytes, Direction::Reply).and_then(|frame| {
                    match Reply::decode(&read(start), &frame.pdu)? {
                        // A gateway says so of an address behind which there is nothing.
                        Reply::Refused(Exception(10 | 11)) => Some(None),
                        _ => asked(frame.address.into(), Some(0)),
                    }
                })
            }
            Kind::Ft3 => ft3::cut(bytes).and_then(|frame| match frame {
                ft3::Frame::Reply(reply) => asked(reply.address, Some(ft3::BROADCAST)),
                ft3::Frame::Request(_) => None,
            }),
            Kind::Iec101(size) => ft12::Frame::cut(bytes, size).and_then(|frame| match frame {
                ft12::Frame::Addressed { control, address, .. }
                    if control & ft12::FROM_MASTER == 0 =>
                {
                    asked(address, None)
                }
                _ => None,
            }),
            Kind::Elpbus => elpbus::Frame::cut(bytes)
                .and_then(|frame| asked(frame.serial, None).filter(|_| !frame.data.is_empty())),
        }
    }

    fn longest_reply(&self) -> usize {
        match self.kind {
            Kind::Modbus(framing, _) => framing.longest(6),
            Kind::Ft3 => ft3::wire_length(0),
            Kind::Iec101(_) => 6,
            Kind::Elpbus => 24,
        }
    }

    fn changes_device(&self) -> bool {
        false
    }
}
