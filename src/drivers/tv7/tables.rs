//! Hourly, daily, monthly and totals records as tables.

use super::layout::Series;
use super::pages::fault_words;
use super::stamps::{ordinal, stamp_in, stamp_of};
use super::usage;
use super::values::{INTERVAL, Role, Structure, TOTALS};
use crate::device::Capture;
use crate::model::{
    Cell, Civil, Field, Gap, Level, Precision, Table, TableRow, Text, Value, t, text,
};
use indexmap::IndexMap;
use std::collections::BTreeSet;
use std::sync::Arc;

pub fn structure(series: Series) -> &'static Structure {
    if series == Series::Totals { &TOTALS } else { &INTERVAL }
}

/// The archive's records, each once: copies that differ only past the documented end are one record.
fn distinct(series: Series, capture: &Capture) -> impl Iterator<Item = &[u8]> {
    let mut records: IndexMap<&[u8], &[u8]> = IndexMap::new();
    for record in capture.records(series.id()) {
        let documented = &record.bytes[..record.bytes.len().min(2 * series.registers().len())];
        let kept = records.entry(documented).or_insert(&record.bytes);
        if kept.len() < record.bytes.len() {
            *kept = &record.bytes;
        }
    }
    records.into_values()
}

pub fn table(series: Series, capture: &Capture) -> Table {
    let structure = structure(series);
    let decode = |record: &[u8]| {
        Some(TableRow {
            time: stamp_in(series, record)?,
            cells: structure.decode(|row| row.read_in(record)),
        })
    };
    let mut rows: Vec<TableRow> = distinct(series, capture).filter_map(decode).collect();
    let used = usage::in_use(structure, rows.iter().map(|row| &row.cells[..]), &[]);
    let shown =
        || structure.points.iter().zip(&used).filter(|(_, used)| **used).map(|(point, _)| point);
    let mut columns: Vec<_> = shown().map(|point| usage::field(point, &capture.memory)).collect();
    let summed_up = shown().any(|point| point.role == Role::Faults);
    for row in &mut rows {
        let mut keep = used.iter();
        row.cells.retain(|_| keep.next() == Some(&true));
        if summed_up {
            let faults = shown().zip(&row.cells).filter(|(point, _)| point.role == Role::Faults);
            let words: Vec<Text> =
                faults.filter_map(|(point, cell)| fault_words(point, cell)).collect();
            row.cells.push(Cell::from(Value::words(Text::join(&words, "; "))));
        }
    }
    if summed_up {
        columns.push(Arc::new(Field::new("faults", t("Faults", "НС"))));
    }
    let mut table = Table::new(columns, rows, Precision::Minute);
    table.gaps =
        gaps(series, &table.rows, capture.absent.get(series.id()).unwrap_or(&BTreeSet::new()));
    let twins = table.rows.windows(2).filter(|pair| pair[0].time == pair[1].time).count();
    if twins > 0 {
        table.notices.push(Level::Warning.says(text!(
            "Differing records share a stamp ({twins}), as after a clock change or an archive reset. All are kept.",
            "Есть разные записи с одной меткой времени ({twins}), как после перевода часов или сброса архива. Сохранены все."
        )));
    }
    table
}

/// The runs of missing intervals between the records, and at the ends those that the meter said it lacks.
fn gaps(series: Series, rows: &[TableRow], absent: &BTreeSet<Civil>) -> Vec<Gap> {
    let held: BTreeSet<i64> = rows.iter().map(|row| ordinal(series, row.time)).collect();
    let lacking: BTreeSet<i64> =
        absent.iter().map(|at| ordinal(series, *at)).filter(|n| !held.contains(n)).collect();
    let known = || rows.iter().map(|row| row.time).chain(absent.iter().copied());
    let day = known().map(|at| at.day()).max().unwrap_or(1) as u8;
    let hour = known().next().map_or(0, |at| at.hour()) as u8;
    let outside = [lacking.first().map(|n| n - 1), lacking.last().map(|n| n + 1)];
    let before = outside[0].filter(|n| held.first().is_none_or(|first| n < first));
    let after = outside[1].filter(|n| held.last().is_none_or(|last| n > last));
    let posts: Vec<i64> = before.into_iter().chain(held.iter().copied()).chain(after).collect();
    let gap = |pair: &[i64]| {
        let records = (pair[1] - pair[0] - 1) as u32;
        Gap {
            from: stamp_of(series, pair[0] + 1, day, hour),
            to: stamp_of(series, pair[1] - 1, day, hour),
            records,
            confirmed: lacking.range(pair[0]..pair[1]).count() == records as usize,
        }
    };
    posts.windows(2).filter(|pair| pair[1] - pair[0] > 1).map(gap).collect()
}
