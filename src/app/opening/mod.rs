//! Opens the files that the user dropped or picked, one at a time.

mod account;
mod device_files;
mod rehearsal;

use super::file_kind::{self, Contents};
use super::files::{FileReader, PickedFile};
use super::library::{Import, folder};
use super::sites::{self, GivenList};
use super::source::Source;
use super::work::{Stop, Work};
use super::{App, Destination};
use crate::device::{Device, Opened};
use crate::model::{Civil, Level, Text, t, text};
use crate::{drivers, session};
use account::Account;
use device_files::{DeviceFile, DeviceFiles, stored_device};
use std::rc::Rc;

/// In the middle of a heating season.
const SAMPLE_TIME: Civil = Civil::constant(2026, 2, 10, 12, 30, 0, 0);

/// What has come so far of the files that are opened together.
#[derive(Default)]
struct Batch {
    has_several_files: bool,
    is_cancelled: bool,
    device_files: DeviceFiles,
    import: Import,
    sources: Vec<Rc<Source>>,
    site_lists: Vec<GivenList>,
    /// Where the latest file that makes no source leads.
    destination: Option<Destination>,
    account: Account,
}

impl App {
    /// Opens each file, or tells why not. The files of several meters lead to their summary.
    pub async fn open_files(&self, files: Vec<PickedFile>) -> Option<Destination> {
        self.clear_messages();
        let work = self.begin_shown_work().await;
        work.begin_stage(t("Opening files", "Открытие файлов"), files.len());
        let mut batch = Batch::default();
        let left = self.open_each(&work, &mut batch, files).await;
        if batch.is_cancelled {
            self.tell(Level::Warning.says(match batch.has_several_files {
                true => text!(
                    "Cancelled. Files not opened: {left}.",
                    "Отменено. Не открыто файлов: {left}."
                ),
                false => t("Cancelled.", "Отменено."),
            }));
        }
        let summary = self.finish_device_files(&mut batch).await;
        batch.import.has_faults = batch.is_cancelled || batch.account.has_faults();
        let imported = self.finish_import(batch.import);
        batch.account.into_notices().into_iter().for_each(|notice| self.tell(notice));
        let first_source = batch.sources.first().map(|source| source.first_with_data());
        let sites = (!batch.site_lists.is_empty()).then_some(Destination::Sites);
        if sites.is_some() && summary.is_none() {
            // Their own pages, which would say it, are not shown.
            let notices = batch.sources.iter().flat_map(|source| source.notices.clone());
            notices
                .filter(|notice| notice.level >= Level::Warning)
                .for_each(|notice| self.tell(notice));
        }
        self.preview_sites(batch.site_lists).await;
        sites.or(summary).or(first_source).or(imported).or(batch.destination)
    }

    /// Gives how many files a cancel has left.
    async fn open_each(&self, work: &Work, batch: &mut Batch, mut left: Vec<PickedFile>) -> usize {
        left.reverse();
        while let Some(mut file) = left.pop() {
            batch.has_several_files |= !left.is_empty();
            match self.open_or_list(work, batch, &mut file).await {
                Ok(inner_files) => {
                    work.job.total.update(|total| total + inner_files.len() as u32);
                    left.extend(inner_files.into_iter().rev());
                }
                Err(Stop::Failed(reason)) => batch.account.add_not_opened(&file.name, reason),
                Err(Stop::Cancelled) => {
                    batch.is_cancelled = true;
                    return left.len() + 1;
                }
            }
            work.step();
        }
        0
    }

    /// Gives the files inside it, if it is a folder or a zip.
    async fn open_or_list(
        &self,
        work: &Work,
        batch: &mut Batch,
        file: &mut PickedFile,
    ) -> Result<Vec<PickedFile>, Stop> {
        work.pause().await?;
        if file.is_found && is_litter(file.name.en()) {
            batch.account.add_skipped(&file.name);
            return Ok(Vec::new());
        }
        file.hold_if_small().await?;
        match file.inner_files(self.unpack_limit.get()).await? {
            Some(inner_files) if inner_files.is_empty() && !file.is_found => {
                Err(t("It holds no files.", "Внутри нет файлов.").into())
            }
            Some(inner_files) => Ok(inner_files),
            None => self.open_file(work, batch, file).await.map(|()| Vec::new()),
        }
    }

