//! Opens the files that the user dropped or picked.

use super::file_kind::{self, Contents};
use super::source::{NewSource, Origin, Source, SourceId};
use super::{App, Destination};
use crate::device::{Device, Opened};
use crate::model::{Civil, Level, Notice, Text, t, text};
use crate::store::library::{self, StoredDevice};
use crate::{drivers, session};
use crc::{CRC_64_XZ, Crc};
use std::collections::BTreeMap;
use std::rc::Rc;

/// In the middle of a heating season.
const SAMPLE_TIME: Civil = Civil::constant(2026, 2, 10, 12, 30, 0, 0);

pub struct PickedFile {
    pub name: Text,
    /// Or why they could not be read.
    pub bytes: Result<Vec<u8>, Text>,
}

/// The vendor's files of one device, among those that are opened together.
struct DeviceFiles {
    device: StoredDevice,
    names: Vec<Text>,
    notices: Vec<Notice>,
}

/// What has come so far of the files that are opened together.
#[derive(Default)]
struct Batch {
    has_several_files: bool,
    /// By the library's key.
    devices: BTreeMap<String, DeviceFiles>,
    sources: Vec<Rc<Source>>,
    /// Where the latest file that makes no source leads.
    destination: Option<Destination>,
}

impl App {
    /// Opens each file, or tells why not. The files of several meters lead to their summary.
    pub async fn open_files(&self, files: Vec<PickedFile>) -> Option<Destination> {
        self.clear_messages();
        let mut batch = Batch { has_several_files: files.len() > 1, ..Batch::default() };
        for PickedFile { name, bytes } in files {
            if let Err(reason) = self.open_file(&mut batch, &name, bytes).await {
                self.tell_not_opened(&name, &reason);
            }
        }
        let has_several_devices = batch.devices.len() > 1;
        for DeviceFiles { device, names, notices } in batch.devices.into_values() {
            if has_several_devices {
                // The summary does not show each source's notices.
                for notice in notices.iter().filter(|notice| notice.level > Level::Info) {
                    self.tell(notice.clone());
                }
            }
            batch.sources.push(self.add_files(device, Text::join(&names, ", "), notices).await);
        }
        if has_several_devices {
            return Some(Destination::HeatReports);
        }
        batch.sources.first().map(|source| source.first_with_data()).or(batch.destination)
    }

    async fn open_file(
        &self,
        batch: &mut Batch,
        name: &Text,
        bytes: Result<Vec<u8>, Text>,
    ) -> Result<(), Text> {
        let bytes = bytes?;
        match file_kind::open(&bytes)? {
            Contents::Data(device, Opened { capture, notices }) => {
                batch.add(name, stored_device(device, capture, &bytes), notices);
            }
            Contents::Backup(backup) => {
                self.add_opened_backup(name.clone(), backup);
                batch.destination = Some(Destination::Backups);
            }
            Contents::Library(devices) => {
                self.import_library(devices).await?;
                batch.destination = Some(Destination::Library);
            }
            Contents::Recording(recording) if recording.parties.is_empty() => {
                self.show_recording(Rc::new(recording));
                batch.destination = Some(Destination::Line);
            }
            Contents::Recording(recording) => {
                let recording = Rc::new(recording);
                let replayed = |party| self.add_replayed(name.clone(), &recording, party);
                batch.sources.extend(recording.parties.iter().filter_map(replayed));
            }
        }
        Ok(())
    }

    pub(super) fn tell_not_opened(&self, name: &Text, reason: &Text) {
        let words = text!("“{}” was not opened. {}", "«{}» не открыт. {}", name, reason);
        self.tell(Level::Fault.says(words));
    }

    /// Opens a vendor's file that is made from a demo.
    pub async fn open_sample(&self) -> Option<Destination> {
        let with_format = |device: &'static dyn Device| Some((device, device.file_format()?));
        let (device, format) = drivers::all().into_iter().find_map(with_format)?;
        let extension = format.extension;
        let name = text!("{}.{extension}", "{}.{extension}", t("Demo sample", "Демо-пример"));
        let bytes = session::sample(device, SAMPLE_TIME).map_err(|error| error.explain());
        self.open_files(vec![PickedFile { name, bytes }]).await
    }

    /// Does ahead of time what the first file would wait for, and gives a small source of each kind of file whose
    /// views can be built ahead too. These are neither listed nor stored.
    pub async fn rehearse_opening(&self) -> Vec<Rc<Source>> {
        _ = library::load(self.services.storage(), "").await;
        let specimen = |device: &'static dyn Device| {
            let bytes = (device.file_format()?.specimen)();
            let Ok(Contents::Data(_, opened)) = file_kind::open(&bytes) else { return None };
            let contents = NewSource {
                device,
                origin: Origin::Files(Text::default()),
                is_demo: false,
                capture: Rc::new(stored_device(device, opened.capture, &bytes).capture.into()),
                notices: Vec::new(),
            };
            Some(Source::new(SourceId(0), contents, self.services.clone()))
        };
        drivers::all().into_iter().filter_map(specimen).collect()
    }
}

/// A vendor's file as the library would hold it.
fn stored_device(
    device: &dyn Device,
    capture: crate::device::Capture,
    file: &[u8],
) -> StoredDevice {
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

impl Batch {
    fn add(&mut self, name: &Text, device: StoredDevice, mut notices: Vec<Notice>) {
        if self.has_several_files {
            for notice in &mut notices {
                notice.text = text!("{}: {}", "{}: {}", name, notice.text);
            }
        }
        let mut files = DeviceFiles { device, names: vec![name.clone()], notices };
        if let Some(earlier) = self.devices.remove(&files.device.key) {
            files = DeviceFiles {
                device: files.device.after(Some(earlier.device)),
                names: [earlier.names, files.names].concat(),
                notices: [earlier.notices, files.notices].concat(),
            };
        }
        self.devices.insert(files.device.key.clone(), files);
    }
}
