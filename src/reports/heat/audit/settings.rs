//! What the user tells the audit. It is all notes, kept as typed: a meter's own, else the shared.

use super::chart::{STANDARDS, TemperatureChart};
use super::pasted;
use crate::model::{Text, number, t, text};
use jiff::civil::Date;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The keys of the notes.
pub const CHART: &str = "temperature_chart";
pub const CHART_TABLE: &str = "chart_table";
pub const DESIGN_OUTDOOR: &str = "design_outdoor";
pub const TOLERANCE: &str = "chart_tolerance";
pub const OUTDOOR: &str = "outdoor_by_day";
pub const PURPOSES: [&str; 2] = ["tv1.purpose", "tv2.purpose"];

/// What [`CHART`] may hold besides the name of a standard chart.
pub const PASTED: &str = "table";
pub const NO_CHART: &str = "none";

/// In °C.
const USUAL_DESIGN_OUTDOOR: f64 = -25.0;
const DESIGN_OUTDOORS: RangeInclusive<f64> = -65.0..=0.0;
const USUAL_TOLERANCE: Tolerance = Tolerance::Percent(5.0);
/// In percent or in °C.
const TOLERANCES: RangeInclusive<f64> = 0.0..=30.0;

type Notes = BTreeMap<String, String>;

fn note<'a>(notes: &'a Notes, key: &str) -> &'a str {
    notes.get(key).map_or("", String::as_str)
}

pub fn standard_charts() -> impl Iterator<Item = &'static str> {
    STANDARDS.into_iter().map(|standard| standard.name)
}

/// What a heat input serves. The meter's settings do not tell a closed system from an open one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    ClosedHeating,
    OpenHeating,
    HotWater,
}

impl Purpose {
    pub const ALL: [Self; 3] = [Self::ClosedHeating, Self::OpenHeating, Self::HotWater];

    pub fn of(notes: &Notes, input: usize) -> Self {
        let id = note(notes, PURPOSES[input]);
        Self::ALL.into_iter().find(|purpose| purpose.id() == id).unwrap_or(Self::ClosedHeating)
    }

    /// As its note holds it.
    pub fn id(self) -> &'static str {
        match self {
            Self::ClosedHeating => "",
            Self::OpenHeating => "open",
            Self::HotWater => "hot-water",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::ClosedHeating => {
                t("Closed system, or not said", "Закрытая система или не указано")
            }
            Self::OpenHeating => {
                t("Open system: water is drawn off", "Открытая система: есть водоразбор")
            }
            Self::HotWater => t("Hot water", "ГВС"),
        }
    }
}

/// By how much the return may exceed the chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tolerance {
    Percent(f64),
    Degrees(f64),
}

impl Tolerance {
    /// A bare number is percent.
    fn parse(typed: &str) -> Option<Self> {
        let in_range = |amount: &f64| TOLERANCES.contains(amount);
        match number::parse(typed.trim().trim_end_matches('%')) {
            Some(percent) => Some(percent).filter(in_range).map(Self::Percent),
            None => pasted::degrees(typed).filter(in_range).map(Self::Degrees),
        }
    }

    pub fn above(self, due: f64) -> f64 {
        match self {
            Self::Percent(percent) => due * (1.0 + percent / 100.0),
            Self::Degrees(degrees) => due + degrees,
        }
    }

    pub fn words(self) -> Text {
        match self {
            Self::Percent(percent) => text!("{} %", "{} %", number::show_exact(percent)),
            Self::Degrees(degrees) => text!("{} °C", "{} °C", number::show_exact(degrees)),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ChartSettings {
    pub chart: Option<TemperatureChart>,
    pub tolerance: Tolerance,
    /// Daily means, in °C.
    pub outdoor: BTreeMap<Date, f64>,
    /// What was typed and is not used, and why.
    pub faults: Vec<Text>,
}

impl ChartSettings {
    pub fn of(notes: &Notes) -> Self {
        let mut faults = Vec::new();
        let chart = match note(notes, CHART).trim() {
            "" | NO_CHART => None,
            PASTED => pasted_chart(note(notes, CHART_TABLE), &mut faults),
            name => standard_chart(name, note(notes, DESIGN_OUTDOOR).trim(), &mut faults),
        };
        let typed = note(notes, TOLERANCE).trim();
        let tolerance = Tolerance::parse(typed);
        if tolerance.is_none() && !typed.is_empty() {
            faults.push(t(
                "The tolerance must be from 0 to 30, as 5 % or 3 °C. 5 % is used instead.",
                "Допуск должен быть от 0 до 30, например 5 % или 3 °C. Вместо него принято 5 %.",
            ));
        }
        let (outdoor, bad_lines) = pasted::outdoor(note(notes, OUTDOOR));
        faults.extend(pasted::describe(&bad_lines).map(|lines| {
            text!(
                "Not used of the outdoor temperatures: {}.",
                "В наружных температурах пропущено: {}.",
                lines
            )
        }));
        Self { chart, tolerance: tolerance.unwrap_or(USUAL_TOLERANCE), outdoor, faults }
    }
}

fn pasted_chart(table: &str, faults: &mut Vec<Text>) -> Option<TemperatureChart> {
    let (rows, bad_lines) = pasted::chart(table);
    faults.extend(pasted::describe(&bad_lines).map(|lines| {
        text!("Not used of the pasted chart: {}.", "В таблице графика пропущено: {}.", lines)
    }));
    let count = rows.len();
    let origin = text!(
        "The chart is a pasted table (rows: {count}).",
        "График задан таблицей (строк: {count})."
    );
    let chart = TemperatureChart::new(&rows, origin);
    if chart.is_none() {
        faults.push(t(
            "A pasted chart needs at least two lines of outdoor, supply and return temperatures.",
            "В таблице графика нужны хотя бы две строки: наружная температура, подача, обратка.",
        ));
    }
    chart
}

fn standard_chart(name: &str, typed: &str, faults: &mut Vec<Text>) -> Option<TemperatureChart> {
    let Some(standard) = STANDARDS.into_iter().find(|standard| standard.name == name) else {
        faults.push(text!("The chart “{name}” is unknown.", "График «{name}» неизвестен."));
        return None;
    };
    let given = pasted::degrees(typed).filter(|degrees| DESIGN_OUTDOORS.contains(degrees));
    if given.is_none() && !typed.is_empty() {
        faults.push(t(
            "The design outdoor temperature must be from −65 to 0 °C.",
            "Расчётная наружная температура должна быть от −65 до 0 °C.",
        ));
    }
    let design = given.unwrap_or(USUAL_DESIGN_OUTDOOR);
    let assumed = if given.is_none() {
        t(" (assumed)", " (принято условно)")
    } else {
        Text::default()
    };
    let origin = text!(
        "The chart {name} is computed by the standard formula of quality regulation, for {} °C \
         outdoors{}. The contract's table may differ.",
        "График {name} рассчитан по типовой формуле качественного регулирования для расчётной \
         температуры {} °C{}. Таблица в договоре может отличаться.",
        number::show_exact(design),
        assumed
    );
    TemperatureChart::new(&standard.rows(design), origin)
}
