//! The one way in which anything is written to a device: confirm, read afresh, back up, send once, read back, record.

mod link_settings;
mod settings;
#[cfg(test)]
mod tests;

use super::{Change, Proposal, Session, Work};
use crate::device::{Error, Outcome, PageKind};
use crate::link::Permit;
use crate::model::{Action, Editor, Inputs, Reading, Text, Verdict, Written, t, text};
use std::rc::Rc;

impl Session {
    /// What must be typed in to confirm a grave write: the serial number, or the address if there is none.
    pub fn confirmation(&self) -> String {
        let identity = self.device.identity(&self.capture.borrow().memory);
        identity.serial.unwrap_or(self.connection().address.to_string())
    }

    /// Confirms a proposal, and returns the work to be awaited, which gives the new lines of the journal.
    /// `typed` holds the proposal's inputs in order.
    pub fn write(
        self: &Rc<Self>,
        proposal: Proposal,
        confirmation: &str,
        typed: &[String],
    ) -> std::result::Result<impl Future<Output = Vec<Written>> + use<>, Text> {
        let inputs = proposal.inputs(typed)?;
        let required = proposal.conditions.grave.then(|| self.confirmation());
        let permit = self.service.confirm(required.as_deref(), confirmation)?;
        if self.is_busy() {
            return Err(t(
                "The device is busy with other work. Wait for it to end, or cancel it.",
                "Прибор занят другой работой. Дождитесь её конца или отмените её.",
            ));
        }
        self.writing.set(true);
        let session = self.clone();
        Ok(async move {
            let turn = session.turn.lock().await;
            let lines = match &proposal.work {
                Work::Settings(changes) => session.write_settings(changes, &inputs, &permit).await,
                Work::Action(action) => {
                    vec![session.act(action, &proposal.title, &inputs, &permit).await]
                }
            };
            drop(turn);
            session.capture.borrow_mut().journal.extend(lines.iter().cloned());
            session.writing.set(false);
            session.watch(session.watched.get());
            session.tell(Change::Records);
            lines
        })
    }

    fn written(
        &self,
        what: Text,
        old: Text,
        new: Text,
        Outcome(verdict, remark): Outcome,
    ) -> Written {
        Written { time: self.link.clock().civil(), what, old, new, verdict, remark }
    }

    async fn act(
        &self,
        action: &Action,
        title: &Text,
        inputs: &Inputs,
        permit: &Permit,
    ) -> Written {
        let attempt = async {
            self.verify().await?;
            // The state that allowed it may have passed while the user was reading.
            for page in self.device.about().pages_of(PageKind::Actions) {
                self.driver().read_page(page.id).await?;
            }
            let actions = self.device.actions(&self.capture.borrow());
            let offered = actions.into_iter().find(|offered| offered.id == action.id);
            let gone =
                t("The device no longer offers this action.", "Это действие больше недоступно.");
            if let Some(reason) = offered.map_or(Some(gone), |offered| offered.barred) {
                return Err(Error::Barred(reason));
            }
            let outcome = self.driver().act(&action.id, inputs, permit).await;
            self.accept_own_changes();
            outcome
        };
        let outcome = attempt.await.unwrap_or_else(|error| not_sent(&error));
        let show = |Reading { field, cell }: &Reading| {
            text!("{}: {}", "{}: {}", field.name, cell.value.show_exactly(field))
        };
        let values: Vec<Text> =
            inputs.0.iter().filter(|input| !is_secret(input)).map(show).collect();
        self.written(title.clone(), action.present.clone(), Text::join(&values, "; "), outcome)
    }
}

fn not_sent(error: &Error) -> Outcome {
    Outcome(Verdict::Refused, text!("Not sent. {}", "Не отправлено. {}", error.explain()))
}

fn is_secret(input: &Reading) -> bool {
    matches!(input.field.editor, Some(Editor::Secret(_)))
}
