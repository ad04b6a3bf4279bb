//! Downloads the archives, and checks each against what the meter says that it holds: regular ones by date, those of
//! events by index.

mod logs;
mod records;
mod regular;
mod search;

use super::driver::Meter;
use super::layout::{EventLog, Series, civil};
use crate::device::{Downloaded, Error, Job, Result};
use crate::model::{Civil, Period, Text, t, text};
use std::collections::HashMap;

/// What the meter has answered since each archive was planned, which a resumed download does not ask again.
#[derive(Default)]
pub struct Answers {
    series: HashMap<&'static str, records::Answered>,
    logs: HashMap<&'static str, logs::Answered>,
    /// Kept through the connection, as every regular archive needs it.
    changes: Option<logs::RecentChanges>,
}

pub async fn plan(meter: &Meter, archive: &str, period: Period) -> Result<u32> {
    meter.answers.borrow_mut().series.remove(archive);
    meter.answers.borrow_mut().logs.remove(archive);
    match (Series::named(archive), EventLog::named(archive)) {
        (Some(series), _) => regular::plan(meter, series, period).await,
        (_, Some(log)) => logs::plan(meter, log).await,
        _ => Ok(0),
    }
}

pub async fn run(meter: &Meter, archive: &str, period: Period, job: &Job) -> Result<Downloaded> {
    match (Series::named(archive), EventLog::named(archive)) {
        (Some(series), _) => regular::download(meter, series, period, job).await,
        (_, Some(log)) => logs::download(meter, log, job).await,
        _ => Err(Error::Refused(t("it has no such archive", "такого архива нет"))),
    }
}

/// A download starts over at most this many times because the meter has added a record meanwhile.
const MOST_RESTARTS: usize = 2;

/// Tells when an archive is to be given up, as one request after another fails.
#[derive(Default)]
struct Failures(u32);

impl Failures {
    const MOST: u32 = 48;
    /// A silence takes as long as many refusals.
    const OF_SILENCE: u32 = 16;

    fn add(&mut self, reason: &Text) -> Result<()> {
        self.0 += if *reason == super::driver::SILENCE { Self::OF_SILENCE } else { 1 };
        if self.0 > Self::MOST { Err(Error::Refused(reason.clone())) } else { Ok(()) }
    }
}

/// The time in three registers, if the meter gives it. It stays out of the capture, whose values are of one moment.
async fn time_at(meter: &Meter, register: u16) -> Result<Option<Civil>> {
    match meter.insist(async || meter.fetch(None, register..register + 3).await).await {
        Ok(answer) => Ok(answer.ok().and_then(|bytes| civil(&bytes))),
        Err(Error::Refused(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

fn counted_and_read(counted: usize, read: usize) -> Text {
    text!(
        "The meter counts {counted} records, and {read} were read.",
        "Записей по счётчику прибора: {counted}, прочитано: {read}."
    )
}
