//! Any other Modbus device. Its map is a list that the user makes, kept among the capture's notes.

mod driver;
mod running;
mod simulator;
#[cfg(test)]
mod tests;

use crate::device::map::{Kind, Row};
use crate::device::register_list::{self, Area, Item, list, reading, set_list};
use crate::device::replay::Listener;
use crate::device::simulator::Simulator;
use crate::device::{
    About, Advice, Capture, Connection, Device, Dialect, Driver, Identity, Memory, PageKind,
    PageSpec, PageView, Protocol, SharedCapture, TransportSpec,
};
use crate::link::{Format, Link};
use crate::model::*;
use std::rc::Rc;

pub struct Console;

const fn dialect(protocol: Protocol) -> Dialect {
    Dialect {
        transport: TransportSpec::Serial {
            bauds: &[300, 600, 1200, 2400, 4800, 9600, 14_400, 19_200, 38_400, 57_600, 115_200],
            formats: &Format::ALL,
        },
        protocol,
        addresses: 1..=255,
        default_address: 1,
        address_hint: t(
            "Nothing is asked until you list what to read.",
            "Пока вы не укажете, что читать, запросов не будет.",
        ),
    }
}

static ABOUT: About = About {
    id: "modbus",
    name: t("Modbus", "Modbus"),
    purpose: t("Console for other devices", "Консоль для других приборов"),
    dialects: &[dialect(Protocol::Rtu), dialect(Protocol::Ascii)],
    pages: &[PageSpec {
        id: "overview",
        title: t("Registers", "Регистры"),
        kind: PageKind::Live,
        view: PageView::RegisterList,
    }],
    archives: &[],
    advice: Advice { guide: &[], wiring: None, before_search: None, when_not_found: None },
};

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
    let deed = match item.area {
        Area::Coils => text!("Write coil {address}", "Записать катушку {address}"),
        _ => text!("Write register {address}", "Записать регистр {address}"),
    };
    let present = cell.value.show(&field, UnitSystem::Si);
    let is_running = running::is_running(item, address, memory);
    let premise = if is_running { Text::default() } else { present.clone() };
    Action::new(field.key.clone(), item.coding(), field.name.clone(), consequence)
        .deed(deed)
        .grave()
        .asking([item.input()].into_iter().chain(function))
        .now_running(present, premise)
}

impl Device for Console {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn driver(
        &self,
        link: Link,
        connection: &Connection,
        capture: SharedCapture,
    ) -> Rc<dyn Driver> {
        Rc::new(driver::Listed::new(link, connection, capture))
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

    fn page_rows(&self, _: &str, capture: &Capture) -> Vec<Group<Row>> {
        let row = |item: &Item, address| {
            let field = Field::clone(&reading(item, address, &capture.memory).field);
            let bytes = Kind::Custom((2 * item.width()) as u8, |_| Value::Absent);
            Row::of(field, register_list::place(item.area, address), bytes)
        };
        let group = |item: &Item| {
            Group::rows(Text::same(item.name.clone()), item.addresses().map(|at| row(item, at)))
        };
        list(capture).unwrap_or_default().iter().map(group).collect()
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

    fn speaks_to_unknown(&self) -> bool {
        true
    }

    fn prepare_demo(&self, capture: &mut Capture) {
        if !capture.notes.contains_key(register_list::NOTE) {
            set_list(capture, simulator::demo_list());
        }
    }

    fn recorded_notes(&self) -> &'static [&'static str] {
        &[register_list::NOTE]
    }
}
