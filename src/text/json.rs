//! Our JSON files, each of which names its format and version.

use crate::model::{Text, t, text};
use serde::Deserialize;
use serde::de::DeserializeOwned;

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
        (Some(found), _) if found != format => Err(text!(
            "Its format is “{found}”, not “{format}”.",
            "Его формат — «{found}», а не «{format}»."
        )),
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
