//! What holds of any report, over formulas, report hours and days, gaps, and zero and reverse flow.

use super::*;
use crate::model::time;
use crate::testing::seeded;
use jiff::ToSpan;
use jiff::civil::date;
use proptest::prelude::*;

const KEYS: [&str; 12] = [
    "t1",
    "t2",
    "t3",
    "P1",
    "dt",
    "M1",
    "M2",
    "M3",
    "dM",
    "formula",
    "hours_normal",
    "hours_no_count",
];
const HOUR: f64 = 3600.0;

/// What a meter measured from one closing to the next.
#[derive(Clone, Debug)]
struct Interval {
    temperatures: [f64; 3],
    masses: [f64; 3],
    is_lost: bool,
    /// The report day and hour are set anew, so many hours into it.
    change: Option<(i8, i8, i64)>,
}

fn interval() -> impl Strategy<Value = Interval> {
    let mass = prop_oneof![Just(0.0), -50.0..0.0, 0.0..200.0];
    let change = prop::option::weighted(0.15, (1..=31i8, 0..24i8, 0..24i64));
    let parts = (
        prop::array::uniform3(5.0..130.0),
        prop::array::uniform3(mass),
        prop::bool::weighted(0.15),
        change,
    );
    parts.prop_map(|(temperatures, masses, is_lost, change)| Interval {
        temperatures,
        masses,
        is_lost,
        change,
    })
}

/// The first stamp after `after` at which a meter with this report day and hour makes a record.
fn next_closing(series: Series, after: Civil, (day, hour): (i8, i8)) -> Civil {
    let is_report_day = |at: &Civil| at.day() == day.min(at.days_in_month());
    let mut days = after.date().at(hour, 0, 0, 0).series(1.day());
    days.find(|at| *at > after && (series == Series::Daily || is_report_day(at))).unwrap()
}

fn hours_between(from: Civil, to: Civil) -> f64 {
    (time::seconds(to) - time::seconds(from)) / HOUR
}

/// Every record that the meter made, lost or not, by [`KEYS`].
fn live(
    series: Series,
    mut setting: (i8, i8),
    formula: u8,
    intervals: &[Interval],
) -> Vec<(Civil, Vec<f64>)> {
    let mut previous = next_closing(series, date(2024, 1, 20).into(), setting);
    let mut records = Vec::new();
    // A setting that leaves no record behind cannot be told from hours without power.
    let mut next_change = 0;
    for Interval { temperatures: [t1, t2, t3], masses: [m1, m2, m3], change, .. } in
        intervals.iter().cloned()
    {
        let mut at = next_closing(series, previous, setting);
        if let Some((day, hour, into)) = change
            && records.len() >= next_change
        {
            next_change = records.len() + 3;
            setting = (day, hour);
            at = next_closing(series, previous + into.hours(), setting);
        }
        let hours = hours_between(previous, at);
        let values = [t1, t2, t3, t3 / 100.0, t1 - t2, m1, m2, m3, m1 - m2, formula.into()];
        records.push((at, [&values[..], &[hours - 1.0, 1.0]].concat()));
        previous = at;
    }
    records
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn means_lie_within_their_records_and_hours_add_up_to_the_period(
        series in prop::sample::select(vec![Series::Daily, Series::Monthly]),
        setting in (1..=31i8, 0..24i8),
        formula in 0..=11u8,
        unmeasured in prop::sample::select(vec!["", "M1", "M2", "M3"]),
        intervals in prop::collection::vec(interval(), 6..16),
        ends in prop::array::uniform2(any::<prop::sample::Index>()),
    ) {
        let made = live(series, setting, formula, &intervals);
        // The first and the last record are kept, and lie outside the period.
        let is_held = |place: usize| !intervals[place].is_lost || place == 0 || place == made.len() - 1;
        let held: Vec<_> = (0..made.len()).filter(|place| is_held(*place)).map(|place| made[place].clone()).collect();
        let keys = KEYS.map(|key| if key == unmeasured { "unused" } else { key });
        let mut meter = real::of_rows(&keys, held.clone());
        if series == Series::Monthly {
            std::mem::swap(&mut meter.daily, &mut meter.monthly);
        }
        let mut days = ends.map(|end| made[2 + end.index(made.len() - 4)].0.date());
        days.sort();
        let period = Period { from: Some(days[0]), to: Some(days[1]) };
        let is_due = |(at, _): &&(Civil, Vec<f64>)| period.contains(*at);
        let listed: Vec<_> = held.iter().filter(is_due).collect();
        prop_assume!(!listed.is_empty());

        let report = Report::of(&meter, Request { series, period, ..Request::default() }).unwrap();
        prop_assert_eq!(report.span.records(&meter).len(), listed.len());
        let means = if [0, 2].contains(&formula) { 5 } else { 4 };
        for (column, key) in KEYS.into_iter().enumerate().take(means) {
            let mean = total(&report.records, key);
            prop_assert!(listed.iter().any(|(_, values)| values[column] <= mean + 1e-9), "{key}");
            prop_assert!(listed.iter().any(|(_, values)| values[column] >= mean - 1e-9), "{key}");
        }

        let hours = total(&report.records, "hours_normal") + total(&report.records, "hours_no_count");
        let covers = report.span.covers();
        let length = hours_between(covers.start, covers.end);
        if report.missing == 0 {
            prop_assert_eq!(hours, length);
        } else {
            prop_assert!(hours < length);
            prop_assert_eq!(report.coverage.id(), "partial");
        }
        if held.len() == made.len() {
            prop_assert_eq!(report.missing, 0);
        }
    }
}
