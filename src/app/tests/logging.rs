//! Logging live values: against a PQ720 that is laid out by hand, and every device's simulator.

use super::*;
use crate::app::source::{LogPart, LogQuery, StoreScope};
use crate::device::logger::{self, Accumulator, Column, Sample};
use crate::device::simulator::Simulator;
use crate::drivers;
use crate::model::{Table, Unit, time};
use crate::session::LogChoice;
use crate::store::library::log::Log;
use crate::testing::bench::START;
use crate::testing::pq720;

type Analyser = Laptop<pq720::Meter>;

fn meter(running: u32, volts: f32) -> pq720::Meter {
    let mut meter = pq720::Meter::new();
    meter.running = Some(running);
    meter.put(0x06, &volts.to_be_bytes());
    meter
}

fn logging_analyser() -> (Analyser, Tab, Rc<Source>) {
    let connection = Pq720.about().dialects[0].defaults();
    let laptop = Laptop::with_stand_in(&Pq720, connection, meter(5_000_000, 230.0));
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    source.start_logging(source.usual_log_choice());
    (laptop, tab, source)
}

fn wait_for_second(laptop: &Analyser, second: f64) {
    let now = laptop.bench.link.clock().now().as_secs_f64();
    laptop.wait(second - now);
}

fn load<S: Simulator + 'static>(laptop: &Laptop<S>, source: &Source) -> LogPart {
    laptop.run(source.load_log(LogQuery::default())).unwrap()
}

#[track_caller]
fn numbers(table: &Table, key: &str) -> Vec<Option<f64>> {
    let column = table.column(key).unwrap();
    table.rows.iter().map(|row| row.cells[column].value.number()).collect()
}

fn seconds(table: &Table) -> Vec<f64> {
    table.rows.iter().map(|row| time::seconds(row.time) - time::seconds(START)).collect()
}

fn sample(key: &str, unit: Unit, number: f64) -> Sample {
    let field = Field::new(key, Text::same("a value")).with_unit(unit, 1);
    Sample { column: Column::of(&field), number, mark: None }
}

#[test]
fn a_dip_is_in_its_row_whatever_is_on_screen() {
    let (laptop, tab, source) = logging_analyser();
    source.poll(Pq720.about().page("settings"));
    wait_for_second(&laptop, 22.0);
    source.poll(None);
    laptop.bench.device().put(0x06, &150f32.to_be_bytes());
    wait_for_second(&laptop, 25.0);
    laptop.bench.device().put(0x06, &230f32.to_be_bytes());
    wait_for_second(&laptop, 41.0);
    assert!(tab.is_kept_awake() && tab.app.has_work_to_lose());

    let table = load(&laptop, &source).table;
    assert_eq!(seconds(&table), [0.0, 10.0, 20.0, 30.0]);
    assert_eq!(numbers(&table, "U1.min"), [230.0, 230.0, 150.0, 230.0].map(Some));
    assert_eq!(numbers(&table, "U1.max"), [Some(230.0); 4]);
    assert!((190.0..225.0).contains(&numbers(&table, "U1")[2].unwrap()));
    assert_eq!(numbers(&table, "seconds"), [Some(10.0); 4]);
    source.disconnect();
    assert!(!tab.is_kept_awake() && source.logging().is_none());
}

#[test]
fn a_lost_link_and_another_unit_leave_a_gap() {
    let (laptop, _tab, source) = logging_analyser();
    wait_for_second(&laptop, 15.0);
    laptop.bench.unplug();
    wait_for_second(&laptop, 40.0);
    assert!(source.logging_notice().unwrap().text.en().contains("leaves a gap"));
    *laptop.bench.device() = meter(70_000, 999.0);
    laptop.bench.replug();
    wait_for_second(&laptop, 71.0);
    *laptop.bench.device() = meter(5_000_000, 231.0);
    wait_for_second(&laptop, 91.0);

    let table = load(&laptop, &source).table;
    assert_eq!(seconds(&table), [0.0, 10.0, 70.0, 80.0]);
    assert_eq!(numbers(&table, "U1.max"), [230.0, 230.0, 231.0, 231.0].map(Some));
    assert_eq!(table.gaps.iter().map(|gap| gap.records).collect::<Vec<_>>(), [5]);
}

