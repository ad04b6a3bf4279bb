//! What the meter's archives of setting changes and of events tell of a span.

use super::MeterData;
use super::span::Span;
use crate::model::{Civil, Table, TableRow, Text, UnitSystem, Value, t};

/// The ids of the archives.
pub const CHANGES: &str = "changes";
pub const EVENTS: &str = "events";
pub const DIAGNOSTICS: &str = "diagnostics";

/// Codes in the archive of events.
const RESET_EVENTS: [i64; 2] = [3, 29];

/// The entries of the span whose codes are wanted: when, and what.
pub fn logged(log: &Table, span: &Span, is_wanted: impl Fn(i64) -> bool) -> Vec<(Civil, Text)> {
    let Some(code_column) = log.column("code") else { return Vec::new() };
    let in_span = log.rows.iter().filter(|row| span.covers().contains(&row.time));
    let wanted = in_span.filter(|row| row.cells[code_column].value.code().is_some_and(&is_wanted));
    wanted.map(|row| (row.time, entry_words(log, row))).collect()
}

/// The event, or the name of the setting that was changed.
pub fn entry_words(log: &Table, row: &TableRow) -> Text {
    row.cells[0].value.show(&log.columns[0], UnitSystem::Si)
}

/// The resets of the span: those in the archive of events, else the last one that the meter
/// remembers.
pub fn resets(meter: &MeterData, span: &Span) -> Vec<(Civil, Text)> {
    let logged = logged(&meter.events, span, |code| RESET_EVENTS.contains(&code));
    match meter.setting("reset") {
        Value::Time(at, _) if logged.is_empty() && span.covers().contains(at) => {
            vec![(*at, t("Archives reset", "Сброс архива"))]
        }
        _ => logged,
    }
}
