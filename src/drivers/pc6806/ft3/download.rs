//! Downloads a journal by index. The device fixes the indexes when it is asked for the journal's state.

use super::Transducer;
use crate::device::bisect::run_of_held;
use crate::device::{Job, Result};
use crate::drivers::pc6806::journals::{Journal, Layout, held, wrong_size};
use crate::drivers::pc6806::layout::Via;
use crate::protocol::ft3::*;

pub struct Opened {
    layout: Layout,
    pub count: u16,
    size: usize,
}

pub async fn open(device: &Transducer, journal: Journal) -> Result<Opened> {
    if journal == Journal::Profile {
        device.read(READ_PROFILE, &[]).await?;
    }
    device.read(READ_JOURNAL_INFO, &[journal as u8]).await?;
    let memory = &device.capture.borrow().memory;
    let (count, size) = held(journal, memory).unwrap_or_default();
    // The indexes may have moved since an earlier attempt, so undated records begin a new batch with each.
    let layout = Layout::new(journal, Via::Ft3, memory, device.master.link.clock().civil())?;
    if count > 0 && (size != layout.size() || size > MOST_DATA) {
        return Err(wrong_size(size, layout.size()));
    }
    Ok(Opened { layout, count, size })
}

pub async fn run(device: &Transducer, journal: Journal, job: &Job) -> Result<()> {
    let Opened { layout, count, size } = open(device, journal).await?;
    let read = async |index: u16, most: u16| -> Result<Vec<Vec<u8>>> {
        let parameters = [&[journal as u8][..], &index.to_le_bytes(), &most.to_le_bytes()].concat();
        let bytes = device
            .master
            .read_records(
                Request::new(device.master.address, READ_JOURNAL, &parameters),
                size,
                most.into(),
            )
            .await?;
        Ok(bytes.chunks(size).map(|record| layout.wrap(record)).collect())
    };
    let time = |stored: &Vec<u8>| {
        Layout::unwrap(journal, stored)
            .filter(|(own, _)| *own == layout)
            .and_then(|(_, record)| layout.time(record))
    };
    let mut known: Vec<Vec<u8>> = device
        .capture
        .borrow()
        .records(journal.id())
        .map(|record| record.bytes.clone())
        .filter(|bytes| time(bytes).is_some())
        .collect();
    known.sort_by_cached_key(time);
    let mut index = 0;
    while index < count {
        let batch = read(index, (count - index).min((MOST_DATA / size) as u16)).await?;
        let start = index;
        for record in &batch {
            device.capture.borrow_mut().add(
                journal.id(),
                if layout.is_dated { 0 } else { index.into() },
                record.clone(),
            );
            index += 1;
        }
        // The document does not give the order of the records, so each batch shows it.
        if let [first, .., last] = &batch[..]
            && let Some(place) = known.iter().position(|one| one == last)
        {
            let following: Vec<_> = if time(first) < time(last) {
                known[place + 1..].to_vec()
            } else {
                known[..place].iter().rev().cloned().collect()
            };
            index += run_of_held(&following, count - index, async |n| {
                Ok(read(index + n, 1).await?.pop())
            })
            .await?;
        }
        (start..index).try_for_each(|_| job.step())?;
    }
    Ok(())
}
