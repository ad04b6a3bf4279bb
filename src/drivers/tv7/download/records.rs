//! Asks for one regular record by its stamp, and keeps it.

use crate::device::error::if_served;
use crate::device::setup::Setup;
use crate::device::{Error, Record, Result};
use crate::drivers::tv7::driver::Meter;
use crate::drivers::tv7::extent::epoch;
use crate::drivers::tv7::frames::{self, EXCEPTIONS};
use crate::drivers::tv7::layout::{RECORD_TAIL, SELECTOR, Series, is_blank};
use crate::drivers::tv7::stamps::{self, Key};
use crate::drivers::tv7::{pulse, settings};
use crate::link::modbus::Answer;
use crate::model::t;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Answered {
    /// `None` where the meter said that it has no record.
    records: HashMap<Key, Option<Vec<u8>>>,
    /// Read when the first record needs it.
    pulse_setup: Option<Arc<Setup>>,
}

/// The record that `key` selects, or `None` if the meter says that it has none. It may have the stamp of any of the
/// interval's keys, as a meter may pick a day's record by any hour.
pub async fn read(
    meter: &Meter,
    series: Series,
    key: Key,
    of_interval: &[Key],
) -> Result<Option<Vec<u8>>> {
    if let Some(known) = with_answered(meter, series, |known| known.records.get(&key).cloned()) {
        return Ok(known);
    }
    let is_asked = |bytes: &[u8]| {
        of_interval.iter().any(|key| stamps::stamp(key) == stamps::stamp_in(series, bytes))
    };
    let ask = async || meter.insist(async || select(meter, series, &key).await).await;
    let mut answer = ask().await?;
    if answer.as_ref().is_ok_and(|bytes| !is_asked(bytes)) {
        answer = ask().await?;
    }
    let record = match answer {
        Ok(bytes) if is_asked(&bytes) => {
            keep(meter, series, &bytes).await?;
            Some(bytes)
        }
        Ok(bytes) => {
            if stamps::stamp_in(series, &bytes).is_none() && !is_blank(&bytes) {
                keep(meter, series, &bytes).await?;
            }
            return Err(Error::Refused(t(
                "it sent a record with another stamp",
                "пришла запись с другой меткой времени",
            )));
        }
        Err(frames::OUTSIDE_ARCHIVE | frames::NO_RECORD) => None,
        Err(refusal) => return Err(Error::refused(&EXCEPTIONS, refusal)),
    };
    with_answered(meter, series, |known| known.records.insert(key, record.clone()));
    Ok(record)
}

fn with_answered<T>(meter: &Meter, series: Series, work: impl FnOnce(&mut Answered) -> T) -> T {
    work(meter.answers.borrow_mut().series.entry(series.id()).or_default())
}

async fn keep(meter: &Meter, series: Series, bytes: &[u8]) -> Result<()> {
    let setup = match pulse::has_count(series, bytes) {
        true => Some(pulse_setup(meter, series).await?),
        false => None,
    };
    let mut capture = meter.capture.borrow_mut();
    let record = Record { slot: epoch(&capture.memory), bytes: bytes.to_vec() };
    capture.add_under(series.id(), record, setup);
    Ok(())
}

async fn pulse_setup(meter: &Meter, series: Series) -> Result<Arc<Setup>> {
    if let Some(setup) = with_answered(meter, series, |known| known.pulse_setup.clone()) {
        return Ok(setup);
    }
    let register = settings::PULSE_USE..settings::PULSE_USE + 1;
    if_served(meter.insist(async || meter.read(std::slice::from_ref(&register)).await).await)?;
    let setup = pulse::setup(&meter.capture.borrow().memory, meter.computer_time());
    with_answered(meter, series, |known| known.pulse_setup = Some(setup.clone()));
    Ok(setup)
}

async fn select(meter: &Meter, series: Series, key: &Key) -> Result<Answer> {
    let selector = [&key[..], &[0, 0, series as u8, 0]].concat();
    let selector = Some((SELECTOR.start, &selector[..]));
    let registers = series.registers();
    // Hourly records go without the checksum: they are the bulk of a download, and their days carry it.
    if series != Series::Hourly && meter.has_tail.get() {
        match meter.fetch(selector, registers.start..registers.end + RECORD_TAIL).await? {
            Err(refusal) if EXCEPTIONS.may_be_of_range(refusal) => {}
            answer => return Ok(answer),
        }
    }
    let answer = meter.fetch(selector, registers).await?;
    if series != Series::Hourly && answer.is_ok() {
        meter.has_tail.set(false);
    }
    Ok(answer)
}
