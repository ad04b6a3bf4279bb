//! Tables as spreadsheets save and copy them: XLSX, CSV, TSV and the clipboard. No formula is ever run.

mod cell;
mod date;
mod delimited;
mod error;
#[cfg(test)]
mod tests;
mod workbook;
mod worksheet;
mod xml;

pub use cell::Cell;
pub use date::{DateError, Epoch, parse_date};
pub use delimited::{read_file, read_text};
pub use error::TableError;
pub use workbook::{Parts, is_needed_part, read_workbook};

/// Bytes of a file or of pasted text.
pub const LARGEST: usize = 8 << 20;
/// Bytes of a workbook's unpacked sheets, and of the text in its cells.
pub const LARGEST_UNPACKED: usize = 16 << 20;
/// No value may lie past this row or column.
pub const MOST_ROWS: usize = 20_000;
pub const MOST_COLUMNS: usize = 256;
/// In all sheets, with the empty ones to the left of a value.
pub const MOST_CELLS: usize = 500_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sheet {
    /// Empty for a text file.
    pub name: String,
    /// Blank ones are left out.
    pub rows: Vec<Row>,
    /// By which its numbers count days.
    pub epoch: Epoch,
    /// It was a CSV, in which a stray separator moves the rest of a row to the right.
    pub cells_may_shift: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// As a spreadsheet shows it, from 1.
    pub number: usize,
    /// From column A up to the last that is not empty.
    pub cells: Vec<Cell>,
}

impl Sheet {
    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }
}

/// The letters of a column that is counted from 0.
pub fn column_name(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        before => format!("{}{last}", column_name(before - 1)),
    }
}

/// How much of the limits a file has used.
#[derive(Default)]
struct Budget {
    cells: usize,
    bytes: usize,
}

impl Budget {
    fn spend(&mut self, cells: usize, bytes: usize) -> Result<(), TableError> {
        self.cells += cells;
        self.bytes += bytes;
        if self.cells > MOST_CELLS {
            return Err(TableError::TooManyCells);
        }
        if self.bytes > LARGEST_UNPACKED {
            return Err(TableError::UnpacksTooLarge);
        }
        Ok(())
    }

    fn put(&mut self, row: &mut Row, column: usize, cell: Cell) -> Result<(), TableError> {
        if cell == Cell::Empty {
            return Ok(());
        }
        if row.number > MOST_ROWS || column >= MOST_COLUMNS {
            return Err(TableError::TooFar { row: row.number, column });
        }
        let width = row.cells.len().max(column + 1);
        self.spend(width - row.cells.len(), cell.bytes())?;
        row.cells.resize(width, Cell::Empty);
        row.cells[column] = cell;
        Ok(())
    }
}
