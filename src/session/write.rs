//! The one way in which anything is written to a device: confirm, read afresh, back up, send once, read back, record.

use super::{Change, Proposal, Session, Work};
use crate::device::map::Row;
use crate::device::settings::{self, Difference};
use crate::device::{Connection, Error, Memory, Outcome, PageKind, Result, Update};
use crate::link::{LinkError, Permit};
use crate::model::{Action, Editor, Inputs, Reading, Text, Verdict, Written, t, text};
use crate::store::backup::Backup;
use std::rc::Rc;
use std::time::Duration;

/// How long a device is given to take up new link settings, and how often it is then looked for.
const SETTLING: Duration = Duration::from_millis(300);
const SEARCHES: u32 = 3;
const MOST_READINGS: u32 = 4;

impl Session {
    /// What must be typed in to confirm a grave write: the serial number, or the address if there is none.
    pub fn confirmation(&self) -> String {
        self.device
            .identity(&self.store.borrow().memory)
            .serial
            .unwrap_or(self.connection().address.to_string())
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
        let permit = self.service.confirm(
            proposal.conditions.grave.then(|| self.confirmation()).as_deref(),
            confirmation,
        )?;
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
            session.store.borrow_mut().journal.extend(lines.iter().cloned());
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

    fn line(&self, Difference { old, new }: &Difference, outcome: Outcome) -> Written {
        let show = |reading: &Reading| reading.cell.value.show_exactly(&reading.field);
        self.written(new.field.title(), show(old), show(new), outcome)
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
            let offered = self
                .device
                .actions(&self.store.borrow())
                .into_iter()
                .find(|offered| offered.id == action.id);
            let gone =
                t("The device no longer offers this action.", "Это действие больше недоступно.");
            if let Some(reason) = offered.map_or(Some(gone), |offered| offered.barred) {
                return Err(Error::Barred(reason));
            }
            self.driver().act(&action.id, inputs, permit).await
        };
        let outcome = attempt.await.unwrap_or_else(|error| not_sent(&error));
        let open =
            inputs.0.iter().filter(|input| !matches!(input.field.editor, Some(Editor::Secret(_))));
        let values: Vec<Text> = open
            .map(|input| {
                text!(
                    "{}: {}",
                    "{}: {}",
                    input.field.name,
                    input.cell.value.show_exactly(&input.field)
                )
            })
            .collect();
        self.written(title.clone(), action.present.clone(), Text::join(&values, "; "), outcome)
    }

    /// Damage that passes a weak sum would be written back along with the change, and then read back as right. So
    /// over such a connection two readings in a row must agree.
    async fn read_settings(&self) -> Result<Memory> {
        let mut memory = self.read_settings_once().await?;
        if !self.connection().has_weak_sum() {
            return Ok(memory);
        }
        let bytes = |memory: &Memory| -> Vec<_> {
            settings::rows(self.device, memory)
                .iter()
                .map(|(_, row)| memory.get(row.at, row.length()))
                .collect()
        };
        for _ in 1..MOST_READINGS {
            let before = std::mem::replace(&mut memory, self.read_settings_once().await?);
            if bytes(&before) == bytes(&memory) {
                return Ok(memory);
            }
        }
        Err(LinkError::Garbled.into())
    }

    /// A page that the device refuses is left with no values.
    async fn read_settings_once(&self) -> Result<Memory> {
        for page in self.device.about().pages_of(PageKind::Settings) {
            if let Err(error) = self.driver().read_page(page.id).await
                && !matches!(error, Error::Refused(_))
            {
                return Err(error);
            }
        }
        Ok(self.store.borrow().memory.clone())
    }

