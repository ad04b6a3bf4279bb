//! The driver against a meter laid out from the document.

mod actions;
mod demo;
mod downloads;
mod map;
mod records;

use super::Pq720;
use crate::device::Device;
use crate::model::{Period, Table, UnitSystem};
use crate::session::Order;
use crate::testing::pq720::*;
use std::collections::BTreeMap;

/// Values in English words with their units, by key.
type Shown = BTreeMap<String, String>;

/// What all the pages show.
fn shown(rig: &Rig) -> Shown {
    let pages = Pq720.about().pages.iter().map(|page| Pq720.page(page.id, &rig.session.store.borrow()));
    let readings = pages.flat_map(|page| page.readings().cloned().collect::<Vec<_>>());
    readings.map(|r| (r.field.key.clone(), r.cell.value.show_whole(&r.field, UnitSystem::Si).en().into())).collect()
}

fn table(rig: &Rig, archive: &str) -> Table {
    Pq720.table(archive, &rig.session.store.borrow())
}

fn shown_in(table: &Table, row: usize) -> Shown {
    let cells = table.columns.iter().zip(&table.rows[row].cells);
    let cells =
        cells.map(|(field, cell)| (field.key.clone(), cell.value.show_whole(field, UnitSystem::Si).en().into()));
    cells.chain([("time".into(), table.rows[row].time.to_string())]).collect()
}

/// `expected` is `key=words` entries with `|` between them.
#[track_caller]
fn assert_shows(shown: &Shown, expected: &str) {
    for (key, words) in expected.split('|').map(|entry| entry.trim().split_once('=').unwrap()) {
        assert_eq!(shown.get(key).map(String::as_str), Some(words), "{key}");
    }
}

fn all_pages() -> Order {
    Order { archives: Vec::new(), ..Order::everything(Pq720.about()) }
}

#[track_caller]
fn download(rig: &Rig, archive: &str) {
    assert_eq!(rig.fulfil(order(archive, Period::default())), [""; 0]);
}
