//! Whole journeys through the app, with fake ports, storage and clock.

mod age;
mod checking;
mod connecting;
mod coverage;
mod crashes;
mod damage;
mod demo_fleet;
mod dial_up;
mod fake_folder;
mod folder;
mod heat_report;
mod identity;
mod laptop;
mod library;
mod line_trouble;
mod long_work;
mod many_files;
mod month;
mod restoring;
mod round;
mod setpoints;
mod sites;
mod stale_tabs;
mod timeline;
mod transfer;
mod unidentified;
mod unresolved;
mod user;
mod variants;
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

/// The same, of the meter with this serial number.
fn tvb_of(serial: u32, held: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let mut capture = Meter::new().with_archive(HOURLY, hours(held)).read_whole();
    capture.memory.put(10, &serial.to_le_bytes());
    (Tv7.file_format().unwrap().save)(&capture)
}

fn gunzip(file: &[u8]) -> String {
    std::io::read_to_string(flate2::read::GzDecoder::new(file)).unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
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
