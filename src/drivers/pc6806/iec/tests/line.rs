//! The link layer: lost replies, the single byte E5, and the flags of a reply.

use super::*;
use crate::device::{Error, Result};
use crate::drivers::pc6806::iec::master::Master;
use crate::link::LinkError;
use crate::link::iec101::Station;
use crate::protocol::iec101::Asdu;
use std::time::Duration;

fn master<S: Simulator + 'static>(bench: &Bench<S>) -> Master {
    Master::new(bench.link.clone(), &defaults(), Default::default())
}

fn controls<S: Simulator + 'static>(bench: &Bench<S>) -> String {
    hex(&bench
        .writes()
        .iter()
        .map(|(_, frame)| frame[if frame[0] == 0x10 { 1 } else { 4 }])
        .collect::<Vec<_>>())
}

fn kinds(answer: Result<Vec<Asdu>>) -> Vec<u8> {
    answer.unwrap().iter().map(|asdu| asdu.kind).collect()
}

#[test]
fn connecting_resets_the_link_and_asks_for_group_16() {
    let sent: Vec<_> = rig(|_| ()).bench.writes().iter().map(|(_, frame)| hex(frame)).collect();
    let request = "68 09 09 68 73 01 64 01 06 01 00 00 24 04 16";
    assert_eq!(
        sent,
        [
            "10 49 01 4A 16",
            "10 40 01 41 16",
            request,
            "10 5B 01 5C 16",
            "10 7B 01 7C 16",
            "10 5B 01 5C 16"
        ]
    );
}

#[test]
fn a_lost_reply_is_asked_for_with_the_same_bytes_and_nothing_is_lost_or_doubled() {
    for lost in 2..6 {
        let bench = Bench::new(Scripted::new());
        bench.faults(move |n| if n == lost { vec![Fault::Drop] } else { vec![] });
        assert_eq!(kinds(bench.run(master(&bench).interrogate(1))), [100, 11, 100]);
        let writes = bench.writes();
        // Before the next request, the link's status shows that no second reply is coming.
        let count = if lost < 5 { 8 } else { 7 };
        assert_eq!((writes.len(), &writes[lost].1), (count, &writes[lost + 1].1));
        assert_eq!(bench.device().heard.len(), 1);
    }
}

#[test]
fn when_retries_run_out_the_link_is_reset_and_the_count_starts_at_one() {
    let bench = Bench::new(Scripted::new());
    let master = master(&bench);
    bench.faults(|n| if (3..6).contains(&n) { vec![Fault::Drop] } else { vec![] });
    assert_eq!(bench.run(master.interrogate(16)), Err(Error::Link(LinkError::Silent)));
    // What is left of the first answer is no part of the second.
    assert_eq!(kinds(bench.run(master.interrogate(1))), [100, 11, 100]);
    assert_eq!(controls(&bench), "49 40 73 5B 5B 5B 49 40 7B 5B 7B 53 7B 5B 7B");
}

#[test]
fn every_fault_of_the_line_leaves_the_answer_whole() {
    let faults = [
        Fault::Echo,
        Fault::Double,
        Fault::Pieces(vec![1]),
        Fault::Flip(11),
        Fault::Cut(3),
        Fault::Late(Duration::from_millis(1200)),
        Fault::StrayBefore(vec![0xE5]),
        Fault::StrayBefore(vec![0, 0x68]),
        Fault::StrayAfter(vec![0xFF]),
    ];
    for (fault, place) in faults.iter().flat_map(|fault| (0..6).map(move |place| (fault, place))) {
        for is_terse in [false, true] {
            let bench = Bench::new(Scripted::new());
            let fault = fault.clone();
            bench.device().is_terse = is_terse;
            bench.faults(move |n| if n == place { vec![fault.clone()] } else { vec![] });
            assert_eq!(kinds(bench.run(master(&bench).interrogate(1))), [100, 11, 100]);
        }
    }
}

/// The function of the answer to one frame, from a station that gives `reply` to every counted frame.
fn function_of(function: u8, reply: &'static str) -> std::result::Result<u8, LinkError> {
    let bench = Bench::scripted(defaults().transport.line().unwrap(), move |frame| {
        unhex(match frame[1] {
            0x49 => "10 0B 01 0C 16",
            0x40 => "E5",
            _ => reply,
        })
    });
    let station: Station = master(&bench).station;
    bench.run(station.exchange(function, None, None)).map(|answer| answer.function)
}

#[test]
fn e5_acknowledges_a_send_and_is_no_data_after_a_poll() {
    assert_eq!([3, 10, 11].map(|function| function_of(function, "E5")), [Ok(0), Ok(9), Ok(9)]);
    assert_eq!(function_of(11, "00 E5 FF"), Ok(9));
}

