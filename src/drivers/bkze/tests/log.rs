//! The log's order, its gaps and its account, over several visits.

use super::*;
use crate::device::{Capture, coverage};
use crate::link::Line;
use crate::model::{Civil, Period, TableLine, Value, time};
use crate::testing::visits::{Dice, LivingDevice, check_claims};
use jiff::civil::{Date, date};

const OVERLOAD: u8 = 0x20;
const LEAKAGE: u8 = 0x80;

/// The ways in which the document's hundred places may be filled.
#[derive(Clone, Copy, Debug)]
enum Filling {
    NewestFirst,
    OldestFirst,
    Ring,
}

const FILLINGS: [Filling; 3] = [Filling::NewestFirst, Filling::OldestFirst, Filling::Ring];

/// A relay whose motor starts and stops. Each record has its number as the voltage Ua.
struct Living {
    relay: Paper,
    filling: Filling,
    clock: Civil,
    made: Vec<(Civil, Vec<u8>)>,
}

fn bcd(parts: &[i8]) -> Vec<u8> {
    parts.iter().map(|part| (part / 10 * 16 + part % 10) as u8).collect()
}

impl Living {
    fn new(filling: Filling) -> Self {
        let mut relay = Paper::new();
        relay.log.clear();
        relay.account[6..8].fill(0);
        Self { relay, filling, clock: date(2026, 1, 1).at(0, 0, 0, 0), made: Vec::new() }
    }

    fn pass(&mut self, minutes: f64) {
        self.clock = time::shifted(self.clock, 60.0 * minutes);
        let at = self.clock;
        let year = (at.year() - 2000) as i8;
        let clock = bcd(&[at.second(), at.minute(), at.hour(), 1, at.day(), at.month(), year]);
        self.relay.current[1..8].copy_from_slice(&clock);
    }

    /// Ten minutes on.
    fn switch(&mut self, is_running: bool, tripped: u8) {
        self.pass(10.0);
        let number = self.made.len() as u16 + 1;
        let mut record = paper::record(0, 0, 0x80 | u8::from(is_running), tripped);
        let clock = &self.relay.current[1..8];
        record[..7].copy_from_slice(&[&[0], &clock[..3], &clock[4..]].concat());
        record[9..11].copy_from_slice(&number.to_be_bytes());
        self.relay.current[12..14].copy_from_slice(&[is_running.into(), tripped]);
        self.relay.account[7] += u8::from(tripped != 0);
        let log = &mut self.relay.log;
        match self.filling {
            Filling::NewestFirst => {
                *log = [vec![record.clone()], log.iter().take(99).cloned().collect()].concat()
            }
            Filling::OldestFirst => {
                *log = [&log[log.len() / 100..], std::slice::from_ref(&record)].concat()
            }
            Filling::Ring if log.len() < 100 => log.push(record.clone()),
            Filling::Ring => log[self.made.len() % 100] = record.clone(),
        }
        self.made.push((self.clock, record));
    }

    fn cycle(&mut self, times: usize) {
        for _ in 0..times {
            self.switch(true, 0);
            self.switch(false, 0);
        }
    }

    fn trip(&mut self, protection: u8) {
        self.switch(true, 0);
        self.switch(false, protection);
    }
}

impl Simulator for Living {
    fn line(&self) -> Line {
        self.relay.line()
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        self.relay.receive(bytes, now)
    }
}

fn living(filling: Filling) -> Rig<Living> {
    Rig::connect(Living::new(filling), elpbus())
}

fn numbers(table: &Table) -> Vec<usize> {
    let column = table.column("Ua").unwrap();
    table.rows.iter().map(|row| row.cells[column].value.number().unwrap() as usize).collect()
}

/// The numbers of the records that have no duration.
fn without_duration(table: &Table) -> Vec<usize> {
    let rows = numbers(table).into_iter().zip(&table.rows);
    rows.filter(|(_, row)| row.cells[1].value == Value::Absent).map(|(number, _)| number).collect()
}

fn covered(capture: &Capture) -> Table {
    coverage::table(&Bkze, capture, &Bkze.about().archives[0], Period::default())
}

fn coverage_of(capture: &Capture) -> &'static str {
    covered(capture).coverage.unwrap().id()
}

/// Adds the relay's records as version 1 did: in the order of their places, with nothing more.
fn store_as_version_1(rig: &Rig<Living>) {
    for record in &rig.bench.device().relay.log {
        rig.session.capture.borrow_mut().add("log", 0, record.clone());
    }
}

