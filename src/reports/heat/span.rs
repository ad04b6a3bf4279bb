//! The intervals that a report covers.
//!
//! Days and intervals are counted here by their [`ordinal`], in which neighbours differ by one.

use super::meter_data::LAST_DAY;
use super::record::InputRecord;
use super::{MeterData, Request, Series};
use crate::drivers::tv7::{ordinal, stamp_of};
use crate::model::{Civil, Gap, Period, Text, t, time};
use jiff::civil::{Date, date};
use std::ops::Range;

/// In seconds.
pub const HOUR: f64 = 3600.0;
const LAST_HOUR: u8 = 23;

const CALENDAR_START: Date = date(2000, 1, 1);
const CALENDAR_END: Date = date(2255, 1, 1);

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
    /// The days that were asked for, with both ends settled.
    pub period: Period,
    report_day: u8,
    report_hour: u8,
}

impl Span {
    pub fn of(meter: &MeterData, request: Request) -> Result<Self, Text> {
        let Request { series, input, .. } = request;
        let (report_day, report_hour) = report_day_and_hour(meter, request);
        let (first_day, last_day) = days(meter, request, report_hour)?;
        let first_closing = stamp_of(Series::Daily, first_day, 0, report_hour);
        let last_closing = stamp_of(Series::Daily, last_day, 0, report_hour);

        // The report day and hour may have changed, so a record that is held gives its own stamp.
        let stamp = |interval| {
            let mut stamps = meter.table(series).rows.iter().map(|row| row.time);
            let held = stamps.rfind(|at| ordinal(series, *at) == interval);
            held.unwrap_or(stamp_of(series, interval, report_day, report_hour))
        };
        let mut first = ordinal(series, first_closing);
        let mut last = ordinal(series, last_closing);
        match series {
            // The hour that closes the first day is the last of its 24.
            Series::Hourly => first -= 23,
            // A month belongs to the period in which it closes.
            Series::Monthly => {
                first += i64::from(day_of(stamp(first)) < first_day);
                last -= i64::from(day_of(stamp(last)) > last_day);
            }
            Series::Daily | Series::Totals => {}
        }
        if first > last {
            return Err(t(
                "No record falls due in this period.",
                "На этот период не приходится ни одной записи.",
            ));
        }
        Ok(Self {
            series,
            input,
            first: stamp(first),
            last: stamp(last),
            before: stamp(first - 1),
            period: Period { from: Some(first_closing.date()), to: Some(last_closing.date()) },
            report_day,
            report_hour,
        })
    }

    /// When the first interval begins and the last ends. A record stamped 10:00 covers 10:00 to
    /// 11:00.
    pub fn covers(&self) -> Range<Civil> {
        time::shifted(self.before, HOUR)..time::shifted(self.last, HOUR)
    }

    /// The report's own records. Those made under another report day or hour belong to it too.
    pub fn records<'a>(&self, meter: &'a MeterData) -> Vec<InputRecord<'a>> {
        let series = self.series;
        let earliest = stamp_of(series, ordinal(series, self.first), 1, 0);
        let latest = stamp_of(series, ordinal(series, self.last), LAST_DAY, LAST_HOUR);
        meter.records(series, self.input, earliest, latest)
    }

    /// The daily records that close within the span.
    pub fn daily_records<'a>(&self, meter: &'a MeterData) -> Vec<InputRecord<'a>> {
        meter.records(Series::Daily, self.input, self.covers().start, self.last)
    }

    /// The totals record made on the day of this stamp. Of several, none can be trusted to be the
    /// right one.
    pub fn totals_on<'a>(&self, meter: &'a MeterData, at: Civil) -> Option<InputRecord<'a>> {
        match meter.records(Series::Totals, self.input, at.start_of_day(), at.end_of_day())[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The runs of intervals that have no record.
    pub fn gaps(&self, meter: &MeterData) -> Vec<Gap> {
        let series = self.series;
        // The intervals that are held, between the two that lie just outside the span.
        let mut bounds = vec![ordinal(series, self.before)];
        bounds.extend(self.records(meter).iter().map(|record| ordinal(series, record.time())));
        bounds.push(ordinal(series, self.last) + 1);
        let apart = bounds.windows(2).filter(|pair| pair[1] - pair[0] > 1);
        apart.map(|pair| self.gap(meter, pair[0] + 1, pair[1] - 1)).collect()
    }

    /// The gap from interval `first` to interval `last`.
    fn gap(&self, meter: &MeterData, first: i64, last: i64) -> Gap {
        let stamp = |interval| stamp_of(self.series, interval, self.report_day, self.report_hour);
        let from = stamp(first);
        let to = stamp(last);
        let confirms = |known: &Gap| known.confirmed && known.from <= from && to <= known.to;
        let confirmed = meter.table(self.series).gaps.iter().any(confirms);
        Gap { from, to, records: (last - first + 1) as u32, confirmed }
    }
}

fn day_of(at: Civil) -> i64 {
    ordinal(Series::Daily, at)
}

/// When the meter closed its months and days. The settings may have changed since, so the last
/// record of the period tells, or else the newest.
fn report_day_and_hour(meter: &MeterData, request: Request) -> (u8, u8) {
    let closings = if request.series == Series::Monthly { &meter.monthly } else { &meter.daily };
    let stamps = || closings.rows.iter().map(|row| row.time);
    let last_in_period = stamps().rfind(|at| request.period.contains(*at));
    let setting = |key| meter.setting(key).code().map(|code| code as u8);
    let Some(closing) = last_in_period.or(stamps().next_back()) else {
        return (1, setting("report_hour").unwrap_or(LAST_HOUR).min(LAST_HOUR));
    };
    let mut day = closing.day() as u8;
    // A record on a month's last day may stand for a later report day.
    if closing.day() == closing.days_in_month() {
        day = day.max(setting("report_day").unwrap_or(LAST_DAY));
    }
    (day, closing.hour() as u8)
}

/// The first and the last day of the report. The records that are held settle an open end.
fn days(meter: &MeterData, request: Request, report_hour: u8) -> Result<(i64, i64), Text> {
    let Request { series, period, .. } = request;
    let rows = &meter.table(series).rows;
    let (Some(oldest), Some(newest)) = (rows.first(), rows.last()) else {
        return Err(t(
            "This archive has no records to report.",
            "В этом архиве нет записей для отчёта.",
        ));
    };
    let is_hourly = series == Series::Hourly;
    let oldest_is_of_next_day = is_hourly && oldest.time.hour() as u8 > report_hour;
    let newest_day_is_unfinished = is_hourly && report_hour > newest.time.hour() as u8;
    let earliest = day_of(oldest.time) + i64::from(oldest_is_of_next_day);
    let latest = (day_of(newest.time) - i64::from(newest_day_is_unfinished)).max(earliest);

    // Enough for one day of hours, 31 days, or the closings of 12 months.
    let usual_days_before_last = match series {
        Series::Hourly => 0,
        Series::Daily | Series::Totals => 30,
        Series::Monthly => 350,
    };
    let asked_first = period.from.map(|day| day_of(day.into()));
    let asked_last = period.to.map(|day| day_of(day.into()));
    let last = asked_last.unwrap_or(latest.max(asked_first.unwrap_or(latest)));
    let first = asked_first.unwrap_or((last - usual_days_before_last).max(earliest).min(last));
    if first < day_of(CALENDAR_START.into()) || last > day_of(CALENDAR_END.into()) {
        return Err(t(
            "The meter's calendar runs from 2000 to 2255.",
            "Календарь прибора — с 2000 по 2255 год.",
        ));
    }
    Ok((first, last))
}
