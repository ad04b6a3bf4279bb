//! The whole library as one file.

use super::StoredDevice;
use super::part::Part;
use crate::model::{Text, t};
use crc::{CRC_32_ISO_HDLC, Crc};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

pub const FORMAT: &str = "pribor-library";
const VERSION: u32 = 2;
/// Bytes: about 600,000 records of a heat meter. A tab's memory would not hold much more.
pub const LARGEST: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
struct File<D> {
    format: String,
    version: u32,
    crc32: u32,
    devices: D,
}

/// One changed hex digit would be a wrong number that looks right. White space is left out, as editors change it.
pub fn checksum(devices: &str) -> u32 {
    let crc = Crc::<u32>::new(&CRC_32_ISO_HDLC);
    let mut digest = crc.digest();
    devices.split_ascii_whitespace().for_each(|piece| digest.update(piece.as_bytes()));
    digest.finalize()
}

pub fn save(entries: &[StoredDevice]) -> String {
    let parts: Vec<Part> = entries.iter().map(Part::whole).collect();
    let devices = serde_json::value::to_raw_value(&parts).unwrap_or_default();
    let file =
        File { format: FORMAT.into(), version: VERSION, crc32: checksum(devices.get()), devices };
    serde_json::to_string(&file).unwrap_or_default() + "\n"
}

pub fn open(json: &str) -> Result<Vec<StoredDevice>, Text> {
    let file: File<Box<RawValue>> = crate::text::versioned(json, FORMAT, VERSION)?;
    if checksum(file.devices.get()) != file.crc32 {
        return Err(t(
            "It is damaged or was edited: its contents do not match its checksum.",
            "Файл повреждён или изменён: содержимое не сходится с контрольной суммой.",
        ));
    }
    let parts: Vec<Part> =
        serde_json::from_str(file.devices.get()).map_err(crate::text::invalid)?;
    let mut entries = indexmap::IndexMap::new();
    for part in parts {
        let entry = Part::assemble(vec![part])?;
        let held = entries.shift_remove(&entry.key);
        entries.insert(entry.key.clone(), entry.after(held));
    }
    Ok(entries.into_values().collect())
}
