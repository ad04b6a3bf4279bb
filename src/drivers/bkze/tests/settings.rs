//! Reading and writing the configuration.

use super::paper::{sealed, summed};
use super::*;
use crate::store::backup::Backup;
use std::time::Duration;

#[test]
fn every_setting_is_read_from_its_place() {
    for connection in [elpbus(), elpmbr()] {
        let rig = paper(connection);
        assert_shows(
            &rig.page("protections"),
            "undervoltage.enabled=yes|undervoltage.limit=170 V|undervoltage.delay=15.0 s|
             overvoltage.enabled=no|overvoltage.limit=260 V|overvoltage.delay=3.0 s|
             voltage_asymmetry.enabled=yes|voltage_asymmetry.limit=15 %|voltage_asymmetry.delay=5.1 s|
             idling.enabled=no|idling.limit=40.0 A|idling.delay=30.0 s|
             current_asymmetry.enabled=yes|current_asymmetry.limit=20 %|current_asymmetry.delay=5.2 s|
             overload.enabled=yes|overload.limit=160.0 A|overload.delay=60.0 s|
             jam.enabled=no|jam.limit=900.0 A|jam.delay=0.5 s|
             leakage.enabled=yes|leakage.limit=2.1 A|leakage.delay=0.3 s|
             insulation.enabled=on|insulation.limit=250 kΩ|blocked=no",
        );
        let numbers = |id| {
            rig.page(id).readings().filter_map(|one| one.cell.value.number()).collect::<Vec<_>>()
        };
        assert!(numbers("protections").ends_with(&[2.0, 1.0]), "the phases watched");
        assert_eq!(
            numbers("calibration")[..7],
            [1001.0, 1002.0, 1003.0, 1004.0, 1005.0, 1006.0, 1007.0]
        );
    }
    let rig = paper(elpbus());
    assert_eq!(rig.page("calibration").value("calibration.cos").number(), Some(-12.0));
    let page = rig.page("settings");
    assert_shows(
        &page,
        "equipment=Насос|site=Цех №2|speed=9600|protocol=ELPBUS|address=7|silence=9 ms|ending=5 ms",
    );
    assert_says(&page, "Over RS-485 the relay locks");
}

#[test]
fn command_3_differs_from_what_was_read_only_in_what_was_edited() {
    // The first byte that changes, as command 2 numbers them, and the new bytes.
    for (key, typed, byte, hex) in [
        ("undervoltage.limit", "180", 8, "00B4"),
        ("overload.delay", "300", 24, "0BB8"),
        ("leakage.delay", "25,5", 31, "FF"),
        ("blocked", "1", 32, "B6"),
        ("jam.enabled", "1", 33, "F5"),
        ("calibration.cos", "75", 34, "CB"),
        ("calibration.cos", "-5", 34, "05"),
        ("calibration.leakage", "999", 47, "03E7"),
        ("site", "Ёж", 65, "A8E6 2020202020202020202020202020"),
    ] {
        let rig = paper(elpbus());
        let mut meant = Paper::new().config;
        let new = unhex(hex);
        meant[byte - 7..][..new.len()].copy_from_slice(&new);
        assert_eq!(rig.write(rig.edit(&[(key, typed)]), &["1"])[0].verdict, Confirmed, "{key}");
        assert_eq!(
            rig.written(),
            [summed([&[170, 6, 0, 54, 3, 79, 0], &meant[..]].concat())],
            "{key}"
        );
        assert_barred(rig.action("rescue"), "not offered");
    }
}

