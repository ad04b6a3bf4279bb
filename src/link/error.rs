//! What goes wrong below the device, as a cause and a cure.

use super::modem::CallError;
use crate::model::{Text, t, text};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PortError {
    /// The adapter or the USB device is gone.
    Lost,
    /// The port failed a read with this error. It is opened anew by the next exchange.
    Failed(String),
    /// The link is not open, so nothing was sent.
    Closed,
    /// The system would not open the port. Browsers do not say why, beyond this message.
    SerialDenied(String),
    HidDenied(String),
    /// The device is behind a modem, and there is no call.
    Call(CallError),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkError {
    Port(PortError),
    /// Nothing came back.
    Silent,
    /// Bytes came back, but no sound reply.
    Garbled,
    /// A sound frame came in place of the reply, as these words describe it.
    Misfit(Text),
    /// Another master is asking on the line, so nothing was sent.
    OtherMaster,
    /// A sound reply to a write came, but repeats something else than was sent.
    OtherEcho,
    /// The port keeps reporting framing or parity errors.
    LineSettings,
    /// A write did not leave, for this reason.
    Unsent(Box<LinkError>),
    /// A request that changes the device was offered as a read. It was not sent.
    Unguarded,
}

impl From<PortError> for LinkError {
    fn from(error: PortError) -> Self {
        Self::Port(error)
    }
}

impl LinkError {
    /// For a failure before the request has left. That matters only of a write, which has a permit.
    pub(super) fn before_sending(self, permit: Option<&super::Permit>) -> Self {
        match self {
            Self::Port(_) => self,
            _ if permit.is_some() => Self::Unsent(Box::new(self)),
            _ => self,
        }
    }

    /// The request left, and nothing came that answers it.
    pub fn is_unanswered(&self) -> bool {
        matches!(self, Self::Silent | Self::Garbled | Self::Misfit(_))
    }

    pub fn explain(&self) -> Text {
        match self {
            Self::Port(PortError::Call(error)) => error.explain(),
            Self::Port(PortError::Lost) => t(
                "The adapter is unplugged. Plug it back in: what was read is kept, and reading goes on.",
                "Адаптер отключён. Подключите его снова: прочитанное сохранено, чтение продолжится.",
            ),
            Self::Port(PortError::Failed(detail)) => text!(
                "The port failed, and is opened anew. ({detail})",
                "Сбой порта; он открывается заново. ({detail})"
            ),
            Self::Misfit(what) => text!(
                "A sound frame came, but it does not answer the request: {}.",
                "Пришёл исправный кадр, но это не ответ на запрос: {}.",
                what
            ),
            Self::OtherMaster => t(
                "Another master is polling on this line, so Pribor sends nothing.",
                "Эту линию опрашивает другой ведущий, поэтому «Прибор» ничего не передаёт.",
            ),
            Self::Port(PortError::Closed) => t(
                "The port is closed. Connect to the device again.",
                "Порт закрыт. Подключитесь к прибору заново.",
            ),
            Self::Port(PortError::SerialDenied(detail)) => text!(
                "The port would not open. Close any other program or tab that uses it; on Linux, add yourself to the \
                 dialout group; on Windows, install the adapter's driver. ({detail})",
                "Порт не открылся. Закройте другую программу или вкладку, которая его заняла; в Linux добавьте себя в \
                 группу dialout; в Windows установите драйвер адаптера. ({detail})"
            ),
            Self::Port(PortError::HidDenied(detail)) => text!(
                "The USB device would not open. Close any other program or tab that uses it; on Linux, add a udev \
                 rule that gives you access to hidraw devices 2047:0301. ({detail})",
                "USB-устройство не открылось. Закройте другую программу или вкладку, которая его заняла; в Linux \
                 добавьте правило udev для доступа к устройствам hidraw 2047:0301. ({detail})"
            ),
            Self::Silent => t("The device does not answer.", "Прибор не отвечает."),
            Self::Garbled => t("Replies arrive damaged.", "Ответы приходят искажёнными."),
            Self::OtherEcho => t(
                "The device's reply is sound, but repeats another address or value than was sent.",
                "Ответ прибора исправен, но повторяет не тот адрес или не то значение, что были отправлены.",
            ),
            Self::LineSettings => t(
                "The port keeps reporting framing or parity errors: the speed or the line format differs from the \
                 device's.",
                "Порт сообщает об ошибках кадра или чётности: скорость или формат линии не такие, как в приборе.",
            ),
            Self::Unsent(cause) => text!("Not sent. {}", "Не отправлено. {}", cause.explain()),
            Self::Unguarded => t(
                "An unconfirmed request would have changed the device, so it was not sent.",
                "Неподтверждённый запрос изменил бы прибор, поэтому он не отправлен.",
            ),
        }
    }
}
