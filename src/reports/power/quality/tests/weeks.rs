//! The rule, on weeks as the logger and a device's own log give them.

use super::super::assessment::Line;
use super::super::disturbances::{Disturbance, Knowledge, WeekEvents};
use super::super::judging::Compliance::{self, Fail, NotEnoughData, Pass};
use super::super::standard::Standard;
use super::super::week::Week;
use super::super::{Assessment, Index, Norms, Records, event_tables};
use super::{EN, norms};
use crate::device::logger::{self, Column, Interval, Layout, Summary};
use crate::device::settle::ASSUMED;
use crate::model::{Civil, EventKind, Field, Precision, Table, TableRow, Text, Unit, Value, time};
use std::rc::Rc;

const MONDAY: Civil = jiff::civil::date(2026, 2, 2).at(0, 0, 0, 0);

/// A sound supply of 230/400 V, with every index.
fn logged(count: usize) -> Vec<Interval> {
    let mut values = vec![("F".to_owned(), Unit::Hertz, 50.0)];
    let sequences = [("U.positive", 230.0), ("U.negative", 2.3), ("U.zero", 1.15)];
    values.extend(sequences.map(|(key, volts)| (key.to_owned(), Unit::Volt, volts)));
    for phase in 1..=3 {
        values.push((format!("U{phase}"), Unit::Volt, 230.0));
        values.push((format!("THD.U{phase}"), Unit::Percent, 3.0));
        values.push((format!("Pst{phase}"), Unit::None, 0.5));
        values.extend((2..=40).map(|order| (format!("h{order}.U{phase}"), Unit::Percent, 0.1)));
    }
    let column = |(key, unit, _): &(String, Unit, f64)| {
        Column::of(&Field::new(key, Text::same(key.clone())).with_unit(*unit, 2))
    };
    let layout =
        Rc::new(Layout { columns: values.iter().map(column).collect(), ..Layout::default() });
    let steady = |(.., mean): &(_, _, f64)| {
        Some(Summary { min: *mean, mean: *mean, max: *mean, mark: None })
    };
    let interval = |place: usize| Interval {
        start: time::shifted(MONDAY, 600.0 * place as f64),
        seconds: 600,
        samples: 600,
        layout: layout.clone(),
        values: values.iter().map(steady).collect(),
    };
    (0..count).map(interval).collect()
}

fn summary<'a>(row: &'a mut Interval, key: &str) -> &'a mut Summary {
    let place = row.layout.columns.iter().position(|column| column.key == key).unwrap();
    row.values[place].as_mut().unwrap()
}

fn set(rows: &mut [Interval], key: &str, mean: f64) {
    for row in rows {
        *summary(row, key) = Summary { min: mean, mean, max: mean, mark: None };
    }
}

fn event(kind: EventKind, at: f64, seconds: f64, percent: f64) -> Disturbance {
    let start = time::seconds(MONDAY) + at;
    Disturbance { kind, start, seconds: Some(seconds), percent: Some(percent) }
}

fn whole(all: Vec<Disturbance>) -> WeekEvents {
    WeekEvents { all, knowledge: Knowledge::Whole, threshold_doubt: None }
}

fn assess_by(table: &Table, norms: &Norms, events: WeekEvents) -> Assessment {
    let week = Week::of(table, None).unwrap();
    Assessment::of_week(&week, norms, events, Records::Logger, Text::default())
}

fn assess(rows: &[Interval]) -> Assessment {
    assess_by(&logger::table(rows), &norms(400.0, &[]), whole(Vec::new()))
}

fn first(assessment: &Assessment, index: Index) -> &Line {
    assessment.lines.iter().find(|line| line.index == index).unwrap()
}

fn passes_nothing(assessment: &Assessment, finding: &str) -> bool {
    assessment.lines.iter().all(|line| line.compliance == NotEnoughData)
        && assessment.findings().iter().any(|own| own.key == finding)
}

