//! How one meter stands in the month's round: its figures, its worst finding and its state.

mod billing;
mod needs;
mod period;

pub use needs::Purpose;
pub use period::{Basis, MonthPeriod};

use super::audit::audit;
use super::handed_in::{Days, HandedIn, History, InputFigures};
use super::{MeterData, Report, Request, calculation, header, input_name, verification};
use crate::model::{Coverage, Finding, Level, Notice, Text, UnitSystem, t, text};
use std::cmp::Reverse;

const NOT_ALL_CHECKED: Text = t(
    "Nothing found, but not everything could be checked.",
    "Замечаний нет, но проверить удалось не всё.",
);

/// In the order of the work that is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Unread,
    Partial,
    Findings,
    Ready,
    HandedIn,
}

impl State {
    pub const ALL: [Self; 5] =
        [Self::Unread, Self::Partial, Self::Findings, Self::Ready, Self::HandedIn];

    /// Names it in the page hook `data-state`.
    pub fn id(self) -> &'static str {
        match self {
            Self::Unread => "unread",
            Self::Partial => "partial",
            Self::Findings => "findings",
            Self::Ready => "ready",
            Self::HandedIn => "handed-in",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::Unread => t("Unread", "Не считан"),
            Self::Partial => t("Partial", "Неполный"),
            Self::Findings => t("Findings", "Замечания"),
            Self::Ready => t("Ready", "Готов"),
            Self::HandedIn => t("Handed in", "Сдан"),
        }
    }
}

/// Of all the heat inputs of a meter, or of many meters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Amounts {
    /// In GJ.
    pub heat: Option<f64>,
    /// M1, in tonnes.
    pub mass: Option<f64>,
    pub lost_hours: Option<f64>,
    /// They cover less than the period.
    pub is_part: bool,
}

