//! Compression a piece at a time, and how far a compressed file may unpack.

use crate::model::{Text, t, text};
use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};

/// The most bytes that one step gives.
const STEP: usize = 256 << 10;
const WINDOW_BITS: u8 = 15;
/// Hex digits gain little from a longer search.
const LEVEL: Compression = Compression::new(2);
/// A deflate block that holds nothing.
const EMPTY_BLOCK: [u8; 5] = [0, 0, 0, 0xFF, 0xFF];

pub const CUT_SHORT: Text = t("The file is cut short.", "Файл обрезан.");
pub const DAMAGED: Text =
    t("It is damaged, and cannot be unpacked.", "Файл повреждён и не распаковывается.");

/// A compressed file may unpack to `free` bytes and `ratio` times its own size.
#[derive(Clone, Copy, Debug)]
pub struct UnpackLimit {
    pub free: u64,
    pub ratio: u64,
}

impl Default for UnpackLimit {
    fn default() -> Self {
        Self { free: 64 << 20, ratio: 200 }
    }
}

impl UnpackLimit {
    fn allows(self, unpacked: u64, packed: u64) -> bool {
        unpacked <= self.free + packed.saturating_mul(self.ratio)
    }

    pub fn check(self, unpacked: u64, packed: u64) -> Result<(), Text> {
        let megabytes = self.free >> 20;
        let ratio = self.ratio;
        match self.allows(unpacked, packed) {
            true => Ok(()),
            false => Err(text!(
                "It unpacks past the limit, which is {ratio} times its size and {megabytes} MB more.",
                "При распаковке превышен предел: {ratio} размеров файла и ещё {megabytes} МБ."
            )),
        }
    }
}

pub fn is_gzip(beginning: &[u8]) -> bool {
    beginning.starts_with(&[0x1F, 0x8B, 8])
}

/// Makes a gzip file that is within the limit at every point, however repetitive its contents.
pub struct Packer {
    compress: Compress,
    limit: UnpackLimit,
    output: Vec<u8>,
    taken: u64,
}

impl Packer {
    pub fn new(limit: UnpackLimit) -> Self {
        let compress = Compress::new_gzip(LEVEL, WINDOW_BITS);
        Self { compress, limit, output: Vec::new(), taken: 0 }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        let unpacked = self.compress.total_in() + bytes.len() as u64;
        if !self.allows(unpacked) {
            self.run(&[], FlushCompress::Sync);
            while !self.allows(unpacked) {
                self.output.extend(EMPTY_BLOCK);
            }
        }
        self.run(bytes, FlushCompress::None);
    }

    fn allows(&self, unpacked: u64) -> bool {
        self.limit.allows(unpacked, self.taken + self.output.len() as u64)
    }

    /// The compressor is done once it leaves some of its room unused.
    fn run(&mut self, mut bytes: &[u8], flush: FlushCompress) {
        loop {
            self.output.reserve(STEP);
            let before = self.compress.total_in();
            let status = self.compress.compress_vec(bytes, &mut self.output, flush);
            let status = status.expect("any bytes can be compressed");
            bytes = &bytes[(self.compress.total_in() - before) as usize..];
            let has_room = self.output.len() < self.output.capacity();
            if status == Status::StreamEnd || (bytes.is_empty() && has_room) {
                return;
            }
        }
    }

    /// The file's next bytes.
    pub fn take(&mut self) -> Vec<u8> {
        self.taken += self.output.len() as u64;
        std::mem::take(&mut self.output)
    }

    /// The file's last bytes.
    pub fn finish(mut self) -> Vec<u8> {
        self.run(&[], FlushCompress::Finish);
        self.output
    }
}

pub struct Unpacker {
    decompress: Decompress,
    limit: Option<UnpackLimit>,
    pub is_finished: bool,
}

impl Unpacker {
    pub fn gzip(limit: UnpackLimit) -> Self {
        let decompress = Decompress::new_gzip(WINDOW_BITS);
        Self { decompress, limit: Some(limit), is_finished: false }
    }

    /// For an entry of a zip, whose size is stated and is checked by the caller.
    pub fn deflate() -> Self {
        Self { decompress: Decompress::new(false), limit: None, is_finished: false }
    }

    /// Gives how many bytes of `packed` it has used, and the next of the contents.
    pub fn step(&mut self, packed: &[u8]) -> Result<(usize, Vec<u8>), Text> {
        let mut output = Vec::with_capacity(STEP);
        let before = self.decompress.total_in();
        let status = self.decompress.decompress_vec(packed, &mut output, FlushDecompress::None);
        self.is_finished = status.map_err(|_| DAMAGED)? == Status::StreamEnd;
        if let Some(limit) = self.limit {
            limit.check(self.decompress.total_out(), self.decompress.total_in())?;
        }
        Ok(((self.decompress.total_in() - before) as usize, output))
    }
}
