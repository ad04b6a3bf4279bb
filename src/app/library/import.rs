//! Merges a library's file in. The whole file is checked first, and then its devices are merged one at a time.

use crate::app::files::PickedFile;
use crate::app::source::StoreScope;
use crate::app::work::{Stop, Work};
use crate::app::{App, Change, Destination, SourceChange};
use crate::device::trimming;
use crate::model::{Level, Notice, Text, t, text};
use crate::store::library;
use crate::store::library::file::{KeyOrder, ReadError, Reader};
use crate::store::library::log::Log;
use crate::store::library::rows::{self, DeviceRows};

/// How many rows that cannot be read are named.
const MOST_NAMED: usize = 20;

/// What has come of one or more files.
#[derive(Default)]
pub struct Import {
    /// Whether the work's progress counts this file's devices.
    pub shows_progress: bool,
    /// Other files of the same work were not opened.
    pub has_faults: bool,
    /// The user has not asked for it, so no source is closed.
    is_in_background: bool,
    is_begun: bool,
    is_any_file_sound: bool,
    devices_in_files: usize,
    devices_merged: usize,
    last_merged: String,
    new_devices: usize,
    new_records: usize,
    /// Keys of devices, by the reason.
    not_merged: Vec<(Text, Vec<String>)>,
    unreadable_rows: Vec<(String, Text)>,
}

impl App {
    /// A device that cannot be merged costs only itself, and is noted in `import`.
    pub(in crate::app) async fn import_library(
        &self,
        work: &Work,
        file: &PickedFile,
        import: &mut Import,
    ) -> Result<(), Stop> {
        import.is_begun = true;
        let count = match self.check_library(work, file, import, KeyOrder::AsInFile).await? {
            Err(ReadError::Checksum) => {
                self.check_library(work, file, import, KeyOrder::Restored).await??
            }
            checked => checked?,
        };
        import.is_any_file_sound = true;
        import.devices_in_files += count;
        if import.shows_progress {
            work.begin_stage(t("Merging devices", "Добавление приборов"), count);
        }
        let mut bytes = file.reader(self.unpack_limit.get()).await?;
        let mut reader = Reader::taking();
        while let Some(chunk) = bytes.next().await? {
            for device in reader.push(&chunk)? {
                if device.is_log() {
                    let log = Log { storage: self.services.storage(), key: &device.key };
                    import.new_records += log.merge(device.rows).await?;
                    continue;
                }
                self.import_device(work, device, import).await?;
                if import.shows_progress {
                    work.step();
                }
            }
            work.pause().await?;
        }
        Ok(self.merge_shared_notes(reader.shared_notes(), !import.is_in_background).await?)
    }

    /// Reads the file to its end, and gives the reader's verdict: its count of devices, if it is whole.
    async fn check_library(
        &self,
        work: &Work,
        file: &PickedFile,
        import: &Import,
        key_order: KeyOrder,
    ) -> Result<Result<usize, ReadError>, Stop> {
        if import.shows_progress {
            work.begin_stage(t("Checking the file", "Проверка файла"), 0);
        }
        let mut bytes = file.reader(self.unpack_limit.get()).await?;
        let mut reader = Reader::checking(key_order);
        while let Some(chunk) = bytes.next().await? {
            let before = reader.devices_read();
            reader.push(&chunk)?;
            if import.shows_progress {
                work.job.total.set(reader.devices_stated().unwrap_or(0) as u32);
                (before..reader.devices_read()).for_each(|_| work.step());
            }
            work.pause().await?;
        }
        Ok(reader.finish())
    }

    async fn import_device(
        &self,
        work: &Work,
        device: DeviceRows,
        import: &mut Import,
    ) -> Result<(), Stop> {
        let key = device.key.clone();
        work.pause().await?;
        let decoded = device.decode();
        work.pause().await?;
        self.store_source_of(&key).await;
        let writer = self.services.unique_name();
        let merged = rows::merge_decoded(self.services.storage(), &key, decoded, &writer).await;
        match import.is_in_background {
            true => self.join_into_source(&key).await,
            false => self.refresh_source(&key).await,
        }
        import.add(key, merged);
        Ok(())
    }

    /// If storing fails, so does the merge that follows, which then says why.
    pub(in crate::app) async fn store_source_of(&self, key: &str) {
        if let Some(source) = self.source_of(key) {
            _ = source.store(StoreScope::Restoring).await;
        }
    }

