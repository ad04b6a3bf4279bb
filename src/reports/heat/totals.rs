//! The arithmetic of a report: its total row, and the difference of the running totals.

use super::record::InputRecord;
use crate::model::{Cell, Mark, Value, t};

static PARTIAL: Mark = Mark {
    sign: "?",
    meaning: t("some records lack this value", "в части записей этого значения нет"),
};
static UNWEIGHTED: Mark = Mark {
    sign: "~",
    meaning: t("plain mean: no mass to weight by", "простое среднее: нет массы для взвешивания"),
};

/// The meter counts hours in 16 bits, which last seven and a half years.
const HOURS_WRAP: f64 = 65_536.0;
/// A running volume that falls by more than this, in m³, has begun anew.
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
        "t1" => mean_by_mass(records, key, "M1"),
        "t2" => mean_by_mass(records, key, "M2"),
        "t3" => mean_by_mass(records, key, "M3"),
        "dt" => difference_of_means(records).or_else(|| mean_by_mass(records, key, "M1")),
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
    Some((t1.value.number()? - t2.value.number()?, t1.mark.or(t2.mark)))
}

fn mean_by_mass(records: &[InputRecord], key: &str, mass_key: &str) -> Option<Marked> {
    match weighted_mean(records, key, |record| record.number(mass_key)) {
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

/// Whether the running totals began anew between two records. Volume never falls otherwise.
pub fn restarted(start: InputRecord, end: InputRecord) -> bool {
    let fell = |key| growth(start, end, key).is_some_and(|growth| growth < -VOLUME_ROUNDING);
    ["V1", "V2", "V3"].into_iter().any(fell)
}
