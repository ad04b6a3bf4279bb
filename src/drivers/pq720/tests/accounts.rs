//! What a download may claim of each file.

use super::*;
use crate::device::coverage;
use crate::model::{Civil, Coverage, time};
use crate::testing::bench::Fault;
use PastEnd::{Exception, Filled, Silence};
use jiff::civil::date;

const EVERY_END: [PastEnd; 6] =
    [Filled(0), Filled(0xFF), Exception(2), Exception(3), Exception(4), Silence];
const FIRST: Civil = date(2026, 1, 1).at(0, 0, 0, 0);

fn hour(number: u16) -> Civil {
    time::shifted(FIRST, 3600.0 * f64::from(number))
}

fn covered(rig: &Rig, archive: &str, period: Period) -> Table {
    coverage::table(&Pq720, &rig.capture(), Pq720.about().archive(archive).unwrap(), period)
}

fn claim(rig: &Rig, archive: &str) -> &'static str {
    covered(rig, archive, Period::default()).coverage.unwrap().id()
}

fn with_dips(count: u16) -> Meter {
    let mut meter = Meter::new();
    (0..count).for_each(|number| meter.record_event(2, voltage_event(hour(number), 320)));
    meter
}

/// An hourly log with these stamps, oldest first. Each record holds its number as U1.
fn with_log(stamps: impl IntoIterator<Item = Civil>) -> Meter {
    let mut meter = Meter::new();
    meter.set(0x82C, &[60]);
    (1..).zip(stamps).for_each(|(number, at)| meter.add(4, log_record(at, &[number])));
    meter
}

fn january(from: i8, to: i8) -> Period {
    Period { from: Some(date(2026, 1, from)), to: Some(date(2026, 1, to)) }
}

fn file_requests(rig: &Rig) -> usize {
    rig.bench.device().requests.drain(..).filter(|pdu| pdu[0] == 0x14).count()
}

#[test]
fn a_file_is_unread_until_it_is_read_and_only_then_empty() {
    let rig = with_dips(2).connect();
    rig.read(&["overview"]);
    download(&rig, "swells");
    assert_eq!(covered(&rig, "dips", Period::default()).coverage, Some(Coverage::Unread));
    assert_eq!((claim(&rig, "swells"), table(&rig, "swells").rows.len()), ("whole", 0));
    download(&rig, "dips");
    assert_eq!((claim(&rig, "dips"), table(&rig, "dips").rows.len()), ("whole", 2));
}

#[test]
fn counted_dips_that_do_not_come_are_a_shortfall() {
    for answer in EVERY_END.into_iter().chain([Exception(1)]) {
        for (withheld, read) in [(0..16, 0), (3..16, 3), (1..2, 4)] {
            let mut meter = with_dips(5);
            meter.withheld = Some((2, withheld, answer));
            let rig = meter.connect();
            let remarks = rig.fulfil(order("dips", Period::default()));
            let expected = format!("The device counts 5, and {read} were read");
            assert!(remarks[0].contains(&expected), "{answer:?} {remarks:?}");
            assert_eq!((claim(&rig, "dips"), table(&rig, "dips").rows.len()), ("partial", read));
            assert!(!rig.session.job().unwrap().is_whole());
        }
    }
}

#[test]
fn the_counter_bounds_the_requests_however_the_file_ends() {
    for past_end in EVERY_END {
        let mut meter = with_dips(5);
        meter.past_end = past_end;
        let rig = meter.connect();
        download(&rig, "dips");
        assert_eq!((claim(&rig, "dips"), table(&rig, "dips").rows.len()), ("whole", 5));
        assert!(rig.bench.device().requests.iter().all(|pdu| pdu[0] != 0x14 || word(pdu, 5) <= 5));
    }
}

#[test]
fn a_second_download_of_a_full_file_of_events_reads_what_is_new() {
    let switching = |number| [stamp(hour(number)), vec![0; 18]].concat();
    let mut meter = Meter::new();
    (0..200).for_each(|number| meter.record_event(0, switching(number)));
    let rig = meter.connect();
    download(&rig, "soe");
    file_requests(&rig);
    (200..203).for_each(|number| rig.bench.device().record_event(0, switching(number)));
    download(&rig, "soe");
    assert_eq!((claim(&rig, "soe"), table(&rig, "soe").rows.len()), ("whole", 195));
    assert!(file_requests(&rig) <= 3 + 4);
}

#[test]
fn a_file_of_events_gets_through_a_line_that_keeps_failing() {
    let mut meter = Meter::new();
    (0..192).for_each(|number| meter.record_event(0, [stamp(hour(number)), vec![0; 18]].concat()));
    let rig = meter.connect();
    rig.bench.faults(|number| if number % 37 < 30 { vec![] } else { vec![Fault::Drop] });
    download(&rig, "soe");
    assert_eq!((claim(&rig, "soe"), table(&rig, "soe").rows.len()), ("whole", 192));
}

