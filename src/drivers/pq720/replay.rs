//! The meter's data out of traffic.

use super::files::{File, LOG, PIECES, SAMPLES};
use super::{download, status};
use crate::device::registers::byte_of;
use crate::device::replay::{Exchange, Listener};
use crate::device::{Capture, Connection};
use crate::protocol::modbus::Request;

/// A record of the data log without its user-defined values.
const SHORT_LOG_RECORD: u16 = 32;

pub struct Replayer {
    connection: Connection,
    waveform: Option<Gathered>,
}

/// A waveform's header, and as many of its pieces as have come in order.
struct Gathered {
    file: File,
    record: u16,
    pieces: u16,
    bytes: Vec<u8>,
}

impl Replayer {
    pub fn new(connection: &Connection) -> Self {
        Self { connection: connection.clone(), waveform: None }
    }

    fn record(&mut self, capture: &mut Capture, file: File, record: u16, bytes: Vec<u8>) {
        let count = bytes.len() as u16 / 2;
        let is_whole = file.time(&bytes).is_some()
            && count >= if file.number == LOG { SHORT_LOG_RECORD } else { file.registers };
        match self.waveform.as_mut().filter(|ours| ours.file == file) {
            _ if !file.has_samples() && is_whole => capture.add(file.id, 0, bytes),
            _ if !file.has_samples() => {}
            Some(ours)
                if count == SAMPLES
                    && ours.pieces < PIECES
                    && record == ours.record + ours.pieces + 1 =>
            {
                ours.bytes.extend(bytes);
                ours.pieces += 1;
            }
            ours if record & 0xFF == 0 => {
                // Another header in the same place: the records moved, and the pieces are of two waveforms.
                if ours.is_some_and(|ours| ours.record == record && !ours.bytes.starts_with(&bytes))
                {
                    self.waveform = None;
                }
                self.finish(capture);
                self.waveform = (is_whole && count == file.registers).then_some(Gathered {
                    file,
                    record,
                    pieces: 0,
                    bytes,
                });
            }
            _ => {}
        }
    }
}

impl Listener for Replayer {
    fn hear(&mut self, capture: &mut Capture, exchange: &Exchange) {
        let Some((request, Ok(bytes))) = exchange.modbus(&self.connection) else { return };
        match request {
            Request::ReadHolding { start, .. } | Request::ReadInputRegisters { start, .. } => {
                capture.memory.put(byte_of(start), &bytes)
            }
            Request::ReadCoils { start: 0, count: 2.. } => {
                capture.memory.put(status::own_bits()[0].at, &bytes[..1])
            }
            Request::ReadInputs { start: 0, count: 2.. } => {
                capture.memory.put(status::own_bits()[1].at, &bytes[..1])
            }
            Request::ReadFile { file, record, .. } => {
                if let Some(file) = File::numbered(file) {
                    self.record(capture, file, record, bytes);
                }
            }
            _ => {}
        }
    }

    fn finish(&mut self, capture: &mut Capture) {
        if let Some(Gathered { file, pieces: PIECES, bytes, .. }) = self.waveform.take() {
            capture.add(file.id, download::mains(&capture.memory), bytes);
        }
    }
}
