//! The ПЦ6806-03М transducer, over FT3 or IEC 60870-5-101.
//!
//! The two protocols carry the same values in different places and scales. A capture says which one filled it, and
//! each value has a row for each protocol under one key. Set-up structures are the same in both, and share rows.

mod actions;
mod advice;
mod check;
mod clock;
mod conflicts;
mod demo_model;
mod demo_setpoints;
mod events;
mod ft3;
mod iec;
mod journals;
mod layout;
mod outputs;
mod pages;
mod ratio_history;
mod scales;
mod setpoints;
mod settings;
mod spontaneous;
mod status;
#[cfg(test)]
pub mod tests;
mod values;

use crate::device::PageKind::{Actions, Live, Settings, Still};
use crate::device::check::Checks;
use crate::device::electrical::Ratios;
use crate::device::events::EventSources;
use crate::device::map::Row;
use crate::device::replay::Listener;
use crate::device::simulator::Simulator;
use crate::device::three_phase::ThreePhase;
use crate::device::{
    About, Archive, Capture, Connection, Device, Dialect, Driver, Identity, Memory, PageSpec,
    ProbeKind, Protocol, SearchQuestion, SharedCapture, TransportSpec, Variants, conflict,
};
use crate::link::{Format, Link};
use crate::model::{Action, Civil, Event, Field, Group, Page, Table, Text, WriteConditions, t};
use crate::protocol::Cut;
use crate::protocol::ft3::{BROADCAST, CrcOrder, Frame, PUBLIC_LENGTH, cut};
use std::rc::Rc;

pub struct Pc6806;

const BAUDS: &[u32] = &[1200, 2400, 4800, 9600, 19200, 38400, 57600, 115_200];

const IEC_FORMATS: &[Format] = &[Format::E1, Format::N1, Format::O1, Format::N2];

static ABOUT: About = About {
    id: "pc6806",
    name: t("ПЦ6806-03М", "ПЦ6806-03М"),
    purpose: t("Measuring transducer", "Измерительный преобразователь"),
    dialects: &[
        Dialect {
            transport: TransportSpec::Serial { bauds: BAUDS, formats: &[Format::N1] },
            protocol: Protocol::Ft3,
            addresses: 0..=65_535,
            default_address: 1,
            address_hint: t(
                "With 255, a device that is alone on the line tells its address.",
                "На адрес 255 прибор, если он на линии один, сообщит свой адрес.",
            ),
        },
        Dialect {
            transport: TransportSpec::Serial { bauds: BAUDS, formats: IEC_FORMATS },
            protocol: Protocol::Iec101,
            addresses: 0..=65_534,
            default_address: 1,
            address_hint: t(
                "The device's document gives no line format or field sizes. These are the usual ones; if they do not fit, others are tried.",
                "В документе прибора нет формата линии и размеров полей. Здесь обычные значения; если они не подойдут, будут опробованы другие.",
            ),
        },
    ],
    pages: &[
        PageSpec::new("overview", Live, "Overview", "Обзор"),
        PageSpec::new("integrated", Live, "Integrated values", "Интегрированные"),
        PageSpec::new("precise", Live, "Precise values", "Точные значения"),
        PageSpec::new("frozen", Still, "Frozen values", "Фиксированные"),
        PageSpec::new("device", Still, "About the device", "О приборе"),
        PageSpec::new(spontaneous::ID, Live, "Live events", "Текущие события"),
        PageSpec::new("setpoints", Settings, "Setpoints", "Уставки"),
        PageSpec::new("outputs", Settings, "Output logic", "Логика ТУ"),
        PageSpec::new("recording", Settings, "Journals and profile", "Журналы и профиль"),
        PageSpec::new("settings", Settings, "Link and seasons", "Связь и сезоны"),
        PageSpec::new("reporting", Settings, "Reporting (IEC 101)", "Передача (МЭК 101)"),
        PageSpec::new("actions", Actions, "Control and resets", "Управление и сбросы"),
    ],
    archives: &[
        Archive { id: "events", title: t("Events", "События"), by_period: false },
        Archive {
            id: "power",
            title: t("Power off and on", "Включения-выключения"),
            by_period: false,
        },
        Archive { id: "profile", title: t("Profile", "Профиль"), by_period: false },
        Archive {
            id: spontaneous::ID,
            title: t("Live events", "Текущие события"),
            by_period: false,
        },
    ],
    advice: advice::ADVICE,
};

impl Device for Pc6806 {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn driver(
        &self,
        link: Link,
        connection: &Connection,
        capture: SharedCapture,
    ) -> Rc<dyn Driver> {
        match connection.protocol {
            Protocol::Iec101 => Rc::new(iec::Transducer::new(link, connection, capture)),
            _ => Rc::new(ft3::Transducer::new(link, connection, capture)),
        }
    }

    fn simulator(&self, connection: &Connection, now: Civil) -> Box<dyn Simulator> {
        match connection.protocol {
            Protocol::Iec101 => Box::new(iec::Simulated::new(connection, now)),
            _ => Box::new(ft3::Simulated::new(connection, now)),
        }
    }

