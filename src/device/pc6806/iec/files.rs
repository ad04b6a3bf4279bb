//! Journals by file transfer. A file comes newest first, in sections that are each checked by length and sum.

use super::Transducer;
use super::master::{Heard, Master, NO_ANSWER};
use crate::device::error::if_served;
use crate::device::pc6806::journals::{Journal, Layout};
use crate::device::pc6806::layout::{Via, directory_entry};
use crate::device::{Error, Job, Result};
use crate::model::{t, text};
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::{Asdu, number, sum};

/// Qualifiers of a call.
const SELECT_FILE: u8 = 1;
const CALL_FILE: u8 = 2;
const RELEASE_FILE: u8 = 3;
const CALL_SECTION: u8 = 6;
/// Qualifiers of an acknowledgement.
const FILE_GOOD: u8 = 1;
const FILE_BAD: u8 = 2;
const SECTION_GOOD: u8 = 3;
const SECTION_BAD: u8 = 4;
const ATTEMPTS: u32 = 3;

/// Where a capture keeps the newest record of the last download that reached the file's end.
const fn bookmark(journal: Journal) -> u32 {
    0xA000 + 0x100 * journal as u32
}

pub async fn read_directory(master: &Master) -> Result<()> {
    let is_last = |asdu: &Asdu| {
        asdu.objects.len() >= Journal::ALL.len() || asdu.objects.iter().any(|file| file.element[5] & 0x20 != 0)
    };
    let sort = |asdu: &Asdu| match asdu.kind {
        DIRECTORY if is_last(asdu) => Heard::Last,
        DIRECTORY => Heard::Part,
        _ => Heard::Other,
    };
    let parts = master.request(&master.asdu(CALL, REQUESTED, 0, &[0; 4]), None, sort).await?;
    if parts.is_empty() { Err(Error::Refused(NO_ANSWER)) } else { Ok(()) }
}

fn layout(device: &Transducer, journal: Journal) -> Result<Layout> {
    Layout::new(journal, Via::Iec, &device.store.borrow().memory, device.planned.get())
}

/// The file's object address and length, as the directory gave them.
fn listed(device: &Transducer, journal: Journal) -> Option<(u32, u32)> {
    device
        .store
        .borrow()
        .memory
        .get(directory_entry(journal as u8), 9)
        .map(|entry| (number(&entry[..4]), number(&entry[6..])))
}

pub async fn plan(device: &Transducer, journal: Journal) -> Result<u32> {
    device.store.borrow_mut().memory.forget(directory_entry(journal as u8)..directory_entry(journal as u8 + 1));
    if_served(read_directory(&device.master).await)?;
    if journal == Journal::Profile {
        device.read_objects(0x841..0x844).await?;
    }
    Ok(listed(device, journal).map_or(0, |(_, length)| length) / layout(device, journal)?.size() as u32)
}

struct Transfer<'a> {
    master: &'a Master,
    address: u32,
    name: u8,
}

impl Transfer<'_> {
    async fn say(&self, kind: u8, section: u8, qualifier: u8) -> Result<()> {
        let _turn = self.master.turn().await;
        self.master.interrupted.set(false);
        self.master
            .send(&self.master.asdu(kind, FILE_TRANSFER, self.address, &[self.name, 0, section, qualifier]), None)
            .await
            .map(drop)
    }

    /// The next ASDU about this file; `None` if none comes, or if `yields` and another request has broken in.
    async fn next(&self, yields: bool) -> Result<Option<Asdu>> {
        let mut deadline = None;
        loop {
            let _turn = self.master.turn().await;
            let waiting = self.master.files.borrow_mut().pop_front();
            match waiting {
                Some(asdu) if !asdu.element().starts_with(&[self.name, 0]) => {}
                Some(asdu) => return asdu.refusal().map_or(Ok(Some(asdu)), |reason| Err(Error::Refused(reason))),
                None if yields && self.master.interrupted.get() => return Ok(None),
                None if self.master.wait(*deadline.get_or_insert(self.master.deadline())).await?.is_none() => {
                    return Ok(None);
                }
                None => {}
            }
        }
    }

    /// The next ASDU of one of these types.
    async fn expect(&self, kinds: &[u8]) -> Result<Asdu> {
        loop {
            let asdu = self.next(false).await?.ok_or(Error::Refused(NO_ANSWER))?;
            // The top bit of a "ready" says the opposite, and a call that comes back carries a fault.
            let qualifier = asdu.element().last().copied().unwrap_or(0);
            if (matches!(asdu.kind, FILE_READY | SECTION_READY) && qualifier & 0x80 != 0)
                || (asdu.kind == CALL && qualifier >> 4 != 0)
            {
                return Err(Error::Refused(text!(
                    "the file is not ready (qualifier 0x{qualifier:02X})",
                    "файл не готов (описатель 0x{qualifier:02X})"
                )));
            }
            if kinds.contains(&asdu.kind) {
                return Ok(asdu);
            }
        }
    }

    /// A section's bytes if they pass its checks. `arrived` sees each segment, and may stop the transfer with `false`.
    async fn section(&self, name: u8, length: usize, arrived: &impl Fn(&[u8]) -> Result<bool>) -> Result<Section> {
        let (mut bytes, mut resumed_at) = (Vec::new(), 0);
        self.say(CALL, name, CALL_SECTION).await?;
        while bytes.len() <= 4 * length + 255 {
            let Some(asdu) = self.next(true).await? else {
                if !self.master.interrupted.get() {
                    return Ok(Section::Bad);
                }
                // The ПЦ6806 goes on from where it was; a standard station starts the section again.
                resumed_at = bytes.len();
                self.say(CALL, name, CALL_SECTION).await?;
                continue;
            };
            match (asdu.kind, asdu.element()) {
                (SEGMENT, [_, _, section, count, segment @ ..])
                    if *section == name && usize::from(*count) == segment.len() =>
                {
                    bytes.extend(segment);
                    if !arrived(segment)? {
                        return Ok(Section::Enough);
                    }
                }
                (LAST, &[.., checksum]) => {
                    let whole = [&bytes[..], &bytes[resumed_at..]]
                        .into_iter()
                        .find(|bytes| bytes.len() == length && sum(bytes) == checksum);
                    return Ok(whole.map_or(Section::Bad, |bytes| Section::Good(bytes.to_vec())));
                }
                _ => {}
            }
        }
        Ok(Section::Bad)
    }
}

