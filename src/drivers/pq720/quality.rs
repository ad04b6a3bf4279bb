//! Power quality: sequences, deviations, flicker, harmonics and the live oscillograms.

use super::layout::*;
use super::setup::Wiring;
use super::values::powers;
use crate::device::Memory;
use crate::device::electrical::*;
use crate::device::map::{I16, Kind, Row, U16};
use crate::device::supply::{Disturbances, Supply, Voltages};
use crate::model::{Group, Text, Unit, t, text};

pub const ORDERS: std::ops::RangeInclusive<u16> = 2..=63;
pub const POINTS: u16 = 32;

fn line(grid: Group<Row>, quantity: Quantity, first: u16) -> Group<Row> {
    let rows = floats(&quantity, &PHASES, first);
    grid.line(quantity.name, rows)
}

fn integer_line(grid: Group<Row>, quantity: Quantity, first: u16, kind: Kind) -> Group<Row> {
    let rows = integers(&quantity, &PHASES, first, kind);
    grid.line(quantity.name, rows)
}

pub const VOLTAGE_THD: Quantity =
    quantity("THD.U", "Voltage THD", "THD напряжения", Unit::Percent, 2);
pub const CURRENT_THD: Quantity = quantity("THD.I", "Current THD", "THD тока", Unit::Percent, 2);

pub fn with_distortion(grid: Group<Row>) -> Group<Row> {
    integer_line(integer_line(grid, VOLTAGE_THD, 0x582, U16), CURRENT_THD, 0x585, U16)
}

pub fn with_angles(grid: Group<Row>) -> Group<Row> {
    let grid = integer_line(
        grid,
        quantity("angle.U", "Voltage angle", "Угол напряжения", Unit::Degree, 1),
        0x56C,
        I16,
    );
    integer_line(
        grid,
        quantity("angle.I", "Current angle", "Угол тока", Unit::Degree, 1),
        0x56F,
        I16,
    )
}

pub fn quality() -> Vec<Group<Row>> {
    let sequences = |of: Quantity, first: u16| {
        let names = [
            ("positive", t("Positive sequence", "Прямая последовательность")),
            ("negative", t("Negative sequence", "Обратная последовательность")),
            ("zero", t("Zero sequence", "Нулевая последовательность")),
            ("unbalance", t("Unbalance factor", "Коэффициент небаланса")),
        ];
        let rows = (0..).zip(names).map(|(n, (key, name))| {
            let (unit, decimals) = if n == 3 { (Unit::Raw, 3) } else { (of.unit, of.decimals) };
            row(format!("{}.{key}", of.letter), first + 2 * n, Kind::F32, name)
                .unit(unit, decimals)
                .part(of.name.clone())
        });
        (of.name.clone(), rows.collect())
    };
    let mean = t("Mean of the phases", "Среднее по фазам");
    let means = [
        (VOLTAGE, ""),
        (LINE_VOLTAGE, "ll"),
        (CURRENT, ""),
        (ACTIVE, ""),
        (REACTIVE, ""),
        (APPARENT, ""),
    ];
    let means = (0..).zip(means).map(|(n, (of, which))| {
        float(of.of(which), 0x4FE + 2 * n).named(of.name).within("mean", &mean)
    });
    let share = |key, at, name| row(key, at, U16, name).fixed(Unit::Percent, 1);
    let others = [
        row("deviation.F", 0x516, Kind::F32, t("Frequency deviation", "Отклонение частоты"))
            .unit(Unit::Hertz, 3),
        share(
            "derating",
            0x57B,
            t("Transformer derating", "Понижающий коэффициент трансформатора"),
        ),
        share("load.P", 0x57F, t("Load by power", "Нагрузка по мощности")),
        share("qualified.U", 0x580, t("Voltage within limits", "Напряжение в норме")),
        share("qualified.F", 0x581, t("Frequency within limits", "Частота в норме")),
    ];
    let unbalance = t(
        "The document gives the unbalance no unit: it is in per cent where the sequences settle that, and otherwise raw.",
        "В документе нет единицы небаланса: он дан в процентах, если это подтверждают составляющие, иначе как есть.",
    );
    vec![
        phases(),
        fundamental(),
        Group::side_by_side(
            t("Sequences", "Симметричные составляющие"),
            &[sequences(VOLTAGE, 0x4EE), sequences(CURRENT, 0x4F6)],
        )
        .noted(unbalance),
        Group::rows(mean.clone(), means),
        Group::rows(t("Other", "Прочее"), others),
    ]
}

