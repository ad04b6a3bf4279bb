//! What the meter says that its archives hold: the dates of their ends, and the indexes of their rings.

use super::layout::{PROTECTED, RESET_TIMES, Series, civil, civil_bytes, word};
use super::stamps::{self, Key, ordinal, stamp_of};
use crate::device::Memory;
use crate::device::registers::byte_of;
use crate::model::{Civil, Period, time};
use std::ops::{Range, RangeInclusive};

/// Every month has this day. Later report days cannot be told apart by the stamps of short months.
const LAST_COMMON_DAY: u8 = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ring {
    pub capacity: u16,
    /// Where the next record will go.
    pub next: u16,
    pub is_wrapped: bool,
}

impl Ring {
    /// `None` if its registers were not read, or make no sense.
    pub fn read(memory: &Memory, register: u16) -> Option<Self> {
        let capacity = word(memory, register)?;
        let next = word(memory, register + 1)?;
        let is_wrapped = word(memory, register + 3)? & 1 == 1;
        (next <= capacity).then_some(Self { capacity, next, is_wrapped })
    }

    pub fn count(self) -> usize {
        usize::from(if self.is_wrapped { self.capacity } else { self.next })
    }

    fn runs(self) -> [Range<u16>; 2] {
        [if self.is_wrapped { self.next..self.capacity } else { 0..0 }, 0..self.next]
    }

    /// The indexes in use, oldest first.
    pub fn indexes(self) -> impl Iterator<Item = u16> {
        self.runs().into_iter().flatten()
    }

    /// The indexes in use, oldest first, in runs of at most `most`. None crosses the end of the ring.
    pub fn batches(self, most: u16) -> Vec<Range<u16>> {
        let split = |run: Range<u16>| {
            let firsts = run.clone().step_by(most.into());
            firsts.map(move |first| first..run.end.min(first.saturating_add(most)))
        };
        self.runs().into_iter().flat_map(split).collect()
    }

    /// Whether the record at an index is still the one that was there in an earlier state of the ring.
    pub fn keeps(self, earlier: Self, index: u16) -> bool {
        match earlier.next <= self.next {
            true => !(earlier.next..self.next).contains(&index),
            false => self.is_wrapped && (self.next..earlier.next).contains(&index),
        }
    }
}

/// The day of the month and the hour with which the meter stamps its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReportTime {
    pub day: u8,
    pub hour: u8,
}

impl ReportTime {
    pub fn of(stamp: Civil) -> Self {
        Self { day: stamp.day() as u8, hour: stamp.hour() as u8 }
    }

    fn is_valid(&self) -> bool {
        (1..=31).contains(&self.day) && self.hour < 24
    }

    /// Whether records of this archive are made at other moments under `other`.
    pub fn differs(self, other: Self, series: Series) -> bool {
        let is_same_day = self.day.min(LAST_COMMON_DAY) == other.day.min(LAST_COMMON_DAY);
        match series {
            Series::Hourly => false,
            Series::Daily | Series::Totals => self.hour != other.hour,
            Series::Monthly => self.hour != other.hour || !is_same_day,
        }
    }
}

/// The meter's word on a regular archive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Contents {
    /// By its dates. Its ring may count records all the same.
    Empty {
        count: usize,
    },
    Dated(Extent),
}

/// A regular archive that has records.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    pub series: Series,
    /// The stamps of the records made first and last. After the clock is set back, the last may be the earlier.
    pub first: Civil,
    pub last: Civil,
    /// How many records its ring holds, if the meter tells.
    pub count: Option<usize>,
    /// Those that its records may have been made under, likeliest first.
    report_times: Vec<ReportTime>,
}

impl Contents {
    /// `None` if the dates were not read, or are no dates.
    pub fn read(series: Series, memory: &Memory) -> Option<Self> {
        let [first, last] = series.date_registers().map(|at| memory.get(byte_of(at), 4));
        let first = first?;
        let last = last?;
        let count = Ring::read(memory, series.ring()).map_or(0, Ring::count);
        if first == [255; 4] || last == [255; 4] {
            return Some(Self::Empty { count });
        }
        // The settings give the report day and hour; the ends of the archive tell if they were once different.
        let set = word(memory, PROTECTED.start).map(u16::to_le_bytes);
        let set = set.map(|[hour, day]| ReportTime { day, hour }).filter(ReportTime::is_valid);
        let of_ends = [&last, &first].map(|end| ReportTime { day: end[0], hour: end[3] });
        let mut report_times: Vec<ReportTime> = set.into_iter().chain(of_ends).collect();
        if set.is_none() && last[0] >= LAST_COMMON_DAY {
            // Both ends may lie in months shorter than the report day.
            report_times.extend((last[0]..=31).map(|day| ReportTime { day, hour: last[3] }));
        }
        Some(Self::Dated(Extent {
            series,
            first: stamps::stamp(&first)?,
            last: stamps::stamp(&last)?,
            count: (count > 0).then_some(count),
            report_times,
        }))
    }
}

