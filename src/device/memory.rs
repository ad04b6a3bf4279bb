//! A device's values as bytes, with when each was read and what the device would not give.

use super::hole::{Cause, Hole, Place};
use crate::model::{Civil, time};
use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::ops::Range;

/// Whole civil seconds, rounded down.
type Stamp = NonZeroU32;

fn stamp(at: Civil) -> Option<Stamp> {
    Stamp::new(time::seconds(at) as u32)
}

fn civil(stamp: Stamp) -> Civil {
    time::from_seconds(stamp.get().into())
}

#[derive(Clone, Copy, Debug)]
struct Byte {
    value: u8,
    read_at: Option<Stamp>,
}

/// A sparse address space of bytes. What was never read, or was not given, is absent and not a zero.
///
/// Two memories are equal if they hold the same bytes, whenever those were read.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    bytes: BTreeMap<u32, Byte>,
    /// They overlap neither the bytes nor each other.
    holes: Vec<Hole>,
    /// The time that [`Memory::put`] gives to its bytes.
    date_of_puts: Option<Stamp>,
}

impl PartialEq for Memory {
    fn eq(&self, other: &Self) -> bool {
        self.values().eq(other.values())
    }
}

impl Eq for Memory {}

impl Memory {
    /// The bytes have no time of reading, unless this is done within [`super::Capture::dated`].
    pub fn put(&mut self, at: u32, bytes: &[u8]) {
        self.put_stamped(at, bytes, self.date_of_puts);
    }

    /// Puts bytes that were read at this time, by the computer's clock.
    pub fn put_read(&mut self, at: u32, bytes: &[u8], time: Civil) {
        self.put_stamped(at, bytes, stamp(time));
    }

    fn put_stamped(&mut self, at: u32, bytes: &[u8], read_at: Option<Stamp>) {
        self.close_holes(&(at..at.saturating_add(bytes.len() as u32)));
        self.bytes.extend((at..=u32::MAX).zip(bytes.iter().map(|&value| Byte { value, read_at })));
    }

    pub(super) fn date_puts(&mut self, time: Option<Civil>) {
        self.date_of_puts = time.and_then(stamp);
    }

    /// Says when the bytes that are held of a range were read.
    pub fn date(&mut self, range: Range<u32>, time: Civil) {
        if !range.is_empty() {
            let read_at = stamp(time);
            self.bytes.range_mut(range).for_each(|(_, byte)| byte.read_at = read_at);
        }
    }

    /// `None` if any of them is absent.
    pub fn get(&self, at: u32, length: usize) -> Option<Vec<u8>> {
        let bytes: Vec<u8> = self.within(at..at + length as u32).map(|(_, byte)| byte).collect();
        (bytes.len() == length).then_some(bytes)
    }

    /// The known bytes of a range, with their addresses.
    pub fn within(&self, range: Range<u32>) -> impl Iterator<Item = (u32, u8)> {
        self.bytes.range(range).map(|(at, byte)| (*at, byte.value))
    }

    fn values(&self) -> impl Iterator<Item = (u32, u8)> {
        self.bytes.iter().map(|(at, byte)| (*at, byte.value))
    }

    /// When the oldest of the bytes held of these ranges was read. `None` if there are none, or one has no time.
    pub fn read_at(&self, ranges: impl IntoIterator<Item = Range<u32>>) -> Option<Civil> {
        let bytes = ranges.into_iter().flat_map(|range| self.bytes.range(range));
        bytes.map(|(_, byte)| byte.read_at).min()?.map(civil)
    }

    /// Everything, as unbroken runs of bytes with their addresses.
    pub fn runs(&self) -> Vec<(u32, Vec<u8>)> {
        let mut runs: Vec<(u32, Vec<u8>)> = Vec::new();
        for (at, byte) in self.values() {
            match runs.last_mut().filter(|(start, bytes)| at - start == bytes.len() as u32) {
                Some((_, bytes)) => bytes.push(byte),
                None => runs.push((at, vec![byte])),
            }
        }
        runs
    }

