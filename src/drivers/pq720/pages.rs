//! The meter's pages: which rows each shows, and the pictures drawn from them.

use super::layout::*;
use super::setup::Wiring;
use super::{ABOUT, actions, network, outputs, quality, scales, settings, status, values};
use crate::device::map::Row;
use crate::device::registers::{byte_of, bytes_of};
use crate::device::{Capture, Memory};
use crate::model::plot::{Axis, Curve, Plot};
use crate::model::{
    Group, Level, Names, Page, Phasor, Picture, Reading, Text, Unit, Value, make_names, t, text,
};
use std::sync::LazyLock;

pub fn groups(page: &str, memory: &Memory) -> Vec<Group<Row>> {
    match page {
        "overview" => overview(),
        "quality" => quality::quality(),
        "harmonics" => quality::harmonics(),
        "oscillograms" => quality::oscillograms(),
        "energy" => values::energy(),
        "extremes" => values::extremes(),
        "io" => status::io(),
        "slots" => slots(memory),
        "device" => status::device(),
        "settings" => settings::general(memory),
        "limits" => settings::limits(memory),
        "relays" => outputs::relays(memory),
        "analogue" => outputs::analogue(memory),
        "selection" => settings::selection(),
        "network" => network::groups(),
        "actions" => vec![Group::rows(Text::default(), actions::state())],
        _ => Vec::new(),
    }
}

/// A page's own rows, and those of the settings without which it cannot name or scale them.
pub fn rows_behind(page: &str, memory: &Memory) -> Vec<Group<Row>> {
    let needed = match page {
        "slots" => bytes_of(&SLOT_ITEMS),
        "limits" | "relays" | "analogue" => bytes_of(&super::driver::RATINGS),
        _ => return groups(page, memory),
    };
    let settings = ROWS.iter().filter(|row| needed.contains(&row.at));
    let settings = settings.map(|row| row.clone().keyed(""));
    [groups(page, memory), vec![Group::rows(Text::default(), settings)]].concat()
}

/// Every row of every page, with no setting known.
pub static ROWS: LazyLock<Vec<Row>> =
    LazyLock::new(|| rows_of(ABOUT.pages.iter().map(|page| page.id), &Memory::default()));

pub fn rows_of<'a>(pages: impl IntoIterator<Item = &'a str>, memory: &Memory) -> Vec<Row> {
    let groups: Vec<_> = pages.into_iter().flat_map(|page| groups(page, memory)).collect();
    groups.iter().flat_map(Group::items).cloned().collect()
}

fn overview() -> Vec<Group<Row>> {
    let imported = values::energy()[0].lines[0].1[0]
        .clone()
        .map(|row| row.named(t("Imported energy", "Потреблённая энергия")));
    let rows = [values::frequency(), values::neutral()]
        .into_iter()
        .chain(imported)
        .chain([status::alarms(), status::clock()]);
    vec![
        quality::with_angles(quality::with_distortion(values::basic())),
        Group::rows(t("Supply", "Сеть"), rows),
    ]
}

/// The registers that a user-defined slot repeats, by its selector from 1.
pub fn source(item: i64) -> Option<u16> {
    let blocks = [
        (1..=62, 0x06),
        (63..=80, 0x400),
        (81..=101, 0x4EE),
        (102..=107, 0x56C),
        (108..=110, 0x582),
    ];
    blocks
        .into_iter()
        .find(|(items, _)| items.contains(&item))
        .map(|(items, first)| first + 2 * (item - items.start()) as u16)
}

static SOURCES: LazyLock<Vec<Row>> =
    LazyLock::new(|| rows_of(["overview", "quality", "energy", "extremes"], &Memory::default()));

/// One float, or two integers.
fn repeated(first: u16) -> impl Iterator<Item = &'static Row> {
    (first..first + 2).filter_map(|register| SOURCES.iter().find(|row| row.at == byte_of(register)))
}

pub static ITEMS: LazyLock<Names> = LazyLock::new(|| {
    let name =
        |first| Text::join(&repeated(first).map(|row| row.field.title()).collect::<Vec<_>>(), "; ");
    make_names(
        [(0, t("not used", "не используется"))]
            .into_iter()
            .chain((1..).map_while(|item| Some((item, name(source(item)?))))),
    )
});

fn slots(memory: &Memory) -> Vec<Group<Row>> {
    let slot = |slot: u16| {
        let number = slot + 1;
        let register = SLOT_VALUES.start + 2 * slot;
        let item = word(memory, SLOT_ITEMS.start + slot);
        let Some(first) = item.and_then(source) else {
            let raw = row(
                format!("slot{number}"),
                register,
                crate::device::map::U32,
                text!("{number}: unknown item", "{number}: неизвестный элемент"),
            );
            return if item == Some(0) { Vec::new() } else { vec![raw.hex()] };
        };
        let moved = repeated(first).map(|row| row.clone().moved(byte_of(register - first)));
        let named = |row: Row| {
            let key = format!("slot{number}.{}", row.key());
            let name = text!("{number}: {}", "{number}: {}", row.field.title());
            row.keyed(key).named(name).part(Text::default())
        };
        moved.map(named).collect()
    };
    vec![Group::rows(t("Slots in use", "Используемые ячейки"), (0..SLOTS).flat_map(slot))]
}

