//! Polling for the logger, whatever is on screen.

use super::{LONGEST_TRUST, Session};
use crate::device::logger::{self, Accumulator, Interval, Sample};
use crate::device::{Error, PageSpec, Result};
use crate::model::{Civil, Text, text, time};
use std::collections::HashMap;

/// In seconds. The computer has slept during a longer read, so nobody knows when its values are of.
const LONGEST_READ: f64 = 60.0;

#[derive(Clone)]
pub struct LogChoice {
    pub pages: Vec<&'static PageSpec>,
    /// The length of an interval. It divides an hour.
    pub seconds: u32,
}

/// How the logging goes.
#[derive(Clone)]
pub struct Logging {
    pub choice: LogChoice,
    pub since: Civil,
    /// When a value was last taken.
    pub last_sample: Option<Civil>,
    /// The pages whose latest read gave no number.
    pub empty_pages: Vec<Text>,
}

#[derive(Default)]
pub(super) struct Logger {
    running: Option<Logging>,
    accumulator: Accumulator,
    /// By key, the page that first gave such a value.
    owners: HashMap<String, &'static str>,
    /// The length of the journal of writes at the latest sample.
    writes: usize,
}

impl Session {
    /// With `None`, logging stops. What was gathered of the present interval becomes a row.
    pub fn log(&self, choice: Option<LogChoice>) {
        let logger = &mut *self.logger.borrow_mut();
        let since = self.link.clock().civil();
        logger.accumulator.restart();
        logger.owners.clear();
        logger.running = choice.map(|choice| Logging {
            choice,
            since,
            last_sample: None,
            empty_pages: Vec::new(),
        });
        self.wake.notify_one();
    }

    pub fn logging(&self) -> Option<Logging> {
        self.logger.borrow().running.clone()
    }

    /// The intervals that have ended since this was last asked.
    pub fn take_logged(&self) -> Vec<Interval> {
        let accumulator = &mut self.logger.borrow_mut().accumulator;
        accumulator.pass_to(self.link.clock().civil());
        accumulator.take_closed()
    }

    pub(super) fn logged_pages(&self) -> Vec<&'static PageSpec> {
        self.logging().map(|logging| logging.choice.pages).unwrap_or_default()
    }

    /// A unit with a serial number has no fingerprint, so only that number shows that it is still the same.
    pub(super) fn must_verify_for_log(&self) -> bool {
        let has_serial = || self.device.identity(&self.capture.borrow().memory).serial.is_some();
        self.logger.borrow().running.is_some()
            && !self.is_busy()
            && !self.driver().is_addressed_by_serial()
            && has_serial()
    }

    /// Reads each page once. One that the device refuses costs only itself, and fails the poll if it is on screen.
    pub(super) async fn read_and_log(&self, watched: Option<&'static PageSpec>) -> Result<()> {
        let logged = self.logged_pages();
        let is_logged = |page: &&PageSpec| logged.iter().any(|own| own.id == page.id);
        let mut outcome = Ok(());
        for page in &logged {
            match self.log_page(page).await {
                Err(error @ (Error::Link(_) | Error::WrongDevice(_))) => return Err(error),
                Err(error) => {
                    self.note_sampled(page, None);
                    if watched.is_some_and(|watched| watched.id == page.id) {
                        outcome = Err(error);
                    }
                }
                Ok(()) => {}
            }
        }
        match watched.filter(|page| !is_logged(page)) {
            Some(page) => self.read_watched(page).await,
            None => outcome,
        }
    }

    async fn log_page(&self, page: &'static PageSpec) -> Result<()> {
        let clock = self.link.clock();
        let began = clock.now();
        let asked = clock.civil();
        self.link.modem().inspect(|modem| modem.note_use());
        self.read_watched(page).await?;
        let answered = clock.civil();
        // There was time to move the cable between two tries.
        if clock.now() > began + LONGEST_TRUST {
            self.verify().await?;
        }
        if (time::seconds(answered) - time::seconds(asked)).abs() <= LONGEST_READ {
            self.take_samples(page, asked, answered);
        }
        Ok(())
    }

    fn take_samples(&self, page: &'static PageSpec, asked: Civil, answered: Civil) {
        let Some(Logging { choice, .. }) = self.logging() else { return };
        let capture = self.capture.borrow();
        let mut samples = logger::samples(self.device, &capture, page.id, asked);
        let ratings = logger::ratings(self.device, &capture);
        self.note_sampled(page, Some(answered).filter(|_| !samples.is_empty()));
        let logger = &mut *self.logger.borrow_mut();
        // A write may have changed a ratio in the device.
        if std::mem::replace(&mut logger.writes, capture.journal.len()) != logger.writes {
            logger.accumulator.close();
        }
        samples.iter_mut().for_each(|sample| logger.tell_apart(sample, page));
        logger.accumulator.add(answered, choice.seconds, &ratings, &samples);
    }

    fn note_sampled(&self, page: &PageSpec, moment: Option<Civil>) {
        let Some(logging) = &mut self.logger.borrow_mut().running else { return };
        logging.last_sample = moment.or(logging.last_sample);
        logging.empty_pages.retain(|title| *title != page.title);
        logging.empty_pages.extend(moment.is_none().then(|| page.title.clone()));
    }
}

impl Logger {
    /// A key that an earlier page has too is put after its own page's id.
    fn tell_apart(&mut self, Sample { column, .. }: &mut Sample, page: &'static PageSpec) {
        if *self.owners.entry(column.key.clone()).or_insert(page.id) != page.id {
            column.key = format!("{}.{}", page.id, column.key);
            column.part = match column.part.is_empty() {
                true => page.title.clone(),
                false => text!("{}, {}", "{}, {}", page.title, column.part),
            };
        }
    }
}
