//! The БКЗЭ-1М motor protection relay, over ELPBUS or ELPMBR.
//!
//! A capture holds ELPBUS replies, or ELPMBR registers, as they came. Each value has one key and a place in each.

mod actions;
mod advice;
mod check;
mod doubt;
mod driver;
mod events;
mod layout;
mod log;
mod motor;
mod pages;
mod parts;
mod replay;
mod settings;
mod simulator;
#[cfg(test)]
mod tests;
mod values;
mod write;

#[cfg(test)]
pub use tests::paper::Paper;

use crate::device::PageKind::{Actions, Live, Settings};
use crate::device::check::Checks;
use crate::device::events::EventSources;
use crate::device::map::Row;
use crate::device::replay::Listener;
use crate::device::simulator::Simulator;
use crate::device::supply::Supply;
use crate::device::{
    About, Archive, Capture, Connection, Device, Dialect, Driver, Identity, Memory, PageSpec,
    ProbeKind, Protocol, SearchQuestion, SharedCapture, TransportSpec,
};
use crate::link::{Format, Link};
use crate::model::{Action, Civil, Event, Field, Group, Page, Table, Text, WriteConditions, t};
use crate::protocol::modbus::Framing;
use layout::Via;
use std::rc::Rc;

pub struct Bkze;

/// In the order of their codes.
const BAUDS: &[u32] = &[300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115_200];

static ABOUT: About = About {
    id: "bkze",
    name: t("БКЗЭ-1М", "БКЗЭ-1М"),
    purpose: t("Motor protection relay", "Блок защиты электродвигателя"),
    dialects: &[
        Dialect {
            transport: TransportSpec::Serial { bauds: BAUDS, formats: &Format::ALL },
            protocol: Protocol::Elpbus,
            addresses: 1..=65_535,
            default_address: 1,
            address_hint: t(
                "Over ELPBUS the address is the relay's serial number. ELPBUS reads more; ELPMBR is safer for writing settings.",
                "По ELPBUS адрес — это заводской номер блока. По ELPBUS читается больше, а настройки безопаснее записывать по ELPMBR.",
            ),
        },
        Dialect {
            transport: TransportSpec::Serial { bauds: BAUDS, formats: &Format::ALL },
            protocol: Protocol::Elpmbr,
            addresses: 1..=247,
            default_address: 1,
            address_hint: t(
                "The protocol and the address are set in the relay itself.",
                "Протокол и сетевой адрес задаются в самом блоке.",
            ),
        },
    ],
    pages: &[
        PageSpec::new("overview", Live, "Overview", "Обзор"),
        PageSpec::new("device", Live, "Account and clock", "Учёт и часы"),
        PageSpec::new("dispatch", Live, "Dispatch data", "Данные диспетчеризации"),
        PageSpec::new("protections", Settings, "Protections", "Защиты"),
        PageSpec::new("settings", Settings, "Names and link", "Названия и связь"),
        PageSpec::new("calibration", Settings, "Calibration", "Калибровка"),
        PageSpec::new("actions", Actions, "Resets and clock", "Сбросы и часы"),
    ],
    archives: &[Archive {
        id: log::ID, title: t("Log", "Протокол работы"), by_period: false
    }],
    advice: advice::ADVICE,
};

impl Device for Bkze {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn driver(
        &self,
        link: Link,
        connection: &Connection,
        capture: SharedCapture,
    ) -> Rc<dyn Driver> {
        Rc::new(driver::Relay::new(link, connection, capture))
    }

    fn simulator(&self, connection: &Connection, now: Civil) -> Box<dyn Simulator> {
        Box::new(simulator::Simulated::new(connection, now))
    }

    fn listener(&self, connection: &Connection) -> Box<dyn Listener> {
        Box::new(replay::Replayer(connection.clone()))
    }

    fn lays_out_alike(&self, a: &Memory, b: &Memory) -> bool {
        Via::of(a) == Via::of(b)
    }

    fn bookmarks(&self) -> std::ops::Range<u32> {
        layout::SNAPSHOT
    }

    fn unresolved_writes(&self) -> std::ops::Range<u32> {
        doubt::CARRIED
    }

    fn identity(&self, memory: &Memory) -> Identity {
        let serial = values::serial().read(memory).code().filter(|_| Via::of(memory) == Via::Bus);
        Identity { model: ABOUT.name.clone(), serial: serial.map(|serial| serial.to_string()) }
    }

    fn page(&self, id: &str, capture: &Capture) -> Page {
        pages::page(id, capture)
    }

    fn page_rows(&self, id: &str, capture: &Capture) -> Vec<Group<Row>> {
        parts::rows(id, Via::of(&capture.memory), capture)
    }

    fn table(&self, _: &str, capture: &Capture) -> Table {
        log::table(capture)
    }

    fn event_sources(&self) -> EventSources {
        events::SOURCES
    }

    fn may_be_full(&self, _: &str, capture: &Capture) -> bool {
        capture.count(log::ID) >= log::CAPACITY
    }

    fn clocks(&self, capture: &Capture) -> Option<[Civil; 2]> {
        pages::clocks(&capture.memory)
    }

    fn events(&self, capture: &Capture) -> Vec<Event> {
        events::all(capture)
    }

    fn settings(&self, page: &str, memory: &Memory) -> Vec<Group<Row>> {
        settings::groups(page, Via::of(memory))
    }

    fn conditions(
        &self,
        rows: &[Row],
        before: &Memory,
        after: &Memory,
    ) -> Result<WriteConditions, Text> {
        settings::conditions(rows, before, after)
    }

    fn supply(&self, _: &Capture) -> Option<Supply> {
        Some(Supply::default())
    }

    fn checks(&self) -> Option<&'static Checks> {
        Some(&check::CHECKS)
    }

    fn actions(&self, capture: &Capture) -> Vec<Action> {
        actions::offered(capture)
    }

    fn trip_flags(&self, memory: &Memory) -> Option<Row> {
        values::states(Via::of(memory)).into_iter().find(|row| row.key() == "tripped")
    }

    fn notes(&self) -> Vec<Field> {
        vec![values::hours_note()]
    }

    fn search_questions(&self) -> Vec<SearchQuestion> {
        vec![
            SearchQuestion::new(70, Protocol::Elpbus, ProbeKind::Elpbus),
            SearchQuestion::new(60, Protocol::Elpmbr, ProbeKind::Modbus(Framing::Rtu, 256)),
        ]
    }
}
