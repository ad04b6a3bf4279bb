//! The relay's data out of traffic.

use super::driver::{absorb, absorb_registers};
use super::layout::{SERIAL, Via};
use crate::device::replay::{Exchange, Listener};
use crate::device::{Capture, Connection, Protocol};
use crate::model::time;
use crate::protocol::Cut;
use crate::protocol::elpbus::{CURRENT, Frame};
use crate::protocol::modbus::Request;

pub struct Replayer(pub Connection);

impl Listener for Replayer {
    fn hear(&mut self, capture: &mut Capture, exchange: &Exchange) {
        let began = time::shifted(
            exchange.time,
            -self.0.transport.time(exchange.reply.len()).as_secs_f64(),
        );
        if self.0.protocol == Protocol::Elpmbr {
            Via::Mbr.mark(&mut capture.memory);
            if let Some((Request::ReadHolding { start, .. }, Ok(bytes))) = exchange.modbus(&self.0)
            {
                absorb_registers(&mut capture.memory, start, &bytes, began);
            }
        } else if let (Cut::Whole(_, asked), Cut::Whole(_, said)) =
            (Frame::cut(exchange.request), Frame::cut(exchange.reply))
            && u32::from(asked.serial) == self.0.address
            && !asked.changes_device()
            && (asked.command != CURRENT || asked.data == [0])
            && exchange.reply.starts_with(&asked.expected().0)
        {
            Via::Bus.mark(&mut capture.memory);
            capture.memory.put(SERIAL, &asked.serial.to_be_bytes());
            absorb(capture, asked.command, &said.data, began);
        }
    }
}
