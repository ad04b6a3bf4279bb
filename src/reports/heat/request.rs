//! Which report is wanted, and what must be read from the meter to make it.

use super::Series;
use super::event_logs::{CHANGES, EVENTS};
use crate::device::{Capture, Device};
use crate::drivers::tv7::{Tv7, clock};
use crate::model::{Period, UnitSystem};
use jiff::ToSpan;
use jiff::civil::Date;

/// The archives that a report can list.
pub const KINDS: [Series; 3] = [Series::Hourly, Series::Daily, Series::Monthly];

/// How many days are read before the end of a period that has no start. Each is a little more
/// than the report then shows, as the latest day or month may be unfinished.
const DAYS_FOR_HOURLY: i32 = 2;
const DAYS_FOR_DAILY: i32 = 32;
const DAYS_FOR_MONTHLY: i32 = 366;

const DAYS_IN_LONGEST_MONTH: i32 = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// One of [`KINDS`].
    pub series: Series,
    /// The heat input, counted from 0.
    pub input: usize,
    /// An open end is the latest held: a day of hours, 31 days, or 12 months.
    pub period: Period,
    pub system: UnitSystem,
}

impl Default for Request {
    fn default() -> Self {
        Self { series: Series::Daily, input: 0, period: Period::default(), system: UnitSystem::Mks }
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

/// What to read for a report. A period with no ends is counted back from the meter's clock, and
/// stays open if that has not been read.
pub fn needs(capture: &Capture, series: Series, period: Period) -> Needs {
    let wanted = [series.id(), Series::Daily.id(), Series::Totals.id(), CHANGES, EVENTS];
    let all_archives = Tv7.about().archives.iter().map(|archive| archive.id);

    let (days_when_open, days_in_interval) = match series {
        Series::Hourly => (DAYS_FOR_HOURLY, 1),
        Series::Daily | Series::Totals => (DAYS_FOR_DAILY, 1),
        Series::Monthly => (DAYS_FOR_MONTHLY, DAYS_IN_LONGEST_MONTH),
    };
    let meter_today = clock::Reading::of(capture).map(|clock| clock.meter.date());
    let end = period.to.or(meter_today);
    let start = period.from.or(end.map(|end| days_before(end, days_when_open)));
    let from = start.map(|start| days_before(start, days_in_interval));

    Needs {
        archives: all_archives.filter(|id| wanted.contains(id)).collect(),
        period: Period { from, to: period.to },
    }
}

fn days_before(day: Date, days: i32) -> Date {
    day.saturating_sub(days.days())
}
