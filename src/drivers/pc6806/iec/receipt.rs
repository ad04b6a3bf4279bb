//! What has come of one file, and the account of it.

use super::BOOKMARKS;
use crate::device::{Downloaded, Error, Job, Result, SharedCapture};
use crate::drivers::pc6806::journals::{Intake, Journal, fewer_than_counted, wrong_size};
use crate::protocol::iec101::{number, sum};
use std::collections::HashSet;

/// The newest record of the last download that was whole, as it is stored, and the file's length then.
struct Bookmark {
    record: Vec<u8>,
    length: usize,
}

const fn bookmark_at(journal: Journal) -> u32 {
    BOOKMARKS.start + 0x100 * journal as u32
}

/// From a bookmark's record to its length.
const LENGTH_OFFSET: u32 = 0x80;

pub struct Receipt {
    intake: Intake,
    capture: SharedCapture,
    /// Of a record, without spare bytes.
    size: usize,
    /// Of a record as it is sent.
    sent_size: usize,
    /// Once segments are seen to split records: how many bytes have come since.
    streamed: Option<usize>,
    /// Of the file, by the directory or by the station's answer to the selection, whichever is more.
    length: usize,
    /// The segments of the sections that passed their checks.
    checked: Vec<Vec<u8>>,
    /// Those of the best attempt at a section that has not.
    unchecked: Vec<Vec<u8>>,
    bookmark: Option<Bookmark>,
    /// The sound dated records that have arrived.
    arrivals: HashSet<Vec<u8>>,
    /// The transfer has reached the bookmark, and the rest is held.
    pub is_caught_up: bool,
    pub has_wrong_sum: bool,
}

impl Receipt {
    pub fn new(intake: Intake, capture: &SharedCapture, listed_length: usize) -> Self {
        let layout = intake.layout;
        let size = layout.size();
        let at = bookmark_at(layout.journal);
        let held = capture.borrow();
        let record = held.memory.get(at, layout.wrap(&vec![0; size]).len());
        let record = record.filter(|record| held.holds(layout.journal.id(), 0, record));
        let length = held.memory.get(at + LENGTH_OFFSET, 4).map(|bytes| number(&bytes) as usize);
        Self {
            intake,
            capture: capture.clone(),
            size,
            sent_size: size,
            streamed: None,
            length: listed_length,
            checked: Vec::new(),
            unchecked: Vec::new(),
            bookmark: record.zip(length).map(|(record, length)| Bookmark { record, length }),
            arrivals: HashSet::new(),
            is_caught_up: false,
            has_wrong_sum: false,
        }
    }

    pub fn announce(&mut self, length: usize) {
        self.length = self.length.max(length);
    }

    /// Of the sections that have passed.
    pub fn sum(&self) -> u8 {
        sum(&self.checked.concat())
    }

    /// A segment is one record. A dated one that passes its own checksum need not wait for its section.
    /// Where segments split records, only a section that has passed shows where each begins.
    /// Gives whether the rest of the file is wanted.
    pub fn note_arrival(&mut self, segment: &[u8], job: &Job) -> Result<bool> {
        let layout = self.intake.layout;
        if let Some(before) = self.streamed.or(self.splits_a_record(segment).then_some(0)) {
            let after = before + segment.len();
            self.streamed = Some(after);
            (before / self.size..after / self.size).try_for_each(|_| job.step())?;
            return Ok(true);
        }
        if !segment.len().is_multiple_of(self.sent_size) {
            let has_spare_bytes = segment.get(..self.size).is_some_and(|own| layout.checks(own));
            if !has_spare_bytes || self.sent_size != self.size {
                return Err(wrong_size(segment.len(), self.size));
            }
            self.sent_size = segment.len();
        }
        for sent in segment.chunks(self.sent_size) {
            job.step()?;
            self.note_record(sent);
        }
        Ok(!self.is_caught_up)
    }

