//! The measured values and states, as each protocol gives them. All are secondary.

use super::layout::*;
use crate::device::electrical::*;
use crate::device::map::{I16, Kind, NO_YES, Row, U8, U16, U32, bits};
use crate::model::{Group, Names, Text, Unit, Value, names, t, text};

pub const PHASES: [&str; 3] = ["a", "b", "c"];
pub const PAIRS: [&str; 3] = ["ab", "bc", "ca"];
const U24: Kind = Kind::Unsigned(3);
const I24: Kind = Kind::Signed(3);

/// A value that counts the last of `decimals` places of its unit.
pub fn measured(quantity: &Quantity, phase: &str, at: u32, kind: Kind, decimals: u8) -> Row {
    let quantity = quantity.small();
    Row::of(quantity.of(phase), at, kind).fixed(quantity.unit, decimals)
}

pub const ZERO_VOLTAGE: Quantity =
    quantity("3U0", "Zero-sequence voltage 3U0", "Напряжение нулевой посл. 3U0", Unit::Volt, 1);
pub const ZERO_CURRENT: Quantity =
    quantity("3I0", "Zero-sequence current 3I0", "Ток нулевой посл. 3I0", Unit::Ampere, 3);
const MEAN_VOLTAGE: Quantity = quantity("U", "Mean voltage", "Среднее напряжение", Unit::Volt, 1);
const MEAN_CURRENT: Quantity = quantity("I", "Mean current", "Средний ток", Unit::Ampere, 3);
const TEMPERATURE: Quantity =
    quantity("T", "Temperature inside", "Температура внутри", Unit::Celsius, 1);

/// A line of a grid: each phase `step` apart from `first`, then the total if there is one.
fn line(
    grid: Group<Row>,
    quantity: Quantity,
    (first, step): (u32, u32),
    (kind, decimals): (Kind, u8),
    total: Option<Row>,
) -> Group<Row> {
    let is_pairs = quantity.name == LINE_VOLTAGE.name;
    let rows = (0..)
        .zip(if is_pairs { PAIRS } else { PHASES })
        .map(|(n, phase)| measured(&quantity, phase, first + n * step, kind, decimals));
    grid.line(
        if is_pairs {
            t("Line voltage AB, BC, CA", "Линейное напр. AB, BC, CA")
        } else {
            quantity.name.clone()
        },
        rows.chain(total),
    )
}

fn grid(title: Text) -> Group<Row> {
    Group::grid(title, [t("A", "A"), t("B", "B"), t("C", "C"), t("Total", "Всего")])
}

/// Three PHASE structures, `step` apart.
fn ft3_phases(title: Text, first: u32, step: u32, totals: Option<u32>) -> Group<Row> {
    let total =
        |quantity: Quantity, offset| totals.map(|at| measured(&quantity, "", at + offset, I24, 2));
    let grid = line(grid(title), VOLTAGE, (first + 2, step), (U16, 1), None);
    let grid = line(grid, CURRENT, (first, step), (U16, 3), None);
    let grid = line(grid, ACTIVE, (first + 4, step), (I16, 1), total(ACTIVE, 0));
    line(grid, REACTIVE, (first + 6, step), (I16, 1), total(REACTIVE, 3))
}

/// The instantaneous or the integrated values: the grid of phases, and the rest.
fn supply(via: Via, integrated: bool) -> (Group<Row>, Vec<Row>) {
    let title = if integrated {
        t("Integrated values", "Интегрированные значения")
    } else {
        t("Instantaneous values", "Мгновенные значения")
    };
    let object = if integrated { 0x240 } else { 0x200 };
    let shift = usize::from(integrated);
    let each = |offset| (point(object + offset), POINT);
    let grid = match via {
        Via::Ft3 => {
            let first = if integrated { bit::INTEGRATED_PHASES } else { bit::PHASES };
            let grid = ft3_phases(
                title,
                data(first),
                data(1) - data(0),
                (!integrated).then_some(data(bit::TOTAL_POWERS)),
            );
            if integrated { grid } else { line(grid, APPARENT, (precise(3), 3), (U24, 2), None) }
        }
        Via::Iec => {
            let grid = line(
                line(grid(title), VOLTAGE, each(0), (U16, 1), None),
                CURRENT,
                each(3),
                (U16, 3),
                None,
            );
            (0..).zip([(ACTIVE, I16), (REACTIVE, I16), (APPARENT, U16)]).fold(
                grid,
                |grid, (n, (quantity, kind))| {
                    let total = measured(&quantity, "", point(object + 0x16 + n), kind, 0);
                    line(grid, quantity, each(6 + 3 * n), (kind, 1), Some(total))
                },
            )
        }
    };
    let added = data(bit::LINES + shift);
    let mean = data(bit::MEANS + shift);
    let rest = [
        (ZERO_VOLTAGE, added + 8, 0x12),
        (ZERO_CURRENT, added + 6, 0x13),
        (MEAN_VOLTAGE, mean + 2, 0x14),
        (MEAN_CURRENT, mean, 0x15),
    ];
    let rest = rest.map(|(quantity, ft3, offset)| {
        measured(&quantity, "", via.pick(ft3, point(object + offset)), U16, quantity.decimals)
    });
    (line(grid, LINE_VOLTAGE, via.pick((added, 2), each(0x0F)), (U16, 1), None), rest.into())
}

