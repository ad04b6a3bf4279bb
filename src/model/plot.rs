//! Curves to be charted, and the arithmetic of charting them.

use super::{
    Cell, Field, Precision, Table, TableLine, Text, Unit, UnitSystem, number, t, text, time,
};
use indexmap::{IndexMap, IndexSet};

#[derive(Clone, Debug, PartialEq)]
pub struct Plot {
    pub title: Text,
    pub unit: Unit,
    pub decimals: u8,
    pub axis: Axis,
    pub curves: Vec<Curve>,
    pub limits: Vec<Limit>,
    pub events: Vec<PlotEvent>,
}

/// A dashed level.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    /// It may be empty.
    pub label: Text,
    pub y: f64,
    /// The x between which it holds, as for one harmonic. With none it holds throughout.
    pub span: Option<(f64, f64)>,
}

/// An upright line at a moment.
#[derive(Clone, Debug, PartialEq)]
pub struct PlotEvent {
    pub x: f64,
    pub label: Text,
}

/// What curves must have in common to share a chart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scale {
    pub unit: Unit,
    /// Beside line voltages, phase voltages would be flat lines.
    pub is_line_voltage: bool,
}

impl Scale {
    pub fn of(field: &Field) -> Self {
        let is_of_lines = || field.name.en().to_lowercase().contains("line voltage");
        Self { unit: field.unit, is_line_voltage: field.unit == Unit::Volt && is_of_lines() }
    }

    pub fn title(self) -> Text {
        match self.is_line_voltage {
            true => t("Line voltage", "Линейное напряжение"),
            false => self.unit.quantity(),
        }
    }
}

/// What runs along the bottom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Civil seconds.
    Time(Precision),
    Measure(Unit),
    /// The order of a harmonic. The points are drawn as bars.
    Order,
    /// The decimal logarithm of a duration in seconds. The points are drawn alone, with no line.
    Duration,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// That of its field, if it has one.
    pub key: String,
    pub label: Text,
    /// In order of x. A y of NaN breaks the line.
    pub points: Vec<(f64, f64)>,
}

impl Plot {
    /// With no limits or events.
    pub fn new(title: Text, unit: Unit, decimals: u8, axis: Axis, curves: Vec<Curve>) -> Self {
        Self { title, unit, decimals, axis, curves, limits: Vec::new(), events: Vec::new() }
    }

    /// One plot for each scale among these fields, in the order in which the scales first come.
    pub fn by_scale<'a>(
        axis: Axis,
        system: UnitSystem,
        curves: impl Iterator<Item = (&'a Field, Vec<(f64, f64)>)>,
    ) -> Vec<Self> {
        let mut plots = IndexMap::new();
        for (field, mut points) in curves {
            let (unit, ratio) = field.unit.shown(system);
            points.iter_mut().for_each(|(_, y)| *y /= ratio);
            let scale = Scale { unit, ..Scale::of(field) };
            let plot =
                plots.entry(scale).or_insert(Self::new(scale.title(), unit, 0, axis, Vec::new()));
            plot.decimals = plot.decimals.max(field.decimals);
            plot.curves.push(Curve { key: field.key.clone(), label: field.label(), points });
        }
        plots.into_values().collect()
    }

    /// The scales of a table's columns that can be charted.
    pub fn scales_of(table: &Table) -> Vec<Scale> {
        let charted =
            table.columns.iter().filter(|field| field.unit != Unit::None && !field.detail);
        let scales: IndexSet<Scale> = charted.map(|field| Scale::of(field)).collect();
        scales.into_iter().collect()
    }

