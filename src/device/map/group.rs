//! Rows laid out as the lists and grids of a page.

use super::Row;
use crate::device::Memory;
use crate::model::{Group, Page, Reading, Text};

impl Group<Row> {
    pub fn rows(title: Text, rows: impl IntoIterator<Item = Row>) -> Self {
        // Not generic, so that it is compiled once and not for each kind of iterator.
        fn list(title: Text, rows: Vec<Row>) -> Group<Row> {
            Group::list(title, rows, |row| row.field.name.clone())
        }
        list(title, Vec::from_iter(rows))
    }

    /// Like lists as the columns of one grid. The first names the lines.
    pub fn side_by_side(title: Text, columns: &[(Text, Vec<Row>)]) -> Self {
        let grid = Self::grid(title, columns.iter().map(|(name, _)| name.clone()));
        columns[0].1.iter().enumerate().fold(grid, |grid, (line, first)| {
            grid.line(
                first.field.name.clone(),
                columns.iter().map(|(_, rows)| rows.get(line).cloned()),
            )
        })
    }

    /// A line of `rows` for each of several structures of one kind: its key, its name and where it starts.
    pub fn repeated(title: Text, rows: &[Row], structures: Vec<(String, Text, u32)>) -> Self {
        let grid = Self::grid(title, rows.iter().map(|row| row.field.name.clone()));
        structures.into_iter().fold(grid, |grid, (key, name, at)| {
            grid.line(
                name.clone(),
                rows.iter().map(|row| row.clone().moved(at).within(&key, &name)),
            )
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
