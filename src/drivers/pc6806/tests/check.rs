//! The check of a transducer on FT3 that is laid out by hand. Its live frequency is 50 Hz.

use super::*;
use crate::device::check::Answer::{self, CannotTell, Confirmed, Contradicted};
use crate::device::check::Readings;
use crate::drivers::pc6806::layout::{bit, data, precise};

const EVENTS: u8 = 0x04;
const POWER: u8 = 0x0E;

fn check(rig: &Rig) -> Readings {
    let readings = rig.bench.run(rig.session.check(Pc6806.checks().unwrap())).unwrap();
    assert!(rig.bench.device().written().is_empty());
    readings
}

fn answer(readings: &Readings, key: &str) -> Answer {
    readings.answer(&Pc6806, key).answer
}

/// Changes of an input, so many seconds apart, with these frequencies as sent.
fn events(apart: u32, sent: &[u16]) -> Vec<Vec<u8>> {
    let event = |(place, sent): (u32, &u16)| {
        let time = (0x311D_DA40 - place * apart).to_le_bytes();
        sealed(&[&[0x80][..], &time, &unhex("00 0A 81 0000"), &sent.to_le_bytes()].concat())
    };
    (0..).zip(sent).map(event).collect()
}

#[test]
fn only_several_occasions_that_agree_settle_a_journals_frequency() {
    // 49951 is 49.2 Hz as a period, and would pass for 49.951 Hz.
    for (apart, sent, hertz, found) in [
        (3600, &[49_951][..], 49.2, CannotTell),
        (3600, &[49_951; 4], 49.2, CannotTell),
        (1, &[49_951; 20], 49.2, CannotTell),
        (3600, &[49_951, 49_951, 49_951, 49_152, 49_152], 49.2, CannotTell),
        (3600, &[49_951, 49_152, 49_152, 49_152, 49_152], 49.2, Confirmed),
        (3600, &[49_951; 5], 49.951, Contradicted),
    ] {
        let rig = rig();
        rig.bench.device().data[bit::FROZEN_STATES] = unhex("00C0 0A 90");
        rig.bench.device().journal(EVENTS).records = events(apart, sent);
        let readings = check(&rig);
        assert_eq!(answer(&readings, "stored-frequency"), found, "{sent:?}");
        let table = Pc6806.table("events", &readings.capture);
        let newest = &table.rows.last().unwrap().cells[table.column("F").unwrap()];
        assert!((newest.value.number().unwrap() - hertz).abs() < 0.001, "{sent:?}");
        assert_eq!(newest.mark.map(|mark| mark.sign), (found == CannotTell).then_some("*"));
    }
}

#[test]
fn one_frozen_frequency_confirms_a_period_and_contradicts_nothing() {
    for (frozen, found) in [("00C0", Confirmed), ("1FC3", CannotTell)] {
        let memory = [(data(bit::STATES), "00C0"), (data(bit::FROZEN_STATES), frozen)];
        assert_eq!(answer(&Readings::laid_out(&memory), "stored-frequency"), found);
    }
}

#[test]
fn the_apparent_power_shows_whether_structures_are_packed() {
    // 1 A and 57.7 V, with 57.70 VA or the same bytes one place on.
    for (apparent, found) in [("8A1600", Confirmed), ("008A16", Contradicted)] {
        let memory = [(data(bit::PHASES), "E803 4102 2602 AF00"), (precise(3), apparent)];
        assert_eq!(answer(&Readings::laid_out(&memory), "ft3-packing"), found);
    }
}

#[test]
fn only_a_fourth_output_that_is_on_shows_that_it_is_given() {
    for (states, found) in [("00C0 08 00", Confirmed), ("00C0 07 00", CannotTell)] {
        let readings = Readings::laid_out(&[(data(bit::STATES), states)]);
        assert_eq!(answer(&readings, "fourth-output"), found);
    }
}

#[test]
fn most_records_failing_their_checksum_show_a_misread_layout() {
    for (bad, found) in [(0, Confirmed), (1, CannotTell), (4, Contradicted)] {
        let rig = rig();
        let mut records = events(3600, &[49_152; 5]);
        records[..bad].iter_mut().for_each(|record| *record.last_mut().unwrap() ^= 0x55);
        rig.bench.device().journal(EVENTS).records = records;
        let outage = |n| sealed(&unhex(&format!("4{n}DA1D31 70E21D31")));
        rig.bench.device().journal(POWER).records = (0..3).map(outage).collect();
        // The profile holds phase A's current alone, each minute.
        rig.bench.device().profile = unhex("01000000 01003C00 00000000");
        let sample = |n| sealed(&unhex(&format!("B4DC 2{n} 0C 4A 02 1A EE E803 85")));
        rig.bench.device().journal(0x10).records = (1..4).map(sample).collect();
        let readings = check(&rig);
        assert_eq!(answer(&readings, "record-size"), found, "{bad}");
        assert_eq!(answer(&readings, "record-checksum"), found, "{bad}");
    }
}
