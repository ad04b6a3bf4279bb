//! What the user's notes put on a report and into the month's row.

use super::*;
use crate::model::UnitSystem;
use crate::reports::heat::month::{MeterMonth, MonthPeriod, State};

#[test]
fn a_report_prints_its_own_inputs_contract_flows_or_else_the_meters() {
    let mut meter = clean();
    meter.notes.insert("contract_flows".into(), "5 t/h".into());
    meter.notes.insert("tv2.contract_flows".into(), "2 t/h".into());
    meter.notes.insert("phone".into(), "+79001234567".into());
    let last_detail =
        |input| Report::of(&meter, Request { input, ..Request::default() }).unwrap().details.pop();
    assert_eq!([0, 1].map(|input| last_detail(input).unwrap().1), ["5 t/h", "2 t/h"]);
}

#[test]
fn a_verification_that_ended_before_the_periods_last_day_is_a_warning() {
    let period = MonthPeriod::typed("calendar", "2026-01-01", "2026-01-31").unwrap();
    let mut meter = clean();
    let mut month = |due: &str| {
        meter.notes.insert("verification.flow_meters".into(), due.into());
        MeterMonth::of(&meter, period, UnitSystem::Si, Vec::new())
    };
    assert_eq!(month("2026-01-31"), month(""));
    let expired = month("2026-01-30");
    assert_eq!(
        (expired.state, expired.finding_key),
        (State::Findings, Some("verification-expired"))
    );
}
