//! A connected meter is read for the report on screen, and the paper says what was not read.

use super::*;
use crate::app::heat_report::{NoReport, ReportChoices, ReportState};
use crate::device::JobState;
use crate::model::{Block, Coverage, Level, UnitSystem};
use crate::reports::heat::audit::audit;
use crate::reports::heat::{self, Report, Series, summary};
use crate::testing::tv7::{DAILY, MONTHLY, Stamp, TOTALS};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use std::collections::HashSet;

const GJ_IN_GCAL: f64 = 4.1868;
const FIRST_DAY: Date = date(2025, 9, 1);
/// The laptop's calendar shows 10 February 2026.
const LAST_DAY: Date = date(2025, 12, 20);

fn stamp(day: Date, hour: u8) -> Stamp {
    [day.day() as u8, day.month() as u8, (day.year() - 2000) as u8, hour]
}

/// November has 91.641 Gcal, of which 41.049 are from the 17th on.
fn gcal_on(day: Date) -> f64 {
    match (day.month(), day.day()) {
        (11, ..17) => (91.641 - 41.049) / 16.0,
        (11, _) => 41.049 / 14.0,
        _ => 1.0,
    }
}

/// It has the hours of its last five days.
fn meter_until(last: Date) -> Meter {
    let days = || FIRST_DAY.series(1.day()).take_while(move |day| *day <= last);
    let closings = || days().map(|day| stamp(day, 23));
    let last_days = days().filter(|day| *day > last - 5.days());
    let mut meter = Meter::new()
        .with_archive(HOURLY, last_days.flat_map(|day| (0..24).map(move |hour| stamp(day, hour))))
        .with_archive(DAILY, closings())
        .with_archive(MONTHLY, closings().filter(|[day, ..]| *day == 25))
        .with_archive(TOTALS, closings());
    for day in days() {
        let record = meter.records.get_mut(&(DAILY, stamp(day, 23))).unwrap();
        record.float(2800, (gcal_on(day) * GJ_IN_GCAL) as f32).words(2806, &[24, 0]);
    }
    meter.image.bytes(3540, &[10, 2, 26, 12, 0, 0]);
    meter
}

fn laptop_with(meter: Meter) -> Laptop<Meter> {
    Laptop::with_stand_in(&Tv7, Tv7.about().dialects[0].defaults(), meter)
}

fn connected() -> (Laptop<Meter>, Tab, Rc<Source>) {
    let laptop = laptop_with(meter_until(LAST_DAY));
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    (laptop, tab, source)
}

/// The library has the meter up to 20 November.
fn connected_a_month_later() -> (Laptop<Meter>, Tab, Rc<Source>) {
    let laptop = laptop_with(meter_until(date(2025, 11, 20)));
    let tab = laptop.open_tab();
    open(&laptop, &laptop.connect(&tab), &ReportChoices::default());
    let tab = laptop.restart(tab);
    laptop.wait(120.0);
    *laptop.bench.device() = meter_until(LAST_DAY);
    let source = laptop.connect(&tab);
    (laptop, tab, source)
}

fn period(from: &str, to: &str) -> ReportChoices {
    ReportChoices { from: from.into(), to: to.into(), ..ReportChoices::default() }
}

fn november() -> ReportChoices {
    period("2025-11-01", "2025-11-30")
}

fn on_screen(source: &Source, choices: &ReportChoices) -> Result<Report, NoReport> {
    choices.report(&source.meter_data(), source.report_state(choices))
}

/// Says the choices over and over, as the view does, until the report comes.
#[track_caller]
fn open(laptop: &Laptop<Meter>, source: &Rc<Source>, choices: &ReportChoices) -> Report {
    laptop.wait_until(|| {
        source.want_report(choices);
        source.report_state(choices) != ReportState::Reading
    });
    on_screen(source, choices).unwrap()
}

