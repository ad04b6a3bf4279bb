//! Several files as one zip.

use crate::model::{Text, text};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

const FORBIDDEN_IN_NAME: [char; 9] = ['\\', '/', ':', '*', '?', '"', '<', '>', '|'];
/// In characters. Windows allows a whole path 260.
const LONGEST_TYPED_PART: usize = 80;

/// The names must differ.
pub fn pack(files: &[(String, Vec<u8>)]) -> Result<Vec<u8>, Text> {
    let write = || -> std::io::Result<Vec<u8>> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in files {
            zip.start_file(name, SimpleFileOptions::default())?;
            zip.write_all(bytes)?;
        }
        Ok(zip.finish()?.into_inner())
    };
    write().map_err(|error| {
        text!("The archive could not be made: {error}", "Не удалось создать архив: {error}")
    })
}

/// What the user has typed, as a part of a file's name that any system takes.
pub fn fit_for_name(typed: &str) -> String {
    let is_break = |letter: char| {
        letter.is_whitespace() || letter.is_control() || FORBIDDEN_IN_NAME.contains(&letter)
    };
    let words: Vec<&str> = typed.split(is_break).filter(|word| !word.is_empty()).collect();
    let short: String = words.join(" ").chars().take(LONGEST_TYPED_PART).collect();
    short.trim_matches(['.', ' ']).to_owned()
}
