//! The meter's data out of traffic.

use super::files::{File, LOG, PIECES, SAMPLES, is_blank};
use super::{download, setup, status};
use crate::device::registers::byte_of;
use crate::device::replay::{Exchange, Listener};
use crate::device::{Capture, Connection, Record};
use crate::model::Civil;
use crate::protocol::modbus::Request;

/// A record of the data log without its user-defined values.
const SHORT_LOG_RECORD: u16 = 32;

pub struct Replayer {
    connection: Connection,
    waveform: Option<Gathered>,
    /// When the latest exchange was heard.
    now: Civil,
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
        Self { connection: connection.clone(), waveform: None, now: Civil::default() }
    }

    fn keep(&self, capture: &mut Capture, file: File, record: Record) {
        let mut setup = setup::of(file, &capture.memory, self.now);
        // Records that follow one another under one set-up count as one download.
        let latest = capture.added_after(file.id, capture.count(file.id).saturating_sub(1)).next();
        if let Some((_, Some(latest))) = latest
            && setup.as_ref().is_some_and(|setup| setup.bytes == latest.bytes)
        {
            setup = Some(latest.clone().into());
        }
        capture.add_under(file.id, record, setup);
    }

    fn record(&mut self, capture: &mut Capture, file: File, record: u16, bytes: Vec<u8>) {
        let count = bytes.len() as u16 / 2;
        let is_whole = !is_blank(&bytes)
            && count >= if file.number == LOG { SHORT_LOG_RECORD } else { file.registers };
        match self.waveform.as_mut().filter(|ours| ours.file == file) {
            _ if !file.has_samples() && is_whole => {
                self.keep(capture, file, Record { slot: 0, bytes })
            }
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
        self.now = exchange.time;
        match request {
            Request::ReadHolding { start, .. } | Request::ReadInputRegisters { start, .. } => {
                capture.memory.put(byte_of(start), &bytes);
                let heard = byte_of(start)..byte_of(start) + bytes.len() as u32;
                if heard.contains(&status::clock().at) {
                    status::note_clocks(capture, exchange.time);
                }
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
            let slot = download::mains(&capture.memory);
            self.keep(capture, file, Record { slot, bytes });
        }
    }
}
