//! Everything of one meter that a report or an audit draws on.

use crate::device::{Capture, Device, Identity, settings};
use crate::drivers::tv7::{Series, Tv7, clock};
use crate::model::{Cell, Civil, Field, Period, Table, TableRow, Text, Value, t};
use jiff::civil::Date;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub struct MeterData {
    pub identity: Identity,
    /// In the order of [`Series::ALL`].
    pub series: [Table; 4],
    pub changes: Table,
    pub events: Table,
    /// The settings and the state of the meter when it was read, by key.
    pub settings: HashMap<String, Value>,
    pub notes: BTreeMap<String, String>,
    pub clock: Option<clock::Reading>,
    pub is_demo: bool,
}

impl MeterData {
    pub fn of(capture: &Capture, is_demo: bool) -> Self {
        let state = Tv7.page("device", capture);
        let readings =
            settings::readings(&Tv7, &capture.memory).into_iter().chain(state.readings().cloned());
        Self {
            identity: Tv7.identity(&capture.memory),
            series: Series::ALL.map(|series| Tv7.table(series.id(), capture)),
            changes: Tv7.table("changes", capture),
            events: Tv7.table("events", capture),
            settings: readings
                .map(|reading| (reading.field.key.clone(), reading.cell.value))
                .collect(),
            notes: capture.notes.clone(),
            clock: clock::Reading::of(capture),
            is_demo,
        }
    }

    pub fn table(&self, series: Series) -> &Table {
        &self.series[series as usize]
    }

    pub fn setting(&self, key: &str) -> &Value {
        self.settings.get(key).unwrap_or(&Value::Absent)
    }

    /// The heat inputs that have records, from 0.
    pub fn inputs(&self) -> Vec<usize> {
        let has = |input: &usize| {
            let prefix = format!("tv{}.", input + 1);
            self.series
                .iter()
                .flat_map(|table| &table.columns)
                .any(|field| field.key.starts_with(&prefix))
        };
        (0..2).filter(has).collect()
    }

    /// The latest whole month of daily records: up to the meter's report day, and by the calendar.
    pub fn last_months(&self) -> Vec<(Text, Period)> {
        let Some(newest) = self.table(Series::Daily).rows.last().map(|row| row.time.date()) else {
            return Vec::new();
        };
        let ending = |day: i8| {
            let on = |month: Date| month.with().day(day.min(month.days_in_month())).build().ok();
            let before = |date: Date| on(date.first_of_month().yesterday().ok()?);
            let to = on(newest).filter(|to| *to <= newest).or_else(|| before(newest))?;
            Some(Period { from: before(to)?.tomorrow().ok(), to: Some(to) })
        };
        let own = self
            .setting("report_day")
            .code()
            .filter(|day| (1..31).contains(day))
            .and_then(|day| ending(day as i8));
        let both = [
            (t("Report month", "Отчётный месяц"), own),
            (t("Calendar month", "Календарный месяц"), ending(31)),
        ];
        both.into_iter().filter_map(|(name, period)| Some((name, period?))).collect()
    }

    /// The records of one input whose stamps lie from `first` to `last`.
    pub fn records(
        &self,
        series: Series,
        input: usize,
        first: Civil,
        last: Civil,
    ) -> Vec<Record<'_>> {
        let table = self.table(series);
        let rows = &table.rows[table.rows.partition_point(|row| row.time < first)..];
        rows.iter()
            .take_while(|row| row.time <= last)
            .map(|row| Record { data: self, table, row, input })
            .collect()
    }
}

/// A record, seen from one heat input: keys go without their `tv1.`.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    data: &'a MeterData,
    table: &'a Table,
    row: &'a TableRow,
    input: usize,
}

/// The key of a column less its heat input, if it belongs to that input.
pub fn own_key(field: &Field, input: usize) -> Option<&str> {
    field.key.strip_prefix(["tv1.", "tv2."][input])
}

impl<'a> Record<'a> {
    pub fn time(self) -> Civil {
        self.row.time
    }

    fn cells(self) -> impl Iterator<Item = (&'a Arc<Field>, &'a Cell)> {
        self.table.columns.iter().zip(&self.row.cells)
    }

    /// A value of the input, or of the whole meter.
    pub fn cell(self, key: &str) -> Option<&'a Cell> {
        self.cells()
            .find(|(field, _)| own_key(field, self.input) == Some(key) || field.key == key)
            .map(|(_, cell)| cell)
    }

    pub fn number(self, key: &str) -> Option<f64> {
        self.cell(key)?.value.number()
    }

    pub fn code(self, key: &str) -> Option<i64> {
        self.cell(key)?.value.code()
    }

    pub fn is_marked(self, key: &str) -> bool {
        self.cell(key).is_some_and(|cell| cell.mark.is_some())
    }

    /// The faults (НС) of the input and its pipes.
    pub fn faults(self) -> impl Iterator<Item = Text> {
        let ours = move |field: &Field| {
            own_key(field, self.input).is_some_and(|key| key.starts_with("faults"))
        };
        self.cells().filter(move |(field, _)| ours(field)).flat_map(|(_, cell)| cell.value.raised())
    }

    pub fn has_faults(self) -> bool {
        self.faults().next().is_some()
    }

    /// A setting of the input, in the database under which the record was made.
    pub fn setting(self, key: &str) -> &'a Value {
        self.data.setting(&format!(
            "db{}.tv{}.{key}",
            self.code("database").unwrap_or(0) + 1,
            self.input + 1
        ))
    }
}
