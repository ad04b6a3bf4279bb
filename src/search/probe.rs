//! The short, harmless questions that tell whether anything is at an address.

pub use crate::device::ProbeKind;
use crate::link::{ExchangeSettings, Line, Peer, Question, Shape, Transport};
use crate::protocol::iec101::frame as ft12;
use crate::protocol::modbus::{self, Exception, Reply};
use crate::protocol::{Cut, Direction, elpbus, ft3};
use std::time::Duration;

/// Its reply is the address of whoever answered.
pub struct Probe {
    kind: ProbeKind,
    address: u16,
    wire: Vec<u8>,
}

/// One attempt, after the longest silence that any of the devices needs.
pub fn settings(line: Line, timeout: Duration) -> ExchangeSettings {
    ExchangeSettings {
        transport: Transport::Serial(line),
        timeout,
        silence: line.time(14).max(Duration::from_millis(8)),
        attempts: 1,
    }
}

fn read(start: u16) -> modbus::Request {
    modbus::Request::ReadHolding { start, count: 2 }
}

impl Probe {
    pub fn new(kind: ProbeKind, address: u16) -> Self {
        let wire = match kind {
            ProbeKind::Modbus(framing, start) => {
                framing.encode(&modbus::Frame { address: address as u8, pdu: read(start).encode() })
            }
            ProbeKind::Ft3(order) => {
                ft3::Request::new(address, ft3::READ_ADDRESS, &[]).encode_as(order)
            }
            ProbeKind::Iec101(size) => ft12::Frame::Addressed {
                control: ft12::FROM_MASTER | ft12::ASK_STATUS,
                address,
                asdu: Vec::new(),
            }
            .encode(size),
            ProbeKind::Elpbus => {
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
            ProbeKind::Modbus(framing, start) => {
                framing.cut(bytes, Direction::Reply).and_then(|frame| {
                    match Reply::decode(&read(start), &frame.pdu)? {
                        // A gateway says so of an address behind which there is nothing.
                        Reply::Refused(
                            Exception::GATEWAY_HAS_NO_PATH | Exception::GATEWAY_GOT_NO_REPLY,
                        ) => Some(None),
                        _ => asked(frame.address.into(), Some(0)),
                    }
                })
            }
            ProbeKind::Ft3(order) => ft3::cut_as(bytes, order).and_then(|frame| match frame {
                ft3::Frame::Reply(reply) => asked(reply.address, Some(ft3::BROADCAST)),
                ft3::Frame::Request(_) => None,
            }),
            ProbeKind::Iec101(size) => {
                ft12::Frame::cut(bytes, size).and_then(|frame| match frame {
                    ft12::Frame::Addressed { control, address, .. }
                        if control & ft12::FROM_MASTER == 0 =>
                    {
                        asked(address, None)
                    }
                    _ => None,
                })
            }
            ProbeKind::Elpbus => elpbus::Frame::cut(bytes)
                .and_then(|frame| asked(frame.serial, None).filter(|_| !frame.data.is_empty())),
        }
    }

    fn longest_reply(&self) -> usize {
        match self.kind {
            ProbeKind::Modbus(framing, _) => framing.longest(6),
            ProbeKind::Ft3(_) => ft3::wire_length(0),
            ProbeKind::Iec101(_) => 6,
            ProbeKind::Elpbus => 24,
        }
    }

    fn shape(&self) -> Shape {
        match self.kind {
            ProbeKind::Modbus(_, start) => {
                Shape::new(Peer::Modbus(self.address as u8), read(start).expected().0)
            }
            ProbeKind::Ft3(_) => Shape::new(Peer::Ft3(self.address), vec![ft3::LEAST_DATA as u8]),
            ProbeKind::Iec101(_) => Shape::new(Peer::Iec101(self.address), vec![1]),
            // Its reply names its command, and the driver's own reading of the version says the same.
            ProbeKind::Elpbus => Shape { peer: Peer::Elpbus(self.address), forms: Vec::new() },
        }
    }

    /// Whatever answers is asked again by its own driver.
    fn relies_on_reply(&self) -> bool {
        false
    }

    fn is_probe(&self) -> bool {
        true
    }

    fn changes_device(&self) -> bool {
        false
    }
}
