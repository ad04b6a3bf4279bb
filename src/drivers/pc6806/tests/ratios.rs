//! The ratios by which stored records are shown.

use super::life::record;
use super::*;
use crate::model::time;

fn type_in(rig: &Rig, notes: &[(&str, &str)]) {
    let notes = notes.iter().map(|(key, typed)| (key.to_string(), typed.to_string()));
    rig.session.capture.borrow_mut().notes.extend(notes);
}

fn type_ct(rig: &Rig, primary: &str) {
    type_in(rig, &[("ct.primary", primary), ("ct.secondary", "5")]);
}

/// A day later, the profile has one more record of 4 A, which is downloaded.
fn visit(rig: &Rig) {
    rig.bench.run(rig.bench.sleep(86_400.0));
    let made = time::shifted(rig.bench.link.clock().civil(), -60.0);
    rig.bench.device().profile[..4].copy_from_slice(&[1, 0, 0, 0]);
    rig.bench.device().journal(0x10).records.insert(0, record(0x10, false, 4000, made));
    rig.download("profile");
}

/// Each record's primary current, with its mark.
fn currents(rig: &Rig) -> Vec<String> {
    let table = Pc6806.table("profile", &rig.capture());
    let cells = table.rows.iter().map(|row| &row.cells[table.column("Ia").unwrap()]);
    let show = |cell: &crate::model::Cell| {
        format!("{}{}", cell.value.number().unwrap(), cell.mark.map_or("", |mark| mark.sign))
    };
    cells.map(show).collect()
}

fn said(rig: &Rig) -> String {
    let notices = Pc6806.table("profile", &rig.capture()).notices;
    notices.iter().map(|notice| notice.text.en()).collect()
}

#[test]
fn records_keep_their_ratios_and_those_that_may_straddle_a_change_say_so() {
    let rig = rig();
    type_ct(&rig, "200");
    visit(&rig);
    type_ct(&rig, "600");
    assert_eq!(currents(&rig), ["160"]);
    assert!(said(&rig).contains("200/5 A") && said(&rig).contains("not all the present ones"));
    visit(&rig);
    visit(&rig);
    assert_eq!(currents(&rig), ["160", "480?", "480"]);
    let table = Pc6806.table("profile", &rig.capture());
    assert!(shown_in(&table, 0)["ratios"].ends_with("200/5 A"));
    assert!(shown_in(&table, 1)["ratios"].ends_with("600/5 A"));
}

#[test]
fn records_read_before_the_ratios_were_typed_whole_take_the_first_that_follow() {
    for half in
        [&[][..], &[("ct.primary", "20")], &[("pt.primary", "10000"), ("pt.secondary", "100")]]
    {
        let rig = rig();
        type_in(&rig, half);
        visit(&rig);
        type_ct(&rig, "200");
        assert_eq!(currents(&rig), ["160"]);
        visit(&rig);
        type_ct(&rig, "600");
        assert_eq!(currents(&rig), ["160", "160"]);
    }
}

#[test]
fn the_day_from_which_ratios_hold_corrects_a_mistyped_one_for_good() {
    let rig = rig();
    type_ct(&rig, "2000");
    visit(&rig);
    type_ct(&rig, "200");
    type_in(&rig, &[("ratios.since", "01.02.20")]);
    assert_eq!(currents(&rig), ["1600"]);
    assert!(said(&rig).contains("is not a date"));
    type_in(&rig, &[("ratios.since", "01.02.2026")]);
    assert_eq!(currents(&rig), ["160"]);
    visit(&rig);
    type_ct(&rig, "600");
    type_in(&rig, &[("ratios.since", "2026-02-13")]);
    assert_eq!(currents(&rig), ["160", "160"]);
}

#[test]
fn the_day_of_a_change_settles_the_records_that_straddle_it() {
    let rig = rig();
    type_ct(&rig, "200");
    visit(&rig);
    type_ct(&rig, "600");
    visit(&rig);
    type_in(&rig, &[("ratios.since", "2026-02-12")]);
    assert_eq!(currents(&rig), ["160", "480"]);
    type_in(&rig, &[("ratios.since", "2026-02-13")]);
    assert_eq!(currents(&rig), ["160", "160"]);
}

#[test]
fn a_record_that_version_1_stored_is_marked_and_is_not_doubled() {
    let rig = rig();
    let old = record(0x10, false, 4000, START);
    let header = unhex("00 01 01000000 00000000");
    rig.session.capture.borrow_mut().add("profile", 0, [header, old.clone()].concat());
    rig.bench.device().journal(0x10).records = vec![old];
    type_ct(&rig, "200");
    visit(&rig);
    assert_eq!(currents(&rig), ["160≈", "160"]);
}
