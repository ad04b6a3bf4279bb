//! A write from the user's side: typing settings, proposing, confirming, and its result.

use super::Source;
use crate::app::SourceChange;
use crate::device::map::Row;
use crate::device::{Device, Memory, PageSpec, settings};
use crate::model::{Action, Group, Lang, Text, Verdict, Written};
use crate::session::{Proposal, Work};
use std::rc::Rc;

/// The write that the user is looking at.
#[derive(Clone, Debug, PartialEq)]
pub struct PendingWrite {
    /// Tells it from the source's earlier ones.
    pub number: u32,
    pub proposal: Proposal,
    pub stage: WriteStage,
}

#[derive(Clone, Debug, PartialEq)]
pub enum WriteStage {
    Asking,
    Writing,
    /// With the new lines of the journal.
    Done(Vec<Written>),
}

/// The device's settings, as they are held and as the user has edited them.
pub struct SettingsDraft {
    device: &'static dyn Device,
    pub held: Memory,
    pub edited: Memory,
    /// What was typed and cannot be taken, with the reasons.
    pub faults: Vec<(Row, Text)>,
    /// The rows of the page that is being edited.
    pub groups: Vec<Group<Row>>,
}

impl SettingsDraft {
    /// How many settings differ, on any page.
    pub fn change_count(&self) -> usize {
        let held = settings::readings(self.device, &self.held);
        let edited = settings::readings(self.device, &self.edited);
        settings::compare(&held, &edited).len()
    }
}

impl Source {
    /// What is typed for a setting, if anything.
    pub fn edit(&self, key: &str) -> Option<String> {
        self.edits.borrow().get(key).cloned()
    }

    pub fn set_edit(&self, key: String, typed: String) {
        self.edits.borrow_mut().insert(key, typed);
        self.notify(SourceChange::Edits);
    }

    pub fn discard_edits(&self) {
        self.edits.borrow_mut().clear();
        self.notify(SourceChange::Edits);
    }

    /// The edits applied to `held`. `lang` is that in which the form spells the values that it shows.
    pub fn draft(&self, held: Memory, page: &PageSpec, lang: Lang) -> SettingsDraft {
        let edits = self.edits.borrow();
        let (edited, faults) = settings::edit(self.device, &held, |row| {
            let typed = edits.get(row.key())?;
            // What the device holds may be outside the range, and leaving it alone is no fault.
            let is_changed = typed != row.read(&held).typed().get(lang);
            is_changed.then(|| row.parse(typed))
        });
        let groups = self.device.settings(page.id, &edited);
        SettingsDraft { device: self.device, held, edited, faults, groups }
    }

    pub fn actions(&self) -> Vec<Action> {
        self.device.actions(&self.capture())
    }

    /// Asks the user to confirm the draft, or says why it cannot be written.
    pub fn propose_settings(&self, draft: &SettingsDraft) -> Result<(), Text> {
        self.propose(Proposal::settings(self.device, &draft.held, &draft.edited)?);
        Ok(())
    }

    /// Asks the user to confirm an action, or says why it is barred.
    pub fn propose_action(&self, action: Action) -> Result<(), Text> {
        self.propose(Proposal::action(action)?);
        Ok(())
    }

    pub(in crate::app) fn propose(&self, proposal: Proposal) {
        let number = self.writes_proposed.get() + 1;
        self.writes_proposed.set(number);
        self.write.replace(Some(PendingWrite { number, proposal, stage: WriteStage::Asking }));
        self.notify(SourceChange::Write);
    }

    pub fn pending_write(&self) -> Option<PendingWrite> {
        self.write.borrow().clone()
    }

    pub fn dismiss_write(&self) {
        self.write.take();
        self.notify(SourceChange::Write);
    }

    /// Sends the pending write. `inputs` are what the user typed for its conditions' inputs, in order.
    pub fn confirm_write(
        self: &Rc<Self>,
        confirmation: &str,
        inputs: &[String],
    ) -> Result<(), Text> {
        let Some(session) = self.session() else { return Ok(()) };
        let asking = self.pending_write().filter(|write| write.stage == WriteStage::Asking);
        let Some(PendingWrite { number, proposal, .. }) = asking else { return Ok(()) };
        let is_of_settings = matches!(proposal.work, Work::Settings(_));
        let work = session.write(proposal, confirmation, inputs)?;
        self.set_write_stage(number, WriteStage::Writing);
        let source = self.clone();
        // What has been sent must still be read back.
        let lease = self.port_lease();
        let write_work = self.services.write_work();
        self.services.spawn(async move {
            let lines = work.await;
            drop(write_work);
            drop(lease);
            if is_of_settings && all_confirmed(&lines) {
                source.discard_edits();
            }
            source.set_write_stage(number, WriteStage::Done(lines));
        });
        Ok(())
    }

    fn set_write_stage(&self, number: u32, stage: WriteStage) {
        if let Some(write) = self.write.borrow_mut().as_mut()
            && write.number == number
        {
            write.stage = stage;
        }
        self.notify(SourceChange::Write);
    }

    /// The ways out that the device knows, after a write with this result.
    pub fn remedies(&self, result: &[Written]) -> Vec<Action> {
        let mut actions = if all_confirmed(result) { Vec::new() } else { self.actions() };
        actions.retain(|action| action.is_remedy && action.barred.is_none());
        actions
    }

    /// Reads archives that a write would erase, and saves them as a file if the download runs to its end.
    pub fn save_before_erasing(self: &Rc<Self>, archives: &[&str]) {
        let about = self.device.about();
        self.read_and_save(archives.iter().filter_map(|id| about.archive(id)).collect());
    }
}

fn all_confirmed(lines: &[Written]) -> bool {
    lines.iter().all(|line| line.verdict == Verdict::Confirmed)
}
