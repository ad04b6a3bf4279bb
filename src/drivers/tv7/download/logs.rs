//! The archives of events, read by the indexes of their rings.

use super::{Failures, MOST_RESTARTS, counted_and_read, time_at};
use crate::device::coverage::OldestRecord;
use crate::device::error::accepted;
use crate::device::{Downloaded, Error, Job, Record, Result};
use crate::drivers::tv7::clock;
use crate::drivers::tv7::driver::Meter;
use crate::drivers::tv7::extent::{Ring, recorded_until};
use crate::drivers::tv7::frames::EXCEPTIONS;
use crate::drivers::tv7::layout::{EVENT_RINGS, EventLog, RECORD_NUMBER, Series, civil, is_blank};
use crate::model::{Civil, Text, t, text};
use std::collections::BTreeMap;
use std::ops::Range;

/// The most records that the meter's window shows.
const WINDOW: u16 = 16;

pub struct Answered {
    ring: Ring,
    /// By index, blank ones too.
    places: BTreeMap<u16, Vec<u8>>,
}

/// The entries of the archive of changes that the capture lacks.
#[derive(Clone)]
pub struct RecentChanges {
    ring: Ring,
    pub entries: Vec<Vec<u8>>,
    /// Whether they follow on from one that the capture has.
    is_joined: bool,
}

impl RecentChanges {
    /// Whether no change can have been let go that was made after `time`. `held` are the capture's entries.
    pub fn reach_back_to<'a>(&'a self, time: Civil, held: impl Iterator<Item = &'a [u8]>) -> bool {
        let recent = self.entries.iter().map(Vec::as_slice);
        let unbroken = recent.chain(held.filter(|_| self.is_joined));
        !self.ring.is_wrapped || unbroken.filter_map(civil).any(|logged| logged < time)
    }
}

async fn read_ring(meter: &Meter, log: EventLog) -> Result<Ring> {
    meter.insist(async || meter.read(&[EVENT_RINGS]).await).await?;
    Ring::read(&meter.capture.borrow().memory, log.ring()).ok_or(Error::Refused(t(
        "it gave no valid indexes for this archive",
        "индексы архива недопустимы",
    )))
}

fn batches(meter: &Meter, ring: Ring) -> Vec<Range<u16>> {
    ring.batches((meter.most() / EventLog::RECORD_REGISTERS).min(WINDOW))
}

pub async fn plan(meter: &Meter, log: EventLog) -> Result<u32> {
    let ring = read_ring(meter, log).await?;
    Ok(batches(meter, ring).len() as u32)
}

pub async fn download(meter: &Meter, log: EventLog, job: &Job) -> Result<Downloaded> {
    let clock = time_at(meter, clock::REGISTERS.start).await?;
    let newest_hour = time_at(meter, Series::Hourly.date_registers()[1]).await?;
    let planned = Ring::read(&meter.capture.borrow().memory, log.ring());
    let mut ring = match planned {
        Some(ring) => ring,
        None => read_ring(meter, log).await?,
    };
    let mut steps = batches(meter, ring).len();
    let mut failure = None;
    for restarts in 0..=MOST_RESTARTS {
        forget_overwritten(meter, log, ring);
        failure = None;
        let mut failures = Failures::default();
        for batch in batches(meter, ring) {
            failure = failure.or(read_into_capture(meter, log, batch, &mut failures).await?);
            if steps > 0 {
                job.step()?
            } else {
                job.check()?
            }
            steps = steps.saturating_sub(1);
        }
        if restarts == MOST_RESTARTS {
            break;
        }
        let earlier = std::mem::replace(&mut ring, read_ring(meter, log).await?);
        if earlier == ring {
            break;
        }
    }
    Ok(Downloaded { until: recorded_until(clock, newest_hour), ..account(meter, log, failure) })
}

fn forget_overwritten(meter: &Meter, log: EventLog, ring: Ring) {
    let mut answers = meter.answers.borrow_mut();
    let answered = answers.logs.entry(log.id()).or_insert(Answered { ring, places: [].into() });
    let earlier = std::mem::replace(&mut answered.ring, ring);
    answered.places.retain(|index, _| ring.keeps(earlier, *index));
}

