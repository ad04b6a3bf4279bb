//! A spreadsheet of sites on its way in and out, and the notes that hold for all meters.

use super::*;
use crate::app::sites::SitesFormat;
use crate::model::{Lang, Level};
use crate::reports::heat::month::State;
use crate::reports::heat::sites::Plan;
use crate::store::library::{Fleet, StoredDevice};
use std::io::{Cursor, Write};
use std::sync::Arc;

struct Office {
    laptop: Laptop<Meter>,
    tab: Tab,
}

impl Office {
    fn new() -> Self {
        let laptop = laptop_with_meter([]);
        Self { tab: laptop.open_tab(), laptop }
    }

    fn open(&self, files: &[(&str, &[u8])]) -> Option<Destination> {
        self.laptop.open_files(&self.tab, files)
    }

    fn paste(&self, rows: &str) -> Arc<Plan> {
        self.laptop.run(self.tab.app.paste_sites(rows));
        self.plan()
    }

    fn plan(&self) -> Arc<Plan> {
        self.tab.app.sites_preview().unwrap().plan.clone()
    }

    fn apply(&self) {
        self.laptop.run(self.tab.app.apply_sites());
        self.laptop.wait(1.0);
    }

    fn import(&self, rows: &str) {
        self.paste(rows);
        self.apply();
    }

    fn meter(&self, serial: u32) -> StoredDevice {
        let listed = self.laptop.run(self.tab.app.list_library()).unwrap().entries;
        listed.into_iter().find(|meter| meter.key == format!("tv7-{serial}")).unwrap()
    }

    fn supplier(&self) -> String {
        self.tab.app.supplier(Fleet::Own)
    }

    fn exported(&self, format: SitesFormat, lang: Lang) -> Vec<u8> {
        self.laptop.run(self.tab.app.export_sites(format, lang));
        self.tab.take_saved().remove(0).1
    }
}

fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

const LIST: &[u8] = "Зав. №;Адрес\n007;Мира, 1\n8;Мира, 2\n".as_bytes();

#[test]
fn a_meter_that_is_only_in_the_list_is_unread_until_its_file_joins_it() {
    let office = Office::new();
    assert_eq!(
        office.open(&[("list", LIST), ("7.tvb", &tvb_of(7, 0..3))]),
        Some(Destination::Sites)
    );
    assert_eq!((office.plan().new_meters(), office.laptop.library(&office.tab).len()), (1, 1));
    office.apply();
    assert_eq!(office.tab.messages(), ["Rows stored: 2. Meters new to the library: 1."]);
    assert_eq!((office.meter(7).note("site"), office.meter(7).card.records), ("Мира, 1", 3));
    assert_eq!(office.meter(8).card.describe_age().en(), "nothing has been read from it yet");
    office.tab.app.refresh_month(Fleet::Own);
    office.laptop.wait(2.0);
    assert_eq!(office.tab.app.shown_month_rows()[1].state(), Some(State::Unread));

    let opened = office.laptop.run(office.tab.app.open_stored("tv7-8")).unwrap();
    assert_eq!(opened.name().en(), "ТВ7 no. 8");
    office.open(&[("8.tvb", &tvb_of(8, 0..2))]);
    office.laptop.wait(1.0);
    assert_eq!((office.meter(8).note("site"), office.meter(8).card.records), ("Мира, 2", 2));
    assert_eq!(office.meter(8).card.model, office.meter(7).card.model);
}

#[test]
fn only_what_the_preview_has_shown_is_overwritten() {
    let office = Office::new();
    office.import("Serial;Site;Subscriber\n7;A;B");
    assert_eq!(office.paste("Serial;Site;Subscriber;Contract\n7;C;;5").overwritten().len(), 1);
    office
        .laptop
        .run(office.tab.app.set_notes("tv7-7", [("contract".into(), "4".into())].into()))
        .unwrap();
    office.apply();
    assert!(office.tab.messages()[0].contains("nothing was stored"));
    assert_eq!((office.meter(7).note("site"), office.plan().overwritten().len()), ("A", 2));

    office.laptop.disk.is_full.set(true);
    office.apply();
    assert!(office.tab.messages()[0].contains("Only 0 of 1 meters were stored"));
    office.laptop.disk.is_full.set(false);
    office.apply();
    let meter = office.meter(7);
    assert_eq!(["site", "subscriber", "contract"].map(|key| meter.note(key)), ["C", "B", "5"]);
    assert!(office.tab.app.sites_preview().is_none());
}

#[test]
fn one_supplier_holds_for_all_unless_other_meters_would_lose_theirs() {
    let office = Office::new();
    office.import("Serial;Supplier\n1;North\n2;North");
    assert_eq!((&*office.supplier(), office.meter(1).note("supplier")), ("North", ""));
    office.import("Serial;Supplier\n3;South");
    assert_eq!((&*office.supplier(), office.meter(3).note("supplier")), ("North", "South"));
    office.import("Serial;Supplier\n1;East\n2;East");
    assert_eq!((&*office.supplier(), office.meter(3).note("supplier")), ("East", "South"));
}

