//! Settings over FT3.

use super::scripted::PASSWORDS;
use super::*;
use crate::store::backup::Backup;
use Verdict::{Confirmed, Refused};

#[test]
fn each_structure_is_read_field_by_field() {
    for (page, expected) in [
        (
            "setpoints",
            "setpoint1.type=highest current|setpoint1.action=off|setpoint1.value=4096 raw|setpoint1.delay=384|\
            setpoint6.type=lowest active power|setpoint16.type=lowest temperature|setpoint16.action=on|setpoint16.value=4111 raw",
        ),
        (
            "outputs",
            "output1.not=1|output1.and=2, 3|output1.or=16|output1.hold=300 s|output4.not=4|output4.hold=303 s",
        ),
        (
            "recording",
            "events.setpoints=1, 16|events.inputs=DI2, DI5|debounce=6|profile.values=Ia, Ua, F|\
            profile.unit=seconds|profile.interval=900|profile.stop=3|profile.after=10",
        ),
        (
            "settings",
            "ft3.address=1|ft3.speed=9600|summer.month=3|summer.sunday=5 raw|summer.hour=2|winter.month=10|\
            winter.sunday=4 raw|winter.hour=3",
        ),
    ] {
        assert_shows(&rig().read(page), expected);
    }
}

#[test]
fn each_write_is_sent_once_after_its_own_leave_with_the_reserved_bytes_as_they_were() {
    let setpoints = &PASSWORDS[..1];
    let counters = &PASSWORDS[1..];
    for (typed, inputs, sent) in [
        (
            &[("setpoint16.value", "4500"), ("setpoint16.type", "128")][..],
            setpoints,
            "01 A5|06 EFBEADDE 00|12 0F 80 01 9411 8001 CDAB",
        ),
        (
            &[("setpoint1.delay", "2"), ("output4.hold", "0")],
            setpoints,
            "01 A5|06 EFBEADDE 00|12 00 01 00 0010 0200 CDAB|01 A5|06 EFBEADDE 00|2E 03 0800 0600 0080 0000",
        ),
        (&[("events.inputs", "255")], &[], "01 A5|2B 01 0180 A1A2A3 FF 06 A4"),
        (&[("debounce", "9")], &[], "01 A5|2B 10 0180 A1A2A3 12 09 A4"),
        (&[("events.setpoints", "2"), ("debounce", "9")], &[], "01 A5|2B 11 0200 A1A2A3 12 09 A4"),
        (
            &[("profile.interval", "60"), ("profile.after", "258")],
            counters,
            "01 A5|06 BEBAFECA 01|30 01 03000200 0100 3C00|01 A5|06 BEBAFECA 01|30 02 0400 0201",
        ),
        (&[("winter.hour", "24")], &[], "01 A5|19 03 05 02 0A 04 18"),
    ] {
        for (is_mute, is_slow) in [(false, false), (true, false), (false, true)] {
            let rig = rig();
            rig.bench.device().is_mute = is_mute;
            rig.bench.faults(move |n| if is_slow { slow(n) } else { Vec::new() });
            let lines = rig.write(rig.edit(typed), inputs);
            assert_eq!(
                verdicts(&lines),
                vec![Confirmed; typed.len()],
                "{typed:?} {is_mute} {is_slow}"
            );
            assert_sent(&rig, sent);
        }
    }
}

#[test]
fn a_wrong_password_is_a_refusal_and_holds_back_the_link_settings() {
    let rig = rig();
    let lines = rig.write(rig.edit(&[("output1.hold", "1"), ("ft3.address", "2")]), &["1"]);
    assert_eq!(verdicts(&lines), [Refused; 2]);
    assert_sent(&rig, "01 A5|06 01000000 00|2E 00 0100 0600 0080 0100");
}

#[test]
fn nothing_is_sent_while_one_of_two_passwords_is_missing() {
    let rig = rig();
    let proposal = rig.edit(&[("output1.hold", "1"), ("profile.after", "2")]);
    let fault = rig.input_fault(proposal, &[PASSWORDS[0], ""]);
    assert!(fault.starts_with("“Password for counter resets”"));
    assert_sent(&rig, "");
}

#[test]
fn the_session_follows_a_new_address_and_each_speed() {
    for (code, baud) in [
        (1, 19_200),
        (3, 4800),
        (4, 2400),
        (5, 1200),
        (0x11, 38_400),
        (0x12, 57_600),
        (0x13, 115_200),
    ] {
        let rig = rig();
        rig.bench.device().is_mute = code % 2 == 0;
        let lines = rig
            .write(rig.edit(&[("ft3.address", "0xFF01"), ("ft3.speed", &code.to_string())]), &[]);
        assert_eq!(verdicts(&lines), [Confirmed; 2]);
        assert_sent(&rig, &format!("01 A5|02 0100 01FF|01 A5|15 {code:02X} 00"));
        let Connection { address, transport, .. } = rig.session.connection();
        let line = transport.line().unwrap();
        assert_eq!((address, line.baud, rig.bench.device().baud), (0xFF01, baud, baud));
    }
    assert!(rig().edit(&[("ft3.address", "255")]).unwrap_err().en().contains("broadcast"));
}

#[test]
fn a_backup_restores_every_structure_to_another_device() {
    let structures = |rig: &Rig| {
        let device = rig.bench.device();
        [
            device.setpoints.concat(),
            device.logic.concat(),
            device.config.clone(),
            device.profile.clone(),
            device.seasons.clone(),
        ]
    };
    let first = rig();
    let second = rig();
    let saved = Backup::of(&Pc6806, &first.read_settings(), START).save();
    let mut device = second.bench.device();
    device.setpoints.iter_mut().for_each(|setpoint| setpoint[..6].fill(0));
    device.logic.iter_mut().for_each(|logic| logic.fill(0));
    device.config = unhex("EE 0000 A1A2A3 00 01 A4");
    device.profile.fill(0);
    device.seasons.fill(1);
    drop(device);
    let memory = second.read_settings();
    let wanted = Backup::open(&saved).unwrap().readings(&Pc6806).unwrap();
    let proposal = Proposal::settings(
        &Pc6806,
        &memory,
        &device::settings::restore(&Pc6806, &memory, &wanted).unwrap(),
    );
    assert_eq!(
        proposal.as_ref().map(|one| (one.conditions.grave, &one.conditions.erases[..])),
        Ok((true, &["profile"][..]))
    );
    assert!(second.write(proposal, &PASSWORDS).iter().all(|line| line.verdict == Confirmed));
    assert_eq!((structures(&second), second.capture().backups.len()), (structures(&first), 1));
}

#[test]
fn settings_that_cannot_work_together_are_refused_by_name() {
    let rig = rig();
    // An unused setpoint with no valid action.
    rig.bench.device().setpoints[4][..2].copy_from_slice(&[0, 0xFF]);
    for (key, typed, cause) in [
        ("summer.month", "10", "cannot begin in one month"),
        ("profile.values", "0", "“Values in the profile”: at least one"),
        ("setpoint5.type", "1", "“Setpoint 5 · Switches the output”: code 255"),
    ] {
        let refusal = rig.edit(&[(key, typed)]).unwrap_err();
        assert!(refusal.en().contains(cause), "{}", refusal.en());
    }
    assert!(rig.edit(&[("setpoint5.type", "1"), ("setpoint5.action", "1")]).is_ok());
    let said = rig.edit(&[("output1.or", "16")]).unwrap().conditions.consequences;
    assert!(said.iter().any(|words| words.en().ends_with("have no type: 5.")));
}
