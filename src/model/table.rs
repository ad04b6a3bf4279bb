//! Records in time: an archive, a journal or a log.

use super::{Cell, Civil, Field, Notice, Period, Precision, Text, Waveform, text, time};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub columns: Vec<Arc<Field>>,
    /// Oldest first.
    pub rows: Vec<TableRow>,
    /// Where records that should follow one another are missing, oldest first.
    pub gaps: Vec<Gap>,
    pub precision: Precision,
    pub notices: Vec<Notice>,
    /// For records that carry samples, oldest first.
    pub waveforms: Vec<Waveform>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TableRow {
    pub time: Civil,
    pub cells: Vec<Cell>,
}

/// A run of missing records, by the stamps that the first and the last would have had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub from: Civil,
    pub to: Civil,
    pub records: u32,
    /// The device said that it has none of them. Otherwise they may just not have been read.
    pub confirmed: bool,
}

impl Gap {
    pub fn describe(&self, precision: Precision) -> Text {
        let (from, to, records) = (time::show(self.from, precision), time::show(self.to, precision), self.records);
        let span = if records == 1 { from } else { text!("{} – {} ({records})", "{} – {} ({records})", from, to) };
        match self.confirmed {
            true => text!("Gap, the device has no record: {}", "Пропуск, в приборе нет записей: {}", span),
            false => text!("Gap, not read or not recorded: {}", "Пропуск, не прочитано или не записано: {}", span),
        }
    }
}

impl Table {
    /// Sorts the rows by time. Rows with one stamp are all kept, in the order given.
    pub fn new(columns: Vec<Arc<Field>>, mut rows: Vec<TableRow>, precision: Precision) -> Self {
        rows.sort_by_key(|row| row.time);
        Self { columns, rows, gaps: Vec::new(), precision, notices: Vec::new(), waveforms: Vec::new() }
    }

    /// The records of a period, and the gaps that touch it.
    pub fn within(mut self, period: Period) -> Self {
        self.rows.retain(|row| self.precision == Precision::Count || period.contains(row.time));
        self.waveforms.retain(|waveform| period.contains(waveform.trigger));
        self.gaps.retain(|gap| {
            Period { to: None, ..period }.contains(gap.to) && Period { from: None, ..period }.contains(gap.from)
        });
        self
    }

    pub fn column(&self, key: &str) -> Option<usize> {
        self.columns.iter().position(|field| field.key == key)
    }
}
