//! What the drivers share in making events of the rows of their tables.

use crate::model::{
    Cell, Event, EventKind, Field, Mark, Table, TableRow, Text, UnitSystem, Value, text,
};

/// Where a type of device keeps its events.
#[derive(Clone, Copy, Default)]
pub struct EventSources {
    /// The ids of its archives of events.
    pub archives: &'static [&'static str],
    /// The id of the archive that shows what went on around an event.
    pub log: Option<&'static str>,
    /// Whether its events tell voltages.
    pub has_voltages: bool,
}

/// A row of a table, with its cells by their keys.
#[derive(Clone, Copy)]
pub struct EventRow<'a> {
    table: &'a Table,
    row: &'a TableRow,
}

impl<'a> EventRow<'a> {
    pub fn all(table: &'a Table) -> impl Iterator<Item = Self> {
        table.rows.iter().map(move |row| Self { table, row })
    }

    pub fn cells(self) -> impl Iterator<Item = (&'a Field, &'a Cell)> {
        self.table.columns.iter().map(|field| &**field).zip(&self.row.cells)
    }

    pub fn value(self, key: &str) -> Value {
        let cell = self.table.column(key).and_then(|column| self.row.cells.get(column));
        cell.map_or(Value::Absent, |cell| cell.value.clone())
    }

    /// An event at this row's time, with the marks of all its cells.
    pub fn event(self, archive: &'static str, kind: EventKind, words: Text) -> Event {
        Event {
            precision: self.table.precision,
            marks: Mark::among(self.row.cells.iter()),
            ..Event::new(archive, kind, self.row.time, words)
        }
    }

    /// The wanted values that it has, each after its heading.
    pub fn describe(self, is_wanted: impl Fn(&Field) -> bool) -> Text {
        let present = self.cells().filter(|(_, cell)| cell.value != Value::Absent);
        let describe = |(field, cell): (&Field, &Cell)| {
            let value = cell.value.show_whole(field, UnitSystem::default());
            let is_secondary = field.key.ends_with(".secondary");
            let name = if is_secondary { field.label() } else { field.heading().clone() };
            text!("{}: {}", "{}: {}", name, value)
        };
        let parts: Vec<Text> =
            present.filter(|(field, _)| is_wanted(field)).map(describe).collect();
        Text::join(&parts, "; ")
    }
}
