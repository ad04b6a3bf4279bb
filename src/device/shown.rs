//! For the devices' tests: pages and tables as a user reads them.

use crate::model::{Field, Page, Table, UnitSystem, Value};
use std::collections::BTreeMap;

/// Values in English words with their units, by key.
pub type Shown = BTreeMap<String, String>;

fn entry(field: &Field, value: &Value, system: UnitSystem) -> (String, String) {
    (field.key.clone(), value.show_whole(field, system).en().into())
}

pub fn shown_on(page: &Page) -> Shown {
    page.readings()
        .map(|reading| entry(&reading.field, &reading.cell.value, UnitSystem::Si))
        .collect()
}

pub fn shown_in(table: &Table, row: usize, system: UnitSystem) -> Shown {
    table
        .columns
        .iter()
        .zip(&table.rows[row].cells)
        .map(|(field, cell)| entry(field, &cell.value, system))
        .collect()
}

/// `expected` is `key=words` entries with `|` between them.
#[track_caller]
pub fn assert_shows(shown: &Shown, expected: &str) {
    for (key, words) in expected.split('|').map(|entry| entry.trim().split_once('=').unwrap()) {
        assert_eq!(shown.get(key).map(String::as_str), Some(words), "{key}");
    }
}