fn gcal(report: &Report) -> String {
    format!("{:.3}", report.records.total("Q").unwrap().1.value.number().unwrap() / GJ_IN_GCAL)
}

fn requests(laptop: &Laptop<Meter>) -> usize {
    laptop.bench.device().requests.len()
}

#[track_caller]
fn assert_no_record_was_read_twice(laptop: &Laptop<Meter>) {
    let selections = laptop.bench.device().selections();
    assert_eq!(HashSet::<&Vec<u8>>::from_iter(&selections).len(), selections.len());
}

fn begin_november(laptop: &Laptop<Meter>, source: &Rc<Source>) {
    let held = source.capture().count("daily");
    source.want_report(&november());
    laptop.wait_until(|| source.capture().count("daily") >= held + 3);
}

#[test]
fn after_a_backup_the_report_is_of_the_meters_latest_days_and_not_the_librarys() {
    let (laptop, tab, source) = connected_a_month_later();
    source.back_up();
    laptop.finish_job(&source);
    assert_eq!(tab.take_saved().len(), 1);

    let choices = ReportChoices::default();
    assert_eq!(on_screen(&source, &choices).unwrap_err().coverage, Coverage::Unread);
    let report = open(&laptop, &source, &choices);
    assert_eq!(report.period.en(), "from 2025-11-20 00:00 to 2025-12-21 00:00");
    assert_eq!((report.coverage.id(), report.missing), ("whole", 0));
    assert_eq!(laptop.bench.device().reads_from(2740), 30);
}

#[test]
fn another_month_is_read_before_it_is_shown() {
    let (laptop, _tab, source) = connected();
    open(&laptop, &source, &ReportChoices::default());
    assert!(on_screen(&source, &november()).is_err());
    begin_november(&laptop, &source);
    assert!(on_screen(&source, &november()).is_err());
    assert!(source.job().unwrap().total.get() > 0);

    let report = open(&laptop, &source, &november());
    assert_eq!((&*gcal(&report), report.coverage.id()), ("91.641", "whole"));
    assert_eq!(report.warnings, []);
    assert_no_record_was_read_twice(&laptop);
}

#[test]
fn offline_the_paper_and_the_summary_begin_with_the_days_that_were_not_read() {
    let (laptop, _tab, source) = connected();
    open(&laptop, &source, &ReportChoices::default());
    source.disconnect();

    let report = open(&laptop, &source, &november());
    assert_eq!((&*gcal(&report), report.coverage.id()), ("41.049", "partial"));
    let Block::Heading(top) = &report.document().blocks[0] else { panic!("{report:?}") };
    let words = "Incomplete report. Days not read (16): 2025-11-01 – 2025-11-16. The total \
                 covers only the records listed.";
    assert_eq!(top.en(), words);
    let meter = source.meter_data();
    assert_eq!(audit(&meter, &report).verdict.unwrap().level, Level::Warning);

    let summaries = november().summaries(&[meter], &[ReportState::Ready]).unwrap();
    let overview = summary::overview(&summaries, UnitSystem::Mks);
    let column = overview.columns.iter().position(|field| field.key == "coverage").unwrap();
    let cell = &overview.rows[0].1.as_ref().unwrap()[column];
    assert_eq!(cell.value.show(&overview.columns[column], UnitSystem::Mks).en(), words);

    let october = open(&laptop, &source, &period("2025-10-01", "2025-10-31"));
    assert_eq!(october.coverage, Coverage::Unread);
}

