//! The vendor's files among those that are opened together. A few become sources. Many go straight to the library,
//! one at a time, so that memory does not grow with their number.

use super::Batch;
use crate::app::{App, Change, Destination};
use crate::device::{Capture, Device};
use crate::model::{Level, Notice, Text, text};
use crate::store::library::{self, StoredDevice};
use crc::{CRC_64_XZ, Crc};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

/// The most files that are held in memory, and the most bytes of them once there are several.
const MOST_HELD: usize = 10;
const MOST_BYTES_HELD: usize = 16 << 20;

pub(super) struct DeviceFile {
    pub name: Text,
    pub size: usize,
    pub device: StoredDevice,
    pub notices: Vec<Notice>,
}

#[derive(Default)]
pub(super) struct DeviceFiles {
    held: Vec<DeviceFile>,
    are_many: bool,
    files_stored: usize,
    keys_stored: BTreeSet<String>,
}

impl App {
    pub(super) async fn add_device_file(&self, batch: &mut Batch, file: DeviceFile) {
        let files = &mut batch.device_files;
        files.held.push(file);
        let bytes: usize = files.held.iter().map(|file| file.size).sum();
        let count = files.held.len();
        files.are_many |= count > MOST_HELD || (count > 1 && bytes > MOST_BYTES_HELD);
        if !files.are_many {
            return;
        }
        for DeviceFile { name, device, notices, .. } in take(&mut files.held) {
            notices.into_iter().for_each(|notice| batch.account.add_remark(&name, notice));
            if let Err(reason) = self.store_device_file(&mut batch.device_files, device).await {
                batch.account.add_not_stored(&name, reason);
            }
        }
    }

    async fn store_device_file(
        &self,
        files: &mut DeviceFiles,
        device: StoredDevice,
    ) -> Result<(), Text> {
        let key = device.key.clone();
        if device.card.demo && !files.keys_stored.contains(&key) {
            self.forget_demo_data(&key).await;
        }
        self.store_source_of(&key).await;
        library::merge(self.services.storage(), vec![device], &self.services.unique_name()).await?;
        files.files_stored += 1;
        self.refresh_source(&key).await;
        files.keys_stored.insert(key);
        Ok(())
    }

    /// Gives where they lead, unless that is to one of the batch's sources.
    pub(super) async fn finish_device_files(&self, batch: &mut Batch) -> Option<Destination> {
        let files = take(&mut batch.device_files);
        match files.are_many {
            true => self.show_stored_files(batch, files).await,
            false => self.show_held_files(batch, files.held).await,
        }
    }

    async fn show_stored_files(
        &self,
        batch: &mut Batch,
        DeviceFiles { files_stored, keys_stored, .. }: DeviceFiles,
    ) -> Option<Destination> {
        let first_key = keys_stored.first()?;
        let devices = keys_stored.len();
        let is_all = !batch.account.has_faults() && !batch.is_cancelled;
        let level = if is_all { Level::Good } else { Level::Info };
        self.tell(level.says(text!(
            "Stored in the library. Files: {files_stored}; devices: {devices}.",
            "Сохранено в библиотеке. Файлов: {files_stored}, приборов: {devices}."
        )));
        self.services.notify(Change::Library);
        if devices > 1 {
            self.add_to_summary(keys_stored);
            return Some(Destination::HeatReports);
        }
        match self.open_stored(first_key).await {
            Ok(source) => batch.sources.push(source),
            Err(reason) => self.tell(Level::Fault.says(reason)),
        }
        None
    }

    async fn show_held_files(
        &self,
        batch: &mut Batch,
        held: Vec<DeviceFile>,
    ) -> Option<Destination> {
        let mut by_key = BTreeMap::<String, Vec<DeviceFile>>::new();
        for file in held {
            by_key.entry(file.device.key.clone()).or_default().push(file);
        }
        let has_several_devices = by_key.len() > 1;
        for files in by_key.into_values() {
            let mut device = None;
            let mut names = Vec::new();
            let mut notices = Vec::new();
            for file in files {
                for mut notice in file.notices {
                    if has_several_devices {
                        // The summary does not show each source's notices.
                        batch.account.add_remark(&file.name, notice.clone());
                    }
                    if batch.has_several_files {
                        notice.text = text!("{}: {}", "{}: {}", file.name, notice.text);
                    }
                    notices.push(notice);
                }
                device = Some(file.device.after(device));
                names.push(file.name);
            }
            let Some(device) = device else { continue };
            batch.sources.push(self.add_files(device, Text::join(&names, ", "), notices).await);
        }
        has_several_devices.then_some(Destination::HeatReports)
    }
}

/// A vendor's file as the library would hold it.
pub(super) fn stored_device(device: &dyn Device, capture: Capture, file: &[u8]) -> StoredDevice {
    let format = device.file_format();
    let seen = format.and_then(|format| (format.dated)(&capture)).unwrap_or(library::UNDATED);
    let is_demo = format.is_some_and(|format| (format.is_demo)(&capture));
    // A file that names no serial number is known by its contents.
    let digest = match device.identity(&capture.memory).serial {
        Some(_) => 0,
        None => Crc::<u64>::new(&CRC_64_XZ).checksum(file),
    };
    StoredDevice::new(device, capture, None, seen, is_demo, &format!("{digest:x}"))
}
