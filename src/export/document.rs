//! Documents as workbooks, laid out as on paper.

use super::sheet::{Look, SheetCell};
use super::xlsx;
use crate::model::{
    Block, Cell, Document, DocumentRow, DocumentTable, Field, Lang, Overview, Precision, RowLabel,
    Text, Value, Working, text,
};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

/// Excel's code for the paper size.
const A4: u8 = 9;
/// A table with more rows goes on over as many pages as it needs.
const MOST_ROWS_ON_ONE_PAGE: usize = 40;
/// The sheet is at least this many columns of values wide, so that its lines of text fit.
const FEWEST_COLUMNS: usize = 9;
/// In characters.
const LABEL_WIDTH: u16 = 17;
const VALUE_WIDTH: u16 = 11;
/// Those of a sheet whose tables hold only words.
const WORDY_WIDTHS: (u16, u16) = (48, 24);
/// In points.
const LINE_HEIGHT: f64 = 15.0;

const BLANK_FOR_DETAIL: &str = "______________________________";
const BLANK_FOR_SIGNATURE: &str = "______________________";

pub fn workbook(document: &Document, sheet_name: &Text, lang: Lang) -> Result<Vec<u8>, Text> {
    xlsx::build(document.title.get(lang), |book| add_document(book, document, sheet_name, lang))
}

/// Each document on a sheet with the name beside it.
pub fn workbook_of_several(
    title: &str,
    documents: &[(Text, Document)],
    lang: Lang,
) -> Result<Vec<u8>, Text> {
    xlsx::build(title, |book| {
        documents.iter().try_for_each(|(name, document)| add_document(book, document, name, lang))
    })
}

/// The overview, then each document on a sheet with the name beside it.
pub fn workbook_of_many(
    overview: &Overview,
    documents: &[(Text, Document)],
    lang: Lang,
) -> Result<Vec<u8>, Text> {
    let title = overview.title.get(lang);
    let first_sheet = Look { lang, system: overview.system }.overview(overview);
    xlsx::build(title, |book| {
        xlsx::add_sheet(book, &first_sheet, title, lang)?;
        documents.iter().try_for_each(|(name, document)| add_document(book, document, name, lang))
    })
}

fn add_document(
    book: &mut Workbook,
    document: &Document,
    sheet_name: &Text,
    lang: Lang,
) -> Result<(), XlsxError> {
    let tables = document.tables();
    let widest = tables.iter().map(|table| table.columns.len()).max().unwrap_or(0);
    let is_wordy = widest > 0 && tables.iter().all(|table| holds_only_words(table));
    let last_column = if is_wordy { widest } else { widest.max(FEWEST_COLUMNS) } as u16;
    let (label_width, value_width) =
        if is_wordy { WORDY_WIDTHS } else { (LABEL_WIDTH, VALUE_WIDTH) };
    let fits_one_page = tables.iter().all(|table| table.rows.len() <= MOST_ROWS_ON_ONE_PAGE);
    // To Excel, no pages means as many as it takes.
    let pages_down = if fits_one_page { 1 } else { 0 };

    let sheet = xlsx::add_worksheet(book, sheet_name.get(lang))?;
    sheet.set_paper_size(A4).set_print_fit_to_pages(1, pages_down);
    sheet.set_margins(0.6, 0.4, 0.4, 0.4, 0.2, 0.2).set_screen_gridlines(false);
    sheet.set_column_width(0, label_width)?;
    sheet.set_column_range_width(1, last_column, value_width)?;

    let look = Look { lang, system: document.system };
    let width = usize::from(label_width + value_width * last_column);
    let mut writer = SheetWriter { sheet, look, row: 0, last_column, width };
    let centred = Format::new().set_align(FormatAlign::Center);
    writer.line(&document.title, &centred.clone().set_bold().set_font_size(14))?;
    writer.line(&document.period, &centred)?;
    document.blocks.iter().try_for_each(|block| writer.block(block))
}

fn holds_only_words(table: &DocumentTable) -> bool {
    let is_words = |cell: &Cell| matches!(cell.value, Value::Words(_));
    let is_wordy = |row: &DocumentRow| row.cells.as_ref().is_ok_and(|all| all.iter().all(is_words));
    !table.rows.is_empty() && table.rows.iter().all(is_wordy)
}

/// Fills a sheet from the top down.
struct SheetWriter<'a> {
    sheet: &'a mut Worksheet,
    look: Look,
    /// The next row to write.
    row: u32,
    last_column: u16,
    /// In characters.
    width: usize,
}

