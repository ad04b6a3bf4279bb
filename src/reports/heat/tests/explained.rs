//! The hours and causes that findings name, the meter's modes, and the temperature chart.

use super::audit::with_entries;
use super::*;
use crate::model::{Finding, UnitSystem};
use crate::reports::heat::audit::{Audit, audit};
use jiff::civil::date;

fn audited(meter: &MeterData, request: Request) -> Audit {
    audit(meter, &Report::of(meter, request).unwrap())
}

fn finding(meter: &MeterData, request: Request, key: &str) -> Finding {
    let findings = audited(meter, request).findings;
    findings.into_iter().find(|finding| finding.key == key).unwrap()
}

fn at(day: i8, hour: i8) -> Civil {
    date(2026, 1, day).at(hour, 0, 0, 0)
}

/// Counting stops in these hours, which have these bits among their flags.
fn stop(meter: &mut MeterData, hours: &[Civil], flags: &[(&str, u32)]) {
    for hour in hours {
        let month = (Series::Monthly, day(25));
        for (series, at) in [(Series::Hourly, *hour), (Series::Daily, day(hour.day())), month] {
            meter.change(series, at, "tv1.hours_no_count", |hours| hours + 1.0);
            meter.change(series, at, "tv1.hours_normal", |hours| hours - 1.0);
            for (key, bit) in flags {
                let Value::Flags(bits, _) = &mut meter.cell(series, at, key).value else {
                    panic!()
                };
                *bits |= 1 << bit;
            }
        }
    }
}

fn with_power_cut() -> MeterData {
    let mut meter = clean();
    stop(&mut meter, &[at(18, 14), at(18, 15), at(18, 16)], &[("tv1.faults1", 7), ("events", 1)]);
    meter
}

#[test]
fn each_kind_of_report_names_the_hours_and_their_cause() {
    for series in KINDS {
        let found = finding(&with_power_cut(), Request { series, ..days(1, 31) }, "no-count");
        assert_eq!(
            found.seen.en(),
            "No count for 3 h, 14:00–17:00 on 18.01: flow meter 1 had no power."
        );
        let evidence = found.evidence.unwrap();
        let runs = Vec::from_iter(evidence.runs.iter().map(|run| [run.first, run.last]));
        assert_eq!((evidence.archive, runs), ("hourly", vec![[at(18, 14), at(18, 16)]]));
        assert!(evidence.columns.contains(&"tv1.faults1".into()));
        assert_eq!((evidence.system, found.advice), (UnitSystem::Mks, None));
    }
}

#[test]
fn without_all_its_hours_a_day_is_named_and_the_hourly_archive_advised() {
    let mut meter = with_power_cut();
    meter.lose(Series::Hourly, at(18, 15));
    let found = finding(&meter, days(1, 31), "no-count");
    assert_eq!(
        found.seen.en(),
        "No count for 3 h, on 18.01: flagged within that time: flow meter failed or unpowered (pipe 1)."
    );
    assert!(found.advice.unwrap().en().starts_with("The hourly archive"));

    stop(&mut meter, &[at(20, 3)], &[]);
    let evidence = finding(&meter, days(1, 31), "no-count").evidence.unwrap();
    let firsts = Vec::from_iter(evidence.runs.iter().map(|run| run.first));
    assert_eq!((evidence.archive, firsts), ("daily", vec![day(18), day(20)]));
}

#[test]
fn no_cause_is_invented_and_the_logs_are_only_quoted() {
    let mut meter = clean();
    stop(&mut meter, &[at(18, 23), at(19, 0)], &[("tv1.faults1", 3), ("events", 1)]);
    let found = finding(&meter, days(1, 31), "no-count");
    assert_eq!(found.seen.en(), "No count for 2 h, from 23:00 on 18.01 to 01:00 on 19.01.");
    assert!(found.cause.unwrap().en().starts_with("The records flag no cause."));

    let mut meter = with_entries("events", &[(at(18, 23), 30)]);
    stop(&mut meter, &[at(18, 23)], &[]);
    assert_eq!(
        finding(&meter, days(1, 31), "no-count").seen.en(),
        "No count for 1 h, 23:00–24:00 on 18.01: the meter logged “Battery replaced” at 23:00 on 18.01."
    );
}

