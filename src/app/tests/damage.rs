//! A row of the database that is damaged, or of a newer version, costs only itself and is never written over.

use super::*;
use crate::store::library::NAME;
use crate::testing::tv7::{counting, heats};

const SPOILT_ROWS: [&str; 4] = [
    "",
    "{\"version\":2,\"part\":{\"key\":",
    "{\"version\":99,\"part\":{\"more\":1}}",
    "{\"version\":2,\"part\":{\"key\":\"other\"}}",
];

/// A meter with a name, whose twelve hours were read whole and are stored in several rows.
fn laptop_after_a_visit() -> Laptop<Meter> {
    let laptop = laptop_with_meter(0..12);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    set_note(&source, NAME, "School");
    start_reading(&source, "hourly");
    laptop.finish_job(&source);
    laptop.restart(tab);
    laptop
}

fn is_whole(source: &Source) -> bool {
    source.coverage(Tv7.about().archive("hourly").unwrap()).is_whole()
}

#[test]
fn whichever_row_is_spoilt_the_rest_opens_and_a_new_visit_makes_it_whole_again() {
    let keys: Vec<String> = laptop_after_a_visit().disk.shelf.0.borrow().keys().cloned().collect();
    assert!(keys.len() > 5, "{keys:?}");
    for (key, spoilt) in keys.iter().zip(SPOILT_ROWS.iter().cycle()) {
        let laptop = laptop_after_a_visit();
        let lost =
            laptop.disk.shelf.0.borrow_mut().insert(key.clone(), spoilt.to_string()).unwrap();
        let tab = laptop.open_tab();
        let stored = laptop.open_stored(&tab);
        let count = stored.capture().count("hourly");
        assert!(matches!(&stored.notices[..], [only] if only.text.en().contains(key)), "{key}");
        assert!(count == 12 || (count >= 8 && lost.contains("\"records\":{")), "{key}: {count}");
        assert!(count == 12 || !is_whole(&stored), "{key}");

        let source = laptop.connect(&tab);
        set_note(&source, NAME, "Lyceum");
        start_reading(&source, "hourly");
        laptop.finish_job(&source);
        let stored = laptop.open_stored(&laptop.restart(tab));
        assert_eq!(heats(&stored.capture(), "hourly"), counting(12), "{key}");
        assert!(is_whole(&stored) && stored.note(NAME) == "Lyceum", "{key}");
        assert!(stored.identity().serial.is_some() && stored.notices.len() == 1, "{key}");
        assert_eq!(laptop.disk.shelf.0.borrow()[key], *spoilt);
    }
}

#[test]
fn a_card_that_a_newer_version_writes_while_the_device_is_open_is_left_alone() {
    let laptop = laptop_after_a_visit();
    let tab = laptop.open_tab();
    let stored = laptop.open_stored(&tab);
    laptop.wait(1.0);
    let card = format!("index/{}/card", laptop.library(&tab)[0].0);
    laptop.disk.shelf.0.borrow_mut().insert(card.clone(), SPOILT_ROWS[2].into());
    set_note(&stored, NAME, "Lyceum");
    laptop.wait(1.0);
    assert_eq!(laptop.disk.shelf.0.borrow()[&card], SPOILT_ROWS[2]);
    assert_eq!(laptop.open_stored(&laptop.restart(tab)).note(NAME), "Lyceum");
}

#[test]
fn a_device_of_an_unknown_type_is_named_and_costs_no_other() {
    let laptop = laptop_after_a_visit();
    let alien = |text: &String| text.replace("tv7", "tv8");
    let rows = laptop.disk.shelf.0.borrow().clone();
    laptop.disk.shelf.0.borrow_mut().extend(rows.iter().map(|(key, row)| (alien(key), alien(row))));
    let listing = laptop.run(laptop.open_tab().app.list_library()).unwrap();
    let [(key, reason)] = &listing.damaged[..] else { panic!("not one") };
    assert!(key.starts_with("tv8-") && reason.en().contains("unknown type"));
    assert_eq!(listing.entries.len(), 1);
}

#[test]
fn an_archive_that_was_read_again_is_still_whole_after_an_export_and_an_import() {
    let laptop = laptop_after_a_visit();
    let has_records = |(_, row): &(&String, &String)| row.contains("\"records\":{");
    let key = laptop.disk.shelf.0.borrow().iter().find(has_records).unwrap().0.clone();
    laptop.disk.shelf.0.borrow_mut().insert(key, SPOILT_ROWS[2].into());
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    start_reading(&source, "hourly");
    laptop.finish_job(&source);
    laptop.run(tab.app.export_library()).unwrap();
    let (name, file) = tab.take_saved().remove(0);

    let tab = laptop.restart(tab);
    laptop.disk.shelf.0.take();
    laptop.open_files(&tab, &[(&name, &file)]);
    let stored = laptop.open_stored(&tab);
    assert!(is_whole(&stored) && stored.notices.len() == 1);
}
