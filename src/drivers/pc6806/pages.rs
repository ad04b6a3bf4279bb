//! The pages of values, with the user's transformer ratios applied.

use super::layout::{Via, cell};
use super::scales::{self, Pair, Scales};
use super::{clock, setpoints, settings, spontaneous, status, values};
use crate::device::electrical::Ratios;
use crate::device::hole::Cause;
use crate::device::map::Row;
use crate::device::settle::ASSUMED;
use crate::device::{Capture, Memory, clock_check};
use crate::model::{
    Editor, Field, Group, Level, Notice, Page, Phasor, Picture, Reading, Text, Unit, Value, t, text,
};

/// The error bits of bad checksums. The others, a restart and errors on the line, are no fault of the device.
const DEVICE_FAULTS: u32 = 0x3E;

pub fn ratio_fields() -> Vec<Field> {
    let fields = [
        ("pt.primary", t("Voltage transformer, primary", "ТН, первичное напряжение"), Unit::Volt),
        (
            "pt.secondary",
            t("Voltage transformer, secondary", "ТН, вторичное напряжение"),
            Unit::Volt,
        ),
        ("ct.primary", t("Current transformer, primary", "ТТ, первичный ток"), Unit::Ampere),
        ("ct.secondary", t("Current transformer, secondary", "ТТ, вторичный ток"), Unit::Ampere),
    ];
    fields
        .map(|(key, name, unit)| {
            Field::new(key, name).with_unit(unit, 0).edited(Editor::Number {
                min: 0.1,
                max: 1e6,
                step: 0.0,
            })
        })
        .into()
}

/// `None` if none are given, or if one is given by half. A transformer that is left out is 1/1.
pub fn ratios(capture: &Capture) -> Option<Ratios> {
    let rating =
        |field: Field| match capture.notes.get(&field.key).filter(|typed| !typed.trim().is_empty())
        {
            Some(typed) => field.editor?.parse(typed).ok().map(|value| value.number()),
            None => Some(None),
        };
    let ratings: Vec<Option<f64>> =
        ratio_fields().into_iter().map(rating).collect::<Option<_>>()?;
    let pair = |pair: &[Option<f64>]| {
        if pair == [None, None] { Some((1.0, 1.0)) } else { pair[0].zip(pair[1]) }
    };
    Some(Ratios { voltage: pair(&ratings[..2])?, current: pair(&ratings[2..])? })
        .filter(|_| ratings.iter().any(Option::is_some))
}

pub fn groups(id: &str, via: Via) -> Vec<Group<Row>> {
    match (id, via) {
        ("overview", _) => values::overview(via),
        ("integrated", _) => values::integrated(via),
        ("precise", Via::Ft3) => values::precise_values(),
        ("frozen", Via::Ft3) => values::frozen(),
        ("device", _) => status::device(via),
        _ => settings::fixed_groups(id, Some(via)),
    }
}

/// Double points count only where the device gives them: it has none unless it is set up so.
pub fn rows(id: &str, capture: &Capture) -> Vec<Group<Row>> {
    if id == setpoints::PAGE {
        return vec![setpoints::page_rows(capture)];
    }
    let memory = &capture.memory;
    let is_silent = |row: &Row| {
        memory.holes().iter().any(|hole| hole.cause == Cause::Silent && hole.overlaps(&row.span()))
    };
    let is_expected = |row: &Row| {
        !row.key().starts_with("double.") || row.read(memory) != Value::Absent || is_silent(row)
    };
    let groups = groups(id, Via::of(memory));
    let expected =
        |group: &Group<Row>| group.filter_map(|row| is_expected(row).then(|| row.clone()));
    let mut groups: Vec<Group<Row>> = groups.iter().map(expected).collect();
    let scales = Scales::of(memory);
    let is_assumed = |row: &&Row| settled_reading(row, &scales, None, memory).1.is_some();
    let assumed = groups.iter().flat_map(Group::items).filter(is_assumed);
    let as_sent: Vec<Row> = assumed.map(scales::as_sent).collect();
    groups.push(Group::rows(Text::default(), as_sent));
    groups
}

