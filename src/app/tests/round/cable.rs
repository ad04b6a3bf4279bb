//! Rounds along an RS-485 line.

use super::*;
use crate::testing::unhex;
use std::time::Duration;

/// Meters 1 and 2, which were last met at addresses 11 and 12.
fn on_line() -> (Laptop<Bus>, Tab) {
    let laptop = Laptop::with_stand_in(&Tv7, at_address(11), Bus::of(&[(11, 1), (12, 2)]));
    laptop.add_site(1, "", Some(at_address(11)));
    laptop.add_site(2, "", Some(at_address(12)));
    let tab = laptop.open_tab();
    laptop.show_period(&tab, january());
    (laptop, tab)
}

fn plan_on_the_port(laptop: &Laptop<Bus>, tab: &Tab) -> (RoundPlan, RoundChoices) {
    let (plan, choices) = laptop.plan_unread(tab);
    (plan, RoundChoices { serial_port: Some(1), ..choices })
}

#[test]
fn the_line_of_a_connected_meter_is_read_and_that_meter_stays_connected() {
    let (laptop, tab) = on_line();
    laptop.add_site(3, "", Some(at_address(0)));
    laptop.add_site(4, "", Some(at_address(14)));
    laptop.add_site(5, "+79005", None);
    let source = laptop.connect(&tab);
    laptop.list_again(&tab);
    let (plan, choices) = laptop.plan_unread(&tab);
    assert!(matches!(plan.meters[0].1, Way::Connected(_)));
    assert_eq!((choices.serial_port, choices.modem_port), (Some(1), None));
    let on_the_line = RoundChoices { modem_port: Some(1), ..choices.clone() };
    assert!(plan.settle(&on_the_line).err().unwrap().en().contains("port is in use"));

    let expected = [
        (1, Read, ""),
        (2, Read, ""),
        (3, Failed, "Another meter answered"),
        (4, Failed, "No meter answers on this port"),
        (5, NotTried, "No port was chosen"),
    ];
    assert_account(&laptop.go_round(&tab, (plan, choices)), &expected);
    assert!(source.is_connected() && tab.app.sources().len() == 1);
    assert_january_is_whole(&tab, 1);
    assert_january_is_whole(&tab, 2);
    assert_eq!(laptop.count_stored(2, "hourly"), 48);
    laptop.bench.device().assert_only_read();
}

#[test]
fn a_free_port_is_used_only_if_chosen_and_an_open_meter_stays_open() {
    let (laptop, tab) = on_line();
    laptop.run(tab.app.open_stored("tv7-2")).unwrap();
    let (plan, choices) = laptop.plan_unread(&tab);
    assert_eq!(plan.count_tried(&choices), 0);
    let account = laptop.go_round(&tab, plan_on_the_port(&laptop, &tab));
    assert_account(&account, &[(1, Read, ""), (2, Read, "")]);
    let [open] = &tab.app.sources()[..] else { panic!("one source is not open") };
    assert_eq!((open.identity().serial, open.is_connected()), (Some("2".into()), false));
    assert!(!laptop.bench.is_port_taken());
    assert_eq!(tab.app.unseen_round(), Some(account.summary()));
}

#[test]
fn a_report_month_is_found_from_the_settings() {
    let (laptop, tab) = on_line();
    laptop.show_period(&tab, MonthPeriod { basis: Basis::ReportMonth, ..january() });
    let account = laptop.go_round(&tab, plan_on_the_port(&laptop, &tab));
    assert_account(&account, &[(1, Read, ""), (2, Read, "")]);
    let days = tab.app.shown_month_rows()[1].month.as_ref().unwrap().days.unwrap();
    assert_eq!((days.from, days.to), (date(2025, 12, 26), date(2026, 1, 25)));
    assert_eq!((row(&tab, 2).1, row(&tab, 2).2), (Some(62.0), Some(60.0)));
}

#[test]
fn a_period_that_has_not_ended_or_a_refused_day_is_not_called_read() {
    let (laptop, tab) = on_line();
    laptop.show_period(&tab, january().next());
    let words = "The period has not ended: the meter's clock shows 2026-02-10 12:00";
    let account = laptop.go_round(&tab, plan_on_the_port(&laptop, &tab));
    assert_account(&account, &[(1, Incomplete, words), (2, Incomplete, words)]);
    assert_eq!(row(&tab, 2), (State::Partial, Some(18.0), None));

    let (laptop, tab) = on_line();
    let mut records = 0;
    laptop.bench.device().0.borrow_mut()[0].1.refuse = Box::new(move |registers| {
        records += u32::from(registers.start == 2740);
        (registers.start == 2740 && records > 20).then_some(4)
    });
    let account = laptop.go_round(&tab, plan_on_the_port(&laptop, &tab));
    assert_account(&account, &[(1, Incomplete, "Days not read"), (2, Read, "")]);
}

#[test]
fn nothing_is_sent_beside_another_master_even_where_the_user_may() {
    let (laptop, tab) = on_line();
    laptop.start_round(&tab, plan_on_the_port(&laptop, &tab));
    while tab.app.round_job().is_some() {
        laptop.wait(0.5);
        laptop.bench.interject(Duration::ZERO, &unhex("01 03 0000 0002 C40B"));
    }
    let expected = [(1, Failed, "Another master"), (2, Failed, "Another master")];
    assert_account(&laptop.finish_round(&tab), &expected);
    assert_eq!(laptop.bench.writes(), []);

    laptop.connect(&tab);
    tab.port.link.share_line();
    let sent = laptop.bench.writes().len();
    assert_account(&laptop.go_round(&tab, plan_on_the_port(&laptop, &tab)), &expected);
    assert_eq!(laptop.bench.writes().len(), sent);
}

#[test]
fn a_pulled_adapter_is_waited_for_a_while_and_then_stops_the_round() {
    let (laptop, tab) = on_line();
    laptop.start_round(&tab, plan_on_the_port(&laptop, &tab));
    laptop.wait(8.0);
    laptop.bench.unplug();
    laptop.wait(20.0);
    laptop.bench.replug();
    laptop.wait(3.0);
    assert!(tab.app.round_job().is_some());
    laptop.bench.unplug();
    let account = laptop.finish_round(&tab);
    assert_account(&account, &[(1, Failed, "The port is gone"), (2, NotTried, "before its turn")]);
    assert!(account.stops[0].en().contains("unplugged"));
}

#[test]
fn a_meter_that_a_full_disk_kept_out_has_failed_and_stays_open() {
    let (laptop, tab) = on_line();
    laptop.start_round(&tab, plan_on_the_port(&laptop, &tab));
    laptop.disk.is_full.set(true);
    let account = laptop.finish_round(&tab);
    assert_account(&account, &[(1, Failed, "is not stored"), (2, Failed, "is not stored")]);
    assert!(tab.app.sources().iter().map(|source| source.capture().count("daily")).eq([63, 63]));
    assert!(!laptop.bench.is_port_taken());
}

#[test]
fn a_tab_that_is_closed_midway_leaves_an_account() {
    let (laptop, tab) = on_line();
    laptop.start_round(&tab, plan_on_the_port(&laptop, &tab));
    laptop.wait_until(|| tab.app.round_job().unwrap().done.get() == 1);
    assert!(tab.app.round_job().unwrap().seconds_left().is_some());
    laptop.wait(1.0);
    let tab = laptop.restart(tab);
    laptop.list_again(&tab);
    laptop.run(tab.app.load_round_account());
    let expected = [(1, Read, ""), (2, Incomplete, "page was closed")];
    assert_account(&tab.app.round_account().unwrap(), &expected);
}
