//! Holding the doubts that a device's documents leave against what one real unit gives, by reading alone.

use super::replay::Exchange;
use super::{Capture, Connection};
use crate::model::{Finding, Level, Reading, Text, Unit, UnitSystem, number, t, text};
use serde::{Deserialize, Serialize};

/// A value from the display agrees within the first share of it, and disagrees beyond the second.
const AGREEING: f64 = 0.02;
const DISAGREEING: f64 = 0.2;

/// How a kind of device is checked.
pub struct Checks {
    /// The ids of what is read.
    pub pages: &'static [&'static str],
    pub archives: &'static [&'static str],
    /// The seconds over which the overview is watched, where counters must be seen to run.
    pub watch_seconds: fn(&Capture) -> u32,
    /// The keys of the overview's values that the user may compare with the device's display.
    pub displayed: &'static [&'static str],
    /// One for each row of doubts in the device's pages of the manual.
    pub doubts: &'static [Doubt],
    /// Whether an exchange is known to be with this device, and to tell nothing of its site. No other is saved.
    pub is_public: fn(&Exchange, &Connection) -> bool,
}

pub struct Doubt {
    pub key: &'static str,
    /// In English, it is the first cell of its row in the manual.
    pub subject: Text,
    pub judge: Judge,
}

pub enum Judge {
    /// `None` if what it needs was not read.
    By(fn(&Readings) -> Option<Judgement>),
    /// Nothing that the device gives would show it.
    Unseen,
    /// Only a write would show it.
    Writing,
}

pub const fn doubt(key: &'static str, judge: Judge, subject: Text) -> Doubt {
    Doubt { key, subject, judge }
}

/// What a check has read.
#[derive(Clone, Default)]
pub struct Readings {
    pub capture: Capture,
    /// What was held so many seconds before, if the overview was watched.
    pub earlier: Option<(Capture, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    Contradicted,
    Confirmed,
    CannotTell,
}

/// An answer, and what was seen.
pub struct Judgement(pub Answer, pub Text);

#[derive(Clone, Debug, PartialEq)]
pub struct Checked {
    pub answer: Answer,
    pub finding: Finding,
}

impl Answer {
    pub const ALL: [Self; 3] = [Self::Contradicted, Self::Confirmed, Self::CannotTell];

    pub fn of(is_confirmed: bool) -> Self {
        if is_confirmed { Self::Confirmed } else { Self::Contradicted }
    }

    pub fn id(self) -> &'static str {
        match self {
            Self::Contradicted => "contradicted",
            Self::Confirmed => "confirmed",
            Self::CannotTell => "cannot-tell",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::Contradicted => t("Pribor's guess is contradicted", "Допущение опровергнуто"),
            Self::Confirmed => t("Pribor's guess is confirmed", "Допущение подтверждено"),
            Self::CannotTell => t("Cannot tell", "Не установлено"),
        }
    }

    pub fn level(self) -> Level {
        match self {
            Self::Contradicted => Level::Warning,
            Self::Confirmed => Level::Good,
            Self::CannotTell => Level::Info,
        }
    }

    /// For a judge to return.
    pub fn since(self, seen: Text) -> Option<Judgement> {
        Some(Judgement(self, seen))
    }
}

impl Judgement {
    fn on(self, key: &'static str, subject: &Text) -> Checked {
        let Self(answer, seen) = self;
        let seen = text!("{}. {}", "{}. {}", subject, seen);
        let severity = answer.level();
        let finding = Finding { key, severity, seen, cause: None, advice: None, evidence: None };
        Checked { answer, finding }
    }
}

impl Doubt {
    pub fn check(&self, readings: &Readings) -> Checked {
        let untold = |why| Judgement(Answer::CannotTell, why);
        let judgement = match self.judge {
            Judge::By(judge) => judge(readings).unwrap_or(untold(t(
                "This protocol, set-up or load gives nothing to judge it by.",
                "При этом протоколе, настройках или нагрузке судить не по чему.",
            ))),
            Judge::Unseen => untold(t(
                "What the check reads does not show it.",
                "По данным, которые читает проверка, этого не видно.",
            )),
            Judge::Writing => untold(t(
                "It concerns writing, and cannot be told by reading.",
                "Это касается записи и чтением не проверяется.",
            )),
        };
        judgement.on(self.key, &self.subject)
    }
}

#[cfg(test)]
impl Readings {
    /// A memory that is laid out by hand: addresses, each with its bytes in hex.
    pub fn laid_out(runs: &[(u32, &str)]) -> Self {
        let mut capture = Capture::default();
        runs.iter().for_each(|(at, hex)| capture.memory.put(*at, &crate::testing::unhex(hex)));
        Self { capture, earlier: None }
    }

    pub fn answer(&self, device: &dyn super::Device, key: &str) -> Checked {
        let doubts = device.checks().unwrap().doubts;
        doubts.iter().find(|doubt| doubt.key == key).unwrap().check(self)
    }
}

/// Compares a value with what the user has read off the display, in the same units.
pub fn compare(reading: &Reading, typed: f64, system: UnitSystem) -> Option<Checked> {
    let (read, unit) = reading.cell.value.converted(&reading.field, system)?;
    let share = (read - typed).abs() / read.abs().max(typed.abs());
    // A frequency hardly moves, and its two codings are under 2 % apart.
    let share = if unit == Unit::Hertz { 15.0 * share } else { share };
    let (answer, remark) = match share {
        ..=AGREEING => (Answer::Confirmed, t("They agree.", "Значения сходятся.")),
        DISAGREEING.. => (Answer::Contradicted, t("They differ.", "Значения расходятся.")),
        _ if share.is_nan() => {
            (Answer::CannotTell, t("Zero shows no scale.", "По нулю масштаб не определить."))
        }
        _ => (
            Answer::CannotTell,
            t(
                "The value may have changed in between: check again.",
                "Значение могло измениться за это время: повторите проверку.",
            ),
        ),
    };
    let remark = match reading.cell.mark {
        Some(mark) => text!("{} Note that {}.", "{} Учтите: {}.", remark, mark.meaning),
        None => remark,
    };
    let seen = text!(
        "The display shows {} {}, and Pribor read {}. {}",
        "На дисплее {} {}, прочитано {}. {}",
        number::show_exact(typed),
        unit.symbol(),
        reading.cell.value.show_whole(&reading.field, system),
        remark
    );
    Some(Judgement(answer, seen).on("display", &reading.field.title()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::electrical::FREQUENCY;
    use crate::model::Value;

    #[test]
    fn a_frequency_in_the_wrong_coding_and_a_zero_are_not_confirmed() {
        let answer = |read, typed| {
            let reading = Reading::new(FREQUENCY.of(""), Value::Number(read));
            compare(&reading, typed, UnitSystem::Si).unwrap().answer
        };
        assert_eq!(answer(50.02, 50.0), Answer::Confirmed);
        assert_eq!(answer(49.152, 50.0), Answer::Contradicted);
        assert_eq!(answer(0.0, 0.0), Answer::CannotTell);
    }
}
