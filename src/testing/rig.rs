//! A session on a bench, driven as a user would drive it.

use super::bench::Bench;
use crate::device::simulator::Simulator;
use crate::device::{Connection, Device, JobState, TopicKind, settings};
use crate::model::{Text, Written};
use crate::session::{Order, Proposal, Session};
use std::rc::Rc;

pub struct Rig<S> {
    pub bench: Bench<S>,
    pub session: Rc<Session>,
}

impl<S: Simulator + 'static> Rig<S> {
    pub fn connect(device: &'static dyn Device, connection: Connection, simulator: S) -> Self {
        let bench = Bench::new(simulator);
        let session = bench.run(Session::connect(device, connection, bench.link.clone())).unwrap();
        Self { bench, session }
    }

    /// Runs a download to its end and returns its remarks.
    #[track_caller]
    pub fn fulfil(&self, order: Order) -> Vec<String> {
        self.bench.run(self.session.download(order));
        let job = self.session.job().unwrap();
        assert_eq!((job.state.borrow().clone(), job.done.get()), (JobState::Done, job.total.get()));
        job.notices().iter().map(|notice| notice.text.en().to_owned()).collect()
    }

    #[track_caller]
    pub fn read(&self, pages: &[&str]) {
        let pages = pages.iter().map(|id| self.session.device.about().page(id).unwrap()).collect();
        assert_eq!(self.fulfil(Order { pages, ..Order::default() }), [""; 0]);
    }

    pub fn read_settings(&self) {
        let pages = self.session.device.about().pages.iter().filter(|page| page.kind == TopicKind::Settings);
        self.read(&pages.map(|page| page.id).collect::<Vec<_>>());
    }

    /// Types new values into the settings forms, by key.
    pub fn edit(&self, typed: &[(&str, &str)]) -> Result<Proposal, Text> {
        self.read_settings();
        let memory = &self.session.store.borrow().memory;
        let (draft, faults) = settings::edit(self.session.device, memory, |row| {
            typed.iter().find(|(key, _)| *key == row.key()).map(|(_, typed)| row.parse(typed))
        });
        match faults.first() {
            Some((row, reason)) => Err(settings::fault(row, reason)),
            None => Proposal::settings(self.session.device, memory, &draft),
        }
    }

    pub fn action(&self, id: &str) -> Result<Proposal, Text> {
        let pages = self.session.device.about().pages.iter().filter(|page| page.kind == TopicKind::Actions);
        self.read(&pages.map(|page| page.id).collect::<Vec<_>>());
        Proposal::action(
            self.session.device.actions(&self.session.store.borrow()).into_iter().find(|one| one.id == id).unwrap(),
        )
    }

    /// Confirms a proposal in service mode, and returns the new lines of the journal.
    pub fn write(&self, proposal: Result<Proposal, Text>, inputs: &[&str]) -> Vec<Written> {
        self.session.service.set(true);
        let inputs: Vec<String> = inputs.iter().map(ToString::to_string).collect();
        self.bench.run(self.session.write(proposal.unwrap(), &self.session.confirmation(), &inputs).unwrap())
    }
}
