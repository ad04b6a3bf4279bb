//! Connecting to a transducer that differs from our reading of its documents.

use super::*;
use crate::device::simulator::Simulator;
use crate::device::{Connection, Error};
use crate::drivers::pc6806::Pc6806;
use crate::link::modem::{Dial, Modem};
use crate::link::{Clock, Format, Line, Link, LinkError};
use crate::model::{Civil, Page, time};
use crate::protocol::iec101::Sizes;
use crate::search::plan::Plan;
use crate::store::recording::Party;
use crate::testing::bench::{Fault, START};
use crate::testing::modem::ScriptedModem;
use crate::testing::pc6806::{Ft3Unit, IecStation, Misread};
use std::time::Duration;

/// Seconds: listening for another master, and then all that connecting may take.
const LISTENING: f64 = 1.1;
const LONGEST: f64 = LISTENING + 10.5;

fn over_ft3(unit: Ft3Unit) -> Laptop<Ft3Unit> {
    Laptop::with_stand_in(&Pc6806, Pc6806.about().dialects[0].defaults(), unit)
}

fn iec_defaults() -> Connection {
    Pc6806.about().dialects[1].defaults()
}

pub fn over_iec(station: IecStation) -> Laptop<IecStation> {
    Laptop::with_stand_in(&Pc6806, iec_defaults(), station)
}

/// Reads the overview, and gives these of its numbers.
pub fn overview<S: Simulator + 'static, const N: usize>(
    laptop: &Laptop<S>,
    source: &Source,
    keys: [&str; N],
) -> [Option<f64>; N] {
    laptop.read_page(source, "overview");
    let page = source.page(&Pc6806.about().pages[0]);
    keys.map(|key| page.value(key).number().map(|number| (number * 1000.0).round() / 1000.0))
}

fn timed<S: Simulator + 'static, T>(laptop: &Laptop<S>, work: impl FnOnce() -> T) -> (T, f64) {
    let began = laptop.bench.clock.now();
    (work(), (laptop.bench.clock.now() - began).as_secs_f64())
}

/// Connects with the form's defaults, and gives how that ended up.
#[track_caller]
fn assert_is_read(station: IecStation) -> Connection {
    let laptop = over_iec(station.clone());
    let (source, seconds) = timed(&laptop, || laptop.connect(&laptop.open_tab()));
    assert!(seconds < LONGEST, "{seconds} s for {station:?}");
    assert_eq!(source.identity().serial.unwrap(), "123456");
    let values = overview(&laptop, &source, ["Ua", "Ub", "Uc", "EP+"]);
    assert_eq!(values, [57.7, 57.8, 57.9, 123_456_789.0].map(Some), "{station:?}");
    source.connection().unwrap()
}

#[test]
fn ft3_is_read_with_either_order_of_the_crc_and_either_size_of_the_mask() {
    for is_crc_low_first in [false, true] {
        for (has_short_mask, is_strict) in [(false, false), (true, false), (true, true)] {
            let laptop = over_ft3(Ft3Unit { is_crc_low_first, has_short_mask, is_strict });
            let tab = laptop.open_tab();
            let (source, seconds) = timed(&laptop, || laptop.connect(&tab));
            assert!(seconds < LONGEST, "{seconds}");
            assert_eq!(overview(&laptop, &source, ["Ua"]), [Some(57.7)]);
            let said = tab.messages().concat();
            assert_eq!(said.contains("CRC low byte first"), is_crc_low_first, "{said}");
            assert_eq!(said.contains("mask of two bytes"), has_short_mask, "{said}");
        }
    }
}

#[test]
fn every_set_of_field_sizes_is_learnt_with_a_common_address_that_nobody_gave() {
    for Sizes { link, common, cause, object } in Sizes::all() {
        for misread in [Misread::Refuses, Misread::Ignores] {
            let sizes = [link, cause, common, object];
            let address = if common == 1 { 77 } else { 700 };
            let found =
                assert_is_read(IecStation { sizes, common: address, misread, ..IecStation::new() });
            assert_eq!(found.sizes(), Sizes { link, common, cause, object });
            assert_eq!(found.extra("common"), u32::from(address));
        }
    }
}

#[test]
fn every_line_format_is_found() {
    for format in [Format::N1, Format::O1, Format::N2] {
        let found = assert_is_read(IecStation { format, sizes: [2, 2, 2, 3], ..IecStation::new() });
        assert_eq!(found.transport.line().unwrap().format, format);
    }
}

/// The last format that is tried, the last guess that is made, and both ways of meeting the others.
fn least_likely_stations() -> [IecStation; 2] {
    [Misread::Refuses, Misread::Ignores].map(|misread| IecStation {
        format: Format::N2,
        sizes: [2, 1, 2, 3],
        common: 700,
        misread,
        ..IecStation::new()
    })
}

