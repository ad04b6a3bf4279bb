//! Whole journeys through the app, with fake ports, storage and clock.

mod age;
mod connecting;
mod coverage;
mod crashes;
mod damage;
mod heat_report;
mod identity;
mod laptop;
mod library;
mod long_work;
mod restoring;
mod stale_tabs;
mod unresolved;
mod user;
mod writing;

use super::{Destination, Source};
use crate::device::Device;
use crate::drivers::pq720::Pq720;
use crate::drivers::tv7::Tv7;
use crate::model::{Field, Period, Text};
use crate::testing::tv7::{HOURLY, Meter, hours};
use laptop::{Laptop, Tab};
use std::rc::Rc;

/// A ТВ7 that is laid out by hand, with records of these hours.
fn laptop_with_meter(held: impl IntoIterator<Item = u8>) -> Laptop<Meter> {
    let meter = Meter::new().with_archive(HOURLY, hours(held));
    Laptop::with_stand_in(&Tv7, Tv7.about().dialects[0].defaults(), meter)
}

fn start_reading(source: &Source, archive: &str) {
    source.read_archive(source.device.about().archive(archive).unwrap(), Period::default());
}

/// The tvb file of a meter with records of these hours.
fn tvb(held: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let capture = Meter::new().with_archive(HOURLY, hours(held)).read_whole();
    (Tv7.file_format().unwrap().save)(&capture)
}

#[track_caller]
fn shown(tab: &Tab, destination: Option<Destination>) -> Rc<Source> {
    let Some(Destination::Source(id, _)) = destination else {
        panic!("no source is shown: {destination:?}, {:?}", tab.messages())
    };
    tab.app.source(id).unwrap()
}

fn set_note(source: &Rc<Source>, key: &str, typed: &str) {
    source.set_note(&Field::new(key, Text::default()), typed.into());
}
