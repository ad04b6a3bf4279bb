//! Each number under the ratios, the wiring and the name that are its own.

use super::*;
use crate::device::Capture;
use crate::device::setup::{MAY_STRADDLE, UNKNOWN};
use crate::model::{Civil, Mark, time};
use crate::testing::bench::START;

fn minute(number: i32) -> Civil {
    time::shifted(START, 60.0 * f64::from(number))
}

/// A record of the log with a secondary I1 of 4 A, and 7 in its first custom channel.
fn loaded(at: Civil) -> Vec<u8> {
    let mut values = [0; 30];
    values[6] = 4000;
    values[29] = 7;
    log_record(at, &values)
}

fn running_meter() -> Meter {
    let mut meter = Meter::new();
    meter.running = Some(1_000_000);
    meter
}

fn column(table: &Table, key: &str) -> Vec<(String, Option<&'static Mark>)> {
    let place = table.column(key).unwrap();
    let cell = |row: usize| (shown_in(table, row)[key].clone(), table.rows[row].cells[place].mark);
    (0..table.rows.len()).map(cell).collect()
}

fn name(table: &Table, key: &str) -> String {
    table.columns[table.column(key).unwrap()].name.en().to_owned()
}

/// Lets a quarter of an hour pass, in which the meter logs a record, and downloads the log.
fn download_next(rig: &Rig) {
    rig.bench.run(rig.bench.sleep(900.0));
    let now = rig.bench.link.clock().civil();
    rig.bench.device().add(4, loaded(now));
    download(rig, "log");
}

#[test]
fn limits_on_the_neutral_current_go_by_its_own_transformer() {
    let mut meter = Meter::new();
    meter.set(0x80A, &[0, 1000, 0, 100]);
    meter.set(0x818, &[30, 2000]).set(0x81E, &[20, 2000]);
    meter.set(0x896, &[10, 0, 1000, 2000, 7, 0, 1000, 2000]);
    let rig = meter.connect();
    rig.read(&["relays", "analogue"]);
    assert_shows(
        &shown(&rig),
        "relay.DO1.limit.primary=40.000 A|relay.DO2.limit.primary=400.000 A|\
         output.X1-AO1.low.primary=20.000 A|output.X1-AO1.high.primary=40.000 A|\
         output.X1-AO2.high.primary=400.000 A",
    );

    rig.bench.device().set(0x807, &[1]);
    let refusal = rig.edit(&[("relay.DO1.limit", "3")]).unwrap_err();
    assert!(refusal.en().contains("twice the rated value, 2"), "{}", refusal.en());
    assert!(rig.edit(&[("relay.DO2.limit", "3")]).is_ok());
}

#[test]
fn records_keep_their_ratios_and_those_near_a_change_say_so() {
    let rig = running_meter().connect();
    download_next(&rig);
    rig.bench.device().set(0x80A, &[0, 600]);
    download_next(&rig);
    download_next(&rig);
    let table = table(&rig, "log");
    let expected = [("160.000 A", None), ("480.000 A", Some(&MAY_STRADDLE)), ("480.000 A", None)];
    assert_eq!(column(&table, "I1"), expected.map(|(words, mark)| (words.to_owned(), mark)));
    assert!(column(&table, "channel1").iter().all(|(_, mark)| mark.is_none()));
    let notice = table.notices[0].text.en();
    assert!(notice.contains("200/5 A") && notice.contains("600/5 A"), "{notice}");
}

#[test]
fn a_channel_of_the_log_keeps_the_item_that_it_had() {
    let rig = running_meter().connect();
    download_next(&rig);
    rig.bench.device().set(0x82D, &[26]);
    download_next(&rig);
    let table = table(&rig, "log");
    assert_eq!(name(&table, "channel1"), "Channel 1: U1 / Channel 1: F");
    assert_eq!(column(&table, "channel1.item"), [("U1".into(), None), ("F".into(), None)]);
    assert!(matches!(&column(&table, "channel1")[..], [(_, None), (_, Some(_))]));
    assert!(column(&table, "I1").iter().all(|(_, mark)| mark.is_none()));
}

#[test]
fn a_record_stored_without_its_ratios_says_so_and_is_not_doubled() {
    let mut meter = Meter::new();
    meter.add(4, loaded(START));
    let rig = meter.connect();
    Capture::add(&mut rig.session.capture.borrow_mut(), "log", 0, loaded(START));
    download(&rig, "log");
    assert_eq!(column(&table(&rig, "log"), "I1"), [("160.000 A".into(), Some(&UNKNOWN))]);
}

