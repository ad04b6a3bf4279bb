//! The transducer over IEC 60870-5-101.

mod files;
mod master;
mod simulator;
mod write;

pub use simulator::Simulated;

use super::journals::Journal;
use super::layout::*;
use super::{settings, spontaneous};
use crate::device::error::if_served;
use crate::device::map::Row;
use crate::device::registers::read_each;
use crate::device::{Capture, Connection, Driver, Error, Job, Memory, Outcome, Result, Store, Update};
use crate::link::{Link, Permit};
use crate::model::{Civil, Group, Inputs, Period, t};
use crate::protocol::iec101::asdu::{Content, DIRECTORY, PERIODIC};
use crate::protocol::iec101::{Asdu, Sizes};
use async_trait::async_trait;
use master::Master;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::Range;

pub struct Transducer {
    master: Master,
    store: Store,
    planned: Cell<Civil>,
    /// Whether the live list has begun with a general interrogation, as the standard asks.
    has_surveyed: Cell<bool>,
}

pub fn sizes(connection: &Connection) -> Sizes {
    let [link, common, cause, object] =
        ["link-size", "common-size", "cause-size", "object-size"].map(|id| connection.extra(id) as usize);
    Sizes { link, common, cause, object }
}

pub fn common_address(connection: &Connection) -> u16 {
    Some(connection.extra("common")).filter(|common| *common != 0).unwrap_or(connection.address) as u16
}

/// The objects of each interrogation group; 0 is the general interrogation.
fn objects_of(group: u8) -> Range<u32> {
    match group {
        1 => 0x200..0x219,
        2 => 0x240..0x259,
        3 => 0x280..0x28C,
        4 => 0x2B0..0x2E0,
        5 => 0x2F0..0x2F8,
        16 => 0x2000..0x2005,
        _ => 0..0,
    }
}

