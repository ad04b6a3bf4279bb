//! A long read that outlives a noisy line and an unplugged adapter.

use super::{Change, POLL_INTERVAL, Session};
use crate::device::{Archive, Error, Job, PageSpec, Result};
use crate::model::{Level, Period, Text, t, text};
use std::rc::Rc;

/// A download is given up after this many losses of contact with no step made between them.
const MOST_SETBACKS: u32 = 3;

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
            job
        })
    }

    /// Starts a job at once, and returns the work to be awaited. Whatever way it ends, what was read is kept.
    pub fn download(self: &Rc<Self>, order: ReadOrder) -> impl Future<Output = ()> + use<> {
        let session = self.clone();
        let job = self.begin_job();
        async move {
            let Some(job) = job else { return };
            let result = session.fulfil(&order, &job).await;
            session.flush().await;
            job.finish(result);
            session.tell(Change::Records);
        }
    }

    async fn fulfil(&self, order: &ReadOrder, job: &Job) -> Result<()> {
        let preparing = t("Preparing", "Подготовка");
        if !self.driver().is_addressed_by_serial() {
            self.persist(job, &preparing, async || self.verify().await).await?;
        }
        let mut planned = Vec::new();
        for archive in &order.archives {
            let plan = async || self.driver().plan(archive.id, order.period).await;
            let steps = self.persist(job, &preparing, plan).await;
            if let Some(steps) = passing_over(job, &archive.title, steps)? {
                planned.push((archive, steps));
            }
        }
        let archive_steps: u32 = planned.iter().map(|(_, steps)| steps).sum();
        job.total.set(order.pages.len() as u32 + archive_steps);
        for page in &order.pages {
            let read = async || self.driver().read_page(page.id).await;
            passing_over(job, &page.title, self.persist(job, &page.title, read).await)?;
            job.step()?;
        }
        // The short archives come first, so that a cancelled download has the most to show.
        planned.sort_by_key(|(_, steps)| *steps);
        for (archive, steps) in planned {
            let before = job.done.get();
            let download = async || {
                job.done.set(before);
                self.driver().download(archive.id, order.period, job).await
            };
            passing_over(job, &archive.title, self.persist(job, &archive.title, download).await)?;
            job.done.set(before + steps);
        }
        Ok(())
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

/// Turns a refusal of one part into a remark, so that the rest is still read.
fn passing_over<T>(job: &Job, part: &Text, result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(refusal @ Error::Refused(_)) => {
            job.note(Level::Warning.says(text!(
                "“{}” is not read whole. {}",
                "«{}»: прочитано не всё. {}",
                part,
                refusal.explain()
            )));
            Ok(None)
        }
        other => other.map(Some),
    }
}
