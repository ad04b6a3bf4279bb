//! Works out what of a growing capture is not stored yet.

use super::part::{Part, packed, runs};
use super::prefixes;
use super::stored_device::{Card, StoredDevice, overlaid};
use crate::device::{Capture, Memory};
use crate::model::Civil;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A key of the database, and its text.
pub type Row = (String, String);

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
        self.journal = capture.journal.len();
        self.backups = capture.backups.len();
    }

    /// The rows to store, and the keeper to go on with once they are. Values change at every poll, so they are
    /// stored only along with something else, or when `with_values` asks.
    pub fn pending(&self, card: &Card, capture: &Capture, with_values: bool) -> (Vec<Row>, Self) {
        let [index, data] = prefixes(&self.key);
        let mut next = self.clone();
        let mut rows = Vec::new();
        let blank = || Part { key: self.key.clone(), ..Part::default() };
        for (name, note) in
            capture.notes.iter().filter(|(name, note)| self.notes.get(*name) != Some(note))
        {
            rows.push((
                format!("{index}note/{name}"),
                Part { notes: [(name.clone(), note.clone())].into(), ..blank() },
            ));
        }
        let new_records = |(id, _): (&str, usize)| {
            (id.to_owned(), packed(capture.added_after(id, *self.records.get(id).unwrap_or(&0))))
        };
        let new_gaps = |(id, stamps): (&String, &BTreeSet<Civil>)| {
            (
                id.clone(),
                Vec::from_iter(
                    stamps
                        .iter()
                        .copied()
                        .filter(|at| !self.absent.get(id).is_some_and(|held| held.contains(at))),
                ),
            )
        };
        let added = Part {
            records: capture
                .archives()
                .map(new_records)
                .filter(|(_, records)| !records.is_empty())
                .collect(),
            absent: capture
                .absent
                .iter()
                .map(new_gaps)
                .filter(|(_, stamps)| !stamps.is_empty())
                .collect(),
            journal: capture.journal.iter().skip(self.journal).cloned().collect(),
            backups: capture.backups.iter().skip(self.backups).cloned().collect(),
            ..blank()
        };
        if !(added.records.is_empty()
            && added.absent.is_empty()
            && added.journal.is_empty()
            && added.backups.is_empty())
        {
            rows.push((format!("{data}added/{}-{:08}", self.writer, self.additions), added));
            next.additions += 1;
        }
        next.count(capture);
        if with_values || !rows.is_empty() || self.card.is_none() {
            next.clocks = capture.clocks.or(self.clocks);
            if !self.memory.includes(&capture.memory) || next.clocks != self.clocks {
                next.memory = overlaid(card.device(), &self.memory, &capture.memory).into();
                rows.push((
                    format!("{data}memory"),
                    Part { memory: runs(&next.memory), clocks: next.clocks, ..blank() },
                ));
            }
            let settings_seen =
                card.settings_seen.max(self.card.as_ref().and_then(|stored| stored.settings_seen));
            next.card =
                Some(Card { records: next.records.values().sum(), settings_seen, ..card.clone() });
            // With every change, so that rows are never left without their card by another tab's deleting.
            if !rows.is_empty() || next.card != self.card {
                rows.push((format!("{index}card"), Part { card: next.card.clone(), ..blank() }));
            }
        }
        (rows.into_iter().map(|(key, part)| (key, part.to_row())).collect(), next)
    }
}