fn energies(first: u32, step: u32) -> impl Iterator<Item = Row> {
    (0..).zip(ENERGIES).map(move |(n, quantity)| measured(&quantity, "", first + n * step, U32, 0))
}

/// The four energies, then the two pulse counts.
pub fn counters(via: Via) -> Vec<Row> {
    let (first, step) = via.pick((data(bit::COUNTERS), 4), (point(object::ENERGIES.start), POINT));
    let pulses = (1..=2).map(|n| {
        Row::new(
            format!("pulses{n}"),
            first + (3 + n) * step,
            U32,
            text!("Pulses on DI{n}", "Счётчик ТС{n}"),
        )
    });
    energies(first, step).chain(pulses).collect()
}

/// Single points, one after another, as flags.
fn gathered(bytes: &[u8], names: Names) -> Value {
    Value::Flags(
        bytes
            .chunks(POINT as usize)
            .rev()
            .fold(0, |bits, point| bits << 1 | u32::from(point[0] & 1)),
        names,
    )
}

pub fn inputs(at: u32) -> Row {
    Row::new("inputs", at, U8, t("Active inputs", "Активные ТС")).flags(&INPUTS)
}

pub fn outputs(at: u32) -> Row {
    Row::new("outputs", at, bits(1, 0, 4), t("Active outputs", "Включённые ТУ")).flags(&OUTPUTS)
}

/// FT3 alone gives it, and has no bit for the fourth output.
pub fn latched() -> Row {
    let name = t("Outputs that have operated", "Срабатывавшие ТУ");
    Row::new("latched", data(bit::STATES) + 6, bits(1, 0, 3), name).flags(&OUTPUTS)
}

/// Outputs, inputs and setpoints.
pub fn states(via: Via) -> [Row; 3] {
    let setpoints = Row::new(
        "setpoints",
        data(bit::STATES) + 4,
        U16,
        t("Tripped setpoints", "Сработавшие уставки"),
    )
    .flags(&SETPOINTS);
    let mut rows = [outputs(data(bit::STATES) + 2), inputs(data(bit::STATES) + 3), setpoints];
    if via == Via::Iec {
        rows[0].at = point(object::OUTPUTS);
        rows[0].kind = Kind::Custom(32, |bytes| gathered(bytes, &OUTPUTS));
        rows[1].at = point(object::INPUTS);
        rows[1].kind = Kind::Custom(64, |bytes| gathered(bytes, &INPUTS));
        rows[2].at = point(object::SETPOINTS);
        rows[2].kind = Kind::Custom(128, |bytes| gathered(bytes, &SETPOINTS));
    }
    rows
}

fn double_points() -> Vec<Row> {
    let states = names![0 "in between" "промежуточное", 1 "off" "отключено", 2 "on" "включено", 3 "faulty" "неопределённое"];
    let outputs = (1..=2).map(|n| {
        Row::new(
            format!("double.output{n}"),
            point(0x2EF + n),
            U8,
            text!("Double output {n}", "Двухэлементное ТУ {n}"),
        )
    });
    let inputs = (1..=4).map(|n| {
        Row::new(
            format!("double.input{n}"),
            point(0x2F3 + n),
            U8,
            text!("Double input {n}", "Двухэлементный ТС {n}"),
        )
    });
    outputs.chain(inputs).map(|row| row.codes(states)).collect()
}

pub fn frequency(at: u32, kind: Kind) -> Row {
    measured(&FREQUENCY, "", at, kind, 3)
}

