//! Everything of one meter that a report or an audit draws on.

use super::Series;
use super::event_logs::{CHANGES, EVENTS};
use super::record::{InputRecord, key_within_input};
use crate::device::{Capture, Device, Identity, settings};
use crate::drivers::tv7::{Tv7, clock};
use crate::model::{Civil, Period, Table, Text, Value, t};
use jiff::civil::Date;
use std::collections::{BTreeMap, HashMap};

/// How many heat inputs a meter has.
pub const INPUTS: usize = 2;

/// As a report day, it stands for the last day of any month.
pub const LAST_DAY: u8 = 31;

pub struct MeterData {
    pub identity: Identity,
    pub hourly: Table,
    pub daily: Table,
    pub monthly: Table,
    pub totals: Table,
    pub changes: Table,
    pub events: Table,
    /// The settings and the state of the meter when it was read, by key.
    pub settings: HashMap<String, Value>,
    /// What the user typed about the subscriber, by key.
    pub notes: BTreeMap<String, String>,
    pub clock: Option<clock::Reading>,
    pub is_demo: bool,
}

impl MeterData {
    pub fn of(capture: &Capture, is_demo: bool) -> Self {
        let state = Tv7.page("device", capture);
        let settings = settings::readings(&Tv7, &capture.memory);
        let readings = settings.into_iter().chain(state.readings().cloned());
        let by_key = readings.map(|reading| (reading.field.key.clone(), reading.cell.value));
        let table = |id| Tv7.table(id, capture);
        Self {
            identity: Tv7.identity(&capture.memory),
            hourly: table(Series::Hourly.id()),
            daily: table(Series::Daily.id()),
            monthly: table(Series::Monthly.id()),
            totals: table(Series::Totals.id()),
            changes: table(CHANGES),
            events: table(EVENTS),
            settings: by_key.collect(),
            notes: capture.notes.clone(),
            clock: clock::Reading::of(capture),
            is_demo,
        }
    }

    pub fn table(&self, series: Series) -> &Table {
        match series {
            Series::Hourly => &self.hourly,
            Series::Daily => &self.daily,
            Series::Monthly => &self.monthly,
            Series::Totals => &self.totals,
        }
    }

    pub fn setting(&self, key: &str) -> &Value {
        self.settings.get(key).unwrap_or(&Value::Absent)
    }

    /// The heat inputs that have records, counted from 0.
    pub fn inputs(&self) -> Vec<usize> {
        let columns = || Series::ALL.into_iter().flat_map(|series| &self.table(series).columns);
        let in_use = |input| columns().any(|field| key_within_input(field, input).is_some());
        (0..INPUTS).filter(|input| in_use(*input)).collect()
    }

    /// The latest whole month of daily records: up to the meter's report day, and by the calendar.
    pub fn last_months(&self) -> Vec<(Text, Period)> {
        let Some(newest) = self.daily.rows.last().map(|row| row.time.date()) else {
            return Vec::new();
        };
        let report_day = self.setting("report_day").code();
        let early_report_day = report_day.filter(|day| (1..i64::from(LAST_DAY)).contains(day));
        let report_month = early_report_day.and_then(|day| last_whole_month(newest, day as u8));
        let months = [
            (t("Report month", "Отчётный месяц"), report_month),
            (t("Calendar month", "Календарный месяц"), last_whole_month(newest, LAST_DAY)),
        ];
        months.into_iter().filter_map(|(name, period)| Some((name, period?))).collect()
    }

    /// The records of one input whose stamps lie from `first` to `last`.
    pub fn records(
        &self,
        series: Series,
        input: usize,
        first: Civil,
        last: Civil,
    ) -> Vec<InputRecord<'_>> {
        let table = self.table(series);
        let start = table.rows.partition_point(|row| row.time < first);
        let rows = table.rows[start..].iter().take_while(|row| row.time <= last);
        rows.map(|row| InputRecord::new(self, table, row, input)).collect()
    }
}

/// The latest month that ends on `closing_day` and no later than `newest`.
fn last_whole_month(newest: Date, closing_day: u8) -> Option<Period> {
    let closing_in = |month: Date| {
        let day = month.days_in_month().min(closing_day as i8);
        month.with().day(day).build().ok()
    };
    let closing_of_month_before = |day: Date| closing_in(day.first_of_month().yesterday().ok()?);
    let closed_this_month = closing_in(newest).filter(|closing| *closing <= newest);
    let to = closed_this_month.or_else(|| closing_of_month_before(newest))?;
    let from = closing_of_month_before(to)?.tomorrow().ok();
    Some(Period { from, to: Some(to) })
}
