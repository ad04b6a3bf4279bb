//! Which of the log's places holds the newest record. The document does not say, so each reading is left to show it:
//! the places may run either way, and those of a full log may be a ring.

use super::snapshot::{Fingerprint, fingerprint};
use super::{CAPACITY, STATE_AT, time_of, tripped_in};
use crate::device::{Memory, Record};
use crate::drivers::bkze::layout::Via;
use crate::drivers::bkze::values;
use crate::model::{Civil, Value, time};

/// A step forward of more than this is taken for a clock that was lost and set again.
const LONGEST_STEP: f64 = 366.0 * 86_400.0;
/// The clock is given in whole seconds, and the records in tenths.
const CLOCK_STEP: f64 = 1.0;

pub fn is_jump(from: Civil, to: Civil) -> bool {
    !(0.0..=LONGEST_STEP).contains(&(time::seconds(to) - time::seconds(from)))
}

/// The relay as it is now, which its newest record should agree with.
#[derive(Clone, Copy, Default)]
pub struct Present {
    clock: Option<Civil>,
    is_running: Option<bool>,
    tripped: u8,
}

impl Present {
    pub fn of(memory: &Memory) -> Self {
        let via = Via::of(memory);
        let states = values::states(via);
        let clock = match values::clock_row(via).map(|row| row.read(memory)) {
            Some(Value::Time(clock, _)) => Some(clock),
            _ => None,
        };
        Self {
            clock,
            is_running: states[0].read(memory).code().map(|code| code == 1),
            tripped: states[1].read(memory).code().unwrap_or(0) as u8,
        }
    }

    pub fn is_future(&self, stamp: Civil) -> bool {
        self.clock.is_some_and(|clock| stamp > time::shifted(clock, CLOCK_STEP))
    }
}

/// What a place tells of the order.
struct Clue {
    time: Option<Civil>,
    is_known: bool,
    is_running: bool,
    tripped: u8,
}

/// What speaks against an order, the gravest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Objections {
    /// New records that come before one that an earlier reading had.
    new_before_known: usize,
    /// How often the clock must have been changed.
    clock_changes: usize,
    is_ring: bool,
    disagreements: usize,
    ends_in_future: bool,
}

/// Whether the times alone show the order.
pub fn is_plain(places: &[Record]) -> bool {
    let times: Vec<Civil> = places.iter().filter_map(|place| time_of(&place.bytes)).collect();
    let rises = times.windows(2).all(|pair| !is_jump(pair[0], pair[1]));
    let falls = times.windows(2).all(|pair| !is_jump(pair[1], pair[0]));
    places.len() < 2 || (times.len() > 2 && rises != falls)
}

/// The records of these places, oldest first. `known` are those of an earlier reading of the whole log.
pub fn arrange(places: &[Record], known: &[Fingerprint], present: Present) -> Vec<Record> {
    let clue = |record: &Record| Clue {
        time: time_of(&record.bytes),
        is_known: known.contains(&fingerprint(record)),
        is_running: record.bytes.get(STATE_AT).is_some_and(|state| state & 1 == 1),
        tripped: tripped_in(&record.bytes),
    };
    let clues: Vec<Clue> = places.iter().map(clue).collect();
    let count = places.len();
    let turns = if count == CAPACITY && !is_plain(places) { count } else { 1 };
    let rising = |turn: usize| (0..count).map(move |place| (place + turn) % count);
    let orders = (0..turns).flat_map(|turn| {
        [(turn, Vec::from_iter(rising(turn).rev())), (turn, Vec::from_iter(rising(turn)))]
    });
    let best = orders.min_by_key(|(turn, order)| {
        let clues: Vec<&Clue> = order.iter().map(|place| &clues[*place]).collect();
        object_to(&clues, *turn > 0, present)
    });
    best.into_iter().flat_map(|(_, order)| order).map(|place| places[place].clone()).collect()
}

fn object_to(order: &[&Clue], is_ring: bool, present: Present) -> Objections {
    let times: Vec<Civil> = order.iter().filter_map(|clue| clue.time).collect();
    let jumps = times.windows(2).filter(|pair| is_jump(pair[0], pair[1])).count();
    let ends_in_future = times.last().is_some_and(|last| present.is_future(*last));
    let last_trip = order.iter().rfind(|clue| clue.tripped != 0);
    let is_other_trip =
        present.tripped != 0 && last_trip.is_some_and(|trip| trip.tripped & present.tripped == 0);
    let is_other_state =
        order.last().is_some_and(|newest| present.is_running == Some(!newest.is_running));
    let disagreements = usize::from(is_other_trip) + usize::from(is_other_state);
    let dated: Vec<&&Clue> = order.iter().filter(|clue| clue.time.is_some()).collect();
    let new_before_known = dated.windows(2).filter(|pair| !pair[0].is_known && pair[1].is_known);
    // A ring explains one change of the clock away, which it may not do against the relay's state.
    let ring_objections = if is_ring { disagreements } else { 0 };
    Objections {
        new_before_known: new_before_known.count(),
        clock_changes: jumps + usize::from(ends_in_future) + ring_objections,
        is_ring,
        disagreements,
        ends_in_future,
    }
}

/// Whether most records are older than the one before them.
pub fn is_mostly_falling(records: &[Record]) -> bool {
    let times: Vec<Civil> = records.iter().filter_map(|record| time_of(&record.bytes)).collect();
    let falls = times.windows(2).filter(|pair| pair[0] > pair[1]).count();
    let rises = times.windows(2).filter(|pair| pair[0] < pair[1]).count();
    falls > rises
}
