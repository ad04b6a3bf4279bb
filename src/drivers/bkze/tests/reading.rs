//! Each structure, from bytes laid out by hand.

use super::paper::record;
use super::*;

const MEASURED: &str = "Ua=234 V|Ub=231 V|Uc=261 V|Ia=157.9 A|Ib=156.8 A|Ic=155.3 A|leakage=0.7 A";

#[test]
fn the_overview_has_the_documents_worked_values_over_both_protocols() {
    for connection in [elpbus(), elpmbr()] {
        let page = paper(connection).page("overview");
        assert_shows(&page, MEASURED);
        assert_shows(
            &page,
            "cos=-0.87|load=inductive|P=92.2 kW|asymmetry.U=2 %|asymmetry.I=3 %|overload=3.4|hours=4696.96 h|
             running=stopped|tripped=overload|low_insulation=yes|overload.state=TRIPPED|overload.limit=160.0 A|
             overvoltage.state=off|current_asymmetry.state=watching|undervoltage.now=231 V|overvoltage.now=261 V|
             voltage_asymmetry.now=2 %|idling.now=155.3 A|current_asymmetry.now=3 %|overload.now=157.9 A|
             jam.now=157.9 A|leakage.now=0.7 A",
        );
        assert_says(&page, "The motor is stopped. Tripped: overload. A start is forbidden");
        assert_says(&page, "the insulation is below its limit");
    }
}

#[test]
fn the_top_bit_of_the_cosine_is_plus_and_more_than_one_is_no_value() {
    for connection in [elpbus(), elpmbr()] {
        let rig = paper(connection);
        for (byte, expected) in
            [(210, "cos=0.82|load=capacitive"), (100, "cos=-1.00"), (101, "cos=—")]
        {
            rig.bench.device().current[35 - 7] = byte;
            rig.bench.device().put(289, &[0, byte]);
            assert_shows(&rig.watch(3.5), expected);
        }
    }
}

#[test]
fn only_elpbus_has_timers_and_only_elpmbr_the_ban_by_voltage() {
    let page = paper(elpbus()).page("overview");
    assert_shows(
        &page,
        "undervoltage.timer=14.5 s|overvoltage.timer=0.2 s|voltage_asymmetry.timer=0.3 s|idling.timer=36.2 s|
         current_asymmetry.timer=0.5 s|overload.timer=51.9 s|jam.timer=0.8 s|leakage.timer=0.9 s|
         undervoltage.state=counting|leakage.state=counting",
    );
    assert_says(&page, "Only ELPMBR tells");
    let rig = paper(elpmbr());
    rig.bench.device().put(280, &[0x04, 0]);
    let page = rig.page("overview");
    assert_shows(&page, "bad_voltage=yes|low_insulation=no|running=stopped|tripped=none");
    assert_says(&page, "the voltage is out of limits");
    assert_says(&page, "does not give the running timers");
}

#[test]
fn a_blocked_protection_is_not_said_to_be_watching() {
    let rig = paper(elpbus());
    rig.bench.device().config[32 - 7] |= 0x80;
    let page = rig.page("overview");
    assert_shows(&page, "current_asymmetry.state=blocked|overvoltage.state=off");
    assert_says(&page, "All protection is blocked");
}

#[test]
fn the_account_and_the_clock() {
    let bus = paper(elpbus());
    let mbr = paper(elpmbr());
    let shared =
        "hours=4696.96 h|starts=261|trips=17|since=2024-02-29 08:15:30|clock=2026-02-10 11:59:58|
                  clock.control=0xA5|clock.drift=-2 s";
    let page = bus.page("device");
    assert_shows(&page, shared);
    assert_shows(&page, "summer=yes|seasons=yes|serial=54|firmware=BKZE-1M.0211");
    assert_eq!(page.value("energy").number(), Some(4_328.719_365));
    let page = mbr.page("device");
    assert_shows(&page, shared);
    assert_shows(&page, "last_trip=overload|last_trip.time=2025-12-31 09:20:15");
    assert_eq!(
        ["energy", "hours.raw"].map(|key| page.value(key).number()),
        [Some(1234.567), Some(16_909_060.0)]
    );
    assert_says(&page, "Seconds are assumed");
    for (rig, hours) in [(bus, "hours=4696.96 h"), (mbr, "hours=469.70 h")] {
        rig.session.capture.borrow_mut().notes.insert("hours.step".into(), "1".into());
        assert_shows(&rig.held("device"), hours);
    }
}

