//! Readings are worked out from sampled waves, as a meter does, and not from angles.

use super::*;
use crate::device::three_phase::Scheme;
use crate::model::{Field, Unit};
use std::f64::consts::{SQRT_2, TAU};

const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
const VOLTS: [f64; 3] = [230.0, 226.0, 233.0];
const AMPERES: [f64; 3] = [4.0, 3.0, 3.5];

#[derive(Clone, Copy)]
struct Site {
    /// The phase whose current each input gets, and its sign.
    currents: [(usize, f64); 3],
    lags: [f64; 3],
    /// By how many degrees each voltage input lags the first.
    voltages: [f64; 3],
}

const RIGHT: Site = Site {
    currents: [(0, 1.0), (1, 1.0), (2, 1.0)],
    lags: [30.0; 3],
    voltages: [0.0, 120.0, 240.0],
};

fn mean(product: impl Fn(f64) -> f64) -> f64 {
    (0..24).map(|sample| product(TAU * f64::from(sample) / 24.0)).sum::<f64>() / 24.0
}

impl Site {
    fn inputs(self) -> ThreePhase {
        let wave = |size: f64, lag: f64, at: f64| SQRT_2 * size * (at - lag.to_radians()).sin();
        let voltage = |input: usize, at| wave(VOLTS[input], self.voltages[input], at);
        let element = |input: usize| {
            let (phase, sign) = self.currents[input];
            let current =
                |at| wave(sign * AMPERES[phase], self.voltages[phase] + self.lags[phase], at);
            let between = |at| voltage(input, at) - voltage((input + 1) % 3, at);
            Element {
                voltage: VOLTS[input],
                line_voltage: Some(mean(|at| between(at).powi(2)).sqrt()),
                current: AMPERES[phase],
                active: mean(|at| voltage(input, at) * current(at)),
                reactive: mean(|at| voltage(input, at - TAU / 4.0) * current(at)),
                angle: None,
            }
        };
        ThreePhase {
            names: ["1", "2", "3"],
            elements: Some([0, 1, 2].map(element)),
            power: Some(Field::new("P1", Text::default()).with_unit(Unit::Watt, 0).into()),
            rated_current: Some(5.0),
            scheme: Some(Scheme::FourWire),
            is_sequence_reversed: Some(self.voltages[1] > 180.0),
        }
    }

    fn code(self) -> String {
        let one = |(phase, sign): (usize, f64)| {
            format!("{}{}", if sign < 0.0 { "-" } else { "" }, ["A", "B", "C"][phase])
        };
        self.currents.map(one).join(",")
    }
}

fn all_48() -> impl Iterator<Item = Site> {
    let wired = |order: [usize; 3], signs: usize| {
        let sign = |input: usize| if signs >> input & 1 == 1 { -1.0 } else { 1.0 };
        Site { currents: [0, 1, 2].map(|input| (order[input], sign(input))), ..RIGHT }
    };
    ORDERS.into_iter().flat_map(move |order| (0..8).map(move |signs| wired(order, signs)))
}

fn said(inputs: &ThreePhase) -> (String, Vec<&'static str>, String) {
    let WiringCheck { code, findings } = check(inputs, Load::Inductive);
    let words = Vec::from_iter(findings.iter().map(|finding| finding.text().en().to_owned()));
    (code, findings.iter().map(|finding| finding.key).collect(), words.join(" "))
}

#[test]
fn each_of_the_48_is_found_at_any_angle_of_any_load_or_is_left_open_at_its_edge() {
    let ranges = [0, -30, -60, 30, 150].map(|first| first..=first + 60);
    for (load, range) in Load::ALL.into_iter().zip(ranges) {
        for voltages in [[0.0, 120.0, 240.0], [0.0, 240.0, 120.0]] {
            for (site, lag) in all_48().flat_map(|site| range.clone().map(move |lag| (site, lag))) {
                let site = Site { lags: [lag.into(); 3], voltages, ..site };
                let found = check(&site.inputs(), load);
                match (lag - range.start()).min(range.end() - lag) {
                    0..=3 => assert_eq!(found.code, "unknown"),
                    4 => assert!(found.code == "unknown" || found.code == site.code()),
                    _ => assert_eq!(found.code, site.code(), "{load:?} at {lag}°"),
                }
                let is_green = found.findings[0].severity == Level::Good;
                assert!(!is_green || site.code() == "A,B,C");
            }
        }
    }
}

