//! A spreadsheet of sites: what its columns mean, what its rows say, and what they would change.

mod headings;
mod plan;
mod rows;
#[cfg(test)]
mod tests;

pub use crate::drivers::tv7::notes::SUPPLIER;
pub use plan::{MeterChanges, NoteChange, Plan};
pub use rows::{BadRow, SiteRow};

use crate::drivers::tv7::notes;
use crate::model::{Editor, Field, Level, Notice, t, text};
use crate::store::library::NAME;
use crate::text::table::{Cell, Row, Sheet, column_name};
use headings::Heading;
use std::cmp::Reverse;
use std::sync::LazyLock;

/// The key of the column that says which meter a row is of. The others are those of notes.
pub const SERIAL: &str = "serial";
/// The headings are looked for in so many rows.
const MOST_TITLE_ROWS: usize = 30;
/// A heading may be a year. A row with a greater number is that of a meter.
const GREATEST_IN_HEADING: u32 = 9999;

/// What a column can hold, in the order of the export.
pub static FIELDS: LazyLock<Vec<Field>> = LazyLock::new(|| {
    let mut fields = vec![Field::new(SERIAL, t("Serial number", "Заводской №"))];
    fields.extend(notes::all());
    fields.push(Field::new(NAME, t("Name", "Название")));
    fields
});

fn field(key: &str) -> Option<&'static Field> {
    FIELDS.iter().find(|field| field.key == key)
}

pub fn is_date(field: &Field) -> bool {
    field.editor == Some(Editor::Date)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// Its letters.
    pub name: String,
    pub heading: String,
    /// Its first value.
    pub sample: String,
    /// What it is taken for. One with none is not read.
    pub field: Option<&'static Field>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SiteList {
    /// With only the rows under the headings.
    sheet: Sheet,
    pub heading_row: Option<usize>,
    pub columns: Vec<Column>,
}

impl SiteList {
    pub fn understand(mut sheet: Sheet) -> Self {
        let width = sheet.width();
        let place = heading_place(&sheet.rows);
        let mut headings = vec![String::new(); width];
        let heading_row = place.map(|place| sheet.rows[place].number);
        if let Some(place) = place {
            let heading_rows = heading_rows(&sheet.rows, place);
            headings = joined_headings(heading_rows, width);
            let heading_rows = heading_rows.to_vec();
            let last = heading_rows[heading_rows.len() - 1].number;
            // A printed list has its headings on each page, and often numbers its columns under them.
            let is_heading = |row: &Row| heading_rows.iter().any(|own| own.cells == row.cells);
            sheet.rows.retain(|row| row.number > last && !is_heading(row) && !numbers_columns(row));
        }
        let fields = headings::fields(&headings);
        let column = |(place, (heading, field)): (usize, (String, Option<&'static Field>))| {
            let mut cells = sheet.rows.iter().map(|row| row.cell(place));
            let sample = cells.find(|cell| **cell != Cell::Empty).map(Cell::text);
            Column { name: column_name(place), heading, sample: sample.unwrap_or_default(), field }
        };
        let columns = headings.into_iter().zip(fields).enumerate().map(column).collect();
        Self { sheet, heading_row, columns }
    }

    pub fn sheet_name(&self) -> &str {
        &self.sheet.name
    }

    /// The user says what a column holds. No other then holds the same.
    pub fn set_field(&mut self, place: usize, field: Option<&'static Field>) {
        for (own_place, column) in self.columns.iter_mut().enumerate() {
            if own_place == place {
                column.field = field;
            } else if column.field == field {
                column.field = None;
            }
        }
    }

    fn place_of(&self, key: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.field.is_some_and(|field| field.key == key))
    }

    pub fn has_serials(&self) -> bool {
        self.place_of(SERIAL).is_some()
    }

    /// Whether its headings and rows leave no doubt that it is a list of sites.
    pub fn is_evident(&self) -> bool {
        self.read().0.iter().any(|row| !row.notes.is_empty())
    }

    /// Whether the user could make a list of it by choosing its columns.
    pub fn may_be_list(&self) -> bool {
        self.has_serials() || self.sheet.rows.iter().filter(|row| row.cells.len() > 1).count() > 1
    }

    /// What the user should know of how the columns were understood.
    pub fn notices(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        if !self.has_serials() {
            notices.push(Level::Fault.says(t(
                "No column is known to hold the meters' serial numbers. Choose it below.",
                "Не найден столбец с заводскими номерами приборов. Укажите его ниже.",
            )));
        }
        for Column { heading, .. } in self.columns.iter().filter(|column| column.field.is_none()) {
            if headings::understand(heading) == Heading::PastVerification {
                notices.push(Level::Warning.says(text!(
                    "“{heading}” is not used, as it may be the date of the last verification. If it is the due date, choose that below.",
                    "Столбец «{heading}» не используется: это может быть дата прошлой поверки. Если это срок следующей, укажите это ниже."
                )));
            }
        }
        notices
    }
}

fn texts(row: &Row) -> Vec<String> {
    row.cells.iter().map(Cell::text).collect()
}

/// The first of the rows that name the most columns. One word in a title does not make it such a row.
fn heading_place(rows: &[Row]) -> Option<usize> {
    let rank = |(place, row): (usize, &Row)| {
        let known: Vec<&Field> = headings::fields(&texts(row)).into_iter().flatten().collect();
        let has_serial = known.iter().any(|field| field.key == SERIAL);
        let is_serial = |cell| rows::serial(cell).is_ok_and(|serial| serial > GREATEST_IN_HEADING);
        let is_heading = (has_serial || known.len() > 1) && !row.cells.iter().any(is_serial);
        is_heading.then_some((has_serial, known.len(), Reverse(place)))
    };
    let (_, _, Reverse(place)) =
        rows.iter().take(MOST_TITLE_ROWS).enumerate().filter_map(rank).max()?;
    Some(place)
}

/// Headings take two rows if that of the serial number is merged over both.
fn heading_rows(rows: &[Row], place: usize) -> &[Row] {
    let is_serial =
        |cell: &Cell| matches!(headings::understand(&cell.text()), Heading::Of(SERIAL, _));
    let share_it = |pair: &&[Row]| {
        let mut cells = pair[0].cells.iter().zip(&pair[1].cells);
        cells.any(|(upper, lower)| upper == lower && is_serial(upper))
    };
    let around = &rows[place.saturating_sub(1)..rows.len().min(place + 2)];
    around.windows(2).find(share_it).unwrap_or(&rows[place..=place])
}

/// An upper heading also stands over those lower ones to its right that have none of their own.
fn joined_headings(rows: &[Row], width: usize) -> Vec<String> {
    let mut group = String::new();
    let heading = |place| {
        let upper = rows[0].cell(place).text();
        let lower = rows[rows.len() - 1].cell(place).text();
        if upper == lower {
            group.clear();
            return upper;
        }
        if !upper.is_empty() {
            group = upper;
        }
        format!("{group} {lower}").trim().to_owned()
    };
    (0..width).map(heading).collect()
}

/// Whether it reads 1, 2, 3 and so on.
fn numbers_columns(row: &Row) -> bool {
    let filled: Vec<&Cell> = row.cells.iter().filter(|cell| **cell != Cell::Empty).collect();
    filled.len() > 1
        && filled.iter().zip(1usize..).all(|(cell, number)| cell.text() == number.to_string())
}
