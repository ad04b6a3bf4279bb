//! Asking a device for the parts of its map, so that one which is refused or silent costs only itself.
//!
//! Silence counts against a part only if it repeats, and if the device answers a `witness` after it each time: a
//! question that the device is known to answer. Otherwise contact is lost.

use super::hole::{Cause, Hole, Place};
use super::{Error, Result, SharedCapture};
use std::cell::RefCell;
use std::ops::Range;

/// What one request gives.
pub struct Part {
    pub place: Place,
    /// Where its values lie in the capture's memory.
    pub spans: Vec<Range<u32>>,
}

impl Part {
    pub fn new(place: Place, span: Range<u32>) -> Self {
        Self { place, spans: vec![span] }
    }

    /// Runs `ask`, which keeps what comes, unless the part is a settled hole. Fails if it is a hole.
    pub async fn read(
        &self,
        capture: &SharedCapture,
        ask: impl AsyncFn() -> Result<()>,
        witness: impl AsyncFn() -> Result<()>,
    ) -> Result<()> {
        if let Some(error) = self.skip(capture) {
            return Err(error);
        }
        for _ in 0..2 {
            match ask().await {
                Ok(()) => {
                    capture.borrow_mut().memory.close_holes_at(&self.place);
                    return Ok(());
                }
                Err(error) if error.is_silence() => witness().await?,
                Err(Error::Refused(reason)) => {
                    self.note(capture, &Cause::Refused(reason.clone()));
                    return Err(Error::Refused(reason));
                }
                Err(error) => return Err(error),
            }
        }
        self.note(capture, &Cause::Silent);
        self.skip(capture).map_or(Ok(()), Err)
    }

    /// The hole for which it is not to be asked for, if there is one.
    pub fn settled(&self, capture: &SharedCapture) -> Option<Hole> {
        let capture = capture.borrow();
        let mut holes = capture.memory.holes().iter();
        holes.find(|hole| hole.place == self.place && hole.is_settled()).cloned()
    }

    /// If it is settled, gives how a read of it fails. What another request has put into it meanwhile would grow
    /// stale there, so that goes.
    fn skip(&self, capture: &SharedCapture) -> Option<Error> {
        let hole = self.settled(capture)?;
        self.note(capture, &hole.cause);
        Some(hole.error())
    }

    fn note(&self, capture: &SharedCapture, cause: &Cause) {
        let memory = &mut capture.borrow_mut().memory;
        for span in &self.spans {
            memory.note_hole(span.clone(), self.place.clone(), cause.clone());
        }
    }
}

/// Reads a long list of like parts, by their places in it, with few waits. Fails on holes only if all are holes.
pub async fn read_list(
    parts: &[Part],
    capture: &SharedCapture,
    ask: impl AsyncFn(usize) -> Result<()>,
    witness: impl AsyncFn() -> Result<()>,
) -> Result<()> {
    let skipped: Vec<Option<Error>> = parts.iter().map(|part| part.skip(capture)).collect();
    let open: Vec<usize> = (0..parts.len()).filter(|n| skipped[*n].is_none()).collect();
    let outcome = RefCell::new(skipped.into_iter().flatten().next().map(Err));
    let answers = async |place: usize| {
        let n = open[place];
        match parts[n].read(capture, async || ask(n).await, async || witness().await).await {
            Ok(()) => {
                outcome.replace(Some(Ok(())));
                Ok(true)
            }
            Err(error) if error.is_of_part() => {
                let is_refusal = matches!(error, Error::Refused(_));
                outcome.borrow_mut().get_or_insert(Err(error));
                Ok(is_refusal)
            }
            Err(error) => Err(error),
        }
    };
    for place in silent_stretches(open.len(), answers).await?.into_iter().flatten() {
        parts[open[place]].note(capture, &Cause::Silent);
    }
    outcome.into_inner().unwrap_or(Ok(()))
}

/// The stretches of `0..count` that are silent. `answers` has been true of every other place.
///
/// An answer is quick and a silence is slow, so it walks from whatever answers until it meets silence. A stretch
/// that is silent at both ends and in the middle is taken to be silent throughout.
pub async fn silent_stretches(
    count: usize,
    answers: impl AsyncFn(usize) -> Result<bool>,
) -> Result<Vec<Range<usize>>> {
    let first_silent = async |places: Vec<usize>| -> Result<Option<usize>> {
        for place in places {
            if !answers(place).await? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    };
    let Some(first) = first_silent((0..count).collect()).await? else { return Ok(Vec::new()) };
    let last = first_silent((first + 1..count).rev().collect()).await?.unwrap_or(first);
    let mut stretches = Vec::new();
    let mut pending = vec![(first, last)];
    while let Some((first, last)) = pending.pop() {
        let middle = first.midpoint(last);
        if middle == first || !answers(middle).await? {
            stretches.push(first..last + 1);
            continue;
        }
        let below = first_silent((first + 1..middle).rev().collect()).await?.unwrap_or(first);
        let above = first_silent((middle + 1..last).collect()).await?.unwrap_or(last);
        pending.extend([(above, last), (first, below)]);
    }
    Ok(stretches)
}
