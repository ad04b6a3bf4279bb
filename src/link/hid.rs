//! A port made of HID reports.

use super::{Clock, Event, Inbox, Port, PortError, Transport};
use crate::protocol::hid::{self, Report};
use async_trait::async_trait;
use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

/// The pause that a device needs between two reports sent to it.
const PAUSE: Duration = Duration::from_millis(10);

#[async_trait(?Send)]
pub trait Reports {
    /// Starts listening. Each received report goes to [`deliver`].
    async fn open(&self, inbox: Inbox) -> Result<(), PortError>;
    async fn send(&self, id: u8, report: &Report) -> Result<(), PortError>;
    async fn close(&self);
}

pub fn deliver(inbox: &Inbox, id: u8, report: &[u8]) {
    if let Some(bytes) = hid::payload(id, report).filter(|bytes| !bytes.is_empty()) {
        inbox.push(Event::Bytes(bytes.to_vec()));
    }
}

pub struct HidPort<R> {
    reports: R,
    clock: Rc<dyn Clock>,
    ready: Cell<Duration>,
}

impl<R> HidPort<R> {
    pub fn new(reports: R, clock: Rc<dyn Clock>) -> Self {
        Self { reports, clock, ready: Cell::default() }
    }
}

#[async_trait(?Send)]
impl<R: Reports> Port for HidPort<R> {
    async fn open(&self, _: Transport, inbox: Inbox) -> Result<(), PortError> {
        self.reports.open(inbox).await
    }

    async fn write(&self, bytes: &[u8]) -> Result<(), PortError> {
        for report in hid::split(bytes) {
            self.clock.sleep_until(self.ready.get()).await;
            self.reports.send(hid::REPORT_ID, &report).await?;
            self.ready.set(self.clock.now() + PAUSE);
        }
        Ok(())
    }

    async fn close(&self) {
        self.reports.close().await;
    }

    fn is_serial(&self) -> bool {
        false
    }
}
