//! The one owner of a port: queue, deadlines, retries, echo, resynchronisation and the traffic log.
//! Nothing here knows about devices or the browser.

mod company;
mod copies;
mod delay;
pub mod elpbus;
mod error;
mod exchange;
pub mod ft3;
mod guard;
pub mod hid;
pub mod iec101;
mod ledger;
mod line;
pub mod modbus;
pub mod modem;
mod pause;
mod port;
mod question;
mod scan;
mod shape;
#[cfg(test)]
mod tests;
pub mod traffic;
mod transport;
pub mod virtual_clock;

pub use error::{LinkError, PortError};
pub use exchange::{Learnt, Link};
pub use guard::{Permit, ServiceMode};
pub use line::{Format, Line};
pub use port::{Clock, Event, Inbox, Port};
pub use question::{ExchangeSettings, Question};
pub use shape::{Peer, Shape};
pub use transport::{Transport, TransportKind, UsbId};
