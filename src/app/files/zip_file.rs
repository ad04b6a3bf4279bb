//! Reads a zip where it lies. The `zip` crate would need all of it in memory, as a page cannot wait for the disk.

use super::FileBytes;
use super::chunks::{Chunks, Slice, Unpacking};
use crate::model::{Text, t, text};
use crate::store::packing::{CUT_SHORT, DAMAGED, UnpackLimit, Unpacker};
use async_trait::async_trait;
use flate2::Crc;
use std::rc::Rc;
use yore::code_pages::CP866;

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";
const END_64: &[u8] = b"PK\x06\x06";
const END_64_LOCATOR: &[u8] = b"PK\x06\x07";
/// Lengths in bytes, without the names and comments that follow.
const LOCAL_HEADER_LENGTH: u64 = 30;
const DIRECTORY_ENTRY_LENGTH: usize = 46;
const END_LENGTH: usize = 22;
const END_64_LENGTH: u64 = 56;
const END_64_LOCATOR_LENGTH: usize = 20;
const LONGEST_TAIL: u64 = (END_64_LOCATOR_LENGTH + END_LENGTH + 0xFFFF) as u64;
/// Bytes: some 50,000 files.
const LONGEST_DIRECTORY: u64 = 8 << 20;
/// Stands for a number that is in the extra field of this id.
const IN_EXTRA_64: u64 = 0xFFFF_FFFF;
const EXTRA_64: u64 = 1;
const STORED: u64 = 0;
const DEFLATED: u64 = 8;

pub struct ZipEntry {
    zip: Rc<dyn FileBytes>,
    is_encrypted: bool,
    method: u64,
    crc32: u32,
    pub size: u64,
    packed_size: u64,
    header_at: u64,
}

/// The little-endian number of `length` bytes at `at`.
fn number(bytes: &[u8], at: usize, length: usize) -> Result<u64, Text> {
    let bytes = bytes.get(at..at + length).ok_or(DAMAGED)?;
    Ok(bytes.iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte)))
}

async fn read(zip: &dyn FileBytes, at: u64, length: u64) -> Result<Vec<u8>, Text> {
    let end = at.checked_add(length).filter(|end| *end <= zip.size()).ok_or(DAMAGED)?;
    zip.read(at..end).await
}

pub async fn is_zip(file: &dyn FileBytes) -> Result<bool, Text> {
    let signature = file.read(0..file.size().min(4)).await?;
    Ok(signature == LOCAL_HEADER || signature == END)
}

/// Its files with their paths. A zip that would unpack past the limit is refused by the sizes that it states.
pub async fn entries(
    zip: &Rc<dyn FileBytes>,
    limit: UnpackLimit,
) -> Result<Vec<(String, ZipEntry)>, Text> {
    let directory = read_directory(&**zip).await?;
    let mut rest = &directory[..];
    let mut entries = Vec::new();
    while rest.starts_with(DIRECTORY_ENTRY) {
        entries.push(next_entry(zip, &mut rest)?);
    }
    if !rest.is_empty() {
        return Err(DAMAGED);
    }
    entries.retain(|(name, _)| !name.ends_with('/'));
    let unpacked = entries.iter().fold(0, |sum: u64, (_, entry)| sum.saturating_add(entry.size));
    limit.check(unpacked, zip.size())?;
    Ok(entries)
}

async fn read_directory(zip: &dyn FileBytes) -> Result<Vec<u8>, Text> {
    let tail = zip.read(zip.size().saturating_sub(LONGEST_TAIL)..zip.size()).await?;
    let end = tail.windows(END_LENGTH).rposition(|record| record.starts_with(END));
    let end = end.ok_or(CUT_SHORT)?;
    let mut length = number(&tail, end + 12, 4)?;
    let mut at = number(&tail, end + 16, 4)?;
    let locator = &tail[end.saturating_sub(END_64_LOCATOR_LENGTH)..];
    if locator.starts_with(END_64_LOCATOR) {
        let end_64 = read(zip, number(locator, 8, 8)?, END_64_LENGTH).await?;
        if !end_64.starts_with(END_64) {
            return Err(DAMAGED);
        }
        length = number(&end_64, 40, 8)?;
        at = number(&end_64, 48, 8)?;
    }
    if length > LONGEST_DIRECTORY {
        let megabytes = LONGEST_DIRECTORY >> 20;
        return Err(text!(
            "It holds too many files: their list is over the limit of {megabytes} MB.",
            "В архиве слишком много файлов: их список больше предела в {megabytes} МБ."
        ));
    }
    read(zip, at, length).await
}

