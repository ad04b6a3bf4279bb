//! Reads the relay.

use super::doubt::Doubt;
use super::layout::*;
use super::parts::Parts;
use super::settings::is_running;
use super::{Bkze, log, values, write};
use crate::device::coverage::{Ending, record_read};
use crate::device::error::accepted;
use crate::device::error::if_served;
use crate::device::registers::{byte_of, bytes_of};
use crate::device::{
    Capture, Connection, Downloaded, Driver, Error, Job, Memory, Outcome, Protocol, Result,
    SharedCapture, Update,
};
use crate::link::{Link, Permit, Transport, elpbus, modbus};
use crate::model::{Civil, Inputs, Page, Period, t, time};
use crate::protocol::elpbus::*;
use crate::protocol::modbus::Request;
use async_trait::async_trait;
use std::cell::Cell;
use std::ops::Range;
use std::time::Duration;

/// The overview reads the limits once in this many polls.
const LIMITS_EVERY: u32 = 10;

pub enum Master {
    Bus(elpbus::Master),
    Mbr(modbus::Master),
}

pub struct Relay {
    pub master: Master,
    pub link: Link,
    pub transport: Transport,
    pub capture: SharedCapture,
    pub parts: Parts,
    polls: Cell<u32>,
}

/// Keeps what an ELPBUS read gave.
pub fn absorb(capture: &mut Capture, command: u8, data: &[u8], now: Civil) {
    match command {
        LOG => log::add_block(capture, data.get(1..).unwrap_or_default()),
        _ => capture.memory.put(reply(command, 7), data),
    }
    match command {
        CURRENT => capture.memory.put(READ_AT, &time::seconds(now).to_le_bytes()),
        READ_CONFIG => Doubt::settle(&mut capture.memory, now),
        _ => {}
    }
}

/// Keeps what an ELPMBR read gave.
pub fn absorb_registers(memory: &mut Memory, start: u16, data: &[u8], now: Civil) {
    memory.put(byte_of(start), data);
    if start == COUNTERS.start {
        memory.put(READ_AT, &time::seconds(now).to_le_bytes());
    }
}

impl Relay {
    pub fn new(link: Link, connection: &Connection, capture: SharedCapture) -> Self {
        // The vendor advises a silence of seven characters of 12 bits, after an end of message of four.
        let characters = |count: u32| {
            let micros = |baud: u32| (12_000_000 * u64::from(count)).div_ceil(baud.into());
            Duration::from_micros(connection.transport.baud().map_or(0, micros))
        };
        let silence = characters(7)
            .max(Duration::from_millis(connection.extra("silence").max(5).into()))
            + characters(4).max(Duration::from_millis(2));
        let master = match connection.protocol {
            Protocol::Elpmbr => Master::Mbr(connection.modbus_master(link.clone(), silence)),
            _ => Master::Bus(elpbus::Master {
                link: link.clone(),
                settings: connection.exchange_settings(connection.transport.modbus_silence()),
                serial: connection.address as u16,
            }),
        };
        let parts = Parts::new(&master);
        Self { master, link, transport: connection.transport, capture, parts, polls: Cell::new(0) }
    }

    /// The computer's time when a reply of this length, just received, began. At 300 bit/s that is seconds ago.
    pub fn began(&self, length: usize) -> Civil {
        time::shifted(self.link.clock().civil(), -self.transport.time(length).as_secs_f64())
    }

    async fn read_into(
        &self,
        capture: &SharedCapture,
        commands: &[u8],
        ranges: &[Range<u16>],
    ) -> Result<()> {
        match &self.master {
            Master::Bus(master) => {
                for &command in commands {
                    let data =
                        master.read(command, if command == CURRENT { &[0] } else { &[] }).await?;
                    let began = self.began(data.len() + 8);
                    capture.borrow_mut().dated(began, |held| absorb(held, command, &data, began));
                }
            }
            Master::Mbr(master) => {
                for range in ranges {
                    let answer = master
                        .read(Request::ReadHolding {
                            start: range.start,
                            count: range.end - range.start,
                        })
                        .await?;
                    capture.borrow_mut().memory.forget(bytes_of(range));
                    let data = accepted(master.exceptions, answer)?;
                    let began = self.began(data.len() + 5);
                    capture.borrow_mut().dated(began, |held| {
                        absorb_registers(&mut held.memory, range.start, &data, began)
                    });
                }
            }
        }
        Ok(())
    }

