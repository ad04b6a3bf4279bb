//! Notes that hold for all devices, such as the heat supplier's name. The demos have a set of their own.

use super::notes::Notes;
use super::{Storage, StorageError, StorageRow};
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;
/// Stands where a device's key would, in the name of their file in the folder.
pub const KEY: &str = "shared";

/// Whether the row holds a note of the user's own devices.
pub fn is_own(row_key: &str) -> bool {
    row_key.starts_with(Fleet::Own.prefix())
}

/// The user's own devices, or the demos.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fleet {
    Own,
    Demo,
}

impl Fleet {
    pub fn of(is_demo: bool) -> Self {
        if is_demo { Self::Demo } else { Self::Own }
    }

    fn prefix(self) -> &'static str {
        match self {
            Self::Own => "shared/own/",
            Self::Demo => "shared/demo/",
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Row {
    version: u32,
    note: String,
}

/// The notes, and the keys of those whose rows are damaged or of a newer version.
pub async fn load(
    storage: &dyn Storage,
    fleet: Fleet,
) -> Result<(Notes, Vec<String>), StorageError> {
    let mut notes = Notes::new();
    let mut unreadable = Vec::new();
    for (row_key, row) in storage.read(&[fleet.prefix().into()]).await? {
        let key = row_key[fleet.prefix().len()..].to_owned();
        match serde_json::from_str(&row) {
            Ok(Row { version: VERSION, note }) => _ = notes.insert(key, note),
            _ => unreadable.push(key),
        }
    }
    Ok((notes, unreadable))
}

pub fn rows(fleet: Fleet, notes: &Notes) -> Vec<StorageRow> {
    let row = |(key, note): (&String, &String)| {
        let json = serde_json::to_string(&Row { version: VERSION, note: note.clone() });
        (format!("{}{key}", fleet.prefix()), json.unwrap_or_default())
    };
    notes.iter().map(row).collect()
}
