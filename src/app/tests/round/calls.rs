//! Rounds through a modem.

use super::*;
use crate::link::Link;
use crate::link::modem::{Dial, Modem};
use crate::testing::modem::ScriptedModem;

struct Office {
    laptop: Laptop,
    tab: Tab,
    modem: ScriptedModem,
}

impl Office {
    /// Meter N is at the number +7900N, and is known only by that. No meter answers at any other number.
    fn with_sites(serials: &[u32]) -> Self {
        let mut laptop = Laptop::with(&Tv7);
        let clock = laptop.bench.clock.shared();
        let modem = ScriptedModem::new(Box::new(Bus::of(&[])), clock.clone());
        let port = Modem::new(Box::new(modem.clone()), clock.clone());
        laptop.bench.link = Link::new(Box::new(port), clock);
        let office = Self { tab: laptop.open_tab(), laptop, modem };
        for serial in serials {
            office.laptop.add_site(*serial, &format!("+7 (900) {serial}"), None);
            office.put_at(*serial, &[(27, *serial)]);
        }
        office.laptop.show_period(&office.tab, january());
        office
    }

    fn put_at(&self, number: u32, meters: &[(u8, u32)]) -> Bus {
        let bus = Bus::of(meters);
        self.modem.state().far_ends.insert(format!("+7900{number}"), Box::new(bus.clone()));
        bus
    }

    fn plan(&self) -> (RoundPlan, RoundChoices) {
        self.laptop.list_again(&self.tab);
        self.laptop.plan_unread(&self.tab)
    }

    fn go_round(&self) -> RoundAccount {
        let account = self.laptop.go_round(&self.tab, self.plan());
        self.assert_hung_up();
        account
    }

    #[track_caller]
    fn assert_hung_up(&self) {
        let state = self.modem.state();
        assert!(!state.is_in_call && state.inbox.is_none(), "{:?}", state.commands);
    }

    /// What followed +7900 in each dialling.
    fn dialled(&self) -> String {
        let state = self.modem.state();
        let numbers = state.commands.iter().filter_map(|command| command.strip_prefix("ATD+7900"));
        Vec::from_iter(numbers).join(" ")
    }

    /// The call drops at each request for a record whose number, from 1, is chosen.
    fn drop_calls(&self, is_chosen: fn(u32) -> bool) {
        let mut numbers = 1..;
        self.modem.state().meddle = Box::new(move |request, _| {
            request[1..4] == [72, 0x0A, 0xB4] && numbers.next().is_some_and(is_chosen)
        });
    }
}

#[test]
fn each_failure_costs_only_its_meter_and_the_failed_are_tried_again() {
    let office = Office::with_sites(&[1, 2, 3, 4, 5]);
    let Office { laptop, tab, modem } = &office;
    modem.state().answers = [("ATD+79001", "BUSY"); 3].into();
    office.put_at(2, &[]);
    let stranger = office.put_at(3, &[(27, 33)]);
    let dropping = office.put_at(4, &[(27, 4)]);
    office.drop_calls(|record| record == 10);
    laptop.add_site(6, "ask the caretaker", None);
    laptop.add_site(7, "", None);

    let (plan, choices) = office.plan();
    assert_eq!((plan.count_tried(&choices), choices.modem_port), (5, Some(1)));
    assert_eq!(plan.meters[0].1.describe().en(), "+79001 · Modbus RTU · address 0");
    laptop.wait(60.0);
    assert_eq!(modem.state().openings, 0);

    let account = office.go_round();
    let expected = [
        (6, NotTried, "“ask the caretaker” cannot be dialled"),
        (7, NotTried, "no phone number"),
        (1, Failed, "busy"),
        (2, Failed, "The call went through, but no meter answers"),
        (3, Failed, "33"),
        (4, Read, ""),
        (5, Read, ""),
    ];
    assert_account(&account, &expected);
    assert!(account.summary().text.en().ends_with("whole for 2 of 7.") && account.stops.is_empty());
    assert_eq!(office.dialled(), "1 1 1 2 3 4 4 5");
    assert_january_is_whole(tab, 4);
    assert_january_is_whole(tab, 5);
    assert_eq!([row(tab, 3), row(tab, 33)], [(State::Unread, None, None); 2]);
    assert_eq!(laptop.count_stored(4, "hourly"), 0);
    assert!(tab.app.sources().is_empty() && tab.messages().is_empty());
    stranger.assert_only_read();
    dropping.assert_only_read();

    let tab = laptop.open_tab();
    laptop.list_again(&tab);
    laptop.run(tab.app.load_round_account());
    assert_eq!(tab.app.round_account(), Some(account));
    let again = laptop.run(tab.app.plan_round(tab.app.rows_to_read_again())).unwrap();
    let account = laptop.go_round(&tab, again);
    assert_eq!(office.dialled(), "1 1 1 2 3 4 4 5 1 2");
    assert!(account.meters[0].words.en().starts_with("+79003 is also the number of № 33"));
    assert_january_is_whole(&tab, 1);
}

