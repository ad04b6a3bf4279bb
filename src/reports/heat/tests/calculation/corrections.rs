//! Cold water, leaks, and the estimate to the month's end.

use super::*;

const BILL_LEAK: &str = "calculation/leak/2024-03/1";

/// By `iapws` at 0.5 MPa, water has 21.516 kJ/kg at 5 °C and 36.215 at 8.5 °C.
#[test]
fn a_hundred_tonnes_counted_at_5_degrees_and_supplied_at_8_5_take_off_0_351_gcal() {
    let correction = |formula, supplied, returned| {
        let day = Day { formula, supplied, returned, ..DAY };
        figure(&march(&[day; 2]).with_note(COLD_WATER, "8,5").sheet(), "Q_cold")
    };
    for (formula, supplied, returned) in
        [(1, 80.0, 30.0), (3, 80.0, 30.0), (4, 50.0, 7.0), (5, 7.0, 50.0), (6, 20.0, 30.0)]
    {
        assert_eq!(correction(formula, supplied, returned), Some(-0.351), "{formula}");
    }
    for formula in [0, 2, 8, 9, 10, 11] {
        assert_eq!(correction(formula, 80.0, 30.0), None, "{formula}");
    }
    let march = march(&[Day { formula: 4, ..DAY }]).with_note(COLD_WATER, "8.5");
    assert_eq!(march.sheet().figures.billed, Some(3.649));
    let in_si = march.sheet_of(&march.meter(), UnitSystem::Si);
    assert!(line(&in_si, "Q_cold").formula.en().ends_with("100.000 × (21.516 − 36.215) / 1000"));
}

#[test]
fn the_correction_follows_how_the_meter_takes_its_cold_water() {
    let correction = |cold_water_use, second_cold| {
        let day = Day { formula: 4, supplied: 50.0, ..DAY };
        let days = march(&[day, Day { cold: second_cold, ..day }]).with_note(COLD_WATER, "8.5");
        figure(&March { cold_water_use, ..days }.sheet(), "Q_cold")
    };
    assert_eq!(correction(Some(0.0), 5.0), Some(-0.865));
    assert_eq!(correction(Some(2.0), 5.0), None);
    assert_eq!(correction(Some(1.0), 8.5), Some(-0.176));
    assert_eq!([correction(None, 5.0), correction(None, 5.3)], [Some(-0.351), None]);
}

#[test]
fn another_months_temperature_is_not_used_and_a_wrong_one_gives_no_total() {
    let day = Day { formula: 4, ..DAY };
    let sheet = march(&[day]).with_note("calculation/cold-water/2024-02", "8.5").sheet();
    assert_eq!((figure(&sheet, "Q_cold"), sheet.figures.billed), (None, Some(4.0)));
    assert!(says(&sheet, "given for an earlier month, but not for 2024-03"));
    for typed in ["85", "warm"] {
        let sheet = march(&[day]).with_note(COLD_WATER, typed).sheet();
        assert!(says(&sheet, &format!("is “{typed}”")) && sheet.figures.billed.is_none());
    }
}

/// Water has 209.8 kJ/kg at 50 °C, 377.4 at 90 °C and 21.5 at 5 °C.
#[test]
fn a_leak_is_billed_only_if_the_user_says_so_and_the_formula_lacks_it() {
    let leaking = |formula| march(&[Day { formula, returned: 85.0, ..DAY }; 2]);
    let sheet = leaking(0).sheet();
    let keys = ["M_difference", "M_error", "M_leak", "M_ingress", "Q_leak", "Q_billed"];
    assert_eq!(keys.map(|key| figure(&sheet, key)), [30.0, 7.4, 30.0, 0.0, 1.349, 8.0].map(Some));
    let billed = |formula| leaking(formula).with_note(BILL_LEAK, "yes").sheet().figures.billed;
    assert_eq!([0, 2, 1, 3, 9].map(billed), [9.349, 10.55, 8.0, 8.0, 8.0].map(Some));
    assert_eq!(billed(11), None);
    let of_february = leaking(0).with_note("calculation/leak/2024-02/1", "yes");
    assert_eq!(of_february.sheet().figures.billed, Some(8.0));
}

#[test]
fn a_difference_counts_whole_once_it_is_beyond_the_flow_meters_error() {
    let masses = |returned, error| {
        let march = march(&[Day { returned, ..DAY }]).with_note("calculation/flow-error", error);
        ["M_leak", "M_ingress"].map(|key| figure(&march.sheet(), key).unwrap())
    };
    assert_eq!([masses(97.0, ""), masses(97.0, "1")], [[0.0, 0.0], [3.0, 0.0]]);
    assert_eq!([masses(104.0, ""), masses(105.0, "")], [[0.0, 0.0], [0.0, 5.0]]);
    assert!(says(&march(&[Day { returned: 105.0, ..DAY }]).sheet(), "ingress, or a faulty"));

    let mut days = [DAY; 20];
    assert!(!says(&march(&days).sheet(), "single days") && !says(&march(&days).sheet(), "equals"));
    days[3].returned = 80.0;
    assert!(says(&march(&days).sheet(), "single days is not (days: 1)"));
    assert!(says(&march(&[Day { returned: 100.0, ..DAY }; 5]).sheet(), "on 5 of 5 days"));
}

#[test]
fn the_rest_of_the_month_is_estimated_by_the_chosen_days() {
    let mut days = [DAY; 31];
    days[21..24].fill(Day { gcal: 6.0, work: 18, ..DAY });
    let estimate = |count: usize, by| {
        march(&days[..count]).with_note("calculation/estimate", by).sheet().figures.estimate
    };
    assert_eq!(estimate(24, "three-days"), Some(8.0 * 7.0));
    assert_eq!(estimate(24, "seven-days"), Some(38.08));
    assert_eq!(estimate(21, "period"), Some(40.0));
    assert_eq!([estimate(24, "none"), estimate(31, "period")], [None; 2]);
}

#[test]
fn an_estimate_of_version_1_is_reversed_in_either_unit() {
    let sent = include_str!("../../../../../tests/fixtures/handed-in-sheet-v1.json");
    let meter = march(&[DAY; 3]).with_note("handed-in/1", sent).meter();
    let reversed = |first_day, system| {
        let period = Period { from: Some(date(2024, 2, first_day)), to: Some(date(2024, 3, 3)) };
        let report = Report::of(&meter, Request { period, system, ..Request::default() }).unwrap();
        let sheet = Sheet::of(&meter, &report).unwrap();
        let line = workings(&sheet).find(|working| working.field.key == "Q_reversed");
        (line.and_then(|line| line.cell.value.number()), says(&sheet, "It is not reversed here"))
    };
    assert_eq!(reversed(26, UnitSystem::Mks), (Some(-16.0), false));
    assert_eq!(reversed(26, UnitSystem::Si), (Some(-66.989), false));
    assert_eq!([25, 27].map(|day| reversed(day, UnitSystem::Mks)), [(None, true); 2]);
}
