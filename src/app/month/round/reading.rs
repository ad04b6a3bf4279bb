//! Reads from a connected meter what its period needs, the weightiest first.

use super::GLANCE;
use super::failure::Failure;
use crate::app::Source;
use crate::device::{Job, JobState};
use crate::model::{Text, t, text};
use crate::reports::heat::handed_in::Days;
use crate::reports::heat::month::{MonthPeriod, Purpose};
use crate::session::ReadOrder;
use std::time::Duration;

/// A download would wait for an unplugged adapter for ever, but nobody may be there to put it back.
const LONGEST_UNPLUGGED: Duration = Duration::from_secs(30);

const ENDED_BY_USER: Text = t(
    "Its download was cancelled, or it was disconnected.",
    "Чтение этого прибора отменили, либо его отключили.",
);

pub(super) struct PeriodReading<'a> {
    pub source: &'a Source,
    pub round_job: &'a Job,
    /// The meter's, for the progress.
    pub name: String,
}

impl PeriodReading<'_> {
    /// `remarks` get what the meter would not give.
    pub async fn run(
        &self,
        period: MonthPeriod,
        with_hours: bool,
        remarks: &mut Vec<Text>,
    ) -> Result<(), Failure> {
        let pages = self.source.all_report_pages();
        self.download(ReadOrder { pages, ..ReadOrder::default() }, remarks).await?;
        let days_now = || period.days_of(&self.source.meter_data()).map_err(Failure::Meter);
        let by_settings = days_now()?;
        self.read_for(Purpose::Report, by_settings, remarks).await?;
        // The records may show that the days were closed at another hour than is set now.
        let days = days_now()?;
        if days != by_settings {
            self.read_for(Purpose::Report, days, remarks).await?;
        }
        self.read_for(Purpose::Comparison, days, remarks).await?;
        if with_hours {
            self.read_for(Purpose::Hours, days, remarks).await?;
        }
        Ok(())
    }

    async fn read_for(
        &self,
        purpose: Purpose,
        days: Days,
        remarks: &mut Vec<Text>,
    ) -> Result<(), Failure> {
        let order = self.source.order_for(purpose.lacking(&self.source.meter_data(), days));
        if order.archives.is_empty() { Ok(()) } else { self.download(order, remarks).await }
    }

    async fn download(&self, order: ReadOrder, remarks: &mut Vec<Text>) -> Result<(), Failure> {
        self.follow_while(|| self.source.is_busy()).await?;
        self.source.read(order);
        let job = self.source.job().ok_or(Failure::Meter(ENDED_BY_USER))?;
        if let Err(failure) = self.follow_while(|| job.is_running()).await {
            job.cancel();
            while job.is_running() {
                self.source.services.platform.clock.sleep(GLANCE).await;
            }
            return Err(failure);
        }
        for notice in job.notices() {
            if !job.is_whole() && !remarks.contains(&notice.text) {
                remarks.push(notice.text);
            }
        }
        let state = job.state.borrow().clone();
        match state {
            JobState::Running | JobState::Done => Ok(()),
            JobState::Cancelled => Err(Failure::Meter(ENDED_BY_USER)),
            JobState::Failed(reason) => {
                let cause = self.source.trouble().map(|trouble| trouble.explain());
                let cause = cause.filter(|cause| *cause != reason);
                Err(Failure::Meter(Text::join(cause.iter().chain([&reason]), " ")))
            }
        }
    }

    /// Shows the source's progress as the round's.
    async fn follow_while(&self, goes_on: impl Fn() -> bool) -> Result<(), Failure> {
        let clock = &self.source.services.platform.clock;
        let mut last_plugged = clock.now();
        loop {
            self.round_job.check()?;
            if !goes_on() {
                return Ok(());
            }
            if !self.source.trouble().is_some_and(|trouble| trouble.is_unplugged()) {
                last_plugged = clock.now();
            } else if clock.now() > last_plugged + LONGEST_UNPLUGGED {
                return Err(Failure::unplugged());
            }
            if let Some(job) = self.source.job() {
                self.round_job.stage.replace(self.stage_of(&job));
            }
            clock.sleep(GLANCE).await;
        }
    }

    fn stage_of(&self, job: &Job) -> Text {
        let name = &self.name;
        let steps = match job.total.get() {
            0 => String::new(),
            total => format!(", {} / {total}", job.done.get()),
        };
        text!("{name}: {}{steps}", "{name}: {}{steps}", job.stage.borrow())
    }
}
