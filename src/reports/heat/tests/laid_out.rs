//! Reports of records that are laid out by the document's register numbers.

use super::*;
use crate::model::{Text, UnitSystem, time};
use crate::reports::heat::audit::audit;
use crate::reports::heat::summary::{Summary, overview};
use crate::testing::tv7::{ABSENT, Image, Meter, Stamp, interval_record, totals_record};
use jiff::civil::date;

const T1: u16 = 2742;
const V1: u16 = 2746;
const M1: u16 = 2748;
const T2: u16 = 2750;
const V2: u16 = 2754;
const M2: u16 = 2756;

fn february(day: u8, hour: u8) -> Stamp {
    [day, 2, 24, hour]
}

fn record(stamp: Stamp, hours: u16, values: &[(u16, f32)]) -> Image {
    let mut record = interval_record(stamp, 1.0);
    record.words(2806, &[hours, 0]);
    for (register, value) in values {
        record.float(*register, *value);
    }
    record
}

fn meter_of(days: &[Image], totals: &[Image]) -> MeterData {
    let mut capture = Capture::default();
    days.iter().for_each(|day| capture.add("daily", 0, day.in_memory_order(2740..2843)));
    totals.iter().for_each(|one| capture.add("totals", 0, one.in_memory_order(2868..2978)));
    MeterData::of(&capture, false)
}

fn of_february(meter: &MeterData, from: i8, to: i8) -> Report {
    let period = Period { from: Some(date(2024, 2, from)), to: Some(date(2024, 2, to)) };
    Report::of(meter, Request { period, ..Request::default() }).unwrap()
}

/// The report hour moves from 8 to 23 on the 3rd.
fn days_with_moved_hour() -> Vec<Image> {
    let days = [(1, 8, 24), (2, 8, 24), (3, 8, 24), (3, 23, 15), (4, 23, 24), (5, 23, 24)];
    let day = |(day, hour, hours): (u8, u8, u16)| {
        record(february(day, hour), hours, &[(M1, f32::from(hours) * 100.0 / 24.0)])
    };
    days.map(day).into()
}

#[test]
fn both_records_of_the_day_on_which_the_report_hour_moved_are_listed_and_summed() {
    let meter = meter_of(&days_with_moved_hour(), &[]);
    let report = of_february(&meter, 1, 5);
    assert_eq!(report.period.en(), "from 2024-01-31 09:00 to 2024-02-06 00:00");
    assert_eq!((report.records.rows.len() - 1, report.coverage.id()), (6, "whole"));
    assert_eq!(["M1", "hours_normal"].map(|key| total(&report.records, key)), [562.5, 135.0]);
    assert!(
        report.remarks[0]
            .en()
            .starts_with("The report hour changed by the record of 2024-02-03 23")
    );
    assert!(audit(&meter, &report).findings.iter().all(|finding| finding.key != "no-count"));

    let that_day = of_february(&meter, 3, 3);
    assert_eq!(that_day.period.en(), "from 2024-02-02 09:00 to 2024-02-04 00:00");
    assert_eq!(total(&that_day.records, "hours_normal"), 39.0);
}

#[test]
fn a_day_that_a_moved_report_hour_passes_over_is_no_gap() {
    let days = [(1, 23, 24), (2, 23, 24), (4, 8, 33), (5, 8, 24)];
    let meter =
        meter_of(&days.map(|(day, hour, hours)| record(february(day, hour), hours, &[])), &[]);
    let report = of_february(&meter, 1, 5);
    assert_eq!((report.missing, report.coverage.id()), (0, "whole"));
    assert_eq!(of_february(&meter, 4, 5).period.en(), "from 2024-02-03 00:00 to 2024-02-05 09:00");
}

#[test]
fn either_record_of_that_day_is_missed_if_it_was_not_read() {
    for (lost, hour) in [(2, 8), (3, 23)] {
        let mut days = days_with_moved_hour();
        days.remove(lost);
        let report = of_february(&meter_of(&days, &[]), 1, 5);
        let missed: Vec<Civil> = report.gaps.iter().map(|gap| gap.from).collect();
        assert_eq!(missed, [date(2024, 2, 3).at(hour, 0, 0, 0)]);
        assert_eq!(report.coverage.id(), "partial");
    }
}