pub fn overview(via: Via) -> Vec<Group<Row>> {
    let (mut grid, rest) = supply(via, false);
    let mut states = Vec::from(states(via));
    if via == Via::Iec {
        let total = measured(&POWER_FACTOR, "", point(0x28B), I16, 3);
        grid = line(grid, POWER_FACTOR, (point(0x288), POINT), (I16, 3), Some(total));
        grid = line(
            grid,
            quantity(
                "angle.",
                "Angle of current to voltage",
                "Угол между током и напряжением",
                Unit::Degree,
                1,
            ),
            (point(0x282), POINT),
            (I16, 1),
            None,
        );
        let between = quantity(
            "angle.U",
            "Angle between voltages",
            "Угол между напряжениями",
            Unit::Degree,
            1,
        );
        let angles = (0x285..)
            .zip(PAIRS)
            .map(|(object, pair)| measured(&between, pair, point(object), I16, 1));
        grid = grid.line(t("Voltage angle AB, BC, CA", "Угол напряжений AB, BC, CA"), angles);
        states.extend(double_points());
    } else {
        states.push(latched());
    }
    let own = via.pick(
        [
            frequency(data(bit::STATES), PERIOD),
            Row::of(TEMPERATURE.of(""), data(bit::STATES) + 7, I16).per(32.0),
        ],
        [frequency(point(0x280), U16), measured(&TEMPERATURE, "", point(0x281), I16, 1)],
    );
    vec![
        grid,
        Group::rows(t("Supply", "Сеть"), own.into_iter().chain(rest)),
        Group::rows(t("Energy and counts", "Энергия и счётчики"), counters(via)),
        Group::rows(t("States", "Состояния"), states),
    ]
}

/// Tells a page's rows apart from the overview's.
fn prefixed(prefix: &str, part: Text, groups: Vec<Group<Row>>) -> Vec<Group<Row>> {
    groups
        .iter()
        .map(|group| group.filter_map(|row| Some(row.clone().within(prefix, &part))))
        .collect()
}

pub fn integrated(via: Via) -> Vec<Group<Row>> {
    let (grid, rest) = supply(via, true);
    prefixed(
        "integrated",
        t("Integrated", "Интегр."),
        vec![grid, Group::rows(t("Supply", "Сеть"), rest)],
    )
}

pub fn precise_values() -> Vec<Group<Row>> {
    let quantities =
        [(VOLTAGE, 3, U24, 2), (CURRENT, 0, U24, 4), (ACTIVE, 6, I24, 2), (REACTIVE, 9, I24, 2)];
    let grid = quantities.into_iter().fold(
        grid(t("Precise values", "Точные значения")),
        |grid, (quantity, offset, kind, decimals)| {
            line(grid, quantity, (precise(0) + offset, 12), (kind, decimals), None)
        },
    );
    let grid = line(
        line(grid, APPARENT, (precise(3), 3), (U24, 2), None),
        LINE_VOLTAGE,
        (precise(1), 3),
        (U24, 2),
        None,
    );
    let zero = [
        measured(&ZERO_VOLTAGE, "", precise(2) + 3, U24, 2),
        measured(&ZERO_CURRENT, "", precise(2), U24, 4),
    ];
    prefixed("precise", t("Precise", "Точные"), vec![grid, Group::rows(t("Supply", "Сеть"), zero)])
}

pub fn frozen() -> Vec<Group<Row>> {
    let label = Row::new(
        "label",
        data(bit::FROZEN),
        U32,
        t("Label given by the master", "Метка от ведущего"),
    );
    let rest = [
        label,
        frequency(data(bit::FROZEN_STATES), PERIOD),
        outputs(data(bit::FROZEN_STATES) + 2),
        inputs(data(bit::FROZEN_STATES) + 3),
    ];
    let grid = ft3_phases(
        t("Integrated values", "Интегрированные значения"),
        data(bit::FROZEN) + 4,
        8,
        None,
    );
    let groups = vec![
        grid,
        Group::rows(t("Energy", "Энергия"), energies(data(bit::FROZEN) + 28, 4)),
        Group::rows(t("Other", "Прочее"), rest),
    ];
    prefixed("frozen", t("Frozen", "Фикс."), groups)
}

pub fn running(via: Via) -> Row {
    let (at, kind) =
        via.pick((data(bit::PROCESSORS), bits(2, 15, 1)), (point(RUNNING), bits(1, 0, 1)));
    Row::new("profile.running", at, kind, t("The profile is being recorded", "Идёт запись профиля"))
        .codes(NO_YES)
}
