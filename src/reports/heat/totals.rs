//! The arithmetic of a report: its total row, and the difference of the running totals.

use super::record::InputRecord;
use super::span::HOUR;
use crate::model::{Cell, Mark, Value, t, time};

static PARTIAL: Mark = Mark {
    sign: "?",
    meaning: t("some records lack this value", "в части записей этого значения нет"),
};
static UNWEIGHTED: Mark = Mark {
    sign: "~",
    meaning: t("plain mean: no mass to weight by", "простое среднее: нет массы для взвешивания"),
};
static UNLIKE_WEIGHTS: Mark = Mark {
    sign: "^",
    meaning: t(
        "t1 − t2 of this row, which are weighted by different masses",
        "t1 − t2 этой строки, взвешенные по разным массам",
    ),
};

/// Temperatures that differ by less are printed alike, in °C.
const TEMPERATURE_ROUNDING: f64 = 0.01;
/// The meter counts hours in 16 bits, which last seven and a half years.
pub const HOURS_WRAP: f64 = 65_536.0;
/// By how many hours a clock that was set back may make a counter outrun the calendar.
pub const HOURS_SLACK: f64 = 24.0;
/// In m³.
const VOLUME_ROUNDING: f64 = 0.001;

/// A total, and the mark that says how it was come by.
type Marked = (f64, Option<&'static Mark>);

/// Volumes, masses, heat and hours, as against conditions.
pub fn is_summed(key: &str) -> bool {
    key.starts_with(['V', 'M', 'Q']) || key == "dM" || key.starts_with("hours")
}

/// `None` if no record has the value.
pub fn sum(records: &[InputRecord], key: &str) -> Option<f64> {
    records.iter().filter_map(|record| record.number(key)).reduce(|sum, number| sum + number)
}

/// One cell of the total row.
pub fn total(records: &[InputRecord], key: &str) -> Cell {
    let total = match key {
        "t1" | "t2" | "t3" => mean_by_mass(records, key),
        "dt" => difference_of_means(records).or_else(|| mean_by_mass(records, key)),
        _ if is_summed(key) => sum(records, key).map(|sum| (sum, None)),
        _ => mean(records, key).map(|mean| (mean, None)),
    };
    let Some((number, mark)) = total else { return Cell::default() };
    let is_partial = records.iter().any(|record| record.number(key).is_none());
    Cell { value: Value::finite(number), mark: if is_partial { Some(&PARTIAL) } else { mark } }
}

/// t1 less t2, as the total row gives them.
fn difference_of_means(records: &[InputRecord]) -> Option<Marked> {
    let t1 = total(records, "t1");
    let t2 = total(records, "t2");
    let difference = t1.value.number()? - t2.value.number()?;
    let own = || records.iter().filter_map(|record| record.number("dt"));
    let is_above_all = own().all(|dt| difference > dt + TEMPERATURE_ROUNDING);
    let is_below_all = own().all(|dt| difference < dt - TEMPERATURE_ROUNDING);
    let stands_out = (is_above_all || is_below_all).then_some(&UNLIKE_WEIGHTS);
    Some((difference, t1.mark.or(t2.mark).or(stands_out)))
}

/// The mass by which the record's formula (ФРТ) multiplies the enthalpy at this temperature, or
/// else the pipe's own. Water weighs the same whichever way it flows.
pub fn weight(record: InputRecord, key: &str) -> Option<f64> {
    let masses: &[&str] = match (key, record.code("formula")) {
        ("t3", Some(9 | 10)) => &["dM", "M3"],
        ("t3", _) => &["M3"],
        (_, Some(0)) => &["M1", "M2"],
        (_, Some(2)) | ("t2", _) => &["M2", "M1"],
        _ => &["M1", "M2"],
    };
    masses.iter().find_map(|mass| record.number(mass)).map(f64::abs)
}

fn mean_by_mass(records: &[InputRecord], key: &str) -> Option<Marked> {
    match weighted_mean(records, key, |record| weight(*record, key)) {
        Some(weighted) => Some((weighted, None)),
        None => Some((mean(records, key)?, Some(&UNWEIGHTED))),
    }
}

fn mean(records: &[InputRecord], key: &str) -> Option<f64> {
    weighted_mean(records, key, |_| Some(1.0))
}

fn weighted_mean(
    records: &[InputRecord],
    key: &str,
    weight_of: impl Fn(&InputRecord) -> Option<f64>,
) -> Option<f64> {
    let mut sum = 0.0;
    let mut weights = 0.0;
    for record in records {
        if let Some((number, weight)) = record.number(key).zip(weight_of(record)) {
            sum += number * weight;
            weights += weight;
        }
    }
    (weights > 0.0).then(|| sum / weights)
}

/// By how much a running total grew.
pub fn growth(start: InputRecord, end: InputRecord, key: &str) -> Option<f64> {
    let growth = end.number(key)? - start.number(key)?;
    Some(if key.starts_with("hours") { growth.rem_euclid(HOURS_WRAP) } else { growth })
}

/// Whether a running total fell from `start` to `end` in a way that neither reverse flow in the
/// records between them nor the wrap of an hour counter explains.
pub fn fell_unexplained(start: InputRecord, end: InputRecord, between: &[InputRecord]) -> bool {
    let volume_fell = |pipe: u8| {
        let volume = format!("V{pipe}");
        let mass = format!("M{pipe}");
        let flowed_back = |record: &InputRecord| {
            [&volume, &mass].iter().any(|key| record.number(key).is_some_and(|amount| amount < 0.0))
        };
        let fell = growth(start, end, &volume).is_some_and(|growth| growth < -VOLUME_ROUNDING);
        fell && !between.iter().any(flowed_back)
    };
    let elapsed = (time::seconds(end.time()) - time::seconds(start.time())) / HOUR;
    let hours_fell = |key: &str| {
        let is_too_many = |hours| hours > elapsed + HOURS_SLACK;
        end.number(key) < start.number(key) && growth(start, end, key).is_some_and(is_too_many)
    };
    (1..=3).any(volume_fell) || ["hours_normal", "hours_no_count"].into_iter().any(hours_fell)
}

/// The share by which sums of the same amount may differ, as records hold 24-bit floats.
pub const FLOAT_TOLERANCE: f64 = 0.0001;

/// Whether two figures differ by more than a share of the greater, and by more than the last of
/// the three decimals that a report shows.
pub fn differ(one: f64, other: f64, share: f64) -> bool {
    const ROUNDING: f64 = 0.002;
    (one - other).abs() > ROUNDING + share * one.abs().max(other.abs())
}
