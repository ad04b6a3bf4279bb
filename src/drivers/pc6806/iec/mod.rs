//! The transducer over IEC 60870-5-101.

mod double;
mod files;
mod inquiry;
mod master;
mod parts;
mod receipt;
pub mod replay;
mod requests;
mod simulator;
#[cfg(test)]
mod tests;
mod transfer;
pub mod variants;
mod write;

pub use simulator::Simulated;

use super::journals::Journal;
use super::layout::*;
use super::{setpoints, settings, spontaneous};
use crate::device::connection::{COMMON, HIGH_WORD_FIRST};
use crate::device::error::if_served;
use crate::device::map::Row;
use crate::device::{
    Capture, Connection, Downloaded, Driver, Error, Job, Memory, Outcome, Result, SharedCapture,
    Update,
};
use crate::link::{Link, Permit};
use crate::model::{Civil, Group, Inputs, Period, t};
use crate::protocol::iec101::Asdu;
use crate::protocol::iec101::asdu::{DIRECTORY, INVALID};
use async_trait::async_trait;
use master::Master;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::Range;

pub const BOOKMARKS: Range<u32> = 0xA000..0xB100;

/// How many turns a download gives the station to send the events that it has waiting.
const MOST_DRAINS: u32 = 30;

pub struct Transducer {
    master: Master,
    capture: SharedCapture,
    /// Whether the live list has begun with a general interrogation, as the standard asks.
    has_surveyed: Cell<bool>,
}

fn common_address(connection: &Connection) -> u16 {
    Some(connection.extra(COMMON)).filter(|common| *common != 0).unwrap_or(connection.address)
        as u16
}

/// Turns the station's order of words into ours, and ours into the station's.
fn reordered(asdu: Asdu, connection: &Connection) -> Asdu {
    if connection.extra(HIGH_WORD_FIRST) == 1 { asdu.with_words_swapped() } else { asdu }
}

/// Notes how the values of this memory have come.
fn mark_origin(memory: &mut Memory, connection: &Connection) {
    Via::Iec.mark(memory);
    if connection.extra(HIGH_WORD_FIRST) == 1 {
        memory.put(SWAPPED_WORDS, &[1]);
    }
}

/// The high word of the first object of group 16.
const MODEL_CODE: u16 = 0x0668;

/// The interrogation groups.
const GENERAL: u8 = 0;
const INSTANT: u8 = 1;
const INTEGRATED: u8 = 2;
/// The frequency, the temperature, angles and power factors.
const FURTHER: u8 = 3;
const STATES: u8 = 4;
const DOUBLE_POINTS: u8 = 5;
const MODEL: u8 = 16;

fn objects_of(group: u8) -> Range<u32> {
    match group {
        INSTANT => 0x200..0x219,
        INTEGRATED => 0x240..0x259,
        FURTHER => 0x280..0x28C,
        STATES => 0x2B0..0x2E0,
        DOUBLE_POINTS => 0x2F0..0x2F8,
        MODEL => 0x2000..0x2005,
        _ => 0..0,
    }
}

/// The objects that a settings row is made of.
fn objects_in(row: &Row) -> Range<u32> {
    match row.at.checked_sub(point(0)) {
        Some(offset) => offset / POINT..offset / POINT + 1,
        None => {
            STRUCTURES.start + (row.at - CONFIG) / 4
                ..STRUCTURES.start + (row.span().end - CONFIG).div_ceil(4)
        }
    }
}

fn place(object: u32) -> Range<u32> {
    if STRUCTURES.contains(&object) && object != RUNNING {
        structure(object)..structure(object + 1)
    } else {
        point(object)..point(object + 1)
    }
}

/// Keeps whatever an ASDU from the device says, whoever asked for it.
fn absorb(capture: &mut Capture, asdu: &Asdu, now: Civil) {
    put_values(&mut capture.memory, asdu);
    note(capture, asdu, now);
}

fn is_data(asdu: &Asdu) -> bool {
    !asdu.test && asdu.refusal().is_none()
}

fn put_values(memory: &mut Memory, asdu: &Asdu) {
    for object in asdu.objects.iter().filter(|_| is_data(asdu)) {
        let at = place(object.address);
        match spontaneous::value_of(asdu.kind, object) {
            // A setting has nowhere to show its quality, and might be written back.
            Some((_, quality))
                if quality & INVALID != 0
                    && !spontaneous::OBJECTS.contains_key(&object.address) =>
            {
                memory.forget(at.clone())
            }
            Some((value, quality)) => memory.put(
                at.start,
                &[&value.to_le_bytes()[..], &[quality, 0, 0, 0]].concat()[..at.len()],
            ),
            None => {}
        }
        // How the pair is coded is settled when it is shown, so its own bits and flags are kept.
        if let Some((bits, quality)) = spontaneous::pair_in_single(asdu.kind, object) {
            memory.put(at.start + 4, &[quality]);
            memory.put(at.start + super::scales::SENT_AS_SINGLE, &[bits + 1]);
        }
    }
}

