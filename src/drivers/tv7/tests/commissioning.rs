//! Writes: the frames, laid out by hand from the document, and what the simulated meter makes of them.

use crate::device::{Connection, Device};
use crate::drivers::tv7::{Simulated, Tv7};
use crate::model::Verdict::{Confirmed, Refused, Unknown};
use crate::testing::bench::{Fault, START};
use crate::testing::rig::verdicts;
use crate::testing::unhex;

type Rig = crate::testing::rig::Rig<Simulated>;

fn rig_at(address: u32) -> Rig {
    let connection = Connection { address: 27, ..Tv7.about().dialects[0].defaults() };
    Rig::connect(
        &Tv7,
        Connection { address, ..connection.clone() },
        Simulated::new(&connection, START),
    )
}

fn rig() -> Rig {
    rig_at(27)
}

/// The frames of function 16, less their CRC.
fn written(rig: &Rig) -> Vec<Vec<u8>> {
    let frames = rig.bench.writes().into_iter().map(|(_, frame)| frame[..frame.len() - 2].to_vec());
    frames.filter(|frame| frame[1] == 16).collect()
}

/// Appendix 1 of the document, bit by bit.
fn crc(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0xFFFF, |sum, byte| {
        (0..8).fold(sum ^ u16::from(*byte), |sum, _| (sum >> 1) ^ ((sum & 1) * 0xA001))
    })
}

fn block(rig: &Rig, first: usize, end: usize) -> Vec<u8> {
    rig.bench.device().image[2 * first..2 * end].to_vec()
}

#[test]
fn a_clock_correction_goes_with_its_number_in_one_frame_and_waits_for_twenty_past() {
    let rig = rig();
    let lines = rig.write(rig.action("clock.shift"), &["-90"]);
    // -90.0 is C2B40000, sent low word first.
    assert_eq!(written(&rig), [unhex("1B 10 0ED4 0003 06 0000 0000 C2B4")]);
    assert_eq!(verdicts(&lines), [Unknown]);
    assert!(lines[0].remark.en().contains("next hh:20"));
    assert!(
        rig.action("clock.shift").unwrap().conditions.consequences[0].en().contains("already sent")
    );

    rig.bench.run(rig.bench.sleep(25.0 * 60.0));
    assert!(
        rig.action("clock.shift")
            .is_ok_and(|proposal| format!("{proposal:?}").contains("behind this computer"))
    );
    assert_eq!(verdicts(&rig.write(rig.action("clock.shift"), &["90"])), [Confirmed]);
    assert_eq!(rig.bench.device().drift, 0.0);
    assert!(rig.session.write(rig.action("clock.shift").unwrap(), "", &["901".into()]).is_err());
}

#[test]
fn switching_the_database_sends_the_password_as_the_document_spells_it_and_hides_it() {
    let rig = rig();
    let lines = rig.write(rig.action("database.2"), &["123"]);
    assert_eq!(verdicts(&lines), [Confirmed]);
    assert_eq!(
        written(&rig)[..2],
        [unhex("1B 10 0063 0003 06 3231 2033 0020"), unhex("1B 10 0A69 0001 02 0008")]
    );
    assert!(
        !block(&rig, 99, 102).starts_with(b"123"),
        "the password is left in the meter's registers"
    );
    assert!(!format!("{lines:?}").contains("123"));
    assert!(
        rig.session
            .link
            .traffic()
            .entries
            .iter()
            .all(|entry| !entry.bytes.windows(4).any(|four| four == b"21 3"))
    );
    assert_eq!(rig.action("database.2").unwrap_err().en(), "It is active already.");
}

#[test]
fn a_wrong_password_is_refused_and_a_malformed_one_is_never_sent() {
    let rig = rig();
    assert!(rig.input_fault(rig.action("database.2"), &["12a"]).contains("up to 5 digits"));
    assert!(
        rig.input_fault(rig.action("cold-water.1"), &["7", "123456"]).contains("up to 5 digits")
    );
    assert_eq!(written(&rig).len(), 0);
    let lines = rig.write(rig.action("database.2"), &["321"]);
    assert!(lines[0].verdict == Refused && lines[0].remark.en().contains("check the password"));
}

