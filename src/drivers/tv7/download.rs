//! Downloads the archives: regular ones by date, those of events by index.

use super::driver::Meter;
use super::frames::{self, EXCEPTIONS};
use super::layout::*;
use super::stamps::{self, Key, Wanted};
use crate::device::registers::byte_of;
use crate::device::{Error, Job, Result};
use crate::model::{Level, Period, Precision, t, text, time};
use std::collections::BTreeSet;
use std::ops::Range;

/// After this many unusable records in a row, the archive is given up.
const MOST_FAILURES: u32 = 48;

pub async fn plan(meter: &Meter, archive: &str, period: Period) -> Result<u32> {
    if let Some(series) = Series::named(archive) {
        meter.read(&[DATES]).await?;
        if series != Series::Hourly {
            meter.read_if_served(PROTECTED.start..PROTECTED.start + 1).await?;
        }
        return Ok(wanted(meter, series, period)?.len() as u32);
    }
    meter.read(&[EVENT_RINGS]).await?;
    Ok(EventLog::named(archive).map_or(Ok(Vec::new()), |log| batches(meter, log))?.len() as u32)
}

pub async fn run(meter: &Meter, archive: &str, period: Period, job: &Job) -> Result<()> {
    match (Series::named(archive), EventLog::named(archive)) {
        (Some(series), _) => regular(meter, series, period, job).await,
        (_, Some(log)) => events(meter, log, job).await,
        _ => Ok(()),
    }
}

fn wanted(meter: &Meter, series: Series, period: Period) -> Result<Vec<Wanted>> {
    stamps::wanted(series, &meter.capture.borrow().memory, period).ok_or(Error::Refused(t(
        "it gave no valid dates for this archive",
        "даты начала и конца архива недопустимы",
    )))
}

/// Records are filed under the moment of the meter's last archive reset, so that after a reset none counts as held.
pub fn epoch(memory: &crate::device::Memory) -> u32 {
    memory
        .get(byte_of(RESET_TIMES[0]), 6)
        .and_then(|bytes| civil(&bytes))
        .map_or(0, |reset| time::seconds(reset) as u32)
}

async fn regular(meter: &Meter, series: Series, period: Period, job: &Job) -> Result<()> {
    let id = series.id();
    let epoch = epoch(&meter.capture.borrow().memory);
    let relived = super::events::relived(&meter.capture.borrow());
    let held: BTreeSet<i64> =
        (meter.capture.borrow().records(id).filter(|record| record.slot == epoch))
            .filter_map(|record| stamps::stamp(&record.bytes))
            .filter(|at| !relived.iter().any(|span| span.contains(at)))
            .map(|at| stamps::ordinal(series, at))
            .collect();
    let mut failures = Vec::new();
    let mut in_a_row = 0;
    for Wanted { at, keys } in wanted(meter, series, period)? {
        let ordinal = stamps::ordinal(series, at);
        if !held.contains(&ordinal) && !meter.answered.borrow().contains(&(id, ordinal)) {
            match record(meter, series, &keys).await {
                Ok(Some(bytes)) => {
                    meter.capture.borrow_mut().add(id, epoch, bytes);
                    in_a_row = 0;
                }
                Ok(None) => {
                    meter.capture.borrow_mut().absent.entry(id.to_owned()).or_default().insert(at);
                    meter.answered.borrow_mut().insert((id, ordinal));
                }
                Err(Error::Refused(reason)) if in_a_row < MOST_FAILURES => {
                    failures.push((at, reason));
                    in_a_row += 1;
                }
                Err(error) => return Err(error),
            }
        }
        job.step()?;
    }
    if let Some((at, reason)) = failures.first() {
        let count = failures.len();
        job.note(Level::Warning.says(text!(
            "{}: records that could not be read: {count}. The latest is {}: {}.",
            "{}: не прочитано записей: {count}. Последняя из них — {}: {}.",
            series.title(),
            time::show(*at, Precision::Minute),
            reason
        )));
    }
    Ok(())
}

