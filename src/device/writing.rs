//! What drivers share for writing: the order that they are given, and how they judge what came of it.

use super::map::Row;
use super::{Error, Memory, Result};
use crate::link::{Link, LinkError, Permit};
use crate::model::{Civil, Inputs, Text, Verdict, t, text, time};
use std::time::Duration;

/// New settings for a driver to send, each frame once.
pub struct Update<'a> {
    /// The rows that change.
    pub rows: &'a [Row],
    /// The device's memory as just read, with those rows changed.
    pub memory: &'a Memory,
    pub inputs: &'a Inputs,
    pub permit: &'a Permit,
}

/// What came of an action, and why.
pub struct Outcome(pub Verdict, pub Text);

impl Outcome {
    /// `sent` is how the write went; `shown` tells whether the read-back shows its effect.
    pub fn judge(sent: Result<()>, shown: Result<bool>) -> Self {
        match (sent, shown) {
            (Err(error @ (Error::Refused(_) | Error::Barred(_) | Error::Link(LinkError::Unguarded))), _) => {
                Self(Verdict::Refused, error.explain())
            }
            (_, Ok(true)) => Self(Verdict::Confirmed, Text::default()),
            (Ok(()), Ok(false)) => Self(
                Verdict::Unknown,
                t(
                    "It was sent, but the read-back does not show it. It was not repeated.",
                    "Отправлено, но контрольное чтение этого не показывает. Запись не повторялась.",
                ),
            ),
            (Err(error), _) | (_, Err(error)) => Self::unknown(&error),
        }
    }

    pub fn unknown(error: &Error) -> Self {
        Self(
            Verdict::Unknown,
            text!("It was sent once and not repeated. {}", "Отправлено один раз, без повтора. {}", error.explain()),
        )
    }

    /// For an action whose effect nothing can read back.
    pub fn unreadable(sent: Result<()>) -> Self {
        match sent {
            Ok(()) => Self(
                Verdict::Unknown,
                t(
                    "It was sent, but the device gives no way to read the result back.",
                    "Отправлено, но прибор не позволяет проверить результат чтением.",
                ),
            ),
            failed => Self::judge(failed, Ok(false)),
        }
    }
}

/// Stops a write, before anything is sent, for want of an input.
pub fn given<T>(input: Option<T>, form: &Text) -> Result<T> {
    input.ok_or_else(|| Error::Barred(text!("What is typed in must be: {}.", "Нужно ввести: {}.", form)))
}

pub fn no_such_action() -> Error {
    Error::Barred(t("The device has no such action.", "У прибора нет такого действия."))
}

/// Bytes to be sent back. What was not read cannot be, so nothing is ever filled in.
pub fn bytes(memory: &Memory, range: std::ops::Range<u32>) -> Result<Vec<u8>> {
    let unread = t(
        "A part of what must go back to the device has not been read.",
        "Часть данных, которые нужно вернуть в прибор, не прочитана.",
    );
    memory.get(range.start, range.len()).ok_or(Error::Barred(unread))
}

/// Waits until a frame that takes `transit` would arrive on a multiple of `step` seconds, and gives that time.
pub async fn until_whole(link: &Link, step: f64, transit: Duration) -> Civil {
    let arrival = time::seconds(link.clock().civil()) + transit.as_secs_f64();
    let whole = ((arrival + 0.05) / step).ceil() * step;
    link.clock().sleep(Duration::from_secs_f64(whole - arrival)).await;
    time::from_seconds(whole)
}
