use super::*;
use crate::app::file_kind::{self, Contents};
use crate::drivers::pq720::Pq720;
use crate::drivers::tv7::Tv7;
use crate::model::Verdict;
use crate::session::Proposal;
use crate::testing::bench::START;
use crate::testing::pq720::{Meter, Rig};
use crate::testing::{seeded, unhex};
use proptest::prelude::*;

const FIXTURE: &str = include_str!("../../../tests/fixtures/settings-v1.json");

fn values(text: &str) -> Vec<String> {
    let readings = Backup::open(text).unwrap().readings(&Pq720).unwrap();
    readings
        .iter()
        .map(|one| format!("{}={}", one.field.key, one.cell.value.show_exactly(&one.field).en()))
        .collect()
}

fn edited(from: &str, to: &str) -> String {
    assert!(FIXTURE.contains(from), "{from}");
    FIXTURE.replacen(from, to, 1)
}

#[test]
fn the_fixture_of_version_2_opens_and_says_what_it_lacks() {
    let text = include_str!("../../../tests/fixtures/settings-v2.json");
    let backup = Backup::open(text).unwrap();
    assert_eq!(values(text), ["ct.primary=200 A"]);
    assert!(
        backup
            .shortfall()
            .unwrap()
            .en()
            .ends_with("1 of 2 settings, which were not read (Secondary current).")
    );
    assert_eq!(backup.save(), text);
}

#[test]
fn the_fixture_of_version_3_opens_and_says_that_its_device_was_not_identified() {
    let text = include_str!("../../../tests/fixtures/settings-v3.json");
    let backup = Backup::open(text).unwrap();
    assert_eq!(values(text), ["ct.primary=200 A"]);
    assert_eq!(backup.doubt(&Pq720, &Capture::default(), false), Some(OF_UNIDENTIFIED));
    assert_eq!(backup.save(), text);
}

/// Restores these settings of the fixture, as the view of backups does.
fn restore(rig: &Rig, keys: &[&str]) -> Result<Proposal, Text> {
    rig.read_settings();
    let mut wanted = Backup::open(FIXTURE)?.readings(&Pq720)?;
    wanted.retain(|reading| keys.contains(&&*reading.field.key));
    let memory = &rig.session.capture.borrow().memory;
    Proposal::settings(&Pq720, memory, &settings::restore(&Pq720, memory, &wanted)?)
}

#[test]
fn a_backup_of_version_1_opens() {
    let expected = "ct.primary=1500 A|address=7|dip.limit=90.5 V|relay.DO1.item=X1-Pt100-1 >|\
        relay.DO1.limit=-12.5 °C|ethernet.ip=192.168.1.10|ethernet.mac=00:11:22:33:44:55";
    assert_eq!(values(FIXTURE).join("|"), expected);
    let backup = Backup::open(FIXTURE).unwrap();
    assert!(backup.can_restore("address") && !backup.can_restore("ethernet.mac"));
    assert_eq!(backup.file_name(), "pq720-settings-2026-02-10-1200.json");
}

#[test]
fn a_backup_of_any_memory_opens_to_the_same_settings() {
    for modulus in [1, 3, 90, 5000, 65_536] {
        let mut memory = Memory::default();
        for register in 0x800..0xB00u32 {
            memory.put(2 * register, &((register * 7919 % 65_537 % modulus) as u16).to_be_bytes());
        }
        let backup = Backup::of(&Pq720, &memory, START);
        assert_eq!(Backup::open(&backup.save()).as_ref(), Ok(&backup));
        let saved = backup.readings(&Pq720).unwrap();
        let held = settings::readings(&Pq720, &memory);
        assert_eq!(
            (saved.len(), settings::compare(&held, &saved)),
            (held.len(), vec![]),
            "{modulus}"
        );
    }
}

