//! Talks to the meter.

use super::files::File;
use super::layout::{ADDRESS, SLOT_ITEMS, SLOT_VALUES, word};
use super::pages::{ROWS, rows_of};
use super::{actions, download, fingerprint, status, values};
use crate::device::error::{accepted, if_served, read_each};
use crate::device::hole::Place;
use crate::device::map::Row;
use crate::device::parts::Part;
use crate::device::registers::{Asking, Registers, byte_of, bytes_of, pieces, registers_of, runs};
use crate::device::writing::send;
use crate::device::{
    Connection, Downloaded, Driver, Error, Job, Memory, Outcome, Result, SharedCapture, Update,
};
use crate::link::modbus::{Answer, Master};
use crate::link::{Link, Permit};
use crate::model::{Inputs, Period, Value, t, text};
use crate::protocol::modbus::{Exception, Request};
use async_trait::async_trait;
use std::cell::Cell;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::LazyLock;

/// The most registers in one exchange.
pub const MOST: u16 = 100;
/// Reading this many unwanted registers takes about as long as one more exchange.
const WORTH_BRIDGING: usize = 16;
pub const RATINGS: Range<u16> = 0x804..0x80E;

pub static DOCUMENTED: LazyLock<HashSet<u16>> =
    LazyLock::new(|| ROWS.iter().filter(|row| !row.is_derived).flat_map(registers_of).collect());

pub struct Meter {
    pub master: Master,
    pub capture: SharedCapture,
    registers: Registers,
    /// Whether function 3 was refused, as by a gateway that passes only function 4.
    by_function_4: Cell<bool>,
    pub downloads: download::State,
    pub fingerprints: fingerprint::State,
}

impl Meter {
    pub fn new(link: Link, connection: &Connection, capture: SharedCapture) -> Self {
        let master = connection.modbus_master(link, connection.transport.modbus_silence());
        Self {
            registers: Registers::new(&ROWS, &master, status::MODEL),
            master,
            capture,
            by_function_4: Cell::new(false),
            downloads: download::State::default(),
            fingerprints: fingerprint::State::default(),
        }
    }

    pub async fn fetch(&self, range: Range<u16>) -> Result<Answer> {
        self.fetch_for(range, Asking::Usual).await
    }

    async fn fetch_for(&self, range: Range<u16>, asking: Asking) -> Result<Answer> {
        let master = asking.master(&self.master);
        let start = range.start;
        let count = range.end - range.start;
        if !self.by_function_4.get() {
            match master.read(Request::ReadHolding { start, count }).await? {
                Err(Exception::ILLEGAL_FUNCTION) => {}
                answer => return Ok(answer),
            }
        }
        let answer = master.read(Request::ReadInputRegisters { start, count }).await?;
        self.by_function_4.set(self.by_function_4.get() || answer.is_ok());
        Ok(answer)
    }

    pub async fn read(&self, ranges: &[Range<u16>]) -> Result<()> {
        let selectors =
            || self.capture.borrow().memory.get(byte_of(SLOT_ITEMS.start), 2 * SLOT_ITEMS.len());
        read_each(ranges, async |range| {
            let before = selectors();
            let read = self
                .registers
                .read(range.clone(), MOST, &self.capture, async |part, asking| {
                    self.fetch_for(part, asking).await
                })
                .await;
            // What a slot held must not show under the name of its new item.
            if selectors() != before {
                self.capture.borrow_mut().memory.forget(bytes_of(&SLOT_VALUES));
            }
            read
        })
        .await
    }

    pub async fn read_rows(&self, rows: &[Row]) -> Result<()> {
        self.read(&runs(rows, |mut gap| {
            gap.len() <= WORTH_BRIDGING && gap.all(|register| DOCUMENTED.contains(&register))
        }))
        .await
    }

    /// The meter's own two relays and inputs, as coils and discrete inputs.
    async fn read_bits(&self) -> Result<()> {
        for (row, request) in status::own_bits().into_iter().zip([
            Request::ReadCoils { start: 0, count: 2 },
            Request::ReadInputs { start: 0, count: 2 },
        ]) {
            let function = request.encode()[0];
            let place = Place::Named(text!("function {function}", "функция {function}"));
            let ask = async || {
                let answer = self.master.read(request.clone()).await?;
                let bytes = accepted(self.master.exceptions, answer)?;
                let now = self.master.link.clock().civil();
                self.capture.borrow_mut().memory.put_read(row.at, &bytes, now);
                Ok(())
            };
            let witness = async || self.fetch(status::MODEL).await.map(drop);
            if_served(Part::new(place, row.span()).read(&self.capture, ask, witness).await)?;
        }
        Ok(())
    }
}

