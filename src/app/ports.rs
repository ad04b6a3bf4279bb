//! The ports that the user has granted. A port is open for as long as somebody holds a lease on it.

use super::App;
use super::services::Services;
use crate::device::Connection;
use crate::link::modem::{Assignment, CallError, Dial, Modem};
use crate::link::{Link, LinkError, PortError, Transport, TransportKind};
use crate::model::{Level, Text};
use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

/// Long enough to hear a master that polls once a second.
const FIRST_LISTENING: Duration = Duration::from_millis(1100);

/// A port as the user knows it. It stays the same when its adapter is pulled and put back.
pub struct GrantedPort {
    pub kind: TransportKind,
    /// Counts the ports of its kind, from 1.
    pub number: usize,
    pub name: Text,
    pub link: Link,
    leases: Cell<usize>,
}

impl GrantedPort {
    pub fn new(kind: TransportKind, number: usize, name: Text, link: Link) -> Rc<Self> {
        Rc::new(Self { kind, number, name, link, leases: Cell::new(0) })
    }

    pub fn is_leased(&self) -> bool {
        self.leases.get() > 0
    }
}

/// When the last lease on a port is dropped the port is closed, so that other programs can have it.
pub(super) struct PortLease {
    port: Rc<GrantedPort>,
    services: Rc<Services>,
}

impl App {
    /// Opens a port for sending, with no call.
    pub(super) async fn open_port(
        &self,
        port: &Rc<GrantedPort>,
        transport: Transport,
    ) -> Result<PortLease, PortError> {
        self.lease(port, transport, None).await
    }

    /// Opens a port for a device, and dials its number if it has one.
    pub(super) async fn open_port_for(
        &self,
        port: &Rc<GrantedPort>,
        connection: &Connection,
    ) -> Result<PortLease, PortError> {
        self.lease(port, connection.transport, connection.dial.clone()).await
    }

    /// Listening on the port ends.
    async fn lease(
        &self,
        port: &Rc<GrantedPort>,
        transport: Transport,
        dial: Option<Dial>,
    ) -> Result<PortLease, PortError> {
        let is_for_another = port.link.modem().and_then(Modem::assigned) != dial;
        if is_for_another && port.is_leased() {
            return Err(CallError::PortInUse.into());
        }
        if self.is_listening_on(port) {
            self.stop_listening();
        }
        port.leases.set(port.leases.get() + 1);
        let lease = PortLease { port: port.clone(), services: self.services.clone() };
        if is_for_another {
            let modem = port.link.modem().ok_or(CallError::NoModem)?;
            let operator = self.services.clone();
            port.link.close().await;
            modem.assign(dial.map(|dial| Assignment { dial, transport, operator }));
            self.note_dialled(port);
        }
        if let Some(modem) = port.link.modem().filter(|_| port.link.is_call()) {
            let _call = modem.hold();
            modem.dial().await?;
        }
        port.link.open(transport).await?;
        Ok(lease)
    }

    /// Asks the user which adapter is this port's, now that the browser cannot tell.
    pub async fn choose_port_again(&self, port: &Rc<GrantedPort>) {
        if let Err(reason) = self.platform().ports.choose_again(port).await {
            self.tell(Level::Fault.says(reason));
        }
    }
}

impl PortLease {
    /// Fails if another master is polling. A port that is in use already watches for that itself.
    pub(super) async fn listen_first(&self, is_speed_known: bool) -> Result<(), LinkError> {
        match self.port.leases.get() {
            1 => self.port.link.listen_first(FIRST_LISTENING, is_speed_known).await,
            _ => Ok(()),
        }
    }
}

impl Drop for PortLease {
    fn drop(&mut self) {
        let port = self.port.clone();
        port.leases.set(port.leases.get() - 1);
        self.services.spawn(async move {
            if port.is_leased() {
                return;
            }
            // Hanging up first ends the exchanges that closing waits for.
            port.link.modem().inspect(|modem| modem.hang_up());
            port.link.close().await;
            if let Some(modem) = port.link.modem().filter(|_| !port.is_leased()) {
                modem.assign(None);
            }
        });
    }
}
