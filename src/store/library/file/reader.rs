//! Reads an unpacked library's file of any version, as its bytes come.

use super::key_order::in_our_order;
use super::pieces::{Cutter, LONGEST_PART, Piece};
use super::{FORMAT, LAST_OF_ONE_OBJECT, Line, VERSION, WITHOUT_SHARED_NOTES};
use super::{add_to_checksum, checksum, checksum_of_notes};
use crate::model::{Text, t, text};
use crate::store::library::rows::{DeviceRows, device_of};
use crate::store::library::{Notes, StorageRow, log, prefixes};
use crate::store::packing::CUT_SHORT;
use crate::text::{invalid, versioned};
use flate2::Crc;
use serde::Deserialize;
use serde_json::value::RawValue;

const CHANGED: Text = t(
    "It is damaged or was edited: its contents do not match its checksum.",
    "Файл повреждён или изменён: содержимое не сходится с контрольной суммой.",
);

#[derive(Debug)]
pub enum ReadError {
    /// A file of version 1 or 2 does not match its checksum. It may yet with [`KeyOrder::Restored`].
    Checksum,
    Other(Text),
}

impl From<Text> for ReadError {
    fn from(reason: Text) -> Self {
        Self::Other(reason)
    }
}

impl From<ReadError> for Text {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Checksum => CHANGED,
            ReadError::Other(reason) => reason,
        }
    }
}

/// The checksum of versions 1 and 2 is of their text, which a tool that sorts keys changes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum KeyOrder {
    #[default]
    AsInFile,
    Restored,
}

#[derive(Deserialize)]
struct Label {
    version: u32,
    crc32: Option<u32>,
    count: Option<usize>,
    #[serde(default)]
    shared: Notes,
}

#[derive(Default)]
pub struct Reader {
    cutter: Cutter,
    takes_rows: bool,
    key_order: KeyOrder,
    label: Option<Label>,
    /// Of all the parts, or of the rows of the present device.
    crc: Crc,
    rows: Vec<StorageRow>,
    /// The length of those rows, whether or not they are kept.
    device_length: usize,
    devices_read: usize,
}

impl Reader {
    /// Keeps nothing, and only finds out whether the file is whole.
    pub fn checking(key_order: KeyOrder) -> Self {
        Self { key_order, ..Self::default() }
    }

    pub fn taking() -> Self {
        Self { takes_rows: true, ..Self::default() }
    }

    pub fn devices_read(&self) -> usize {
        self.devices_read
    }

    /// How many devices the file says that it has. Versions 1 and 2 do not say.
    pub fn devices_stated(&self) -> Option<usize> {
        self.label.as_ref()?.count
    }

    /// Those that hold for all devices. They are known once the first line is read.
    pub fn shared_notes(&self) -> Notes {
        self.label.as_ref().map(|label| label.shared.clone()).unwrap_or_default()
    }

    /// Gives the devices and the pieces of logs that end within these bytes, if it takes rows.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<Vec<DeviceRows>, Text> {
        let mut devices = Vec::new();
        while let Some(piece) = self.cutter.next(&mut bytes)? {
            match piece {
                Piece::Label(json) => self.label = Some(versioned(&json, FORMAT, VERSION)?),
                Piece::Part(json) => devices.extend(self.read_part(&json)?),
                Piece::Line(json) => devices.extend(self.read_line(&json)?),
            }
        }
        Ok(devices)
    }

    /// Gives the count of devices, if the file was whole.
    pub fn finish(mut self) -> Result<usize, ReadError> {
        let is_between_devices = !self.cutter.is_inside_object() && self.rows.is_empty();
        let label = self.label.filter(|_| is_between_devices).ok_or(CUT_SHORT)?;
        let are_notes_sound = match label.version > WITHOUT_SHARED_NOTES {
            true => label.crc32 == Some(checksum_of_notes(&label.shared)),
            false => label.shared.is_empty(),
        };
        if !are_notes_sound {
            return Err(CHANGED.into());
        }
        if label.version <= LAST_OF_ONE_OBJECT {
            self.crc.update(if self.devices_read == 0 { b"[]" } else { b"]" });
            let is_sound = label.crc32 == Some(self.crc.sum());
            return is_sound.then_some(self.devices_read).ok_or(ReadError::Checksum);
        }
        match label.count {
            Some(count) if count == self.devices_read => Ok(count),
            Some(count) if count > self.devices_read => Err(CUT_SHORT.into()),
            _ => Err(CHANGED.into()),
        }
    }

    fn read_part(&mut self, json: &str) -> Result<Option<DeviceRows>, Text> {
        self.crc.update(if self.devices_read == 0 { b"[" } else { b"," });
        self.devices_read += 1;
        let restored = (self.key_order == KeyOrder::Restored).then(|| in_our_order(json)).flatten();
        add_to_checksum(&mut self.crc, restored.as_deref().unwrap_or(json));
        self.takes_rows.then(|| rows_of_part(json)).transpose()
    }

    fn read_line(&mut self, json: &str) -> Result<Option<DeviceRows>, Text> {
        if self.label.as_ref().is_some_and(|label| label.version <= LAST_OF_ONE_OBJECT) {
            return Err(CHANGED);
        }
        let line: Line = serde_json::from_str(json).map_err(|_| CHANGED)?;
        if let Some(row_key) = line.row {
            self.crc.update(row_key.as_bytes());
            self.rows.push((row_key.into_owned(), String::new()));
        }
        if let Some(text) = line.text {
            self.crc.update(text.as_bytes());
            self.device_length += text.len();
            if self.device_length > LONGEST_PART {
                let megabytes = LONGEST_PART >> 20;
                return Err(text!(
                    "One of its devices takes more than the limit of {megabytes} MB.",
                    "Один из приборов в нём больше предела в {megabytes} МБ."
                ));
            }
            let (_, row) = self.rows.last_mut().ok_or(CHANGED)?;
            if self.takes_rows {
                row.push_str(&text);
            }
        }
        let is_device = line.device.is_some();
        let Some(key) = line.device.or(line.log) else { return Ok(None) };
        let owner_of = if is_device { device_of } else { log::device_of };
        let rows = std::mem::take(&mut self.rows);
        let are_its_own = rows.iter().all(|(row_key, _)| owner_of(row_key) == Some(&key));
        if !are_its_own || line.crc32 != Some(self.crc.sum()) {
            return Err(CHANGED);
        }
        self.crc.reset();
        self.device_length = 0;
        self.devices_read += usize::from(is_device);
        let is_taken = self.takes_rows && (is_device || !rows.is_empty());
        Ok(is_taken.then(|| DeviceRows { key: key.into_owned(), rows }))
    }
}

/// A device of version 1 or 2 as rows, so that one which cannot be read is kept like any other.
fn rows_of_part(json: &str) -> Result<DeviceRows, Text> {
    #[derive(Deserialize, serde::Serialize)]
    struct Head<'a> {
        key: String,
        #[serde(borrow)]
        card: Option<&'a RawValue>,
    }
    let head: Head = serde_json::from_str(json).map_err(invalid)?;
    if head.key.contains('/') {
        return Err(CHANGED);
    }
    let row = |part: &str| format!(r#"{{"version":{LAST_OF_ONE_OBJECT},"part":{part}}}"#);
    let [index, data] = prefixes(&head.key);
    let rows = vec![
        (format!("{index}card"), row(&serde_json::to_string(&head).map_err(invalid)?)),
        (format!("{data}added/file-{:08x}", checksum(json)), row(json)),
    ];
    Ok(DeviceRows { key: head.key, rows })
}
