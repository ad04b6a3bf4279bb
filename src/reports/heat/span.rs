//! Which report is wanted, and the intervals that it covers.

use super::MeterData;
use super::meter_data::Record;
use crate::drivers::tv7::{Series, ordinal, stamp_of};
use crate::model::{Civil, Gap, Period, Text, UnitSystem, t, time};

const HOUR: f64 = 3600.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// Hourly, daily or monthly.
    pub series: Series,
    /// From 0.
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

/// The stamps of the first and the last record that a report should have. A day ends with the meter's report hour, so
/// that its hours add up to its daily record.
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
    pub fn of(data: &MeterData, request: Request) -> Result<Self, Text> {
        let Request { series, input, period, .. } = request;
        let rows = &data.table(series).rows;
        let (Some(oldest), Some(newest)) = (rows.first(), rows.last()) else {
            return Err(t(
                "This archive has no records to report.",
                "В этом архиве нет записей для отчёта.",
            ));
        };
        let closing = data.table(if series == Series::Monthly { series } else { Series::Daily });
        let stamps = || closing.rows.iter().map(|row| row.time);
        let set = |key| data.setting(key).code().map(|code| code as u8);
        let report_hour = (stamps().rfind(|at| period.contains(*at)).or(stamps().next_back()))
            .map_or(set("report_hour").unwrap_or(23).min(23), |at| at.hour() as u8);
        let nearest = stamps().rfind(|at| period.contains(*at)).or(stamps().next_back());
        let set_day = set("report_day");
        // A record on a month's last day may stand for a later report day.
        let report_day = match nearest {
            Some(at) if at.day() == at.days_in_month() => set_day.unwrap_or(31).max(at.day() as u8),
            Some(at) => at.day() as u8,
            None => 1,
        };

        let day_of = |at: Civil| ordinal(Series::Daily, at);
        let late = |at: Civil| series == Series::Hourly && at.hour() as u8 > report_hour;
        let unfinished = series == Series::Hourly && (newest.time.hour() as u8) < report_hour;
        let earliest = day_of(oldest.time) + i64::from(late(oldest.time));
        let latest = (day_of(newest.time) - i64::from(unfinished)).max(earliest);
        let from = period.from.map(|day| day_of(day.into()));
        let to = period.to.map(|day| day_of(day.into()));
        let to = to.unwrap_or(latest.max(from.unwrap_or(latest)));
        let back = [0, 30, 350, 30][series as usize];
        let from = from.unwrap_or((to - back).max(earliest).min(to));
        if from < day_of(Civil::constant(2000, 1, 1, 0, 0, 0, 0))
            || to > day_of(Civil::constant(2255, 1, 1, 0, 0, 0, 0))
        {
            return Err(t(
                "The meter's calendar runs from 2000 to 2255.",
                "Календарь прибора — с 2000 по 2255 год.",
            ));
        }

        let closes = |day| stamp_of(Series::Daily, day, 0, report_hour);
        // The report day and hour may have changed, so a record that is held gives its own stamp.
        let held = |n| rows.iter().map(|row| row.time).rfind(|at| ordinal(series, *at) == n);
        let stamp = |n| held(n).unwrap_or(stamp_of(series, n, report_day, report_hour));
        let mut first = ordinal(series, closes(from));
        let mut last = ordinal(series, closes(to));
        match series {
            Series::Hourly => first -= 23,
            Series::Monthly => {
                first += i64::from(day_of(stamp(first)) < from);
                last -= i64::from(day_of(stamp(last)) > to);
            }
            _ => {}
        }
        if first > last {
            return Err(t(
                "No record falls due in this period.",
                "На этот период не приходится ни одной записи.",
            ));
        }
        let period = Period { from: Some(closes(from).date()), to: Some(closes(to).date()) };
        let before = stamp(first - 1);
        let first = stamp(first);
        let last = stamp(last);
        Ok(Self { series, input, first, last, before, period, report_day, report_hour })
    }

    /// When the first interval begins and the last ends. A record stamped 10:00 covers 10:00 to 11:00.
    pub fn covers(&self) -> std::ops::Range<Civil> {
        time::shifted(self.before, HOUR)..time::shifted(self.last, HOUR)
    }

    /// The report's own records. Those made under another report day or hour belong to it too.
    pub fn records<'a>(&self, data: &'a MeterData) -> Vec<Record<'a>> {
        let stamp = |at, day, hour| stamp_of(self.series, ordinal(self.series, at), day, hour);
        data.records(self.series, self.input, stamp(self.first, 1, 0), stamp(self.last, 31, 23))
    }

    /// The records of another archive that close within the span.
    pub fn within<'a>(&self, data: &'a MeterData, series: Series) -> Vec<Record<'a>> {
        data.records(series, self.input, self.covers().start, self.last)
    }

    /// The totals record made on the day of this stamp. Of several, none can be trusted to be the right one.
    pub fn totals_on<'a>(&self, data: &'a MeterData, at: Civil) -> Option<Record<'a>> {
        match data.records(Series::Totals, self.input, at.start_of_day(), at.end_of_day())[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The runs of intervals that have no record.
    pub fn gaps(&self, data: &MeterData) -> Vec<Gap> {
        let series = self.series;
        let table = data.table(self.series);
        let held = self.records(data).into_iter().map(|record| ordinal(series, record.time()));
        let posts: Vec<i64> = [ordinal(series, self.before)]
            .into_iter()
            .chain(held)
            .chain([ordinal(series, self.last) + 1])
            .collect();
        let gap = |pair: &[i64]| {
            let [from, to] = [pair[0] + 1, pair[1] - 1]
                .map(|n| stamp_of(series, n, self.report_day, self.report_hour));
            let confirmed = table
                .gaps
                .iter()
                .any(|known| known.confirmed && known.from <= from && to <= known.to);
            Gap { from, to, records: (pair[1] - pair[0] - 1) as u32, confirmed }
        };
        posts.windows(2).filter(|pair| pair[1] - pair[0] > 1).map(gap).collect()
    }
}
