//! A setting from the form to the device, the journal and the library.

use super::*;
use crate::app::backups::Comparison;
use crate::app::source::WriteStage;
use crate::model::{Lang, Verdict};
use crate::testing::rig::verdicts;

/// Connects, and proposes a new current ratio in service mode.
pub(super) fn propose_ratio(laptop: &Laptop, tab: &Tab) -> Rc<Source> {
    let source = laptop.connect(tab);
    source.read_settings(|| ());
    laptop.finish_job(&source);
    source.set_service_mode(true);
    source.set_edit("ct.primary".into(), "777".into());
    let held = source.capture().memory.clone();
    let draft = source.draft(held, Pq720.about().page("settings").unwrap(), Lang::En);
    assert_eq!(draft.change_count(), 1);
    source.propose_settings(&draft).unwrap();
    source
}

pub(super) fn send(source: &Rc<Source>) {
    source.confirm_write(&source.session().unwrap().confirmation(), &[]).unwrap();
}

fn await_verdicts(laptop: &Laptop, source: &Source) -> Vec<Verdict> {
    laptop.wait_until(|| source.pending_write().unwrap().stage != WriteStage::Writing);
    let WriteStage::Done(lines) = source.pending_write().unwrap().stage else { panic!("not sent") };
    verdicts(&lines)
}

#[test]
fn a_confirmed_write_clears_the_form_and_is_stored_with_its_backup() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = propose_ratio(&laptop, &tab);
    send(&source);
    assert!(
        await_verdicts(&laptop, &source) == [Verdict::Confirmed] && tab.take_saved().is_empty()
    );
    assert_eq!(source.edit("ct.primary"), None);
    laptop.wait(1.0);

    let tab = laptop.restart(tab);
    let stored = laptop.run(tab.app.open_stored(&laptop.library(&tab)[0].0)).unwrap();
    assert_eq!(verdicts(&stored.capture().journal), [Verdict::Confirmed]);
    let [own, backup] = &tab.app.settings_sets(Some(&stored))[..] else { panic!("not two sets") };
    let differences = Comparison::of(Some(&stored), own, backup).unwrap().differences;
    assert_eq!(differences.iter().map(|one| one.key()).collect::<Vec<_>>(), ["ct.primary"]);
}

#[test]
fn nothing_is_sent_outside_service_mode_or_after_dismissing() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = propose_ratio(&laptop, &tab);
    let sent_before = laptop.bench.writes().len();
    source.set_service_mode(false);
    assert_eq!(source.confirm_write("1", &[]).unwrap_err().en(), "Service mode is off.");
    source.set_service_mode(true);
    source.dismiss_write();
    send(&source);
    laptop.wait(5.0);
    assert_eq!(laptop.bench.writes().len(), sent_before);
}

#[test]
fn on_a_full_disk_the_backup_is_saved_as_a_file() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = propose_ratio(&laptop, &tab);
    laptop.disk.is_full.set(true);
    send(&source);
    assert_eq!(await_verdicts(&laptop, &source), [Verdict::Confirmed]);
    let [(_, file)] = &tab.take_saved()[..] else { panic!("not one file") };
    let backup: serde_json::Value = serde_json::from_slice(file).unwrap();
    assert_eq!(backup["settings"]["ct.primary"]["value"], 200);
}

#[test]
fn a_write_that_has_left_is_read_back_though_the_device_is_disconnected() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = propose_ratio(&laptop, &tab);
    send(&source);
    let is_write = |(_, frame): &(_, Vec<u8>)| matches!(frame[1], 6 | 16);
    laptop.wait_until(|| laptop.bench.writes().iter().any(is_write));
    source.disconnect();
    assert_eq!(await_verdicts(&laptop, &source), [Verdict::Confirmed]);
    laptop.wait(0.1);
    assert!(!laptop.bench.is_port_taken());
}
