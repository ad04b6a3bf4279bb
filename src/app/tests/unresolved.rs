//! What went wrong with a write, or is not known of it, outlives the connection and the tab.

use super::user::{laptop_with_analyser, laptop_with_relay, send};
use super::*;
use crate::drivers::bkze::Paper;
use crate::model::Verdict::{self, Confirmed, Refused, Unknown, Wrong};
use crate::testing::pq720::Writes;
use crate::testing::rig::verdicts;

fn unresolved(source: &Source) -> Vec<String> {
    source.unresolved_writes().iter().map(|notice| notice.text.en().to_owned()).collect()
}

impl Laptop<Paper> {
    fn is_alarmed(&self, source: &Source, page: &str) -> bool {
        self.read_page(source, page);
        let notices = source.page(source.device.about().page(page).unwrap()).notices;
        notices.iter().any(|notice| notice.text.en().contains("NOBODY MEANT"))
    }

    fn set_limit(&self, source: &Rc<Source>, amperes: &str) -> Verdict {
        self.propose_edits(source, &[("jam.limit", amperes)]);
        self.carry_out(source)[0].verdict
    }

    fn act(&self, source: &Rc<Source>, id: &str) -> Verdict {
        self.propose_action(source, id);
        self.carry_out(source)[0].verdict
    }

    /// The relay reads any command 3 as the short layout, so the long one shifts every setting.
    fn shift_long_frames(&self) {
        self.bench.device().takes = Some(78);
        self.bench.device().before(|relay, command, data| {
            if command == 3 {
                relay.config[1..74].copy_from_slice(&data[1..74]);
            }
            true
        });
    }

    fn lengths_of_command_3(&self) -> Vec<u8> {
        let frames = self.bench.writes().into_iter().map(|(_, frame)| frame);
        frames.filter(|frame| frame[4] == 3).map(|frame| frame[5]).collect()
    }
}

#[test]
fn corrupt_limits_stay_alarmed_over_restarts_until_the_old_bytes_are_restored() {
    let laptop = laptop_with_relay();
    laptop.shift_long_frames();
    let mut tab = laptop.open_tab();
    assert_eq!(laptop.set_limit(&laptop.connect(&tab), "800"), Wrong);

    for page in ["overview", "device"] {
        tab = laptop.restart(tab);
        let source = laptop.connect(&tab);
        assert!(laptop.is_alarmed(&source, page));
        assert!(unresolved(&source)[0].contains("WRONG VALUE"));
        let reset = source.actions().into_iter().find(|action| action.id == "reset").unwrap();
        assert!(reset.barred.is_some());
        laptop.wait(6.0);
    }

    tab = laptop.restart(tab);
    let source = laptop.connect(&tab);
    assert_eq!(source.remedies().len(), 0, "the motor may be running, for all that is known");
    assert_eq!(laptop.act(&source, "rescue"), Confirmed);
    assert_eq!(laptop.bench.device().config, Paper::new().config);

    let source = laptop.connect(&laptop.restart(tab));
    assert!(!laptop.is_alarmed(&source, "overview") && unresolved(&source).is_empty());
    assert_eq!(laptop.set_limit(&source, "800"), Confirmed);
    assert_eq!(laptop.lengths_of_command_3(), [79, 78, 78]);
}

#[test]
fn a_layout_that_was_learnt_and_then_unlearnt_stays_unlearnt() {
    let laptop = laptop_with_relay();
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    for takes in [78, 79] {
        laptop.bench.device().takes = Some(takes);
        assert_eq!(laptop.set_limit(&source, "800"), Refused);
        assert_eq!(laptop.act(&source, "rescue"), Confirmed);
    }
    let source = laptop.connect(&laptop.restart(tab));
    assert_eq!(laptop.set_limit(&source, "800"), Confirmed);
    assert_eq!(laptop.lengths_of_command_3(), [79, 78, 78, 79, 79]);
}

