//! The intervals that a report covers.

use super::closings::Closings;
use super::record::InputRecord;
use super::{MeterData, Request, Series};
use crate::model::{Civil, Coverage, Period, Text, t, text, time};
use jiff::ToSpan;
use jiff::civil::Date;
use std::ops::Range;

/// In seconds.
pub const HOUR: f64 = 3600.0;

/// The stamps of the first and the last record that a report should have. A day ends with the
/// meter's report hour, so that its hours add up to its daily record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub series: Series,
    pub input: usize,
    pub first: Civil,
    pub last: Civil,
    /// The stamp of the interval before the first.
    pub before: Civil,
}

impl Span {
    pub fn of(meter: &MeterData, request: Request) -> Result<Self, Text> {
        request.check()?;
        let Request { series, input, .. } = request;
        // An hourly report lists the hours of the daily records that close in its period, and a
        // month belongs to the period in which it closes.
        let closing_series = if series == Series::Monthly { series } else { Series::Daily };
        let closings = Closings::of(meter, closing_series, input);
        let (first_day, last_day) = days(meter, request, &closings)?;
        let first = closings.first_from(first_day);
        let last = closings.last_until(last_day);
        if first > last {
            return Err(t(
                "No record falls due in this period.",
                "На этот период не приходится ни одной записи.",
            ));
        }
        let before = closings.before(first);
        let first = if series == Series::Hourly { time::shifted(before, HOUR) } else { first };
        Ok(Self { series, input, first, last, before })
    }

    /// When the first interval begins and the last ends. A record stamped 10:00 covers 10:00 to
    /// 11:00.
    pub fn covers(&self) -> Range<Civil> {
        time::shifted(self.before, HOUR)..time::shifted(self.last, HOUR)
    }

    /// The days on which an archive has its records of this span.
    pub fn days_in(&self, archive: &str) -> Period {
        let first = match Series::named(archive) {
            Some(series) if series == self.series => self.first,
            Some(Series::Totals) => self.before,
            _ => self.covers().start,
        };
        Period { from: Some(first.date()), to: Some(self.last.date()) }
    }

    /// The report's own records.
    pub fn records<'a>(&self, meter: &'a MeterData) -> Vec<InputRecord<'a>> {
        meter.records(self.series, self.input, self.first, self.last)
    }

    /// The daily records that close within the span.
    pub fn daily_records<'a>(&self, meter: &'a MeterData) -> Vec<InputRecord<'a>> {
        meter.records(Series::Daily, self.input, self.covers().start, self.last)
    }

    /// The totals record with this stamp. Of several, none can be trusted to be the right one.
    pub fn totals_at<'a>(&self, meter: &'a MeterData, at: Civil) -> Option<InputRecord<'a>> {
        match meter.records(Series::Totals, self.input, at, at)[..] {
            [only] => Some(only),
            _ => None,
        }
    }
}

/// The first and the last day of the report. The archive's ends settle an open end.
fn days(meter: &MeterData, request: Request, closings: &Closings) -> Result<(Date, Date), Text> {
    let Request { series, period, .. } = request;
    let has_records = !meter.table(series).rows.is_empty();
    let Some([oldest, newest]) = meter.ends(series).filter(|_| has_records) else {
        return Err(why_no_records(meter, request));
    };
    let is_hourly = series == Series::Hourly;
    let oldest_is_of_next_day = is_hourly && closings.last_until(oldest.date()) < oldest;
    let newest_day_is_unfinished = is_hourly && closings.last_until(newest.date()) > newest;
    let earliest = oldest.date().saturating_add(i32::from(oldest_is_of_next_day).days());
    let latest = newest.date().saturating_sub(i32::from(newest_day_is_unfinished).days());
    let latest = latest.max(earliest);

    // Enough for one day of hours, 31 days, or the closings of 12 months.
    let usual_days_before_last = match series {
        Series::Hourly => 0,
        Series::Daily | Series::Totals => 30,
        Series::Monthly => 350,
    };
    let last = period.to.unwrap_or(latest.max(period.from.unwrap_or(latest)));
    let usual_first = last.saturating_sub(usual_days_before_last.days());
    Ok((period.from.unwrap_or(usual_first.max(earliest).min(last)), last))
}

fn why_no_records(meter: &MeterData, request: Request) -> Text {
    let title = request.series.title();
    match meter.coverage(request.series.id(), request.period) {
        Coverage::Whole(_) => {
            t("This archive has no records to report.", "В этом архиве нет записей для отчёта.")
        }
        Coverage::Unread => text!(
            "The archive “{}” was not read. The meter may hold records.",
            "Архив «{}» не считан. В приборе могут быть записи.",
            title
        ),
        Coverage::Partial(reasons) => text!(
            "No record of the archive “{}” was read. {}",
            "Из архива «{}» не считано ни одной записи. {}",
            title,
            Text::join(&reasons, " ")
        ),
    }
}