#[test]
fn a_long_list_is_shortened_and_its_link_is_not() {
    let mut meter = with_power_cut();
    stop(&mut meter, &Vec::from_iter((2..12).map(|day| at(day, 5))), &[("tv1.faults2", 2)]);
    let found = finding(&meter, days(1, 31), "no-count");
    assert!(found.seen.en().ends_with("on 18.01: flow meter 1 had no power; other cases: 10."));
    let cause = found.cause.unwrap();
    assert!(
        cause.en().contains("05:00–06:00 on 05.01: t sensor failed (pipe 2); and 6 more."),
        "{cause:?}"
    );
    assert_eq!(found.evidence.unwrap().runs.len(), 11);
}

#[test]
fn a_leak_names_its_first_hour() {
    let mut meter = clean();
    for hour in (20..24).map(|hour| at(29, hour)).chain((0..24).map(|hour| at(30, hour))) {
        meter.change(Series::Hourly, hour, "tv1.M2", |mass| mass * 0.85);
    }
    meter.change(Series::Daily, day(30), "tv1.M2", |mass| mass * 0.85);
    let seen = finding(&meter, days(1, 30), "leak").seen;
    assert!(seen.en().starts_with("Leak since 20:00 on 29.01: 15."), "{seen:?}");
}

#[test]
fn modes_that_were_on_in_the_period() {
    let modes = [
        ("access-opened", 16, 15),
        ("calibration", 18, 17),
        ("verification", 9, 12),
        ("fast-mode", 13, 14),
    ];
    for (key, on, off) in modes {
        let meter = with_entries("events", &[(at(10, 9), on), (at(10, 11), off), (at(20, 8), on)]);
        let said = |from, to| {
            let findings = audited(&meter, days(from, to)).findings;
            assert!(findings.iter().all(|finding| finding.key == key));
            findings.first().map(|finding| finding.seen.en().split_once(", ").unwrap().1.to_owned())
        };
        assert_eq!([said(1, 9), said(11, 19)], [None, None]);
        assert_eq!(said(10, 10).unwrap(), "09:00–11:00 on 10.01.");
        assert_eq!(said(20, 20).unwrap(), "08:00 on 20.01: no end is logged.");
        assert_eq!(
            said(25, 31).unwrap(),
            "08:00 on 20.01: switched on before the period, and no end is logged."
        );
    }
    let calibrated = with_entries("events", &[(at(10, 9), 7)]);
    assert!(
        finding(&calibrated, days(1, 31), "calibration").seen.en().ends_with("Calibration of t.")
    );
}

#[test]
fn the_records_flags_tell_of_a_mode_that_the_log_does_not() {
    let mut meter = clean();
    meter.cell(Series::Daily, day(7), "events").value = Value::Flags(1 << 4 | 1, &[]);
    meter.cell(Series::Hourly, at(7, 10), "events").value = Value::Flags(1 << 4 | 1, &[]);
    let findings = audited(&meter, days(1, 31)).findings;
    assert_eq!(
        Vec::from_iter(findings.iter().map(|finding| finding.seen.en())),
        [
            "Fast mode was on, 10:00–11:00 on 07.01.",
            "The «Доступ» button was pressed, 10:00–11:00 on 07.01."
        ]
    );
}

/// One day, of t1, t2 and perhaps the outdoor temperature. The keys of the notes are stored, so
/// they are spelled out.
fn against_chart(degrees: &[f64], notes: &[(&str, &str)]) -> Audit {
    let keys = &["M1", "t1", "t2", "t_out"][..=degrees.len()];
    let mut meter = real::of_rows(keys, vec![(day(5), [&[50.0], degrees].concat())]);
    meter.notes.extend(notes.iter().map(|(key, note)| (key.to_string(), note.to_string())));
    let mut audit = audited(&meter, days(5, 5));
    audit.findings.retain(|finding| finding.key == "return-above-chart");
    audit
}