enum Section {
    Good(Vec<u8>),
    Bad,
    /// The rest is already held.
    Enough,
}

pub async fn download(device: &Transducer, journal: Journal, job: &Job) -> Result<()> {
    let (layout, listed) = (layout(device, journal)?, listed(device, journal));
    if matches!(listed, Some((_, 0))) {
        return Ok(());
    }
    let transfer =
        Transfer { master: &device.master, address: listed.map_or(0, |(address, _)| address), name: journal as u8 };
    device.master.files.borrow_mut().clear();
    let result = receive(device, &transfer, layout, job).await;
    if matches!(result, Ok(false) | Err(Error::Cancelled | Error::Refused(_))) {
        if_served(transfer.say(CALL, 1, RELEASE_FILE).await)?;
    }
    result.map(drop)
}

/// Whether the file was taken to its end.
async fn receive(device: &Transducer, transfer: &Transfer<'_>, layout: Layout, job: &Job) -> Result<bool> {
    let (id, size, mark) = (layout.journal.id(), layout.size(), bookmark(layout.journal));
    let held_from = device
        .store
        .borrow()
        .memory
        .get(mark, layout.wrap(&vec![0; size]).len())
        .filter(|record| device.store.borrow().holds(id, 0, record));
    let (newest, is_unbroken) = (std::cell::OnceCell::new(), std::cell::Cell::new(true));
    // A segment is one record. A dated one that passes its own checksum need not wait for its section.
    let arrived = |segment: &[u8]| {
        (0..segment.len() / size).try_for_each(|_| job.step())?;
        if !(layout.is_dated && segment.len() == size && layout.checks(segment)) {
            is_unbroken.set(false);
            return Ok(true);
        }
        let record = layout.wrap(segment);
        newest.get_or_init(|| record.clone());
        device.store.borrow_mut().add(id, 0, record.clone());
        Ok(!is_unbroken.get() || held_from.as_ref() != Some(&record))
    };
    let remember = || newest.get().into_iter().for_each(|record| device.store.borrow_mut().memory.put(mark, record));
    transfer.say(CALL, 1, SELECT_FILE).await?;
    transfer.expect(&[FILE_READY]).await?;
    transfer.say(CALL, 1, CALL_FILE).await?;
    let (mut file, mut kept, mut name) = (Vec::new(), 0, 1);
    let last = loop {
        let ready = transfer.expect(&[SECTION_READY, LAST]).await?;
        let (SECTION_READY, &[_, _, section, low, middle, high, _]) = (ready.kind, ready.element()) else {
            break ready;
        };
        let done = job.done.get();
        name = section;
        for attempt in 1.. {
            job.done.set(done);
            match transfer.section(section, number(&[low, middle, high]) as usize, &arrived).await? {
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
                        "section {section} keeps failing its checksum",
                        "секция {section} не проходит проверку контрольной суммы"
                    )));
                }
                Section::Bad => transfer.say(ACKNOWLEDGE, section, SECTION_BAD).await?,
            }
        }
        for record in file[kept * size..].chunks_exact(size) {
            device.store.borrow_mut().add(id, if layout.is_dated { 0 } else { kept as u32 }, layout.wrap(record));
            kept += 1;
        }
        transfer.say(ACKNOWLEDGE, section, SECTION_GOOD).await?;
    };
    let is_sound = last.element().last() == Some(&sum(&file));
    transfer.say(ACKNOWLEDGE, name, if is_sound { FILE_GOOD } else { FILE_BAD }).await?;
    match (is_sound, file.len() % size) {
        (true, 0) => {
            remember();
            Ok(true)
        }
        (true, _) => {
            Err(Error::Refused(t("the file is not a whole number of records", "в файле нецелое число записей")))
        }
        (false, _) => Err(Error::Refused(t(
            "the file's checksum is wrong, though each section's is right",
            "контрольная сумма файла неверна, хотя у каждой секции верна",
        ))),
    }
}