    /// The columns of one scale over time. Lines break at gaps.
    pub fn of_table(table: &Table, scale: Scale, system: UnitSystem) -> Option<Self> {
        let x_and_cells = |line: &TableLine| match line {
            TableLine::Record(place) => {
                (time::seconds(table.rows[*place].time), Some(&table.rows[*place].cells))
            }
            TableLine::Missing(gap) => (time::seconds(gap.from), None),
        };
        let mut lines: Vec<_> = table.lines().iter().map(x_and_cells).collect();
        lines.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let last_record = lines.iter().rposition(|(_, cells)| cells.is_some());
        lines.truncate(last_record.map_or(0, |last| last + 1));
        let curve = |column: usize| {
            let y = |cells: Option<&Vec<Cell>>| cells?[column].value.number();
            lines.iter().map(|(x, cells)| (*x, y(*cells).unwrap_or(f64::NAN))).collect()
        };
        let columns = table.columns.iter().enumerate();
        let charted = columns.filter(|(_, field)| Scale::of(field) == scale && !field.detail);
        let curves = charted.map(|(column, field)| (&**field, curve(column)));
        Self::by_scale(Axis::Time(table.precision), system, curves).pop()
    }

    pub fn heading(&self) -> Text {
        if self.unit == Unit::None {
            self.title.clone()
        } else {
            text!("{}, {}", "{}, {}", self.title, self.unit.symbol())
        }
    }

    /// The span of x, never empty.
    pub fn extent(&self) -> (f64, f64) {
        let ends = self
            .curves
            .iter()
            .flat_map(|curve| curve.points.first().into_iter().chain(curve.points.last()));
        match bounds(ends.map(|(x, _)| *x)) {
            Some((first, last)) if self.axis == Axis::Order => (first - 0.5, last + 0.5),
            Some((first, last)) if self.axis == Axis::Duration => {
                ((first - 0.1).floor(), (last + 0.1).ceil())
            }
            Some((first, last)) if first < last => (first, last),
            Some((only, _)) => (only - 1.0, only + 1.0),
            None => (0.0, 1.0),
        }
    }
}

/// The least and the greatest, NaN aside.
pub fn bounds(numbers: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    numbers
        .filter(|n| !n.is_nan())
        .map(|n| (n, n))
        .reduce(|(low, high), (n, _)| (low.min(n), high.max(n)))
}

impl Curve {
    /// One that is of no field.
    pub fn new(label: Text, points: Vec<(f64, f64)>) -> Self {
        Self { key: String::new(), label, points }
    }