#[test]
fn days_that_the_meter_lacks_are_told_apart_from_those_not_read() {
    let (laptop, _tab, source) = connected();
    laptop.bench.device().records.remove(&(DAILY, stamp(date(2025, 11, 17), 23)));
    open(&laptop, &source, &ReportChoices::default());
    let beyond_both_ends = [period("2025-08-30", "2025-09-02"), period("2025-12-19", "2026-03-01")];
    for (choices, missing) in beyond_both_ends.iter().zip([2, 71]) {
        let report = open(&laptop, &source, choices);
        assert_eq!((report.coverage.id(), report.missing), ("whole", missing));
        assert!(report.warnings[0].en().starts_with("Days for which the meter has no record"));
    }

    source.disconnect();
    let warnings = |choices| open(&laptop, &source, &choices).warnings;
    let [unread, lacking] = &warnings(november())[..] else { panic!() };
    assert!(unread.en().contains("not read (16): 2025-11-01 – 2025-11-16."), "{unread:?}");
    assert_eq!(lacking.en(), "Days for which the meter has no record (1): 2025-11-17.");
    // These days were not yet due when it was read.
    let [unread] = &warnings(period("2026-02-10", "2026-02-12"))[..] else { panic!() };
    assert!(unread.en().contains("not read (3): 2026-02-10 – 2026-02-12."), "{unread:?}");
    let [lacking] = &warnings(beyond_both_ends[0].clone())[..] else { panic!() };
    assert!(lacking.en().ends_with("no record (2): 2025-08-30 – 2025-08-31."), "{lacking:?}");
}

#[test]
fn every_kind_and_preset_is_read_for() {
    let (laptop, _tab, source) = connected();
    for (series, lines) in [(Series::Hourly, 24), (Series::Daily, 31), (Series::Monthly, 3)] {
        let report = open(&laptop, &source, &ReportChoices { series, ..Default::default() });
        assert_eq!((report.records.rows.len() - 1, report.missing), (lines, 0));
    }
    assert_no_record_was_read_twice(&laptop);

    let (laptop, _tab, source) = connected();
    open(&laptop, &source, &period("2025-09-01", "2025-09-05"));
    let presets = heat::last_months(&source.meter_data());
    assert_eq!(presets.len(), 2);
    for ((_, preset), end) in presets.into_iter().zip(["2025-11-26 00:00", "2025-12-01 00:00"]) {
        let mut choices = ReportChoices::default();
        choices.set_period(preset);
        let report = open(&laptop, &source, &choices);
        assert!(report.period.en().ends_with(end) && report.missing == 0, "{:?}", report.period);
    }
}

#[test]
fn what_is_read_whole_is_not_asked_for_again_until_the_meter_has_more() {
    let (laptop, _tab, source) = connected();
    let latest = ReportChoices::default();
    open(&laptop, &source, &latest);
    let asked = requests(&laptop);
    let in_si = ReportChoices { system: UnitSystem::Si, ..latest.clone() };
    assert_eq!(source.report_state(&in_si), ReportState::Ready);
    open(&laptop, &source, &period("2025-12-01", "2025-12-10"));
    assert_eq!(requests(&laptop), asked);

    source.leave_report();
    laptop.wait(120.0);
    *laptop.bench.device() = meter_until(date(2025, 12, 21));
    assert!(open(&laptop, &source, &latest).period.en().ends_with("2025-12-22 00:00"));
    assert_eq!(laptop.bench.device().reads_from(2740), 1);
}

#[test]
fn a_job_that_is_running_is_waited_for() {
    let (laptop, _tab, source) = connected();
    start_reading(&source, "hourly");
    let other_job = source.job().unwrap();
    assert_eq!(gcal(&open(&laptop, &source, &november())), "91.641");
    assert!(other_job.is_whole());
}

#[test]
fn a_report_that_was_left_while_it_waited_reads_nothing() {
    let (laptop, _tab, source) = connected();
    start_reading(&source, "hourly");
    source.want_report(&november());
    laptop.wait(1.0);
    source.leave_report();
    laptop.finish_job(&source);
    laptop.wait(10.0);
    assert_eq!(source.capture().count("daily"), 0);
}

