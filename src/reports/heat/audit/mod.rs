//! What a heat supplier may object to in a report. It is advice only, and changes no figure.

mod conditions;
mod coverage;
mod gaps;
mod heat;
mod history;
mod sums;

use super::closings::Closings;
use super::record::InputRecord;
use super::span::Span;
use super::{MeterData, Report, Series};
use crate::model::{Civil, Evidence, Finding, Level, Notice, Text, Unit, number, text};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Audit {
    pub findings: Vec<Finding>,
    /// How far each check reached, so that no finding is not taken for no fault.
    pub checked: Vec<Text>,
    /// What is said above the findings. It is good only if there is none, and all was read.
    pub verdict: Option<Notice>,
}

pub fn audit(meter: &MeterData, report: &Report) -> Audit {
    let mut auditor = Auditor {
        meter,
        report,
        span: &report.span,
        days: Closings::of(meter, Series::Daily, report.span.input),
        records: report.span.records(meter),
        audit: Audit::default(),
    };
    auditor.check_coverage();
    auditor.check_gaps();
    auditor.check_heat();
    auditor.check_hours_against_days();
    auditor.check_days_against_totals();
    auditor.check_conditions();
    auditor.check_history();
    auditor.check_clock();
    Audit { verdict: auditor.verdict(), ..auditor.audit }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Heat,
    HoursAgainstDay,
    DaysAgainstTotals,
    Gap,
    NoCount,
    Imbalance,
    SmallDifference,
    Faults,
    Settings,
    ClockChange,
    Reset,
    Drift,
}

impl Kind {
    fn key(self) -> &'static str {
        match self {
            Self::Heat => "heat-mismatch",
            Self::HoursAgainstDay => "hours-against-day",
            Self::DaysAgainstTotals => "days-against-totals",
            Self::Gap => "gap",
            Self::NoCount => "no-count",
            Self::Imbalance => "mass-imbalance",
            Self::SmallDifference => "small-temperature-difference",
            Self::Faults => "faults",
            Self::Settings => "settings-changed",
            Self::ClockChange => "clock-changed",
            Self::Reset => "reset",
            Self::Drift => "clock-drift",
        }
    }

    /// A finding of this kind, with no cause, advice or evidence yet.
    fn finding(self, seen: Text) -> Finding {
        Finding {
            key: self.key(),
            severity: Level::Warning,
            seen,
            cause: None,
            advice: None,
            evidence: None,
        }
    }
}

/// An audit under way. Each file of this folder adds its checks.
struct Auditor<'a> {
    meter: &'a MeterData,
    report: &'a Report,
    span: &'a Span,
    days: Closings<'a>,
    /// The report's own records.
    records: Vec<InputRecord<'a>>,
    audit: Audit,
}

impl Auditor<'_> {
    /// Raises a finding, if there are records that show it.
    fn raise(
        &mut self,
        finding: Finding,
        archive: &'static str,
        stamps: impl IntoIterator<Item = Civil>,
    ) {
        let stamps = Vec::from_iter(stamps);
        if !stamps.is_empty() {
            let evidence = Some(Evidence { archive, stamps });
            self.audit.findings.push(Finding { evidence, ..finding });
        }
    }

    /// An amount with its unit, in the units of the report.
    fn show(&self, amount: f64, unit: Unit) -> Text {
        let (shown, ratio) = unit.shown(self.report.system);
        text!("{} {}", "{} {}", number::show(amount / ratio, 3), shown.symbol())
    }
}

/// Whether two figures differ by more than a share of the greater, and by more than the last of
/// the three decimals that a report shows.
fn differ(one: f64, other: f64, share: f64) -> bool {
    const ROUNDING: f64 = 0.002;
    (one - other).abs() > ROUNDING + share * one.abs().max(other.abs())
}
