//! What each row says of its meter, or why it cannot be used.

use super::{SERIAL, SiteList, is_date};
use crate::drivers::tv7::notes::PHONE;
use crate::model::{Field, Text, t, text};
use crate::text::table::{Cell, DateError, Epoch, Row};
use std::collections::BTreeMap;

/// What people put into a cell to say that it is empty.
const NOTHING: [&str; 7] = ["-", "–", "—", "нет", "н/д", "n/a", "none"];
/// In characters. More would not fit a report's header.
const LONGEST_NOTE: usize = 500;
/// So much of a cell is quoted in a message.
const LONGEST_QUOTE: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub struct SiteRow {
    pub number: usize,
    pub serial: u32,
    /// None is empty.
    pub notes: Vec<(&'static Field, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BadRow {
    pub number: usize,
    pub fault: RowFault,
    /// The letters of the column at fault, and what it holds.
    pub cell: Option<(String, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowFault {
    NoSerial,
    BadSerial,
    /// The row of this number says the same, and is used.
    Repeats(usize),
    /// The row of this number says otherwise of the same meter, so neither is used.
    Doubled(usize),
    BadDate(DateError),
    Rounded,
    TurnedIntoDate,
    FailedFormula,
    TooLong,
    /// It has a value to the right of the last heading.
    Shifted,
}

impl RowFault {
    fn explain(self) -> Text {
        match self {
            Self::NoSerial => t("there is no serial number", "нет заводского номера"),
            Self::BadSerial => t("it is not a serial number", "это не заводской номер"),
            Self::Repeats(other) => text!("it repeats row {other}", "повторяет строку {other}"),
            Self::Doubled(other) => text!(
                "row {other} has the same serial number with other details",
                "тот же заводской номер с другими данными есть в строке {other}"
            ),
            Self::BadDate(error) => error.explain(),
            Self::Rounded => t(
                "the spreadsheet has rounded this number; format the column as text and type it again",
                "Excel округлил это число; задайте столбцу текстовый формат и введите его заново",
            ),
            Self::TurnedIntoDate => t(
                "the spreadsheet has turned this into a date; format the column as text and type it again",
                "Excel превратил значение в дату; задайте столбцу текстовый формат и введите его заново",
            ),
            Self::FailedFormula => t("the cell shows an error", "в ячейке ошибка"),
            Self::TooLong => {
                text!(
                    "it is over {LONGEST_NOTE} characters long",
                    "текст длиннее {LONGEST_NOTE} знаков"
                )
            }
            Self::Shifted => t(
                "it has no heading, so a separator inside a cell may have moved the columns",
                "у столбца нет заголовка: возможно, разделитель внутри ячейки сдвинул столбцы",
            ),
        }
    }
}

impl BadRow {
    pub fn explain(&self) -> Text {
        let number = self.number;
        let reason = self.fault.explain();
        match &self.cell {
            Some((column, held)) => text!(
                "Row {number}, column {column}, “{held}”: {}.",
                "Строка {number}, столбец {column}, «{held}»: {}.",
                reason
            ),
            None => text!("Row {number}: {}.", "Строка {number}: {}.", reason),
        }
    }
}

impl SiteList {
    /// The good rows and the bad ones. There are neither while no column holds the serial numbers.
    pub fn read(&self) -> (Vec<SiteRow>, Vec<BadRow>) {
        let Some(serial_place) = self.place_of(SERIAL) else { return Default::default() };
        let mut by_serial = BTreeMap::<u32, Vec<(usize, Result<SiteRow, BadRow>)>>::new();
        let mut bad = Vec::new();
        for row in &self.sheet.rows {
            match serial(row.cell(serial_place)) {
                Ok(serial) => {
                    by_serial
                        .entry(serial)
                        .or_default()
                        .push((row.number, self.read_row(row, serial)));
                }
                Err(fault) => bad.push(self.bad_cell(row, serial_place, fault)),
            }
        }
        let mut good = Vec::new();
        for of_meter in by_serial.into_values() {
            let numbers: Vec<usize> = of_meter.iter().map(|(number, _)| *number).collect();
            let notes = |place: usize| of_meter[place].1.as_ref().ok().map(|row| &row.notes);
            let are_alike = (1..of_meter.len()).all(|place| notes(place) == notes(0));
            for (place, (number, read)) in of_meter.into_iter().enumerate() {
                let whole_row = |fault| BadRow { number, fault, cell: None };
                match read {
                    Err(own) => bad.push(own),
                    Ok(row) if are_alike && place == 0 => good.push(row),
                    Ok(_) if are_alike => bad.push(whole_row(RowFault::Repeats(numbers[0]))),
                    Ok(_) => {
                        bad.push(whole_row(RowFault::Doubled(numbers[usize::from(place == 0)])))
                    }
                }
            }
        }
        good.sort_by_key(|row| row.number);
        bad.sort_by_key(|row| row.number);
        (good, bad)
    }

    fn read_row(&self, row: &Row, serial: u32) -> Result<SiteRow, BadRow> {
        let last = row.cells.len() - 1;
        let has_no_heading = self.columns[last..].iter().all(|column| column.heading.is_empty());
        let is_unused = self.columns[last].field.is_none();
        if self.sheet.cells_may_shift && self.heading_row.is_some() && has_no_heading && is_unused {
            return Err(self.bad_cell(row, last, RowFault::Shifted));
        }
        let mut notes = Vec::new();
        for (place, column) in self.columns.iter().enumerate() {
            let Some(field) = column.field.filter(|field| field.key != SERIAL) else { continue };
            let read = note(field, row.cell(place), self.sheet.epoch);
            let note = read.map_err(|fault| self.bad_cell(row, place, fault))?;
            notes.extend(note.map(|note| (field, note)));
        }
        Ok(SiteRow { number: row.number, serial, notes })
    }

    fn bad_cell(&self, row: &Row, place: usize, fault: RowFault) -> BadRow {
        let held: String = row.cell(place).text().chars().take(LONGEST_QUOTE).collect();
        let cell = (!held.is_empty()).then(|| (self.columns[place].name.clone(), held));
        BadRow { number: row.number, fault, cell }
    }
}

pub(super) fn serial(cell: &Cell) -> Result<u32, RowFault> {
    match cell {
        Cell::Empty => Err(RowFault::NoSerial),
        Cell::Date(_) => Err(RowFault::TurnedIntoDate),
        _ if cell.is_rounded() => Err(RowFault::Rounded),
        _ => {
            let digits = Cell::of_text(cell.text().trim_start_matches(['№', '#'])).digits();
            let serial = digits.and_then(|digits| digits.parse().ok());
            serial.filter(|serial| *serial > 0).ok_or(RowFault::BadSerial)
        }
    }
}

/// A note is one line.
pub(super) fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

/// What a note comes to when it is exported and imported again.
pub(super) fn as_imported(field: &Field, note: &str) -> String {
    let line = on_one_line(note);
    // A spreadsheet takes +79001234567 for a number, and drops the plus.
    let has_lost_plus = field.key == PHONE
        && line.len() == 11
        && line.starts_with('7')
        && line.bytes().all(|byte| byte.is_ascii_digit());
    if has_lost_plus { format!("+{line}") } else { line }
}

fn note(field: &Field, cell: &Cell, epoch: Epoch) -> Result<Option<String>, RowFault> {
    let text = cell.text();
    let note = match cell {
        Cell::Empty => return Ok(None),
        Cell::Error(_) => return Err(RowFault::FailedFormula),
        _ if NOTHING.contains(&text.to_lowercase().as_str()) => return Ok(None),
        _ if is_date(field) => cell.date(epoch).map_err(RowFault::BadDate)?.to_string(),
        Cell::Date(_) => return Err(RowFault::TurnedIntoDate),
        _ if cell.is_rounded() => return Err(RowFault::Rounded),
        _ if text.chars().count() > LONGEST_NOTE => return Err(RowFault::TooLong),
        _ if field.key == PHONE && text.contains(['.', ',', 'E', 'e']) => {
            cell.digits().unwrap_or(text)
        }
        _ => text,
    };
    Ok(Some(as_imported(field, &note)))
}
