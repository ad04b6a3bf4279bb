//! Downloads the data log. The meter has no counter of it, so it is checked against the places that a survey found.

use super::Download;
use super::place::{self, NoRecord, Patience};
use super::survey::{Extent, JITTER, Stamps, Survey};
use crate::device::bisect::run_of_held;
use crate::device::{Downloaded, Error, Record, Result};
use crate::drivers::pq720::driver::Meter;
use crate::drivers::pq720::files::File;
use crate::model::{Period, Text, t, text, time};
use crate::protocol::modbus::Exception;
use std::collections::HashMap;
use std::ops::Range;
use std::time::Duration;

/// A day's records at the shortest interval. If the log seems to have moved further, it is not the same log.
const MOST_ADDED: u16 = 1440;
/// After this many equal records in a row, the meter may be repeating its oldest past the end.
const MOST_REPEATS: u32 = 4;
/// How long the stamps of a survey that was cut short are of use.
const STAMPS_LAST: Duration = Duration::from_secs(30);

#[derive(Clone, Default)]
pub struct Plan {
    /// The newest record that has been seen. Its place later tells how far the log has moved.
    anchor: Option<Vec<u8>>,
    /// How many records the meter had added by then, at most.
    shift: u16,
    is_begun: bool,
    length: u16,
    doubt: Option<NoRecord>,
    places: Vec<Range<u16>>,
}

/// How many records the log holds.
pub async fn length(meter: &Meter) -> Result<u16> {
    let file = File::named("log");
    let stamps = Stamps::begin(meter, file).await?;
    if stamps.newest == Err(NoRecord::Refused(Exception::ILLEGAL_FUNCTION)) {
        return Err(Error::refused(meter.master.exceptions, Exception::ILLEGAL_FUNCTION));
    }
    Ok(Survey::new(meter, file, &stamps).extent().await?.length)
}

pub async fn plan(meter: &Meter, file: File, period: Period) -> Result<u32> {
    let clock = meter.master.link.clock();
    let stamps = match meter.downloads.broken_survey.take() {
        Some((stamps, broken_at)) if clock.now() < broken_at + STAMPS_LAST => stamps,
        _ => Stamps::begin(meter, file).await?,
    };
    match survey(meter, file, period, &stamps).await {
        Ok(plan) => {
            let steps = plan.places.iter().map(|places| places.len() as u32).sum();
            meter.downloads.log_plan.replace(plan);
            Ok(steps)
        }
        Err(error @ Error::Link(_)) => {
            meter.downloads.broken_survey.replace(Some((stamps, clock.now())));
            Err(error)
        }
        Err(error) => Err(error),
    }
}

async fn survey(meter: &Meter, file: File, period: Period, stamps: &Stamps) -> Result<Plan> {
    let survey = Survey::new(meter, file, stamps);
    let Extent { length, doubt } = survey.extent().await?;
    let places = survey.places_of(period, length).await?;
    Ok(Plan { anchor: stamps.newest.clone().ok(), length, doubt, places, ..Plan::default() })
}

pub async fn run(download: &Download<'_>, period: Period) -> Result<Downloaded> {
    let plan = download.meter.downloads.log_plan.borrow().clone();
    download.meter.downloads.log_plan.borrow_mut().is_begun = true;
    let mut walk = Walk::new(download, period, &plan);
    if plan.is_begun {
        walk.catch_up().await?;
    }
    let mut has_reached_oldest = false;
    for places in &plan.places {
        has_reached_oldest = walk.read_stretch(places).await? && places.end == plan.length;
    }
    if plan.places.is_empty() {
        walk.catch_up().await?;
    }
    let mut shortfalls = walk.shortfalls();
    shortfalls.extend(plan.doubt.map(|miss| miss.doubt(download.meter, plan.length.into())));
    // A log that is not full has let nothing go since a record that was read before.
    let is_joined = walk.has_met_held && plan.length < download.file.capacity;
    let oldest = walk
        .last
        .take()
        .filter(|_| has_reached_oldest && shortfalls.is_empty())
        .filter(|bytes| !is_joined || walk.held.places.contains_key(bytes))
        .and_then(|bytes| download.as_oldest(Record { slot: 0, bytes }));
    Ok(Downloaded { shortfalls, oldest, until: None })
}

/// The dated records that the capture held when the download began, newest first.
struct RecordsAlreadyRead {
    records: Vec<Vec<u8>>,
    seconds: Vec<f64>,
    places: HashMap<Vec<u8>, usize>,
}

impl RecordsAlreadyRead {
    fn new(download: &Download<'_>) -> Self {
        let capture = download.meter.capture.borrow();
        let dated = |record: &Record| {
            Some((time::seconds(download.file.time(&record.bytes)?), record.bytes.clone()))
        };
        let mut all: Vec<_> = capture.records(download.file.id).filter_map(dated).collect();
        all.sort_by(|(one, _), (other, _)| other.total_cmp(one));
        let (seconds, records): (Vec<f64>, Vec<Vec<u8>>) = all.into_iter().unzip();
        let places = records.iter().cloned().zip(0..).collect();
        Self { records, seconds, places }
    }

    /// Those that follow a record at even steps of time. Where the steps are uneven, records are missing or the clock
    /// has been over the same hours twice, and the order of time is not the log's.
    fn following(&self, bytes: &[u8]) -> Option<&[Vec<u8>]> {
        let place = *self.places.get(bytes)?;
        let mut steps = self.seconds[place..].windows(2).map(|pair| pair[0] - pair[1]).peekable();
        let first = steps.peek().copied().unwrap_or(0.0);
        let count =
            steps.take_while(|step| *step > JITTER && (step - first).abs() <= JITTER).count();
        Some(&self.records[place + 1..][..count])
    }
}