/// Gives the reason, if some of the batch could not be read.
async fn read_into_capture(
    meter: &Meter,
    log: EventLog,
    batch: Range<u16>,
    failures: &mut Failures,
) -> Result<Option<Text>> {
    let is_answered = |index| meter.answers.borrow().logs[log.id()].places.contains_key(&index);
    if batch.clone().all(is_answered) {
        return Ok(None);
    }
    let keep = |index: u16, record: &[u8]| {
        if !is_blank(record) {
            meter.capture.borrow_mut().add(log.id(), index.into(), record.to_vec());
        }
        if let Some(answered) = meter.answers.borrow_mut().logs.get_mut(log.id()) {
            answered.places.insert(index, record.to_vec());
        }
    };
    read_batch(meter, log, batch, failures, keep).await
}

/// Hands over each place, oldest first. A run that is refused is split, so that a bad record costs only itself.
async fn read_batch(
    meter: &Meter,
    log: EventLog,
    batch: Range<u16>,
    failures: &mut Failures,
    mut keep: impl FnMut(u16, &[u8]),
) -> Result<Option<Text>> {
    let mut failure = None;
    let mut pending = vec![batch];
    while let Some(run) = pending.pop() {
        let length = run.end - run.start;
        let window = log.window()..log.window() + length * EventLog::RECORD_REGISTERS;
        let number = run.start.to_le_bytes();
        let fetch = async || meter.fetch(Some((RECORD_NUMBER, &number)), window.clone()).await;
        let answer = meter.insist(fetch).await;
        if matches!(answer, Ok(Err(_))) && length > 1 {
            let middle = run.start + length / 2;
            pending.extend([middle..run.end, run.start..middle]);
            continue;
        }
        match answer.and_then(|answer| accepted(&EXCEPTIONS, answer)) {
            Ok(bytes) => {
                let records = bytes.chunks(EventLog::RECORD_BYTES);
                run.zip(records).for_each(|(index, record)| keep(index, record));
                *failures = Failures::default();
            }
            Err(Error::Refused(reason)) => {
                failures.add(&reason)?;
                failure = Some(reason);
            }
            Err(error) => return Err(error),
        }
    }
    Ok(failure)
}

fn account(meter: &Meter, log: EventLog, failure: Option<Text>) -> Downloaded {
    let answers = meter.answers.borrow();
    let Answered { ring, places } = &answers.logs[log.id()];
    let given = ring.indexes().filter_map(|index| places.get(&index));
    let read = given.filter(|record| !is_blank(record)).count();
    let mut shortfalls = Vec::new();
    if read < ring.count() {
        let counts = counted_and_read(ring.count(), read);
        shortfalls.push(match failure.map(|reason| Error::Refused(reason).explain()) {
            Some(refusal) => text!("{} {}", "{} {}", counts, refusal),
            None => counts,
        });
    }
    let mut from_oldest = ring.indexes().map_while(|index| Some((index, places.get(&index)?)));
    let oldest = from_oldest.find_map(|(index, bytes)| {
        let record = Record { slot: index.into(), bytes: bytes.clone() };
        Some(OldestRecord { time: civil(bytes)?, record })
    });
    Downloaded { shortfalls, until: None, oldest }
}

/// Reads the archive of changes back to an entry that the capture has, and adds nothing to the capture, as that archive
/// was not asked for. `None` if the meter does not give it.
pub async fn recent_changes(meter: &Meter) -> Result<Option<RecentChanges>> {
    match read_recent_changes(meter).await {
        Ok(changes) => Ok(Some(changes)),
        Err(Error::Refused(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

async fn read_recent_changes(meter: &Meter) -> Result<RecentChanges> {
    let log = EventLog::CHANGES;
    let ring = read_ring(meter, log).await?;
    let known = meter.answers.borrow().changes.clone();
    if let Some(known) = known.filter(|known| known.ring == ring) {
        return Ok(known);
    }
    let mut changes = RecentChanges { ring, entries: Vec::new(), is_joined: false };
    for batch in batches(meter, ring).into_iter().rev() {
        let keep = |index: u16, record: &[u8]| match meter.capture.borrow().holds(
            log.id(),
            index.into(),
            record,
        ) {
            true => changes.is_joined = true,
            false => changes.entries.push(record.to_vec()),
        };
        if let Some(reason) = read_batch(meter, log, batch, &mut Failures::default(), keep).await? {
            return Err(Error::Refused(reason));
        }
        if changes.is_joined {
            break;
        }
    }
    meter.answers.borrow_mut().changes = Some(changes.clone());
    Ok(changes)
}
