//! Events counted by depth and duration, in each standard's own tables.

use super::disturbances::{DIP, Disturbance, INTERRUPTION, SWELL};
use super::standard::Standard;
use crate::model::{
    DocumentRow, DocumentTable, EventKind, Field, RowLabel, Text, Value, number, t, text,
};

/// In seconds. A shorter event is in no table.
const SHORTEST: f64 = 0.01;

struct Layout {
    kind: EventKind,
    /// The bounds of the rows in per cent, from the nominal voltage outwards.
    levels: &'static [f64],
    /// The columns' upper bounds in seconds. A last column has the longer events.
    durations: &'static [f64],
}

pub struct Counts {
    pub tables: Vec<DocumentTable>,
    /// Those with no known depth or duration, or with one that no table has.
    pub unplaced: usize,
}

fn layouts(standard: Standard) -> [Layout; 3] {
    use EventKind::{Dip, Interruption, Swell};
    let layout = |kind, levels, durations| Layout { kind, levels, durations };
    match standard {
        Standard::Gost => [
            layout(Dip, &[DIP, 85.0, 70.0, 40.0, 10.0][..], &[0.2, 0.5, 1.0, 5.0, 20.0, 60.0][..]),
            layout(Swell, &[SWELL, 120.0, 140.0, 160.0, 180.0], &[0.2, 0.5, 1.0, 5.0, 20.0, 60.0]),
            layout(Interruption, &[INTERRUPTION], &[0.5, 1.0, 5.0, 20.0, 60.0, 180.0]),
        ],
        Standard::En => [
            layout(Dip, &[DIP, 80.0, 70.0, 40.0, 5.0], &[0.2, 0.5, 1.0, 5.0, 60.0]),
            layout(Swell, &[SWELL, 120.0], &[0.5, 5.0, 60.0]),
            layout(Interruption, &[INTERRUPTION], &[180.0]),
        ],
    }
}

/// With `are_whole` false a count is only the least that there were, so no cell says zero.
pub fn count(events: &[Disturbance], standard: Standard, are_whole: bool) -> Counts {
    let layouts = layouts(standard);
    let is_placed = |one: &&Disturbance| layouts.iter().any(|table| table.place(one).is_some());
    Counts {
        tables: layouts.iter().map(|layout| layout.table(events, are_whole)).collect(),
        unplaced: events.len() - events.iter().filter(is_placed).count(),
    }
}

impl Layout {
    /// The row and the column. A row has its lower bound, and a column its upper.
    fn place(&self, event: &Disturbance) -> Option<(usize, usize)> {
        let seconds = event.seconds.filter(|seconds| *seconds >= SHORTEST)?;
        let percent = (event.percent.filter(|_| event.kind == self.kind)? * 1e6).round() / 1e6;
        let is_past = |level: &&f64| match self.kind {
            EventKind::Swell => percent >= **level && percent > SWELL,
            _ => percent < **level,
        };
        let row = self.levels.iter().filter(is_past).count().checked_sub(1)?;
        Some((row, self.durations.iter().filter(|bound| seconds > **bound).count()))
    }

    fn table(&self, events: &[Disturbance], are_whole: bool) -> DocumentTable {
        let places: Vec<_> = events.iter().filter_map(|event| self.place(event)).collect();
        let cell = |at| match places.iter().filter(|place| **place == at).count() {
            0 if !are_whole => Value::Absent.into(),
            count => Value::Number(count as f64).into(),
        };
        let row = |row| DocumentRow {
            label: RowLabel::Name(self.row_name(row)),
            cells: Ok((0..=self.durations.len()).map(|column| cell((row, column))).collect()),
        };
        let (key, stamp_heading) = match self.kind {
            EventKind::Dip => ("dips", t("Dips: voltage left", "Провалы: остаточное напряжение")),
            EventKind::Swell => ("swells", t("Swells", "Перенапряжения")),
            _ => ("interruptions", t("Interruptions", "Прерывания")),
        };
        DocumentTable {
            key,
            stamp_heading,
            columns: (0..=self.durations.len()).map(|column| self.column(column)).collect(),
            rows: (0..self.levels.len()).map(row).collect(),
        }
    }

    fn row_name(&self, row: usize) -> Text {
        let near = self.levels[row];
        Text::same(match self.levels.get(row + 1) {
            Some(far) => format!("{near}–{far} %"),
            None if self.kind == EventKind::Swell => format!("≥ {near} %"),
            None => format!("< {near} %"),
        })
    }

    fn column(&self, column: usize) -> Field {
        let from = column.checked_sub(1).map_or(SHORTEST, |before| self.durations[before]);
        let from = number::show_exact(from);
        match self.durations.get(column) {
            Some(to) => {
                let name = text!("{}–{} s", "{}–{} с", from, number::show_exact(*to));
                Field::new(format!("up-to-{to}"), name)
            }
            None => Field::new("longer", text!("> {} s", "> {} с", from)),
        }
    }
}