impl Amounts {
    /// The inputs lose their hours at the same time as a rule, so the worst one counts.
    fn of(inputs: &[InputFigures]) -> Self {
        let sum = |key: &str| {
            let totals = inputs.iter().filter_map(|input| input.totals.get(key));
            totals.copied().reduce(|sum, total| sum + total)
        };
        Self {
            heat: sum("Q"),
            mass: sum("M1"),
            lost_hours: inputs.iter().filter_map(|input| input.lost_hours).reduce(f64::max),
            is_part: inputs.iter().any(|input| input.is_part),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        let sum = |one: Option<f64>, other: Option<f64>| {
            one.into_iter().chain(other).reduce(|one, other| one + other)
        };
        Self {
            heat: sum(self.heat, other.heat),
            mass: sum(self.mass, other.mass),
            lost_hours: sum(self.lost_hours, other.lost_hours),
            is_part: self.is_part || other.is_part,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct MeterMonth {
    pub state: State,
    /// What the period means for this meter, if that is known.
    pub days: Option<Days>,
    /// As they were handed in, or else as they are.
    pub amounts: Amounts,
    /// Of the period before, if both are whole.
    pub previous: Amounts,
    /// What most needs saying: what is missing, else the worst finding, else how far the audit reached.
    pub words: Notice,
    /// The key of the finding that `words` tell of.
    pub finding_key: Option<&'static str>,
    /// How many findings `words` leave out.
    pub more_findings: usize,
    /// As they are, one for each report. There are none if nothing can be printed.
    pub inputs: Vec<InputFigures>,
    pub handed_in: Option<HandedIn>,
}

/// The daily report of each heat input that is in use on these days.
pub fn reports(meter: &MeterData, days: Days, system: UnitSystem) -> Result<Vec<Report>, Text> {
    let request = |input| Request { input, period: days.period(), system, ..Request::default() };
    let mut inputs = meter.inputs();
    if inputs.is_empty() {
        // Asking for any report gives the reason why there is none.
        inputs.push(0);
    }
    let all = inputs.into_iter().map(|input| Report::of(meter, request(input)));
    let mut reports = all.collect::<Result<Vec<Report>, Text>>()?;
    if reports[0].coverage == Coverage::Unread {
        return Err(not_read(meter));
    }
    let has_values = |report: &Report| !InputFigures::of(report).totals.is_empty();
    if reports.iter().any(has_values) {
        reports.retain(has_values);
    }
    Ok(reports)
}

fn not_read(meter: &MeterData) -> Text {
    let none = t("No day of this period was read.", "За этот период не считано ни одних суток.");
    let Some(latest) = meter.daily.rows.last().map(|row| row.time.date()) else { return none };
    let latest = Days { from: latest, to: latest }.describe();
    text!("{} The latest record is of {}.", "{} Последняя запись — за {}.", none, latest)
}

fn figures_of(meter: &MeterData, days: Days, system: UnitSystem) -> Vec<InputFigures> {
    reports(meter, days, system).unwrap_or_default().iter().map(InputFigures::of).collect()
}

impl MeterMonth {
    /// `known` are findings about the meter that its data do not show, such as damage in the library.
    pub fn of(
        meter: &MeterData,
        period: MonthPeriod,
        system: UnitSystem,
        known: Vec<Finding>,
    ) -> Self {
        let days = match period.days_of(meter) {
            Ok(days) => days,
            Err(reason) => return Self::unread(reason),
        };
        let history = History::of(&meter.notes);
        let handed_in = history.of_days(days).cloned();
        let reports = match reports(meter, days, system) {
            Ok(reports) => reports,
            Err(_) if handed_in.is_some() => Vec::new(),
            Err(reason) => {
                let reasons = known.iter().map(|finding| &finding.seen).chain([&reason]);
                return Self { days: Some(days), ..Self::unread(Text::join(reasons, " ")) };
            }
        };
        let mut findings = known;
        findings.extend(reports.iter().flat_map(|report| calculation::findings(meter, report)));
        findings.extend(billing::findings(meter, &history, days, system));
        findings.extend(
            reports.iter().take(1).flat_map(|report| verification::findings(meter, report)),
        );
        let (audited, verdict) = audit_all(meter, &reports);
        findings.extend(audited);
        findings.sort_by_key(|finding| Reverse(finding.severity));

        let partial = reports.iter().find(|report| !report.coverage.is_whole());
        let worst = findings.first();
        let has_objection = worst.is_some_and(|worst| worst.severity >= Level::Warning);
        let state = match (&handed_in, partial) {
            (Some(_), _) => State::HandedIn,
            (None, Some(_)) => State::Partial,
            (None, None) if has_objection => State::Findings,
            (None, None) => State::Ready,
        };
        let shown = worst.filter(|worst| partial.is_none() || worst.key.starts_with("handed-in"));
        let mut words = match (shown, partial) {
            (Some(finding), _) => finding.severity.says(finding.seen.clone()),
            (None, Some(report)) => Level::Warning.says(Text::join(&report.warnings, " ")),
            (None, None) => verdict
                .filter(|verdict| verdict.level == Level::Good)
                .unwrap_or(Level::Info.says(NOT_ALL_CHECKED)),
        };
        if let Some(doubt) = header::third_input(meter) {
            let level = if words.level == Level::Good { Level::Info } else { words.level };
            words = level.says(Text::join([&words.text, &doubt], " "));
        }

        let figures = |report| InputFigures::with_sheet(meter, report);
        let inputs: Vec<InputFigures> = reports.iter().map(figures).collect();
        let amounts = Amounts::of(handed_in.as_ref().map_or(&inputs, |sent| &sent.inputs));
        let previous = Amounts::of(&figures_of(meter, period::days_before(days), system));
        let is_comparable = !amounts.is_part && !previous.is_part;
        Self {
            state,
            days: Some(days),
            amounts,
            previous: if is_comparable { previous } else { Amounts::default() },
            words,
            finding_key: shown.map(|finding| finding.key),
            more_findings: findings.len() - usize::from(shown.is_some()),
            inputs,
            handed_in,
        }
    }

    pub fn unread(reason: Text) -> Self {
        Self {
            state: State::Unread,
            days: None,
            amounts: Amounts::default(),
            previous: Amounts::default(),
            words: Level::Warning.says(reason),
            finding_key: None,
            more_findings: 0,
            inputs: Vec::new(),
            handed_in: None,
        }
    }

    pub fn has_report(&self) -> bool {
        !self.inputs.is_empty()
    }
}

/// The findings of every report, and the least hopeful verdict. One that is not the same for all names its input.
fn audit_all(meter: &MeterData, reports: &[Report]) -> (Vec<Finding>, Option<Notice>) {
    let audits: Vec<_> = reports.iter().map(|report| audit(meter, report)).collect();
    let mut findings: Vec<Finding> = Vec::new();
    for (place, (report, own)) in reports.iter().zip(&audits).enumerate() {
        for finding in &own.findings {
            let is_alike = |other: &Finding| other.seen == finding.seen;
            if !audits.iter().all(|other| other.findings.iter().any(is_alike)) {
                let seen = text!("{}: {}", "{}: {}", input_name(report.span.input), finding.seen);
                findings.push(Finding { seen, ..finding.clone() });
            } else if place == 0 {
                findings.push(finding.clone());
            }
        }
    }
    let verdicts = audits.into_iter().filter_map(|audit| audit.verdict);
    (findings, verdicts.min_by_key(|verdict| verdict.level == Level::Good))
}

/// By how many percent an amount has grown, if that can be said.
pub fn growth(now: Option<f64>, before: Option<f64>) -> Option<f64> {
    Some((now? / before.filter(|before| *before > 0.0)? - 1.0) * 100.0)
}