#[test]
fn a_backup_opens_however_notepad_saves_it() {
    let windows = FIXTURE.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    for bytes in [
        windows.clone().into_bytes(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        yore::code_pages::CP1251.encode_lossy(&windows, b'?').into_owned(),
    ] {
        assert!(
            matches!(file_kind::open(&bytes), Ok(Contents::Backup(backup)) if Backup::open(FIXTURE).as_ref() == Ok(&backup))
        );
    }
}

#[test]
fn every_device_s_backup_opens_from_windows_1251() {
    for (device, dialect) in crate::testing::dialects() {
        let connection = dialect.defaults();
        let now = crate::testing::bench::START;
        let rig = crate::testing::rig::Rig::connect(
            device,
            connection.clone(),
            device.simulator(&connection, now),
        );
        rig.read_settings();
        let backup = Backup::of(device, &rig.capture().memory, now);
        for saved in [backup.save(), backup.save().replace('³', "3")] {
            let opened =
                file_kind::open_backup(&yore::code_pages::CP1251.encode_lossy(&saved, b'?'))
                    .unwrap();
            assert_eq!(opened.readings(device), backup.readings(device));
        }
    }
}

#[test]
fn numbers_and_codes_may_be_typed_in_quotes() {
    for (from, to) in [("90.5", "\"90,5\""), ("1500", "\"1 500\""), ("64", "\"64\"")] {
        assert_eq!(values(&edited(from, to)), values(FIXTURE));
    }
}

#[test]
fn a_bad_backup_is_refused_by_name() {
    for (from, to, cause) in [
        ("\"version\": 1", "\"version\": 4, \"new\": 0", "version 4, from a newer Pribor"),
        ("pribor-settings", "pribor-export", "format is “pribor-export”"),
        ("pq720", "pq999", "unknown device type, “pq999”"),
        ("1500", "0", "ct.primary, “Primary current”: it must be within 1 … 999999"),
        ("1500", "\"1,500\"", "ct.primary, “Primary current”: the comma"),
        ("1500", "null", "ct.primary, “Primary current”: it must be a number"),
        ("90.5", "90.55", "dip.limit, “Dip · Limit”: it must be a multiple of 0.1"),
        ("90.5", "90,5", "line 11"),
        ("\"A\"", "\"kA\"", "its unit is given as “kA”"),
        ("64", "89", "relay.DO1.item, “DO1 · Alarm on”: code 89"),
        ("64", "0", "relay.DO1.limit"),
        ("192.168", "392.168", "ethernet.ip"),
        ("\"address\"", "\"adress\"", "no setting “adress”"),
        ("\"address\"", "\"ct.primary\"", "“ct.primary” is given twice"),
        ("\"address\"", "\"register.0844\"", "register.0844"),
        ("\"unit\"", "\"units\"", "`units`"),
        ("\"demo\"", "\"speed\": 4, \"demo\"", "`speed`"),
        ("  }\n}", "", "cut short"),
    ] {
        let refusal = file_kind::open_backup(edited(from, to).as_bytes()).unwrap_err();
        assert!(refusal.en().contains(cause), "{}", refusal.en());
    }
    let padded = FIXTURE.to_owned() + &" ".repeat(1 << 20);
    assert!(file_kind::open_backup(padded.as_bytes()).unwrap_err().en().contains("too large"));
    assert!(
        Backup::open(FIXTURE)
            .unwrap()
            .readings(&Tv7)
            .unwrap_err()
            .en()
            .contains("backup is of a PQ720")
    );
}

#[test]
fn a_stray_byte_or_a_remark_above_a_backup_is_named_as_the_cause() {
    let mut stray = FIXTURE.as_bytes().to_vec();
    stray[FIXTURE.find("Address").unwrap()] = 0xFF;
    for (bytes, cause) in
        [(stray, "it is in UTF-8, but"), (format!("// Shop 2\n{FIXTURE}").into_bytes(), "line 1 ")]
    {
        let refusal = file_kind::open(&bytes).err().unwrap();
        assert!(refusal.en().contains(cause), "{}", refusal.en());
    }
}

#[test]
fn only_the_chosen_differences_are_restored_and_the_address_last() {
    let rig = Meter::new().connect();
    let lines = rig.write(restore(&rig, &["address", "ct.primary", "dip.limit"]), &[]);
    assert_eq!(lines.iter().map(|line| line.verdict).collect::<Vec<_>>(), [Verdict::Confirmed; 3]);
    assert_eq!(
        rig.bench.device().written(),
        ["06 0880 0389", "10 080A 0002 04 000005DC", "06 0800 0007"].map(unhex)
    );
    assert!(
        restore(&rig, &["address", "ct.primary"]).unwrap_err().en().contains("Nothing differs")
    );
}

#[test]
fn a_limit_is_restored_only_with_the_item_that_gives_its_unit() {
    let rig = Meter::new().connect();
    assert!(restore(&rig, &["relay.DO1.limit"]).unwrap_err().en().contains("its unit differs"));
    rig.write(restore(&rig, &["relay.DO1.limit", "relay.DO1.item"]), &[]);
    assert_eq!(rig.bench.device().written(), [unhex("10 0818 0003 06 0040 FF83 0000")]);
}

#[test]
fn a_backup_of_another_unit_or_of_a_demo_is_warned_of() {
    let unit = |serial: u32| {
        let mut capture = Capture::default();
        capture.memory.put(2 * 5, &serial.to_le_bytes());
        capture
    };
    for (serial, of_demo, to_demo, is_warned) in [
        (17, false, false, false),
        (18, false, false, true),
        (17, true, false, true),
        (17, true, true, false),
        (18, true, true, true),
    ] {
        let doubt = Backup::of(&Tv7, &unit(serial).memory, START).of_demo(of_demo).doubt(
            &Tv7,
            &unit(17),
            to_demo,
        );
        let expected = is_warned.then_some("The backup is of another unit, or of a demo.");
        assert_eq!(doubt.as_ref().map(Text::en), expected, "{serial} {of_demo} {to_demo}");
    }
}

#[test]
fn without_a_serial_number_only_a_backup_that_the_device_gave_passes_as_its_own() {
    let rig = Meter::new().connect();
    rig.write(rig.edit(&[("ct.primary", "300")]), &[]);
    let capture = rig.capture();
    assert_eq!(capture.backups[0].doubt(&Pq720, &capture, false), None);
    let doubt = Backup::open(FIXTURE).unwrap().doubt(&Pq720, &capture, false).unwrap();
    assert!(doubt.en().contains("may be of another unit"), "{}", doubt.en());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..seeded() })]

    #[test]
    fn a_damaged_backup_is_refused_in_words_or_saves_and_opens_again(at in 0..FIXTURE.len(), byte: u8) {
        let mut bytes = FIXTURE.as_bytes().to_vec();
        bytes[at] = byte;
        match file_kind::open_backup(&bytes) {
            Ok(backup) => prop_assert_eq!(Backup::open(&backup.save()), Ok(backup)),
            Err(refusal) => prop_assert!(refusal.en().ends_with('.')),
        }
    }
}
