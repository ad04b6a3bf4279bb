//! The copy of the library in a folder on disk.

use super::*;
use crate::app::library::folder::FolderProblem;
use crate::app::source::StoreScope;
use crate::store::library::{NAME, file};

const FILE: &str = "tv7-7.pribor.jsonl.gz";

/// Meters 7 and 8, with three and two records, are in the library and in the folder.
fn with_folder() -> (Laptop<Meter>, Tab) {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    laptop.open_files(&tab, &[("a.tvb", &tvb_of(7, 0..3)), ("b.tvb", &tvb_of(8, 0..2))]);
    laptop.wait(1.0);
    laptop.run(tab.app.choose_folder()).unwrap();
    laptop.wait(3.0);
    let tab = laptop.restart(tab);
    laptop.wait(1.0);
    (laptop, tab)
}

fn records_in_file(laptop: &Laptop<Meter>) -> usize {
    file::open(&gunzip(&laptop.folder.bytes(FILE))).unwrap()[0].capture.total()
}

fn sorted_library(laptop: &Laptop<Meter>, tab: &Tab) -> Vec<(String, usize)> {
    let mut library = laptop.library(tab);
    library.sort();
    library
}

fn safekeeping(laptop: &Laptop<Meter>, tab: &Tab) -> String {
    laptop.run(tab.app.describe_safekeeping()).text.en().to_owned()
}

/// The browser clears the site's data, and with them the choice of folder.
fn evict(laptop: &Laptop<Meter>, tab: Tab) -> Tab {
    laptop.disk.shelf.0.take();
    laptop.folder.is_chosen.set(false);
    laptop.restart(tab)
}

#[test]
fn only_what_changes_is_copied_and_a_burst_of_changes_once() {
    let (laptop, tab) = with_folder();
    assert_eq!(laptop.folder.names(), [FILE, "tv7-8.pribor.jsonl.gz"]);
    assert_eq!((laptop.folder.writes.get(), records_in_file(&laptop)), (2, 3));

    let source = laptop.run(tab.app.open_stored("tv7-7")).unwrap();
    for typed in ["S", "Sch", "Schoo", "School"] {
        set_note(&source, NAME, typed);
        laptop.wait(0.5);
    }
    assert!(safekeeping(&laptop, &tab).contains("are being copied"));
    laptop.wait(3.0);
    assert_eq!(laptop.folder.writes.get(), 3);
    assert_eq!(file::open(&gunzip(&laptop.folder.bytes(FILE))).unwrap()[0].note(NAME), "School");
    assert!(safekeeping(&laptop, &tab).starts_with("The library is copied to the folder “Meters”"));
}

#[test]
fn a_change_that_a_closed_tab_did_not_copy_is_copied_at_the_next_start() {
    let (laptop, tab) = with_folder();
    laptop.open_files(&tab, &[("a.tvb", &tvb_of(7, 0..5))]);
    laptop.run(tab.app.store_all(StoreScope::Everything)).unwrap();
    assert_eq!(records_in_file(&laptop), 3);
    let _tab = laptop.restart(tab);
    laptop.wait(1.0);
    assert_eq!(records_in_file(&laptop), 5);
}

#[test]
fn after_an_eviction_choosing_the_folder_restores_the_library_and_loses_nothing_newer() {
    let (laptop, tab) = with_folder();
    let tab = evict(&laptop, tab);
    laptop.open_files(&tab, &[("a.tvb", &tvb_of(7, 3..4))]);
    laptop.wait(5.0);
    laptop.run(tab.app.choose_folder()).unwrap();
    laptop.wait(3.0);
    assert_eq!(sorted_library(&laptop, &tab), [("tv7-7".into(), 4), ("tv7-8".into(), 2)]);
    assert_eq!(records_in_file(&laptop), 4);
}

#[test]
fn a_file_that_holds_more_than_the_library_is_merged_in_before_it_is_replaced() {
    let losses: [fn(&str, &mut String) -> bool; 3] = [
        |_, _| false,
        |key, _| !key.starts_with("data/tv7-7/added/"),
        |key, _| key.starts_with("folder/"),
    ];
    for keeps in losses {
        let (laptop, tab) = with_folder();
        laptop.disk.shelf.0.borrow_mut().retain(|key, row| keeps(key, row));
        laptop.open_files(&tab, &[("a.tvb", &tvb_of(7, 3..4))]);
        laptop.wait(5.0);
        assert_eq!((records_in_file(&laptop), laptop.folder.names().len()), (4, 2));
        assert_eq!(tab.app.sources()[0].capture().total(), 4);
        assert_eq!(tab.messages()[0], "The folder held data that the library lacked.");
    }
}

