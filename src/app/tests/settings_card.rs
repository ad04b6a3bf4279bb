//! The settings card.

use super::several_relays::{RATED, laptop_with_relays};
use super::*;
use crate::drivers;
use crate::model::{Block, Document, RowLabel, UnitSystem};

const RATED_CURRENT: &str = "Rated current";

fn card(source: &Source, visits_back: usize) -> Document {
    source.settings_card(source.settings_visits().iter().nth_back(visits_back)).unwrap()
}

/// As found, as left and the remark, of the first row whose name ends so.
fn row(card: &Document, name: &str) -> String {
    let is_named =
        |label: &RowLabel| matches!(label, RowLabel::Name(own) if own.en().ends_with(name));
    let mut rows = card.tables().into_iter().flat_map(|table| &table.rows);
    let cells = rows.find(|row| is_named(&row.label)).unwrap().cells.as_ref().unwrap();
    let show = |cell: &crate::model::Cell| cell.value.show(&Field::default(), UnitSystem::Si);
    Text::join(&cells.iter().map(show).collect::<Vec<_>>(), "|").en().to_owned()
}

fn summary(card: &Document) -> String {
    let Block::Lines(lines) = &card.blocks[1] else { panic!("no summary") };
    Text::join(lines, " ").en().to_owned()
}

#[test]
fn each_visit_keeps_its_own_card_in_the_library() {
    let laptop = laptop_with_relays(&[1600]);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    for typed in ["170", "175.5"] {
        laptop.propose_edits(&source, &[("overload.limit", typed)]);
        laptop.carry_out(&source);
    }
    set_note(&source, &source.settings_visits()[0].author_key(), "Петров");
    let key = source.library_place().unwrap().key.clone();
    laptop.run(tab.app.close_source(&source)).unwrap();
    laptop.wait(86_400.0);

    laptop.bench.device().0[0].paper.registers.insert(RATED, 1800);
    let connection = source.connection().unwrap();
    let again = tab.app.connect(source.device, connection, tab.port.clone(), Some(key));
    let source = laptop.run(again).unwrap();
    laptop.run(source.read_for_card()).unwrap();

    let tab = laptop.restart(tab);
    let stored = laptop.open_stored(&tab);
    let first = card(&stored, 1);
    assert_eq!(row(&first, RATED_CURRENT), "160 A|175.5 A|● changed");
    assert_eq!(row(&first, "Correction of cos φ"), "not read|not read|");
    assert!(
        summary(&first).starts_with("Settings changed: 1 of the 36 that were read. Not read: 8.")
    );
    assert!(first.period.en().starts_with("БКЗЭ-1М · address\u{a0}1"));
    let author = |card: &Document| match &card.blocks[0] {
        Block::Details(details) => details[1].1.clone(),
        _ => panic!("no details"),
    };
    assert_eq!([author(&first), author(&card(&stored, 0))], ["Петров", ""]);
    assert_eq!(row(&card(&stored, 0), RATED_CURRENT), "180 A|180 A|");
}

#[test]
fn a_write_that_was_not_read_back_leaves_nothing_as_left_until_the_device_is_read() {
    let laptop = laptop_with_relays(&[1600]);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    laptop.bench.device().0[0].dies_at_write = true;
    laptop.propose_edits(&source, &[("overload.limit", "170")]);
    laptop.carry_out(&source);
    assert!(laptop.run(source.read_for_card()).is_err());
    let unread = card(&source, 0);
    assert_eq!(
        row(&unread, RATED_CURRENT),
        "160 A|not read after the write|! write's result unknown"
    );
    assert!(row(&unread, "Factor of Ua").ends_with("|not read after the write|"));
    assert!(summary(&unread).starts_with("THE SETTINGS AS LEFT ARE NOT KNOWN"));

    laptop.bench.device().0[0].is_dead = false;
    laptop.run(source.read_for_card()).unwrap();
    let read = row(&card(&source, 0), RATED_CURRENT);
    assert_eq!(read, "160 A|170 A|● changed; ! write's result unknown");
}

#[test]
fn a_refused_write_leaves_the_old_value_and_a_change_at_the_keys_is_marked() {
    let laptop = laptop_with_relays(&[1600]);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    laptop.bench.device().0[0].is_locked = true;
    laptop.propose_edits(&source, &[("overload.limit", "170")]);
    laptop.carry_out(&source);
    laptop.bench.device().0[0].paper.registers.insert(512, 180);
    laptop.run(source.read_for_card()).unwrap();
    let card = card(&source, 0);
    assert_eq!(row(&card, RATED_CURRENT), "160 A|160 A|! not written");
    assert_eq!(row(&card, "Limit"), "170 V|180 V|● changed");
}

#[test]
fn every_device_with_settings_has_a_card_even_if_it_was_only_read() {
    for id in ["bkze", "pq720", "pc6806", "tv7"] {
        let laptop = Laptop::with(drivers::find(id).unwrap());
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        source.read_settings(|| ());
        laptop.finish_job(&source);
        laptop.run(tab.app.close_source(&source)).unwrap();
        let said = summary(&card(&laptop.open_stored(&tab), 0));
        assert!(said.starts_with("Settings changed: 0 of"), "{id}: {said}");
    }
}

#[test]
fn the_stored_form_of_a_visit_stays_readable_and_a_damaged_reading_is_told() {
    let laptop = laptop_with_relays(&[1600]);
    let source = laptop.connect(&laptop.open_tab());
    let fixture = include_str!("../../../tests/fixtures/settings-visit-v1.json");
    source.capture.borrow_mut().notes = serde_json::from_str(fixture).unwrap();
    assert_eq!(row(&card(&source, 0), RATED_CURRENT), "160 A|175.5 A|● changed");
    set_note(&source, "settings-read/2026-02-10T13:00:00", "{");
    assert!(summary(&card(&source, 0)).contains("are damaged"));
}
