//! Remote control, resets, the clock and passwords over FT3.

use super::scripted::PASSWORDS;
use super::*;
use Verdict::{Confirmed, Refused, Unknown, Wrong};

#[test]
fn each_action_is_sent_once_as_the_document_lays_it_out_whether_or_not_it_is_answered() {
    let counters = &[PASSWORDS[1]][..];
    for (id, inputs, sent) in [
        ("on.3", &[][..], "05 09 00000000 9C39"),
        ("off.0", &[], "05 00 00000000 9C39"),
        ("pulse.2", &["200"], "05 05 0000C800 9C39"),
        ("reset.energy", counters, "01 A5|13 BEBAFECA"),
        ("reset.pulses", counters, "01 A5|14 BEBAFECA"),
        ("clear.events", counters, "01 A5|1D 04 BEBAFECA"),
        ("clear.power", counters, "01 A5|1D 0E BEBAFECA"),
        ("clear.profile", counters, "01 A5|1D 10 BEBAFECA"),
        ("profile.start", &[], "32"),
        ("profile.stop", &[], "33"),
        ("unlatch", &[], "07 800000 0000000000 01"),
        ("forgive", &[], "07 800000 0000000000 02"),
    ] {
        for (is_mute, is_slow) in [(false, false), (true, false), (false, true)] {
            let rig = rig();
            rig.bench.device().is_mute = is_mute;
            rig.bench.faults(move |n| if is_slow { slow(n) } else { Vec::new() });
            assert_eq!(rig.act(id, inputs), Confirmed, "{id} {is_mute} {is_slow}");
            assert_sent(&rig, sent);
        }
    }
}

#[test]
fn remote_control_leaves_the_other_outputs_as_they_are_when_it_is_sent() {
    let commands = || (0..4).flat_map(|output| [(output, "on"), (output, "off")]);
    for (before, (output, verb)) in
        (0..16u8).flat_map(|before| commands().map(move |command| (before, command)))
    {
        let rig = rig();
        // The free bits are set too, and must not go back.
        rig.bench.device().data[7][2] = 0xF0 | before;
        let shows_nothing = (output, verb) == (3, "off") && before < 8;
        let verdict = if shows_nothing { Unknown } else { Confirmed };
        assert_eq!(rig.act(&format!("{verb}.{output}"), &[]), verdict);
        let after = rig.bench.device().data[7][2];
        assert_eq!(
            (after & !(1 << output), after >> output & 1 == 1),
            (before & !(1 << output), verb == "on")
        );
    }
}

#[test]
fn switching_one_output_does_not_latch_our_pulse_on_another() {
    // The scripted outputs never drop by themselves, so one that outlasts its pulse stands for another master's "on".
    for (wait, hold) in [(40.0, 20), (60.0, 1), (70.0, 0)] {
        let rig = rig();
        rig.act("pulse.2", &["60"]);
        let pulsed = rig.bench.link.clock().now();
        let on = rig.action("on.1");
        let passed = (rig.bench.link.clock().now() - pulsed).as_secs_f64();
        rig.bench.run(rig.bench.sleep(wait - passed - 0.7));
        assert_eq!(verdicts(&rig.write(on, &[])), [Confirmed]);
        assert_sent(&rig, &format!("05 05 00003C00 9C39|05 07 0000{hold:02X}00 9C39"));
    }
    let rig = rig();
    for id in ["pulse.2", "on.2", "off.0"] {
        rig.act(id, &["60"]);
    }
    assert_sent(&rig, "05 05 00003C00 9C39|05 05 00000000 9C39|05 04 00000000 9C39");
}

#[test]
fn a_reset_shows_and_records_the_counts_that_it_erases() {
    for (id, first, last) in
        [("reset.energy", "2147483649 Wh", ": 4 varh"), ("reset.pulses", "DI1: 5", "DI2: 262")]
    {
        let rig = rig();
        let lines = rig.write(rig.action(id), &[PASSWORDS[1]]);
        assert!(
            lines[0].old.en().contains(first) && lines[0].old.en().contains(last),
            "{}",
            lines[0].old.en()
        );
    }
}

