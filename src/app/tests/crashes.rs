//! The tab is cut off at every call to the storage in turn, and started again.

use super::user::{laptop_with_analyser, laptop_with_relay, send};
use super::*;
use crate::device::simulator::Simulator;
use crate::drivers::bkze::Paper;
use crate::model::Verdict;
use crate::store::library;
use crate::testing::tv7::{counting, heats};
use futures::executor::block_on;

/// Runs `journey` with the storage hanging at each moment in turn, until one in which it never came to that.
/// The journey tells whether it was cut off.
fn at_every_moment(fewest: u32, journey: impl Fn(u32) -> bool) {
    let moments = (0..).take_while(|moment| journey(*moment)).count() as u32;
    assert!(moments >= fewest, "only {moments}");
}

impl<S: Simulator + 'static> Laptop<S> {
    /// Lets the source's work run to its end or to that moment, and gives a new tab.
    fn cut_off(&self, tab: Tab, source: &Source, moment: u32) -> Tab {
        self.disk.moments_left.set(Some(moment));
        self.wait_until(|| self.disk.has_hung.get() || !source.is_busy());
        self.disk.moments_left.set(None);
        let tab = self.restart(tab);
        self.wait(3.0);
        tab
    }

    fn stored_hours(&self) -> usize {
        let all = block_on(library::everything(&self.disk.shelf)).unwrap();
        assert_eq!(all.damaged, []);
        all.entries.iter().map(|device| device.capture.count("hourly")).sum()
    }
}

#[test]
fn a_download_loses_no_stored_record_and_claims_no_more_than_it_stored() {
    at_every_moment(20, |moment| {
        let laptop = laptop_with_meter(0..12);
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        start_reading(&source, "hourly");
        laptop.wait_until(|| laptop.stored_hours() > 0);
        let stored_before = laptop.stored_hours();
        let tab = laptop.cut_off(tab, &source, moment);

        let stored = laptop.open_stored(&tab);
        let count = stored.capture().count("hourly");
        let is_whole = stored.coverage(Tv7.about().archive("hourly").unwrap()).is_whole();
        assert!(count >= stored_before && stored.notices.is_empty(), "{moment}");
        assert!(count + 3 >= source.capture().count("hourly"), "{moment}");
        assert!(count == 12 || !is_whole, "{moment}");

        let source = laptop.connect(&tab);
        start_reading(&source, "hourly");
        laptop.finish_job(&source);
        assert_eq!(
            heats(&laptop.open_stored(&laptop.restart(tab)).capture(), "hourly"),
            counting(12)
        );
        laptop.disk.has_hung.get()
    });
}

#[test]
fn every_setting_that_was_sent_has_its_line_and_its_backup() {
    at_every_moment(12, |moment| {
        let laptop = laptop_with_analyser();
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        // The address goes in a stage of its own, after the other.
        laptop.propose_edits(&source, &[("log.interval", "30"), ("address", "7")]);
        laptop.wait(1.0);
        send(&source);
        let stored = laptop.open_stored(&laptop.cut_off(tab, &source, moment));

        let capture = stored.capture();
        let sent = laptop.bench.device().written().len();
        assert!(capture.journal.len() >= sent && capture.backups.len() >= sent.min(1), "{moment}");
        for (place, line) in capture.journal.iter().enumerate() {
            assert_eq!(line.setting.as_deref(), Some(["log.interval", "address"][place]));
            let is_earned = line.verdict == Verdict::Confirmed && place < sent;
            assert!(
                is_earned || (line.verdict == Verdict::Unknown && line.is_unresolved),
                "{moment}"
            );
        }
        laptop.disk.has_hung.get()
    });
}

#[test]
fn every_action_that_was_sent_has_its_line() {
    at_every_moment(6, |moment| {
        let laptop = laptop_with_relay();
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        laptop.propose_action(&source, "reset");
        laptop.wait(1.0);
        send(&source);
        let stored = laptop.open_stored(&laptop.cut_off(tab, &source, moment));
        let was_sent = laptop.bench.writes().iter().any(|(_, frame)| frame[4] == 5);
        assert!(stored.capture().journal.len() == 1 || !was_sent, "{moment}");
        laptop.disk.has_hung.get()
    });
}

#[test]
fn a_relay_whose_limits_were_shifted_can_always_be_restored() {
    at_every_moment(12, |moment| {
        let laptop = laptop_with_relay();
        laptop.bench.device().takes = Some(78);
        laptop.bench.device().before(|relay, command, data| {
            if command == 3 {
                relay.config[1..74].copy_from_slice(&data[1..74]);
            }
            true
        });
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        laptop.propose_edits(&source, &[("jam.limit", "800")]);
        send(&source);
        let source = laptop.connect(&laptop.cut_off(tab, &source, moment));
        if laptop.bench.device().config != Paper::new().config {
            laptop.propose_action(&source, "rescue");
            laptop.carry_out(&source);
        }
        assert_eq!(laptop.bench.device().config, Paper::new().config, "{moment}");
        laptop.disk.has_hung.get()
    });
}

#[test]
fn a_restore_that_shifts_sound_limits_leaves_the_alarm_wherever_it_is_cut_off() {
    at_every_moment(6, |moment| {
        let laptop = laptop_with_relay();
        laptop.bench.device().takes = None;
        laptop.bench.device().before(|_, command, data| command != 3 || data.len() == 78);
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        laptop.propose_edits(&source, &[("jam.limit", "800")]);
        assert_eq!(laptop.carry_out(&source)[0].verdict, Verdict::Refused);
        laptop.propose_action(&source, "rescue");
        send(&source);
        let source = laptop.connect(&laptop.cut_off(tab, &source, moment));
        laptop.read_page(&source, "actions");
        let reset = source.actions().into_iter().find(|action| action.id == "reset").unwrap();
        let is_shifted = laptop.bench.device().config != Paper::new().config;
        assert_eq!(reset.barred.is_some(), is_shifted, "{moment}");
        laptop.disk.has_hung.get()
    });
}
