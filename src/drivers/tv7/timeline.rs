//! What the archive of changes tells of the stamps of regular records: when the clock was set, and when the report
//! hour or day moved.

use super::events::{DATE, EventRecord, REPORT_DAY, REPORT_HOUR, TIME};
use super::extent::Extent;
use super::layout::civil;
use super::stamps::{closing, ordinal};
use crate::model::{Civil, Period, time};
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug)]
pub struct ClockChange {
    /// The entry's own stamp, which may be by the old clock or by the new.
    logged: Civil,
    pub old: Civil,
    pub new: Civil,
}

impl ClockChange {
    fn read(entry: &EventRecord, logged: Civil) -> Option<Self> {
        let [year, month, day, hour, minute, second] = time::parts(logged);
        let moment = |[a, b, c, _]: [u8; 4]| match entry.code {
            TIME => time::from_parts([year, month, day, a, b, c]),
            DATE => time::from_parts([c, b, a, hour, minute, second]),
            _ => None,
        };
        Some(Self { logged, old: moment(entry.old)?, new: moment(entry.new)? })
    }

    /// The stamps of the first and last record that the meter came to make a second time, if there are any.
    fn repeated(&self, extent: &Extent) -> Option<[Civil; 2]> {
        let hour_before = |moment| ordinal(extent.series, time::shifted(moment, -3600.0));
        let near = |moment| (hour_before(moment) - 1..=hour_before(moment) + 1).filter(|n| *n >= 0);
        let repeated_near = |moment| {
            let stamps = near(moment).flat_map(|interval| extent.stamps(interval));
            stamps.filter(|stamp| self.new < closing(*stamp) && closing(*stamp) <= self.old)
        };
        Some([repeated_near(self.new).min()?, repeated_near(self.old).max()?])
    }
}

#[derive(Default)]
pub struct Timeline {
    pub clock_changes: Vec<ClockChange>,
    /// When the report hour or day was changed, with the entry.
    report_changes: Vec<(Civil, EventRecord)>,
}

impl Timeline {
    pub fn of<'a>(changes: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut timeline = Self::default();
        for record in changes {
            let Some((logged, entry)) = civil(record).zip(EventRecord::read(record)) else {
                continue;
            };
            timeline.clock_changes.extend(ClockChange::read(&entry, logged));
            if [REPORT_HOUR, REPORT_DAY].contains(&entry.code) {
                timeline.report_changes.push((logged, entry));
            }
        }
        timeline
    }

    fn setbacks(&self) -> impl Iterator<Item = &ClockChange> {
        self.clock_changes.iter().filter(|change| change.new < change.old)
    }

    /// The times that the meter may have lived twice, taken widely. A record held for one of them may not be the one
    /// that the meter has now.
    pub fn relived(&self) -> Vec<RangeInclusive<Civil>> {
        let span = |change: &ClockChange| {
            let back = time::seconds(change.old) - time::seconds(change.new);
            time::shifted(change.logged, -back - 3600.0)..=time::shifted(change.logged, back)
        };
        self.setbacks().map(span).collect()
    }

    /// For each setting back of the clock that repeated records of an archive, the first and the last of their stamps.
    pub fn repeats(&self, extent: &Extent) -> Vec<[Civil; 2]> {
        self.setbacks().filter_map(|change| change.repeated(extent)).collect()
    }

    /// Whether a period may have two records with one stamp, or records beyond the archive's dates.
    pub fn has_repeats_in(&self, extent: &Extent, period: Period) -> bool {
        self.repeats(extent).iter().any(|[first, last]| {
            period.from.is_none_or(|from| from <= last.date())
                && period.to.is_none_or(|to| first.date() <= to)
        })
    }

    /// The report hours or days, by their `code`, that may have been in force since an archive's first record.
    pub fn report_settings(&self, code: i64, extent: &Extent) -> Vec<u8> {
        let is_in_order = self.repeats(extent).is_empty();
        let changes = self.report_changes.iter().filter(|(logged, entry)| {
            entry.code == code && (*logged >= extent.first || !is_in_order)
        });
        let mut values: Vec<u8> =
            changes.flat_map(|(_, entry)| [entry.old[0], entry.new[0]]).collect();
        values.sort_unstable();
        values.dedup();
        values
    }
}
