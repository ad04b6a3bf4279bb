//! Works out what of a growing capture is not stored yet.

use super::part::Part;
use super::stored_device::{Card, StoredDevice, overlaid};
use super::{StorageRow, prefixes};
use crate::device::{Capture, Memory};
use crate::model::Civil;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// What is known to be stored of one device.
#[derive(Clone, Default)]
pub struct StoredState {
    pub key: String,
    writer: String,
    additions: u32,
    card: Option<Card>,
    notes: BTreeMap<String, String>,
    /// It may hold values of earlier visits, which a connected device's capture never does.
    memory: Rc<Memory>,
    clocks: Option<[Civil; 2]>,
    records: BTreeMap<String, usize>,
    absent: BTreeMap<String, BTreeSet<Civil>>,
    visit: Option<Civil>,
    reads: usize,
    journal: usize,
    backups: usize,
}

impl StoredState {
    /// The capture that it will be shown must begin with the records, journal and backups of `held`.
    /// `writer` is never used twice, and sorts after those used earlier.
    pub fn new(key: &str, held: Option<&StoredDevice>, writer: &str) -> Self {
        let mut stored_state = Self { key: key.into(), writer: writer.into(), ..Self::default() };
        if let Some(StoredDevice { card, capture, .. }) = held {
            stored_state.count(capture);
            stored_state.card = Some(card.clone());
            stored_state.memory = capture.memory.clone().into();
            stored_state.clocks = capture.clocks;
            stored_state.visit = capture.visit;
        }
        stored_state
    }

    /// For a capture that does not begin with what is stored: all of it is stored again, which doubles nothing.
    pub fn anew(key: &str, held: Option<&StoredDevice>, writer: &str) -> Self {
        let mut stored_state = Self::new(key, held, writer);
        stored_state.count(&Capture::default());
        stored_state
    }

    fn count(&mut self, capture: &Capture) {
        self.records = capture.archives().map(|(id, count)| (id.to_owned(), count)).collect();
        self.notes = capture.notes.clone();
        self.absent = capture.absent.clone();
        self.reads = capture.reads.len();
        self.journal = capture.journal.len();
        self.backups = capture.backups.len();
    }

    /// The rows to store, and the state to go on with once they are. Values change at every poll, so they are
    /// stored only along with something else, or when `with_values` asks.
    pub fn pending(
        &self,
        card: &Card,
        capture: &Capture,
        with_values: bool,
    ) -> (Vec<StorageRow>, Self) {
        let [index, data] = prefixes(&self.key);
        let mut next = self.clone();
        let mut rows = Vec::new();
        let blank = || Part { key: self.key.clone(), ..Part::default() };
        for (name, note) in &capture.notes {
            if self.notes.get(name) != Some(note) {
                let notes = [(name.clone(), note.clone())].into();
                rows.push((format!("{index}note/{name}"), Part { notes, ..blank() }));
            }
        }
        if let Some(added) = self.added(capture) {
            rows.push((format!("{data}added/{}-{:08}", self.writer, self.additions), added));
            next.additions += 1;
        }
        next.count(capture);
        if with_values || !rows.is_empty() || self.card.is_none() {
            next.clocks = capture.clocks.or(self.clocks);
            next.visit = capture.visit.or(self.visit);
            let are_times_new = next.clocks != self.clocks || next.visit != self.visit;
            if are_times_new || !self.memory.includes(&capture.memory) {
                next.memory = overlaid(card.device(), &self.memory, &capture.memory).into();
                let values = Part {
                    clocks: next.clocks,
                    visit: next.visit,
                    ..Part::of_memory(&self.key, &next.memory)
                };
                rows.push((format!("{data}memory"), values));
            }
            let stored_seen = self.card.as_ref().and_then(|stored| stored.settings_seen);
            let settings_seen = card.settings_seen.max(stored_seen);
            next.card = Some(Card { settings_seen, ..card.describing(capture) });
            // With every change, so that rows are never left without their card by another tab's deleting.
            if !rows.is_empty() || next.card != self.card {
                rows.push((format!("{index}card"), Part { card: next.card.clone(), ..blank() }));
            }
        }
        let rows = rows.into_iter().map(|(key, part)| (key, part.to_row())).collect();
        (rows, next)
    }

    /// The records, reads, gaps, lines of the journal and backups that are not stored yet, if there are any.
    fn added(&self, capture: &Capture) -> Option<Part> {
        let mut added = Part { key: self.key.clone(), ..Part::default() };
        for (archive, _) in capture.archives() {
            let stored = self.records.get(archive).copied().unwrap_or(0);
            added.put_records(archive, capture.added_after(archive, stored));
        }
        for (archive, stamps) in &capture.absent {
            let is_stored =
                |at: &Civil| self.absent.get(archive).is_some_and(|held| held.contains(at));
            let gaps: Vec<Civil> = stamps.iter().copied().filter(|at| !is_stored(at)).collect();
            if !gaps.is_empty() {
                added.absent.insert(archive.clone(), gaps);
            }
        }
        added.reads = capture.reads.iter().skip(self.reads).cloned().collect();
        added.journal = capture.journal.iter().skip(self.journal).cloned().collect();
        added.backups = capture.backups.iter().skip(self.backups).cloned().collect();
        let is_empty = added.records.is_empty()
            && added.reads.is_empty()
            && added.absent.is_empty()
            && added.journal.is_empty()
            && added.backups.is_empty();
        (!is_empty).then_some(added)
    }
}