    /// A connected source takes what was merged in. Any other is closed, to be opened again with it.
    pub(in crate::app) async fn refresh_source(&self, key: &str) {
        let Some(source) = self.source_of(key) else { return };
        if !source.is_connected() && source.store(StoreScope::Additions).await.is_ok() {
            self.remove_source(&source);
        } else {
            self.join_into_source(key).await;
        }
    }

    async fn join_into_source(&self, key: &str) {
        let Some(source) = self.source_of(key) else { return };
        let Ok(Some(merged)) = library::load(self.services.storage(), key).await else { return };
        source.capture.borrow_mut().join(&merged.capture);
        source.capture.borrow_mut().notes.extend(merged.capture.notes);
        trimming::apply(source.device, &mut source.capture.borrow_mut());
        source.notify(SourceChange::Records);
    }

    /// Tells what came of it, and gives where that leads.
    pub(in crate::app) fn finish_import(&self, import: Import) -> Option<Destination> {
        if !import.is_any_file_sound {
            let nothing =
                t("Nothing was merged into the library.", "В библиотеку ничего не добавлено.");
            if import.is_begun {
                self.tell(Level::Info.says(nothing));
            }
            return None;
        }
        self.forget_summaries();
        self.services.notify(Change::Library);
        import.notices().into_iter().for_each(|notice| self.tell(notice));
        Some(Destination::Library)
    }
}

impl Import {
    pub fn in_background() -> Self {
        Self { is_in_background: true, ..Self::default() }
    }

    fn add(&mut self, key: String, merged: Result<rows::Merged, Text>) {
        match merged {
            Ok(merged) => {
                self.devices_merged += 1;
                self.last_merged = key;
                self.new_devices += merged.new_devices;
                self.new_records += merged.new_records;
                self.unreadable_rows.extend(merged.unreadable);
            }
            Err(reason) => match self.not_merged.iter_mut().find(|(known, _)| *known == reason) {
                Some((_, keys)) => keys.push(key),
                None => self.not_merged.push((reason, vec![key])),
            },
        }
    }

    /// How many devices of sound files are not merged, for whatever reason.
    pub fn devices_left(&self) -> usize {
        self.devices_in_files.saturating_sub(self.devices_merged)
    }

    pub fn has_news(&self) -> bool {
        self.new_devices + self.new_records + self.unreadable_rows.len() > 0
    }

    fn notices(&self) -> Vec<Notice> {
        let mut notices = vec![self.outcome()];
        for (reason, keys) in &self.not_merged {
            let count = keys.len();
            let keys = keys.join(", ");
            notices.push(Level::Fault.says(text!(
                "{} These devices were not merged ({count}): {keys}.",
                "{} Эти приборы не добавлены ({count}): {keys}.",
                reason
            )));
        }
        for (row_key, reason) in self.unreadable_rows.iter().take(MOST_NAMED) {
            notices.push(Level::Warning.says(text!(
                "The row “{row_key}” cannot be read, and is kept as it came. {}",
                "Строка «{row_key}» не читается и сохранена без изменений. {}",
                reason
            )));
        }
        if let Some(more @ 1..) = self.unreadable_rows.len().checked_sub(MOST_NAMED) {
            let words = text!("More such rows: {more}.", "Ещё таких строк: {more}.");
            notices.push(Level::Warning.says(words));
        }
        notices
    }

    fn outcome(&self) -> Notice {
        let Self {
            devices_in_files, devices_merged, last_merged, new_devices, new_records, ..
        } = self;
        let news = text!(
            "New devices: {new_devices}; new records: {new_records}.",
            "Новых приборов: {new_devices}, новых записей: {new_records}."
        );
        if self.devices_left() == 0 {
            let is_all = self.unreadable_rows.is_empty() && !self.has_faults;
            let level = if is_all { Level::Good } else { Level::Info };
            return level.says(text!(
                "Merged into the library. {}",
                "Объединено с библиотекой. {}",
                news
            ));
        }
        let last = match devices_merged {
            0 => Text::default(),
            _ => text!(", the last being {last_merged}", ", последний — {last_merged}"),
        };
        Level::Warning.says(text!(
            "Only {devices_merged} of {devices_in_files} devices were merged{}. {} Opening the file again adds the rest and doubles nothing.",
            "Добавлено приборов: только {devices_merged} из {devices_in_files}{}. {} Если открыть файл снова, добавится остальное, без повторов.",
            last,
            news
        ))
    }
}