#[test]
fn the_four_summaries_for_dispatch() {
    let page = paper(elpbus()).page("dispatch");
    let all = [
        (100, "running=running|low_insulation=yes".to_owned()),
        (101, "timing=leakage|running=running|low_insulation=no|tripped=overvoltage (Umax)".into()),
        (
            102,
            format!(
                "timing=voltage asymmetry|low_insulation=yes|tripped=idling|{MEASURED}|cos=0.82"
            ),
        ),
        (
            103,
            format!(
                "timing=current asymmetry|running=stopped|tripped=jammed rotor|{MEASURED}|cos=-0.87|P=92.2 kW"
            ),
        ),
        (103, "energy=4328.719 kWh|hours=4696.96 h".into()),
    ];
    for (command, expected) in all {
        expected
            .split('|')
            .for_each(|entry| assert_shows(&page, &format!("command{command}.{entry}")));
    }
}

#[test]
fn reading_everything_changes_nothing_and_elpmbr_says_what_it_lacks() {
    let bus = paper(elpbus());
    let mbr = paper(elpmbr());
    bus.bench.device().count_one_trip();
    let no_log = "“Log” is not read whole. The relay gives its log only over ELPBUS.";
    for (rig, remarks) in [(&bus, &[][..]), (&mbr, &[no_log])] {
        assert_eq!(rig.fulfil(ReadOrder::everything(Bkze.about())), remarks);
        assert_eq!(rig.written().len(), 0);
    }
    ["dispatch", "settings", "calibration"]
        .iter()
        .for_each(|id| assert_says(&mbr.held(id), "only over ELPBUS"));
    ["seasons", "clocks", "account"]
        .iter()
        .for_each(|id| assert_barred(mbr.action(id), "only over ELPBUS"));
    assert!(mbr.log().0.notices[0].text.en().contains("only over ELPBUS"));
}

#[test]
fn another_modbus_device_is_not_taken_for_the_relay() {
    let bench = Bench::new(Paper::new());
    bench.device().put(290, &[200, 0]);
    let connected = bench.run(Session::connect(&Bkze, elpmbr(), bench.link.clone()));
    assert!(matches!(connected, Err(crate::device::Error::WrongDevice(_))));
}

#[test]
fn the_log_is_a_timeline_without_its_unused_places() {
    let (table, _) = paper(elpbus()).log();
    let lines = table.rows.iter().map(|row| {
        let cells = table.columns.iter().zip(&row.cells);
        let cells: Vec<_> = cells
            .map(|(field, cell)| cell.value.show(field, UnitSystem::Si).en().to_owned())
            .collect();
        format!("{} {}", row.time, cells.join("|"))
    });
    let measured = "234|231|261|157.9|156.8|155.3|0.7|0.82|capacitive|yes";
    assert_eq!(
        lines.collect::<Vec<_>>(),
        [
            format!("2025-12-31T09:10:00.7 Motor running|10 min 15 s|{measured}|running|none"),
            format!("2025-12-31T09:20:15.7 Trip: overload|—|{measured}|stopped|overload"),
        ]
    );
}

#[test]
fn a_log_that_moves_while_it_is_read_loses_nothing_or_says_so() {
    for (moves, remarks) in [(1, 0), (9, 1)] {
        let rig = paper(elpbus());
        let mut moved = 0;
        rig.bench.device().log = (0..100).map(|n| record(n / 10, n % 10, 0x80, 0)).collect();
        // Oldest first, so that a new record pulls an unread one into a block already read. A stop counts nowhere.
        rig.bench.device().before(move |relay, command, data| {
            if (command, data) == (6, &[5]) && moved < moves {
                relay.log.remove(0);
                relay.log.push(record(0x30, moved, 0x80, 0));
                moved += 1;
            }
            true
        });
        let (table, said) = rig.log();
        assert_eq!(said.len(), remarks);
        assert!(remarks > 0 || table.rows.len() == 101);
    }
}

#[test]
fn the_overview_never_passes_an_older_trip_for_the_last() {
    let rig = paper(elpbus());
    let currents = "Currents 157.9 / 156.8 / 155.3 A, voltages 234 / 231 / 261 V, leakage 0.7 A.";
    assert_says(&rig.watch(20.0), &format!("Last trip: overload, 2025-12-31 09:20:15. {currents}"));
    assert_eq!(rig.sent().iter().filter(|frame| frame[4] == 6).count(), 10, "the log is read once");
    // Unwatched, it is reset, and trips again for the same cause.
    rig.bench.device().log.insert(0, record(0x45, 0, 0x80, 0x20));
    rig.bench.device().account[14 - 7] += 1;
    assert!(!said(&rig.page("overview")).contains("09:20:15"));
    assert_says(&rig.watch(10.0), "Last trip: overload, 2025-12-31 09:45:00.");
    assert_says(&paper(elpmbr()).page("overview"), "Last trip: overload, 2025-12-31 09:20:15.");
}
