//! The driver against a relay laid out from the document, and against the demo's.

mod actions;
mod check;
mod demo;
mod frames;
mod holes;
mod log;
pub mod paper;
mod reading;
mod recovery;
mod settings;

use super::Bkze;
use super::simulator::Simulated;
use crate::device::simulator::Simulator;
use crate::device::{Connection, Device, shown};
use crate::model::Verdict::{self, Confirmed, Refused, Unknown, Wrong};
use crate::model::{Page, Table, Text, UnitSystem};
use crate::session::{Proposal, ReadOrder, Session};
use crate::testing::bench::{Bench, Fault, START};
use crate::testing::rig::verdicts;
use crate::testing::{unhex, vector};
use paper::Paper;
use std::pin::pin;

/// With the document's serial number.
fn elpbus() -> Connection {
    Connection { address: 54, ..Bkze.about().dialects[0].defaults() }
}

/// With the document's address.
fn elpmbr() -> Connection {
    Connection { address: 7, ..Bkze.about().dialects[1].defaults() }
}

fn demo(mut connection: Connection, extras: &[(&str, u32)]) -> Rig<Simulated> {
    connection.extras.extend(extras.iter().map(|(name, value)| (name.to_string(), *value)));
    Rig::connect(Simulated::new(&connection, START), connection)
}

fn paper(connection: Connection) -> Rig<Paper> {
    Rig::connect(Paper::new(), connection)
}

crate::testing::rig::own_rig!(Bkze, Paper);

impl<S: Simulator + 'static> Rig<S> {
    fn held(&self, id: &str) -> Page {
        Bkze.page(id, &self.session.capture.borrow())
    }

    #[track_caller]
    fn page(&self, id: &str) -> Page {
        self.read(&[id]);
        self.held(id)
    }

    /// Keeps the overview on screen for a while.
    fn watch(&self, seconds: f64) -> Page {
        self.session.watch(Bkze.about().page("overview"));
        self.bench.run(futures::future::select(
            pin!(self.session.clone().run()),
            pin!(self.bench.sleep(seconds)),
        ));
        self.held("overview")
    }

    fn wait(&self, seconds: f64) {
        self.bench.run(self.bench.sleep(seconds));
    }

    /// The log, and the remarks of its download.
    fn log(&self) -> (Table, Vec<String>) {
        let remarks =
            self.fulfil(ReadOrder { pages: Vec::new(), ..ReadOrder::everything(Bkze.about()) });
        (Bkze.table("log", &self.session.capture.borrow()), remarks)
    }

    fn set(&self, typed: &[(&str, &str)]) -> Vec<Verdict> {
        verdicts(&self.write(self.edit(typed), &[]))
    }

    fn act(&self, id: &str) -> Verdict {
        self.write(self.action(id), &[])[0].verdict
    }

    fn sent(&self) -> Vec<Vec<u8>> {
        self.bench.writes().into_iter().map(|(_, frame)| frame).collect()
    }

    /// Every frame so far that changes something.
    fn written(&self) -> Vec<Vec<u8>> {
        let changes = |frame: &Vec<u8>| match frame[..] {
            [0xAA, _, _, _, command, length, ..] => {
                matches!((command, length), (0, 1..) | (3..=5 | 8 | 165, _))
            }
            _ => frame[1] != 3,
        };
        self.sent().into_iter().filter(changes).collect()
    }
}

#[track_caller]
fn assert_shows(page: &Page, expected: &str) {
    shown::assert_shows(&shown::shown_on(page), expected);
}

/// A page's notices and notes.
fn said(page: &Page) -> String {
    let notes = page.groups.iter().filter_map(|group| group.note.as_ref());
    page.notices
        .iter()
        .map(|notice| &notice.text)
        .chain(notes)
        .map(Text::en)
        .collect::<Vec<_>>()
        .join(" ")
}

#[track_caller]
fn assert_says(page: &Page, words: &str) {
    assert!(said(page).contains(words), "{}", said(page));
}

#[track_caller]
fn assert_barred(proposal: Result<Proposal, Text>, words: &str) {
    let reason = proposal.unwrap_err();
    assert!(reason.en().contains(words), "{}", reason.en());
}
