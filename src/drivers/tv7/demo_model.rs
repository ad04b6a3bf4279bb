//! The physics of the demo meter: a block of flats with a heating circuit on input 1 and hot water on input 2.

use crate::device::simulator::noise;
use crate::model::{Civil, time};
use std::f64::consts::TAU;

pub const COLD_WATER: Water = Water { t: 5.0, p: 0.2942 };
/// The pipes in use: supply and return of input 1, and the one pipe of input 2.
pub const PIPES: [usize; 3] = [0, 1, 3];

#[derive(Clone, Copy, Debug, Default)]
pub struct Water {
    pub t: f64,
    pub p: f64,
}

impl Water {
    /// GJ/t.
    pub fn enthalpy(self) -> f64 {
        seuif97::pt(self.p, self.t, seuif97::OH) / 1000.0
    }

    /// t/m³.
    pub fn density(self) -> f64 {
        seuif97::pt(self.p, self.t, seuif97::OD) / 1000.0
    }
}

/// What goes wrong in an hour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    /// The meter itself is off, so the hour has no record.
    Off,
    /// The flow meters have no power, so nothing is counted.
    PowerCut,
    /// Part of the water does not come back.
    Leak,
    /// The return thermometer has failed, and the contract temperature stands in.
    BrokenSensor,
}

/// The demo's mishaps, by how many hours before its start they happened.
pub fn mishap(hours_ago: i64) -> Option<Mishap> {
    match hours_ago {
        70..73 => Some(Mishap::PowerCut),
        200..209 => Some(Mishap::Leak),
        330..334 => Some(Mishap::BrokenSensor),
        500..505 => Some(Mishap::Off),
        _ => None,
    }
}

/// What sets one demo meter's building apart from another's.
#[derive(Clone, Copy, Debug)]
pub struct Building {
    /// Every flow is multiplied by it.
    pub size: f64,
    pub has_hot_water: bool,
    /// The share of the water that comes back during a [`Mishap::Leak`].
    pub returned_in_leak: f64,
}

impl Building {
    pub const USUAL: Self = Self { size: 1.0, has_hot_water: true, returned_in_leak: 0.91 };
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Moment {
    pub outdoor: f64,
    pub water: [Water; 3],
    /// t/h.
    pub flow: [f64; 3],
}

impl Moment {
    pub fn at(at: Civil, building: Building, mishap: Option<Mishap>) -> Self {
        let seconds = time::seconds(at);
        let day = seconds / 86_400.0;
        let ripple = |channel| noise(seconds as i64, channel);
        let climate = 5.5 - 14.0 * (TAU * (f64::from(at.day_of_year()) - 20.0) / 365.0).cos();
        let weather = 4.5 * (TAU * day / 9.3).sin() + 2.5 * (TAU * day / 3.7).sin();
        let outdoor = climate + weather - 2.5 * (TAU * (day - 0.15)).cos();
        // The supply follows the weather, and in summer stays hot enough to dry the building's towels.
        let demand = ((18.0 - outdoor) / 44.0).clamp(0.12, 1.0);
        let supply = 48.0 + 58.0 * demand + 0.15 * ripple(1);
        let back = if mishap == Some(Mishap::BrokenSensor) {
            50.0
        } else {
            36.0 + 28.0 * demand + 0.1 * ripple(2)
        };
        let circulation = 1.2 + 4.6 * demand.sqrt() + 0.04 * ripple(3);
        let returned = if mishap == Some(Mishap::Leak) {
            building.returned_in_leak
        } else {
            0.996 + 0.002 * ripple(4)
        };
        let taps = 0.34 - 0.2 * (TAU * (day - 0.13)).cos() - 0.1 * (2.0 * TAU * (day - 0.09)).cos()
            + 0.02 * ripple(5);
        let counted = if mishap == Some(Mishap::PowerCut) { 0.0 } else { 1.0 };
        Self {
            outdoor,
            water: [
                Water { t: supply, p: 0.64 + 0.004 * ripple(6) },
                Water { t: back, p: 0.46 + 0.004 * ripple(7) },
                Water { t: 59.0 + 4.0 * taps + 0.3 * ripple(8), p: 0.54 + 0.006 * ripple(9) },
            ],
            flow: [circulation, circulation * returned, taps]
                .map(|flow| flow * counted * building.size),
        }
    }

    /// GJ/h of each input: formula 1 for the first, formula 4 for the second.
    pub fn heat(&self) -> [f64; 2] {
        let [h1, h2, hot] = self.water.map(Water::enthalpy);
        let cold = COLD_WATER.enthalpy();
        let [m1, m2, taps] = self.flow;
        [m1 * (h1 - h2) + (m1 - m2) * (h2 - cold), taps * (hot - cold)]
    }
}

/// Hours added up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    pub hours: f64,
    pub idle_hours: f64,
    pub mass: [f64; 3],
    pub volume: [f64; 3],
    pub heat: [f64; 2],
    /// Each pipe's temperature times its mass.
    weighted: [f64; 3],
    plain: Moment,
    pub mishaps: [bool; 4],
}

impl Sum {
    pub fn hour(moment: &Moment, mishap: Option<Mishap>) -> Self {
        let mut mishaps = [false; 4];
        mishap.into_iter().for_each(|mishap| mishaps[mishap as usize] = true);
        Self {
            hours: 1.0,
            idle_hours: f64::from(u8::from(mishap == Some(Mishap::PowerCut))),
            mass: moment.flow,
            volume: [0, 1, 2].map(|pipe| moment.flow[pipe] / moment.water[pipe].density()),
            heat: moment.heat(),
            weighted: [0, 1, 2].map(|pipe| moment.flow[pipe] * moment.water[pipe].t),
            plain: *moment,
            mishaps,
        }
    }

    pub fn add(&mut self, other: &Sum) {
        self.hours += other.hours;
        self.idle_hours += other.idle_hours;
        self.plain.outdoor += other.plain.outdoor;
        (0..2).for_each(|input| self.heat[input] += other.heat[input]);
        (0..4).for_each(|mishap| self.mishaps[mishap] |= other.mishaps[mishap]);
        for pipe in 0..3 {
            self.mass[pipe] += other.mass[pipe];
            self.volume[pipe] += other.volume[pipe];
            self.weighted[pipe] += other.weighted[pipe];
            self.plain.water[pipe].t += other.plain.water[pipe].t;
            self.plain.water[pipe].p += other.plain.water[pipe].p;
        }
    }

    /// The mean conditions. Temperatures are weighted by mass where there was any.
    pub fn mean(&self) -> Moment {
        let water = [0, 1, 2].map(|pipe| {
            let Water { t, p } = self.plain.water[pipe];
            let t = if self.mass[pipe] > 0.0 {
                self.weighted[pipe] / self.mass[pipe]
            } else {
                t / self.hours
            };
            Water { t, p: p / self.hours }
        });
        Moment {
            outdoor: self.plain.outdoor / self.hours,
            water,
            flow: self.mass.map(|mass| mass / self.hours),
        }
    }
}