struct Walk<'a> {
    download: &'a Download<'a>,
    period: Period,
    plan: &'a Plan,
    held: RecordsAlreadyRead,
    /// How many records the meter has added since the plan.
    shift: u16,
    /// The latest record that was read or passed over.
    last: Option<Vec<u8>>,
    has_met_held: bool,
    /// How many planned places gave no record, and why the latest did not.
    missed: Option<(u32, NoRecord)>,
    has_lost_anchor: bool,
}

impl<'a> Walk<'a> {
    fn new(download: &'a Download<'a>, period: Period, plan: &'a Plan) -> Self {
        Self {
            download,
            period,
            plan,
            held: RecordsAlreadyRead::new(download),
            shift: plan.shift,
            last: None,
            has_met_held: false,
            missed: None,
            has_lost_anchor: false,
        }
    }

    async fn read(&self, index: u16) -> Result<place::Place> {
        place::read(self.download.meter, self.download.file, index).await
    }

    /// Follows the planned places as the log moves. Tells whether it came to their end.
    async fn read_stretch(&mut self, planned: &Range<u16>) -> Result<bool> {
        let mut start = planned.start;
        loop {
            let shift = self.shift;
            let end = (planned.end + shift).min(self.download.file.capacity);
            let has_ended = self.read_places(start..end).await?;
            self.catch_up().await?;
            if !has_ended || self.shift == shift {
                return Ok(has_ended);
            }
            start = end;
        }
    }

    async fn read_places(&mut self, places: Range<u16>) -> Result<bool> {
        let mut patience = Patience::default();
        let mut repeats = 0;
        let mut index = places.start;
        while index < places.end {
            let mut place = self.read(index).await?;
            if place.is_ok() && place.as_ref().ok() == self.last.as_ref() {
                // Either the file has moved, or that was a late copy of the last reply, which names no record.
                place = self.read(index).await?;
            }
            let mut steps = 1;
            match place {
                Ok(bytes) if Some(&bytes) == self.last.as_ref() => {
                    repeats += 1;
                    if repeats == MOST_REPEATS && self.read(places.end - 1).await? == Ok(bytes) {
                        break;
                    }
                }
                Ok(bytes) => {
                    steps += self.take(bytes, index + 1..places.end).await?;
                    repeats = 0;
                    patience = Patience::default();
                }
                // A record that was added during the survey is in both the length and the shift.
                Err(miss) if index >= self.plan.length && miss.may_be_end(self.download.meter) => {
                    break;
                }
                Err(miss) if patience.outlasts(miss) => self.miss(1, miss),
                Err(miss) => {
                    self.miss(places.end - index, miss);
                    return Ok(false);
                }
            }
            (0..steps).try_for_each(|_| self.download.job.step())?;
            index += steps;
        }
        Ok(true)
    }

    /// Keeps a record, and returns how many of the places after it are held already and need no reading.
    async fn take(&mut self, bytes: Vec<u8>, after: Range<u16>) -> Result<u16> {
        let Some(following) = self.held.following(&bytes) else {
            self.download.keep(0, &bytes);
            self.last = Some(bytes);
            return Ok(0);
        };
        let further = async |steps| Ok(self.read(after.start + steps).await?.ok());
        let passed = run_of_held(following, after.len() as u16, further).await?;
        let last = following[..passed.into()].last().cloned().unwrap_or(bytes);
        self.last = Some(last);
        self.has_met_held = true;
        Ok(passed)
    }

    fn miss(&mut self, count: u16, why: NoRecord) {
        let before = self.missed.map_or(0, |(count, _)| count);
        self.missed = Some((before + u32::from(count), why));
    }

    /// Reads what was added since the plan, and so learns how far the log has moved.
    async fn catch_up(&mut self) -> Result<()> {
        let plan = &self.download.meter.downloads.log_plan;
        let anchor = plan.borrow().anchor.clone().filter(|_| !self.has_lost_anchor);
        let Some(anchor) = anchor else { return Ok(()) };
        let mut newest = None;
        for index in 0..MOST_ADDED {
            self.download.job.check()?;
            let Ok(bytes) = self.read(index).await? else { break };
            newest.get_or_insert_with(|| bytes.clone());
            if bytes == anchor {
                self.shift = (self.shift + index).min(self.download.file.capacity);
                let mut plan = plan.borrow_mut();
                plan.anchor = newest;
                plan.shift = self.shift;
                return Ok(());
            }
            if self.download.file.time(&bytes).is_none_or(|at| self.period.contains(at)) {
                self.download.keep(0, &bytes);
            }
        }
        self.has_lost_anchor = true;
        Ok(())
    }

    fn shortfalls(&self) -> Vec<Text> {
        let missed = self.missed.map(|(count, why)| {
            text!(
                "Records that may be missing: {count}. In their places {}.",
                "Записей, которых может не хватать: {count}. На их местах {}.",
                why.describe(self.download.meter)
            )
        });
        let changed = self.has_lost_anchor.then_some(t(
            "The record that was the newest is no longer found: the log may have been erased while it was read.",
            "Запись, которая была последней, больше не находится: возможно, архив стёрли во время чтения.",
        ));
        missed.into_iter().chain(changed).collect()
    }
}
