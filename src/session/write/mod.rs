//! The one way in which anything is written to a device: confirm, read afresh, back up, enter it in the journal, send
//! once, read back, and enter the result.

mod action;
mod link_settings;
mod settings;
#[cfg(test)]
mod tests;

use super::{BUSY, Change, Flush, Proposal, Session, Work};
use crate::device::{Error, Outcome};
use crate::link::{LinkError, Permit};
use crate::model::{Editor, Inputs, Reading, Text, Verdict, Written, journal, text};
use std::rc::Rc;

impl Session {
    /// What must be typed in to confirm a grave write: the serial number, or the address if there is none.
    pub fn confirmation(&self) -> String {
        let identity = self.device.identity(&self.capture.borrow().memory);
        identity.serial.unwrap_or(self.connection().address.to_string())
    }

    /// Says why [`Session::write`] would not take this confirmation. Nothing is sent.
    pub fn check_confirmation(
        &self,
        proposal: &Proposal,
        confirmation: &str,
        typed: &[String],
    ) -> std::result::Result<(), Text> {
        self.permit(proposal, confirmation, typed).map(drop)
    }

    fn permit(
        &self,
        proposal: &Proposal,
        confirmation: &str,
        typed: &[String],
    ) -> std::result::Result<(Inputs, Permit), Text> {
        let inputs = proposal.inputs(typed)?;
        let required = proposal.conditions.grave.then(|| self.confirmation());
        let permit = self.service.confirm(required.as_deref(), confirmation)?;
        if self.is_busy() { Err(BUSY) } else { Ok((inputs, permit)) }
    }

    /// Confirms a proposal, and returns the work to be awaited, which gives the new lines of the journal.
    /// `typed` holds the proposal's inputs in order.
    pub fn write(
        self: &Rc<Self>,
        proposal: Proposal,
        confirmation: &str,
        typed: &[String],
    ) -> std::result::Result<impl Future<Output = Vec<Written>> + use<>, Text> {
        let (inputs, permit) = self.permit(&proposal, confirmation, typed)?;
        self.writing.set(true);
        let session = self.clone();
        Ok(async move {
            let _call = session.dial_for_write().await;
            let turn = session.turn.lock().await;
            let lines = match &proposal.work {
                Work::Settings(changes) => session.write_settings(changes, &inputs, &permit).await,
                Work::Action(action) => {
                    vec![session.act(action, &proposal.title, &inputs, &permit).await]
                }
            };
            drop(turn);
            session.writing.set(false);
            session.watch(session.watched.get());
            session.tell(Change::Records);
            lines
        })
    }

    /// The line of a write that is not sent yet.
    fn pending(&self, what: Text, old: Text, new: Text) -> Written {
        Written::pending(self.link.clock().civil(), what, old, new)
    }

    /// Enters and stores lines before their write is sent, so that a tab which dies then leaves them behind.
    async fn announce(&self, lines: &[Written]) {
        journal::join(&mut self.capture.borrow_mut().journal, lines);
        self.flush(Flush::Pending(lines.to_vec())).await;
    }

    /// Enters and stores results. One that is confirmed settles earlier attempts at the same.
    async fn conclude(&self, lines: &[Written]) {
        {
            let held = &mut self.capture.borrow_mut().journal;
            for line in lines.iter().filter(|line| line.verdict == Verdict::Confirmed) {
                journal::settle(held, |earlier| is_settled_by(earlier, line));
            }
            journal::join(held, lines);
        }
        self.flush(Flush::Readings).await;
    }
}

/// An action that went wrong may have switched something else, which doing it rightly does not undo.
fn is_settled_by(earlier: &Written, confirmed: &Written) -> bool {
    let is_same = earlier.what == confirmed.what && earlier.setting == confirmed.setting;
    is_same && (earlier.setting.is_some() || earlier.verdict != Verdict::Wrong)
}

/// A device that has said that it will act later has not refused, though it still reads back as before.
fn allowing_for_deferral(outcome: Outcome, permit: &Permit) -> Outcome {
    match outcome {
        Outcome(Verdict::Refused, remark) if permit.was_deferred() => Outcome(
            Verdict::Unknown,
            text!(
                "The device said that it would carry it out later, and has not yet. {}",
                "Прибор ответил, что выполнит запись позже, и пока не выполнил. {}",
                remark
            ),
        ),
        outcome => outcome,
    }
}

fn ended(line: &Written, Outcome(verdict, remark): Outcome) -> Written {
    line.clone().with_result(verdict, remark)
}

fn not_sent(error: &Error) -> Outcome {
    let cause = match error {
        Error::Link(LinkError::Unsent(cause)) => cause.explain(),
        _ => error.explain(),
    };
    Outcome(Verdict::Refused, text!("Not sent. {}", "Не отправлено. {}", cause))
}

fn is_secret(input: &Reading) -> bool {
    matches!(input.field.editor, Some(Editor::Secret(_)))
}
