//! Reads ranges of Modbus registers in as few exchanges as the device allows.

use super::hole::{Cause, Hole, Place};
use super::map::Row;
use super::parts::silent_stretches;
use super::{Error, Memory, Result, SharedCapture};
use crate::link::modbus::{Answer, Master};
use crate::link::{Clock, LinkError};
use crate::protocol::modbus::{Exception, Exceptions};
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

/// How many times a value is asked for while the edges of a silence are looked for.
const PROBE_ATTEMPTS: u8 = 2;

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

/// Why registers are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asking {
    Usual,
    /// Silence is likely, so fewer attempts will do.
    Probe,
    /// They are known to be answered, and show whether the device is still there.
    Witness,
}

impl Asking {
    pub fn master(self, usual: &Master) -> Master {
        let mut master = usual.clone();
        if self == Self::Probe {
            master.settings.attempts = master.settings.attempts.min(PROBE_ATTEMPTS);
        }
        master
    }
}

pub struct Registers {
    /// Registers that continue a value. No read starts at one, or the halves could come from different moments.
    continuations: HashSet<u16>,
    /// What is not to be asked for whole again, with the code of its refusal if there was one.
    failed: RefCell<HashMap<Range<u16>, Option<Exception>>>,
    /// Registers that the device has answered for, if only by a refusal, when it was identified.
    witness: Range<u16>,
    exceptions: &'static Exceptions,
    clock: Rc<dyn Clock>,
}

/// What one read has found. It goes into the capture all at once, unless contact is lost.
#[derive(Default)]
struct Found {
    memory: Memory,
    holes: Vec<(Range<u16>, Cause)>,
}

fn continuations(rows: &[Row]) -> HashSet<u16> {
    rows.iter().flat_map(|row| registers_of(row).skip(1)).collect()
}

/// The stretches of a range at which the device is not known to be silent.
fn outside_silences(range: &Range<u16>, memory: &Memory) -> Vec<Range<u16>> {
    let is_silence = |hole: &&Hole| hole.cause == Cause::Silent && hole.is_settled();
    let silences: Vec<_> = memory.holes().iter().filter(is_silence).collect();
    let mut stretches: Vec<Range<u16>> = Vec::new();
    for register in range.clone() {
        let own = register..register + 1;
        match stretches.last_mut() {
            _ if silences.iter().any(|hole| hole.overlaps(&bytes_of(&own))) => {}
            Some(stretch) if stretch.end == register => stretch.end = own.end,
            _ => stretches.push(own),
        }
    }
    stretches
}

impl Registers {
    pub fn new(rows: &[Row], master: &Master, witness: Range<u16>) -> Self {
        Self {
            continuations: continuations(rows),
            failed: RefCell::default(),
            witness,
            exceptions: master.exceptions,
            clock: master.link.clock().clone(),
        }
    }

    /// Reads a documented range into the capture, at most `most` registers at a time.
    ///
    /// What the device refuses or is silent at becomes a hole, which never keeps its older value and is not asked
    /// for at every read. Fails if nothing at all could be read.
    pub async fn read(
        &self,
        range: Range<u16>,
        most: u16,
        capture: &SharedCapture,
        read: impl AsyncFn(Range<u16>, Asking) -> Result<Answer>,
    ) -> Result<()> {
        let mut found = Found::default();
        let stretches = outside_silences(&range, &capture.borrow().memory);
        for stretch in stretches {
            self.read_stretch(stretch, most, &mut found, &read).await?;
        }
        let held = &mut capture.borrow_mut().memory;
        for (registers, cause) in found.holes {
            held.note_hole(bytes_of(&registers), Place::Registers, cause);
        }
        held.merge(&found.memory);
        if found.memory != Memory::default() {
            return Ok(());
        }
        let is_vague = |code: &Option<Exception>| code.is_some_and(|c| self.exceptions.is_vague(c));
        self.failed
            .borrow_mut()
            .retain(|part, code| !(range.contains(&part.start) && is_vague(code)));
        let hole = held.holes().iter().find(|hole| hole.overlaps(&bytes_of(&range)));
        hole.map_or(Ok(()), |hole| Err(hole.error()))
    }