pub fn page(id: &str, capture: &Capture) -> Page {
    let memory = &capture.memory;
    let mut page = Page::read(&groups(id, memory), memory);
    match id {
        _ if !page.has_values() => {}
        "overview" => {
            let alarms = page.value("alarms");
            page.notices.extend(match &alarms.raised()[..] {
                _ if alarms == Value::Absent => None,
                [] => Some(Level::Info.says(t(
                    "The meter raises no alarm.",
                    "Прибор не сигнализирует о нарушениях.",
                ))),
                raised => Some(Level::Fault.says(text!(
                    "Alarm: {}.",
                    "Сигнализация: {}.",
                    Text::join(raised, ", ")
                ))),
            });
            page.notices.extend(status::clock_notice(capture));
            page.notices.extend(scales::secondary_warning(&page, memory));
            page.pictures.extend(phasors(&page));
        }
        "quality" => scales::settle_unbalance(&mut page),
        "harmonics" => {
            let titles = [
                t("Voltage harmonics", "Гармоники напряжения"),
                t("Current harmonics", "Гармоники тока"),
            ];
            page.pictures = plots(&page.groups[1], titles, Axis::Order, *quality::ORDERS.start());
        }
        "oscillograms" => {
            page.notices.push(Level::Info.says(t(
                "The document gives no scale for these samples, nor does it say that the channels are sampled together.",
                "В документе нет масштаба этих отсчётов и не сказано, что каналы снимаются одновременно.",
            )));
            page.pictures = plots(
                &page.groups[0],
                [t("Voltage", "Напряжение"), t("Current", "Ток")],
                Axis::Measure(Unit::None),
                1,
            );
        }
        _ => {}
    }
    let has_phase_voltages =
        matches!(id, "overview" | "quality" | "harmonics" | "oscillograms" | "extremes" | "slots");
    if has_phase_voltages && page.has_values() {
        page.notices.extend(wiring_remark(memory).map(|words| Level::Info.says(words)));
    }
    page
}

fn wiring_remark(memory: &Memory) -> Option<Text> {
    match Wiring::of(memory)? {
        Wiring::FourWire => None,
        Wiring::ThreeWire => Some(t(
            "The meter is wired 3P3W, with no neutral. What it gives for U1, U2 and U3 may be of the line voltages: the document does not say.",
            "Прибор включён по схеме 3P3W, без нейтрали. Значения для U1, U2 и U3 могут относиться к линейным напряжениям: в документе это не сказано.",
        )),
        Wiring::SinglePhase => Some(t(
            "The meter is wired 1P2W, so only the values of L1 are measurements.",
            "Прибор включён по схеме 1P2W, поэтому измеряются только величины L1.",
        )),
    }
}

/// A plot of the voltages' columns of a grid, and one of the currents'.
fn plots(grid: &Group<Reading>, titles: [Text; 2], axis: Axis, first: u16) -> Vec<Picture> {
    let curve = |column: usize| {
        let values = grid
            .lines
            .iter()
            .map(|(_, line)| line[column].as_ref().and_then(|reading| reading.cell.value.number()));
        let points = (first..).zip(values).map(|(x, y)| (x.into(), y.unwrap_or(f64::NAN)));
        Curve::new(grid.columns[column].clone(), points.collect())
    };
    let (unit, decimals) = grid
        .items()
        .next()
        .map_or((Unit::None, 0), |reading| (reading.field.unit, reading.field.decimals));
    let plot = |(title, from): (Text, usize)| {
        Picture::Plot(Plot::new(title, unit, decimals, axis, (from..from + 3).map(curve).collect()))
    };
    titles.into_iter().zip([0, 3]).map(plot).collect()
}

/// The document does not say which way angles count. The meter's own verdict on the phase sequence settles it.
pub fn counts_lag(overview: &Page) -> Option<bool> {
    let angle = |key| overview.value(key).number();
    let reversed = overview.value("alarms").code()? & 1 == 1;
    Some(((angle("angle.U2")? - angle("angle.U1")?).rem_euclid(360.0) < 180.0) != reversed)
}

fn phasors(page: &Page) -> Option<Picture> {
    let angle = |channel: &str| page.value(&format!("angle.{channel}")).number();
    let lags = counts_lag(page)?;
    let arrow = |(place, channel): (usize, &'static str)| {
        let unit = if place < 3 { Unit::Volt } else { Unit::Ampere };
        let degrees = if lags { -angle(channel)? } else { angle(channel)? };
        Some(Phasor {
            label: Text::same(channel),
            phase: place % 3,
            size: page.value(channel).number()?,
            unit,
            degrees,
        })
    };
    let note = t(
        "Which way the meter counts angles is inferred from the phase sequence.",
        "Направление отсчёта углов определено по чередованию фаз.",
    );
    Some(Picture::Phasors {
        arrows: CHANNELS.into_iter().enumerate().filter_map(arrow).collect(),
        note,
    })
}
