//! Downloads of the hourly, daily, monthly and totals archives.

use super::*;
use crate::model::{Gap, Period};
use crate::protocol::modbus::Request;
use crate::testing::unhex;

fn gap(from: &str, to: &str, records: u32, confirmed: bool) -> Gap {
    Gap { from: at(from), to: at(to), records, confirmed }
}

fn days(days: impl IntoIterator<Item = u8>) -> Vec<Stamp> {
    days.into_iter().map(|day| [day, 3, 25, 23]).collect()
}

fn for_days(id: &str, from: &str, to: &str) -> ReadOrder {
    ReadOrder { period: Period { from: from.parse().ok(), to: to.parse().ok() }, ..order(&[id]) }
}

#[test]
fn each_record_takes_one_numbered_exchange() {
    for (archive, id, stamps, start, selector) in [
        (
            HOURLY,
            "hourly",
            [[31, 12, 24, 22], [31, 12, 24, 23], [1, 1, 25, 0]],
            2740,
            "0101 0019 0000 0000",
        ),
        (
            DAILY,
            "daily",
            [[28, 2, 24, 23], [29, 2, 24, 23], [1, 3, 24, 23]],
            2740,
            "0301 1718 0000 0001",
        ),
        (
            MONTHLY,
            "monthly",
            [[25, 11, 24, 23], [25, 12, 24, 23], [25, 1, 25, 23]],
            2740,
            "0119 1719 0000 0002",
        ),
        (
            TOTALS,
            "totals",
            [[28, 2, 25, 23], [1, 3, 25, 23], [2, 3, 25, 23]],
            2868,
            "0302 1719 0000 0003",
        ),
    ] {
        let (bench, session) = Meter::new().with_archive(archive, stamps).connect();
        assert_eq!(download(&bench, &session, order(&[id])), [""; 0]);
        assert_eq!(heats(&session.capture.borrow(), id), counting(3));
        let meter = bench.device();
        assert_eq!((meter.reads_from(start), meter.selections().len()), (3, 3));
        assert_eq!(meter.selections()[0], unhex(selector));
        let numbers = meter.requests.iter().rev().take(3).map(|request| match request {
            Request::WriteRead { write_start: 99, number, .. } => *number,
            other => panic!("{other:?}"),
        });
        assert!(numbers.is_sorted_by(|later, earlier| later > earlier));
    }
}

#[test]
fn functions_3_and_16_give_the_same_when_72_is_refused_or_ignored() {
    let meter = |function_72| Meter {
        function_72,
        ..Meter::new().with_archive(HOURLY, hours([1, 2, 4])).with_archive(TOTALS, days(1..4))
    };
    let expected = meter(Function72::Served).read_whole();
    for (function_72, tries) in [(Function72::Refused, 1), (Function72::Ignored, 7)] {
        let (bench, session) = meter(function_72).connect();
        download(&bench, &session, ReadOrder::everything(Tv7.about()));
        assert_eq!(held(&session), expected);
        assert_eq!(
            bench
                .device()
                .requests
                .iter()
                .filter(|r| matches!(r, Request::WriteRead { .. }))
                .count(),
            tries
        );
    }
}

#[test]
fn a_period_takes_whole_days_and_a_second_download_only_what_is_lacking() {
    let (bench, session) = Meter::new().with_archive(DAILY, days(1..=9)).connect();
    download(&bench, &session, for_days("daily", "2025-03-02", "2025-03-03"));
    download(&bench, &session, for_days("daily", "2025-03-08", "2026-01-01"));
    assert_eq!(heats(&session.capture.borrow(), "daily"), [2.0, 3.0, 8.0, 9.0]);
    assert_eq!(
        Tv7.table("daily", &session.capture.borrow()).gaps,
        [gap("2025-03-04T23:00", "2025-03-07T23:00", 4, false)]
    );
    download(&bench, &session, order(&["daily"]));
    assert_eq!(
        (heats(&session.capture.borrow(), "daily"), bench.device().reads_from(2740)),
        (counting(9), 9)
    );
}

