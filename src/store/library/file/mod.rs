//! The library as a file. Version 3 is gzipped lines of JSON that carry the database's rows as they are. Version 4
//! adds the shared notes, and version 5 the logs. Versions 1 and 2 are one JSON object. All are read a device, or an
//! hour of its log, at a time.

#[cfg(not(target_arch = "wasm32"))]
mod at_once;
mod key_order;
mod pieces;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

#[cfg(not(target_arch = "wasm32"))]
pub use at_once::{open, save};
pub use reader::{KeyOrder, ReadError, Reader};
pub use writer::Writer;

use super::Notes;
use flate2::Crc;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

pub const FORMAT: &str = "pribor-library";
pub const EXTENSION: &str = "jsonl.gz";
const VERSION: u32 = 5;
/// A file is saved in the oldest version that holds it.
const WITHOUT_LOGS: u32 = 4;
const WITHOUT_SHARED_NOTES: u32 = 3;
/// The last version that is one JSON object.
const LAST_OF_ONE_OBJECT: u32 = 2;

/// A line of version 3, after the first.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line<'a> {
    /// Begins the row with this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    row: Option<Cow<'a, str>>,
    /// The row's text, or more of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<Cow<'a, str>>,
    /// Ends the device with this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<Cow<'a, str>>,
    /// Ends a piece of the log of the device with this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    log: Option<Cow<'a, str>>,
    /// Of the keys and texts of the rows that it ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    crc32: Option<u32>,
}

fn checksum_of_notes(notes: &Notes) -> u32 {
    let mut crc = Crc::new();
    for (key, note) in notes {
        crc.update(key.as_bytes());
        crc.update(note.as_bytes());
    }
    crc.sum()
}

/// White space is left out, as editors change it.
fn add_to_checksum(crc: &mut Crc, json: &str) {
    json.split_ascii_whitespace().for_each(|piece| crc.update(piece.as_bytes()));
}

/// That of versions 1 and 2. One changed hex digit would be a wrong number that looks right.
pub fn checksum(devices: &str) -> u32 {
    let mut crc = Crc::new();
    add_to_checksum(&mut crc, devices);
    crc.sum()
}
