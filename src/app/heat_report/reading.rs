//! Reads from a connected meter what the report on screen lacks, once for each kind and period.

use super::ReportChoices;
use crate::app::{Source, SourceChange};
use crate::device::{Job, JobState, PageKind, PageSpec};
use crate::model::{Level, Notice, Period, t};
use crate::reports::heat::{self, Needs, Series};
use crate::session::{ReadOrder, Session};
use std::rc::Rc;
use std::time::Duration;

/// How often a line that is taken by another job is looked at.
const WAIT: Duration = Duration::from_millis(100);
/// After this long the meter is asked again where its archives end.
const LONGEST_TRUST: Duration = Duration::from_secs(60);
/// The page that says so.
const ARCHIVE_ENDS_PAGE: &str = "device";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportState {
    /// The meter is being read for these choices, or is about to be.
    Reading,
    /// It has been read, or there is no meter to read.
    Ready,
    /// The read was cancelled, failed or fell short. Only the user starts another.
    CutShort,
}

impl ReportState {
    pub fn notice(self) -> Option<Notice> {
        let words = t(
            "Not everything was read from the meter, so the report shows only what is held. \
             “Read the period” tries again.",
            "Из прибора считано не всё, поэтому в отчёте только то, что уже есть. Чтобы \
             повторить, нажмите «Прочитать период».",
        );
        (self == Self::CutShort).then(|| Level::Warning.says(words))
    }
}

/// The choices that bear on what is read.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Subject {
    series: Series,
    period: Period,
}

impl Subject {
    /// `None` for dates that make no period.
    fn of(choices: &ReportChoices) -> Option<Self> {
        let request = choices.request(0).ok()?;
        Some(Self { series: request.series, period: request.period })
    }
}

/// One wish for a report. Each is read for once.
struct Wish {
    subject: Subject,
    /// The user has asked for the read, so nothing is taken as read already.
    is_forced: bool,
}

/// When the meter's pages were last read for a report.
#[derive(Clone, Copy)]
struct PagesRead {
    at: Duration,
    /// How many lines the journal of writes had.
    writes: usize,
}

#[derive(Default)]
pub struct ReportReading {
    /// That of the report on screen.
    wish: Option<Rc<Wish>>,
    /// How the read for it ended.
    outcome: Option<ReportState>,
    is_under_way: bool,
    /// The latest download of records, with what it is for.
    download: Option<(Subject, Rc<Job>)>,
    pages_read: Option<PagesRead>,
}

impl ReportReading {
    fn subject(&self) -> Option<Subject> {
        self.wish.as_ref().map(|wish| wish.subject)
    }
}

impl Source {
    pub fn report_state(&self, choices: &ReportChoices) -> ReportState {
        let subject = Subject::of(choices);
        if !self.is_connected() || subject.is_none() {
            return ReportState::Ready;
        }
        let reading = self.report_reading.borrow();
        reading.outcome.filter(|_| reading.subject() == subject).unwrap_or(ReportState::Reading)
    }

    /// The report on screen has these choices. It may be said any number of times.
    pub fn want_report(self: &Rc<Self>, choices: &ReportChoices) {
        let subject = Subject::of(choices);
        if subject != self.report_reading.borrow().subject() {
            self.wish_for(subject.map(|subject| Wish { subject, is_forced: false }));
        }
    }

    pub fn read_report_again(self: &Rc<Self>, choices: &ReportChoices) {
        self.wish_for(Subject::of(choices).map(|subject| Wish { subject, is_forced: true }));
    }

    /// No report is on screen. A download that has begun runs on, and no other begins.
    pub fn leave_report(self: &Rc<Self>) {
        self.wish_for(None);
    }

    fn wish_for(self: &Rc<Self>, wish: Option<Wish>) {
        let mut reading = self.report_reading.borrow_mut();
        if let (Some(wish), Some((subject, job))) = (&wish, &reading.download)
            && wish.subject != *subject
            && job.is_running()
        {
            job.cancel();
        }
        reading.wish = wish.map(Rc::new);
        reading.outcome = None;
        let begins = reading.wish.is_some() && !reading.is_under_way && self.is_connected();
        reading.is_under_way |= begins;
        drop(reading);
        if begins {
            self.services.spawn(self.clone().serve_wishes());
        }
        self.notify(SourceChange::Values);
    }