#[test]
fn fifty_intervals_may_be_outside_the_usual_limit_and_none_outside_the_other() {
    let judge = |count: usize, value: f64| -> (Compliance, f64, f64) {
        let mut rows = logged(1008);
        set(&mut rows[..count], "THD.U1", value);
        let assessment = assess(&rows);
        let line = first(&assessment, Index::Distortion);
        (assessment.compliance(), line.statistics.unwrap().at_95.unwrap(), line.minutes_outside)
    };
    assert_eq!(judge(50, 12.0), (Pass, 3.0, 500.0));
    assert_eq!(judge(51, 8.01), (Fail, 8.01, 510.0));
    assert_eq!(judge(1, 12.01), (Fail, 3.0, 10.0));
    assert_eq!(judge(1008, 8.0), (Pass, 8.0, 0.0));
}

#[test]
fn a_short_or_holed_week_never_passes() {
    assert!(passes_nothing(&assess(&logged(1007)), "norm-holes"));
    let spoilt = |spoil: fn(&mut Vec<Interval>)| {
        let mut rows = logged(1008);
        spoil(&mut rows);
        assess(&rows)
    };
    assert!(passes_nothing(&spoilt(|rows| drop(rows.remove(500))), "norm-holes"));
    assert!(passes_nothing(&spoilt(|rows| rows[500].samples = 200), "norm-holes"));
    assert!(passes_nothing(&spoilt(|rows| rows.insert(9, rows[9].clone())), "norm-holes"));
    let marked = spoilt(|rows| summary(&mut rows[7], "F").mark = Some(&ASSUMED));
    assert_eq!(first(&marked, Index::Frequency).compliance, NotEnoughData);
    assert_eq!(first(&marked, Index::Voltage).compliance, Pass);
}

#[test]
fn the_part_of_an_interval_in_which_the_logger_was_stopped_is_after_the_week() {
    let mut rows = logged(1009);
    rows[1008].samples = 100;
    assert_eq!((assess(&rows).start, assess(&rows).compliance()), (MONDAY, Pass));
}

#[test]
fn a_short_week_fails_only_if_the_whole_one_would() {
    for (count, value, expected) in [(50, 9.0, NotEnoughData), (51, 9.0, Fail), (1, 13.0, Fail)] {
        let mut rows = logged(144);
        set(&mut rows[..count], "THD.U2", value);
        assert_eq!(assess(&rows).compliance(), expected, "{count}");
    }
}

#[test]
fn unread_events_a_wrong_nominal_and_a_mistyped_limit_pass_nothing() {
    let table = logger::table(&logged(1008));
    let known = |knowledge| WeekEvents { knowledge, ..whole(Vec::new()) };
    let unread = assess_by(&table, &norms(400.0, &[]), known(Knowledge::Unread));
    assert!(passes_nothing(&unread, "norm-events"));
    let unrecorded = assess_by(&table, &norms(400.0, &[]), known(Knowledge::NotRecorded));
    assert_eq!(unrecorded.compliance(), NotEnoughData);
    let mixed_up = assess_by(&table, &norms(230.0, &[]), whole(Vec::new()));
    assert!(passes_nothing(&mixed_up, "norm-nominal"));
    let mistyped = norms(400.0, &[("limit.gost.F.usual.above", "0.1 Hz")]);
    let mistyped = assess_by(&table, &mistyped, whole(Vec::new()));
    assert_eq!(first(&mistyped, Index::Frequency).compliance, NotEnoughData);
}

#[test]
fn a_dip_flags_its_intervals_and_a_lasting_low_voltage_is_judged() {
    let mut rows = logged(1008);
    set(&mut rows[1..3], "THD.U1", 30.0);
    summary(&mut rows[40], "U3").min = 150.0;
    set(&mut rows[100..103], "U1", 190.0);
    let events = [(1199.9, 0.2, 60.0), (60_000.0, 1800.0, 82.6)];
    let events = events.map(|(at, seconds, percent)| event(EventKind::Dip, at, seconds, percent));
    for (notes, flagged_voltages) in [(&[][..], 0), (&[EN], 3)] {
        let week = assess_by(&logger::table(&rows), &norms(400.0, notes), whole(events.into()));
        assert_eq!(week.flagged, [1, 2, 40].map(|place| rows[place].start));
        assert_eq!(first(&week, Index::Distortion).compliance, Pass);
        let voltage = first(&week, Index::Voltage);
        assert_eq!(voltage.compliance, Fail);
        assert_eq!(voltage.statistics.unwrap().flagged, flagged_voltages);
    }
    let long = vec![event(EventKind::Interruption, 0.0, 51.0 * 600.0, 0.0)];
    let dark = assess_by(&logger::table(&logged(1008)), &norms(400.0, &[]), whole(long));
    assert!(passes_nothing(&dark, "norm-flagged"));
}

