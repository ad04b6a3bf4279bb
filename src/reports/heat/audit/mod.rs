//! What a heat supplier may object to in a report. It is advice only, and changes no figure.

mod causes;
mod chart;
mod conditions;
mod coverage;
mod days;
mod episodes;
mod gaps;
mod heat;
mod history;
mod kind;
mod leak;
mod modes;
pub mod pasted;
mod return_temperature;
pub mod settings;
mod step_search;
mod steps;
mod sums;
mod when;

pub(super) use kind::{Kind, rank};

use super::closings::Closings;
use super::record::{INPUT_PREFIXES, InputRecord};
use super::span::Span;
use super::totals::differ;
use super::{MeterData, Report, Series};
use crate::model::plot::Plot;
use crate::model::{Evidence, Finding, Notice, Run, Text, Unit, number, text};
use settings::{ChartSettings, Purpose};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Audit {
    /// What a supplier cares for most comes first.
    pub findings: Vec<Finding>,
    /// How far each check reached, so that no finding is not taken for no fault.
    pub checked: Vec<Text>,
    /// What is said above the findings. It is good only if there is none, and all was read.
    pub verdict: Option<Notice>,
    /// Each day's return temperature against the temperature chart, if it was judged.
    pub plot: Option<Plot>,
}

pub fn audit(meter: &MeterData, report: &Report) -> Audit {
    let span = &report.span;
    let mut auditor = Auditor {
        meter,
        report,
        span,
        days: Closings::of(meter, Series::Daily, span.input),
        records: span.records(meter),
        purpose: Purpose::of(&meter.notes, span.input),
        audit: Audit::default(),
    };
    auditor.check_coverage();
    auditor.check_gaps();
    auditor.check_heat();
    auditor.check_hours_against_days();
    auditor.check_days_against_totals();
    auditor.check_conditions();

    let chart_settings = ChartSettings::of(&meter.notes);
    let days = days::until_end_of(meter, span, &chart_settings.outdoor);
    let has_leak = auditor.check_leak(&days);
    auditor.check_steps(&days, has_leak);
    auditor.check_return(&days, &chart_settings);

    auditor.check_modes();
    auditor.check_history();
    auditor.check_clock();
    auditor.audit.findings.sort_by_key(kind::rank);
    Audit { verdict: auditor.verdict(), ..auditor.audit }
}

/// An audit under way. Each file of this folder adds its checks.
struct Auditor<'a> {
    meter: &'a MeterData,
    report: &'a Report,
    span: &'a Span,
    days: Closings<'a>,
    /// The report's own records.
    records: Vec<InputRecord<'a>>,
    purpose: Purpose,
    audit: Audit,
}

impl Auditor<'_> {
    fn evidence(&self, kind: Kind, archive: &'static str, runs: Vec<Run>) -> Option<Evidence> {
        let in_archive = |key: &str| match kind::OF_WHOLE_METER.contains(&key) {
            true => key.to_owned(),
            false => format!("{}{key}", INPUT_PREFIXES[self.span.input]),
        };
        let keys = if Series::named(archive).is_some() { kind.columns() } else { "" };
        let columns = keys.split_whitespace().map(in_archive).collect();
        Some(Evidence { archive, runs, columns, system: self.report.system })
    }

    /// An amount with its unit, in the units of the report.
    fn show(&self, amount: f64, unit: Unit) -> Text {
        let (shown, ratio) = unit.shown(self.report.system);
        text!("{} {}", "{} {}", number::show(amount / ratio, 3), shown.symbol())
    }
}

/// A mass, as exactly as a sentence needs it.
fn tonnes(mass: f64) -> Text {
    text!("{} t", "{} т", number::show(mass, if mass.abs() < 1.0 { 3 } else { 1 }))
}

/// Those that there are, as one paragraph.
fn paragraph(sentences: impl IntoIterator<Item = Option<Text>>) -> Option<Text> {
    let sentences: Vec<Text> = sentences.into_iter().flatten().collect();
    (!sentences.is_empty()).then(|| Text::join(&sentences, " "))
}