    /// The unbroken runs of bytes that were read at one known time: the address, the length and that time.
    pub fn dated_runs(&self) -> Vec<(u32, u32, Civil)> {
        let mut runs: Vec<(u32, u32, Stamp)> = Vec::new();
        for (&at, byte) in &self.bytes {
            let Some(read_at) = byte.read_at else { continue };
            match runs.last_mut() {
                Some((start, length, time)) if at - *start == *length && *time == read_at => {
                    *length += 1
                }
                _ => runs.push((at, 1, read_at)),
            }
        }
        runs.into_iter().map(|(at, length, time)| (at, length, civil(time))).collect()
    }

    pub fn forget(&mut self, range: Range<u32>) {
        if !range.is_empty() {
            let held: Vec<u32> = self.within(range).map(|(at, _)| at).collect();
            held.iter().for_each(|at| _ = self.bytes.remove(at));
        }
    }

    pub fn is_blank(&self) -> bool {
        self.bytes.is_empty() && self.holes.is_empty()
    }

    /// Less the bytes of a known time that `other` has read later.
    pub fn without_superseded(&self, other: &Memory) -> Memory {
        let mut memory = self.clone();
        memory.bytes.retain(|at, own| own.read_at.is_none() || !other.is_later(*at, own));
        memory
    }

    fn is_later(&self, at: u32, than: &Byte) -> bool {
        self.bytes.get(&at).is_some_and(|own| own.read_at > than.read_at)
    }

    /// Less all that `other` may have read later, and the holes where it has values.
    pub fn not_older_than(&self, other: &Memory) -> Memory {
        let mut memory = self.clone();
        memory.bytes.retain(|at, own| !other.is_later(*at, own));
        memory.holes.retain(|hole| other.within(hole.bytes.clone()).next().is_none());
        memory
    }

    /// Whether merging `other` in would change nothing.
    pub fn includes(&self, other: &Memory) -> bool {
        let mut own = self.bytes.iter();
        let has_byte = |(at, theirs): (&u32, &Byte)| {
            own.find(|(own_at, _)| *own_at >= at).is_some_and(|(own_at, ours)| {
                let has_time = theirs.read_at.is_none() || theirs.read_at == ours.read_at;
                own_at == at && ours.value == theirs.value && has_time
            })
        };
        let has_hole = |theirs: &Hole| self.holes.iter().any(|ours| ours.says_same(theirs));
        other.bytes.iter().all(has_byte) && other.holes.iter().all(has_hole)
    }

    /// The holes of `newer` take away what was held there. A byte that it repeats with no time keeps its own.
    pub fn merge(&mut self, newer: &Memory) {
        for hole in &newer.holes {
            self.put_hole(hole.clone());
        }
        if !self.holes.is_empty() {
            for (at, bytes) in newer.runs() {
                self.close_holes(&(at..at.saturating_add(bytes.len() as u32)));
            }
        }
        for (&at, &new) in &newer.bytes {
            let held = self.bytes.entry(at).or_insert(new);
            if new.read_at.is_some() || new.value != held.value {
                *held = new;
            }
        }
    }

    pub fn holes(&self) -> &[Hole] {
        &self.holes
    }

    /// The device has just failed to give these bytes, so they lose their older values.
    pub fn note_hole(&mut self, bytes: Range<u32>, place: Place, cause: Cause) {
        let was_held = self.within(bytes.clone()).next().is_some();
        let earlier = self.holes.iter().find(|hole| hole.overlaps(&bytes));
        self.put_hole(Hole::found(bytes, place, cause, earlier, was_held));
    }

    pub fn put_hole(&mut self, hole: Hole) {
        if !hole.bytes.is_empty() {
            self.forget(hole.bytes.clone());
            self.close_holes(&hole.bytes);
            self.holes.push(hole);
        }
    }

    fn close_holes(&mut self, range: &Range<u32>) {
        if self.holes.iter().any(|hole| hole.overlaps(range)) {
            let holes = std::mem::take(&mut self.holes);
            self.holes = holes.into_iter().flat_map(|hole| hole.without(range)).collect();
        }
    }

    /// The device has answered there after all.
    pub fn close_holes_at(&mut self, place: &Place) {
        self.holes.retain(|hole| hole.place != *place);
    }

    /// Lets the holes that pass `test` be asked for again.
    pub fn reopen_holes(&mut self, test: impl Fn(&Hole) -> bool) {
        self.holes.iter_mut().filter(|hole| test(hole)).for_each(Hole::reopen);
    }
}
