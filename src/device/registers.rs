//! Reads ranges of Modbus registers in as few exchanges as the device allows.

use super::map::Row;
use super::{Error, Memory, Result, SharedCapture};
use crate::link::modbus::Answer;
use crate::protocol::modbus::{Exception, Exceptions};
use std::cell::RefCell;
use std::collections::HashSet;
use std::ops::Range;

/// In a [`Memory`], register `n` is bytes `2n` and `2n + 1`.
pub const fn byte_of(register: u16) -> u32 {
    register as u32 * 2
}

pub fn bytes_of(registers: &Range<u16>) -> Range<u32> {
    byte_of(registers.start)..byte_of(registers.end)
}

pub fn registers_of(row: &Row) -> Range<u16> {
    (row.at / 2) as u16..row.span().end.div_ceil(2) as u16
}

pub struct Registers {
    /// Registers that continue a value. No read starts at one, or the halves could come from different moments.
    continuations: HashSet<u16>,
    refused: RefCell<HashSet<Range<u16>>>,
    exceptions: &'static Exceptions,
}

fn continuations(rows: &[Row]) -> HashSet<u16> {
    rows.iter().flat_map(|row| registers_of(row).skip(1)).collect()
}

impl Registers {
    pub fn new(rows: &[Row], exceptions: &'static Exceptions) -> Self {
        Self { continuations: continuations(rows), refused: RefCell::default(), exceptions }
    }

    /// Reads a documented range into the capture, at most `most` registers at a time.
    ///
    /// A refused read is split until only what the device lacks is missing, and is not tried whole again.
    /// Fails if nothing at all could be read. What is refused never keeps its older value.
    pub async fn read(
        &self,
        range: Range<u16>,
        most: u16,
        capture: &SharedCapture,
        read: impl AsyncFn(Range<u16>) -> Result<Answer>,
    ) -> Result<()> {
        let mut memory = Memory::default();
        let mut refusal = None;
        let is_vague = |code| self.exceptions.is_vague(code);
        let mut pending = vec![range.clone()];
        while let Some(part) = pending.pop() {
            let length = part.end - part.start;
            if length <= most && !self.refused.borrow().contains(&part) {
                match read(part.clone()).await? {
                    Ok(bytes) => {
                        memory.put(byte_of(part.start), &bytes);
                        continue;
                    }
                    Err(code) if self.exceptions.may_be_of_range(code) => {
                        self.refused.borrow_mut().insert(part.clone());
                        refusal = Some(code);
                    }
                    Err(code) => {
                        capture.borrow_mut().memory.forget(bytes_of(&range));
                        return Err(Error::refused(self.exceptions, code));
                    }
                }
            }
            let wanted = part.start + if length > most { most } else { length / 2 };
            let mut cuts = (part.start + 1..=wanted).rev().chain(wanted + 1..part.end);
            if let Some(cut) = cuts.find(|register| !self.continuations.contains(register)) {
                pending.extend([cut..part.end, part.start..cut]);
            } else if refusal.is_some_and(is_vague) {
                // This code does not say that the value is missing for good.
                self.refused.borrow_mut().remove(&part);
            }
        }
        let held = &mut capture.borrow_mut().memory;
        held.forget(bytes_of(&range));
        held.merge(&memory);
        if memory == Memory::default() {
            if refusal.is_some_and(is_vague) {
                self.refused.borrow_mut().retain(|part| !range.contains(&part.start));
            }
            let code = refusal.unwrap_or(Exception::ILLEGAL_ADDRESS);
            return Err(Error::refused(self.exceptions, code));
        }
        Ok(())
    }

    /// Lets refused reads be tried again.
    pub fn forget_refusals(&self) {
        self.refused.borrow_mut().clear();
    }
}

/// The registers of these rows as ranges in rising order. Two ranges are joined across registers that `bridges` allows.
pub fn runs(rows: &[Row], bridges: fn(Range<u16>) -> bool) -> Vec<Range<u16>> {
    let mut spans: Vec<_> = rows.iter().map(registers_of).collect();
    spans.sort_by_key(|span| span.start);
    let mut runs: Vec<Range<u16>> = Vec::new();
    for span in spans {
        match runs.last_mut() {
            Some(run) if span.start <= run.end || bridges(run.end..span.start) => {
                run.end = run.end.max(span.end)
            }
            _ => runs.push(span),
        }
    }
    runs
}

/// What to send so that only the registers of these rows change, each value whole and at most `most` at a time.
pub fn pieces(rows: &[Row], memory: &Memory, most: u16) -> Result<Vec<(u16, Vec<u8>)>> {
    let continuations = continuations(rows);
    let mut pieces = Vec::new();
    for mut run in runs(rows, |_| false) {
        while !run.is_empty() {
            let end = (run.start + 1..=run.end.min(run.start + most))
                .rfind(|end| !continuations.contains(end));
            let piece = run.start..end.unwrap_or(run.end);
            pieces.push((piece.start, super::writing::bytes(memory, bytes_of(&piece))?));
            run.start = piece.end;
        }
    }
    Ok(pieces)
}
