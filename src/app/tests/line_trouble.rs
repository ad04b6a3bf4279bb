//! Each trouble on the line gets its own finding, and reading goes on once it has passed.

use super::user::laptop_with_analyser;
use super::*;
use crate::app::searching::SearchForm;
use crate::app::source::Status;
use crate::device::{Error, JobState};
use crate::link::LinkError;
use crate::session::{Contact, NextStep, diagnose};
use crate::testing::bench::Fault;
use crate::testing::unhex;
use futures::future::join;
use std::time::Duration;

fn finding(source: &Source) -> (&'static str, String) {
    let finding = source.diagnosis().unwrap().finding;
    (finding.key, finding.text().en().to_owned())
}

#[test]
fn silence_gets_advice_for_this_device_and_this_moment() {
    let silence = Error::Link(LinkError::Silent);
    let said = |device, contact| diagnose(&silence, device, contact).finding.text().en().to_owned();
    assert!(said(&Tv7, Contact::Never).contains("ТВ7"));
    assert!(said(&Pq720, Contact::Never).contains("swapping A and B"));
    assert!(!said(&Pq720, Contact::Never).contains("ТВ7"));
    assert!(!said(&Pq720, Contact::Earlier).contains("A and B"));
    assert_eq!(diagnose(&silence, &Pq720, Contact::Never).steps, [NextStep::Search]);
}

#[test]
fn each_trouble_of_a_poll_has_its_own_finding_and_passes() {
    let gateway = |frame: &str| vec![Fault::Drop, Fault::StrayAfter(unhex(frame))];
    for (faults, key, words) in [
        (vec![Fault::Drop], "silence", "loose contact"),
        (vec![Fault::Flip(30)], "noise", "interference"),
        (vec![Fault::LineErrors(2), Fault::Flip(30)], "line-settings", "parity"),
        (gateway("17 03 02 0000 F187"), "misfit", "address 23 answered"),
        (gateway("01 83 0B 00F7"), "gateway", "the device behind the gateway does not answer"),
        (gateway("01 83 0A C137"), "gateway", "the gateway has no path"),
    ] {
        let laptop = laptop_with_analyser();
        let source = laptop.connect(&laptop.open_tab());
        let overview = &Pq720.about().pages[0];
        source.poll(Some(overview));
        laptop.wait(3.0);
        laptop.bench.faults(move |_| faults.clone());
        laptop.wait(10.0);
        let (found, said) = finding(&source);
        assert!(found == key && said.contains(words), "{key}: {said}");
        assert_eq!(source.status(), Status::NoContact, "{key}");
        laptop.bench.faults(|_| Vec::new());
        laptop.wait(10.0);
        assert!(source.diagnosis().is_none() && source.is_fresh(overview), "{key}");
    }
}

#[test]
fn a_pulled_adapter_is_the_ports_fault_and_polling_goes_on_when_it_is_back() {
    let laptop = laptop_with_analyser();
    let source = laptop.connect(&laptop.open_tab());
    let overview = &Pq720.about().pages[0];
    source.poll(Some(overview));
    laptop.wait(3.0);
    laptop.bench.unplug();
    laptop.wait(5.0);
    assert_eq!(finding(&source).0, "port");
    laptop.bench.replug();
    laptop.wait(10.0);
    assert!(source.diagnosis().is_none() && source.is_fresh(overview));
}

#[test]
fn a_meter_s_polling_goes_on_after_six_seconds_of_a_gateway_s_refusals() {
    let laptop = laptop_with_meter([]);
    let source = laptop.connect(&laptop.open_tab());
    let overview = &Tv7.about().pages[0];
    source.poll(Some(overview));
    laptop.wait(3.0);
    let values = source.page(overview).readings().count();
    laptop.bench.faults(|_| vec![Fault::Drop, Fault::StrayAfter(unhex("00 C8 0A A607"))]);
    laptop.wait(6.0);
    laptop.bench.faults(|_| Vec::new());
    laptop.wait(5.0);
    assert!(source.is_fresh(overview) && source.capture().memory.holes().is_empty());
    assert_eq!(source.page(overview).readings().count(), values);
}

