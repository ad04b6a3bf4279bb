//! The limits of power quality for a source, and reading what its week lacks.

use super::Source;
use crate::device::supply::Supply;
use crate::export::document;
use crate::model::{Civil, Document, Lang, Period, Table, Text, t, time};
use crate::reports::power::nominal::{self, Nominal};
use crate::reports::power::quality::{
    Assessment, INTERVAL, NoAssessment, Norms, Records, WEEK, days_from,
};
use crate::session::ReadOrder;
use crate::store::library::Notes;
use std::rc::Rc;

const HOUR: f64 = 3600.0;

impl Source {
    pub fn norms(&self) -> Norms {
        Norms::of(self.device, &self.capture())
    }

    fn supply(&self) -> Supply {
        self.device.supply(&self.capture()).unwrap_or_default()
    }

    /// What a week can be assessed on. The first is the default.
    pub fn week_records(&self) -> Vec<Records> {
        let own = self.supply().log.filter(|id| self.device.about().archive(id).is_some());
        let mut all: Vec<Records> = own.map(Records::Archive).into_iter().collect();
        let is_own_empty = own.is_none_or(|id| self.capture().count(id) == 0);
        all.insert(if is_own_empty && self.has_log() { 0 } else { all.len() }, Records::Logger);
        all
    }

    /// The records around the week from `start`, or around the latest one.
    pub async fn week_table(&self, records: Records, start: Option<Civil>) -> Result<Table, Text> {
        if let Records::Archive(id) = records {
            return Ok(self.device.table(id, &self.capture()));
        }
        let period = match start {
            Some(start) => days_from(time::seconds(start)),
            None => self.last_logged_hour().await?.map_or(Period::default(), week_before),
        };
        self.logged(period, INTERVAL as u32).await
    }

    /// Changes when [`Source::week_table`] may give other rows. The logger's are slow to load, so
    /// they count by tens of minutes while it runs.
    pub fn week_version(&self, records: Records) -> (usize, Notes) {
        let capture = self.capture();
        let Records::Archive(id) = records else {
            let running = self.logging().map(|_| time::seconds(self.services.now()) / INTERVAL);
            return (running.map_or(self.log_size().rows, |tens| tens as usize), Notes::new());
        };
        let scales = self.device.notes().into_iter().map(|field| field.key);
        let scales = scales.map(|key| (key.clone(), self.note(&key))).collect();
        (capture.count(id) + capture.reads.len(), scales)
    }

    async fn last_logged_hour(&self) -> Result<Option<Civil>, Text> {
        let Some(place) = self.library_place() else { return Ok(None) };
        Ok(self.log_at(&place.key).hours().await?.last().map(|hour| hour.start))
    }

    pub fn assess(
        &self,
        records: Records,
        table: &Table,
        start: Option<Civil>,
    ) -> Result<Assessment, NoAssessment> {
        Assessment::of(self.device, &self.capture(), records, table, start)
    }

    pub fn assessment_document(&self, assessment: &Assessment) -> Document {
        assessment.document(&self.name(), self.is_demo, self.services.now())
    }

    pub fn export_assessment(&self, document: &Document, lang: Lang) {
        let workbook = document::workbook(document, &t("Assessment", "Оценка"), lang);
        self.services.save_or_tell(&self.file_name("-quality.xlsx"), workbook);
    }

    /// The nominal voltage that is suggested while the user has given none.
    pub fn suggested_nominal(&self) -> Option<Nominal> {
        self.norms().nominal.filter(|nominal| nominal.is_assumed())
    }

    pub fn accept_nominal(self: &Rc<Self>, suggested: Nominal) {
        for field in nominal::fields() {
            let typed = (field.key == nominal::LINE).then(|| suggested.line.round().to_string());
            self.set_note(&field, typed.unwrap_or_default());
        }
    }

    /// Whether the device holds anything for a week of these records.
    pub fn can_read_week(&self, records: Records) -> bool {
        self.is_connected() && (records != Records::Logger || self.supply().disturbances.is_some())
    }

    /// The events come last, so that they are known for every record that was read.
    pub fn read_week(&self, records: Records, start: Option<Civil>) {
        let about = self.device.about();
        let disturbances = self.supply().disturbances;
        let log = if let Records::Archive(id) = records { Some(id) } else { None };
        let events = disturbances.iter().flat_map(|all| all.archives).copied();
        let archives = log.into_iter().chain(events).filter_map(|id| about.archive(id)).collect();
        let thresholds = disturbances.and_then(|all| about.page(all.page));
        let pages = about.pages.first().into_iter().chain(thresholds).collect();
        let lead =
            self.capture().clocks.map(|[own, ours]| time::seconds(own) - time::seconds(ours));
        let period = match start {
            Some(start) => days_from(time::seconds(start)),
            None => week_before(time::shifted(self.services.now(), lead.unwrap_or(0.0))),
        };
        self.read(ReadOrder { pages, archives, period });
    }
}

/// With an hour to spare, and all that is later.
fn week_before(end: Civil) -> Period {
    Period { from: Some(time::shifted(end, -WEEK - HOUR).date()), to: None }
}
