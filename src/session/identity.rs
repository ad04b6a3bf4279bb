//! Checks that the device on the line is still the same one, so that two devices' data never mix.

use super::Session;
use crate::device::{Error, Likeness, Memory, Result};
use crate::link::Link;
use crate::model::{Civil, Text, t, text, time};
use std::time::Duration;

/// A fingerprint, with when it was taken.
#[derive(Clone)]
pub(super) struct Sighting {
    fingerprint: Memory,
    moment: Duration,
    date: Civil,
}

impl Sighting {
    pub fn now(fingerprint: Memory, link: &Link) -> Self {
        Self { fingerprint, moment: link.clock().now(), date: link.clock().civil() }
    }

    /// The steady clock may stand still while the computer sleeps, and the calendar may be set back.
    fn seconds_until(&self, later: &Self) -> f64 {
        let by_clock = later.moment.saturating_sub(self.moment).as_secs_f64();
        let by_calendar = time::seconds(later.date) - time::seconds(self.date);
        by_clock.max(by_calendar)
    }

    fn length(&self) -> usize {
        self.fingerprint.within(0..u32::MAX).count()
    }
}

impl Session {
    /// Whether it is known that the same unit still answers. It fails if another does, or none.
    pub async fn is_same_unit_answering(&self) -> Result<bool> {
        let _turn = self.turn.lock().await;
        let checked = async {
            self.check_identity().await?;
            self.check_fingerprint().await
        };
        let checked = checked.await;
        self.report(checked.clone().err());
        let has_serial = self.device.identity(&self.capture.borrow().memory).serial.is_some();
        Ok(checked? || has_serial)
    }

    /// Whether it has a serial number or a fingerprint.
    pub fn can_tell_units_apart(&self) -> bool {
        let has_serial = self.device.identity(&self.capture.borrow().memory).serial.is_some();
        has_serial || self.sighting.borrow().length() > 0
    }

    pub(super) async fn verify(&self) -> Result<()> {
        self.check_identity().await?;
        self.check_fingerprint().await?;
        self.last_contact.set(self.link.clock().now());
        Ok(())
    }

    async fn check_identity(&self) -> Result<()> {
        let memory = match self.driver().identify().await {
            Err(error) if error.is_unexpected_answer() && !self.is_identified => return Ok(()),
            identified => identified?,
        };
        let found = self.device.identity(&memory);
        let ours = self.device.identity(&self.capture.borrow().memory);
        if found != ours || !self.is_identified {
            let serial = match found.serial {
                Some(serial) => text!("no. {serial}", "№ {serial}"),
                None => t("no serial number", "без номера"),
            };
            return Err(Error::another_device(&Text::join([&found.model, &serial], ", ")));
        }
        self.capture.borrow_mut().memory.merge(&memory);
        Ok(())
    }

    /// Fails if the fingerprint is another unit's, and tells whether it is known to be ours.
    pub(super) async fn check_fingerprint(&self) -> Result<bool> {
        if !self.is_identified {
            return Ok(false);
        }
        let found = Sighting::now(self.driver().read_fingerprint().await?, &self.link);
        let compare = |earlier: &Sighting| {
            let seconds = earlier.seconds_until(&found);
            self.device.compare_units(&earlier.fingerprint, &found.fingerprint, seconds)
        };
        let likeness = compare(&self.sighting.borrow());
        let reason = match &likeness {
            Likeness::Doubtful(reason) | Likeness::Another(reason) => Some(reason.clone()),
            // In time, a stranger's running time may grow into what ours could be.
            Likeness::Same | Likeness::Unknown => self
                .stranger
                .take()
                .filter(|(stranger, _)| compare(stranger) == Likeness::Same)
                .map(|(_, reason)| reason),
        };
        if let Some(reason) = reason {
            let error = Error::another_device(&reason);
            self.stranger.replace(Some((found, reason)));
            return Err(error);
        }
        self.capture.borrow_mut().memory.merge(&found.fingerprint);
        let is_ours = likeness == Likeness::Same;
        if is_ours || found.length() >= self.sighting.borrow().length() {
            self.sighting.replace(found);
        }
        Ok(is_ours)
    }

    /// What a write of ours has changed, and its read-back has shown, is no sign of another unit.
    pub(super) fn accept_own_changes(&self) {
        let fingerprint = &mut self.sighting.borrow_mut().fingerprint;
        for (at, bytes) in fingerprint.runs() {
            if let Some(present) = self.capture.borrow().memory.get(at, bytes.len()) {
                fingerprint.put(at, &present);
            }
        }
    }
}
