//! The meter's pages of values.

use super::faults::{self, WORRYING_EVENTS};
use super::layout::{self, CURRENT, CURRENT_TOTALS};
use super::settings::{self, DATABASE, GENERAL, pipe_name};
use super::values::{CURRENT_VALUES, Point, RUNNING_TOTALS, Role, Scope, Structure};
use super::{clock, input_name, usage, water};
use crate::device::map::Row;
use crate::device::registers::{byte_of, bytes_of};
use crate::device::{Capture, Memory};
use crate::model::{Cell, Field, Group, Level, Notice, Page, Reading, Text, Unit, Value, t, text};
use std::ops::Range;
use std::sync::Arc;

pub fn page(id: &str, capture: &Capture) -> Page {
    let memory = &capture.memory;
    let plain = |groups: &[Group<Row>]| Page::read(groups, memory);
    match id {
        "overview" => overview(memory, clock::Reading::of(capture)),
        "current-totals" => current_totals(memory),
        "device" => plain(&layout::device_page(memory)),
        "settings" => plain(&GENERAL),
        "db1" => plain(&DATABASE[0]),
        "db2" => plain(&DATABASE[1]),
        _ => Page::default(),
    }
}

/// Where the values of a page lie, whether or not their inputs are in use.
pub fn rows(id: &str, memory: &Memory) -> Vec<Group<Row>> {
    let placed = |title, structure: &Structure, registers: Range<u16>| {
        let rows = structure.points.iter().map(|point| point.row.clone());
        vec![Group::rows(title, rows.map(|row| row.moved(byte_of(registers.start))))]
    };
    match id {
        "overview" => placed(t("Current values", "Текущие значения"), &CURRENT_VALUES, CURRENT),
        "current-totals" => placed(t("Totals", "Итоги"), &RUNNING_TOTALS, CURRENT_TOTALS),
        "device" => layout::device_page(memory),
        "settings" => GENERAL.to_vec(),
        "db1" => DATABASE[0].to_vec(),
        "db2" => DATABASE[1].to_vec(),
        _ => Vec::new(),
    }
}

pub fn decode(structure: &Structure, registers: &Range<u16>, memory: &Memory) -> Vec<Cell> {
    structure.decode(|row| {
        let bytes = memory.get(byte_of(registers.start) + row.at, row.length());
        bytes.map_or(Value::Absent, |bytes| row.decode(&bytes))
    })
}

fn current_totals(memory: &Memory) -> Page {
    let cells = decode(&RUNNING_TOTALS, &CURRENT_TOTALS, memory);
    let pulse_unit = settings::present_pulse_unit(memory);
    let declared = Vec::from_iter(pulse_unit.map(|_| Scope::Pulse));
    measurements(&RUNNING_TOTALS, &cells, &declared, |point| usage::field(point, pulse_unit))
}

fn overview(memory: &Memory, clocks: Option<clock::Reading>) -> Page {
    if memory.within(bytes_of(&CURRENT)).next().is_none() {
        return Page::default();
    }
    let cells = decode(&CURRENT_VALUES, &CURRENT, memory);
    let database =
        layout::word(memory, layout::CURRENT_DATABASE).map_or(0, |word| usize::from(word & 1));
    let declared = settings::in_use(memory, database);
    let has_other_units = water::contradicts_units(&cells);
    // The pulse input's current value is a rate over a time that the document does not give, so it stays raw.
    let field = |point: &Point| match point.row.field.unit {
        Unit::GigajoulePerHour | Unit::GigajoulePerTonne if has_other_units => {
            Row::clone(&point.row).unit(Unit::Raw, point.row.field.decimals).field
        }
        _ => point.row.field.clone(),
    };
    let mut page = measurements(&CURRENT_VALUES, &cells, &declared, field);
    let used = usage::in_use(&CURRENT_VALUES, [&cells[..]].into_iter(), &declared);
    let points = || CURRENT_VALUES.points.iter().zip(&cells);
    let faults =
        points().zip(used).filter(|((point, _), used)| point.role == Role::Faults && *used);
    page.notices = faults
        .filter_map(|((point, cell), _)| fault_words(point, cell))
        .map(|words| Level::Fault.says(words))
        .collect();
    if page.notices.is_empty()
        && points().all(|(point, cell)| point.role != Role::Faults || cell.value != Value::Absent)
    {
        page.notices.push(Level::Good.says(t("No faults.", "Нештатных ситуаций нет.")));
    }
    let events =
        layout::word(memory, layout::CURRENT_EVENTS).map_or(0, u32::from) & WORRYING_EVENTS;
    if events != 0 {
        let words = Text::join(&Value::Flags(events, faults::EVENTS).raised(), ", ");
        page.notices.push(Level::Warning.says(text!("Meter: {}", "Прибор: {}", words)));
    }
    if has_other_units {
        page.notices.push(Level::Warning.says(t(
            "The meter's enthalpy is not that of water in GJ/t at its temperature, so enthalpy and heat flow are shown raw.",
            "Энтальпия по прибору не соответствует энтальпии воды в ГДж/т при этой температуре, поэтому энтальпия и тепловой поток показаны как есть.",
        )));
    }
    page.notices.extend(clocks.and_then(clock::Reading::notice));
    page.notices.extend(third_input(memory));
    page.notices.extend(sixth_pipe(memory, page.readings().map(|reading| &*reading.field)));
    page
}

