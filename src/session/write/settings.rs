//! Writing settings: read afresh, back up, send in stages, and judge each by the read-back.

use super::{allowing_for_deferral, ended, is_secret, not_sent};
use crate::device::map::Row;
use crate::device::settings::{self, Difference};
use crate::device::{Error, Memory, Outcome, PageKind, Result, Update, hole};
use crate::link::{LinkError, Permit};
use crate::model::{Inputs, Reading, Verdict, Written, t, text};
use crate::session::{Change, Flush, Session};
use crate::store::backup::Backup;
use futures::FutureExt;

const MOST_READINGS: u32 = 4;

impl Session {
    fn pending_change(&self, change: &Difference) -> Written {
        let show = |reading: &Reading| reading.cell.value.show_exactly(&reading.field);
        let line = self.pending(change.new.field.title(), show(&change.old), show(&change.new));
        Written { setting: Some(change.key().to_owned()), ..line }
    }

    /// Damage that passes a weak sum would be written back along with the change, and then read back as right. So
    /// over such a connection two readings in a row must agree.
    async fn read_settings(&self) -> Result<Memory> {
        let mut memory = self.read_settings_once().await?;
        if !self.connection().has_weak_sum() {
            return Ok(memory);
        }
        let bytes = |memory: &Memory| -> Vec<_> {
            let rows = settings::rows(self.device, memory);
            rows.iter().map(|(_, row)| memory.get(row.at, row.length())).collect()
        };
        for _ in 1..MOST_READINGS {
            let before = std::mem::replace(&mut memory, self.read_settings_once().await?);
            if bytes(&before) == bytes(&memory) {
                return Ok(memory);
            }
        }
        Err(LinkError::Garbled.into())
    }

    /// What the device refuses or is silent at is left with no values.
    async fn read_settings_once(&self) -> Result<Memory> {
        for page in self.device.about().pages_of(PageKind::Settings) {
            if let Err(error) = self.driver().read_page(page.id).await
                && !error.is_of_part()
            {
                return Err(error);
            }
        }
        Ok(self.capture.borrow().memory.clone())
    }

    fn check_outside_holes(&self, changes: &[Difference], memory: &Memory) -> Result<()> {
        let is_changed = |row: &Row| changes.iter().any(|change| change.key() == row.key());
        for (_, row) in
            settings::rows(self.device, memory).iter().filter(|(_, row)| is_changed(row))
        {
            if let Some(hole) = memory.holes().iter().find(|hole| hole.overlaps(&row.span())) {
                return Err(Error::Barred(text!(
                    "“{}” cannot be read. {}",
                    "«{}» не читается. {}",
                    row.field.title(),
                    hole.cause.explain(&hole::addresses(&[hole]))
                )));
            }
        }
        Ok(())
    }

    /// Reads every setting and backs them up. Fails unless the device still holds the old values that the user saw.
    async fn prepare(&self, changes: &[Difference]) -> Result<Memory> {
        self.verify().await?;
        let mut memory = self.read_settings().await?;
        if !settings::unread(self.device, &memory).is_empty() {
            // The device may only have been busy.
            memory = self.read_settings().await?;
        }
        self.check_outside_holes(changes, &memory)?;
        let present = settings::readings(self.device, &memory);
        let holds = |old: &Reading| {
            let now = present.iter().find(|now| now.field.key == old.field.key);
            // The same code in another scale is not what was shown.
            now.is_some_and(|now| {
                settings::same(now, old) && now.field.code_scale() == old.field.code_scale()
            })
        };
        if let Some(change) = changes.iter().find(|change| !holds(&change.old)) {
            return Err(Error::Barred(text!(
                "“{}” has changed in the device since it was shown.",
                "«{}» изменился в приборе после показа.",
                change.old.field.title()
            )));
        }
        let backup = Backup::of(self.device, &memory, self.link.clock().civil());
        self.capture.borrow_mut().add_backup(backup.clone());
        self.tell(Change::Records);
        self.flush(Flush::Backup(Box::new(backup))).await;
        Ok(memory)
    }

