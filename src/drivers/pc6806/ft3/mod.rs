//! The transducer over FT3.

mod download;
mod parts;
pub mod replay;
mod simulator;
mod switching;
pub mod variants;
mod write;

pub use simulator::Simulated;

use super::journals::Journal;
use super::layout::*;
use super::pages::lacking;
use super::settings::SPEEDS;
use crate::device::connection::{MASK_SIZE, speed_code};
use crate::device::{
    Connection, Downloaded, Driver, Error, Job, Memory, Outcome, Result, SharedCapture, Update,
};
use crate::link::ft3::Master;
use crate::link::{Link, Permit};
use crate::model::{Inputs, Period, text};
use crate::protocol::ft3::*;
use async_trait::async_trait;
use std::cell::{Cell, RefCell};
use std::time::Duration;

/// The overview reads the clock once in this many polls.
const CLOCK_EVERY: u32 = 100;

pub struct Transducer {
    master: Master,
    has_short_mask: bool,
    capture: SharedCapture,
    downloading: Cell<Option<Journal>>,
    broken_off: RefCell<Option<download::BrokenOff>>,
    polls: Cell<u32>,
    /// When our own pulse on each output ends, by the link's clock. The device does not tell a pulse from a steady state.
    pulses: Cell<[Option<Duration>; 4]>,
}

/// Keeps what a read gave.
pub fn absorb(memory: &mut Memory, request: &Request, reply: &[u8]) {
    let (Some(mut bytes), [first, second, ..]) =
        (reply.get(..request.reply_length()), request.parameters)
    else {
        return;
    };
    for (bit, length) in request.structures() {
        memory.put(
            if request.command == READ_DATA { data(bit) } else { precise(bit) },
            bytes.split_off(..length).unwrap_or_default(),
        );
    }
    let at = match (request.command, first, second) {
        (READ_TYPE, ..) => IDENTITY,
        (READ_TIME, 0..3, _) => time_of(first),
        (READ_SEASONS, ..) => SEASONS,
        (READ_SETPOINT, 0..16, 0) => setpoint(first.into()),
        (READ_SETPOINT, 0..4, 1) => logic(first.into()),
        (READ_JOURNAL_INFO, ..) => journal_info(first),
        (READ_PROFILE, ..) => PROFILE,
        (READ_CONFIG, ..) => {
            memory.put(CONFIG, &[bytes[1], bytes[2], bytes[6], bytes[7]]);
            WHOLE_CONFIG
        }
        _ => return,
    };
    memory.put(at, bytes);
}

/// The device does not tell its speed, so its link settings are those at which it answered.
fn note_link(memory: &mut Memory, address: u16, baud: Option<u32>) {
    Via::Ft3.mark(memory);
    let speed = baud.and_then(|baud| speed_code(SPEEDS, baud)).map(|code| code as u8);
    memory.put(LINK, &address.to_le_bytes().into_iter().chain(speed).collect::<Vec<_>>());
}

fn master(link: Link, connection: &Connection) -> Master {
    Master {
        link,
        settings: connection.exchange_settings(connection.transport.modbus_silence()),
        address: connection.address as u16,
        crc_order: connection.crc_order(),
    }
}

impl Transducer {
    pub fn new(link: Link, connection: &Connection, capture: SharedCapture) -> Self {
        Self {
            master: master(link, connection),
            has_short_mask: connection.extra(MASK_SIZE) == 2,
            capture,
            downloading: Cell::new(None),
            broken_off: RefCell::default(),
            polls: Cell::new(0),
            pulses: Cell::default(),
        }
    }

    async fn read(&self, command: u8, parameters: &[u8]) -> Result<()> {
        let request = Request::new(self.master.address, command, parameters);
        let request = if self.has_short_mask { request.with_short_mask() } else { request };
        let reply = self.master.read(request).await?;
        let now = self.master.link.clock().civil();
        let mut capture = self.capture.borrow_mut();
        capture.dated(now, |held| absorb(&mut held.memory, &request, &reply.data));
        if (command, parameters.first()) == (READ_TIME, Some(&0)) {
            capture.clocks = civil(&reply.data).map(|own| [own, now]);
        }
        Ok(())
    }

    /// The overview can do without the clock, and a line that is lost shows in its other requests.
    async fn glance_at_clock(&self) {
        let polls = self.polls.replace(self.polls.get().wrapping_add(1));
        if polls.is_multiple_of(CLOCK_EVERY) {
            _ = self.read(READ_TIME, &[0]).await;
        }
    }

    /// Reads the structures with these bits of the mask.
    async fn read_data(&self, bits: &[usize]) -> Result<()> {
        self.read(
            READ_DATA,
            &bits.iter().fold(0u32, |mask, bit| mask | 1 << bit).to_le_bytes()[..3],
        )
        .await
    }
}

#[async_trait(?Send)]
impl Driver for Transducer {
    async fn identify(&self) -> Result<Memory> {
        if self.master.address == BROADCAST {
            let own = self.master.read(Request::new(BROADCAST, READ_ADDRESS, &[])).await?.address;
            return Err(Error::Barred(text!(
                "255 is the broadcast address. The device that answers it has address {own}.",
                "255 — широковещательный адрес. У ответившего прибора адрес {own}."
            )));
        }
        let request = Request::new(self.master.address, READ_TYPE, &[]);
        let reply = self.master.read(request).await?.data;
        if !reply.starts_with(&[0x68, 0x06, 0x05]) {
            let model = crate::protocol::hex(&reply[..3]);
            return Err(Error::WrongDevice(text!(
                "The device that answers is not a ПЦ6806-03М: its model is {model}.",
                "Отвечает не ПЦ6806-03М: его модель {model}."
            )));
        }
        let mut memory = self.assumed_identity();
        absorb(&mut memory, &request, &reply);
        Ok(memory)
    }

    fn assumed_identity(&self) -> Memory {
        let mut memory = Memory::default();
        // Over a call the line is our modem's, and tells nothing of the device's speed.
        let baud = self.master.settings.transport.baud().filter(|_| !self.master.link.is_call());
        note_link(&mut memory, self.master.address, baud);
        memory
    }

    async fn read_page(&self, id: &str) -> Result<()> {
        parts::read_page(self, id).await?;
        if id == "overview" {
            self.glance_at_clock().await;
        }
        Ok(())
    }

    fn offers(&self, archive: &str) -> bool {
        Journal::named(archive).is_some()
    }

    async fn plan(&self, archive: &str, _: Period) -> Result<u32> {
        let Some(journal) = Journal::named(archive) else { return Ok(0) };
        Ok(download::open(self, journal).await?.count.into())
    }

    async fn download(&self, archive: &str, _: Period, job: &Job) -> Result<Downloaded> {
        let journal = Journal::named(archive).ok_or(Error::Barred(lacking(Via::Ft3)))?;
        self.downloading.set(Some(journal));
        let result = download::run(self, journal, job).await;
        self.downloading.set(None);
        result
    }

    async fn write_settings(&self, update: &Update<'_>) -> Result<()> {
        write::settings(self, update).await
    }

    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
        write::act(self, id, inputs, permit).await
    }
}
