//! Many files at once, loose and in zips, and the summary of their meters.

use super::*;
use crate::app::files::{FileBytes, PickedFile};
use crate::app::heat_report::ReportChoices;
use crate::model::{Lang, UnitSystem};
use crate::reports::heat::{Series, summary};
use crate::store::packing::UnpackLimit;
use async_trait::async_trait;
use std::io::{Cursor, Write};
use std::ops::Range;
use zip::CompressionMethod::{Deflated, Stored};
use zip::write::SimpleFileOptions;

/// A file that makes something happen when it is read.
struct Tripwire(Vec<u8>, Box<dyn Fn()>);

#[async_trait(?Send)]
impl FileBytes for Tripwire {
    fn size(&self) -> u64 {
        self.0.size()
    }

    async fn read(&self, range: Range<u64>) -> Result<Vec<u8>, Text> {
        self.1();
        self.0.read(range).await
    }
}

/// The files of meters 1 to 15. Reading that of meter 13 runs `trip`.
fn fifteen(trip: impl Fn() + Clone + 'static) -> Vec<PickedFile> {
    let file = |serial| {
        let bytes = tvb_of(serial, 0..3);
        let bytes: Rc<dyn FileBytes> = match serial {
            13 => Rc::new(Tripwire(bytes, Box::new(trip.clone()))),
            _ => Rc::new(bytes),
        };
        PickedFile::new(Text::same(format!("{serial}.tvb")), bytes)
    };
    (1..=15).map(file).collect()
}

fn zip_of(options: SimpleFileOptions, files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn deflated() -> SimpleFileOptions {
    SimpleFileOptions::default().compression_method(Deflated)
}

#[test]
fn many_files_are_stored_as_they_are_read_and_summed_up_as_if_they_were_open() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    let disk = laptop.disk.clone();
    let files = fifteen(move || assert!(disk.shelf.0.borrow().contains_key("index/tv7-12/card")));
    assert_eq!(laptop.run(tab.app.open_files(files)), Some(Destination::HeatReports));
    assert_eq!(tab.messages(), ["Stored in the library. Files: 15; devices: 15."]);
    assert_eq!((tab.app.sources().len(), laptop.library(&tab).len()), (0, 15));

    let choices = ReportChoices { series: Series::Hourly, ..ReportChoices::default() };
    let stored = tab.app.summarise_stored(&choices, false).unwrap();
    laptop.wait_until(|| stored.is_whole());
    let (key, row) = stored.rows()[9].clone();
    assert_eq!((stored.rows().len(), &*key, row.has_figures()), (15, "tv7-10", true));
    laptop.run(tab.app.export_reports(Vec::new(), &stored, &choices, Lang::En));
    let book = zip::ZipArchive::new(Cursor::new(tab.take_saved().remove(0).1)).unwrap();
    assert!(book.index_for_name("xl/worksheets/sheet16.xml").is_some());

    let source = laptop.run(tab.app.open_stored(&key)).unwrap();
    let open = choices.summaries(&[source.meter_data()], &[source.report_state(&choices)]).unwrap();
    let overview = |rows: &[summary::Summary]| summary::overview(rows, UnitSystem::Mks);
    assert_eq!(overview(&[row]), overview(&open));
    let stored = tab.app.summarise_stored(&choices, true).unwrap();
    laptop.wait_until(|| stored.is_whole());
    assert_eq!(stored.rows().len(), 14);
}

#[test]
fn many_files_of_one_meter_open_as_that_meter() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    let files: Vec<Vec<u8>> = (0..12).map(|hour| tvb(hour..=hour)).collect();
    let files: Vec<(&str, &[u8])> = files.iter().map(|file| ("a.tvb", &file[..])).collect();
    assert_eq!(shown(&tab, laptop.open_files(&tab, &files)).capture().total(), 12);
}

#[test]
fn a_disk_that_fills_midway_names_the_files_that_were_not_stored() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    let disk = laptop.disk.clone();
    laptop.run(tab.app.open_files(fifteen(move || disk.is_full.set(true))));
    let [stored, lost] = &tab.messages()[..] else { panic!("{:?}", tab.messages()) };
    assert_eq!(stored, "Stored in the library. Files: 12; devices: 12.");
    assert!(lost.starts_with("The disk is full") && lost.ends_with(": 13.tvb, 14.tvb, 15.tvb."));
}

