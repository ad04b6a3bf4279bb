//! Reads and writes what the user has listed.

use super::running;
use crate::device::error::{accepted, if_served};
use crate::device::hole::Place;
use crate::device::parts::Part;
use crate::device::read_back::{self, Found};
use crate::device::register_list::{
    Area, ByteOrder, Item, Shape, bytes, list, place, reading, set_list, trouble_place,
};
use crate::device::replay::{Exchange, Listener};
use crate::device::writing::{no_such_action, send};
use crate::device::{
    Capture, Connection, Driver, Error, Job, Memory, Outcome, Result, SharedCapture, Update,
};
use crate::link::modbus::Master;
use crate::link::{Link, LinkError, Permit};
use crate::model::{Inputs, Period, Reading, Text, UnitSystem, Verdict, t, text};
use crate::protocol::modbus::{Request, unpack_bits};
use async_trait::async_trait;
use std::ops::Range;

pub struct Listed {
    master: Master,
    capture: SharedCapture,
}

fn request(area: Area, start: u16, count: u16) -> Request {
    match area {
        Area::Coils => Request::ReadCoils { start, count },
        Area::Discretes => Request::ReadInputs { start, count },
        Area::Holding => Request::ReadHolding { start, count },
        Area::Input => Request::ReadInputRegisters { start, count },
    }
}

fn put_answer(memory: &mut Memory, area: Area, start: u16, count: u16, data: &[u8]) {
    let as_registers =
        || unpack_bits(data, count.into()).into_iter().flat_map(|on| [0, on.into()]).collect();
    memory.put(place(area, start), &if area.has_bits() { as_registers() } else { data.to_vec() });
}

fn span(item: &Item) -> Range<u32> {
    let start = place(item.area, item.address);
    start..start + 2 * u32::from(item.length())
}

fn part(item: &Item) -> Part {
    let function = request(item.area, item.address, item.length()).encode()[0];
    let first = u32::from(item.address);
    let last = first + u32::from(item.length()) - 1;
    let addresses = match item.length() {
        1 => text!("address {first}", "адрес {first}"),
        _ => text!("addresses {first}–{last}", "адреса {first}–{last}"),
    };
    let name = text!("{} by function {function}", "{}, функция {function}", addresses);
    Part::new(Place::Named(name), span(item))
}

impl Listed {
    pub fn new(link: Link, connection: &Connection, capture: SharedCapture) -> Self {
        Self {
            master: connection.modbus_master(link, connection.transport.modbus_silence()),
            capture,
        }
    }

    async fn read(&self, item: &Item) -> Result<()> {
        let answer = self.master.read(request(item.area, item.address, item.length())).await;
        let memory = &mut self.capture.borrow_mut().memory;
        let earlier = running::values(item, memory);
        memory.forget(span(item));
        match &answer {
            Ok(Ok(data)) => {
                put_answer(memory, item.area, item.address, item.length(), data);
                memory.date(span(item), self.master.link.clock().civil());
                running::note(item, &earlier, memory);
            }
            Ok(Err(refusal)) => memory.put(trouble_place(item), &[refusal.0]),
            Err(_) => memory.put(trouble_place(item), &[0]),
        }
        accepted(self.master.exceptions, answer?).map(drop)
    }

    fn held(&self, item: &Item, address: u16) -> Option<Vec<u8>> {
        bytes(item, address, &self.capture.borrow().memory)
    }

    fn shown(&self, item: &Item, address: u16) -> Text {
        let Reading { field, cell } = reading(item, address, &self.capture.borrow().memory);
        cell.value.show(&field, UnitSystem::Si)
    }

    /// Reads afresh a value that is about to be written, and fails if it is no longer the one that was shown.
    async fn check_unchanged(&self, item: &Item, address: u16) -> Result<()> {
        let shown = self.held(item, address);
        if shown.is_none() || running::is_running(item, address, &self.capture.borrow().memory) {
            return Ok(());
        }
        self.read(item).await?;
        if self.held(item, address) == shown {
            return Ok(());
        }
        Err(Error::Barred(text!(
            "The value has changed to {} since it was shown.",
            "После показа значение изменилось на {}.",
            self.shown(item, address)
        )))
    }

    /// Shows by any other item that the device is there. Those that it gave last time are tried first.
    async fn witness(&self, items: &[Item], silent: &Item) -> Result<()> {
        let is_open = |item: &&Item| part(item).settled(&self.capture).is_none();
        let is_other = |item: &&Item| part(item).place != part(silent).place;
        let mut others: Vec<&Item> = items.iter().filter(is_other).filter(is_open).collect();
        others.sort_by_key(|item| self.capture.borrow().memory.within(span(item)).next().is_none());
        for item in others {
            match if_served(self.read(item).await) {
                Err(error) if error.is_silence() => {}
                heard => return heard,
            }
        }
        Err(LinkError::Silent.into())
    }
}

#[async_trait(?Send)]
impl Driver for Listed {
    /// No read is known to be answered, or harmless, in every device.
    async fn identify(&self) -> Result<Memory> {
        Ok(Memory::default())
    }

