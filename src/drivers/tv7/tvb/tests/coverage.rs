//! What a file proves to be whole.

use super::*;
use crate::device::coverage;
use crate::model::Period;
use crate::session::ReadOrder;

fn days(days: impl IntoIterator<Item = u8>) -> Vec<Stamp> {
    days.into_iter().map(|day| [day, 3, 25, 23]).collect()
}

fn meter(stamps: Vec<Stamp>) -> Meter {
    let count = stamps.len() as u16;
    let meter = Meter::new().with_archive(DAILY, stamps).with_ring(DAILY, 180, count);
    meter.with_events(1, 4, plain_events(0..6))
}

/// The dates and indexes of a meter.
fn file_of(meter: &Meter) -> File {
    let blocks = [(7, 2676..2703), (8, 2708..2727), (9, 2996..3008)];
    blocks.into_iter().fold(File::new().info(), |file, (kind, registers)| {
        file.segment(kind, 0, registers, std::slice::from_ref(&meter.image))
    })
}

fn with_records(file: File, kind: u32, stamps: Vec<Stamp>) -> File {
    let records = stamps.into_iter().zip(1u16..).map(|(at, heat)| interval_record(at, heat.into()));
    file.segment(kind, 0, 2740..2843, &records.collect::<Vec<_>>())
}

/// The days of March on which each claim begins and ends, with 0 for an open end.
fn claimed(capture: &Capture, archive: &str) -> Vec<[i8; 2]> {
    let reads = capture.reads.iter().filter(|read| read.archive == archive);
    let ends = reads.map(|read| [read.period.from, read.period.to]);
    ends.map(|ends| ends.map(|end| end.map_or(0, |day| day.day()))).collect()
}

const ALL: [[i8; 2]; 1] = [[0, 0]];

#[test]
fn an_archive_that_agrees_with_the_files_dates_and_indexes_is_whole() {
    for stamps in [days(1..=5), days([1, 2, 7]), days((10..=15).chain(1..=5)), days([1, 2, 2, 3])] {
        let file = with_records(file_of(&meter(stamps.clone())), 13, stamps);
        let file = file.events(17, 2, &plain_events(2..6)).end();
        let capture = sound(&file);
        for archive in ["daily", "events", "monthly"] {
            assert!(coverage::of_archive(&capture, archive).is_whole(), "{archive}");
        }
        assert!(capture.visit.is_some() && capture.reads == sound(&file).reads);
    }
}

#[test]
fn otherwise_only_unbroken_runs_of_whole_days_are() {
    let file = with_records(file_of(&meter(days(1..=9))), 13, days([1, 2, 3, 6, 7, 9]));
    let capture = sound(&file.events(17, 2, &plain_events(2..5)).end());
    assert_eq!(claimed(&capture, "daily"), [[1, 3], [6, 7], [9, 9]]);
    assert!(claimed(&capture, "events").is_empty());
    assert!(!coverage::of_archive(&capture, "daily").is_whole());

    let hours = (5..24 * 3 + 20).map(|hour| [1 + hour / 24, 3, 25, hour % 24]).collect();
    let capture = sound(&with_records(File::new().info(), 12, hours).end());
    assert_eq!(claimed(&capture, "hourly"), [[2, 3]]);
}

#[test]
fn a_cut_or_damaged_file_claims_only_what_is_left_of_it() {
    let file = with_records(file_of(&meter(days(1..=5))), 13, days(1..=5));
    let records = file.descriptors.last().unwrap() + 16;
    let mut file = file.events(17, 2, &plain_events(2..6)).end();
    let (cut, _) = opened(&file[..records + 3 * 206 + 50]);
    assert_eq!((claimed(&cut, "daily"), claimed(&cut, "events")), (vec![[1, 3]], vec![]));
    file[records + 206 + 1] = 13;
    let (damaged, _) = opened(&file);
    assert_eq!(claimed(&damaged, "daily"), [[1, 1], [3, 5]]);
    assert_eq!(Tv7.table("daily", &damaged).undecoded.len(), 1);
}

#[test]
fn a_saved_file_is_whole_only_where_the_capture_was() {
    let reopened = |meter: Meter, order: ReadOrder| {
        let (bench, session) = meter.connect();
        bench.run(session.download(order));
        let once = sound(&save(&session.capture.borrow()));
        assert_eq!(sound(&save(&once)).reads, once.reads);
        once
    };
    let whole = reopened(meter(days(1..=5)), order(&["daily"]));
    assert_eq!((claimed(&whole, "daily"), claimed(&whole, "monthly")), (ALL.into(), vec![]));

    let period = Period { from: "2025-03-02".parse().ok(), to: "2025-03-03".parse().ok() };
    let part = reopened(meter(days(1..=5)), ReadOrder { period, ..order(&["daily"]) });
    assert_eq!(claimed(&part, "daily"), [[2, 3]]);

    // A record is counted and cannot be reached, and the days that were read make unbroken runs.
    let lacking = reopened(meter(days([1, 2, 2, 3, 6])), order(&["daily"]));
    assert_eq!((lacking.count("daily"), claimed(&lacking, "daily")), (4, vec![]));
}
