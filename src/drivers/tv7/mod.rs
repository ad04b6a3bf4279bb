//! The ТВ7 heat calculator.
//!
//! With the two bytes of each register swapped, everything it sends is a packed little-endian structure. Captures
//! hold that memory order, as tvb files do.

mod actions;
mod advice;
mod check;
mod checksum;
pub mod clock;
mod clock_correction;
mod conflicts;
mod demo_model;
mod download;
mod driver;
mod events;
mod extent;
mod faults;
mod frames;
mod history;
mod layout;
pub mod notes;
mod pages;
mod pulse;
mod replay;
mod settings;
mod simulator;
mod stamps;
mod tables;
#[cfg(test)]
mod tests;
mod timeline;
mod tvb;
mod usage;
mod values;
mod water;
mod write;

pub use layout::Series;
pub use simulator::fleet::{FleetMeter, Trouble};
pub use stamps::{ordinal, stamp_of};
pub use water::enthalpy;
#[cfg(test)]
pub use {frames::EXCEPTIONS, simulator::Simulated, tests::evidence::capture as real_capture};

use crate::device::check::Checks;
use crate::device::events::EventSources;
use crate::device::map::Row;
use crate::device::replay::Listener;
use crate::device::simulator::Simulator;
use crate::device::{
    About, Archive, Capture, Connection, Device, Dialect, Driver, FileFormat, Identity, Memory,
};
use crate::device::{
    PageKind, PageSpec, ProbeKind, Protocol, SearchQuestion, SharedCapture, TransportSpec,
};
use crate::link::{Format, Link, UsbId};
use crate::model::{Action, Civil, Event, Field, Group, Page, Table, Text, WriteConditions, t};
use crate::protocol::explain::{Vocabulary, modbus_public_length};
use crate::protocol::modbus::Framing;
use std::rc::Rc;

pub struct Tv7;

const SERIAL: TransportSpec = TransportSpec::Serial {
    bauds: &[1200, 2400, 4800, 9600, 19200, 38400, 57600, 115_200],
    formats: &[Format::N1],
};
const USB: TransportSpec = TransportSpec::Usb(UsbId { vendor: 0x2047, product: 0x0301 });

const fn dialect(transport: TransportSpec, protocol: Protocol) -> Dialect {
    Dialect {
        transport,
        protocol,
        addresses: 0..=255,
        default_address: 0,
        address_hint: t(
            "Every ТВ7 answers address 0: use it only when the meter is alone on the line.",
            "На адрес 0 отвечает любой ТВ7: используйте его, только если прибор на линии один.",
        ),
    }
}

static ABOUT: About = About {
    id: "tv7",
    name: t("ТВ7", "ТВ7"),
    purpose: t("Heat calculator", "Тепловычислитель"),
    dialects: &[
        dialect(SERIAL, Protocol::Rtu),
        dialect(SERIAL, Protocol::Ascii),
        dialect(SERIAL, Protocol::Ppp),
        dialect(USB, Protocol::Rtu),
    ],
    pages: &[
        PageSpec::new("overview", PageKind::Live, "Current values", "Текущие значения"),
        PageSpec::new("current-totals", PageKind::Live, "Current totals", "Текущие итоги"),
        PageSpec::new("device", PageKind::Still, "About the meter", "О приборе"),
        PageSpec::new("settings", PageKind::Settings, "General", "Общие"),
        PageSpec::new("db1", PageKind::Settings, "Database 1", "БД1"),
        PageSpec::new("db2", PageKind::Settings, "Database 2", "БД2"),
        PageSpec::new("actions", PageKind::Actions, "Commissioning", "Наладка"),
    ],
    archives: &[
        Archive { id: "hourly", title: t("Hourly", "Часовой"), by_period: true },
        Archive { id: "daily", title: t("Daily", "Суточный"), by_period: true },
        Archive { id: "monthly", title: t("Monthly", "Месячный"), by_period: true },
        Archive { id: "totals", title: t("Totals", "Итоговый"), by_period: true },
        Archive {
            id: "changes", title: t("Setting changes", "Изменения БД"), by_period: false
        },
        Archive { id: "events", title: t("Events", "События"), by_period: false },
        Archive {
            id: "diagnostics", title: t("Diagnostics", "Диагностика"), by_period: false
        },
    ],
    advice: advice::ADVICE,
};