    /// Whether it is a run of records that ends within one.
    fn splits_a_record(&self, segment: &[u8]) -> bool {
        let records = segment.chunks_exact(self.size);
        let is_split = self.sent_size == self.size && !records.remainder().is_empty();
        let count = records.len();
        let sound = records.filter(|record| self.intake.layout.checks(record)).count();
        is_split && count > 1 && 2 * sound > count
    }

    fn note_record(&mut self, sent: &[u8]) {
        let layout = self.intake.layout;
        if !layout.is_dated || !layout.checks(&sent[..self.size]) {
            return;
        }
        let record = layout.wrap_sent(self.size, sent);
        self.intake.add_if_dated(&record);
        // The file cannot have grown by more than the records that came before the bookmark.
        let new_length = self.arrivals.len() * self.sent_size;
        self.is_caught_up |= self.bookmark.as_ref().is_some_and(|bookmark| {
            bookmark.record == record && bookmark.length + new_length >= self.length
        });
        self.arrivals.insert(record);
    }

    pub fn add_section(&mut self, segments: Vec<Vec<u8>>) {
        let noted = self.checked.iter().map(Vec::len).sum::<usize>() / self.size;
        self.checked.extend(segments);
        if self.streamed.is_some() {
            for sent in self.checked.concat().chunks_exact(self.size).skip(noted) {
                self.note_record(sent);
            }
        }
        self.unchecked.clear();
        self.has_wrong_sum = false;
    }

    pub fn add_unchecked(&mut self, segments: &[Vec<u8>]) {
        if segments.len() > self.unchecked.len() {
            self.unchecked = segments.to_vec();
        }
    }

    /// Keeps every record that came, and gives the account. `ending` is how the transfer ended.
    pub fn close(self, ending: Result<()>) -> Result<Downloaded> {
        let layout = self.intake.layout;
        let checked = self.checked.concat();
        let bytes = [&checked[..], &self.unchecked.concat()].concat();
        let mut sent: Vec<&[u8]> = bytes.chunks_exact(self.sent_size).collect();
        let passed = checked.len() / self.sent_size;
        let first_bad = sent[passed..].iter().position(|sent| !layout.checks(&sent[..self.size]));
        if let (Some(_), Some(first_bad)) = (self.streamed, first_bad) {
            // A segment may be missing there, and then the rest are cut at the wrong places.
            sent.truncate(passed + first_bad);
        }
        let records: Vec<Vec<u8>> =
            sent.iter().map(|sent| layout.wrap_sent(self.size, sent)).collect();
        let counted = self.length.div_ceil(self.sent_size);
        let is_all = self.is_caught_up || records.len() >= counted;
        // A station may end a file in a way of its own. That is no loss once all that it announced has come.
        let is_proven = counted > 0 && is_all && !self.has_wrong_sum && first_bad.is_none();
        self.intake.add_all(&records, is_all && (ending.is_ok() || is_proven));

        let mut shortfalls = Vec::new();
        shortfalls.extend((!is_all).then(|| fewer_than_counted(counted, records.len())));
        match ending {
            Err(refusal @ Error::Refused(_)) => {
                shortfalls.extend((!is_proven).then(|| refusal.explain()))
            }
            other => other?,
        }
        let is_whole = shortfalls.is_empty();
        // Stopping at a known record is safe only in a file that does come newest first.
        if is_whole && (self.is_caught_up || self.intake.is_newest_first(&records)) {
            self.set_bookmark(records.first());
        }
        let has_oldest = is_all && !self.is_caught_up;
        let oldest = has_oldest.then(|| self.intake.oldest(&records)).flatten();
        Ok(Downloaded { shortfalls, until: None, oldest })
    }

    fn set_bookmark(&self, newest: Option<&Vec<u8>>) {
        let Some(newest) = newest.filter(|newest| self.arrivals.contains(*newest)) else { return };
        let at = bookmark_at(self.intake.layout.journal);
        let memory = &mut self.capture.borrow_mut().memory;
        memory.put(at, newest);
        memory.put(at + LENGTH_OFFSET, &(self.length as u32).to_le_bytes());
    }
}