#[test]
fn gaps_are_gaps_and_never_rows() {
    for code in [132, 133] {
        let mut meter = Meter::new().with_archive(HOURLY, hours([0, 1, 2, 6, 7]));
        let mut asked = 0;
        meter.refuse = Box::new(move |registers| {
            asked += u8::from(registers.start == 2740);
            (registers.start == 2740 && asked == 7).then_some(code)
        });
        let table = Tv7.table("hourly", &meter.read_whole());
        assert_eq!(numbers(&table, "tv1.Q"), [1.0, 3.0, 4.0, 5.0]);
        let expected = [
            gap("2025-03-01T01:00", "2025-03-01T01:00", 1, true),
            gap("2025-03-01T03:00", "2025-03-01T05:00", 3, true),
        ];
        assert_eq!(table.gaps, expected);
    }
}

#[test]
fn a_gap_at_the_edge_of_a_period_is_shown() {
    let (bench, session) = Meter::new().with_archive(DAILY, days([1, 5, 9])).connect();
    download(&bench, &session, for_days("daily", "2025-03-03", "2025-03-06"));
    let expected = [
        gap("2025-03-03T23:00", "2025-03-04T23:00", 2, true),
        gap("2025-03-06T23:00", "2025-03-06T23:00", 1, true),
    ];
    assert_eq!(Tv7.table("daily", &session.capture.borrow()).gaps, expected);
}

#[test]
fn an_empty_archive_is_not_asked_and_one_without_dates_is_reported() {
    let mut meter = Meter::new();
    meter.image.words(2679, &[0, 0]).words(2691, &[0, 0]);
    let (bench, session) = meter.connect();
    let remarks = download(&bench, &session, order(&["hourly", "daily"]));
    assert!(
        matches!(&remarks[..], [one] if one.contains("Daily") && one.contains("no valid dates"))
    );
    assert_eq!(bench.device().reads_from(2740), 0);
}

#[test]
fn a_record_with_another_stamp_is_refused_and_reported() {
    for wrong in [[1, 3, 25, 3], [2, 3, 25, 2], [1, 3, 24, 2], [0; 4], [255; 4]] {
        let mut meter = Meter::new().with_archive(HOURLY, hours(1..=3));
        meter.records.insert((HOURLY, [1, 3, 25, 2]), interval_record(wrong, 99.0));
        let (bench, session) = meter.connect();
        let remarks = download(&bench, &session, order(&["hourly"]));
        assert!(
            matches!(&remarks[..], [one] if one.contains("2025-03-01 02:00") && one.contains("another stamp"))
        );
        let table = Tv7.table("hourly", &session.capture.borrow());
        assert_eq!((numbers(&table, "tv1.Q"), table.gaps[0].confirmed), (vec![1.0, 3.0], false));
    }
}

#[test]
fn report_days_29_to_31_work_whichever_way_a_short_month_is_stamped() {
    let months = [(11, 23, 30), (12, 23, 31), (1, 24, 31), (2, 24, 29), (3, 24, 31), (4, 24, 30)];
    let next_year = [(11, 24, 30), (12, 24, 31), (1, 25, 31), (2, 25, 28)];
    for months in [&months[..], &next_year] {
        for (day, literal, settings_served) in
            (29..=31).flat_map(|day| [(day, false, true), (day, true, true), (day, false, false)])
        {
            let stamps = months.iter().map(|&(month, year, days)| {
                [if literal { day } else { day.min(days) }, month, year, 23]
            });
            let mut meter = Meter::new().with_archive(MONTHLY, stamps);
            meter.image.bytes(105, &[23, day]);
            meter.refuse = Box::new(move |registers| {
                (!settings_served && registers.contains(&105)).then_some(2)
            });
            let capture =
                if settings_served { meter.read_whole() } else { meter.read_with_holes() };
            let table = Tv7.table("monthly", &capture);
            let expected: Vec<u8> = months.iter().map(|(.., days)| day.min(*days)).collect();
            let found: Vec<u8> = table.rows.iter().map(|row| row.time.day() as u8).collect();
            assert_eq!(
                (found, table.gaps),
                (expected, vec![]),
                "day {day}, {literal}, {settings_served}"
            );
        }
    }
}

