//! Everything read from one device, as raw bytes.

use super::Memory;
use super::backup::Backup;
use super::coverage::ArchiveRead;
use super::setup::Setup;
use crate::model::{Civil, Text, Written, journal, t};
use indexmap::IndexMap;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

/// Goes with everything that is saved of a device which was connected without an identity.
const UNIDENTIFIED: Text = t(
    "The device was not identified. It was read as this type all the same, so the values may be wrong.",
    "Прибор не опознан. Он всё же прочитан как прибор этого типа, поэтому значения могут быть неверны.",
);

/// A capture that a driver fills while views read it.
pub type SharedCapture = Rc<RefCell<Capture>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Capture {
    /// The latest values and settings.
    pub memory: Memory,
    /// Those read over protocols that lay them out otherwise. A connected device has none.
    pub other_layouts: Vec<Memory>,
    /// Each record with the set-up under which it was first read, where its driver notes one.
    archives: BTreeMap<String, IndexMap<Record, Option<Arc<Setup>>>>,
    /// Every attempt to read an archive, oldest first.
    pub reads: Vec<ArchiveRead>,
    /// Tells the latest visit from the others: when its connection began, or what time its file is of.
    pub visit: Option<Civil>,
    /// Whether that visit still goes on.
    pub is_connected: bool,
    /// The device failed its identification, and was read anyway. The library holds no such capture.
    pub is_unidentified: bool,
    /// By archive, how many records there were when this connection began.
    counts_before_visit: BTreeMap<String, usize>,
    /// By archive, how many records [`Capture::trim`] has let go.
    trimmed: BTreeMap<String, usize>,
    /// By archive, how many of those are gone from the library too.
    deleted: BTreeMap<String, usize>,
    /// By archive, the stamps for which the device said that it has no record.
    pub absent: BTreeMap<String, BTreeSet<Civil>>,
    /// Every write that the user confirmed, oldest first.
    pub journal: Vec<Written>,
    /// Oldest first.
    pub backups: Vec<Backup>,
    /// The device's clock and the computer's at the latest reading, for a device whose driver notes them.
    pub clocks: Option<[Civil; 2]>,
    /// What the user has typed about this device, by key.
    pub notes: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Record {
    /// Tells apart records whose bytes may be equal: the place in a ring, for one. Its meaning is the driver's.
    pub slot: u32,
    pub bytes: Vec<u8>,
}

impl Capture {
    /// What an export must say of all its values.
    pub fn warning(&self) -> Option<Text> {
        self.is_unidentified.then_some(UNIDENTIFIED)
    }

    /// Adds a record, unless the very same is already held.
    pub fn add(&mut self, archive: &str, slot: u32, bytes: Vec<u8>) {
        self.add_under(archive, Record { slot, bytes }, None);
    }

    /// As [`Capture::add`]. A record that is held already keeps the set-up that it has.
    pub fn add_under(&mut self, archive: &str, record: Record, setup: Option<Arc<Setup>>) {
        self.archives.entry(archive.to_owned()).or_default().entry(record).or_insert(setup);
    }

    /// Whatever `fill` puts into the memory was read at this time, by the computer's clock.
    pub fn dated(&mut self, time: Civil, fill: impl FnOnce(&mut Self)) {
        self.memory.date_puts(Some(time));
        fill(self);
        self.memory.date_puts(None);
    }

    /// A connection begins. What was read whole before is no longer known to be all that the device holds.
    pub fn begin_visit(&mut self, now: Civil) {
        self.visit = Some(now);
        self.is_connected = true;
        let counts = self.archives.iter().map(|(id, records)| (id.clone(), records.len()));
        self.counts_before_visit = counts.collect();
    }

    pub fn end_visit(&mut self) {
        self.is_connected = false;
        self.counts_before_visit.clear();
    }

    /// What was read, less when and how completely it was.
    #[cfg(test)]
    pub fn without_visits(mut self) -> Self {
        self.end_visit();
        self.visit = None;
        self.reads.clear();
        self
    }

    pub fn count_before_visit(&self, archive: &str) -> usize {
        self.counts_before_visit.get(archive).copied().unwrap_or(0)
    }

    /// A record's place in the order in which they were added.
    pub fn place_of(&self, archive: &str, record: &Record) -> Option<usize> {
        self.archives.get(archive)?.get_index_of(record)
    }

    pub fn holds(&self, archive: &str, slot: u32, bytes: &[u8]) -> bool {
        self.place_of(archive, &Record { slot, bytes: bytes.to_vec() }).is_some()
    }

    /// Lets the oldest of an archive go, once it holds a tenth more than `most`.
    pub fn trim(&mut self, archive: &str, most: usize) {
        let Some(records) = self.archives.get_mut(archive) else { return };
        if records.len() > most + most / 10 {
            let excess = records.len() - most;
            records.drain(..excess);
            *self.trimmed.entry(archive.to_owned()).or_default() += excess;
        }
    }

    /// Lets go of the oldest records, which the library no longer holds. Nor does it those that were let go before.
    pub fn delete(&mut self, archive: &str, is_deleted: impl Fn(&Record) -> bool) {
        let Some(records) = self.archives.get_mut(archive) else { return };
        let before = records.len();
        records.retain(|record, _| !is_deleted(record));
        if records.len() < before {
            let trimmed = self.trimmed.entry(archive.to_owned()).or_default();
            *trimmed += before - records.len();
            self.deleted.insert(archive.to_owned(), *trimmed);
        }
    }

    pub fn count_deleted(&self, archive: &str) -> usize {
        self.deleted.get(archive).copied().unwrap_or(0)
    }

    /// Each archive, with how many records it has ever been given.
    pub fn archives(&self) -> impl Iterator<Item = (&str, usize)> {
        self.archives
            .iter()
            .map(|(id, records)| (&**id, records.len() + self.trimmed.get(id).unwrap_or(&0)))
    }

    /// The records that came after the first `count` that an archive was ever given.
    pub fn added_after(
        &self,
        archive: &str,
        count: usize,
    ) -> impl Iterator<Item = (&Record, Option<&Setup>)> {
        let trimmed = self.trimmed.get(archive).copied().unwrap_or(0);
        self.records_with_setups(archive).skip(count.saturating_sub(trimmed))
    }

    /// Takes in another's records, reads, gaps, journal and backups, after its own and without doubling any.
    pub fn join(&mut self, other: &Capture) {
        for (archive, records) in &other.archives {
            for (record, setup) in records {
                self.add_under(archive, record.clone(), setup.clone());
            }
        }
        for read in &other.reads {
            if !self.reads.iter().any(|own| own.is_same_as(read)) {
                let theirs = other.records(&read.archive).take(read.held);
                let is_in_order = theirs.zip(self.records(&read.archive)).all(|(a, b)| a == b);
                let is_reordered = read.is_reordered || !is_in_order;
                self.reads.push(ArchiveRead { is_reordered, ..read.clone() });
            }
        }
        for (archive, stamps) in &other.absent {
            self.absent.entry(archive.clone()).or_default().extend(stamps);
        }
        journal::join(&mut self.journal, &other.journal);
        let is_new = |backup: &&Backup| !self.backups.contains(backup);
        let new_backups: Vec<Backup> = other.backups.iter().filter(is_new).cloned().collect();
        self.backups.extend(new_backups);
    }

    pub fn total(&self) -> usize {
        self.archives.values().map(IndexMap::len).sum()
    }

    /// Adds a backup, unless the latest holds the same.
    pub fn add_backup(&mut self, backup: Backup) {
        if !self.backups.last().is_some_and(|latest| latest.holds_same(&backup)) {
            self.backups.push(backup);
        }
    }

    /// In the order in which they were added.
    pub fn records(&self, archive: &str) -> impl DoubleEndedIterator<Item = &Record> + Clone {
        self.archives.get(archive).map(IndexMap::keys).unwrap_or_default()
    }

    pub fn records_with_setups(
        &self,
        archive: &str,
    ) -> impl Iterator<Item = (&Record, Option<&Setup>)> {
        let records = self.archives.get(archive).map(IndexMap::iter).unwrap_or_default();
        records.map(|(record, setup)| (record, setup.as_deref()))
    }

    pub fn count(&self, archive: &str) -> usize {
        self.archives.get(archive).map_or(0, IndexMap::len)
    }
}
