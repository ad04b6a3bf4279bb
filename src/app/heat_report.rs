//! Heat reports: what the user chooses, reading what a report needs, and saving it.

use super::{App, Source};
use crate::device::PageKind;
use crate::export::document;
use crate::model::{Lang, Period, Text, UnitSystem, t};
use crate::reports::heat::summary::{self, Summary};
use crate::reports::heat::{self, MeterData, Report, Request, Series};
use crate::session::ReadOrder;
use std::rc::Rc;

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
        let period = Period::typed(&self.from, &self.to)?;
        Ok(Request { series: self.series, input, period, system: self.system })
    }

    pub fn report(&self, meter: &MeterData) -> Result<Report, Text> {
        Report::of(meter, self.request(self.input_among(&meter.inputs()))?)
    }

    /// Each meter's reports, of every heat input in use.
    pub fn summaries(&self, meters: &[MeterData]) -> Result<Vec<Summary>, Text> {
        let request = self.request(0)?;
        Ok(meters.iter().map(|meter| Summary::of(meter, request)).collect())
    }
}

impl Source {
    pub fn meter_data(&self) -> MeterData {
        MeterData::of(&self.capture(), self.is_demo)
    }

    /// As they were when its report was last on screen.
    pub fn report_choices(&self) -> ReportChoices {
        self.report_choices.borrow().clone()
    }

    pub fn set_report_choices(&self, choices: ReportChoices) {
        self.report_choices.replace(choices);
    }

    /// The report has been opened. A connected meter from which nothing was downloaded yet is read for it.
    pub fn begin_report(&self, choices: &ReportChoices) {
        if self.job().is_none() {
            self.read_for_report(choices);
        }
    }

    /// Reads the settings, and the records that this report needs.
    pub fn read_for_report(&self, choices: &ReportChoices) {
        let about = self.device.about();
        let period = Period::typed(&choices.from, &choices.to).unwrap_or_default();
        let needs = heat::needs(&self.capture(), choices.series, period);
        let pages = about.pages.iter().filter(|page| page.kind != PageKind::Actions);
        let archives = about.archives.iter().filter(|archive| needs.archives.contains(&archive.id));
        self.read(ReadOrder {
            pages: pages.collect(),
            archives: archives.collect(),
            period: needs.period,
        });
    }

    pub fn export_report(&self, report: &Report, lang: Lang) {
        let input = report.span.input + 1;
        let name = self.file_name(&format!("-report-tv{input}-{}.xlsx", report.span.series.id()));
        let workbook = document::workbook(&report.document(), &t("Report", "Отчёт"), lang);
        self.services.save_or_tell(&name, workbook);
    }
}

impl App {
    /// The sources that have a heat report.
    pub fn heat_meters(&self) -> Vec<Rc<Source>> {
        self.sources().into_iter().filter(|source| heat::applies_to(source.device)).collect()
    }

    /// Saves a summary and every report as one workbook.
    pub fn export_reports(&self, summaries: &[Summary], system: UnitSystem, lang: Lang) {
        let overview = summary::overview(summaries, system);
        let workbook = document::workbook_of_many(&overview, &summary::documents(summaries), lang);
        let name = format!("tv7-reports-{}.xlsx", self.services.now().date());
        self.services.save_or_tell(&name, workbook);
    }
}
