//! What is kept of a sheet that was handed in, and what follows from it for later ones.

use super::lines::figure;
use super::terms::{self, Estimate};
use super::{Calculator, Sheet, days_of};
use crate::model::{Finding, Level, Text, Unit, UnitSystem, t, text};
use crate::reports::heat::handed_in::{Days, HandedIn, History};
use crate::reports::heat::{MeterData, Report, Request, Series, input_name};
use jiff::ToSpan;
use serde::{Deserialize, Serialize};

/// The key of the finding that an estimate which was handed in is not reversed.
pub const UNREVERSED: &str = "handed-in-estimate";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum HeatUnit {
    #[serde(rename = "GJ")]
    Gigajoule,
    #[serde(rename = "Gcal")]
    Gigacalorie,
}

impl HeatUnit {
    fn system(self) -> UnitSystem {
        match self {
            Self::Gigajoule => UnitSystem::Si,
            Self::Gigacalorie => UnitSystem::Mks,
        }
    }

    fn show(self, heat: Option<f64>) -> Text {
        let symbol = Unit::Gigajoule.shown(self.system()).0.symbol();
        heat.map_or(t("no total", "«не рассчитан»"), |heat| {
            text!("{} {}", "{} {}", figure(heat), symbol)
        })
    }
}

/// As they are printed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SheetFigures {
    unit: HeatUnit,
    pub billed: Option<f64>,
    /// The part of `billed` that the next report must reverse.
    pub estimate: Option<f64>,
    estimated_by: Estimate,
}

impl SheetFigures {
    pub(super) fn new(
        system: UnitSystem,
        billed: Option<f64>,
        estimate: Option<f64>,
        estimated_by: Estimate,
    ) -> Self {
        let unit = match system {
            UnitSystem::Si => HeatUnit::Gigajoule,
            UnitSystem::Mks => HeatUnit::Gigacalorie,
        };
        Self { unit, billed, estimate: billed.and(estimate), estimated_by }
    }

    pub fn billed_gigajoules(&self) -> Option<f64> {
        Some(self.billed? * Unit::Gigajoule.shown(self.unit.system()).1)
    }
}

fn sheet_of(sent: &HandedIn, input: usize) -> Option<SheetFigures> {
    sent.inputs.iter().find(|figures| figures.input == input)?.sheet
}

/// The estimate of the last report that was handed in.
pub(super) struct Outstanding {
    days: Days,
    unit: HeatUnit,
    heat: f64,
    /// Whether the present report goes on where that one ended, so that it has the estimated days as measured.
    pub is_due: bool,
}

impl Outstanding {
    pub fn before(history: &History, report: &Report) -> Option<Self> {
        let days = days_of(report);
        let last = history.last_before(days.to)?.days;
        // Two computers may each have marked it.
        let mut marks = history.reports.iter().filter(|sent| sent.days == last);
        let (unit, heat) = marks.find_map(|sent| {
            let sheet = sheet_of(sent, report.span.input)?;
            Some((sheet.unit, sheet.estimate.filter(|heat| *heat != 0.0)?))
        })?;
        Some(Self { days: last, unit, heat, is_due: last.to.saturating_add(1.day()) == days.from })
    }

    pub fn gigajoules(&self) -> f64 {
        self.heat * Unit::Gigajoule.shown(self.unit.system()).1
    }

    pub fn describe(&self) -> Text {
        text!(
            "The report for {} was handed in with an estimate of {}",
            "Отчёт за {} сдан с досчётом {}",
            self.days.describe(),
            self.unit.show(Some(self.heat))
        )
    }

    pub fn why_not_due(&self) -> Text {
        text!(
            "{}. It is not reversed here, as this period does not begin on the day after that one.",
            "{}. Здесь он не сторнирован: этот период начинается не со следующих суток.",
            self.describe()
        )
    }
}

/// Says so if this period was handed in with another sheet, or with none though this one has an estimate.
pub(super) fn unlike_handed_in(
    meter: &MeterData,
    report: &Report,
    now: &SheetFigures,
) -> Option<Text> {
    let history = History::of(&meter.notes);
    match sheet_of(history.of_days(days_of(report))?, report.span.input) {
        Some(sent) if sent.unit == now.unit && sent.billed == now.billed => None,
        Some(sent) => Some(text!(
            "This is not the sheet that was handed in. That one had: {}.",
            "Этот лист отличается от сданного. В сданном: {}.",
            sent.unit.show(sent.billed)
        )),
        None => now.estimate.map(|_| {
            t(
                "The period was marked as handed in without a sheet, so this estimate will not be reversed.",
                "Период отмечен сданным без расчётного листа, поэтому этот досчёт не будет сторнирован.",
            )
        }),
    }
}

/// How the totals of the sheets that were handed in would change, in their own units and by their own estimates.
pub fn changes(meter: &MeterData, sent: &HandedIn) -> Vec<Text> {
    let change = |input: usize| {
        let sheet = sheet_of(sent, input)?;
        let period = sent.days.period();
        let request = Request { series: Series::Daily, input, period, system: sheet.unit.system() };
        let report = Report::of(meter, request).ok()?;
        let now = Calculator::new(meter, &report).with_estimate(sheet.estimated_by).sheet().figures;
        (now.billed != sheet.billed).then(|| {
            text!(
                "{}: the calculation sheet's total {} → {}",
                "{}: итог расчётного листа {} → {}",
                input_name(input),
                sheet.unit.show(sheet.billed),
                sheet.unit.show(now.billed)
            )
        })
    };
    sent.inputs.iter().filter_map(|figures| change(figures.input)).collect()
}

/// An estimate that this report leaves unreversed, and what its sheet warns of.
pub fn findings(meter: &MeterData, report: &Report) -> Vec<Finding> {
    if report.span.series != Series::Daily {
        return Vec::new();
    }
    let input = report.span.input;
    let warning = |key, words: &Text, advice| Finding {
        key,
        severity: Level::Warning,
        seen: text!("{}: {}", "{}: {}", input_name(input), words),
        cause: None,
        advice,
        evidence: None,
    };
    let history = History::of(&meter.notes);
    let handed_in = history.of_days(days_of(report));
    let has_sheet = match handed_in {
        Some(sent) => sheet_of(sent, input).is_some(),
        None => terms::is_on(&meter.notes),
    };
    let unreversed = match Outstanding::before(&history, report) {
        Some(outstanding) if !outstanding.is_due => Some(outstanding.why_not_due()),
        Some(outstanding) if !has_sheet => Some(text!(
            "{}. This report has no calculation sheet to reverse it, so those days are billed twice.",
            "{}. У этого отчёта нет расчётного листа, досчёт не сторнируется, и те сутки попадают в счёт дважды.",
            outstanding.describe()
        )),
        _ => None,
    };
    let advice = t(
        "Add the calculation sheet, and choose the period “From the last handed in”.",
        "Добавьте расчётный лист и выберите период «От последнего сданного».",
    );
    let mut findings = Vec::new();
    findings.extend(unreversed.as_ref().map(|words| warning(UNREVERSED, words, Some(advice))));
    if handed_in.is_none()
        && report.coverage.is_whole()
        && let Some(Ok(sheet)) = Sheet::if_wanted(meter, report)
    {
        let others = sheet.warnings.iter().filter(|words| Some(*words) != unreversed.as_ref());
        findings.extend(others.map(|words| warning("calculation", words, None)));
    }
    findings
}
