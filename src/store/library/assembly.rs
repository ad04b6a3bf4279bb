//! One device's rows as its entry. A row that cannot be read costs only itself.

use super::StorageRow;
use super::part::Part;
use super::stored_device::{Card, StoredDevice, unknown_type};
use crate::model::{Text, t, text};

/// A row that is damaged, or of a newer version. It stays in the database as it is.
#[derive(Clone, Debug, PartialEq)]
pub struct DamagedRow {
    pub key: String,
    pub reason: Text,
}

impl DamagedRow {
    pub fn may_hold_records(&self) -> bool {
        self.key.starts_with("data/") && !self.key.ends_with("memory")
    }

    pub fn describe(&self) -> Text {
        let key = &self.key;
        text!(
            "A part of what is stored of this device cannot be read, and is not shown. Reading the device or opening its files again brings back what they still hold. The row “{key}” is kept as it is. {}",
            "Часть сохранённого об этом приборе не читается и не показана. Прочитайте прибор или откройте его файлы заново: вернётся то, что в них ещё есть. Строка «{key}» хранится как есть. {}",
            self.reason
        )
    }
}

const MAY_BE_LOST: Text = t(
    "Some records that were read may be in a row of the library that cannot be opened. Read the archive again.",
    "Часть прочитанных записей может быть в строке библиотеки, которая не открывается. Прочитайте архив заново.",
);

/// `rows` are in the order of their keys. Fails only if not even the device's type can be told.
pub fn assemble(key: &str, rows: &[StorageRow]) -> Result<StoredDevice, Text> {
    let mut parts = Vec::new();
    let mut damaged: Vec<DamagedRow> = Vec::new();
    for (row_key, row) in rows {
        match read_row(key, row) {
            Ok(mut part) => {
                withdraw_claims(&mut part, &damaged);
                parts.push(part);
            }
            Err(reason) => damaged.push(DamagedRow { key: row_key.clone(), reason }),
        }
    }
    let (card, capture) = Part::combine(parts);
    let Some(card) = card.or_else(|| Card::from_key(key, &capture)) else {
        return Err(damaged.into_iter().next().map_or(unknown_type(key), |row| row.reason));
    };
    Ok(StoredDevice { damaged, ..StoredDevice::loaded(key.to_owned(), card, capture) })
}

fn read_row(key: &str, row: &str) -> Result<Part, Text> {
    let part = Part::from_row(row)?;
    let is_own = part.key == key && part.card.as_ref().is_none_or(|card| card.fits(key));
    if is_own { Ok(part) } else { Err(unknown_type(key)) }
}

/// A read that was whole no longer is, if it counted on an earlier row that cannot be read now.
fn withdraw_claims(part: &mut Part, earlier: &[DamagedRow]) {
    let was_counted_on =
        |row: &DamagedRow| row.may_hold_records() && !part.made_without.contains(&row.key);
    if earlier.iter().any(was_counted_on) {
        for read in part.reads.iter_mut().filter(|read| !read.shortfalls.contains(&MAY_BE_LOST)) {
            read.shortfalls.push(MAY_BE_LOST);
        }
    }
}
