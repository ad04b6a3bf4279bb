//! The ways in which a device may differ from our reading of its document. All are found by reads alone.

use super::{Connection, Job, ProbeKind, Result};
use crate::link::Link;
use async_trait::async_trait;

#[async_trait(?Send)]
pub trait Variants {
    /// `asked` in each plausible framing, likeliest first. In a wrong one the device answers nothing at all.
    fn framings(&self, asked: &Connection) -> Vec<Connection>;

    /// The question that the device answers if this connection's framing is right.
    fn probe(&self, connection: &Connection) -> ProbeKind;

    /// For a device that answers the probe but cannot be identified: the connection as its answers show it to be, or
    /// unchanged if they show nothing.
    async fn learn(&self, _: &Link, connection: Connection, _: &Job) -> Result<Connection> {
        Ok(connection)
    }

    /// For a device that is identified: the connection with what that has left open.
    async fn refine(&self, _: &Link, connection: Connection) -> Result<Connection> {
        Ok(connection)
    }
}
