//! The month's list, on meters whose records are laid out by hand.

use super::*;
use crate::app::month::{Column, MonthRow, Totals};
use crate::model::{Block, Lang};
use crate::reports::heat::calculation::terms::Month;
use crate::reports::heat::handed_in::Days;
use crate::reports::heat::month::{Basis, MeterMonth, MonthPeriod, State};
use crate::store::library::Fleet;
use crate::testing::tv7::{DAILY, Image, TOTALS};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use std::io::Cursor;
use std::sync::Arc;

/// Of 100 t between 90 °C at 0.6 MPa and 50 °C at 0.5 MPa, in GJ.
const HEAT_A_DAY: f64 = 16.762;
const FIRST_DAY: Date = date(2025, 9, 28);

/// A ТВ7 with report day 25, whose days are all alike.
#[derive(Clone)]
struct Site {
    serial: u32,
    last_day: Date,
    report_hour: u8,
    /// A day with three hours without counting.
    stoppage: Option<Date>,
}

fn site(serial: u32, last_day: Date) -> Site {
    Site { serial, last_day, report_hour: 23, stoppage: None }
}

impl Site {
    fn file(&self) -> Vec<u8> {
        let days = || FIRST_DAY.series(1.day()).take_while(|day| *day <= self.last_day);
        let stamp = |day: Date| {
            [day.day() as u8, day.month() as u8, (day.year() - 2000) as u8, self.report_hour]
        };
        let mut meter = Meter::new()
            .with_archive(DAILY, days().map(stamp))
            .with_archive(TOTALS, days().map(stamp));
        meter.image.long(5, self.serial).bytes(105, &[self.report_hour, 25]);
        for (count, day) in (1..).zip(days()) {
            let lost = if self.stoppage == Some(day) { 3 } else { 0 };
            fill_day(meter.records.get_mut(&(DAILY, stamp(day))).unwrap(), lost);
            let totals = meter.records.get_mut(&(TOTALS, stamp(day))).unwrap();
            for register in [2870, 2874, 2878, 2882] {
                totals.double(register, 100.0 * f64::from(count));
            }
            totals.double(2918, 0.0).double(2922, HEAT_A_DAY * f64::from(count));
        }
        (Tv7.file_format().unwrap().save)(&meter.read_whole())
    }
}

fn fill_day(record: &mut Image, lost_hours: u16) {
    let pipes = [90.0, 0.6, 100.0, 100.0, 50.0, 0.5, 100.0, 100.0];
    for (register, value) in (2742..).step_by(2).zip(pipes) {
        record.float(register, value);
    }
    record.float(2796, 40.0).float(2798, 0.0).float(2800, HEAT_A_DAY as f32);
    record.words(2806, &[24 - lost_hours, lost_hours]);
}

struct Office {
    laptop: Laptop<Meter>,
    tab: Tab,
}

impl Office {
    fn with(sites: &[Site]) -> Self {
        let laptop = laptop_with_meter([]);
        let office = Self { tab: laptop.open_tab(), laptop };
        office.receive(sites);
        office
    }

    fn receive(&self, sites: &[Site]) {
        for site in sites {
            let opened = self.laptop.open_files(&self.tab, &[("meter.tvb", &site.file())]);
            self.laptop.run(self.tab.app.close_source(&shown(&self.tab, opened))).unwrap();
        }
    }

    fn restarted(self) -> Self {
        self.laptop.wait(1.0);
        Self { tab: self.laptop.restart(self.tab), laptop: self.laptop }
    }

    fn choose(&self, basis: &str, from: &str, to: &str) {
        self.tab.app.choose_month_period(Fleet::Own, MonthPeriod::typed(basis, from, to).unwrap());
    }

    fn note(&self, serial: u32, key: &str, typed: &str) {
        let notes = [(key.to_owned(), typed.to_owned())].into();
        self.laptop.run(self.tab.app.set_notes(&format!("tv7-{serial}"), notes)).unwrap();
    }

