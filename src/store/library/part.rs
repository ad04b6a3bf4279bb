//! Some or all of an entry as JSON: a row of the database, or a device in the library's file.

use super::stored_device::{Card, StoredDevice};
use crate::device::{self, Capture, Record};
use crate::model::{Civil, Text, Written, text};
use crate::store::backup::Backup;
use crate::text::Hex;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const VERSION: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    pub key: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub card: Option<Card>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub notes: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub memory: Vec<(u32, Hex)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clocks: Option<[Civil; 2]>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub records: BTreeMap<String, Vec<(u32, Hex)>>,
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

pub fn runs(memory: &device::Memory) -> Vec<(u32, Hex)> {
    memory.runs().into_iter().map(|(at, bytes)| (at, Hex(bytes))).collect()
}

pub fn packed<'a>(records: impl Iterator<Item = &'a Record>) -> Vec<(u32, Hex)> {
    records.map(|record| (record.slot, Hex(record.bytes.clone()))).collect()
}

impl Part {
    pub fn whole(StoredDevice { key, card, capture }: &StoredDevice) -> Self {
        let records =
            capture.archives().map(|(id, _)| (id.to_owned(), packed(capture.records(id))));
        let absent = capture
            .absent
            .iter()
            .map(|(id, stamps)| (id.clone(), stamps.iter().copied().collect()));
        Self {
            key: key.clone(),
            card: Some(Card { records: capture.total(), ..card.clone() }),
            notes: capture.notes.clone(),
            memory: runs(&capture.memory),
            clocks: capture.clocks,
            records: records.collect(),
            absent: absent.collect(),
            journal: capture.journal.clone(),
            backups: capture.backups.clone(),
        }
    }

    pub fn to_row(&self) -> String {
        serde_json::to_string(&Row { version: VERSION, part: self }).unwrap_or_default()
    }

    pub fn from_row(json: &str) -> Result<Self, Text> {
        match serde_json::from_str::<Row<Self>>(json) {
            Ok(Row { version: VERSION, part }) => Ok(part),
            other => Err(match serde_json::from_str::<Row<serde::de::IgnoredAny>>(json) {
                Ok(Row { version: version @ 2.., .. }) => text!(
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

    /// The parts of one device as its entry.
    pub fn assemble(parts: Vec<Self>) -> Result<StoredDevice, Text> {
        let mut key = String::new();
        let mut card = None;
        let mut capture = Capture::default();
        for part in parts {
            key = part.key;
            card = part.card.or(card);
            capture.clocks = part.clocks.or(capture.clocks);
            capture.notes.extend(part.notes);
            part.memory.iter().for_each(|(at, Hex(bytes))| capture.memory.put(*at, bytes));
            for (archive, records) in part.records {
                for (slot, Hex(bytes)) in records {
                    capture.add(&archive, slot, bytes);
                }
            }
            let mut rest = Capture::default();
            for (archive, stamps) in part.absent {
                rest.absent.insert(archive, stamps.into_iter().collect());
            }
            rest.journal = part.journal;
            rest.backups = part.backups;
            capture.join(&rest);
        }
        let is_sound = |card: &Card| {
            let is_own = |device: &dyn device::Device| {
                card.connection.as_ref().is_none_or(|connection| device.about().speaks(connection))
            };
            let is_plain = key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
            let unique = key.split_once("-at-").map_or("", |(_, unique)| unique);
            crate::drivers::find(&card.device).is_some_and(is_own)
                && is_plain
                && key == card.key(unique)
        };
        match card.filter(is_sound) {
            Some(card) => Ok(StoredDevice { key, card, capture }),
            None => Err(text!(
                "The device “{key}” is of an unknown type, or its description is damaged.",
                "Прибор «{key}» неизвестного типа, либо его описание повреждено."
            )),
        }
    }
}
