//! Every device met, with all that was read from it. The stored formats are described in docs/formats.md.
//!
//! Records, gaps, backups and the journal are only ever added to, each addition under a key of its own. So two tabs
//! cannot overwrite each other's, and what both added counts once when it is loaded.

mod entry;
pub mod file;
mod keeper;
mod part;
#[cfg(test)]
mod tests;

pub use entry::{Card, Entry, NAME, NOTE, resumed};
pub use keeper::{Keeper, Row};

use crate::model::Text;
use async_trait::async_trait;
use indexmap::IndexMap;
use part::Part;

/// Texts under ordered keys.
#[async_trait(?Send)]
pub trait Storage {
    /// The texts whose keys begin with any of these, in the order of their keys, as they were at one moment.
    async fn read(&self, prefixes: &[String]) -> Result<Vec<String>, Text>;

    /// Removes what begins with any of `removed`, then stores `rows`: all of it, or nothing.
    async fn write(&self, removed: &[String], rows: &[Row]) -> Result<(), Text>;
}

/// The small rows that the list needs, and the rest.
const SECTIONS: [&str; 2] = ["index", "data"];

pub fn prefixes(key: &str) -> [String; 2] {
    SECTIONS.map(|section| format!("{section}/{key}/"))
}

async fn gather(storage: &dyn Storage, prefixes: &[String]) -> Result<Vec<Entry>, Text> {
    let mut parts: IndexMap<String, Vec<Part>> = IndexMap::new();
    for row in storage.read(prefixes).await? {
        let part = Part::from_row(&row)?;
        parts.entry(part.key.clone()).or_default().push(part);
    }
    parts.into_values().map(Part::assemble).collect()
}

/// Every device with its notes but none of its data, the latest first.
pub async fn list(storage: &dyn Storage) -> Result<Vec<Entry>, Text> {
    let mut all = gather(storage, &[format!("{}/", SECTIONS[0])]).await?;
    all.sort_by_key(|entry| std::cmp::Reverse(entry.card.seen));
    Ok(all)
}

pub async fn load(storage: &dyn Storage, key: &str) -> Result<Option<Entry>, Text> {
    Ok(gather(storage, &prefixes(key)).await?.pop())
}

/// Every device whole, less the demos.
pub async fn everything(storage: &dyn Storage) -> Result<Vec<Entry>, Text> {
    let all = gather(storage, &SECTIONS.map(|section| format!("{section}/"))).await?;
    Ok(all.into_iter().filter(|entry| !entry.card.demo).collect())
}

/// Merges entries in, all or none, and gives how many devices and records were new. `writer` is as for [`Keeper`].
pub async fn merge(storage: &dyn Storage, entries: Vec<Entry>, writer: &str) -> Result<(usize, usize), Text> {
    let (mut rows, mut devices, mut records) = (Vec::new(), 0, 0);
    for entry in entries {
        let held = load(storage, &entry.key).await?;
        let (keeper, before) =
            (Keeper::new(&entry.key, held.as_ref(), writer), held.as_ref().map(|held| held.capture.total()));
        let merged = entry.after(held);
        (devices, records) =
            (devices + usize::from(before.is_none()), records + merged.capture.total() - before.unwrap_or(0));
        rows.extend(keeper.pending(&merged.card, &merged.capture, true).0);
    }
    storage.write(&[], &rows).await.map(|()| (devices, records))
}
