//! Why a meter was not read, sorted by what that means for the rest of the round.

use crate::app::work::Stop;
use crate::device::{Connection, Error};
use crate::link::modem::CallError;
use crate::link::{LinkError, PortError};
use crate::model::{Text, t, text};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Failure {
    /// It costs only this meter.
    Meter(Text),
    /// Every meter through this port would meet the same.
    Port(Text),
    /// The user has cancelled the round.
    Cancelled,
}

impl Failure {
    pub fn words(&self) -> Text {
        match self {
            Self::Meter(words) | Self::Port(words) => words.clone(),
            Self::Cancelled => t("The reading was cancelled.", "Опрос отменён."),
        }
    }

    pub fn unplugged() -> Self {
        Self::Port(t(
            "The port is gone: its adapter or modem is unplugged.",
            "Порт пропал: адаптер или модем отключён от компьютера.",
        ))
    }

    /// For an error at the first question.
    pub fn of_first_contact(error: Error, connection: &Connection) -> Self {
        let address = connection.address;
        match connection.dial {
            _ if !error.is_silence() => error.into(),
            Some(_) => Self::Meter(text!(
                "The call went through, but no meter answers at address {address}. Check the meter's power, its cable to the modem, and its speed and protocol.",
                "Дозвон удался, но прибор по адресу {address} не отвечает. Проверьте его питание, кабель до модема, скорость и протокол."
            )),
            None => Self::Meter(text!(
                "No meter answers on this port ({}).",
                "На этом порту прибор не отвечает ({}).",
                connection.describe()
            )),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        use CallError::{NoDialTone, NoModem, NotRegistered, PortInUse};
        match &error {
            Error::Cancelled => Self::Cancelled,
            Error::Link(LinkError::Port(PortError::Lost)) => Self::unplugged(),
            Error::Link(LinkError::Port(
                PortError::SerialDenied(_)
                | PortError::HidDenied(_)
                | PortError::Call(NoModem | NotRegistered | NoDialTone | PortInUse),
            )) => Self::Port(error.explain()),
            _ => Self::Meter(error.explain()),
        }
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Cancelled => Self::Cancelled,
            Stop::Failed(reason) => Self::Meter(reason),
        }
    }
}
