//! Coverage from accounts that are written by hand, for a log whose records are a day of March each.

use super::*;
use crate::device::Record;
use crate::drivers::bkze::Bkze;
use jiff::civil::date;

const LOG: &str = "log";

fn noon(day: i8) -> Civil {
    date(2026, 3, day).at(12, 0, 0, 0)
}

fn days(from: i8, to: i8) -> Period {
    Period { from: Some(date(2026, 3, from)), to: Some(date(2026, 3, to)) }
}

const ALL: Period = Period { from: None, to: None };

/// A БКЗЭ's record: tenths, seconds, minutes, hours, day, month and year in BCD, then values.
fn record(day: i8) -> Record {
    let mut bytes = vec![0; 24];
    bytes[..7].copy_from_slice(&[0, 0, 0, 0x12, (day / 10 * 16 + day % 10) as u8, 3, 0x26]);
    Record { slot: 0, bytes }
}

/// A download on the day `today`, from a device that holds the records of these days.
fn read(capture: &mut Capture, today: i8, period: Period, held: std::ops::RangeInclusive<i8>) {
    let came: Vec<i8> = held.clone().filter(|day| period.contains(noon(*day))).collect();
    for day in &came {
        capture.add_under(LOG, record(*day), None);
    }
    let oldest = came.first().filter(|day| *day == held.start());
    let oldest = oldest.map(|day| OldestRecord { record: record(*day), time: noon(*day) });
    end(capture, today, period, Ending::Finished(Downloaded { oldest, ..Downloaded::default() }));
}

fn end(capture: &mut Capture, today: i8, period: Period, ending: Ending) {
    record_read(&Bkze, capture, LOG, period, ending, noon(today));
}

fn visit(today: i8) -> Capture {
    let mut capture = Capture::default();
    capture.begin_visit(noon(today));
    capture
}

fn log(capture: &Capture, period: Period) -> Table {
    table(&Bkze, capture, &Bkze.about().archives[0], period)
}

fn said(capture: &Capture, period: Period) -> String {
    log(capture, period).coverage.unwrap().notice().text.en().to_owned()
}

fn id(capture: &Capture, period: Period) -> &'static str {
    log(capture, period).coverage.unwrap().id()
}

fn gaps(capture: &Capture) -> Vec<(Civil, Civil)> {
    log(capture, ALL).gaps.iter().map(|gap| (gap.from, gap.to)).collect()
}

#[test]
fn only_an_archive_that_was_read_is_empty() {
    let mut capture = visit(10);
    assert_eq!(of_archive(&capture, LOG), Coverage::Unread);
    end(&mut capture, 10, ALL, Ending::Finished(Downloaded::default()));
    assert_eq!(of_archive(&capture, LOG), Coverage::Whole(noon(10)));
}

#[test]
fn records_with_no_account_are_not_known_to_be_whole() {
    let mut capture = Capture::default();
    capture.add_under(LOG, record(3), None);
    assert_eq!([id(&capture, ALL), id(&capture, days(4, 5))], ["partial", "unread"]);
    assert_eq!(whole_stretch(Bkze.about(), &capture), None);
}

#[test]
fn periods_add_up_and_the_days_between_them_are_a_gap() {
    let mut capture = visit(20);
    read(&mut capture, 20, days(2, 4), 1..=19);
    read(&mut capture, 20, days(10, 12), 1..=19);
    assert_eq!([id(&capture, days(2, 4)), id(&capture, days(5, 9))], ["whole", "unread"]);
    assert_eq!(said(&capture, days(2, 12)), "Not whole. Not read: from 2026-03-05 to 2026-03-09.");
    assert_eq!(gaps(&capture), [(date(2026, 3, 5).into(), date(2026, 3, 9).at(23, 59, 59, 0))]);
    let latest =
        WholeStretch { from: days(10, 12).from, until: date(2026, 3, 12).at(23, 59, 0, 0) };
    assert_eq!(whole_stretch(Bkze.about(), &capture), Some(latest));

    read(&mut capture, 20, days(5, 9), 1..=19);
    assert_eq!([id(&capture, days(2, 12)), id(&capture, ALL)], ["whole", "partial"]);
    assert_eq!(gaps(&capture), []);
}

#[test]
fn reading_earlier_days_after_later_ones_loses_nothing() {
    let mut capture = visit(20);
    read(&mut capture, 20, days(10, 12), 1..=19);
    read(&mut capture, 20, ALL, 1..=19);
    assert_eq!((id(&capture, ALL), gaps(&capture)), ("whole", vec![]));
}

#[test]
fn a_new_connection_claims_nothing_until_it_has_looked() {
    let mut capture = visit(10);
    read(&mut capture, 10, ALL, 1..=9);
    capture.begin_visit(noon(20));
    let stale = "Not whole. Not read in this connection: what is here is as of 2026-03-10 12:00.";
    assert_eq!([said(&capture, ALL), said(&capture, days(1, 5))], [stale; 2]);

    capture.end_visit();
    assert_eq!(said(&capture, ALL), "Not whole. Not read: from 2026-03-10 on.");
    assert_eq!(id(&capture, days(1, 9)), "whole");
    assert_eq!(
        whole_stretch(Bkze.about(), &capture),
        Some(WholeStretch { from: None, until: noon(10) })
    );
}

#[test]
fn offline_no_day_after_the_last_read_is_whole() {
    let mut capture = visit(10);
    read(&mut capture, 10, ALL, 1..=9);
    assert_eq!(id(&capture, days(1, 31)), "whole");
    capture.end_visit();
    assert_eq!([id(&capture, ALL), id(&capture, days(1, 10))], ["whole"; 2]);
    assert_eq!(said(&capture, days(1, 31)), "Not whole. Not read: from 2026-03-11 to 2026-03-31.");
    assert_eq!(id(&capture, days(12, 31)), "unread");
}