#[test]
fn a_unit_with_another_serial_number_is_never_logged() {
    let laptop = Laptop::with(&Tv7);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    source.start_logging(source.usual_log_choice());
    laptop.wait(15.0);
    // To the session, the unit on the line is now another one, and no poll has failed.
    source.capture.borrow_mut().memory.put(10, &7u32.to_le_bytes());
    laptop.wait(30.0);
    assert_eq!(seconds(&load(&laptop, &source).table), [0.0, 10.0]);
}

#[test]
fn a_killed_tab_loses_only_the_open_interval() {
    let (laptop, tab, _source) = logging_analyser();
    wait_for_second(&laptop, 30.5);
    let tab = laptop.restart(tab);
    let stored = laptop.open_stored(&tab);
    assert_eq!(seconds(&load(&laptop, &stored).table), [0.0, 10.0, 20.0]);
    assert_eq!(stored.first_with_data(), Destination::Source(stored.id, logger::ID));
    assert_eq!((stored.log_size().rows, stored.capture().total()), (3, 0));
}

#[test]
fn a_full_disk_holds_rows_back_and_loses_none() {
    let (laptop, tab, source) = logging_analyser();
    laptop.disk.is_full.set(true);
    wait_for_second(&laptop, 31.0);
    assert!(tab.app.storage_failure().is_some());
    assert_eq!(load(&laptop, &source).table.rows.len(), 3);
    laptop.disk.is_full.set(false);
    wait_for_second(&laptop, 39.0);
    assert_eq!((source.log_size().rows, tab.app.storage_failure()), (3, None));
}

#[test]
fn the_log_follows_a_device_that_the_user_recognises() {
    let (laptop, tab, _source) = logging_analyser();
    wait_for_second(&laptop, 21.0);
    let tab = laptop.restart(tab);
    let source = laptop.connect(&tab);
    source.start_logging(source.usual_log_choice());
    wait_for_second(&laptop, 41.0);
    let key = laptop.run(tab.app.candidates_for(&source)).remove(0).key;
    laptop.run(tab.app.recognise_as(&source, key.clone()));
    wait_for_second(&laptop, 51.0);
    assert_eq!(seconds(&load(&laptop, &source).table), [0.0, 10.0, 20.0, 30.0, 40.0]);
    laptop.run(tab.app.delete_stored(&key)).unwrap();
    assert!(laptop.disk.shelf.0.borrow().is_empty());
}

#[test]
fn every_number_of_every_live_page_is_logged() {
    for device in drivers::all() {
        for dialect in crate::app::App::demo_dialects(device) {
            let laptop = Laptop::with(&Pq720);
            let tab = laptop.open_tab();
            let source = laptop.run(tab.app.start_demo(device, dialect.defaults())).unwrap();
            let pages: Vec<_> = logger::loggable_pages(device.about()).collect();
            source.start_logging(LogChoice { pages: pages.clone(), seconds: 60 });
            laptop.wait(65.0);
            let table = load(&laptop, &source).table;
            let keys: std::collections::HashSet<_> =
                table.columns.iter().map(|one| &one.key).collect();
            assert_eq!(keys.len(), table.columns.len());
            for page in pages.iter().map(|spec| source.page(spec)) {
                for reading in page.readings().filter(|one| one.cell.value.number().is_some()) {
                    let key = &reading.field.key;
                    let column = table.column(key);
                    let value =
                        column.and_then(|column| table.rows[0].cells[column].value.number());
                    assert!(value.is_some(), "{} {:?} {key}", device.about().id, dialect.protocol);
                }
            }
        }
    }
}

#[test]
fn means_are_weighted_angles_wrap_and_ratios_never_share_a_row() {
    let mut accumulator = Accumulator::default();
    let mut add = |second: f64, ratings: &'static str, volts: f64, degrees: f64| {
        let samples = [sample("U", Unit::Volt, volts), sample("a", Unit::Degree, degrees)];
        accumulator.add(time::shifted(START, second), 10, &Text::same(ratings), &samples);
    };
    add(1.0, "1/1", 100.0, 179.0);
    add(2.0, "1/1", 103.0, -177.0);
    add(11.0, "1/1", 106.0, -179.0);
    add(12.0, "100/1", 10_000.0, 0.0);
    accumulator.close();
    let rows = accumulator.take_closed();
    let table = logger::table(&rows);
    assert_eq!(numbers(&table, "U"), [101.5, 106.0, 10_000.0].map(Some));
    assert_eq!(numbers(&table, "a")[0], Some(-179.0));
    let merged = logger::table(&logger::merged(&rows, 600));
    assert_eq!(numbers(&merged, "U"), [103.0, 10_000.0].map(Some));
    assert_eq!(numbers(&merged, "samples"), [3.0, 1.0].map(Some));
    assert_eq!(merged.notices.len(), 2);
}

