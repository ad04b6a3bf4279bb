//! Heat reports: what the user chooses, reading what a report needs, and saving it.

mod calculation;
mod reading;
mod stored;

pub(super) use reading::ReportReading;
pub use reading::ReportState;
pub use stored::StoredSummaries;
pub(super) use stored::{MOST_WORKBOOK_ROWS, SummaryState, count_rows};

use super::{App, Source};
use crate::export::document;
use crate::model::{Coverage, Lang, Level, Notice, Period, Text, UnitSystem, t};
use crate::reports::heat::calculation::Sheet;
use crate::reports::heat::summary::Summary;
use crate::reports::heat::{self, MeterData, Report, Request, Series};
use crate::store::library::Fleet;
use jiff::civil::Date;
use std::rc::Rc;

const BEING_READ: Text = t(
    "The period is being read from the meter. The report follows.",
    "Период считывается из прибора. После этого появится отчёт.",
);

/// What stands in place of a report.
#[derive(Clone, Debug, PartialEq)]
pub struct NoReport {
    pub notice: Notice,
    pub coverage: Coverage,
}

/// What the user chooses, for one meter or for many.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReportChoices {
    pub series: Series,
    /// Days as a date field holds them. An empty one leaves that end open.
    pub from: String,
    pub to: String,
    pub system: UnitSystem,
    /// From 0.
    pub input: usize,
}

impl Default for ReportChoices {
    fn default() -> Self {
        let Request { series, input, system, .. } = Request::default();
        Self { series, from: String::new(), to: String::new(), system, input }
    }
}

impl ReportChoices {
    /// Reads what [`ReportChoices::link_options`] gives.
    pub fn from_link(option: &dyn Fn(&str) -> Option<String>) -> Self {
        let usual = Self::default();
        let is = |name: &str, value: &str| option(name).as_deref() == Some(value);
        let series = heat::KINDS.into_iter().find(|series| is("kind", series.id()));
        Self {
            series: series.unwrap_or(usual.series),
            from: option("from").unwrap_or_default(),
            to: option("to").unwrap_or_default(),
            system: if is("units", "si") { UnitSystem::Si } else { usual.system },
            input: usize::from(is("input", "2")),
        }
    }

    pub fn link_options(&self) -> Vec<(&'static str, String)> {
        let units = if self.system == UnitSystem::Si { "si" } else { "mks" };
        vec![
            ("kind", self.series.id().into()),
            ("from", self.from.clone()),
            ("to", self.to.clone()),
            ("units", units.into()),
            ("input", (self.input + 1).to_string()),
        ]
    }

    pub fn set_period(&mut self, period: Period) {
        self.from = period.from.map(|day| day.to_string()).unwrap_or_default();
        self.to = period.to.map(|day| day.to_string()).unwrap_or_default();
    }

    /// The chosen heat input, or the meter's first if that one is not in use.
    pub fn input_among(&self, in_use: &[usize]) -> usize {
        if in_use.contains(&self.input) { self.input } else { in_use.first().copied().unwrap_or(0) }
    }

    fn request(&self, input: usize) -> Result<Request, Text> {
        let is_no_date = |typed: &String| !typed.is_empty() && typed.parse::<Date>().is_err();
        if is_no_date(&self.from) || is_no_date(&self.to) {
            return Err(t("That is not a date.", "Дата указана неверно."));
        }
        let period = Period::typed(&self.from, &self.to)?;
        let request = Request { series: self.series, input, period, system: self.system };
        request.check()?;
        Ok(request)
    }

    /// There is none while the meter is being read for it, as older figures would pass for it.
    pub fn report(&self, meter: &MeterData, state: ReportState) -> Result<Report, NoReport> {
        let unread = |notice| NoReport { notice, coverage: Coverage::Unread };
        let request = self.request(self.input_among(&meter.inputs()));
        let request = request.map_err(|reason| unread(Level::Warning.says(reason)))?;
        if state == ReportState::Reading {
            return Err(unread(Level::Info.says(BEING_READ)));
        }
        Report::of(meter, request).map_err(|reason| NoReport {
            notice: Level::Warning.says(reason),
            coverage: meter.coverage(request.series.id(), request.period),
        })
    }

    /// Each meter's reports, of every heat input in use. `states` has one for each meter.
    pub fn summaries(
        &self,
        meters: &[MeterData],
        states: &[ReportState],
    ) -> Result<Vec<Summary>, Text> {
        let request = self.request(0)?;
        let summary = |(meter, state): (&MeterData, &ReportState)| match state {
            ReportState::Reading => Summary::without_report(meter, Coverage::Unread, BEING_READ),
            ReportState::Ready | ReportState::CutShort => Summary::of(meter, request),
        };
        Ok(meters.iter().zip(states).map(summary).collect())
    }
}

impl Source {
    pub fn meter_data(&self) -> MeterData {
        let shared = self.services.shared_notes.of(Fleet::of(self.is_demo));
        MeterData::of(&self.capture(), self.is_demo).with_shared(&shared)
    }

    /// As they were when its report was last on screen.
    pub fn report_choices(&self) -> ReportChoices {
        self.report_choices.borrow().clone()
    }

    pub fn set_report_choices(&self, choices: ReportChoices) {
        self.report_choices.replace(choices);
    }

    pub fn export_report(&self, report: &Report, lang: Lang) {
        let input = report.span.input + 1;
        let name = self.file_name(&format!("-report-tv{input}-{}.xlsx", report.span.series.id()));
        let own_name = t("Report", "Отчёт");
        let workbook = match Sheet::if_wanted(&self.meter_data(), report) {
            Some(Ok(sheet)) => {
                let sheet = (t("Calculation", "Расчёт"), sheet.document);
                let pages = [(own_name, report.document()), sheet];
                document::workbook_of_several(report.title.get(lang), &pages, lang)
            }
            _ => document::workbook(&report.document(), &own_name, lang),
        };
        self.services.save_or_tell(&name, workbook);
    }
}

impl App {
    /// The sources that have a heat report.
    pub fn heat_meters(&self) -> Vec<Rc<Source>> {
        self.sources().into_iter().filter(|source| heat::applies_to(source.device)).collect()
    }
}