#[test]
fn records_from_before_a_change_of_the_report_hour_are_found() {
    let meter = Meter::new().with_archive(DAILY, [[1, 3, 25, 8], [2, 3, 25, 8], [3, 3, 25, 23]]);
    assert_eq!(heats(&meter.read_whole(), "daily"), counting(3));
}

#[test]
fn a_meter_that_ends_its_records_where_the_document_does_is_asked_for_more_only_once() {
    let mut meter = Meter::new().with_archive(DAILY, days(1..=4));
    meter.refuse = Box::new(|registers| registers.contains(&2843).then_some(13));
    let (bench, session) = meter.connect();
    download(&bench, &session, order(&["daily"]));
    assert_eq!(
        (heats(&session.capture.borrow(), "daily"), bench.device().reads_from(2740)),
        (counting(4), 5)
    );
}

#[test]
fn after_an_archive_reset_a_record_is_read_anew_and_both_are_kept() {
    let (bench, session) = Meter::new().with_archive(DAILY, days([1])).connect();
    download(&bench, &session, order(&["daily"]));
    bench.device().image.bytes(2700, &[1, 3, 25, 9, 0, 0]);
    bench.device().records.insert((DAILY, [1, 3, 25, 23]), interval_record([1, 3, 25, 23], 7.0));
    download(&bench, &session, order(&["daily"]));
    let table = Tv7.table("daily", &session.capture.borrow());
    assert_eq!((numbers(&table, "tv1.Q"), table.notices.len()), (vec![1.0, 7.0], 1));
}

#[test]
fn fault_23_the_hours_that_daylight_saving_skips_or_repeats_lose_no_record() {
    for (day, month) in [(30, 3), (26, 10), (9, 3), (2, 11)] {
        let meter = Meter::new().with_archive(HOURLY, (0..6).map(|hour| [day, month, 25, hour]));
        let table = Tv7.table("hourly", &meter.read_whole());
        assert_eq!(
            table.rows.iter().map(|row| row.time.hour()).collect::<Vec<_>>(),
            [0, 1, 2, 3, 4, 5]
        );
        assert_eq!((numbers(&table, "tv1.Q"), table.gaps), (counting(6), vec![]));
    }
}

#[test]
fn the_demo_meter_is_read_whole_and_its_archives_agree() {
    let connection = Tv7.about().dialects[0].defaults();
    let bench = Bench::new(Tv7.simulator(&connection, crate::testing::bench::START));
    let session = bench.run(Session::connect(&Tv7, connection, bench.link.clone())).unwrap();
    bench.run(session.download(ReadOrder::everything(Tv7.about())));
    assert_eq!(session.job().unwrap().notices(), []);
    let capture = session.capture.borrow();
    let [hourly, daily, totals] = ["hourly", "daily", "totals"].map(|id| Tv7.table(id, &capture));
    assert_eq!(
        (hourly.rows.len(), daily.rows.len(), capture.count("diagnostics")),
        (1435, 180, 32)
    );
    assert!(matches!(hourly.gaps[..], [Gap { records: 5, confirmed: true, .. }]));
    let last_day = daily.rows[179].time.date();
    let of_hours = hourly
        .rows
        .iter()
        .zip(numbers(&hourly, "tv1.Q"))
        .filter(|(row, _)| row.time.date() == last_day);
    let day = numbers(&daily, "tv1.Q")[179];
    let totals = numbers(&totals, "tv1.Q");
    assert!(day > 1.0 && (of_hours.map(|(_, heat)| heat).sum::<f64>() - day).abs() < 1e-4);
    assert!((totals[179] - totals[178] - day).abs() < 1e-4);
}
