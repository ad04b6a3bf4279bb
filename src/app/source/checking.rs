//! Checking a connected device against its documents' doubts, and saving that as one file.

use super::Source;
use crate::app::SourceChange;
use crate::device::check::{self, Checked, Checks, Readings};
use crate::link::traffic::LogEntry;
use crate::model::{Reading, Text, UnitSystem, Value, number, t};
use crate::store::recording::{Party, Recording, SavedCheck};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The latest check that ran to its end.
pub struct DeviceCheck {
    checks: &'static Checks,
    readings: Readings,
    /// Only what may be sent to others.
    frames: Recording,
    /// The values that the user may compare with the display, as the check read them.
    pub displayed: Vec<Reading>,
}

/// What the user has read off the display, by the key of the value.
pub type Typed = BTreeMap<String, String>;

/// Why this is not taken as a value from the display.
pub fn display_fault(typed: &str) -> Option<Text> {
    let is_sound = typed.trim().is_empty() || number::parse(typed).is_some();
    (!is_sound)
        .then_some(t("Type a number, without its unit.", "Введите число без единицы измерения."))
}

impl DeviceCheck {
    /// The comparisons with the display, then the doubts. Nothing typed is passed on but as a number.
    pub fn findings(&self, typed: &Typed, system: UnitSystem) -> Vec<Checked> {
        let compared = self.displayed.iter().filter_map(|reading| {
            check::compare(reading, number::parse(typed.get(&reading.field.key)?)?, system)
        });
        compared.chain(self.checks.doubts.iter().map(|doubt| doubt.check(&self.readings))).collect()
    }
}

impl Source {
    pub fn latest_check(&self) -> Option<Rc<DeviceCheck>> {
        self.check.borrow().clone()
    }

    /// Starts the check as a job. One that is cancelled or fails leaves no findings.
    pub fn start_check(self: &Rc<Self>) {
        let (Some(session), Some(checks)) = (self.session(), self.device.checks()) else { return };
        if session.is_busy() {
            return;
        }
        let first_entry = session.link.traffic().end();
        let reading = session.check(checks);
        self.check.take();
        self.notify(SourceChange::Values);
        self.notify(SourceChange::Records);
        let long_work = self.services.long_work();
        let source = self.clone();
        self.services.spawn(async move {
            let readings = reading.await;
            drop(long_work);
            let check =
                readings.and_then(|readings| source.conclude(checks, readings, first_entry));
            source.check.replace(check.map(Rc::new));
            source.notify(SourceChange::Records);
        });
    }

    fn conclude(
        &self,
        checks: &'static Checks,
        readings: Readings,
        first_entry: usize,
    ) -> Option<DeviceCheck> {
        let connection = self.connection()?;
        let feed = self.feed()?;
        let (entries, lost): (Vec<LogEntry>, usize) = feed.opening_and_entries_from(first_entry)?;
        let unidentified = self.capture().is_unidentified;
        let party = Party { unidentified, ..Party::of(self.device, connection.clone()) };
        let mut frames = Recording::of(feed.origin(), entries, vec![party]);
        frames.demo = self.is_demo;
        frames.lost += lost;
        frames.keep_only(|exchange| (checks.is_public)(exchange, &connection));

        let overview = self.device.page(self.device.about().pages[0].id, &readings.capture);
        let is_wanted = |reading: &&Reading| {
            checks.displayed.contains(&&*reading.field.key) && reading.cell.value != Value::Absent
        };
        let displayed = overview.readings().filter(is_wanted).cloned().collect();
        Some(DeviceCheck { checks, readings, frames, displayed })
    }

    pub fn save_check(&self, typed: &Typed, system: UnitSystem) {
        let Some(check) = self.latest_check() else { return };
        let saved = SavedCheck::of(&check.findings(typed, system));
        let file = check.frames.save_with(Some(saved));
        self.services.save_file(&self.file_name("-check.json"), file.as_bytes());
    }
}