#[test]
fn a_whole_commissioning_sends_all_30_commands_and_no_other() {
    let rig = rig();
    rig.bench.device().journal(0x0E).records = vec![sealed(&[0; 8])];
    rig.fulfil(ReadOrder::everything(&ABOUT));
    let keys = [
        "setpoint1.value",
        "output1.hold",
        "debounce",
        "profile.after",
        "winter.hour",
        "ft3.address",
        "ft3.speed",
    ];
    assert_eq!(
        verdicts(&rig.write(rig.edit(&keys.map(|key| (key, "4"))), &PASSWORDS)),
        [Confirmed; 7]
    );
    rig.bench.run(rig.bench.sleep(120.0));
    for id in
        "on.1 reset.energy reset.pulses clear.power freeze clock synchronise profile.stop profile.start".split(' ')
    {
        assert_eq!(rig.act(id, &[PASSWORDS[1]]), Confirmed, "{id}");
    }
    rig.act("password", &["1", PASSWORDS[0], "1", "1"]);
    let heard: std::collections::BTreeSet<u8> =
        rig.bench.device().heard.iter().map(|request| request[0]).collect();
    assert_eq!(
        Vec::from_iter(heard),
        unhex("0102030405060708 12131415161718191A1B1C1D1E1F 2B2C2E2F 30313233")
    );
}

#[test]
fn a_wrong_password_is_never_a_success_even_with_nothing_to_erase() {
    for id in ["reset.energy", "reset.pulses", "clear.events"] {
        let full = rig();
        let empty = rig();
        full.bench.device().journal(0x04).records = vec![vec![0; 13]; 5];
        empty.bench.device().data[6].fill(0);
        for rig in [full, empty] {
            assert_eq!(
                (rig.act(id, &[PASSWORDS[0]]), rig.bench.device().written().len()),
                (Unknown, 2),
                "{id}"
            );
        }
    }
}

#[test]
fn a_password_changes_without_a_claim_of_success_and_only_if_it_is_typed_well() {
    let rig = rig();
    assert_eq!(rig.act("password", &["2", PASSWORDS[1], "7", "8"]), Refused);
    for new in ["", "secret", "4294967296", "1,000"] {
        let fault = rig.input_fault(rig.action("password"), &["2", PASSWORDS[1], new, new]);
        assert!(fault.starts_with("“New password”"), "{new}");
    }
    assert_eq!(rig.act("password", &["2", PASSWORDS[1], "0x01020304", "16909060"]), Unknown);
    assert_sent(&rig, "01 A5|04 02 BEBAFECA 04030201");
    assert_eq!(rig.act("reset.energy", &["16909060"]), Confirmed);
}

#[test]
fn passwords_reach_neither_the_traffic_log_nor_the_capture() {
    for faults in [vec![], vec![Fault::Echo], vec![Fault::Echo, Fault::Flip(3)]] {
        let rig = rig();
        rig.bench.faults(move |n| {
            if n % 2 == 0 { faults.clone() } else { faults.iter().take(1).cloned().collect() }
        });
        rig.write(rig.edit(&[("setpoint1.value", "1"), ("profile.after", "1")]), &PASSWORDS);
        for id in ["reset.energy", "reset.pulses", "clear.events"] {
            rig.act(id, &[PASSWORDS[1]]);
        }
        rig.act("password", &["1", PASSWORDS[0], PASSWORDS[1], PASSWORDS[1]]);
        let holds = |bytes: &[u8]| {
            bytes.windows(3).any(|some| some == unhex("EFBEAD") || some == unhex("BEBAFE"))
        };
        assert_eq!(rig.bench.writes().iter().filter(|(_, frame)| holds(frame)).count(), 7);
        assert!(!rig.bench.link.traffic().entries.iter().any(|entry| holds(&entry.bytes)));
        let kept = format!("{:?}", rig.capture());
        assert!(!PASSWORDS.iter().any(|password| kept.contains(password)));
    }
}

