//! A decoded record as one heat input sees it.

use super::MeterData;
use super::meter_data::INPUTS;
use crate::model::{Cell, Civil, Field, Table, TableRow, Text, Value};
use std::sync::Arc;

/// What the keys of each heat input's columns begin with.
pub const INPUT_PREFIXES: [&str; INPUTS] = ["tv1.", "tv2."];

/// The key of a column less its heat input, if it belongs to that input: `Q` for `tv1.Q`.
pub fn key_within_input(field: &Field, input: usize) -> Option<&str> {
    field.key.strip_prefix(INPUT_PREFIXES[input])
}

/// A row of an archive, whose values are asked for by [`key_within_input`].
#[derive(Clone, Copy)]
pub struct InputRecord<'a> {
    meter: &'a MeterData,
    table: &'a Table,
    row: &'a TableRow,
    input: usize,
}

impl<'a> InputRecord<'a> {
    pub fn new(meter: &'a MeterData, table: &'a Table, row: &'a TableRow, input: usize) -> Self {
        Self { meter, table, row, input }
    }

    pub fn time(self) -> Civil {
        self.row.time
    }

    pub fn is_same_as(self, other: Self) -> bool {
        std::ptr::eq(self.row, other.row)
    }

    fn cells(self) -> impl Iterator<Item = (&'a Arc<Field>, &'a Cell)> {
        self.table.columns.iter().zip(&self.row.cells)
    }

    /// A value of the input, or of the whole meter.
    pub fn cell(self, key: &str) -> Option<&'a Cell> {
        let has_key =
            |field: &Field| key_within_input(field, self.input) == Some(key) || field.key == key;
        self.cells().find(|(field, _)| has_key(field)).map(|(_, cell)| cell)
    }

    pub fn number(self, key: &str) -> Option<f64> {
        self.cell(key)?.value.number()
    }

    pub fn code(self, key: &str) -> Option<i64> {
        self.cell(key)?.value.code()
    }

    /// Its hours of normal work, and those without counting.
    pub fn accounted_hours(self) -> Option<f64> {
        Some(self.number("hours_normal")? + self.number("hours_no_count")?)
    }

    pub fn is_marked(self, key: &str) -> bool {
        self.cell(key).is_some_and(|cell| cell.mark.is_some())
    }

    /// The faults (НС) of the input and its pipes.
    pub fn faults(self) -> impl Iterator<Item = Text> {
        let holds_faults = move |field: &Field| {
            key_within_input(field, self.input).is_some_and(|key| key.starts_with("faults"))
        };
        let flags = self.cells().filter(move |(field, _)| holds_faults(field));
        flags.flat_map(|(_, cell)| cell.value.raised())
    }

    pub fn has_faults(self) -> bool {
        self.faults().next().is_some()
    }

    /// A setting of the input, in the database under which the record was made.
    pub fn setting(self, key: &str) -> &'a Value {
        let database = self.code("database").unwrap_or(0) + 1;
        let input = INPUT_PREFIXES[self.input];
        self.meter.setting(&format!("db{database}.{input}{key}"))
    }
}