    fn rows(&self) -> Vec<Arc<MonthRow>> {
        self.tab.app.refresh_month(Fleet::Own);
        self.laptop.wait_until(|| !self.tab.app.month_job().unwrap().is_running());
        self.tab.app.shown_month_rows()
    }

    fn months(&self) -> Vec<MeterMonth> {
        self.rows().iter().map(|row| row.month.clone().unwrap()).collect()
    }

    fn only(&self) -> MeterMonth {
        self.months().remove(0)
    }

    fn hand_in(&self) {
        self.rows();
        self.laptop.run(self.tab.app.hand_in_chosen());
    }
}

fn days(month: &MeterMonth) -> String {
    month.days.unwrap().describe().en().to_owned()
}

fn heat_in_days(month: &MeterMonth) -> f64 {
    (month.amounts.heat.unwrap() / HEAT_A_DAY * 1000.0).round() / 1000.0
}

/// Ready, with a stoppage, read in part, and not read for November.
fn four_sites() -> Office {
    let december = date(2025, 12, 3);
    Office::with(&[
        site(1, december),
        Site { stoppage: Some(date(2025, 11, 18)), ..site(2, december) },
        site(3, date(2025, 11, 20)),
        site(10, date(2025, 10, 31)),
    ])
}

#[test]
fn each_meter_has_its_state_and_figures_for_the_last_whole_month() {
    let office = four_sites();
    let months = office.months();
    let states: Vec<State> = months.iter().map(|month| month.state).collect();
    assert_eq!(
        states,
        [State::Ready, State::Findings, State::Partial, State::Unread],
        "{months:#?}"
    );
    assert_eq!(
        (days(&months[0]), heat_in_days(&months[0])),
        ("2025-11-01 – 2025-11-30".into(), 30.0)
    );
    assert_eq!((months[0].amounts.mass, months[0].previous.mass), (Some(3000.0), Some(3100.0)));
    assert_eq!(
        (months[1].amounts.lost_hours, months[1].finding_key),
        (Some(3.0), Some("no-count"))
    );
    // Days that were not read are not lost hours, and a part is compared with nothing.
    assert_eq!((months[2].amounts.lost_hours, months[2].previous.heat), (Some(0.0), None));
    assert!(months[2].words.text.en().contains("Days not read (10): 2025-11-21 – 2025-11-30"));
    assert!(months[3].words.text.en().ends_with("The latest record is of 2025-10-31."));

    let totals = Totals::of(&office.rows());
    assert_eq!((totals.amounts.mass, totals.amounts.is_part), (Some(8000.0), true));
    assert!((totals.mass_growth.unwrap() + 100.0 / 31.0).abs() < 1e-9);
}

#[test]
fn rows_are_sorted_filtered_and_searched_and_only_those_shown_are_chosen() {
    let office = four_sites();
    for (serial, address) in [(1, "Лесная, 10"), (2, "лесная, 2"), (3, "Берёзовая, 7")]
    {
        office.note(serial, "site", address);
    }
    let app = &office.tab.app;
    let serials = |rows: Vec<Arc<MonthRow>>| {
        Vec::from_iter(rows.iter().map(|row| row.serial().to_owned())).join(" ")
    };
    assert_eq!(serials(office.rows()), "3 2 1 10");
    app.arrange_month(|all| all.sort_by(Column::LostHours));
    assert_eq!(serials(app.shown_month_rows()), "2 3 1 10");
    app.arrange_month(|all| all.sort_by(Column::LostHours));
    assert_eq!(serials(app.shown_month_rows()), "3 1 2 10");
    assert_eq!(serials(app.chosen_month_rows()), "3 1 2");
    app.arrange_month(|all| all.search = "ЛЕСНАЯ".into());
    let first = app.shown_month_rows().remove(0);
    app.arrange_month(|all| all.set_ticked(&first, false));
    assert_eq!(serials(app.chosen_month_rows()), "2");
    app.arrange_month(|all| all.state = Some(State::Ready));
    assert_eq!(serials(app.shown_month_rows()), "1");
}

