//! What is read from a meter for a report.

use super::*;
use crate::drivers;
use jiff::civil::date;

fn read_on_10_february() -> Capture {
    let meter = date(2026, 2, 10).at(12, 0, 0, 0);
    let computer = date(2030, 6, 1).at(0, 0, 0, 0);
    let mut capture = Capture::default();
    capture.clocks = Some([meter, computer]);
    capture
}

#[test]
fn a_report_needs_its_own_archive_the_days_the_totals_and_the_logs() {
    let archives = |series| needs(&Capture::default(), series, Period::default()).archives;
    assert_eq!(archives(Series::Hourly), ["hourly", "daily", "totals", "changes", "events"]);
    assert_eq!(archives(Series::Daily), ["daily", "totals", "changes", "events"]);
    assert_eq!(archives(Series::Monthly), ["daily", "monthly", "totals", "changes", "events"]);
}

#[test]
fn reading_begins_one_interval_before_the_period() {
    let asked = days(10, 20).period;
    let starts = [date(2026, 1, 9), date(2026, 1, 9), date(2025, 12, 10)];
    for (series, start) in KINDS.into_iter().zip(starts) {
        let period = needs(&read_on_10_february(), series, asked).period;
        assert_eq!(period, Period { from: Some(start), to: asked.to });
    }
}

#[test]
fn an_open_start_is_counted_back_from_the_end_or_else_from_the_meters_clock() {
    let capture = read_on_10_february();
    let starts = [date(2026, 2, 7), date(2026, 1, 8), date(2025, 1, 9)];
    for (series, start) in KINDS.into_iter().zip(starts) {
        let period = needs(&capture, series, Period::default()).period;
        assert_eq!(period, Period { from: Some(start), to: None });
    }
    let until = Period { from: None, to: Some(date(2026, 1, 20)) };
    assert_eq!(needs(&capture, Series::Hourly, until).period.from, Some(date(2026, 1, 17)));
    let without_clock = needs(&Capture::default(), Series::Daily, Period::default());
    assert_eq!(without_clock.period, Period::default());
}

#[test]
fn only_the_heat_calculator_has_a_heat_report() {
    let with_report = drivers::all().into_iter().filter(|device| applies_to(*device));
    assert_eq!(Vec::from_iter(with_report.map(|device| device.about().id)), ["tv7"]);
}
