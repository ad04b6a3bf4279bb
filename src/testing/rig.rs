//! A session on a bench, driven as a user would drive it.

use super::bench::Bench;
use crate::device::simulator::Simulator;
use crate::device::{Capture, Connection, Device, JobState, PageKind, settings};
use crate::link::Transport;
use crate::model::{Text, Verdict, Written};
use crate::session::{Proposal, ReadOrder, Session};
use std::rc::Rc;

pub struct Rig<S> {
    pub bench: Bench<S>,
    pub session: Rc<Session>,
}

impl<S: Simulator + 'static> Rig<S> {
    pub fn connect(device: &'static dyn Device, connection: Connection, simulator: S) -> Self {
        let bench = Bench::new(simulator);
        let bench = if connection.transport == Transport::Usb { bench.over_usb() } else { bench };
        let session = bench.run(Session::connect(device, connection, bench.link.clone())).unwrap();
        Self { bench, session }
    }

    pub fn capture(&self) -> Capture {
        self.session.capture.borrow().clone()
    }

    /// Runs a download to its end and returns its remarks.
    #[track_caller]
    pub fn fulfil(&self, order: ReadOrder) -> Vec<String> {
        self.bench.run(self.session.download(order));
        let job = self.session.job().unwrap();
        assert_eq!((job.state.borrow().clone(), job.done.get()), (JobState::Done, job.total.get()));
        job.notices().iter().map(|notice| notice.text.en().to_owned()).collect()
    }

    #[track_caller]
    pub fn read(&self, pages: &[&str]) {
        let pages = pages.iter().map(|id| self.session.device.about().page(id).unwrap()).collect();
        assert_eq!(self.fulfil(ReadOrder { pages, ..ReadOrder::default() }), [""; 0]);
    }

    pub fn read_settings(&self) {
        let pages = self.session.device.about().pages_of(PageKind::Settings);
        self.read(&pages.map(|page| page.id).collect::<Vec<_>>());
    }

    /// Types new values into the settings forms, by key.
    pub fn edit(&self, typed: &[(&str, &str)]) -> Result<Proposal, Text> {
        self.read_settings();
        let memory = &self.session.capture.borrow().memory;
        let (draft, faults) = settings::edit(self.session.device, memory, |row| {
            typed.iter().find(|(key, _)| *key == row.key()).map(|(_, typed)| row.parse(typed))
        });
        match faults.first() {
            Some((row, reason)) => Err(settings::fault(row, reason)),
            None => Proposal::settings(self.session.device, memory, &draft),
        }
    }

    pub fn action(&self, id: &str) -> Result<Proposal, Text> {
        let pages = self.session.device.about().pages_of(PageKind::Actions);
        self.read(&pages.map(|page| page.id).collect::<Vec<_>>());
        let offered = self
            .session
            .device
            .actions(&self.session.capture.borrow())
            .into_iter()
            .find(|one| one.id == id);
        Proposal::action(offered.ok_or(Text::same("not offered"))?)
    }

    /// Why a write with these inputs is not even begun.
    #[track_caller]
    pub fn input_fault(&self, proposal: Result<Proposal, Text>, inputs: &[&str]) -> String {
        self.session.service.set(true);
        let inputs: Vec<String> = inputs.iter().map(ToString::to_string).collect();
        let begun = self.session.write(proposal.unwrap(), &self.session.confirmation(), &inputs);
        begun.err().expect("the inputs are taken").en().to_owned()
    }

    /// Confirms a proposal in service mode, and returns the new lines of the journal.
    pub fn write(&self, proposal: Result<Proposal, Text>, inputs: &[&str]) -> Vec<Written> {
        self.session.service.set(true);
        let inputs: Vec<String> = inputs.iter().map(ToString::to_string).collect();
        self.bench.run(
            self.session.write(proposal.unwrap(), &self.session.confirmation(), &inputs).unwrap(),
        )
    }
}

pub fn verdicts(lines: &[Written]) -> Vec<Verdict> {
    lines.iter().map(|line| line.verdict).collect()
}

/// Declares a `Rig` that a device's tests can give methods of their own.
macro_rules! own_rig {
    ($device:expr, $simulator:ty) => {
        struct Rig<S = $simulator>($crate::testing::rig::Rig<S>);

        impl<S> std::ops::Deref for Rig<S> {
            type Target = $crate::testing::rig::Rig<S>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<S: $crate::device::simulator::Simulator + 'static> Rig<S> {
            fn connect(simulator: S, connection: $crate::device::Connection) -> Self {
                Self($crate::testing::rig::Rig::connect(&$device, connection, simulator))
            }
        }
    };
}
pub(crate) use own_rig;