#[async_trait(?Send)]
impl Driver for Meter {
    /// The document does not say what the type text is, so a meter is also known by its address and its frequency.
    async fn identify(&self) -> Result<Memory> {
        let mut memory = Memory::default();
        for range in [status::MODEL, ADDRESS..ADDRESS + 1, registers_of(&values::frequency())] {
            match self.fetch(range.clone()).await? {
                Ok(bytes) => {
                    memory.put_read(byte_of(range.start), &bytes, self.master.link.clock().civil())
                }
                // One register is never too many, so that refusal is a gateway's.
                Err(refusal)
                    if self.master.exceptions.is_passing(refusal)
                        || (refusal.is_of_gateway() && range.len() == 1) =>
                {
                    return Err(Error::refused(self.master.exceptions, refusal));
                }
                Err(_) => {}
            }
            let named = matches!(status::model().read(&memory), Value::Plain(model) if model.contains("720"));
            let alive = values::frequency()
                .read(&memory)
                .number()
                .is_some_and(|hertz| (40.0..70.0).contains(&hertz));
            if named || alive || word(&memory, ADDRESS) == Some(self.master.address.into()) {
                self.registers.forget_refusals();
                return Ok(memory);
            }
        }
        Err(Error::WrongDevice(t(
            "The device that answers is not a PQ720: it has neither its type, nor its address setting, nor a mains frequency where they should be.",
            "Отвечает не PQ720: на своих местах нет ни его типа, ни настройки адреса, ни частоты сети.",
        )))
    }

    /// A register that holds a small address proves little, unless the frequency is that of a meter with no voltage.
    async fn recognise(&self) -> Result<Memory> {
        let memory = self.identify().await?;
        if memory.get(byte_of(ADDRESS), 2).is_some()
            && values::frequency().read(&memory) == Value::Absent
        {
            let answer = self.fetch(registers_of(&values::frequency())).await?;
            let hertz = values::frequency().decode(&accepted(self.master.exceptions, answer)?);
            if !hertz.number().is_some_and(|hertz| hertz == 0.0 || (40.0..70.0).contains(&hertz)) {
                return Err(Error::WrongDevice(t("It is not a PQ720.", "Это не PQ720.")));
            }
        }
        Ok(memory)
    }

    async fn read_fingerprint(&self) -> Result<Memory> {
        fingerprint::read(self).await
    }

    async fn read_page(&self, id: &str) -> Result<()> {
        // What a page's rows are may depend on these.
        match id {
            "slots" => if_served(self.read(&[SLOT_ITEMS]).await)?,
            "limits" | "relays" | "analogue" => if_served(self.read(&[RATINGS]).await)?,
            "io" => self.read_bits().await?,
            _ => {}
        }
        let rows = rows_of([id], &self.capture.borrow().memory);
        self.read_rows(&rows.into_iter().filter(|row| !row.is_derived).collect::<Vec<_>>()).await?;
        if id == "overview" {
            status::note_clocks(&mut self.capture.borrow_mut(), self.master.link.clock().civil());
        }
        Ok(())
    }

    async fn plan(&self, archive: &str, period: Period) -> Result<u32> {
        download::plan(self, File::named(archive), period).await
    }

    async fn download(&self, archive: &str, period: Period, job: &Job) -> Result<Downloaded> {
        download::run(self, File::named(archive), period, job).await
    }

    /// From the highest register down, so that a relay's mode changes after its limits.
    async fn write_settings(&self, update: &Update<'_>) -> Result<()> {
        for (start, data) in pieces(update.rows, update.memory, MOST)?.into_iter().rev() {
            let request = match data[..] {
                [high, low] => Request::WriteRegister {
                    register: start,
                    value: u16::from_be_bytes([high, low]),
                },
                _ => Request::WriteRegisters { start, data },
            };
            send(&self.master, request, update.permit).await?;
        }
        Ok(())
    }

    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
        actions::act(self, id, inputs, permit).await
    }
}
