//! Text files as people save them, and our versioned JSON within them.

use crate::model::{Text, t, text};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// UTF-8 or UTF-16, with or without a byte-order mark; else Windows-1251, which a Russian Notepad calls ANSI.
pub fn decode(bytes: &[u8]) -> Result<String, Text> {
    let (encoding, mark) = encoding(bytes);
    match encoding.decode_without_bom_handling(&bytes[mark..]) {
        (text, false) => Ok(text.trim_matches(['\u{feff}', '\u{1a}', '\0']).to_owned()),
        (_, true) => {
            let name = encoding.name();
            Err(text!(
                "It is damaged: it is in {name}, but some of its bytes are not.",
                "Файл повреждён: он в кодировке {name}, но часть байтов ей не соответствует."
            ))
        }
    }
}

fn encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if is_mostly_utf8(bytes) => (UTF_8, 0),
        _ => (WINDOWS_1251, 0),
    })
}

/// UTF-8 with a few bad bytes is damaged, and would turn into nonsense if it were read as Windows-1251.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    sound >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// The first few hundred characters.
pub(super) fn beginning(bytes: &[u8]) -> String {
    let start = &bytes[..bytes.len().min(super::BEGINNING)];
    encoding(start).0.decode(start).0.into_owned()
}

/// One of our files with a remark typed above it counts too, so that it is refused for that remark.
pub(super) fn is_json(bytes: &[u8]) -> bool {
    let text = beginning(bytes);
    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').starts_with('{')
        || text.contains("\"pribor-")
}

pub fn invalid(error: serde_json::Error) -> Text {
    match error.is_eof() {
        true => t("The file is cut short.", "Файл обрезан."),
        false => text!("It is not valid: {error}.", "В файле ошибка: {error}."),
    }
}

/// Reads JSON that names its format and version. Those are checked first, so a newer file is refused as such.
pub fn versioned<T: DeserializeOwned>(json: &str, format: &str, newest: u32) -> Result<T, Text> {
    #[derive(Deserialize)]
    struct Label {
        format: Option<String>,
        version: Option<u32>,
    }
    if json.trim().is_empty() {
        return Err(t("The file is empty.", "Файл пуст."));
    }
    let label: Label = serde_json::from_str(json).map_err(invalid)?;
    match (label.format, label.version) {
        (Some(found), _) if found != format => {
            Err(text!("Its format is “{found}”, not “{format}”.", "Его формат — «{found}», а не «{format}»."))
        }
        (None, _) | (_, None | Some(0)) => Err(text!(
            "It does not name its format, “{format}”, and a version.",
            "В нём не указаны формат «{format}» и версия."
        )),
        (_, Some(version)) if version > newest => Err(text!(
            "It is of version {version}, from a newer Pribor; this one reads up to version {newest}. Update the app.",
            "Он версии {version}, из более нового «Прибора»; этот читает до версии {newest}. Обновите приложение."
        )),
        _ => serde_json::from_str(json).map_err(invalid),
    }
}
