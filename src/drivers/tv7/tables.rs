//! Hourly, daily, monthly and totals records as tables.

use super::layout::Series;
use super::pages::{fault_words, sixth_pipe};
use super::settings::present_pulse_unit;
use super::stamps::{Key, closing, ordinal, stamp_in, stamp_of};
use super::values::{INTERVAL, Role, Structure, TOTALS};
use super::{pulse, usage};
use crate::device::setup::Setup;
use crate::device::{Capture, Record};
use crate::model::{
    Cell, Civil, Field, Gap, Level, Notice, Precision, Table, TableRow, Text, Unit, Value, t, text,
};
use indexmap::IndexMap;
use std::collections::BTreeSet;
use std::sync::Arc;

pub fn structure(series: Series) -> &'static Structure {
    if series == Series::Totals { &TOTALS } else { &INTERVAL }
}

/// A record, and the set-up under which it was read.
type RecordWithSetup<'a> = (&'a Record, Option<&'a Setup>);

/// For each byte of a record's documented length, all bits if it belongs to the stamp or to a value, else none.
fn meaningful_bytes(series: Series) -> Vec<u8> {
    let mut mask = vec![0; 2 * series.registers().len()];
    let spans = structure(series).points.iter().map(|point| point.row.span());
    for at in spans.flatten().chain(0..size_of::<Key>() as u32) {
        if let Some(byte) = mask.get_mut(at as usize) {
            *byte = u8::MAX;
        }
    }
    mask
}

/// The archive's records, each once: copies that differ only in reserved bytes, or past the documented end, are one.
pub fn distinct(series: Series, capture: &Capture) -> Vec<RecordWithSetup<'_>> {
    let mask = meaningful_bytes(series);
    let meaning = |record: &Record| -> Vec<u8> {
        record.bytes.iter().zip(&mask).map(|(byte, bits)| byte & bits).collect()
    };
    let mut stamps: Vec<u32> = capture.records(series.id()).map(stamp_bytes).collect();
    stamps.sort_unstable();
    // Most archives have no two records with one stamp, and need no closer look.
    if stamps.windows(2).all(|pair| pair[0] != pair[1]) {
        return capture.records_with_setups(series.id()).collect();
    }
    let mut records: IndexMap<Vec<u8>, RecordWithSetup> = IndexMap::new();
    for (record, setup) in capture.records_with_setups(series.id()) {
        let (kept, kept_setup) = records.entry(meaning(record)).or_insert((record, setup));
        if kept.bytes.len() < record.bytes.len() {
            *kept = record;
        }
        *kept_setup = kept_setup.or(setup);
    }
    records.into_values().collect()
}

fn stamp_bytes(record: &Record) -> u32 {
    record.bytes.first_chunk().map_or(0, |key: &Key| u32::from_le_bytes(*key))
}

/// The unit of each row's pulse count, for the rows that have one.
type PulseUnits = Vec<(usize, Option<Unit>)>;

/// The unit of the pulse column. Where the records differ in it, it has none, and each cell is given its own.
fn settle_pulse_unit(
    structure: &Structure,
    rows: &mut [TableRow],
    units: &PulseUnits,
) -> Result<Option<Unit>, Notice> {
    let first = units.first().and_then(|(_, unit)| *unit);
    let column = structure.points.iter().position(|point| point.row.key() == pulse::KEY);
    let Some(column) = column.filter(|_| units.iter().any(|(_, unit)| *unit != first)) else {
        return Ok(first);
    };
    for (place, unit) in units {
        let value = &mut rows[*place].cells[column].value;
        if let Some((count, unit)) = value.number().zip(*unit) {
            *value = Value::Measure(count, unit);
        }
    }
    Err(Level::Warning.says(t(
        "The pulse input did not count in one unit throughout. Each record shows its own, where that is known.",
        "Единица измерения ДП менялась. У каждой записи показана своя, если она известна.",
    )))
}

pub fn table(series: Series, capture: &Capture) -> Table {
    let structure = structure(series);
    let units = pulse::Units::of(capture);
    let mut rows = Vec::new();
    let mut undecoded = Vec::new();
    let mut pulse_units = PulseUnits::new();
    for (record, setup) in distinct(series, capture) {
        let Some(time) = stamp_in(series, &record.bytes) else {
            undecoded.push(record.bytes.clone());
            continue;
        };
        if pulse::has_count(series, &record.bytes) {
            pulse_units.push((rows.len(), units.of_record(record, setup, closing(time))));
        }
        rows.push(TableRow { time, cells: structure.decode(|row| row.read_in(&record.bytes)) });
    }
    let settled = match pulse_units.is_empty() {
        true => Ok(present_pulse_unit(&capture.memory)),
        false => settle_pulse_unit(structure, &mut rows, &pulse_units),
    };
    let pulse_unit = settled.as_ref().ok().copied().flatten();
    let used = usage::in_use(structure, rows.iter().map(|row| &row.cells[..]), &[]);
    let shown =
        || structure.points.iter().zip(&used).filter(|(_, used)| **used).map(|(point, _)| point);
    let mut columns: Vec<_> = shown().map(|point| usage::field(point, pulse_unit)).collect();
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
    table.undecoded = undecoded;
    table.notices.extend(settled.err());
    table.notices.extend(sixth_pipe(&capture.memory, table.columns.iter().map(|field| &**field)));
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