    /// Reads every setting and backs them up. Fails unless the device still holds the old values that the user saw.
    async fn prepare(&self, changes: &[Difference]) -> Result<Memory> {
        self.verify().await?;
        let memory = self.read_settings().await?;
        let present = settings::readings(self.device, &memory);
        let holds = |old: &Reading| {
            present.iter().any(|now| now.field.key == old.field.key && settings::same(now, old))
        };
        if let Some(change) = changes.iter().find(|change| !holds(&change.old)) {
            return Err(Error::Barred(text!(
                "“{}” has changed in the device since it was shown.",
                "«{}» изменился в приборе после показа.",
                change.old.field.title()
            )));
        }
        self.store.borrow_mut().keep_backup(Backup::of(
            self.device,
            &memory,
            self.link.clock().civil(),
        ));
        self.tell(Change::Records);
        self.flush().await;
        Ok(memory)
    }

    async fn write_settings(
        &self,
        changes: &[Difference],
        inputs: &Inputs,
        permit: &Permit,
    ) -> Vec<Written> {
        let memory = match self.prepare(changes).await {
            Ok(memory) => memory,
            Err(error) => {
                return changes.iter().map(|change| self.line(change, not_sent(&error))).collect();
            }
        };
        let rows = settings::rows(self.device, &memory);
        let is_link = |change: &&Difference| {
            rows.iter().any(|(_, row)| row.key() == change.key() && row.link.is_some())
        };
        let (links, others): (Vec<_>, Vec<_>) = changes.iter().partition(is_link);
        let mut lines: Vec<Written> = Vec::new();
        for stage in [others]
            .into_iter()
            .chain(links.into_iter().map(|link| vec![link]))
            .filter(|stage| !stage.is_empty())
        {
            let done = match lines.iter().all(|line| line.verdict == Verdict::Confirmed) {
                true => self.write_stage(&stage, inputs, permit).await,
                false => Err(Error::Barred(t(
                    "An earlier setting was not confirmed.",
                    "Предыдущий параметр не подтверждён.",
                ))),
            };
            lines.extend(done.unwrap_or_else(|error| {
                stage.iter().map(|change| self.line(change, not_sent(&error))).collect()
            }));
        }
        lines
    }

    /// Fails only while nothing has been sent.
    async fn write_stage(
        &self,
        stage: &[&Difference],
        inputs: &Inputs,
        permit: &Permit,
    ) -> Result<Vec<Written>> {
        let before = self.store.borrow().memory.clone();
        let wanted: Vec<Reading> = stage.iter().map(|change| change.new.clone()).collect();
        let memory = settings::restore(self.device, &before, &wanted).map_err(Error::Barred)?;
        let is_ours = |key: &str| stage.iter().any(|change| change.key() == key);
        let rows: Vec<Row> = settings::rows(self.device, &memory)
            .into_iter()
            .map(|(_, row)| row)
            .filter(|row| is_ours(row.key()))
            .collect();
        self.device.conditions(&rows, &before, &memory).map_err(Error::Barred)?;
        let mut next = self.connection();
        rows.iter().for_each(|row| {
            row.link.into_iter().for_each(|follow| follow(&mut next, &row.read(&memory)))
        });
        if next.address != self.connection().address {
            self.check_vacant(&next).await?;
        }

        let sent = self
            .driver()
            .write_settings(&Update { rows: &rows, memory: &memory, inputs, permit })
            .await;
        if let Err(error @ Error::Barred(_)) = sent {
            return Err(error);
        }
        if next != self.connection() {
            self.follow(next.clone()).await;
        }
        let found = match self.read_settings().await {
            Ok(memory) => settings::readings(self.device, &memory),
            Err(error) => {
                return Ok(stage
                    .iter()
                    .map(|change| self.line(change, Outcome::unknown(&error)))
                    .collect());
            }
        };
        let mut lines: Vec<Written> =
            stage.iter().map(|change| self.line(change, judge(change, &found, &sent))).collect();
        if inputs.0.iter().any(|input| matches!(input.field.editor, Some(Editor::Secret(_)))) {
            for line in lines.iter_mut().filter(|line| line.verdict == Verdict::Refused) {
                line.remark = text!(
                    "{} The password may be wrong.",
                    "{} Возможно, неверен пароль.",
                    line.remark
                );
            }
        }
        if next != self.connection() {
            for line in lines.iter_mut().filter(|line| line.verdict == Verdict::Confirmed) {
                line.remark = t(
                    "The device holds it, but still answers as before. It may take it up after a restart.",
                    "Прибор сохранил значение, но отвечает по-прежнему. Возможно, оно вступит в силу после перезапуска.",
                );
            }
        }
        // A setting that nobody meant to change is the worst outcome, so all of them are compared.
        let was = settings::readings(self.device, &before);
        let meant = settings::readings(self.device, &memory);
        let moved = settings::compare(&was, &found);
        for stray in settings::compare(&meant, &found).iter().filter(|stray| {
            !is_ours(stray.key()) && moved.iter().any(|one| one.key() == stray.key())
        }) {
            lines.push(self.line(
                stray,
                Outcome(
                    Verdict::Wrong,
                    t(
                        "This setting was not meant to change.",
                        "Этот параметр не должен был измениться.",
                    ),
                ),
            ));
        }
        Ok(lines)
    }

