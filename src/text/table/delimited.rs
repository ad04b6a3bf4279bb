//! CSV, TSV and what a spreadsheet puts on the clipboard.

use super::{Budget, Cell, LARGEST, Row, Sheet, TableError};
use crate::text::{beginning, decode, is_json};
use csv::{ReaderBuilder, StringRecord};

/// Of two that fit alike the later is taken, since commas are the commonest inside cells.
const SEPARATORS: [u8; 4] = [b'|', b',', b';', b'\t'];
/// So many rows tell the separator.
const SAMPLE_ROWS: usize = 100;
const OLD_OFFICE: &[u8] = b"\xD0\xCF\x11\xE0";
/// What a spreadsheet writes for a formula that failed.
const ERRORS: [&str; 10] = [
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#NAME?",
    "#DIV/0!",
    "#Н/Д",
    "#ССЫЛКА!",
    "#ЗНАЧ!",
    "#ИМЯ?",
    "#ДЕЛ/0!",
];

/// Any file that is not a zip.
pub fn read_file(bytes: &[u8]) -> Result<Sheet, TableError> {
    if bytes.starts_with(OLD_OFFICE) {
        return Err(TableError::OldOrLocked);
    }
    let start = beginning(bytes).to_lowercase();
    let is_binary = |letter: char| letter < ' ' && !"\t\n\r\u{c}\u{1a}".contains(letter);
    if is_json(bytes) || start.trim_end_matches('\0').contains(is_binary) {
        return Err(TableError::NotATable);
    }
    if ["<?xml", "<html", "<table"].iter().any(|tag| start.contains(tag))
        && start.trim_start_matches('\u{feff}').trim_start().starts_with('<')
    {
        return Err(TableError::OtherFormat("HTML/XML"));
    }
    if bytes.len() > LARGEST {
        return Err(TableError::TooLarge);
    }
    read_text(&decode(bytes).map_err(TableError::Unreadable)?)
}

pub fn read_text(text: &str) -> Result<Sheet, TableError> {
    if text.len() > LARGEST {
        return Err(TableError::TooLarge);
    }
    let text = text.trim_start_matches('\u{feff}');
    // A program that writes CRLF through a text stream on Windows doubles the CR.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let (separator, text) =
        stated_separator(&text).unwrap_or_else(|| (likeliest_separator(&text), text.as_str()));
    let mut reader = reader(text, separator);
    let mut record = StringRecord::new();
    let mut budget = Budget::default();
    let mut sheet = Sheet { cells_may_shift: separator != b'\t', ..Sheet::default() };
    let mut number = 0;
    let mut start = 0;
    while reader.read_record(&mut record).map_err(|_| TableError::NotATable)? {
        let end = reader.position().byte() as usize;
        let with_blank_lines = text.get(start..end).unwrap_or_default();
        let raw = with_blank_lines.trim_start_matches('\n');
        number += 1 + with_blank_lines.len() - raw.len();
        start = end;
        let line = raw.trim_end_matches('\n');
        if !is_well_quoted(line, &record) {
            if line.contains('\n') {
                return Err(TableError::UnclosedQuote { row: number });
            }
            // The clipboard leaves a cell such as `"North" Ltd` as it is.
            if separator == b'\t' {
                record = line.split('\t').collect();
            }
        }
        let mut row = Row { number, cells: Vec::new() };
        for (column, field) in record.iter().enumerate() {
            budget.put(&mut row, column, cell_of(field))?;
        }
        sheet.rows.extend(Some(row).filter(|row| !row.cells.is_empty()));
    }
    if sheet.rows.is_empty() { Err(TableError::Empty) } else { Ok(sheet) }
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

/// From a first line such as `sep=;`, which a spreadsheet does not count as a row.
fn stated_separator(text: &str) -> Option<(u8, &str)> {
    let (first, rest) = text.split_once('\n')?;
    match first.trim_matches('"').to_lowercase().strip_prefix("sep=")?.as_bytes() {
        [separator] => Some((*separator, rest)),
        _ => None,
    }
}

/// The one that splits the most rows, and the most into one number of cells.
fn likeliest_separator(text: &str) -> u8 {
    let fit = |separator: &u8| {
        let records = reader(text, *separator).into_records().take(SAMPLE_ROWS).flatten();
        let widths = records.filter(|record| !is_missplit(text, record)).map(|record| record.len());
        let widths: Vec<usize> = widths.filter(|width| *width > 1).collect();
        let alike = |width: &usize| widths.iter().filter(|other| *other == width).count();
        widths.len() + widths.iter().map(alike).max().unwrap_or(0)
    };
    SEPARATORS.into_iter().max_by_key(fit).unwrap_or(b'\t')
}

/// In a badly quoted row, another separator before a quote most likely begins a cell.
fn is_missplit(text: &str, record: &StringRecord) -> bool {
    let start = record.position().map_or(0, |position| position.byte() as usize);
    let line = text.get(start..).unwrap_or_default().trim_start_matches('\n');
    let begins_cell = |pair: &[u8]| SEPARATORS.contains(&pair[0]) && pair[1] == b'"';
    let hides_cell = |field: &str| field.as_bytes().windows(2).any(begins_cell);
    record.iter().any(hides_cell) && !is_well_quoted(line, record)
}

/// Whether the line is just these fields, each bare or wholly in quotes.
fn is_well_quoted(mut line: &str, record: &StringRecord) -> bool {
    record.iter().all(|field| {
        let spelled = match line.starts_with('"') {
            true => format!("\"{}\"", field.replace('"', "\"\"")),
            false => field.to_owned(),
        };
        let fits = line.starts_with(&spelled);
        line = line.get(spelled.len() + 1..).unwrap_or_default();
        fits
    })
}

/// `'0012` and `="0012"` are how a CSV keeps a spreadsheet from taking text for a number or a formula.
fn cell_of(field: &str) -> Cell {
    let field = field.trim();
    if ERRORS.contains(&field) || field.starts_with("####") {
        return Cell::Error(field.to_owned());
    }
    let needs_guard = |letter: char| letter.is_ascii_digit() || "=+-@".contains(letter);
    let after_apostrophe = field.strip_prefix('\'').filter(|rest| rest.starts_with(needs_guard));
    let in_quotes = field.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let guarded = after_apostrophe.or(in_quotes.filter(|text| !text.contains('"')));
    Cell::of_text(guarded.unwrap_or(field))
}
