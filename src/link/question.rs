//! What a link is asked, and how the device is reached.

use super::Transport;
use crate::protocol::Cut;
use std::time::Duration;

/// A request, and the knowledge of what answers it.
pub trait Question {
    type Reply;
    fn request(&self) -> &[u8];
    /// What stands at the start of `bytes`. Only an answer to this very request is [`Cut::Whole`], and only what
    /// may become one is [`Cut::Partial`].
    fn reply(&self, bytes: &[u8]) -> Cut<Self::Reply>;
    /// The most bytes that the reply takes on the wire.
    fn longest_reply(&self) -> usize;
    fn changes_device(&self) -> bool;

    /// Whether this reply has no checksum, so that it counts only when nothing else came with it.
    fn is_bare(&self, _: &Self::Reply) -> bool {
        false
    }

    /// Whether its reply should differ from the one before, as in a run of records.
    fn expects_news(&self) -> bool {
        false
    }

    /// If the exchange carries a password: how many bytes from the start of each frame may be logged.
    fn public_length(&self) -> Option<usize> {
        None
    }
}

/// How one device is reached on a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExchangeSettings {
    pub transport: Transport,
    /// How long the device may think, from the request's last byte.
    pub timeout: Duration,
    /// The quiet that the device needs before a request.
    pub silence: Duration,
    /// How many times a read is tried.
    pub attempts: u8,
}
