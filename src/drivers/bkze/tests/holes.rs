//! A relay that is silent at a command or at some registers.

use super::{Bkze, Confirmed, Paper, Refused, elpbus, elpmbr, verdicts};
use crate::model::Value;
use crate::testing::deaf::reads;
use crate::testing::rig::Rig;

#[test]
fn a_silent_command_costs_only_its_own_values() {
    let rig = Rig::deaf(&Bkze, elpbus(), Paper::new());
    assert_eq!(rig.remarks("device"), "");
    rig.ignore(|frame| frame[4] == 7);
    rig.remarks("device");
    let page = rig.shown("device");
    assert!(page.value("starts") == Value::Absent && page.value("clock") != Value::Absent);
    rig.assert_silent_hole("device", "command 7");
}

#[test]
fn a_relay_that_is_silent_at_its_version_is_still_connected() {
    let mut relay = Paper::new();
    relay.before(|_, command, _| command != 15);
    let rig = Rig::deaf(&Bkze, elpbus(), relay);
    assert!(rig.remarks("device").contains("silent when asked for command 15"));
    rig.bench.device().inner.before(|_, _, _| true);
    assert_eq!(rig.remarks("device"), "");
}

#[test]
fn a_silent_log_does_not_stop_the_overview() {
    let rig = Rig::deaf(&Bkze, elpbus(), Paper::new());
    rig.ignore(|frame| frame[4] == 6);
    rig.poll("overview", 20.5);
    assert!(rig.session.is_fresh("overview") && rig.holes("overview").contains("“Last trip”"));
    assert_eq!(rig.bench.device().ignored, 6);
}

#[test]
fn settings_are_not_sent_to_a_relay_that_will_not_say_whether_the_motor_runs() {
    let rig = Rig::deaf(&Bkze, elpbus(), Paper::new());
    let proposal = rig.edit(&[("undervoltage.limit", "180")]);
    rig.ignore(|frame| frame[4] == 1);
    assert_eq!(verdicts(&rig.write(proposal, &[])), [Refused]);
    assert_eq!(rig.bench.device().inner.config, Paper::new().config);
}

#[test]
fn silent_registers_cost_only_themselves_and_the_other_settings_are_written() {
    let rig = Rig::deaf(&Bkze, elpmbr(), Paper::new());
    let proposal = rig.edit(&[("undervoltage.limit", "180")]);
    rig.ignore(|frame| reads(frame, 527, 533));
    assert_eq!(verdicts(&rig.write(proposal, &[])), [Confirmed]);
    assert_eq!(rig.bench.device().inner.registers[&512], 180);
    rig.assert_silent_hole("calibration", "registers 0x020F–0x0215 (527–533)");
}
