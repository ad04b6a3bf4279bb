//! What a list of sites would change in the library.

use super::rows::as_imported;
use super::{BadRow, SUPPLIER, SiteList, SiteRow, field, is_date};
use crate::device::Capture;
use crate::drivers::tv7::Tv7;
use crate::model::{Field, Precision, Text, time};
use crate::store::library::{Notes, StoredDevice, UNDATED};
use crate::text::table::parse_date;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    /// Those that are new, or that change.
    pub meters: Vec<MeterChanges>,
    /// How many good rows change nothing.
    pub unchanged: usize,
    /// Of the supplier that holds for all meters.
    pub supplier: Option<NoteChange>,
    pub bad_rows: Vec<BadRow>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MeterChanges {
    pub row: usize,
    pub serial: u32,
    /// Its key in the library. A new meter has none.
    pub key: Option<String>,
    pub notes: Vec<NoteChange>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct NoteChange {
    pub field: &'static Field,
    /// Empty if there was none.
    pub old: String,
    pub new: String,
}

impl NoteChange {
    pub fn overwrites(&self) -> bool {
        !self.old.is_empty()
    }

    /// The old and the new value as the user writes them.
    pub fn shown(&self) -> [Text; 2] {
        [&self.old, &self.new].map(|note| match parse_date(note) {
            Ok(day) if is_date(self.field) => time::show(day.into(), Precision::Day),
            _ => Text::same(note.clone()),
        })
    }
}

impl MeterChanges {
    pub fn overwrites(&self) -> bool {
        self.notes.iter().any(NoteChange::overwrites)
    }

    pub fn new_notes(&self) -> Notes {
        self.notes.iter().map(|change| (change.field.key.clone(), change.new.clone())).collect()
    }

    /// The meter with its notes, and nothing read. Any file or download of it is newer.
    pub fn as_new_device(&self) -> StoredDevice {
        let mut capture = Capture::default();
        capture.notes = self.new_notes();
        let mut device = StoredDevice::new(&Tv7, capture, None, UNDATED, false, "");
        device.card.serial = Some(self.serial.to_string());
        device.key = device.card.key("");
        device
    }
}

fn serial_of(meter: &StoredDevice) -> Option<u32> {
    meter.card.serial.as_ref()?.parse().ok()
}

fn supplier_in(row: &SiteRow) -> Option<&str> {
    row.notes.iter().find(|(field, _)| field.key == SUPPLIER).map(|(_, note)| note.as_str())
}

impl Plan {
    /// `stored` are the library's heat meters, and `supplier` holds for those that name none.
    pub fn of(list: &SiteList, stored: &[StoredDevice], supplier: &str) -> Self {
        let (rows, bad_rows) = list.read();
        let by_serial: BTreeMap<u32, &StoredDevice> =
            stored.iter().filter_map(|meter| Some((serial_of(meter)?, meter))).collect();
        let shared = shared_supplier(&rows, &by_serial, supplier.trim());
        let supplier = shared.as_ref().map_or(supplier.trim(), |change| &change.new);
        let changes = |row: &SiteRow| {
            let meter = by_serial.get(&row.serial);
            let change = |(field, new): &(&'static Field, String)| {
                let own = meter.map_or("", |meter| meter.note(&field.key));
                let held = if own.is_empty() && field.key == SUPPLIER { supplier } else { own };
                let old = if meter.is_some() { held } else { "" };
                let change = NoteChange { field, old: old.to_owned(), new: new.clone() };
                (as_imported(field, held) != *new).then_some(change)
            };
            MeterChanges {
                row: row.number,
                serial: row.serial,
                key: meter.map(|meter| meter.key.clone()),
                notes: row.notes.iter().filter_map(change).collect(),
            }
        };
        let mut meters: Vec<MeterChanges> = rows.iter().map(changes).collect();
        meters.retain(|meter| meter.key.is_none() || !meter.notes.is_empty());
        meters.sort_by_key(|meter| !meter.overwrites());
        Self { unchanged: rows.len() - meters.len(), meters, supplier: shared, bad_rows }
    }

    pub fn good_rows(&self) -> usize {
        self.meters.len() + self.unchanged
    }

    pub fn new_meters(&self) -> usize {
        self.meters.iter().filter(|meter| meter.key.is_none()).count()
    }

    /// Each value that would be lost, with its meter's serial number.
    pub fn overwritten(&self) -> Vec<(Option<u32>, &NoteChange)> {
        let mut all = Vec::from_iter(self.supplier.iter().map(|change| (None, change)));
        for meter in &self.meters {
            all.extend(meter.notes.iter().map(|change| (Some(meter.serial), change)));
        }
        all.retain(|(_, change)| change.overwrites());
        all
    }
}

/// The supplier that every row names, unless a meter outside the list would lose the one that it has.
fn shared_supplier(
    rows: &[SiteRow],
    stored: &BTreeMap<u32, &StoredDevice>,
    old: &str,
) -> Option<NoteChange> {
    let field = field(SUPPLIER)?;
    let named = supplier_in(rows.first()?)?;
    let listed: BTreeSet<&u32> = rows.iter().map(|row| &row.serial).collect();
    let own = |serial: &u32| stored.get(serial).map_or("", |meter| meter.note(SUPPLIER));
    let is_named_by_all = rows.iter().all(|row| supplier_in(row) == Some(named));
    let is_needed = listed.iter().any(|serial| own(serial).is_empty());
    let is_kept_for_others = !old.is_empty()
        && stored.keys().any(|serial| !listed.contains(serial) && own(serial).is_empty());
    let changes =
        is_named_by_all && is_needed && !is_kept_for_others && as_imported(field, old) != named;
    changes.then(|| NoteChange { field, old: old.to_owned(), new: named.to_owned() })
}
