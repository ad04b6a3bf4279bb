//! Reports as workbooks, laid out as on paper. A value with a mark stays a number: the mark is in its format.

use super::summary::{self, Summary};
use super::{Grid, Label, Report};
use crate::export::sheet::{Look, Sheet, SheetCell};
use crate::export::xlsx::{add_sheet, named, put, workbook};
use crate::model::{Field, Lang, Precision, Text, Unit, UnitSystem, t, text};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

const A4: u8 = 9;

pub fn one(report: &Report, lang: Lang) -> Result<Vec<u8>, Text> {
    workbook(report.title.get(lang), |book| add(book, t("Report", "Отчёт").get(lang), report, lang))
}

/// A summary, then every report.
pub fn many(meters: &[Summary], system: UnitSystem, lang: Lang) -> Result<Vec<u8>, Text> {
    let look = Look { lang, system };
    let columns = summary::columns();
    let title = t("Summary", "Сводка");
    let headings = [look.text(&t("Meter", "Прибор"))]
        .into_iter()
        .chain(columns.iter().map(|field| look.heading(field)));
    let mut rows =
        vec![headings.chain([look.text(&t("Remarks", "Примечания"))]).collect::<Vec<_>>()];
    for meter in meters {
        let mut row = vec![look.text(&meter.meter)];
        let remark = match &meter.cells {
            Ok(cells) => {
                row.extend(
                    columns.iter().zip(cells).map(|(field, cell)| look.entry(field, &cell.value)),
                );
                look.marks(columns.iter().zip(cells))
            }
            Err(reason) => reason.clone(),
        };
        row.resize(columns.len() + 1, SheetCell::Empty);
        rows.push([row, vec![look.text(&remark)]].concat());
    }
    workbook(title.get(lang), |book| {
        add_sheet(book, &Sheet { name: title.get(lang).into(), rows }, title.get(lang), lang)?;
        for meter in meters {
            for (input, report) in &meter.reports {
                let serial = meter.meter.en().rsplit(' ').next().unwrap_or_default();
                add(book, &format!("{serial} {}", input.get(lang)), report, lang)?;
            }
        }
        Ok(())
    })
}

struct Writer<'a> {
    page: &'a mut Worksheet,
    look: Look,
    row: u32,
    last_column: u16,
}

fn add(book: &mut Workbook, name: &str, report: &Report, lang: Lang) -> Result<(), XlsxError> {
    let page = named(book, name)?;
    let last_column = report.records.columns.len().max(9) as u16;
    // A long report goes on over as many pages as it needs.
    page.set_paper_size(A4).set_print_fit_to_pages(1, u16::from(report.records.lines.len() <= 40));
    page.set_margins(0.6, 0.4, 0.4, 0.4, 0.2, 0.2).set_screen_gridlines(false);
    page.set_column_width(0, 17)?.set_column_range_width(1, last_column, 11)?;
    let mut out = Writer { page, look: Look { lang, system: report.system }, row: 0, last_column };
    let plain = Format::new();
    let centred = Format::new().set_align(FormatAlign::Center);
    out.words(&report.title, &centred.clone().set_bold().set_font_size(14))?;
    out.words(&report.period, &centred)?;
    for (name, value) in &report.details {
        let value = if value.is_empty() { "_".repeat(30) } else { value.clone() };
        out.words(&text!("{}: {value}", "{}: {value}", name), &plain)?;
    }
    report.meter.iter().try_for_each(|line| out.words(line, &plain))?;
    out.grid(&report.records)?;
    out.words(&Text::join(&report.legend(), "; "), &plain)?;
    out.words(&Report::RUNNING_TITLE, &Format::new().set_bold())?;
    out.grid(&report.running)?;
    report.remarks.iter().try_for_each(|remark| out.words(remark, &plain))?;
    for who in &Report::SIGNATURES {
        out.row += 1;
        out.words(&text!("{} ______________________", "{} ______________________", who), &plain)?;
    }
    Ok(())
}

impl Writer<'_> {
    /// A line across the sheet. Merged cells do not grow with their text, so its height is estimated.
    fn words(&mut self, words: &Text, format: &Format) -> Result<(), XlsxError> {
        let words = words.get(self.look.lang);
        self.page.merge_range(
            self.row,
            0,
            self.row,
            self.last_column,
            words,
            &format.clone().set_text_wrap(),
        )?;
        if let lines @ 2.. = words.chars().count().div_ceil(17 + 11 * usize::from(self.last_column))
        {
            self.page.set_row_height(self.row, 15.0 * lines as f64)?;
        }
        self.row += 1;
        Ok(())
    }

    fn cell(&mut self, column: usize, entry: &SheetCell, format: &Format) -> Result<(), XlsxError> {
        put(self.page, self.row, column as u16, entry, format, self.look.lang)
    }

    fn grid(&mut self, grid: &Grid) -> Result<(), XlsxError> {
        let look = self.look;
        let boxed = Format::new().set_border(FormatBorder::Thin).set_align(FormatAlign::Right);
        let heading = boxed.clone().set_bold().set_align(FormatAlign::Center);
        let unit = |field: &Field| Unit::symbol(field.unit.shown(look.system).0);
        for (first, of) in [
            (
                Report::STAMP_HEADING,
                &(|field: &Field| field.heading().clone()) as &dyn Fn(&Field) -> Text,
            ),
            (Text::default(), &unit),
        ] {
            for (column, words) in
                [first].into_iter().chain(grid.columns.iter().map(of)).enumerate()
            {
                self.cell(column, &look.text(&words), &heading)?;
            }
            self.row += 1;
        }
        for line in &grid.lines {
            let (label, format) = match &line.label {
                Label::Stamp(at) => (SheetCell::Time(*at, Precision::Minute), boxed.clone()),
                Label::Total(words) => (look.text(words), boxed.clone().set_bold()),
            };
            self.cell(0, &label, &format)?;
            match &line.cells {
                Ok(cells) => {
                    for (column, (field, cell)) in grid.columns.iter().zip(cells).enumerate() {
                        let sign = cell.mark.map_or("", |mark| mark.sign);
                        match look.entry(field, &cell.value) {
                            SheetCell::Number(number, decimals) if !sign.is_empty() => {
                                let marked = format!("{:.*}\"{sign}\"", usize::from(decimals), 0.0);
                                let format = format.clone().set_num_format(marked);
                                self.page.write_number_with_format(
                                    self.row,
                                    column as u16 + 1,
                                    number,
                                    &format,
                                )?;
                            }
                            SheetCell::Empty if field.key != "faults" => self.cell(
                                column + 1,
                                &SheetCell::Text(format!("—{sign}")),
                                &format,
                            )?,
                            entry => self.cell(column + 1, &entry, &format)?,
                        }
                    }
                }
                Err(words) => {
                    let format = format.set_align(FormatAlign::Left).set_italic();
                    let last = grid.columns.len().max(2) as u16;
                    self.page.merge_range(
                        self.row,
                        1,
                        self.row,
                        last,
                        words.get(look.lang),
                        &format,
                    )?;
                }
            }
            self.row += 1;
        }
        Ok(())
    }
}
