//! Scales and codings that the station's own values settle, and the check that tells of them.

use super::scripted::total;
use super::*;
use crate::device::check::Answer::{self, CannotTell, Confirmed, Contradicted};
use crate::device::check::{self, Readings};
use futures::future::join;
use std::time::Duration;

/// Group 1 with three phases of so many tenths of a watt, no reactive power, and this total.
fn powers(station: &mut Scripted, phase: &str, total: &str) {
    let phases = format!("0B 86 15 01 0602 {phase}00 {phase}00 {phase}00 000000 000000 000000");
    let currents = "0B 83 15 01 0302 881300 881300 A00F00|0B 01 15 01 1302 E80300";
    station.group(21, &format!("{phases}|{currents}|0B 83 15 01 1602 {total}00 000000 {total}00"));
}

fn check(rig: &Rig) -> Readings {
    rig.bench.run(rig.session.check(Pc6806.checks().unwrap())).unwrap()
}

fn answer(readings: &Readings, key: &str) -> Answer {
    readings.answer(&Pc6806, key).answer
}

#[test]
fn the_phases_settle_the_scale_of_the_total_powers() {
    for (phase, total, shown, found) in [
        ("6009", "D002", "P=720 W|S=720 VA|3I0=1.000 A", Confirmed),
        ("6009", "201C", "P=720.0 W|S=720.0 VA", Contradicted),
        ("6009", "B80B", "P=3000 W [*]|P.raw=3000 raw", Contradicted),
        ("0300", "0100", "P=1 W [*]", CannotTell),
    ] {
        let rig = rig(|station| powers(station, phase, total));
        rig.assert_reads("overview", shown);
        assert_eq!(answer(&check(&rig), "total-powers"), found, "{shown}");
    }
}

#[test]
fn the_contacts_settle_a_pair_that_comes_as_a_single_point() {
    for (contacts, sent, shown, found) in [
        ("01 00", "01", "double.input1=off", Contradicted),
        ("00 01", "02", "double.input1=on", Contradicted),
        ("00 01", "01", "double.input1=on", Confirmed),
        ("01 00", "00", "double.input1=off", Confirmed),
        ("01 01", "01", "double.input1=— [*]|double.input1.raw=1 raw", Contradicted),
        ("81 80", "01", "double.input1=on [*]", CannotTell),
    ] {
        let rig = rig(|station| {
            station.group(24, &format!("01 82 18 01 B002 {contacts}"));
            station.group(25, &format!("02 01 19 01 F402 {sent} 000000"));
        });
        rig.assert_reads("overview", shown);
        assert_eq!(answer(&check(&rig), "double-points"), found, "{contacts} {sent}");
    }
}

#[test]
fn the_live_frequency_settles_the_profiles() {
    for (live, logged, hours, shown, found) in [
        ("50C3", "00C0", 5, "50.000 Hz|49152 raw", Contradicted),
        ("50C3", "50C3", 5, "50.000 Hz|50000 raw", Confirmed),
        ("50C3", "00C0", 1, "49.152 Hz [*]|49152 raw", CannotTell),
        ("0000", "00C0", 5, "49.152 Hz [*]|49152 raw", CannotTell),
        ("A6C1", "A6C1", 5, "49.574 Hz [*]|49574 raw", CannotTell),
    ] {
        let rig = rig(|station| {
            station.group(23, &format!("0B 01 17 01 8002 {live}00"));
            station.objects.insert(0x841, (7, unhex("00000200 00")));
            station.objects.insert(0x842, (7, unhex("01003C00 00")));
            let record = |hour: usize| {
                let mut record = unhex(&format!("0000 00 {hour:02X} 4A 02 1A 00 {logged} 00"));
                record.push(!total(&record));
                record
            };
            station.files.insert(0x10, vec![(0..hours).map(record).collect()]);
        });
        assert_eq!(answer(&check(&rig), "profile-frequency"), found, "{shown}");
        assert_eq!(lines(&rig.table("profile"), 2), vec![shown; hours]);
    }
}