#[test]
fn without_a_return_flow_meter_both_temperatures_are_weighted_by_the_formulas_mass() {
    for (formula, used, unused) in [(0, M1, M2), (2, M2, M1)] {
        for nothing in [ABSENT, 0.0] {
            let day = |day| {
                let [t1, t2, mass] = if day <= 5 { [80.0, 50.0, 100.0] } else { [20.0, 20.0, 0.0] };
                let values = [(T1, t1), (T2, t2), (2796, t1 - t2), (used, mass), (unused, nothing)];
                let mut record = record(february(day, 23), 24, &values);
                record.bytes(2839, &[0, 6, 0, formula]);
                record
            };
            let days: Vec<Image> = (1..=10).map(day).collect();
            let table = of_february(&meter_of(&days, &[]), 1, 10).records;
            assert_eq!(["t1", "t2", "dt"].map(|key| total(&table, key)), [80.0, 50.0, 30.0]);
        }
    }
}

#[test]
fn reverse_flow_keeps_a_mean_within_its_records_and_is_no_reset() {
    let days = [
        record(february(2, 23), 24, &[(T2, 50.0), (M2, 10.0), (V2, 10.0)]),
        record(february(3, 23), 24, &[(T2, 60.0), (M2, -9.5), (V2, -10.5)]),
    ];
    let totals = [(1, 975.0), (2, 985.0), (3, 974.5)].map(|(day, volume)| {
        let mut record = totals_record(february(day, 23), 1.0);
        record.double(2878, volume);
        record
    });
    let meter = meter_of(&days, &totals);
    let report = of_february(&meter, 2, 3);
    assert_near(total(&report.records, "t2"), (500.0 + 570.0) / 19.5, 1e-9);
    assert_eq!([total(&report.records, "M2"), total(&report.running, "V2")], [0.5, -0.5]);
    assert_eq!(report.remarks, []);
    assert!(audit(&meter, &report).findings.iter().all(|finding| finding.key != "reset"));
}

#[test]
fn a_volume_of_zero_is_printed() {
    let mut day = record(february(1, 23), 24, &[]);
    for register in (2742..2806).step_by(2) {
        day.float(register, ABSENT);
    }
    day.float(V1, 0.0).bytes(2839, &[0, 12, 0, 11]);
    let table = of_february(&meter_of(&[day], &[]), 1, 1).records;
    let (field, cell) = table.total("V1").unwrap();
    assert_eq!(cell.value.show(field, UnitSystem::Mks).en(), "0.000");
}

#[test]
fn the_calendar_month_lies_between_the_closings_nearest_to_its_midnights() {
    let calendar_month = |hour: i8, last: Civil| {
        let day = |at: Civil| {
            let [year, month, day, hour, ..] = time::parts(at);
            record([day, month, year, hour], 24, &[])
        };
        let stamps = date(2023, 12, 20).at(hour, 0, 0, 0).series(jiff::Span::new().days(1));
        let days: Vec<Image> = stamps.take_while(|at| at.date() <= last.date()).map(day).collect();
        let meter = meter_of(&days, &[]);
        let (_, period) = last_months(&meter).pop().unwrap();
        Report::of(&meter, Request { period, ..Request::default() }).unwrap().period.en().to_owned()
    };
    let first_of_march = date(2024, 3, 1).into();
    assert_eq!(calendar_month(0, first_of_march), "from 2024-02-01 01:00 to 2024-03-01 01:00");
    assert_eq!(calendar_month(8, first_of_march), "from 2024-02-01 09:00 to 2024-03-01 09:00");
    assert_eq!(calendar_month(22, first_of_march), "from 2024-01-31 23:00 to 2024-02-29 23:00");
    let unfinished = date(2024, 2, 29).into();
    assert_eq!(calendar_month(0, unfinished), "from 2024-01-01 01:00 to 2024-02-01 01:00");
}

#[test]
fn the_model_with_three_inputs_says_that_the_third_is_not_covered() {
    let says_so = |model| {
        let mut meter = Meter::new().with_archive(crate::testing::tv7::DAILY, [february(1, 23)]);
        meter.image.words(4, &[model]);
        let meter = MeterData::of(&meter.read_whole(), false);
        let names_it = |words: &Text| words.en().contains("third heat input");
        let on_paper = of_february(&meter, 1, 1).meter.iter().any(names_it);

        let summaries = [Summary::of(&meter, Request::default())];
        let (_, cells) = overview(&summaries, UnitSystem::Si).rows.remove(0);
        let in_cell = |cell: &Cell| matches!(&cell.value, Value::Words(words) if names_it(words));
        [on_paper, cells.unwrap().iter().any(in_cell)]
    };
    assert_eq!([says_so(5), says_so(3)], [[true; 2], [false; 2]]);
}
