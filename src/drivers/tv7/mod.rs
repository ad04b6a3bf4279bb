//! The ТВ7 heat calculator.
//!
//! With the two bytes of each register swapped, everything it sends is a packed little-endian structure. Captures
//! hold that memory order, as tvb files do.

mod actions;
mod checksum;
pub mod clock;
mod demo_model;
mod download;
mod driver;
mod events;
mod faults;
mod history;
mod layout;
mod pages;
mod replay;
mod settings;
mod simulator;
mod stamps;
mod tables;
#[cfg(test)]
mod tests;
mod tvb;
mod usage;
mod values;
mod write;

pub use layout::Series;
pub use stamps::{ordinal, stamp_of};
#[cfg(test)]
pub use {simulator::Simulated, tests::evidence::capture as real_capture};

use crate::device::map::Row;
use crate::device::replay::Listener;
use crate::device::simulator::Simulator;
use crate::device::{
    About, Archive, Capture, Connection, Device, Dialect, Driver, FileFormat, Identity, Memory,
};
use crate::device::{PageKind, PageSpec, Protocol, SharedCapture};
use crate::link::{Format, Link};
use crate::model::{Action, Civil, Editor, Field, Group, Page, Table, Text, WriteConditions, t};
use std::rc::Rc;

pub struct Tv7;

const fn dialect(protocol: Protocol) -> Dialect {
    Dialect {
        protocol,
        addresses: 0..=255,
        default_address: 0,
        address_hint: t(
            "Every ТВ7 answers address 0: use it only when the meter is alone on the line.",
            "На адрес 0 отвечает любой ТВ7: используйте его, только если прибор на линии один.",
        ),
        bauds: &[1200, 2400, 4800, 9600, 19200, 38400, 57600, 115_200],
        formats: &[Format::N1],
    }
}

static ABOUT: About = About {
    id: "tv7",
    name: t("ТВ7", "ТВ7"),
    purpose: t("Heat calculator", "Тепловычислитель"),
    dialects: &[
        dialect(Protocol::Rtu),
        dialect(Protocol::Ascii),
        dialect(Protocol::Ppp),
        dialect(Protocol::Usb),
    ],
    pages: &[
        PageSpec {
            id: "overview",
            title: t("Current values", "Текущие значения"),
            kind: PageKind::Live,
        },
        PageSpec {
            id: "current-totals",
            title: t("Current totals", "Текущие итоги"),
            kind: PageKind::Live,
        },
        PageSpec {
            id: "device", title: t("About the meter", "О приборе"), kind: PageKind::Still
        },
        PageSpec { id: "settings", title: t("General", "Общие"), kind: PageKind::Settings },
        PageSpec { id: "db1", title: t("Database 1", "БД1"), kind: PageKind::Settings },
        PageSpec { id: "db2", title: t("Database 2", "БД2"), kind: PageKind::Settings },
        PageSpec {
            id: "actions", title: t("Commissioning", "Наладка"), kind: PageKind::Actions
        },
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
};

static TVB: FileFormat = FileFormat {
    extension: "tvb",
    open: tvb::open,
    save: tvb::save,
    specimen: tvb::specimen,
    dated: |capture| {
        Series::ALL
            .iter()
            .flat_map(|series| capture.records(series.id()))
            .filter_map(|record| stamps::stamp(&record.bytes))
            .max()
    },
    is_demo: |capture| {
        layout::identity(&capture.memory).serial == Some(simulator::SERIAL.to_string())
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

    fn driver(&self, link: Link, connection: &Connection, store: SharedCapture) -> Rc<dyn Driver> {
        Rc::new(driver::Meter::new(link, connection, store))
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
        pages::page(id, &capture.memory)
    }

    fn table(&self, id: &str, capture: &Capture) -> Table {
        match layout::Series::named(id) {
            Some(series) => tables::table(series, capture),
            None => events::table(id, capture),
        }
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

    fn actions(&self, capture: &Capture) -> Vec<Action> {
        actions::offered(capture)
    }

    fn notes(&self) -> Vec<Field> {
        [
            ("subscriber", t("Subscriber", "Абонент")),
            ("site", t("Address", "Адрес")),
            ("contract", t("Contract no.", "Договор №")),
            ("supplier", t("Heat supplier", "Снабжающая организация")),
            ("flow_meters", t("Flow meter type", "Тип расходомера")),
            ("contract_flows", t("Contract flows", "Договорные расходы")),
        ]
        .map(|(key, name)| Field::new(key, name).edited(Editor::Text(Text::default())))
        .into()
    }

    fn file_format(&self) -> Option<&'static FileFormat> {
        Some(&TVB)
    }
}
