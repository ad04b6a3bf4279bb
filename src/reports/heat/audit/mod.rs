//! What a heat supplier may object to in a report. It is advice only, and changes no figure.

mod arithmetic;
mod conditions;
mod history;

pub use history::was_reset;

use super::meter_data::Record;
use super::span::Span;
use super::{MeterData, Report};
use crate::model::{Civil, Precision, Text, Unit, UnitSystem, number, text, time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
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

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub kind: Kind,
    pub text: Text,
    /// The archive that shows it, and the stamps of the records in it.
    pub archive: &'static str,
    pub stamps: Vec<Civil>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Audit {
    pub findings: Vec<Finding>,
    /// How far each check reached, so that no finding is not taken for no fault.
    pub coverage: Vec<Text>,
}

struct Auditor<'a> {
    data: &'a MeterData,
    span: &'a Span,
    system: UnitSystem,
    records: Vec<Record<'a>>,
    audit: Audit,
}

pub fn audit(data: &MeterData, report: &Report) -> Audit {
    let span = &report.span;
    let system = report.system;
    let mut auditor =
        Auditor { data, span, system, records: span.records(data), audit: Audit::default() };
    auditor.gaps();
    auditor.heat();
    auditor.hours_against_days();
    auditor.days_against_totals();
    auditor.conditions();
    auditor.history();
    auditor.drift();
    auditor.audit
}

impl Auditor<'_> {
    /// Raises a finding, if there are records that show it.
    fn raise(
        &mut self,
        kind: Kind,
        archive: &'static str,
        stamps: impl IntoIterator<Item = Civil>,
        text: Text,
    ) {
        let stamps = Vec::from_iter(stamps);
        if !stamps.is_empty() {
            self.audit.findings.push(Finding { kind, text, archive, stamps });
        }
    }

    fn amount(&self, amount: f64, unit: Unit) -> Text {
        let (shown, ratio) = unit.shown(self.system);
        text!("{} {}", "{} {}", number::show(amount / ratio, 3), shown.symbol())
    }
}

fn when(at: Civil) -> Text {
    time::show(at, Precision::Minute)
}
