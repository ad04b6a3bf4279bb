//! Deleted IEC 101 live events stay deleted.

use super::*;
use crate::app::source::StoreScope;
use crate::device::Protocol;
use crate::drivers::pc6806::Pc6806;
use crate::testing::bench::START;

const EVENTS: &str = "spontaneous";

/// Received at noon on a day of February 2026: a single point, sent spontaneously, with no time tag.
fn receive(source: &Source, slot: u32, day: u8) {
    let bytes = vec![0, 0, 0, 12, day, 2, 26, 1, 3, 0x00, 0x7F, 0, 1];
    source.capture.borrow_mut().add(EVENTS, slot, bytes);
}

fn slots(source: &Source) -> Vec<u32> {
    source.capture().records(EVENTS).map(|record| record.slot).collect()
}

#[test]
fn neither_another_tab_nor_an_older_file_brings_them_back() {
    let dialects = Pc6806.about().dialects;
    let iec = dialects.iter().find(|dialect| dialect.protocol == Protocol::Iec101).unwrap();
    let simulator = Pc6806.simulator(&iec.defaults(), START);
    let laptop = Laptop::with_stand_in(&Pc6806, iec.defaults(), simulator);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    source.capture.borrow_mut().delete(EVENTS, |_| true);
    for (slot, day) in [(100, 7), (101, 8), (102, 9)] {
        receive(&source, slot, day);
    }
    laptop.run(tab.app.export_library()).unwrap();
    let (_, older_file) = tab.take_saved().remove(0);

    let other_tab = laptop.open_tab();
    let other = laptop.open_stored(&other_tab);
    let earlier = other.capture().count(EVENTS) - 3;
    laptop.run(other.trim(EVENTS, Some(jiff::civil::date(2026, 2, 9))));
    assert_eq!(slots(&other)[earlier..], [102]);

    // The computer's clock has been set back.
    receive(&source, 103, 7);
    laptop.run(source.store(StoreScope::Restoring)).unwrap();
    assert_eq!(slots(&source), [102, 103]);
    laptop.open_files(&other_tab, &[("library", &older_file)]);
    let holds = |hex: &str| {
        laptop.disk.shelf.0.borrow().values().any(|row| row.to_uppercase().contains(hex))
    };
    assert!(holds("0C09021A0103") && !holds("0C08021A0103"));
    assert_eq!(slots(&laptop.open_stored(&laptop.open_tab()))[earlier..], [102, 103]);

    laptop.run(source.trim(EVENTS, None));
    assert_eq!(slots(&source), [0; 0]);
    assert_eq!(slots(&laptop.open_stored(&laptop.open_tab())), [0; 0]);
}
