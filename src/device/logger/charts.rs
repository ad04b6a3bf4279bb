//! The charts of a [`super::table`]. Unlike other archives', they take values with no unit too.

use super::tables::{LEADING, WIDTH};
use crate::model::plot::{Axis, Plot, Scale};
use crate::model::{Field, Table, TableLine, Text, UnitSystem, t, text, time};
use indexmap::IndexSet;

/// More means than this do not share a chart.
const MOST_CURVES: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Curves {
    /// Of all the values of a scale.
    Means,
    /// The mean, the least and the greatest of the value with this key.
    Value(String),
}

/// The columns of the means, with their places.
fn values(table: &Table) -> impl Iterator<Item = (usize, &Field)> {
    table.columns.iter().map(|field| &**field).enumerate().skip(LEADING).step_by(WIDTH)
}

fn values_of(table: &Table, scale: Scale) -> impl Iterator<Item = (usize, &Field)> {
    values(table).filter(move |(_, field)| Scale::of(field) == scale)
}

pub fn scales(table: &Table) -> Vec<Scale> {
    let scales: IndexSet<Scale> = values(table).map(|(_, field)| Scale::of(field)).collect();
    scales.into_iter().collect()
}

/// What can be drawn in a scale, with the titles. The first is the usual.
pub fn choices(table: &Table, scale: Scale) -> Vec<(Curves, Text)> {
    let alone = |(_, field): (usize, &Field)| {
        let title = text!("{}: min, mean, max", "{}: мин., среднее, макс.", field.label());
        (Curves::Value(field.key.clone()), title)
    };
    let mut choices: Vec<_> = values_of(table, scale).map(alone).collect();
    if (2..=MOST_CURVES).contains(&choices.len()) {
        choices.insert(0, (Curves::Means, t("Means", "Средние значения")));
    }
    choices
}

pub fn chosen(table: &Table, scale: Scale, curves: &Curves, system: UnitSystem) -> Option<Plot> {
    let mut values = values_of(table, scale);
    match curves {
        Curves::Means => plot(table, values.map(|(place, _)| place), system),
        Curves::Value(key) => {
            let (place, _) = values.find(|(_, field)| field.key == *key)?;
            plot(table, place..place + WIDTH, system)
        }
    }
}

/// Lines break at gaps.
fn plot(table: &Table, columns: impl Iterator<Item = usize>, system: UnitSystem) -> Option<Plot> {
    let lines = table.lines();
    let point = |line: &TableLine, column: usize| match line {
        TableLine::Record(place) => {
            let row = &table.rows[*place];
            (time::seconds(row.time), row.cells[column].value.number().unwrap_or(f64::NAN))
        }
        TableLine::Missing(gap) => (time::seconds(gap.from), f64::NAN),
    };
    let curve = |column: usize| {
        (&*table.columns[column], lines.iter().map(|line| point(line, column)).collect())
    };
    Plot::by_scale(Axis::Time(table.precision), system, columns.map(curve)).pop()
}
