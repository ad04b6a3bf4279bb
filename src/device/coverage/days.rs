//! Runs of whole days, and what is left of one when others are taken away.

use crate::model::{Civil, Period, Precision, Text, t, text, time};
use jiff::civil::Date;

/// Both ends are included. An open end is the calendar's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Days {
    first: Date,
    last: Date,
}

impl Days {
    pub const ALL: Self = Self { first: Date::MIN, last: Date::MAX };
    pub const NONE: Self = Self { first: Date::MAX, last: Date::MIN };

    pub fn of(period: Period) -> Self {
        Self { first: period.from.unwrap_or(Date::MIN), last: period.to.unwrap_or(Date::MAX) }
    }

    /// The days of two moments, in either order, and those between them.
    pub fn between(one: Civil, other: Civil) -> Self {
        Self { first: one.min(other).date(), last: one.max(other).date() }
    }

    fn is_empty(self) -> bool {
        self.first > self.last
    }

    pub fn within(self, other: Self) -> Self {
        Self { first: self.first.max(other.first), last: self.last.min(other.last) }
    }

    pub fn overlaps(self, other: Self) -> bool {
        !self.within(other).is_empty()
    }

    pub fn up_to(self, last: Date) -> Self {
        Self { last: self.last.min(last), ..self }
    }

    pub fn before(self, day: Date) -> Self {
        day.yesterday().map_or(Self::NONE, |last| self.up_to(last))
    }

    fn after(self, day: Date) -> Self {
        day.tomorrow().map_or(Self::NONE, |first| Self { first: self.first.max(first), ..self })
    }

    pub fn next_day(self) -> Option<Date> {
        self.last.tomorrow().ok()
    }

    /// The runs that are left, oldest first.
    pub fn without(self, others: impl Iterator<Item = Self>) -> Vec<Self> {
        let mut left = vec![self];
        for other in others.filter(|other| !other.is_empty()) {
            let around = |run: Self| [run.before(other.first), run.after(other.last)];
            left = left.into_iter().flat_map(around).filter(|run| !run.is_empty()).collect();
        }
        left.retain(|run| !run.is_empty());
        left
    }

    /// Its first and last moments, unless an end is open.
    pub fn ends(self) -> Option<[Civil; 2]> {
        let is_closed = self.first != Date::MIN && self.last != Date::MAX;
        is_closed.then(|| [self.first.into(), self.last.at(23, 59, 59, 0)])
    }

    pub fn describe(self) -> Text {
        let first = time::show(self.first.into(), Precision::Day);
        let last = time::show(self.last.into(), Precision::Day);
        match (self.first == Date::MIN, self.last == Date::MAX) {
            (true, true) => t("all of it", "весь архив"),
            (true, false) => text!("up to {}", "по {}", last),
            (false, true) => text!("from {} on", "с {} и позже", first),
            (false, false) if self.first == self.last => first,
            (false, false) => text!("from {} to {}", "с {} по {}", first, last),
        }
    }
}
