//! Downloads a file of waveforms. The meter has no counter of them.

use super::Download;
use super::place::{self, NoRecord, Place};
use crate::device::registers::registers_of;
use crate::device::{Downloaded, Memory, Record, Result};
use crate::drivers::pq720::driver::Meter;
use crate::drivers::pq720::files::{File, PIECES, SAMPLES};
use crate::drivers::pq720::fingerprint::read_if_served;
use crate::drivers::pq720::values::frequency;
use crate::model::{Text, t, text};

/// The file is given up after it has moved this many times while being read.
const MOST_RESTARTS: u32 = 3;

/// The nominal frequency, under which a waveform is filed: its samples are counted by cycles.
pub fn mains(memory: &Memory) -> u32 {
    if frequency().read(memory).number().is_some_and(|hertz| hertz > 55.0) { 60 } else { 50 }
}

pub async fn plan(meter: &Meter, file: File) -> Result<u32> {
    let mut count = 0;
    while count < file.capacity && place::read(meter, file, count).await?.is_ok() {
        count += 1;
    }
    if count > 0 {
        read_if_served(meter, registers_of(&frequency())).await?;
    }
    Ok(u32::from(count * PIECES))
}

pub async fn run(download: &Download<'_>) -> Result<Downloaded> {
    let first_step = download.job.done.get();
    for _ in 0..=MOST_RESTARTS {
        if let Some(downloaded) = read_unless_moved(download, first_step).await? {
            return Ok(downloaded);
        }
    }
    let shortfall = t(
        "The meter records new waveforms faster than they can be read.",
        "Новые осциллограммы появляются быстрее, чем читаются.",
    );
    Ok(Downloaded { shortfalls: vec![shortfall], ..Downloaded::default() })
}

async fn read_unless_moved(download: &Download<'_>, first_step: u32) -> Result<Option<Downloaded>> {
    let Download { meter, file, job, .. } = *download;
    let slot = mains(&meter.capture.borrow().memory);
    let mut shortfalls = Vec::new();
    let mut last = None;
    // A place that gave no header. It is the file's end unless the next has one.
    let mut vacant: Option<(u16, NoRecord)> = None;
    for index in 0..file.capacity {
        job.check()?;
        let header = match (place::read(meter, file, index).await?, vacant) {
            (Ok(header), _) => header,
            (Err(_), Some(_)) => break,
            (Err(miss), None) => {
                vacant = Some((index, miss));
                continue;
            }
        };
        shortfalls.extend(vacant.take().map(|(index, miss)| not_read(meter, index, miss)));
        job.done.set(first_step + u32::from(index * PIECES));
        last = held(download, &header);
        if last.is_some() {
            continue;
        }
        let samples = read_samples(download, index).await?;
        // A new fault moves the records, and the pieces would be of two waveforms.
        if place::read(meter, file, index).await?.as_ref() != Ok(&header) {
            return Ok(None);
        }
        match samples {
            Ok(samples) => download.keep(slot, &[&header[..], &samples].concat()),
            Err(miss) => shortfalls.push(not_read(meter, index, miss)),
        }
        last = held(download, &header);
    }
    if let Some((index, miss)) = vacant {
        shortfalls.extend(place::doubt_of_end(meter, miss, index.into()).await?);
    }
    // A manual waveform replaces the one before it, so there is no run of them to have a gap.
    let last = last.filter(|_| shortfalls.is_empty() && file.capacity > 1);
    let oldest = last.and_then(|record| download.as_oldest(record));
    Ok(Some(Downloaded { shortfalls, oldest, until: None }))
}

fn held(download: &Download<'_>, header: &[u8]) -> Option<Record> {
    let capture = download.meter.capture.borrow();
    capture.records(download.file.id).find(|record| record.bytes.starts_with(header)).cloned()
}

async fn read_samples(download: &Download<'_>, index: u16) -> Result<Place> {
    let mut samples = Vec::new();
    for piece in 1..=PIECES {
        match place::ask(download.meter, download.file, index << 8 | piece, SAMPLES).await? {
            Ok(bytes) => samples.extend(bytes),
            Err(miss) => return Ok(Err(miss)),
        }
        download.job.step()?;
    }
    Ok(Ok(samples))
}

fn not_read(meter: &Meter, index: u16, miss: NoRecord) -> Text {
    let number = index + 1;
    text!(
        "Waveform {number}, counting from the newest, was not read: {}.",
        "Осциллограмма {number}, считая от последней, не прочитана: {}.",
        miss.describe(meter)
    )
}
