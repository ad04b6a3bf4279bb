//! A temperature chart: the supply and the return that are due at each outdoor temperature.

use crate::model::Text;

/// In °C: the design temperature of a room, and the outdoor one at which heating ends.
pub const INDOORS: f64 = 18.0;
const HEATING_ENDS: f64 = 8.0;

/// In °C.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChartRow {
    pub outdoor: f64,
    pub supply: f64,
    pub back: f64,
}

/// A chart's temperatures in the coldest weather, in °C.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standard {
    /// It is stored in notes.
    pub name: &'static str,
    supply: f64,
    /// What enters the radiators, after any mixing.
    mixed: f64,
    back: f64,
}

pub const STANDARDS: [Standard; 5] = [
    Standard { name: "95/70", supply: 95.0, mixed: 95.0, back: 70.0 },
    Standard { name: "105/70", supply: 105.0, mixed: 105.0, back: 70.0 },
    Standard { name: "115/70", supply: 115.0, mixed: 95.0, back: 70.0 },
    Standard { name: "130/70", supply: 130.0, mixed: 95.0, back: 70.0 },
    Standard { name: "150/70", supply: 150.0, mixed: 95.0, back: 70.0 },
];

impl Standard {
    /// By the formula of quality regulation, a row for each degree from the design temperature up.
    pub fn rows(self, design_outdoor: f64) -> Vec<ChartRow> {
        let radiator_head = (self.mixed + self.back) / 2.0 - INDOORS;
        let half_drop = (self.mixed - self.back) / 2.0;
        let row = |outdoor: f64| {
            let load = (INDOORS - outdoor) / (INDOORS - design_outdoor);
            let back = INDOORS + radiator_head * load.powf(0.8) - half_drop * load;
            ChartRow { outdoor, supply: back + (self.supply - self.back) * load, back }
        };
        let degrees = (0..).map(|above| design_outdoor + f64::from(above));
        degrees.take_while(|outdoor| *outdoor <= HEATING_ENDS).map(row).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct TemperatureChart {
    /// What it is and where its numbers come from, as a sentence.
    pub origin: Text,
    supply_by_outdoor: Line,
    return_by_outdoor: Line,
    return_by_supply: Line,
}

impl TemperatureChart {
    /// `None` with fewer than two rows.
    pub fn new(rows: &[ChartRow], origin: Text) -> Option<Self> {
        (rows.len() >= 2).then(|| Self {
            origin,
            supply_by_outdoor: Line::through(rows.iter().map(|row| (row.outdoor, row.supply))),
            return_by_outdoor: Line::through(rows.iter().map(|row| (row.outdoor, row.back))),
            return_by_supply: Line::through(rows.iter().map(|row| (row.supply, row.back))),
        })
    }

    pub fn supply_at(&self, outdoor: f64) -> f64 {
        self.supply_by_outdoor.at(outdoor)
    }

    pub fn return_at(&self, outdoor: f64) -> f64 {
        self.return_by_outdoor.at(outdoor)
    }

    /// Where the chart is cut off, one supply has several returns, and the highest counts.
    pub fn return_for_supply(&self, supply: f64) -> f64 {
        self.return_by_supply.at(supply)
    }
}

/// Straight between its points, of which there is at least one, and flat beyond them.
#[derive(Clone, Debug, PartialEq)]
struct Line(Vec<(f64, f64)>);

impl Line {
    /// Of points with one x, the highest is kept.
    fn through(points: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut points: Vec<_> = points.collect();
        points.sort_by(|one, other| one.0.total_cmp(&other.0).then(other.1.total_cmp(&one.1)));
        points.dedup_by_key(|(x, _)| *x);
        Self(points)
    }

    fn at(&self, x: f64) -> f64 {
        let after = self.0.partition_point(|(at, _)| *at < x);
        let (left_x, left_y) = self.0[after.saturating_sub(1)];
        match self.0.get(after).filter(|_| after > 0) {
            Some((right_x, right_y)) => {
                left_y + (right_y - left_y) * (x - left_x) / (right_x - left_x)
            }
            None => left_y,
        }
    }
}
