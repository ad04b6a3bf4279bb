//! A device as the rows of the database hold it, whether or not this version can read them.

use super::assembly::assemble;
use super::part::Part;
use super::{SECTIONS, Storage, StorageError, StorageRow, StoredDevice, StoredState, prefixes};
use crate::model::Text;
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DeviceRows {
    pub key: String,
    pub rows: Vec<StorageRow>,
}

/// What came of merging one device's rows.
pub struct Merged {
    pub new_devices: usize,
    pub new_records: usize,
    /// The keys of the rows that are stored as they came, with the reasons.
    pub unreadable: Vec<(String, Text)>,
}

/// The key of the device that a row belongs to.
pub fn device_of(row_key: &str) -> Option<&str> {
    let (section, rest) = row_key.split_once('/')?;
    let (key, _) = rest.split_once('/')?;
    SECTIONS.contains(&section).then_some(key)
}

pub fn is_demo(key: &str) -> bool {
    key.starts_with("demo-")
}

/// Whether a row with this key is never written again.
pub fn is_written_once(row_key: &str) -> bool {
    row_key.split('/').nth(2) == Some("added")
}

pub fn is_readable(row: &str) -> bool {
    Part::from_row(row).is_ok()
}

/// The key of every device that has a row, less the demos.
pub async fn device_keys(storage: &dyn Storage) -> Result<BTreeSet<String>, StorageError> {
    let row_keys = storage.keys(&SECTIONS.map(|section| format!("{section}/"))).await?;
    let keys = row_keys.iter().filter_map(|row_key| device_of(row_key));
    Ok(keys.filter(|key| !is_demo(key)).map(str::to_owned).collect())
}

impl DeviceRows {
    pub async fn read(storage: &dyn Storage, key: &str) -> Result<Self, StorageError> {
        Ok(Self { key: key.to_owned(), rows: storage.read(&prefixes(key)).await? })
    }

    /// Whether these are a piece of the device's log, which a file has before the device itself.
    pub fn is_log(&self) -> bool {
        self.rows.first().is_some_and(|(row_key, _)| super::log::device_of(row_key).is_some())
    }

    /// The rows that would store a device. `writer` is as for [`StoredState`].
    pub fn of(device: &StoredDevice, writer: &str) -> Self {
        let nothing_stored = StoredState::new(&device.key, None, writer);
        let (rows, _) = nothing_stored.pending(&device.card, &device.capture, true);
        Self { key: device.key.clone(), rows }
    }

    /// The device as far as it can be read, and the other rows with the reasons.
    pub fn decode(self) -> (Option<StoredDevice>, Vec<(StorageRow, Text)>) {
        let device = match assemble(&self.key, &self.rows) {
            Ok(device) => device,
            Err(reason) => {
                return (None, self.rows.into_iter().map(|row| (row, reason.clone())).collect());
            }
        };
        let count = self.rows.len();
        let with_reason = |row: StorageRow| {
            let damaged = device.damaged.iter().find(|damaged| damaged.key == row.0)?;
            Some((row, damaged.reason.clone()))
        };
        let unreadable: Vec<_> = self.rows.into_iter().filter_map(with_reason).collect();
        (Some(device).filter(|_| unreadable.len() < count), unreadable)
    }
}

/// Merges what [`DeviceRows::decode`] gave for the device `key`. `writer` is as for [`StoredState`].
pub async fn merge_decoded(
    storage: &dyn Storage,
    key: &str,
    (device, unreadable): (Option<StoredDevice>, Vec<(StorageRow, Text)>),
    writer: &str,
) -> Result<Merged, Text> {
    let named = unreadable.iter().map(|((row_key, _), reason)| (row_key.clone(), reason.clone()));
    let named = named.collect();
    let is_new = storage.keys(&prefixes(key)).await?.is_empty();
    // These go first, so that the reads which are merged are known to have been judged without them.
    if !unreadable.is_empty() {
        let rows = unreadable.into_iter().map(|(row, _)| row).collect();
        store_verbatim(storage, key, rows, writer).await?;
    }
    let (new_devices, new_records) = match device {
        Some(device) => (is_new.into(), super::merge(storage, vec![device], writer).await?.1),
        None => (0, 0),
    };
    Ok(Merged { new_devices, new_records, unreadable: named })
}

/// Stores those that the device does not have yet, and never over another row.
async fn store_verbatim(
    storage: &dyn Storage,
    key: &str,
    mut rows: Vec<StorageRow>,
    writer: &str,
) -> Result<(), StorageError> {
    let held = storage.read(&prefixes(key)).await?;
    rows.retain(|(_, text)| held.iter().all(|(_, own)| own != text));
    let mut taken: BTreeSet<String> = held.into_iter().map(|(row_key, _)| row_key).collect();
    for (number, (row_key, _)) in rows.iter_mut().enumerate() {
        if !taken.insert(row_key.clone()) {
            // This sorts before the card, the notes and the memory, so a version that can read it lets those win.
            let section = row_key.split('/').next().unwrap_or_default();
            *row_key = format!("{section}/{key}/aside/{writer}-{number:08}");
        }
    }
    storage.write(&[], &rows).await
}