    /// Some devices stay silent instead of refusing, so contact is lost only if nothing is answered.
    async fn read_page(&self, _: &str) -> Result<()> {
        let items = list(&self.capture.borrow()).map_err(Error::Barred)?;
        if items.iter().all(|item| part(item).settled(&self.capture).is_some()) {
            // Nothing else is left to show that the device is there.
            self.capture.borrow_mut().memory.reopen_holes(|_| true);
        }
        let mut outcome = None;
        for item in items.iter().filter(|item| part(item).settled(&self.capture).is_none()) {
            let witness = async || self.witness(&items, item).await;
            let read =
                part(item).read(&self.capture, async || self.read(item).await, witness).await;
            match if_served(read) {
                Ok(()) => outcome = Some(Ok(())),
                Err(error @ Error::Link(LinkError::Port(_) | LinkError::Silent)) => {
                    return Err(error);
                }
                Err(error) => outcome = outcome.or(Some(Err(error))),
            }
        }
        outcome.unwrap_or(Ok(()))
    }

    async fn plan(&self, _: &str, _: Period) -> Result<u32> {
        Ok(0)
    }

    async fn download(&self, _: &str, _: Period, _: &Job) -> Result<crate::device::Downloaded> {
        Ok(Default::default())
    }

    async fn write_settings(&self, _: &Update<'_>) -> Result<()> {
        Err(no_such_action())
    }

    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
        let items = list(&self.capture.borrow()).map_err(Error::Barred)?;
        let blank = Memory::default();
        let mut values =
            items.iter().flat_map(|item| item.addresses().map(move |address| (item, address)));
        let (item, start) = values
            .find(|(item, address)| reading(item, *address, &blank).field.key == id)
            .ok_or_else(no_such_action)?;
        let typed = inputs
            .number("value")
            .map(|number| number.to_string())
            .or(inputs.text("value").map(str::to_owned))
            .unwrap_or_default();
        let data = match item.area {
            Area::Coils => vec![0, (typed == "1").into()],
            _ => item.encode(&typed).map_err(|reason| {
                Error::Barred(text!("The value: {}.", "Значение: {}.", reason))
            })?,
        };
        let request = match (item.area, inputs.number("function").map(|code| code as u8), &data[..])
        {
            (Area::Coils, Some(15), [_, on]) => {
                Request::WriteCoils { start, states: vec![*on == 1] }
            }
            (Area::Coils, _, [_, on]) => Request::WriteCoil { coil: start, on: *on == 1 },
            (_, Some(6), [high, low]) => {
                Request::WriteRegister { register: start, value: u16::from_be_bytes([*high, *low]) }
            }
            _ => Request::WriteRegisters { start, data: data.clone() },
        };
        self.check_unchanged(item, start).await?;
        let old = self.held(item, start);
        let sent = send(&self.master, request, permit).await;
        let is_acknowledged = sent.is_ok();
        let found = self.read(item).await.map(|()| {
            Found::of(self.held(item, start), Some(data), Some(old), self.shown(item, start))
        });
        let Outcome(verdict, remark) = read_back::judge(sent, found);
        let caution = match verdict {
            Verdict::Refused if is_acknowledged => Some(t(
                "It did acknowledge the write. If this address is a command that clears itself, the command may have been carried out.",
                "Запись он при этом подтвердил. Если по этому адресу команда, которая сбрасывается сама, она могла быть выполнена.",
            )),
            Verdict::Wrong if running::is_running(item, start, &self.capture.borrow().memory) => {
                Some(t("This value changes by itself.", "Это значение меняется само."))
            }
            _ => None,
        };
        Ok(Outcome(verdict, Text::join([&remark].into_iter().chain(&caution), " ")))
    }
}

/// A list does not grow past this many items from what is heard.
const MOST_HEARD: usize = 64;

/// Lists whatever was read and is not listed yet, as plain registers.
pub struct Replayer(pub Connection);

impl Listener for Replayer {
    fn hear(&mut self, capture: &mut Capture, exchange: &Exchange) {
        let (area, address, count, data) = match exchange.modbus(&self.0) {
            Some((Request::ReadCoils { start, count }, Ok(data))) => {
                (Area::Coils, start, count, data)
            }
            Some((Request::ReadInputs { start, count }, Ok(data))) => {
                (Area::Discretes, start, count, data)
            }
            Some((Request::ReadHolding { start, count }, Ok(data))) => {
                (Area::Holding, start, count, data)
            }
            Some((Request::ReadInputRegisters { start, count }, Ok(data))) => {
                (Area::Input, start, count, data)
            }
            _ => return,
        };
        let item = Item {
            name: String::new(),
            area,
            address,
            count,
            shape: Shape::U16,
            order: ByteOrder::Abcd,
        };
        if item.check().is_ok() {
            let is_new = capture.memory.get(place(area, address), 2 * usize::from(count)).is_none();
            put_answer(&mut capture.memory, area, address, count, &data);
            if let Some(items) = is_new.then(|| list(capture).unwrap_or_default()).filter(|items| {
                items.len() < MOST_HEARD
                    && !items.iter().any(|one| (one.area, one.address) == (area, address))
            }) {
                set_list(capture, [items, vec![item]].concat());
            }
        }
    }
}
