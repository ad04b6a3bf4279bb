//! The write mechanism, on a PQ720 scripted from its document.

use super::*;
use crate::device::Connection;
use crate::link::Format;
use crate::model::Action;
use crate::model::Verdict::{Confirmed, Refused, Unknown, Wrong};
use crate::testing::bench::Fault;
use crate::testing::pq720::{Meter, Rig, Writes};
use crate::testing::rig::verdicts;
use crate::testing::unhex;
use std::time::Duration;

#[track_caller]
fn assert_sent(rig: &Rig, pdus: &[&str]) {
    assert_eq!(rig.bench.device().written(), pdus.iter().map(|hex| unhex(hex)).collect::<Vec<_>>());
}

/// One write of each function: what is typed in for it, and its proposal.
fn each_kind() -> impl Iterator<Item = (Rig, &'static str, Proposal)> {
    ["log.interval", "ct.primary", "close.0", "switch", "reset.energy"].into_iter().map(|id| {
        let mut meter = Meter::new();
        meter.set(0x816, &[2]).set(0x81C, &[2]).set(0x3C, &[0x4300]);
        let rig = meter.connect();
        let (input, proposal) = match id {
            "log.interval" | "ct.primary" => ("", rig.edit(&[(id, "30")])),
            "switch" => ("3", rig.action(id)),
            _ => ("48879", rig.action(id)),
        };
        (rig, input, proposal.unwrap())
    })
}

#[test]
fn no_write_leaves_without_service_mode_and_confirmation() {
    for (rig, input, proposal) in each_kind() {
        let attempt =
            |confirmation| rig.session.write(proposal.clone(), confirmation, &[input.into()]);
        assert_eq!(attempt("1").err().unwrap().en(), "Service mode is off.");
        rig.session.service.set(true);
        if matches!(proposal.work, Work::Action(_)) {
            for wrong in ["", "2", "yes"] {
                assert_eq!(attempt(wrong).err().unwrap().en(), "To confirm, type 1.");
            }
        }
        let work = attempt("1").unwrap();
        assert!(attempt("1").err().unwrap().en().contains("busy"));
        rig.session.service.set(false);
        assert_eq!(verdicts(&rig.bench.run(work)), [Refused]);
        assert_sent(&rig, &[]);
    }
}

#[test]
fn a_write_is_sent_once_whatever_comes_of_it_and_is_judged_by_reading_back() {
    for (writes, of_setting, of_action) in [
        (Writes::Obeyed, Confirmed, Confirmed),
        (Writes::ReplyLost, Confirmed, Confirmed),
        (Writes::RequestLost, Refused, Unknown),
        (Writes::Refused, Refused, Refused),
        (Writes::Ignored, Refused, Unknown),
        (Writes::Deferred, Unknown, Unknown),
        (Writes::ObeyedWith(4), Confirmed, Confirmed),
        (Writes::ObeyedWith(5), Confirmed, Confirmed),
        (Writes::ObeyedWith(11), Confirmed, Confirmed),
    ] {
        for (rig, input, proposal) in each_kind() {
            rig.bench.device().writes = writes;
            let expected =
                if matches!(proposal.work, Work::Action(_)) { of_action } else { of_setting };
            let lines = rig.write(Ok(proposal), &[input]);
            assert_eq!(
                (verdicts(&lines), rig.bench.device().written().len()),
                (vec![expected], 1),
                "{writes:?} {lines:?}"
            );
            assert_eq!(rig.session.capture.borrow().journal, lines);
        }
    }
}

#[test]
fn damage_that_passes_a_weak_sum_is_not_written_back() {
    use crate::device::Device;
    let relay = &crate::drivers::bkze::Bkze;
    let stopped = crate::model::time::shifted(crate::testing::bench::START, -600.0);
    let connection = relay.about().dialects[0].defaults();
    let write = |damaged: usize| {
        let rig = crate::testing::rig::Rig::connect(
            relay,
            connection.clone(),
            relay.simulator(&connection, stopped),
        );
        let proposal = rig.edit(&[("jam.limit", "800")]);
        let before = rig.bench.writes().len();
        let reply = rig
            .bench
            .link
            .traffic()
            .entries
            .iter()
            .rfind(|entry| entry.bytes.len() > 80 && entry.bytes[4] == 2)
            .unwrap()
            .bytes
            .clone();
        // One byte of the configuration goes up by one, and another down.
        let flip = |bit: u8| Fault::Flip(8 * (40..70).find(|at| reply[*at] & 1 == bit).unwrap());
        let flips = vec![flip(0), flip(1)];
        rig.bench.faults(move |number| if number == damaged { flips.clone() } else { Vec::new() });
        rig.write(proposal, &[]);
        let sent = rig.bench.writes().split_off(before).into_iter().map(|(_, frame)| frame);
        sent.filter(|frame| frame[4] == 3).collect::<Vec<_>>()
    };
    let clean = write(usize::MAX);
    assert_eq!(clean.len(), 1);
    for damaged in 0..20 {
        let sent = write(damaged);
        assert!(sent.is_empty() || sent == clean, "{damaged}");
    }
}