#[test]
fn elpmbr_writes_only_the_registers_that_change_even_while_the_motor_runs() {
    for (key, typed, register) in [
        ("voltage_asymmetry.delay", "1", "0204 0001 02 0F0A"),
        ("current_asymmetry.limit", "99", "0207 0001 02 6334"),
        ("insulation.limit", "1", "020E 0001 02 35B5"),
        ("undervoltage.enabled", "0", "020E 0001 02 36B4"),
        ("calibration.leakage", "999", "0215 0001 02 03E7"),
    ] {
        let rig = paper(elpmbr());
        rig.bench.device().put(280, &[1, 0]);
        assert_eq!(rig.write(rig.edit(&[(key, typed)]), &["1"])[0].verdict, Confirmed, "{key}");
        assert_eq!(rig.written(), [sealed(unhex(&format!("07 10 {register}")))], "{key}");
    }
}

#[test]
fn what_the_document_does_not_allow_is_refused() {
    let bus = paper(elpbus());
    let mbr = paper(elpmbr());
    for (key, typed, cause) in [
        ("undervoltage.delay", "25,6", "within 0.1 … 25.5"),
        ("current_asymmetry.limit", "100", "within 1 … 99"),
        ("overload.limit", "0", "within 0.1"),
        ("undervoltage.limit", "260", "260 V must be below “overvoltage (Umax) · Limit”"),
        ("phases.U", "0", "read-only"),
    ] {
        [&bus, &mbr].iter().for_each(|rig| assert_barred(rig.edit(&[(key, typed)]), cause));
    }
    for (key, typed, cause) in [
        ("calibration.cos", "76", "within -75 … 75"),
        ("site", "Насосная станция 2", "at most 16"),
        ("site", "泵", "cannot keep"),
        ("protocol", "1", "read-only"),
        ("address", "8", "read-only"),
        ("silence", "20", "read-only"),
        ("ending", "9", "read-only"),
    ] {
        assert_barred(bus.edit(&[(key, typed)]), cause);
    }
}

#[test]
fn elpbus_warns_of_its_layout_and_calibration_needs_a_further_yes() {
    for (connection, warns) in [(elpbus(), true), (elpmbr(), false)] {
        let rig = paper(connection);
        let proposal = rig.edit(&[("calibration.Ia", "1100")]).unwrap();
        let warned = proposal
            .conditions
            .consequences
            .iter()
            .any(|words| words.en().contains("uncertain by one byte"));
        assert_eq!((proposal.conditions.grave, warned), (true, warns));
        rig.session.service.set(true);
        assert!(rig.session.write(proposal, &rig.session.confirmation(), &[]).is_err());
    }
}

#[test]
fn a_rated_current_that_is_not_between_the_idling_and_the_jam_limits_is_warned_of() {
    for connection in [elpbus(), elpmbr()] {
        // The relay has 40, 160 and 900 A.
        let rig = paper(connection);
        for (typed, warns) in [
            (&[("overload.limit", "40.1")][..], false),
            (&[("overload.limit", "899.9")], false),
            (&[("overload.limit", "40")], true),
            (&[("overload.limit", "900")], true),
            (&[("idling.limit", "200")], true),
            (&[("jam.limit", "100")], true),
            (&[("overload.limit", "1000"), ("jam.limit", "5000")], false),
        ] {
            let consequences = rig.edit(typed).unwrap().conditions.consequences;
            let warned = consequences
                .iter()
                .any(|words| words.en().contains("rated current is not between"));
            assert_eq!(warned, warns, "{typed:?}");
        }
    }
}

#[test]
fn elpbus_sends_nothing_if_the_motor_starts_at_any_moment_before_the_write() {
    // Its state is read with each of the three pages of settings, and once more on its own.
    for reads in 0..4 {
        let rig = paper(elpbus());
        let mut seen = 0;
        let proposal = rig.edit(&[("jam.limit", "800")]);
        rig.bench.device().before(move |relay, command, _| {
            seen += usize::from(command == 1);
            relay.current[19 - 7] |= u8::from(seen > reads);
            true
        });
        assert_eq!((rig.write(proposal, &[])[0].verdict, rig.written().len()), (Refused, 0));
        assert_barred(rig.edit(&[("jam.limit", "800")]), "only while the motor is stopped");
    }
}