#[test]
fn plt_is_of_twelve_pst_and_unbalance_of_the_sequences() {
    let mut rows = logged(1008);
    set(&mut rows[12..18], "Pst1", 1.3);
    let assessment = assess(&rows);
    let greatest = |index| first(&assessment, index).statistics.unwrap().extremes.unwrap().1;
    assert!((greatest(Index::LongFlicker) - 1.051_02).abs() < 1e-4);
    assert!((greatest(Index::NegativeSequence) - 1.0).abs() < 1e-9);
    assert!((greatest(Index::ZeroSequence) - 0.5).abs() < 1e-9);
    let long = first(&assessment, Index::LongFlicker);
    assert_eq!((long.compliance, long.minutes_outside), (Fail, 120.0));
    assert_eq!(first(&assessment, Index::ShortFlicker).compliance, Pass);
}

#[test]
fn a_devices_own_records_may_jitter_but_must_be_ten_minutes_apart() {
    let profile = |step: f64| {
        let field = |key| Field::new(key, Text::same(key)).with_unit(Unit::Volt, 1).into();
        let row = |place: u32| TableRow {
            time: time::shifted(MONDAY, 299.0 + step * f64::from(place) + f64::from(place % 3)),
            cells: vec![Value::Number(231.0).into(); 3],
        };
        let columns = ["Ua.secondary", "Ub.secondary", "Uc.secondary"].map(field).into();
        let table = Table::new(columns, (0..2100).map(row).collect(), Precision::Second);
        assess_by(&table, &norms(400.0, &[]), whole(Vec::new()))
    };
    let sound = profile(600.0);
    assert_eq!((sound.recorded, first(&sound, Index::Voltage).compliance), (1008, Pass));
    assert_eq!(first(&sound, Index::Distortion).statistics, None);
    assert_eq!(sound.compliance(), NotEnoughData);
    assert!(passes_nothing(&profile(900.0), "norm-interval"));
    assert!(passes_nothing(&profile(300.0), "norm-interval"));
}

#[test]
fn events_fall_into_the_cells_of_each_standard() {
    let events = [
        event(EventKind::Dip, 0.0, 0.2, 85.0),
        event(EventKind::Dip, 0.0, 0.201, 7.0),
        event(EventKind::Swell, 0.0, 61.0, 120.0),
        event(EventKind::Interruption, 0.0, 180.0, 1.0),
        event(EventKind::Dip, 0.0, 1.0, 93.0),
        Disturbance { seconds: None, ..event(EventKind::Dip, 0.0, 1.0, 50.0) },
    ];
    let filled = |standard| {
        let counts = event_tables::count(&events, standard, false);
        assert_eq!(counts.unplaced, 2);
        let mut cells = Vec::new();
        for table in &counts.tables {
            for (place, row) in table.rows.iter().enumerate() {
                let own = row.cells.iter().flatten().zip(&table.columns);
                let counted = own.filter(|(cell, _)| cell.value != Value::Absent);
                cells.extend(
                    counted.map(|(_, field)| format!("{} {place} {}", table.key, field.key)),
                );
            }
        }
        cells.join("; ")
    };
    let dips = "dips 0 up-to-0.2; dips";
    let rest = "up-to-0.5; swells 1 longer; interruptions 0 up-to-180";
    assert_eq!(filled(Standard::Gost), format!("{dips} 4 {rest}"));
    assert_eq!(filled(Standard::En), format!("{dips} 3 {rest}"));
}
