//! What drivers share for writing: the order that they are given, and how they judge what came of it.

use super::error::accepted;
use super::map::Row;
use super::{Error, Memory, Result};
use crate::link::{Link, Permit, modbus};
use crate::model::{Civil, Inputs, Text, Verdict, number, t, text, time};
use crate::protocol::modbus::{Exception, Request};
use futures::future::LocalBoxFuture;
use std::time::Duration;

/// How long a device is given to act before the result is read.
pub const PAUSE: Duration = Duration::from_millis(300);
/// How long it is given once it has said that it will act later.
const DEFERRAL: Duration = Duration::from_secs(2);

/// New settings for a driver to send, each frame once.
pub struct Update<'a> {
    /// The rows that change.
    pub rows: &'a [Row],
    /// The device's memory as just read, with those rows changed.
    pub memory: &'a Memory,
    pub inputs: &'a Inputs,
    pub permit: &'a Permit,
    /// Stores the capture, for a driver that has noted in it how to undo what it is about to send.
    pub store: &'a dyn Fn() -> LocalBoxFuture<'a, ()>,
}

/// What came of an action, and why.
pub struct Outcome(pub Verdict, pub Text);

impl Outcome {
    /// `sent` is how the write went; `shown` tells whether the read-back shows its effect. Once anything has left, the
    /// read-back decides, whatever the reply said.
    pub fn judge(sent: Result<()>, shown: Result<bool>) -> Self {
        match (sent, shown) {
            (Err(unsent), _) if unsent.is_unsent() => Self(Verdict::Refused, unsent.explain()),
            (sent, Ok(true)) => Self::confirmed(sent.as_ref().err()),
            (Err(refusal @ Error::Refused(_)), Ok(false)) => {
                Self(Verdict::Refused, refusal.explain())
            }
            (Err(refusal @ Error::Refused(_)), Err(error)) => Self(
                Verdict::Unknown,
                text!(
                    "{} That could not be checked by reading back. {}",
                    "{} Проверить это чтением не удалось. {}",
                    refusal.explain(),
                    error.explain()
                ),
            ),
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

    /// The read-back shows what was meant. `failure` is how the write itself went, if not well.
    pub fn confirmed(failure: Option<&Error>) -> Self {
        let remark = match failure {
            Some(Error::Refused(reason)) => text!(
                "The device replied with a refusal, “{}”, but it reads back as meant.",
                "Прибор ответил отказом («{}»), но контрольное чтение показывает нужный результат.",
                reason
            ),
            _ => Text::default(),
        };
        Self(Verdict::Confirmed, remark)
    }

    /// As [`Outcome::judge`]. An `excuse` says why the read-back may not show a write that went well.
    pub fn judge_excused(sent: Result<()>, shown: Result<bool>, excuse: Option<Text>) -> Self {
        match (sent, shown, excuse) {
            (Ok(()), Ok(false), Some(excuse)) => Self(Verdict::Unknown, excuse),
            (sent, shown, _) => Self::judge(sent, shown),
        }
    }

    pub fn unknown(error: &Error) -> Self {
        Self(
            Verdict::Unknown,
            text!(
                "It was sent once and not repeated. {}",
                "Отправлено один раз, без повтора. {}",
                error.explain()
            ),
        )
    }

    /// For an action whose effect nothing can read back.
    pub fn unreadable(sent: Result<()>) -> Self {
        let excuse = t(
            "It was sent, but the device gives no way to read the result back.",
            "Отправлено, но прибор не позволяет проверить результат чтением.",
        );
        Self::judge_excused(sent, Ok(false), Some(excuse))
    }
}

/// Sends a Modbus write, once.
pub async fn send(master: &modbus::Master, request: Request, permit: &Permit) -> Result<()> {
    let answer = master.write(request, permit).await?;
    if answer == Err(Exception::ACKNOWLEDGED) {
        permit.note_deferral();
        master.link.clock().sleep(DEFERRAL).await;
        return Ok(());
    }
    accepted(master.exceptions, answer).map(drop)
}

/// Reads back an output that was switched: at once, to catch a short pulse; then again, for a slow relay.
pub async fn has_switched(link: &Link, shows: impl AsyncFn() -> Result<bool>) -> Result<bool> {
    if shows().await? {
        return Ok(true);
    }
    link.clock().sleep(PAUSE).await;
    shows().await
}

/// Whether the key of any of these rows has one of these beginnings.
pub fn touches(rows: &[Row], starts: &[&str]) -> bool {
    rows.iter().any(|row| starts.iter().any(|start| row.key().starts_with(start)))
}

/// A password that is a number. "1,000" is none, as it would be read as 1.
pub fn numeric_password(inputs: &Inputs, key: &str) -> Option<u32> {
    inputs.text(key).filter(|typed| !typed.contains([',', '.'])).and_then(number::parse_whole)
}

/// Which of `count` outputs the end of an action's id names, from 0.
pub fn output_number(which: &str, count: u8) -> Result<u8> {
    which.parse().ok().filter(|output| *output < count).ok_or_else(no_such_action)
}

/// Stops a write, before anything is sent, for want of an input.
pub fn given<T>(input: Option<T>, form: &Text) -> Result<T> {
    input.ok_or_else(|| {
        Error::Barred(text!("What is typed in must be: {}.", "Нужно ввести: {}.", form))
    })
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
    // Or the link would hold the frame back after its time was taken.
    if let Some(learnt) = link.learnt() {
        link.clock().sleep(learnt.pause).await;
    }
    let arrival = time::seconds(link.clock().civil()) + transit.as_secs_f64();
    let whole = ((arrival + 0.05) / step).ceil() * step;
    link.clock().sleep(Duration::from_secs_f64(whole - arrival)).await;
    time::from_seconds(whole)
}
