//! Reading a device's data out of traffic that is only heard: a recording, or another master's exchanges.

use super::{Capture, Connection, Device};
use crate::model::Civil;
use crate::protocol::modbus::{Exception, Request};
use std::collections::BTreeMap;

/// Exchanges with other devices come too, and are passed over.
pub struct Exchange<'a> {
    /// By the computer's clock, when the reply ended.
    pub time: Civil,
    /// Or bytes that may have been a request, damaged.
    pub request: &'a [u8],
    /// Empty if none came.
    pub reply: &'a [u8],
}

pub trait Listener {
    fn hear(&mut self, capture: &mut Capture, exchange: &Exchange);

    /// Keeps what was waiting for a later exchange to confirm it.
    fn finish(&mut self, _: &mut Capture) {}
}

impl Exchange<'_> {
    /// The request and its answer, if both are sound and are this device's.
    pub fn modbus(&self, connection: &Connection) -> Option<(Request, Result<Vec<u8>, Exception>)> {
        let (addresses, request, reply) =
            connection.framing().exchange(self.request, self.reply)?;
        let is_ours = addresses.map(u32::from).contains(&connection.address);
        is_ours.then(|| (request, reply.into_result()))
    }
}

/// What the exchanges carried, and whether that is all: it stops where another serial number answers.
pub fn replay(
    device: &dyn Device,
    connection: &Connection,
    notes: &BTreeMap<String, String>,
    exchanges: &[Exchange],
) -> (Capture, bool) {
    let mut capture = Capture::default();
    let mut listener = device.listener(connection);
    let mut serial = None;
    capture.notes = notes.clone();
    for (place, exchange) in exchanges.iter().enumerate() {
        capture.dated(exchange.time, |capture| listener.hear(capture, exchange));
        match (device.identity(&capture.memory).serial, &serial) {
            (Some(now), Some(first)) if now != *first => {
                return (replay(device, connection, notes, &exchanges[..place]).0, false);
            }
            (now, _) => serial = serial.or(now),
        }
    }
    listener.finish(&mut capture);
    (capture, true)
}
