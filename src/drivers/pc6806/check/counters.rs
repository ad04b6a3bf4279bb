//! What watching the energy counters over IEC 101 shows.

use super::{over, secondary};
use crate::device::check::Answer::{CannotTell, Confirmed, Contradicted};
use crate::device::check::{Judgement, Readings};
use crate::drivers::pc6806::layout::Via;
use crate::drivers::pc6806::values::PHASES;
use crate::model::number::show;
use crate::model::{Text, t, text};

/// In Wh. A counter that should have gained less may rightly stand still.
const LEAST_GAIN: f64 = 2.0;

/// The active energy over a watch, in Wh.
struct Watch {
    seconds: f64,
    gain: f64,
    /// Had the two words of each count been taken the other way round.
    swapped_gain: f64,
    /// By the power.
    expected: f64,
}

impl Watch {
    fn of(readings: &Readings) -> Option<Self> {
        let later = over(Via::Iec, readings)?;
        let (earlier, seconds) = readings.earlier.as_ref()?;
        let gain = |word_shift: u32| {
            let count = |capture, key| {
                let count = secondary(capture, key)? as u32;
                Some(f64::from(count.rotate_left(word_shift)))
            };
            let energy = |capture| Some(count(capture, "EP+")? + count(capture, "EP-")?);
            Some(energy(later)? - energy(earlier)?)
        };
        let power = |capture| {
            let phases = PHASES.iter().map(|phase| secondary(capture, &format!("P{phase}")));
            phases.sum::<Option<f64>>().map(f64::abs)
        };
        let expected = power(earlier)?.min(power(later)?) * seconds / 3600.0;
        Some(Self { seconds: *seconds, gain: gain(0)?, swapped_gain: gain(16)?, expected })
    }

    fn fits(&self, gain: f64) -> bool {
        self.expected >= LEAST_GAIN && (gain - self.expected).abs() <= 1.0 + 0.2 * self.expected
    }

    fn describe(&self, meaning: Text) -> Text {
        text!(
            "In {} s the active energy gained {} Wh, and the power gives {} Wh. {}",
            "За {} с активная энергия выросла на {} Вт·ч, а по мощности выходит {} Вт·ч. {}",
            show(self.seconds, 0),
            show(self.gain, 0),
            show(self.expected, 1),
            meaning
        )
    }
}

/// A freeze by another master would make the count jump, so it must gain just what the power gives.
pub fn are_live(readings: &Readings) -> Option<Judgement> {
    let watch = Watch::of(readings)?;
    let (answer, meaning) = match watch.gain {
        _ if watch.expected < LEAST_GAIN => {
            (CannotTell, t("The load is too small.", "Нагрузка слишком мала."))
        }
        0.0 => (
            Contradicted,
            t(
                "The counts are frozen: take the energy from the display, or over FT3.",
                "Показания зафиксированы: берите энергию с дисплея или по FT3.",
            ),
        ),
        gain if watch.fits(gain) => (Confirmed, t("The counts are live.", "Показания текущие.")),
        _ => (CannotTell, Text::default()),
    };
    answer.since(watch.describe(meaning))
}

/// The word that runs with the power is the low one.
pub fn word_order(readings: &Readings) -> Option<Judgement> {
    let watch = Watch::of(readings)?;
    let (answer, meaning) = match (watch.fits(watch.gain), watch.fits(watch.swapped_gain)) {
        (true, false) => (
            Confirmed,
            t(
                "The counters have the order of group 16. Structures cannot be judged.",
                "У счётчиков тот же порядок слов, что в группе 16. О структурах судить нельзя.",
            ),
        ),
        (false, true) => (
            Contradicted,
            t(
                "The counters have the other order, so their values are wrong: take the energy from the display, or over FT3.",
                "У счётчиков обратный порядок слов, поэтому их значения неверны: берите энергию с дисплея или по FT3.",
            ),
        ),
        _ => (CannotTell, Text::default()),
    };
    answer.since(watch.describe(meaning))
}