#[test]
fn the_least_likely_variant_is_found_in_time() {
    for station in least_likely_stations() {
        assert_eq!(assert_is_read(station).extra("common"), 700);
    }
}

/// It has nothing to say to a poll until 120 ms after the latest request.
struct Pondering {
    station: IecStation,
    ready: Civil,
}

impl Simulator for Pondering {
    fn line(&self) -> Line {
        self.station.line()
    }

    fn receive(&mut self, frame: &[u8], now: Civil) -> Vec<u8> {
        let is_request = frame[0] == 0x68;
        if is_request {
            self.ready = time::shifted(now, 0.12);
        }
        if is_request || now >= self.ready {
            return self.station.receive(frame, now);
        }
        IecStation { classes: Default::default(), ..self.station.clone() }.receive(frame, now)
    }
}

#[test]
fn a_station_that_is_slow_to_reply_or_to_prepare_its_data_is_found_too() {
    for station in least_likely_stations() {
        let laptop = over_iec(station.clone());
        laptop.bench.faults(|_| vec![Fault::Late(Duration::from_millis(150))]);
        let source = laptop.connect(&laptop.open_tab());
        assert_eq!(source.connection().unwrap().extra("common"), 700);

        let pondering = Pondering { station, ready: START };
        let laptop = Laptop::with_stand_in(&Pc6806, iec_defaults(), pondering);
        let source = laptop.connect(&laptop.open_tab());
        assert_eq!(source.connection().unwrap().extra("common"), 700);
    }
}

#[test]
fn a_station_that_is_deaf_to_the_global_address_gives_itself_away_by_its_own_data() {
    let mut station = IecStation {
        format: Format::N1,
        sizes: [1, 2, 2, 3],
        common: 4321,
        answers_global_address: false,
        ..IecStation::new()
    };
    let initialised = station.asdu(70, 4, 0, &[0]);
    station.classes[0].push_back(initialised);
    assert_eq!(assert_is_read(station).extra("common"), 4321);
}

#[test]
fn data_in_class_2_are_read_whether_they_overtake_the_confirmation_or_follow_the_termination() {
    for is_prompt in [false, true] {
        let station = IecStation { confirms_in_class_1: true, is_prompt, ..IecStation::new() };
        assert_eq!(assert_is_read(station.clone()), iec_defaults());
        assert_is_read(IecStation { sizes: [2, 2, 2, 3], common: 5, ..station });
    }
}

#[test]
fn the_other_order_of_words_is_recognised_and_warned_of() {
    let station = IecStation { is_high_word_first: true, ..IecStation::new() };
    assert_eq!(assert_is_read(station.clone()).extra("high-word-first"), 1);
    let laptop = over_iec(station);
    let tab = laptop.open_tab();
    laptop.connect(&tab);
    assert!(tab.messages().concat().contains("assumed to be so too"));
}

#[test]
fn what_worked_is_tried_first_from_the_form_and_from_the_library() {
    let laptop = over_iec(IecStation {
        format: Format::N1,
        sizes: [2, 2, 2, 3],
        common: 9,
        ..IecStation::new()
    });
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    assert!(tab.messages().concat().contains("line format 8N1"));
    assert_eq!(laptop.connect(&tab).id, source.id);
    laptop.wait(1.0);

    let tab = laptop.restart(tab);
    let (again, seconds) = timed(&laptop, || laptop.connect(&tab));
    assert!(seconds < LISTENING + 1.0, "{seconds}");
    assert_eq!(again.connection(), source.connection());
    let stored = laptop.run(tab.app.list_library()).unwrap().entries;
    assert_eq!(stored[0].card.connection, source.connection());

    // Another unit, as the document has it, now stands at that address.
    let tab = laptop.restart(tab);
    *laptop.bench.device() = IecStation::new();
    assert_eq!(laptop.connect(&tab).connection(), Some(iec_defaults()));
}

#[test]
fn a_silent_line_fails_as_silent_and_the_attempt_can_be_cancelled_at_any_time() {
    let laptop = over_iec(IecStation::new());
    let tab = laptop.open_tab();
    let nobody = Connection { address: 2, ..iec_defaults() };
    let connect = || tab.app.connect(&Pc6806, nobody.clone(), tab.port.clone(), None);
    let (outcome, seconds) = timed(&laptop, || laptop.run(connect()));
    assert_eq!(outcome.err(), Some(Error::Link(LinkError::Silent)));
    assert!(seconds < LONGEST && tab.app.offered_anyway().is_none(), "{seconds}");

    for moment in [LISTENING + 1.0, seconds - 1.0] {
        laptop.wait(5.0);
        let cancel = async {
            laptop.bench.sleep(moment).await;
            tab.app.connecting_job().unwrap().cancel();
        };
        let ((outcome, ()), seconds) =
            timed(&laptop, || laptop.run(async { futures::join!(connect(), cancel) }));
        assert_eq!(outcome.err(), Some(Error::Cancelled));
        assert!(seconds < moment + 0.5 && tab.app.connecting_job().is_none());
    }
}

