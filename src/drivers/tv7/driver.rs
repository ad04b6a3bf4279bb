//! Talks to the meter: by function 72 where it is served, else by functions 3 and 16.

use super::frames::EXCEPTIONS;
use super::layout::*;
use super::values::{CURRENT_VALUES, RUNNING_TOTALS};
use super::{actions, clock, download, settings, swapped, write};
use crate::device::error::{accepted, if_served, read_each};
use crate::device::registers::{Registers, byte_of, bytes_of};
use crate::device::writing::{PAUSE, send};
use crate::device::{
    Connection, Downloaded, Driver, Error, Job, Memory, Outcome, Result, SharedCapture, Update,
};
use crate::link::modbus::{Answer, Master};
use crate::link::{Link, LinkError, Permit};
use crate::model::{Civil, Group, Inputs, Period, Text, t, text};
use crate::protocol::modbus::{Exception, Request};
use async_trait::async_trait;
use std::cell::{Cell, RefCell};

use std::ops::Range;
use std::time::Duration;

pub struct Meter {
    master: Master,
    pub capture: SharedCapture,
    registers: Registers,
    /// Whether the meter serves function 72; unknown until it has been tried.
    extended: Cell<Option<bool>>,
    number: Cell<u16>,
    /// Whether the meter lets a record be read past its documented end.
    pub has_tail: Cell<bool>,
    /// Whether the settings that tell which inputs are in use have been asked for.
    knows_schemes: Cell<bool>,
    /// The link's count of timeouts when the meter was last seen to be the same one.
    timeouts: Cell<u64>,
    pub answers: RefCell<download::Answers>,
}

/// The reason given for a request that gets no reply, while others do.
pub static SILENCE: Text = t(
    "it is silent at this request, though it answers others",
    "на этот запрос прибор молчит, хотя на другие отвечает",
);
/// How often such a request is made, each time with the link's own retries.
const SILENT_TRIES: usize = 3;

/// The quiet that separates RTU frames for this meter, which is longer than the standard's.
fn silence(baud: u32) -> Duration {
    Duration::from_micros(match baud {
        ..2400 => 62_500,
        2400..4800 => 31_250,
        4800..9600 => 15_625,
        _ => 7813,
    })
}

impl Meter {
    pub fn new(link: Link, connection: &Connection, capture: SharedCapture) -> Self {
        let placed = [(&CURRENT_VALUES, CURRENT), (&RUNNING_TOTALS, CURRENT_TOTALS)]
            .into_iter()
            .flat_map(|(structure, at)| {
                structure.points.iter().map(move |point| point.row.clone().moved(byte_of(at.start)))
            });
        let device_page = device_page(&Memory::default());
        let fixed =
            settings::all().cloned().chain(device_page.iter().flat_map(Group::items).cloned());
        let timeouts = Cell::new(link.traffic().counts.timeouts);
        let master = connection
            .modbus_master(link, connection.transport.baud().map_or(Duration::ZERO, silence))
            .with_scratch(SELECTOR)
            .with_exceptions(&EXCEPTIONS);
        Self {
            registers: Registers::new(&Vec::from_iter(fixed.chain(placed)), &master, INFO),
            master,
            capture,
            extended: Cell::new(None),
            number: Cell::new(0),
            has_tail: Cell::new(true),
            knows_schemes: Cell::new(false),
            timeouts,
            answers: RefCell::default(),
        }
    }

    /// The most registers in one read.
    pub fn most(&self) -> u16 {
        if self.extended.get() == Some(true) { MOST_READ_EXTENDED } else { MOST_READ }
    }

    fn numbered(&self, select: Option<(u16, &[u8])>, read: &Range<u16>) -> Request {
        self.number.set(self.number.get().wrapping_add(1));
        let (write_start, data) = select.unwrap_or_default();
        let read_start = read.start;
        let read_count = read.end - read.start;
        Request::WriteRead {
            read_start,
            read_count,
            write_start,
            data: swapped(data),
            number: self.number.get(),
        }
    }