fn setpoints_page(capture: &Capture) -> Page {
    let mut page = Page::of(vec![setpoints::read(capture)]);
    if let Some(ratios) = ratios(capture) {
        page.notices.push(Level::Info.says(ratios.as_basis()));
        page.notices.extend(ratios.doubts());
    }
    page
}

pub fn page(id: &str, capture: &Capture) -> Page {
    if id == setpoints::PAGE {
        return setpoints_page(capture);
    }
    let memory = &capture.memory;
    let via = Via::of(&capture.memory);
    let groups = groups(id, via);
    let is_measured = matches!(id, "overview" | "integrated" | "precise" | "frozen");
    let ratios = ratios(capture).filter(|_| is_measured);
    let scales = Scales::of(memory);
    let mut as_sent = Vec::new();
    let mut read = |row: &Row| {
        let (reading, sent) = settled_reading(row, &scales, ratios, memory);
        as_sent.extend(sent);
        // A device has double points only when it is set up so.
        Some(reading).filter(|reading| {
            !reading.field.key.starts_with("double.") || reading.cell != Default::default()
        })
    };
    let mut shown: Vec<_> = groups.iter().map(|group| group.filter_map(&mut read)).collect();
    shown.push(Group::of(
        t("Values marked *, as sent", "Значения со знаком *, как переданы"),
        as_sent,
    ));
    let mut page = Page::of(shown);
    if groups.is_empty() && id != spontaneous::ID {
        page.notices.push(Level::Info.says(lacking(via)));
    }
    if let Some(first) = page.groups.first_mut().filter(|_| is_measured) {
        first.title = text!(
            "{}, {}",
            "{}, {}",
            first.title,
            if ratios.is_some() {
                t("primary", "первичные")
            } else {
                t("secondary", "вторичные")
            }
        );
        first.note = Some(ratios.map_or(
            t(
                "For primary values, give both ratings of a transformer under “Transformer ratios”.",
                "Для первичных значений укажите оба номинала трансформатора в разделе «Коэффициенты ТТ и ТН».",
            ),
            |ratios| {
                text!(
                    "By the typed ratios: {}.",
                    "По введённым коэффициентам: {}.",
                    ratios.describe()
                )
            },
        ));
    }
    page.notices.extend(ratios.into_iter().flat_map(Ratios::doubts));
    if id == "overview" {
        page.notices.extend(troubles(&page, memory));
        page.notices.extend(flagged_counters(&page, &scales));
        let clocks = clock::compared(capture);
        page.notices
            .extend(clocks.and_then(|[own, computers]| clock_check::notice(own, computers)));
        page.pictures.extend(phasors(&page));
    }
    page
}

/// A row's value by the settled scales and, if it rests on an assumption, the number that was sent.
fn settled_reading(
    row: &Row,
    scales: &Scales,
    ratios: Option<Ratios>,
    memory: &Memory,
) -> (Reading, Option<Reading>) {
    let (settled, is_assumed) = scales.apply(row);
    let shown = ratios.map_or(settled.clone(), |ratios| ratios.primary(settled));
    let mut cell = cell(&shown, memory);
    let mut bits_sent = None;
    match scales::object_of(row) {
        _ if is_assumed => scales::mark_unless_zero(&mut cell),
        Some(double) if scales::DOUBLE_POINTS.contains(&double) => {
            bits_sent = Pair::sent_as_single(memory, double);
            if let Some((sent, quality)) = bits_sent.zip(memory.get(row.at + 4, 1)) {
                let coding = Pair::settle(memory, double..double + 1);
                cell = Pair::cell(coding, row, sent, quality[0]);
            }
        }
        Some(counter) if scales::COUNTERS.contains(&counter) => scales.mark_counter(&mut cell),
        _ => {}
    }
    let sent = (cell.mark == Some(&ASSUMED)).then(|| {
        let raw = scales::as_sent(row);
        raw.with(bits_sent.map_or(raw.read(memory), |bits| Value::Number(bits.into())))
    });
    (Reading { cell, field: shown.field }, sent)
}

