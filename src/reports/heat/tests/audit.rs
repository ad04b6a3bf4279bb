//! Each finding, planted in a season that raises none.

use super::*;
use crate::drivers::tv7::clock;
use crate::model::{Evidence, Finding, Level, time};
use crate::reports::heat::audit::{Kind, audit};

/// The keys are page hooks, so they are spelled out here.
fn kind_of(finding: &Finding) -> Kind {
    match finding.key {
        "heat-mismatch" => Kind::Heat,
        "hours-against-day" => Kind::HoursAgainstDay,
        "days-against-totals" => Kind::DaysAgainstTotals,
        "gap" => Kind::Gap,
        "no-count" => Kind::NoCount,
        "mass-imbalance" => Kind::Imbalance,
        "small-temperature-difference" => Kind::SmallDifference,
        "faults" => Kind::Faults,
        "settings-changed" => Kind::Settings,
        "clock-changed" => Kind::ClockChange,
        "reset" => Kind::Reset,
        "clock-drift" => Kind::Drift,
        key => panic!("no finding has the key {key}"),
    }
}

fn found(meter: &MeterData, request: Request) -> Vec<(Kind, &'static str, Vec<Civil>)> {
    let outline = |finding: Finding| {
        let kind = kind_of(&finding);
        let Evidence { archive, runs, .. } = finding.evidence.unwrap();
        let mut stamps: Vec<Civil> = runs.iter().flat_map(|run| [run.first, run.last]).collect();
        stamps.dedup();
        (kind, archive, stamps)
    };
    let findings = audit(meter, &Report::of(meter, request).unwrap()).findings;
    findings.into_iter().map(outline).collect()
}

/// Changes the 15th of January in the daily archive alone, with the archives that would contradict
/// it taken away.
fn planted(key: &str, change: impl Fn(f64) -> f64) -> Vec<Kind> {
    let mut meter = clean();
    meter.hourly.rows.clear();
    meter.lose(Series::Totals, day(15));
    meter.change(Series::Daily, day(15), key, change);
    let all = found(&meter, days(1, 31));
    assert!(all.iter().all(|(_, archive, stamps)| *archive == "daily" && *stamps == [day(15)]));
    all.into_iter().map(|(kind, ..)| kind).collect()
}

pub fn with_entries(archive: &str, entries: &[(Civil, u8)]) -> MeterData {
    let mut capture = CLEAN.clone();
    for (slot, (at, code)) in (31..).zip(entries) {
        let [year, month, day, hour, ..] = time::parts(*at);
        capture.add(archive, slot, [&[day, month, year, hour, 0, 0, *code][..], &[0; 9]].concat());
    }
    MeterData::of(&capture, false)
}

#[test]
fn a_clean_season_raises_none_and_every_check_has_run() {
    let meter = clean();
    for (series, input) in [Series::Hourly, Series::Daily, Series::Monthly]
        .into_iter()
        .flat_map(|series| [(series, 0), (series, 1)])
    {
        assert_eq!(found(&meter, Request { series, input, ..days(1, 31) }), []);
    }
    let checked = audit(&meter, &Report::of(&meter, days(1, 31)).unwrap()).checked;
    assert_eq!(checked.iter().filter(|line| line.en().contains("for 31 of 31")).count(), 3);
}

#[test]
fn a_doubled_hour_does_not_stand_in_for_a_missing_one() {
    let mut meter = clean();
    let hours = &mut meter.hourly.rows;
    let last = hours.iter().position(|row| row.time == day(15)).unwrap();
    hours[last - 1].time = day(15);
    let checked = audit(&meter, &Report::of(&meter, days(1, 31)).unwrap()).checked;
    assert!(
        checked.iter().any(|line| line.en().starts_with("Hours were added up for 30 of 31")),
        "{checked:?}"
    );
}

#[test]
fn heat_that_physics_does_not_give() {
    assert_eq!(planted("tv1.Q", |heat| heat * 1.01), [Kind::Heat]);
    assert_eq!(planted("tv1.Q", |heat| heat * 1.002), []);
}

