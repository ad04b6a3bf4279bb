use super::*;
use crate::device::{Capture, Device};
use crate::drivers::tv7::{Simulated, Tv7};
use crate::export::json;
use crate::model::{Civil, time};
use crate::session::ReadOrder;
use crate::testing::bench::START;
use crate::testing::rig::Rig;
use crate::testing::shelf::Shelf;
use crate::testing::tv7::order;
use futures::executor::block_on;
use std::cell::RefCell;

impl Shelf {
    fn store_pending(&self, stored_state: &mut StoredState, entry: &StoredDevice) -> usize {
        let (rows, next) = stored_state.pending(&entry.card, &entry.capture, true);
        block_on(self.write(&[], &rows)).unwrap();
        *stored_state = next;
        rows.len()
    }

    fn only(&self) -> StoredDevice {
        let [entry] = block_on(everything(self)).unwrap().entries.try_into().unwrap();
        entry
    }
}

fn entry(device: &dyn Device, capture: Capture, seen: Civil) -> StoredDevice {
    StoredDevice::new(device, capture, None, seen, false, "1")
}

fn meter() -> Rig<Simulated> {
    let connection = Tv7.about().dialects[0].defaults();
    Rig::connect(&Tv7, connection.clone(), Simulated::with(&connection, START, 25, false))
}

fn visit(rig: &Rig<Simulated>, archives: &[&str]) -> StoredDevice {
    rig.session.capture.borrow_mut().memory.forget(14..0x8000);
    rig.fulfil(order(archives));
    entry(&Tv7, rig.session.capture.borrow().clone(), rig.session.link.clock().civil())
}

#[test]
fn every_device_comes_back_whole_from_the_database_and_the_file_and_a_second_visit_reads_little() {
    for (device, dialect) in crate::testing::dialects() {
        let connection = dialect.defaults();
        let first = Rig::connect(device, connection.clone(), device.simulator(&connection, START));
        first.fulfil(ReadOrder::everything(device.about()));
        let shelf = Shelf::default();
        let read = StoredDevice::new(
            device,
            first.session.capture.take(),
            Some(connection.clone()),
            START,
            false,
            "1",
        );
        let mut stored_state = StoredState::new(&read.key, None, "a");
        assert!(
            shelf.store_pending(&mut stored_state, &read) > 0
                && shelf.store_pending(&mut stored_state, &read) == 0
        );
        assert!(
            shelf.only() == read
                && file::open(&file::save(&[shelf.only()])).unwrap() == [read.clone()]
        );

        let bytes = |rig: &Rig<_>| {
            rig.bench.link.traffic().entries.iter().map(|entry| entry.bytes.len()).sum::<usize>()
        };
        let second = Rig::connect(device, connection.clone(), device.simulator(&connection, START));
        second.session.capture.replace_with(|fresh| resumed(&shelf.only(), fresh));
        second.fulfil(ReadOrder::everything(device.about()));
        // The БКЗЭ's log has no order to go by, and is ten exchanges whole.
        assert!(
            device.about().id == "bkze" || bytes(&second) < bytes(&first) / 3,
            "{:?}: {} of {}",
            dialect.protocol,
            bytes(&second),
            bytes(&first)
        );
    }
}

#[test]
fn history_outlives_the_ring_and_a_file_of_the_same_records_adds_nothing() {
    let shelf = Shelf::default();
    let rig = meter();
    let early = visit(&rig, &["daily", "events"]);
    let as_file =
        (Tv7.file_format().unwrap().open)(&(Tv7.file_format().unwrap().save)(&early.capture))
            .unwrap()
            .capture;
    assert_eq!(block_on(merge(&shelf, vec![early], "a")), Ok((1, 183)));
    assert_eq!(block_on(merge(&shelf, vec![entry(&Tv7, as_file, START)], "b")), Ok((0, 0)));

    rig.bench.run(rig.bench.sleep(10.0 * 86_400.0));
    rig.session.capture.replace_with(|held| resumed(&entry(&Tv7, Capture::default(), START), held));
    assert_eq!(block_on(merge(&shelf, vec![visit(&rig, &["daily"])], "c")), Ok((0, 10)));
    assert_eq!(Tv7.table("daily", &shelf.only().capture).rows.len(), 190);
}

