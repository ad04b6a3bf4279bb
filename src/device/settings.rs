//! Settings as a whole, for any device: editing a copy of its memory, and telling two sets of them apart.

use super::map::Row;
use super::{Device, Memory, PageKind};
use crate::model::{Group, Reading, Text, Value, t, text};
use std::collections::HashMap;

/// Every row of the settings pages, with the page that it is on. Units and limits may depend on other settings.
pub fn rows(device: &dyn Device, memory: &Memory) -> Vec<(&'static str, Row)> {
    let mut rows = Vec::new();
    for page in device.about().pages_of(PageKind::Settings) {
        let groups = device.settings(page.id, memory);
        let stored = groups.iter().flat_map(Group::items).filter(|row| !row.is_derived);
        rows.extend(stored.map(|row| (page.id, row.clone())));
    }
    rows
}

/// The settings that are known.
pub fn readings(device: &dyn Device, memory: &Memory) -> Vec<Reading> {
    let all = rows(device, memory).into_iter().map(|(_, row)| row.reading(memory));
    all.filter(|reading| reading.cell.value != Value::Absent).collect()
}

/// The rows whose bytes are not held: they were never asked for, or the device did not give them.
pub fn unread(device: &dyn Device, memory: &Memory) -> Vec<(&'static str, Row)> {
    let mut rows = rows(device, memory);
    rows.retain(|(_, row)| memory.get(row.at, row.length()).is_none());
    rows
}

/// A copy of `memory` with new values, and for each setting that would not take its value, the reason.
///
/// `wish` gives a row's new value, if it has one. Choices go in first, as they may set the unit of a number.
pub fn edit(
    device: &dyn Device,
    memory: &Memory,
    wish: impl Fn(&Row) -> Option<Result<Value, Text>>,
) -> (Memory, Vec<(Row, Text)>) {
    let mut draft = memory.clone();
    let mut faults = Vec::new();
    for choices_only in [true, false] {
        faults.clear();
        for (_, row) in
            rows(device, &draft).into_iter().filter(|(_, row)| row.is_code() || !choices_only)
        {
            if let Some(Err(reason)) = wish(&row).map(|value| row.set(&mut draft, &value?)) {
                faults.push((row, reason));
            }
        }
    }
    (draft, faults)
}

/// A copy of `memory` with these settings, or why not, by name.
pub fn restore(device: &dyn Device, memory: &Memory, wanted: &[Reading]) -> Result<Memory, Text> {
    let wish = |row: &Row| {
        let Reading { field, cell } =
            wanted.iter().find(|reading| reading.field.key == row.key())?;
        let other_unit = t(
            "its unit differs; restore the setting that it depends on as well",
            "другая единица измерения; восстановите и параметр, от которого она зависит",
        );
        let is_alike = field.unit == row.field.unit && field.code_scale() == row.field.code_scale();
        Some(if is_alike { Ok(cell.value.clone()) } else { Err(other_unit) })
    };
    let (draft, faults) = edit(device, memory, wish);
    faults.first().map_or(Ok(draft), |(row, reason)| Err(fault(row, reason)))
}

pub fn fault(row: &Row, reason: &Text) -> Text {
    text!("“{}”: {}.", "«{}»: {}.", row.field.title(), reason)
}

/// One setting in two sets.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub old: Reading,
    pub new: Reading,
}

impl Difference {
    pub fn key(&self) -> &str {
        &self.new.field.key
    }
}

pub fn same(a: &Reading, b: &Reading) -> bool {
    a.cell.value == b.cell.value && a.field.unit == b.field.unit
}

/// The settings that both sets have, and that differ.
pub fn compare(old: &[Reading], new: &[Reading]) -> Vec<Difference> {
    let old: HashMap<&str, &Reading> =
        old.iter().map(|reading| (&*reading.field.key, reading)).collect();
    let differ = |new: &Reading| {
        let old = *old.get(&*new.field.key)?;
        (!same(old, new)).then(|| Difference { old: old.clone(), new: new.clone() })
    };
    new.iter().filter_map(differ).collect()
}
