//! The PQ720 power quality analyser.
//!
//! Its registers are big-endian, and captures hold them as they come. Floats are primary values; integers in
//! records and limits are secondary.

mod actions;
mod advice;
mod check;
mod conflicts;
mod download;
mod driver;
mod events;
mod files;
mod fingerprint;
mod inputs;
mod layout;
mod network;
mod outputs;
mod pages;
mod quality;
mod replay;
mod resets;
mod scales;
mod settings;
mod setup;
mod simulator;
mod status;
mod supply;
mod tables;
#[cfg(test)]
mod tests;
mod values;
mod wiring_setting;

use crate::device::PageKind::{Actions, Live, Settings, Still};
use crate::device::check::Checks;
use crate::device::events::EventSources;
use crate::device::map::Row;
use crate::device::replay::Listener;
use crate::device::simulator::Simulator;
use crate::device::three_phase::ThreePhase;
use crate::device::{
    About, Archive, Capture, Connection, Device, Dialect, Driver, Identity, Likeness, Memory,
    PageSpec, ProbeKind, Protocol, SearchQuestion, SharedCapture, TransportSpec,
};
use crate::link::{Format, Link};
use crate::model::{Action, Civil, Event, Group, Page, Table, Text, WriteConditions, names, t};
use crate::protocol::explain::{Vocabulary, modbus_public_length};
use crate::protocol::modbus::{Framing, Request};
use std::rc::Rc;

pub struct Pq720;

const fn archive(id: &'static str, en: &'static str, ru: &'static str) -> Archive {
    Archive { id, title: t(en, ru), by_period: false }
}

static ABOUT: About = About {
    id: "pq720",
    name: t("PQ720", "PQ720"),
    purpose: t("Power quality analyser", "Анализатор качества электроэнергии"),
    dialects: &[Dialect {
        transport: TransportSpec::Serial {
            bauds: &[1200, 2400, 4800, 9600, 19200, 38400],
            formats: &Format::ALL,
        },
        protocol: Protocol::Rtu,
        addresses: 1..=247,
        default_address: 1,
        address_hint: t(
            "The address, speed and format are in the meter's menu.",
            "Адрес, скорость и формат указаны в меню прибора.",
        ),
    }],
    pages: &[
        PageSpec::new("overview", Live, "Overview", "Обзор"),
        PageSpec::new("quality", Live, "Quality", "Качество"),
        PageSpec::new("harmonics", Live, "Harmonics", "Гармоники"),
        PageSpec::new("oscillograms", Live, "Oscillograms", "Осциллограммы"),
        PageSpec::new("energy", Live, "Energy and tariffs", "Энергия и тарифы"),
        PageSpec::new("extremes", Live, "Extremes and demand", "Экстремумы и спрос"),
        PageSpec::new("io", Live, "Inputs and modules", "Входы и модули"),
        PageSpec::new("slots", Live, "User-defined data", "Данные пользователя"),
        PageSpec::new("device", Still, "About the meter", "О приборе"),
        PageSpec::new("settings", Settings, "Measuring and link", "Измерение и связь"),
        PageSpec::new("limits", Settings, "Limits", "Пороги"),
        PageSpec::new("relays", Settings, "Relays and inputs", "Реле и входы"),
        PageSpec::new("analogue", Settings, "Analogue outputs", "Аналоговые выходы"),
        PageSpec::new("selection", Settings, "Log and user data", "Запись и данные польз."),
        PageSpec::new("network", Settings, "Network modules", "Модули связи"),
        PageSpec::new("actions", Actions, "Relays and resets", "Реле и сбросы"),
    ],
    archives: &[
        Archive { id: "log", title: t("Data log", "Запись данных"), by_period: true },
        archive("soe", "Switching (SOE)", "Переключения (SOE)"),
        archive("swells", "Swells", "Скачки"),
        archive("dips", "Dips", "Провалы"),
        archive("interruptions", "Interruptions", "Прерывания"),
        archive("rvc", "Rapid changes (RVC)", "Быстрые изм. (RVC)"),
        archive("overvoltage", "Overvoltage", "Перенапряжение"),
        archive("undervoltage", "Undervoltage", "Пониж. напряжение"),
        archive("overcurrent", "Overcurrent", "Перегрузка по току"),
        archive("undercurrent", "Undercurrent", "Пониженный ток"),
        archive("overpower", "Overpower", "Перегрузка по мощн."),
        archive("underpower", "Underpower", "Недогрузка по мощн."),
        archive("fault-waves", "Fault waveforms", "Аварийные осцилл."),
        archive("manual-waves", "Manual waveform", "Ручная осцилл."),
    ],
    advice: advice::ADVICE,
};

impl Device for Pq720 {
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

    fn identity(&self, _: &Memory) -> Identity {
        Identity { model: ABOUT.name.clone(), serial: None }
    }

    fn compare_units(&self, earlier: &Memory, later: &Memory, seconds: f64) -> Likeness {
        fingerprint::compare(earlier, later, seconds)
    }

    fn page(&self, id: &str, capture: &Capture) -> Page {
        pages::page(id, capture)
    }

    fn page_rows(&self, id: &str, capture: &Capture) -> Vec<Group<Row>> {
        pages::rows_behind(id, &capture.memory)
    }

    fn table(&self, id: &str, capture: &Capture) -> Table {
        tables::table(files::File::named(id), capture)
    }

    fn event_sources(&self) -> EventSources {
        events::SOURCES
    }

    fn may_be_full(&self, archive: &str, capture: &Capture) -> bool {
        events::may_be_full(files::File::named(archive), capture)
    }

    fn events(&self, capture: &Capture) -> Vec<Event> {
        events::all(capture)
    }

    fn count_records(&self, archive: &str, capture: &Capture) -> usize {
        tables::count_records(files::File::named(archive), capture)
    }

    fn settings(&self, page: &str, memory: &Memory) -> Vec<Group<Row>> {
        pages::groups(page, memory)
    }

    fn conditions(
        &self,
        rows: &[Row],
        before: &Memory,
        after: &Memory,
    ) -> Result<WriteConditions, Text> {
        settings::conditions(rows, before, after)
    }

    fn three_phase(&self, overview: &Page, capture: &Capture) -> Option<ThreePhase> {
        Some(inputs::of(overview, &capture.memory))
    }

    fn checks(&self) -> Option<&'static Checks> {
        Some(&check::CHECKS)
    }

    fn actions(&self, capture: &Capture) -> Vec<Action> {
        actions::offered(&capture.memory)
    }

    fn search_questions(&self) -> Vec<SearchQuestion> {
        let first_voltage =
            SearchQuestion::new(50, Protocol::Rtu, ProbeKind::Modbus(Framing::Rtu, 6));
        vec![SearchQuestion { finds_other_makes: true, ..first_voltage }]
    }

    fn vocabulary(&self) -> Vocabulary {
        Vocabulary::new(names![14 "erase stored data (PQ720)" "сброс данных (PQ720)"], &[])
    }

    fn public_length(&self, frame: &[u8]) -> Option<usize> {
        modbus_public_length(frame, |request| matches!(request, Request::Reset { .. }))
    }
}
