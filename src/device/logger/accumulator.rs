//! Sums readings up into intervals, and short intervals into longer ones.

use super::{Column, Interval, Layout, Sample, Summary, start_of};
use crate::model::{Civil, Mark, Text, Unit, t};
use std::collections::HashMap;
use std::rc::Rc;

/// A single-precision float has no more.
const DIGITS: f64 = 7.0;

static SELDOM_READ: Mark = Mark {
    sign: "n",
    meaning: t(
        "fewer than half of the interval's readings had this value",
        "это значение было менее чем в половине отсчётов интервала",
    ),
};

/// Holds one interval at a time. A value that it has once been given keeps its column.
#[derive(Default)]
pub struct Accumulator {
    layout: Rc<Layout>,
    /// By key. A value has a column for each unit that it has come in.
    places: HashMap<String, Vec<usize>>,
    /// The start and the length of the interval that is being filled.
    open: Option<(Civil, u32)>,
    sums: Vec<Option<Sum>>,
    /// Of the intervals that were merged into it.
    merged_samples: u32,
    closed: Vec<Interval>,
}

#[derive(Clone, Copy)]
struct Sum {
    /// With the first mean.
    first: Summary,
    /// Of the differences from that mean, so that a large counter loses no digits.
    total: f64,
    count: u32,
}

impl Accumulator {
    /// Takes the values that were read at one moment.
    pub fn add(&mut self, moment: Civil, seconds: u32, ratings: &Text, samples: &[Sample]) {
        self.open_at(moment, seconds, ratings);
        for Sample { column, number, mark } in samples {
            let place = self.place_of(column);
            let summary = Summary { min: *number, mean: *number, max: *number, mark: *mark };
            self.add_at(place, summary, 1);
        }
    }

    /// Closes the interval unless this moment is in it.
    pub fn pass_to(&mut self, moment: Civil) {
        if self.open.is_some_and(|(start, seconds)| start != start_of(moment, seconds)) {
            self.close();
        }
    }

    pub fn close(&mut self) {
        let Some((start, seconds)) = self.open.take() else { return };
        let most = self.sums.iter().flatten().map(|sum| sum.count).max();
        let samples = most.unwrap_or(0).max(std::mem::take(&mut self.merged_samples));
        let summary = |(sum, column): (&mut Option<Sum>, &Column)| {
            sum.take().map(|sum| sum.summary(column, samples))
        };
        let values = self.sums.iter_mut().zip(&self.layout.columns).map(summary).collect();
        if samples > 0 {
            let layout = self.layout.clone();
            self.closed.push(Interval { start, seconds, samples, layout, values });
        }
    }

    /// Closes the interval, and forgets the columns.
    pub fn restart(&mut self) {
        self.close();
        *self = Self { closed: self.take_closed(), ..Self::default() };
    }

    pub fn take_closed(&mut self) -> Vec<Interval> {
        std::mem::take(&mut self.closed)
    }

    /// Values by other ratings never share a row.
    fn open_at(&mut self, moment: Civil, seconds: u32, ratings: &Text) {
        let wanted = Some((start_of(moment, seconds), seconds));
        if self.open != wanted {
            self.close();
        }
        if self.layout.ratings != *ratings {
            self.restart();
            self.layout = Rc::new(Layout { columns: Vec::new(), ratings: ratings.clone() });
        }
        self.open = wanted;
    }

    fn place_of(&mut self, column: &Column) -> usize {
        let mut places = self.places.get(&column.key).into_iter().flatten().copied();
        if let Some(place) = places.find(|place| self.layout.columns[*place].unit == column.unit) {
            let known = &self.layout.columns[place];
            if known.name != column.name || known.decimals < column.decimals {
                Rc::make_mut(&mut self.layout).columns[place] = column.clone();
            }
            return place;
        }
        let place = self.sums.len();
        Rc::make_mut(&mut self.layout).columns.push(column.clone());
        self.places.entry(column.key.clone()).or_default().push(place);
        self.sums.push(None);
        place
    }

    fn add_at(&mut self, place: usize, summary: Summary, count: u32) {
        let sum = self.sums[place].get_or_insert(Sum { first: summary, total: 0.0, count: 0 });
        let mut difference = summary.mean - sum.first.mean;
        if self.layout.columns[place].unit == Unit::Degree {
            difference = within_half_turn(difference);
        }
        sum.total += difference * f64::from(count);
        sum.count = sum.count.saturating_add(count);
        sum.first.min = sum.first.min.min(summary.min);
        sum.first.max = sum.first.max.max(summary.max);
        sum.first.mark = sum.first.mark.or(summary.mark);
    }
}

impl Sum {
    fn summary(self, column: &Column, samples: u32) -> Summary {
        let Summary { min, mean, max, mark } = self.first;
        let mean = mean + self.total / f64::from(self.count);
        // The mean of 179° and -179° is not zero.
        let mean = match column.unit {
            Unit::Degree if (min..=max).contains(&mean) => mean,
            Unit::Degree if min < 0.0 => within_half_turn(mean),
            Unit::Degree => mean.rem_euclid(360.0),
            _ => mean.max(min).min(max),
        };
        let [min, mean, max] = [min, mean, max].map(|number| rounded(number, column.decimals));
        let is_seldom = self.count < samples.div_ceil(2);
        Summary { min, mean, max, mark: mark.or(is_seldom.then_some(&SELDOM_READ)) }
    }
}

fn within_half_turn(degrees: f64) -> f64 {
    180.0 - (180.0 - degrees).rem_euclid(360.0)
}

/// To seven digits, but never to fewer decimals than are shown. It halves the size of a row.
fn rounded(number: f64, decimals: u8) -> f64 {
    let by_digits = DIGITS - 1.0 - number.abs().log10().floor();
    let decimals = by_digits.max(decimals.into());
    if decimals > 20.0 || number.abs() > 1e15 {
        return number;
    }
    let scale = 10f64.powi(decimals as i32);
    (number * scale).round() / scale
}

/// Rows of at least this length, from rows in the order of time. Means are weighted by the counts of readings.
pub fn merged(rows: &[Interval], seconds: u32) -> Vec<Interval> {
    let mut accumulator = Accumulator::default();
    for run in rows.chunk_by(|a, b| Rc::ptr_eq(&a.layout, &b.layout)) {
        let layout = &run[0].layout;
        let mut places = Vec::new();
        for row in run {
            accumulator.open_at(row.start, seconds.max(row.seconds), &layout.ratings);
            if places.is_empty() {
                places.extend(layout.columns.iter().map(|column| accumulator.place_of(column)));
            }
            accumulator.merged_samples = accumulator.merged_samples.saturating_add(row.samples);
            for (place, value) in places.iter().zip(&row.values) {
                if let Some(summary) = value {
                    accumulator.add_at(*place, *summary, row.samples);
                }
            }
        }
    }
    accumulator.close();
    accumulator.take_closed()
}
