//! Workbooks with real numbers and dates. Text is written as text, so nothing in it is ever a
//! formula.

use super::sheet::{Sheet, SheetCell};
use crate::model::{Lang, Precision, Text, text, time};
use rust_xlsxwriter::{DocProperties, Format, FormatAlign, Workbook, Worksheet, XlsxError};

/// Days from Excel's day zero to 1970.
const EXCEL_EPOCH: f64 = 25_569.0;

const FORBIDDEN_IN_SHEET_NAME: [char; 8] = ['[', ']', ':', '*', '?', '/', '\\', '\''];
/// Excel allows 31 characters. The rest is left for the number that tells like names apart.
const LONGEST_SHEET_NAME: usize = 26;

/// Widths of columns, in characters. A longer heading wraps.
const NARROWEST_COLUMN: usize = 10;
const WIDEST_HEADING: usize = 16;
const WIDEST_TEXT: usize = 60;
const TIME_WIDTH: usize = 22;

/// `source` names the device, for the workbook's properties and the printed header.
pub fn write(sheet: &Sheet, source: &str, lang: Lang) -> Result<Vec<u8>, Text> {
    build(source, |book| add_sheet(book, sheet, source, lang))
}

/// The file of a workbook to which `fill` adds the sheets.
pub(super) fn build(
    title: &str,
    fill: impl FnOnce(&mut Workbook) -> Result<(), XlsxError>,
) -> Result<Vec<u8>, Text> {
    let mut book = Workbook::new();
    book.set_properties(&DocProperties::new().set_title(title));
    fill(&mut book).and_then(|()| book.save_to_buffer()).map_err(|error| {
        text!("The workbook could not be made: {error}", "Не удалось создать книгу: {error}")
    })
}

/// An empty sheet under the nearest name that Excel allows and that is still free.
pub(super) fn add_worksheet<'a>(
    book: &'a mut Workbook,
    name: &str,
) -> Result<&'a mut Worksheet, XlsxError> {
    let allowed = name.replace(FORBIDDEN_IN_SHEET_NAME, " ");
    let stem: String = allowed.trim().chars().take(LONGEST_SHEET_NAME).collect();
    let taken: Vec<String> =
        book.worksheets().iter().map(|sheet| sheet.name().to_lowercase()).collect();
    let is_free = |name: &String| !name.is_empty() && !taken.contains(&name.to_lowercase());
    let mut candidates = (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem} ({n})") });
    book.add_worksheet().set_name(candidates.find(is_free).unwrap_or_default())
}

pub(super) fn add_sheet(
    book: &mut Workbook,
    sheet: &Sheet,
    source: &str,
    lang: Lang,
) -> Result<(), XlsxError> {
    let worksheet = add_worksheet(book, &sheet.name)?;
    let heading = Format::new().set_bold().set_text_wrap().set_align(FormatAlign::Top);
    let plain = Format::new();
    let mut widths = vec![NARROWEST_COLUMN; sheet.rows.first().map_or(0, Vec::len)];
    for (row, cells) in sheet.rows.iter().enumerate() {
        let format = if row == 0 { &heading } else { &plain };
        let widest_text = if row == 0 { WIDEST_HEADING } else { WIDEST_TEXT };
        for (column, cell) in cells.iter().enumerate() {
            write_cell(worksheet, row as u32, column as u16, cell, format, lang)?;
            widths[column] = widths[column].max(width_of(cell, widest_text));
        }
    }
    for (column, width) in widths.into_iter().enumerate() {
        worksheet.set_column_width(column as u16, width as f64 + 1.0)?;
    }
    // In a header, &L puts what follows on the left, and && is an ampersand.
    let header = format!("&L {}", source.replace('&', "&&"));
    worksheet.set_freeze_panes(1, 1)?.set_header(header);
    Ok(())
}

fn width_of(cell: &SheetCell, widest_text: usize) -> usize {
    match cell {
        SheetCell::Empty => 0,
        SheetCell::Text(text) => text.chars().count().min(widest_text),
        SheetCell::Time(..) => TIME_WIDTH,
        SheetCell::Number(number, decimals) => {
            let whole_digits = number.abs().max(1.0).log10() as usize + 1;
            let sign_and_point = 2;
            whole_digits + sign_and_point + usize::from(*decimals)
        }
    }
}

pub(super) fn write_cell(
    worksheet: &mut Worksheet,
    row: u32,
    column: u16,
    cell: &SheetCell,
    format: &Format,
    lang: Lang,
) -> Result<(), XlsxError> {
    let written = match cell {
        SheetCell::Empty => worksheet.write_blank(row, column, format),
        SheetCell::Text(text) => worksheet.write_string_with_format(row, column, text, format),
        SheetCell::Number(number, decimals) => {
            let format = format.clone().set_num_format(number_pattern(*decimals));
            worksheet.write_number_with_format(row, column, *number, &format)
        }
        SheetCell::Time(at, precision) => {
            let days = EXCEL_EPOCH + time::seconds(*at) / 86_400.0;
            let format = format.clone().set_num_format(time_pattern(*precision, lang));
            worksheet.write_number_with_format(row, column, days, &format)
        }
    };
    written.map(drop)
}

/// Excel's format for a number with so many decimals, such as `0.00`.
pub(super) fn number_pattern(decimals: u8) -> String {
    format!("{:.*}", usize::from(decimals), 0.0)
}

fn time_pattern(precision: Precision, lang: Lang) -> String {
    let date = match lang {
        Lang::En => "yyyy\\-mm\\-dd",
        Lang::Ru => "dd\\.mm\\.yyyy",
    };
    let clock = match precision {
        Precision::Day | Precision::Count => "",
        Precision::Minute => " hh:mm",
        Precision::Second => " hh:mm:ss",
        Precision::Milli => " hh:mm:ss.000",
    };
    format!("{date}{clock}")
}
