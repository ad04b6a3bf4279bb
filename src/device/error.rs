//! Why a driver stopped, sorted by what to do next.

use crate::link::modbus::Answer;
use crate::link::{LinkError, PortError};
use crate::model::{Text, Verdict, t, text};
use crate::protocol::modbus::{Exception, Exceptions};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// Contact is lost: try again, and tell the user if it stays so.
    Link(LinkError),
    /// The device answered and declined, for this reason: go on with the rest.
    Refused(Text),
    /// The device is silent at this, though it answers otherwise: go on with the rest. In whole sentences.
    Unanswered(Text),
    /// Not the device that was meant: give up.
    WrongDevice(Text),
    /// A write that we would not send, for this reason.
    Barred(Text),
    /// A write whose verdict the driver knows better than a read-back of the settings would.
    Judged(Verdict, Text),
    Cancelled,
}

impl From<LinkError> for Error {
    fn from(error: LinkError) -> Self {
        Self::Link(error)
    }
}

impl Error {
    /// A Modbus refusal, in the words of the device that gave it.
    pub fn refused(exceptions: &Exceptions, refusal: Exception) -> Self {
        Self::Refused(exceptions.explain(refusal))
    }

    /// `which` names the device that answers, or what gave it away.
    pub fn another_device(which: &Text) -> Self {
        Self::WrongDevice(text!(
            "Another device answers now: {}. Disconnect, and connect to it anew.",
            "Теперь отвечает другой прибор: {}. Отключитесь и подключитесь к нему заново.",
            which
        ))
    }

    pub fn is_unplugged(&self) -> bool {
        *self == Self::Link(LinkError::Port(PortError::Lost))
    }

    /// A write was stopped before its first byte.
    pub fn is_unsent(&self) -> bool {
        matches!(self, Self::Barred(_) | Self::Link(LinkError::Unguarded | LinkError::Unsent(_)))
    }

    pub fn is_silence(&self) -> bool {
        *self == Self::Link(LinkError::Silent)
    }

    /// Whether a gateway has refused in the device's stead.
    pub fn is_from_gateway(&self) -> bool {
        matches!(self, Self::Refused(reason) if Exception::speaks_of_gateway(reason))
    }

    /// Of an identification: the device answers, but not as expected.
    pub fn is_unexpected_answer(&self) -> bool {
        matches!(self, Self::WrongDevice(_) | Self::Refused(_) | Self::Unanswered(_))
    }

    /// Whether it costs only what was asked for.
    pub fn is_of_part(&self) -> bool {
        matches!(self, Self::Refused(_) | Self::Unanswered(_))
    }

    pub fn explain(&self) -> Text {
        match self {
            Self::Link(error) => error.explain(),
            Self::Refused(reason) => {
                text!("The device refused: {}.", "Прибор отказал: {}.", reason)
            }
            Self::Unanswered(sentence)
            | Self::WrongDevice(sentence)
            | Self::Barred(sentence)
            | Self::Judged(_, sentence) => sentence.clone(),
            Self::Cancelled => t("Cancelled.", "Отменено."),
        }
    }
}

/// The data of a Modbus answer, or its refusal as an error.
pub fn accepted(exceptions: &Exceptions, answer: Answer) -> Result<Vec<u8>> {
    answer.map_err(|refusal| Error::refused(exceptions, refusal))
}

/// Passes over the refusal of, or silence at, something that it is possible to do without.
pub fn if_served(result: Result<()>) -> Result<()> {
    if result.as_ref().is_err_and(Error::is_of_part) { Ok(()) } else { result }
}

/// Runs every read even if the device does not serve some. Fails on that only if it served none.
pub async fn read_each<T>(
    items: impl IntoIterator<Item = T>,
    read: impl AsyncFn(T) -> Result<()>,
) -> Result<()> {
    let mut outcome = None;
    for item in items {
        match read(item).await {
            Ok(()) => outcome = Some(Ok(())),
            Err(error) if error.is_of_part() => outcome = outcome.or(Some(Err(error))),
            Err(error) => return Err(error),
        }
    }
    outcome.unwrap_or(Ok(()))
}
