//! What a download over IEC 101 says of itself, and what it shares with one over FT3.

use super::scripted::Ending;
use super::*;
use crate::device::coverage;
use crate::drivers::pc6806::tests::life::{JOURNALS, Life, numbers, record};
use crate::drivers::pc6806::tests::scripted::{self as ft3, sealed};
use crate::link::Line;
use crate::model::{Civil, Period};
use crate::testing::visits::{Dice, LivingDevice, check_claims};
use jiff::civil::{Date, date};

fn load(station: &mut Scripted, life: &Life) {
    station.objects.insert(0x841, (7, unhex("01000000 00")));
    for (_, code, ..) in JOURNALS {
        station
            .files
            .insert(code, life.records(code, true).chunks(20).map(<[_]>::to_vec).collect());
    }
}

fn living_for(count: usize) -> Life {
    let mut life = Life::new();
    life.add(count);
    life
}

/// Without times, and with the current rising by 1 A from 1 A to 5 A. The oldest comes last.
fn with_undated_profile(ending: Ending) -> Rig {
    rig(|station| {
        station.objects.insert(0x841, (7, unhex("01000000 00")));
        station.objects.insert(0x842, (7, unhex("00000100 00")));
        let records = ["8813 00", "A00F 00", "B80B 00", "D007 00", "E803 00"];
        let records = records.map(|hex| sealed(&unhex(hex)));
        station.files.insert(0x10, records.chunks(3).map(<[_]>::to_vec).collect());
        station.ending = ending;
    })
}

fn coverage_of(rig: &Rig, archive: &str) -> &'static str {
    coverage::of_archive(&rig.capture(), archive).id()
}

#[test]
fn an_undated_profile_is_numbered_from_its_oldest_record_and_is_stored_once() {
    let rig = with_undated_profile(Ending::AsPrinted);
    for _ in 0..2 {
        assert_eq!(rig.download("profile"), "");
        assert_eq!(numbers(&rig.capture(), "profile"), [1000, 2000, 3000, 4000, 5000]);
        assert_eq!(rig.capture().total(), 5);
    }
}

#[test]
fn a_file_that_has_all_come_is_whole_however_the_station_ends_it() {
    use Ending::*;
    for ending in [Silence, SectionNotReady, WithLastSection, SilenceAfter(5)] {
        let rig = with_undated_profile(ending);
        assert_eq!(rig.download("profile"), "", "{ending:?}");
        assert_eq!(numbers(&rig.capture(), "profile"), [1000, 2000, 3000, 4000, 5000]);
        assert_eq!(coverage_of(&rig, "profile"), "whole");
    }
}

#[test]
fn a_file_that_is_broken_off_keeps_what_came_and_says_what_did_not() {
    use Ending::*;
    for (ending, count) in [(SilenceAfter(4), 4), (SilenceAfter(2), 2), (EndAfterSection(1), 3)] {
        let rig = with_undated_profile(ending);
        let remarks = rig.download("profile");
        assert!(remarks.contains(&format!("counts 5, and {count} were read")), "{remarks}");
        assert_eq!(numbers(&rig.capture(), "profile"), [1000, 2000, 3000, 4000, 5000][5 - count..]);
        assert_eq!(coverage_of(&rig, "profile"), "partial");
    }
}

#[test]
fn records_with_no_date_or_a_wrong_sum_are_kept_and_counted_though_the_file_breaks_off() {
    let rig = rig(|station| {
        load(station, &living_for(6));
        let records = &mut station.files.get_mut(&4).unwrap()[0];
        records[1] = [sealed(&unhex("80 0000 00 0C 01 0D 1A 00 00 0900 00C0")), vec![0]].concat();
        records[2][14] ^= 1;
        station.ending = Ending::SilenceAfter(4);
    });
    assert!(rig.download("events").contains("counts 6, and 4 were read"));
    let table = rig.table("events");
    assert_eq!((table.rows.len(), table.undecoded.len()), (3, 1));
    assert!(table.notices[0].text.en().ends_with("cannot be trusted: 1."));
}

#[test]
fn records_with_spare_bytes_are_read() {
    let records = living_for(3).records(4, true).into_iter().map(|one| [one, vec![9; 4]].concat());
    let rig = rig(|station| _ = station.files.insert(4, vec![records.collect()]));
    assert_eq!(rig.download("events"), "");
    assert_eq!(numbers(&rig.capture(), "events"), [1, 2, 3]);
}

