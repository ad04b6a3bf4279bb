//! Tells one meter from another, as none has a serial number: by its running time, firmware and ratios.

use super::driver::Meter;
use super::layout::{WIRING, ratios};
use super::setup::Wiring;
use super::{status, values};
use crate::device::registers::{byte_of, bytes_of, registers_of};
use crate::device::{Driver, Error, Likeness, Memory, Result};
use crate::link::LinkError;
use crate::model::{Text, Value, t, text, time};
use std::cell::RefCell;
use std::collections::HashSet;
use std::ops::Range;
use std::time::Duration;

/// The wiring and the ratings of the phases' transformers.
const TRANSFORMERS: Range<u16> = WIRING..0x80C;
/// In seconds. The meter may count its running time by whole minutes, and lose the last at a power cut.
const SLACK: f64 = 65.0;
/// How much faster than the computer's its clock may run.
const PACE: f64 = 1.001;

#[derive(Default)]
pub struct State {
    /// Ranges that the meter ignores. Each attempt at one costs seconds.
    silent: RefCell<HashSet<Range<u16>>>,
    latest: RefCell<Option<Taken>>,
}

#[derive(Clone)]
struct Taken {
    fingerprint: Memory,
    moment: Duration,
    /// How many time-outs the link had had by then.
    timeouts: u64,
}

/// `None` for a range that the meter refuses, or ignores while it answers other requests.
async fn fetch_if_served(meter: &Meter, range: Range<u16>) -> Result<Option<Vec<u8>>> {
    if meter.fingerprints.silent.borrow().contains(&range) {
        return Ok(None);
    }
    for _ in 0..2 {
        match meter.fetch(range.clone()).await {
            Err(Error::Link(LinkError::Silent)) => drop(meter.identify().await?),
            answer => return Ok(answer?.ok()),
        }
    }
    meter.fingerprints.silent.borrow_mut().insert(range);
    Ok(None)
}

/// Reads into the capture a range that a download can do without.
pub async fn read_if_served(meter: &Meter, range: Range<u16>) -> Result<Option<Vec<u8>>> {
    let bytes = fetch_if_served(meter, range.clone()).await?;
    check_after_silence(meter).await?;
    let memory = &mut meter.capture.borrow_mut().memory;
    match &bytes {
        Some(bytes) => {
            memory.put_read(byte_of(range.start), bytes, meter.master.link.clock().civil())
        }
        None => memory.forget(bytes_of(&range)),
    }
    Ok(bytes)
}

pub async fn read(meter: &Meter) -> Result<Memory> {
    let mut fingerprint = Memory::default();
    for range in [registers_of(&status::running_time()), registers_of(&status::firmware())] {
        add(meter, &mut fingerprint, range).await?;
    }
    if !add(meter, &mut fingerprint, TRANSFORMERS).await? {
        add(meter, &mut fingerprint, WIRING + 1..TRANSFORMERS.end).await?;
    }
    let frequency = values::frequency();
    let is_frequency_known = frequency.read(&meter.capture.borrow().memory) != Value::Absent;
    if Wiring::depends_on_frequency(&fingerprint) && !is_frequency_known {
        add(meter, &mut fingerprint, registers_of(&frequency)).await?;
    }
    note(meter, &fingerprint);
    Ok(fingerprint)
}

fn note(meter: &Meter, fingerprint: &Memory) {
    let link = &meter.master.link;
    meter.fingerprints.latest.replace(Some(Taken {
        fingerprint: fingerprint.clone(),
        moment: link.clock().now(),
        timeouts: link.traffic().counts.timeouts,
    }));
}

/// A running time that is counted tells enough, and spares a bad line the other requests.
async fn read_briefly(meter: &Meter, before: &Memory) -> Result<Memory> {
    let running = status::running_time();
    let is_counted = running.read(before).number().is_some_and(|seconds| seconds > 0.0);
    let mut fingerprint = Memory::default();
    if !is_counted || !add(meter, &mut fingerprint, registers_of(&running)).await? {
        return read(meter).await;
    }
    note(meter, &fingerprint);
    Ok(fingerprint)
}

/// Tells whether the meter gave the range.
async fn add(meter: &Meter, fingerprint: &mut Memory, range: Range<u16>) -> Result<bool> {
    let Some(bytes) = fetch_if_served(meter, range.clone()).await? else { return Ok(false) };
    fingerprint.put_read(byte_of(range.start), &bytes, meter.master.link.clock().civil());
    Ok(true)
}

/// The cable may have been moved during a time-out that the link got over by asking again.
pub async fn check_after_silence(meter: &Meter) -> Result<()> {
    let link = &meter.master.link;
    let timeouts = link.traffic().counts.timeouts;
    let latest = meter.fingerprints.latest.borrow().clone();
    let Some(before) = latest.filter(|taken| taken.timeouts != timeouts) else { return Ok(()) };
    let found = read_briefly(meter, &before.fingerprint).await?;
    let seconds = link.clock().now().saturating_sub(before.moment).as_secs_f64();
    match compare(&before.fingerprint, &found, seconds) {
        Likeness::Doubtful(reason) | Likeness::Another(reason) => {
            Err(Error::another_device(&reason))
        }
        Likeness::Same | Likeness::Unknown => {
            meter.capture.borrow_mut().memory.merge(&found);
            Ok(())
        }
    }
}

pub fn compare(earlier: &Memory, later: &Memory, seconds: f64) -> Likeness {
    let running = |memory| status::running_time().read(memory).number();
    // A meter that does not count its running time gives zero.
    let times = running(earlier).zip(running(later)).filter(|times| *times != (0.0, 0.0));
    let gain = times.map(|(was, now)| now - was);
    if let Some((was, now)) = times
        && !(-SLACK..=seconds * PACE + SLACK).contains(&(now - was))
    {
        return Likeness::Another(text!(
            "its running time is {}, and was {}",
            "его время работы — {}, а было {}",
            time::show_span(now),
            time::show_span(was)
        ));
    }
    // Two meters do not agree to the second, so a time that stands still is one meter's too.
    let goes_on = gain.is_some_and(|gain| gain == 0.0 || gain >= seconds / PACE - SLACK);
    match (other_firmware(earlier, later), other_ratios(earlier, later)) {
        (Some(firmware), Some(ratios)) => Likeness::Another(Text::join([&firmware, &ratios], "; ")),
        (Some(firmware), None) => Likeness::Doubtful(firmware),
        (None, Some(ratios)) if !goes_on => Likeness::Doubtful(ratios),
        (None, _) if gain.is_some() => Likeness::Same,
        (None, _) => Likeness::Unknown,
    }
}

fn other_firmware(earlier: &Memory, later: &Memory) -> Option<Text> {
    let row = status::firmware();
    let was = earlier.get(row.at, row.length())?;
    let now = later.get(row.at, row.length())?;
    (row.decode(&was) != row.decode(&now))
        .then_some(t("its firmware version differs", "у него другая версия ПО"))
}

fn other_ratios(earlier: &Memory, later: &Memory) -> Option<Text> {
    let was = ratios(earlier)?;
    let now = ratios(later)?;
    (was != now).then(|| {
        text!("it has {}, and had {}", "у него {}, а было {}", now.describe(), was.describe())
    })
}
