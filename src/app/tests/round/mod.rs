//! "Read the unread", with meters that are laid out by hand. Such a meter panics if anything but its selector is written.

mod cable;
mod calls;

use super::*;
use crate::app::month::round::{MeterResult, Outcome, RoundAccount, RoundChoices, RoundPlan, Way};
use crate::device::simulator::Simulator;
use crate::device::{Capture, Connection};
use crate::link::Line;
use crate::model::Civil;
use crate::protocol::modbus::{Frame, Framing, Request};
use crate::protocol::{Cut, Direction};
use crate::reports::heat::month::{Basis, MonthPeriod, State};
use crate::store::library::{self, Fleet, StoredDevice, UNDATED};
use crate::testing::tv7::{DAILY, Stamp, TOTALS};
use Outcome::{Failed, Incomplete, NotTried, Read};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use std::cell::RefCell;

/// The laptop's calendar shows 10 February 2026.
const LAST_DAY: Date = date(2026, 2, 9);

fn january() -> MonthPeriod {
    MonthPeriod::month_of(date(2026, 1, 1), Basis::Calendar)
}

fn stamp(day: Date, hour: u8) -> Stamp {
    [day.day() as u8, day.month() as u8, (day.year() - 2000) as u8, hour]
}

/// It counts `serial` GJ a day from November on, and has the hours from 30 January on.
fn meter(serial: u32) -> Meter {
    let days_from = |first: Date| first.series(1.day()).take_while(|day| *day <= LAST_DAY);
    let closings = || days_from(date(2025, 11, 1)).map(|day| stamp(day, 23));
    let hours =
        days_from(date(2026, 1, 30)).flat_map(|day| (0..24).map(move |hour| stamp(day, hour)));
    let mut meter = Meter::new()
        .with_archive(HOURLY, hours)
        .with_archive(DAILY, closings())
        .with_archive(TOTALS, closings());
    for closing in closings() {
        let record = meter.records.get_mut(&(DAILY, closing)).unwrap();
        record.float(2800, serial as f32).words(2806, &[24, 0]);
    }
    meter.image.long(5, serial).bytes(3540, &[10, 2, 26, 12, 0, 0]);
    meter
}

/// Meters on one RS-485 line, each with its address.
#[derive(Clone)]
struct Bus(Rc<RefCell<Vec<(u8, Meter)>>>);

impl Bus {
    /// From addresses and serial numbers.
    fn of(meters: &[(u8, u32)]) -> Self {
        let meters = meters.iter().map(|(address, serial)| (*address, meter(*serial)));
        Self(Rc::new(RefCell::new(meters.collect())))
    }

    #[track_caller]
    fn assert_only_read(&self) {
        let is_selector = |start: u16, data: &[u8]| {
            data.is_empty() || (start >= 99 && usize::from(start) + data.len() / 2 <= 105)
        };
        for request in self.0.borrow().iter().flat_map(|(_, meter)| &meter.requests) {
            let is_read = match request {
                Request::ReadHolding { .. } => true,
                Request::WriteRead { write_start, data, .. } => is_selector(*write_start, data),
                _ => false,
            };
            assert!(is_read, "{request:?}");
        }
    }
}

impl Simulator for Bus {
    fn line(&self) -> Line {
        Line::USUAL
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        let readdressed =
            |bytes: &[u8], direction, address| match Framing::Rtu.cut(bytes, direction) {
                Cut::Whole(_, frame) => Framing::Rtu.encode(&Frame { address, ..frame }),
                _ => Vec::new(),
            };
        let mut meters = self.0.borrow_mut();
        let asked = meters.iter_mut().find(|(address, _)| [0, *address].contains(&bytes[0]));
        let Some((address, meter)) = asked else { return Vec::new() };
        let reply = meter.receive(&readdressed(bytes, Direction::Request, 27), now);
        readdressed(&reply, Direction::Reply, *address)
    }
}

fn at_address(address: u32) -> Connection {
    Connection { address, ..Tv7.about().dialects[0].defaults() }
}

