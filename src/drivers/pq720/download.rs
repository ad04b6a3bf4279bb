//! Downloads a record file. Record 0 is the newest, so a new record moves every other up by one.
//!
//! Reading upwards therefore never skips a record, and meets one twice at worst. What was added meanwhile is read at
//! the end.

use super::driver::{Meter, RATINGS};
use super::files::{File, LOG, PIECES, SAMPLES};
use super::settings::LOG_ITEMS;
use super::values::frequency;
use crate::device::bisect::{bisect, run_of_held};
use crate::device::error::accepted;
use crate::device::error::if_served;
use crate::device::{Driver, Error, Job, Result};
use crate::link::LinkError;
use crate::link::modbus::Master;
use crate::model::{Civil, Level, Period, t};
use crate::protocol::modbus::Request;
use std::cell::Cell;

/// A waveform is given up after it has moved this many times while being read.
const MOST_RESTARTS: u32 = 3;

/// The first `count` registers of a record, or `None` past the last one.
///
/// The document does not say how the meter answers there, so a blank, a refusal of the range and silence all count.
async fn read(meter: &Meter, file: File, index: u16, count: u16) -> Result<Option<Vec<u8>>> {
    let record = if file.has_samples() { index << 8 } else { index };
    let master =
        Master { records: file.number == LOG && count == file.registers, ..meter.master.clone() };
    let request = || master.read(Request::ReadFile { file: file.number, record, count });
    let mut answer = request().await;
    if answer == Err(LinkError::Silent) {
        meter.identify().await?;
        answer = request().await;
    }
    match answer {
        Ok(Ok(bytes)) => Ok([0, 0xFF]
            .iter()
            .all(|blank| bytes.iter().take(8).any(|byte| byte != blank))
            .then_some(bytes)),
        Ok(Err(refusal)) if matches!(refusal.0, 2 | 3) => Ok(None),
        Ok(Err(refusal)) => Err(Error::refused(master.exceptions, refusal)),
        Err(LinkError::Silent) => meter.identify().await.map(|_| None),
        Err(error) => Err(error.into()),
    }
}

/// How many records, from the newest, are there and not dated otherwise than `wanted` says.
pub async fn count(meter: &Meter, file: File, wanted: impl Fn(Civil) -> bool) -> Result<u16> {
    let is_odd = Cell::new(false);
    bisect(0, file.capacity, async |index| {
        // The stamp is enough. Lengths take turns, so that the link need not wait out a copy of the last reply.
        let length = if file.number == LOG {
            3 + u16::from(is_odd.replace(!is_odd.get()))
        } else {
            file.registers
        };
        Ok(read(meter, file, index, length)
            .await?
            .is_some_and(|bytes| file.time(&bytes).is_none_or(&wanted)))
    })
    .await
}

fn is_before(period: Period, at: Civil) -> bool {
    !Period { to: None, ..period }.contains(at)
}

pub async fn plan(meter: &Meter, file: File, period: Period) -> Result<u32> {
    let period = if file.number == LOG { period } else { Period::default() };
    let end = count(meter, file, |at| !is_before(period, at)).await?;
    if end > 0 {
        if_served(meter.read(&[RATINGS]).await)?;
    }
    if file.has_samples() {
        if_served(meter.read_rows(&[frequency()]).await)?;
        return Ok(u32::from(end * PIECES));
    }
    if file.number != LOG {
        return Ok(end.into());
    }
    if_served(meter.read(&[LOG_ITEMS]).await)?;
    let is_after = |at: Civil| !Period { from: None, ..period }.contains(at);
    let first = if period.to.is_some() { count(meter, file, is_after).await? } else { 0 };
    meter.planned.set((first, end));
    Ok(end.saturating_sub(first).into())
}

