//! Downloads checked against the meter's dates and ring indexes.

use super::*;
use crate::device::coverage::{self, ArchiveRead};
use crate::model::Period;
use jiff::ToSpan;

/// These days of March 2025.
fn days(days: impl IntoIterator<Item = u8>) -> Vec<Stamp> {
    days.into_iter().map(|day| [day, 3, 25, 23]).collect()
}

/// A meter whose ring counts these records, and has room for more.
fn counted(archive: u16, stamps: Vec<Stamp>) -> Meter {
    let count = stamps.len() as u16;
    Meter::new().with_archive(archive, stamps).with_ring(archive, 180, count)
}

fn of_days(id: &str, from: &str, to: &str) -> ReadOrder {
    ReadOrder { period: Period { from: from.parse().ok(), to: to.parse().ok() }, ..order(&[id]) }
}

fn is_whole(session: &Session, id: &str) -> bool {
    coverage::of_archive(&session.capture.borrow(), id).is_whole()
}

fn last_read(session: &Session) -> ArchiveRead {
    session.capture.borrow().reads.last().unwrap().clone()
}

#[track_caller]
fn assert_one_remark(remarks: &[String], words: &str) {
    assert!(matches!(remarks, [one] if one.contains(words)), "{remarks:?}");
}

#[test]
fn records_on_both_sides_of_a_clock_set_back_are_all_read() {
    let (bench, session) = counted(DAILY, days((10..=15).chain(1..=5))).connect();
    assert_eq!(download(&bench, &session, order(&["daily"])), [""; 0]);
    assert_eq!(
        heats(&session.capture.borrow(), "daily"),
        [7.0, 8.0, 9.0, 10.0, 11.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]
    );
    assert!(is_whole(&session, "daily"));
    assert_eq!(session.job().unwrap().total.get(), 11);
    assert!(bench.device().reads_from(2740) <= 11 + 5);
}

#[test]
fn a_period_beyond_the_archives_dates_is_found_after_a_clock_set_back() {
    let (bench, session) = counted(DAILY, days((10..=15).chain(1..=5))).connect();
    assert_eq!(download(&bench, &session, of_days("daily", "2025-03-13", "2025-03-14")), [""; 0]);
    assert_eq!(session.capture.borrow().count("daily"), 11);
}

#[test]
fn without_a_count_a_clock_set_back_is_read_and_not_called_whole() {
    let meter = Meter::new().with_archive(DAILY, days((10..=15).chain(1..=5)));
    let (bench, session) = meter.connect();
    assert_one_remark(&download(&bench, &session, order(&["daily"])), "clock was set back");
    assert_eq!((session.capture.borrow().count("daily"), is_whole(&session, "daily")), (11, false));
}

#[test]
fn records_that_share_a_stamp_are_a_shortfall_against_the_ring() {
    let (bench, session) = counted(DAILY, days((1..=6).chain(4..=8))).connect();
    let remarks = download(&bench, &session, order(&["daily"]));
    assert!(remarks[0].contains("The meter counts 11 records, and 8 were read."), "{remarks:?}");
    assert!(!is_whole(&session, "daily"));
}

#[test]
fn a_clock_set_forward_by_years_costs_few_requests() {
    let stamps = (0..5).map(|hour| [1, 1, 0, hour]).chain(hours(0..6)).collect();
    let (bench, session) = counted(HOURLY, stamps).connect();
    assert_eq!(download(&bench, &session, order(&["hourly"])), [""; 0]);
    assert_eq!(heats(&session.capture.borrow(), "hourly"), counting(11));
    assert_eq!((session.job().unwrap().total.get(), bench.device().reads_from(2740)), (11, 13));
}

#[test]
fn records_made_under_a_wrong_year_are_found_by_the_archive_of_changes() {
    let stamps = [days(1..=3), vec![[4, 3, 35, 23], [5, 3, 35, 23]], days(6..=7)].concat();
    let set_date =
        |old: [u8; 4], new: [u8; 4]| [&new[..3], &[12, 0, 0, 26, 0], &old, &new].concat();
    let changes = [set_date([4, 3, 25, 0], [4, 3, 35, 0]), set_date([6, 3, 35, 0], [6, 3, 25, 0])];
    let (bench, session) = counted(DAILY, stamps).with_events(0, 20, changes).connect();
    assert_eq!(download(&bench, &session, order(&["daily"])), [""; 0]);
    assert_eq!(heats(&session.capture.borrow(), "daily"), [1.0, 2.0, 3.0, 6.0, 7.0, 4.0, 5.0]);
}

#[test]
fn both_records_of_the_day_on_which_the_report_hour_moved_are_read() {
    let stamps = vec![
        [1, 2, 25, 8],
        [2, 2, 25, 8],
        [3, 2, 25, 8],
        [3, 2, 25, 23],
        [4, 2, 25, 23],
        [5, 2, 25, 23],
    ];
    for (count, order) in [
        (6, order(&["daily"])),
        (0, order(&["daily"])),
        (6, of_days("daily", "2025-02-01", "2025-02-28")),
    ] {
        let mut meter =
            Meter::new().with_archive(DAILY, stamps.clone()).with_ring(DAILY, 180, count);
        for (stamp, mass) in stamps.iter().zip([100.0, 100.0, 100.0, 62.5, 100.0, 100.0]) {
            meter.records.get_mut(&(DAILY, *stamp)).unwrap().float(2748, mass);
        }
        let (bench, session) = meter.connect();
        assert_eq!(download(&bench, &session, order), [""; 0]);
        let table = Tv7.table("daily", &session.capture.borrow());
        assert_eq!(numbers(&table, "tv1.M1").iter().sum::<f64>(), 562.5);
        assert_eq!(
            [table.rows[2].time, table.rows[3].time],
            [at("2025-02-03T08:00"), at("2025-02-03T23:00")]
        );
        assert_eq!((table.gaps, table.notices), (vec![], vec![]));
    }
}

