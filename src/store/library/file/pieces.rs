//! Cuts a library's file, as its bytes come, into pieces of JSON that are small enough to parse.

use crate::model::{Text, t, text};
use crate::text::decode;

/// Bytes. Our own lines stay under half of it.
const LONGEST_LINE: usize = 4 << 20;
/// Bytes, for one device. A tab's memory would not hold much more.
pub const LONGEST_PART: usize = 512 << 20;
/// The depth of brackets at which a part begins: inside the first object, and inside its list.
const PART_DEPTH: usize = 2;
/// What editors leave around JSON: a byte-order mark, and the marks of a file's end.
const MARKS: [u8; 5] = [0xEF, 0xBB, 0xBF, 0x1A, 0];

pub enum Piece {
    /// An object in a list of the first object: a device of version 1 or 2.
    Part(String),
    /// The first object, with a zero in place of each part.
    Label(String),
    /// Any later object.
    Line(String),
}

#[derive(Default)]
pub struct Cutter {
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
    is_past_label: bool,
    /// The label or the line so far.
    object: Vec<u8>,
    part: Option<Vec<u8>>,
}

impl Cutter {
    /// Takes bytes off the front until a piece is whole or none are left.
    pub fn next(&mut self, bytes: &mut &[u8]) -> Result<Option<Piece>, Text> {
        while let Some((&byte, rest)) = bytes.split_first() {
            let plain = self.plain_length(bytes);
            if plain > 0 {
                self.keep(&bytes[..plain])?;
                *bytes = &bytes[plain..];
                continue;
            }
            *bytes = rest;
            if let Some(piece) = self.take(byte)? {
                return Ok(Some(piece));
            }
        }
        Ok(None)
    }

    pub fn is_inside_object(&self) -> bool {
        self.depth > 0
    }

    /// How many of these bytes are the plain inside of a string, as most of a file is.
    fn plain_length(&self, bytes: &[u8]) -> usize {
        if !self.is_in_string || self.is_escaped {
            return 0;
        }
        bytes.iter().position(|byte| matches!(byte, b'"' | b'\\')).unwrap_or(bytes.len())
    }

    fn take(&mut self, byte: u8) -> Result<Option<Piece>, Text> {
        if self.depth == 0 && byte != b'{' {
            return match byte.is_ascii_whitespace() || MARKS.contains(&byte) {
                true => Ok(None),
                false => Err(t(
                    "It is damaged: there is other text outside its JSON.",
                    "Файл повреждён: вне его JSON есть посторонний текст.",
                )),
            };
        }
        if self.is_in_string {
            self.is_in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            return self.keep(&[byte]).map(|()| None);
        }
        if byte == b'{' && self.depth == PART_DEPTH && !self.is_past_label {
            self.keep(b"0")?;
            self.part = Some(Vec::new());
        }
        self.keep(&[byte])?;
        match byte {
            b'"' => self.is_in_string = true,
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => return self.close(),
            _ => {}
        }
        Ok(None)
    }

    fn close(&mut self) -> Result<Option<Piece>, Text> {
        self.depth -= 1;
        match self.depth {
            PART_DEPTH => self.part.take().map(|part| as_text(part).map(Piece::Part)).transpose(),
            0 => {
                let object = as_text(std::mem::take(&mut self.object))?;
                let is_line = std::mem::replace(&mut self.is_past_label, true);
                Ok(Some(if is_line { Piece::Line(object) } else { Piece::Label(object) }))
            }
            _ => Ok(None),
        }
    }

    fn keep(&mut self, bytes: &[u8]) -> Result<(), Text> {
        let (piece, longest) = match &mut self.part {
            Some(part) => (part, LONGEST_PART),
            None => (&mut self.object, LONGEST_LINE),
        };
        if piece.len() + bytes.len() > longest {
            let megabytes = longest >> 20;
            return Err(text!(
                "One of its entries is over the limit of {megabytes} MB.",
                "Один из элементов файла больше предела в {megabytes} МБ."
            ));
        }
        piece.extend_from_slice(bytes);
        Ok(())
    }
}

fn as_text(bytes: Vec<u8>) -> Result<String, Text> {
    String::from_utf8(bytes).or_else(|error| decode(error.as_bytes()))
}
