//! Resets and the clock.

use super::paper::{sealed, summed};
use super::*;

#[test]
fn a_trip_is_reset_by_one_frame() {
    let by_register = sealed(unhex("07 10 0118 0001 02 0000"));
    for (connection, frame) in [
        (elpbus(), vector("bkze", "elpbus", "command 5 reset protection request")),
        (elpmbr(), by_register),
    ] {
        let rig = paper(connection);
        let conditions = rig.action("reset").unwrap().conditions;
        assert!(conditions.grave && conditions.consequences[0].en().contains("may start"));
        assert_eq!((rig.act("reset"), rig.written()), (Confirmed, vec![frame]));
    }
}

#[test]
fn a_lost_request_is_neither_repeated_nor_confirmed_by_its_echo() {
    for (id, lost) in [("reset", 5), ("account", 8), ("clock", 4), ("clocks", 165)] {
        let rig = paper(elpbus());
        // A young account looks much like a cleared one.
        rig.bench.device().account[..8].copy_from_slice(&unhex("00000064 0005 0000"));
        rig.bench.device().before(move |_, command, _| command != lost);
        rig.bench.faults(|_| vec![Fault::Echo]);
        assert_eq!((rig.act(id), rig.written().len()), (Unknown, 1), "{id}");
    }
}

#[test]
fn the_account_is_cleared_after_the_offer_of_a_download_even_while_it_counts() {
    let rig = demo(elpbus(), &[("rated", 300)]);
    let conditions = rig.action("account").unwrap().conditions;
    assert!(conditions.grave && !conditions.erases.is_empty());
    assert_eq!(rig.act("account"), Confirmed);
    assert_shows(&rig.page("device"), "starts=0|trips=0|hours=0.00 h");
}

#[test]
fn the_clock_is_set_with_its_calibration_and_century_as_they_were() {
    // Noon on a Tuesday, with the century bits kept and the stop bit clear.
    let time = "00 00 D2 02 10 02 26";
    for (connection, id, input, frame) in [
        (elpbus(), "clock", "", summed(unhex(&format!("AA 06 0036 04 09  A5 {time} 81")))),
        (elpbus(), "seasons", "0", summed(unhex(&format!("AA 06 0036 04 09  A5 {time} 01")))),
        (elpbus(), "clocks", "", summed(unhex(&format!("AA 00 0000 A5 08  A5 {time}")))),
        (elpmbr(), "clock", "", sealed(unhex(&format!("07 10 0100 0004 08  {time} A5")))),
    ] {
        let rig = paper(connection);
        let verdict = rig.write(rig.action(id), &[input])[0].verdict;
        let (when, _) =
            rig.bench.writes().into_iter().find(|(_, sent)| *sent == rig.written()[0]).unwrap();
        let mut body = frame[..frame.len() - 2].to_vec();
        let arrival = when.as_secs_f64() + 17.0 / 960.0;
        body[7] = arrival.round() as u8;
        let frame = if body[0] == 7 { sealed(body) } else { summed(body) };
        assert_eq!((verdict, rig.written()), (Confirmed, vec![frame]), "{id}");
        assert!((arrival - arrival.round()).abs() < 0.01, "it arrives on the second");
    }
}

#[test]
fn a_slow_line_does_not_make_the_clock_look_wrong() {
    for mut connection in [elpbus(), elpmbr()] {
        connection.set_baud(300);
        let rig = demo(connection, &[]);
        let drift = || rig.page("device").value("clock.drift").number().unwrap();
        assert!((drift() - 47.0).abs() <= 1.0);
        assert_eq!(rig.act("clock"), Confirmed);
        assert!(drift().abs() <= 1.0);
        assert_shows(&rig.held("device"), "clock.control=0x85");
    }
}

#[test]
fn a_calibration_or_a_century_that_reads_in_two_ways_is_not_written_back() {
    for (byte, bit) in [(15, 0x01), (10, 0x80)] {
        let rig = paper(elpbus());
        rig.bench.device().before(move |paper, command, _| {
            paper.current[byte - 7] ^= if command == 1 { bit } else { 0 };
            true
        });
        assert_eq!((rig.act("clock"), rig.written().len()), (Refused, 0));
    }
}

#[test]
fn clearing_the_account_journals_its_readings() {
    let rig = paper(elpbus());
    let old = rig.write(rig.action("account"), &[]).remove(0).old;
    assert_eq!(
        old.en(),
        "Active energy: 4328.719 kWh; Motor hours: 4696.96 h; Starts: 261; Trips: 17; Counted since: 2024-02-29 08:15:30"
    );
}

#[test]
fn a_reset_rests_on_every_cause_of_the_trip() {
    let rig = paper(elpbus());
    rig.bench.device().current[20 - 7] = 0x81;
    rig.read(&["actions"]);
    let actions = Bkze.actions(&rig.capture());
    let reset = actions.iter().find(|action| action.id == "reset").unwrap();
    assert_eq!(reset.premise.en(), "undervoltage (Umin), leakage");
    assert_eq!(reset.present.en(), "undervoltage (Umin), leakage. Low insulation");
    assert_eq!((reset.deed.en(), reset.deed.ru()), ("Reset the trip", "Сбросить защиту"));
}
