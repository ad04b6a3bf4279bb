//! Saves the library as a file, with one device in memory at a time.

use crate::app::source::StoreScope;
use crate::app::work::{Stop, Work};
use crate::app::{App, Change};
use crate::model::{Civil, Level, Text, t};
use crate::store::library::file::{self, Writer};
use crate::store::library::log::Log;
use crate::store::library::rows::{self, DeviceRows};
use crate::store::library::{Fleet, Notes};

/// The row that holds the time of the whole library's last export.
const LAST_EXPORT: &str = "state/exported";

impl App {
    /// Saves every device but the demos, and the notes that hold for them all.
    pub async fn export_library(&self) -> Result<(), Text> {
        let work = self.begin_shown_work().await;
        let storage = self.services.storage();
        let mut unstored = self.store_or_take_from_memory().await;
        unstored.retain(|device| !rows::is_demo(&device.key));
        let keys = Vec::from_iter(rows::device_keys(storage).await?);
        self.load_shared_notes(Fleet::Own).await?;
        let shared = self.shared_notes(Fleet::Own);
        if self.save_library_file(&work, "library", &keys, &unstored, &shared).await? {
            // On a full disk the page goes on naming the export before this one.
            _ = storage.write(&[], &[(LAST_EXPORT.into(), self.services.now().to_string())]).await;
            self.services.notify(Change::Library);
        }
        Ok(())
    }

    pub async fn export_stored(&self, key: &str) -> Result<(), Text> {
        let work = self.begin_shown_work().await;
        let mut unstored = self.store_or_take_from_memory().await;
        unstored.retain(|device| device.key == key);
        let subject = format!("library-{key}");
        self.save_library_file(&work, &subject, &[key.to_owned()], &unstored, &Notes::new())
            .await
            .map(drop)
    }

    /// Saves the open sources as a library's file, without the storage.
    pub async fn export_open_sources(&self) -> Result<(), Text> {
        let work = self.begin_shown_work().await;
        self.save_library_file(&work, "library-open", &[], &self.open_devices(), &Notes::new())
            .await
            .map(drop)
    }

    pub(super) async fn last_export(&self) -> Option<Civil> {
        let rows = self.services.storage().read(&[LAST_EXPORT.into()]).await.ok()?;
        rows.first()?.1.parse().ok()
    }

    /// Gives the open devices if they could not all be stored. A file may name a device twice: the two are merged
    /// when it is opened.
    async fn store_or_take_from_memory(&self) -> Vec<DeviceRows> {
        match self.store_all(StoreScope::Restoring).await {
            Ok(()) => Vec::new(),
            Err(_) => self.open_devices(),
        }
    }

    fn open_devices(&self) -> Vec<DeviceRows> {
        let sources = self.sources();
        let devices = sources.iter().filter_map(|source| source.as_stored());
        let devices = devices.map(|device| DeviceRows::of(&device, &self.services.unique_name()));
        sources.iter().filter_map(|source| source.unstored_log()).chain(devices).collect()
    }

    /// Gives whether it was saved, and not cancelled.
    async fn save_library_file(
        &self,
        work: &Work,
        subject: &str,
        stored: &[String],
        unstored: &[DeviceRows],
        shared: &Notes,
    ) -> Result<bool, Text> {
        let mut download = self.services.platform.host.begin_download();
        let mut add = |bytes: &[u8]| download.add(bytes);
        match self.write_library(work, stored, unstored, shared, &mut add).await {
            Ok(()) => {
                let today = self.services.now().date();
                download.save(&format!("pribor-{subject}-{today}.{}", file::EXTENSION))?;
                Ok(true)
            }
            Err(Stop::Cancelled) => {
                let words = t("Cancelled. No file was saved.", "Отменено. Файл не сохранён.");
                self.tell(Level::Info.says(words));
                Ok(false)
            }
            Err(Stop::Failed(reason)) => Err(reason),
        }
    }

    /// Gives `add` the bytes of a file with the devices under the keys `stored`, and then those in memory.
    pub(super) async fn write_library(
        &self,
        work: &Work,
        stored: &[String],
        in_memory: &[DeviceRows],
        shared: &Notes,
        add: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Stop> {
        let storage = self.services.storage();
        let count = stored.len() + in_memory.iter().filter(|rows| !rows.is_log()).count();
        let mut logged_hours = Vec::new();
        for key in stored {
            logged_hours.push(Log { storage, key }.hours().await?);
        }
        let has_logs = logged_hours.iter().any(|hours| !hours.is_empty())
            || in_memory.iter().any(DeviceRows::is_log);
        work.begin_stage(t("Exporting devices", "Экспорт приборов"), count);
        let mut writer = Writer::new(count, shared, has_logs, self.unpack_limit.get());
        let mut write = async |device: &DeviceRows| {
            for bytes in writer.device(device) {
                add(&bytes);
                work.pause().await?;
            }
            if !device.is_log() {
                work.step();
            }
            Ok::<(), Stop>(())
        };
        for (key, hours) in stored.iter().zip(logged_hours) {
            let log = Log { storage, key };
            let mut rows = if hours.is_empty() { Vec::new() } else { log.layout_rows().await? };
            for hour in hours {
                rows.extend(log.hour_rows(hour.start).await?);
                // Another tab may have trimmed it meanwhile.
                if !rows.is_empty() {
                    write(&DeviceRows { key: key.clone(), rows: std::mem::take(&mut rows) })
                        .await?;
                }
            }
            write(&DeviceRows::read(storage, key).await?).await?;
        }
        for device in in_memory {
            write(device).await?;
        }
        add(&writer.finish());
        Ok(())
    }
}
