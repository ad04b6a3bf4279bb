//! The IEC 101 driver against a station laid out from the document.

mod account;
mod commands;
mod demo;
mod events;
mod files;
mod holes;
mod line;
mod scales;
mod scripted;
mod values;
mod words;

use crate::device::simulator::Simulator;
use crate::device::{Capture, Connection, Device};
use crate::drivers::pc6806::{ABOUT, Pc6806};
use crate::model::{Cell, Field, Table, UnitSystem, Verdict, Written};
use crate::protocol::hex;
use crate::session::{Proposal, ReadOrder, Session};
use crate::testing::bench::{Bench, Fault, START};
use crate::testing::rig::verdicts;
use crate::testing::unhex;
use scripted::Scripted;

crate::testing::rig::own_rig!(Pc6806, Scripted);

fn defaults() -> Connection {
    ABOUT.dialects[1].defaults()
}

fn rig(prepare: impl FnOnce(&mut Scripted)) -> Rig {
    let rig = Rig::connect(Scripted::new(), defaults());
    prepare(&mut rig.bench.device());
    rig
}

impl<S: Simulator + 'static> Rig<S> {
    /// Runs a download to its end and returns its remarks.
    #[track_caller]
    fn fulfil(&self, order: ReadOrder) -> String {
        self.0.fulfil(order).concat()
    }

    #[track_caller]
    fn read(&self, page: &str) -> String {
        self.fulfil(ReadOrder { pages: vec![ABOUT.page(page).unwrap()], ..ReadOrder::default() })
    }

    #[track_caller]
    fn download(&self, archive: &str) -> String {
        self.fulfil(order(archive))
    }

    fn table(&self, archive: &str) -> Table {
        Pc6806.table(archive, &self.capture())
    }

    /// Reads a page. `expected` is `key=words` entries with `|` between them.
    #[track_caller]
    fn assert_reads(&self, id: &str, expected: &str) {
        assert_eq!(self.read(id), "");
        let page = Pc6806.page(id, &self.capture());
        for (key, wanted) in expected.split('|').map(|entry| entry.trim().split_once('=').unwrap())
        {
            let found = page.readings().find(|reading| reading.field.key == key);
            assert_eq!(
                found.map(|reading| words(&reading.field, &reading.cell)).as_deref(),
                Some(wanted),
                "{key}"
            );
        }
    }

    fn write(&self, proposal: Proposal, inputs: &[&str]) -> Vec<Written> {
        self.0.write(Ok(proposal), inputs)
    }

    fn act(&self, id: &str, inputs: &[&str]) -> Written {
        self.0.write(self.action(id), inputs).remove(0)
    }

    /// Types new values into the settings forms, by key, and writes them.
    fn set(&self, typed: &[(&str, &str)]) -> Vec<Written> {
        self.0.write(self.edit(typed), &[])
    }
}

impl Rig {
    /// The ASDUs of these types that the station has taken since the last look. `expected` has `|` between them.
    #[track_caller]
    fn assert_heard(&self, kinds: &[u8], expected: &str) {
        let heard = std::mem::take(&mut self.bench.device().heard);
        let heard: Vec<_> =
            heard.iter().filter(|asdu| kinds.contains(&asdu[0])).map(|asdu| hex(asdu)).collect();
        assert_eq!(
            heard,
            expected.split_terminator('|').map(|asdu| hex(&unhex(asdu))).collect::<Vec<_>>()
        );
    }
}

fn order(archive: &str) -> ReadOrder {
    ReadOrder { archives: vec![ABOUT.archive(archive).unwrap()], ..ReadOrder::default() }
}

/// A value in English with its unit, then its mark.
fn words(field: &Field, cell: &Cell) -> String {
    let value = cell.value.show_whole(field, UnitSystem::Si);
    format!("{}{}", value.en(), cell.mark.map_or(String::new(), |mark| format!(" [{}]", mark.sign)))
}

/// Each row's first so many cells, with `|` between them.
fn lines(table: &Table, cells: usize) -> Vec<String> {
    let line = |row: &crate::model::TableRow| {
        table
            .columns
            .iter()
            .zip(&row.cells)
            .take(cells)
            .map(|(field, cell)| words(field, cell))
            .collect::<Vec<_>>()
            .join("|")
    };
    table.rows.iter().map(line).collect()
}
