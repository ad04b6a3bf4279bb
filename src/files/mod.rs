//! Opens a file that the user dropped or picked. Its contents decide what it is, not its name.

mod text;

pub use text::{decode, versioned};

use crate::device::backup::{self, Backup};
use crate::device::{DEVICES, Device, Opened};
use crate::model::{Text, t, text};

/// Checked before a file is read.
pub const LARGEST: u64 = 64 << 20;

pub fn check_size(size: u64, largest: u64) -> Result<(), Text> {
    let (megabytes, most) = (size.div_ceil(1 << 20), largest >> 20);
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
}

pub fn open(bytes: &[u8]) -> Result<Contents, Text> {
    check_size(bytes.len() as u64, LARGEST)?;
    if text::is_json(bytes) {
        return open_backup(bytes).map(Contents::Backup);
    }
    let mut refusal = t("The file is of no known kind.", "Файл неизвестного вида.");
    for &device in DEVICES {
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
