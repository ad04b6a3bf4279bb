//! Opens a file that the user dropped or picked. Its contents decide what it is, not its name.

use crate::device::{Device, Opened};
use crate::drivers;
use crate::export::json;
use crate::model::{Text, t, text};
use crate::store::backup::{self, Backup};
use crate::store::library;
use crate::store::recording::{self, Recording};
use crate::text::{beginning, decode, is_json};

/// Bytes, for a vendor's file.
pub const LARGEST: u64 = 64 << 20;

/// No kind of file has a lower limit.
pub const LEAST_LIMIT: u64 = backup::LARGEST;

/// The most bytes that a file which begins so may have. It is checked before the rest is read.
pub fn limit(beginning: &[u8]) -> u64 {
    match our_format(beginning) {
        Some(library::file::FORMAT) => library::file::LARGEST,
        Some(recording::FORMAT) => recording::LARGEST,
        Some(backup::FORMAT) => backup::LARGEST,
        _ => LARGEST,
    }
}

/// A tool that sorts keys puts `format` last, so each format is also known by its first key. JSON of no known format
/// is taken for a backup, which then says what is wrong with it.
fn our_format(bytes: &[u8]) -> Option<&'static str> {
    let text = beginning(bytes);
    let has = |word: &str| text.contains(&format!("\"{word}\""));
    match () {
        () if !is_json(bytes) => None,
        () if has(json::FORMAT) => Some(json::FORMAT),
        () if has(library::file::FORMAT) || has("crc32") => Some(library::file::FORMAT),
        () if has(recording::FORMAT) || has("devices") => Some(recording::FORMAT),
        () => Some(backup::FORMAT),
    }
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
    Library(Vec<library::StoredDevice>),
}

pub fn open(bytes: &[u8]) -> Result<Contents, Text> {
    check_size(bytes.len() as u64, limit(bytes))?;
    match our_format(bytes) {
        Some(library::file::FORMAT | recording::FORMAT) => {
            let json = decode(bytes)?;
            return match json.contains(&format!("\"{}\"", library::file::FORMAT)) {
                true => library::file::open(&json).map(Contents::Library),
                false => Recording::open(&json).map(Contents::Recording),
            };
        }

        Some(json::FORMAT) => {
            return Err(t(
                "It is an export for other programs, which Pribor does not read back. Its data are in the library of the computer that made it.",
                "Это экспорт для других программ, обратно он не читается. Его данные есть в библиотеке того компьютера, где он сделан.",
            ));
        }
        Some(_) => return open_backup(bytes).map(Contents::Backup),
        None => {}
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

pub fn open_backup(bytes: &[u8]) -> Result<Backup, Text> {
    check_size(bytes.len() as u64, backup::LARGEST)?;
    Backup::open(&decode(bytes)?)
}
