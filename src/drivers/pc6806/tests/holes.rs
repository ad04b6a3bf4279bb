//! A transducer that is silent at a command of FT3.

use super::{ABOUT, Pc6806, Scripted};
use crate::model::{Value, Verdict};
use crate::testing::rig::{Rig, verdicts};

#[test]
fn a_silent_command_costs_only_its_own_values() {
    let rig = Rig::deaf(&Pc6806, ABOUT.dialects[0].defaults(), Scripted::new());
    rig.ignore(|frame| frame[6] == 0x2F);
    rig.remarks("overview");
    assert_eq!(rig.shown("overview").value("Ua"), Value::Number(57.7));
    rig.assert_silent_hole("overview", "command 0x2F (08)");
}

#[test]
fn silent_setpoints_are_not_waited_for_one_by_one_and_the_other_settings_are_written() {
    let rig = Rig::deaf(&Pc6806, ABOUT.dialects[0].defaults(), Scripted::new());
    let proposal = rig.edit(&[("debounce", "20")]);
    let inputs =
        vec![super::scripted::PASSWORDS[0]; proposal.as_ref().unwrap().conditions.inputs.len()];
    rig.ignore(|frame| frame[6] == crate::protocol::ft3::READ_SETPOINT && frame[8] == 0);
    assert_eq!(verdicts(&rig.write(proposal, &inputs)), [Verdict::Confirmed]);
    assert!(!rig.shown("setpoints").has_values() && rig.holes("setpoints").contains("silent"));
    // Three of the sixteen, each asked for twice with three attempts.
    assert_eq!(rig.bench.device().ignored, 18);
}