/// Replays what was read as another master's traffic, with the form's defaults.
fn assert_is_replayed<S: Simulator + 'static>(laptop: Laptop<S>, dialect: usize) {
    let source = laptop.connect(&laptop.open_tab());
    overview(&laptop, &source, []);
    let recording = source.feed().unwrap().recording(None);
    let party = Party::of(&Pc6806, Pc6806.about().dialects[dialect].defaults());
    let (_, capture, remarks) = recording.replay(&party).unwrap();
    assert_eq!(remarks, []);
    assert_eq!(Pc6806.identity(&capture.memory).serial.unwrap(), "123456");
    let [replayed, live] = [&capture, &source.capture()].map(|one| Pc6806.page("overview", one));
    for key in ["Ua", "EP+"] {
        assert_eq!(replayed.value(key).number().unwrap(), live.value(key).number().unwrap());
        let mark =
            |page: &Page| page.readings().find(|one| one.field.key == key).unwrap().cell.mark;
        assert_eq!(mark(&replayed), mark(&live));
    }
}

#[test]
fn a_recording_of_a_variant_is_replayed() {
    let unit = Ft3Unit { is_crc_low_first: true, has_short_mask: true, is_strict: false };
    assert_is_replayed(over_ft3(unit), 0);
    assert_is_replayed(over_iec(IecStation { is_high_word_first: true, ..IecStation::new() }), 1);
}

fn assert_is_found<S: Simulator + 'static>(laptop: Laptop<S>) {
    let tab = laptop.open_tab();
    laptop.run(tab.app.search(tab.port.clone(), Plan::quick()));
    let search = tab.app.latest_search().unwrap();
    let [found] = &search.results()[..] else { panic!("not one result") };
    let connecting =
        tab.app.connect_found(&search, found.device.unwrap(), found.connection.clone());
    let source = laptop.run(connecting).unwrap();
    assert_eq!(source.connection().as_ref(), Some(&found.connection));
    assert_eq!(overview(&laptop, &source, ["Ua"]), [Some(57.7)]);
}

#[test]
fn the_quick_search_knows_the_same_variants() {
    assert_is_found(over_ft3(Ft3Unit { is_crc_low_first: true, ..Ft3Unit::default() }));
    assert_is_found(over_iec(IecStation {
        format: Format::N1,
        sizes: [2, 1, 2, 3],
        common: 700,
        is_high_word_first: true,
        ..IecStation::new()
    }));
}

/// Connects with the form's defaults through a modem that lags 2 s and stalls in each reply.
fn found_in_one_call(far_end: impl Simulator + 'static, dialect: usize) -> Connection {
    let mut laptop = Laptop::with(&Pc6806);
    let clock = laptop.bench.clock.shared();
    let modem = ScriptedModem::new(Box::new(far_end), clock.clone());
    laptop.bench.link =
        Link::new(Box::new(Modem::new(Box::new(modem.clone()), clock.clone())), clock);
    let tab = laptop.open_tab();
    let dial = Dial::new("+79001234567", "").ok();
    let asked = Connection { dial, ..Pc6806.about().dialects[dialect].defaults() };
    let source =
        laptop.run(tab.app.connect(&Pc6806, asked.clone(), tab.port.clone(), None)).unwrap();
    assert_eq!(overview(&laptop, &source, ["Ua"]), [Some(57.7)]);
    assert_eq!((modem.count_dials(), modem.state().openings), (1, 1));
    let found = source.connection().unwrap();
    assert_eq!((found.transport, &found.dial), (asked.transport, &asked.dial));
    found
}

#[test]
fn a_variant_is_found_over_a_modem_call() {
    let unit = Ft3Unit { is_crc_low_first: true, has_short_mask: true, is_strict: true };
    let found = found_in_one_call(unit, 0);
    assert_eq!((found.extra("crc-low-first"), found.extra("mask-size")), (1, 2));

    for misread in [Misread::Refuses, Misread::Ignores] {
        let station = IecStation { sizes: [2, 2, 2, 3], common: 700, misread, ..IecStation::new() };
        let found = found_in_one_call(station, 1);
        assert_eq!(found.sizes(), Sizes { link: 2, common: 2, cause: 2, object: 3 });
        assert_eq!(found.extra("common"), 700);
    }
}

#[test]
fn the_user_is_told_that_finding_the_settings_takes_the_waiting_events() {
    for (sizes, is_told) in [([1, 1, 1, 2], false), ([1, 2, 2, 3], true)] {
        let mut station = IecStation { sizes, ..IecStation::new() };
        let event = station.asdu(1, 3, 0x2B2, &[1]);
        station.classes[0].push_back(event);
        let laptop = over_iec(station);
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        assert_eq!(source.capture().count("spontaneous"), usize::from(!is_told));
        assert_eq!(tab.messages().concat().contains("took any events"), is_told);
    }
}
