//! A setting from the form to the device, the journal and the library.

use super::user::{laptop_with_analyser, send};
use super::*;
use crate::app::backups::Comparison;
use crate::model::Verdict;
use crate::store::backup::Backup;
use crate::testing::rig::verdicts;

/// Connects, and proposes a new current ratio in service mode.
fn propose_ratio(laptop: &Laptop, tab: &Tab) -> Rc<Source> {
    let source = laptop.connect(tab);
    laptop.propose_edits(&source, &[("ct.primary", "777")]);
    source
}

fn await_verdicts(laptop: &Laptop, source: &Source) -> Vec<Verdict> {
    verdicts(&laptop.await_results(source))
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
fn on_a_full_disk_the_backup_and_the_journal_s_line_are_saved_as_files() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = propose_ratio(&laptop, &tab);
    laptop.disk.is_full.set(true);
    send(&source);
    assert_eq!(await_verdicts(&laptop, &source), [Verdict::Confirmed]);
    let [(_, file), (_, lines)] = &tab.take_saved()[..] else { panic!("not two files") };
    let lines: serde_json::Value = serde_json::from_slice(lines).unwrap();
    assert_eq!(lines["archives"]["writes"]["records"][0]["new"], "777 A");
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

#[test]
fn a_review_reads_the_settings_pages_that_were_never_opened() {
    let laptop = Laptop::with(&Tv7);
    let source = laptop.connect(&laptop.open_tab());
    laptop.read_page(&source, "db1");
    laptop.propose_edits(&source, &[("db1.tv1.tx", "7")]);
    assert_eq!(verdicts(&laptop.carry_out(&source)), [Verdict::Confirmed]);
}

#[test]
fn a_blank_password_is_one_fault_at_its_field_and_nothing_is_sent() {
    let laptop = laptop_with_analyser();
    let source = laptop.connect(&laptop.open_tab());
    laptop.propose_action(&source, "reset.energy");
    let proposal = source.pending_write().unwrap().proposal;
    for typed in ["", " ", "1,000", "65536", "secret"] {
        let typed = [typed.to_owned()];
        let [Some(fault)] = &proposal.input_faults(&typed)[..] else { panic!("{typed:?}") };
        assert_eq!(fault.en(), "“The meter's password”: it must be a number from 0 to 65535.");
        assert_eq!(source.confirm_write("1", &typed), Err(fault.clone()));
    }
    laptop.wait(5.0);
    assert!(laptop.bench.device().written().is_empty() && source.capture().journal.is_empty());
}

/// Backs up an analyser that answers this many reads of its limit of dips with "busy".
fn back_up_while_busy(refusals: u32) -> (Backup, Vec<String>) {
    let laptop = laptop_with_analyser();
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    laptop.bench.device().busy = Some((0x880, refusals));
    source.back_up();
    laptop.wait_until(|| !source.capture().backups.is_empty());
    let [(_, file)] = &tab.take_saved()[..] else { panic!("not one file") };
    (Backup::open(str::from_utf8(file).unwrap()).unwrap(), tab.messages())
}

#[test]
fn a_backup_is_whole_or_says_what_it_lacks() {
    let (whole, messages) = back_up_while_busy(0);
    assert!(whole.version == 1 && messages.is_empty());
    assert!(back_up_while_busy(3).0.holds_same(&whole));

    let (partial, messages) = back_up_while_busy(1000);
    let count = |backup: &Backup| backup.settings.len() + backup.not_restorable.len();
    assert!(partial.version == 2 && partial.lacking.contains_key("dip.limit"));
    assert_eq!(count(&partial) + partial.lacking.len(), count(&whole));
    let lacks = format!("it lacks {} of {} settings", partial.lacking.len(), count(&whole));
    assert!(matches!(&messages[..], [only] if only.contains(&lacks)), "{messages:?}");
}
