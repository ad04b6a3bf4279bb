//! Finds how a device at a known address and speed differs from our reading of its document.

use super::probe::{self, Probe, ProbeKind};
use crate::device::{Connection, Device, Error, Job, Result, Variants};
use crate::link::{Link, LinkError};
use crate::model::t;
use std::time::Duration;

/// How long each framing is waited for, beyond its time on the wire: in a first round, and in a second for a slower
/// device.
const WAITS: [Duration; 2] = [Duration::from_millis(80), Duration::from_millis(200)];
/// A longer wait, the user's or that of a call, says that the link is slow. Each framing then gets all of it.
const LONGEST_USUAL_WAIT: Duration = Duration::from_secs(1);

/// Whether an identification that has failed so might succeed in another variant.
pub fn may_help(failure: &Error) -> bool {
    match failure {
        Error::Link(error) => is_miss(error),
        Error::Cancelled => false,
        _ => true,
    }
}

fn is_miss(error: &LinkError) -> bool {
    error.is_unanswered() || *error == LinkError::LineSettings
}

/// The variant in which the device answers, if it is not `asked`. `failure` is how `asked` has failed.
pub async fn find(
    variants: &dyn Variants,
    asked: &Connection,
    failure: &Error,
    link: &Link,
    job: &Job,
) -> Result<Option<Connection>> {
    let framing = match failure.is_unexpected_answer() {
        true => Some(asked.clone()),
        false => find_framing(variants, asked, link, job).await?,
    };
    let Some(framing) = framing else { return Ok(None) };
    job.total.set(0);
    job.stage.replace(t(
        "The device answers. Finding its settings",
        "Прибор отвечает. Подбор его настроек",
    ));
    let learnt = variants.learn(link, framing, job).await?;
    Ok(Some(learnt).filter(|learnt| learnt != asked))
}

async fn find_framing(
    variants: &dyn Variants,
    asked: &Connection,
    link: &Link,
    job: &Job,
) -> Result<Option<Connection>> {
    let mut framings = variants.framings(asked);
    // The far modem would not follow a change of the line.
    framings.retain(|framing| !link.is_call() || framing.transport == asked.transport);
    framings.sort_by_key(|framing| framing != asked);
    let is_slow = full_wait(asked) > LONGEST_USUAL_WAIT;
    let waits = if is_slow { &[full_wait(asked)][..] } else { &WAITS };
    job.total.set((waits.len() * framings.len()) as u32);
    job.stage.replace(t("Trying other settings", "Проба других настроек"));
    let tries = waits.iter().flat_map(|wait| framings.iter().map(move |framing| (framing, *wait)));
    for (tried, (framing, wait)) in (0..).zip(tries) {
        job.done.set(tried);
        job.check()?;
        // The first may be a late answer to the framing before.
        if answers(variants, framing, link, wait).await?
            && answers_in_time(variants, framing, link).await?
        {
            return Ok(Some(framing.clone()));
        }
    }
    Ok(None)
}

/// Whether the device answers one question in this connection's framing, within the connection's own wait.
pub async fn answers_in_time(
    variants: &dyn Variants,
    connection: &Connection,
    link: &Link,
) -> Result<bool> {
    answers(variants, connection, link, full_wait(connection)).await
}

fn full_wait(connection: &Connection) -> Duration {
    connection.exchange_settings(Duration::ZERO).timeout
}

async fn answers(
    variants: &dyn Variants,
    connection: &Connection,
    link: &Link,
    wait: Duration,
) -> Result<bool> {
    let Some(line) = connection.transport.line() else { return Ok(false) };
    let question = Probe::new(variants.probe(connection), connection.address as u16);
    match link.probe(&probe::settings(line, wait), &question).await {
        Ok(from) => Ok(from.is_some()),
        Err(error) if is_miss(&error) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

/// The connection in the framing of a question that the device has answered on the connection's line.
pub(super) fn as_probed(
    device: &dyn Device,
    connection: Connection,
    kind: ProbeKind,
) -> Connection {
    let Some(variants) = device.variants(connection.protocol) else { return connection };
    let is_probed = |framing: &Connection| {
        framing.transport == connection.transport && variants.probe(framing) == kind
    };
    let probed = variants.framings(&connection).into_iter().find(is_probed);
    probed.unwrap_or(connection)
}
