//! The FT3 driver and the tables of both protocols, against a transducer laid out from the documents.

mod account;
mod actions;
mod check;
mod demo;
mod downloads;
mod frames;
mod holes;
pub mod life;
mod ratios;
mod records;
pub mod scripted;
mod settings;
mod values;

use super::{ABOUT, Pc6806};
use crate::device::shown::{Shown, assert_shows, shown_on};
use crate::device::simulator::Simulator;
use crate::device::{self, Capture, Connection, Device};
use crate::model::{Table, UnitSystem, Verdict};
use crate::session::{Proposal, ReadOrder, Session};
use crate::testing::bench::{Bench, Fault, START};
use crate::testing::rig::verdicts;
use crate::testing::unhex;
use scripted::{Scripted, sealed};
use std::time::Duration;

crate::testing::rig::own_rig!(Pc6806, Scripted);

fn rig() -> Rig {
    Rig::connect(Scripted::new(), ABOUT.dialects[0].defaults())
}

impl<S: Simulator + 'static> Rig<S> {
    #[track_caller]
    fn read(&self, page: &str) -> Shown {
        self.0.read(&[page]);
        shown(page, &self.capture())
    }

    #[track_caller]
    fn download(&self, archive: &str) -> Table {
        assert_eq!(self.fulfil(order(archive)), [""; 0]);
        Pc6806.table(archive, &self.capture())
    }

    fn read_settings(&self) -> device::Memory {
        self.0.read_settings();
        self.capture().memory
    }

    fn act(&self, id: &str, inputs: &[&str]) -> Verdict {
        self.write(self.action(id), inputs)[0].verdict
    }
}

/// `expected` has `|` between commands, each with its parameters less the trailing zeros.
#[track_caller]
fn assert_sent(rig: &Rig, expected: &str) {
    let expected =
        expected.split_terminator('|').map(|hex| [unhex(hex), vec![0; 10]].concat()[..10].to_vec());
    assert_eq!(rig.bench.device().written(), expected.collect::<Vec<_>>());
}

fn order(archive: &str) -> ReadOrder {
    ReadOrder { archives: vec![ABOUT.archive(archive).unwrap()], ..ReadOrder::default() }
}

/// Every reply comes this late, as through a converter on a network.
fn slow(_: usize) -> Vec<Fault> {
    vec![Fault::Late(Duration::from_millis(300))]
}

fn shown(page: &str, capture: &Capture) -> Shown {
    shown_on(&Pc6806.page(page, capture))
}

fn shown_in(table: &Table, row: usize) -> Shown {
    let cells = table.columns.iter().zip(&table.rows[row].cells).map(|(field, cell)| {
        (
            field.key.replace(".secondary", ""),
            cell.value.show_whole(field, UnitSystem::Si).en().into(),
        )
    });
    cells.rev().chain([("time".into(), table.rows[row].time.to_string())]).collect()
}
