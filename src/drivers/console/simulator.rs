//! A plain slave with 100 registers and 100 coils, for trying the console. Register 0 counts seconds.

use crate::device::Connection;
use crate::device::register_list::{Area, ByteOrder, Item, Shape};
use crate::device::simulator::{Receiver, Simulator, modbus_reply, own_line};
use crate::link::Line;
use crate::model::Civil;
use crate::protocol::modbus::{Exception, Reply, Request, pack_bits};

pub struct Simulated {
    connection: Connection,
    receiver: Receiver,
    registers: Vec<u8>,
    coils: Vec<bool>,
}

impl Simulated {
    pub fn new(connection: &Connection) -> Self {
        let mut registers = [
            &[0, 0, 0xFF, 0xD6][..],
            &230.5f32.to_be_bytes(),
            &1_000_000u32.to_be_bytes(),
            b"Pribor",
        ]
        .concat();
        registers.resize(200, 0);
        Self {
            connection: connection.clone(),
            receiver: Receiver::default(),
            registers,
            coils: vec![false; 100],
        }
    }

    fn answer(&mut self, request: &Request) -> Option<Vec<u8>> {
        let run = |start: u16, count: usize, size: usize| {
            size * usize::from(start)..size * (usize::from(start) + count)
        };
        match *request {
            Request::ReadCoils { start, count } | Request::ReadInputs { start, count } => {
                return self.coils.get(run(start, count.into(), 1)).map(pack_bits);
            }
            Request::ReadHolding { start, count }
            | Request::ReadInputRegisters { start, count } => {
                return self.registers.get(run(start, count.into(), 2)).map(<[u8]>::to_vec);
            }
            Request::WriteCoil { coil, on } => *self.coils.get_mut(usize::from(coil))? = on,
            Request::WriteCoils { start, ref states } => {
                self.coils.get_mut(run(start, states.len(), 1))?.copy_from_slice(states)
            }
            Request::WriteRegister { register, value } => {
                self.registers.get_mut(run(register, 1, 2))?.copy_from_slice(&value.to_be_bytes())
            }
            Request::WriteRegisters { start, ref data } => {
                self.registers.get_mut(run(start, data.len() / 2, 2))?.copy_from_slice(data)
            }
            _ => return None,
        }
        Some(Vec::new())
    }
}

impl Simulator for Simulated {
    fn line(&self) -> Line {
        own_line(&self.connection)
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        self.registers[1] = now.second() as u8;
        let framing = self.connection.framing();
        match self.receiver.modbus(framing, bytes) {
            Some((to, request)) if u32::from(to) == self.connection.address => modbus_reply(
                framing,
                to,
                &request,
                &self
                    .answer(&request)
                    .map_or(Reply::Refused(Exception::ILLEGAL_ADDRESS), Reply::Data),
            ),
            _ => Vec::new(),
        }
    }
}

/// What the demo holds, as a user would list it.
pub fn demo_list() -> Vec<Item> {
    let item = |area, address, count, shape| Item {
        name: String::new(),
        area,
        address,
        count,
        shape,
        order: ByteOrder::Abcd,
    };
    let registers =
        [(0, 2, Shape::I16), (2, 1, Shape::F32), (4, 1, Shape::U32), (6, 3, Shape::Text)];
    let registers =
        registers.map(|(address, count, shape)| item(Area::Holding, address, count, shape));
    registers.into_iter().chain([item(Area::Coils, 0, 2, Shape::U16)]).collect()
}
