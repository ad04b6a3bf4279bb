//! Reading a source's device on request, and what may be said of the values that are held.

use super::Source;
use crate::app::SourceChange;
use crate::device::pages::{self, ReadTimes};
use crate::device::{Archive, JobState, PageKind, PageSpec, coverage};
use crate::model::{
    Civil, Coverage, Level, Notice, Page, Period, Reading, Table, Text, Unit, text,
};
use crate::session::{Diagnosis, ReadOrder};

/// How many values stand for a device in the list of all that are connected.
const GLANCE_VALUES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageState {
    NoValues,
    Reading,
    /// Live values that are not being read now.
    ReadEarlier,
    /// There is nothing to warn of.
    Current,
}

/// A connected device in one line.
#[derive(Default)]
pub struct Glance {
    pub values: Vec<Reading>,
    /// Its trouble on the line, or the worst that its overview says.
    pub notice: Option<Notice>,
}

impl Source {
    pub fn page(&self, spec: &PageSpec) -> Page {
        pages::page(self.device, &self.capture(), spec.id)
    }

    /// What the device's own page says is at fault.
    pub fn alarms(&self, spec: &PageSpec) -> Vec<Notice> {
        let mut notices = self.device.page(spec.id, &self.capture()).notices;
        notices.retain(|notice| notice.level == Level::Fault);
        notices
    }

    /// When the oldest of a page's values was read. `None` if it has none, or the time of one is not known.
    pub fn read_at(&self, spec: &PageSpec) -> Option<Civil> {
        self.read_times(spec, &self.page(spec)).oldest()
    }

    pub(super) fn read_times(&self, spec: &PageSpec, page: &Page) -> ReadTimes {
        ReadTimes::of(self.device, &self.capture(), spec.id, page)
    }

    pub fn count_records(&self, archive: &Archive) -> usize {
        self.device.count_records(archive.id, &self.capture())
    }

    pub fn coverage(&self, archive: &Archive) -> Coverage {
        coverage::of_archive(&self.capture(), archive.id)
    }

    /// How many records an archive has, and in a word how whole it is.
    pub fn summarise(&self, archive: &Archive) -> Text {
        let count = self.count_records(archive);
        match self.coverage(archive) {
            Coverage::Whole(_) => Text::same(count.to_string()),
            Coverage::Unread => Coverage::Unread.name(),
            _ if coverage::is_of_earlier_visit(&self.capture(), archive.id) => {
                text!("{count}, read earlier", "{count}, считан ранее")
            }
            partial => text!("{count}, {}", "{count}, {}", partial.name()),
        }
    }

    pub fn table(&self, archive: &Archive, period: Period) -> Table {
        coverage::table(self.device, &self.capture(), archive, period)
    }

    pub fn page_state(&self, spec: &PageSpec, page: &Page) -> PageState {
        let is_fresh = self.is_fresh(spec);
        let is_in_order = self.trouble().is_none() && self.overdue().is_none();
        if self.is_connected() && !is_fresh && is_in_order {
            PageState::Reading
        } else if !page.has_values() {
            PageState::NoValues
        } else if !is_fresh && spec.kind == PageKind::Live {
            PageState::ReadEarlier
        } else {
            PageState::Current
        }
    }

    /// Values that are not live are left out, as they would pass for live.
    pub fn glance(&self) -> Glance {
        let about = self.device.about();
        let overview = &about.pages[0];
        let trouble =
            self.diagnosis().map(|Diagnosis { finding, .. }| finding.severity.says(finding.seen));
        if !self.is_fresh(overview) {
            return Glance { values: Vec::new(), notice: trouble.or(self.overdue()) };
        }
        let page = self.page(overview);
        let worst = page.notices.iter().rev().max_by_key(|notice| notice.level).cloned();
        // A device with no archives has only the values that the user listed, and those have no symbols.
        let is_main = |reading: &&Reading| {
            reading.cell.value.number().is_some()
                && reading.field.unit != Unit::Raw
                && (about.archives.is_empty() || !reading.field.symbol.is_empty())
        };
        let values = page.readings().filter(is_main).take(GLANCE_VALUES).cloned().collect();
        Glance { values, notice: trouble.or(worst) }
    }

    pub fn read(&self, order: ReadOrder) {
        self.read_then(order, |_| ());
    }

    /// Starts a download. When it ends, `then` is told whether it ran to its end.
    pub fn read_then(&self, order: ReadOrder, then: impl FnOnce(bool) + 'static) {
        let Some(session) = self.session() else { return };
        let download = session.download(order);
        self.notify(SourceChange::Values);
        let long_work = self.services.long_work();
        self.services.spawn(async move {
            download.await;
            drop(long_work);
            then(session.job().is_some_and(|job| *job.state.borrow() == JobState::Done));
        });
    }

    pub fn read_page(&self, page: &'static PageSpec) {
        self.read(ReadOrder { pages: vec![page], ..ReadOrder::default() });
    }

    pub fn read_archive(&self, archive: &'static Archive, period: Period) {
        self.read(ReadOrder { archives: vec![archive], period, ..ReadOrder::default() });
    }

    /// `then` is called however the download ends.
    pub fn read_everything(&self, then: impl FnOnce() + 'static) {
        self.read_then(ReadOrder::everything(self.device.about()), |_| then());
    }

    /// `then` is called only if the download ran to its end.
    pub fn read_settings(&self, then: impl FnOnce() + 'static) {
        let pages = self.device.about().pages_of(PageKind::Settings).collect();
        self.read_then(ReadOrder { pages, ..ReadOrder::default() }, |is_done| {
            if is_done {
                then();
            }
        });
    }
}
