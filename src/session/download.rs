//! A long read that outlives a noisy line and an unplugged adapter.

use super::{Change, Flush, POLL_INTERVAL, Session};
use crate::device::coverage::{Ending, record_read};
use crate::device::{Archive, Downloaded, Error, Job, PageSpec, Result};
use crate::link::modem::Modem;
use crate::model::{Period, Text, t, text};
use std::cell::Cell;
use std::rc::Rc;

/// A download is given up after this many losses of contact with no step made between them.
const MOST_SETBACKS: u32 = 4;
/// An archive is given up when it has met silence this many times in a row, and the device has answered after each.
const MOST_SILENCES: u32 = 2;

/// What to read.
#[derive(Clone, Default)]
pub struct ReadOrder {
    pub pages: Vec<&'static PageSpec>,
    pub archives: Vec<&'static Archive>,
    pub period: Period,
}

impl ReadOrder {
    pub fn everything(about: &'static crate::device::About) -> Self {
        Self {
            pages: about.pages.iter().collect(),
            archives: about.archives.iter().collect(),
            period: Period::default(),
        }
    }
}

impl Session {
    /// Makes a new job the latest, unless one is still running.
    pub(super) fn begin_job(&self) -> Option<Rc<Job>> {
        (!self.is_busy()).then(|| {
            let job = Rc::new(Job::new(self.link.clock().clone()));
            self.job.replace(Some(job.clone()));
            self.broken_order.take();
            job
        })
    }

    /// What is to be read again to go on with the latest job, if the line ended it.
    pub fn broken_order(&self) -> Option<ReadOrder> {
        self.broken_order.borrow().clone()
    }

    /// Starts a job at once, and returns the work to be awaited. Whatever way it ends, what was read is kept.
    pub fn download(self: &Rc<Self>, order: ReadOrder) -> impl Future<Output = ()> + use<> {
        let session = self.clone();
        let job = self.begin_job();
        async move {
            let Some(job) = job else { return };
            let _call = session.link.modem().map(Modem::hold);
            let result = session.fulfil(&order, &job).await;
            session.flush(Flush::Readings).await;
            if let Err(Error::Link(_)) = result {
                session.broken_order.replace(Some(order));
            }
            match result {
                // The session's trouble gives the cause, for as long as it lasts.
                Err(error @ Error::Link(_)) if session.trouble().as_ref() == Some(&error) => {
                    job.fail(t("Contact was lost.", "Связь была потеряна."))
                }
                result => job.finish(result),
            }
            session.tell(Change::Records);
        }
    }

    pub(super) async fn fulfil(&self, order: &ReadOrder, job: &Job) -> Result<()> {
        let preparing = t("Preparing", "Подготовка");
        if !self.driver().is_addressed_by_serial() {
            self.persist(job, &preparing, async || self.verify().await).await?;
        }
        self.capture.borrow_mut().memory.reopen_holes(|_| true);
        let mut planned = Vec::new();
        for &archive in order.archives.iter().filter(|archive| self.driver().offers(archive.id)) {
            let period = if archive.by_period { order.period } else { Period::default() };
            let plan = async || self.driver().plan(archive.id, period).await;
            match self.persist_at_archive(job, &preparing, plan).await {
                Ok(steps) => planned.push((archive, period, steps)),
                Err(error) if error.is_of_part() => {
                    self.account(job, archive, period, Err(error))?
                }
                Err(error) => return Err(error),
            }
        }
        if let ([], [archive]) = (&order.pages[..], &order.archives[..])
            && !self.driver().offers(archive.id)
        {
            let reason = t("This protocol does not give it.", "По этому протоколу он не читается.");
            note_shortfall(job, &archive.title, &reason);
        }
        let archive_steps: u32 = planned.iter().map(|(.., steps)| steps).sum();
        job.total.set(order.pages.len() as u32 + archive_steps);
        for page in &order.pages {
            let read = async || self.driver().read_page(page.id).await;
            let failure = match self.persist(job, &page.title, read).await {
                Ok(()) => None,
                Err(error) if error.is_of_part() => Some(error.explain()),
                Err(error) => return Err(error),
            };
            let mut shortfalls = self.holes(page);
            if shortfalls.is_empty() {
                shortfalls.extend(failure);
            }
            shortfalls.iter().for_each(|shortfall| note_shortfall(job, &page.title, shortfall));
            job.step()?;
        }
        // The short archives come first, so that a cancelled download has the most to show.
        planned.sort_by_key(|(.., steps)| *steps);
        for (archive, period, steps) in planned {
            let before = job.done.get();
            let download = async || {
                job.done.set(before);
                self.driver().download(archive.id, period, job).await
            };
            let result = self.persist_at_archive(job, &archive.title, download).await;
            self.account(job, archive, period, result)?;
            job.done.set(before + steps);
        }
        Ok(())
    }