#[test]
fn a_swell_is_a_line_voltage_in_three_wires_wherever_the_register_says_so() {
    for (register, hertz, expected) in [
        (0x0000, 50.0f32, "Highest voltage"),
        (0x0001, 50.0, "Highest line voltage"),
        (0x0100, 50.0, "Highest line voltage"),
        (0x0101, 60.0, "Highest line voltage"),
        (0x0001, 60.0, "Highest voltage"),
        (0x0100, 60.0, "Highest voltage"),
    ] {
        let mut meter = Meter::new();
        meter.set(0x804, &[register]).put(0x3A, &hertz.to_be_bytes());
        meter.record_event(1, voltage_event(START, 1120));
        let rig = meter.connect();
        download(&rig, "swells");
        let table = table(&rig, "swells");
        assert_eq!(name(&table, "U"), expected, "{register:04X} {hertz}");
        assert_shows(&shown_in(&table, 0), "U=11200.0 V");
    }
}

#[test]
fn three_wires_rename_events_waveforms_and_limits_and_keep_their_keys() {
    let mut meter = Meter::new();
    meter.set(0x804, &[1]);
    meter.record_event(8, [stamp(START), stamp(minute(1)), bytes(&[1120, 0, 0])].concat());
    meter.record_event(14, [bytes(&[1]), voltage_event(START, 50), bytes(&[30])].concat());
    meter.add(6, [voltage_event(START, 1120), vec![0; 9618]].concat());
    let rig = meter.connect();
    ["overvoltage", "rvc", "fault-waves"].into_iter().for_each(|archive| download(&rig, archive));
    rig.read(&["limits", "overview"]);

    let overvoltage = table(&rig, "overvoltage");
    assert_eq!(name(&overvoltage, "U1"), "Line voltage U12");
    assert_shows(&shown_in(&overvoltage, 0), "U1=11200.0 V");
    assert_shows(&shown_in(&table(&rig, "rvc"), 0), "channel=U23");
    let waves = table(&rig, "fault-waves");
    assert_eq!(name(&waves, "max.U3"), "U31 max");
    let first = &waves.waveforms[0].channels[0];
    assert_eq!((first.name, first.label), ("U1", "U12"));
    let limits = Pq720.page("limits", &rig.capture());
    let swell = limits.readings().find(|reading| reading.field.key == "swell.limit").unwrap();
    assert_eq!(swell.field.title().en(), "Swell (line voltage) · Limit");
    let notices = Pq720.page("overview", &rig.capture()).notices;
    assert!(notices.iter().any(|notice| notice.text.en().contains("3P3W")));
}

#[test]
fn events_of_two_wirings_say_which_is_whose() {
    let mut meter = running_meter();
    meter.record_event(1, voltage_event(minute(-2), 650));
    let rig = meter.connect();
    download(&rig, "swells");
    rig.bench.device().set(0x804, &[1]).record_event(1, voltage_event(minute(-1), 1120));
    download(&rig, "swells");
    let table = table(&rig, "swells");
    assert_eq!(name(&table, "U"), "Highest voltage / Highest line voltage");
    assert_eq!(column(&table, "wiring"), [("3P4W".into(), None), ("3P3W".into(), None)]);
}

#[test]
fn a_wrong_clock_is_named_on_the_overview() {
    for (clock, expected) in [
        (stamp(START), None),
        (stamp(minute(-20)), Some("behind this computer")),
        (stamp(minute(180)), Some("either the device's clock or this computer's")),
        (stamp(minute(4372 * 1440)), Some("either the device's clock or this computer's")),
        (vec![0; 6], Some("no valid date")),
    ] {
        let mut meter = Meter::new();
        meter.put(0xF0, &clock);
        let rig = meter.connect();
        rig.read(&["overview"]);
        let notices = Pq720.page("overview", &rig.capture()).notices;
        let said =
            notices.iter().map(|notice| notice.text.en()).find(|said| said.contains("clock"));
        assert_eq!(said.is_some(), expected.is_some(), "{said:?}");
        assert!(said.zip(expected).is_none_or(|(said, words)| said.contains(words)), "{said:?}");
    }
}
