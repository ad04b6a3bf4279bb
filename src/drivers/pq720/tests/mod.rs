//! The driver against a meter laid out from the document.

mod accounts;
mod actions;
mod attribution;
mod check;
mod demo;
mod downloads;
mod map;
mod records;
mod visits;

use super::Pq720;
use crate::device::Device;
use crate::device::shown::{self, Shown, assert_shows, shown_on};
use crate::model::{Period, Table, UnitSystem};
use crate::session::ReadOrder;
use crate::testing::pq720::*;

/// What all the pages show.
fn shown(rig: &Rig) -> Shown {
    let pages =
        Pq720.about().pages.iter().map(|page| Pq720.page(page.id, &rig.session.capture.borrow()));
    pages.flat_map(|page| shown_on(&page)).collect()
}

fn table(rig: &Rig, archive: &str) -> Table {
    Pq720.table(archive, &rig.session.capture.borrow())
}

fn shown_in(table: &Table, row: usize) -> Shown {
    let mut shown = shown::shown_in(table, row, UnitSystem::Si);
    shown.insert("time".into(), table.rows[row].time.to_string());
    shown
}

fn all_pages() -> ReadOrder {
    ReadOrder { archives: Vec::new(), ..ReadOrder::everything(Pq720.about()) }
}

#[track_caller]
fn download(rig: &Rig, archive: &str) {
    assert_eq!(rig.fulfil(order(archive, Period::default())), [""; 0]);
}
