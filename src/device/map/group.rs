//! Rows laid out as the lists and grids of a page.

use super::Row;
use crate::device::Memory;
use crate::model::{Civil, Group, Page, Precision, Reading, Table, TableRow, Text};

impl Group<Row> {
    pub fn rows(title: Text, rows: impl IntoIterator<Item = Row>) -> Self {
        Self::list(title, rows, |row| row.field.name.clone())
    }

    /// Like lists as the columns of one grid. The first names the lines.
    pub fn side_by_side(title: Text, columns: impl IntoIterator<Item = (Text, Vec<Row>)>) -> Self {
        let (names, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        let lines = columns[0].iter().enumerate();
        lines.fold(Self::grid(title, names), |grid, (line, first)| {
            grid.line(first.field.name.clone(), columns.iter().map(|rows| rows.get(line).cloned()))
        })
    }

    pub fn read(&self, memory: &Memory) -> Group<Reading> {
        self.filter_map(|row| Some(row.reading(memory)))
    }
}

impl Page {
    pub fn read(groups: &[Group<Row>], memory: &Memory) -> Self {
        Self::of(groups.iter().map(|group| group.read(memory)).collect())
    }
}

impl Table {
    /// Dated records of one layout.
    pub fn read<'a>(rows: &[Row], records: impl Iterator<Item = (Civil, &'a [u8])>, precision: Precision) -> Self {
        let decode =
            |(time, record)| TableRow { time, cells: rows.iter().map(|row| row.read_in(record).into()).collect() };
        Self::new(rows.iter().map(|row| row.field.clone()).collect(), records.map(decode).collect(), precision)
    }
}
