//! The records of every visit as one sequence, in the order in which the relay made them.

use super::order::{Present, arrange, is_mostly_falling};
use super::snapshot::{Fingerprint, Snapshot, fingerprint};
use super::{CAPACITY, ID, TripCounter, time_of, tripped_in};
use crate::device::{Capture, Record};
use crate::model::Civil;
use indexmap::IndexSet;
use std::collections::{HashMap, HashSet};

/// How a record follows the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follows {
    Directly,
    /// No reading had the two side by side.
    AfterGap,
    /// They were stored without their places, and may be of two visits.
    Unknown,
}

pub struct Entry<'a> {
    pub bytes: &'a [u8],
    pub time: Option<Civil>,
    /// By the computer's clock.
    pub first_read: Option<Civil>,
    pub follows: Follows,
    fingerprint: Fingerprint,
}

pub enum LastTrip<'a> {
    /// Neither the log nor the counter has one.
    None,
    Logged(&'a [u8]),
    /// The latest trip held, if there is one, is not known to be the relay's latest.
    NotHeld,
}

pub struct History<'a> {
    /// Oldest first.
    pub entries: Vec<Entry<'a>>,
    snapshots: Vec<Snapshot>,
    capture: &'a Capture,
}

#[derive(Default)]
struct Sequence {
    order: IndexSet<Fingerprint>,
    neighbours: HashMap<[Fingerprint; 2], Follows>,
}

impl Sequence {
    fn add_snapshot(&mut self, snapshot: &Snapshot) {
        if snapshot.is_whole {
            let placed: HashSet<&Fingerprint> = snapshot.order.iter().collect();
            self.order.retain(|one| !placed.contains(one));
        }
        self.order.extend(&snapshot.order);
        for pair in snapshot.order.windows(2) {
            self.neighbours.insert([pair[0], pair[1]], Follows::Directly);
        }
    }

    /// Records that have no snapshot: overheard, or stored by version 1. Each visit added its new ones in the order
    /// of their places. Only a visit that brought a whole log of new records can have left a gap before it.
    fn add_unplaced(&mut self, records: &[Record], present: Present) {
        let is_newest_first = is_mostly_falling(records);
        let visits = match is_newest_first {
            true => split_visits(records, present),
            false => records.chunks(CAPACITY).collect(),
        };
        let mut left = records.len();
        for (number, visit) in (1..).zip(&visits) {
            let present = if number == visits.len() { present } else { Present::default() };
            for (place, record) in arrange(visit, &[], present).iter().enumerate() {
                let follows = match is_newest_first {
                    true if place == 0 && visit.len() >= CAPACITY => Follows::AfterGap,
                    false if left >= CAPACITY => Follows::Unknown,
                    _ => Follows::Directly,
                };
                if let Some(previous) = self.order.last() {
                    self.neighbours.insert([*previous, fingerprint(record)], follows);
                }
                self.order.insert(fingerprint(record));
                left -= 1;
            }
        }
    }
}

/// Of records that came newest first. Where time rises, either the next visit begins or the clock had been set back.
/// It was the clock if the records from there on reach back past that point, or lie in the relay's future.
fn split_visits(records: &[Record], present: Present) -> Vec<&[Record]> {
    let time = |record: &Record| time_of(&record.bytes);
    let runs = records.chunk_by(|a, b| time(a).zip(time(b)).is_none_or(|(a, b)| a >= b));
    let mut visits = Vec::new();
    let mut start = 0;
    let mut end = 0;
    for run in runs {
        let previous = records[..end].iter().rev().find_map(time);
        let is_later = previous.is_some_and(|previous| {
            run.iter().filter_map(time).all(|at| at > previous && !present.is_future(at))
        });
        if is_later {
            visits.push(&records[start..end]);
            start = end;
        }
        end += run.len();
    }
    visits.push(&records[start..]);
    visits
}

impl<'a> History<'a> {
    pub fn of(capture: &'a Capture) -> Self {
        let snapshots = Snapshot::all(capture);
        let held = || capture.records_with_setups(ID);
        let unplaced = held().filter(|(_, setup)| setup.is_none());
        let unplaced: Vec<Record> = unplaced.map(|(record, _)| record.clone()).collect();
        let mut sequence = Sequence::default();
        sequence.add_unplaced(&unplaced, Present::of(&capture.memory));
        snapshots.iter().for_each(|snapshot| sequence.add_snapshot(snapshot));
        sequence.order.extend(capture.records(ID).map(fingerprint));

        let records: HashMap<_, _> = held().map(|held| (fingerprint(held.0), held)).collect();
        let mut entries: Vec<Entry> = Vec::new();
        for fingerprint in sequence.order {
            let Some(&(record, setup)) = records.get(&fingerprint) else { continue };
            let follows = entries.last().map_or(Follows::Directly, |previous| {
                let pair = [previous.fingerprint, fingerprint];
                sequence.neighbours.get(&pair).copied().unwrap_or(Follows::AfterGap)
            });
            entries.push(Entry {
                bytes: &record.bytes,
                time: time_of(&record.bytes),
                first_read: setup.map(|setup| setup.read_at),
                follows,
                fingerprint,
            });
        }
        Self { entries, snapshots, capture }
    }

    /// A trip is the last only if the relay has counted none since it was read. The log must be current.
    pub fn last_trip(&self) -> LastTrip<'a> {
        let memory = &self.capture.memory;
        let counter = TripCounter::of(memory).unwrap_or_default();
        let Some(place) = self.entries.iter().rposition(|entry| tripped_in(entry.bytes) != 0)
        else {
            return if counter.count() == 0 { LastTrip::None } else { LastTrip::NotHeld };
        };
        let trip = &self.entries[place];
        let later = &self.entries[place + 1..];
        let has_gap_after = later.iter().any(|entry| entry.follows == Follows::AfterGap);
        let mut whole = self.snapshots.iter().filter(|snapshot| snapshot.is_whole);
        let is_last = match whole.find(|snapshot| snapshot.order.contains(&trip.fingerprint)) {
            Some(first) => {
                let is_counted_throughout = counter.is_same_account(first.counter);
                counter.rise_from(first.counter) == 0 && (is_counted_throughout || !has_gap_after)
            }
            // Its place was told from the times, which a stamp in the future discredits.
            None => {
                let newest = self.entries.iter().rev().find_map(|entry| entry.time);
                let is_future = newest.is_some_and(|at| Present::of(memory).is_future(at));
                self.snapshots.is_empty() && !has_gap_after && !is_future
            }
        };
        if is_last { LastTrip::Logged(trip.bytes) } else { LastTrip::NotHeld }
    }
}