#[test]
fn cancel_keeps_what_is_stored_and_counts_the_rest() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    let app = tab.app.clone();
    let files = fifteen(move || app.work_queue.job().unwrap().cancel());
    laptop.run(tab.app.open_files(files));
    assert_eq!(tab.messages()[0], "Cancelled. Files not opened: 3.");
    assert_eq!((laptop.library(&tab).len(), tab.app.has_work_to_lose()), (12, false));
}

#[test]
fn a_zip_opens_however_it_is_packed_and_its_junk_takes_one_line() {
    let stored = SimpleFileOptions::default().compression_method(Stored);
    for options in [deflated(), stored, deflated().large_file(true)] {
        let laptop = laptop_with_meter([]);
        let tab = laptop.open_tab();
        let files = [
            ("Март/Школа.TVB", &tvb(0..2)[..]),
            ("__MACOSX/Март/._Школа.TVB", b"\0\x05\x16\x07"),
            ("Март/Thumbs.db", b"junk"),
            ("Март/package.json", b"{}"),
            ("Март/акт.xlsx", &zip_of(options, &[("a", b"b")])),
            ("Март/плохой.tvb", b"junk"),
        ];
        let source = shown(&tab, laptop.open_files(&tab, &[("a.zip", &zip_of(options, &files))]));
        assert_eq!((source.provenance().en(), source.capture().total()), ("Март/Школа.TVB", 2));
        let [bad, skipped] = &tab.messages()[..] else { panic!("{:?}", tab.messages()) };
        assert!(bad.starts_with("“Март/плохой.tvb” was not opened."), "{bad}");
        assert!(skipped.starts_with("Skipped") && skipped.contains("(4)"), "{skipped}");
    }
}

#[test]
fn a_damaged_zip_gives_its_file_whole_or_not_at_all() {
    let laptop = laptop_with_meter([]);
    let zip = zip_of(deflated(), &[("a.tvb", &tvb(0..2))]);
    let whole = (Tv7.file_format().unwrap().open)(&tvb(0..2)).unwrap().capture;
    let flipped = |at: usize| [&zip[..at], &[!zip[at]], &zip[at + 1..]].concat();
    let cut = (0..zip.len()).step_by(37).map(|at| zip[..at].to_vec());
    let places = (0..zip.len()).filter(|at| at % 11 == 0 || *at < 40 || zip.len() - at < 90);
    for damaged in places.map(flipped).chain(cut) {
        let tab = laptop.open_tab();
        laptop.open_files(&tab, &[("a.zip", &damaged)]);
        match &tab.app.sources()[..] {
            [source] => assert!(source.capture().records("hourly").eq(whole.records("hourly"))),
            _ => assert!(!tab.messages().is_empty()),
        }
        laptop.restart(tab);
    }
}

#[test]
fn what_unpacks_past_the_limit_is_refused_with_the_limit() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    tab.app.unpack_limit.set(UnpackLimit { free: 1 << 20, ratio: 20 });
    let zeros = vec![0; 2 << 20];
    let spaces = [br#"{"format":"pribor-library","version":3,"count":1}"#, &[b' '; 2 << 20][..]];
    let zip = zip_of(deflated(), &[("a.tvb", &zeros)]);
    for file in [&zip, &gzip(&zeros), &gzip(&spaces.concat())] {
        laptop.open_files(&tab, &[("big", file)]);
        let words = "It unpacks past the limit, which is 20 times its size and 1 MB more.";
        assert!(tab.messages().last().unwrap().ends_with(words), "{:?}", tab.messages());
    }

    let mut lying = zip.clone();
    let entry = zip.windows(4).rposition(|signature| signature == b"PK\x01\x02").unwrap();
    lying[entry + 24..entry + 28].copy_from_slice(&100u32.to_le_bytes());
    laptop.open_files(&tab, &[("big", &lying)]);
    assert!(tab.messages()[0].ends_with("past the size that the zip states."));
}
