//! A device behind a modem. What the user asks for dials, and polling never does.

use super::Session;
use crate::device::{Error, Job, Result};
use crate::link::modem::{CallError, CallHold, Modem};
use crate::link::{LinkError, PortError};

impl Session {
    /// Dials, unless the call is up or the device is on a cable.
    pub(super) async fn dial_for_job(&self, job: &Job) -> Result<()> {
        let Some(modem) = self.link.modem() else { return Ok(()) };
        let dialled = job.unless_cancelled(modem.dial()).await.inspect_err(|_| modem.cancel())?;
        match dialled {
            Err(PortError::Call(CallError::Cancelled)) => Err(Error::Cancelled),
            // The read that follows meets the same, and the adapter is waited for.
            Ok(()) | Err(PortError::Lost) => Ok(()),
            Err(error) => Err(LinkError::Port(error).into()),
        }
    }

    /// The whole write goes in this one call. If dialling fails, the write's first read says why.
    pub(super) async fn dial_for_write(&self) -> Option<CallHold> {
        self.dial_again().await;
        self.link.modem().map(Modem::hold_for_write)
    }

    /// The next poll tells how it went.
    pub async fn dial_again(&self) {
        let Some(modem) = self.link.modem().filter(|_| self.link.is_call()) else { return };
        let _hold = modem.hold();
        if let Err(error) = modem.dial().await {
            self.report(Some(LinkError::Port(error).into()));
        }
        self.wake.notify_one();
    }
}
