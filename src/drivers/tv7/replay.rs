//! The meter's data out of traffic.

use super::frames;
use super::layout::*;
use super::{clock, extent, stamps, swapped};
use crate::device::registers::byte_of;
use crate::device::replay::{Exchange, Listener};
use crate::device::{Capture, Connection, Memory};
use crate::protocol::modbus::{Exception, Request};

pub struct Replayer {
    connection: Connection,
    /// What is known of the selector, which says what the record registers hold.
    selector: Memory,
}

impl Replayer {
    pub fn new(connection: &Connection) -> Self {
        Self { connection: connection.clone(), selector: Memory::default() }
    }

    fn record(
        &self,
        capture: &mut Capture,
        start: u16,
        answer: Result<Vec<u8>, Exception>,
    ) -> Option<()> {
        let selector = self.selector.get(byte_of(SELECTOR.start), 8)?;
        let series = *Series::ALL
            .get(usize::from(selector[6]))
            .filter(|series| series.registers().start == start)?;
        let asked = stamps::stamp(&selector)?;
        match answer {
            Ok(bytes) if bytes.len() >= 2 * series.registers().len() => {
                // Another master may ask for a day by any of its hours.
                let is_kept = match stamps::stamp_in(series, &bytes) {
                    Some(at) => stamps::ordinal(series, at) == stamps::ordinal(series, asked),
                    None => !is_blank(&bytes),
                };
                if is_kept {
                    capture.add(series.id(), extent::epoch(&capture.memory), bytes);
                }
            }
            Err(frames::NO_RECORD | frames::OUTSIDE_ARCHIVE) => {
                _ = capture.absent.entry(series.id().into()).or_default().insert(asked)
            }
            _ => {}
        }
        Some(())
    }
}

impl Listener for Replayer {
    fn hear(&mut self, capture: &mut Capture, exchange: &Exchange) {
        let Some((request, answer)) = exchange.modbus(&self.connection) else {
            // A write that was missed may have selected another archive.
            if exchange.reply.is_empty() && exchange.request.get(1) != Some(&3) {
                self.selector = Memory::default();
            }
            return;
        };
        if let Request::WriteRegisters { start, data }
        | Request::WriteRead { write_start: start, data, .. } = &request
            && SELECTOR.contains(start)
        {
            match answer {
                Ok(_) | Err(frames::NO_RECORD | frames::OUTSIDE_ARCHIVE) => {
                    self.selector.put(byte_of(*start), &swapped(data))
                }
                Err(_) => self.selector = Memory::default(),
            }
        }
        let (Request::ReadHolding { start, .. } | Request::WriteRead { read_start: start, .. }) =
            request
        else {
            return;
        };
        let answer = answer.map(|bytes| swapped(&bytes));
        if [RECORD.start, TOTALS_RECORD.start].contains(&start) {
            self.record(capture, start, answer);
        } else if let Some(log) = EventLog::ALL.into_iter().find(|log| log.window() == start) {
            let (Some(first), Ok(bytes)) = (word(&self.selector, RECORD_NUMBER), answer) else {
                return;
            };
            let records = (u32::from(first)..)
                .zip(bytes.chunks_exact(EventLog::RECORD_BYTES))
                .filter(|(_, record)| !is_blank(record));
            records.for_each(|(index, record)| capture.add(log.id(), index, record.to_vec()));
        } else if let (Ok(bytes), false) = (answer, SELECTOR.contains(&start)) {
            capture.memory.put(byte_of(start), &bytes);
            if start == clock::REGISTERS.start {
                clock::Reading::note(capture, exchange.time);
            }
        }
    }
}
