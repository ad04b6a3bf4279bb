//! Downloading journals over FT3.

use super::*;
use crate::device::{Job, SharedCapture};
use crate::model::Period;
use std::ops::Range;

/// An event at second `n`, whose value is `n` too.
fn event(n: u16) -> Vec<u8> {
    sealed(
        &[&[0x80][..], &n.to_le_bytes(), &unhex("1D31 00 00 00"), &n.to_le_bytes(), &[0x00, 0xC0]]
            .concat(),
    )
}

/// The document does not say which end comes first.
fn fill(rig: &Rig, numbers: Range<u16>, newest_first: bool) {
    let events = numbers.map(event);
    rig.bench.device().journal(0x04).records =
        if newest_first { events.rev().collect() } else { events.collect() };
}

/// A profile of the voltage Ua alone, with no times.
fn undated(rig: &Rig, held: Range<u16>, coming: Range<u16>) {
    let records = |numbers: Range<u16>| {
        numbers.rev().map(|n| sealed(&[n as u8, (n >> 8) as u8, 0])).collect()
    };
    let mut device = rig.bench.device();
    device.profile[..6].copy_from_slice(&[2, 0, 0, 0, 0, 0]);
    (device.journal(0x10).records, device.journal(0x10).coming) = (records(held), records(coming));
}

fn column(table: &Table, key: &str, times: f64) -> Vec<u16> {
    let column = table.column(key).unwrap();
    table
        .rows
        .iter()
        .map(|row| (row.cells[column].value.number().unwrap() * times).round() as u16)
        .collect()
}

#[track_caller]
fn assert_downloads(rig: &Rig, numbers: Range<u16>) {
    assert_eq!(column(&rig.download("events"), "value", 1.0), Vec::from_iter(numbers));
}

/// The requests for records since the last call.
fn requests(rig: &Rig) -> Vec<Vec<u8>> {
    rig.bench.device().heard.drain(..).filter(|request| request[0] == 0x1F).collect()
}

#[test]
fn an_overflowed_journal_is_read_to_its_capacity_and_not_to_its_count() {
    let rig = rig();
    fill(&rig, 0..270, true);
    rig.bench.device().journal(0x04).restarted = Some(3);
    assert_downloads(&rig, 0..270);
    let requests = requests(&rig);
    assert_eq!(
        [&requests[0], &requests[14]],
        [&unhex("1F 04 0000 1300 00000000"), &unhex("1F 04 0A01 0400 00000000")]
    );
}

#[test]
fn a_second_download_reads_little_more_than_what_is_new_in_either_order() {
    for (newest_first, then) in [(true, 0..430), (false, 0..430), (true, 30..430), (false, 30..430)]
    {
        let rig = rig();
        fill(&rig, 0..400, newest_first);
        assert_downloads(&rig, 0..400);
        requests(&rig);
        fill(&rig, then, newest_first);
        assert_downloads(&rig, 0..430);
        let asked: u16 = requests(&rig).iter().map(|request| u16::from(request[4])).sum();
        assert!(asked <= 30 + 19 + 1, "{asked}");
    }
}

#[test]
fn a_second_download_fills_a_hole_among_the_held() {
    for newest_first in [true, false] {
        let rig = rig();
        for part in [0..100, 101..200] {
            fill(&rig, part, newest_first);
            rig.download("events");
        }
        fill(&rig, 0..200, newest_first);
        assert_downloads(&rig, 0..200);
    }
}

#[test]
fn a_faulty_line_loses_and_doubles_nothing() {
    let faults = [
        vec![Fault::Flip(777)],
        vec![Fault::Drop],
        vec![Fault::Double],
        vec![Fault::Cut(18)],
        vec![Fault::Late(Duration::from_millis(1200))],
        vec![Fault::Echo, Fault::StrayBefore(vec![0x05, 0x64, 0xFB]), Fault::Pieces(vec![1, 40])],
    ];
    for (fault, every) in faults.iter().flat_map(|fault| [(fault.clone(), 2), (fault.clone(), 3)]) {
        let rig = rig();
        fill(&rig, 0..150, every == 2);
        undated(&rig, 0..150, 0..0);
        rig.bench.faults(move |n| if n % every == 0 { fault.clone() } else { Vec::new() });
        assert_downloads(&rig, 0..150);
        assert_eq!(
            column(&rig.download("profile"), "Ua.secondary", 10.0),
            Vec::from_iter((0..150).rev())
        );
    }
}

#[test]
fn a_download_goes_on_after_lost_contact_though_the_indexes_have_moved() {
    let outage = |n| if (8..11).contains(&n) { vec![Fault::Drop] } else { Vec::new() };
    let rig = rig();
    fill(&rig, 0..300, true);
    rig.bench.device().journal(0x04).coming = (300..303).rev().map(event).collect();
    rig.bench.faults(outage);
    assert_downloads(&rig, 0..303);

    undated(&rig, 0..300, 300..303);
    rig.bench.faults(outage);
    assert_eq!(
        column(&rig.download("profile"), "Ua.secondary", 10.0),
        Vec::from_iter((0..303).rev())
    );
}

#[test]
fn polling_never_moves_the_indexes_under_a_download() {
    for delay in 0..40 {
        let rig = rig();
        undated(&rig, 0..70, 70..80);
        let capture = SharedCapture::default();
        let job = Job::new(rig.bench.link.clock().clone());
        let driver =
            Pc6806.driver(rig.bench.link.clone(), &rig.session.connection(), capture.clone());
        let download = async {
            rig.bench.sleep(f64::from(delay) * 0.02).await;
            driver.download("profile", Period::default(), &job).await
        };
        assert_eq!(
            rig.bench.run(futures::future::join(driver.read_page("actions"), async {
                download.await.map(drop)
            })),
            (Ok(()), Ok(()))
        );
        let values = column(&Pc6806.table("profile", &capture.borrow()), "Ua.secondary", 10.0);
        assert_eq!(values, Vec::from_iter((0..=values[0]).rev()), "{delay}");
    }
}

#[test]
fn equal_records_without_times_are_all_kept_and_an_earlier_download_is_said_to_be_hidden() {
    let rig = rig();
    undated(&rig, 0..0, 0..0);
    for (count, notices) in [(5, 1), (3, 2)] {
        rig.bench.device().journal(0x10).records = vec![sealed(&[0x41, 0x02, 0]); count];
        let table = rig.download("profile");
        assert_eq!((table.rows.len(), table.notices.len()), (count, notices));
        rig.bench.run(rig.bench.sleep(5.0));
    }
}

#[test]
fn records_of_an_unexpected_size_or_mask_are_not_guessed_at() {
    let rig = rig();
    rig.bench.device().journal(0x04).records = vec![vec![0; 12]];
    assert!(rig.fulfil(order("events"))[1].contains("of 12 bytes, where 13 were expected"));
    rig.bench.device().profile[2] = 0x20;
    assert!(rig.fulfil(order("profile"))[0].contains("set-up is unknown"));
    assert_eq!(rig.capture().total(), 0);
}
