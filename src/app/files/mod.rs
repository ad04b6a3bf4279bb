//! Files that the user gives, read a chunk at a time: on disk, in a folder, in a zip or gzipped.

mod chunks;
mod table_file;
mod zip_file;

pub(super) use chunks::FileReader;
pub use table_file::read_table;

use crate::drivers;
use crate::model::{Text, t};
use crate::store::packing::UnpackLimit;
use async_trait::async_trait;
use chunks::{Chunks, Slice};
use std::ops::Range;
use std::rc::Rc;
use zip_file::ZipEntry;

/// A file of which nothing is in memory until it is asked for.
#[async_trait(?Send)]
pub trait FileBytes {
    fn size(&self) -> u64;

    /// The range lies within the file.
    async fn read(&self, range: Range<u64>) -> Result<Vec<u8>, Text>;
}

#[async_trait(?Send)]
impl FileBytes for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    async fn read(&self, range: Range<u64>) -> Result<Vec<u8>, Text> {
        Ok(self[range.start as usize..range.end as usize].to_vec())
    }
}

#[async_trait(?Send)]
pub trait PickedFolder {
    /// The files and folders that are directly in it.
    async fn list(&self) -> Result<Vec<PickedFile>, Text>;
}

pub struct PickedFile {
    /// With its path, if it was found in a folder or a zip.
    pub name: Text,
    /// It came in a folder or a zip, so the user may not have meant it.
    pub is_found: bool,
    place: Place,
}

enum Place {
    File(Rc<dyn FileBytes>),
    Zipped(ZipEntry),
    Folder(Box<dyn PickedFolder>),
}

impl PickedFile {
    pub fn new(name: Text, bytes: Rc<dyn FileBytes>) -> Self {
        Self { name, is_found: false, place: Place::File(bytes) }
    }

    pub fn folder(name: Text, folder: Box<dyn PickedFolder>) -> Self {
        Self { name, is_found: false, place: Place::Folder(folder) }
    }

    pub fn found(self) -> Self {
        Self { is_found: true, ..self }
    }

    /// Whether its name is that of a vendor's file or of a library, packed or not.
    pub fn has_known_extension(&self) -> bool {
        let formats = drivers::all().into_iter().filter_map(|device| device.file_format());
        let mut extensions = formats.map(|format| format.extension).chain(["jsonl"]);
        let name = self.name.en().to_lowercase();
        let unpacked = name.trim_end_matches(".gz");
        extensions.any(|extension| unpacked.ends_with(&format!(".{extension}")))
    }

    pub(super) fn has_extension(&self, extension: &str) -> bool {
        let own = self.name.en().rsplit_once('.').map(|(_, own)| own);
        own.is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// Reads a small file in one go, since each look at the disk takes milliseconds.
    pub(super) async fn hold_if_small(&mut self) -> Result<(), Text> {
        if let Place::File(file) = &mut self.place
            && file.size() <= chunks::CHUNK
        {
            *file = Rc::new(file.read(0..file.size()).await?);
        }
        Ok(())
    }

    /// What a folder or a zip holds, by name. Any other file gives `None`.
    pub(super) async fn inner_files(&self, limit: UnpackLimit) -> Result<Option<Vec<Self>>, Text> {
        // Office documents are zips too.
        let may_be_zip = !self.is_found || self.has_extension("zip");
        let mut files = match &self.place {
            Place::Folder(folder) => folder.list().await?.into_iter().map(Self::found).collect(),
            Place::File(file) if may_be_zip && zip_file::is_zip(&**file).await? => {
                let entries = zip_file::entries(file, limit).await?;
                if table_file::is_spreadsheet(&entries) {
                    return Ok(None);
                }
                entries.into_iter().map(Self::zipped).collect::<Vec<_>>()
            }
            Place::Zipped(_) if may_be_zip => {
                return Err(t(
                    "It is a zip inside a zip. Unpack the outer one first.",
                    "Это архив внутри архива. Сначала распакуйте внешний.",
                ));
            }
            _ => return Ok(None),
        };
        files.sort_by(|one, other| one.name.en().cmp(other.name.en()));
        Ok(Some(files))
    }

    fn zipped((name, entry): (String, ZipEntry)) -> Self {
        Self { name: Text::same(name), is_found: true, place: Place::Zipped(entry) }
    }

    /// Reads it from its start, unpacked.
    pub(super) async fn reader(&self, limit: UnpackLimit) -> Result<FileReader, Text> {
        let (chunks, size): (Box<dyn Chunks>, _) = match &self.place {
            Place::File(file) => (Box::new(Slice::new(file, 0..file.size())), file.size()),
            Place::Zipped(entry) => (entry.chunks().await?, entry.size),
            Place::Folder(_) => return Err(t("It is a folder.", "Это папка.")),
        };
        // Or each of a thousand gzips in one zip would have the whole allowance.
        let is_zipped = matches!(self.place, Place::Zipped(_));
        let free = if is_zipped { limit.free / 64 } else { limit.free };
        FileReader::new(chunks, size, UnpackLimit { free, ..limit }).await
    }
}