/// Keeps events and the directory. An event may have waited in the device for hours, so it is no present value.
fn note(capture: &mut Capture, asdu: &Asdu, now: Civil) {
    for object in asdu.objects.iter().filter(|_| is_data(asdu)) {
        if let (DIRECTORY, [code, 0, ..]) = (asdu.kind, &object.element[..]) {
            capture.memory.put_read(
                directory_entry(*code),
                &[&object.address.to_le_bytes()[..], &object.element].concat(),
                now,
            );
        } else if asdu.is_unasked() {
            spontaneous::add_event(capture, asdu, object, now);
        }
    }
}

impl Transducer {
    pub fn new(link: Link, connection: &Connection, capture: SharedCapture) -> Self {
        Self {
            master: Master::new(link, connection, capture.clone()),
            capture,
            has_surveyed: Cell::new(false),
        }
    }

    /// Group 16, whatever model it names.
    async fn read_identity(&self) -> Result<Memory> {
        self.master.check_addresses()?;
        let mut found = Capture::default();
        let now = self.master.station.link.clock().civil();
        self.master.interrogate(MODEL).await?.iter().for_each(|asdu| absorb(&mut found, asdu, now));
        mark_origin(&mut found.memory, &self.master.connection);
        Ok(found.memory)
    }

    async fn take_live_events(&self, job: &Job) -> Result<Downloaded> {
        for _ in 0..MOST_DRAINS {
            if self.master.drain_to_end().await? {
                return Ok(Downloaded::default());
            }
            job.check()?;
        }
        let shortfalls = vec![t(
            "The device still has events waiting.",
            "В очереди прибора ещё остаются события.",
        )];
        Ok(Downloaded { shortfalls, ..Downloaded::default() })
    }
}

#[async_trait(?Send)]
impl Driver for Transducer {
    async fn identify(&self) -> Result<Memory> {
        let found = self.read_identity().await?;
        let word = |at| found.get(at, 2).map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
        if word(point(0x2000) + 2) != Some(MODEL_CODE)
            || word(point(0x2001)).is_none_or(|number| number & 0xFF != 5)
        {
            return Err(Error::WrongDevice(t(
                "The device that answers is not a ПЦ6806-03М: group 16 does not name that model.",
                "Отвечает не ПЦ6806-03М: в группе 16 не эта модель.",
            )));
        }
        Ok(found)
    }

    fn assumed_identity(&self) -> Memory {
        let mut memory = Memory::default();
        mark_origin(&mut memory, &self.master.connection);
        memory
    }

    async fn read_page(&self, id: &str) -> Result<()> {
        match id {
            "overview" => {
                if_served(self.interrogate(&[INSTANT, FURTHER, STATES, DOUBLE_POINTS]).await)?;
                if_served(self.read_counters().await)?;
            }
            "integrated" => self.interrogate(&[INTEGRATED]).await?,
            "device" => {
                if_served(self.read_objects([RUNNING]).await)?;
                if_served(self.read_directory().await)?;
            }
            "actions" => {
                self.interrogate(&[STATES]).await?;
                if_served(self.read_objects([RUNNING, object::DOUBLE_OUTPUT_COUNT]).await)?;
            }
            spontaneous::ID if !self.has_surveyed.get() => {
                if_served(self.interrogate(&[GENERAL]).await)?;
                self.has_surveyed.set(true);
            }
            spontaneous::ID => {}
            _ => {
                let groups = match id {
                    setpoints::PAGE => vec![setpoints::settings(&Memory::default())],
                    _ => settings::fixed_groups(id, Some(Via::Iec)),
                };
                return self
                    .read_objects(
                        groups
                            .iter()
                            .flat_map(Group::items)
                            .flat_map(objects_in)
                            .collect::<BTreeSet<_>>(),
                    )
                    .await;
            }
        }
        self.master.drain().await
    }

    async fn plan(&self, archive: &str, _: Period) -> Result<u32> {
        let Some(journal) = Journal::named(archive) else { return Ok(0) };
        files::plan(self, journal).await
    }

    async fn download(&self, archive: &str, _: Period, job: &Job) -> Result<Downloaded> {
        match Journal::named(archive) {
            Some(journal) => files::download(self, journal, job).await,
            None => self.take_live_events(job).await,
        }
    }

    async fn write_settings(&self, update: &Update<'_>) -> Result<()> {
        write::settings(self, update).await
    }

    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
        write::act(self, id, inputs, permit).await
    }
}
