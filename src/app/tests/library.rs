//! What is read reaches the library and comes back: over restarts, merges, two tabs and a full disk.

use super::*;
use crate::app::Change;
use crate::store::library::{NAME, NOTE};
use crate::testing::tv7::{counting, heats};

fn only_key<S: crate::device::simulator::Simulator + 'static>(
    laptop: &Laptop<S>,
    tab: &Tab,
) -> String {
    let [(key, _)] = &laptop.library(tab)[..] else { panic!("not one device") };
    key.clone()
}

#[test]
fn what_was_read_is_there_after_a_restart() {
    let laptop = laptop_with_meter(0..24);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    start_reading(&source, "hourly");
    laptop.finish_job(&source);

    let tab = laptop.restart(tab);
    let key = only_key(&laptop, &tab);
    let stored = laptop.run(tab.app.open_stored(&key)).unwrap();
    assert_eq!(heats(&stored.capture(), "hourly"), counting(24));
    assert_eq!(stored.first_with_data(), Destination::Source(stored.id, "hourly"));
}

#[test]
fn a_tab_that_dies_in_a_download_reads_only_the_rest_next_time() {
    let laptop = laptop_with_meter(0..24);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    start_reading(&source, "hourly");
    laptop.wait_until(|| source.capture().count("hourly") >= 12);

    let tab = laptop.restart(tab);
    laptop.wait(2.0);
    let source = laptop.connect(&tab);
    let stored = source.capture().count("hourly");
    assert!((10..=13).contains(&stored), "{stored}");
    let asked_before = laptop.bench.device().selections().len();
    start_reading(&source, "hourly");
    laptop.finish_job(&source);
    assert_eq!(laptop.bench.device().selections().len() - asked_before, 24 - stored);
    assert_eq!(heats(&source.capture(), "hourly"), counting(24));
}

#[test]
fn files_of_one_meter_become_one_source_and_a_bad_file_costs_only_itself() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    let files = [("a.tvb", &tvb(0..2)[..]), ("junk.tvb", b"junk"), ("b.tvb", &tvb(0..3))];
    let source = shown(&tab, laptop.open_files(&tab, &files));
    assert_eq!(tab.app.sources().len(), 1);
    assert_eq!(source.provenance().en(), "a.tvb, b.tvb");
    assert_eq!(heats(&source.capture(), "hourly"), counting(3));
    assert!(
        matches!(&tab.messages()[..], [only] if only.starts_with("“junk.tvb” was not opened."))
    );
}

#[test]
fn a_file_of_a_connected_meter_joins_it_and_it_stays_connected() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    assert_eq!(shown(&tab, laptop.open_files(&tab, &[("a.tvb", &tvb(0..2))])).id, source.id);
    assert!(source.is_connected());
    assert_eq!(source.capture().count("hourly"), 2);
}

#[test]
fn a_library_merges_into_another_laptops() {
    let first = laptop_with_meter([]);
    let tab = first.open_tab();
    set_note(&shown(&tab, first.open_files(&tab, &[("a.tvb", &tvb(0..5))])), NAME, "School");
    first.run(tab.app.export_library()).unwrap();
    let [(name, file)] = &tab.take_saved()[..] else { panic!("not one file") };
    assert_eq!(name, "pribor-library-2026-02-10.jsonl.gz");

    let second = laptop_with_meter([]);
    let tab = second.open_tab();
    second.open_files(&tab, &[("b.tvb", &tvb(0..2))]);
    assert_eq!(second.open_files(&tab, &[(name, file)]), Some(Destination::Library));
    assert_eq!(tab.messages(), ["Merged into the library. New devices: 0; new records: 3."]);
    let merged = second.run(tab.app.open_stored(&only_key(&second, &tab))).unwrap();
    assert_eq!(heats(&merged.capture(), "hourly"), counting(5));
    assert_eq!(merged.note(NAME), "School");
}