#[test]
fn visits_whose_logs_do_not_overlap_have_a_gap_with_no_duration_and_no_last_trip_across_it() {
    for (filling, jump) in FILLINGS.into_iter().flat_map(|one| [(one, 70_440.0), (one, -70_440.0)])
    {
        let rig = living(filling);
        rig.bench.device().trip(OVERLOAD);
        rig.bench.device().switch(true, 0);
        rig.log();
        rig.bench.device().pass(jump);
        rig.bench.device().switch(false, LEAKAGE);
        rig.bench.device().cycle(50);
        assert_eq!(rig.log().1, [""; 0]);
        let table = covered(&rig.capture());
        assert_eq!(numbers(&table), Vec::from_iter((1..=3).chain(5..=104)), "{filling:?}");
        assert_eq!(without_duration(&table), [3, 104]);
        assert!(table.gaps.len() == 1 && matches!(table.lines()[3], TableLine::Missing(_)));
        assert_eq!(coverage_of(&rig.capture()), "partial");
        let page = rig.page("overview");
        assert_says(&page, "The last trip is not known");
        assert!(!said(&page).contains("Last trip"));
    }
}

#[test]
fn a_log_that_has_wrapped_but_overlaps_is_whole_and_keeps_a_trip_that_it_has_let_go() {
    for filling in FILLINGS {
        let rig = living(filling);
        rig.bench.device().trip(OVERLOAD);
        for _ in 0..3 {
            rig.bench.device().cycle(45);
            assert_eq!(rig.log().1, [""; 0]);
        }
        let table = covered(&rig.capture());
        assert_eq!(
            (numbers(&table), without_duration(&table)),
            (Vec::from_iter(1..=272), vec![272])
        );
        assert_eq!((table.gaps.len(), coverage_of(&rig.capture())), (0, "whole"));
        assert_says(&rig.page("overview"), "Last trip: overload, 2026-01-01 00:20:00.");
    }
}

#[test]
fn the_last_trip_is_the_logs_last_after_a_fast_clock_was_set() {
    for filling in FILLINGS {
        for (cycles, visit) in
            [0, 70].into_iter().flat_map(|n| ["none", "now", "version 1"].map(|v| (n, v)))
        {
            let rig = living(filling);
            rig.bench.device().cycle(cycles);
            rig.bench.device().trip(OVERLOAD);
            match visit {
                "now" => _ = rig.log(),
                "version 1" => store_as_version_1(&rig),
                _ => {}
            }
            rig.bench.device().pass(-60.0);
            rig.bench.device().trip(LEAKAGE);
            let (table, remarks) = rig.log();
            let last = 2 * cycles + 4;
            let first = last + 1 - table.rows.len();
            assert_eq!(numbers(&table), Vec::from_iter(first..=last), "{filling:?} {visit}");
            assert_eq!((without_duration(&table), remarks.len()), (vec![last - 2, last], 0));
            assert_eq!(rig.capture().total(), table.rows.len());
            assert_says(&rig.page("overview"), "Last trip: leakage");
        }
    }
}

#[test]
fn two_trips_alone_are_put_in_order_by_the_relays_clock() {
    for filling in FILLINGS {
        let rig = living(filling);
        rig.bench.device().switch(false, OVERLOAD);
        rig.bench.device().pass(-60.0);
        rig.bench.device().switch(false, LEAKAGE);
        rig.bench.device().relay.current[13] = 0;
        assert_says(&rig.watch(20.0), "Last trip: leakage");
        assert_eq!(coverage_of(&rig.capture()), "whole");
    }
}

#[test]
fn what_version_1_stored_over_two_visits_opens_in_the_logs_order() {
    for filling in [Filling::NewestFirst, Filling::OldestFirst] {
        let rig = living(filling);
        rig.bench.device().cycle(10);
        store_as_version_1(&rig);
        rig.bench.device().pass(-60.0);
        rig.bench.device().cycle(5);
        store_as_version_1(&rig);
        rig.bench.device().pass(50_000.0);
        rig.bench.device().cycle(60);
        store_as_version_1(&rig);
        let table = Bkze.table("log", &rig.capture());
        assert_eq!(numbers(&table), Vec::from_iter((1..=30).chain(51..=150)), "{filling:?}");
        assert!([20, 30].iter().all(|number| without_duration(&table).contains(number)));
    }
}

#[test]
fn no_duration_is_given_across_our_own_setting_of_the_clock() {
    let rig = living(Filling::NewestFirst);
    rig.bench.device().clock = START;
    rig.bench.device().pass(-120.0);
    rig.bench.device().cycle(2);
    assert_eq!(rig.act("clock"), Confirmed);
    rig.bench.device().pass(80.0);
    rig.bench.device().cycle(1);
    assert_eq!(without_duration(&rig.log().0), [4, 6]);
}