#[test]
fn a_period_of_a_sound_archive_is_all_that_is_asked_for() {
    let (bench, session) = counted(DAILY, days((1..=9).chain(14..=20))).connect();
    assert_eq!(download(&bench, &session, of_days("daily", "2025-03-08", "2025-03-15")), [""; 0]);
    assert_eq!((session.capture.borrow().count("daily"), bench.device().reads_from(2740)), (4, 8));
}

#[test]
fn dates_that_the_records_or_the_ring_belie_are_a_shortfall() {
    let mut without_first = Meter::new().with_archive(DAILY, days(1..=3));
    without_first.records.remove(&(DAILY, [1, 3, 25, 23]));
    for (meter, words) in [
        (without_first, "a record of 2025-03-01 23:00"),
        (Meter::new().with_ring(DAILY, 180, 5), "counts 5 records, and 0 were read"),
        (counted(DAILY, days(1..=3)).with_ring(DAILY, 4, 9), "counts 4 records, and 3 were read"),
    ] {
        let (bench, session) = meter.connect();
        let remarks = download(&bench, &session, order(&["daily"]));
        assert!(remarks[0].contains(words) && !is_whole(&session, "daily"), "{remarks:?}");
    }
}

#[test]
fn a_count_that_is_too_low_loses_no_record() {
    let (bench, session) = counted(DAILY, days(1..=9)).with_ring(DAILY, 180, 3).connect();
    download(&bench, &session, order(&["daily"]));
    assert_eq!(heats(&session.capture.borrow(), "daily"), counting(9));
}

#[test]
fn a_record_added_to_a_full_ring_during_the_read_leaves_the_archive_whole() {
    let meter = |added: u8| {
        let events = (0..40 + u16::from(added)).map(|n| event(n, n, [0; 4], [0; 4]));
        let meter = Meter::new().with_archive(HOURLY, hours(added..added + 10));
        meter.with_ring(HOURLY, 10, 10 + u16::from(added)).with_events(1, 40, events)
    };
    for (id, count) in [("hourly", 10), ("events", 41)] {
        let (bench, session) = meter(0).connect();
        let add = async {
            while session.capture.borrow().count(id) == 0 {
                bench.sleep(0.01).await;
            }
            *bench.device() = meter(1);
        };
        bench.run(async { futures::join!(session.download(order(&[id])), add) });
        assert_eq!((is_whole(&session, id), session.capture.borrow().count(id)), (true, count));
    }
}

#[test]
fn a_silent_archive_costs_only_itself() {
    let events = [event(0, 1, [0; 4], [0; 4])];
    let mut meter = counted(DAILY, days(1..=9)).with_events(1, 40, events);
    meter.refuse = Box::new(|registers| (registers.start == 3156).then_some(SILENCE));
    let (bench, session) = meter.connect();
    let remarks = download(&bench, &session, order(&["daily", "events"]));
    assert_one_remark(&remarks, "counts 1 records, and 0 were read");
    assert_eq!([is_whole(&session, "daily"), is_whole(&session, "events")], [true, false]);
}

#[test]
fn a_blank_place_that_the_ring_counts_is_a_shortfall() {
    let events = [event(0, 1, [0; 4], [0; 4]), vec![0xFF; 16], event(2, 1, [0; 4], [0; 4])];
    let (bench, session) = Meter::new().with_events(1, 40, events).connect();
    let remarks = download(&bench, &session, order(&["events"]));
    assert_one_remark(&remarks, "counts 3 records, and 2 were read");
}

#[test]
fn a_regular_record_with_no_date_is_kept_as_bytes() {
    let mut meter = counted(HOURLY, hours(1..=3));
    meter.records.insert((HOURLY, [1, 3, 25, 2]), interval_record([1, 13, 25, 2], 2.0));
    let (bench, session) = meter.connect();
    download(&bench, &session, order(&["hourly"]));
    let table = Tv7.table("hourly", &session.capture.borrow());
    assert_eq!((table.rows.len(), &table.undecoded[0][..4]), (2, &[1, 13, 25, 2][..]));
    assert!(!is_whole(&session, "hourly"));
}

#[test]
fn every_archive_is_whole_only_up_to_the_clock_and_to_the_end_of_the_newest_hour() {
    for (clock, until) in
        [([21, 12, 25, 9, 30, 0], "2025-11-23T15:00"), ([23, 11, 25, 9, 30, 0], "2025-11-23T09:30")]
    {
        let mut meter = counted(HOURLY, vec![[23, 11, 25, 13], [23, 11, 25, 14]]);
        meter.image.bytes(3540, &clock);
        let (bench, session) = meter.connect();
        for archive in Tv7.about().archives {
            download(&bench, &session, order(&[archive.id]));
            assert_eq!(last_read(&session).until, at(until), "{}", archive.id);
        }
    }
}

#[test]
fn what_a_ring_let_go_between_two_reads_is_lost_unless_the_records_follow_on() {
    for (later, lost) in [(4..=6, None), (6..=8, Some(at("2025-03-03T23:00")))] {
        let (bench, session) = counted(DAILY, days(1..=3)).connect();
        download(&bench, &session, order(&["daily"]));
        *bench.device() = counted(DAILY, days(later));
        download(&bench, &session, order(&["daily"]));
        assert_eq!(last_read(&session).lost, lost.map(|after| [after, after + 3.days()]));
    }
}
