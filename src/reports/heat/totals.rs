//! The arithmetic of a report: its total row, and the difference of the running totals.

use super::meter_data::Record;
use crate::model::{Cell, Mark, Value, t};

pub static PARTIAL: Mark = Mark {
    sign: "?",
    meaning: t("some records lack this value", "в части записей этого значения нет"),
};
pub static UNWEIGHTED: Mark = Mark {
    sign: "~",
    meaning: t("plain mean: no mass to weight by", "простое среднее: нет массы для взвешивания"),
};

/// Volumes, masses, heat and hours, as against conditions.
pub fn is_summed(key: &str) -> bool {
    key.starts_with(['V', 'M', 'Q']) || key == "dM" || key.starts_with("hours")
}

/// `None` if no record has the value.
pub fn sum(records: &[Record], key: &str) -> Option<f64> {
    records.iter().filter_map(|record| record.number(key)).reduce(|sum, number| sum + number)
}

fn weighted(records: &[Record], key: &str, weight: impl Fn(&Record) -> Option<f64>) -> Option<f64> {
    let pairs = records.iter().filter_map(|record| Some((record.number(key)?, weight(record)?)));
    let (sum, weights) = pairs
        .fold((0.0, 0.0), |(sum, all), (number, weight)| (sum + number * weight, all + weight));
    (weights > 0.0).then(|| sum / weights)
}

/// One cell of the total row.
pub fn total(records: &[Record], key: &str) -> Cell {
    let mean = || weighted(records, key, |_| Some(1.0));
    let by_mass = |mass: &str| match weighted(records, key, |record| record.number(mass)) {
        None => (mean(), Some(&UNWEIGHTED)),
        number => (number, None),
    };
    let (number, mark) = match key {
        "t1" | "t2" | "t3" => by_mass(&key.replace('t', "M")),
        "dt" => {
            let [supply, back] = ["t1", "t2"].map(|key| total(records, key));
            match supply.value.number().zip(back.value.number()) {
                Some((t1, t2)) => (Some(t1 - t2), supply.mark.or(back.mark)),
                None => by_mass("M1"),
            }
        }
        _ if is_summed(key) => (sum(records, key), None),
        _ => (mean(), None),
    };
    let partial = records.iter().any(|record| record.number(key).is_none()).then_some(&PARTIAL);
    number.map_or_else(Cell::default, |number| Cell {
        value: Value::finite(number),
        mark: partial.or(mark),
    })
}

/// By how much a running total grew.
pub fn growth(start: Record, end: Record, key: &str) -> Option<f64> {
    let growth = end.number(key)? - start.number(key)?;
    // The meter counts hours in 16 bits, which last seven and a half years.
    Some(if key.starts_with("hours") { growth.rem_euclid(65_536.0) } else { growth })
}

/// Whether the running totals began anew between two records. Volume never falls otherwise.
pub fn restarted(start: Record, end: Record) -> bool {
    ["V1", "V2", "V3"]
        .into_iter()
        .any(|key| growth(start, end, key).is_some_and(|growth| growth < -0.001))
}