/// One interval's record, or `None` if the meter says that it has none.
async fn record(meter: &Meter, series: Series, keys: &[Key]) -> Result<Option<Vec<u8>>> {
    let mut outcome = None;
    for key in keys {
        let mut answer = select(meter, series, key).await?;
        let is_asked = |bytes: &[u8]| {
            keys.iter().any(|key| stamps::stamp(key) == stamps::stamp_in(series, bytes))
        };
        if answer.as_ref().is_ok_and(|bytes| !is_asked(bytes)) {
            answer = select(meter, series, key).await?;
        }
        let failure = match answer {
            Ok(bytes) if is_asked(&bytes) => return Ok(Some(bytes)),
            Ok(_) => Err(Error::Refused(t(
                "it sent a record with another stamp",
                "пришла запись с другой меткой времени",
            ))),
            Err(frames::OUTSIDE_ARCHIVE | frames::NO_RECORD) => Ok(None),
            Err(refusal) => Err(Error::refused(&EXCEPTIONS, refusal)),
        };
        outcome = outcome.or(Some(failure));
    }
    outcome.unwrap_or(Ok(None))
}

async fn select(meter: &Meter, series: Series, key: &Key) -> Result<crate::link::modbus::Answer> {
    let selector = [&key[..], &[0, 0, series as u8, 0]].concat();
    let selector = Some((SELECTOR.start, &selector[..]));
    let registers = series.registers();
    // Hourly records go without the checksum: they are the bulk of a download, and their days carry it.
    if series != Series::Hourly && meter.has_tail.get() {
        match meter.fetch(selector, registers.start..registers.end + RECORD_TAIL).await? {
            Err(refusal) if EXCEPTIONS.may_be_of_range(refusal) => {}
            answer => return Ok(answer),
        }
    }
    let answer = meter.fetch(selector, registers).await?;
    if series != Series::Hourly && answer.is_ok() {
        meter.has_tail.set(false);
    }
    Ok(answer)
}

/// The runs of indexes to read, oldest first. None crosses the end of the ring.
fn batches(meter: &Meter, log: EventLog) -> Result<Vec<Range<u16>>> {
    let ring = [0, 1, 3].map(|offset| word(&meter.capture.borrow().memory, log.ring() + offset));
    let (capacity, next, wrapped) = match ring {
        [Some(capacity), Some(next), Some(wrapped)] if next <= capacity => {
            (capacity, next, wrapped & 1 == 1)
        }
        _ => {
            return Err(Error::Refused(t(
                "it gave no valid indexes for this archive",
                "индексы архива недопустимы",
            )));
        }
    };
    let most = (meter.most() / EventLog::RECORD_REGISTERS).min(16);
    let runs = [if wrapped { next..capacity } else { 0..0 }, 0..next];
    let split = |run: Range<u16>| {
        run.clone()
            .step_by(most.into())
            .map(move |first| first..run.end.min(first.saturating_add(most)))
    };
    Ok(runs.into_iter().flat_map(split).collect())
}

async fn events(meter: &Meter, log: EventLog, job: &Job) -> Result<()> {
    for batch in batches(meter, log)? {
        let mut pending = vec![batch];
        while let Some(run) = pending.pop() {
            if run.clone().all(|index| meter.answered.borrow().contains(&(log.id(), index.into())))
            {
                continue;
            }
            let window =
                log.window()..log.window() + (run.end - run.start) * EventLog::RECORD_REGISTERS;
            match meter.fetch(Some((RECORD_NUMBER, &run.start.to_le_bytes())), window).await? {
                Ok(bytes) => {
                    for (index, record) in
                        run.zip(bytes.chunks(2 * usize::from(EventLog::RECORD_REGISTERS)))
                    {
                        add_event(meter, log, index, record, job);
                        meter.answered.borrow_mut().insert((log.id(), index.into()));
                    }
                }
                Err(refusal) if EXCEPTIONS.may_be_of_range(refusal) && run.len() > 1 => {
                    let middle = run.start + (run.end - run.start) / 2;
                    pending.extend([middle..run.end, run.start..middle]);
                }
                Err(refusal) => return Err(Error::refused(&EXCEPTIONS, refusal)),
            }
        }
        job.step()?;
    }
    Ok(())
}

fn add_event(meter: &Meter, log: EventLog, index: u16, record: &[u8], job: &Job) {
    if civil(record).is_some() {
        meter.capture.borrow_mut().add(log.id(), index.into(), record.to_vec());
    } else if !is_blank(record) {
        job.note(Level::Warning.says(t(
            "Some event records have no valid date and are left out.",
            "У некоторых записей событий недопустимая дата; они пропущены.",
        )));
    }
}