#[test]
fn a_write_that_did_no_harm_does_not_make_a_later_change_at_the_relay_an_alarm() {
    let laptop = laptop_with_relay();
    laptop.bench.device().takes = Some(78);
    let tab = laptop.open_tab();
    assert_eq!(laptop.set_limit(&laptop.connect(&tab), "800"), Refused);
    laptop.bench.device().config[2] += 1;
    let source = laptop.connect(&laptop.restart(tab));
    assert!(!laptop.is_alarmed(&source, "overview"));
}

#[test]
fn a_trip_that_the_dialog_did_not_show_is_not_reset() {
    let laptop = laptop_with_relay();
    let source = laptop.connect(&laptop.open_tab());
    laptop.bench.device().current[20 - 7] = 0x01;
    laptop.propose_action(&source, "reset");
    laptop.bench.device().current[20 - 7] = 0x81;
    let [line] = &laptop.carry_out(&source)[..] else { panic!("not one line") };
    assert!(line.verdict == Refused && line.remark.en().contains("has changed since it was shown"));
    assert_eq!(laptop.bench.device().current[20 - 7], 0x81);
    assert!(laptop.bench.writes().iter().all(|(_, frame)| frame[4] != 5));
}

#[test]
fn a_tab_that_dies_waiting_for_the_reply_leaves_an_unknown_line_until_the_user_has_checked() {
    let laptop = laptop_with_analyser();
    laptop.bench.device().writes = Writes::ReplyLost;
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    laptop.propose_edits(&source, &[("log.interval", "30")]);
    send(&source);
    laptop.wait_until(|| !laptop.bench.device().written().is_empty());
    assert_eq!(unresolved(&source), [""; 0]);

    let tab = laptop.restart(tab);
    laptop.wait(2.0);
    let source = laptop.connect(&tab);
    let [known] = &laptop.run(tab.app.candidates_for(&source))[..] else { panic!("not one") };
    assert_eq!(known.card.unresolved, 1);
    laptop.run(tab.app.recognise_as(&source, known.key.clone()));
    source.read_settings(|| ());
    laptop.finish_job(&source);
    let [said] = &unresolved(&source)[..] else { panic!("not one") };
    assert!(said.contains("→ 30 min: unknown") && said.ends_with("Read since: 30 min."), "{said}");

    source.settle_writes();
    laptop.wait(0.1);
    let stored = laptop.open_stored(&laptop.restart(tab));
    assert_eq!(verdicts(&stored.capture().journal), [Unknown]);
    assert_eq!(unresolved(&stored), [""; 0]);
}

#[test]
fn a_confirmed_write_settles_an_unknown_one_of_the_same_thing_only() {
    let laptop = laptop_with_relay();
    let source = laptop.connect(&laptop.open_tab());
    laptop.bench.device().before(|_, command, _| !matches!(command, 5 | 8));
    assert_eq!([laptop.act(&source, "reset"), laptop.act(&source, "account")], [Unknown; 2]);
    assert_eq!(unresolved(&source).len(), 2);
    laptop.bench.device().before(|_, _, _| true);
    assert_eq!(laptop.act(&source, "reset"), Confirmed);
    assert!(matches!(&unresolved(&source)[..], [only] if only.contains("Account")));
}

#[test]
fn an_export_from_before_does_not_take_the_alarm_away() {
    let laptop = laptop_with_relay();
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    assert_eq!(laptop.set_limit(&source, "700"), Confirmed);
    let mut exported = source.as_stored().unwrap();
    // As from another laptop, which has met the relay since and knows nothing of the write.
    exported.card.seen = exported.card.seen.tomorrow().unwrap();
    laptop.wait(5.0);
    laptop.shift_long_frames();
    assert_eq!(laptop.set_limit(&source, "800"), Wrong);

    let tab = laptop.restart(tab);
    laptop.run(crate::store::library::merge(&*laptop.disk, vec![exported], "z")).unwrap();
    assert!(laptop.is_alarmed(&laptop.connect(&tab), "overview"));
}
