//! A table or a page as plain rows for a spreadsheet, in the language and units on screen.

use crate::model::{
    Cell, Civil, Field, Lang, Page, Precision, Table, TableLine, Text, Unit, UnitSystem, Value, t,
    text, time,
};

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

#[derive(Clone, Copy)]
pub struct Look {
    pub lang: Lang,
    pub system: UnitSystem,
}

impl Look {
    pub fn text(self, text: &Text) -> SheetCell {
        if text.is_empty() {
            SheetCell::Empty
        } else {
            SheetCell::Text(text.get(self.lang).to_owned())
        }
    }

    pub fn entry(self, field: &Field, value: &Value) -> SheetCell {
        match (value, value.converted(field, self.system)) {
            (Value::Absent, _) => SheetCell::Empty,
            (Value::Number(_), Some((number, _))) => SheetCell::Number(number, field.decimals),
            (Value::Time(at, precision), _) => SheetCell::Time(*at, *precision),
            _ => self.text(&value.show(field, self.system)),
        }
    }

    fn mark(field: &Field, cell: &Cell) -> Option<Text> {
        cell.mark.map(|mark| text!("{}: {}", "{}: {}", field.label(), mark.meaning))
    }

    /// What the marks in one row mean.
    pub fn marks<'a>(self, cells: impl Iterator<Item = (&'a Field, &'a Cell)>) -> Text {
        Text::join(
            &cells.filter_map(|(field, cell)| Self::mark(field, cell)).collect::<Vec<_>>(),
            "; ",
        )
    }

    pub fn heading(self, field: &Field) -> SheetCell {
        match field.unit.shown(self.system).0 {
            Unit::None => self.text(&field.label()),
            unit => self.text(&text!("{}, {}", "{}, {}", field.label(), unit.symbol())),
        }
    }

    /// Every column, oldest first. A gap is a row with a remark and no values.
    pub fn table(self, title: &Text, table: &Table) -> Sheet {
        let line = |first: SheetCell, middle: Vec<SheetCell>, remark: &Text| {
            [vec![first], middle, vec![self.text(remark)]].concat()
        };
        let stamp = |at| match table.precision {
            Precision::Count => SheetCell::Number(time::seconds(at), 0),
            precision => SheetCell::Time(at, precision),
        };
        let headings = table.columns.iter().map(|field| self.heading(field)).collect();
        let mut rows = vec![line(
            self.text(&table.precision.heading()),
            headings,
            &t("Remarks", "Примечания"),
        )];
        rows.extend(table.lines().into_iter().map(|one| match one {
            TableLine::Missing(gap) => line(
                stamp(gap.from),
                vec![SheetCell::Empty; table.columns.len()],
                &gap.describe(table.precision),
            ),
            TableLine::Record(place) => {
                let cells = || table.columns.iter().zip(&table.rows[place].cells);
                line(
                    stamp(table.rows[place].time),
                    cells().map(|(field, cell)| self.entry(field, &cell.value)).collect(),
                    &self.marks(cells().map(|(field, cell)| (&**field, cell))),
                )
            }
        }));
        // What the screen says above the table must not be lost with it.
        if let Some(remark) =
            rows.get_mut(1).and_then(|first| first.last_mut()).filter(|_| !table.notices.is_empty())
        {
            let own =
                if let SheetCell::Text(own) = remark { format!(" {own}") } else { String::new() };
            *remark = SheetCell::Text(format!(
                "{}{own}",
                Text::join(table.notices.iter().map(|notice| &notice.text), " ").get(self.lang)
            ));
        }
        Sheet { name: title.get(self.lang).to_owned(), rows }
    }

    /// A row for each value.
    pub fn page(self, title: &Text, page: &Page) -> Sheet {
        let headings = [
            t("Group", "Группа"),
            t("Name", "Параметр"),
            t("Of", "Где"),
            t("Value", "Значение"),
            t("Unit", "Единица"),
            t("Remarks", "Примечания"),
        ];
        let mut rows = vec![headings.iter().map(|heading| self.text(heading)).collect()];
        for group in &page.groups {
            for (label, readings) in &group.lines {
                for (column, reading) in readings
                    .iter()
                    .enumerate()
                    .filter_map(|(column, reading)| Some((column, reading.as_ref()?)))
                {
                    let field = &reading.field;
                    let cell = &reading.cell;
                    let of =
                        group.columns.get(column).map_or(SheetCell::Empty, |name| self.text(name));
                    let unit = field.unit.shown(self.system).0.symbol();
                    let mark = Self::mark(field, cell).unwrap_or_default();
                    rows.push(vec![
                        self.text(&group.title),
                        self.text(label),
                        of,
                        self.entry(field, &cell.value),
                        self.text(&unit),
                        self.text(&mark),
                    ]);
                }
            }
        }
        Sheet { name: title.get(self.lang).to_owned(), rows }
    }
}
