//! A file as the sheets of a table.

use super::FileBytes;
use super::zip_file::{self, ZipEntry};
use crate::model::Text;
use crate::store::packing::UnpackLimit;
use crate::text::table::{self, LARGEST, LARGEST_UNPACKED, Parts, Sheet, TableError};
use std::rc::Rc;

/// The file in a zip that makes it a spreadsheet, and the name of a format that is not read.
const KINDS: [(&str, Option<&str>); 3] = [
    ("xl/workbook.xml", None),
    ("xl/workbook.bin", Some("XLSB")),
    ("meta-inf/manifest.xml", Some("OpenDocument (.ods)")),
];

type Entries = [(String, ZipEntry)];

fn kind_of(entries: &Entries) -> Option<Option<&'static str>> {
    let has = |path: &str| entries.iter().any(|(own, _)| own.eq_ignore_ascii_case(path));
    KINDS.into_iter().find(|(path, _)| has(path)).map(|(_, other_format)| other_format)
}

pub(super) fn is_spreadsheet(entries: &Entries) -> bool {
    kind_of(entries).is_some()
}

/// Gives at least one sheet.
pub async fn read_table(bytes: Vec<u8>) -> Result<Vec<Sheet>, TableError> {
    if !zip_file::is_zip(&bytes).await.map_err(TableError::Unreadable)? {
        return table::read_file(&bytes).map(|sheet| vec![sheet]);
    }
    if bytes.len() > LARGEST {
        return Err(TableError::TooLarge);
    }
    let zip: Rc<dyn FileBytes> = Rc::new(bytes);
    let entries = zip_file::entries(&zip, UnpackLimit::default()).await;
    let mut entries = entries.map_err(TableError::Unreadable)?;
    if let Some(name) = kind_of(&entries).ok_or(TableError::NotATable)? {
        return Err(TableError::OtherFormat(name));
    }
    entries.retain(|(path, _)| table::is_needed_part(&path.to_lowercase()));
    if entries.iter().map(|(_, entry)| entry.size).sum::<u64>() > LARGEST_UNPACKED as u64 {
        return Err(TableError::UnpacksTooLarge);
    }
    let mut parts = Parts::new();
    for (path, entry) in entries {
        parts.insert(path.to_lowercase(), unpack(&entry).await.map_err(TableError::Unreadable)?);
    }
    table::read_workbook(&parts)
}

async fn unpack(entry: &ZipEntry) -> Result<Vec<u8>, Text> {
    let mut chunks = entry.chunks().await?;
    let mut bytes = Vec::new();
    while let Some(chunk) = chunks.next().await? {
        bytes.extend(chunk);
    }
    Ok(bytes)
}