    /// Reads registers, after writing `select` to the selector if it is given. Both are in memory order.
    pub async fn fetch(&self, select: Option<(u16, &[u8])>, read: Range<u16>) -> Result<Answer> {
        let answer = self.exchange(select, read).await?;
        self.check_same_meter().await?;
        Ok(answer)
    }

    /// Makes a read whose silence, if the meter still answers others, is a refusal and not a loss of contact.
    pub async fn insist<T>(&self, read: impl AsyncFn() -> Result<T>) -> Result<T> {
        for _ in 0..SILENT_TRIES {
            match read().await {
                Err(Error::Link(LinkError::Silent)) => _ = self.fetch(None, INFO).await?,
                Err(Error::Unanswered(_)) => break,
                result => return result,
            }
        }
        Err(Error::Refused(SILENCE.clone()))
    }

    pub fn computer_time(&self) -> Civil {
        self.master.link.clock().civil()
    }

    /// Gives the meter time to act.
    pub async fn pause(&self) {
        self.master.link.clock().sleep(PAUSE).await;
    }

    /// A silence that a retry got over may have been the cable moving to another meter.
    async fn check_same_meter(&self) -> Result<()> {
        let timeouts = self.master.link.traffic().counts.timeouts;
        if timeouts != self.timeouts.get() {
            let mut found = Memory::default();
            let answer = self.exchange(None, INFO).await?;
            found.put(bytes_of(&INFO).start, &accepted(&EXCEPTIONS, answer)?);
            let ours = identity(&self.capture.borrow().memory);
            if ours.serial.is_some() && ours != identity(&found) {
                return Err(Error::WrongDevice(t(
                    "Another device answers now. Disconnect, and connect to it anew.",
                    "Теперь отвечает другой прибор. Отключитесь и подключитесь к нему заново.",
                )));
            }
            self.timeouts.set(timeouts);
        }
        Ok(())
    }

    async fn exchange(&self, select: Option<(u16, &[u8])>, read: Range<u16>) -> Result<Answer> {
        if self.extended.get() == Some(true) {
            match self.master.read(self.numbered(select, &read)).await? {
                Err(Exception::ILLEGAL_FUNCTION) => self.extended.set(Some(false)),
                answer => return Ok(answer.map(|bytes| swapped(&bytes))),
            }
        }
        if let Some((start, data)) = select
            && let Err(refusal) =
                self.writer().read(Request::WriteRegisters { start, data: swapped(data) }).await?
        {
            return Ok(Err(refusal));
        }
        let answer = self
            .master
            .read(Request::ReadHolding { start: read.start, count: read.end - read.start })
            .await?;
        Ok(answer.map(|bytes| swapped(&bytes)))
    }

    /// Finds out whether function 72 gets through. A gateway may refuse it or drop it in silence.
    async fn try_extended(&self) -> Result<()> {
        if self.extended.get().is_none() {
            self.extended.set(Some(match self.master.read(self.numbered(None, &INFO)).await {
                Ok(answer) => answer.is_ok(),
                // Silence means that only if the meter is still there.
                Err(error) if error.is_unanswered() => {
                    self.fetch(None, INFO).await.map(|_| false)?
                }
                Err(error) => return Err(error.into()),
            }));
        }
        Ok(())
    }

    pub async fn read(&self, blocks: &[Range<u16>]) -> Result<()> {
        self.try_extended().await?;
        read_each(blocks, async |block| {
            self.registers
                .read(block.clone(), self.most(), &self.capture, async |part, _| {
                    self.fetch(None, part).await
                })
                .await
        })
        .await
    }

    /// Reads blocks of which the last holds the clock.
    async fn read_with_clock(&self, blocks: &[Range<u16>]) -> Result<()> {
        self.read(blocks).await?;
        clock::Reading::note(&mut self.capture.borrow_mut(), self.computer_time());
        Ok(())
    }

