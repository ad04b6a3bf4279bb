//! What a user does to write to a device, step by step.

use super::*;
use crate::app::source::WriteStage;
use crate::device::Connection;
use crate::device::simulator::Simulator;
use crate::drivers::bkze::{Bkze, Paper};
use crate::model::{Lang, Written};
use crate::testing::pq720;

impl<S: Simulator + 'static> Laptop<S> {
    /// Types settings in service mode, and reviews them.
    #[track_caller]
    pub fn propose_edits(&self, source: &Rc<Source>, typed: &[(&str, &str)]) {
        source.set_service_mode(true);
        source.discard_edits();
        for (key, value) in typed {
            source.set_edit(key.to_string(), value.to_string());
        }
        source.review_edits(Lang::En, |reason| panic!("{}", reason.en()));
        self.finish_job(source);
    }

    #[track_caller]
    pub fn propose_action(&self, source: &Rc<Source>, id: &str) {
        source.set_service_mode(true);
        source.begin_action(id.into());
        self.finish_job(source);
    }

    /// Confirms what is proposed, and gives its results.
    #[track_caller]
    pub fn carry_out(&self, source: &Rc<Source>) -> Vec<Written> {
        send(source);
        self.await_results(source)
    }

    #[track_caller]
    pub fn await_results(&self, source: &Source) -> Vec<Written> {
        self.wait_until(|| source.pending_write().unwrap().stage != WriteStage::Writing);
        let WriteStage::Done(lines) = source.pending_write().unwrap().stage else {
            panic!("not sent")
        };
        lines
    }

    /// Opens the library's first device.
    #[track_caller]
    pub fn open_stored(&self, tab: &Tab) -> Rc<Source> {
        let listing = self.run(tab.app.list_library()).unwrap();
        self.run(tab.app.open_stored(&listing.entries[0].key)).unwrap()
    }

    pub fn read_page(&self, source: &Source, id: &str) {
        source.read_page(source.device.about().page(id).unwrap());
        self.finish_job(source);
    }
}

#[track_caller]
pub fn send(source: &Rc<Source>) {
    source.confirm_write(&source.session().unwrap().confirmation(), &[]).unwrap();
}

/// The БКЗЭ that is laid out by hand, over ELPBUS.
pub fn laptop_with_relay() -> Laptop<Paper> {
    let connection = Connection { address: 54, ..Bkze.about().dialects[0].defaults() };
    Laptop::with_stand_in(&Bkze, connection, Paper::new())
}

/// The PQ720 that is laid out by hand.
pub fn laptop_with_analyser() -> Laptop<pq720::Meter> {
    Laptop::with_stand_in(&Pq720, Pq720.about().dialects[0].defaults(), pq720::Meter::new())
}