#[test]
fn after_a_reset_differing_records_with_one_stamp_are_both_kept() {
    let rig = meter();
    visit(&rig, &["monthly"]);
    rig.bench.device().history.archives[2].values_mut().next_back().unwrap()[10] ^= 1;
    rig.bench.device().image[2 * 2700 + 4] ^= 1;
    let table = Tv7.table("monthly", &visit(&rig, &["monthly"]).capture);
    assert_eq!(table.rows.windows(2).filter(|pair| pair[0].time == pair[1].time).count(), 1);
}

#[test]
fn after_the_clock_is_set_back_the_hours_lived_twice_are_read_again_and_both_kept() {
    let rig = meter();
    visit(&rig, &["hourly"]);
    rig.bench.device().history.archives[0].values_mut().next_back().unwrap()[10] ^= 1;
    rig.bench.device().log(0, START, 24, [13, 0, 0, 0], [12, 0, 0, 0]);
    assert_eq!(visit(&rig, &["changes", "hourly"]).capture.count("hourly"), 1441);
}

#[test]
fn a_visit_that_read_no_settings_does_not_make_old_ones_the_newest() {
    let rig = meter();
    let account = |days: f64, day: u8, pages: &[&str]| {
        rig.bench.device().image[211] = day;
        rig.session.capture.borrow_mut().memory.forget(14..0x8000);
        rig.read(pages);
        entry(&Tv7, rig.session.capture.borrow().clone(), time::shifted(START, days * 86_400.0))
    };
    let all = ["settings", "db1", "db2"];
    let held = account(60.0, 3, &["overview"]).after(Some(account(0.0, 1, &all)));
    assert_eq!(account(30.0, 2, &all).after(Some(held)).capture.memory.get(211, 1), Some(vec![2]));
}

#[test]
fn two_tabs_that_store_at_once_lose_and_double_nothing() {
    let shelf = Shelf::default();
    let start = visit(&meter(), &["monthly"]);
    let mut tabs =
        ["a", "b"].map(|writer| (StoredState::new(&start.key, None, writer), start.clone()));
    for turn in 0..10u8 {
        let (stored_state, entry) = &mut tabs[usize::from(turn % 2)];
        entry.capture.add("events", 0, vec![turn / 2]);
        entry.capture.add("changes", 0, vec![turn]);
        entry.capture.notes.insert(format!("of tab {}", turn % 2), turn.to_string());
        shelf.store_pending(stored_state, entry);
    }
    let capture = shelf.only().capture;
    assert_eq!(
        ["monthly", "events", "changes"].map(|id| capture.count(id)),
        [start.capture.total(), 5, 10]
    );
    assert_eq!(capture.notes.values().collect::<Vec<_>>(), ["8", "9"]);

    // One deletes the device, and the other goes on.
    block_on(shelf.write(&prefixes(&start.key), &[])).unwrap();
    tabs[0].1.capture.add("events", 0, vec![99]);
    shelf.store_pending(&mut tabs[0].0, &tabs[0].1);
    assert_eq!(shelf.only().capture.total(), 1);
}

#[test]
fn records_that_memory_lets_go_stay_stored() {
    let shelf = Shelf::default();
    let mut entry = entry(&Tv7, Capture::default(), START);
    let mut stored_state = StoredState::new(&entry.key, None, "a");
    for n in 0..100 {
        entry.capture.add("events", n, Vec::new());
        entry.capture.trim("events", 10);
        shelf.store_pending(&mut stored_state, &entry);
    }
    assert_eq!(shelf.only().capture.count("events"), 100);
}

#[test]
fn an_older_file_never_replaces_newer_settings_and_no_note_is_lost() {
    let account = |hours: f64, byte: u8, name: &str| {
        let mut capture = Capture::default();
        capture.memory.put(210, &vec![byte; byte.into()]);
        capture.notes.insert(NAME.into(), name.into());
        entry(&Tv7, capture, time::shifted(START, hours * 3600.0))
    };
    let newer = account(1.0, 1, "School");
    let older = account(0.0, 2, "Lyceum");
    let merged = older.clone().after(Some(newer));
    assert_eq!(merged.capture.memory.get(210, 2), Some(vec![1, 2]));
    assert_eq!((merged.note(NAME), merged.note(NOTE)), ("School", "name: Lyceum"));
    assert_eq!(older.after(Some(merged.clone())), merged);
    assert!(merged.matches("lyceum  ТВ7") && !merged.matches("lyceum pq720"));
}