#[test]
fn each_basis_gives_a_meter_its_own_days_and_the_choice_outlives_the_tab() {
    let december = date(2025, 12, 3);
    let office = Office::with(&[site(1, december), Site { report_hour: 0, ..site(2, december) }]);
    let all_days = |office: &Office| office.months().iter().map(days).collect::<Vec<_>>();
    assert_eq!(all_days(&office), ["2025-11-01 – 2025-11-30", "2025-11-02 – 2025-12-01"]);
    office.choose("report-month", "2025-11-01", "2025-11-30");
    let office = office.restarted();
    assert_eq!(all_days(&office), ["2025-10-26 – 2025-11-25"; 2]);
    assert_eq!(heat_in_days(&office.only()), 31.0);
}

#[test]
fn going_onward_bills_each_day_once_and_other_periods_say_what_they_would_do() {
    let office = Office::with(&[site(1, date(2025, 12, 31))]);
    office.choose("onward", "2025-11-01", "2025-11-22");
    office.hand_in();
    assert_eq!((office.only().state, heat_in_days(&office.only())), (State::HandedIn, 22.0));

    let office = office.restarted();
    office.choose("onward", "2025-12-01", "2025-12-24");
    let onward = office.only();
    assert_eq!((days(&onward), onward.state), ("2025-11-23 – 2025-12-24".into(), State::Ready));
    for (from, key, which) in [
        ("2025-12-01", "not-billed", "2025-11-23 – 2025-11-30"),
        ("2025-11-20", "billed-twice", "2025-11-20 – 2025-11-22"),
    ] {
        office.choose("calendar", from, "2025-12-24");
        let month = office.only();
        assert_eq!((month.state, month.finding_key), (State::Findings, Some(key)));
        assert!(month.words.text.en().contains(which), "{}", month.words.text.en());
    }
}

#[test]
fn what_was_handed_in_keeps_its_figures_and_says_that_later_data_would_change_them() {
    let office = Office::with(&[site(1, date(2025, 11, 28))]);
    office.choose("calendar", "2025-11-01", "2025-11-30");
    office.hand_in();
    assert!(office.tab.messages()[1].starts_with("These were incomplete"));
    assert_eq!(office.only().finding_key.filter(|key| key.starts_with("handed-in")), None);

    office.receive(&[site(1, date(2025, 12, 31))]);
    let month = office.only();
    assert_eq!((month.state, heat_in_days(&month)), (State::HandedIn, 28.0));
    assert_eq!(month.finding_key, Some("handed-in-changed"));
    assert!(month.words.text.en().contains("M1 2800.000 t → 3000.000 t"), "{month:?}");
    let newer = office.tab.app.month_list().unwrap().newer.unwrap();
    assert_eq!(newer, MonthPeriod::month_of(date(2025, 12, 1), Basis::Calendar));

    office.tab.app.choose_month_period(Fleet::Own, newer);
    assert_eq!(office.only().finding_key, Some("handed-in-changed"));

    office.choose("calendar", "2025-11-01", "2025-11-30");
    office.laptop.run(office.tab.app.take_back(&office.rows()[0]));
    assert_eq!((office.only().state, heat_in_days(&office.only())), (State::Ready, 30.0));
}

#[test]
fn days_billed_twice_are_named_in_a_partial_row_and_when_it_is_handed_in() {
    let office = Office::with(&[site(1, date(2025, 11, 28))]);
    office.choose("calendar", "2025-10-26", "2025-11-25");
    office.hand_in();
    office.choose("calendar", "2025-11-01", "2025-11-30");
    let month = office.only();
    assert_eq!((month.state, month.finding_key), (State::Partial, Some("billed-twice")));
    office.hand_in();
    assert_eq!(
        office.tab.messages()[1],
        "These reports have days that were handed in before: № 1."
    );
}

