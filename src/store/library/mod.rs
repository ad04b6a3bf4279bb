//! Every device met, with all that was read from it. The stored formats are described in docs/formats.md.
//!
//! Records, gaps, backups and the journal are only ever added to, each addition under a key of its own. So two tabs
//! cannot overwrite each other's, and what both added counts once when it is loaded.

mod assembly;
pub mod file;
pub mod last_copy;
mod layouts;
pub mod log;
mod notes;
mod part;
pub mod rows;
pub mod shared;
mod storage;
mod stored_device;
mod stored_state;
#[cfg(test)]
mod tests;
pub mod trimming;

pub use layouts::has_settings;
pub use notes::{HANDED_IN, LOGGED, NAME, NOTE, Notes};
pub use shared::Fleet;
pub use storage::{Storage, StorageError, StorageRow};
pub use stored_device::{Card, StoredDevice, UNDATED, named, resumed};
pub use stored_state::{Look, StoredState};

use crate::model::Text;
use indexmap::IndexMap;

/// The small rows that the list needs, and the rest.
const SECTIONS: [&str; 2] = ["index", "data"];

pub fn prefixes(key: &str) -> [String; 2] {
    SECTIONS.map(|section| format!("{section}/{key}/"))
}

/// Devices, and apart from them the keys of those that cannot be read, with the reasons.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listing {
    pub entries: Vec<StoredDevice>,
    pub damaged: Vec<(String, Text)>,
}

async fn gather(storage: &dyn Storage, prefixes: &[String]) -> Result<Listing, Text> {
    let mut by_device = IndexMap::<String, Vec<StorageRow>>::new();
    for (key, row) in storage.read(prefixes).await? {
        let device_key = key.split('/').nth(1).unwrap_or_default().to_owned();
        by_device.entry(device_key).or_default().push((key, row));
    }
    let mut all = Listing::default();
    for (key, rows) in by_device {
        match assembly::assemble(&key, &rows) {
            Ok(entry) => all.entries.push(entry),
            Err(reason) => all.damaged.push((key, reason)),
        }
    }
    Ok(all)
}

/// Every device with its notes but none of its data, the latest first.
pub async fn list(storage: &dyn Storage) -> Result<Listing, Text> {
    let mut all = gather(storage, &[format!("{}/", SECTIONS[0])]).await?;
    all.entries.sort_by_key(|entry| std::cmp::Reverse(entry.card.seen));
    Ok(all)
}

pub async fn load(storage: &dyn Storage, key: &str) -> Result<Option<StoredDevice>, Text> {
    let Listing { mut entries, mut damaged } = gather(storage, &prefixes(key)).await?;
    damaged.pop().map_or(Ok(entries.pop()), |(_, reason)| Err(reason))
}

/// Changes notes of a stored device without loading its data, and gives whether there is such a device.
/// `writer` is as for [`StoredState`].
pub async fn set_notes(
    storage: &dyn Storage,
    key: &str,
    notes: Notes,
    writer: &str,
) -> Result<bool, Text> {
    let [index, _data] = prefixes(key);
    let Some(listed) = gather(storage, &[index]).await?.entries.pop() else { return Ok(false) };
    let rows = StoredState::new(key, Some(&listed), writer).with_notes(notes);
    storage.write(&[], &rows).await?;
    Ok(true)
}

/// Every device whole, less the demos.
#[cfg(test)]
pub async fn everything(storage: &dyn Storage) -> Result<Listing, Text> {
    let mut all = gather(storage, &SECTIONS.map(|section| format!("{section}/"))).await?;
    all.entries.retain(|entry| !entry.card.demo);
    Ok(all)
}

/// Merges entries in, all or none, and gives how many devices and records were new. `writer` is as for [`StoredState`].
pub async fn merge(
    storage: &dyn Storage,
    entries: Vec<StoredDevice>,
    writer: &str,
) -> Result<(usize, usize), Text> {
    let mut rows = Vec::new();
    let mut devices = 0;
    let mut records = 0;
    for entry in entries {
        let held = load(storage, &entry.key).await?;
        let stored_state = StoredState::new(&entry.key, held.as_ref(), writer);
        let before = held.as_ref().map(|held| held.capture.total());
        let merged = entry.after(held);
        devices += usize::from(before.is_none());
        records += merged.capture.total().saturating_sub(before.unwrap_or(0));
        let (pending, _) = stored_state.pending(&merged.card, &merged.capture, true);
        rows.extend(pending);
    }
    storage.write(&[], &rows).await?;
    Ok((devices, records))
}
