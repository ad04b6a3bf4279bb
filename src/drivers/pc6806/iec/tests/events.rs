//! What the device sends unasked.

use super::*;
use crate::drivers::pc6806::iec::absorb;
use crate::protocol::iec101::Asdu;
use crate::testing::seeded;
use proptest::collection::vec;
use proptest::prelude::*;

const SHORT: &str = "D5DD 22";
const FULL: &str = "D5DD 22 0C 4A 02 1A";

fn listed(events: &[String]) -> Vec<String> {
    let rig = rig(|station| station.events = events.iter().map(|hex| unhex(hex)).collect());
    assert_eq!(rig.read("spontaneous"), "");
    lines(&rig.table("spontaneous"), 4)
}

#[test]
fn every_type_is_listed_with_its_value_and_time_tag() {
    for (kinds, object, shown) in [
        ([1, 2, 30], "B202 01", "DI3|on"),
        ([1, 2, 30], "C002 40", "DO1|off [NT]"),
        ([1, 2, 30], "DF02 01", "Setpoint 16|on"),
        ([3, 4, 31], "F102 02", "Double output 2|on"),
        ([11, 12, 35], "8002 51C3 00", "Frequency|50.001 Hz"),
        ([11, 12, 35], "8102 83FF 80", "Temperature inside|— [IV]"),
        ([15, 16, 37], "3E02 15CD5B07 00", "Pulses on DI1|123456789 [FR]"),
    ] {
        let events: Vec<_> = kinds
            .iter()
            .zip(["", SHORT, FULL])
            .map(|(kind, tag)| format!("{kind:02X} 01 03 01 {object} {tag}"))
            .collect();
        assert_eq!(
            listed(&events),
            ["—", "··:34:56.789", "2026-02-10 12:34:56.789"]
                .map(|tag| format!("{shown}|{tag}|spontaneous"))
        );
    }
}

#[test]
fn periodic_data_the_clock_and_the_unknown_are_listed_and_tests_are_not() {
    let events = [
        "0B 82 01 01 8002 50C300 3B0100",
        &format!("67 01 03 01 0000 {FULL}"),
        "46 01 04 01 0000 00",
        "1E 01 03 01 B002 01 D5DD A2 0C 4A 02 1A",
        "0B 01 03 01 0007 070000",
        "0D 01 03 01 0002 0000803F00",
        "01 01 83 01 B002 01",
    ];
    let wanted = [
        "Frequency|50 Hz|—|periodic",
        "Temperature inside|31.5 °C|—|periodic",
        "Device's clock|—|2026-02-10 12:34:56.789|spontaneous",
        "The device has started|—|—|initialised",
        "DI1|on|2026-02-10 12:34:56.789 (invalid)|spontaneous",
        "Object 0x0700|7 raw|—|spontaneous",
        "Object 0x0200|00 00 80 3F 00|—|spontaneous",
    ];
    assert_eq!(listed(&events.map(String::from)), wanted);
}

#[test]
fn equal_events_are_each_listed_once_through_lost_replies() {
    let rig = rig(|station| station.events = vec![unhex("01 01 03 01 B002 01"); 6].into());
    rig.bench.faults(|n| if n % 3 == 1 { vec![Fault::Drop] } else { vec![] });
    rig.read("overview");
    assert_eq!(rig.table("spontaneous").rows.len(), 6);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_spontaneous_object_makes_one_line(
        kind in 0..120u8, object in prop_oneof![0x200..0x300u16, 0x840..0x8A0u16, any::<u16>()], element in vec(any::<u8>(), 13),
    ) {
        let bytes = [&[kind, 1, 3, 1][..], &object.to_le_bytes(), &element].concat();
        let sizes = defaults().sizes();
        let asdu = (0..=bytes.len()).rev().find_map(|end| Asdu::decode(&bytes[..end], sizes)).unwrap();
        let mut capture = Capture::default();
        absorb(&mut capture, &asdu, START);
        prop_assert_eq!(lines(&Pc6806.table("spontaneous", &capture), 6).len(), 1);
    }
}

#[test]
fn changes_of_state_are_events_and_measured_values_are_not() {
    use crate::device::Device;
    use crate::model::EventKind::{Other, Trip};
    let sent = [
        format!("1E 01 03 01 DF02 01 {FULL}"),
        "01 01 03 01 B202 01".to_owned(),
        format!("23 01 03 01 8002 51C3 00 {FULL}"),
    ];
    let rig = rig(|station| station.events = sent.iter().map(|hex| unhex(hex)).collect());
    assert_eq!(rig.read("spontaneous"), "");
    let events = crate::drivers::pc6806::Pc6806.events(&rig.session.capture.borrow());
    let told = events.iter().map(|event| (event.words.en(), event.kind, event.is_by_computer));
    assert_eq!(Vec::from_iter(told), [("Setpoint 16: on", Trip, false), ("DI3: on", Other, true)]);
    assert_eq!(events[0].start.to_string(), "2026-02-10T12:34:56.789");
}