    fn listener(&self, connection: &Connection) -> Box<dyn Listener> {
        match connection.protocol {
            Protocol::Iec101 => Box::new(iec::replay::Replayer::new(connection)),
            _ => Box::new(ft3::replay::Replayer::new(connection)),
        }
    }

    fn lays_out_alike(&self, a: &Memory, b: &Memory) -> bool {
        layout::Via::of(a) == layout::Via::of(b)
    }

    fn bookmarks(&self) -> std::ops::Range<u32> {
        iec::BOOKMARKS
    }

    fn identity(&self, memory: &Memory) -> Identity {
        let serial = status::serial(layout::Via::of(memory)).read(memory).code();
        Identity { model: ABOUT.name.clone(), serial: serial.map(|serial| serial.to_string()) }
    }

    fn page(&self, id: &str, capture: &Capture) -> Page {
        pages::page(id, capture)
    }

    fn page_rows(&self, id: &str, capture: &Capture) -> Vec<Group<Row>> {
        pages::rows(id, capture)
    }

    fn table(&self, id: &str, capture: &Capture) -> Table {
        match journals::Journal::named(id) {
            Some(journal) => journals::table(journal, capture),
            None => spontaneous::table(capture),
        }
    }

    fn event_sources(&self) -> EventSources {
        events::SOURCES
    }

    fn may_be_full(&self, archive: &str, capture: &Capture) -> bool {
        events::may_be_full(archive, capture)
    }

    fn clocks(&self, capture: &Capture) -> Option<[Civil; 2]> {
        clock::compared(capture)
    }

    fn events(&self, capture: &Capture) -> Vec<Event> {
        events::all(capture)
    }

    fn count_records(&self, archive: &str, capture: &Capture) -> usize {
        let Some(journal) = journals::Journal::named(archive) else {
            return capture.count(archive);
        };
        let table = journals::table(journal, capture);
        table.rows.len() + table.undecoded.len()
    }

    fn settings(&self, page: &str, memory: &Memory) -> Vec<Group<Row>> {
        settings::groups(page, memory)
    }

    fn conditions(
        &self,
        rows: &[Row],
        before: &Memory,
        after: &Memory,
    ) -> Result<WriteConditions, Text> {
        // In one byte of IEC 101, as in FT3, 255 addresses every device.
        if rows
            .iter()
            .any(|row| row.key().ends_with(".address") && row.read(after).code() == Some(255))
        {
            return Err(t(
                "Address 255 is the broadcast address.",
                "Адрес 255 — широковещательный.",
            ));
        }
        conflict::check(rows, before, after, conflicts::all)?;
        let mut conditions = settings::conditions(rows, layout::Via::of(before));
        conditions.consequences.extend(setpoints::reinterpreted(before, after));
        conditions.consequences.extend(conflicts::unset_setpoints(rows, after));
        Ok(conditions)
    }

    fn three_phase(&self, overview: &Page, capture: &Capture) -> Option<ThreePhase> {
        // The device does not tell its rating, and 5 A is the greater of its two.
        let rated_current = pages::ratios(capture).map_or(5.0, |ratios| match ratios.current {
            (1.0, 1.0) => 5.0,
            (primary, _) => primary,
        });
        let inputs = ThreePhase::on_page(overview, values::PHASES, values::PAIRS);
        Some(ThreePhase { rated_current: Some(rated_current), ..inputs })
    }

    fn checks(&self) -> Option<&'static Checks> {
        Some(&check::CHECKS)
    }

    fn actions(&self, capture: &Capture) -> Vec<Action> {
        actions::offered(capture)
    }

    fn notes(&self) -> Vec<Field> {
        self.ratio_notes()
    }

    fn ratio_notes(&self) -> Vec<Field> {
        [pages::ratio_fields(), vec![ratio_history::since_field()]].concat()
    }

    fn typed_ratios(&self, capture: &Capture) -> Option<Ratios> {
        pages::ratios(capture)
    }

    fn demo_hint(&self, page: &str) -> Option<Text> {
        (page == setpoints::PAGE).then_some(demo_setpoints::HINT)
    }

    fn search_questions(&self) -> Vec<SearchQuestion> {
        let ft3 = |rank, order| {
            SearchQuestion::new(rank, Protocol::Ft3, ProbeKind::Ft3(order))
                .answered_by_all_at(BROADCAST)
        };
        vec![
            ft3(20, CrcOrder::HighFirst),
            SearchQuestion::new(80, Protocol::Iec101, ProbeKind::Iec101(1)).in_formats(2),
            SearchQuestion::new(90, Protocol::Iec101, ProbeKind::Iec101(2)).in_formats(2),
            ft3(100, CrcOrder::LowFirst),
        ]
    }

    fn variants(&self, protocol: Protocol) -> Option<&'static dyn Variants> {
        match protocol {
            Protocol::Iec101 => Some(&iec::variants::IecVariants),
            _ => Some(&ft3::variants::Ft3Variants),
        }
    }

    fn public_length(&self, frame: &[u8]) -> Option<usize> {
        let Cut::Whole(_, Frame::Request(request)) = cut(frame) else { return None };
        request.has_password().then_some(PUBLIC_LENGTH)
    }
}
