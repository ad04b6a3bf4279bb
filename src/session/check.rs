//! Reading what the check of a device needs, as one job.

use super::download::note_shortfall;
use super::{Change, Flush, ReadOrder, Session};
use crate::device::check::{Checks, Readings};
use crate::device::{Error, Job, Result};
use crate::link::LinkError;
use crate::link::modem::Modem;
use crate::model::t;
use std::rc::Rc;
use std::time::Duration;

impl Session {
    /// Starts a job at once, and returns the work to be awaited. It gives readings only if it ran to its end.
    pub fn check(
        self: &Rc<Self>,
        checks: &'static Checks,
    ) -> impl Future<Output = Option<Readings>> + use<> {
        let session = self.clone();
        let job = self.begin_job();
        async move {
            let job = job?;
            let _call = session.link.modem().map(Modem::hold);
            let result = session.read_for_check(checks, &job).await;
            session.flush(Flush::Readings).await;
            job.finish(result.as_ref().map(drop).map_err(Clone::clone));
            session.tell(Change::Records);
            result.ok()
        }
    }

    async fn read_for_check(&self, checks: &Checks, job: &Job) -> Result<Readings> {
        let about = self.device.about();
        let pages = checks.pages.iter().filter_map(|id| about.page(id));
        let archives = checks.archives.iter().filter_map(|id| about.archive(id));
        let order = ReadOrder {
            pages: pages.collect(),
            archives: archives.collect(),
            ..ReadOrder::default()
        };
        match self.fulfil(&order, job).await {
            Err(Error::Link(LinkError::Misfit(_))) => self.read_around_misfits(&order, job).await?,
            outcome => outcome?,
        }

        // The overview comes last, so that the display can still be compared with it.
        let seconds = (checks.watch_seconds)(&self.capture.borrow());
        let mut capture = self.read_overview(job).await?;
        let mut earlier = None;
        if seconds > 0 {
            let clock = self.link.clock();
            let began = clock.now();
            job.stage.replace(t("Watching the counters", "Наблюдение за счётчиками"));
            job.done.set(0);
            job.total.set(seconds);
            for _ in 0..seconds {
                clock.sleep(Duration::from_secs(1)).await;
                job.step()?;
            }
            let first = std::mem::replace(&mut capture, self.read_overview(job).await?);
            earlier = Some((first, (clock.now() - began).as_secs_f64()));
        }
        Ok(Readings { capture, earlier })
    }

    /// A reply of another shape is just what the check's file should carry, so it costs only its own page or archive.
    async fn read_around_misfits(&self, order: &ReadOrder, job: &Job) -> Result<()> {
        let pages =
            order.pages.iter().map(|&page| ReadOrder { pages: vec![page], ..ReadOrder::default() });
        let archives = order
            .archives
            .iter()
            .map(|&archive| ReadOrder { archives: vec![archive], ..ReadOrder::default() });
        for part in pages.chain(archives) {
            job.done.set(0);
            match self.fulfil(&part, job).await {
                Err(error @ Error::Link(LinkError::Misfit(_))) => {
                    note_shortfall(job, &job.stage.borrow(), &error.explain())
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    async fn read_overview(&self, job: &Job) -> Result<crate::device::Capture> {
        let pages = vec![&self.device.about().pages[0]];
        job.done.set(0);
        self.fulfil(&ReadOrder { pages, ..ReadOrder::default() }, job).await?;
        Ok(self.capture.borrow().clone())
    }
}