#[test]
fn the_backup_made_before_a_write_restores_every_byte() {
    for connection in [elpbus(), elpmbr()] {
        let rig = paper(connection);
        assert_eq!(rig.set(&[("idling.delay", "1"), ("jam.enabled", "1")]), [Confirmed; 2]);
        let proposal = {
            let held = rig.session.capture.borrow();
            let wanted = Backup::open(&held.backups[0].save()).unwrap().readings(&Bkze).unwrap();
            let draft = crate::device::settings::restore(&Bkze, &held.memory, &wanted).unwrap();
            Proposal::settings(&Bkze, &held.memory, &draft)
        };
        assert_eq!(rig.write(proposal, &[]).len(), 2);
        let relay = rig.bench.device();
        let new = Paper::new();
        assert_eq!((&relay.config, &relay.registers), (&new.config, &new.registers));
    }
}

#[test]
fn the_connection_follows_the_relay_through_all_eleven_speeds() {
    let rig = paper(elpbus());
    for code in 0..=10 {
        assert_eq!(rig.set(&[("speed", &code.to_string())]), [Confirmed]);
        assert_eq!(rig.written().pop(), Some(summed(vec![170, 6, 0, 54, 0, 1, code])));
        assert_eq!(rig.session.connection().transport.line().unwrap(), rig.bench.device().line());
        assert_eq!(rig.log().0.rows.len(), 2);
    }
}

#[test]
fn a_change_of_speed_that_the_relay_missed_leaves_the_connection_where_it_was() {
    let rig = paper(elpbus());
    rig.bench.device().before(|_, command, data| command != 0 || data.is_empty());
    rig.bench.faults(|_| vec![Fault::Echo]);
    assert_eq!(rig.set(&[("speed", "7")]), [Refused]);
    assert_eq!(
        (rig.session.connection().transport.line().unwrap().baud, rig.written().len()),
        (9600, 1)
    );
}

#[test]
fn elpmbr_keeps_the_relays_silence_and_before_a_write_the_longest_possible() {
    for (silence, least) in [(0, 9), (120, 120)] {
        let rig = paper(Connection { extras: [("silence".into(), silence)].into(), ..elpmbr() });
        assert_eq!(rig.set(&[("jam.limit", "800")]), [Confirmed]);
        let traffic = rig.bench.link.traffic();
        for (reply, request) in
            traffic.entries.iter().zip(traffic.entries.iter().skip(1)).skip(1).step_by(2)
        {
            let least = if request.bytes[1] == 16 { 200 } else { least };
            assert!(
                request.time - reply.time >= Duration::from_millis(least),
                "{:02X?}",
                request.bytes
            );
        }
    }
}

#[test]
fn limits_are_checked_together_and_a_held_fault_bars_nothing_else() {
    // Registers 512 and 524, and bytes 8-9 and 29-30: Umin is above Umax, and the leakage limit is 0.
    for connection in [elpbus(), elpmbr()] {
        let rig = paper(connection);
        let mut relay = rig.bench.device();
        relay.config[1..3].copy_from_slice(&300u16.to_be_bytes());
        relay.config[22..24].fill(0);
        relay.config[26] = 0b0000_0011;
        relay.registers.extend([(512, 300), (524, 0), (526, 0b0000_0011)]);
        drop(relay);
        assert!(rig.edit(&[("jam.limit", "800")]).is_ok());
        assert_barred(rig.edit(&[("overvoltage.limit", "270")]), "300 V must be below");
        assert_barred(
            rig.edit(&[("leakage.enabled", "1")]),
            "“leakage · Limit”: it must be above 0",
        );
        assert_barred(rig.edit(&[("idling.limit", "900")]), "must be below “jammed rotor · Limit”");
        assert!(rig.edit(&[("leakage.enabled", "1"), ("leakage.limit", "2")]).is_ok());
    }
}