#[test]
fn cold_water_and_the_pulse_input_change_without_erasing() {
    let rig = rig();
    assert_eq!(verdicts(&rig.write(rig.action("cold-water.2"), &["15", "123"])), [Confirmed]);
    assert_eq!(written(&rig)[1], unhex("1B 10 0ED4 0003 06 0003 0000 4170"));
    assert_eq!(block(&rig, 227, 229), 15f32.to_le_bytes());
    assert!(rig.write(rig.action("pulse"), &["3"])[0].remark.en().contains("from 0.1 to 9.9 s"));
    assert_eq!(verdicts(&rig.write(rig.action("pulse"), &["2"])), [Confirmed]);
    assert_eq!(written(&rig).last(), Some(&unhex("1B 10 0ED4 0003 06 0001 0000 4000")));
    assert_eq!(rig.bench.device().history.archives[1].len(), 180);
}

#[test]
fn protected_settings_go_whole_between_the_two_commands_under_their_checksum() {
    let rig = rig();
    let mut meant = block(&rig, 105, 360);
    meant[1] = 20;
    meant[2] = 15;
    meant[3] = 10;
    meant[5] = 6;
    let proposal = rig.edit(&[("report_day", "20"), ("db1_from", "15.10 06:00")]);
    let conditions = &proposal.as_ref().unwrap().conditions;
    assert!(conditions.grave && conditions.erases == ["hourly", "daily", "monthly", "totals"]);
    assert_eq!(verdicts(&rig.write(proposal, &[])), [Confirmed; 2]);

    let frames = written(&rig);
    let sum = crc(&meant);
    let heads = [
        "0A69 0001 02 0001",
        &format!("0A6D 0001 02 {sum:04X}"),
        "0069 007B F6",
        "00E4 007B F6",
        "015F 0009 12",
        "0A69 0001 02 0002",
    ];
    assert_eq!(frames.len(), heads.len());
    frames
        .iter()
        .zip(heads)
        .for_each(|(frame, head)| assert!(frame[2..].starts_with(&unhex(head)), "{head}"));
    assert_eq!(block(&rig, 105, 360), meant);
    assert_eq!(rig.bench.device().history.archives[1].len(), 0);
    assert_eq!(rig.session.capture.borrow().backups.len(), 1);
}

#[test]
fn without_the_access_button_or_with_a_frame_lost_the_closing_command_is_withheld() {
    let rig = rig();
    rig.bench.device().access = false;
    let lines = rig.write(rig.edit(&[("report_day", "20")]), &[]);
    assert!(
        lines[0].verdict == Refused && lines[0].remark.en().contains("press the Access button")
    );
    assert_eq!(written(&rig).len(), 1);

    let clean = self::rig();
    let proposal = clean.edit(&[("report_day", "20")]);
    let before = clean.bench.writes().len();
    clean.write(proposal.clone(), &[]);
    let block_frame = clean.bench.writes()[before..]
        .iter()
        .position(|(_, frame)| frame[1..4] == [16, 0, 0xE4])
        .unwrap();
    let rig = self::rig();
    rig.read_settings();
    rig.bench.faults(move |n| if n == block_frame { vec![Fault::Drop] } else { Vec::new() });
    assert_eq!(verdicts(&rig.write(proposal, &[])), [Refused]);
    assert_eq!((written(&rig).len(), rig.bench.device().history.archives[1].len()), (4, 180));
}

#[test]
fn a_lost_reply_to_the_closing_command_is_judged_by_the_reset_of_the_archives() {
    let [clean, rig] = [rig(), rig()];
    let proposal = clean.edit(&[("report_day", "20")]);
    rig.read_settings();
    let before = clean.bench.writes().len();
    clean.write(proposal.clone(), &[]);
    let closing =
        clean.bench.writes()[before..].iter().rposition(|(_, frame)| frame[1] == 16).unwrap();
    rig.bench.faults(move |n| if n == closing { vec![Fault::Drop] } else { Vec::new() });
    assert_eq!((verdicts(&rig.write(proposal, &[])), written(&rig).len()), (vec![Confirmed], 6));
}

