//! A file's bytes in order, a chunk at a time.

use super::FileBytes;
use crate::model::Text;
use crate::store::packing::{CUT_SHORT, UnpackLimit, Unpacker, is_gzip};
use crate::text::BEGINNING;
use async_trait::async_trait;
use std::ops::Range;
use std::rc::Rc;

/// Bytes that are read from the disk at once.
pub const CHUNK: u64 = 1 << 20;

#[async_trait(?Send)]
pub trait Chunks {
    /// `None` at the end. A chunk may be empty.
    async fn next(&mut self) -> Result<Option<Vec<u8>>, Text>;
}

pub struct Slice {
    file: Rc<dyn FileBytes>,
    left: Range<u64>,
}

impl Slice {
    pub fn new(file: &Rc<dyn FileBytes>, range: Range<u64>) -> Self {
        Self { file: file.clone(), left: range }
    }
}

#[async_trait(?Send)]
impl Chunks for Slice {
    async fn next(&mut self) -> Result<Option<Vec<u8>>, Text> {
        if self.left.is_empty() {
            return Ok(None);
        }
        let range = self.left.start..self.left.end.min(self.left.start + CHUNK);
        self.left.start = range.end;
        self.file.read(range).await.map(Some)
    }
}

pub struct Unpacking {
    packed: Box<dyn Chunks>,
    unpacker: Unpacker,
    chunk: Vec<u8>,
    used: usize,
}

impl Unpacking {
    pub fn new(packed: Box<dyn Chunks>, unpacker: Unpacker) -> Self {
        Self { packed, unpacker, chunk: Vec::new(), used: 0 }
    }
}

#[async_trait(?Send)]
impl Chunks for Unpacking {
    async fn next(&mut self) -> Result<Option<Vec<u8>>, Text> {
        if self.unpacker.is_finished {
            return Ok(None);
        }
        let (used, unpacked) = self.unpacker.step(&self.chunk[self.used..])?;
        self.used += used;
        if unpacked.is_empty() && self.used == self.chunk.len() && !self.unpacker.is_finished {
            self.chunk = self.packed.next().await?.ok_or(CUT_SHORT)?;
            self.used = 0;
        }
        Ok(Some(unpacked))
    }
}

/// A file's contents, of which the beginning can be looked at first.
pub struct FileReader {
    first: Option<Vec<u8>>,
    rest: Box<dyn Chunks>,
    /// A gzipped file does not tell it.
    pub size: Option<u64>,
}

impl FileReader {
    pub(super) async fn new(
        chunks: Box<dyn Chunks>,
        size: u64,
        limit: UnpackLimit,
    ) -> Result<Self, Text> {
        let plain = Self::begin(chunks, Some(size)).await?;
        if !is_gzip(plain.beginning()) {
            return Ok(plain);
        }
        let mut unpacking = Unpacking::new(plain.rest, Unpacker::gzip(limit));
        unpacking.chunk = plain.first.unwrap_or_default();
        Self::begin(Box::new(unpacking), None).await
    }

    async fn begin(mut rest: Box<dyn Chunks>, size: Option<u64>) -> Result<Self, Text> {
        let mut first = Vec::new();
        while first.len() < BEGINNING
            && let Some(chunk) = rest.next().await?
        {
            first.extend(chunk);
        }
        Ok(Self { first: Some(first), rest, size })
    }

    /// It is empty once reading has begun.
    pub fn beginning(&self) -> &[u8] {
        self.first.as_deref().unwrap_or_default()
    }

    /// `None` at the end.
    pub async fn next(&mut self) -> Result<Option<Vec<u8>>, Text> {
        match self.first.take() {
            Some(first) => Ok(Some(first)),
            None => self.rest.next().await,
        }
    }
}