    pub async fn read_state(&self) -> Result<()> {
        self.read_with_clock(&actions::STATE).await
    }

    /// Other Modbus devices obey a write to address 0, so writes go to the meter's own address if it has one.
    fn writer(&self) -> Master {
        let own = word(&self.capture.borrow().memory, UNPROTECTED.start)
            .filter(|_| self.master.address == 0);
        Master { address: own.map_or(self.master.address, |own| own as u8), ..self.master.clone() }
    }

    /// Writes bytes in memory order, once.
    pub async fn put(&self, start: u16, bytes: &[u8], permit: &Permit) -> Result<()> {
        send(&self.writer(), Request::WriteRegisters { start, data: swapped(bytes) }, permit).await
    }

    pub async fn put_secret(&self, start: u16, bytes: &[u8], permit: &Permit) -> Result<()> {
        send(
            &self.writer().veiled(),
            Request::WriteRegisters { start, data: swapped(bytes) },
            permit,
        )
        .await
    }

    /// A password is given through the selector, where any master could read it. A date takes its place.
    pub async fn wipe_password(&self) {
        let data = swapped(&civil_bytes(self.computer_time()));
        _ = self.writer().read(Request::WriteRegisters { start: SELECTOR.start, data }).await;
    }

    /// As [`Meter::read`], for what it is possible to do without.
    pub async fn read_if_served(&self, block: Range<u16>) -> Result<()> {
        if_served(self.read(&[block]).await)
    }
}

#[async_trait(?Send)]
impl Driver for Meter {
    async fn identify(&self) -> Result<Memory> {
        let not_ours = |why: Text| {
            Error::WrongDevice(text!(
                "The device that answers is not a ТВ7: {}.",
                "Отвечает не ТВ7: {}.",
                why
            ))
        };
        let bytes = match self.exchange(None, INFO).await? {
            Err(refusal) if EXCEPTIONS.may_be_of_range(refusal) => {
                return Err(not_ours(EXCEPTIONS.explain(refusal)));
            }
            answer => accepted(&EXCEPTIONS, answer)?,
        };
        let mut memory = Memory::default();
        memory.put(bytes_of(&INFO).start, &bytes);
        match word(&memory, 0).unwrap_or_default() {
            DEVICE_TYPE => {}
            other => {
                return Err(not_ours(text!(
                    "its type is 0x{other:04X}",
                    "тип устройства 0x{other:04X}"
                )));
            }
        }
        self.registers.forget_refusals();
        self.knows_schemes.set(false);
        Ok(memory)
    }

    async fn read_page(&self, id: &str) -> Result<()> {
        match id {
            "overview" | "current-totals" => {
                if !self.knows_schemes.get() {
                    self.read_if_served(settings::FIRST_INPUT..PROTECTED.end).await?;
                    self.knows_schemes.set(true);
                }
                if id == "overview" {
                    self.read_with_clock(&[CURRENT]).await
                } else {
                    self.read(&[CURRENT_TOTALS]).await
                }
            }
            "device" => self.read(&[SETTINGS_INFO, DATES, INDEXES, EVENT_RINGS]).await,
            "actions" => self.read_state().await,
            "db1" => self.read(&[DATABASE_1]).await,
            "db2" => self.read(&[DATABASE_2]).await,
            _ => {
                self.read(&[
                    PROTECTED.start..DATABASE_1.start,
                    DATABASE_2.end..PROTECTED.end,
                    UNPROTECTED,
                    SETTINGS_INFO,
                ])
                .await
            }
        }
    }

    async fn plan(&self, archive: &str, period: Period) -> Result<u32> {
        download::plan(self, archive, period).await
    }

    async fn download(&self, archive: &str, period: Period, job: &Job) -> Result<Downloaded> {
        download::run(self, archive, period, job).await
    }

    async fn write_settings(&self, update: &Update<'_>) -> Result<()> {
        write::settings(self, update).await
    }

    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
        actions::act(self, id, inputs, permit).await
    }
}
