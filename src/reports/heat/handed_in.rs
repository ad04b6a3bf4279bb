//! A report that was sent to the supplier, with its figures as they were then. Each is one of the meter's notes.

use super::calculation::{Sheet, SheetFigures, days_of};
use super::span::HOUR;
use super::{MeterData, Report, Series, input_name};
use crate::model::{Field, Text, Unit, UnitSystem, Value, t, text, time};
use crate::store::library::HANDED_IN;
use crate::text::versioned;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const FORMAT: &str = "pribor-handed-in";
const VERSION: u32 = 1;
/// Figures that differ by less are the same. A report shows three decimals.
const ROUNDING: f64 = 0.0005;

/// The days of a report's first and last daily record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Days {
    pub from: Date,
    pub to: Date,
}

impl Days {
    pub fn period(self) -> time::Period {
        time::Period { from: Some(self.from), to: Some(self.to) }
    }

    pub fn describe(self) -> Text {
        let show = |day: Date| time::show(day.into(), time::Precision::Day);
        match self.from == self.to {
            true => show(self.from),
            false => text!("{} – {}", "{} – {}", show(self.from), show(self.to)),
        }
    }

    /// The days that both have.
    pub fn shared_with(self, other: Self) -> Option<Self> {
        let shared = Self { from: self.from.max(other.from), to: self.to.min(other.to) };
        (shared.from <= shared.to).then_some(shared)
    }
}

/// What the report of one heat input says in all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputFigures {
    /// From 0.
    pub input: usize,
    /// The total row by the keys of its columns, in the meter's own units.
    pub totals: BTreeMap<String, f64>,
    /// The hours without normal work. Those of days that were not read are not among them.
    pub lost_hours: Option<f64>,
    /// How many daily records the report lacks.
    pub missing: u32,
    /// Whether the totals cover less than the period.
    pub is_part: bool,
    /// Of its calculation sheet, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sheet: Option<SheetFigures>,
}

impl InputFigures {
    pub fn of(report: &Report) -> Self {
        let total = |field: &Field| {
            let (_, cell) = report.records.total(&field.key)?;
            Some((field.key.clone(), cell.value.number()?))
        };
        let totals: BTreeMap<_, _> = report.records.columns.iter().filter_map(total).collect();
        let covered = report.span.covers();
        let hours = (time::seconds(covered.end) - time::seconds(covered.start)) / HOUR;
        let lost_hours = match report.coverage.is_whole() {
            true => Some((hours - totals.get("hours_normal").unwrap_or(&0.0)).max(0.0)),
            false => totals.get("hours_no_count").copied(),
        };
        let lacks_heat = report.records.total("Q").is_none_or(|(_, cell)| cell.mark.is_some());
        let is_part = !report.warnings.is_empty() || lacks_heat;
        let input = report.span.input;
        Self { input, totals, lost_hours, missing: report.missing, is_part, sheet: None }
    }

    /// With those of its calculation sheet, if the user has asked for one.
    pub fn with_sheet(meter: &MeterData, report: &Report) -> Self {
        let sheet = Sheet::if_wanted(meter, report).and_then(Result::ok);
        Self { sheet: sheet.map(|sheet| sheet.figures), ..Self::of(report) }
    }

    /// Some of its days were not read, or had not yet ended.
    pub fn lacks_days(&self) -> bool {
        self.is_part && self.missing > 0
    }

    /// It has a calculation sheet, and that has no total.
    pub fn lacks_total(&self) -> bool {
        self.sheet.is_some_and(|sheet| sheet.billed.is_none())
    }

    /// The keys of the totals that differ.
    fn differing<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a String> {
        let differs = |key: &&String| match (self.totals.get(*key), other.totals.get(*key)) {
            (Some(own), Some(others)) => (own - others).abs() > ROUNDING,
            _ => true,
        };
        self.totals.keys().chain(other.totals.keys()).filter(differs)
    }

