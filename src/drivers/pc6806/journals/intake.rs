//! Takes the records of one download into the capture, over either protocol.

use super::Layout;
use super::stored::stored;
use crate::device::coverage::count_at_last_whole_read;
use crate::device::setup::Setup;
use crate::device::{OldestRecord, Record, SharedCapture};
use crate::drivers::pc6806::ratio_history::present_setup;
use crate::model::{Civil, Text, text};
use std::collections::HashMap;
use std::sync::Arc;

pub struct Intake {
    pub layout: Layout,
    capture: SharedCapture,
    setup: Arc<Setup>,
}

pub fn fewer_than_counted(counted: usize, read: usize) -> Text {
    text!(
        "The device counts {counted}, and {read} were read.",
        "По данным прибора записей {counted}, считано {read}."
    )
}

impl Intake {
    pub fn new(layout: Layout, capture: &SharedCapture, now: Civil) -> Self {
        let setup = Arc::new(present_setup(&capture.borrow(), now));
        Self { layout, capture: capture.clone(), setup }
    }

    fn add(&self, slot: u32, bytes: Vec<u8>) {
        let id = self.layout.journal.id();
        self.capture.borrow_mut().add_under(id, Record { slot, bytes }, Some(self.setup.clone()));
    }

    /// Keeps a record at once, if it has a time to tell it by. Like the others here, it takes records as stored.
    pub fn add_if_dated(&self, record: &[u8]) {
        if self.layout.is_dated {
            self.add(0, record.to_vec());
        }
    }

    /// Keeps what a download gave, in the order in which it came. Records that are equal are all kept.
    pub fn add_all(&self, records: &[Vec<u8>], is_whole: bool) {
        if !self.layout.is_dated {
            return self.add_batch(records, is_whole);
        }
        let mut equals: HashMap<&[u8], u32> = HashMap::new();
        for record in records {
            let slot = equals.entry(record).or_default();
            self.add(*slot, record.clone());
            *slot += 1;
        }
    }

    /// Undated records are not stored again if they only repeat the latest download.
    fn add_batch(&self, records: &[Vec<u8>], is_whole: bool) {
        let journal = self.layout.journal;
        let bare = records.iter().filter_map(|record| Layout::unwrap(journal, record));
        let bare: Vec<&[u8]> = bare.map(|(_, record)| record).collect();
        let capture = self.capture.borrow();
        let held = stored(journal, &capture);
        let latest = held.last().map_or(0, |last| last.layout.batch);
        let as_latest = Layout { batch: latest, ..self.layout };
        let before = held.iter().filter(|one| one.layout == as_latest);
        let before: Vec<&[u8]> = before.map(|one| one.record).collect();
        if before == bare || (!is_whole && before.starts_with(&bare)) {
            return;
        }
        let is_taken = |batch: &u32| held.iter().any(|one| one.layout.batch == *batch);
        let batch = (self.layout.batch..).find(|batch| !is_taken(batch)).unwrap_or(latest);
        drop(capture);
        for (slot, record) in (0..).zip(bare) {
            self.add(slot, Layout { batch, ..self.layout }.wrap(record));
        }
    }

    pub fn time_of(&self, record: &[u8]) -> Option<Civil> {
        let (layout, record) = Layout::unwrap(self.layout.journal, record)?;
        layout.time(record)
    }

    /// The clock may have been changed, so it goes by most of the records.
    pub fn is_newest_first(&self, records: &[Vec<u8>]) -> bool {
        let times: Vec<Civil> = records.iter().filter_map(|record| self.time_of(record)).collect();
        let falls = times.windows(2).filter(|pair| pair[0] > pair[1]).count();
        let rises = times.windows(2).filter(|pair| pair[0] < pair[1]).count();
        falls > rises
    }

    /// Of all the device's records. One that an earlier visit had, over either protocol, comes before any other:
    /// in a full journal the oldest may have been written over while it was read.
    pub fn oldest(&self, records: &[Vec<u8>]) -> Option<OldestRecord> {
        let journal = self.layout.journal;
        let capture = self.capture.borrow();
        let held = stored(journal, &capture);
        let at_place = |place| held.binary_search_by_key(&place, |one| one.place).ok();
        let first_copy = |bytes: &Vec<u8>| {
            let place =
                capture.place_of(journal.id(), &Record { slot: 0, bytes: bytes.clone() })?;
            let first = &held[at_place(held[at_place(place)?].first_copy)?];
            Some((first.place, first.time.filter(|_| first.is_sound)?))
        };
        let mut oldest_first: Vec<_> = records.iter().filter_map(first_copy).collect();
        if self.is_newest_first(records) {
            oldest_first.reverse();
        }
        let earlier = count_at_last_whole_read(&capture, journal.id())
            .unwrap_or(capture.count_before_visit(journal.id()));
        let joined = oldest_first.iter().find(|(place, _)| *place < earlier);
        let &(place, time) = joined.or(oldest_first.first())?;
        Some(OldestRecord { record: capture.records(journal.id()).nth(place)?.clone(), time })
    }
}
