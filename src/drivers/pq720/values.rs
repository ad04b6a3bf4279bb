//! Basic values, energies, extremes and demand.

use super::layout::*;
use crate::device::electrical::*;
use crate::device::map::Row;
use crate::model::{Field, Group, Text, Unit, t, text};

const WITH_TOTAL: [&str; 4] = ["1", "2", "3", ""];
pub const APPARENT_ENERGY: Quantity =
    quantity("ES", "Apparent", "Полная", Unit::KilovoltAmpereHour, 2);

/// P, Q, S and the power factor of each phase and in total, as the meter lists them twice.
pub fn powers(first: u16) -> impl Iterator<Item = (Text, Vec<Row>)> {
    let quantities =
        [ACTIVE, REACTIVE, APPARENT, POWER_FACTOR].into_iter().zip((first..).step_by(8));
    quantities.map(|(quantity, at)| (quantity.name.clone(), floats(&quantity, &WITH_TOTAL, at)))
}

pub fn basic() -> Group<Row> {
    let grid = phase_grid(t("Primary values", "Первичные значения"))
        .line(VOLTAGE.name, floats(&VOLTAGE, &PHASES, 0x06))
        .line(
            t("Line voltage 12, 23, 31", "Линейное напр. 12, 23, 31"),
            floats(&LINE_VOLTAGE, &PAIRS, 0x0C),
        )
        .line(CURRENT.name, floats(&CURRENT, &PHASES, 0x12));
    powers(0x1A).fold(grid, |grid, (name, rows)| grid.line(name, rows))
}

pub fn neutral() -> Row {
    float(CURRENT.of("n"), 0x18).named(t("Neutral current", "Ток нейтрали"))
}

pub fn frequency() -> Row {
    float(FREQUENCY.of(""), 0x3A)
}

pub fn energy() -> Vec<Group<Row>> {
    let fundamental = t("Fundamental", "Осн. гармоника");
    let columns =
        [t("Total", "Всего"), t("L1", "L1"), t("L2", "L2"), t("L3", "L3"), fundamental.clone()];
    let mut energies = Group::grid(t("Energy, primary", "Энергия, первичная"), columns);
    for (n, quantity) in (0..).zip(&ENERGIES) {
        let rows = [float(quantity.of(""), 0x3C + 2 * n)].into_iter().chain(floats(
            quantity,
            &PHASES,
            0x56 + 6 * n,
        ));
        let last = float(quantity.of(""), 0x4E + 2 * n).within("fundamental", &fundamental);
        energies = energies.line(quantity.name.clone(), rows.chain([last]));
    }
    let quadrants = (0..).zip(["EQL+", "EQC+", "EQL-", "EQC-"]).map(|(n, symbol)| {
        let quadrant = n + 1;
        let name = text!("Quadrant {quadrant}, {symbol}", "Квадрант {quadrant}, {symbol}");
        row(symbol, 0x46 + 2 * n, crate::device::map::Kind::F32, name).unit(Unit::KilovarHour, 2)
    });
    vec![
        energies.line(APPARENT_ENERGY.name, [float(APPARENT_ENERGY.of(""), 0x44)]),
        Group::rows(
            t("Reactive energy by quadrant", "Реактивная энергия по квадрантам"),
            quadrants,
        ),
        tariffs(),
    ]
}

/// 0 is since the last reset, 1 this month, and so on back.
fn period(period: u16) -> (String, Text) {
    match period {
        0 => ("all".into(), t("All time", "За всё время")),
        1 => ("month0".into(), t("This month", "Текущий месяц")),
        2 => ("month1".into(), t("Last month", "Прошлый месяц")),
        _ => {
            let back = period - 1;
            (format!("month{back}"), text!("{back} months ago", "{back} мес. назад"))
        }
    }
}

fn tariffs() -> Group<Row> {
    let name = |tariff: u16| {
        if tariff == 0 { t("Total", "Всего") } else { text!("T{tariff}", "Т{tariff}") }
    };
    let grid = Group::grid(
        t("Imported active energy by tariff", "Потреблённая активная энергия по тарифам"),
        (0..5).map(name),
    );
    (0..13).fold(grid, |grid, n| {
        let (id, title) = period(n);
        let rows = (0..5).map(|tariff| {
            let field = Field::new(
                format!("tariff.{id}.T{tariff}"),
                text!("Tariff: {}", "Тариф: {}", name(tariff)),
            );
            float(field.with_unit(Unit::KilowattHour, 2), 0x6E + 10 * n + 2 * tariff)
                .part(title.clone())
        });
        grid.line(title.clone(), rows)
    })
}

/// One column for each block of the same quantities.
fn blocks(title: Text, fields: &[Field], blocks: &[(String, Text, u16)]) -> Group<Row> {
    let column = |(id, name, first): &(String, Text, u16)| {
        let part = text!("{}, {}", "{}, {}", title, name);
        let rows = fields
            .iter()
            .zip((*first..).step_by(2))
            .map(|(field, at)| float(field.clone(), at).within(id, &part));
        (name.clone(), rows.collect())
    };
    Group::side_by_side(title.clone(), &Vec::from_iter(blocks.iter().map(column)))
}

pub fn extremes() -> Vec<Group<Row>> {
    let currents = PHASES.map(|phase| CURRENT.of(phase));
    let totals =
        [ACTIVE, REACTIVE, APPARENT, POWER_FACTOR, FREQUENCY].map(|quantity| quantity.of(""));
    let voltages =
        [PHASES.map(|phase| VOLTAGE.of(phase)), PAIRS.map(|pair| LINE_VOLTAGE.of(pair))].concat();
    let fields = [&voltages[..], &currents, &[CURRENT.of("n")], &totals].concat();
    let periods = |prefix: &str, first: u16, step: u16| {
        [0, 1, 2, 3].map(|n| (format!("{prefix}.{}", period(n).0), period(n).1, first + step * n))
    };
    let recent = [
        ("demand".into(), t("Present", "Текущий"), 0x400),
        ("demand.previous".into(), t("Previous", "Предыдущий"), 0x40C),
    ];
    let demanded = [&currents[..], &totals[..3]].concat();
    vec![
        blocks(t("Maximum", "Максимум"), &fields, &periods("max", 0x100, 60)),
        blocks(t("Minimum", "Минимум"), &fields, &periods("min", 0x11E, 60)),
        blocks(t("Demand", "Спрос"), &demanded, &recent),
        blocks(
            t("Maximum demand", "Максимальный спрос"),
            &demanded,
            &periods("demand.max", 0x418, 12),
        ),
    ]
}