    fn is_same_unit(&self, found: &Memory) -> bool {
        let found = self.device.identity(found);
        found.serial.is_some() && found == self.device.identity(&self.store.borrow().memory)
    }

    /// Two devices at one address could not be told apart, nor moved apart again.
    async fn check_vacant(&self, next: &Connection) -> Result<()> {
        let address = next.address;
        match self.device.driver(self.link.clone(), next, Default::default()).identify().await {
            Err(Error::Link(LinkError::Silent)) => Ok(()),
            Err(error @ (Error::Link(LinkError::Port(_)) | Error::Barred(_))) => Err(error),
            // A ТВ7 itself answers address 0, besides its own.
            Ok(found) if self.is_same_unit(&found) => Ok(()),
            _ => Err(Error::Barred(text!(
                "Something already answers at address {address}.",
                "По адресу {address} уже кто-то отвечает."
            ))),
        }
    }

    /// Looks for the device at its new link settings and at the old, and stays where it answers.
    async fn follow(&self, next: Connection) {
        let old = self.connection();
        for _ in 0..SEARCHES {
            self.link.clock().sleep(SETTLING).await;
            for connection in [&next, &old] {
                self.reconnect(connection.clone());
                if self.verify().await.is_ok() {
                    return;
                }
            }
        }
        self.reconnect(next);
    }
}

fn not_sent(error: &Error) -> Outcome {
    Outcome(Verdict::Refused, text!("Not sent. {}", "Не отправлено. {}", error.explain()))
}

fn judge(change: &Difference, found: &[Reading], sent: &Result<()>) -> Outcome {
    let cause = sent.as_ref().err().map(Error::explain).unwrap_or_default();
    if let Err(Error::Judged(verdict, _)) = sent {
        return Outcome(*verdict, cause);
    }
    match found.iter().find(|reading| reading.field.key == change.key()) {
        Some(now) if settings::same(now, &change.new) => {
            Outcome(Verdict::Confirmed, Text::default())
        }
        Some(now) if settings::same(now, &change.old) => Outcome(
            Verdict::Refused,
            text!(
                "The device kept the old value. {}",
                "В приборе осталось старое значение. {}",
                cause
            ),
        ),
        Some(now) => Outcome(
            Verdict::Wrong,
            text!(
                "The device now holds {}. {}",
                "Теперь в приборе {}. {}",
                now.cell.value.show_exactly(&now.field),
                cause
            ),
        ),
        None => Outcome(
            Verdict::Unknown,
            text!("It cannot be read back. {}", "Контрольное чтение не удалось. {}", cause),
        ),
    }
}

#[cfg(test)]
#[path = "write_tests.rs"]
mod tests;
