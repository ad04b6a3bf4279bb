//! Whether a three-phase meter is wired rightly, by what its inputs measure.

mod cure;
mod fit;
pub mod load;
mod obstacles;
#[cfg(test)]
mod tests;

use crate::device::three_phase::{Element, ThreePhase};
use crate::model::{Finding, Level, Text, number, t, text};
use fit::{Fit, REACH, fits};
use load::Load;

/// In degrees. A current so near the edge of the assumed load may as well lie beyond it.
const MARGIN: f64 = 4.0;

#[derive(Clone, Debug, PartialEq)]
pub struct WiringCheck {
    /// The phase whose current each input carries, as `A,-B,C`, or `unknown`.
    pub code: String,
    /// The answer comes first.
    pub findings: Vec<Finding>,
}

pub fn check(inputs: &ThreePhase, load: Load) -> WiringCheck {
    let judged = match obstacles::sound_elements(inputs) {
        Ok(elements) => judge(inputs, &elements, load),
        Err(obstacle) => Err(obstacle),
    };
    let (fit, answer) = match judged {
        Ok((fit, answer)) => (Some(fit), answer),
        Err(obstacle) => (None, *obstacle),
    };
    let mut findings = vec![answer];
    if inputs.is_sequence_reversed == Some(true) {
        findings.push(reversed_sequence(inputs, fit));
    }
    WiringCheck { code: fit.map_or("unknown".into(), |fit| fit.code()), findings }
}

fn judge(
    inputs: &ThreePhase,
    elements: &[Element; 3],
    load: Load,
) -> Result<(Fit, Finding), Box<Finding>> {
    let is_reversed = inputs.is_sequence_reversed.unwrap_or(false);
    let within = |reach: f64| fits(elements, is_reversed, load.lag(), reach);
    let Some(&fit) = within(REACH - MARGIN).first() else {
        return Err(undecided(inputs, &within(REACH + MARGIN)).into());
    };
    let mut answer = match fit.is_right() {
        true => right(inputs, &fit),
        false => cure::of(inputs, elements, &fit),
    };
    if inputs.is_sequence_reversed.is_none() {
        answer.cause = Some(t(
            "The device does not report the phase sequence; A, B, C is assumed.",
            "Чередование фаз прибор не сообщает; принято A, B, C.",
        ));
    }
    Ok((fit, answer))
}

fn right(inputs: &ThreePhase, fit: &Fit) -> Finding {
    let sequence = match inputs.is_sequence_reversed {
        Some(false) => t(", in the right sequence", ", чередование прямое"),
        _ => Text::default(),
    };
    let seen = text!(
        "All three phases are there{}. Each current is on its own phase, the right way round (cos φ {}).",
        "Есть все три фазы{}. Каждый ток — на своей фазе, полярность верная (cos φ {}).",
        sequence,
        number::show(fit.power_factor(), 2)
    );
    let level = if inputs.is_sequence_reversed == Some(true) { Level::Info } else { Level::Good };
    finding("currents-right", level, seen)
}

/// `near` are the wirings that fit if the load may be a little beyond what is assumed.
fn undecided(inputs: &ThreePhase, near: &[Fit]) -> Finding {
    if near.iter().any(Fit::is_right) {
        let unknown = cannot_tell(t(
            "The load is at the edge of what is assumed, where right and wrong wiring read alike.",
            "Нагрузка на границе принятого диапазона, где верное и неверное подключение дают одни показания.",
        ));
        let advice = t(
            "Choose the kind of load that it really is.",
            "Выберите настоящий характер нагрузки.",
        );
        return Finding { advice: Some(advice), ..unknown };
    }
    let reason = match near.is_empty() {
        true => t(
            "No order of the currents fits the assumed load, the right one included.",
            "К принятой нагрузке не подходит ни один порядок токов, в том числе верный.",
        ),
        false => t(
            "Right wiring does not fit, but the load is at the edge of what is assumed, so the cure is not sure.",
            "Верное подключение не подходит, но нагрузка на границе принятого диапазона, и исправление неоднозначно.",
        ),
    };
    let sequence = inputs.is_sequence_reversed.is_none().then_some(t(
        "Two voltage leads may also be exchanged: the device does not report the phase sequence.",
        "Возможно также, перепутаны два провода напряжения: чередование фаз прибор не сообщает.",
    ));
    let advice = t(
        "Choose the kind of load that it really is, or check under an even three-phase load.",
        "Выберите настоящий характер нагрузки или проверьте при равномерной трёхфазной нагрузке.",
    );
    Finding {
        severity: Level::Warning,
        cause: sequence,
        advice: Some(advice),
        ..cannot_tell(reason)
    }
}

fn reversed_sequence(inputs: &ThreePhase, fit: Option<Fit>) -> Finding {
    let seen = t("The phase sequence is reversed.", "Обратное чередование фаз.");
    let misplaced = fit.map(|fit| fit.misplaced()).unwrap_or_default();
    let advice = match misplaced.len() {
        2 => {
            let names = inputs_named(inputs, 'U', &misplaced);
            text!(
                "Exchanging the voltage leads {names}, in place of the current circuits, mends both.",
                "Если вместо токовых цепей поменять местами провода напряжения {names}, исправится и то, и другое."
            )
        }
        _ => t(
            "Unless the supply itself turns that way, exchange two phases: both their voltage leads and their current circuits.",
            "Если чередование не обратное в самой сети, поменяйте местами две фазы: и провода напряжения, и токовые цепи.",
        ),
    };
    Finding { advice: Some(advice), ..finding("phase-sequence", Level::Warning, seen) }
}

fn finding(key: &'static str, severity: Level, seen: Text) -> Finding {
    Finding { key, severity, seen, cause: None, advice: None, evidence: None }
}

fn cannot_tell(reason: Text) -> Finding {
    let seen = text!(
        "Cannot tell whether it is wired rightly. {}",
        "Нельзя сказать, верно ли подключение. {}",
        reason
    );
    finding("wiring-unknown", Level::Info, seen)
}

/// As `I1, I3`.
fn inputs_named(inputs: &ThreePhase, letter: char, places: &[usize]) -> String {
    let name = |place: &usize| format!("{letter}{}", inputs.names[*place]);
    Vec::from_iter(places.iter().map(name)).join(", ")
}