/// The objects that a settings row is made of.
fn objects_in(row: &Row) -> Range<u32> {
    match row.at.checked_sub(point(0)) {
        Some(offset) => offset / POINT..offset / POINT + 1,
        None => STRUCTURES.start + (row.at - CONFIG) / 4..STRUCTURES.start + (row.span().end - CONFIG).div_ceil(4),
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
pub fn absorb(capture: &mut Capture, asdu: &Asdu, now: Civil) {
    if asdu.test || asdu.refusal().is_some() {
        return;
    }
    for object in &asdu.objects {
        let content = Content::of(asdu.kind).map(|(content, _)| content);
        // Any other type under a documented address would be read by the wrong scale.
        let is_wide = matches!(content, Some(Content::Bits | Content::Counter));
        let is_meant = match spontaneous::OBJECTS.get(&object.address).map(Row::length) {
            Some(1) => matches!(content, Some(Content::Single | Content::Double)),
            Some(2) => content == Some(Content::Scaled),
            Some(_) => is_wide,
            None => is_wide || place(object.address).len() != 4,
        };
        if let Some((value, quality)) = content.and_then(|content| content.split(&object.element)).filter(|_| is_meant)
        {
            let (at, bytes) = (place(object.address), [&value.to_le_bytes()[..], &[quality, 0, 0, 0]].concat());
            capture.memory.put(at.start, &bytes[..at.len()]);
        }
        if let (DIRECTORY, [code, 0, ..]) = (asdu.kind, &object.element[..]) {
            capture.memory.put(directory_entry(*code), &[&object.address.to_le_bytes()[..], &object.element].concat());
        } else if matches!(asdu.cause, PERIODIC..=4 | 11 | 12) {
            spontaneous::keep(capture, asdu, object, now);
        }
    }
}

impl Transducer {
    pub fn new(link: Link, connection: &Connection, store: Store) -> Self {
        let planned = Cell::new(link.clock().civil());
        Self { master: Master::new(link, connection, store.clone()), store, planned, has_surveyed: Cell::new(false) }
    }

    /// What does not come back never keeps its older value.
    fn keep_only(&self, objects: Range<u32>, came: Result<Vec<Asdu>>) -> Result<()> {
        let seen: BTreeSet<u32> =
            came.iter().flatten().flat_map(|asdu| &asdu.objects).map(|object| object.address).collect();
        if !matches!(came, Err(Error::Link(_))) {
            objects
                .filter(|object| !seen.contains(object))
                .for_each(|object| self.store.borrow_mut().memory.forget(place(object)));
        }
        came.map(drop)
    }

    async fn interrogate(&self, groups: &[u8]) -> Result<()> {
        read_each(groups, async |&group| {
            let came = match self.master.interrogate(group).await {
                // Double points may simply not be set up.
                Err(Error::Refused(_)) if !matches!(group, 0 | 5) => self.master.interrogate(0).await,
                came => came,
            };
            self.keep_only(objects_of(group), came)
        })
        .await
    }

    async fn read_counters(&self) -> Result<()> {
        read_each([(1, 0x23A..0x23E), (2, 0x23E..0x240)], async |(group, objects)| {
            self.keep_only(objects, self.master.interrogate_counters(group).await)
        })
        .await
    }

    async fn read_objects(&self, objects: impl IntoIterator<Item = u32>) -> Result<()> {
        read_each(objects, async |object| {
            self.keep_only(object..object + 1, self.master.read(object).await.map(|asdu| vec![asdu]))
        })
        .await
    }
}

#[async_trait(?Send)]
impl Driver for Transducer {
    async fn identify(&self) -> Result<Memory> {
        self.master.check_addresses()?;
        let mut found = Capture::default();
        self.master.interrogate(16).await?.iter().for_each(|asdu| absorb(&mut found, asdu, self.planned.get()));
        let word = |at| found.memory.get(at, 2).map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
        if word(point(0x2000) + 2) != Some(0x0668) || word(point(0x2001)).is_none_or(|number| number & 0xFF != 5) {
            return Err(Error::WrongDevice(t(
                "The device that answers is not a ПЦ6806-03М: group 16 does not name that model.",
                "Отвечает не ПЦ6806-03М: в группе 16 не эта модель.",
            )));
        }
        Via::Iec.mark(&mut found.memory);
        Ok(found.memory)
    }

    async fn read_page(&self, id: &str) -> Result<()> {
        match id {
            "overview" => {
                self.interrogate(&[1, 3, 4, 5]).await?;
                if_served(self.read_counters().await)?;
            }
            "integrated" => self.interrogate(&[2]).await?,
            "device" => {
                if_served(self.read_objects([RUNNING]).await)?;
                if_served(files::read_directory(&self.master).await)?;
            }
            "actions" => {
                self.interrogate(&[4]).await?;
                if_served(self.read_objects([RUNNING, 0x816]).await)?;
            }
            spontaneous::ID if !self.has_surveyed.replace(true) => if_served(self.interrogate(&[0]).await)?,
            spontaneous::ID => {}
            _ => {
                let groups = settings::groups(id, Some(Via::Iec));
                return self
                    .read_objects(groups.iter().flat_map(Group::items).flat_map(objects_in).collect::<BTreeSet<_>>())
                    .await;
            }
        }
        self.master.drain().await
    }

    async fn plan(&self, archive: &str, _: Period) -> Result<u32> {
        self.planned.set(self.master.station.link.clock().civil());
        let Some(journal) = Journal::named(archive) else { return Ok(0) };
        files::plan(self, journal).await
    }

    async fn download(&self, archive: &str, _: Period, job: &Job) -> Result<()> {
        let Some(journal) = Journal::named(archive) else { return Ok(()) };
        files::download(self, journal, job).await
    }

    async fn write_settings(&self, update: &Update<'_>) -> Result<()> {
        write::settings(self, update).await
    }

    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
        write::act(self, id, inputs, permit).await
    }
}