#[test]
fn a_cancelled_read_shows_what_it_has_and_goes_on_only_when_asked() {
    let (laptop, _tab, source) = connected();
    begin_november(&laptop, &source);
    source.job().unwrap().cancel();
    let report = open(&laptop, &source, &november());
    assert_eq!(report.coverage.id(), "partial");
    assert_eq!(source.report_state(&november()), ReportState::CutShort);

    let asked = requests(&laptop);
    laptop.wait(100.0);
    open(&laptop, &source, &november());
    assert_eq!(requests(&laptop), asked);

    source.read_report_again(&november());
    assert_eq!(gcal(&open(&laptop, &source, &november())), "91.641");
    assert_eq!(source.report_state(&november()), ReportState::Ready);
    assert_no_record_was_read_twice(&laptop);
}

#[test]
fn a_meter_that_has_gone_silent_does_not_pass_the_librarys_days_for_its_latest() {
    let (laptop, _tab, source) = connected_a_month_later();
    laptop.bench.device().connection.protocol = crate::device::Protocol::Ascii;
    let choices = ReportChoices::default();
    let report = open(&laptop, &source, &choices);
    let job = source.job().unwrap();
    assert!(matches!(*job.state.borrow(), JobState::Failed(_)));
    assert_eq!(source.report_state(&choices), ReportState::CutShort);
    assert_eq!(report.coverage.id(), "partial");
    assert!(report.warnings[0].en().contains("The meter may hold later ones."));

    laptop.wait(100.0);
    open(&laptop, &source, &choices);
    assert!(Rc::ptr_eq(&job, &source.job().unwrap()));
}

#[test]
fn a_half_typed_date_reads_nothing() {
    let (laptop, _tab, source) = connected();
    let asked = requests(&laptop);
    for from in ["0002-11-01", "0020-11-01", "0202-11-01", "20255-11-01"] {
        let choices = period(from, "");
        source.want_report(&choices);
        laptop.wait(5.0);
        assert_eq!(on_screen(&source, &choices).unwrap_err().notice.level, Level::Warning);
    }
    assert_eq!(requests(&laptop), asked);
}

#[test]
fn a_change_of_period_during_a_read_ends_with_the_new_one_read() {
    let (laptop, _tab, source) = connected();
    begin_november(&laptop, &source);
    let september = period("2025-09-02", "2025-09-30");
    assert_eq!(gcal(&open(&laptop, &source, &september)), "29.000");
    assert!(source.capture().count("daily") < 40);

    // Away and back, before the cancelled download has ended.
    begin_november(&laptop, &source);
    source.want_report(&september);
    assert_eq!(gcal(&open(&laptop, &source, &november())), "91.641");
    assert_eq!(source.report_state(&november()), ReportState::Ready);
    assert_no_record_was_read_twice(&laptop);
}

#[test]
fn the_summary_has_no_figures_of_a_meter_until_it_is_read() {
    let (laptop, _tab, source) = connected_a_month_later();
    let summaries = || {
        november().summaries(&[source.meter_data()], &[source.report_state(&november())]).unwrap()
    };
    assert_eq!(summaries()[0].coverage, Coverage::Unread);
    assert_eq!(summary::documents(&summaries()), []);
    let report = open(&laptop, &source, &november());
    assert_eq!(summaries()[0].coverage.id(), "whole");
    assert_eq!(summary::documents(&summaries())[0].1, report.document());
}

#[test]
fn days_that_are_still_to_come_are_no_hole_in_the_meter() {
    let laptop = laptop_with(meter_until(date(2026, 2, 9)));
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    let choices = period("2026-02-01", "2026-02-28");
    open(&laptop, &source, &choices);
    let report = choices.report(&source.meter_data(), ReportState::Ready).unwrap();
    let [warning] = &report.warnings[..] else { panic!("{:?}", report.warnings) };
    assert!(
        warning.en().contains("Days still to come (19): 2026-02-10 – 2026-02-28"),
        "{warning:?}"
    );
    assert_eq!(report.coverage.id(), "partial");
}
