//! What a download over FT3 says of itself.

use super::life::{CAPACITY, JOURNALS, Life, numbers, record};
use super::*;
use crate::device::coverage;
use crate::link::Line;
use crate::model::{Civil, Coverage, Period};
use crate::testing::visits::{Dice, LivingDevice, check_claims};
use jiff::civil::Date;

fn with_events(count: usize) -> (Rig, Life) {
    let rig = rig();
    let mut life = Life::new();
    life.add(count);
    rig.bench.device().journal(0x04).records = life.records(0x04, false);
    (rig, life)
}

fn coverage_of(rig: &Rig, archive: &str) -> Coverage {
    coverage::of_archive(&rig.capture(), archive)
}

#[test]
fn records_with_spare_bytes_are_stepped_by_their_size_and_are_not_doubled_when_those_change() {
    let (rig, life) = with_events(5);
    for spare in [0x00, 0xA5, 0xFF] {
        let padded =
            life.records(0x04, false).into_iter().map(|one| [one, vec![spare; 3]].concat());
        rig.bench.device().journal(0x04).records = padded.collect();
        let table = rig.download("events");
        assert!(table.rows.iter().all(|row| row.cells[0].mark.is_none()));
        assert_eq!(
            (numbers(&rig.capture(), "events"), rig.capture().total()),
            (vec![1, 2, 3, 4, 5], 5)
        );
        assert_eq!(coverage_of(&rig, "events").id(), "whole");
    }
}

#[test]
fn records_in_the_other_documents_layout_are_read_by_that() {
    let (rig, life) = with_events(5);
    rig.bench.device().journal(0x04).records = life.records(0x04, true);
    assert_eq!(rig.download("events").rows[0].time.to_string(), "2026-01-01T01:00:00.777");
    assert_eq!(numbers(&rig.capture(), "events"), [1, 2, 3, 4, 5]);
}

#[test]
fn records_that_are_counted_and_not_given_cost_only_themselves() {
    for (ignored, read) in [(0..45, 0), (19..38, 26), (38..45, 38)] {
        let (rig, _) = with_events(45);
        rig.bench.device().journal(0x04).ignored = ignored;
        let remarks = rig.fulfil(order("events")).concat();
        assert!(remarks.contains(&format!("counts 45, and {read} were read")), "{remarks}");
        assert_eq!((rig.capture().total(), coverage_of(&rig, "events").id()), (read, "partial"));
        rig.bench.device().journal(0x04).ignored = 0..0;
        assert_eq!(rig.download("events").rows.len(), 45);
        assert_eq!(coverage_of(&rig, "events").id(), "whole");
    }
}

#[test]
fn equal_dated_records_are_as_many_as_the_device_counts() {
    let rig = rig();
    rig.bench.device().journal(0x04).records = vec![record(0x04, false, 7, START); 3];
    for _ in 0..2 {
        assert_eq!(rig.download("events").rows.len(), 3);
    }
}

#[test]
fn a_journal_that_has_wrapped_has_a_gap_only_if_the_visits_do_not_overlap() {
    for (added, gaps) in [(CAPACITY - 1, 0), (CAPACITY + 20, 1)] {
        let (rig, mut life) = with_events(CAPACITY);
        rig.download("events");
        life.add(added);
        rig.bench.device().journal(0x04).records = life.records(0x04, false);
        rig.download("events");
        assert_eq!(coverage::lost_stretches(&rig.capture(), "events").len(), gaps);
    }
}

#[test]
fn a_cancelled_download_of_undated_records_does_not_hide_a_whole_one() {
    let rig = rig();
    rig.bench.device().profile[..6].copy_from_slice(&[2, 0, 0, 0, 0, 0]);
    let records = |count: u8| (0..count).rev().map(|n| sealed(&[n, 1, 0])).collect();
    rig.bench.device().journal(0x10).records = records(200);
    rig.download("profile");
    rig.download("profile");
    assert_eq!(rig.capture().total(), 200, "the same records are not stored twice");
    rig.bench.device().journal(0x10).records = records(201);
    rig.bench.run(futures::future::join(rig.session.download(order("profile")), async {
        rig.bench.sleep(0.5).await;
        rig.session.job().unwrap().cancel();
    }));
    assert!((201..400).contains(&rig.capture().total()));
    assert_eq!(Pc6806.table("profile", &rig.capture()).rows.len(), 200);
}

#[test]
fn live_events_stay_unread_as_ft3_has_none() {
    let rig = rig();
    let archives = vec![Pc6806.about().archive("spontaneous").unwrap()];
    let remarks = rig.fulfil(crate::session::ReadOrder { archives, ..Default::default() });
    assert_eq!(remarks, ["“Live events” is not read whole. This protocol does not give it."]);
    assert_eq!(coverage_of(&rig, "spontaneous"), Coverage::Unread);
}

#[test]
fn the_overview_names_a_wrong_clock() {
    for (drift, is_named) in [(20.0, false), (-900.0, true)] {
        let rig = rig();
        rig.bench.device().drift = drift;
        rig.read("overview");
        let notices = Pc6806.page("overview", &rig.capture()).notices;
        let names_it = notices.iter().any(|one| one.text.en().contains("behind this computer"));
        assert_eq!(names_it, is_named);
    }
}

struct Living {
    device: Scripted,
    life: Life,
    is_newest_first: bool,
}

impl Simulator for Living {
    fn line(&self) -> Line {
        self.device.line()
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        self.device.receive(bytes, now)
    }
}

impl LivingDevice for Living {
    fn archives(&self) -> Vec<&'static str> {
        JOURNALS.map(|(id, ..)| id).into()
    }

    fn live_on(&mut self, dice: &mut Dice) {
        self.life.live_on(dice);
        self.device.profile[..4].copy_from_slice(&[1, 0, 0, 0]);
        for (_, code, ..) in JOURNALS {
            let journal = self.device.journal(code);
            journal.records = self.life.records(code, false);
            if !self.is_newest_first {
                journal.records.reverse();
            }
            let overflow = self.life.made.checked_sub(CAPACITY as u16 + 1);
            journal.restarted = overflow.map(|count| count % CAPACITY as u16);
        }
    }

    fn set_fault(&mut self, dice: Option<&mut Dice>) {
        self.device.journals.values_mut().for_each(|journal| journal.ignored = 0..0);
        if let Some(dice) = dice {
            let start = dice.below(25);
            self.device.journal(JOURNALS[dice.below(3)].1).ignored = start..start + 20;
        }
    }

    fn some_day(&self, dice: &mut Dice) -> Date {
        self.life.some_day(dice)
    }

    fn count_missing(&self, capture: &Capture, archive: &str, period: Period) -> usize {
        self.life.count_missing(capture, archive, period)
    }
}

#[test]
fn whole_is_claimed_only_when_the_capture_holds_all_that_the_device_does() {
    for is_newest_first in [true, false] {
        let new = || Living { device: Scripted::new(), life: Life::new(), is_newest_first };
        check_claims(&Pc6806, &ABOUT.dialects[0].defaults(), 8, new);
    }
}
