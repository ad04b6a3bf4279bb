//! Logged intervals as a table.

use super::{Column, Interval};
use crate::model::{
    Cell, Civil, Field, Gap, Level, Notice, Precision, Table, TableRow, Text, Unit, Value, t, text,
    time,
};
use indexmap::IndexMap;
use std::rc::Rc;
use std::sync::Arc;

pub const SECONDS: &str = "seconds";
pub const SAMPLES: &str = "samples";
/// The columns before those of the values.
pub(super) const LEADING: usize = 2;
/// A value's mean, least and greatest.
pub(super) const WIDTH: usize = 3;

type Columns<'a> = IndexMap<(&'a str, Unit), &'a Column>;

/// The rows are in the order of time. A value is absent from those that were logged without it.
pub fn table(intervals: &[Interval]) -> Table {
    let runs = || intervals.chunk_by(|a, b| Rc::ptr_eq(&a.layout, &b.layout));
    let mut columns = Columns::new();
    for column in runs().flat_map(|run| &run[0].layout.columns) {
        columns.insert((&column.key, column.unit), column);
    }
    let mut rows = Vec::with_capacity(intervals.len());
    for run in runs() {
        let place_of = |column: &Column| columns.get_index_of(&(column.key.as_str(), column.unit));
        let places: Vec<usize> = run[0].layout.columns.iter().filter_map(place_of).collect();
        rows.extend(run.iter().map(|interval| row(interval, &places, columns.len())));
    }
    let mut table = Table::new(fields(&columns), rows, Precision::Second);
    table.gaps = gaps(&Vec::from_iter(intervals.iter().map(|one| (one.start, one.seconds))));
    table.notices = rating_notices(intervals);
    table.notices.extend(renaming_notices(intervals, &columns));
    table
}

fn row(interval: &Interval, places: &[usize], values: usize) -> TableRow {
    let mut cells = vec![Cell::default(); LEADING + WIDTH * values];
    cells[0].value = Value::Number(interval.seconds.into());
    cells[1].value = Value::Number(interval.samples.into());
    for (place, summary) in places.iter().zip(&interval.values) {
        let Some(summary) = summary else { continue };
        let first = LEADING + WIDTH * place;
        cells[first] = Cell { value: Value::finite(summary.mean), mark: summary.mark };
        cells[first + 1].value = Value::finite(summary.min);
        cells[first + 2].value = Value::finite(summary.max);
    }
    TableRow { time: interval.start, cells }
}

/// Of a value that came in several units, the latest true unit has the key, and the others are as `P@W`.
fn fields(columns: &Columns) -> Vec<Arc<Field>> {
    let mut main_units = IndexMap::new();
    for (key, unit) in columns.keys() {
        if *unit != Unit::Raw || !main_units.contains_key(key) {
            main_units.insert(key, *unit);
        }
    }
    let length = Field::new(SECONDS, t("Interval", "Интервал")).with_unit(Unit::Second, 0);
    let mut fields =
        vec![Field { detail: true, ..length }, Field::new(SAMPLES, t("Readings", "Отсчётов"))];
    for ((key, unit), column) in columns {
        let mut mean = column.field();
        if main_units.get(&key) != Some(unit) {
            mean.key = format!("{key}@{}", unit.symbol().en());
        }
        let least = extreme(&mean, "min", t("min", "мин."));
        let greatest = extreme(&mean, "max", t("max", "макс."));
        fields.extend([mean, least, greatest]);
    }
    fields.into_iter().map(Arc::new).collect()
}

fn extreme(mean: &Field, ending: &str, word: Text) -> Field {
    Field {
        key: format!("{}.{ending}", mean.key),
        name: text!("{}, {}", "{}, {}", mean.name, word),
        symbol: text!("{} {}", "{} {}", mean.heading(), word),
        detail: true,
        ..mean.clone()
    }
}

/// Between intervals, each given by its start and its seconds, in the order of time.
pub fn gaps(spans: &[(Civil, u32)]) -> Vec<Gap> {
    let end = |(start, seconds): (Civil, u32)| time::shifted(start, seconds.into());
    let mut gaps = Vec::new();
    let Some(mut reaching) = spans.first().copied() else { return gaps };
    for &(start, seconds) in spans {
        let from = end(reaching);
        let missing = time::seconds(start) - time::seconds(from);
        let step = f64::from(seconds);
        if missing > 0.0 && seconds == reaching.1 {
            let to = time::shifted(start, -step);
            gaps.push(Gap { from, to, records: (missing / step) as u32, confirmed: false });
        } else if missing > 0.0 {
            gaps.push(Gap::uncounted(from, start));
        }
        if end((start, seconds)) >= from {
            reaching = (start, seconds);
        }
    }
    gaps
}

/// A column goes by its latest name.
fn renaming_notices(intervals: &[Interval], columns: &Columns) -> Vec<Notice> {
    let mut renamed = IndexMap::new();
    for run in intervals.chunk_by(|a, b| Rc::ptr_eq(&a.layout, &b.layout)) {
        for old in &run[0].layout.columns {
            let latest = columns[&(old.key.as_str(), old.unit)];
            if latest.name != old.name {
                renamed.insert((&latest.name, &old.name), run[run.len() - 1].end());
            }
        }
    }
    let notice = |((name, old_name), until): ((&Text, &Text), Civil)| {
        Level::Warning.says(text!(
            "The column “{}” was logged as “{}” until {}.",
            "Столбец «{}» записывался как «{}» до {}.",
            name,
            old_name,
            time::show(until, Precision::Second)
        ))
    };
    renamed.into_iter().map(notice).collect()
}

/// Rows stay as they were logged, so a change of ratios is a step that must be explained.
fn rating_notices(intervals: &[Interval]) -> Vec<Notice> {
    let runs: Vec<_> = intervals.chunk_by(|a, b| a.layout.ratings == b.layout.ratings).collect();
    let level = if runs.len() > 1 { Level::Warning } else { Level::Info };
    let notice = |run: &&[Interval]| {
        let ratings = &run[0].layout.ratings;
        let from = time::show(run[0].start, Precision::Second);
        let words = text!("As logged from {}: {}.", "Записано с {}: {}.", from, ratings);
        (!ratings.is_empty()).then(|| level.says(words))
    };
    runs.iter().filter_map(notice).collect()
}
