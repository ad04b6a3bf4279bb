//! The stamps of regular records: which ones an archive should hold, and how to ask for each.

use super::layout::{PROTECTED, Series, civil, civil_bytes, word};
use crate::device::Memory;
use crate::device::registers::byte_of;
use crate::model::{Civil, Period, time};
use jiff::civil::date;

/// Day, month, year and hour, as a record begins and as the selector takes them.
pub type Key = [u8; 4];

/// A record's stamp. A report day of 29-31 in a shorter month means that month's last day.
pub fn stamp(record: &[u8]) -> Option<Civil> {
    let &[day, month, year, hour] = record.first_chunk()?;
    let days = civil(&[1, month, year, hour])?.days_in_month() as u8;
    civil(&[if (29..=31).contains(&day) { day.min(days) } else { day }, month, year, hour])
}

/// The stamp of a record of this archive. Only a monthly record may name a day that its month lacks.
pub fn stamp_in(series: Series, record: &[u8]) -> Option<Civil> {
    if series == Series::Monthly { stamp(record) } else { civil(record.get(..4)?) }
}

/// Counts the archive's intervals, so that neighbouring records differ by one.
pub fn ordinal(series: Series, at: Civil) -> i64 {
    match series {
        Series::Hourly => (time::seconds(at) / 3600.0).floor() as i64,
        Series::Daily | Series::Totals => (time::seconds(at) / 86_400.0).floor() as i64,
        Series::Monthly => i64::from(at.year()) * 12 + i64::from(at.month()) - 1,
    }
}

/// The stamp of interval `ordinal` for a meter with this report day and hour.
pub fn stamp_of(series: Series, ordinal: i64, day: u8, hour: u8) -> Civil {
    match series {
        Series::Hourly => time::from_seconds(ordinal as f64 * 3600.0),
        Series::Daily | Series::Totals => {
            time::from_seconds(ordinal as f64 * 86_400.0 + f64::from(hour) * 3600.0)
        }
        Series::Monthly => {
            let first = date((ordinal / 12) as i16, (ordinal % 12) as i8 + 1, 1);
            let days = i64::from(day.clamp(1, first.days_in_month() as u8)) - 1;
            time::shifted(first.at(0, 0, 0, 0), (days * 86_400 + i64::from(hour) * 3600) as f64)
        }
    }
}

/// An interval that should have a record.
pub struct Wanted {
    pub at: Civil,
    /// The ways to ask for it, likeliest first.
    pub keys: Vec<Key>,
}

/// The intervals from the archive's first record to its last that fall in `period`, newest first.
/// `None` if the dates that the meter gave are no dates.
pub fn wanted(series: Series, memory: &Memory, period: Period) -> Option<Vec<Wanted>> {
    let [first, last] = series.date_registers().map(|register| memory.get(byte_of(register), 4));
    let first = first?;
    let last = last?;
    if first == [255; 4] || last == [255; 4] {
        return Some(Vec::new());
    }
    // The settings give the report day and hour; the ends of the archive tell if they were once different.
    let settings =
        word(memory, PROTECTED.start).map(u16::to_le_bytes).map(|[hour, day]| (day, hour));
    let settings = settings.filter(|(day, hour)| (1..=31).contains(day) && *hour < 24);
    let mut reports: Vec<(u8, u8)> =
        settings.into_iter().chain([(last[0], last[3]), (first[0], first[3])]).collect();
    if settings.is_none() && last[0] >= 28 {
        // Both ends may lie in months shorter than the report day.
        reports.extend((last[0]..=31).map(|day| (day, last[3])));
    }
    let first = ordinal(series, stamp(&first)?);
    let last = ordinal(series, stamp(&last)?);
    let interval = |ordinal| {
        let mut keys = Vec::new();
        for &(day, hour) in &reports {
            let [clamped, month, year, hour, ..] =
                civil_bytes(stamp_of(series, ordinal, day, hour));
            let literal = (series == Series::Monthly).then_some([day, month, year, hour]);
            for key in [[clamped, month, year, hour]].into_iter().chain(literal) {
                if !keys.contains(&key) {
                    keys.push(key);
                }
            }
        }
        Wanted { at: stamp_of(series, ordinal, reports[0].0, reports[0].1), keys }
    };
    // A clock that was set back leaves the last record before the first.
    let intervals = (first.min(last)..=first.max(last)).rev().map(interval);
    Some(intervals.filter(|wanted| period.contains(wanted.at)).collect())
}
