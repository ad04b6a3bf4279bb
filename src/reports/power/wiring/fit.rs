//! Finds which phase's current each input carries, and which way round.
//!
//! The three phases and their reversals lie 60° apart. So once the load's angle is known to within
//! 30°, each input's current fits just one of the six.

use crate::device::three_phase::Element;

const PHASE_LETTERS: [char; 3] = ['A', 'B', 'C'];
/// In degrees: half the angle between two neighbours among the six.
pub const REACH: f64 = 30.0;

/// What one input carries. Phases are named after the voltage inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Carried {
    pub phase: usize,
    pub is_reversed: bool,
    /// By how many degrees the load's current then lags.
    pub lag: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit(pub [Carried; 3]);

/// From -180 to 180.
pub fn wrapped(degrees: f64) -> f64 {
    (degrees + 180.0).rem_euclid(360.0) - 180.0
}

/// By how many degrees an element's current lags its own voltage.
pub fn measured_lag(element: &Element) -> f64 {
    element.reactive.atan2(element.active).to_degrees()
}

/// Every wiring under which each current lags by `lag`, give or take `reach`.
pub fn fits(elements: &[Element; 3], is_sequence_reversed: bool, lag: f64, reach: f64) -> Vec<Fit> {
    let step = if is_sequence_reversed { -120.0 } else { 120.0 };
    let choices = |input: usize| {
        let behind_first_voltage = step * input as f64 + measured_lag(&elements[input]);
        let carried = |(phase, is_reversed): (usize, bool)| {
            let turn = if is_reversed { 180.0 } else { 0.0 };
            let lag = wrapped(behind_first_voltage - step * phase as f64 - turn);
            Carried { phase, is_reversed, lag }
        };
        let all = (0..3).flat_map(|phase| [(phase, false), (phase, true)]).map(carried);
        Vec::from_iter(all.filter(|carried| wrapped(carried.lag - lag).abs() <= reach))
    };
    let mut found = Vec::new();
    for first in choices(0) {
        for second in choices(1) {
            found.extend(choices(2).into_iter().map(|third| Fit([first, second, third])));
        }
    }
    found.retain(Fit::has_each_phase);
    found
}

impl Fit {
    fn has_each_phase(&self) -> bool {
        (0..3).all(|phase| self.0.iter().any(|carried| carried.phase == phase))
    }

    /// The inputs that carry another phase's current.
    pub fn misplaced(&self) -> Vec<usize> {
        (0..3).filter(|input| self.0[*input].phase != *input).collect()
    }

    pub fn reversed(&self) -> Vec<usize> {
        (0..3).filter(|input| self.0[*input].is_reversed).collect()
    }

    pub fn is_right(&self) -> bool {
        self.misplaced().is_empty() && self.reversed().is_empty()
    }

    /// As `A,-B,C`.
    pub fn code(&self) -> String {
        let one = |carried: Carried| {
            let sign = if carried.is_reversed { "-" } else { "" };
            format!("{sign}{}", PHASE_LETTERS[carried.phase])
        };
        self.0.map(one).join(",")
    }

    /// The mean of the phases.
    pub fn power_factor(&self) -> f64 {
        self.0.iter().map(|carried| carried.lag.to_radians().cos().abs()).sum::<f64>() / 3.0
    }

    /// The total active power with each current beside its own voltage.
    pub fn true_power(&self, elements: &[Element; 3]) -> f64 {
        let one = |(carried, element): (&Carried, &Element)| {
            let apparent = element.active.hypot(element.reactive);
            let voltage_ratio = elements[carried.phase].voltage / element.voltage;
            apparent * voltage_ratio * carried.lag.to_radians().cos()
        };
        self.0.iter().zip(elements).map(one).sum()
    }
}
