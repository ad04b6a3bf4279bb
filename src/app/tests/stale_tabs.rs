//! Neither a tab that was opened earlier nor another protocol takes away what is stored.

use super::user::laptop_with_analyser;
use super::*;
use crate::device::settings;
use crate::drivers::pc6806::Pc6806;
use crate::model::Verdict;
use crate::store::library::{self, NAME, NOTE, StoredDevice};
use crate::testing::rig::verdicts;

fn setting(source: &Source, key: &str) -> Option<f64> {
    let readings = settings::readings(source.device, &source.capture().memory);
    readings.iter().find(|reading| reading.field.key == key)?.cell.value.number()
}

#[test]
fn a_tab_opened_earlier_does_not_roll_back_an_address_or_a_setting() {
    let laptop = laptop_with_analyser();
    let writing_tab = laptop.open_tab();
    let source = laptop.connect(&writing_tab);
    laptop.propose_edits(&source, &[("log.interval", "30"), ("address", "7")]);
    let stale_tab = laptop.open_tab();
    let stale = laptop.open_stored(&stale_tab);
    assert_eq!(verdicts(&laptop.carry_out(&source)), [Verdict::Confirmed; 2]);
    laptop.run(writing_tab.app.close_source(&source)).unwrap();

    set_note(&stale, NAME, "Feeder 1");
    laptop.wait(11.0);
    // Opening it again starts from what that tab has in memory.
    for tab in [&stale_tab, &laptop.open_tab()] {
        let stored = laptop.open_stored(tab);
        laptop.wait(1.0);
        let card = laptop.run(tab.app.list_library()).unwrap().entries.remove(0).card;
        assert_eq!(card.connection.unwrap().address, 7);
        assert_eq!(setting(&stored, "log.interval"), Some(30.0));
        assert_eq!((stored.note(NAME), stored.capture().journal.len()), ("Feeder 1".into(), 2));
    }
}

#[test]
fn a_tab_opened_earlier_keeps_the_other_s_count_of_records_and_its_notes() {
    let laptop = laptop_with_meter(0..6);
    let stale_tab = laptop.open_tab();
    let stale = shown(&stale_tab, laptop.open_files(&stale_tab, &[("a.tvb", &tvb(0..2))]));
    set_note(&stale, NAME, "School");
    set_note(&stale, NOTE, "The key");
    laptop.wait(1.0);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    start_reading(&source, "hourly");
    laptop.finish_job(&source);
    set_note(&source, NAME, "");
    set_note(&source, NOTE, "The key is at the gate");
    laptop.run(tab.app.close_source(&source)).unwrap();

    set_note(&stale, NOTE, "The key is lost");
    laptop.wait(1.0);
    assert_eq!(laptop.library(&tab)[0].1, 6);
    let stored = laptop.open_stored(&tab);
    assert_eq!(stored.note(NAME), "");
    assert_eq!(stored.note(NOTE), "The key is lost\nThe key is at the gate");
}

#[test]
fn a_note_that_was_cleared_does_not_come_back_with_an_older_export() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    let source = shown(&tab, laptop.open_files(&tab, &[("a.tvb", &tvb(0..2))]));
    set_note(&source, NAME, "School");
    let exported: StoredDevice = source.as_stored().unwrap();
    set_note(&source, NAME, "");
    laptop.run(tab.app.close_source(&source)).unwrap();
    laptop.run(library::merge(&*laptop.disk, vec![exported], "z")).unwrap();
    assert_eq!(laptop.open_stored(&tab).note(NAME), "");
}

#[test]
fn settings_read_over_one_protocol_outlive_a_visit_over_another() {
    let ft3 = Laptop::with(&Pc6806);
    let tab = ft3.open_tab();
    let source = ft3.connect(&tab);
    source.read_settings(|| ());
    ft3.finish_job(&source);
    let read = settings::readings(&Pc6806, &source.capture().memory);
    assert!(read.len() > 20);

    let connection = Pc6806.about().dialects[1].defaults();
    let simulator = Pc6806.simulator(&connection, crate::testing::bench::START);
    let iec = Laptop::with_stand_in(&Pc6806, connection, simulator);
    iec.disk.shelf.0.replace(ft3.disk.shelf.0.take());
    iec.wait(600.0);
    let tab = iec.open_tab();
    let source = iec.connect(&tab);
    iec.read_page(&source, "overview");
    let live = source.page(&Pc6806.about().pages[0]).groups;

    let stored = iec.open_stored(&iec.restart(tab));
    assert_eq!(settings::readings(&Pc6806, &stored.capture().memory), read);
    assert!(stored.other_layout().unwrap().en().contains("last on 2026-02-10 12:10"));
    stored.show_other_layout();
    assert_eq!(stored.page(&Pc6806.about().pages[0]).groups, live);
}
