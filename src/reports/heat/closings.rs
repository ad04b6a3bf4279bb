//! The stamps that an archive's records have, or should have. The report day and hour may have
//! changed at any time, so the records tell before the settings do.
//!
//! Intervals are counted by their [`ordinal`], in which neighbours differ by one. A day in which
//! the report hour was moved may have two records or none, and so may such a month.

use super::meter_data::LAST_DAY;
use super::record::InputRecord;
use super::span::HOUR;
use super::{MeterData, Series};
use crate::drivers::tv7::{ordinal, stamp_of};
use crate::model::{Civil, time};
use jiff::civil::Date;
use std::collections::BTreeSet;

const LAST_HOUR: u8 = 23;

pub struct Closings<'a> {
    meter: &'a MeterData,
    series: Series,
    /// The stamps of the records that are held, and of those that their hours point back to.
    known: BTreeSet<Civil>,
    /// The intervals that have no record, as the next record counts their hours too.
    passed_over: BTreeSet<i64>,
}

impl<'a> Closings<'a> {
    pub fn of(meter: &'a MeterData, series: Series, input: usize) -> Self {
        let mut known = BTreeSet::new();
        let mut passed_over = BTreeSet::new();
        for record in meter.records(series, input, Civil::MIN, Civil::MAX) {
            let previous = known.range(..record.time()).next_back().copied();
            if let Some(before) = implied_before(series, record, previous) {
                known.insert(before);
                passed_over.extend(ordinal(series, before) + 1..ordinal(series, record.time()));
            }
            known.insert(record.time());
        }
        Self { meter, series, known, passed_over }
    }

    pub fn passed_over(&self) -> impl Iterator<Item = i64> {
        self.passed_over.iter().copied()
    }

    /// Those that are known, from `first` to `last`.
    pub fn known(&self, first: Civil, last: Civil) -> impl Iterator<Item = Civil> {
        self.known.range(first..=last).copied()
    }

    /// The stamps of one interval, oldest first. There is at least one, unless it was passed over.
    pub fn of_interval(&self, interval: i64) -> Vec<Civil> {
        let earliest = stamp_of(self.series, interval, 1, 0);
        let latest = stamp_of(self.series, interval, LAST_DAY, LAST_HOUR);
        let known: Vec<Civil> = self.known(earliest, latest).collect();
        let is_unknown = known.is_empty() && !self.passed_over.contains(&interval);
        if is_unknown { vec![self.expected(interval)] } else { known }
    }

    /// The stamp before this one.
    pub fn before(&self, at: Civil) -> Civil {
        self.around(at).into_iter().rfind(|stamp| *stamp < at).unwrap_or(at)
    }

    /// The first stamp on this day or after it.
    pub fn first_from(&self, day: Date) -> Civil {
        let stamps = self.around(day.into());
        stamps.into_iter().find(|stamp| stamp.date() >= day).unwrap_or(day.into())
    }

    /// The last stamp on this day or before it.
    pub fn last_until(&self, day: Date) -> Civil {
        let stamps = self.around(day.into());
        stamps.into_iter().rfind(|stamp| stamp.date() <= day).unwrap_or(day.into())
    }

    /// The stamps of a moment's interval, and of two on each side.
    fn around(&self, at: Civil) -> Vec<Civil> {
        let own = ordinal(self.series, at);
        (own - 2..=own + 2).flat_map(|interval| self.of_interval(interval)).collect()
    }

    /// For an interval of which nothing is known: as the nearest record was closed, or else as the
    /// meter is set.
    fn expected(&self, interval: i64) -> Civil {
        let setting = |key| self.meter.setting(key).code().map(|code| code as u8);
        let report_day = setting("report_day").unwrap_or(LAST_DAY);
        let report_hour = setting("report_hour").unwrap_or(LAST_HOUR).min(LAST_HOUR);
        let as_set = stamp_of(self.series, interval, report_day, report_hour);

        let neighbours =
            [self.known.range(as_set..).next(), self.known.range(..as_set).next_back()];
        let distance = |at: &&Civil| (ordinal(self.series, **at) - interval).abs();
        let Some(nearest) = neighbours.into_iter().flatten().min_by_key(distance) else {
            return as_set;
        };
        let mut day = nearest.day() as u8;
        // A record on a month's last day may stand for a later report day.
        if nearest.day() == nearest.days_in_month() {
            day = day.max(report_day);
        }
        stamp_of(self.series, interval, day, nearest.hour() as u8)
    }
}

/// The stamp of the record before this one, as its own hours give it. A record may account for
/// fewer hours than it spans, so they are believed only where they lead to a report hour or day, or
/// are more than an interval has.
fn implied_before(series: Series, record: InputRecord, previous: Option<Civil>) -> Option<Civil> {
    let most_hours = match series {
        Series::Hourly => return None,
        Series::Daily | Series::Totals => 24.0,
        Series::Monthly => 31.0 * 24.0,
    };
    let hours = record.accounted_hours().filter(|hours| *hours > 0.0)?;
    let implied = time::shifted(record.time(), -hours * HOUR);
    let is_near = ordinal(series, record.time()) - ordinal(series, implied) <= 2;
    let follows_previous = previous.is_none_or(|previous| previous <= implied);
    let is_usual = |other| close_alike(series, implied, other);
    let is_likely = is_usual(record.time()) || previous.is_some_and(is_usual) || hours > most_hours;
    (is_near && follows_previous && is_likely).then_some(implied)
}

fn close_alike(series: Series, one: Civil, other: Civil) -> bool {
    // A month's last day stands for any later report day.
    let stands_for = |at: Civil, later: Civil| at.day() == later.day().min(at.days_in_month());
    let is_same_day = stands_for(one, other) || stands_for(other, one);
    one.hour() == other.hour() && (series != Series::Monthly || is_same_day)
}