    pub(super) async fn write_settings(
        &self,
        changes: &[Difference],
        inputs: &Inputs,
        permit: &Permit,
    ) -> Vec<Written> {
        let memory = match self.prepare(changes).await {
            Ok(memory) => memory,
            Err(error) => {
                let unsent = |change| ended(&self.pending_change(change), not_sent(&error));
                let lines: Vec<Written> = changes.iter().map(unsent).collect();
                self.conclude(&lines).await;
                return lines;
            }
        };
        let rows = settings::rows(self.device, &memory);
        let is_link = |change: &&Difference| {
            rows.iter().any(|(_, row)| row.key() == change.key() && row.link.is_some())
        };
        let (links, others): (Vec<_>, Vec<_>) = changes.iter().partition(is_link);
        // Each link setting is a stage of its own, after the rest, because the connection must follow it.
        let stages = [others].into_iter().chain(links.into_iter().map(|link| vec![link]));
        let mut lines: Vec<Written> = Vec::new();
        for stage in stages.filter(|stage| !stage.is_empty()) {
            let pending: Vec<_> = stage.iter().map(|change| self.pending_change(change)).collect();
            let done = match lines.iter().all(|line| line.verdict == Verdict::Confirmed) {
                true => self.write_stage(&stage, &pending, inputs, permit).await,
                false => Err(Error::Barred(t(
                    "An earlier setting was not confirmed.",
                    "Предыдущий параметр не подтверждён.",
                ))),
            };
            let done = done.unwrap_or_else(|error| {
                pending.iter().map(|line| ended(line, not_sent(&error))).collect()
            });
            self.conclude(&done).await;
            lines.extend(done);
        }
        lines
    }

    /// `pending` has a line for each change of the stage. Fails only while nothing has been sent.
    async fn write_stage(
        &self,
        stage: &[&Difference],
        pending: &[Written],
        inputs: &Inputs,
        permit: &Permit,
    ) -> Result<Vec<Written>> {
        let before = self.capture.borrow().memory.clone();
        let wanted: Vec<Reading> = stage.iter().map(|change| change.new.clone()).collect();
        let memory = settings::restore(self.device, &before, &wanted).map_err(Error::Barred)?;
        let is_ours = |key: &str| stage.iter().any(|change| change.key() == key);
        let all_rows = settings::rows(self.device, &memory).into_iter().map(|(_, row)| row);
        let rows: Vec<Row> = all_rows.filter(|row| is_ours(row.key())).collect();
        self.device.conditions(&rows, &before, &memory).map_err(Error::Barred)?;
        self.check_followable(&rows, &before, &memory)?;
        let mut next = self.connection();
        for row in &rows {
            if let Some(follow) = row.link {
                follow(&mut next, &row.read(&memory));
            }
        }
        if next.address != self.connection().address {
            self.check_vacant(&next).await?;
        }

        self.announce(pending).await;
        let store = || self.flush(Flush::Readings).boxed_local();
        let update = Update { rows: &rows, memory: &memory, inputs, permit, store: &store };
        let sent = self.driver().write_settings(&update).await;
        if let Err(error @ Error::Barred(_)) = sent {
            return Err(error);
        }
        if next != self.connection() {
            self.follow(next.clone()).await;
        }
        let found = match self.read_settings().await {
            Ok(memory) => settings::readings(self.device, &memory),
            Err(error) => {
                return Ok(pending
                    .iter()
                    .map(|line| ended(line, Outcome::unknown(&error)))
                    .collect());
            }
        };
        self.accept_own_changes();
        let judged = |(change, line): (&&Difference, _)| {
            ended(line, allowing_for_deferral(judge(change, &found, &sent), permit))
        };
        let mut lines: Vec<Written> = stage.iter().zip(pending).map(judged).collect();
        if inputs.0.iter().any(is_secret) {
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
        let has_moved = |key: &str| moved.iter().any(|one| one.key() == key);
        for stray in settings::compare(&meant, &found) {
            if !is_ours(stray.key()) && has_moved(stray.key()) {
                let remark = t(
                    "This setting was not meant to change.",
                    "Этот параметр не должен был измениться.",
                );
                lines.push(self.pending_change(&stray).with_result(Verdict::Wrong, remark));
            }
        }
        Ok(lines)
    }
}

fn judge(change: &Difference, found: &[Reading], sent: &Result<()>) -> Outcome {
    let cause = sent.as_ref().err().map(Error::explain).unwrap_or_default();
    if let Err(Error::Judged(verdict, _)) = sent {
        return Outcome(*verdict, cause);
    }
    match found.iter().find(|reading| reading.field.key == change.key()) {
        Some(now) if settings::same(now, &change.new) => Outcome::confirmed(sent.as_ref().err()),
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
