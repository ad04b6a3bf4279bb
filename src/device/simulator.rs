//! A device on the far side of a port, for the demos and the tests.

use super::Connection;
use crate::link::{Clock, Event, Inbox, Line, Port, PortError, Transport};
use crate::model::Civil;
use crate::protocol::modbus::{Frame, Framing, Reply, Request};
use crate::protocol::{Cut, Direction};
use async_trait::async_trait;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

pub trait Simulator {
    /// The only line settings at which it understands anything.
    #[cfg_attr(
        target_arch = "wasm32",
        allow(dead_code, reason = "a demo has no line to get wrong")
    )]
    fn line(&self) -> Line;
    /// Takes bytes from the line, in any pieces, and returns what the device sends back.
    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8>;
}

/// The settings of the serial port of a device that answers on `connection`. Over USB they are the usual ones.
pub fn own_line(connection: &Connection) -> Line {
    connection.transport.line().unwrap_or(Line::USUAL)
}

/// Collects bytes until they make a request.
#[derive(Default)]
pub struct Receiver(Vec<u8>);

impl Receiver {
    pub fn take<T>(&mut self, bytes: &[u8], cut: impl Fn(&[u8]) -> Cut<T>) -> Option<T> {
        self.0.extend(bytes);
        let mut first_useful = self.0.len();
        for start in 0..self.0.len() {
            match cut(&self.0[start..]) {
                Cut::Whole(_, frame) => {
                    self.0.clear();
                    return Some(frame);
                }
                Cut::Partial => first_useful = first_useful.min(start),
                Cut::Corrupt | Cut::Foreign => {}
            }
        }
        self.0.drain(..first_useful);
        None
    }

    /// The next Modbus request and the address that it is for.
    pub fn modbus(&mut self, framing: Framing, bytes: &[u8]) -> Option<(u8, Request)> {
        let cut = |bytes: &[u8]| framing.cut(bytes, Direction::Request);
        self.take(bytes, |bytes| {
            cut(bytes).and_then(|frame| Some((frame.address, Request::decode(&frame.pdu)?)))
        })
    }
}

pub fn modbus_reply(framing: Framing, address: u8, request: &Request, reply: &Reply) -> Vec<u8> {
    framing.encode(&Frame { address, pdu: reply.encode(request) })
}

/// Repeatable noise from -1 to 1.
pub fn noise(seed: i64, channel: u64) -> f64 {
    let mut bits = (seed as u64).wrapping_add(channel << 40).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ bits >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (bits >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// The port of a demo: a simulator that answers in a few milliseconds.
pub struct DemoPort {
    simulator: RefCell<Box<dyn Simulator>>,
    clock: Rc<dyn Clock>,
    inbox: RefCell<Option<Inbox>>,
}

impl DemoPort {
    pub fn new(simulator: Box<dyn Simulator>, clock: Rc<dyn Clock>) -> Self {
        Self { simulator: RefCell::new(simulator), clock, inbox: RefCell::default() }
    }
}

#[async_trait(?Send)]
impl Port for DemoPort {
    async fn open(&self, _: Transport, inbox: Inbox) -> Result<(), PortError> {
        self.inbox.replace(Some(inbox));
        Ok(())
    }

    async fn write(&self, bytes: &[u8]) -> Result<(), PortError> {
        let reply = self.simulator.borrow_mut().receive(bytes, self.clock.civil());
        let inbox = self.inbox.borrow().clone().ok_or(PortError::Lost)?;
        inbox.push_at(self.clock.now() + Duration::from_millis(1), Event::Bytes(reply));
        Ok(())
    }

    async fn close(&self) {
        self.inbox.take();
    }

    fn is_serial(&self) -> bool {
        false
    }
}