fn due(audit: &Audit) -> f64 {
    audit.plot.as_ref().unwrap().curves[1].points[0].1
}

fn says(audit: &Audit, words: &str) -> bool {
    audit.checked.iter().any(|line| line.en().contains(words))
}

#[test]
fn standard_charts_against_arithmetic_by_hand() {
    // At half the load 0.5^0.8 is 0.57435, so the return is 18 + 64.5 × 0.57435 − 12.5 × 0.5.
    for (name, supply, back) in
        [("95/70", 61.3, 48.8), ("150/70", 88.8, 48.8), ("105/70", 66.67, 49.17)]
    {
        let notes = [("temperature_chart", name), ("design_outdoor", "−26")];
        assert_near(due(&against_chart(&[supply, 40.0, -4.0], &notes)), back, 0.01);
        assert_near(due(&against_chart(&[supply, 40.0], &notes)), back, 0.01);
        assert_near(due(&against_chart(&[supply, 40.0, -40.0], &notes)), 70.0, 1e-9);
        assert!(says(
            &against_chart(&[supply, 40.0], &notes),
            "standard formula of quality regulation, for -26 °C outdoors."
        ));
    }
}

#[test]
fn the_return_is_judged_by_the_best_temperature_known_and_says_which() {
    let table = "5\t70\t42\n0\t70\t45\n-20\t110\t65";
    let chart = [("temperature_chart", "table"), ("chart_table", table)];
    let with = |note| [chart[0], chart[1], note];
    let pasted = with(("outdoor_by_day", "05.01.2026;-8"));
    for (audit, expected, basis) in [
        (against_chart(&[80.0, 50.0, -10.0], &pasted), 55.0, "by the meter's outdoor"),
        (against_chart(&[80.0, 50.0], &pasted), 53.0, "by the pasted outdoor"),
        (against_chart(&[80.0, 50.0], &chart), 50.0, "as the outdoor one is unknown"),
        (against_chart(&[70.0, 45.0], &chart), 45.0, "as the outdoor one is unknown"),
        (against_chart(&[100.0, 60.0, -10.0], &chart), 60.0, "over 3 % above the chart"),
    ] {
        assert_near(due(&audit), expected, 1e-9);
        assert!(says(&audit, basis) && audit.findings.is_empty(), "{audit:?}");
    }

    let raised = |back, notes: &[(&str, &str)]| against_chart(&[90.0, back, -10.0], notes).findings;
    assert_eq!(raised(57.7, &chart), []);
    assert_eq!(
        raised(57.8, &chart)[0].seen.en(),
        "Return above the chart by up to 2.8 °C (days: 1): 57.8 against 55.0 °C on 05.01."
    );
    assert_eq!(raised(57.8, &with(("chart_tolerance", "3 °C"))), []);
    assert_eq!(raised(56.0, &with(("chart_tolerance", "1,5%"))).len(), 1);
    assert_eq!(raised(70.0, &with(("tv1.purpose", "hot-water"))), []);
    let mistyped = against_chart(&[90.0, 57.8, -10.0], &with(("chart_tolerance", "a lot")));
    assert!(says(&mistyped, "5 % is used instead") && mistyped.findings.len() == 1);
}

#[test]
fn a_meters_own_chart_comes_before_the_shared_one() {
    let shared = [("temperature_chart".to_owned(), "95/70".to_owned())].into();
    let said = |own: &str, words: &str| {
        let mut meter = clean();
        meter.notes.insert("temperature_chart".into(), own.into());
        says(&audited(&meter.with_shared(&shared), days(1, 31)), words)
    };
    assert!(said("", "The chart 95/70") && said("", "(assumed)"));
    assert!(said("130/70", "The chart 130/70"));
    assert!(said("none", "no chart is chosen"));
    assert!(said("table", "needs at least two lines"));
}
