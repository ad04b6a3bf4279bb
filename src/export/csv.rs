//! CSV as Excel opens it by a double click: UTF-8 with a byte-order mark and CRLF, in one of two
//! dialects.

use super::sheet::{Sheet, SheetCell};
use crate::model::{Lang, Precision, time};

/// `excel` is the language of the computer that will open it: Russian takes `;` and a decimal
/// comma.
pub fn write(sheet: &Sheet, excel: Lang) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(if excel == Lang::Ru { b';' } else { b',' })
        .terminator(csv::Terminator::CRLF)
        .from_writer("\u{feff}".as_bytes().to_vec());
    for row in &sheet.rows {
        // Writing to memory fails only for rows of unequal length, which a sheet does not have.
        _ = writer.write_record(row.iter().map(|cell| spelled(cell, excel)));
    }
    writer.into_inner().unwrap_or_default()
}

fn spelled(cell: &SheetCell, excel: Lang) -> String {
    let decimal_mark = if excel == Lang::Ru { "," } else { "." };
    match cell {
        SheetCell::Empty => String::new(),
        SheetCell::Number(number, _) => number.to_string().replace('.', decimal_mark),
        SheetCell::Time(at, precision) => {
            let shown = time::show(*at, *precision).get(excel).to_owned();
            match shown.rsplit_once('.') {
                Some((whole, milliseconds)) if *precision == Precision::Milli => {
                    format!("{whole}{decimal_mark}{milliseconds}")
                }
                _ => shown,
            }
        }
        SheetCell::Text(text) if needs_apostrophe(text) => format!("'{text}"),
        SheetCell::Text(text) => text.clone(),
    }
}

/// Whether a spreadsheet would take this text for a formula, a number or a date.
fn needs_apostrophe(text: &str) -> bool {
    let numeric = text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || " .,:/-eE%".contains(c));
    numeric || text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fault_22_each_excel_gets_its_own_dialect_and_text_stays_text() {
        let at = SheetCell::Time("2026-03-05T08:20:01.12".parse().unwrap(), Precision::Milli);
        let texts = ["=1+1", "+7 900", "-x", "@a", "9.10", "а;б,\"в\""]
            .map(|text| SheetCell::Text(text.into()));
        let sheet = Sheet {
            name: String::new(),
            rows: vec![[&[at, SheetCell::Number(-9.1, 2), SheetCell::Empty], &texts[..]].concat()],
        };
        let written = |excel| String::from_utf8(write(&sheet, excel)).unwrap();
        assert_eq!(
            written(Lang::Ru),
            "\u{feff}05.03.2026 08:20:01,120;-9,1;;'=1+1;'+7 900;'-x;'@a;'9.10;\"а;б,\"\"в\"\"\"\r\n"
        );
        assert_eq!(
            written(Lang::En),
            "\u{feff}2026-03-05 08:20:01.120,-9.1,,'=1+1,'+7 900,'-x,'@a,'9.10,\"а;б,\"\"в\"\"\"\r\n"
        );
    }
}