    /// Tells the capture and the job how the read of an archive ended. A refusal or a silence of its own costs only that archive.
    fn account(
        &self,
        job: &Job,
        archive: &Archive,
        period: Period,
        result: Result<Downloaded>,
    ) -> Result<()> {
        let result = result.or_else(|error| match error {
            _ if error.is_of_part() => {
                Ok(Downloaded { shortfalls: vec![error.explain()], ..Downloaded::default() })
            }
            other => Err(other),
        });
        for shortfall in result.iter().flat_map(|downloaded| &downloaded.shortfalls) {
            note_shortfall(job, &archive.title, shortfall);
        }
        let ending = match &result {
            Ok(downloaded) => Ending::Finished(downloaded.clone()),
            Err(Error::Cancelled) => {
                Ending::Interrupted(t("The download was cancelled.", "Чтение было отменено."))
            }
            Err(_) => Ending::Interrupted(t(
                "Contact was lost during the download.",
                "Во время чтения пропала связь.",
            )),
        };
        let now = self.link.clock().civil();
        record_read(self.device, &mut self.capture.borrow_mut(), archive.id, period, ending, now);
        result.map(drop)
    }

    /// As [`Session::persist`], but a silence that only this read meets is no loss of contact.
    async fn persist_at_archive<T>(
        &self,
        job: &Job,
        stage: &Text,
        read: impl AsyncFn() -> Result<T>,
    ) -> Result<T> {
        // The step at which the latest attempts met silence, and how many did.
        let silences = Cell::new((0, 0));
        // After a silence, an attempt is made only once the device has been identified again.
        let attempt = async || {
            let (step, count) = silences.take();
            if count == MOST_SILENCES {
                return Err(Error::Unanswered(t(
                    "The device is silent when asked for this archive. It answers other requests, so the cable is not the cause.",
                    "Прибор молчит в ответ на запрос этого архива. На другие запросы он отвечает, поэтому кабель ни при чём.",
                )));
            }
            let result = read().await;
            if result.as_ref().is_err_and(Error::is_silence) {
                let reached = job.done.get();
                silences.set((reached, if reached == step { count + 1 } else { 1 }));
            }
            result
        };
        self.persist(job, stage, attempt).await
    }

    /// Repeats a read through losses of contact. An unplugged adapter is waited for until the job is cancelled.
    pub(super) async fn persist<T>(
        &self,
        job: &Job,
        stage: &Text,
        read: impl AsyncFn() -> Result<T>,
    ) -> Result<T> {
        job.stage.replace(stage.clone());
        let mut setbacks = 0;
        let mut furthest = job.done.get();
        let mut lost = false;
        loop {
            job.check()?;
            self.dial_for_job(job).await?;
            let attempt = async {
                if lost || self.has_lost_contact() {
                    self.verify().await?;
                    self.report(None);
                }
                read().await
            };
            let error = match attempt.await {
                Err(error @ (Error::Link(_) | Error::WrongDevice(_))) => error,
                Ok(read) => {
                    self.last_read.set(self.link.clock().civil());
                    return Ok(read);
                }
                other => return other,
            };
            self.report(Some(error.clone()));
            lost = true;
            if job.done.get() > furthest {
                setbacks = 0;
                furthest = job.done.get();
            }
            setbacks += u32::from(!error.is_unplugged());
            if setbacks == MOST_SETBACKS || matches!(error, Error::WrongDevice(_)) {
                return Err(error);
            }
            if matches!(error, Error::Link(crate::link::LinkError::Port(_))) {
                self.link.clock().sleep(POLL_INTERVAL).await;
            }
        }
    }
}

pub(super) fn note_shortfall(job: &Job, part: &Text, reason: &Text) {
    job.note_shortfall(text!(
        "“{}” is not read whole. {}",
        "«{}»: прочитано не всё. {}",
        part,
        reason
    ));
}
