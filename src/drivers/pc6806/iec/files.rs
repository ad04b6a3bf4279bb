//! Journals by file transfer. A file comes newest first, in sections that are each checked by length and sum.

use super::Transducer;
use super::requests::Heard;
use super::transfer::*;
use crate::device::error::if_served;
use crate::device::{Error, Job, Result};
use crate::drivers::pc6806::journals::{Journal, Layout, wrong_size};
use crate::drivers::pc6806::layout::{Via, directory_entry, object};
use crate::model::{t, text};
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::{Asdu, number, sum};
use std::cell::{Cell, OnceCell};

/// How many times a section is asked for.
const ATTEMPTS: u32 = 3;

/// Where a capture keeps the newest record of the last download that reached the file's end.
const fn bookmark(journal: Journal) -> u32 {
    super::BOOKMARKS.start + 0x100 * journal as u32
}

/// The entries are kept as they come. One that does not come never keeps its older value.
pub async fn read_directory(device: &Transducer) -> Result<()> {
    for code in Journal::ALL.map(|journal| journal as u8) {
        device.capture.borrow_mut().memory.forget(directory_entry(code)..directory_entry(code + 1));
    }
    let is_last = |asdu: &Asdu| {
        asdu.objects.len() >= Journal::ALL.len()
            || asdu.objects.iter().any(|file| file.element[5] & 0x20 != 0)
    };
    let sort = |asdu: &Asdu| match asdu.kind {
        DIRECTORY if is_last(asdu) => Heard::Last,
        DIRECTORY => Heard::Part,
        _ => Heard::Other,
    };
    device.master.ask(&device.master.asdu(CALL, REQUESTED, 0, &[0; 4]), sort).await.map(drop)
}

fn layout(device: &Transducer, journal: Journal) -> Result<Layout> {
    Layout::new(
        journal,
        Via::Iec,
        &device.capture.borrow().memory,
        device.master.station.link.clock().civil(),
    )
}

/// The file's object address and length, as the directory gave them.
fn listed(device: &Transducer, journal: Journal) -> Option<(u32, u32)> {
    device
        .capture
        .borrow()
        .memory
        .get(directory_entry(journal as u8), 9)
        .map(|entry| (number(&entry[..4]), number(&entry[6..])))
}

pub async fn plan(device: &Transducer, journal: Journal) -> Result<u32> {
    if_served(read_directory(device).await)?;
    if journal == Journal::Profile {
        device.read_objects(object::PROFILE).await?;
    }
    Ok(listed(device, journal).map_or(0, |(_, length)| length)
        / layout(device, journal)?.size() as u32)
}

pub async fn download(device: &Transducer, journal: Journal, job: &Job) -> Result<()> {
    let layout = layout(device, journal)?;
    let listed = listed(device, journal);
    if matches!(listed, Some((_, 0))) {
        return Ok(());
    }
    let transfer = Transfer {
        master: &device.master,
        address: listed.map_or(0, |(address, _)| address),
        name: journal as u8,
    };
    let result = receive(device, &transfer, layout, job).await;
    if matches!(result, Ok(false) | Err(Error::Cancelled | Error::Refused(_))) {
        if_served(transfer.say(CALL, 1, RELEASE_FILE).await)?;
    }
    // The ПЦ6806 mirrors the last acknowledgement.
    device.master.drain().await?;
    result.map(drop)
}

/// Whether the file was taken to its end.
async fn receive(
    device: &Transducer,
    transfer: &Transfer<'_>,
    layout: Layout,
    job: &Job,
) -> Result<bool> {
    let id = layout.journal.id();
    let size = layout.size();
    let mark = bookmark(layout.journal);
    let held_from = device
        .capture
        .borrow()
        .memory
        .get(mark, layout.wrap(&vec![0; size]).len())
        .filter(|record| device.capture.borrow().holds(id, 0, record));
    let newest = OnceCell::new();
    let is_unbroken = Cell::new(true);
    // A segment is one record. A dated one that passes its own checksum need not wait for its section.
    let arrived = |segment: &[u8]| {
        if !segment.len().is_multiple_of(size) {
            return Err(wrong_size(segment.len(), size));
        }
        (0..segment.len() / size).try_for_each(|_| job.step())?;
        if !(layout.is_dated && segment.len() == size && layout.checks(segment)) {
            is_unbroken.set(false);
            return Ok(true);
        }
        let record = layout.wrap(segment);
        newest.get_or_init(|| record.clone());
        device.capture.borrow_mut().add(id, 0, record.clone());
        Ok(!is_unbroken.get() || held_from.as_ref() != Some(&record))
    };
    let remember = || {
        newest
            .get()
            .into_iter()
            .for_each(|record| device.capture.borrow_mut().memory.put(mark, record))
    };
    transfer.say(CALL, 1, SELECT_FILE).await?;
    transfer.expect(&[FILE_READY]).await?;
    transfer.say(CALL, 1, CALL_FILE).await?;
    let mut file = Vec::new();
    let mut kept = 0;
    let mut names = Vec::new();
    let last = loop {
        let ready = transfer.expect(&[SECTION_READY, LAST]).await?;
        let (SECTION_READY, &[_, _, section, low, middle, high, _]) = (ready.kind, ready.element())
        else {
            break ready;
        };
        if names.contains(&section) {
            return Err(Error::Refused(text!(
                "it offers section {section} twice",
                "секция {section} предложена дважды"
            )));
        }
        names.push(section);
        let done = job.done.get();
        for attempt in 1.. {
            job.done.set(done);
            match transfer.section(section, number(&[low, middle, high]) as usize, &arrived).await?
            {
                Section::Good(bytes) => {
                    file.extend(bytes);
                    break;
                }
                Section::Enough => {
                    remember();
                    return Ok(false);
                }
                Section::Bad if attempt == ATTEMPTS => {
                    return Err(Error::Refused(text!(
                        "section {section} keeps failing its check of length and sum",
                        "секция {section} не проходит проверку длины и контрольной суммы"
                    )));
                }
                Section::Bad => transfer.say(ACKNOWLEDGE, section, SECTION_BAD).await?,
            }
        }
        for record in file[kept * size..].chunks_exact(size) {
            layout.add_record(&mut device.capture.borrow_mut(), kept as u32, record);
            kept += 1;
        }
        transfer.say(ACKNOWLEDGE, section, SECTION_GOOD).await?;
    };
    let is_sound = last.element().last() == Some(&sum(&file));
    transfer
        .say(ACKNOWLEDGE, names.pop().unwrap_or(1), if is_sound { FILE_GOOD } else { FILE_BAD })
        .await?;
    if !is_sound {
        return Err(Error::Refused(t(
            "the file's checksum is wrong, though each section's is right",
            "контрольная сумма файла неверна, хотя у каждой секции верна",
        )));
    }
    // Stopping at a known record is safe only in a file that does come newest first.
    let mut times = file.chunks(size).filter_map(|record| layout.time(record));
    if times.next().zip(times.next_back()).is_some_and(|(first, last)| first > last) {
        remember();
    }
    Ok(true)
}