/// A station under 720 W, whose imported energy is 16 Wh until the check begins to watch it.
fn watched(later: &str) -> (Rig, Readings) {
    let energies = |imported: &str| format!("0F 82 26 01 3A02 {imported} 00 00000000 00");
    let rig = rig(|station| {
        powers(station, "6009", "D002");
        station.group(1, &energies("10000000"));
    });
    let count_on = async {
        let is_watching = || rig.session.job().unwrap().stage.borrow().en().starts_with("Watching");
        while !is_watching() {
            rig.session.link.clock().sleep(Duration::from_secs(1)).await;
        }
        rig.bench.device().group(1, &energies(later));
    };
    let (readings, ()) = rig.bench.run(join(rig.session.check(Pc6806.checks().unwrap()), count_on));
    (rig, readings.unwrap())
}

#[test]
fn counters_are_live_only_if_they_run_with_the_power_and_the_check_freezes_nothing() {
    for (later, found) in
        [("14000000", Confirmed), ("10000000", Contradicted), ("F0000000", CannotTell)]
    {
        let (rig, readings) = watched(later);
        assert_eq!(answer(&readings, "frozen-counters"), found, "{later}");
        for asdu in &rig.bench.device().heard {
            assert!(matches!(asdu[..], [100 | 102 | 122 | 124, ..] | [101, .., 1 | 2]), "{asdu:?}");
        }
    }
}

#[test]
fn a_count_that_stays_frozen_passes_for_a_live_one_nowhere() {
    let (rig, readings) = watched("10000000");
    let finding = readings.answer(&Pc6806, "frozen-counters").finding;
    assert!(finding.seen.en().contains("The counts are frozen"));
    rig.assert_reads("overview", "EP+=16 Wh [FR]");

    let page = Pc6806.page("overview", &rig.capture());
    let energy = page.readings().find(|reading| reading.field.key == "EP+").unwrap();
    let compared = check::compare(energy, 16.0, UnitSystem::Si).unwrap();
    assert!(compared.finding.seen.en().contains("last freeze"));

    // In modes A and D the frozen count comes unasked.
    rig.bench.device().events.push_back(unhex("0F 01 03 01 3A02 10000000 01"));
    rig.read("spontaneous");
    assert!(lines(&rig.table("spontaneous"), 2)[0].ends_with("|16 Wh [FR]"));

    rig.bench.device().group(1, "0F 01 26 01 3A02 10000000 20");
    rig.assert_reads("overview", "EP+=16 Wh [OV]");
    let notices = Pc6806.page("overview", &rig.capture()).notices;
    assert!(notices.iter().any(|notice| notice.text.en().contains("last freeze")));
}

#[test]
fn the_word_that_runs_with_the_power_is_the_low_one() {
    for (later, found) in
        [("14000000", Confirmed), ("10000400", Contradicted), ("10000000", CannotTell)]
    {
        assert_eq!(answer(&watched(later).1, "word-order"), found, "{later}");
    }
}

#[test]
fn the_powers_show_the_sign_of_angles() {
    // Phase A has 240 W and 240 var, and an angle of 45°, -45° or 10°.
    for (angle, found) in [("C201", Confirmed), ("3EFE", Contradicted), ("6400", CannotTell)] {
        let rig = rig(|station| {
            station.group(21, "0B 02 15 01 0602 600900 0902 600900");
            station.group(23, &format!("0B 01 17 01 8202 {angle}00"));
        });
        assert_eq!(answer(&check(&rig), "angle-sign"), found, "{angle}");
    }
}

#[test]
fn a_structure_is_confirmed_only_in_a_type_of_32_bits() {
    for (kind, element, found) in [(7, "01000100 00", Confirmed), (11, "0100 00", CannotTell)] {
        let rig = rig(|station| _ = station.objects.insert(0x841, (kind, unhex(element))));
        assert_eq!(answer(&check(&rig), "structure-type"), found, "{kind}");
    }
}