    /// How these figures have become `now`, if they have changed.
    fn change_to(&self, now: &Self, system: UnitSystem) -> Option<Text> {
        let differing: Vec<&String> = self.differing(now).collect();
        if differing.is_empty() && self.missing == now.missing {
            return None;
        }
        let named = [
            Field::new("Q", t("Q", "Qтв")).with_unit(Unit::Gigajoule, 3),
            Field::new("M1", t("M1", "M1")).with_unit(Unit::Tonne, 3),
            Field::new("hours_normal", t("normal work", "ВНР")).with_unit(Unit::Hour, 0),
        ];
        let change = |field: &Field| {
            let show = |figures: &Self| {
                let total = figures.totals.get(&field.key);
                total.map_or(Value::Absent, |total| Value::Number(*total)).show_whole(field, system)
            };
            text!("{} {} → {}", "{} {} → {}", field.name, show(self), show(now))
        };
        let changed = named.iter().filter(|field| differing.contains(&&field.key));
        let mut changes: Vec<Text> = changed.map(change).collect();
        if changes.is_empty() {
            changes.push(t("figures other than Q and M1", "величины, кроме Qтв и M1"));
        }
        Some(text!("{}: {}", "{}: {}", input_name(self.input), Text::join(&changes, ", ")))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HandedIn {
    format: String,
    version: u32,
    #[serde(skip)]
    pub note_key: String,
    /// The day on which the user marked it so.
    pub on: Date,
    pub days: Days,
    pub inputs: Vec<InputFigures>,
}

impl HandedIn {
    /// `unique` is never used twice.
    pub fn new(unique: &str, on: Date, days: Days, inputs: Vec<InputFigures>) -> Self {
        let note_key = format!("{HANDED_IN}{unique}");
        Self { format: FORMAT.into(), version: VERSION, note_key, on, days, inputs }
    }

    /// Its key and text among the meter's notes.
    pub fn note(&self) -> (String, String) {
        (self.note_key.clone(), serde_json::to_string(self).unwrap_or_default())
    }

    /// What would be other if the report were made now.
    pub fn changes(&self, now: &[InputFigures], system: UnitSystem) -> Vec<Text> {
        let change = |sent: &InputFigures| match now.iter().find(|now| now.input == sent.input) {
            Some(now) => sent.change_to(now, system),
            None => Some(text!(
                "{}: its records are no longer held",
                "{}: его записей больше нет",
                input_name(sent.input)
            )),
        };
        let is_new = |now: &&InputFigures| {
            now.totals.contains_key("Q") && self.inputs.iter().all(|sent| sent.input != now.input)
        };
        let addition = |now: &InputFigures| {
            text!("{}: it had no report then", "{}: отчёта по нему не было", input_name(now.input))
        };
        let additions = now.iter().filter(is_new).map(addition);
        self.inputs.iter().filter_map(change).chain(additions).collect()
    }
}

/// Every report of one meter that was handed in.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// By their last days.
    pub reports: Vec<HandedIn>,
    /// Why others cannot be read.
    pub unreadable: Vec<Text>,
}

impl History {
    pub fn of(notes: &BTreeMap<String, String>) -> Self {
        let mut history = Self::default();
        // One that was taken back is empty.
        let is_held =
            |(key, note): &(&String, &String)| key.starts_with(HANDED_IN) && !note.is_empty();
        for (key, note) in notes.iter().filter(is_held) {
            match versioned(note, FORMAT, VERSION) {
                Ok(report) => history.reports.push(HandedIn { note_key: key.clone(), ..report }),
                Err(reason) => history.unreadable.push(reason),
            }
        }
        history.reports.sort_by_key(|report| report.days.to);
        history
    }

    /// The first that is of exactly these days.
    pub fn of_days(&self, days: Days) -> Option<&HandedIn> {
        self.reports.iter().find(|report| report.days == days)
    }

    /// What a report must say if its days were handed in with other figures.
    pub fn correction(&self, report: &Report) -> Option<Text> {
        let sent = self.of_days(days_of(report)).filter(|_| report.span.series == Series::Daily)?;
        let figures = sent.inputs.iter().find(|figures| figures.input == report.span.input)?;
        let change = figures.change_to(&InputFigures::of(report), report.system)?;
        Some(text!(
            "These figures differ from those handed in on {}. {}.",
            "Значения отличаются от сданных {}. {}.",
            time::show(sent.on.into(), time::Precision::Day),
            change
        ))
    }

    /// The latest that ends before this day.
    pub fn last_before(&self, day: Date) -> Option<&HandedIn> {
        self.reports.iter().rfind(|report| report.days.to < day)
    }
}
