//! Journals by file transfer. A file comes newest first, in sections that are each checked by length and sum.

use super::Transducer;
use super::receipt::Receipt;
use super::requests::Heard;
use super::transfer::*;
use crate::device::error::if_served;
use crate::device::{Downloaded, Error, Job, Result};
use crate::drivers::pc6806::journals::{Intake, Journal, Layout};
use crate::drivers::pc6806::layout::{Via, directory_entry, object};
use crate::model::{t, text};
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::{Asdu, number};

/// How many times a section is asked for.
const ATTEMPTS: u32 = 3;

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

/// Whatever ends the transfer, what came before is kept. The file's length then tells whether that is all.
pub async fn download(device: &Transducer, journal: Journal, job: &Job) -> Result<Downloaded> {
    let layout = layout(device, journal)?;
    let listed = listed(device, journal);
    if matches!(listed, Some((_, 0))) {
        return Ok(Downloaded::default());
    }
    let (address, length) = listed.unwrap_or_default();
    let transfer = Transfer { master: &device.master, address, name: journal as u8 };
    let intake = Intake::new(layout, &device.capture, device.master.station.link.clock().civil());
    let mut receipt = Receipt::new(intake, &device.capture, length as usize);
    let ending = receive(&transfer, &mut receipt, job).await;
    let is_left_open = receipt.is_caught_up || ending.is_err();
    let result = receipt.close(ending);
    if matches!(result, Err(Error::Link(_))) {
        return result;
    }
    if is_left_open {
        if_served(transfer.say(CALL, 1, RELEASE_FILE).await)?;
    }
    // The ПЦ6806 mirrors the last acknowledgement.
    device.master.drain().await?;
    result
}

async fn receive(transfer: &Transfer<'_>, receipt: &mut Receipt, job: &Job) -> Result<()> {
    transfer.say(CALL, 1, SELECT_FILE).await?;
    if let [_, _, length @ .., _] = transfer.expect(&[FILE_READY]).await?.element() {
        receipt.announce(number(length) as usize);
    }
    transfer.say(CALL, 1, CALL_FILE).await?;
    let mut names = Vec::new();
    let last = loop {
        let ready = transfer.expect(&[SECTION_READY, LAST]).await?;
        let (SECTION_READY, &[_, _, name, low, middle, high, _]) = (ready.kind, ready.element())
        else {
            break ready;
        };
        if names.contains(&name) {
            return Err(Error::Refused(text!(
                "it offers section {name} twice",
                "секция {name} предложена дважды"
            )));
        }
        names.push(name);
        let length = number(&[low, middle, high]) as usize;
        let announced = Announced { name, length, sum_before: receipt.sum() };
        receive_section(transfer, &announced, receipt, job).await?;
        if receipt.is_caught_up {
            return Ok(());
        }
        transfer.say(ACKNOWLEDGE, name, SECTION_GOOD).await?;
    };
    let is_sound = last.element().last() == Some(&receipt.sum());
    let verdict = if is_sound { FILE_GOOD } else { FILE_BAD };
    receipt.has_wrong_sum = !is_sound;
    transfer.say(ACKNOWLEDGE, names.pop().unwrap_or(1), verdict).await?;
    if !is_sound {
        return Err(Error::Refused(t(
            "the file's checksum is wrong, though each section's is right",
            "контрольная сумма файла неверна, хотя у каждой секции верна",
        )));
    }
    Ok(())
}

async fn receive_section(
    transfer: &Transfer<'_>,
    announced: &Announced,
    receipt: &mut Receipt,
    job: &Job,
) -> Result<()> {
    let name = announced.name;
    let done = job.done.get();
    for attempt in 1..=ATTEMPTS {
        job.done.set(done);
        let mut segments = Segments::default();
        let arrived = |segment: &[u8]| receipt.note_arrival(segment, job);
        let ending = transfer.section(announced, &mut segments, arrived).await;
        if ending == Ok(Section::Good) {
            receipt.add_section(segments.all);
            return Ok(());
        }
        receipt.add_unchecked(segments.unrepeated());
        receipt.has_wrong_sum |= ending == Ok(Section::Bad);
        if ending? == Section::Enough {
            return Ok(());
        }
        if attempt < ATTEMPTS {
            transfer.say(ACKNOWLEDGE, name, SECTION_BAD).await?;
        }
    }
    Err(Error::Refused(match receipt.has_wrong_sum {
        true => text!(
            "section {name} keeps failing its check of length and sum",
            "секция {name} не проходит проверку длины и контрольной суммы"
        ),
        false => text!("it breaks section {name} off", "передача секции {name} обрывается"),
    }))
}