#[test]
fn a_mark_that_was_taken_back_stays_so_whichever_library_is_imported() {
    let send = |from: &Office, to: &Office| {
        from.laptop.run(from.tab.app.export_library()).unwrap();
        to.laptop.open_files(&to.tab, &[("library.jsonl.gz", &from.tab.take_saved().remove(0).1)]);
    };
    let first = Office::with(&[site(1, date(2025, 12, 3))]);
    let second = Office::with(&[site(1, date(2025, 12, 20))]);
    first.hand_in();
    send(&first, &second);
    assert_eq!(second.only().state, State::HandedIn);

    first.laptop.run(first.tab.app.take_back(&first.rows()[0]));
    send(&second, &first);
    assert_eq!(first.only().state, State::Ready);
    send(&first, &second);
    assert_eq!(second.only().state, State::Ready);
}

#[test]
fn each_report_month_has_the_terms_of_a_month_of_its_own() {
    for (report_day, first_month) in [(1, 1), (14, 1), (15, 2), (16, 2), (28, 2)] {
        let months = (0..11).map(|count| {
            let closing = date(2025, 1, report_day) + count.months();
            Month::of(Days { from: closing + 1.day(), to: closing + 1.month() }).name()
        });
        let names: Vec<String> = months.map(|name| name.en().to_owned()).collect();
        let expected = (first_month..first_month + 11).map(|month| format!("2025-{month:02}"));
        assert_eq!(names, Vec::from_iter(expected));
    }
}

#[test]
fn a_period_that_ends_just_after_its_month_has_no_estimate() {
    let office = Office::with(&[site(1, date(2025, 12, 3))]);
    office.note(1, "calculation/sheet", "yes");
    office.note(1, "calculation/estimate", "period");
    let estimate = |from, to| {
        office.choose("calendar", from, to);
        office.only().inputs[0].sheet.unwrap().estimate
    };
    assert_eq!(estimate("2025-11-02", "2025-12-01"), None);
    assert_eq!(estimate("2025-10-26", "2025-11-25"), Some(20.018));
}

#[test]
fn unread_days_that_were_handed_in_are_asked_about_and_stay_a_finding() {
    let office = Office::with(&[site(1, date(2025, 10, 19))]);
    let newer = {
        office.rows();
        office.tab.app.month_list().unwrap().newer.unwrap()
    };
    assert_eq!(newer.days, Days { from: date(2025, 10, 1), to: date(2025, 10, 19) });
    office.choose("onward", "2025-10-01", "2025-10-22");
    office.rows();
    let question = office.tab.app.question_before_handing_in().unwrap();
    assert!(question.en().starts_with("These reports are incomplete: № 1."));
    office.hand_in();

    office.receive(&[site(1, date(2025, 12, 31))]);
    office.rows();
    let mut headings = Vec::new();
    office.laptop.run(office.tab.app.month_pages(|page| headings.push(page.blocks[0].clone())));
    assert!(
        matches!(&headings[..], [Block::Heading(words)] if words.en().contains("M1 1900.000 t → 2200.000 t"))
    );
    for to in ["2025-11-22", "2025-12-22"] {
        office.choose("onward", "2025-10-01", to);
        assert_eq!(office.only().finding_key, Some("handed-in-changed"));
        office.hand_in();
    }
}

#[test]
fn a_search_finds_a_phrase_in_an_address_or_a_finding() {
    let office = four_sites();
    office.note(1, "site", "Mill Lane 2");
    office.note(2, "site", "Mill Lane 1");
    for (search, serial) in [("lane 2", "1"), ("нет счета", "2")] {
        office.tab.app.arrange_month(|arrangement| arrangement.search = search.into());
        assert_eq!(Vec::from_iter(office.rows().iter().map(|row| row.serial())), [serial]);
    }
}

#[test]
fn a_full_disk_hands_in_nothing_and_says_so() {
    let office = Office::with(&[site(1, date(2025, 12, 3))]);
    office.laptop.disk.is_full.set(true);
    office.hand_in();
    assert_eq!(office.tab.messages()[1], "Marked as handed in: 0 of 1.");
    assert_eq!(office.only().state, State::Ready);
}