/// A count that bears a flag of the device's has no room for our mark, so its doubts are said in words.
fn flagged_counters(page: &Page, scales: &Scales) -> Option<Notice> {
    let ours = scales.counter_mark();
    let counters = values::counters(Via::Iec);
    let is_flagged = |reading: &&Reading| {
        counters.iter().any(|row| row.key() == reading.field.key)
            && reading.cell.value != Value::Absent
            && reading.cell.mark.is_some_and(|mark| mark != ours)
    };
    let names: Vec<Text> =
        page.readings().filter(is_flagged).map(|one| one.field.title()).collect();
    (!names.is_empty()).then(|| {
        Level::Info.says(text!("{}: {}.", "{}: {}.", Text::join(&names, ", "), ours.meaning))
    })
}

fn troubles(page: &Page, memory: &Memory) -> Vec<Notice> {
    let via = Via::of(memory);
    let mut notices = Vec::new();
    let tripped = page.value("setpoints").raised();
    notices.extend((!tripped.is_empty()).then(|| {
        Level::Warning.says(text!(
            "Tripped setpoints: {}.",
            "Сработали уставки: {}.",
            Text::join(&tripped, ", ")
        ))
    }));
    if let Value::Flags(bits @ 1.., names) = status::errors().read(memory)
        && bits & DEVICE_FAULTS != 0
        && via == Via::Ft3
    {
        notices.push(Level::Fault.says(text!(
            "The device reports: {}.",
            "Прибор сообщает: {}.",
            Text::join(&Value::Flags(bits & DEVICE_FAULTS, names).raised(), ", ")
        )));
    }
    if let Some(version @ ..20) = status::firmware(via).read(memory).code()
        && via == Via::Ft3
    {
        notices.push(Level::Warning.says(text!(
            "The firmware is version {version}, and the protocol is documented from version 20. Values may be misread.",
            "Версия ПО прибора {version}, а протокол описан начиная с версии 20. Значения могут читаться неверно."
        )));
    }
    notices
}

pub fn lacking(via: Via) -> Text {
    via.pick(
        t("The device offers this only over IEC 101.", "Это доступно только по МЭК 101."),
        t("The device offers this only over FT3.", "Это доступно только по FT3."),
    )
}

/// From what both protocols give. The sign of the angles that IEC 101 reports is undocumented.
fn phasors(page: &Page) -> Option<Picture> {
    let value = |key: String| page.value(&key).number();
    let mut between = Vec::new();
    for (n, pair) in values::PAIRS.into_iter().enumerate() {
        let [a, b, line] = [values::PHASES[n], values::PHASES[(n + 1) % 3], pair]
            .map(|phase| value(format!("U{phase}")));
        between.push(
            ((a?.powi(2) + b?.powi(2) - line?.powi(2)) / (2.0 * a? * b?)).acos().to_degrees(),
        );
    }
    // A two-element device, or a lost phase, gives no such star.
    ((between.iter().sum::<f64>() - 360.0).abs() < 5.0).then_some(())?;
    let mut arrows = Vec::new();
    for (phase, (name, degrees)) in
        values::PHASES.into_iter().zip([0.0, -between[0], between[2]]).enumerate()
    {
        let of = |letter: &str| value(format!("{letter}{name}"));
        let lag = of("Q")?.atan2(of("P")?).to_degrees();
        for (letter, unit, degrees) in
            [("U", Unit::Volt, degrees), ("I", Unit::Ampere, degrees - lag)]
        {
            arrows.push(Phasor {
                label: Text::same(format!("{letter}{name}")),
                phase,
                size: of(letter)?,
                unit,
                degrees,
            });
        }
    }
    let note = t(
        "Worked out from the voltages and powers, assuming the sequence A, B, C.",
        "Рассчитано по напряжениям и мощностям для чередования A, B, C.",
    );
    Some(Picture::Phasors { arrows, note })
}
