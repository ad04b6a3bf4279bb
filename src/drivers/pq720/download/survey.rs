//! Finds the end of the data log, and the places that hold a period, from the stamps of a few records.
//!
//! The log's time need not run forward. A stretch is left unread only if it is even: the stamps at its ends are as far
//! apart as its records take at the log's interval. Any other is halved until the jump in it is found.

use super::place::{self, NoRecord};
use crate::device::Result;
use crate::device::bisect::bisect;
use crate::drivers::pq720::driver::Meter;
use crate::drivers::pq720::files::File;
use crate::drivers::pq720::layout::word;
use crate::drivers::pq720::settings::LOG_INTERVAL;
use crate::model::{Civil, Period, time};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Past this many stamps, a stretch that is not known to be even is read whole instead.
const MOST_STAMPS: usize = 400;
/// How far, in seconds, a stamp may be from its due time. It is under half of the shortest interval.
pub const JITTER: f64 = 29.0;

/// A place that holds a record has a stamp, which may be no valid date.
type Stamp = std::result::Result<Option<Civil>, NoRecord>;

/// What has been asked so far. It outlives a loss of contact, so that a survey gets through a bad line.
pub struct Stamps {
    /// The record that was the newest when the survey began.
    pub newest: place::Place,
    by_place: RefCell<BTreeMap<u16, Stamp>>,
}

impl Stamps {
    pub async fn begin(meter: &Meter, file: File) -> Result<Self> {
        let newest = place::read(meter, file, 0).await?;
        let stamp = newest.clone().map(|bytes| file.time(&bytes));
        Ok(Self { newest, by_place: RefCell::new(BTreeMap::from([(0, stamp)])) })
    }
}

pub struct Survey<'a> {
    meter: &'a Meter,
    file: File,
    stamps: &'a RefCell<BTreeMap<u16, Stamp>>,
    is_odd_turn: Cell<bool>,
    /// In minutes: the one that is set, and any that three records in a row have shown.
    intervals: RefCell<BTreeSet<i64>>,
}

/// How many places the log has.
pub struct Extent {
    pub length: u16,
    /// What the place after them gave, if that may be a fault and not the end.
    pub doubt: Option<NoRecord>,
}

impl<'a> Survey<'a> {
    pub fn new(meter: &'a Meter, file: File, stamps: &'a Stamps) -> Self {
        let interval = word(&meter.capture.borrow().memory, LOG_INTERVAL).filter(|set| *set > 0);
        Self {
            meter,
            file,
            stamps: &stamps.by_place,
            is_odd_turn: Cell::new(false),
            intervals: RefCell::new(BTreeSet::from_iter(interval)),
        }
    }

    async fn stamp(&self, index: u16) -> Result<Stamp> {
        if let Some(known) = self.stamps.borrow().get(&index) {
            return Ok(*known);
        }
        // Lengths take turns, so that the link need not wait out a copy of the last reply.
        let length = 3 + u16::from(self.is_odd_turn.replace(!self.is_odd_turn.get()));
        let place = place::read_start(self.meter, self.file, index, length).await?;
        let stamp = place.map(|bytes| self.file.time(&bytes));
        self.stamps.borrow_mut().insert(index, stamp);
        (index.saturating_sub(2)..=index).for_each(|first| self.learn_interval(first));
        Ok(stamp)
    }

    fn time(&self, index: u16) -> Option<Civil> {
        self.stamps.borrow().get(&index)?.ok()?
    }

    /// In seconds, between two places whose dates are known.
    fn span(&self, newer: u16, older: u16) -> Option<f64> {
        Some(time::seconds(self.time(newer)?) - time::seconds(self.time(older)?))
    }

    fn learn_interval(&self, first: u16) {
        let minutes = |newer| Some((self.span(newer, newer + 1)? / 60.0).round() as i64);
        if let Some(interval) = minutes(first)
            && interval > 0
            && minutes(first + 1) == Some(interval)
        {
            self.intervals.borrow_mut().insert(interval);
        }
    }

    fn is_even(&self, newer: u16, older: u16) -> bool {
        let Some(span) = self.span(newer, older) else { return false };
        let due = |minutes: i64| 60.0 * minutes as f64 * f64::from(older - newer);
        self.intervals.borrow().iter().any(|minutes| (span - due(*minutes)).abs() <= JITTER)
    }