#[test]
fn the_backup_and_the_line_are_stored_before_anything_is_sent() {
    let (rig, _, proposal) = each_kind().next().unwrap();
    let session = rig.session.clone();
    let stored = Rc::new(std::cell::Cell::new(None));
    let clock = rig.bench.link.clock().clone();
    let when = stored.clone();
    rig.session.set_flush_hook(move |what| {
        assert_eq!(session.capture.borrow().backups.len(), 1);
        let slow = Duration::from_secs(60);
        if what != Flush::Readings {
            when.set(Some(clock.now() + slow));
        }
        clock.sleep(slow)
    });
    rig.write(Ok(proposal), &[]);
    let (sent, _) = rig.bench.writes().into_iter().find(|(_, frame)| frame[1] == 6).unwrap();
    assert!(sent >= stored.get().unwrap());
}

#[test]
fn contact_lost_with_the_write_leaves_it_unknown_and_unrepeated() {
    for ((rehearsal, input, first), (rig, _, second)) in each_kind().zip(each_kind()) {
        let before = rehearsal.bench.writes().len();
        rehearsal.write(Ok(first), &[input]);
        let write = rehearsal.bench.writes()[before..]
            .iter()
            .position(|(_, frame)| !matches!(frame[1], 3 | 0x14));
        rig.bench.faults(move |n| if Some(n) < write { vec![] } else { vec![Fault::Drop] });
        assert_eq!(verdicts(&rig.write(Ok(second), &[input])), [Unknown]);
        assert_eq!((rig.bench.device().written().len(), rig.session.is_busy()), (1, false));
    }
}

#[test]
fn only_what_changes_is_sent_with_32_bit_values_whole_and_neighbouring_bytes_kept() {
    for (typed, pdus) in [
        (&[("ct.primary", "100")][..], &["10 080A 0002 04 00000064"][..]),
        (&[("pt.primary", "110 000"), ("ct.primary", "200")], &["10 0808 0002 04 0001ADB0"]),
        (&[("input.DI1.mode", "1")], &["06 0825 0107"]),
        (&[("gprs.by", "1")], &["06 099B 01AB"]),
        (&[("underpower.limit", "-5"), ("dip.limit", "90,5")], &["06 0880 0389", "06 087A FFFB"]),
        (&[("ethernet.ip", "10.0.0.7")], &["10 0928 0002 04 0A000007"]),
        (
            &[("relay.DO2.mode", "1"), ("relay.DO2.item", "26"), ("relay.DO2.limit", "4.5")],
            &["10 081E 0003 06 001A 1194 0000", "06 081C 0001"],
        ),
    ] {
        let mut meter = Meter::new();
        meter.set(0x825, &[0x0007]).set(0x99B, &[0x00AB]);
        let rig = meter.connect();
        assert!(
            rig.write(rig.edit(typed), &[]).iter().all(|line| line.verdict == Confirmed),
            "{typed:?}"
        );
        assert_sent(&rig, pdus);
    }
}

#[test]
fn a_neighbour_that_changed_since_it_was_shown_is_kept_and_backed_up_as_it_is_now() {
    let rig = Meter::new().connect();
    let proposal = rig.edit(&[("input.DI1.mode", "1")]);
    rig.bench.device().set(0x825, &[0x0001]);
    assert_eq!(verdicts(&rig.write(proposal, &[])), [Confirmed]);
    assert_sent(&rig, &["06 0825 0101"]);
    let backup: serde_json::Value =
        serde_json::from_str(&rig.session.capture.borrow().backups[0].save()).unwrap();
    assert_eq!(
        ["input.DI1.mode", "input.DI2.mode"].map(|key| backup["settings"][key]["value"].clone()),
        [0, 1]
    );
}

