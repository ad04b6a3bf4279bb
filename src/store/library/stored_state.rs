//! Works out what of a growing capture is not stored yet, without undoing what another tab has stored meanwhile.

use super::assembly::{DamagedRow, assemble};
use super::layouts::{self, Layouts};
use super::notes::{self, Notes};
use super::part::Part;
use super::stored_device::{Card, StoredDevice};
use super::{Storage, StorageRow, prefixes};
use crate::device::{Capture, Device, trimming};
use crate::model::journal::Progress;
use crate::model::{Civil, Text, Written};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Goes before the name of a row that stands in for a damaged one. It sorts first, so that the other holds again if a
/// later version can read it.
const STAND_IN: &str = "-";

/// What is known to be stored of one device.
#[derive(Clone, Default)]
pub struct StoredState {
    pub key: String,
    writer: String,
    /// How many times it has written.
    writings: u32,
    damaged: Vec<DamagedRow>,
    card: Option<Card>,
    /// The card as this tab alone would have stored it.
    own_card: Option<Card>,
    /// The text of the card's row, as last written or read.
    card_row: Option<String>,
    /// Another tab has changed the card or the values, so this one's may be the older.
    is_shared: bool,
    notes: Notes,
    /// They may hold values of earlier visits, which a connected device's capture never does.
    layouts: Rc<Layouts>,
    clocks: Option<[Civil; 2]>,
    records: BTreeMap<String, usize>,
    absent: BTreeMap<String, BTreeSet<Civil>>,
    visit: Option<Civil>,
    reads: usize,
    journal: Vec<Progress>,
    backups: usize,
}

/// What a look at the database has found.
pub enum Look {
    Unchanged,
    /// The device's card, notes and values as they are now, and the text of its card's row.
    Changed(Box<StoredDevice>, Option<String>),
    /// Another tab has deleted the device, or the user the site's data. It may be there again with fewer records.
    Gone,
}

