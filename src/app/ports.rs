//! The ports that the user has granted. A port is open for as long as somebody holds a lease on it.

use super::App;
use super::services::Services;
use crate::link::{Link, LinkError, PortError, Transport, TransportKind};
use crate::model::Text;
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
}

/// When the last lease on a port is dropped the port is closed, so that other programs can have it.
pub(super) struct PortLease {
    port: Rc<GrantedPort>,
    services: Rc<Services>,
}

impl App {
    /// Opens a port for sending. Listening on it ends.
    pub(super) async fn open_port(
        &self,
        port: &Rc<GrantedPort>,
        transport: Transport,
    ) -> Result<PortLease, PortError> {
        if self.is_listening_on(port) {
            self.stop_listening();
        }
        port.leases.set(port.leases.get() + 1);
        let lease = PortLease { port: port.clone(), services: self.services.clone() };
        port.link.open(transport).await?;
        Ok(lease)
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
            if port.leases.get() == 0 {
                port.link.close().await;
            }
        });
    }
}