#[test]
fn nothing_is_sent_if_the_old_value_is_no_longer_the_one_shown() {
    let mut meter = Meter::new();
    meter.running = Some(1_000_000);
    let rig = meter.connect();
    let proposal = rig.edit(&[("ct.primary", "100"), ("log.interval", "5")]);
    rig.bench.device().set(0x80B, &[300]);
    let lines = rig.write(proposal, &[]);
    assert!(
        verdicts(&lines) == [Refused; 2]
            && lines[0].remark.en().contains("“Primary current” has changed")
    );
    assert_sent(&rig, &[]);
}

#[test]
fn an_action_that_is_no_longer_offered_is_not_sent() {
    let rig = Meter::new().connect();
    let lines =
        rig.write(Proposal::action(Action { id: "close.00".into(), ..Action::default() }), &[]);
    assert_eq!(verdicts(&lines), [Refused]);
    assert_sent(&rig, &[]);
}

#[test]
fn another_value_read_back_and_a_setting_that_moved_unasked_are_both_reported() {
    let mut meter = Meter::new();
    meter.before(|meter, _| {
        if meter.registers[&0x82C] == 30 {
            meter.set(0x82C, &[15]).set(0x806, &[1]);
        }
    });
    let rig = meter.connect();
    let lines = rig.write(rig.edit(&[("log.interval", "30")]), &[]);
    assert_eq!((verdicts(&lines), lines[1].what.en()), (vec![Wrong; 2], "Secondary current"));
    assert!(lines[0].remark.en().contains("now holds 15 min"));
}

const LINK: [(&str, &str); 4] =
    [("address", "7"), ("speed", "4"), ("format", "1"), ("log.interval", "30")];

#[test]
fn link_settings_go_last_and_the_session_follows_each() {
    for writes in [Writes::Obeyed, Writes::ReplyLost] {
        let rig = Meter::new().connect();
        rig.bench.device().writes = writes;
        assert_eq!(verdicts(&rig.write(rig.edit(&LINK), &[])), [Confirmed; 4]);
        assert_sent(&rig, &["06 082C 001E", "06 0800 0007", "06 0801 0004", "06 0802 0001"]);
        let Connection { address, transport, .. } = rig.session.connection();
        let line = transport.line().unwrap();
        assert_eq!((address, line.baud, line.format), (7, 19200, Format::E1));
        rig.read(&["overview"]);
    }
}

#[test]
fn the_session_stays_with_a_meter_that_defers_its_link_settings_and_says_so() {
    let rig = Meter::new().connect();
    rig.bench.device().defers_link = true;
    let before = rig.session.connection();
    let lines = rig.write(rig.edit(&LINK[..2]), &[]);
    assert!(
        lines.iter().all(|line| line.verdict == Confirmed && line.remark.en().contains("restart")),
        "{lines:?}"
    );
    assert_eq!(rig.session.connection(), before);
}

#[test]
fn link_settings_are_not_sent_after_a_failure_nor_to_an_address_in_use() {
    let rig = Meter::new().connect();
    rig.bench.device().writes = Writes::Ignored;
    assert_eq!(verdicts(&rig.write(rig.edit(&LINK), &[])), [Refused; 4]);
    assert_sent(&rig, &["06 082C 001E"]);

    let rig = Meter::new().connect();
    rig.bench.device().neighbour = Some(7);
    assert!(
        rig.write(rig.edit(&LINK[..1]), &[])[0]
            .remark
            .en()
            .contains("already answers at address 7")
    );
    assert_sent(&rig, &[]);
}

#[test]
fn an_action_is_not_sent_if_its_warnings_have_changed() {
    let mut meter = Meter::new();
    meter.set(0x816, &[2, 20]);
    let rig = meter.connect();
    let proposal = rig.action("close.0");
    rig.bench.device().set(0x817, &[0]);
    let lines = rig.write(proposal, &[]);
    assert!(verdicts(&lines) == [Refused] && lines[0].remark.en().contains("What would follow"));
    assert_sent(&rig, &[]);
}

#[test]
fn a_write_that_the_link_held_back_says_so_once() {
    let held_back = Error::Link(LinkError::Unsent(Box::new(LinkError::Silent)));
    assert_eq!(not_sent(&held_back).1.en(), "Not sent. The device does not answer.");
}