    /// Reads these commands over ELPBUS, or these registers over ELPMBR.
    pub async fn read(&self, commands: &[u8], ranges: &[Range<u16>]) -> Result<()> {
        self.read_into(&self.capture, commands, ranges).await
    }

    pub fn tripped(&self) -> Option<i64> {
        let memory = &self.capture.borrow().memory;
        values::states(Via::of(memory))[1].read(memory).code()
    }

    /// Every page warns of a write that went wrong on an earlier visit, and only the settings show whether it did.
    fn has_unchecked_doubt(&self) -> bool {
        let memory = &self.capture.borrow().memory;
        Doubt::of(memory).is_some() && config(memory).is_none()
    }

    /// Reads the log for the sake of its last trip. That counts as a download of it.
    async fn refresh_log(&self) -> Result<()> {
        let downloaded = log::read(self, log::AtSilence::GiveUp, || Ok(()), || Ok(())).await?;
        let ending = Ending::Finished(downloaded);
        let now = self.link.clock().civil();
        record_read(&Bkze, &mut self.capture.borrow_mut(), log::ID, Period::default(), ending, now);
        Ok(())
    }

    async fn read_overview(&self) -> Result<()> {
        let polls = self.polls.replace(self.polls.get().wrapping_add(1));
        let present = self.read_parts(&[CURRENT], &[VALUES]).await;
        if_served(present.clone())?;
        if_served(self.read_parts(&[ACCOUNT], &[COUNTERS]).await)?;
        if polls.is_multiple_of(LIMITS_EVERY) {
            if_served(self.read_parts(&[READ_CONFIG], &[SETTINGS]).await)?;
        }
        // The log takes seconds, so the first values are shown before it, and a sound running motor is not kept waiting.
        let is_wanted = {
            let memory = &self.capture.borrow().memory;
            !log::is_current(memory) && (!is_running(memory) || self.tripped() != Some(0))
        };
        if polls > 0 && is_wanted && matches!(self.master, Master::Bus(_)) {
            if_served(self.read_command(LOG, async || self.refresh_log().await).await)?;
        }
        present
    }
}

#[async_trait(?Send)]
impl Driver for Relay {
    async fn identify(&self) -> Result<Memory> {
        let found = SharedCapture::default();
        self.read_into(&found, &[SPEED], &[VALUES]).await?;
        let read_version = async || self.read_into(&found, &[VERSION], &[]).await;
        if_served(self.read_command(VERSION, read_version).await)?;
        let mut capture = found.take();
        match &self.master {
            Master::Bus(master) => {
                Via::Bus.mark(&mut capture.memory);
                capture.memory.put(SERIAL, &master.serial.to_be_bytes());
            }
            Master::Mbr(_) => {
                // ELPMBR has no identity, so only values that a relay could not hold rule one out.
                Via::Mbr.mark(&mut capture.memory);
                let page = Page::read(&values::present(Via::Mbr, &capture), &capture.memory);
                let within =
                    |key, most: f64| page.value(key).number().is_some_and(|number| number <= most);
                if ![
                    ("cos", 1.0),
                    ("asymmetry.U", 100.0),
                    ("asymmetry.I", 100.0),
                    ("Ua", 2000.0),
                    ("overload", 25.5),
                ]
                .into_iter()
                .all(|(key, most)| within(key, most))
                {
                    return Err(Error::WrongDevice(t(
                        "The device that answers is not a БКЗЭ-1М: its registers hold impossible values.",
                        "Отвечает не БКЗЭ-1М: в регистрах невозможные значения.",
                    )));
                }
            }
        }
        self.polls.set(0);
        self.parts.forget_refusals();
        Ok(capture.memory)
    }