#[test]
fn e5_is_never_taken_from_inside_another_frame() {
    assert_eq!(function_of(11, "68 03 03 68 08 01 E5 EE 16"), Ok(8));
    // A wrong sum, a lost end, a lost beginning, and another station's frame.
    for reply in
        ["68 03 03 68 08 01 E5 EF 16", "68 03 03 68 08 01 E5", "E5 EE 16", "10 09 E5 EE 16"]
    {
        let error = function_of(11, reply).unwrap_err();
        assert!(matches!(error, LinkError::Garbled | LinkError::Misfit(_)), "{reply}");
    }
}

#[test]
fn noise_that_trails_a_reply_is_waited_out_and_its_e5_is_no_answer() {
    let bench =
        Bench::scripted(defaults().transport.line().unwrap(), |request| match request[1] & 0x0F {
            9 => unhex("10 0B 01 0C 16"),
            0 => unhex("10 00 01 01 16"),
            _ => unhex("68 03 03 68 08 01 77 80 16"),
        });
    let station =
        Station::new(bench.link.clone(), master(&bench).station.settings, defaults().sizes(), 1);
    bench.run(station.start()).unwrap();
    bench.fault_once([Fault::StrayAfter(unhex("11 00 00 00 00 E5")), Fault::Pieces(vec![6, 5])]);
    bench.run(station.ask_status()).unwrap();
    bench.fault_once([Fault::Late(Duration::from_millis(100))]);
    assert_eq!(bench.run(station.exchange(11, None, None)).unwrap().asdu, [0x77]);
}

#[test]
fn class_1_is_polled_while_acd_is_set() {
    let bench = Bench::new(Scripted::new());
    bench.device().events =
        ["01", "00", "01"].map(|state| unhex(&format!("01 01 03 01 B002 {state}"))).into();
    bench.run(master(&bench).drain()).unwrap();
    assert_eq!(controls(&bench), "49 40 7B 5A 7A 5B");
}

#[test]
fn a_reply_equal_to_the_last_is_asked_for_again_and_then_believed() {
    let bench = Bench::new(Scripted::new());
    let capture = crate::device::SharedCapture::default();
    bench.device().events = vec![unhex("01 01 03 01 B002 01"); 3].into();
    bench.run(Master::new(bench.link.clone(), &defaults(), capture.clone()).drain()).unwrap();
    assert_eq!(
        (controls(&bench).as_str(), capture.borrow().count("spontaneous")),
        ("49 40 7B 5A 5A 49 7A 5B", 3)
    );
}

#[test]
fn a_flood_of_events_does_not_starve_an_answer() {
    let rig = rig(|station| station.events = vec![unhex("0B 01 03 01 0002 010000"); 5000].into());
    rig.assert_reads("overview", "Ua=57.7 V");
    assert!(rig.bench.device().events.len() > 4000);
}

#[test]
fn a_full_station_is_sent_nothing_until_it_has_room() {
    let bench = Bench::new(Scripted::new());
    bench.device().full_for = 6;
    assert_eq!(kinds(bench.run(master(&bench).interrogate(1))), [100, 11, 100]);
    bench.device().full_for = u32::MAX;
    assert!(
        bench
            .run(master(&bench).interrogate(1))
            .unwrap_err()
            .explain()
            .en()
            .contains("buffer stays full")
    );
}

#[test]
fn a_command_without_a_permit_never_reaches_the_line() {
    let bench = Bench::new(Scripted::new());
    let sent = bench.run(master(&bench).send(&Asdu::new(45, 6, 1, 0x12C0, &[0x8D]), None));
    assert_eq!((sent, controls(&bench)), (Err(Error::Link(LinkError::Unguarded)), "49 40".into()));
}

#[test]
fn a_failure_to_connect_names_its_cause() {
    let failure = |connection, identity| {
        let bench = Bench::new(Scripted::new());
        bench.device().group(36, identity);
        bench
            .run(Session::connect(&Pc6806, connection, bench.link.clone()))
            .err()
            .unwrap()
            .explain()
            .en()
            .to_owned()
    };
    assert!(
        failure(defaults(), "07 82 24 01 0020 00006906 00 05023114 00")
            .contains("not a ПЦ6806-03М")
    );
    assert!(failure(Connection { address: 255, ..defaults() }, "").contains("two bytes"));
    assert!(failure(Connection { address: 2, ..defaults() }, "").contains("does not answer"));
}

#[test]
fn the_answer_to_an_interrogation_that_was_given_up_is_not_taken_for_the_next() {
    let bench = Bench::new(Scripted::new());
    let master = master(&bench);
    // The station takes the request, and its acknowledgement never comes.
    bench.faults(|n| if n >= 2 { vec![Fault::Drop] } else { vec![] });
    assert!(bench.run(master.interrogate(1)).is_err());
    assert_eq!(bench.device().answers.len(), 3);
    bench.faults(|_| Vec::new());
    bench.device().group(21, "0B 81 15 01 0002 990900");
    let answer = bench.run(master.interrogate(1)).unwrap();
    assert_eq!(answer[1].element(), [0x99, 0x09, 0]);
}
