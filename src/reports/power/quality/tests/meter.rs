//! How far a scripted PQ720's events are known.

use super::super::disturbances::Knowledge;
use super::super::judging::Compliance::{NotEnoughData, Pass};
use super::super::{Assessment, NoAssessment, Records};
use crate::device::Device;
use crate::drivers::pq720::Pq720;
use crate::model::time;
use crate::session::ReadOrder;
use crate::testing::bench::START;
use crate::testing::pq720::{Meter, Rig, log_record, voltage_event};

const EVERYTHING: [&str; 4] = ["log", "dips", "swells", "interruptions"];

/// A sound week at 10 kV, with a dip in each of its last hours.
fn meter(dips: u32, threshold: u16) -> Rig {
    let mut meter = Meter::new();
    meter.set(0x88C, &[1]).set(0x82C, &[10]).set(0x880, &[threshold, 10, 635, 10]);
    let values = [577, 577, 577, 1000, 1000, 1000, 0, 0, 0, 0, 0, 0, 5000, 200, 200, 200];
    for back in (0..1008).rev() {
        meter.add(4, log_record(time::shifted(START, -600.0 * f64::from(back)), &values));
    }
    for back in (1..=dips).rev() {
        meter.record_event(2, voltage_event(time::shifted(START, -3600.0 * f64::from(back)), 400));
    }
    let rig = meter.connect();
    rig.session.capture.borrow_mut().notes.insert("nominal.line".into(), "10000".into());
    rig
}

fn assess(rig: &Rig, archives: &[&str]) -> Result<Assessment, NoAssessment> {
    let about = Pq720.about();
    rig.bench.run(rig.session.download(ReadOrder {
        pages: about.page("limits").into_iter().collect(),
        archives: archives.iter().filter_map(|id| about.archive(id)).collect(),
        ..ReadOrder::default()
    }));
    let capture = rig.session.capture.borrow();
    Assessment::of(&Pq720, &capture, Records::Archive("log"), &Pq720.table("log", &capture), None)
}

#[test]
fn the_frequency_passes_once_all_three_files_of_events_are_read() {
    let rig = meter(2, 520);
    assert_eq!(assess(&rig, &[]), Err(NoAssessment::NoRecords));
    for (archives, expected) in [
        (&["log"][..], NotEnoughData),
        (&["dips", "swells"], NotEnoughData),
        (&["interruptions"], Pass),
    ] {
        assert_eq!(assess(&rig, archives).unwrap().lines[0].compliance, expected, "{archives:?}");
    }
    let week = assess(&rig, &[]).unwrap();
    assert!(week.events.are_whole() && week.flagged.len() == 2);
    assert_eq!(week.compliance(), NotEnoughData, "the log has no flicker or harmonics");
    rig.session.capture.borrow_mut().notes.clear();
    assert_eq!(assess(&rig, &[]), Err(NoAssessment::NoNominal));
}

#[test]
fn a_full_file_of_dips_that_begins_within_the_week_is_not_whole() {
    let week = assess(&meter(20, 520), &EVERYTHING).unwrap();
    let Knowledge::Partial(missing) = &week.events.knowledge else { panic!("{:?}", week.events) };
    assert!(missing[0].en().contains("only the latest 16"));
    assert_eq!(week.lines[0].compliance, NotEnoughData);
}

#[test]
fn a_threshold_under_the_standards_leaves_the_count_in_doubt() {
    let week = assess(&meter(0, 462), &EVERYTHING).unwrap();
    assert!(!week.events.are_whole());
    assert!(week.events.threshold_doubt.unwrap().en().contains("80.0 % for dips"));
}
