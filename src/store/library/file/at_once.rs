//! A whole library in memory, for tests and the native helper.

use super::{FORMAT, LAST_OF_ONE_OBJECT, Reader, checksum};
use crate::model::Text;
use crate::store::library::StoredDevice;
use crate::store::library::part::Part;

/// As version 2, which shows a few devices plainly. The app exports through [`super::Writer`].
pub fn save(entries: &[StoredDevice]) -> String {
    let parts: Vec<Part> = entries.iter().map(Part::whole).collect();
    let devices = serde_json::to_string(&parts).unwrap_or_default();
    let crc32 = checksum(&devices);
    let label = format!(r#""format":"{FORMAT}","version":{LAST_OF_ONE_OBJECT},"crc32":{crc32}"#);
    format!("{{{label},\"devices\":{devices}}}\n")
}

/// All the devices of an unpacked file at once, less their logs, if every row of them can be read.
pub fn open(json: &str) -> Result<Vec<StoredDevice>, Text> {
    let mut reader = Reader::taking();
    let devices = reader.push(json.as_bytes())?;
    reader.finish()?;
    let mut entries = indexmap::IndexMap::new();
    for rows in devices.into_iter().filter(|rows| !rows.is_log()) {
        let (entry, mut unreadable) = rows.decode();
        if let Some((_, reason)) = unreadable.pop() {
            return Err(reason);
        }
        if let Some(entry) = entry {
            let held = entries.shift_remove(&entry.key);
            entries.insert(entry.key.clone(), entry.after(held));
        }
    }
    Ok(entries.into_values().collect())
}