#[test]
fn a_shortfall_overrules_an_earlier_read_and_a_cancellation_does_not() {
    let mut capture = visit(10);
    let cancelled = || Ending::Interrupted(Text::same("Cancelled."));
    end(&mut capture, 10, ALL, cancelled());
    assert_eq!(said(&capture, ALL), "Not whole. Cancelled.");
    read(&mut capture, 10, ALL, 1..=9);
    end(&mut capture, 10, ALL, cancelled());
    assert_eq!(id(&capture, ALL), "whole");

    let shortfalls = vec![Text::same("5 counted, 0 read.")];
    end(&mut capture, 10, ALL, Ending::Finished(Downloaded { shortfalls, ..Default::default() }));
    assert_eq!(said(&capture, ALL), "Not whole. 5 counted, 0 read.");
    read(&mut capture, 10, days(1, 3), 1..=9);
    assert_eq!([id(&capture, days(2, 3)), id(&capture, days(2, 4))], ["whole", "partial"]);
}

#[test]
fn logs_of_two_visits_join_only_if_they_overlap() {
    let second_visit = |held| {
        let mut capture = visit(10);
        read(&mut capture, 10, ALL, 1..=9);
        capture.begin_visit(noon(25));
        read(&mut capture, 25, ALL, held);
        capture
    };
    let joined = second_visit(9..=24);
    assert_eq!((id(&joined, ALL), gaps(&joined)), ("whole", vec![]));

    let mut apart = second_visit(15..=24);
    read(&mut apart, 25, ALL, 15..=24);
    assert_eq!((id(&apart, ALL), gaps(&apart)), ("partial", vec![(noon(9), noon(15))]));
    assert_eq!(id(&apart, days(16, 24)), "whole");
    assert_eq!(whole_stretch(Bkze.about(), &apart).unwrap().from, Some(date(2026, 3, 15)));

    let mut other_computer = visit(17);
    read(&mut other_computer, 17, ALL, 7..=16);
    apart.join(&other_computer);
    assert_eq!((id(&apart, ALL), gaps(&apart)), ("whole", vec![]));
}

#[test]
fn a_gap_is_a_gap_though_the_devices_clock_is_far_behind() {
    let mut capture = visit(28);
    read(&mut capture, 28, ALL, 1..=3);
    capture.begin_visit(noon(31));
    read(&mut capture, 31, ALL, 5..=6);
    assert_eq!((id(&capture, ALL), gaps(&capture)), ("partial", vec![(noon(3), noon(5))]));
}

fn read_whole(today: i8, held: std::ops::RangeInclusive<i8>) -> Capture {
    let mut capture = visit(today);
    read(&mut capture, today, ALL, held);
    capture.end_visit();
    capture
}

#[test]
fn two_captures_that_do_not_overlap_have_a_gap_in_whichever_order_they_are_merged() {
    let early = read_whole(10, 1..=9);
    let late = read_whole(25, 15..=24);
    for (first, second) in [(&early, &late), (&late, &early)] {
        let mut merged = first.clone();
        merged.join(second);
        merged.visit = late.visit;
        assert_eq!(lost_stretches(&merged, LOG), [[noon(10), noon(15)]]);
        assert_eq!([id(&merged, days(11, 14)), id(&merged, days(16, 24))], ["partial", "whole"]);

        merged.join(&read_whole(17, 7..=16));
        assert_eq!((id(&merged, ALL), lost_stretches(&merged, LOG)), ("whole", vec![]));
    }
}

#[test]
fn a_period_that_was_read_in_between_does_not_join_two_visits() {
    let mut capture = read_whole(10, 1..=9);
    capture.begin_visit(noon(25));
    read(&mut capture, 25, days(20, 24), 12..=24);
    capture.begin_visit(noon(30));
    read(&mut capture, 30, ALL, 21..=29);
    assert_eq!(lost_stretches(&capture, LOG), [[noon(10), date(2026, 3, 20).into()]]);
}

#[test]
fn an_older_file_does_not_clear_a_newer_shortfall() {
    let mut capture = visit(20);
    let shortfalls = vec![Text::same("5 counted, 0 read.")];
    end(&mut capture, 20, ALL, Ending::Finished(Downloaded { shortfalls, ..Default::default() }));
    capture.end_visit();
    capture.add_under("another", record(1), None);
    end_of_another_archive(&mut capture);
    assert_eq!(whole_stretch(Bkze.about(), &capture), None);

    capture.join(&read_whole(10, 1..=9));
    assert!(said(&capture, ALL).contains("5 counted, 0 read."));
}

fn end_of_another_archive(capture: &mut Capture) {
    let ending = Ending::Finished(Downloaded::default());
    record_read(&Bkze, capture, "another", ALL, ending, noon(20));
}

#[test]
fn a_fast_clock_does_not_make_coming_days_whole() {
    let mut capture = visit(10);
    let downloaded = Downloaded { until: Some(noon(31)), ..Downloaded::default() };
    end(&mut capture, 10, ALL, Ending::Finished(downloaded));
    capture.end_visit();
    assert_eq!(id(&capture, days(15, 20)), "unread");
}

#[test]
fn a_merged_read_does_not_vouch_for_the_records_that_were_here_first() {
    let mut capture = Capture::default();
    capture.add_under(LOG, record(20), None);
    let whole = read_whole(10, 1..=9);
    capture.join(&whole);
    capture.join(&whole);
    assert_eq!((capture.reads.len(), count_at_last_whole_read(&capture, LOG)), (1, None));

    let mut empty = Capture::default();
    empty.join(&whole);
    assert_eq!(count_at_last_whole_read(&empty, LOG), Some(9));
}