/// Takes one entry off the front of the directory.
fn next_entry(zip: &Rc<dyn FileBytes>, directory: &mut &[u8]) -> Result<(String, ZipEntry), Text> {
    let mut take = |length: u64| directory.split_off(..length as usize).ok_or(DAMAGED);
    let fixed = take(DIRECTORY_ENTRY_LENGTH as u64)?;
    let name = take(number(fixed, 28, 2)?)?;
    let extra = take(number(fixed, 30, 2)?)?;
    let _comment = take(number(fixed, 32, 2)?)?;
    let mut wide_numbers = extra_field(extra, EXTRA_64).unwrap_or_default().chunks(8);
    let mut wide = |at| match number(fixed, at, 4)? {
        IN_EXTRA_64 => number(wide_numbers.next().unwrap_or_default(), 0, 8),
        narrow => Ok(narrow),
    };
    let entry = ZipEntry {
        zip: zip.clone(),
        is_encrypted: number(fixed, 8, 2)? & 1 == 1,
        method: number(fixed, 10, 2)?,
        crc32: number(fixed, 16, 4)? as u32,
        // In the order of the extra field.
        size: wide(24)?,
        packed_size: wide(20)?,
        header_at: wide(42)?,
    };
    Ok((decode_name(name), entry))
}

fn extra_field(mut extra: &[u8], id: u64) -> Option<&[u8]> {
    loop {
        let head = extra.split_off(..4)?;
        let field = extra.split_off(..number(head, 2, 2).ok()? as usize)?;
        if number(head, 0, 2) == Ok(id) {
            return Some(field);
        }
    }
}

/// A Russian Windows writes CP866, and macOS writes UTF-8 without the flag that says so.
fn decode_name(name: &[u8]) -> String {
    let name = str::from_utf8(name).map_or_else(|_| CP866.decode(name), Into::into);
    name.replace('\\', "/")
}

impl ZipEntry {
    pub async fn chunks(&self) -> Result<Box<dyn Chunks>, Text> {
        if self.is_encrypted {
            return Err(t(
                "The zip has a password. Unpack it first.",
                "Архив защищён паролем. Сначала распакуйте его.",
            ));
        }
        let header = read(&*self.zip, self.header_at, LOCAL_HEADER_LENGTH).await?;
        let name_and_extra = number(&header, 26, 2)? + number(&header, 28, 2)?;
        let start = self.header_at + LOCAL_HEADER_LENGTH + name_and_extra;
        let end = start.saturating_add(self.packed_size);
        if !header.starts_with(LOCAL_HEADER) || end > self.zip.size() {
            return Err(DAMAGED);
        }
        let packed = Box::new(Slice::new(&self.zip, start..end));
        let chunks: Box<dyn Chunks> = match self.method {
            STORED => packed,
            DEFLATED => Box::new(Unpacking::new(packed, Unpacker::deflate())),
            _ => {
                return Err(t(
                    "The zip is compressed by a method other than Deflate. Unpack it first.",
                    "Архив сжат не методом Deflate. Сначала распакуйте его.",
                ));
            }
        };
        Ok(Box::new(Verified { chunks, left: self.size, crc: Crc::new(), crc32: self.crc32 }))
    }
}

/// Holds an entry to the size and the checksum that the zip states.
struct Verified {
    chunks: Box<dyn Chunks>,
    left: u64,
    crc: Crc,
    crc32: u32,
}

#[async_trait(?Send)]
impl Chunks for Verified {
    async fn next(&mut self) -> Result<Option<Vec<u8>>, Text> {
        let Some(chunk) = self.chunks.next().await? else {
            let is_sound = self.left == 0 && self.crc.sum() == self.crc32;
            return is_sound.then_some(None).ok_or(DAMAGED);
        };
        self.left = self.left.checked_sub(chunk.len() as u64).ok_or(t(
            "It is damaged: it unpacks past the size that the zip states.",
            "Файл повреждён: при распаковке он больше размера, указанного в архиве.",
        ))?;
        self.crc.update(&chunk);
        Ok(Some(chunk))
    }
}