    fn assumed_identity(&self) -> Memory {
        let mut memory = Memory::default();
        match self.master {
            Master::Bus(_) => Via::Bus.mark(&mut memory),
            Master::Mbr(_) => Via::Mbr.mark(&mut memory),
        }
        memory
    }

    /// ELPMBR has no identity, and all zeros are possible values. A relay also has a clock, or else sound settings.
    async fn recognise(&self) -> Result<Memory> {
        let memory = self.identify().await?;
        let found = SharedCapture::default();
        if matches!(self.master, Master::Mbr(_)) {
            self.read_into(&found, &[], &[COUNTERS, SETTINGS]).await?;
            let held = &found.borrow().memory;
            let groups = super::settings::groups("protections", Via::Mbr);
            let has_clock = bytes_of(&COUNTERS)
                .step_by(2)
                .any(|at| held.get(at, 7).is_some_and(|bytes| clock(&bytes).is_some()));
            let is_sound = |row: &crate::device::map::Row| {
                row.field.editor.as_ref().is_none_or(|editor| editor.check(&row.read(held)).is_ok())
            };
            let varied = held
                .within(bytes_of(&SETTINGS))
                .map(|(_, byte)| byte)
                .collect::<std::collections::BTreeSet<_>>()
                .len()
                > 2;
            if !(varied
                && (has_clock || groups.iter().flat_map(crate::model::Group::items).all(is_sound)))
            {
                return Err(Error::WrongDevice(t("It is not a БКЗЭ-1М.", "Это не БКЗЭ-1М.")));
            }
        }
        Ok(memory)
    }

    fn is_addressed_by_serial(&self) -> bool {
        matches!(self.master, Master::Bus(_))
    }

    async fn read_trip_flags(&self) -> Result<()> {
        self.read_parts(&[CURRENT], &[VALUES]).await
    }

    async fn read_page(&self, id: &str) -> Result<()> {
        if self.has_unchecked_doubt() {
            if_served(self.read_parts(&[READ_CONFIG], &[]).await)?;
        }
        match id {
            "overview" => self.read_overview().await,
            "device" if self.capture.borrow().memory.get(reply(VERSION, 7), 1).is_none() => {
                self.read_parts(&[CURRENT, ACCOUNT, VERSION], &[COUNTERS]).await
            }
            "device" => self.read_parts(&[CURRENT, ACCOUNT], &[COUNTERS]).await,
            "dispatch" => {
                self.read_parts(&[BRIEF, WITH_FLAGS, WITH_VALUES, WITH_TOTALS], &[]).await
            }
            "actions" => {
                self.read_parts(&[CURRENT, READ_CONFIG, ACCOUNT], &[VALUES, COUNTERS]).await
            }
            _ => self.read_parts(&[READ_CONFIG, CURRENT], &[SETTINGS]).await,
        }
    }

    async fn plan(&self, _: &str, _: Period) -> Result<u32> {
        Ok(if matches!(self.master, Master::Bus(_)) { log::BLOCKS.into() } else { 0 })
    }

    async fn download(&self, _: &str, _: Period, job: &Job) -> Result<Downloaded> {
        log::read(self, log::AtSilence::PassOver, || job.step(), || job.check()).await
    }

    async fn write_settings(&self, update: &Update<'_>) -> Result<()> {
        write::settings(self, update).await
    }

    fn note_risk(&self, id: &str) {
        let doubt = Doubt::of(&self.capture.borrow().memory);
        if let Some(doubt) = doubt.filter(|_| id == "rescue") {
            self.note_doubt(&doubt);
        }
    }

    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
        write::act(self, id, inputs, permit).await
    }
}
