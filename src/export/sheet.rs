//! A table, a page or an overview as plain rows for a spreadsheet, in the language and units on
//! screen.

use crate::device::pages::ReadTimes;
use crate::model::{
    Cell, Civil, Coverage, Field, Lang, Overview, Page, Precision, Reading, Table, TableLine, Text,
    Unit, UnitSystem, Value, t, text, time,
};

const REMARKS: Text = t("Remarks", "Примечания");

pub struct Sheet {
    pub name: String,
    /// The first holds the headings.
    pub rows: Vec<Vec<SheetCell>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SheetCell {
    Empty,
    /// Unrounded, with the decimals to show.
    Number(f64, u8),
    Time(Civil, Precision),
    Text(String),
}

/// The language and the units in which a sheet is written.
#[derive(Clone, Copy)]
pub struct Look {
    pub lang: Lang,
    pub system: UnitSystem,
}

impl Look {
    /// Every column, oldest first. A gap is a row with a remark and no values.
    pub fn table(self, title: &Text, table: &Table) -> Sheet {
        let columns: Vec<&Field> = table.columns.iter().map(|field| &**field).collect();
        let stamp = |at| match table.precision {
            Precision::Count => SheetCell::Number(time::seconds(at), 0),
            precision => SheetCell::Time(at, precision),
        };
        let mut rows = vec![self.heading_row(&table.precision.heading(), &columns)];
        for line in table.lines() {
            rows.push(match line {
                TableLine::Record(place) => {
                    let record = &table.rows[place];
                    self.value_row(stamp(record.time), &columns, &record.cells)
                }
                TableLine::Missing(gap) => {
                    self.remark_row(stamp(gap.from), &columns, &gap.describe(table.precision))
                }
            });
        }
        // What the screen says above the table must not be lost with it.
        let coverage = table.coverage.as_ref().map(Coverage::notice);
        let notices = coverage.into_iter().chain(table.notices.clone());
        self.with_remarks(self.sheet(title, rows), notices.map(|notice| notice.text))
    }

    /// A row for each value, then one with only a remark for each hole.
    pub fn page(self, title: &Text, page: &Page, times: &ReadTimes) -> Sheet {
        let headings = [
            t("Group", "Группа"),
            t("Name", "Параметр"),
            t("Of", "Где"),
            t("Value", "Значение"),
            t("Unit", "Единица"),
            REMARKS,
            t("Read at", "Время чтения"),
        ];
        let mut rows = vec![headings.iter().map(|heading| self.text(heading)).collect()];
        for group in &page.groups {
            for (label, readings) in &group.lines {
                for (column, reading) in readings.iter().enumerate() {
                    let Some(Reading { field, cell }) = reading else { continue };
                    let column_name = group.columns.get(column);
                    let (unit, _) = field.unit.shown(self.system);
                    let read_at = times.get(&field.key);
                    rows.push(vec![
                        self.text(&group.title),
                        self.text(label),
                        column_name.map_or(SheetCell::Empty, |name| self.text(name)),
                        self.value(field, &cell.value),
                        self.text(&unit.symbol()),
                        self.text(&explain_mark(field, cell).unwrap_or_default()),
                        read_at
                            .map_or(SheetCell::Empty, |at| SheetCell::Time(at, Precision::Second)),
                    ]);
                }
            }
        }
        for hole in &page.holes {
            let cell = |heading: &Text| {
                if *heading == REMARKS { self.text(hole) } else { SheetCell::Empty }
            };
            rows.push(headings.iter().map(cell).collect());
        }
        self.sheet(title, rows)
    }

    pub(super) fn overview(self, overview: &Overview) -> Sheet {
        let columns: Vec<&Field> = overview.columns.iter().collect();
        let mut rows = vec![self.heading_row(&overview.row_heading, &columns)];
        for (name, cells) in &overview.rows {
            rows.push(match cells {
                Ok(cells) => self.value_row(self.text(name), &columns, cells),
                Err(reason) => self.remark_row(self.text(name), &columns, reason),
            });
        }
        self.sheet(&overview.title, rows)
    }

    pub(super) fn text(self, text: &Text) -> SheetCell {
        if text.is_empty() {
            SheetCell::Empty
        } else {
            SheetCell::Text(text.get(self.lang).to_owned())
        }
    }

    pub(super) fn value(self, field: &Field, value: &Value) -> SheetCell {
        match (value, value.converted(field, self.system)) {
            (Value::Absent, _) => SheetCell::Empty,
            (Value::Number(_), Some((number, _))) => SheetCell::Number(number, field.decimals),
            (Value::Time(at, precision), _) => SheetCell::Time(*at, *precision),
            _ => self.text(&value.show(field, self.system)),
        }
    }

    fn sheet(self, title: &Text, rows: Vec<Vec<SheetCell>>) -> Sheet {
        Sheet { name: title.get(self.lang).to_owned(), rows }
    }

    fn heading_row(self, above_labels: &Text, columns: &[&Field]) -> Vec<SheetCell> {
        let heading = |field: &&Field| match field.unit.shown(self.system) {
            (Unit::None, _) => self.text(&field.label()),
            (unit, _) => self.text(&text!("{}, {}", "{}, {}", field.label(), unit.symbol())),
        };
        self.row(self.text(above_labels), columns.iter().map(heading), &REMARKS)
    }

    /// Its remark says what the marks of its cells mean.
    fn value_row(self, label: SheetCell, columns: &[&Field], cells: &[Cell]) -> Vec<SheetCell> {
        let pairs = || columns.iter().zip(cells);
        let values = pairs().map(|(field, cell)| self.value(field, &cell.value));
        let marks: Vec<_> = pairs().filter_map(|(field, cell)| explain_mark(field, cell)).collect();
        self.row(label, values, &Text::join(&marks, "; "))
    }

    fn remark_row(self, label: SheetCell, columns: &[&Field], remark: &Text) -> Vec<SheetCell> {
        self.row(label, columns.iter().map(|_| SheetCell::Empty), remark)
    }

    fn row(
        self,
        label: SheetCell,
        middle: impl Iterator<Item = SheetCell>,
        remark: &Text,
    ) -> Vec<SheetCell> {
        [label].into_iter().chain(middle).chain([self.text(remark)]).collect()
    }

    /// Puts what holds for a whole sheet before its first row's remark. A sheet with no rows gets one for it.
    pub fn with_remarks(self, mut sheet: Sheet, remarks: impl IntoIterator<Item = Text>) -> Sheet {
        let mut sentences: Vec<String> =
            remarks.into_iter().map(|remark| remark.get(self.lang).to_owned()).collect();
        let headings = &sheet.rows[0];
        let column = headings.iter().rposition(|heading| *heading == self.text(&REMARKS));
        let Some(column) = column.filter(|_| !sentences.is_empty()) else { return sheet };
        if sheet.rows.len() == 1 {
            sheet.rows.push(vec![SheetCell::Empty; headings.len()]);
        }
        let first_remark = &mut sheet.rows[1][column];
        if let SheetCell::Text(own) = first_remark {
            sentences.push(own.clone());
        }
        *first_remark = SheetCell::Text(sentences.join(" "));
        sheet
    }
}

fn explain_mark(field: &Field, cell: &Cell) -> Option<Text> {
    cell.mark.map(|mark| text!("{}: {}", "{}: {}", field.label(), mark.meaning))
}
