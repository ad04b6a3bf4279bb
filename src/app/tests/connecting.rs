//! Connecting, searching and listening, and who has the port meanwhile.

use super::*;
use crate::app::connection_form::ConnectionForm;
use crate::app::source::{PageState, Status};
use crate::app::{Change, SourceChange};
use crate::device::{Error, JobState};
use crate::link::{Format, Line, LinkError, Transport};
use crate::search::plan::Plan;

#[test]
fn a_connected_device_is_polled_and_disconnecting_frees_the_port() {
    let laptop = Laptop::with(&Tv7);
    let tab = laptop.open_tab();
    assert!(!laptop.bench.is_port_taken());
    let source = laptop.connect(&tab);
    assert_eq!(source.home(), Destination::Source(source.id, "overview"));

    let overview = &Tv7.about().pages[0];
    let state = || source.page_state(overview, &source.page(overview));
    source.poll(Some(overview));
    assert_eq!(state(), PageState::Reading);
    tab.take_changes();
    laptop.wait(3.0);
    assert_eq!((source.status(), state()), (Status::Connected, PageState::Current));
    assert!(tab.take_changes().contains(&Change::Source(source.id, SourceChange::Values)));
    assert!(laptop.bench.is_port_taken());

    source.disconnect();
    laptop.wait(3.0);
    assert_eq!((source.status(), state()), (Status::Disconnected, PageState::ReadEarlier));
    assert!(!laptop.bench.is_port_taken());
}

#[test]
fn disconnecting_in_the_middle_of_a_poll_leaves_the_port_free() {
    let laptop = Laptop::with(&Tv7);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    let sent_before = laptop.bench.writes().len();
    source.poll(Tv7.about().pages.first());
    laptop.wait(0.03);
    assert_eq!(laptop.bench.writes().len(), sent_before + 1);
    source.disconnect();
    laptop.wait(5.0);
    assert!(!laptop.bench.is_port_taken());
}

#[test]
fn connecting_the_same_device_again_gives_the_same_source() {
    let laptop = Laptop::with(&Tv7);
    let tab = laptop.open_tab();
    assert_eq!(laptop.connect(&tab).id, laptop.connect(&tab).id);
    assert_eq!(tab.app.sources().len(), 1);
}

#[test]
fn a_device_that_does_not_answer_leaves_no_source_and_a_free_port() {
    let laptop = Laptop::with(&Tv7);
    let tab = laptop.open_tab();
    let mut connection = Tv7.about().dialects[0].defaults();
    connection.set_baud(1200);
    let failure = laptop.run(tab.app.connect(&Tv7, connection, tab.port.clone(), None)).err();
    assert_eq!(failure, Some(Error::Link(LinkError::Silent)));
    laptop.wait(0.1);
    assert!(tab.app.sources().is_empty());
    assert!(!laptop.bench.is_port_taken());
}

#[test]
fn what_a_search_finds_can_be_connected() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    laptop.run(tab.app.search(tab.port.clone(), Plan::quick()));
    laptop.wait(0.1);
    assert!(!laptop.bench.is_port_taken());

    let search = tab.app.latest_search().unwrap();
    let [found] = &search.results()[..] else { panic!("not one result") };
    let connecting =
        tab.app.connect_found(&search, found.device.unwrap(), found.connection.clone());
    assert_eq!(laptop.run(connecting).unwrap().device.about().id, "pq720");
}

#[test]
fn a_search_on_a_port_that_will_not_open_fails_as_a_job() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    laptop.bench.unplug();
    laptop.run(tab.app.search(tab.port.clone(), Plan::quick()));
    let state = tab.app.latest_search().unwrap().search.job.state.borrow().clone();
    assert!(matches!(state, JobState::Failed(reason) if reason.en().contains("unplugged")));
}

#[test]
fn listening_sends_nothing_and_gives_way_to_a_connection() {
    let laptop = Laptop::with(&Tv7);
    let tab = laptop.open_tab();
    tab.app.listen(tab.port.clone(), Line::USUAL).unwrap();
    laptop.wait(2.0);
    assert!(tab.app.has_work_to_lose());
    assert_eq!(laptop.bench.writes(), []);

    laptop.connect(&tab);
    assert!(!tab.app.is_listening());
    let refusal = tab.app.listen(tab.port.clone(), Line::USUAL).unwrap_err();
    assert_eq!(refusal.en(), "Disconnect the devices on this port first.");
}

fn form_of(link: &[(&str, &str)]) -> (ConnectionForm, Vec<String>) {
    let option = |name: &str| Some(link.iter().find(|(key, _)| *key == name)?.1.to_owned());
    let (form, warnings) = ConnectionForm::from_link(&option);
    (form, warnings.iter().map(|warning| warning.text.en().to_owned()).collect())
}

#[test]
fn a_link_fills_the_form_in_and_what_it_gets_wrong_is_named() {
    let link = [("device", "pc6806"), ("protocol", "iec101"), ("baud", "7"), ("link-size", "2")];
    let (form, warnings) = form_of(&link);
    let connection = form.connection().unwrap();
    assert_eq!(connection.transport, Transport::Serial(Line { baud: 9600, format: Format::E1 }));
    assert_eq!(connection.extra("link-size"), 2);
    assert!(matches!(&warnings[..], [only] if only.contains("“baud=7” is passed over")));
}

#[test]
fn usb_in_a_link_is_a_transport_with_no_speed() {
    let (mut form, warnings) = form_of(&[("device", "tv7"), ("protocol", "usb"), ("baud", "9600")]);
    assert_eq!((form.connection().unwrap().transport, warnings), (Transport::Usb, vec![]));
    form.set_dialect("ascii");
    assert_eq!(form.connection().unwrap().transport, Transport::Serial(Line::USUAL));
}

#[test]
fn any_speed_is_taken_and_seven_bits_only_for_ascii() {
    for (baud, name) in [(28_800, "7E1"), (921_600, "7O1"), (9600, "7N2")] {
        let speed = baud.to_string();
        let link =
            [("device", "modbus"), ("protocol", "ascii"), ("baud", &speed), ("format", name)];
        let (mut form, warnings) = form_of(&link);
        let line = form.connection().unwrap().transport.line().unwrap();
        assert_eq!((line.baud, line.format.name(), warnings), (baud, name, vec![]));
        assert_eq!(line.time(baud as usize).as_secs(), 10);
        form.set_dialect("rtu");
        assert!(form.connection().unwrap_err().en().contains("needs 8 data bits"));
    }
}

#[test]
fn a_pause_between_requests_is_kept_for_any_device() {
    let (form, _) = form_of(&[("device", "pq720"), ("silence", "5000")]);
    let connection = form.connection().unwrap();
    let laptop = Laptop::with_stand_in(&Pq720, connection, crate::testing::pq720::Meter::new());
    let tab = laptop.open_tab();
    laptop.read_page(&laptop.connect(&tab), "overview");
    let writes = laptop.bench.writes();
    assert!(writes.len() > 1 && writes.windows(2).all(|two| (two[1].0 - two[0].0).as_secs() >= 5));
    assert!(form_of(&[("silence", "5001")]).0.connection().is_err());
}

#[test]
fn a_link_gives_a_number_but_no_setup_string() {
    let (form, _) = form_of(&[("phone", " 79001234567"), ("setup", "X3"), ("modem_setup", "X3")]);
    let dial = form.connection().unwrap().dial.unwrap();
    assert_eq!((dial.number(), dial.setup()), ("+79001234567", ""));
    assert!(form_of(&[("phone", "1;H")]).0.connection().is_err());
}
