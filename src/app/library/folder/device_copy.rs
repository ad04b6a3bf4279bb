//! Brings one device and its file in the folder into step.

use crate::app::App;
use crate::app::files::PickedFile;
use crate::app::library::Import;
use crate::app::opening::is_litter;
use crate::app::platform::{Folder, FolderFile};
use crate::app::work::{Stop, Work};
use crate::model::{Text, t, text};
use crate::store::library::last_copy::{self, LastCopy};
use crate::store::library::rows::DeviceRows;
use crate::store::library::{Fleet, Notes, shared};

/// Follows a device's key in the name of its file.
const ENDING: &str = ".pribor.jsonl.gz";
/// Follows that in the name of a deleted device's file.
const SET_ASIDE: &str = ".deleted-";

/// Also one that was unpacked, or that a program which synchronises folders has renamed. The browser's own unfinished
/// files end in `.crswap`.
pub(super) fn is_copy(name: &str) -> bool {
    name.contains(ENDING.trim_end_matches(".gz")) && !name.ends_with(".crswap") && !is_litter(name)
}

/// Whether it is the file of a device that the user has deleted.
pub fn is_set_aside(name: &str) -> bool {
    name.contains(&format!("{ENDING}{SET_ASIDE}"))
}

fn file_name(key: &str) -> String {
    format!("{key}{ENDING}")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A device that the library does not hold is left alone.
    Copy,
    Restore,
}

impl App {
    pub(super) fn folder(&self) -> &dyn Folder {
        &*self.services.platform.folder
    }

    /// A write that was cut off may leave a new file empty.
    async fn file_of(&self, key: &str) -> Result<Option<FolderFile>, Text> {
        Ok(self.folder().file(&file_name(key)).await?.filter(|file| file.bytes.size() > 0))
    }

    pub(super) async fn restore_file(
        &self,
        work: &Work,
        name: &str,
        import: &mut Import,
    ) -> Result<(), Stop> {
        if let Some(key) = name.strip_suffix(ENDING) {
            return self.bring_into_step(work, key, Purpose::Restore, import).await;
        }
        match self.folder().file(name).await? {
            Some(file) => self.merge_file(work, name.to_owned(), file, import).await,
            None => Ok(()),
        }
    }

    /// Merges the file in if it may hold anything that the library lacks, and only then replaces it.
    pub(super) async fn bring_into_step(
        &self,
        work: &Work,
        key: &str,
        purpose: Purpose,
        import: &mut Import,
    ) -> Result<(), Stop> {
        let storage = self.services.storage();
        if last_copy::deleted_keys(storage).await?.iter().any(|deleted| deleted == key) {
            self.set_aside(key).await?;
        }
        let file = self.file_of(key).await?;
        let stamp_seen = file.as_ref().map(|file| file.stamp.clone());
        let is_of_file =
            |last: &LastCopy| file.as_ref().is_some_and(|file| file.stamp == last.stamp);
        let last = LastCopy::load(storage, key).await?.filter(is_of_file);
        if let (Purpose::Copy, Some(last)) = (purpose, &last)
            && last.is_current(storage, key).await?
        {
            return Ok(());
        }
        let mut device = DeviceRows::read(storage, key).await?;
        if purpose == Purpose::Copy && device.rows.is_empty() {
            return Ok(());
        }
        if let Some(file) = file
            && !last.as_ref().is_some_and(|last| last.is_within(&device))
        {
            drop(device);
            self.merge_file(work, file_name(key), file, import).await?;
            device = DeviceRows::read(storage, key).await?;
        }
        if device.rows.is_empty() || last.is_some_and(|last| last.is_same_as(&device)) {
            return Ok(());
        }
        self.write_copy(device, None, stamp_seen).await
    }

    /// The notes that hold for all devices have a file with no device in it, which is restored like any other.
    pub(super) async fn copy_shared_notes(
        &self,
        work: &Work,
        import: &mut Import,
    ) -> Result<(), Stop> {
        let storage = self.services.storage();
        let file = self.file_of(shared::KEY).await?;
        let stamp_seen = file.as_ref().map(|file| file.stamp.clone());
        let last = LastCopy::load(storage, shared::KEY).await?;
        let last = last.filter(|last| Some(&last.stamp) == stamp_seen.as_ref());
        if let (Some(file), None) = (file, &last) {
            self.merge_file(work, file_name(shared::KEY), file, import).await?;
        }
        let (notes, _) = shared::load(storage, Fleet::Own).await?;
        let as_rows =
            DeviceRows { key: shared::KEY.into(), rows: shared::rows(Fleet::Own, &notes) };
        if notes.is_empty() || last.is_some_and(|last| last.is_same_as(&as_rows)) {
            return Ok(());
        }
        self.write_copy(as_rows, Some(notes), stamp_seen).await
    }

    async fn merge_file(
        &self,
        work: &Work,
        name: String,
        file: FolderFile,
        import: &mut Import,
    ) -> Result<(), Stop> {
        let left_before = import.devices_left();
        let picked = PickedFile::new(Text::same(name), file.bytes);
        let reason = match self.import_library(work, &picked, import).await {
            Ok(()) if import.devices_left() == left_before => return Ok(()),
            Ok(()) => t("Its data could not be stored.", "Его данные не удалось сохранить."),
            Err(Stop::Failed(reason)) => text!(
                "{} If it cannot be mended, move it out of the folder.",
                "{} Если файл не восстановить, уберите его из папки.",
                reason
            ),
            Err(Stop::Cancelled) => return Err(Stop::Cancelled),
        };
        Err(Stop::Failed(text!(
            "The file “{}” cannot be merged in, so it is not replaced. {}",
            "Файл «{}» не удалось добавить в библиотеку, поэтому он не заменён. {}",
            picked.name,
            reason
        )))
    }

    /// A file that another tab or computer has written since `stamp_seen` is left for the next round, to be merged in.
    /// With `shared` notes, the file holds them in place of the rows.
    async fn write_copy(
        &self,
        device: DeviceRows,
        shared: Option<Notes>,
        stamp_seen: Option<String>,
    ) -> Result<(), Stop> {
        let mut bytes = Vec::new();
        let mut add = |more: &[u8]| bytes.extend_from_slice(more);
        let unseen = Work::new(&self.services);
        let devices = if shared.is_some() { &[] } else { std::slice::from_ref(&device) };
        self.write_library(&unseen, &[], devices, &shared.unwrap_or_default(), &mut add).await?;
        if self.file_of(&device.key).await?.map(|file| file.stamp) != stamp_seen {
            self.changed_keys().borrow_mut().insert(device.key);
            return Ok(());
        }
        let stamp = self.folder().write(&file_name(&device.key), &bytes).await?;
        Ok(LastCopy::new(&device, stamp).store(self.services.storage(), &device.key).await?)
    }

    /// Renames the file of a deleted device, so that it is kept but not restored.
    async fn set_aside(&self, key: &str) -> Result<(), Stop> {
        if let Some(file) = self.file_of(key).await? {
            let name = file_name(key);
            let bytes = file.bytes.read(0..file.bytes.size()).await?;
            let new_name = format!("{name}{SET_ASIDE}{}", self.services.unique_name());
            self.folder().write(&new_name, &bytes).await?;
            self.folder().remove(&name).await?;
        }
        Ok(last_copy::forget(self.services.storage(), key).await?)
    }
}