#[test]
fn demos_and_devices_without_a_serial_number_have_keys_of_their_own() {
    let key = |device: &str, demo, unique| {
        StoredDevice::new(
            crate::drivers::find(device).unwrap(),
            visit(&meter(), &[]).capture,
            None,
            START,
            demo,
            unique,
        )
        .key
    };
    assert_eq!(
        [key("tv7", false, "1"), key("tv7", true, "1")],
        ["tv7-21004217", "demo-tv7-21004217"]
    );
    assert_ne!(key("pq720", false, "1"), key("pq720", false, "2"));
}

const FILE: &str = include_str!("../../../tests/fixtures/library-v1.json");

#[test]
fn the_fixtures_of_version_1_open_whole() {
    let shelf = Shelf(RefCell::new(
        serde_json::from_str(include_str!("../../../tests/fixtures/database-v1.json")).unwrap(),
    ));
    for entries in [file::open(FILE).unwrap(), block_on(everything(&shelf)).unwrap().entries] {
        let [console, meter] = &entries[..] else { panic!("{}", entries.len()) };
        let exported = json::device(&Tv7, &meter.capture, false);
        assert_eq!(
            (
                meter.note(NAME),
                &exported["serial"],
                meter.card.connection.as_ref().unwrap().address
            ),
            ("Школа № 5", &"21004217".into(), 0)
        );
        assert_eq!(exported["archives"]["monthly"]["records"][6]["tv1.hours_normal"], 31 * 24);
        assert_eq!(
            (meter.capture.total(), meter.capture.journal[0].new.en(), meter.capture.backups.len()),
            (7, "17", 1)
        );
        assert!(
            meter.capture.backups[0].readings(&Tv7).is_ok()
                && meter.capture.clocks.is_some()
                && meter.capture.absent["daily"].len() == 1
        );
        assert_eq!(
            crate::device::register_list::list(&console.capture).unwrap()[0].name,
            "Voltage"
        );
    }
}

#[test]
fn the_fixtures_of_version_2_open_whole() {
    let rows = include_str!("../../../tests/fixtures/database-v2.json");
    let shelf = Shelf(RefCell::new(serde_json::from_str(rows).unwrap()));
    let from_file = file::open(include_str!("../../../tests/fixtures/library-v2.json")).unwrap();
    for entries in [from_file, block_on(everything(&shelf)).unwrap().entries] {
        let [analyser] = &entries[..] else { panic!("{}", entries.len()) };
        let exported = json::device(analyser.card.device(), &analyser.capture, false);
        let [dips, log, swells] = ["dips", "log", "swells"].map(|id| &exported["archives"][id]);
        assert_eq!([&dips["coverage"], &log["coverage"]], ["whole", "partial"]);
        assert_eq!(swells["coverage"], "unread");
        assert_eq!(log["missing"][0], "The download was cancelled.");
        assert_eq!((&dips["records"][0]["U"], analyser.card.records), (&196.8.into(), 6));
        assert!(analyser.capture.records_with_setups("dips").all(|(_, setup)| setup.is_some()));
        assert_eq!(exported["pages"]["overview"]["U1"]["time"], "2026-02-10T12:00:00");
    }
}

#[test]
fn a_newer_or_damaged_file_or_row_is_refused_with_the_cause() {
    for (from, to, cause) in [
        ("\"version\":1,\"crc32\"", "\"version\":9,\"crc32\"", "newer"),
        ("0217", "0317", "checksum"),
        ("]}\n", "", "cut short"),
    ] {
        assert!(
            file::open(&FILE.replacen(from, to, 1)).unwrap_err().en().contains(cause),
            "{cause}"
        );
    }
    assert!(file::open(&FILE.replace(",\"", ",\r\n  \"")).is_ok());
    let mut alien = file::open(FILE).unwrap();
    alien[1].card.device = "tv8".into();
    assert!(file::open(&file::save(&alien)).unwrap_err().en().contains("unknown type"));
    let shelf = Shelf(RefCell::new(
        [("index/x/card".into(), r#"{"version":3,"part":{"more":1}}"#.into())].into(),
    ));
    block_on(merge(&shelf, file::open(FILE).unwrap(), "a")).unwrap();
    let Listing { entries, damaged } = block_on(everything(&shelf)).unwrap();
    assert!(entries.len() == 2 && damaged[0].0 == "x" && damaged[0].1.en().contains("newer"));
}
