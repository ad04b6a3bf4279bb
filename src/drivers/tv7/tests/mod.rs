//! The driver against a meter laid out from the document, and against replies of real meters.

mod account;
mod archives;
mod check;
mod commissioning;
mod events;
pub mod evidence;
mod line;
mod living;
mod naming;
mod settings;
mod values;
mod writes;

use super::Tv7;
use crate::device::shown::*;
use crate::device::{Capture, Device, JobState};
use crate::model::{Civil, Page, Table, UnitSystem, Value};
use crate::session::{ReadOrder, Session};
use crate::testing::bench::Bench;
use crate::testing::tv7::*;
use std::rc::Rc;

fn shown(capture: &Capture, page: &str) -> Shown {
    shown_on(&Tv7.page(page, capture))
}

/// Runs a download to its end and returns its remarks.
#[track_caller]
fn download(bench: &Bench<Meter>, session: &Rc<Session>, order: ReadOrder) -> Vec<String> {
    bench.run(session.download(order));
    let job = session.job().unwrap();
    assert_eq!((job.state.borrow().clone(), job.done.get()), (JobState::Done, job.total.get()));
    job.notices().iter().map(|notice| notice.text.en().to_owned()).collect()
}

fn page_order(id: &str) -> ReadOrder {
    ReadOrder { pages: vec![Tv7.about().page(id).unwrap()], ..ReadOrder::default() }
}

fn at(time: &str) -> Civil {
    time.parse().unwrap()
}

/// Lays out values that each tell their own register, and notes how each must be shown.
#[derive(Default)]
struct Sheet {
    image: Image,
    expected: Shown,
}

impl Sheet {
    fn expect(&mut self, key: impl ToString, words: impl ToString) {
        self.expected.insert(key.to_string(), words.to_string().trim().to_owned());
    }

    fn float(&mut self, key: impl ToString, register: u16, decimals: usize, unit: &str) {
        let value = f32::from(register) + 0.3;
        self.image.float(register, value);
        self.expect(key, format!("{:.decimals$} {unit}", f64::from(value)));
    }

    fn double(&mut self, key: impl ToString, register: u16, decimals: usize, unit: &str) {
        let value = f64::from(register) * 100_000.0 + 0.123;
        self.image.double(register, value);
        self.expect(key, format!("{value:.decimals$} {unit}"));
    }

    fn word(&mut self, key: impl ToString, register: u16, unit: &str) {
        self.image.words(register, &[40_000 + register]);
        self.expect(key, format!("{} {unit}", 40_000 + register));
    }

    fn long(&mut self, key: impl ToString, register: u16, unit: &str) {
        self.image.long(register, 70_000 + u32::from(register));
        self.expect(key, format!("{} {unit}", 70_000 + u32::from(register)));
    }

    /// A meter that holds these registers besides its own.
    fn meter(&self, registers: std::ops::Range<u16>) -> Meter {
        let mut meter = Meter::new();
        meter.image.bytes(registers.start, &self.image.in_memory_order(registers));
        meter
    }
}
