//! Opens a file that the user dropped or picked. Its contents decide what it is, not its name.

use crate::device::{Device, Opened};
use crate::drivers;
use crate::export::json;
use crate::model::{Text, t, text};
use crate::store::backup::{self, Backup};
use crate::store::library;
use crate::store::recording::{self, Recording};
use crate::text::{beginning, decode, is_json};
use serde::Deserialize;

/// Bytes, for a vendor's file.
pub const LARGEST: u64 = 64 << 20;
/// Bytes, for a library that is in UTF-16 and so is read whole. Any other has no limit.
const LARGEST_LIBRARY: u64 = 256 << 20;

/// The most bytes that a file which begins so may have, if it is read whole. It is checked before the rest is read.
pub fn limit(bytes: &[u8]) -> u64 {
    match format_by_beginning(bytes) {
        Some(library::file::FORMAT) => LARGEST_LIBRARY,
        Some(recording::FORMAT) => recording::LARGEST,
        Some(backup::FORMAT) => backup::LARGEST,
        _ => LARGEST,
    }
}

/// Whether a file that begins so is a library which can be read as it comes.
pub fn is_library_stream(bytes: &[u8]) -> bool {
    let is_utf16 = bytes.iter().take(4).any(|byte| *byte == 0);
    !is_utf16 && format_by_beginning(bytes) == Some(library::file::FORMAT)
}

/// Whether a file that begins so is of a format that we read back.
pub fn looks_ours(bytes: &[u8]) -> bool {
    format_by_beginning(bytes).is_some_and(|format| format != json::FORMAT)
}

/// A tool that sorts keys moves `format` out of the beginning, so a format is also known by the keys that then come
/// first. A library holds backups, so it is looked for before them.
fn format_by_beginning(bytes: &[u8]) -> Option<&'static str> {
    let text = beginning(bytes);
    let has = |word: &str| text.contains(&format!("\"{word}\""));
    match () {
        () if !is_json(bytes) => None,
        () if has(json::FORMAT) => Some(json::FORMAT),
        () if has(recording::FORMAT) => Some(recording::FORMAT),
        () if has(library::file::FORMAT) || (has("crc32") && has("devices")) => {
            Some(library::file::FORMAT)
        }
        () if has("demo") && has("devices") => Some(recording::FORMAT),
        () if has(backup::FORMAT) && !has("devices") => Some(backup::FORMAT),
        () => None,
    }
}

/// What the `format` key of the first object says, wherever that key stands.
fn format_by_key(json: &str) -> Option<String> {
    #[derive(Deserialize)]
    struct Label {
        format: String,
    }
    let label = Label::deserialize(&mut serde_json::Deserializer::from_str(json));
    Some(label.ok()?.format)
}

pub fn check_size(size: u64, largest: u64) -> Result<(), Text> {
    let megabytes = size.div_ceil(1 << 20);
    let most = largest >> 20;
    match size <= largest {
        true => Ok(()),
        false => Err(text!(
            "The file is too large: {megabytes} MB, and the limit is {most} MB.",
            "Файл слишком велик: {megabytes} МБ при пределе {most} МБ."
        )),
    }
}

pub enum Contents {
    Data(&'static dyn Device, Opened),
    Backup(Backup),
    Recording(Recording),
    /// Its text, which is yet to be read.
    Library(String),
}

pub fn open(bytes: &[u8]) -> Result<Contents, Text> {
    check_size(bytes.len() as u64, limit(bytes))?;
    if is_json(bytes) {
        return open_json(bytes);
    }
    let mut refusal = t("The file is of no known kind.", "Файл неизвестного вида.");
    for device in drivers::all() {
        match device.file_format().map(|format| (format.open)(bytes)) {
            Some(Ok(opened)) => return Ok(Contents::Data(device, opened)),
            Some(Err(reason)) => refusal = reason,
            None => {}
        }
    }
    Err(refusal)
}

/// JSON of no known format is taken for a backup, which then says what is wrong with it.
fn open_json(bytes: &[u8]) -> Result<Contents, Text> {
    let json = decode(bytes)?;
    match format_by_key(&json).as_deref().or(format_by_beginning(bytes)) {
        Some(library::file::FORMAT) => Ok(Contents::Library(json)),
        Some(recording::FORMAT) => Recording::open(&json).map(Contents::Recording),
        Some(json::FORMAT) => Err(t(
            "It is an export for other programs, which Pribor does not read back. Its data are in the library of the computer that made it.",
            "Это экспорт для других программ, обратно он не читается. Его данные есть в библиотеке того компьютера, где он сделан.",
        )),
        _ => open_backup(bytes).map(Contents::Backup),
    }
}

pub fn open_backup(bytes: &[u8]) -> Result<Backup, Text> {
    check_size(bytes.len() as u64, backup::LARGEST)?;
    Backup::open(&decode(bytes)?)
}