    /// The place of the point nearest to `x`.
    pub fn nearest(&self, x: f64) -> Option<usize> {
        let after = self.points.partition_point(|(at, _)| *at < x);
        let distance = |place: &usize| (self.points[*place].0 - x).abs();
        (after.saturating_sub(1)..self.points.len().min(after + 1))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The unbroken runs between two x, thinned to the lowest and highest point of each of
    /// `columns`, so that no peak is lost.
    pub fn runs(&self, (from, to): (f64, f64), columns: u32) -> Vec<Vec<(f64, f64)>> {
        let start = self.points.partition_point(|(x, _)| *x < from);
        let end = self.points.partition_point(|(x, _)| *x <= to);
        let shown = &self.points[start..end];
        let column = |x: f64| ((x - from) / (to - from) * f64::from(columns)) as u32;
        let extremes = |points: &[(f64, f64)]| {
            let by_height = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
            let mut ends = [points.iter().min_by(by_height), points.iter().max_by(by_height)]
                .map(|end| *end.unwrap_or(&points[0]));
            ends.sort_by(|a, b| a.0.total_cmp(&b.0));
            ends.into_iter().take(points.len())
        };
        let runs = shown.split(|(_, y)| y.is_nan()).filter(|run| !run.is_empty());
        runs.map(|run| run.chunk_by(|a, b| column(a.0) == column(b.0)).flat_map(extremes).collect())
            .collect()
    }
}

/// At most about `most` round numbers between two, with their labels.
pub fn number_ticks((from, to): (f64, f64), most: u32) -> Vec<(f64, Text)> {
    let rough = (to - from) / f64::from(most.max(1));
    let power = 10f64.powf(rough.log10().floor());
    let round_steps = [1.0, 2.0, 5.0].map(|n| n * power);
    let step = round_steps.into_iter().find(|step| *step >= rough).unwrap_or(10.0 * power);
    let decimals = (-step.log10().floor()).clamp(0.0, 9.0) as u8;
    multiples((from, to), step).map(|tick| (tick, number::show(tick, decimals))).collect()
}

/// At most about `most` round times between two, with their labels. Midnight shows the date.
fn time_ticks((from, to): (f64, f64), most: u32) -> Vec<(f64, Text)> {
    const DAY: f64 = 86_400.0;
    const STEPS_WITHIN_A_DAY: [u16; 15] =
        [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
    let rough = (to - from) / f64::from(most.max(1));
    let within_a_day = STEPS_WITHIN_A_DAY.into_iter().map(f64::from).find(|step| *step >= rough);
    let step = within_a_day.unwrap_or((rough / DAY).ceil() * DAY);
    let precision = if step < 60.0 { Precision::Second } else { Precision::Minute };
    let label = |tick: f64| match time::from_seconds(tick) {
        at if tick % DAY == 0.0 => time::show(at, Precision::Day),
        at => Text::same(time::show_clock(at, precision)),
    };
    multiples((from, to), step).map(|tick| (tick, label(tick))).collect()
}

fn multiples((from, to): (f64, f64), step: f64) -> impl Iterator<Item = f64> {
    (0..100)
        .map(move |n| ((from / step).ceil() + f64::from(n)) * step)
        .take_while(move |tick| *tick <= to)
}

impl Axis {
    pub fn ticks(self, span: (f64, f64), most: u32) -> Vec<(f64, Text)> {
        match self {
            Self::Order | Self::Time(Precision::Count) => {
                let whole_numbers = (span.1 - span.0) as u32;
                number_ticks(span, (2 * most).min(whole_numbers))
            }
            Self::Measure(_) => {
                let ticks = number_ticks(span, most).into_iter();
                ticks.map(|(x, label)| (x, self.with_unit(&label))).collect()
            }
            Self::Time(_) => time_ticks(span, most),
            Self::Duration => multiples(span, 1.0).map(|x| (x, self.show(x))).collect(),
        }
    }

    /// A place on the axis, for the cursor's readout.
    pub fn show(self, x: f64) -> Text {
        match self {
            Self::Time(precision) => time::show(time::from_seconds(x), precision),
            Self::Measure(_) => self.with_unit(&number::show(x, 2)),
            Self::Order => text!("harmonic {x}", "гармоника {x}"),
            Self::Duration => {
                let seconds = (10f64.powf(x) * 1000.0).round() / 1000.0;
                text!("{} s", "{} с", number::show_exact(seconds))
            }
        }
    }

    fn with_unit(self, number: &Text) -> Text {
        match self {
            Self::Measure(unit) if unit != Unit::None => {
                text!("{} {}", "{} {}", number, unit.symbol())
            }
            _ => number.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_every_peak_and_break() {
        let mut points: Vec<_> = (0..32_000).map(|n| (f64::from(n), 1.0)).collect();
        points[777].1 = 9.0;
        points[20_001].1 = -4.0;
        points[9000].1 = f64::NAN;
        let runs = Curve::new(Text::default(), points).runs((0.0, 32_000.0), 100);
        assert_eq!(runs.len(), 2);
        assert!(runs[0].contains(&(777.0, 9.0)) && runs[1].contains(&(20_001.0, -4.0)));
        assert!(runs.concat().len() <= 202);
    }

    #[test]
    fn ticks_are_round() {
        let labels = |ticks: Vec<(f64, Text)>| {
            ticks.iter().map(|(_, label)| label.ru().to_owned()).collect::<Vec<_>>()
        };
        assert_eq!(labels(number_ticks((0.13, 0.92), 5)), ["0,2", "0,4", "0,6", "0,8"]);
        let hours = Axis::Time(Precision::Minute).ticks((80_000.0, 110_000.0), 3);
        assert_eq!(labels(hours), ["02.01.1970", "03:00", "06:00"]);
    }
}
