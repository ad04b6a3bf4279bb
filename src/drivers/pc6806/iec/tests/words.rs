//! A station that sends the high word first.

use super::super::{Transducer, place};
use super::*;
use crate::device::SharedCapture;
use crate::link::ServiceMode;
use crate::testing::pc6806::IecStation;

#[test]
fn a_structure_is_held_as_the_document_has_it_and_goes_back_as_it_came() {
    let bench = Bench::new(IecStation { is_high_word_first: true, ..IecStation::new() });
    let connection = defaults().with_extra("high-word-first", 1);
    let capture = SharedCapture::default();
    let device = Transducer::new(bench.link.clone(), &connection, capture.clone());
    bench.run(device.read_objects([0x840])).unwrap();
    let held = capture.borrow().memory.get(place(0x840).start, 4).unwrap();
    assert_eq!(held, unhex("0180 0106"));

    let service = ServiceMode::default();
    service.set(true);
    let permit = service.confirm(None, "").unwrap();
    bench.run(device.master.send(&device.master.asdu(51, 6, 0x840, &held), Some(&permit))).unwrap();
    assert_eq!(bench.device().written, [unhex("0106 0180")]);
}

#[test]
fn counts_whose_words_are_swapped_are_marked_as_assumed() {
    let mut station = IecStation { is_high_word_first: true, ..IecStation::new() };
    let event = station.asdu(15, 3, 0x23E, &unhex("0100 0200 00"));
    station.classes[0].push_back(event);
    let rig = Rig::connect(station, defaults().with_extra("high-word-first", 1));
    rig.read("overview");
    let page = Pc6806.page("overview", &rig.capture());
    let energy = page.readings().find(|reading| reading.field.key == "EP+").unwrap();
    assert_eq!(words(&energy.field, &energy.cell), "123456789 Wh [FR*]");
    assert_eq!(lines(&rig.table("spontaneous"), 2), ["Pulses on DI1|65538 [FR*]"]);
}
