//! Writes a library's file, a line at a time.

use super::{FORMAT, Line, VERSION, WITHOUT_LOGS, WITHOUT_SHARED_NOTES, checksum_of_notes};
use crate::store::library::Notes;
use crate::store::library::rows::DeviceRows;
use crate::store::packing::{Packer, UnpackLimit};
use flate2::Crc;
use serde_json::json;

/// Bytes of a row's text on one line. So no row is too long to be read back, or holds the page up.
const LONGEST_TEXT: usize = 256 << 10;

pub struct Writer {
    packer: Packer,
}

impl Writer {
    /// Just `count` devices must follow.
    pub fn new(count: usize, shared: &Notes, has_logs: bool, limit: UnpackLimit) -> Self {
        let mut packer = Packer::new(limit);
        let mut label =
            json!({ "format": FORMAT, "version": WITHOUT_SHARED_NOTES, "count": count });
        if has_logs || !shared.is_empty() {
            label["version"] = json!(if has_logs { VERSION } else { WITHOUT_LOGS });
            label["shared"] = json!(shared);
            label["crc32"] = json!(checksum_of_notes(shared));
        }
        packer.write(format!("{label}\n").as_bytes());
        Self { packer }
    }

    /// The file's next bytes, in steps that each take a short time. All must be taken.
    pub fn device(&mut self, device: &DeviceRows) -> impl Iterator<Item = Vec<u8>> {
        lines(device).into_iter().map(|line| {
            let mut json = serde_json::to_vec(&line).unwrap_or_default();
            json.push(b'\n');
            self.packer.write(&json);
            self.packer.take()
        })
    }

    /// The file's last bytes.
    pub fn finish(self) -> Vec<u8> {
        self.packer.finish()
    }
}

fn lines(device: &DeviceRows) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let mut crc = Crc::new();
    for (row_key, text) in &device.rows {
        crc.update(row_key.as_bytes());
        crc.update(text.as_bytes());
        let mut row = Some(row_key.into());
        let mut rest = text.as_str();
        while row.is_some() || !rest.is_empty() {
            let mut end = rest.len().min(LONGEST_TEXT);
            while !rest.is_char_boundary(end) {
                end -= 1;
            }
            lines.push(Line { row: row.take(), text: Some(rest[..end].into()), ..Line::default() });
            rest = &rest[end..];
        }
    }
    let key = Some(device.key.as_str().into());
    let ending = Line { crc32: Some(crc.sum()), ..Line::default() };
    lines.push(match device.is_log() {
        true => Line { log: key, ..ending },
        false => Line { device: key, ..ending },
    });
    lines
}
