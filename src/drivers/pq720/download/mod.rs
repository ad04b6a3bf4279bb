//! Downloads a record file. Record 0 is the newest, so a new record moves every other up by one.
//!
//! Reading upwards therefore never skips a record, and meets one twice at worst. What was added meanwhile is read at
//! the end.

mod ending;
mod events;
mod log;
mod place;
mod survey;
mod waveforms;

pub use ending::Ending;
pub use log::length as log_length;
pub use waveforms::mains;

use super::driver::Meter;
use super::files::{File, LOG};
use super::fingerprint::read_if_served;
use super::settings::{LOG_INTERVAL, LOG_ITEMS};
use super::setup;
use crate::device::setup::Setup;
use crate::device::{Downloaded, Job, OldestRecord, Record, Result};
use crate::model::{Period, time};
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::Duration;

/// What one download leaves for the next step or the next download.
#[derive(Default)]
pub struct State {
    log_plan: RefCell<log::Plan>,
    /// A survey of the log that a loss of contact has cut short, and when.
    broken_survey: RefCell<Option<(survey::Stamps, Duration)>>,
    /// Likewise, the walk through a file of events.
    broken_walk: RefCell<Option<(File, events::Walk)>>,
    /// Whether the meter has been seen to give an unused place as a blank record.
    gives_blanks: Cell<bool>,
}

/// The download of one file.
struct Download<'a> {
    meter: &'a Meter,
    file: File,
    job: &'a Job,
    setup: Option<Arc<Setup>>,
}

impl Download<'_> {
    fn keep(&self, slot: u32, bytes: &[u8]) {
        let record = Record { slot, bytes: bytes.to_vec() };
        self.meter.capture.borrow_mut().add_under(self.file.id, record, self.setup.clone());
    }

    fn as_oldest(&self, record: Record) -> Option<OldestRecord> {
        Some(OldestRecord { time: self.file.time(&record.bytes)?, record })
    }
}

pub async fn plan(meter: &Meter, file: File, period: Period) -> Result<u32> {
    meter.downloads.broken_walk.take();
    if file.number == LOG {
        read_if_served(meter, LOG_INTERVAL..LOG_ITEMS.end).await?;
        log::plan(meter, file, period).await
    } else if file.has_samples() {
        waveforms::plan(meter, file).await
    } else {
        Ok(events::counted(meter, file).await?.unwrap_or(0).into())
    }
}

pub async fn run(meter: &Meter, file: File, period: Period, job: &Job) -> Result<Downloaded> {
    let clock = meter.master.link.clock();
    // The session has just read the ratios and the wiring, as a part of the fingerprint.
    let setup = setup::of(file, &meter.capture.borrow().memory, clock.civil());
    let download = Download { meter, file, job, setup };
    let downloaded = if file.number == LOG {
        log::run(&download, period).await?
    } else if file.has_samples() {
        waveforms::run(&download).await?
    } else {
        events::run(&download).await?
    };
    let until = meter.capture.borrow().clocks.map(|[own, computer]| {
        time::shifted(clock.civil(), time::seconds(own) - time::seconds(computer))
    });
    Ok(Downloaded { until, ..downloaded })
}