impl<S: Simulator + 'static> Laptop<S> {
    /// Stores a meter of which nothing was ever read.
    fn add_site(&self, serial: u32, phone: &str, connection: Option<Connection>) {
        let mut capture = Capture::default();
        capture.notes.insert("phone".into(), phone.into());
        let mut site = StoredDevice::new(&Tv7, capture, connection, UNDATED, false, "");
        site.card.serial = Some(serial.to_string());
        site.key = site.card.key("");
        self.run(library::merge(&*self.disk, vec![site], "sites")).unwrap();
    }

    fn show_period(&self, tab: &Tab, period: MonthPeriod) {
        tab.app.choose_month_period(Fleet::Own, period);
        self.list_again(tab);
    }

    fn list_again(&self, tab: &Tab) {
        tab.app.refresh_month(Fleet::Own);
        self.wait_until(|| !tab.app.month_job().unwrap().is_running());
    }

    fn plan_unread(&self, tab: &Tab) -> (RoundPlan, RoundChoices) {
        self.run(tab.app.plan_round(tab.app.rows_to_read())).unwrap()
    }

    fn start_round(&self, tab: &Tab, (plan, choices): (RoundPlan, RoundChoices)) {
        tab.app.start_round(plan.settle(&choices).unwrap());
        assert!(tab.is_kept_awake() && tab.app.has_work_to_lose());
    }

    fn finish_round(&self, tab: &Tab) -> RoundAccount {
        self.wait_until(|| {
            assert!(!tab.is_writing());
            tab.app.round_job().is_none()
        });
        assert!(!tab.is_kept_awake());
        self.list_again(tab);
        tab.app.round_account().unwrap()
    }

    fn go_round(&self, tab: &Tab, plan: (RoundPlan, RoundChoices)) -> RoundAccount {
        self.start_round(tab, plan);
        self.finish_round(tab)
    }

    fn count_stored(&self, serial: u32, archive: &str) -> usize {
        let stored = self.run(library::load(&*self.disk, &format!("tv7-{serial}")));
        stored.unwrap().unwrap().capture.count(archive)
    }
}

/// Each is a serial number, its outcome, and a part of its words, which is empty only if they are.
#[track_caller]
fn assert_account(account: &RoundAccount, expected: &[(u32, Outcome, &str)]) {
    assert_eq!(account.meters.len(), expected.len(), "{account:#?}");
    for (found, (serial, outcome, part)) in account.meters.iter().zip(expected) {
        let MeterResult { name, words, .. } = found;
        let has_words = words.en().contains(part) && words.is_empty() == part.is_empty();
        assert!(
            *name == format!("№ {serial}") && found.outcome == *outcome && has_words,
            "{found:#?}"
        );
    }
}

/// The state of a meter's row, and its heat in the period and in the one before.
fn row(tab: &Tab, serial: u32) -> (State, Option<f64>, Option<f64>) {
    let rows = tab.app.shown_month_rows();
    let row = rows.iter().find(|row| row.serial() == serial.to_string()).unwrap();
    let month = row.month.as_ref().unwrap();
    (month.state, month.amounts.heat, month.previous.heat)
}

#[track_caller]
fn assert_january_is_whole(tab: &Tab, serial: u32) {
    let (state, heat, heat_before) = row(tab, serial);
    assert!(state > State::Partial, "{state:?}");
    assert_eq!([heat, heat_before], [Some(f64::from(31 * serial)); 2]);
}

#[test]
fn a_stored_account_of_version_1_is_shown_for_its_own_period_alone() {
    let laptop = laptop_with_meter([]);
    let store = |json: String| {
        let rows = [("round/latest".to_owned(), json)];
        laptop.run(library::Storage::write(&*laptop.disk, &[], &rows)).unwrap();
        let tab = laptop.open_tab();
        laptop.show_period(&tab, january());
        laptop.run(tab.app.load_round_account());
        tab
    };
    let fixture = include_str!("../../../../tests/fixtures/round-v1.json");
    let tab = store(fixture.into());
    let expected =
        [(1, Read, ""), (2, Failed, "Busy"), (3, Incomplete, "Cancelled"), (4, NotTried, "Left")];
    assert_account(&tab.app.round_account().unwrap(), &expected);
    laptop.show_period(&tab, january().next());
    assert_eq!(tab.app.round_account(), None);

    let tab = store(fixture.replace("\"version\":1", "\"version\":2"));
    assert_eq!(tab.app.round_account(), None);
    assert!(tab.messages()[0].contains("from a newer Pribor"));
}