#[test]
fn an_export_changes_nothing_here_and_gives_the_same_elsewhere() {
    let office = Office::new();
    office.import(
        "Serial\tSite\tContract\tSupplier\tPhone\tVerification due\tContract flows, Input 2\tName\n\
         1\t=1+1 <b>\t007\tNorth\t+79001234567\t15.03.2027\t4.5\t_x0041_\n2\tа;б, \"в\"\t12/5\tSouth",
    );
    for format in [SitesFormat::Xlsx, SitesFormat::Csv] {
        for lang in [Lang::En, Lang::Ru] {
            let file = office.exported(format, lang);
            office.open(&[("sites", &file)]);
            assert_eq!(*office.plan(), Plan { unchanged: 2, ..Plan::default() });
            let other = Office::new();
            other.open(&[("sites", &file)]);
            other.apply();
            for serial in [1, 2] {
                assert_eq!(other.meter(serial).capture.notes, office.meter(serial).capture.notes);
            }
        }
    }
    assert_eq!(office.meter(1).capture.notes.len(), 7);
}

#[test]
fn in_a_zip_only_lists_of_sites_are_taken_and_each_has_its_turn() {
    let office = Office::new();
    office.import("Serial;Site\n9;Z");
    let workbook = office.exported(SitesFormat::Xlsx, Lang::Ru);
    let summary = "Прибор;Объект\nТВ7-03 № 7;Мира".as_bytes();
    let zip = zip_of(&[
        ("a.csv", LIST),
        ("b.xlsx", &workbook),
        ("c.csv", b"t;Q\n1;2\n3;4"),
        ("d.csv", summary),
    ]);
    assert_eq!(office.open(&[("all.zip", &zip)]), Some(Destination::Sites));
    assert!(office.tab.messages()[0].ends_with("(2): c.csv, d.csv."));
    office.apply();
    assert_eq!(office.plan().unchanged, 1);
    office.apply();
    assert!(office.tab.app.sites_preview().is_none());
}

#[test]
fn a_spreadsheet_that_cannot_be_read_says_why() {
    let office = Office::new();
    let cases: [(&str, &[u8], &str); 4] = [
        ("a.xls", b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "old Office file"),
        ("a.ods", &zip_of(&[("META-INF/manifest.xml", b"<a/>")]), "OpenDocument"),
        ("a.xlsx", &zip_of(&[("xl/workbook.xml", &vec![b' '; 17 << 20])]), "limit of 16 MB"),
        ("a.csv", b"Dear colleague", "not a list of sites"),
    ];
    for (name, bytes, cause) in cases {
        assert_eq!(office.open(&[(name, bytes)]), None);
        assert!(office.tab.messages()[0].contains(cause), "{:?}", office.tab.messages());
    }
}

#[test]
fn a_verification_is_recalled_from_60_days_before() {
    let office = Office::new();
    let reminders = |due: &str| {
        let notes = [("verification.thermometers".into(), due.into())].into();
        Vec::from_iter(
            office.tab.app.verification_reminders(&notes).iter().map(|notice| notice.level),
        )
    };
    // Today is 10 February 2026.
    assert_eq!([reminders("2026-04-12"), reminders("")], [[], []]);
    assert_eq!([reminders("2026-04-11"), reminders("2026-02-10")], [[Level::Info]; 2]);
    assert_eq!([reminders("2026-02-09"), reminders("soon")], [[Level::Warning]; 2]);
}

/// Python's `gzip`, `json` and `zlib` made the fixture from that of version 3.
#[test]
fn the_supplier_travels_with_the_library_and_overwrites_no_other() {
    let office = Office::new();
    office.open(&[("a", include_bytes!("../../../tests/fixtures/library-v4.jsonl.gz"))]);
    assert_eq!(office.supplier(), "АО «Теплосеть»");
    office.laptop.run(office.tab.app.export_library()).unwrap();
    let file = gunzip(&office.tab.take_saved().remove(0).1);

    let other = Office::new();
    other.open(&[("a", file.replacen("Теплосеть", "Теплосети", 1).as_bytes())]);
    assert_eq!((&*other.supplier(), other.laptop.library(&other.tab)), ("", vec![]));
    other.tab.app.set_supplier(Fleet::Own, "North".into());
    other.open(&[("a", file.as_bytes())]);
    assert_eq!(other.supplier(), "North");
    assert!(
        other.tab.messages()[0]
            .ends_with("“North” is kept, though the library's file has “АО «Теплосеть»”.")
    );
    assert_eq!(other.tab.app.shared_note(Fleet::Own, "month/basis"), "onward");
    assert_eq!(other.laptop.library(&other.tab), office.laptop.library(&office.tab));
}

#[test]
fn the_supplier_is_copied_to_the_folder_and_restored_from_it() {
    let Office { laptop, tab } = Office::new();
    laptop.run(tab.app.choose_folder()).unwrap();
    for typed in ["North", "South"] {
        tab.app.set_supplier(Fleet::Own, typed.into());
        laptop.wait(4.0);
    }
    laptop.wait(400.0);
    assert_eq!(
        (laptop.folder.names(), laptop.folder.writes.get()),
        (vec!["shared.pribor.jsonl.gz".to_owned()], 2)
    );
    laptop.disk.shelf.0.take();
    laptop.folder.is_chosen.set(false);
    let tab = laptop.restart(tab);
    laptop.run(tab.app.choose_folder()).unwrap();
    let tab = laptop.restart(tab);
    laptop.wait(4.0);
    assert_eq!((&*tab.app.supplier(Fleet::Own), tab.app.folder_problem()), ("South", None));
}