#[test]
fn a_trip_that_is_counted_and_not_logged_is_a_shortfall_and_no_older_one_is_the_last() {
    for (cycles, words) in [
        (0, "count of trips is 2, and its log, which is not full, gave 1"),
        (60, "risen by 1, and its log gave 0"),
    ] {
        let rig = living(Filling::NewestFirst);
        rig.bench.device().cycle(cycles);
        rig.bench.device().trip(OVERLOAD);
        rig.log();
        rig.bench.device().relay.account[7] += 1;
        for _ in 0..2 {
            assert!(rig.log().1.concat().contains(words));
        }
        assert_eq!(coverage_of(&rig.capture()), "partial");
        assert_says(&rig.page("overview"), "The last trip is not known");
    }
}

#[test]
fn a_trip_during_the_download_is_read_and_is_no_shortfall() {
    let rig = paper(elpbus());
    let mut has_tripped = false;
    rig.bench.device().before(move |relay, command, data| {
        if (command, data) == (6, &[9]) && !std::mem::replace(&mut has_tripped, true) {
            relay.log.insert(0, paper::record(0x45, 0, 0x80, LEAKAGE));
            relay.account[7] += 1;
        }
        true
    });
    rig.bench.device().count_one_trip();
    let (table, remarks) = rig.log();
    assert_eq!((table.rows.len(), remarks.len(), table.gaps.len()), (3, 0, 0));
}

#[test]
fn a_record_with_no_valid_date_is_kept_and_may_be_the_last_trip() {
    let rig = living(Filling::NewestFirst);
    rig.bench.device().trip(OVERLOAD);
    rig.bench.device().trip(LEAKAGE);
    rig.bench.device().relay.log[0][5] = 0x13;
    let (table, remarks) = rig.log();
    assert_eq!((without_duration(&table), remarks.len()), (vec![3], 0));
    assert_eq!(table.undecoded, [rig.bench.device().relay.log[0].clone()]);
    assert_says(&rig.page("overview"), "Last trip: leakage, with no valid date.");
}

#[test]
fn a_silent_block_costs_only_itself() {
    let rig = living(Filling::NewestFirst);
    rig.bench.device().cycle(50);
    rig.bench.device().relay.before(|_, command, data| (command, data) != (6, &[3]));
    let (table, remarks) = rig.log();
    assert!(remarks[0].contains("did not give 1 of the log's 10 blocks"));
    assert_eq!((table.rows.len(), without_duration(&table)), (90, vec![60, 100]));
    rig.bench.device().relay.before(|_, _, _| true);
    let table = rig.log().0;
    assert_eq!((numbers(&table), table.gaps.len()), (Vec::from_iter(1..=100), 0));
}

#[test]
fn over_elpmbr_the_log_is_never_whole() {
    let rig = paper(elpmbr());
    rig.watch(10.0);
    assert_eq!(coverage_of(&rig.capture()), "unread");
    assert!(rig.log().1[0].contains("only over ELPBUS"));
    assert_eq!(coverage_of(&rig.capture()), "partial");
}

#[test]
fn the_overview_names_a_wrong_clock() {
    for connection in [elpbus(), elpmbr()] {
        let rig = paper(connection);
        assert!(!said(&rig.page("overview")).contains("clock"));
        rig.wait(900.0);
        assert_says(&rig.page("overview"), "behind this computer");
    }
}

impl LivingDevice for Living {
    fn archives(&self) -> Vec<&'static str> {
        vec!["log"]
    }

    fn live_on(&mut self, dice: &mut Dice) {
        for _ in 0..2 {
            self.cycle([0, 1, 8, 45][dice.below(4)]);
            if dice.one_in(2) {
                self.trip(OVERLOAD);
            }
            self.pass([0.0, 0.0, -65.0, -3000.0, 20_000.0][dice.below(5)]);
        }
    }

    fn set_fault(&mut self, dice: Option<&mut Dice>) {
        let silent = dice.map(|dice| dice.below(10) as u8);
        self.relay.before(move |_, command, data| command != 6 || Some(data[0]) != silent);
    }

    fn some_day(&self, dice: &mut Dice) -> Date {
        time::shifted(self.clock, -86_400.0 * dice.below(4) as f64).date()
    }

    fn count_missing(&self, capture: &Capture, archive: &str, period: Period) -> usize {
        let held = self.made.iter().rev().take(100).filter(|(at, _)| period.contains(*at));
        held.filter(|(_, record)| !capture.holds(archive, 0, record)).count()
    }
}

#[test]
fn whole_is_claimed_only_when_the_capture_holds_all_that_the_relay_does() {
    for filling in FILLINGS {
        check_claims(&Bkze, &elpbus(), 8, || Living::new(filling));
    }
}