#[test]
fn a_file_that_comes_oldest_first_is_not_cut_short_after_the_clock_went_back() {
    let rig = rig(|_| ());
    let mut life = Life::new();
    for count in [2, 3] {
        while life.made < count {
            life.shift_clock(-86_400.0);
            life.add(1);
        }
        let records = life.records(4, true).into_iter().rev().collect();
        rig.bench.device().files.insert(4, vec![records]);
        assert_eq!(rig.download("events"), "");
        assert_eq!(rig.table("events").rows.len(), usize::from(count));
    }
}

#[test]
fn what_was_read_over_ft3_is_not_counted_again_nor_taken_for_a_gap() {
    let mut life = living_for(3);
    let mut device = ft3::Scripted::new();
    device.profile[..4].copy_from_slice(&[1, 0, 0, 0]);
    JOURNALS
        .iter()
        .for_each(|(_, code, ..)| device.journal(*code).records = life.records(*code, false));
    let first = Rig::connect(device, ABOUT.dialects[0].defaults());
    JOURNALS.iter().for_each(|(id, ..)| assert_eq!(first.download(id), ""));

    let rig = rig(|station| load(station, &life));
    rig.session.capture.borrow_mut().join(&first.capture());
    for expected in [&[1, 2, 3][..], &[1, 2, 3, 4]] {
        for (id, ..) in JOURNALS {
            assert_eq!(rig.download(id), "");
            assert_eq!(numbers(&rig.capture(), id), expected, "{id}");
            assert_eq!(rig.session.device.count_records(id, &rig.capture()), expected.len());
            assert_eq!(coverage_of(&rig, id), "whole");
        }
        life.add(1);
        load(&mut rig.bench.device(), &life);
    }
}

#[test]
fn a_live_event_is_listed_once_and_says_that_the_journal_has_it_too() {
    let at = date(2026, 2, 10).at(12, 34, 56, 789_000_000);
    let journalled = unhex("1E 01 03 01 B202 01 D5DD 22 0C 4A 02 1A");
    let later = unhex("1E 01 03 01 B202 00 D5DD 23 0C 4A 02 1A");
    let rig = rig(|station| {
        station.files.insert(4, vec![vec![record(4, true, 1, at)]]);
        station.events = [journalled.clone(), journalled, later].into();
    });
    assert_eq!([rig.download("spontaneous"), rig.download("events")], ["", ""]);
    assert_eq!(lines(&rig.table("spontaneous"), 2), ["DI3 [=]|on", "DI3|off"]);
    assert_eq!(rig.table("events").rows.len(), 1);
}

#[test]
fn a_live_event_keeps_the_ratios_under_which_it_came() {
    let rig = rig(|_| ());
    for primary in ["200", "600"] {
        let notes = [("ct.primary", primary), ("ct.secondary", "5")];
        let notes = notes.map(|(key, typed)| (key.to_owned(), typed.to_owned()));
        rig.session.capture.borrow_mut().notes.extend(notes);
        rig.bench.device().events.push_back(unhex("0B 01 03 01 0302 A00F 00"));
        rig.download("spontaneous");
    }
    let values = rig.table("spontaneous").rows.into_iter().map(|row| row.cells[1].value.number());
    assert_eq!(values.collect::<Vec<_>>(), [Some(160.0), Some(480.0)]);
}

struct Living {
    station: Scripted,
    life: Life,
}

impl Simulator for Living {
    fn line(&self) -> Line {
        self.station.line()
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        self.station.receive(bytes, now)
    }
}

impl LivingDevice for Living {
    fn archives(&self) -> Vec<&'static str> {
        JOURNALS.map(|(id, ..)| id).into()
    }

    fn live_on(&mut self, dice: &mut Dice) {
        self.life.live_on(dice);
        load(&mut self.station, &self.life);
    }

    fn set_fault(&mut self, dice: Option<&mut Dice>) {
        self.station.ending = dice.map_or(Ending::AsPrinted, |dice| match dice.below(4) {
            0 => Ending::Silence,
            1 => Ending::EndAfterSection(1),
            _ => Ending::SilenceAfter(dice.below(30)),
        });
    }

    fn some_day(&self, dice: &mut Dice) -> Date {
        self.life.some_day(dice)
    }

    fn count_missing(&self, capture: &Capture, archive: &str, period: Period) -> usize {
        self.life.count_missing(capture, archive, period)
    }
}

#[test]
fn whole_is_claimed_only_when_the_capture_holds_all_that_the_station_does() {
    check_claims(&Pc6806, &defaults(), 12, || Living {
        station: Scripted::new(),
        life: Life::new(),
    });
}
