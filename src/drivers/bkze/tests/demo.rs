//! The demo's relay and motor.

use super::*;
use crate::model::Value;

#[test]
fn one_state_reads_the_same_over_both_protocols() {
    let bus = demo(elpbus(), &[("elapsed", 60)]);
    let mbr = demo(elpmbr(), &[("elapsed", 60)]);
    let mut compared = 0;
    for (n, id) in (1..).zip(["overview", "device", "protections", "calibration"]) {
        // Each is read within the same second of the relay's clock.
        let [ours, theirs] = [&bus, &mbr].map(|rig| {
            rig.wait(f64::from(10 * n) - rig.bench.link.clock().now().as_secs_f64());
            rig.page(id)
        });
        for reading in
            ours.readings().filter(|reading| theirs.value(&reading.field.key) != Value::Absent)
        {
            assert_eq!(
                reading.cell.value,
                theirs.value(&reading.field.key),
                "{}",
                reading.field.key
            );
            compared += 1;
        }
    }
    assert!(compared > 90, "{compared}");
    for rig in [bus, mbr] {
        assert_says(&rig.watch(10.0), "Last trip: overload, 2026-02-10 12:00:14.");
    }
}

#[test]
fn the_motor_starts_runs_overloads_trips_and_starts_again_after_a_reset() {
    for connection in [elpbus(), elpmbr()] {
        let rig = demo(connection, &[]);
        let after = |seconds, amperes: f64, state| {
            rig.wait(seconds);
            let page = rig.page("overview");
            assert!(
                (page.value("Ia").number().unwrap() - amperes).abs() <= amperes / 100.0,
                "{amperes}"
            );
            assert_shows(&page, state);
        };
        after(0.0, 720.0, "running=running");
        after(5.0, 142.0, "cos=-0.87|overload.state=watching");
        // Setting the clock back does not rewind the cycle.
        assert_eq!(rig.act("clock"), Confirmed);
        after(12.0, 251.0, "overload=1.5|tripped=none");
        after(10.0, 0.0, "running=stopped|overload.state=TRIPPED");
        assert_eq!(rig.act("reset"), Confirmed);
        after(0.0, 0.0, "tripped=none");
        after(25.0, 142.0, "running=running");
        assert_shows(&rig.page("device"), "starts=31|trips=3");
    }
}

#[test]
fn the_overload_is_timed_and_logged_with_its_current() {
    let rig = demo(elpbus(), &[("elapsed", 20)]);
    let page = rig.page("overview");
    assert_says(&page, "Counting towards a trip: overload.");
    assert!((5.0..6.0).contains(&page.value("overload.timer").number().unwrap()));
    rig.wait(10.0);
    let (table, _) = rig.log();
    let current = table.rows[59].cells[table.column("Ia").unwrap()].value.number().unwrap();
    assert!(table.rows.len() == 60 && (249.0..253.0).contains(&current));
}

#[test]
fn the_motor_runs_on_when_the_settings_let_it() {
    for typed in [("overload.limit", "300"), ("overload.enabled", "0"), ("blocked", "1")] {
        let rig = demo(elpmbr(), &[]);
        assert_eq!(rig.set(&[typed]), [Confirmed]);
        rig.wait(100.0);
        assert_shows(&rig.page("overview"), "running=running|tripped=none");
    }
}