    async fn open_file(
        &self,
        work: &Work,
        batch: &mut Batch,
        file: &PickedFile,
    ) -> Result<(), Stop> {
        let reader = file.reader(self.unpack_limit.get()).await?;
        if file_kind::is_library_stream(reader.beginning()) {
            return self.import_in_batch(work, batch, file).await;
        }
        let is_meant = !file.is_found
            || file.has_known_extension()
            || file_kind::looks_ours(reader.beginning());
        let lists = match read_whole(work, reader).await {
            Ok(bytes) => match file_kind::open(&bytes) {
                Ok(contents) => {
                    return self.take_contents(work, batch, file, contents, &bytes).await;
                }
                Err(refusal) => sites::lists_in(file, bytes, refusal).await.map_err(Stop::Failed),
            },
            Err(stop) => Err(stop),
        };
        match lists {
            Ok(lists) => batch.site_lists.extend(lists),
            Err(Stop::Failed(_)) if !is_meant => batch.account.add_skipped(&file.name),
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    async fn take_contents(
        &self,
        work: &Work,
        batch: &mut Batch,
        file: &PickedFile,
        contents: Contents,
        bytes: &[u8],
    ) -> Result<(), Stop> {
        let name = file.name.clone();
        match contents {
            Contents::Data(device, Opened { capture, notices }) => {
                let device = stored_device(device, capture, bytes);
                let file = DeviceFile { name, size: bytes.len(), device, notices };
                self.add_device_file(batch, file).await;
            }
            Contents::Backup(backup) => {
                self.add_opened_backup(name, backup);
                batch.destination = Some(Destination::Backups);
            }
            Contents::Library(json) => {
                let in_utf8 = PickedFile::new(name, Rc::new(json.into_bytes()));
                self.import_in_batch(work, batch, &in_utf8).await?;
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

    async fn import_in_batch(
        &self,
        work: &Work,
        batch: &mut Batch,
        file: &PickedFile,
    ) -> Result<(), Stop> {
        batch.import.shows_progress = !batch.has_several_files;
        self.import_library(work, file, &mut batch.import).await
    }

    pub(super) fn tell_not_opened(&self, name: &Text, reason: &Text) {
        self.tell(account::not_opened(name, reason));
    }

    /// Opens a vendor's file that is made from a demo.
    pub async fn open_sample(&self) -> Option<Destination> {
        let with_format = |device: &'static dyn Device| Some((device, device.file_format()?));
        let (device, format) = drivers::all().into_iter().find_map(with_format)?;
        let extension = format.extension;
        let name = text!("{}.{extension}", "{}.{extension}", t("Demo sample", "Демо-пример"));
        let sample = session::sample(device, SAMPLE_TIME);
        let bytes = sample.map_err(|error| self.tell_not_opened(&name, &error.explain())).ok()?;
        self.open_files(vec![PickedFile::new(name, Rc::new(bytes))]).await
    }
}

/// What systems leave in folders and zips, and the copies of devices that the user has deleted.
pub(super) fn is_litter(path: &str) -> bool {
    let is_of_system = |step: &str| step == "__MACOSX" || step.starts_with("._");
    path.split('/').any(is_of_system) || folder::is_set_aside(path)
}

/// A file over the limit for its kind is refused once its beginning is read, or as it unpacks past that.
async fn read_whole(work: &Work, mut reader: FileReader) -> Result<Vec<u8>, Stop> {
    let limit = file_kind::limit(reader.beginning());
    let stated_size = reader.size.unwrap_or(0);
    file_kind::check_size(stated_size, limit)?;
    let mut bytes = Vec::with_capacity(stated_size as usize);
    while let Some(chunk) = reader.next().await? {
        if (bytes.len() + chunk.len()) as u64 > limit {
            let megabytes = limit >> 20;
            return Err(Stop::Failed(text!(
                "It unpacks past the limit of {megabytes} MB.",
                "После распаковки он больше предела в {megabytes} МБ."
            )));
        }
        bytes.extend(chunk);
        work.pause().await?;
    }
    Ok(bytes)
}
