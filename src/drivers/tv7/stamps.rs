//! The stamps of regular records, and the intervals that they stand for.

use super::layout::{Series, civil};
use crate::model::{Civil, time};
use jiff::civil::date;

/// Day, month, year and hour, as a record begins and as the selector takes them.
pub type Key = [u8; 4];

/// A record's stamp. A report day of 29-31 in a shorter month means that month's last day.
pub fn stamp(record: &[u8]) -> Option<Civil> {
    let &[day, month, year, hour] = record.first_chunk()?;
    let day = match day {
        29..=31 => day.min(civil(&[1, month, year, hour])?.days_in_month() as u8),
        _ => day,
    };
    civil(&[day, month, year, hour])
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

/// When a record is made: at the end of the hour that it is stamped with.
pub fn closing(stamp: Civil) -> Civil {
    time::shifted(stamp, 3600.0)
}
