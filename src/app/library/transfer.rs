//! The library to and from its file.

use crate::app::source::StoreScope;
use crate::app::{App, Change, SourceChange, file_kind};
use crate::model::{Level, Text, text};
use crate::store::library::{self, StoredDevice};

impl App {
    /// Merges the devices of a library's file in, and tells what came of it.
    pub(in crate::app) async fn import_library(
        &self,
        devices: Vec<StoredDevice>,
    ) -> Result<(), Text> {
        // If storing fails, so does the merge, which then says why.
        _ = self.store_all().await;
        let storage = self.services.storage();
        let writer = self.services.unique_name();
        let (new_devices, new_records) = library::merge(storage, devices.clone(), &writer).await?;
        for device in devices {
            self.refresh_source(device).await?;
        }
        self.services.notify(Change::Library);
        self.tell(Level::Good.says(text!(
            "Merged into the library. New devices: {new_devices}; new records: {new_records}.",
            "Объединено с библиотекой. Новых приборов: {new_devices}, новых записей: {new_records}."
        )));
        Ok(())
    }

    /// A connected source takes what was merged in. Any other is closed, to be opened again with it.
    async fn refresh_source(&self, imported: StoredDevice) -> Result<(), Text> {
        let Some(source) = self.source_of(&imported.key) else { return Ok(()) };
        if source.is_connected() {
            let merged = library::load(self.services.storage(), &imported.key).await?;
            let merged = merged.unwrap_or(imported).capture;
            source.capture.borrow_mut().join(&merged);
            source.capture.borrow_mut().notes.extend(merged.notes);
            source.notify(SourceChange::Records);
        } else if source.store(StoreScope::Additions).await.is_ok() {
            self.remove_source(&source);
        }
        Ok(())
    }

    /// Saves every device but the demos.
    pub async fn export_library(&self) -> Result<(), Text> {
        let unstored = self.store_or_take_from_memory().await;
        let mut all = library::everything(self.services.storage()).await?;
        for (key, reason) in all.damaged {
            let left_out = text!("“{key}” is left out. {}", "«{key}» пропущен. {}", reason);
            self.tell(Level::Warning.says(left_out));
        }
        all.entries.extend(unstored.into_iter().filter(|device| !device.card.demo));
        self.save_library_file(&all.entries);
        Ok(())
    }

    pub async fn export_stored(&self, key: &str) -> Result<(), Text> {
        let unstored = self.store_or_take_from_memory().await;
        let mut devices = Vec::from_iter(library::load(self.services.storage(), key).await?);
        devices.extend(unstored.into_iter().filter(|device| device.key == key));
        self.save_library_file(&devices);
        Ok(())
    }

    /// Saves the open sources as a library's file, without the storage.
    pub fn export_open_sources(&self) {
        self.save_library_file(&self.open_devices());
    }

    /// Gives the open devices if they could not all be stored. A file may name a device twice: the two are merged
    /// when it is opened.
    async fn store_or_take_from_memory(&self) -> Vec<StoredDevice> {
        match self.store_all().await {
            Ok(()) => Vec::new(),
            Err(_) => self.open_devices(),
        }
    }

    fn open_devices(&self) -> Vec<StoredDevice> {
        self.sources().iter().filter_map(|source| source.as_stored()).collect()
    }

    fn save_library_file(&self, devices: &[StoredDevice]) {
        let file = library::file::save(devices);
        if let Err(reason) = file_kind::check_size(file.len() as u64, library::file::LARGEST) {
            self.tell(Level::Warning.says(text!(
                "It is saved, but would not open again whole. {} Export the devices one at a time.",
                "Файл сохранён, но открыть его целиком не получится. {} Экспортируйте приборы по одному.",
                reason
            )));
        }
        let today = self.services.now().date();
        self.services.save_file(&format!("pribor-library-{today}.json"), file.as_bytes());
    }
}