    pub async fn extent(&self) -> Result<Extent> {
        let last = self.file.capacity - 1;
        let Err(at_last) = self.stamp(last).await? else {
            return Ok(Extent { length: self.file.capacity, doubt: None });
        };
        let holds_record = async |index| Ok(self.stamp(index).await?.is_ok());
        let mut length = bisect(0, last, holds_record).await?;
        // One place that gives nothing is not yet the end.
        while length < last && holds_record(length + 1).await? {
            length = bisect(length + 1, last, holds_record).await?;
        }
        let after = self.stamp(length).await?.err().unwrap_or(at_last);
        // A meter that refuses or ignores the whole file looks like one with an empty log, and is the likelier.
        let is_like_the_end = length > 0 && after == at_last && after.may_be_end(self.meter);
        let is_end = after == NoRecord::Blank || is_like_the_end;
        Ok(Extent { length, doubt: (!is_end).then_some(after) })
    }

    /// The places to read for a period, newest first.
    pub async fn places_of(&self, period: Period, length: u16) -> Result<Vec<Range<u16>>> {
        if period == Period::default() {
            return Ok(Vec::from_iter((length > 0).then_some(0..length)));
        }
        while let Some(index) = self.next_to_ask(period, length) {
            _ = self.stamp(index).await?;
        }
        let is_inside = |index| self.time(index).is_none_or(|at| period.contains(at));
        let known = self.known(length);
        let mut wanted: Vec<Range<u16>> = Vec::new();
        for (place, &newer) in known.iter().enumerate() {
            let older = known.get(place + 1).filter(|older| self.is_wanted(period, newer, **older));
            let end = match older {
                Some(older) => older + 1,
                None if is_inside(newer) => newer + 1,
                None => continue,
            };
            match wanted.last_mut().filter(|last| last.end >= newer) {
                Some(last) => last.end = end,
                None => wanted.push(newer..end),
            }
        }
        Ok(wanted)
    }

    fn known(&self, length: u16) -> Vec<u16> {
        self.stamps.borrow().range(..length).map(|(index, _)| *index).collect()
    }

    fn next_to_ask(&self, period: Period, length: u16) -> Option<u16> {
        let known = self.known(length);
        if known.len() >= MOST_STAMPS {
            return None;
        }
        known.windows(2).find_map(|pair| self.cut(period, pair[0], pair[1]))
    }

    /// Where to look between two known places, unless all between them is to be read or all is to be left.
    fn cut(&self, period: Period, newer: u16, older: u16) -> Option<u16> {
        let is_inside = |index| self.time(index).map(|at| period.contains(at));
        let is_read_anyway =
            matches!((is_inside(newer), is_inside(older)), (Some(true), Some(true)) | (None, None));
        if older - newer < 2 || is_read_anyway {
            return None;
        }
        if !self.is_even(newer, older) {
            return Some(newer.midpoint(older));
        }
        if !self.touches(period, newer, older) {
            return None;
        }
        let newest = self.time(newer)?;
        let edge = match period.to.filter(|to| *to < newest.date()) {
            Some(to) => to.tomorrow().ok()?,
            None => period.from?,
        };
        let interval = self.span(newer, older)? / f64::from(older - newer);
        let steps = (time::seconds(newest) - time::seconds(edge.into())) / interval;
        Some(newer + (steps as u16).clamp(1, older - newer - 1))
    }

    /// Whether any day between the stamps of two places is of the period.
    fn touches(&self, period: Period, one: u16, other: u16) -> bool {
        let Some((one, other)) = self.time(one).zip(self.time(other)) else { return true };
        let begun = Period { to: None, ..period };
        let unended = Period { from: None, ..period };
        begun.contains(one.max(other)) && unended.contains(one.min(other))
    }

    /// Whether two known places are to be read, with all between them. Both sides of a jump across the period are:
    /// a record with a wrong date among the period's own is one of them.
    fn is_wanted(&self, period: Period, newer: u16, older: u16) -> bool {
        match (older - newer == 1, self.is_even(newer, older)) {
            (true, true) => false,
            (false, false) => true,
            _ => self.touches(period, newer, older),
        }
    }
}
