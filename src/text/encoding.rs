//! The encodings in which people save text.

use crate::model::{Text, text};
use yore::code_pages::CP1251;

/// This many bytes of a file tell its kind.
pub const BEGINNING: usize = 1024;

/// UTF-8 or UTF-16, with or without a byte-order mark; else Windows-1251, which a Russian Notepad calls ANSI.
pub fn decode(bytes: &[u8]) -> Result<String, Text> {
    match decode_lossy(bytes) {
        (text, None) => Ok(text.trim_matches(['\u{feff}', '\u{1a}', '\0']).to_owned()),
        (_, Some(name)) => Err(text!(
            "It is damaged: it is in {name}, but some of its bytes are not.",
            "Файл повреждён: он в кодировке {name}, но часть байтов ей не соответствует."
        )),
    }
}

/// The text, and the name of its encoding if some bytes do not fit it.
fn decode_lossy(bytes: &[u8]) -> (String, Option<&'static str>) {
    let utf16 = |unit: fn([u8; 2]) -> u16, name| {
        let units =
            || char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])));
        let is_damaged = bytes.len() % 2 == 1 || units().any(|unit| unit.is_err());
        (
            units().map(|unit| unit.unwrap_or(char::REPLACEMENT_CHARACTER)).collect(),
            is_damaged.then_some(name),
        )
    };
    match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes, "UTF-16LE"),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes, "UTF-16BE"),
        _ if bytes.starts_with(b"\xEF\xBB\xBF") || is_mostly_utf8(bytes) => (
            String::from_utf8_lossy(bytes).into_owned(),
            str::from_utf8(bytes).is_err().then_some("UTF-8"),
        ),
        _ => (CP1251.decode(bytes).into_owned(), None),
    }
}

/// UTF-8 with a few bad bytes is damaged, and would turn into nonsense if it were read as Windows-1251.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound = bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|c| !c.is_ascii())
        .count();
    sound >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// The first few hundred characters.
pub fn beginning(bytes: &[u8]) -> String {
    decode_lossy(&bytes[..bytes.len().min(BEGINNING)]).0
}

/// One of our files with a remark typed above it counts too, so that it is refused for that remark.
pub fn is_json(bytes: &[u8]) -> bool {
    let text = beginning(bytes);
    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').starts_with('{')
        || text.contains("\"pribor-")
}