#[test]
fn every_formula_against_arithmetic_by_hand() {
    // Enthalpies at 0.5 MPa from Python's iapws, in GJ/t.
    let h1 = 0.3983352824;
    let h2 = 0.2306530969;
    let h3 = 0.0843881896;
    let hx = 0.0215161372;
    let m1 = 100.0;
    let m2 = 90.0;
    let m3 = 7.0;
    let dm = 10.0;
    let expected = [
        m1 * (h1 - h2),
        m1 * (h1 - h2) + dm * (h2 - hx),
        m2 * (h1 - h2),
        m2 * (h1 - h2) + dm * (h1 - hx),
        m1 * (h1 - hx),
        m2 * (h2 - hx),
        m1 * (h1 - hx) + m2 * (h2 - hx),
        m1 * h1 - m2 * h2 - m3 * hx,
        m1 * h1 - m2 * h2 - m3 * h3,
        m1 * (h1 - h2) + dm * (h2 - h3),
        m2 * (h1 - h2) + dm * (h1 - h3),
    ];
    for (formula, expected) in (0..).zip(expected.map(Some).into_iter().chain([None])) {
        let values = [
            ("t1", 95.0),
            ("t2", 55.0),
            ("t3", 20.0),
            ("tx", 5.0),
            ("M1", m1),
            ("M2", m2),
            ("M3", m3),
            ("formula", f64::from(formula)),
        ];
        let meter = real::of_rows(
            &values.map(|(key, _)| key),
            vec![(day(1), values.map(|(_, n)| n).into())],
        );
        let found = formulas::recomputed(meter.records(Series::Daily, 0, day(1), day(1))[0]);
        assert_eq!(found.is_some(), expected.is_some());
        assert_near(found.unwrap_or(0.0), expected.unwrap_or(0.0), 1e-6);
    }
}

#[test]
fn enthalpies_agree_with_pythons_iapws() {
    let table: Vec<[f64; 3]> =
        serde_json::from_str(include_str!("../../../../tests/fixtures/enthalpies.json")).unwrap();
    assert!(table.len() > 30);
    table
        .into_iter()
        .for_each(|[t, p, h]| assert_near(formulas::enthalpy(t, p).unwrap() * 1000.0, h, 1e-5));
    // At 0.1 MPa this would be steam.
    assert_near(formulas::enthalpy(130.0, 0.1).unwrap(), 0.5464, 0.0001);
    assert_eq!(formulas::enthalpy(-50.0, 0.5), None);
}

#[test]
fn hours_that_do_not_add_up_to_their_day() {
    let mut meter = clean();
    meter.change(Series::Hourly, day(15).start_of_day(), "tv1.M2", |mass| mass + 0.1);
    assert_eq!(found(&meter, days(1, 31)), [(Kind::HoursAgainstDay, "daily", vec![day(15)])]);
}

#[test]
fn days_that_do_not_add_up_to_the_totals() {
    let mut meter = clean();
    meter.change(Series::Totals, day(31), "tv1.Q", |heat| heat + 0.05);
    assert_eq!(found(&meter, days(1, 31)), [(Kind::DaysAgainstTotals, "daily", vec![day(31)])]);
}

#[test]
fn gaps() {
    let mut meter = clean();
    meter.lose(Series::Daily, day(15));
    assert_eq!(found(&meter, days(1, 31)), [(Kind::Gap, "daily", vec![day(15)])]);
    meter.lose(Series::Totals, day(31));
    assert_eq!(found(&meter, days(16, 31)), [(Kind::Gap, "totals", vec![day(31)])]);
}

#[test]
fn hours_without_counting_or_unaccounted_for() {
    assert_eq!(planted("tv1.hours_no_count", |_| 3.0), [Kind::NoCount]);
    assert_eq!(planted("tv1.hours_normal", |_| 19.0), [Kind::NoCount]);
}

#[test]
fn mass_imbalance_either_way() {
    assert_eq!(planted("tv1.M2", |mass| mass * 0.95), [Kind::Imbalance]);
    assert_eq!(planted("tv1.M2", |mass| mass * 1.05), [Kind::Imbalance]);
    assert_eq!(planted("tv1.M2", |mass| mass * 0.97), []);
}

#[test]
fn a_temperature_difference_under_its_minimum() {
    assert_eq!(planted("tv1.dt", |_| 2.9), [Kind::SmallDifference]);
    assert_eq!(planted("tv1.dt", |_| 3.0), []);
}