static TVB: FileFormat = FileFormat {
    extension: "tvb",
    description: t("ТВ7 archives (.tvb)", "архивы ТВ7 (.tvb)"),
    open: tvb::open,
    save: tvb::save,
    specimen: tvb::specimen,
    dated: tvb::date,
    is_demo: |capture| {
        let serial =
            layout::identity(&capture.memory).serial.and_then(|serial| serial.parse().ok());
        let is_invented = |serial: u32| {
            serial == simulator::SERIAL || simulator::fleet::FLEET_SERIALS.contains(&serial)
        };
        serial.is_some_and(is_invented)
            && layout::word(&capture.memory, 3) == Some(simulator::FIRMWARE_CHECKSUM)
    },
};

/// Turns wire order into memory order, and back.
fn swapped(bytes: &[u8]) -> Vec<u8> {
    bytes.chunks_exact(2).flat_map(|pair| [pair[1], pair[0]]).collect()
}

pub fn input_name(input: usize) -> Text {
    let number = input + 1;
    crate::model::text!("Input {number}", "ТВ{number}")
}

impl Device for Tv7 {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn driver(
        &self,
        link: Link,
        connection: &Connection,
        capture: SharedCapture,
    ) -> Rc<dyn Driver> {
        Rc::new(driver::Meter::new(link, connection, capture))
    }

    fn simulator(&self, connection: &Connection, now: Civil) -> Box<dyn Simulator> {
        Box::new(simulator::Simulated::new(connection, now))
    }

    fn listener(&self, connection: &Connection) -> Box<dyn Listener> {
        Box::new(replay::Replayer::new(connection))
    }

    fn identity(&self, memory: &Memory) -> Identity {
        layout::identity(memory)
    }

    fn page(&self, id: &str, capture: &Capture) -> Page {
        pages::page(id, capture)
    }

    fn page_rows(&self, id: &str, capture: &Capture) -> Vec<Group<Row>> {
        pages::rows(id, &capture.memory)
    }

    fn table(&self, id: &str, capture: &Capture) -> Table {
        match layout::Series::named(id) {
            Some(series) => tables::table(series, capture),
            None => events::table(id, capture),
        }
    }

    fn count_records(&self, archive: &str, capture: &Capture) -> usize {
        match layout::Series::named(archive) {
            Some(series) => tables::distinct(series, capture).len(),
            None => events::distinct(archive, capture).len(),
        }
    }

    fn event_sources(&self) -> EventSources {
        events::SOURCES
    }

    fn events(&self, capture: &Capture) -> Vec<Event> {
        events::all(capture)
    }

    fn settings(&self, page: &str, _: &Memory) -> Vec<Group<Row>> {
        match page {
            "db1" => settings::DATABASE[0].clone(),
            "db2" => settings::DATABASE[1].clone(),
            _ => settings::GENERAL.clone(),
        }
    }

    fn conditions(
        &self,
        rows: &[Row],
        before: &Memory,
        after: &Memory,
    ) -> Result<WriteConditions, Text> {
        write::conditions(rows, before, after)
    }

    fn checks(&self) -> Option<&'static Checks> {
        Some(&check::CHECKS)
    }

    fn actions(&self, capture: &Capture) -> Vec<Action> {
        actions::offered(capture)
    }

    fn notes(&self) -> Vec<Field> {
        notes::all()
    }

    fn listed_notes(&self) -> &'static [&'static str] {
        &["subscriber", "site"]
    }

    fn file_format(&self) -> Option<&'static FileFormat> {
        Some(&TVB)
    }

    fn search_questions(&self) -> Vec<SearchQuestion> {
        let device_type = |rank, protocol, framing| {
            SearchQuestion::new(rank, protocol, ProbeKind::Modbus(framing, layout::INFO.start))
                .answered_by_all_at(0)
        };
        vec![
            device_type(10, Protocol::Rtu, Framing::Rtu),
            device_type(30, Protocol::Ascii, Framing::Ascii),
            device_type(40, Protocol::Ppp, Framing::Ppp),
        ]
    }

    fn vocabulary(&self) -> Vocabulary {
        Vocabulary::new(frames::FUNCTIONS, frames::EXCEPTIONS.names)
    }

    fn public_length(&self, frame: &[u8]) -> Option<usize> {
        modbus_public_length(frame, frames::has_password)
    }
}