fn phases() -> Group<Row> {
    let volts = |letter, en, ru| quantity(letter, en, ru, Unit::Volt, 2);
    let plain = |letter, en, ru| quantity(letter, en, ru, Unit::None, 3);
    let line_deviation =
        volts("deviation.U", "Line voltage deviation", "Отклонение линейного напряжения");
    let grid = line(
        phase_grid(t("By phase", "По фазам")),
        volts("deviation.U", "Voltage deviation", "Отклонение напряжения"),
        0x50A,
    );
    let floats = [
        (plain("Pst", "Short-term flicker", "Кратковременный фликер"), 0x554),
        (plain("Plt", "Long-term flicker", "Длительный фликер"), 0x55A),
        (volts("fluctuation.U", "Voltage fluctuation", "Колебания напряжения"), 0x560),
        (volts("RVC", "Rapid voltage change", "Быстрое изменение напряжения"), 0x566),
    ]
    .into_iter()
    .fold(
        grid.line(line_deviation.name.clone(), floats(&line_deviation, &PAIRS, 0x510)),
        |grid, (of, at)| line(grid, of, at),
    );
    // One table of the document calls the currents' factor crest, another K.
    let integers = [
        (plain("crest.U", "Voltage crest factor", "Крест-фактор напряжения"), 0x572),
        (
            plain(
                "factor.I",
                "Current factor (crest or K)",
                "Коэффициент тока (крест- или К-фактор)",
            ),
            0x575,
        ),
        (quantity("load.I", "Load by current", "Нагрузка по току", Unit::Percent, 1), 0x57C),
    ];
    integers.into_iter().fold(with_angles(floats), |grid, (of, at)| integer_line(grid, of, at, U16))
}

fn fundamental() -> Group<Row> {
    let part = t("Fundamental", "Основная гармоника");
    let lines = [
        (VOLTAGE.name, floats(&VOLTAGE, &PHASES, 0x518)),
        (CURRENT.name, floats(&CURRENT, &PHASES, 0x51E)),
    ];
    let grid = lines.into_iter().chain(powers(0x530)).fold(
        phase_grid(part.clone()),
        |grid, (name, rows)| {
            grid.line(name, rows.into_iter().map(|row| row.within("fundamental", &part)))
        },
    );
    let grid = line(
        grid,
        quantity(
            "harmonics.U",
            "All other harmonics, voltage",
            "Высшие гармоники напряжения",
            Unit::Volt,
            2,
        ),
        0x524,
    );
    line(
        grid,
        quantity(
            "harmonics.I",
            "All other harmonics, current",
            "Высшие гармоники тока",
            Unit::Ampere,
            3,
        ),
        0x52A,
    )
}

/// A grid with a column for each channel, and a line for each of `numbers`.
fn channels(
    title: Text,
    numbers: impl Iterator<Item = u16>,
    cell: impl Fn(u16, u16, &str) -> Row,
) -> Group<Row> {
    numbers.fold(Group::grid(title, CHANNELS.map(Text::same)), |grid, n| {
        grid.line(
            Text::same(n.to_string()),
            (0..).zip(CHANNELS).map(|(place, channel)| cell(n, place, channel)),
        )
    })
}

pub fn harmonics() -> Vec<Group<Row>> {
    let harmonic = |order: u16, place: u16, channel: &str| {
        let name = text!("Harmonic {order} of {channel}", "Гармоника {order} {channel}");
        row(format!("h{order}.{channel}"), 0x588 + 6 * (order - 2) + place, U16, name)
            .fixed(Unit::Percent, 2)
    };
    vec![
        with_distortion(phase_grid(t(
            "Total harmonic distortion",
            "Суммарный коэффициент гармоник",
        ))),
        channels(t("Harmonics", "Гармоники"), ORDERS, harmonic),
    ]
}

pub fn oscillograms() -> Vec<Group<Row>> {
    let sample = |point: u16, place: u16, channel: &str| {
        let name = text!("Point {point} of {channel}", "Точка {point} {channel}");
        row(format!("point{point}.{channel}"), 0x720 + POINTS * place + point - 1, I16, name)
            .unit(Unit::Raw, 0)
    };
    vec![channels(t("Samples", "Отсчёты"), 1..=POINTS, sample)]
}

pub fn supply(memory: &Memory) -> Supply {
    let disturbances = Disturbances {
        archives: &["dips", "swells", "interruptions"],
        capacity: super::files::File::named("dips").capacity.into(),
        page: "limits",
        dip_threshold: "dip.limit.primary",
        swell_threshold: "swell.limit.primary",
        switch: "dips.enabled",
    };
    let voltages = match Wiring::of(memory) {
        Some(Wiring::ThreeWire) => Some(Voltages::Line),
        Some(Wiring::SinglePhase) => Some(Voltages::FirstPhase),
        Some(Wiring::FourWire) | None => None,
    };
    Supply { log: Some("log"), disturbances: Some(disturbances), voltages }
}