#[test]
fn a_download_that_the_line_ended_says_the_cause_once_and_can_be_continued() {
    let laptop = laptop_with_meter(0..24);
    let source = laptop.connect(&laptop.open_tab());
    start_reading(&source, "hourly");
    laptop.wait_until(|| source.capture().count("hourly") >= 5);
    laptop.bench.faults(|_| vec![Fault::Drop]);
    laptop.finish_job(&source);
    let state = source.job().unwrap().state.borrow().clone();
    assert!(matches!(state, JobState::Failed(reason) if reason.en() == "Contact was lost."));
    assert_eq!(finding(&source).0, "silence");

    laptop.bench.faults(|_| Vec::new());
    laptop.wait(5.0);
    assert!(source.diagnosis().is_none() && source.can_continue_reading());
    source.continue_reading();
    laptop.finish_job(&source);
    assert!(source.capture().count("hourly") == 24 && !source.can_continue_reading());
}

#[test]
fn neither_connecting_nor_a_search_talks_over_another_master_unasked() {
    let laptop = laptop_with_analyser();
    let tab = laptop.open_tab();
    let other_master = || async {
        laptop.bench.sleep(0.1).await;
        for poll in 0..4 {
            let after = Duration::from_millis(900 + 1000 * poll);
            laptop.bench.interject(after, &unhex("01 03 0000 0002 C40B  01 03 04 00000000 FA33"));
        }
    };
    let connect =
        || tab.app.connect(&Pq720, Pq720.about().dialects[0].defaults(), tab.port.clone(), None);
    let (connected, ()) = laptop.run(join(connect(), other_master()));
    assert_eq!(connected.err(), Some(LinkError::OtherMaster.into()));
    laptop.wait(0.1);
    laptop.run(join(
        tab.app.search(tab.port.clone(), SearchForm::default().plan().unwrap()),
        other_master(),
    ));
    assert!(tab.app.latest_search().unwrap().has_met_other_master());
    assert_eq!(laptop.bench.writes(), []);

    laptop.wait(0.1);
    tab.port.link.share_line();
    assert!(laptop.run(join(connect(), other_master())).0.is_ok());
}

#[test]
fn a_gateway_s_refusal_is_no_device_to_connect_anyway() {
    let laptop = laptop_with_meter([]);
    let tab = laptop.open_tab();
    // One for either function that the meter may be asked by.
    let refusals = unhex("00 C8 0A A607  00 83 0B 5137");
    laptop.bench.faults(move |_| vec![Fault::Drop, Fault::StrayAfter(refusals.clone())]);
    let connection = Tv7.about().dialects[0].defaults();
    let failure = laptop.run(tab.app.connect(&Tv7, connection, tab.port.clone(), None)).err();
    let diagnosis = diagnose(&failure.unwrap(), &Tv7, Contact::Never);
    assert_eq!((diagnosis.finding.key, tab.app.offered_anyway()), ("gateway", None));
}

#[test]
fn an_analyser_behind_a_gateway_that_refuses_is_not_called_another_device() {
    for refusal in ["01 83 0B 00F7", "01 83 0A C137"] {
        let laptop = laptop_with_analyser();
        let tab = laptop.open_tab();
        laptop.bench.faults(move |_| vec![Fault::Drop, Fault::StrayAfter(unhex(refusal))]);
        let connection = Pq720.about().dialects[0].defaults();
        let failure = laptop.run(tab.app.connect(&Pq720, connection, tab.port.clone(), None)).err();
        let diagnosis = diagnose(&failure.unwrap(), &Pq720, Contact::Never);
        assert_eq!((diagnosis.finding.key, tab.app.offered_anyway()), ("gateway", None));
    }
}
