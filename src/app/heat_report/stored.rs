//! The summary of meters that are stored but not open. They are loaded one at a time, and only their figures are kept.

use super::ReportChoices;
use crate::app::notes::GONE;
use crate::app::work::{Stop, Work};
use crate::app::{App, Change};
use crate::device::{Job, JobState};
use crate::export::document;
use crate::model::{Document, Lang, Level, Notice, Text, t, text};
use crate::reports::heat::summary::{self, Summary};
use crate::reports::heat::{self, MeterData, Request};
use crate::store::library::{self, Fleet, Notes, StoredDevice};
use std::cell::{Ref, RefCell};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::time::Duration;

/// How often the rows so far are shown.
const SHOWN_EVERY: Duration = Duration::from_secs(1);
/// Rows of all the reports in a workbook, which is made in memory: a month by days of some 600 meters.
pub(in crate::app) const MOST_WORKBOOK_ROWS: usize = 25_000;

#[derive(Default)]
pub struct SummaryState {
    /// The meters of files that were too many to open.
    dropped: RefCell<BTreeSet<String>>,
    /// By key. A row holds for as long as its grounds are the same.
    known: RefCell<HashMap<String, (Grounds, Summary)>>,
}

#[derive(PartialEq)]
struct Grounds {
    request: Request,
    listed: StoredDevice,
    shared_notes: Notes,
}

/// The rows of stored meters, as they come.
pub struct StoredSummaries {
    pub job: Rc<Job>,
    /// Each with its meter's key.
    rows: RefCell<Vec<(String, Summary)>>,
}

impl StoredSummaries {
    pub fn rows(&self) -> Ref<'_, Vec<(String, Summary)>> {
        self.rows.borrow()
    }

    pub fn is_whole(&self) -> bool {
        self.job.is_whole()
    }

    pub fn is_cut_short(&self) -> bool {
        matches!(*self.job.state.borrow(), JobState::Cancelled | JobState::Failed(_))
    }
}

impl App {
    pub(in crate::app) fn add_to_summary(&self, keys: BTreeSet<String>) {
        self.summary_state.dropped.borrow_mut().extend(keys);
        self.forget_summaries();
    }

    /// Stored meters have changed under the summary.
    pub(in crate::app) fn forget_summaries(&self) {
        self.summary_state.known.take();
        self.forget_month();
        self.services.notify(Change::SummaryMeters);
    }

    /// How many meters this tab has been given, whether they are open or went straight to the library.
    pub fn meters_at_hand(&self) -> usize {
        self.heat_meters().len() + self.summary_state.dropped.borrow().len()
    }

    /// Begins the rows of the meters that went straight to the library, or of all that it holds. Those that are open
    /// are left out. Cancelling the job ends it.
    pub fn summarise_stored(
        self: &Rc<Self>,
        choices: &ReportChoices,
        is_of_whole_library: bool,
    ) -> Result<Rc<StoredSummaries>, Text> {
        let request = choices.request(0)?;
        let work = Work::new(&self.services);
        work.begin_stage(t("Working out the summary", "Расчёт сводки"), 0);
        let summaries =
            Rc::new(StoredSummaries { job: work.job.clone(), rows: RefCell::default() });
        if !is_of_whole_library && self.summary_state.dropped.borrow().is_empty() {
            work.job.finish(Ok(()));
            return Ok(summaries);
        }
        let app = self.clone();
        let filled = summaries.clone();
        self.services.spawn(async move {
            let result = app.fill(&work, &filled, request, is_of_whole_library).await;
            work.finish(result);
            app.services.notify(Change::SummaryRows);
        });
        Ok(summaries)
    }

    async fn fill(
        &self,
        work: &Work,
        summaries: &StoredSummaries,
        request: Request,
        is_of_whole_library: bool,
    ) -> Result<(), Stop> {
        let meters = self.stored_meters(is_of_whole_library).await?;
        work.job.total.set(meters.len() as u32);
        let clock = &self.services.platform.clock;
        let mut next_shown = clock.now();
        for listed in meters {
            let key = listed.key.clone();
            let figures = self.figures_of(work, listed, request).await?;
            summaries.rows.borrow_mut().push((key, figures));
            work.step();
            if clock.now() >= next_shown {
                next_shown = clock.now() + SHOWN_EVERY;
                self.services.notify(Change::SummaryRows);
            }
        }
        Ok(())
    }