#[test]
fn a_call_that_keeps_dropping_fails_and_what_came_is_kept() {
    let office = Office::with_sites(&[1, 2]);
    office.drop_calls(|record| (10..14).contains(&record));
    assert_account(&office.go_round(), &[(1, Failed, "The call was dropped"), (2, Read, "")]);
    assert_eq!(row(&office.tab, 1).0, State::Partial);
}

#[test]
fn a_whole_period_is_not_called_read_if_the_rest_was_cut_off() {
    let office = Office::with_sites(&[1]);
    office.drop_calls(|record| record > 40);
    assert_account(&office.go_round(), &[(1, Incomplete, "daily records are whole, but")]);
    assert_eq!(
        (office.tab.app.rows_to_read().len(), office.tab.app.rows_to_read_again().len()),
        (0, 1)
    );
}

#[test]
fn what_would_fail_every_call_stops_the_round() {
    for (answer, cause) in [
        (("ATD", "NO DIALTONE"), "no dial tone"),
        (("AT+CREG", "+CME ERROR: 10"), "not registered"),
    ] {
        let office = Office::with_sites(&[1, 2]);
        office.modem.state().answers = [answer].into();
        let account = office.go_round();
        assert_account(&account, &[(1, Failed, cause), (2, NotTried, "before its turn")]);
        assert!(
            account.stops[0].en().contains("COM1 was stopped")
                && account.stops[0].en().contains(cause)
        );
        assert_eq!(office.modem.state().openings, 1);
    }
}

#[test]
fn two_meters_behind_one_modem_share_a_call_with_the_chosen_set_up() {
    let office = Office::with_sites(&[2]);
    let dial = Dial::new("+79008", "").ok();
    office.laptop.add_site(1, "", Some(Connection { dial, ..at_address(11) }));
    office.laptop.add_site(3, "+7 900 8", Some(at_address(13)));
    let bus = office.put_at(8, &[(11, 1), (13, 3)]);
    let (plan, mut choices) = office.plan();
    choices.modem_setup = "ATD112".into();
    assert!(plan.settle(&choices).err().unwrap().en().contains("only settings"));
    choices.modem_setup = "at+cbst=71,0,1".into();
    choices.with_hours_in_calls = true;

    let account = office.laptop.go_round(&office.tab, (plan, choices));
    assert_account(&account, &[(1, Read, ""), (3, Read, ""), (2, Read, "")]);
    assert_eq!(office.dialled(), "8 2");
    assert!(office.modem.state().commands.contains(&"AT+CBST=71,0,1".into()));
    assert_eq!(office.laptop.count_stored(3, "hourly"), 48);
    assert_january_is_whole(&office.tab, 1);
    assert_january_is_whole(&office.tab, 3);
    bus.assert_only_read();
}

#[test]
fn cancel_hangs_up_while_dialling_and_while_reading() {
    for seconds in [8.0, 200.0] {
        let office = Office::with_sites(&[1, 2]);
        let Office { laptop, tab, .. } = &office;
        laptop.start_round(tab, office.plan());
        laptop.wait(seconds);
        assert!(tab.app.rows_to_read().is_empty() && tab.app.round_account().is_none());
        tab.app.round_job().unwrap().cancel();
        laptop.wait(15.0);
        assert!(tab.app.round_job().is_none() && tab.app.sources().is_empty());
        office.assert_hung_up();
        let expected = [(1, Incomplete, "cancelled"), (2, NotTried, "before its turn")];
        assert_account(&laptop.finish_round(tab), &expected);
        assert_eq!(office.dialled(), "1");
    }
}
