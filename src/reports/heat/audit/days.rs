//! The daily records as plain numbers, for the checks that compare a day with those before it.

use super::Auditor;
use super::causes::has_failed_flow_meter;
use super::when::DAY;
use crate::model::{Civil, time};
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::span::{HOUR, Span};
use crate::reports::heat::{MeterData, Series};
use jiff::civil::Date;
use std::collections::BTreeMap;

/// How far before the period a leak's beginning is looked for: what a meter's daily archive holds.
const DAYS_BEFORE: f64 = 180.0;
/// In tonnes a day. Less is a trickle, of which shares and temperatures mean nothing.
pub const LEAST_MASS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutdoorSource {
    Meter,
    Pasted,
}

#[derive(Clone, Copy, Debug)]
pub struct Day {
    pub at: Civil,
    /// How many days it lasted: more than one where the report hour was moved.
    pub length: f64,
    /// Some of its hours were not counted, so its amounts may be too small.
    pub is_short: bool,
    pub has_failed_flow_meter: bool,
    /// M1 and M2, in tonnes. The second is absent where pipe 2 is no return.
    pub supplied: Option<f64>,
    pub returned: Option<f64>,
    /// In GJ.
    pub heat: Option<f64>,
    /// In °C. One that the meter flagged is absent.
    pub supply: Option<f64>,
    pub back: Option<f64>,
    pub outdoor: Option<(f64, OutdoorSource)>,
}

impl Day {
    fn of(record: InputRecord, pasted: &BTreeMap<Date, f64>) -> Self {
        let sound = |key: &str| record.number(key).filter(|_| !record.is_marked(key));
        // Under these formulas each pipe is a supply of its own.
        let has_return = !matches!(record.code("formula"), Some(4..=6));
        let measured = ["t_out", "tv1.t_out", "tv2.t_out"].into_iter().find_map(sound);
        let midday = time::shifted(record.time(), -11.0 * HOUR);
        let pasted = pasted.get(&midday.date()).map(|degrees| (*degrees, OutdoorSource::Pasted));
        let has_failed_flow_meter = has_failed_flow_meter(record);
        let hours = record.accounted_hours().unwrap_or(24.0);
        let has_stopped = record.number("hours_no_count").is_some_and(|hours| hours > 0.0);
        Self {
            at: record.time(),
            length: (hours / 24.0).max(1.0),
            is_short: hours < 24.0 || has_stopped || has_failed_flow_meter,
            has_failed_flow_meter,
            supplied: record.number("M1"),
            returned: record.number("M2").filter(|_| has_return),
            heat: record.number("Q"),
            supply: sound("t1"),
            back: sound("t2").filter(|_| has_return),
            outdoor: measured.map(|degrees| (degrees, OutdoorSource::Meter)).or(pasted),
        }
    }

    pub fn mass(&self) -> Option<f64> {
        self.supplied.or(self.returned)
    }

    /// M1 − M2, where both were measured.
    pub fn lost(&self) -> Option<f64> {
        Some(self.supplied? - self.returned?).filter(|_| !self.has_failed_flow_meter)
    }
}

/// The days of the span, after those that are held of the months before it.
pub fn until_end_of(meter: &MeterData, span: &Span, outdoor: &BTreeMap<Date, f64>) -> Vec<Day> {
    let first = time::shifted(span.before, -DAYS_BEFORE * DAY);
    let records = meter.records(Series::Daily, span.input, first, span.last);
    records.into_iter().map(|record| Day::of(record, outdoor)).collect()
}

pub fn median(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let mut numbers: Vec<f64> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    numbers.get(numbers.len() / 2).copied()
}

impl Auditor<'_> {
    pub(super) fn is_in_period(&self, stamp: Civil) -> bool {
        stamp > self.span.before
    }

    pub(super) fn of_period<'d>(&self, days: &'d [Day]) -> &'d [Day] {
        &days[days.partition_point(|day| !self.is_in_period(day.at))..]
    }
}