    /// Ends when a wish has stayed the same throughout its read, or there is none.
    async fn serve_wishes(self: Rc<Self>) {
        let present_wish = || self.report_reading.borrow().wish.clone();
        while let Some(wish) = present_wish() {
            if let Some(outcome) = self.serve(&wish).await {
                self.report_reading.borrow_mut().outcome = Some(outcome);
                break;
            }
            if !self.is_connected() {
                break;
            }
        }
        self.report_reading.borrow_mut().is_under_way = false;
        self.notify(SourceChange::Values);
    }

    /// The pages come first, as they say what there is to read. `None` if the wish or the
    /// connection has gone meanwhile.
    async fn serve(&self, wish: &Rc<Wish>) -> Option<ReportState> {
        let session = self.free_session(wish).await?;
        let pages = self.pages_for_report(wish);
        if !pages.is_empty() {
            let job =
                self.run_download(&session, ReadOrder { pages, ..ReadOrder::default() }, None);
            if *job.await?.state.borrow() != JobState::Done {
                // Any other wish would need the same pages.
                return Some(ReportState::CutShort);
            }
            let read = PagesRead { at: self.uptime(), writes: self.capture().journal.len() };
            self.report_reading.borrow_mut().pages_read = Some(read);
        }

        let session = self.free_session(wish).await?;
        let order = self.archives_for_report(wish);
        let is_whole = order.archives.is_empty()
            || self.run_download(&session, order, Some(wish.subject)).await?.is_whole();
        let outcome = if is_whole { ReportState::Ready } else { ReportState::CutShort };
        self.is_wished(wish).then_some(outcome)
    }

    fn is_wished(&self, wish: &Rc<Wish>) -> bool {
        self.report_reading.borrow().wish.as_ref().is_some_and(|present| Rc::ptr_eq(present, wish))
    }

    /// Waits for whatever job or write is running.
    async fn free_session(&self, wish: &Rc<Wish>) -> Option<Rc<Session>> {
        while self.is_busy() && self.is_wished(wish) {
            self.services.platform.clock.sleep(WAIT).await;
        }
        self.session().filter(|_| self.is_wished(wish))
    }

    /// A download that is for a `subject` is cancelled when another is wanted.
    async fn run_download(
        &self,
        session: &Rc<Session>,
        order: ReadOrder,
        subject: Option<Subject>,
    ) -> Option<Rc<Job>> {
        let _long_work = self.services.long_work();
        let download = session.download(order);
        let job = session.job()?;
        self.report_reading.borrow_mut().download = subject.map(|subject| (subject, job.clone()));
        self.notify(SourceChange::Values);
        download.await;
        Some(job)
    }

    fn pages_for_report(&self, wish: &Wish) -> Vec<&'static PageSpec> {
        let about = self.device.about();
        let is_unwritten = |read: &PagesRead| read.writes == self.capture().journal.len();
        let read = self.report_reading.borrow().pages_read;
        match read.filter(|read| is_unwritten(read) && !wish.is_forced) {
            Some(read) if self.uptime() < read.at + LONGEST_TRUST => Vec::new(),
            Some(_) => about.page(ARCHIVE_ENDS_PAGE).into_iter().collect(),
            None => self.all_report_pages(),
        }
    }

    /// The meter's settings and state.
    pub(in crate::app) fn all_report_pages(&self) -> Vec<&'static PageSpec> {
        self.device.about().pages.iter().filter(|page| page.kind != PageKind::Actions).collect()
    }

    fn archives_for_report(&self, wish: &Wish) -> ReadOrder {
        let Subject { series, period } = wish.subject;
        let meter = self.meter_data();
        self.order_for(match wish.is_forced {
            true => heat::needs(&meter, series, period),
            false => heat::lacking(&meter, series, period),
        })
    }

    pub(in crate::app) fn order_for(&self, Needs { archives, period }: Needs) -> ReadOrder {
        let archives = archives.iter().filter_map(|id| self.device.about().archive(id)).collect();
        ReadOrder { pages: Vec::new(), archives, period }
    }

    fn uptime(&self) -> Duration {
        self.services.platform.clock.now()
    }
}
