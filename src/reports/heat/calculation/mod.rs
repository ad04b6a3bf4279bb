//! The calculation sheet: what may be billed besides the heat that the meter measured. It is a page of its own, and
//! changes no figure of the report.
//!
//! Every figure is rounded as it is printed before it is used, so the sheet can be checked with a pocket calculator.

mod cold_water;
mod estimate;
mod leak;
mod lines;
mod lost_heat;
mod sent;
pub mod terms;
mod time_balance;

pub use sent::{SheetFigures, UNREVERSED, changes, findings};

use super::handed_in::Days;
use super::record::InputRecord;
use super::report::SIGNATURES;
use super::tables::Growth;
use super::{MeterData, Report, Series, totals};
use crate::model::{Block, Document, Text, t, text};
use lines::{Lines, Quantity, figure};
use terms::{Estimate, Month, Terms};

/// The limit of 15 days and the cold water's mean are those of one billing month.
const MOST_DAYS: i32 = 45;

const MEASURED: Quantity =
    Quantity("Q_measured", t("Qm", "Qиз"), t("Heat by the meter", "Тепло по прибору"));
const BILLED: Quantity = Quantity("Q_billed", t("Q", "Q"), t("Heat to be billed", "Итого к учёту"));

const CONTRACT_DECIDES: Text = t(
    "This is a calculation, not a reading of the meter. The heat supply contract decides which of its lines apply, and by what method. Losses between the ownership boundary and the meter are not included.",
    "Это расчёт, а не показания прибора. Какие строки применяются и каким способом, определяет договор теплоснабжения. Потери между границей балансовой принадлежности и узлом учёта не включены.",
);

#[derive(Clone, Debug, PartialEq)]
pub struct Sheet {
    pub document: Document,
    pub figures: SheetFigures,
    /// What the user should settle before it is handed in. They stand at its top.
    warnings: Vec<Text>,
}

impl Sheet {
    /// `None` if the user has not asked for a sheet for this meter.
    pub fn if_wanted(meter: &MeterData, report: &Report) -> Option<Result<Self, Text>> {
        terms::is_on(&meter.notes).then(|| Self::of(meter, report))
    }

    pub fn of(meter: &MeterData, report: &Report) -> Result<Self, Text> {
        if report.span.series != Series::Daily {
            return Err(t(
                "The calculation sheet goes with the daily report only.",
                "Расчётный лист составляется только к суточному отчёту.",
            ));
        }
        Ok(Calculator::new(meter, report).sheet())
    }
}

/// The days of a report's first and last record.
pub fn days_of(report: &Report) -> Days {
    Days { from: report.span.first.date(), to: report.span.last.date() }
}

pub fn month_of(report: &Report) -> Month {
    Month::of(days_of(report))
}

/// A sheet under way. Each file of this folder adds its section.
struct Calculator<'a> {
    meter: &'a MeterData,
    report: &'a Report,
    terms: Terms,
    records: Vec<InputRecord<'a>>,
    lines: Lines,
    /// The symbols and printed values of what the total adds up.
    addends: Vec<(Text, f64)>,
    /// Why there can be no total.
    obstacles: Vec<Text>,
    warnings: Vec<Text>,
}