impl SheetWriter<'_> {
    fn block(&mut self, block: &Block) -> Result<(), XlsxError> {
        let plain = Format::new();
        match block {
            Block::Details(details) => details.iter().try_for_each(|(name, value)| {
                let value = if value.is_empty() { BLANK_FOR_DETAIL } else { value };
                self.line(&text!("{}: {value}", "{}: {value}", name), &plain)
            }),
            Block::Lines(lines) | Block::Remarks(lines) => {
                lines.iter().try_for_each(|line| self.line(line, &plain))
            }
            Block::Table(table) => self.table(table),
            Block::Plot(_) => Ok(()),
            Block::Workings(workings) => workings.iter().try_for_each(|one| self.working(one)),
            Block::Legend(signs) => self.line(&Text::join(signs, "; "), &plain),
            Block::Heading(heading) => self.line(heading, &Format::new().set_bold()),
            Block::Signatures(signers) => signers.iter().try_for_each(|signer| {
                self.row += 1;
                self.line(&Text::join([signer, &Text::same(BLANK_FOR_SIGNATURE)], " "), &plain)
            }),
            Block::Together(blocks) => blocks.iter().try_for_each(|block| self.block(block)),
        }
    }

    /// A line across the sheet. Merged cells do not grow with their text, so its height is
    /// estimated.
    fn line(&mut self, words: &Text, format: &Format) -> Result<(), XlsxError> {
        let words = words.get(self.look.lang);
        let wrapped = format.clone().set_text_wrap();
        self.sheet.merge_range(self.row, 0, self.row, self.last_column, words, &wrapped)?;
        let lines = words.chars().count().div_ceil(self.width);
        if lines > 1 {
            self.sheet.set_row_height(self.row, LINE_HEIGHT * lines as f64)?;
        }
        self.row += 1;
        Ok(())
    }

    /// Its name, its formula, its value and its unit.
    fn working(&mut self, Working { field, formula, cell }: &Working) -> Result<(), XlsxError> {
        let Look { lang, system } = self.look;
        let words = boxed().set_align(FormatAlign::Left).set_text_wrap();
        let value_column = self.last_column - 1;
        let name = text!("{}, {}", "{}, {}", field.name, field.symbol);
        self.sheet.merge_range(self.row, 0, self.row, 2, name.get(lang), &words)?;
        self.sheet.merge_range(
            self.row,
            3,
            self.row,
            value_column - 1,
            formula.get(lang),
            &words,
        )?;
        self.value(value_column, field, cell, &boxed().set_bold())?;
        let unit = self.look.text(&field.unit.shown(system).0.symbol());
        self.cell(self.last_column, &unit, &words)?;
        let width = usize::from(VALUE_WIDTH * (value_column - 3));
        let lines = formula.get(lang).chars().count().div_ceil(width).max(1);
        self.sheet.set_row_height(self.row, LINE_HEIGHT * lines as f64)?;
        self.row += 1;
        Ok(())
    }

    fn table(&mut self, table: &DocumentTable) -> Result<(), XlsxError> {
        let system = self.look.system;
        let names = table.columns.iter().map(|field| field.heading().clone());
        let units = table.columns.iter().map(|field| field.unit.shown(system).0.symbol());
        self.heading_row(&table.stamp_heading, names)?;
        if !holds_only_words(table) {
            self.heading_row(&Text::default(), units)?;
        }
        table.rows.iter().try_for_each(|row| self.table_row(&table.columns, row))
    }

    fn heading_row(
        &mut self,
        above_labels: &Text,
        above_values: impl Iterator<Item = Text>,
    ) -> Result<(), XlsxError> {
        let format = boxed().set_bold().set_align(FormatAlign::Center);
        self.cell(0, &self.look.text(above_labels), &format)?;
        for (column, heading) in (1..).zip(above_values) {
            self.cell(column, &self.look.text(&heading), &format)?;
        }
        self.row += 1;
        Ok(())
    }

    fn table_row(&mut self, columns: &[Field], row: &DocumentRow) -> Result<(), XlsxError> {
        let (label, format) = match &row.label {
            RowLabel::Stamp(at) => (SheetCell::Time(*at, Precision::Minute), boxed()),
            RowLabel::Name(words) => {
                (self.look.text(words), boxed().set_align(FormatAlign::Left).set_text_wrap())
            }
            RowLabel::Total(words) => (self.look.text(words), boxed().set_bold()),
        };
        self.cell(0, &label, &format)?;
        match &row.cells {
            Ok(cells) => {
                for (column, (field, cell)) in (1..).zip(columns.iter().zip(cells)) {
                    self.value(column, field, cell, &format)?;
                }
            }
            Err(words) => {
                let words = words.get(self.look.lang);
                let format = format.set_align(FormatAlign::Left).set_italic();
                // Excel cannot merge a single cell.
                let last_column = columns.len().max(2) as u16;
                self.sheet.merge_range(self.row, 1, self.row, last_column, words, &format)?;
            }
        }
        self.row += 1;
        Ok(())
    }

    /// A value with a mark stays a number: the mark is in its format.
    fn value(
        &mut self,
        column: u16,
        field: &Field,
        cell: &Cell,
        format: &Format,
    ) -> Result<(), XlsxError> {
        let sign = cell.mark.map_or("", |mark| mark.sign);
        if cell.value == Value::Absent {
            return self.cell(column, &SheetCell::Text(format!("—{sign}")), format);
        }
        match self.look.value(field, &cell.value) {
            SheetCell::Number(number, decimals) if !sign.is_empty() => {
                let pattern = format!("{}\"{sign}\"", xlsx::number_pattern(decimals));
                let marked = format.clone().set_num_format(pattern);
                self.sheet.write_number_with_format(self.row, column, number, &marked).map(drop)
            }
            unmarked => self.cell(column, &unmarked, format),
        }
    }

    fn cell(&mut self, column: u16, cell: &SheetCell, format: &Format) -> Result<(), XlsxError> {
        xlsx::write_cell(self.sheet, self.row, column, cell, format, self.look.lang)
    }
}

fn boxed() -> Format {
    Format::new().set_border(FormatBorder::Thin).set_align(FormatAlign::Right)
}