#[test]
fn the_cured_power_is_that_of_the_load_though_its_phases_differ() {
    let lags = [10.0f64, 48.0, 27.0];
    let power = |phase: usize| VOLTS[phase] * AMPERES[phase] * lags[phase].to_radians().cos();
    let expected = format!("would then be {:.0} W", (0..3).map(power).sum::<f64>());
    for site in all_48().skip(1) {
        let (code, _, words) = said(&Site { lags, ..site }.inputs());
        assert!(code == site.code() && words.contains(&expected), "{words}");
    }
}

#[test]
fn the_cure_is_told_in_words() {
    for (currents, cure) in [
        ([(0, 1.0), (1, -1.0), (2, 1.0)], "then swap the leads of I2."),
        (
            [(2, 1.0), (1, 1.0), (0, -1.0)],
            "swap the leads of I3; exchange the circuits of I1 and I3.",
        ),
        ([(1, 1.0), (2, 1.0), (0, 1.0)], "move the circuits: I1 → I2, I2 → I3, I3 → I1."),
    ] {
        let (_, _, words) = said(&Site { currents, ..RIGHT }.inputs());
        assert!(words.contains(cure), "{words}");
    }
}

#[test]
fn an_idle_motor_that_passes_for_a_miswiring_is_named_as_the_other_reading() {
    let inputs = Site { lags: [75.0; 3], ..RIGHT }.inputs();
    assert!(said(&inputs).2.contains("reads the same under an inductive load with cos φ 0.26"));
    assert_eq!(check(&inputs, Load::IdleMotor).code, "A,B,C");
    let currents = [(0, 1.0), (1, -1.0), (2, 1.0)];
    let (_, _, words) = said(&Site { lags: [70.0; 3], currents, ..RIGHT }.inputs());
    assert!(words.contains("reversing only I2 reads the same under an inductive load"), "{words}");
}

#[test]
fn two_exchanged_voltage_leads_are_mended_at_the_voltages() {
    let currents = [(0, 1.0), (2, 1.0), (1, 1.0)];
    let mut inputs = Site { currents, voltages: [0.0, 240.0, 120.0], ..RIGHT }.inputs();
    assert!(said(&inputs).2.contains("Exchanging the voltage leads U2, U3"));
    inputs.is_sequence_reversed = None;
    let (code, _, words) = said(&inputs);
    assert!(
        code == "unknown" && words.contains("Two voltage leads may also be exchanged"),
        "{words}"
    );
}

#[test]
fn what_cannot_be_judged_is_unknown_and_says_why() {
    let changed = |change: fn(&mut [Element; 3])| {
        let mut inputs = RIGHT.inputs();
        change(inputs.elements.as_mut().unwrap());
        inputs
    };
    let mut two_elements = Site { voltages: [0.0, 0.0, 300.0], ..RIGHT }.inputs();
    two_elements.elements.as_mut().unwrap()[1].voltage = 0.0;
    for (inputs, key, words) in [
        (changed(|all| all[1].voltage = 110.0), "missing-phase", "missing on U2: 110.0 V"),
        (changed(|all| all[2].current = 0.09), "wiring-unknown", "current on I3: it takes 0.1 A"),
        (changed(|all| all[0].angle = Some(100.0)), "wiring-unknown", "do not agree"),
        (
            Site { voltages: [0.0, 120.0, 120.0], ..RIGHT }.inputs(),
            "voltage-angles",
            "U2, U3 are 0°",
        ),
        (Site { currents: [(0, 1.0); 3], ..RIGHT }.inputs(), "wiring-unknown", "No order"),
        (ThreePhase { elements: None, ..RIGHT.inputs() }, "wiring-unknown", "not read"),
        (
            ThreePhase { scheme: Some(Scheme::ThreeWire), ..RIGHT.inputs() },
            "wiring-not-covered",
            "three-wire",
        ),
        (
            ThreePhase { scheme: None, is_sequence_reversed: None, ..two_elements },
            "wiring-not-covered",
            "three-wire",
        ),
    ] {
        let (code, keys, all_words) = said(&inputs);
        assert!(code == "unknown" && keys == [key] && all_words.contains(words), "{all_words}");
    }
}
