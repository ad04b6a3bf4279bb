//! Carrying out an action, as long as the device is still as its dialog showed it.

use super::{allowing_for_deferral, ended, is_secret, not_sent};
use crate::device::{Error, Outcome, PageKind, Result};
use crate::link::Permit;
use crate::model::{Action, Inputs, Reading, Text, Verdict, Written, journal, t, text};
use crate::session::Session;
use std::slice;
use std::time::Duration;

/// If storing the journal's line takes longer than this, the device's state is read once more.
const LONGEST_STORING: Duration = Duration::from_millis(500);

impl Session {
    pub(super) async fn act(
        &self,
        shown: &Action,
        title: &Text,
        inputs: &Inputs,
        permit: &Permit,
    ) -> Written {
        let fresh = async {
            self.verify().await?;
            let fresh = self.offered_afresh(shown).await?;
            match fresh.conditions == shown.conditions {
                true => Ok(fresh),
                false => Err(Error::Barred(t(
                    "What would follow from it has changed since it was shown. Begin it again, and read the warnings.",
                    "Последствия изменились после показа. Начните заново и прочитайте предупреждения.",
                ))),
            }
        };
        let fresh = fresh.await;
        let old = fresh.as_ref().unwrap_or(shown).present.clone();
        let line = self.pending(title.clone(), old, describe(inputs));
        let outcome = match fresh {
            Ok(_) => self.send_action(shown, &line, inputs, permit).await,
            Err(error) => Err(error),
        };
        let outcome = outcome.map(|outcome| allowing_for_deferral(outcome, permit));
        let line = ended(&line, outcome.unwrap_or_else(|error| not_sent(&error)));
        if shown.settles_settings && line.verdict == Verdict::Confirmed {
            let is_of_settings = |earlier: &Written| {
                earlier.setting.is_some() || earlier.what.en().starts_with(shown.topic.en())
            };
            journal::settle(&mut self.capture.borrow_mut().journal, is_of_settings);
        }
        self.conclude(slice::from_ref(&line)).await;
        line
    }

    /// Fails only while nothing has been sent.
    async fn send_action(
        &self,
        shown: &Action,
        line: &Written,
        inputs: &Inputs,
        permit: &Permit,
    ) -> Result<Outcome> {
        let clock = self.link.clock();
        let state_read = clock.now();
        self.driver().note_risk(&shown.id);
        self.announce(slice::from_ref(line)).await;
        if clock.now() > state_read + LONGEST_STORING {
            self.offered_afresh(shown).await?;
        }
        let outcome = self.driver().act(&shown.id, inputs, permit).await;
        self.accept_own_changes();
        outcome
    }

    /// The action as the device offers it now. Fails if what the user agreed to no longer holds.
    async fn offered_afresh(&self, shown: &Action) -> Result<Action> {
        for page in self.device.about().pages_of(PageKind::Actions) {
            self.driver().read_page(page.id).await?;
        }
        let actions = self.device.actions(&self.capture.borrow());
        let Some(fresh) = actions.into_iter().find(|offered| offered.id == shown.id) else {
            return Err(Error::Barred(t(
                "The device no longer offers this action.",
                "Это действие больше недоступно.",
            )));
        };
        if let Some(reason) = fresh.barred {
            return Err(Error::Barred(reason));
        }
        if fresh.premise != shown.premise {
            return Err(Error::Barred(text!(
                "The device's state has changed since it was shown. It was: {}. It is now: {}.",
                "Состояние прибора изменилось после показа. Было: {}. Сейчас: {}.",
                shown.present,
                fresh.present
            )));
        }
        Ok(fresh)
    }
}

/// What was typed, less the passwords.
fn describe(inputs: &Inputs) -> Text {
    let show = |Reading { field, cell }: &Reading| {
        text!("{}: {}", "{}: {}", field.name, cell.value.show_exactly(field))
    };
    let values: Vec<Text> = inputs.0.iter().filter(|input| !is_secret(input)).map(show).collect();
    Text::join(&values, "; ")
}