impl StoredState {
    /// The capture that it will be shown must begin with the records, journal and backups of `held`.
    /// `writer` is never used twice, and sorts after those used earlier.
    pub fn new(key: &str, held: Option<&StoredDevice>, writer: &str) -> Self {
        let mut stored_state = Self { key: key.into(), writer: writer.into(), ..Self::default() };
        if let Some(held) = held {
            stored_state.count(&held.capture);
            stored_state.take_values(held);
            stored_state.own_card = Some(held.card.clone());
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
        self.journal = capture.journal.iter().map(Written::progress).collect();
        self.backups = capture.backups.len();
    }

    fn take_values(&mut self, stored: &StoredDevice) {
        self.card = Some(stored.card.clone());
        self.layouts = Layouts::of(&stored.capture).into();
        self.clocks = stored.capture.clocks;
        self.visit = stored.capture.visit;
        for row in &stored.damaged {
            if !self.damaged.contains(row) {
                self.damaged.push(row.clone());
            }
        }
    }

    /// The key for a row that is written over and over. It is never that of a damaged one.
    fn row_key(&self, prefix: &str, name: &str) -> String {
        let mut name = name.to_owned();
        while self.damaged.iter().any(|row| row.key == format!("{prefix}{name}")) {
            name.insert_str(0, STAND_IN);
        }
        format!("{prefix}{name}")
    }

    fn card_key(&self) -> String {
        let [index, _data] = prefixes(&self.key);
        self.row_key(&index, "card")
    }

    /// Whether anyone else has written since this state last did. It reads one small row unless so.
    pub async fn look(&self, storage: &dyn Storage) -> Result<Look, Text> {
        let card_key = self.card_key();
        let card_row = |rows: &[StorageRow]| {
            rows.iter().find(|(key, _)| *key == card_key).map(|(_, row)| row.clone())
        };
        let found = card_row(&storage.read(std::slice::from_ref(&card_key)).await?);
        // A newer version does not write the card that stands in for its own.
        let would_tell = !card_key.ends_with(&format!("{STAND_IN}card"));
        if would_tell && found.is_some() && found == self.card_row {
            return Ok(Look::Unchanged);
        }
        let [index, data] = prefixes(&self.key);
        let replaceable = [index, format!("{data}{STAND_IN}"), format!("{data}memory")];
        let rows = storage.read(&replaceable).await?;
        if rows.is_empty() {
            return Ok(Look::Gone);
        }
        let found = card_row(&rows);
        let stored = assemble(&self.key, &rows)?;
        let is_new_trim =
            |name: &String| name.starts_with(trimming::NOTE) && !self.notes.contains_key(name);
        let has_lost_records = stored.damaged.is_empty()
            && !stored.capture.notes.keys().any(is_new_trim)
            && self.card.as_ref().is_some_and(|known| stored.card.records < known.records);
        Ok(if has_lost_records { Look::Gone } else { Look::Changed(Box::new(stored), found) })
    }

    /// Takes in what [`StoredState::look`] found. `own_notes` get those that another tab has changed.
    pub fn catch_up(
        &mut self,
        stored: &StoredDevice,
        card_row: Option<String>,
        own_notes: &mut Notes,
    ) {
        let is_known = |memory| self.layouts.all().contains(memory);
        let are_values_known = layouts::held_by(&stored.capture).all(is_known);
        self.is_shared |= self.card.as_ref() != Some(&stored.card) || !are_values_known;
        self.take_values(stored);
        self.card_row = card_row;
        for (name, theirs) in &stored.capture.notes {
            let before = self.notes.insert(name.clone(), theirs.clone());
            if before.as_ref() == Some(theirs) {
                continue;
            }
            if own_notes.get(name) == before.as_ref() {
                own_notes.insert(name.clone(), theirs.clone());
            } else {
                notes::merge(own_notes, name, theirs);
            }
        }
    }

    /// The rows to store, and the state to go on with once they are. Values change at every poll, so they are
    /// stored only along with something else, or when `with_values` asks.
    pub fn pending(
        &self,
        card: &Card,
        capture: &Capture,
        with_values: bool,
    ) -> (Vec<StorageRow>, Self) {
        let [_index, data] = prefixes(&self.key);
        let mut next = self.clone();
        let revision = self.revision();
        let mut rows = self.note_rows(self.changed_notes(capture));
        if let Some(added) = self.added(capture) {
            rows.push((format!("{data}added/{revision}"), added.to_row()));
        }
        next.count(capture);
        if !with_values && rows.is_empty() && self.card.is_some() {
            return (rows, next);
        }
        if next.update_values(card.device(), capture) {
            let values = Part {
                clocks: next.clocks,
                visit: next.visit,
                ..Part::of_layouts(&self.key, next.layouts.all())
            };
            rows.push((self.row_key(&data, "memory"), values.to_row()));
        }
        next.update_card(card.describing(capture));
        // With every change, so that rows are never left without their card by another tab's deleting.
        if !rows.is_empty() || next.card != self.card {
            let row = next.row_of_card();
            next.card_row = Some(row.clone());
            next.writings += 1;
            rows.push((self.card_key(), row));
        }
        (rows, next)
    }

    /// The rows that change these notes and nothing else. The card goes along, so that other tabs notice.
    pub fn with_notes(&self, notes: Notes) -> Vec<StorageRow> {
        let mut rows = self.note_rows(notes);
        rows.push((self.card_key(), self.row_of_card()));
        rows
    }

    fn revision(&self) -> String {
        format!("{}-{:08}", self.writer, self.writings)
    }

    fn row_of_card(&self) -> String {
        let card = self.card.clone();
        Part { card, revision: Some(self.revision()), ..Part::blank(&self.key) }.to_row()
    }

    fn note_rows(&self, notes: Notes) -> Vec<StorageRow> {
        let [index, _data] = prefixes(&self.key);
        let row = |(name, note): (String, String)| {
            let key = self.row_key(&index, &format!("note/{name}"));
            (key, Part { notes: [(name, note)].into(), ..Part::blank(&self.key) }.to_row())
        };
        notes.into_iter().map(row).collect()
    }

    /// One that was removed is stored as empty.
    fn changed_notes(&self, capture: &Capture) -> Notes {
        let mut changed = capture.notes.clone();
        changed.retain(|name, note| self.notes.get(name) != Some(note));
        let removed = self.notes.keys().filter(|name| !capture.notes.contains_key(*name));
        changed.extend(removed.map(|name| (name.clone(), String::new())));
        changed
    }

    /// Tells whether the capture had anything new.
    fn update_values(&mut self, device: &dyn Device, capture: &Capture) -> bool {
        let times_before = (self.clocks, self.visit);
        if !self.is_shared || capture.visit >= self.visit {
            self.clocks = capture.clocks.or(self.clocks);
            self.visit = capture.visit.or(self.visit);
        }
        let mut is_changed = times_before != (self.clocks, self.visit);
        for own in layouts::held_by(capture).rev() {
            let stored = self.layouts.like(device, own);
            let not_older =
                stored.filter(|_| self.is_shared).map(|stored| own.not_older_than(stored));
            let offered = not_older.as_ref().unwrap_or(own);
            if !stored.is_some_and(|stored| stored.includes(offered)) {
                Rc::make_mut(&mut self.layouts).overlay_like(device, own, offered);
                is_changed = true;
            }
        }
        is_changed
    }

    fn update_card(&mut self, own: Card) {
        let mut card = match &self.card {
            Some(stored) if self.is_shared => reconciled(&own, self.own_card.as_ref(), stored),
            _ => own.clone(),
        };
        let stored_seen = self.card.as_ref().and_then(|stored| stored.settings_seen);
        card.settings_seen = card.settings_seen.max(own.settings_seen).max(stored_seen);
        self.card = Some(card);
        self.own_card = Some(own);
    }

    /// The records, reads, gaps, lines of the journal and backups that are not stored yet, if there are any.
    fn added(&self, capture: &Capture) -> Option<Part> {
        let mut added = Part::blank(&self.key);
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
        if !added.reads.is_empty() {
            added.made_without = self.damaged.iter().map(|row| row.key.clone()).collect();
        }
        for (place, line) in capture.journal.iter().enumerate() {
            if self.journal.get(place) != Some(&line.progress()) {
                added.journal.push(line.clone());
            }
        }
        added.backups = capture.backups.iter().skip(self.backups).cloned().collect();
        let is_empty = added.records.is_empty()
            && added.reads.is_empty()
            && added.absent.is_empty()
            && added.journal.is_empty()
            && added.backups.is_empty();
        (!is_empty).then_some(added)
    }
}

/// The card that another tab has `stored`, with only what this tab knows better. `before` is this tab's previous one.
fn reconciled(own: &Card, before: Option<&Card>, stored: &Card) -> Card {
    let has_moved = before.is_none_or(|before| before.connection != own.connection);
    let is_newer = own.seen > stored.seen || (own.seen == stored.seen && has_moved);
    let (older, newer) = if is_newer { (stored, own) } else { (own, stored) };
    let has_read = before.is_none_or(|before| before.whole != own.whole);
    let unresolved_before = before.map_or(0, |before| before.unresolved);
    Card {
        connection: newer.connection.clone().or(older.connection.clone()),
        records: own.records.max(stored.records),
        whole: if has_read { own.whole } else { stored.whole },
        unresolved: (stored.unresolved + own.unresolved).saturating_sub(unresolved_before),
        ..newer.clone()
    }
}
