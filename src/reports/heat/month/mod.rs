//! How one meter stands in the month's round: its figures, its worst finding and its state.

mod billing;
mod needs;
mod period;

pub use billing::{BILLED_TWICE, CHANGED, NOT_BILLED};
pub use needs::Purpose;
pub use period::{Basis, MonthPeriod};

use super::audit::{Audit, audit, rank};
use super::calculation::UNREVERSED;
use super::handed_in::{Days, HandedIn, History, InputFigures};
use super::{MeterData, Report, Request, Series, calculation, header, input_name, verification};
use crate::model::{Civil, Coverage, Finding, Level, Notice, Text, UnitSystem, t, text};
use std::cmp::Reverse;
use std::ops::Range;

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
    /// The total of its calculation sheets, in GJ, if each has one.
    pub billed: Option<f64>,
    /// When its reports begin and end.
    pub covers: Option<Range<Civil>>,
    /// The heat input that has the audit's worst finding, or else the first.
    pub first_input: usize,
    /// Of the period before, if both are whole.
    pub previous: Amounts,
    /// What most needs saying: what is missing, else the worst finding, else how far the audit reached.
    pub words: Notice,
    /// The key of the finding that `words` tell of.
    pub finding_key: Option<&'static str>,
    /// Those of all its findings.
    pub finding_keys: Vec<&'static str>,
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

/// How a report stands to those that were handed in.
pub fn billing_findings(meter: &MeterData, report: &Report) -> Vec<Finding> {
    if report.span.series != Series::Daily {
        return Vec::new();
    }
    let mut findings = calculation::findings(meter, report);
    findings.retain(|finding| finding.key == UNREVERSED);
    findings.extend(billing::findings(meter, calculation::days_of(report), report.system));
    findings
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
        let of_sheets = reports.iter().flat_map(|report| calculation::findings(meter, report));
        let (unreversed, of_sheets): (Vec<_>, Vec<_>) =
            of_sheets.partition(|finding| finding.key == UNREVERSED);
        findings.extend(unreversed);
        findings.extend(billing::findings(meter, days, system));
        findings.extend(of_sheets);
        let audits: Vec<Audit> = reports.iter().map(|report| audit(meter, report)).collect();
        let (audited, verdict) = join_audits(&reports, &audits);
        findings.extend(audited);
        findings.extend(
            reports.iter().take(1).flat_map(|report| verification::findings(meter, report)),
        );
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
        let is_of_billing =
            |key: &str| key.starts_with("handed-in") || [BILLED_TWICE, NOT_BILLED].contains(&key);
        let shown = findings.iter().find(|finding| partial.is_none() || is_of_billing(finding.key));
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
        let counted = handed_in.as_ref().map_or(&inputs, |sent| &sent.inputs);
        let amounts = Amounts::of(counted);
        let billed = counted.iter().map(|input| input.sheet?.billed_gigajoules()).sum();
        let previous = Amounts::of(&figures_of(meter, period::days_before(days), system));
        let is_comparable = !amounts.is_part && !previous.is_part;
        Self {
            state,
            days: Some(days),
            amounts,
            billed,
            covers: reports.first().map(|report| report.span.covers()),
            first_input: worst_input(&reports, &audits),
            previous: if is_comparable { previous } else { Amounts::default() },
            words,
            finding_key: shown.map(|finding| finding.key),
            finding_keys: findings.iter().map(|finding| finding.key).collect(),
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
            billed: None,
            covers: None,
            first_input: 0,
            previous: Amounts::default(),
            words: Level::Warning.says(reason),
            finding_key: None,
            finding_keys: Vec::new(),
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
fn join_audits(reports: &[Report], audits: &[Audit]) -> (Vec<Finding>, Option<Notice>) {
    let mut findings: Vec<Finding> = Vec::new();
    for (place, (report, own)) in reports.iter().zip(audits).enumerate() {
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
    findings.sort_by_key(rank);
    let verdicts = audits.iter().filter_map(|audit| audit.verdict.clone());
    (findings, verdicts.min_by_key(|verdict| verdict.level == Level::Good))
}

fn worst_input(reports: &[Report], audits: &[Audit]) -> usize {
    let worst_rank = |audit: &Audit| audit.findings.first().and_then(rank).unwrap_or(usize::MAX);
    let worst = reports.iter().zip(audits).min_by_key(|(_, audit)| worst_rank(audit));
    worst.map_or(0, |(report, _)| report.span.input)
}

/// Names the findings that the meter's other heat inputs have in a report's period, and this one has not.
pub fn other_inputs_findings(meter: &MeterData, report: &Report, own: &Audit) -> Vec<Notice> {
    let notice = |input: usize| {
        let period = calculation::days_of(report).period();
        let request = Request { series: report.span.series, input, period, system: report.system };
        let findings = audit(meter, &Report::of(meter, request).ok()?).findings;
        let is_new = |other: &&Finding| own.findings.iter().all(|own| own.seen != other.seen);
        let worst = findings.iter().find(is_new)?;
        Some(worst.severity.says(text!(
            "{} has findings of its own. {}",
            "По {} есть свои замечания. {}",
            input_name(input),
            worst.seen
        )))
    };
    meter
        .inputs()
        .into_iter()
        .filter(|input| *input != report.span.input)
        .filter_map(notice)
        .collect()
}

/// By how many percent an amount has grown, if that can be said.
pub fn growth(now: Option<f64>, before: Option<f64>) -> Option<f64> {
    Some((now? / before.filter(|before| *before > 0.0)? - 1.0) * 100.0)
}