#[test]
fn a_mark_reaches_a_tab_that_has_the_meter_open_and_survives_its_next_write() {
    let office = Office::with(&[site(1, date(2025, 12, 3))]);
    let other_tab = office.laptop.open_tab();
    let source = office.laptop.open_stored(&other_tab);
    office.hand_in();
    set_note(&source, "subscriber", "School 5");
    office.laptop.wait(6.0);
    assert!(source.capture().notes.keys().any(|key| key.starts_with("handed-in/")));
    let row = office.rows().remove(0);
    assert_eq!((row.state(), row.subscriber()), (Some(State::HandedIn), "School 5"));
    assert!(!row.listed.matches("pribor-handed-in"));
}

#[test]
fn the_chosen_reports_are_printed_and_saved_under_their_sites_and_the_unread_are_named() {
    let office = four_sites();
    let app = &office.tab.app;
    office.note(1, "site", "../Лесная 10/2: \"А\"");
    office.note(2, "supplier", "Котельная 3");
    app.set_shared_notes(Fleet::Own, [("supplier".into(), "Теплосеть".into())].into());
    office.rows();
    let mut suppliers = Vec::new();
    assert!(office.laptop.run(app.month_pages(|page| {
        let details = page.blocks.into_iter().filter_map(|block| match block {
            Block::Details(details) => Some(details),
            _ => None,
        });
        suppliers.extend(
            details
                .flatten()
                .filter(|(name, _)| name.en() == "Heat supplier")
                .map(|(_, supplier)| supplier),
        );
    })));
    assert_eq!(suppliers, ["Теплосеть", "Котельная 3", "Теплосеть"]);
    assert_eq!(office.tab.messages(), ["These meters are unread, and have no report (1): № 10."]);

    office.laptop.run(app.save_month_zip(Lang::En));
    let (name, zip) = office.tab.take_saved().remove(0);
    assert_eq!(name, "heat-reports-2025-11-01_2025-11-30.zip");
    let zip = zip::ZipArchive::new(Cursor::new(zip)).unwrap();
    assert_eq!(zip.len(), 3);
    assert!(zip.index_for_name("Лесная 10 2 А №1 2025-11-01_2025-11-30.xlsx").is_some());
}

#[test]
fn nothing_is_printed_from_data_that_have_changed_under_the_list() {
    let office = Office::with(&[site(1, date(2025, 11, 28))]);
    office.choose("calendar", "2025-11-01", "2025-11-30");
    office.rows();
    let other_tab = office.laptop.open_tab();
    office.laptop.open_files(&other_tab, &[("later.tvb", &site(1, date(2025, 12, 3)).file())]);
    office.laptop.wait(1.0);
    assert!(!office.laptop.run(office.tab.app.month_pages(|_| panic!("printed"))));
    assert!(office.tab.messages()[0].contains("Its data have changed since the list was made."));
}

#[test]
fn the_rows_of_version_1_open() {
    let office = Office::with(&[site(1, date(2025, 12, 3))]);
    let rows = include_str!("../../../tests/fixtures/month-v1.json");
    let rows: Vec<(String, String)> = serde_json::from_str(rows).unwrap();
    office.laptop.disk.shelf.0.borrow_mut().extend(rows);
    let office = office.restarted();
    let month = office.only();
    assert_eq!((month.state, days(&month)), (State::HandedIn, "2025-10-26 – 2025-11-25".into()));
    assert_eq!((month.amounts.heat, month.amounts.lost_hours), (Some(500.0), Some(3.0)));
    assert!(month.words.text.en().contains("Q 500.000 GJ → 519.622 GJ"));
    assert_eq!(office.tab.app.shared_note(Fleet::Own, "supplier"), "Теплосеть");
}

#[test]
fn a_damaged_row_or_mark_keeps_a_meter_from_being_ready() {
    let december = date(2025, 12, 3);
    let office = Office::with(&[site(1, december), site(2, december)]);
    office.laptop.disk.shelf.0.borrow_mut().insert("data/tv7-1/added/zz".into(), "{".into());
    office.note(2, "handed-in/1", r#"{"format":"pribor-handed-in","version":99}"#);
    let keys: Vec<_> =
        office.months().iter().map(|month| (month.state, month.finding_key)).collect();
    let expected =
        ["library-damaged", "handed-in-unreadable"].map(|key| (State::Findings, Some(key)));
    assert_eq!(keys, expected);
}
