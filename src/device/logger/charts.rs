//! The charts of a [`super::table`]. Unlike other archives', they take values with no unit too.

use super::tables::{LEADING, WIDTH};
use crate::model::plot::{Axis, Curve, Plot, Scale};
use crate::model::{Field, Table, TableLine, Text, UnitSystem, t, text, time};
use indexmap::IndexSet;

/// More means than this do not share a chart.
const MOST_CURVES: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Curves {
    /// Of all the values of a scale, between the lowest and the highest of any.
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

fn is_main((_, field): &(usize, &Field)) -> bool {
    !field.detail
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
    if (2..=MOST_CURVES).contains(&values_of(table, scale).filter(is_main).count()) {
        choices.insert(0, (Curves::Means, t("Means and extremes", "Средние и крайние значения")));
    }
    choices
}

pub fn chosen(table: &Table, scale: Scale, curves: &Curves, system: UnitSystem) -> Option<Plot> {
    let mut values = values_of(table, scale);
    match curves {
        Curves::Means => {
            let places: Vec<usize> = values.filter(is_main).map(|(place, _)| place).collect();
            let of = |offset| plot(table, places.iter().map(|place| place + offset), system);
            let mut means = of(0)?;
            // A short dip hardly shows in a mean.
            means.curves.extend(envelope(t("Lowest", "Наименьшее"), of(1)?, f64::min));
            means.curves.extend(envelope(t("Highest", "Наибольшее"), of(2)?, f64::max));
            Some(means)
        }
        Curves::Value(key) => {
            let (place, _) = values.find(|(_, field)| field.key == *key)?;
            plot(table, place..place + WIDTH, system)
        }
    }
}

fn envelope(label: Text, plot: Plot, pick: fn(f64, f64) -> f64) -> Option<Curve> {
    let join = |mut all: Vec<(f64, f64)>, other: Vec<(f64, f64)>| {
        all.iter_mut().zip(other).for_each(|((_, y), (_, others))| *y = pick(*y, others));
        all
    };
    let points = plot.curves.into_iter().map(|curve| curve.points).reduce(join)?;
    Some(Curve::new(label, points))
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