#[test]
fn settings_clock_changes_and_resets_in_the_period_alone() {
    let entries = [
        ("changes", 61, Kind::Settings),
        ("events", 24, Kind::Settings),
        ("changes", 24, Kind::ClockChange),
        ("events", 28, Kind::ClockChange),
        ("events", 3, Kind::Reset),
    ];
    for (archive, code, kind) in entries {
        let meter = with_entries(archive, &[(day(15), code)]);
        assert_eq!(found(&meter, days(15, 15)), [(kind, archive, vec![day(15)])]);
        assert_eq!([found(&meter, days(1, 14)), found(&meter, days(16, 31))], [[], []]);
    }
    let mut meter = clean();
    meter.cell(Series::Daily, day(31), "ksn").value = Value::plain("0x1234");
    assert_eq!(found(&meter, days(1, 31)), [(Kind::Settings, "daily", vec![day(31)])]);
}

#[test]
fn clock_drift_when_read() {
    let connection = Tv7.about().dialects[0].defaults();
    let rig = Rig::connect(&Tv7, connection.clone(), Simulated::new(&connection, START));
    rig.bench.device().drift = -300.0;
    rig.read(&["overview"]);
    let meter = MeterData { clock: clock::Reading::of(&rig.session.capture.borrow()), ..clean() };
    assert_near(meter.clock.unwrap().drift(), -300.0, 1.0);
    assert_eq!(found(&meter, days(1, 31)), [(Kind::Drift, "overview", vec![])]);
}

#[test]
fn whole_hours_or_years_between_the_clocks_are_no_objection_to_the_meter() {
    for behind in [3.0 * 3600.0, 4372.0 * 86_400.0] {
        let clock = clock::Reading { meter: START, computer: time::shifted(START, -behind) };
        let meter = MeterData { clock: Some(clock), ..clean() };
        let audit = audit(&meter, &Report::of(&meter, days(1, 31)).unwrap());
        assert_eq!((audit.findings, audit.verdict.unwrap().level), (vec![], Level::Info));
        assert!(audit.checked.iter().any(|line| line.en().contains("or this computer's date")));
    }
}

#[test]
fn archives_are_named_as_unread_by_their_coverage_and_not_for_being_empty() {
    let audit_of = |meter: &MeterData| {
        let audit = audit(meter, &Report::of(meter, days(1, 31)).unwrap());
        let lines = audit.checked.iter().map(|line| line.en().to_owned());
        let named: Vec<String> = lines.filter(|line| line.starts_with("The archive")).collect();
        (audit.verdict.unwrap().level, named)
    };
    let mut with_empty_logs = clean();
    with_empty_logs.changes.rows.clear();
    with_empty_logs.events.rows.clear();
    assert_eq!(audit_of(&with_empty_logs), (Level::Good, vec![]));

    for id in ["changes", "events", "totals", "hourly"] {
        let mut capture = CLEAN.clone();
        capture.reads.retain(|read| read.archive != id);
        let (level, named) = audit_of(&MeterData::of(&capture, false));
        assert_eq!(level, if id == "hourly" { Level::Good } else { Level::Info });
        let title = Tv7.about().archive(id).unwrap().title.en();
        assert!(matches!(&named[..], [only] if only.contains(title)), "{named:?}");
    }
}

#[test]
fn a_shortfall_makes_a_report_partial_though_each_day_has_a_record() {
    let mut capture = CLEAN.clone();
    let read = capture.reads.iter_mut().find(|read| read.archive == "daily").unwrap();
    read.shortfalls.push(crate::model::Text::same("It counts 11, and 9 were read."));
    let meter = MeterData::of(&capture, false);
    let report = Report::of(&meter, days(1, 31)).unwrap();
    assert_eq!((report.coverage.id(), report.missing), ("partial", 0));
    assert!(report.warnings[0].en().contains("It counts 11, and 9 were read."));
    assert_eq!(audit(&meter, &report).verdict.unwrap().level, Level::Warning);
}

#[test]
fn the_demos_mishaps() {
    let kinds: Vec<Kind> = found(&MeterData::of(&demo_capture(true), true), Request::default())
        .into_iter()
        .map(|(kind, ..)| kind)
        .collect();
    assert_eq!(kinds, [Kind::NoCount, Kind::NoCount, Kind::Imbalance, Kind::Gap, Kind::Faults]);
}