#[test]
fn a_long_period_comes_in_parts_or_in_longer_rows() {
    let (laptop, _tab, source) = logging_analyser();
    source.stop_logging();
    let key = source.library_place().unwrap().key.clone();
    let log = Log { storage: &laptop.disk.shelf, key: &key };
    let samples: Vec<_> = (0..200).map(|n| sample(&format!("v{n}"), Unit::Volt, 1.0)).collect();
    let mut accumulator = Accumulator::default();
    for row in 0..8 * 360 {
        accumulator.add(time::shifted(START, f64::from(10 * row)), 10, &Text::default(), &samples);
    }
    accumulator.close();
    laptop.run(log.append(&accumulator.take_closed())).unwrap();

    let latest = load(&laptop, &source);
    assert_eq!(latest.table.rows.len(), 6 * 360);
    assert!(latest.table.coverage_notice().unwrap().text.en().contains("too long"));
    let query = LogQuery { before: latest.earlier, ..LogQuery::default() };
    let earlier = laptop.run(source.load_log(query)).unwrap();
    assert_eq!((earlier.table.rows.len(), earlier.earlier, earlier.is_cut), (720, None, true));
    let whole = laptop.run(source.logged(Period::default(), 600)).unwrap();
    assert_eq!((numbers(&whole, "samples"), whole.coverage), (vec![Some(60.0); 48], None));
}

#[test]
fn the_library_s_file_carries_the_log_and_doubles_nothing() {
    let (laptop, tab, source) = logging_analyser();
    wait_for_second(&laptop, 31.0);
    source.disconnect();
    laptop.run(tab.app.export_library()).unwrap();
    let (_, file) = tab.take_saved().remove(0);
    let other = Laptop::with(&Pq720);
    let other_tab = other.open_tab();
    other.open_files(&other_tab, &[("library", &file), ("again", &file)]);
    let stored = other.open_stored(&other_tab);
    assert_eq!(load(&other, &stored).table, load(&laptop, &source).table);
    assert_eq!(stored.log_size(), source.log_size());
}

#[test]
fn the_fixture_opens_is_trimmed_by_days_and_shows_damage() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let file = include_bytes!("../../../tests/fixtures/library-v5.jsonl.gz");
    laptop.open_files(&tab, &[("library", file)]);
    let stored = laptop.open_stored(&tab);
    let table = load(&laptop, &stored).table;
    assert_eq!(numbers(&table, "U1.min"), [Some(50.5), None]);
    assert_eq!(numbers(&table, "P@W"), [Some(120.0), None]);
    assert_eq!(numbers(&table, "P.max"), [None, Some(4.0)]);
    assert_eq!(table.rows[0].cells[table.column("P@W").unwrap()].mark.unwrap().sign, "*");
    assert_eq!(table.gaps[0].records, 3);
    assert!(table.notices[1].text.en().contains("10000/100 V"));
    assert_eq!(crate::device::trimming::trims(&stored.capture(), "spontaneous").count(), 1);

    laptop.run(stored.trim(logger::ID, Some(START.date())));
    assert_eq!(numbers(&load(&laptop, &stored).table, "P"), [Some(2.0)]);
    for row in laptop.disk.shelf.0.borrow_mut().values_mut() {
        *row = row.replace("[1.0,2.0,4.0]", "[1.0,3.0,4.0]");
    }
    let table = load(&laptop, &stored).table;
    assert!(
        table.rows.is_empty() && table.coverage_notice().unwrap().text.en().contains("damaged")
    );
}

#[test]
fn a_trim_in_another_tab_is_not_undone_by_the_tab_that_logs() {
    let (laptop, _tab, source) = logging_analyser();
    wait_for_second(&laptop, 31.0);
    let other = laptop.open_stored(&laptop.open_tab());
    laptop.run(other.trim(logger::ID, None));
    wait_for_second(&laptop, 41.0);
    laptop.run(source.store(StoreScope::Restoring)).unwrap();
    assert_eq!(seconds(&load(&laptop, &other).table), [30.0]);
    assert_eq!(source.log_size().rows, 1);
}
