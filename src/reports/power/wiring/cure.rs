//! A wrong wiring in words: what is wrong, how to mend it, and what the power would then be.

use super::fit::{Fit, measured_lag, wrapped};
use super::{finding, inputs_named};
use crate::device::three_phase::{Element, ThreePhase};
use crate::model::{Finding, Level, Text, UnitSystem, Value, number, t, text};

/// In degrees: how far the angles of a load that is much alike in its phases may differ.
const MOST_SPREAD: f64 = 30.0;

pub fn of(inputs: &ThreePhase, elements: &[Element; 3], fit: &Fit) -> Finding {
    let current = |input: usize| inputs_named(inputs, 'I', &[input]);
    let reversed = inputs_named(inputs, 'I', &fit.reversed());
    let mut faults = Vec::new();
    let mut steps = Vec::new();
    if !reversed.is_empty() {
        faults.push(text!(
            "the polarity of {reversed} is reversed",
            "обратная полярность {reversed}"
        ));
        steps.push(match fit.reversed().len() {
            1 => text!("swap the leads of {reversed}", "поменяйте местами провода {reversed}"),
            _ => text!(
                "swap the leads of each of {reversed}",
                "поменяйте местами провода на каждом из входов {reversed}"
            ),
        });
    }
    for input in fit.misplaced() {
        let name = current(input);
        let voltage = inputs_named(inputs, 'U', &[fit.0[input].phase]);
        faults.push(text!(
            "{name} carries the current of the phase on {voltage}",
            "на {name} ток фазы, поданной на {voltage}"
        ));
    }
    steps.extend(moves(inputs, fit));

    let faults = Text::join(&faults, "; ");
    let cure = text!(
        "Short the current transformers first, then {}.",
        "Закоротите вторичные обмотки ТТ, затем {}.",
        Text::join(&steps, "; ")
    );
    let advice = Text::join([&cure].into_iter().chain(&power(inputs, elements, fit)), " ");
    let (level, seen) = match other_explanation(inputs, elements, fit) {
        None => (Level::Fault, text!("Wired wrongly: {}.", "Подключено неверно: {}.", faults)),
        Some(doubt) => (
            Level::Warning,
            text!(
                "{} If the load is as assumed, it is wired wrongly: {}.",
                "{} Если нагрузка такая, как принято, то подключено неверно: {}.",
                doubt,
                faults
            ),
        ),
    };
    Finding { advice: Some(advice), ..finding("currents-miswired", level, seen) }
}

fn moves(inputs: &ThreePhase, fit: &Fit) -> Option<Text> {
    let current = |input: usize| inputs_named(inputs, 'I', &[input]);
    match fit.misplaced()[..] {
        [] => None,
        [one, other] => {
            let [one, other] = [one, other].map(current);
            Some(text!(
                "exchange the circuits of {one} and {other}",
                "поменяйте между собой цепи {one} и {other}"
            ))
        }
        _ => {
            let step =
                |input: usize| format!("{} → {}", current(input), current(fit.0[input].phase));
            let all = [0, 1, 2].map(step).join(", ");
            Some(text!("move the circuits: {all}", "перенесите цепи: {all}"))
        }
    }
}

fn power(inputs: &ThreePhase, elements: &[Element; 3], fit: &Fit) -> Option<Text> {
    let field = inputs.power.as_ref()?;
    let show = |power: f64| Value::Number(power).show_whole(field, UnitSystem::Si);
    Some(text!(
        "The active power would then be {}, not {}.",
        "Активная мощность станет {} вместо {}.",
        show(fit.true_power(elements)),
        show(elements.iter().map(|element| element.active).sum())
    ))
}

/// Currents that are all turned alike may be those of another load, each on its own phase.
fn other_explanation(inputs: &ThreePhase, elements: &[Element; 3], fit: &Fit) -> Option<Text> {
    let lags = elements.each_ref().map(measured_lag);
    let is_near = |one: f64, other: f64| wrapped(one - other).abs() <= MOST_SPREAD;
    let are_alike = lags.iter().all(|lag| is_near(*lag, lags[0]));
    if !are_alike && fit.misplaced().len() < 3 {
        return None;
    }
    let is_reversed = |input: &usize| !are_alike && lags[*input].abs() > 90.0;
    let turned =
        |input: usize| wrapped(lags[input] + if is_reversed(&input) { 180.0 } else { 0.0 });
    (1..3).all(|input| is_near(turned(input), turned(0))).then_some(())?;
    let kind = match turned(0) {
        lag if lag.abs() > 90.0 => t("generation", "генерации"),
        lag if lag < 0.0 => t("a capacitive load", "ёмкостной нагрузке"),
        _ => t("an inductive load", "индуктивной нагрузке"),
    };
    let reversed = inputs_named(inputs, 'I', &Vec::from_iter((0..3).filter(is_reversed)));
    let wiring = match are_alike {
        true => t("right wiring", "верное подключение"),
        false => text!("reversing only {reversed}", "одна лишь обратная полярность {reversed}"),
    };
    Some(text!(
        "Make sure of the load first: {} reads the same under {} with cos φ {}.",
        "Сначала уточните нагрузку: те же показания даёт {} при {} с cos φ {}.",
        wiring,
        kind,
        number::show(turned(0).to_radians().cos().abs(), 2)
    ))
}
