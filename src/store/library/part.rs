//! Some or all of an entry as JSON: a row of the database, or a device in the library's file.

use super::stored_device::Card;
use crate::device::coverage::ArchiveRead;
use crate::device::hole::Hole;
use crate::device::setup::Setup;
use crate::device::{Capture, Memory, Record};
use crate::model::{Civil, Text, Written, text};
use crate::store::backup::Backup;
use crate::text::Hex;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Version 2 only adds keys, so a row of version 1 reads as one in which nothing is known to be whole.
const VERSION: u32 = 2;

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    pub key: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub card: Option<Card>,
    /// Beside a stored card: it differs at every writing, so a tab can tell that another has written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revision: Option<String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub notes: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub memory: Vec<(u32, Hex)>,
    /// When runs of the memory were read: the address, the length and the computer's time.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub read_at: Vec<(u32, u32, Civil)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Hole>,
    /// The memories of other protocols, each with its times and holes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_layouts: Vec<Part>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clocks: Option<[Civil; 2]>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub records: BTreeMap<String, Vec<(u32, Hex)>>,
    /// By archive: runs of this part's records, each as its length and the set-up that it was read under.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub setups: BTreeMap<String, Vec<(usize, Option<Setup>)>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reads: Vec<ArchiveRead>,
    /// The keys of the rows that could not be opened when those reads were made.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub made_without: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub visit: Option<Civil>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub absent: BTreeMap<String, Vec<Civil>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub journal: Vec<Written>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub backups: Vec<Backup>,
}

#[derive(Serialize, Deserialize)]
struct Row<P> {
    version: u32,
    part: P,
}

impl Part {
    /// The first of `layouts` is the part's own memory.
    pub fn of_layouts<'a>(key: &str, layouts: impl IntoIterator<Item = &'a Memory>) -> Self {
        let mut parts = layouts.into_iter().map(|memory| Self::of_memory(key, memory));
        let first = parts.next().unwrap_or_else(|| Self::blank(key));
        Self { other_layouts: parts.collect(), ..first }
    }

    pub fn blank(key: &str) -> Self {
        Self { key: key.to_owned(), ..Self::default() }
    }

    fn of_memory(key: &str, memory: &Memory) -> Self {
        Self {
            key: key.to_owned(),
            memory: memory.runs().into_iter().map(|(at, bytes)| (at, Hex(bytes))).collect(),
            read_at: memory.dated_runs(),
            holes: memory.holes().to_vec(),
            ..Self::default()
        }
    }

    fn to_memory(&self) -> Memory {
        let mut memory = Memory::default();
        self.holes.iter().for_each(|hole| memory.put_hole(hole.clone()));
        self.memory.iter().for_each(|(at, Hex(bytes))| memory.put(*at, bytes));
        for &(at, length, time) in &self.read_at {
            memory.date(at..at.saturating_add(length), time);
        }
        memory
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub fn whole(device: &super::StoredDevice) -> Self {
        let super::StoredDevice { key, card, capture, .. } = device;
        let absent = capture
            .absent
            .iter()
            .map(|(id, stamps)| (id.clone(), stamps.iter().copied().collect()));
        let mut part = Self {
            card: Some(card.describing(capture)),
            notes: capture.notes.clone(),
            clocks: capture.clocks,
            visit: capture.visit,
            reads: capture.reads.clone(),
            absent: absent.collect(),
            journal: capture.journal.clone(),
            backups: capture.backups.clone(),
            ..Self::of_layouts(key, super::layouts::held_by(capture))
        };
        for (archive, _) in capture.archives() {
            part.put_records(archive, capture.records_with_setups(archive));
        }
        part
    }

    pub fn put_records<'a>(
        &mut self,
        archive: &str,
        records: impl Iterator<Item = (&'a Record, Option<&'a Setup>)>,
    ) {
        let mut packed = Vec::new();
        let mut setups: Vec<(usize, Option<Setup>)> = Vec::new();
        for (record, setup) in records {
            packed.push((record.slot, Hex(record.bytes.clone())));
            match setups.last_mut() {
                Some((length, latest)) if latest.as_ref() == setup => *length += 1,
                _ => setups.push((1, setup.cloned())),
            }
        }
        if !packed.is_empty() {
            self.records.insert(archive.to_owned(), packed);
        }
        if setups.iter().any(|(_, setup)| setup.is_some()) {
            self.setups.insert(archive.to_owned(), setups);
        }
    }

    /// Takes out records of an archive, and tells whether there were any such.
    pub fn remove_records(&mut self, archive: &str, is_removed: impl Fn(&Record) -> bool) -> bool {
        let mut own = Self::default();
        own.records.extend(self.records.remove_entry(archive));
        own.setups.extend(self.setups.remove_entry(archive));
        let (_, capture) = Self::combine(vec![own]);
        let kept = capture.records_with_setups(archive).filter(|(record, _)| !is_removed(record));
        self.put_records(archive, kept);
        capture.records(archive).any(is_removed)
    }

    pub fn to_row(&self) -> String {
        serde_json::to_string(&Row { version: VERSION, part: self }).unwrap_or_default()
    }

    pub fn from_row(json: &str) -> Result<Self, Text> {
        match serde_json::from_str::<Row<Self>>(json) {
            Ok(Row { version: 1..=VERSION, part }) => Ok(part),
            other => Err(match serde_json::from_str::<Row<serde::de::IgnoredAny>>(json) {
                Ok(Row { version, .. }) if version > VERSION => text!(
                    "The library holds data of version {version}, from a newer Pribor. Update the app.",
                    "В библиотеке есть данные версии {version}, из более нового «Прибора». Обновите приложение."
                ),
                _ => {
                    let error = other.err().map(|error| error.to_string()).unwrap_or_default();
                    text!(
                        "A row of the library is damaged. {error}",
                        "Строка библиотеки повреждена. {error}"
                    )
                }
            }),
        }
    }

    /// Of two cards, memories or notes the later holds. All else adds up.
    pub fn combine(parts: Vec<Self>) -> (Option<Card>, Capture) {
        let mut card = None;
        let mut capture = Capture::default();
        for mut part in parts {
            let memory = part.to_memory();
            if !memory.is_blank() {
                capture.memory = memory;
                capture.other_layouts = part.other_layouts.iter().map(Self::to_memory).collect();
            }
            card = part.card.or(card);
            capture.clocks = part.clocks.or(capture.clocks);
            capture.visit = part.visit.or(capture.visit);
            capture.notes.extend(part.notes);
            for (archive, records) in part.records {
                let runs = part.setups.remove(&archive).unwrap_or_default().into_iter();
                let mut setups = runs
                    .flat_map(|(length, setup)| std::iter::repeat_n(setup.map(Arc::new), length));
                for (slot, Hex(bytes)) in records {
                    capture.add_under(&archive, Record { slot, bytes }, setups.next().flatten());
                }
            }
            let mut rest = Capture::default();
            for (archive, stamps) in part.absent {
                rest.absent.insert(archive, stamps.into_iter().collect());
            }
            rest.reads = part.reads;
            rest.journal = part.journal;
            rest.backups = part.backups;
            capture.join(&rest);
        }
        (card, capture)
    }
}