#[test]
fn a_closing_command_that_the_meter_refuses_is_told_as_refused_and_not_repeated() {
    let rig = rig();
    // Its checksum happens to be the sum of its settings' bytes, but it checks new settings by their CRC.
    let old = block(&rig, 105, 360);
    let sum: u16 = old.iter().map(|byte| u16::from(*byte)).sum();
    rig.bench.device().image[2 * 2669..2 * 2670].copy_from_slice(&sum.to_le_bytes());
    let lines = rig.write(rig.edit(&[("report_day", "20"), ("address", "5")]), &[]);
    assert_eq!(verdicts(&lines), [Refused; 2]);
    assert_eq!(
        lines[0].remark.en(),
        "The device refused: a value in the request is not allowed (code 3)."
    );
    assert!(lines[1].remark.en().starts_with("Not sent."));
    assert_eq!(written(&rig)[5..], [unhex("1B 10 0A69 0001 02 0002")]);
    assert_eq!(block(&rig, 105, 360), old);
    assert_eq!(rig.bench.device().history.archives[1].len(), 180);
}

#[test]
fn a_checksum_that_no_candidate_gives_bars_the_write_and_says_why() {
    let rig = rig();
    rig.bench.device().image[2 * 2669] ^= 0x55;
    assert!(
        rig.edit(&[("report_day", "20")]).unwrap_err().en().contains("no algorithm that we know")
    );
    // The other block has a checksum of its own.
    assert!(rig.edit(&[("contract", "17")]).is_ok());

    // A blank block fits every algorithm that starts from zero.
    rig.bench.device().image[2 * 2154..2 * 2164].fill(0);
    rig.bench.device().image[2 * 2673..2 * 2674].copy_from_slice(&[27, 0]);
    assert!(rig.edit(&[("contract", "17")]).unwrap_err().en().contains("several algorithms"));
    assert_eq!(written(&rig).len(), 0);
}

#[test]
fn the_algorithm_that_this_meter_uses_is_the_one_that_is_sent() {
    let rig = rig();
    let sum = |bytes: &[u8]| bytes.iter().map(|byte| u16::from(*byte)).sum::<u16>();
    let held = sum(&block(&rig, 2153, 2164));
    rig.bench.device().image[2 * 2673..2 * 2674].copy_from_slice(&held.to_le_bytes());
    assert_eq!(verdicts(&rig.write(rig.edit(&[("contract", "123")]), &[])), [Confirmed]);
    let new = sum(&block(&rig, 2153, 2164));
    let frames = [
        format!("1B 10 0A71 0001 02 {new:04X}"),
        "1B 10 0869 000B 16 001B 3737 3130 0000 0000 0000 3231 0033 0000 0000 0000".into(),
    ];
    assert_eq!(written(&rig), frames.map(|frame| unhex(&frame)));
    assert!(
        rig.edit(&[("contract", "12-3")]).is_err()
            && rig.edit(&[("contract", "1234567890")]).is_err()
    );
    assert!(rig.edit(&[("db2_from", "30.02 00:00")]).is_err());
}

#[test]
fn the_connection_follows_a_new_address_and_no_write_is_broadcast() {
    for (from, to) in [(27, 5), (27, 0), (0, 5)] {
        let rig = rig_at(from);
        assert_eq!(
            verdicts(&rig.write(rig.edit(&[("address", &to.to_string())]), &[])),
            [Confirmed]
        );
        assert_eq!(rig.session.connection().address, to);
        assert!(written(&rig).iter().all(|frame| frame[0] == 27));
    }
}

#[test]
fn a_backup_restores_every_setting() {
    let rig = rig();
    rig.write(
        rig.edit(&[("db2.tv1.formula", "8"), ("db1.tv2.pipe3.P", "0,31"), ("organisation", "5")]),
        &[],
    );
    let backup = rig.session.capture.borrow().backups[0].clone();
    let memory = rig.session.capture.borrow().memory.clone();
    let wanted =
        crate::store::backup::Backup::open(&backup.save()).unwrap().readings(&Tv7).unwrap();
    let draft = crate::device::settings::restore(&Tv7, &memory, &wanted).unwrap();
    assert_eq!(
        verdicts(&rig.write(crate::session::Proposal::settings(&Tv7, &memory, &draft), &[])),
        [Confirmed; 3]
    );
    assert_eq!(block(&rig, 105, 360), block(&self::rig(), 105, 360));
}