impl<'a> Calculator<'a> {
    fn new(meter: &'a MeterData, report: &'a Report) -> Self {
        Self {
            meter,
            report,
            terms: Terms::of(&meter.notes, month_of(report), report.span.input),
            records: report.span.records(meter),
            lines: Lines::new(report.system),
            addends: Vec::new(),
            obstacles: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn with_estimate(mut self, estimate: Estimate) -> Self {
        self.terms.estimate = estimate;
        self
    }

    fn sheet(mut self) -> Sheet {
        self.check_period();
        let hours = self.balance_time();
        let measured = self.measured_heat();
        if let Some((hours, measured)) = hours.zip(measured).filter(|_| self.obstacles.is_empty()) {
            self.add_lost_heat(hours, measured);
        }
        let mut estimate = None;
        if self.obstacles.is_empty() {
            self.correct_cold_water();
            self.weigh_leak();
            estimate = self.estimate_to_month_end();
        }
        self.reverse_estimate();
        let billed = self.total();
        let figures = SheetFigures::new(self.report.system, billed, estimate, self.terms.estimate);
        let no_total = |reason: &Text| text!("No total. {}", "Итог не рассчитан. {}", reason);
        let mut warnings: Vec<Text> = self.obstacles.iter().map(no_total).collect();
        warnings.append(&mut self.warnings);
        warnings.extend(sent::unlike_handed_in(self.meter, self.report, &figures));
        Sheet { document: self.document(&warnings), figures, warnings }
    }

    fn check_period(&mut self) {
        let Days { from, to } = days_of(self.report);
        if (to - from).get_days() >= MOST_DAYS {
            self.obstacles.push(text!(
                "The period is over {MOST_DAYS} days. A sheet is made for one billing month.",
                "Период длиннее {MOST_DAYS} суток. Лист составляется за один расчётный месяц."
            ));
        }
        self.obstacles.extend(self.terms.faults.clone());
    }

    fn measured_heat(&mut self) -> Option<f64> {
        self.lines.heading(t("Heat", "Тепловая энергия"));
        let lacks_heat = |record: &InputRecord| {
            record.number("Q").is_none() && record.number("hours_normal") != Some(0.0)
        };
        let sum = totals::sum(&self.records, "Q");
        if sum.is_none() || self.records.iter().any(lacks_heat) {
            self.obstacles.push(t(
                "The meter gives no heat for some or all of the days.",
                "За часть суток или за все прибор не даёт значения тепла.",
            ));
        }
        if !self.report.repeated.is_empty() && !self.totals_bear_out(sum) {
            self.obstacles.push(t(
                "Several records share a stamp, and the running totals do not bear out their sum.",
                "У нескольких записей одна метка времени, и прирост итогов не подтверждает их сумму.",
            ));
        }
        let source = match self.report.coverage.is_whole() {
            true => t("The report's total row", "Итоговая строка отчёта"),
            false => t("Only the days that were read", "Только за считанные сутки"),
        };
        let measured = sum.map(|sum| self.lines.in_shown_unit(sum));
        self.add(&MEASURED, source, measured);
        measured
    }

    fn totals_bear_out(&self, heat: Option<f64>) -> bool {
        let Growth::Between(start, end) = Growth::over(self.meter, &self.report.span) else {
            return false;
        };
        let both = totals::growth(start, end, "Q").zip(heat);
        both.is_some_and(|(grown, heat)| !totals::differ(grown, heat, totals::FLOAT_TOLERANCE))
    }

    /// A line of heat that goes into the total, if it has a value.
    fn add(&mut self, quantity: &Quantity, formula: Text, heat: Option<f64>) -> Option<f64> {
        let printed = self.lines.heat(quantity, formula, heat)?;
        self.addends.push((quantity.1.clone(), printed));
        Some(printed)
    }

    fn total(&mut self) -> Option<f64> {
        self.lines.heading(t("Total", "Итог"));
        if !self.obstacles.is_empty() {
            let words = t("Not calculated: see above", "Не рассчитан: причина указана вверху");
            return self.lines.heat(&BILLED, words, None);
        }
        let symbols = Text::join(self.addends.iter().map(|(symbol, _)| symbol), " + ");
        let term = |(place, (_, heat)): (usize, &(Text, f64))| match (place, *heat < 0.0) {
            (0, _) => figure(*heat),
            (_, true) => text!("− {}", "− {}", figure(-heat)),
            (_, false) => text!("+ {}", "+ {}", figure(*heat)),
        };
        let numbers: Vec<Text> = self.addends.iter().enumerate().map(term).collect();
        let formula = text!("{} = {}", "{} = {}", symbols, Text::join(&numbers, " "));
        let sum = self.addends.iter().map(|(_, heat)| heat).sum();
        self.lines.heat(&BILLED, formula, Some(sum))
    }

    fn document(self, warnings: &[Text]) -> Document {
        let demo = if self.meter.is_demo { t("DEMO. ", "ДЕМО. ") } else { Text::default() };
        let mut blocks: Vec<Block> = warnings.iter().cloned().map(Block::Heading).collect();
        blocks.push(Block::Details(self.report.details.clone()));
        blocks.push(Block::Lines(self.report.meter.clone()));
        blocks.extend(self.lines.blocks);
        blocks.push(Block::Together(vec![
            Block::Remarks(vec![CONTRACT_DECIDES]),
            Block::Signatures(SIGNATURES.into()),
        ]));
        Document {
            title: text!(
                "{}Calculation sheet to the heat report",
                "{}Расчётный лист к отчёту о теплопотреблении",
                demo
            ),
            period: self.report.period.clone(),
            system: self.report.system,
            blocks,
        }
    }
}