#[test]
fn the_clock_is_set_on_a_whole_second_with_its_weekday_and_its_season() {
    let rig = rig();
    rig.bench.device().drift = -4000.0;
    assert_eq!(rig.act("clock", &[]), Confirmed);
    let second = rig.bench.device().written()[0][6];
    assert_sent(&rig, &format!("17 1A 02 0A 0C 00 {second:02X} 00 02 01"));
    assert!(rig.bench.device().drift.abs() < 0.03);
}

#[test]
fn synchronising_is_broadcast_on_the_minute_but_not_at_the_turn_of_the_hour() {
    for (wait, drift, verdict, sent) in
        [(120.0, 20.0, Confirmed, "1B"), (120.0, 40.0, Unknown, "1B"), (3490.0, 20.0, Refused, "")]
    {
        let rig = rig();
        rig.bench.device().drift = drift;
        rig.bench.run(rig.bench.sleep(wait));
        assert_eq!(rig.act("synchronise", &[]), verdict);
        assert_sent(&rig, sent);
    }
}

#[test]
fn frozen_values_are_labelled_with_the_seconds_since_2000() {
    let rig = rig();
    assert_eq!(rig.act("freeze", &[]), Confirmed);
    let low = rig.bench.device().written()[0][1];
    assert!((0x40..0x45).contains(&low));
    assert_sent(&rig, &format!("16 {low:02X}DA1D31"));
}

#[test]
fn a_start_warns_of_erasing_only_a_profile_of_periods_and_a_forbidden_clearing_is_barred() {
    let rig = rig();
    assert_eq!(rig.action("profile.start").unwrap().conditions.erases, [""; 0]);
    rig.bench.device().profile[4] = 0;
    assert_eq!(rig.action("profile.start").unwrap().conditions.erases, ["profile"]);
    rig.bench.device().journal(0x0E).forbids_clearing = true;
    assert!(rig.action("clear.power").unwrap_err().en().contains("forbids"));
}

#[test]
fn a_fourth_output_that_is_not_reported_is_never_confirmed_and_its_drop_is_foretold() {
    let foretells = |rig: &Rig| {
        let said = rig.action("on.1").unwrap().conditions.consequences;
        said.iter().any(|words| words.en().contains("If DO4 is on, it will drop"))
    };
    let rig = rig();
    rig.bench.device().unreported = 0b1000;
    assert_eq!((rig.act("on.3", &[]), rig.bench.device().contacts), (Unknown, 0b1001));
    assert!(foretells(&rig));
    assert_eq!(rig.act("off.3", &[]), Unknown);

    let rig = self::rig();
    assert_eq!(rig.act("on.3", &[]), Confirmed);
    assert!(!foretells(&rig));
    assert_eq!((rig.act("on.1", &[]), rig.bench.device().contacts), (Confirmed, 0b1011));
}

#[test]
fn the_outputs_that_go_back_with_a_command_are_part_of_its_premise() {
    let rig = rig();
    let premise = || {
        rig.action("on.1").unwrap();
        let actions = Pc6806.actions(&rig.capture());
        actions.into_iter().find(|action| action.id == "on.1").unwrap().premise.en().to_owned()
    };
    assert_eq!(premise(), "off; others on: DO1");
    rig.bench.device().data[7][2] = 0b0101;
    assert_eq!(premise(), "off; others on: DO1, DO3");
}

#[test]
fn an_output_that_switches_beside_the_one_meant_is_named() {
    let rig = rig();
    rig.bench.device().unreported = 0b0001;
    let line = rig.write(rig.action("on.1"), &[]).remove(0);
    assert!(line.verdict == Wrong && line.remark.en().ends_with("has switched: DO1."), "{line:?}");
}