    /// A refused read is split until only what the device lacks is missing, and is not tried whole again.
    async fn read_stretch(
        &self,
        stretch: Range<u16>,
        most: u16,
        found: &mut Found,
        read: &impl AsyncFn(Range<u16>, Asking) -> Result<Answer>,
    ) -> Result<()> {
        let mut pending = vec![stretch];
        while let Some(part) = pending.pop() {
            let length = part.end - part.start;
            if length <= most && !self.failed.borrow().contains_key(&part) {
                match read(part.clone(), Asking::Usual).await {
                    Ok(Err(code)) if self.exceptions.may_be_of_range(code) => {
                        self.failed.borrow_mut().insert(part.clone(), Some(code));
                    }
                    Ok(answer) => {
                        self.keep(part, answer, found);
                        continue;
                    }
                    Err(error) if error.is_silence() => {
                        self.explore_silence(part, found, read).await?;
                        continue;
                    }
                    Err(error) => return Err(error),
                }
            }
            let wanted = part.start + if length > most { most } else { length / 2 };
            let mut cuts = (part.start + 1..=wanted).rev().chain(wanted + 1..part.end);
            if let Some(cut) = cuts.find(|register| !self.continuations.contains(register)) {
                pending.extend([cut..part.end, part.start..cut]);
                continue;
            }
            let known = self.failed.borrow().get(&part).copied().flatten();
            let code = known.unwrap_or(Exception::ILLEGAL_ADDRESS);
            if self.exceptions.is_vague(code) {
                // This code does not say that the value is missing for good.
                self.failed.borrow_mut().remove(&part);
            }
            self.keep(part, Err(code), found);
            if code.is_of_gateway() {
                // One value is never too long, so it was a gateway that refused, and it may pass.
                self.failed.borrow_mut().retain(|_, known| *known != Some(code));
                pending.drain(..).for_each(|rest| self.keep(rest, Err(code), found));
            }
        }
        Ok(())
    }

    fn keep(&self, part: Range<u16>, answer: Answer, found: &mut Found) {
        match answer {
            Ok(bytes) => found.memory.put_read(byte_of(part.start), &bytes, self.clock.civil()),
            Err(code) => {
                let cause = if code.is_of_gateway() { Cause::Unreached } else { Cause::Refused };
                found.holes.push((part, cause(self.exceptions.explain(code))));
            }
        }
    }

    /// Finds which values of a part that met silence are to blame, and reads the others. Fails with that silence
    /// if it was the line's: if the device is gone, or now answers for the whole part.
    async fn explore_silence(
        &self,
        part: Range<u16>,
        found: &mut Found,
        read: &impl AsyncFn(Range<u16>, Asking) -> Result<Answer>,
    ) -> Result<()> {
        let witness = async || match read(self.witness.clone(), Asking::Witness).await? {
            Err(code) if code.is_of_gateway() => Err(Error::Link(LinkError::Silent)),
            _ => Ok(()),
        };
        let probe = async |registers: Range<u16>| match read(registers, Asking::Probe).await {
            Err(error) if error.is_silence() => witness().await.map(|()| None),
            answer => answer.map(Some),
        };
        witness().await?;
        let inner = (part.start + 1..part.end).filter(|at| !self.continuations.contains(at));
        let edges: Vec<u16> = [part.start].into_iter().chain(inner).chain([part.end]).collect();
        let found = RefCell::new(found);
        let answers = async |n: usize| -> Result<bool> {
            let value = edges[n]..edges[n + 1];
            let Some(answer) = probe(value.clone()).await? else { return Ok(false) };
            if n == 0 && (value == part || probe(part.clone()).await?.is_some()) {
                return Err(LinkError::Silent.into());
            }
            self.keep(value, answer, &mut found.borrow_mut());
            Ok(true)
        };
        let silences = silent_stretches(edges.len() - 1, answers).await?;
        if silences.is_empty() {
            // Every value comes alone, so it is the length that the device is silent at.
            self.failed.borrow_mut().insert(part, None);
        }
        let hole = |values: Range<usize>| (edges[values.start]..edges[values.end], Cause::Silent);
        found.into_inner().holes.extend(silences.into_iter().map(hole));
        Ok(())
    }

    /// Lets refused reads be tried again.
    pub fn forget_refusals(&self) {
        self.failed.borrow_mut().clear();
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
