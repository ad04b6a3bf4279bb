//! What keeps the currents from being judged: another scheme, a missing phase, or too little load.

use super::fit::{measured_lag, wrapped};
use super::{cannot_tell, finding, inputs_named};
use crate::device::three_phase::{Element, Scheme, ThreePhase};
use crate::model::{Finding, Level, number, t, text};

/// In volts. Less is noise.
const LEAST_VOLTAGE: f64 = 5.0;
/// Of the highest voltage. A phase behind a blown fuse is often fed back to half of it.
const MISSING_SHARE: f64 = 0.7;
/// Of the rated current. Below it the angle is not measured well, and stray loads count.
const LEAST_CURRENT_SHARE: f64 = 0.02;
/// In degrees: how far the angle between two phases may be from 120.
const MOST_SKEW: f64 = 15.0;
/// In degrees: how far the device's own angle may be from that of its powers.
const MOST_DISAGREEMENT: f64 = 25.0;

/// The elements, or the first reason why they cannot be judged.
pub fn sound_elements(inputs: &ThreePhase) -> Result<[Element; 3], Box<Finding>> {
    if let Some(scheme @ (Scheme::ThreeWire | Scheme::SinglePhase)) = inputs.scheme {
        return Err(not_covered(scheme).into());
    }
    let elements = inputs.elements.ok_or_else(|| {
        cannot_tell(t(
            "Some voltages, currents or powers are not read, or the device flags them.",
            "Часть напряжений, токов или мощностей не считана или помечена прибором.",
        ))
    })?;
    let obstacle = in_voltages(inputs, &elements).or_else(|| in_currents(inputs, &elements));
    obstacle.map_or(Ok(elements), |obstacle| Err(obstacle.into()))
}

fn not_covered(scheme: Scheme) -> Finding {
    let seen = match scheme {
        Scheme::SinglePhase => t(
            "The device is set for a single phase, which the wiring check does not cover.",
            "Прибор настроен на однофазную схему; проверка подключения её не охватывает.",
        ),
        _ => t(
            "This is a three-wire connection, which the wiring check does not cover.",
            "Это трёхпроводная схема; проверка подключения её не охватывает.",
        ),
    };
    finding("wiring-not-covered", Level::Info, seen)
}

/// In degrees, between an element's voltage and the next one's.
fn angle_to_next(elements: &[Element; 3], place: usize) -> Option<f64> {
    let own = elements[place].voltage;
    let next = elements[(place + 1) % 3].voltage;
    let between = elements[place].line_voltage?;
    let cosine = (own.powi(2) + next.powi(2) - between.powi(2)) / (2.0 * own * next);
    Some(cosine.clamp(-1.0, 1.0).acos().to_degrees())
}

fn in_voltages(inputs: &ThreePhase, elements: &[Element; 3]) -> Option<Finding> {
    let highest = elements.iter().map(|element| element.voltage).fold(0.0, f64::max);
    if highest < LEAST_VOLTAGE {
        let seen = t("There is no voltage on any input.", "Нет напряжения ни на одном входе.");
        return Some(finding("missing-phase", Level::Warning, seen));
    }
    let is_missing = |place: &usize| elements[*place].voltage < MISSING_SHARE * highest;
    let missing: Vec<usize> = (0..3).filter(is_missing).collect();
    let is_near = |place, degrees: f64| {
        angle_to_next(elements, place).map(|angle| (angle - degrees).abs() <= MOST_SKEW)
    };
    // With no neutral, the voltages are those of two lines against the third, 60° apart.
    let is_against_line = match missing[..] {
        [only] => is_near((only + 1) % 3, 60.0) == Some(true),
        [] => (0..3).all(|place| is_near(place, 60.0) == Some(true)),
        _ => false,
    };
    if is_against_line && inputs.scheme.is_none() {
        return Some(not_covered(Scheme::ThreeWire));
    }
    if let Some(first) = missing.first() {
        let names = inputs_named(inputs, 'U', &missing);
        let seen = text!(
            "A phase is missing on {names}: {} V against {} V.",
            "Нет фазы на входе {names}: {} В при {} В на другом.",
            number::show(elements[*first].voltage, 1),
            number::show(highest, 1)
        );
        let advice = t(
            "Check its fuse, its lead and the supply. The power shown is not the whole. The currents are judged once all three phases are there.",
            "Проверьте предохранитель, провод и саму сеть. Мощность показана не вся. Токи можно проверить, когда будут все три фазы.",
        );
        return Some(Finding {
            advice: Some(advice),
            ..finding("missing-phase", Level::Fault, seen)
        });
    }
    let is_skewed = |place: &usize| is_near(*place, 120.0) == Some(false);
    let by_angle = |place: &usize| angle_to_next(elements, *place).map(|angle| angle as i64);
    let skewed = (0..3).filter(is_skewed).min_by_key(by_angle)?;
    let names = inputs_named(inputs, 'U', &[skewed, (skewed + 1) % 3]);
    let seen = text!(
        "The voltages {names} are {}° apart, not 120°.",
        "Угол между напряжениями {names} — {}°, а не 120°.",
        number::show(angle_to_next(elements, skewed)?, 0)
    );
    let advice = t(
        "Two inputs may be on one phase, a voltage transformer reversed, or the neutral open. The currents are not judged.",
        "Возможно, два входа на одной фазе, перевёрнута обмотка ТН или оборвана нейтраль. Токи не проверены.",
    );
    Some(Finding { advice: Some(advice), ..finding("voltage-angles", Level::Fault, seen) })
}

fn in_currents(inputs: &ThreePhase, elements: &[Element; 3]) -> Option<Finding> {
    let Some(least) = inputs.rated_current.map(|rated| rated * LEAST_CURRENT_SHARE) else {
        return Some(cannot_tell(t(
            "The rated current is not read.",
            "Номинальный ток не считан.",
        )));
    };
    let is_low = |place: &usize| {
        let element = &elements[*place];
        element.current < least || element.active.hypot(element.reactive) == 0.0
    };
    let low: Vec<usize> = (0..3).filter(is_low).collect();
    if !low.is_empty() {
        let names = inputs_named(inputs, 'I', &low);
        let unknown = cannot_tell(text!(
            "There is too little current on {names}: it takes {} A.",
            "Слишком мал ток {names}: нужно не меньше {} А.",
            number::show_exact((least * 1000.0).round() / 1000.0)
        ));
        let advice = match low.len() {
            3 => t("Switch on some load.", "Включите нагрузку."),
            _ => t(
                "If that phase is loaded, its current circuit is shorted or broken. A three-wire connection with two current transformers is not covered.",
                "Если эта фаза под нагрузкой, её токовая цепь закорочена или оборвана. Трёхпроводную схему с двумя ТТ проверка не охватывает.",
            ),
        };
        let severity = if low.len() == 3 { Level::Info } else { Level::Warning };
        return Some(Finding { advice: Some(advice), severity, ..unknown });
    }
    let agree = |sign: f64| {
        elements.iter().all(|element| {
            let difference = |angle: f64| wrapped(sign * angle - measured_lag(element)).abs();
            element.angle.is_none_or(|angle| difference(angle) <= MOST_DISAGREEMENT)
        })
    };
    (!agree(1.0) && !agree(-1.0)).then(|| {
        cannot_tell(t(
            "The device's angles do not agree with its powers, as under a changing or much distorted load.",
            "Углы, которые даёт прибор, не сходятся с его мощностями, как при меняющейся или сильно искажённой нагрузке.",
        ))
    })
}
