//! The one owner of a port: queue, deadlines, retries, echo, resynchronisation and the traffic log.
//! Nothing here knows about devices or the browser.

mod copies;
pub mod elpbus;
mod error;
mod exchange;
pub mod ft3;
mod guard;
pub mod hid;
pub mod iec101;
mod line;
pub mod modbus;
pub mod modem;
mod port;
mod question;
mod scan;
#[cfg(test)]
mod tests;
pub mod traffic;
mod transport;
pub mod virtual_clock;

pub use error::{LinkError, PortError};
pub use exchange::Link;
pub use guard::{Permit, ServiceMode};
pub use line::{Format, Line};
pub use port::{Clock, Event, Inbox, Port};
pub use question::{ExchangeSettings, Question};
pub use transport::{Transport, TransportKind, UsbId};
