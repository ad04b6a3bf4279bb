//! The balance of time, and the heat for the hours without counting.

use super::*;

const COUNTERS: [&str; 6] = ["T_min", "T_max", "T_dt", "T_power", "T_failed", "T_rest"];

/// 25 days with 30.709 Gcal in 597 hours.
fn power_loss() -> March {
    let mut days = [Day { gcal: 1.234, ..DAY }; 25];
    days[2] = Day { gcal: 1.093, work: 21, ..DAY };
    march(&days)
}

#[test]
fn three_hours_without_power_add_0_154_gcal() {
    let start = [29_598, 797, 10, 0, 7, 700, 2];
    let sheet = power_loss().with_totals(start, [30_195, 800, 10, 0, 7, 703, 2]).sheet();
    let keys = ["T_period", "T_work", "T_lost", "Q_measured", "Q_lost", "Q_billed"];
    let expected = [600.0, 597.0, 3.0, 30.709, 0.154, 30.863];
    assert_eq!(keys.map(|key| figure(&sheet, key)), expected.map(Some));
    assert_eq!(COUNTERS.map(|key| figure(&sheet, key)), [0.0, 0.0, 0.0, 3.0, 0.0, 0.0].map(Some));
    assert_eq!(line(&sheet, "Q_lost").formula.ru(), "Qиз / Tраб × Tнш = 30,709 / 597 × 3");
    assert!(says(&sheet, "not adjusted for the outdoor temperature"));
    assert!(says(&sheet, "For 3 h without counting there are no hourly records"));
}

#[test]
fn a_counter_is_subtracted_across_its_wrap_and_is_unknown_where_it_fell_or_an_end_is_missing() {
    let start = [65_000, 0, 1, 0, 0, 65_535, 900];
    let counters = |end| {
        let sheet = power_loss().with_totals(start, end).sheet();
        COUNTERS.map(|key| figure(&sheet, key))
    };
    assert_eq!(counters([61, 3, 1, 0, 0, 1, 900]), [0.0, 0.0, 0.0, 2.0, 0.0, 1.0].map(Some));
    assert_eq!(counters([61, 3, 9, 0, 0, 2, 900])[5], Some(-8.0));
    assert_eq!(counters([61, 3, 1, 0, 0, 1, 4])[3..], [Some(2.0), None, None]);
    assert_eq!(counters([20_000, 3, 1, 0, 0, 1, 900]), [None; 6]);

    let sheet = power_loss().sheet();
    assert_eq!(COUNTERS.map(|key| figure(&sheet, key)), [None; 6]);
    assert_eq!(sheet.figures.billed, Some(30.863));
}

#[test]
fn fifteen_days_are_made_up_and_one_hour_more_is_refused() {
    let mut days = [DAY; 31];
    days[..15].fill(IDLE);
    assert_eq!(march(&days).sheet().figures.billed, Some(124.0));
    days[15].work = 23;
    let sheet = march(&days).sheet();
    assert_eq!([figure(&sheet, "Q_lost"), figure(&sheet, "Q_billed")], [None; 2]);
    assert!(says(&sheet, "361 h, which is over 15 days"));
}

#[test]
fn there_is_no_mean_without_an_hour_of_work() {
    let sheet = march(&[IDLE; 3]).sheet();
    assert!(says(&sheet, "no hour of normal work") && sheet.figures.billed.is_none());
}

#[test]
fn hours_that_the_meter_filled_in_are_not_made_up_again() {
    // The 2nd has 20 hours of 0.1 Gcal, three filled with 0.5 each, and one empty. The 3rd is all filled.
    let usual = Day { gcal: 2.4, ..DAY };
    let mut march = march(&[usual, Day { gcal: 3.5, work: 20, ..DAY }, Day { gcal: 12.0, ..IDLE }]);
    for (hour, gcal) in [(5, 0.5), (6, 0.5), (7, 0.5), (8, 0.0)] {
        let record = Day { gcal, ..IDLE }.record([2, 3, 24, hour], 1);
        march.capture.add("hourly", 0, record.in_memory_order(2740..2843));
    }
    let sheet = march.sheet();
    let keys = ["T_lost", "T_filled", "Q_filled", "Q_lost", "Q_billed"];
    assert_eq!(keys.map(|key| figure(&sheet, key)), [28.0, 27.0, 13.5, 0.1, 18.0].map(Some));
    assert!(!says(&sheet, "no hourly records"));
}

#[test]
fn a_missing_day_is_without_counting_only_if_the_meter_lacks_it_and_did_not_count() {
    let billed = |lost_day, is_absent: bool, hours_in_totals: Option<u16>| {
        let mut march = march(&[DAY; 5]);
        let stamp = date(2024, 3, lost_day).at(23, 0, 0, 0);
        march.capture.absent.entry("daily".into()).or_default().extend(is_absent.then_some(stamp));
        if let Some(hours) = hours_in_totals {
            march = march.with_totals([0; 7], [hours, 0, 0, 0, 0, 0, 0]);
        }
        let mut meter = march.meter();
        meter.lose(Series::Daily, stamp);
        let sheet = march.sheet_of(&meter, UnitSystem::Mks);
        (figure(&sheet, "T_lost"), sheet.figures.billed)
    };
    assert_eq!(billed(3, false, None), (None, None));
    assert_eq!(billed(3, false, Some(96)), (None, None));
    assert_eq!(billed(3, true, Some(96)), (Some(24.0), Some(20.0)));
    assert_eq!(billed(3, true, None), (Some(24.0), Some(20.0)));
    assert_eq!(billed(3, true, Some(120)), (None, None));
    // It may have left the meter's ring.
    assert_eq!(billed(1, true, None), (None, None));
}
