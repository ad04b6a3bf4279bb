//! An archive's records laid out on the 1008 intervals of a week.

use super::index::Measured;
use super::judging::median;
use crate::device::logger;
use crate::model::{Cell, Civil, Period, Precision, Table, TableRow, time};

pub const INTERVAL: f64 = 600.0;
pub const INTERVALS: usize = 1008;
pub const WEEK: f64 = INTERVAL * INTERVALS as f64;

/// How far a device's stamps may stray from their step, in seconds.
const JITTER: f64 = 5.0;
/// A logged interval with less than this share of the usual readings was only partly watched.
const LEAST_READINGS: f64 = 0.8;
const FEWEST_READINGS: f64 = 10.0;

pub struct Week<'a> {
    pub table: &'a Table,
    /// In civil seconds.
    pub start: f64,
    /// The records' step in seconds. `None` where there are too few to tell.
    pub step: Option<f64>,
    /// Each of the 1008. At another step, one for each record.
    pub intervals: Vec<Interval<'a>>,
    /// Records that are left out, as they share an interval or cover only part of one.
    pub left_out: usize,
}

#[derive(Clone, Copy)]
pub struct Interval<'a> {
    pub start: f64,
    pub row: Option<&'a TableRow>,
}

/// The logger says how long each row is, and stamps its start. A device stamps a record when it
/// makes it, which is the end of what it stands for.
struct Stamping {
    seconds: Option<usize>,
    samples: Option<usize>,
}

impl Stamping {
    fn of(table: &Table) -> Self {
        Self { seconds: table.column(logger::SECONDS), samples: table.column(logger::SAMPLES) }
    }

    fn length(&self, row: &TableRow) -> Option<f64> {
        row.cells[self.seconds?].value.number()
    }

    fn readings(&self, row: &TableRow) -> Option<f64> {
        row.cells[self.samples?].value.number()
    }

    fn start(&self, row: &TableRow) -> f64 {
        time::seconds(row.time) - if self.seconds.is_some() { 0.0 } else { INTERVAL }
    }

    fn end(&self, row: &TableRow) -> f64 {
        time::seconds(row.time) + self.length(row).unwrap_or(0.0)
    }

    fn step(&self, rows: &[&TableRow]) -> Option<f64> {
        if self.seconds.is_none() {
            let steps = rows.windows(2).map(|pair| self.end(pair[1]) - self.end(pair[0]));
            return median(steps.filter(|step| *step > 0.0).collect());
        }
        let lengths: Vec<f64> = rows.iter().filter_map(|row| self.length(row)).collect();
        if lengths.contains(&INTERVAL) { Some(INTERVAL) } else { median(lengths) }
    }

    /// Takes out the logger's rows that are not of ten whole minutes.
    fn keep_whole(&self, rows: &mut Vec<&TableRow>) {
        rows.retain(|row| self.length(row).is_none_or(|length| length == INTERVAL));
        let usual = median(rows.iter().filter_map(|row| self.readings(row)).collect());
        let least = (LEAST_READINGS * usual.unwrap_or(0.0)).max(FEWEST_READINGS);
        rows.retain(|row| self.readings(row).is_none_or(|readings| readings >= least));
    }
}

impl<'a> Week<'a> {
    /// With no `start`, the week that ends with the latest record. `None` if no record has a time.
    pub fn of(table: &'a Table, start: Option<Civil>) -> Option<Self> {
        let stamping = Stamping::of(table);
        let mut rows: Vec<&TableRow> = table.rows.iter().collect();
        rows.sort_by_key(|row| row.time);
        let latest = *rows.last().filter(|_| table.precision != Precision::Count)?;
        let wanted =
            start.map_or_else(|| latest_end(&stamping, &rows, latest) - WEEK, time::seconds);
        let place = |row: &TableRow, start: f64| ((stamping.start(row) - start) / INTERVAL).round();
        let is_within =
            |row: &TableRow, start| (0.0..INTERVALS as f64).contains(&place(row, start));

        // The week moves by up to five minutes, to lie on the records' own grid.
        let first = rows.iter().find(|row| is_within(row, wanted) && stamping.seconds.is_none());
        let on_grid = |row: &&TableRow| stamping.start(row) - INTERVAL * place(row, wanted);
        let start = match stamping.seconds {
            Some(_) => (wanted / INTERVAL).round() * INTERVAL,
            None => (first.map_or(wanted, on_grid) / 60.0).round() * 60.0,
        };
        rows.retain(|row| is_within(row, start));
        let step = stamping.step(&rows);
        let mut week = Self { table, start, step, intervals: Vec::new(), left_out: 0 };
        if week.has_other_step() {
            let length = week.length();
            let own = |row| Interval { start: stamping.end(row) - length, row: Some(row) };
            week.intervals = rows.into_iter().map(own).collect();
            return Some(week);
        }

        let held = rows.len();
        stamping.keep_whole(&mut rows);
        let empty = |place: usize| Interval { start: start + INTERVAL * place as f64, row: None };
        week.intervals = (0..INTERVALS).map(empty).collect();
        for sharing in rows.chunk_by(|one, next| place(one, start) == place(next, start)) {
            if let [only] = sharing {
                week.intervals[place(only, start) as usize].row = Some(only);
            }
        }
        week.left_out = held - week.recorded();
        Some(week)
    }

    pub fn end(&self) -> f64 {
        self.start + WEEK
    }

    pub fn has_other_step(&self) -> bool {
        self.step.is_some_and(|step| (step - INTERVAL).abs() > JITTER)
    }

    /// Of an interval, in seconds.
    pub fn length(&self) -> f64 {
        self.step.filter(|_| self.has_other_step()).unwrap_or(INTERVAL)
    }

    pub fn recorded(&self) -> usize {
        self.intervals.iter().filter(|interval| interval.row.is_some()).count()
    }

    /// Of the columns that measure this and have values in the week, the plainest: a primary
    /// value before a secondary one.
    pub fn column(&self, measured: Measured) -> Option<usize> {
        let columns = self.table.columns.iter().enumerate();
        let alike = columns.filter(|(_, field)| Measured::of(field) == Some(measured));
        let filled = alike.filter(|(column, _)| self.cells(*column).any(is_number));
        filled.min_by_key(|(_, field)| field.key.len()).map(|(column, _)| column)
    }

    /// One for each interval. A value that bears a mark of doubt is left out.
    pub fn values(&self, column: usize) -> Vec<Option<f64>> {
        let value = |interval: &Interval| {
            let cell = interval.row?.cells.get(column)?;
            cell.value.number().filter(|_| cell.mark.is_none())
        };
        self.intervals.iter().map(value).collect()
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.intervals.iter().filter_map(move |interval| interval.row?.cells.get(column))
    }
}

/// A logger that was stopped in mid-interval has a part of one at its end, which is no part of
/// the week.
fn latest_end(stamping: &Stamping, rows: &[&TableRow], latest: &TableRow) -> f64 {
    let mut last_few = rows[rows.len().saturating_sub(12)..].to_vec();
    stamping.keep_whole(&mut last_few);
    stamping.end(last_few.last().copied().unwrap_or(latest))
}

fn is_number(cell: &Cell) -> bool {
    cell.value.number().is_some()
}

/// The days that a week from this second touches.
pub fn days_from(start: f64) -> Period {
    let day = |seconds| Some(time::from_seconds(seconds).date());
    Period { from: day(start), to: day(start + WEEK) }
}
