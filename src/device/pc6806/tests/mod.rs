//! The FT3 driver and the tables of both protocols, against a transducer laid out from the documents.

mod actions;
mod demo;
mod downloads;
mod frames;
mod records;
mod scripted;
mod settings;
mod values;

use super::{ABOUT, Pc6806};
use crate::device::simulator::Simulator;
use crate::device::{self, Capture, Connection, Device, JobState, TopicKind};
use crate::model::{Table, Text, UnitSystem, Verdict, Written};
use crate::session::{Order, Proposal, Session};
use crate::testing::bench::{Bench, Fault, START};
use crate::testing::rig::verdicts;
use crate::testing::unhex;
use scripted::{Scripted, sealed};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

crate::testing::rig::own_rig!(Pc6806, Scripted);

fn rig() -> Rig {
    Rig::connect(Scripted::new(), ABOUT.dialects[0].defaults())
}

impl<S: Simulator + 'static> Rig<S> {
    #[track_caller]
    fn read(&self, page: &str) -> Shown {
        assert_eq!(self.fulfil(Order { pages: vec![ABOUT.page(page).unwrap()], ..Order::default() }), [""; 0]);
        shown(page, &self.capture())
    }

    #[track_caller]
    fn download(&self, archive: &str) -> Table {
        assert_eq!(self.fulfil(order(archive)), [""; 0]);
        Pc6806.table(archive, &self.capture())
    }

    fn read_settings(&self) -> device::Memory {
        let pages = ABOUT.pages.iter().filter(|page| page.kind == TopicKind::Settings).collect();
        assert_eq!(self.fulfil(Order { pages, ..Order::default() }), [""; 0]);
        self.capture().memory
    }

    fn act(&self, id: &str, inputs: &[&str]) -> Verdict {
        self.write(self.action(id), inputs)[0].verdict
    }
}

/// `expected` has `|` between commands, each with its parameters less the trailing zeros.
#[track_caller]
fn assert_sent(rig: &Rig, expected: &str) {
    let expected = expected.split_terminator('|').map(|hex| [unhex(hex), vec![0; 10]].concat()[..10].to_vec());
    assert_eq!(rig.bench.device().written(), expected.collect::<Vec<_>>());
}

fn order(archive: &str) -> Order {
    Order { archives: vec![ABOUT.archive(archive).unwrap()], ..Order::default() }
}

/// Every reply comes this late, as through a converter on a network.
fn slow(_: usize) -> Vec<Fault> {
    vec![Fault::Late(Duration::from_millis(300))]
}

/// Values in English words with their units, by key.
type Shown = BTreeMap<String, String>;

fn shown(page: &str, capture: &Capture) -> Shown {
    let page = Pc6806.page(page, capture);
    page.readings()
        .map(|r| (r.field.key.clone(), r.cell.value.show_whole(&r.field, UnitSystem::Si).en().into()))
        .collect()
}

fn shown_in(table: &Table, row: usize) -> Shown {
    let cells = table.columns.iter().zip(&table.rows[row].cells).map(|(field, cell)| {
        (field.key.replace(".secondary", ""), cell.value.show_whole(field, UnitSystem::Si).en().into())
    });
    cells.rev().chain([("time".into(), table.rows[row].time.to_string())]).collect()
}

/// `expected` is `key=words` entries with `|` between them.
#[track_caller]
fn assert_shows(shown: &Shown, prefix: &str, expected: &str) {
    for (key, words) in expected.split('|').map(|entry| entry.trim().split_once('=').unwrap()) {
        assert_eq!(shown.get(&format!("{prefix}{key}")).map(String::as_str), Some(words), "{key}");
    }
}