    /// As the list has them, in the order of their serial numbers.
    async fn stored_meters(&self, is_of_whole_library: bool) -> Result<Vec<StoredDevice>, Text> {
        let mut meters = self.list_library().await?.entries;
        let dropped = self.summary_state.dropped.borrow();
        meters.retain(|StoredDevice { key, card, .. }| {
            let is_wanted = dropped.contains(key) || (is_of_whole_library && !card.demo);
            is_wanted && heat::applies_to(card.device()) && self.source_of(key).is_none()
        });
        meters.sort_by_cached_key(|meter| (meter.key.len(), meter.key.clone()));
        Ok(meters)
    }

    async fn figures_of(
        &self,
        work: &Work,
        listed: StoredDevice,
        request: Request,
    ) -> Result<Summary, Stop> {
        let known = &self.summary_state.known;
        work.pause().await?;
        let shared_notes = self.shared_notes(Fleet::of(listed.card.demo));
        let grounds = Grounds { request, listed, shared_notes };
        let listed = &grounds.listed;
        if let Some((own_grounds, figures)) = known.borrow().get(&listed.key)
            && *own_grounds == grounds
        {
            return Ok(figures.clone());
        }
        let figures = match self.summary_of_stored(work, &listed.key, request).await {
            Ok(summary) => summary.figures(),
            Err(Stop::Failed(reason)) => return Ok(Summary::unread(listed.card.title(), reason)),
            Err(Stop::Cancelled) => return Err(Stop::Cancelled),
        };
        known.borrow_mut().insert(listed.key.clone(), (grounds, figures.clone()));
        Ok(figures)
    }

    async fn summary_of_stored(
        &self,
        work: &Work,
        key: &str,
        request: Request,
    ) -> Result<Summary, Stop> {
        let (meter, _) = self.load_meter(work, key).await?;
        Ok(Summary::of(&meter, request))
    }

    /// A stored meter, and its rows that cannot be read.
    pub(in crate::app) async fn load_meter(
        &self,
        work: &Work,
        key: &str,
    ) -> Result<(MeterData, Vec<Notice>), Stop> {
        let device = library::load(self.services.storage(), key).await?.ok_or(GONE)?;
        work.pause().await?;
        let shared = self.shared_notes(Fleet::of(device.card.demo));
        let meter = MeterData::of(&device.capture, device.card.demo).with_shared(&shared);
        work.pause().await?;
        Ok((meter, device.damage_notices()))
    }

    /// Saves a summary and every report as one workbook: those of the `open` meters, then those of the `stored`.
    pub async fn export_reports(
        &self,
        open: Vec<Summary>,
        stored: &StoredSummaries,
        choices: &ReportChoices,
        lang: Lang,
    ) {
        let work = self.begin_shown_work().await;
        let stored = stored.rows().clone();
        work.begin_stage(t("Making the workbook", "Создание книги"), stored.len());
        let workbook = match self.workbook(&work, open, stored, choices, lang).await {
            Ok(workbook) => Ok(workbook),
            Err(Stop::Failed(reason)) => Err(reason),
            Err(Stop::Cancelled) => return,
        };
        let name = format!("tv7-reports-{}.xlsx", self.services.now().date());
        self.services.save_or_tell(&name, workbook);
    }

    async fn workbook(
        &self,
        work: &Work,
        mut summaries: Vec<Summary>,
        stored: Vec<(String, Summary)>,
        choices: &ReportChoices,
        lang: Lang,
    ) -> Result<Vec<u8>, Stop> {
        let request = choices.request(0)?;
        let mut documents = summary::documents(&summaries);
        let mut rows_left = Some(MOST_WORKBOOK_ROWS);
        for (key, mut row) in stored {
            if row.has_figures() && rows_left.is_some() {
                let whole = self.summary_of_stored(work, &key, request).await?;
                let own = summary::documents(std::slice::from_ref(&whole));
                rows_left = rows_left.and_then(|left| left.checked_sub(count_rows(&own)));
                documents.extend(own);
                row = whole.figures();
            }
            summaries.push(row);
            work.step();
        }
        if rows_left.is_none() {
            documents.clear();
            self.tell(Level::Warning.says(text!(
                "The workbook has only the summary: the reports come to more than {MOST_WORKBOOK_ROWS} rows. For them, choose a shorter period or fewer meters.",
                "В книге только сводка: в отчётах больше {MOST_WORKBOOK_ROWS} строк. Для отчётов выберите период короче или меньше приборов."
            )));
        }
        let overview = summary::overview(&summaries, choices.system);
        Ok(document::workbook_of_many(&overview, &documents, lang)?)
    }
}

pub(in crate::app) fn count_rows(documents: &[(Text, Document)]) -> usize {
    let tables = documents.iter().flat_map(|(_, document)| document.tables());
    tables.map(|table| table.rows.len()).sum()
}
