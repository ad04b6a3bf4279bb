//! A write from the user's side: typing settings, proposing, confirming, and its result.

use super::Source;
use crate::app::SourceChange;
use crate::device::map::Row;
use crate::device::writing::no_such_action;
use crate::device::{PageKind, PageSpec, settings};
use crate::model::{Action, Lang, Level, Text, Verdict, Written};
use crate::session::{self, Proposal, ReadOrder, Work};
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

impl Source {
    pub fn actions(&self) -> Vec<Action> {
        self.device.actions(&self.capture())
    }

    /// Asks the user to confirm the edits, or tells `refuse` why they cannot be written. Settings are checked as a
    /// whole, so those that were never asked for are read first.
    pub fn review_edits(self: &Rc<Self>, lang: Lang, refuse: impl FnOnce(Text) + 'static) {
        let pages = self.unasked_settings_pages();
        self.propose_after_reading(pages, refuse, move |source| {
            let draft = source.whole_draft(source.capture().memory.clone(), lang);
            if let Some((row, reason)) = draft.faults.first() {
                return Err(settings::fault(row, reason));
            }
            let mut proposal = Proposal::settings(source.device, &draft.held, &draft.edited)?;
            proposal.conditions.consequences.splice(..0, draft.roundings());
            Ok(proposal)
        });
    }

    fn unasked_settings_pages(&self) -> Vec<&'static PageSpec> {
        let memory = &self.capture().memory;
        let mut unread = settings::unread(self.device, memory);
        let is_given_up = |row: &Row| {
            memory.holes().iter().any(|hole| hole.is_settled() && hole.overlaps(&row.span()))
        };
        unread.retain(|(_, row)| !is_given_up(row));
        let pages = self.device.about().pages_of(PageKind::Settings);
        pages.filter(|page| unread.iter().any(|(id, _)| *id == page.id)).collect()
    }

    /// What the button of an action says, as long as the device is connected.
    pub fn deed_of(&self, id: &str) -> Option<Text> {
        let actions = if self.is_connected() { self.actions() } else { Vec::new() };
        actions.into_iter().find(|action| action.id == id).map(|action| action.deed)
    }

    /// Asks the user to confirm the action with this id from any view, once the state that it shows has been read.
    pub fn begin_action(self: &Rc<Self>, id: String) {
        let pages = self.device.about().pages_of(PageKind::Actions).collect();
        let services = self.services.clone();
        let refuse = move |reason| services.tell(Level::Fault.says(reason));
        self.propose_after_reading(pages, refuse, move |source| {
            let action = source.actions().into_iter().find(|action| action.id == id);
            Proposal::action(action.ok_or_else(|| no_such_action().explain())?)
        });
    }

    /// A reading that fails or is cancelled says so as any job does, and nothing is proposed.
    fn propose_after_reading(
        self: &Rc<Self>,
        pages: Vec<&'static PageSpec>,
        refuse: impl FnOnce(Text) + 'static,
        make: impl FnOnce(&Self) -> Result<Proposal, Text> + 'static,
    ) {
        if !pages.is_empty() && self.is_busy() {
            return refuse(session::BUSY);
        }
        let source = self.clone();
        let propose = move || match make(&source) {
            Ok(proposal) => source.propose(proposal),
            Err(reason) => refuse(reason),
        };
        if pages.is_empty() {
            return propose();
        }
        self.read_then(ReadOrder { pages, ..ReadOrder::default() }, |is_done| {
            if is_done {
                propose();
            }
        });
    }

    /// Asks the user to confirm an action, or says why it is barred.
    pub fn propose_action(&self, action: Action) -> Result<(), Text> {
        self.propose(Proposal::action(action)?);
        Ok(())
    }

    pub(in crate::app) fn propose(&self, proposal: Proposal) {
        let proposal = proposal.with_ratios(self.typed_ratios());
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
    pub fn remedies_after(&self, result: &[Written]) -> Vec<Action> {
        if all_confirmed(result) { Vec::new() } else { self.remedies() }
    }

    pub fn remedies(&self) -> Vec<Action> {
        let mut actions = if self.is_connected() { self.actions() } else { Vec::new() };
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
