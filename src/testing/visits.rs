//! A seeded trial of the claim "whole". A device lives on between visits, its clock jumps, its logs wrap and parts of
//! it fall silent, and downloads are cancelled. Each driver's tests run it against a stand-in of their own.

use super::rig::Rig;
use crate::device::simulator::Simulator;
use crate::device::{Archive, Capture, Connection, Device, coverage};
use crate::model::Period;
use crate::session::{ReadOrder, Session};
use crate::store::library::{self, StoredDevice};
use futures::future::select;
use jiff::civil::Date;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::pin::pin;

const VISITS: usize = 4;
const DOWNLOADS_A_VISIT: usize = 2;

/// A stand-in that does not share the driver's tables.
pub trait LivingDevice: Simulator + 'static {
    /// The ids of the archives that it keeps.
    fn archives(&self) -> Vec<&'static str>;

    /// What happens between two visits: none, a few or very many new records, and at times a jump of the clock.
    fn live_on(&mut self, dice: &mut Dice);

    /// From now on, some range of it is silent or refused. With `None` all of it answers again.
    fn set_fault(&mut self, dice: Option<&mut Dice>);

    /// A day of which it has records, or might have.
    fn some_day(&self, dice: &mut Dice) -> Date;

    /// How many of the records that it holds of this period are not in the capture.
    fn count_missing(&self, capture: &Capture, archive: &str, period: Period) -> usize;
}

pub struct Dice(TestRng);

impl Dice {
    fn seeded(seed: u8) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
    }

    /// From 0, and less than `end`.
    pub fn below(&mut self, end: usize) -> usize {
        self.0.next_u32() as usize % end
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }
}

/// # Panics
/// If "whole" is claimed while the device holds a record that the capture lacks, or if the trial never met both a
/// whole archive and one with records missing.
pub fn check_claims<D: LivingDevice>(
    device: &'static dyn Device,
    connection: &Connection,
    seeds: u8,
    new_stand_in: impl Fn() -> D,
) {
    let mut tally = Tally::default();
    for seed in 0..seeds {
        let mut dice = Dice::seeded(seed);
        let rig = Rig::connect(device, connection.clone(), new_stand_in());
        let mut trial = Trial { rig, seed, tally: &mut tally, elsewhere: None };
        for _ in 0..VISITS {
            trial.visit(&mut dice);
        }
    }
    assert!(tally.whole > 0 && tally.lacking > 0, "{tally:?}");
}

#[derive(Debug, Default)]
struct Tally {
    whole: usize,
    lacking: usize,
}

struct Trial<'a, D> {
    rig: Rig<D>,
    seed: u8,
    tally: &'a mut Tally,
    /// The library of a computer that has not been at the latest visits.
    elsewhere: Option<StoredDevice>,
}

impl<D: LivingDevice> Trial<'_, D> {
    fn visit(&mut self, dice: &mut Dice) {
        self.rig.bench.device().set_fault(None);
        self.rig.bench.device().live_on(dice);
        self.reconnect(dice);
        self.check(dice);
        if dice.one_in(3) {
            self.rig.bench.device().set_fault(Some(dice));
        }
        for _ in 0..DOWNLOADS_A_VISIT {
            self.download(dice);
            self.check(dice);
        }
    }

    /// With a new session, whose history has been through the library's file. At times another computer makes the
    /// visit, and the two libraries are merged before the next.
    fn reconnect(&mut self, dice: &mut Dice) {
        let Rig { bench, session } = &mut self.rig;
        session.close();
        bench.run(bench.sleep(3600.0));
        let now = bench.link.clock().civil();
        let stored =
            StoredDevice::new(session.device, session.capture.take(), None, now, false, "1");
        let mut history = library::file::open(&library::file::save(&[stored])).unwrap().remove(0);
        match self.elsewhere.take() {
            Some(other) if dice.one_in(2) => history = history.after(Some(other)),
            Some(other) => history = other.after(Some(history)),
            None if dice.one_in(3) => {
                self.elsewhere = Some(history.clone());
                history.capture = Capture::default();
            }
            None => {}
        }
        let connecting = Session::connect(session.device, session.connection(), bench.link.clone());
        *session = bench.run(connecting).unwrap();
        session.capture.replace_with(|present| library::resumed(&history, present));
    }

    fn archives(&self) -> Vec<&'static Archive> {
        let about = self.rig.session.device.about();
        self.rig.bench.device().archives().iter().map(|id| about.archive(id).unwrap()).collect()
    }

    fn some_period(&self, dice: &mut Dice) -> Period {
        let mut days = [(); 2].map(|()| self.rig.bench.device().some_day(dice));
        days.sort();
        let [from, to] = days.map(|day| dice.one_in(2).then_some(day));
        Period { from, to }
    }

    fn download(&self, dice: &mut Dice) {
        let Rig { bench, session } = &self.rig;
        let period = if dice.one_in(2) { self.some_period(dice) } else { Period::default() };
        let order = ReadOrder { archives: self.archives(), period, ..ReadOrder::default() };
        let mut download = pin!(session.download(order));
        if dice.one_in(3) {
            let seconds = dice.below(100) as f64 / 10.0;
            let patience = pin!(bench.sleep(seconds));
            bench.run(select(download.as_mut(), patience));
            session.job().unwrap().cancel();
        }
        if session.is_busy() {
            bench.run(download);
        }
    }

    fn check(&mut self, dice: &mut Dice) {
        let capture = self.rig.capture();
        for archive in self.archives() {
            for period in [Period::default(), self.some_period(dice), self.some_period(dice)] {
                let table = coverage::table(self.rig.session.device, &capture, archive, period);
                let missing = self.rig.bench.device().count_missing(&capture, archive.id, period);
                let is_whole = table.coverage.unwrap().is_whole();
                assert!(
                    !is_whole || missing == 0,
                    "seed {}: {} lacks {missing} of {period:?}, and is called whole",
                    self.seed,
                    archive.id
                );
                self.tally.whole += usize::from(is_whole);
                self.tally.lacking += usize::from(missing > 0);
            }
        }
    }
}
