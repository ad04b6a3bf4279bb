//! What the records say of the settings under which they were made.

use super::MeterData;
use super::record::InputRecord;
use super::span::Span;
use crate::model::{Civil, Field, Text, UnitSystem, Value, t, text};

/// The parts of the set-up that every record carries: their keys and names.
pub static PARTS: [(&str, Text); 5] = [
    ("database", t("DB", "БД")),
    ("scheme", t("Scheme", "СИ")),
    ("pipe3", t("Pipe 3", "КТ3")),
    ("formula", t("Formula", "ФРТ")),
    ("ksn", t("Checksum", "КСН")),
];

/// A setting as a report's header prints it, in either language.
pub fn printed(value: &Value) -> Option<String> {
    match value {
        Value::Absent => None,
        Value::Code(database, _) => Some((database + 1).to_string()),
        other => {
            let shown = other.show(&Field::default(), UnitSystem::Si);
            (!shown.is_empty()).then(|| shown.en().to_owned())
        }
    }
}

/// Each value that a part of the set-up had, with the first record that shows it. Hourly records
/// may lack the checksum, which their days then give.
pub fn history(meter: &MeterData, span: &Span, key: &str) -> Vec<(Civil, String)> {
    let own = history_in(&span.records(meter), key);
    let of_days = history_in(&span.daily_records(meter), key);
    if own.len() >= of_days.len() { own } else { of_days }
}

fn history_in(records: &[InputRecord], key: &str) -> Vec<(Civil, String)> {
    let stamped = |record: &InputRecord| Some((record.time(), printed(&record.cell(key)?.value)?));
    let mut values: Vec<_> = records.iter().filter_map(stamped).collect();
    values.dedup_by(|(_, later), (_, earlier)| later == earlier);
    values
}

/// Every change of the set-up that the records show: the first record after it, and the change in
/// words.
pub fn changes(meter: &MeterData, span: &Span) -> Vec<(Civil, Text)> {
    let mut changes = Vec::new();
    for (key, name) in &PARTS {
        for pair in history(meter, span, key).windows(2) {
            let (_, old) = &pair[0];
            let (at, new) = &pair[1];
            changes.push((*at, text!("{} {old} → {new}", "{} {old} → {new}", name)));
        }
    }
    changes.sort_by_key(|(at, _)| *at);
    changes
}
