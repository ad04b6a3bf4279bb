//! Workbooks with real numbers and dates. Text is written as text, so nothing in it is ever a formula.

use super::sheet::{Sheet, SheetCell};
use crate::model::{Lang, Precision, Text, text, time};
use rust_xlsxwriter::{DocProperties, Format, FormatAlign, Workbook, Worksheet, XlsxError};

/// Days from Excel's day zero to 1970.
const EXCEL_EPOCH: f64 = 25_569.0;

/// `source` names the device, for the workbook's properties and the printed header.
pub fn write(sheet: &Sheet, source: &str, lang: Lang) -> Result<Vec<u8>, Text> {
    workbook(source, |book| add_sheet(book, sheet, source, lang))
}

pub fn workbook(
    title: &str,
    fill: impl FnOnce(&mut Workbook) -> Result<(), XlsxError>,
) -> Result<Vec<u8>, Text> {
    let mut book = Workbook::new();
    book.set_properties(&DocProperties::new().set_title(title));
    fill(&mut book).and_then(|()| book.save_to_buffer()).map_err(|error| {
        text!("The workbook could not be made: {error}", "Не удалось создать книгу: {error}")
    })
}

/// A new sheet under the nearest name that Excel allows and that is still free.
pub fn named<'a>(book: &'a mut Workbook, name: &str) -> Result<&'a mut Worksheet, XlsxError> {
    let stem: String = name
        .replace(['[', ']', ':', '*', '?', '/', '\\', '\''], " ")
        .trim()
        .chars()
        .take(26)
        .collect();
    let taken: Vec<String> =
        book.worksheets().iter().map(|sheet| sheet.name().to_lowercase()).collect();
    let mut names = (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem} ({n})") });
    let name = names
        .find(|name| !name.is_empty() && !taken.contains(&name.to_lowercase()))
        .unwrap_or_default();
    book.add_worksheet().set_name(name)
}

pub fn add_sheet(
    book: &mut Workbook,
    sheet: &Sheet,
    source: &str,
    lang: Lang,
) -> Result<(), XlsxError> {
    let page = named(book, &sheet.name)?;
    let heading = Format::new().set_bold().set_text_wrap().set_align(FormatAlign::Top);
    let plain = Format::new();
    let mut widths = vec![10; sheet.rows.first().map_or(0, Vec::len)];
    for (row, entries) in sheet.rows.iter().enumerate() {
        for (column, entry) in entries.iter().enumerate() {
            put(
                page,
                row as u32,
                column as u16,
                entry,
                if row == 0 { &heading } else { &plain },
                lang,
            )?;
            widths[column] = widths[column].max(match entry {
                SheetCell::Text(text) => text.chars().count().min(if row == 0 { 16 } else { 60 }),
                SheetCell::Time(..) => 22,
                SheetCell::Number(number, decimals) => {
                    number.abs().max(1.0).log10() as usize + usize::from(*decimals) + 3
                }
                SheetCell::Empty => 0,
            });
        }
    }
    for (column, width) in widths.into_iter().enumerate() {
        page.set_column_width(column as u16, width as f64 + 1.0)?;
    }
    page.set_freeze_panes(1, 1)?.set_header(format!("&L {}", source.replace('&', "&&")));
    Ok(())
}

pub fn put(
    page: &mut Worksheet,
    row: u32,
    column: u16,
    entry: &SheetCell,
    format: &Format,
    lang: Lang,
) -> Result<(), XlsxError> {
    let (number, pattern) = match entry {
        SheetCell::Empty => return page.write_blank(row, column, format).map(drop),
        SheetCell::Text(text) => {
            return page.write_string_with_format(row, column, text, format).map(drop);
        }
        SheetCell::Number(number, decimals) => {
            (*number, format!("{:.*}", usize::from(*decimals), 0.0))
        }
        SheetCell::Time(at, precision) => {
            let clock = match precision {
                Precision::Day | Precision::Count => "",
                Precision::Minute => " hh:mm",
                Precision::Second => " hh:mm:ss",
                Precision::Milli => " hh:mm:ss.000",
            };
            (
                EXCEL_EPOCH + time::seconds(*at) / 86_400.0,
                format!(
                    "{}{clock}",
                    if lang == Lang::Ru { "dd\\.mm\\.yyyy" } else { "yyyy\\-mm\\-dd" }
                ),
            )
        }
    };
    page.write_number_with_format(row, column, number, &format.clone().set_num_format(pattern))
        .map(drop)
}
