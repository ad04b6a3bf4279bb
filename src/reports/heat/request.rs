//! Which report is wanted, and what must be read from the meter to make it.

use super::event_logs::{CHANGES, EVENTS};
use super::span::HOUR;
use super::{MeterData, Series};
use crate::device::Device;
use crate::drivers::tv7::Tv7;
use crate::model::{Coverage, Period, Text, UnitSystem, t, time};
use jiff::ToSpan;
use jiff::civil::Date;
use std::ops::RangeInclusive;

/// The archives that a report can list.
pub const KINDS: [Series; 3] = [Series::Hourly, Series::Daily, Series::Monthly];

/// How many days are read before the end of a period that has no start. Each is a little more
/// than the report then shows, as the latest day or month may be unfinished.
const DAYS_FOR_HOURLY: i32 = 2;
const DAYS_FOR_DAILY: i32 = 32;
const DAYS_FOR_MONTHLY: i32 = 366;

const DAYS_IN_LONGEST_MONTH: i32 = 31;

const METERS_YEARS: RangeInclusive<i16> = 2000..=2255;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// One of [`KINDS`].
    pub series: Series,
    /// The heat input, counted from 0.
    pub input: usize,
    /// An open end is the latest that there is: a day of hours, 31 days, or 12 months.
    pub period: Period,
    pub system: UnitSystem,
}

impl Default for Request {
    fn default() -> Self {
        Self { series: Series::Daily, input: 0, period: Period::default(), system: UnitSystem::Mks }
    }
}

impl Request {
    /// Refuses days that no meter can have, such as those of a year that is still being typed.
    pub fn check(&self) -> Result<(), Text> {
        let mut days = [self.period.from, self.period.to].into_iter().flatten();
        if days.all(|day| METERS_YEARS.contains(&day.year())) {
            return Ok(());
        }
        Err(t(
            "The meter's calendar runs from 2000 to 2255.",
            "Календарь прибора — с 2000 по 2255 год.",
        ))
    }
}

/// What a report and its audit draw on, besides the meter's settings and state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Needs {
    /// Their ids, in the meter's own order.
    pub archives: Vec<&'static str>,
    /// It begins one interval before the report, whose running totals start there.
    pub period: Period,
}

/// What a report draws on. A period with no ends is counted back from the archive's last record or
/// else the meter's clock, and stays open if neither has been read.
pub fn needs(meter: &MeterData, series: Series, period: Period) -> Needs {
    let wanted = [series.id(), Series::Daily.id(), Series::Totals.id(), CHANGES, EVENTS];
    let all_archives = Tv7.about().archives.iter().map(|archive| archive.id);

    let (days_when_open, days_in_interval) = match series {
        Series::Hourly => (DAYS_FOR_HOURLY, 1),
        Series::Daily | Series::Totals => (DAYS_FOR_DAILY, 1),
        Series::Monthly => (DAYS_FOR_MONTHLY, DAYS_IN_LONGEST_MONTH),
    };
    let last_record = meter.stated_ends(series).map(|[_, last]| last);
    let latest = last_record.or(meter.clock.map(|clock| clock.meter));
    let end = period.to.or(latest.map(|latest| latest.date()));
    let start = period.from.or(end.map(|end| days_before(end, days_when_open)));
    let from = start.map(|start| days_before(start, days_in_interval));

    Needs {
        archives: all_archives.filter(|id| wanted.contains(id)).collect(),
        period: Period { from, to: period.to },
    }
}

/// What a report draws on, less the archives of which a connected meter has given it all.
pub fn lacking(meter: &MeterData, series: Series, period: Period) -> Needs {
    let Needs { mut archives, period } = needs(meter, series, period);
    archives.retain(|archive| match Series::named(archive) {
        Some(own) => !is_up_to_date(meter, archive, own, period) || lacks_last(meter, own, period),
        None => !is_up_to_date(meter, archive, series, period),
    });
    Needs { archives, period }
}

/// Whether an archive was read whole, and after the last record of `series` in the period was made.
fn is_up_to_date(meter: &MeterData, archive: &str, series: Series, period: Period) -> bool {
    let Coverage::Whole(read_at) = meter.coverage(archive, period) else { return false };
    let Some([_, last]) = meter.stated_ends(series) else { return true };
    let last_in_period = period.to.map_or(last, |day| last.min(day.at(23, 0, 0, 0)));
    time::shifted(last_in_period, HOUR) <= read_at
}

/// It holds whatever the clocks say.
fn lacks_last(meter: &MeterData, series: Series, period: Period) -> bool {
    let Some([_, last]) = meter.stated_ends(series) else { return false };
    period.contains(last) && meter.records(series, 0, last, last).is_empty()
}

fn days_before(day: Date, days: i32) -> Date {
    day.saturating_sub(days.days())
}