pub async fn run(meter: &Meter, file: File, period: Period, job: &Job) -> Result<()> {
    let (period, (first, end)) =
        if file.number == LOG { (period, meter.planned.get()) } else { Default::default() };
    if file.has_samples() {
        return waveforms(meter, file, job).await;
    }
    let mut held: Vec<Vec<u8>> =
        meter.capture.borrow().records(file.id).map(|record| record.bytes.clone()).collect();
    held.sort_by_cached_key(|bytes| std::cmp::Reverse(file.time(bytes)));
    let mut index = first;
    let mut previous = None;
    while index < file.capacity {
        let mut record = read(meter, file, index, file.registers).await?;
        if record.is_some() && record == previous {
            // Either the file has moved, or that was a late copy of the last reply, which names no record.
            record = read(meter, file, index, file.registers).await?;
        }
        if record.is_none() && index < end {
            job.note(Level::Warning.says(t(
                "The data log ended sooner than it did a moment ago, so older records may be missing. Read it again.",
                "Запись данных закончилась раньше, чем при подсчёте: старые записи могли не прочитаться. Повторите чтение.",
            )));
        }
        let Some(bytes) =
            record.filter(|bytes| !file.time(bytes).is_some_and(|at| is_before(period, at)))
        else {
            break;
        };
        let mut steps = 1;
        if !add_if_wanted(meter, file, period, &bytes, job)
            && let Some(place) = held.iter().position(|one| *one == bytes)
        {
            let further = async |n| read(meter, file, index + 1 + n, file.registers).await;
            steps += run_of_held(&held[place + 1..], file.capacity - index - 1, further).await?;
        }
        (0..steps).try_for_each(|_| job.step())?;
        index += steps;
        previous = Some(bytes);
    }
    if previous.is_some() { catch_up(meter, file, period, job).await } else { Ok(()) }
}

/// Reads what was added during the download, down to the first record that was there before.
async fn catch_up(meter: &Meter, file: File, period: Period, job: &Job) -> Result<()> {
    let mut added = Vec::new();
    for index in 0..file.capacity {
        job.check()?;
        match read(meter, file, index, file.registers).await? {
            Some(bytes) if add_if_wanted(meter, file, period, &bytes, job) => added.push(bytes),
            // The file has moved again, and there may be more behind this one.
            Some(bytes) if added.contains(&bytes) => {}
            _ => break,
        }
    }
    Ok(())
}

/// Whether the record is new and wanted.
fn add_if_wanted(meter: &Meter, file: File, period: Period, bytes: &[u8], job: &Job) -> bool {
    let Some(at) = file.time(bytes) else {
        job.note(Level::Warning.says(t(
            "Some records have no valid date and are left out.",
            "У некоторых записей недопустимая дата; они пропущены.",
        )));
        return false;
    };
    let is_new = period.contains(at) && !meter.capture.borrow().holds(file.id, 0, bytes);
    if is_new {
        meter.capture.borrow_mut().add(file.id, 0, bytes.to_vec());
    }
    is_new
}

/// The nominal frequency, under which a waveform is filed: its samples are counted by cycles.
pub fn mains(memory: &crate::device::Memory) -> u32 {
    if frequency().read(memory).number().is_some_and(|hertz| hertz > 55.0) { 60 } else { 50 }
}

async fn waveforms(meter: &Meter, file: File, job: &Job) -> Result<()> {
    let slot = mains(&meter.capture.borrow().memory);
    let start = job.done.get();
    let mut index = 0;
    let mut restarts = 0;
    while index < file.capacity {
        let Some(header) = read(meter, file, index, file.registers).await? else { break };
        job.done.set(start + u32::from(index * PIECES));
        let is_held =
            meter.capture.borrow().records(file.id).any(|record| record.bytes.starts_with(&header));
        if !is_held {
            let mut bytes = header.clone();
            for piece in 1..=PIECES {
                let request = Request::ReadFile {
                    file: file.number,
                    record: index << 8 | piece,
                    count: SAMPLES,
                };
                let answer = meter.master.read(request).await?;
                bytes.extend(accepted(meter.master.exceptions, answer)?);
                job.step()?;
            }
            // A new fault moves the records, and the pieces would be of two waveforms.
            if read(meter, file, index, file.registers).await? != Some(header) {
                if restarts == MOST_RESTARTS {
                    return Err(Error::Refused(t(
                        "it records new waveforms faster than they can be read",
                        "новые осциллограммы появляются быстрее, чем читаются",
                    )));
                }
                index = 0;
                restarts += 1;
                continue;
            }
            meter.capture.borrow_mut().add(file.id, slot, bytes);
        }
        index += 1;
    }
    Ok(())
}
