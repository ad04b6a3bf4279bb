//! Any other Modbus device. Its map is a list that the user makes, kept among the capture's notes.

mod driver;
mod item;
mod simulator;
#[cfg(test)]
mod tests;

pub use item::{Area, Item, Order, Shape};
pub use simulator::demo_list;

use crate::device::map::Row;
use crate::device::replay::Listener;
use crate::device::simulator::Simulator;
use crate::device::{
    About, Capture, Connection, Device, Dialect, Driver, Identity, Memory, PageKind, PageSpec,
    Protocol, SharedCapture,
};
use crate::link::{Format, Link};
use crate::model::*;
use crate::protocol::modbus::Exception;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

pub const ID: &str = "modbus";
pub const NOTE: &str = "registers";
const FORMAT: &str = "pribor-registers";
const VERSION: u32 = 1;

pub struct Console;

const fn dialect(protocol: Protocol) -> Dialect {
    Dialect {
        protocol,
        addresses: 1..=255,
        default_address: 1,
        address_hint: t(
            "Nothing is asked until you list what to read.",
            "Пока вы не укажете, что читать, запросов не будет.",
        ),
        bauds: &[300, 600, 1200, 2400, 4800, 9600, 14_400, 19_200, 38_400, 57_600, 115_200],
        formats: &Format::ALL,
    }
}

static ABOUT: About = About {
    id: ID,
    name: t("Modbus", "Modbus"),
    purpose: t("Console for other devices", "Консоль для других приборов"),
    dialects: &[dialect(Protocol::Rtu), dialect(Protocol::Ascii)],
    pages: &[PageSpec::new("overview", PageKind::Live, "Registers", "Регистры")],
    archives: &[],
};

#[derive(Serialize, Deserialize)]
struct List {
    format: String,
    version: u32,
    items: Vec<Item>,
}

/// The user's list, or why it cannot be read.
pub fn list(capture: &Capture) -> Result<Vec<Item>, Text> {
    let Some(json) = capture.notes.get(NOTE) else { return Ok(Vec::new()) };
    let items = crate::text::versioned::<List>(json, FORMAT, VERSION)?.items;
    items.iter().try_for_each(Item::check).map(|()| items)
}

pub fn set_list(capture: &mut Capture, items: Vec<Item>) {
    let list = List { format: FORMAT.into(), version: VERSION, items };
    capture.notes.insert(NOTE.into(), serde_json::to_string(&list).unwrap_or_default());
}

/// Where a capture keeps a register, or a coil as a register of 0 or 1.
fn place(area: Area, address: u16) -> u32 {
    (area as u32) << 20 | (2 * u32::from(address))
}

/// Where it keeps the code of a refusal to read from this address; 0 stands for silence.
fn trouble_place(item: &Item) -> u32 {
    1 << 24 | place(item.area, item.address)
}

/// Why the item has no values.
pub fn trouble(item: &Item, memory: &Memory) -> Option<Text> {
    memory
        .get(trouble_place(item), 1)
        .filter(|_| {
            memory.get(place(item.area, item.address), 2 * usize::from(item.length())).is_none()
        })
        .map(|code| match code[0] {
            0 => t("No sound reply.", "Нет исправного ответа."),
            code => text!("Refused: {}.", "Отказ: {}.", Exception(code).explain()),
        })
}

/// One value's bytes as they came.
pub fn bytes(item: &Item, address: u16, memory: &Memory) -> Option<Vec<u8>> {
    memory.get(place(item.area, address), 2 * usize::from(item.width()))
}

/// One value of an item. Its key is also the id of the action that writes it.
pub fn reading(item: &Item, address: u16, memory: &Memory) -> Reading {
    let (value, decimals) =
        bytes(item, address, memory).map_or((Value::Absent, 0), |bytes| item.decode(&bytes));
    let coding = match item.shape {
        _ if item.area.has_bits() => String::new(),
        Shape::Text => format!(".text{}.{:?}", item.count, item.order),
        shape => format!(".{shape:?}.{:?}", item.order),
    };
    let name = format!("{} {address} (0x{address:04X})", item.name);
    let field = Field::new(
        format!("{:?}.{address}{coding}", item.area).to_lowercase(),
        Text::same(name.trim().to_owned()),
    );
    Reading::new(field.with_unit(Unit::None, decimals), value)
}

fn write_action(item: &Item, address: u16, memory: &Memory) -> Action {
    let Reading { field, cell } = reading(item, address, memory);
    let functions = match item.area {
        Area::Coils => {
            names![5 "5: write a coil" "5: запись катушки", 15 "15: write coils" "15: запись катушек"]
        }
        _ => {
            names![6 "6: write a register" "6: запись регистра", 16 "16: write registers" "16: запись регистров"]
        }
    };
    let function = (item.width() == 1).then(|| {
        Field::new("function", t("Function", "Функция")).edited(Editor::Choice(functions))
    });
    let consequence = t(
        "Pribor does not know this device. The write may switch, erase or reconfigure something: check its manual.",
        "Этот прибор программе неизвестен. Запись может что-то переключить, стереть или перенастроить: сверьтесь с его описанием.",
    );
    Action::new(field.key.clone(), item.coding(), field.name.clone(), consequence)
        .grave()
        .asking([item.input()].into_iter().chain(function))
        .now(cell.value.show(&field, UnitSystem::Si))
}

impl Device for Console {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn driver(&self, link: Link, connection: &Connection, store: SharedCapture) -> Rc<dyn Driver> {
        Rc::new(driver::Listed::new(link, connection, store))
    }

    fn simulator(&self, connection: &Connection, _: Civil) -> Box<dyn Simulator> {
        Box::new(simulator::Simulated::new(connection))
    }

    fn listener(&self, connection: &Connection) -> Box<dyn Listener> {
        Box::new(driver::Replayer(connection.clone()))
    }

    fn identity(&self, _: &Memory) -> Identity {
        Identity { model: t("Modbus device", "Прибор Modbus"), serial: None }
    }

    fn page(&self, _: &str, capture: &Capture) -> Page {
        let group = |item: &Item| {
            Group::of(
                item.coding(),
                item.addresses().map(|address| reading(item, address, &capture.memory)),
            )
        };
        Page::of(list(capture).unwrap_or_default().iter().map(group).collect())
    }

    fn table(&self, _: &str, _: &Capture) -> Table {
        Table::new(Vec::new(), Vec::new(), Precision::Second)
    }

    fn settings(&self, _: &str, _: &Memory) -> Vec<Group<Row>> {
        Vec::new()
    }

    fn conditions(&self, _: &[Row], _: &Memory, _: &Memory) -> Result<WriteConditions, Text> {
        Err(t(
            "This device has no settings that Pribor knows.",
            "Настройки этого прибора программе неизвестны.",
        ))
    }

    fn actions(&self, capture: &Capture) -> Vec<Action> {
        let items = list(capture).unwrap_or_default();
        let writable = items.iter().filter(|item| matches!(item.area, Area::Coils | Area::Holding));
        writable
            .flat_map(|item| {
                item.addresses().map(|address| write_action(item, address, &capture.memory))
            })
            .collect()
    }
}
