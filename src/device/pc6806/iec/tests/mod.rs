//! The IEC 101 driver against a station laid out from the document.

mod commands;
mod demo;
mod events;
mod files;
mod line;
mod scripted;
mod values;

use crate::device::pc6806::{ABOUT, Pc6806};
use crate::device::simulator::Simulator;
use crate::device::{self, Capture, Connection, Device, JobState, TopicKind};
use crate::model::{Cell, Field, Table, UnitSystem, Verdict, Written};
use crate::protocol::hex;
use crate::session::{Order, Proposal, Session};
use crate::testing::bench::{Bench, Fault, START};
use crate::testing::unhex;
use scripted::Scripted;
use std::rc::Rc;

struct Rig<S = Scripted> {
    bench: Bench<S>,
    session: Rc<Session>,
}

fn defaults() -> Connection {
    ABOUT.dialects[1].defaults()
}

fn rig(prepare: impl FnOnce(&mut Scripted)) -> Rig {
    let rig = Rig::connect(Scripted::new(), defaults());
    prepare(&mut rig.bench.device());
    rig
}

impl<S: Simulator + 'static> Rig<S> {
    fn connect(device: S, connection: Connection) -> Self {
        let bench = Bench::new(device);
        let session = bench.run(Session::connect(&Pc6806, connection, bench.link.clone())).unwrap();
        Self { bench, session }
    }

    fn capture(&self) -> Capture {
        self.session.store.borrow().clone()
    }

    /// Runs a download to its end and returns its remarks.
    #[track_caller]
    fn fulfil(&self, order: Order) -> String {
        self.bench.run(self.session.download(order));
        let job = self.session.job().unwrap();
        assert_eq!(*job.state.borrow(), JobState::Done);
        job.notices().iter().map(|notice| notice.text.en()).collect()
    }

    #[track_caller]
    fn read(&self, page: &str) -> String {
        self.fulfil(Order { pages: vec![ABOUT.page(page).unwrap()], ..Order::default() })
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
        for (key, wanted) in expected.split('|').map(|entry| entry.trim().split_once('=').unwrap()) {
            let found = page.readings().find(|reading| reading.field.key == key);
            assert_eq!(found.map(|reading| words(&reading.field, &reading.cell)).as_deref(), Some(wanted), "{key}");
        }
    }

    fn write(&self, proposal: Proposal, inputs: &[&str]) -> Vec<Written> {
        self.session.service.set(true);
        let inputs: Vec<String> = inputs.iter().map(ToString::to_string).collect();
        self.bench.run(self.session.write(proposal, "123456", &inputs).unwrap())
    }

    fn act(&self, id: &str, inputs: &[&str]) -> Written {
        self.read("actions");
        let action = Pc6806.actions(&self.capture()).into_iter().find(|action| action.id == id).unwrap();
        self.write(Proposal::action(action).unwrap(), inputs).remove(0)
    }

    /// Types new values into the settings forms, by key, and writes them.
    fn set(&self, typed: &[(&str, &str)]) -> Vec<Written> {
        let pages = ABOUT.pages.iter().filter(|page| page.kind == TopicKind::Settings).collect();
        assert_eq!(self.fulfil(Order { pages, ..Order::default() }), "");
        let memory = self.capture().memory;
        let (draft, faults) = device::settings::edit(&Pc6806, &memory, |row| {
            typed.iter().find(|(key, _)| *key == row.key()).map(|(_, typed)| row.parse(typed))
        });
        assert!(faults.is_empty());
        self.write(Proposal::settings(&Pc6806, &memory, &draft).unwrap(), &[])
    }
}

impl Rig {
    /// The ASDUs of these types that the station has taken since the last look. `expected` has `|` between them.
    #[track_caller]
    fn assert_heard(&self, kinds: &[u8], expected: &str) {
        let heard = std::mem::take(&mut self.bench.device().heard);
        let heard: Vec<_> = heard.iter().filter(|asdu| kinds.contains(&asdu[0])).map(|asdu| hex(asdu)).collect();
        assert_eq!(heard, expected.split_terminator('|').map(|asdu| hex(&unhex(asdu))).collect::<Vec<_>>());
    }
}

fn order(archive: &str) -> Order {
    Order { archives: vec![ABOUT.archive(archive).unwrap()], ..Order::default() }
}

fn verdicts(lines: &[Written]) -> Vec<Verdict> {
    lines.iter().map(|line| line.verdict).collect()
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
