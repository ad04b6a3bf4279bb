//! A station that leaves a group or some objects unanswered.

use super::{Pc6806, Scripted, defaults};
use crate::model::Value;
use crate::testing::rig::Rig;

/// The ASDU of a frame of variable length.
fn asdu(frame: &[u8]) -> &[u8] {
    if frame[0] == 0x68 { &frame[6..frame.len() - 2] } else { &[] }
}

#[test]
fn a_silent_group_costs_only_its_own_values() {
    let rig = Rig::deaf(&Pc6806, defaults(), Scripted::new());
    rig.ignore(|frame| matches!(asdu(frame), [100, .., 23]));
    rig.remarks("overview");
    assert!(rig.shown("overview").readings().any(|one| one.cell.value == Value::Number(57.7)));
    rig.assert_silent_hole("overview", "group 3");
}

#[test]
fn a_group_that_is_taken_and_never_answered_is_silent_too() {
    let rig = Rig::deaf(&Pc6806, defaults(), Scripted::new());
    rig.bench.device().inner.refuses = Some((vec![101], 0));
    assert!(
        rig.remarks("overview").contains("silent when asked for counter group 1; counter group 2.")
    );
    rig.bench.device().inner.heard.clear();
    rig.poll("overview", 5.0);
    let heard = &rig.bench.device().inner.heard;
    assert!(!heard.is_empty() && heard.iter().all(|asdu| asdu[0] != 101));
}

#[test]
fn silent_objects_are_not_waited_for_one_by_one() {
    let rig = Rig::deaf(&Pc6806, defaults(), Scripted::new());
    rig.ignore(|frame| matches!(asdu(frame), [102, .., 0x64..0x80, 0x08]));
    rig.remarks("setpoints");
    assert!(rig.seconds() < 40.0 && rig.shown("setpoints").has_values(), "{}", rig.seconds());
    rig.assert_silent_hole("setpoints", "objects 0x0864–0x087F (2148–2175)");
}
