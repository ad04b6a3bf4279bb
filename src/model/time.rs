//! Device time. Device clocks have no time zone, so their times stay civil: every day has 24 hours.

use super::Text;
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

pub type Civil = DateTime;

const EPOCH: Civil = date(1970, 1, 1).at(0, 0, 0, 0);

/// How much of a time is worth showing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Day,
    Minute,
    Second,
    Milli,
    /// The records have no times. Each is stamped with its number, as that many seconds.
    Count,
}

impl Precision {
    /// What a column of such stamps is called.
    pub fn heading(self) -> Text {
        if self == Self::Count { super::t("No.", "№") } else { super::t("Time", "Время") }
    }
}

/// A time as devices keep it: the year counted from 2000, then month, day, hour, minute and second.
pub fn from_parts([year, month, day, hour, minute, second]: [u8; 6]) -> Option<Civil> {
    let small = |part: u8| i8::try_from(part).ok();
    Civil::new(
        2000 + i16::from(year),
        small(month)?,
        small(day)?,
        small(hour)?,
        small(minute)?,
        small(second)?,
        0,
    )
    .ok()
}

/// The inverse of [`from_parts`].
pub fn parts(time: Civil) -> [u8; 6] {
    let year = (time.year() - 2000).clamp(0, 255) as u8;
    [
        year,
        time.month() as u8,
        time.day() as u8,
        time.hour() as u8,
        time.minute() as u8,
        time.second() as u8,
    ]
}

/// Seconds since 1970 on a calendar without daylight saving: for charts and differences.
pub fn seconds(time: Civil) -> f64 {
    time.duration_since(EPOCH).as_millis() as f64 / 1000.0
}

pub fn from_seconds(seconds: f64) -> Civil {
    shifted(EPOCH, seconds)
}

pub fn shifted(time: Civil, seconds: f64) -> Civil {
    time.saturating_add(SignedDuration::from_millis((seconds * 1000.0).round() as i64))
}

pub fn show(time: Civil, precision: Precision) -> Text {
    let year = time.year();
    let month = time.month();
    let day = time.day();
    let clock = match precision {
        Precision::Count => return Text::same(seconds(time).to_string()),
        Precision::Day => String::new(),
        _ => format!(" {}", show_clock(time, precision)),
    };
    Text::new(
        format!("{year:04}-{month:02}-{day:02}{clock}"),
        format!("{day:02}.{month:02}.{year:04}{clock}"),
    )
}

/// The time of day alone.
pub fn show_clock(time: Civil, precision: Precision) -> String {
    let hour = time.hour();
    let minute = time.minute();
    let second = time.second();
    match precision {
        Precision::Count | Precision::Day | Precision::Minute => format!("{hour:02}:{minute:02}"),
        Precision::Second => format!("{hour:02}:{minute:02}:{second:02}"),
        Precision::Milli => format!("{hour:02}:{minute:02}:{second:02}.{:03}", time.millisecond()),
    }
}

/// A length of time in its two largest units.
pub fn show_span(seconds: f64) -> Text {
    let all = seconds.abs().round() as u64;
    let days = all / 86_400;
    let hours = all / 3600 % 24;
    let minutes = all / 60 % 60;
    let seconds = all % 60;
    match all {
        0..60 => super::text!("{seconds} s", "{seconds} с"),
        60..3600 => super::text!("{minutes} min {seconds} s", "{minutes} мин {seconds} с"),
        3600..86_400 => super::text!("{hours} h {minutes} min", "{hours} ч {minutes} мин"),
        _ => super::text!("{days} d {hours} h", "{days} сут {hours} ч"),
    }
}

/// A length that is chosen from a list, as `10 s` or `10 min`.
pub fn show_round_span(seconds: u32) -> Text {
    match seconds / 60 {
        minutes @ 1.. if seconds.is_multiple_of(60) => {
            super::text!("{minutes} min", "{minutes} мин")
        }
        _ => super::text!("{seconds} s", "{seconds} с"),
    }
}

/// Whole days, both ends included. An absent end is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Period {
    pub from: Option<Date>,
    pub to: Option<Date>,
}

impl Period {
    /// From two date fields. One that holds no date leaves its end open.
    pub fn typed(from: &str, to: &str) -> Result<Self, Text> {
        match (from.parse().ok(), to.parse().ok()) {
            (Some(from), Some(to)) if from > to => Err(super::t(
                "The period ends before it begins.",
                "Конец периода раньше его начала.",
            )),
            (from, to) => Ok(Self { from, to }),
        }
    }

    pub fn contains(&self, time: Civil) -> bool {
        self.from.is_none_or(|from| from <= time.date())
            && self.to.is_none_or(|to| time.date() <= to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hours_that_daylight_saving_skips_or_repeats_are_ordinary() {
        for (month, day) in [(3, 29), (10, 25)] {
            let hour = |hour| from_parts([26, month, day, hour, 0, 0]).unwrap();
            assert_eq!(seconds(hour(3)) - seconds(hour(1)), 7200.0);
            assert_eq!(from_seconds(seconds(hour(2))), hour(2));
        }
    }

    #[test]
    fn impossible_dates_are_no_time() {
        for parts in [[255; 6], [0; 6], [18, 2, 30, 0, 0, 0], [18, 1, 1, 24, 0, 0]] {
            assert_eq!(from_parts(parts), None);
        }
    }
}
