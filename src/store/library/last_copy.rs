//! What the folder on disk holds of each device. It is kept beside the library, so the two are evicted together.

use super::rows::{self, DeviceRows};
use super::{Storage, StorageError, prefixes};
use flate2::Crc;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const SECTION: &str = "folder/";
const COPIED: &str = "folder/copied/";
const DELETED: &str = "folder/deleted/";

/// A row that cannot be read counts as none, which only makes the file be merged in before it is replaced.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LastCopy {
    /// Changes whenever the file does.
    pub stamp: String,
    /// The CRC-32 of each row that the file holds, by key.
    rows: BTreeMap<String, u32>,
}

fn checksum(text: &str) -> u32 {
    let mut crc = Crc::new();
    crc.update(text.as_bytes());
    crc.sum()
}

fn checksums(device: &DeviceRows) -> BTreeMap<String, u32> {
    device.rows.iter().map(|(row_key, text)| (row_key.clone(), checksum(text))).collect()
}

impl LastCopy {
    pub fn new(device: &DeviceRows, stamp: String) -> Self {
        Self { stamp, rows: checksums(device) }
    }

    pub async fn load(storage: &dyn Storage, key: &str) -> Result<Option<Self>, StorageError> {
        let rows = storage.read(&[format!("{COPIED}{key}/")]).await?;
        Ok(rows.first().and_then(|(_, json)| serde_json::from_str(json).ok()))
    }

    pub async fn store(&self, storage: &dyn Storage, key: &str) -> Result<(), StorageError> {
        let json = serde_json::to_string(self).unwrap_or_default();
        storage.write(&[], &[(format!("{COPIED}{key}/"), json)]).await
    }

    /// Whether the device has not changed since. Its records are not loaded for this.
    pub async fn is_current(&self, storage: &dyn Storage, key: &str) -> Result<bool, StorageError> {
        let mut row_keys = storage.keys(&prefixes(key)).await?;
        let is_copied = |row_key| self.rows.contains_key(row_key);
        if row_keys.len() != self.rows.len() || !row_keys.iter().all(is_copied) {
            return Ok(false);
        }
        row_keys.retain(|row_key| !rows::is_written_once(row_key));
        let rows = storage.read(&row_keys).await?;
        Ok(rows.iter().all(|(row_key, text)| self.rows.get(row_key) == Some(&checksum(text))))
    }

    pub fn is_same_as(&self, device: &DeviceRows) -> bool {
        self.rows == checksums(device)
    }

    /// Whether each row of the copy is still there, or has given way to a later one.
    pub fn is_within(&self, device: &DeviceRows) -> bool {
        let held: BTreeMap<_, _> = device.rows.iter().map(|(key, text)| (key, text)).collect();
        self.rows.iter().all(|(row_key, copied)| {
            let is_later = |text| !rows::is_written_once(row_key) && rows::is_readable(text);
            held.get(row_key).is_some_and(|text| checksum(text) == *copied || is_later(text))
        })
    }
}

/// The user has deleted the device, and its copy is yet to be set aside.
pub async fn mark_deleted(storage: &dyn Storage, key: &str) -> Result<(), StorageError> {
    storage.write(&[], &[(format!("{DELETED}{key}/"), "{}".into())]).await
}

pub async fn deleted_keys(storage: &dyn Storage) -> Result<Vec<String>, StorageError> {
    let row_keys = storage.keys(&[DELETED.into()]).await?;
    Ok(row_keys.iter().filter_map(|row_key| row_key.split('/').nth(2)).map(Into::into).collect())
}

/// The folder has no copy of the device any more.
pub async fn forget(storage: &dyn Storage, key: &str) -> Result<(), StorageError> {
    storage.write(&[format!("{COPIED}{key}/"), format!("{DELETED}{key}/")], &[]).await
}

pub async fn forget_all(storage: &dyn Storage) -> Result<(), StorageError> {
    storage.write(&[SECTION.into()], &[]).await
}
