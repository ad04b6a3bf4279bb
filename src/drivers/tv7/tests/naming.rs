//! Each number under its right name and unit, and each record once.

use super::*;
use crate::drivers::tv7::clock;
use crate::model::{Level, Unit};

const STAMP: Stamp = [21, 4, 24, 23];

/// A record of one volume alone (СИ 12), which is zero.
fn idle_volume() -> Image {
    let mut record = interval_record(STAMP, ABSENT);
    (2742..2806).step_by(2).for_each(|register| _ = record.float(register, ABSENT));
    record.float(2746, 0.0).bytes(2839, &[0, 12, 0, 11]);
    record
}

fn with_daily(record: Image) -> Meter {
    let mut meter = Meter::new().with_archive(DAILY, [STAMP]);
    meter.records.insert((DAILY, STAMP), record);
    meter
}

#[test]
fn a_volume_of_zero_is_in_the_table_and_on_the_live_pages() {
    let mut meter = with_daily(idle_volume());
    (3543..3625).step_by(2).for_each(|register| _ = meter.image.float(register, ABSENT));
    meter.image.words(215, &[12]).float(3567, 0.0).bytes(3519, &[0, 12, 0, 11]);
    let capture = meter.read_whole();
    let record = shown_in(&Tv7.table("daily", &capture), 0, UnitSystem::Si);
    assert_shows(&record, "tv1.V1=0.000 m³");
    assert!(!record.contains_key("tv1.V2") && !record.contains_key("tv1.M1"));
    assert_shows(&shown(&capture, "overview"), "tv1.Gv1=0.000 m³/h");
    assert_shows(&shown(&capture, "current-totals"), "tv1.V1=0.000 m³");
    let exported = crate::export::json::device(&Tv7, &capture, false);
    assert_eq!(exported["archives"]["daily"]["records"][0]["tv1.V1"].as_f64(), Some(0.0));
}

#[test]
fn a_zero_beside_values_that_are_not_measured_is_a_value_in_any_pipe() {
    let mut record = idle_volume();
    record.float(2754, 0.0).float(2826, 0.0);
    let table = Tv7.table("daily", &with_daily(record).read_whole());
    assert_shows(&shown_in(&table, 0, UnitSystem::Si), "tv1.V2=0.000 m³|pulse=0.000 raw");
}

#[test]
fn copies_that_differ_only_in_reserved_bytes_are_one_record() {
    for (register, word, rows) in [(2835, 0x0001, 1), (2833, 0x0100, 1), (2834, 0x0001, 2)] {
        let mut record = interval_record(STAMP, 15.01 * 4.1868);
        let mut capture = Capture::default();
        capture.add("daily", 0, record.in_memory_order(2740..2843));
        capture.add("daily", 0, record.words(register, &[word]).in_memory_order(2740..2843));
        let table = Tv7.table("daily", &capture);
        assert_eq!(table.rows.len(), rows, "{register}");
        assert_shows(&shown_in(&table, 0, UnitSystem::Mks), "tv1.Q=15.0100 Gcal");
    }
}

#[test]
fn an_event_with_spare_bytes_after_it_is_the_same_event() {
    let entry = event(0, 3, [0; 4], [0; 4]);
    let mut capture = Capture::default();
    capture.add("events", 4, [&entry[..], &[7; 4]].concat());
    capture.add("events", 4, entry);
    assert_eq!(Tv7.table("events", &capture).rows.len(), 1);
}

#[test]
fn the_firmware_tells_where_the_checksum_is_and_the_hardware_tells_the_make() {
    for (firmware, hardware, checksum, model) in [
        (0x0100, 0x0300, "0x1111", "ТВ7-04"),
        (0x0214, 0x0300, "0x2222", "ТВ7-04"),
        (0x0200, 0x0500, "0x1111", "ТВ7-04М"),
        (0x0214, 0x0500, "0x2222", "ТВ7-04М"),
    ] {
        let mut meter = Meter::new();
        meter.image.words(1, &[firmware, hardware]).words(2669, &[0x1111, 0, 0, 0x2222]);
        let capture = meter.read_whole();
        assert_shows(&shown(&capture, "device"), &format!("ksn={checksum}|model={model}"));
        assert_eq!(Tv7.identity(&capture.memory).title().en(), format!("{model} no. 12345678"));
    }
}