#[test]
fn two_tabs_lose_neither_records_nor_notes_of_each_other() {
    let laptop = laptop_with_meter(0..6);
    let reading_tab = laptop.open_tab();
    let typing_tab = laptop.open_tab();
    let file = shown(&typing_tab, laptop.open_files(&typing_tab, &[("a.tvb", &tvb(0..2))]));
    let meter = laptop.connect(&reading_tab);
    start_reading(&meter, "hourly");
    set_note(&meter, NAME, "School");
    laptop.finish_job(&meter);
    set_note(&file, NOTE, "The key is at the gate");
    laptop.wait(1.0);

    let third_tab = laptop.open_tab();
    let stored = laptop.run(third_tab.app.open_stored(&only_key(&laptop, &third_tab))).unwrap();
    assert_eq!(heats(&stored.capture(), "hourly"), counting(6));
    assert_eq!([stored.note(NAME), stored.note(NOTE)], ["School", "The key is at the gate"]);
}

#[test]
fn what_another_tab_deleted_is_stored_whole_again_when_it_changes() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    let source = shown(&tab, laptop.open_files(&tab, &[("a.tvb", &tvb(0..2))]));
    laptop.wait(1.0);
    let other_tab = laptop.open_tab();
    let key = only_key(&laptop, &other_tab);
    laptop.run(other_tab.app.delete_stored(&key)).unwrap();
    assert!(laptop.disk.shelf.0.borrow().is_empty());

    set_note(&source, NAME, "School");
    laptop.wait(1.0);
    let stored = laptop.run(other_tab.app.open_stored(&key)).unwrap();
    assert_eq!(heats(&stored.capture(), "hourly"), counting(2));
}

#[test]
fn a_full_disk_is_told_loses_nothing_and_heals() {
    let laptop = laptop_with_meter(0..6);
    let tab = laptop.open_tab();
    laptop.disk.is_full.set(true);
    let source = laptop.connect(&tab);
    start_reading(&source, "hourly");
    laptop.finish_job(&source);
    assert!(tab.app.storage_failure().unwrap().en().starts_with("The disk is full"));
    assert!(tab.take_changes().contains(&Change::StorageFailure));
    assert!(tab.app.has_work_to_lose());

    assert!(laptop.run(tab.app.close_source(&source)).is_err());
    assert_eq!(tab.app.sources().len(), 1);
    laptop.run(tab.app.export_library()).unwrap();
    let (_, file) = tab.take_saved().remove(0);
    let exported = crate::store::library::file::open(&gunzip(&file)).unwrap();
    assert_eq!(heats(&exported[0].capture, "hourly"), counting(6));

    laptop.disk.is_full.set(false);
    laptop.wait(6.0);
    assert_eq!(tab.app.storage_failure(), None);
    assert_eq!(laptop.library(&tab)[0].1, 6);
}

#[test]
fn a_device_with_no_serial_number_goes_on_with_the_history_that_the_user_names() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    start_reading(&source, "dips");
    laptop.finish_job(&source);
    let dips = source.capture().count("dips");
    assert!(dips > 0);

    let tab = laptop.restart(tab);
    let source = laptop.connect(&tab);
    laptop.wait(1.0);
    assert_eq!((source.capture().count("dips"), laptop.library(&tab).len()), (0, 2));
    let [known] = &laptop.run(tab.app.candidates_for(&source))[..] else { panic!("not one") };
    laptop.run(tab.app.recognise_as(&source, known.key.clone()));
    assert_eq!(source.capture().count("dips"), dips);
    assert_eq!(laptop.library(&tab), [(known.key.clone(), dips)]);
}

#[test]
fn a_demo_starts_anew_but_for_its_notes_and_is_not_exported() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let start = || laptop.run(tab.app.start_demo(&Pq720, Pq720.about().dialects[0].defaults()));
    let demo = start().unwrap();
    set_note(&demo, NAME, "Mine");
    start_reading(&demo, "dips");
    laptop.finish_job(&demo);
    assert!(demo.capture().total() > 0);

    let demo = start().unwrap();
    assert_eq!((demo.capture().total(), demo.note(NAME)), (0, "Mine".into()));
    laptop.run(tab.app.export_library()).unwrap();
    let (_, file) = tab.take_saved().remove(0);
    assert_eq!(crate::store::library::file::open(&gunzip(&file)), Ok(vec![]));
}
