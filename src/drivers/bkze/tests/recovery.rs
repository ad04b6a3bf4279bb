//! Command 3 going wrong, and the way back.

use super::*;

const CHANGE: &[(&str, &str)] = &[("jam.limit", "800")];

fn is_alarmed<S: Simulator + 'static>(rig: &Rig<S>) -> bool {
    said(&rig.page("overview")).contains("NOBODY MEANT")
}

fn lengths<S: Simulator + 'static>(rig: &Rig<S>) -> Vec<u8> {
    rig.written().iter().filter(|frame| frame[4] == 3).map(|frame| frame[5]).collect()
}

fn lose_one_write(rig: &Rig<Paper>) {
    let mut lost = false;
    rig.bench
        .device()
        .before(move |_, command, _| command != 3 || std::mem::replace(&mut lost, true));
}

#[test]
fn a_shifted_write_is_called_out_and_undone_with_the_other_layout() {
    let rig = demo(elpbus(), &[("elapsed", 60), ("short-layout", 1)]);
    let all = || ["protections", "settings", "calibration"].map(|id| rig.page(id).groups);
    let before = all();
    let verdicts = rig.set(CHANGE);
    assert!(
        verdicts.len() > 20 && verdicts.iter().all(|verdict| *verdict == Wrong),
        "{verdicts:?}"
    );
    assert!(is_alarmed(&rig));
    assert_barred(rig.edit(&[("jam.limit", "700")]), "NOBODY MEANT");
    assert_barred(rig.action("reset"), "NOBODY MEANT");

    assert_eq!(rig.act("rescue"), Confirmed);
    assert!(all() == before && !is_alarmed(&rig));
    assert!(said(&rig.page("overview")).contains("the shorter of the two documented layouts"));
    assert_eq!((rig.set(CHANGE), lengths(&rig)), (vec![Confirmed], vec![79, 78, 78]));
    assert_shows(&rig.page("protections"), "jam.limit=800.0 A|undervoltage.limit=190 V");
}

#[test]
fn a_relay_that_ignores_the_longer_frame_is_written_with_the_shorter() {
    let rig = paper(elpbus());
    rig.bench.device().takes = Some(78);
    assert_eq!((rig.set(CHANGE), is_alarmed(&rig)), (vec![Refused], false));
    assert!(
        rig.action("rescue").unwrap().conditions.consequences[1]
            .en()
            .contains("still holds its old settings")
    );
    assert_eq!(
        (rig.act("rescue"), rig.set(CHANGE), lengths(&rig)),
        (Confirmed, vec![Confirmed], vec![79, 78, 78])
    );
}

#[test]
fn a_restore_in_the_wrong_layout_is_undone_by_the_next() {
    let rig = paper(elpbus());
    rig.bench.device().takes = None;
    lose_one_write(&rig);
    assert_eq!(
        (rig.set(CHANGE), rig.act("rescue"), is_alarmed(&rig)),
        (vec![Refused], Wrong, true)
    );
    assert_eq!(rig.act("rescue"), Confirmed);
    assert_eq!(rig.bench.device().config, Paper::new().config);
    assert_eq!((rig.set(CHANGE), lengths(&rig)), (vec![Confirmed], vec![79, 78, 79, 79]));
}

#[test]
fn a_good_write_whose_read_back_is_lost_raises_no_alarm_later() {
    let rig = paper(elpbus());
    let mut deaf = false;
    rig.bench.device().before(move |_, command, _| {
        deaf |= command == 3;
        command == 3 || !deaf
    });
    assert_eq!(rig.set(CHANGE), [Unknown]);
    rig.bench.device().before(|_, _, _| true);
    assert_eq!((is_alarmed(&rig), lengths(&rig)), (false, vec![79]));
    assert_barred(rig.action("rescue"), "not offered");
}

#[test]
fn a_change_of_speed_after_a_lost_write_raises_no_alarm() {
    let rig = paper(elpbus());
    lose_one_write(&rig);
    assert_eq!(
        (rig.set(CHANGE), rig.set(&[("speed", "7")]), is_alarmed(&rig)),
        (vec![Refused], vec![Confirmed], false)
    );
}

#[test]
fn a_byte_that_no_setting_shows_is_compared_too_and_can_be_accepted() {
    let rig = paper(elpbus());
    rig.bench.device().before(|relay, command, _| {
        relay.config[81 - 7] ^= u8::from(command == 3) << 7;
        true
    });
    rig.set(CHANGE);
    assert!(is_alarmed(&rig));
    rig.bench.device().current[19 - 7] = 1;
    assert_barred(rig.action("rescue"), "only while the motor is stopped");
    assert_eq!((rig.act("accept"), is_alarmed(&rig), rig.written().len()), (Confirmed, false, 1));
}