fn third_input(memory: &Memory) -> Option<Notice> {
    (layout::model(memory) == Some(layout::THREE_INPUT_MODEL)).then(|| {
        Level::Warning.says(t(
            "This model may have a third heat input, which the documented protocol does not reach.",
            "У этой модели может быть третий тепловой ввод, недоступный по документированному протоколу.",
        ))
    })
}

/// On the model with three inputs, the sixth pipe belongs to the third.
pub fn sixth_pipe<'a>(
    memory: &Memory,
    mut shown: impl Iterator<Item = &'a Field>,
) -> Option<Notice> {
    let has_three_inputs = layout::model(memory) == Some(layout::THREE_INPUT_MODEL);
    let is_of_it = |field: &Field| ["tv2.t3", "tv2.V3", "tv2.Gv3"].contains(&&*field.key);
    (has_three_inputs && shown.any(is_of_it)).then(|| {
        Level::Warning.says(t(
            "On this model, what is shown as pipe 3 of input 2 may be pipe 1 of input 3.",
            "У этой модели показанное как труба 3 ТВ2 может быть трубой 1 ТВ3.",
        ))
    })
}

/// The faults of one pipe or input in words, if it has any.
pub fn fault_words(point: &Point, cell: &Cell) -> Option<Text> {
    let raised = cell.value.raised();
    let owner = match point.scope {
        _ if raised.is_empty() => return None,
        Scope::Pipe(pipe) => {
            let n = pipe % 3 + 1;
            text!("{}, pipe {n}", "{}, труба {n}", input_name(pipe / 3))
        }
        Scope::Input(input) => input_name(input),
        Scope::Pulse | Scope::Meter => t("Pulse input", "ДП"),
    };
    Some(text!("{}: {}", "{}: {}", owner, Text::join(&raised, ", ")))
}

/// A grid of pipes and a list for each heat input in use, then a list for the meter.
fn measurements(
    structure: &Structure,
    cells: &[Cell],
    declared: &[Scope],
    field: impl Fn(&Point) -> Arc<Field>,
) -> Page {
    let used = usage::in_use(structure, [cells].into_iter(), declared);
    let shown = structure.points.iter().zip(cells).zip(used).filter(|(_, used)| *used);
    let shown: Vec<(&Point, Reading)> = shown
        .map(|((point, cell), _)| (point, Reading { field: field(point), cell: cell.clone() }))
        .collect();
    let list = |title, test: &dyn Fn(Scope) -> bool| {
        Group::of(
            title,
            shown.iter().filter(|(point, _)| test(point.scope)).map(|(_, reading)| reading.clone()),
        )
    };
    let mut groups = Vec::new();
    for input in 0..2 {
        let pipes = 3 * input..3 * input + 3;
        let mut grid = Group::grid(
            text!("{}: pipes", "{}: трубы", input_name(input)),
            pipes.clone().map(pipe_name),
        );
        for first in structure.points.iter().filter(|point| point.scope == Scope::Pipe(pipes.start))
        {
            let find = |pipe| {
                shown.iter().find(|(point, _)| {
                    point.scope == Scope::Pipe(pipe) && point.quantity == first.quantity
                })
            };
            grid = grid.line(
                first.quantity.clone(),
                pipes.clone().map(|pipe| find(pipe).map(|(_, reading)| reading.clone())),
            );
        }
        groups.push(grid.filter_map(|reading: &Reading| Some(reading.clone())));
        groups.push(list(input_name(input), &|scope| scope == Scope::Input(input)));
    }
    groups.push(list(t("Meter", "Прибор"), &|scope| {
        matches!(scope, Scope::Pulse | Scope::Meter)
    }));
    Page::of(groups)
}