impl Extent {
    /// The intervals between its ends, whichever is the earlier.
    pub fn intervals(&self) -> RangeInclusive<i64> {
        let first = ordinal(self.series, self.first);
        let last = ordinal(self.series, self.last);
        first.min(last)..=first.max(last)
    }

    /// Those of [`Extent::intervals`] whose record may be stamped within a period.
    pub fn intervals_in(&self, period: Period) -> RangeInclusive<i64> {
        let (mut first, mut last) = self.intervals().into_inner();
        if let Some(from) = period.from {
            first = first.max(ordinal(self.series, from.into()));
        }
        if let Some(to) = period.to {
            last = last.min(ordinal(self.series, to.at(23, 0, 0, 0)));
        }
        if first > last {
            return first..=last;
        }
        let is_outside = |interval| !self.stamps(interval).any(|stamp| period.contains(stamp));
        first + i64::from(is_outside(first))..=last - i64::from(is_outside(last))
    }

    /// How many records its dates have room for, if the clock was never set back.
    pub fn room(&self) -> usize {
        if self.first > self.last {
            return 0;
        }
        // The interval in which the report time moves may get a record under each.
        let has_moved = ReportTime::of(self.first).differs(ReportTime::of(self.last), self.series);
        length(&self.intervals()) + usize::from(has_moved)
    }

    /// Whether its dates have room for what its ring counts.
    pub fn is_in_order(&self) -> bool {
        self.room() >= self.count.unwrap_or(1)
    }

    /// The stamps that an interval's record may have, likeliest first.
    pub fn stamps(&self, interval: i64) -> impl Iterator<Item = Civil> {
        self.report_times.iter().map(move |at| stamp_of(self.series, interval, at.day, at.hour))
    }

    /// The ways to ask for an interval's record, likeliest first.
    pub fn keys(&self, interval: i64) -> Vec<Key> {
        let mut keys = Vec::new();
        for (stamp, report) in self.stamps(interval).zip(&self.report_times) {
            let [clamped, month, year, hour, ..] = civil_bytes(stamp);
            let literal = (self.series == Series::Monthly).then_some(report.day);
            for day in [clamped].into_iter().chain(literal) {
                if !keys.contains(&[day, month, year, hour]) {
                    keys.push([day, month, year, hour]);
                }
            }
        }
        keys
    }

    pub fn has_several_report_times(&self) -> bool {
        self.report_times.iter().any(|other| other.differs(self.report_times[0], self.series))
    }

    /// Takes in report hours and days that were once set.
    pub fn add_report_times(&mut self, hours: &[u8], days: &[u8]) {
        let present = self.report_times[0];
        for &hour in hours.iter().chain([&present.hour]) {
            let times = days.iter().chain([&present.day]).map(|&day| ReportTime { day, hour });
            self.report_times.extend(times.filter(ReportTime::is_valid));
        }
    }
}

pub fn length(intervals: &RangeInclusive<i64>) -> usize {
    (intervals.end() - intervals.start() + 1).max(0) as usize
}

pub fn last_reset(memory: &Memory) -> Option<Civil> {
    civil(&memory.get(byte_of(RESET_TIMES[0]), 6)?)
}

/// Records are filed under the moment of the meter's last archive reset, so that after a reset none counts as held.
pub fn epoch(memory: &Memory) -> u32 {
    last_reset(memory).map_or(0, |reset| time::seconds(reset) as u32)
}

pub fn newest_hour(memory: &Memory) -> Option<Civil> {
    civil(&memory.get(byte_of(Series::Hourly.date_registers()[1]), 4)?)
}

/// The time up to which the meter has kept its archives. One that has stopped recording still has a running clock.
pub fn recorded_until(clock: Option<Civil>, newest_hour: Option<Civil>) -> Option<Civil> {
    clock.into_iter().chain(newest_hour.map(stamps::closing)).min()
}