#[test]
fn a_deleted_device_is_set_aside_and_not_restored_even_if_the_permission_had_lapsed() {
    let (laptop, tab) = with_folder();
    let copy = laptop.folder.bytes(FILE);
    laptop.folder.is_permitted.set(false);
    laptop.run(tab.app.delete_stored("tv7-7")).unwrap();
    let tab = laptop.restart(tab);
    laptop.run(tab.app.restore_from_folder()).unwrap();
    assert_eq!(laptop.library(&tab), [("tv7-8".into(), 2)]);

    let tab = evict(&laptop, tab);
    laptop.run(tab.app.choose_folder()).unwrap();
    assert_eq!(laptop.library(&tab), [("tv7-8".into(), 2)]);
    let aside = &laptop.folder.names()[0];
    assert!(aside.starts_with("tv7-7.pribor.jsonl.gz.deleted-"));
    laptop.open_files(&tab, &[(aside, &laptop.folder.bytes(aside))]);
    assert_eq!((laptop.library(&tab).len(), laptop.folder.bytes(aside)), (2, copy));
}

#[test]
fn a_lapsed_permission_and_a_failed_copy_are_told_until_they_are_mended() {
    let (laptop, tab) = with_folder();
    laptop.folder.is_permitted.set(false);
    let tab = laptop.restart(tab);
    laptop.open_files(&tab, &[("a.tvb", &tvb_of(7, 0..5))]);
    laptop.wait(3.0);
    assert_eq!(tab.app.folder_problem(), Some(FolderProblem::NeedsPermission));

    laptop.folder.is_full.set(true);
    laptop.run(tab.app.resume_copying());
    laptop.wait(2.0);
    assert!(tab.app.folder_problem().unwrap().notice().text.en().ends_with("disk is full."));
    assert!(safekeeping(&laptop, &tab).ends_with("may be behind."));

    laptop.folder.is_full.set(false);
    laptop.wait(31.0);
    assert_eq!((tab.app.folder_problem(), records_in_file(&laptop)), (None, 5));
}

#[test]
fn a_file_that_cannot_be_read_is_never_replaced_and_holds_up_no_other() {
    let (laptop, tab) = with_folder();
    let newer = gzip(br#"{"format":"pribor-library","version":9}"#);
    laptop.folder.put(FILE, &newer);
    laptop.open_files(&tab, &[("a.tvb", &tvb_of(7, 0..5)), ("c.tvb", &tvb_of(9, 0..1))]);
    laptop.wait(5.0);
    assert_eq!((laptop.folder.bytes(FILE), laptop.folder.names().len()), (newer, 3));
    let problem = tab.app.folder_problem().unwrap().notice();
    assert!(problem.text.en().contains(FILE) && problem.text.en().contains("version 9"));
}

#[test]
fn without_a_folder_the_last_export_is_named() {
    let (laptop, tab) = with_folder();
    laptop.run(tab.app.stop_using_folder()).unwrap();
    laptop.run(tab.app.export_stored("tv7-7")).unwrap();
    assert!(safekeeping(&laptop, &tab).contains("never been exported"));
    laptop.run(tab.app.export_library()).unwrap();
    let tab = laptop.restart(tab);
    assert!(safekeeping(&laptop, &tab).contains("last exported on 2026-02-10 12:"));
    assert_eq!(laptop.folder.names().len(), 2);
}

#[test]
fn copies_that_were_deleted_from_the_folder_are_made_again() {
    let (laptop, _tab) = with_folder();
    laptop.folder.files.take();
    laptop.wait(305.0);
    assert_eq!(records_in_file(&laptop), 3);
}

#[test]
fn a_renamed_copy_is_restored_and_the_litter_of_systems_is_not_a_fault() {
    let (laptop, tab) = with_folder();
    let (copy, _) = laptop.folder.files.borrow_mut().remove(FILE).unwrap();
    laptop.folder.put("tv7-7.pribor.jsonl-LAPTOP.gz", &copy);
    laptop.folder.put("._tv7-8.pribor.jsonl.gz", b"junk");
    let tab = evict(&laptop, tab);
    laptop.run(tab.app.choose_folder()).unwrap();
    assert_eq!(tab.messages(), ["Merged into the library. New devices: 2; new records: 5."]);
}

#[test]
fn an_eviction_under_an_open_tab_is_told_and_its_export_has_what_is_open() {
    let (laptop, tab) = with_folder();
    laptop.run(tab.app.open_stored("tv7-7")).unwrap();
    laptop.wait(1.0);
    laptop.disk.shelf.0.take();
    laptop.folder.is_chosen.set(false);
    laptop.run(tab.app.export_library()).unwrap();
    let (_, exported) = tab.take_saved().remove(0);
    assert_eq!(file::open(&gunzip(&exported)).unwrap()[0].capture.total(), 3);
    laptop.wait(3.0);
    assert!(tab.messages()[0].starts_with("The library is no longer copied to “Meters”"));
}
