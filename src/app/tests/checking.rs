//! Checking a device, and the file that comes of it.

use super::*;
use crate::app::source::Typed;
use crate::device::check::{Answer, Readings};
use crate::device::map::{Individual, Row};
use crate::device::shown;
use crate::device::simulator::Simulator;
use crate::drivers;
use crate::model::{Group, UnitSystem, Value};

/// Checks the device, and gives the file.
fn checked<S: Simulator + 'static>(laptop: &Laptop<S>, tab: &Tab, source: &Rc<Source>) -> Vec<u8> {
    source.start_check();
    laptop.wait_until(|| source.latest_check().is_some());
    source.save_check(&Typed::from([("Ua".into(), "Lenin St".into())]), UnitSystem::Si);
    laptop.wait(0.1);
    let (name, file) = tab.take_saved().pop().unwrap();
    assert!(name.ends_with("-check.json"));
    file
}

fn doubts_in(page: &str) -> Vec<String> {
    let path = format!("{}/docs/{page}.md", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let tables = text.split("\n\n").filter(|block| block.starts_with("| Doubt |"));
    let rows = tables.flat_map(|table| table.lines().skip(2));
    rows.map(|row| row.split('|').nth(1).unwrap().trim().to_owned()).collect()
}

#[test]
fn each_doubt_of_the_manual_has_its_check_and_none_is_answered_without_evidence() {
    let pages = [&["tv7"][..], &["pq720"], &["bkze"], &["pc6806", "iec101"]];
    for pages in pages {
        let checks = drivers::find(pages[0]).unwrap().checks().unwrap();
        let subjects: Vec<&str> = checks.doubts.iter().map(|doubt| doubt.subject.en()).collect();
        assert_eq!(subjects, pages.iter().flat_map(|page| doubts_in(page)).collect::<Vec<_>>());
        for doubt in checks.doubts {
            assert_eq!(
                doubt.check(&Readings::default()).answer,
                Answer::CannotTell,
                "{}",
                doubt.key
            );
            assert_eq!(checks.doubts.iter().filter(|other| other.key == doubt.key).count(), 1);
        }
    }
}

#[test]
fn the_file_opens_as_a_recording_and_holds_nothing_of_the_site() {
    for device in drivers::all().iter().copied().filter(|device| device.checks().is_some()) {
        let serial = device.about().dialects.iter().filter(|dialect| dialect.usb_id().is_none());
        for connection in serial.map(|dialect| dialect.defaults()) {
            let case = format!("{} {}", device.about().id, connection.dialect_id());
            let simulator = device.simulator(&connection, crate::testing::bench::START);
            let laptop = Laptop::with_stand_in(device, connection, simulator);
            let tab = laptop.open_tab();
            let source = laptop.connect(&tab);
            set_note(&source, "site", "Lenin St");
            source.read_settings(|| ());
            laptop.finish_job(&source);
            let file = checked(&laptop, &tab, &source);
            assert!(!String::from_utf8_lossy(&file).contains("Lenin"), "{case}");
            let findings = source.latest_check().unwrap().findings(&Typed::new(), UnitSystem::Si);
            for found in findings.iter().filter(|found| found.answer != Answer::CannotTell) {
                println!("{case}: {:?} {}", found.answer, found.finding.text().en());
            }

            let opened = shown(&tab, laptop.open_files(&tab, &[("check.json", &file)]));
            assert!(opened.page(&device.about().pages[0]).has_values(), "{case}");
            assert!(opened.notices[0].text.en().starts_with("The file holds a check"), "{case}");
            let memory = &opened.capture().memory;
            for page in device.about().pages {
                let groups = device.settings(page.id, memory);
                let is_private =
                    |row: &&Row| page.id == "network" || row.individual == Some(Individual::Name);
                for row in groups.iter().flat_map(Group::items).filter(is_private) {
                    assert_eq!(row.read(memory), Value::Absent, "{case}: {}", row.key());
                }
            }
        }
    }
}

#[test]
fn the_frame_with_the_relays_names_is_blanked() {
    let laptop = user::laptop_with_relay();
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    let file = String::from_utf8(checked(&laptop, &tab, &source)).unwrap();
    let groups = source.device.settings("settings", &source.capture().memory);
    let names =
        groups.iter().flat_map(Group::items).filter(|row| row.individual == Some(Individual::Name));
    let hex = |row: &Row| {
        let bytes = source.capture().memory.get(row.at, row.length()).unwrap();
        crate::protocol::hex(&bytes).replace(' ', "")
    };
    let names: Vec<String> = names.map(hex).collect();
    source.save_recording();
    laptop.wait(0.1);
    let whole = String::from_utf8(tab.take_saved().remove(0).1).unwrap();
    assert_eq!(names.len(), 2);
    assert!(names.iter().all(|name| whole.contains(name) && !file.contains(name)));
}

#[test]
fn values_from_the_display_are_compared() {
    let laptop = user::laptop_with_relay();
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    checked(&laptop, &tab, &source);
    let check = source.latest_check().unwrap();
    let volts = check.displayed[0].cell.value.number().unwrap();
    let answers = [1.0, 1.1, 10.0].map(|times| {
        let typed = Typed::from([("Ua".into(), format!("{:.1}", volts * times).replace('.', ","))]);
        let first = check.findings(&typed, UnitSystem::Si).remove(0);
        assert_eq!(first.finding.key, "display");
        first.answer
    });
    assert_eq!(answers, [Answer::Confirmed, Answer::CannotTell, Answer::Contradicted]);
}

#[test]
fn a_cancelled_check_has_no_findings() {
    let laptop = user::laptop_with_relay();
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    checked(&laptop, &tab, &source);
    source.start_check();
    source.job().unwrap().cancel();
    laptop.finish_job(&source);
    assert!(source.latest_check().is_none());
}

#[test]
fn the_first_version_of_the_file_opens() {
    let laptop = Laptop::with(&Tv7);
    let tab = laptop.open_tab();
    let file = include_bytes!("../../../tests/fixtures/check-v1.json");
    let opened = shown(&tab, laptop.open_files(&tab, &[("check.json", file)]));
    assert_eq!(opened.page(&Pq720.about().pages[0]).value("U1"), Value::Number(230.0));
    let notices: Vec<&str> = opened.notices.iter().map(|notice| notice.text.en()).collect();
    assert!(notices[0].ends_with("Contradicted: 1; confirmed: 0; cannot tell: 1."));
    assert!(notices[1].contains("The display shows 2300 V"));
}

/// The answer to one doubt, from a memory that is laid out by hand.
fn answer(
    device: &str,
    key: &str,
    memories: &[&[(u32, &str)]],
) -> (Answer, crate::device::Capture) {
    let capture = |runs: &&[(u32, &str)]| {
        let mut capture = crate::device::Capture::default();
        runs.iter().for_each(|(at, hex)| capture.memory.put(*at, &crate::testing::unhex(hex)));
        capture
    };
    let earlier = memories.get(1).map(|runs| (capture(runs), 10.0));
    let readings = Readings { capture: capture(&memories[0]), earlier };
    let doubts = drivers::find(device).unwrap().checks().unwrap().doubts;
    let doubt = doubts.iter().find(|doubt| doubt.key == key).unwrap();
    (doubt.check(&readings).answer, readings.capture)
}

#[test]
fn the_sequences_settle_the_analysers_unbalance() {
    // 200 V and 4 V, then 2, 0.02 or 20.
    for (sent, words, found) in [
        ("40000000", "U.unbalance=2.00 %", Answer::Confirmed),
        ("3CA3D70A", "U.unbalance=2.00 %", Answer::Confirmed),
        ("41A00000", "U.unbalance=20.000 raw", Answer::CannotTell),
    ] {
        let memory = [(2 * 0x4EE, "43480000 40800000"), (2 * 0x4F4, sent)];
        let (answer, capture) = answer("pq720", "unbalance-scale", &[&memory]);
        assert_eq!(answer, found);
        shown::assert_shows(&shown::shown_on(&Pq720.page("quality", &capture)), words);
    }
}

#[test]
fn the_ratings_tell_primary_floats_from_secondary() {
    // A transformer of 10000/100 V. The voltages are 5760 V and 10000 V, or 57.5 V and 100 V.
    for (phase, line, found) in [
        ("45B40000", "461C4000", Answer::Confirmed),
        ("42660000", "42C80000", Answer::Contradicted),
    ] {
        let memory = [(12, phase), (24, line), (2 * 0x805, "0064 0005 0005 00002710 00000064")];
        let (answer, capture) = answer("pq720", "primary-floats", &[&memory]);
        assert_eq!(answer, found);
        let notices = Pq720.page("overview", &capture).notices;
        let warns = notices.iter().any(|notice| notice.text.en().contains("may be secondary"));
        assert_eq!(warns, found == Answer::Contradicted);
    }
}

#[test]
fn ten_seconds_of_running_tell_the_unit_of_the_motor_hours() {
    let running = |count| [(0, "01"), (2 * 280, "0100"), (2 * 260, count)];
    for (later, found) in [
        ("0000010A", Answer::Confirmed),
        ("00000164", Answer::Contradicted),
        ("00000100", Answer::CannotTell),
    ] {
        let (answer, capture) =
            answer("bkze", "motor-hours", &[&running(later), &running("00000100")]);
        assert_eq!(answer, found);
        let page = drivers::find("bkze").unwrap().page("device", &capture);
        let hours = page.readings().find(|reading| reading.field.key == "hours").unwrap();
        assert_eq!(hours.cell.mark.unwrap().sign, "*");
    }
}

#[test]
fn water_tells_the_unit_of_the_heat_meters_enthalpy() {
    // 90 °C, with 0.377 GJ/t or 90 kcal/kg.
    for (sent, found) in [("2506C13E", Answer::Confirmed), ("0000B442", Answer::Contradicted)] {
        let memory = [(2 * 3543, "0000B442"), (2 * 3603, sent)];
        assert_eq!(answer("tv7", "heat-units", &[&memory]).0, found);
    }
}
