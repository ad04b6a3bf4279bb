//! What the app says of how much it has read, on screen and in its files.

use super::*;
use crate::app::source::ExportFormat;
use crate::export::sheet::Look;
use crate::model::{Lang, UnitSystem};
use crate::testing::pq720;
use crate::testing::tv7::{counting, heats};

fn coverage_of(source: &Source, archive: &str) -> &'static str {
    source.coverage(source.device.about().archive(archive).unwrap()).id()
}

#[track_caller]
fn only_file(tab: &Tab) -> (String, Vec<u8>) {
    let mut saved = tab.take_saved();
    assert_eq!(saved.len(), 1);
    saved.remove(0)
}

fn heats_in(tvb: &[u8]) -> Vec<f64> {
    heats(&(Tv7.file_format().unwrap().open)(tvb).unwrap().capture, "hourly")
}

#[test]
fn saving_straight_after_connecting_reads_the_archives_first() {
    let laptop = laptop_with_meter(0..6);
    let tab = laptop.open_tab();
    laptop.open_files(&tab, &[("old.tvb", &tvb(0..2))]);
    let source = laptop.connect(&tab);
    source.save_device();
    assert!(source.is_busy() && tab.take_saved().is_empty());
    laptop.finish_job(&source);
    assert_eq!(heats_in(&only_file(&tab).1), counting(6));
    assert_eq!(tab.messages(), [""; 0]);
}

#[test]
fn a_cancelled_download_saves_nothing_and_a_save_offline_says_what_it_lacks() {
    let laptop = laptop_with_meter(0..24);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    source.save_device();
    laptop.wait_until(|| source.capture().count("hourly") > 3);
    source.job().unwrap().cancel();
    laptop.finish_job(&source);
    assert!(tab.take_saved().is_empty());
    assert_eq!(coverage_of(&source, "hourly"), "partial");

    source.disconnect();
    source.save_device();
    let (name, _) = only_file(&tab);
    assert!(!name.contains("2026-02-10"), "{name} is dated today");
    assert_eq!(
        tab.messages(),
        ["The file is saved, but these archives in it are not whole: Hourly (in part)."]
    );
}

#[test]
fn coverage_outlives_a_restart_and_meeting_a_device_does_not_make_its_records_newer() {
    let laptop = laptop_with_meter(0..6);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    start_reading(&source, "hourly");
    laptop.finish_job(&source);

    let tab = laptop.restart(tab);
    let card = |tab: &Tab| laptop.run(tab.app.list_library()).unwrap().entries.remove(0).card;
    let age = card(&tab).describe_age();
    assert!(age.en().starts_with("the archives read are whole up to"), "{age:?}");
    let stored = laptop.run(tab.app.open_stored(&laptop.library(&tab)[0].0)).unwrap();
    assert_eq!(
        [coverage_of(&stored, "hourly"), coverage_of(&stored, "daily")],
        ["whole", "unread"]
    );

    let tab = laptop.restart(tab);
    laptop.wait(28.0 * 86_400.0);
    let source = laptop.connect(&tab);
    laptop.wait(6.0);
    assert_eq!(coverage_of(&source, "hourly"), "partial");
    assert_eq!((card(&tab).seen.month(), card(&tab).describe_age()), (3, age));
}

#[test]
fn what_version_1_stored_is_not_known_to_be_whole() {
    let laptop = laptop_with_meter([]);
    let rows = include_str!("../../../tests/fixtures/database-v1.json");
    laptop.disk.shelf.0.replace(serde_json::from_str(rows).unwrap());
    let tab = laptop.open_tab();
    let stored = laptop.run(tab.app.open_stored("tv7-21004217")).unwrap();
    assert_eq!(
        (stored.capture().count("monthly"), coverage_of(&stored, "monthly")),
        (7, "partial")
    );
    for device in laptop.run(tab.app.list_library()).unwrap().entries {
        assert_eq!(device.card.whole, None);
    }
}

#[test]
fn every_export_of_an_unread_archive_says_so_at_once() {
    let laptop = laptop_with_meter(0..6);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    let hourly = Tv7.about().archive("hourly").unwrap();
    let export = |format| {
        let look = Look { lang: Lang::En, system: UnitSystem::Si };
        let table = source.table(hourly, Period::default());
        source.export_table(hourly.id, &hourly.title, &table, format, look);
        String::from_utf8(only_file(&tab).1).unwrap()
    };
    let coverage_in = |json: &str| {
        serde_json::from_str::<serde_json::Value>(json).unwrap()["archives"]["hourly"]["coverage"]
            .take()
    };
    assert!(export(ExportFormat::Csv(Lang::En)).contains("Not read."));
    assert_eq!(coverage_in(&export(ExportFormat::Json)), "unread");
    source.save_json();
    assert_eq!(coverage_in(str::from_utf8(&only_file(&tab).1).unwrap()), "unread");

    start_reading(&source, "hourly");
    laptop.finish_job(&source);
    assert!(export(ExportFormat::Csv(Lang::En)).contains("Read whole"));
    assert_eq!(coverage_in(&export(ExportFormat::Json)), "whole");
}

#[test]
fn the_save_before_a_reset_says_that_counted_dips_did_not_come() {
    let mut meter = pq720::Meter::new();
    let start = jiff::civil::date(2026, 1, 1);
    for hour in 0..5 {
        meter.record_event(2, pq720::voltage_event(start.at(hour, 0, 0, 0), 320));
    }
    meter.withheld = Some((2, 0..16, pq720::PastEnd::Exception(2)));
    let laptop = Laptop::with_stand_in(&Pq720, Pq720.about().dialects[0].defaults(), meter);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    source.save_before_erasing(&["dips"]);
    laptop.finish_job(&source);
    let saved = String::from_utf8(only_file(&tab).1).unwrap();
    assert!(saved.contains("The device counts 5, and 0 were read"));
    assert!(tab.messages()[0].ends_with("not whole: Dips (in part)."), "{:?}", tab.messages());
}