#[test]
fn an_event_that_is_added_at_any_moment_leaves_the_file_whole() {
    for (held, moment) in [5, 16].into_iter().flat_map(|held| (0..30).map(move |at| (held, at))) {
        let rig = with_dips(held).connect();
        let mut requests = 0..;
        rig.bench.device().before(move |meter, _| {
            if requests.next() == Some(moment) {
                meter.record_event(2, voltage_event(hour(100), 320));
            }
        });
        download(&rig, "dips");
        assert!(table(&rig, "dips").rows.len() >= held.into(), "{held} {moment}");
    }
}

#[test]
fn a_meter_that_serves_no_file_is_not_taken_for_an_empty_one() {
    for past_end in [Exception(1), Exception(2), Silence] {
        let mut meter = Meter::new();
        meter.past_end = past_end;
        let rig = meter.connect();
        for archive in ["log", "fault-waves", "manual-waves"] {
            let remarks = rig.fulfil(order(archive, Period::default()));
            assert!(remarks[0].contains("not known whether there are more"), "{remarks:?}");
        }
    }
}

#[test]
fn a_record_dated_2000_does_not_end_a_period_wherever_it_lies() {
    // Three days and a half, from the 5th on.
    for wrong in 96..180 {
        let stamp_of = |number| match number == wrong {
            true => date(2000, 1, 1).at(0, 0, 0, 0),
            false => hour(number),
        };
        let rig = with_log((0..180).map(stamp_of)).connect();
        assert_eq!(rig.fulfil(order("log", january(5, 8))), [""; 0]);
        let capture = rig.capture();
        let of_the_period = capture.records("log").filter(|record| word(&record.bytes, 6) > 96);
        assert_eq!(of_the_period.count(), 84, "{wrong}");
    }
}

#[test]
fn a_period_that_the_clock_went_through_twice_is_read_twice_and_cheaply() {
    let rig = with_log((0..2000).chain(48..3000).map(hour)).connect();
    assert_eq!(rig.fulfil(order("log", january(10, 11))), [""; 0]);
    assert_eq!(covered(&rig, "log", january(10, 11)).rows.len(), 96);
    assert!(file_requests(&rig) < 96 + 50);
}

#[test]
fn records_with_no_date_are_kept_and_what_lies_behind_them_is_read() {
    let mut meter = with_log((0..40).map(hour));
    meter.files.get_mut(&4).unwrap()[20][..6].fill(0);
    let mut undated = voltage_event(FIRST, 320);
    undated[..8].fill(0);
    for dip in [voltage_event(FIRST, 310), undated.clone(), voltage_event(hour(1), 330)] {
        meter.record_event(2, dip);
    }
    let rig = meter.connect();
    download(&rig, "log");
    download(&rig, "dips");
    let [log, dips] = ["log", "dips"].map(|archive| table(&rig, archive));
    assert_eq!((log.rows.len(), log.undecoded.len()), (39, 1));
    assert_eq!((dips.rows.len(), dips.undecoded), (2, vec![undated]));
}

#[test]
fn a_part_of_the_log_that_is_withheld_is_not_taken_for_its_end() {
    for answer in [Exception(2), Silence] {
        for withheld in [0..32_000, 10..12, 30..100, 62..63] {
            let mut meter = with_log((0..100).map(hour));
            meter.withheld = Some((4, withheld.clone(), answer));
            let rig = meter.connect();
            rig.fulfil(order("log", Period::default()));
            assert_eq!(claim(&rig, "log"), "partial", "{answer:?} {withheld:?}");
            assert!(table(&rig, "log").rows.len() >= withheld.start.into());
        }
    }
}

#[test]
fn a_waveform_whose_samples_are_refused_costs_only_itself() {
    let mut meter = Meter::new();
    for number in 0..3 {
        meter.add(6, [voltage_event(hour(number), 0), vec![0; 9618]].concat());
    }
    meter.before(|meter, pdu| {
        let is_sample = pdu[0] == 0x14 && pdu[6] == 7;
        meter.withheld = is_sample.then_some((6, 1..2, Exception(2)));
    });
    let rig = meter.connect();
    let remarks = rig.fulfil(order("fault-waves", Period::default()));
    assert!(remarks[0].contains("Waveform 2, counting from the newest"), "{remarks:?}");
    assert_eq!(table(&rig, "fault-waves").waveforms.len(), 2);
}

#[test]
fn dips_that_the_meter_let_go_between_two_downloads_are_a_gap() {
    let rig = with_dips(3).connect();
    download(&rig, "dips");
    for number in 2003..2030 {
        rig.bench.device().record_event(2, voltage_event(hour(number), 320));
    }
    download(&rig, "dips");
    assert_eq!(coverage::lost_stretches(&rig.capture(), "dips"), [[hour(2), hour(2014)]]);
}
