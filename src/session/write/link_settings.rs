//! Keeping hold of a device whose address, speed or line format is written.

use crate::device::map::Row;
use crate::device::{Connection, Error, Memory, Result};
use crate::link::LinkError;
use crate::model::{t, text};
use crate::session::Session;
use std::time::Duration;

/// How long a device is given to take up new link settings, and how often it is then looked for.
const SETTLING: Duration = Duration::from_millis(300);
const SEARCHES: u32 = 3;

impl Session {
    fn is_same_unit(&self, found: &Memory) -> bool {
        let found = self.device.identity(found);
        found.serial.is_some() && found == self.device.identity(&self.capture.borrow().memory)
    }

    /// Over a call the connection's line is our modem's, so the device's own is compared, before and after.
    pub(super) fn check_followable(
        &self,
        rows: &[Row],
        before: &Memory,
        after: &Memory,
    ) -> Result<()> {
        let transport_by = |memory: &Memory| {
            let mut connection = self.connection();
            for row in rows {
                if let Some(follow) = row.link {
                    follow(&mut connection, &row.read(memory));
                }
            }
            connection.transport
        };
        if self.link.is_call() && transport_by(before) != transport_by(after) {
            return Err(Error::Barred(t(
                "The device's speed and line format cannot be changed through a modem: the far modem would keep the old ones, and the device would be out of reach. Change them on site.",
                "Скорость и формат линии прибора нельзя менять через модем: дальний модем останется на прежних, и связь с прибором пропадёт. Измените их на объекте.",
            )));
        }
        Ok(())
    }

    /// Two devices at one address could not be told apart, nor moved apart again.
    pub(super) async fn check_vacant(&self, next: &Connection) -> Result<()> {
        let address = next.address;
        let driver = self.device.driver(self.link.clone(), next, Default::default());
        match driver.identify().await {
            Err(Error::Link(LinkError::Silent)) => Ok(()),
            Err(error @ (Error::Link(LinkError::Port(_)) | Error::Barred(_))) => Err(error),
            // The device itself may answer address 0, besides its own.
            Ok(found) if self.is_same_unit(&found) => Ok(()),
            _ => Err(Error::Barred(text!(
                "Something already answers at address {address}.",
                "По адресу {address} уже кто-то отвечает."
            ))),
        }
    }

    /// Looks for the device at its new link settings and at the old, and stays where it answers.
    pub(super) async fn follow(&self, next: Connection) {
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