#[test]
fn the_event_flags_of_newer_firmware_have_their_names() {
    let mut record = interval_record(STAMP, 1.0);
    record.words(2834, &[0xF800]);
    let table = Tv7.table("daily", &with_daily(record).read_whole());
    let expected = "events=flag ИН, flag К, flag SD, flag USB, flag ДПС";
    assert_shows(&shown_in(&table, 0, UnitSystem::Si), expected);
}

#[test]
fn heat_flow_and_enthalpy_have_units_unless_the_enthalpy_is_not_that_of_water() {
    let known = [Unit::GigajoulePerHour, Unit::GigajoulePerTonne];
    for (enthalpy, units) in [(0.2936, known), (293.6, [Unit::Raw; 2]), (0.0701, [Unit::Raw; 2])] {
        let mut meter = Meter::new();
        meter.image.words(215, &[6]).float(3543, 70.0).float(3555, 0.7);
        meter.image.float(3591, 2.936).float(3603, enthalpy);
        let page = Tv7.page("overview", &meter.read_whole());
        let calories = [Unit::GigacaloriePerHour, Unit::GigacaloriePerTonne];
        let in_mks = if units == known { calories } else { units };
        for (system, units) in [(UnitSystem::Si, units), (UnitSystem::Mks, in_mks)] {
            let unit = |key: &str| {
                let reading = page.readings().find(|reading| reading.field.key == key).unwrap();
                reading.cell.value.converted(&reading.field, system).unwrap().1
            };
            assert_eq!([["tv1.F1", "tv1.h1"].map(unit), ["tv1.F", "tv1.hx"].map(unit)], [units; 2]);
        }
        let is_warned = page.notices.iter().any(|notice| notice.level == Level::Warning);
        assert_eq!(is_warned, units != known);
    }
}

#[test]
fn a_difference_of_whole_hours_or_of_years_is_not_put_down_to_the_meter() {
    for clock in [[10, 2, 26, 15, 0, 0], [30, 1, 38, 12, 20, 0]] {
        let mut meter = Meter::new();
        meter.image.bytes(3540, &clock);
        let (bench, session) = meter.connect();
        download(&bench, &session, page_order("overview"));
        let capture = session.capture.borrow();
        let described = clock::Reading::of(&capture).unwrap().describe();
        assert!(described.en().contains("either") && !described.en().contains("ahead"));
        let notices = Tv7.page("overview", &capture).notices;
        assert!(notices.iter().any(|notice| notice.text.en().contains(described.en())));
    }
}

#[test]
fn a_pulse_count_keeps_the_unit_under_which_it_was_read() {
    let counting_in = |setting: u16, day: u8| {
        let stamp = [day, 3, 25, 23];
        let mut meter = Meter::new().with_archive(DAILY, [stamp]);
        meter.records.get_mut(&(DAILY, stamp)).unwrap().float(2826, 7.0);
        meter.image.words(353, &[setting]);
        meter
    };
    let (bench, session) = counting_in(0x02, 1).connect();
    let counts = || {
        let table = Tv7.table("daily", &session.capture.borrow());
        let count = |row| shown_in(&table, row, UnitSystem::Si).remove("pulse").unwrap();
        (0..table.rows.len()).map(count).collect::<Vec<_>>()
    };
    download(&bench, &session, order(&["daily"]));
    *bench.device() = counting_in(0x12, 2);
    download(&bench, &session, page_order("settings"));
    assert_eq!(counts(), ["7.000 m³"]);
    download(&bench, &session, order(&["daily"]));
    assert_eq!(
        column(&Tv7.table("daily", &session.capture.borrow()), "pulse"),
        [Value::Measure(7.0, Unit::CubicMetre), Value::Measure(7.0, Unit::KilowattHour)]
    );
}
