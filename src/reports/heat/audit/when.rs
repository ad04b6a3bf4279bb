//! The time that records cover, and its words.

use super::Auditor;
use crate::model::{Civil, Precision, Run, Text, text, time};
use crate::reports::heat::Series;
use crate::reports::heat::closings::Closings;
use crate::reports::heat::span::HOUR;
use std::ops::Range;

/// In seconds.
pub const DAY: f64 = 24.0 * HOUR;
/// A date that lies further before the report's end is given with its year.
const MOST_DAYS_WITHOUT_YEAR: f64 = 330.0;

pub fn seconds_between(from: Civil, to: Civil) -> f64 {
    time::seconds(to) - time::seconds(from)
}

fn clock(at: Civil) -> String {
    time::show_clock(at, Precision::Minute)
}

impl Auditor<'_> {
    /// From the start of the first record to the end of the last. An entry of a log is a moment.
    pub(super) fn covers(&self, archive: &str, first: Civil, last: Civil) -> Range<Civil> {
        let before = match Series::named(archive) {
            None => return first..last,
            Some(Series::Hourly | Series::Totals) => time::shifted(first, -HOUR),
            Some(Series::Daily) => self.days.before(first),
            Some(series) => Closings::of(self.meter, series, self.span.input).before(first),
        };
        time::shifted(before, HOUR)..time::shifted(last, HOUR)
    }

    pub(super) fn date(&self, at: Civil) -> String {
        let is_far = seconds_between(at, self.span.last) > MOST_DAYS_WITHOUT_YEAR * DAY;
        let year = if is_far { format!(".{}", at.year()) } else { String::new() };
        format!("{:02}.{:02}{year}", at.day(), at.month())
    }

    pub(super) fn moment(&self, at: Civil) -> Text {
        let day = self.date(at);
        let clock = clock(at);
        text!("{clock} on {day}", "{day} {clock}")
    }

    /// Hours are named by the clock, and days and months by their stamps, as in the report.
    pub(super) fn when(&self, archive: &str, first: Civil, last: Civil) -> Text {
        let from = self.date(first);
        let to = self.date(last);
        match Series::named(archive) {
            None if first == last => self.moment(first),
            None => self.stretch(first, last),
            Some(Series::Hourly) => self.stretch(first, time::shifted(last, HOUR)),
            Some(Series::Monthly) if from == to => {
                text!("in the month to {to}", "за месяц по {to}")
            }
            Some(Series::Monthly) => {
                text!(
                    "in the months that end {from}–{to}",
                    "за месяцы с отчётными датами {from}–{to}"
                )
            }
            Some(_) if from == to => text!("on {from}", "{from}"),
            Some(_) => text!("{from}–{to}", "{from}–{to}"),
        }
    }

    fn stretch(&self, start: Civil, end: Civil) -> Text {
        let day = self.date(start);
        let from = clock(start);
        let to = clock(end);
        if start.date() == end.date() {
            text!("{from}–{to} on {day}", "{day} {from}–{to}")
        } else if end == time::shifted(start.start_of_day(), DAY) {
            text!("{from}–24:00 on {day}", "{day} {from}–24:00")
        } else {
            text!("from {} to {}", "с {} по {}", self.moment(start), self.moment(end))
        }
    }

    pub(super) fn run(&self, archive: &str, first: Civil, last: Civil) -> Run {
        Run { first, last, words: self.when(archive, first, last) }
    }
}
