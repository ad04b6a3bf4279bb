//! What the user says of the contract. Each is a note: the meter's own, or else the one that holds for all meters.

use crate::model::{Editor, Field, Text, Unit, t, text};
use crate::reports::heat::handed_in::Days;
use crate::store::library::Notes;
use jiff::ToSpan;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// Whether reports get a sheet: [`YES`] or [`NO`].
pub const SHEET: &str = "calculation/sheet";
/// The [`Estimate::id`].
pub const ESTIMATE: &str = "calculation/estimate";
pub const YES: &str = "yes";
pub const NO: &str = "no";

/// In percent: the least that class 2 allows a flow meter.
pub(super) const USUAL_FLOW_ERROR: f64 = 2.0;

pub fn is_on(notes: &Notes) -> bool {
    notes.get(SHEET).is_some_and(|note| note == YES)
}

/// The calendar month for which a period is billed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Month(Date);

impl Month {
    /// That of its last day, or the month before if it reaches from there to before the 15th.
    /// The months' lengths play no part, so periods that follow one another never share a month.
    pub fn of(days: Days) -> Self {
        Self(days.to.saturating_sub(14.days()).max(days.from).first_of_month())
    }

    pub(super) fn last_day(self) -> Date {
        self.0.last_of_month()
    }

    fn before(self, count: i32) -> Self {
        Self(self.0.saturating_sub(count.months()))
    }

    fn id(self) -> String {
        format!("{}-{:02}", self.0.year(), self.0.month())
    }

    pub fn name(self) -> Text {
        Text::new(self.id(), format!("{:02}.{}", self.0.month(), self.0.year()))
    }

    /// The supplier's mean. Its key has the month, so it holds for no other.
    pub fn cold_water(self) -> Field {
        let name = text!(
            "Actual cold water temperature in {}",
            "Фактическая температура холодной воды за {}",
            self.name()
        );
        Field::new(format!("calculation/cold-water/{}", self.id()), name)
            .with_unit(Unit::Celsius, 2)
            .edited(Editor::Number { min: 0.0, max: 40.0, step: 0.01 })
    }

    /// The key of the note that is [`YES`] if this month's leak of a heat input is billed.
    pub fn leak_key(self, input: usize) -> String {
        format!("calculation/leak/{}/{}", self.id(), input + 1)
    }
}

pub fn flow_error() -> Field {
    let name = text!(
        "Error of each flow meter ({USUAL_FLOW_ERROR} % if not given)",
        "Погрешность каждого расходомера ({USUAL_FLOW_ERROR} %, если не указана)"
    );
    Field::new("calculation/flow-error", name).with_unit(Unit::Percent, 2).edited(Editor::Number {
        min: 0.1,
        max: 5.0,
        step: 0.01,
    })
}

/// By the mean of which days the rest of the month is estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Estimate {
    None,
    Period,
    ThreeDays,
    SevenDays,
}

impl Estimate {
    pub const ALL: [Self; 4] = [Self::None, Self::Period, Self::ThreeDays, Self::SevenDays];

    /// Names it in the library, so it never changes.
    pub fn id(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Period => "period",
            Self::ThreeDays => "three-days",
            Self::SevenDays => "seven-days",
        }
    }

    pub fn named(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|estimate| estimate.id() == id)
    }

    pub fn name(self) -> Text {
        match self {
            Self::None => t("No estimate", "Без досчёта"),
            Self::Period => t("By the mean of the period", "По среднему за период"),
            Self::ThreeDays => {
                t("By the mean of the last 3 days", "По среднему за последние 3 суток")
            }
            Self::SevenDays => {
                t("By the mean of the last 7 days", "По среднему за последние 7 суток")
            }
        }
    }

    /// How many of the last daily records give the mean.
    pub(super) fn days(self) -> Option<usize> {
        match self {
            Self::None => None,
            Self::Period => Some(usize::MAX),
            Self::ThreeDays => Some(3),
            Self::SevenDays => Some(7),
        }
    }
}

/// Those of one heat input and month.
pub(super) struct Terms {
    pub month: Month,
    /// In °C.
    pub cold_water: Option<f64>,
    /// It was given for one of the twelve months before.
    pub had_cold_water_before: bool,
    /// In percent.
    pub flow_error: Option<f64>,
    pub bills_leak: bool,
    pub estimate: Estimate,
    /// What was typed and cannot be used.
    pub faults: Vec<Text>,
}

impl Terms {
    pub fn of(notes: &Notes, month: Month, input: usize) -> Self {
        let note = |key: &str| notes.get(key).map(|note| note.trim()).filter(|n| !n.is_empty());
        let mut faults = Vec::new();
        let mut number = |field: Field| {
            let typed = note(&field.key)?;
            let parsed = field.editor.as_ref()?.parse(typed);
            let fault = |reason: &Text| {
                text!("{} is “{typed}”: {}.", "{} — «{typed}»: {}.", field.name, reason)
            };
            faults.extend(parsed.as_ref().err().map(fault));
            parsed.ok()?.number()
        };
        Self {
            month,
            cold_water: number(month.cold_water()),
            had_cold_water_before: (1..=12)
                .any(|back| note(&month.before(back).cold_water().key).is_some()),
            flow_error: number(flow_error()),
            bills_leak: note(&month.leak_key(input)) == Some(YES),
            estimate: note(ESTIMATE).and_then(Estimate::named).unwrap_or(Estimate::None),
            faults,
        }
    }
}
