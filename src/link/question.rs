//! What a link is asked, and how the device is reached.

use super::{Shape, Transport};
use crate::model::{Text, text};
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

    /// What tells its reply from those to other questions. With no form, late replies are not looked out for.
    fn shape(&self) -> Shape {
        Shape::default()
    }

    /// As much of one of the shape's forms as this reply has.
    fn form_of(&self, _: &Self::Reply) -> Vec<u8> {
        self.shape().forms.into_iter().next().unwrap_or_default()
    }

    /// Harmless questions to the same device, the best first. The answer to one whose reply has another shape shows
    /// that no earlier reply is still to come.
    fn markers(&self) -> Vec<Self>
    where
        Self: Sized,
    {
        Vec::new()
    }

    /// Whether it matters that the reply is this request's own.
    fn relies_on_reply(&self) -> bool {
        true
    }

    /// Whether it only asks if anything is there.
    fn is_probe(&self) -> bool {
        false
    }

    /// Why a sound frame is not the reply, as a clause.
    fn describe_misfit(&self, _frame: &[u8]) -> Option<Text> {
        None
    }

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

/// For [`Question::describe_misfit`].
pub(super) fn other_address(asked: u16, from: u16) -> Text {
    text!(
        "address {asked} was asked, and address {from} answered",
        "запрошен адрес {asked}, а ответил адрес {from}"
    )
}

/// How one device is reached on a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExchangeSettings {
    pub transport: Transport,
    /// How long the device may think, from the request's last byte. One that has shown itself slower gets longer.
    pub timeout: Duration,
    /// The quiet that the device needs before a request.
    pub silence: Duration,
    /// How many times a read is tried with the full wait.
    pub attempts: u8,
}
