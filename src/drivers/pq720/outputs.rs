//! Settings of relays, inputs and analogue outputs. The unit of a limit follows the item chosen for it.

use super::layout::*;
use super::settings::primary;
use super::status::{INPUTS, RELAYS};
use crate::device::Memory;
use crate::device::map::{I16, Row, U16};
use crate::device::registers::registers_of;
use crate::model::{Group, Names, Text, Unit, Value, make_names, name_of, names, t, text};
use std::sync::LazyLock;

pub const ALARM: i64 = 1;
pub const REMOTE: i64 = 2;
/// The alarm item that follows a digital input.
const BY_INPUT: i64 = 88;
/// The alarm items, and the item of an analogue output, that follow the neutral current.
const NEUTRAL_ALARMS: [i64; 2] = [30, 31];
const NEUTRAL_OUTPUT: i64 = 10;
const FIRST_ANALOGUE: u16 = 0x896;

pub const TIME_STEP: Text = t(
    "The document gives no step for a relay's pulse and delay. 0.01 s is assumed.",
    "Шаг длительности импульса и задержки реле в документе не указан. Принято 0,01 с.",
);

/// What a relay can watch, each with a code for "above" and the next for "below".
static WATCHED: LazyLock<Vec<(Text, Unit)>> = LazyLock::new(|| {
    let mut all = Vec::new();
    let mut add =
        |unit: Unit, names: Vec<Text>| all.extend(names.into_iter().map(|name| (name, unit)));
    let symbols = |list: &'static str| list.split(' ').map(Text::same).collect::<Vec<_>>();
    let demand =
        |list| symbols(list).iter().map(|symbol| text!("demand {}", "спрос {}", symbol)).collect();
    add(Unit::Volt, symbols("U1 U2 U3 Un U12 U23 U31"));
    add(Unit::Volt, vec![t("any line voltage (uncertain)", "любое линейное (неточно)")]);
    add(Unit::Volt, symbols("Ulnavg Ullavg"));
    add(Unit::Ampere, symbols("I1 I2 I3 I Iavg In"));
    let powers = [(Unit::Watt, "P"), (Unit::Var, "Q"), (Unit::VoltAmpere, "S")];
    powers
        .into_iter()
        .chain([(Unit::None, "PF"), (Unit::Hertz, "F")])
        .for_each(|(unit, list)| add(unit, symbols(list)));
    // The document gives these both in 0.1 % and in 0.01 %.
    add(Unit::Raw, symbols("Uunb Iunb THDu THDi"));
    [(Unit::Ampere, "I1 I2 I3 I")]
        .into_iter()
        .chain(powers)
        .for_each(|(unit, list)| add(unit, demand(list)));
    add(
        Unit::Celsius,
        (1..=4)
            .flat_map(|slot| {
                ["-1", "-2", ""].map(|sensor| Text::same(format!("X{slot}-Pt100{sensor}")))
            })
            .collect(),
    );
    all
});

static ALARMS: LazyLock<Names> = LazyLock::new(|| {
    let both = WATCHED
        .iter()
        .flat_map(|(name, _)| [text!("{} >", "{} >", name), text!("{} <", "{} <", name)]);
    make_names((0..).zip(both.chain([t("digital input", "цифровой вход")])))
});

/// Makes a row a setting in the secondary integers that the meter uses for this unit. `Unit::None` is a power factor.
pub fn secondary(row: Row, unit: Unit, signed: bool) -> Row {
    let (decimals, most) = match unit {
        Unit::Volt | Unit::Celsius => (1, i16::MAX),
        Unit::Hertz => (2, i16::MAX),
        Unit::Ampere => (3, i16::MAX),
        Unit::None => (3, 1000),
        _ => (0, i16::MAX),
    };
    row.fixed(unit, decimals).counts(if signed { -i64::from(most) } else { 0 }, most.into())
}

fn is_signed(unit: Unit) -> bool {
    matches!(unit, Unit::Watt | Unit::Var | Unit::None | Unit::Celsius)
}

fn first_register(relay: u16) -> u16 {
    if relay < 2 { 0x816 + 6 * relay } else { 0x8C2 + 6 * (relay - 2) }
}

fn watches_neutral(relay: u16, memory: &Memory) -> bool {
    word(memory, first_register(relay) + 2).is_some_and(|item| NEUTRAL_ALARMS.contains(&item))
}

fn of_relay(relay: u16, row: Row) -> Row {
    let name = name_of(&RELAYS, relay.into());
    row.within(&format!("relay.{}", name.en()), &name)
}

pub fn mode(relay: u16) -> Row {
    let modes =
        names![0 "off" "выкл.", 1 "alarm" "сигнализация", 2 "remote control" "дистанционное"];
    of_relay(relay, row("mode", first_register(relay), U16, t("Mode", "Режим")).choice(modes))
}

pub fn pulse(relay: u16) -> Row {
    of_relay(
        relay,
        row(
            "pulse",
            first_register(relay) + 1,
            U16,
            t("Pulse (0: steady)", "Импульс (0 — уровень)"),
        )
        .fixed(Unit::Second, 2)
        .counts(0, 9999),
    )
}

fn relay(relay: u16, memory: &Memory) -> Vec<Option<Row>> {
    let first = first_register(relay);
    let limit = row("limit", first + 3, I16, t("Limit, secondary", "Порог, вторичный"));
    let hysteresis =
        row("hysteresis", first + 4, I16, t("Hysteresis, secondary", "Гистерезис, вторичный"));
    let (limit, hysteresis) = match word(memory, first + 2) {
        Some(BY_INPUT) => (
            limit.named(t("Input", "Вход")).choice(&INPUTS),
            hysteresis
                .named(t("Logic", "Логика"))
                .choice(names![0 "follows it" "повторяет", 1 "inverts it" "инвертирует"]),
        ),
        item => {
            let unit = item
                .and_then(|item| WATCHED.get(item as usize / 2))
                .map_or(Unit::Raw, |(_, unit)| *unit);
            (secondary(limit, unit, is_signed(unit)), secondary(hysteresis, unit, false))
        }
    };
    let item = row("item", first + 2, U16, t("Alarm on", "Параметр")).choice(&ALARMS);
    let delay =
        row("delay", first + 5, U16, t("Delay", "Задержка")).fixed(Unit::Second, 2).counts(0, 9999);
    let [item, limit, hysteresis, delay] =
        [item, limit, hysteresis, delay].map(|row| of_relay(relay, row));
    let ratios =
        if watches_neutral(relay, memory) { neutral_ratios(memory) } else { ratios(memory) };
    vec![
        Some(mode(relay)),
        Some(pulse(relay)),
        Some(item),
        Some(limit.clone()),
        primary(&limit, ratios),
        Some(hysteresis),
        Some(delay),
    ]
}

pub fn relays(memory: &Memory) -> Vec<Group<Row>> {
    let columns = [
        t("Mode", "Режим"),
        t("Pulse (0: steady)", "Импульс (0 — уровень)"),
        t("Alarm on", "Параметр"),
        t("Limit, secondary", "Порог, вторичный"),
        t("primary", "первичный"),
        t("Hysteresis", "Гистерезис"),
        t("Delay", "Задержка"),
    ];
    let relays = (0..)
        .zip(*RELAYS)
        .fold(Group::grid(t("Relays", "Реле"), columns), |grid, (n, (_, name))| {
            grid.line(name.clone(), relay(n, memory))
        });
    let inputs = (0..).zip(*INPUTS).map(|(n, (_, name))| {
        let (register, offset) = if n < 2 { (0x825, n) } else { (0x8B6, n - 2) };
        byte(format!("input.{}.mode", name.en()), register, offset, name.clone())
            .choice(names![0 "state" "контроль состояния", 1 "pulse counter" "счётчик импульсов"])
    });
    let note = t(
        "Limits of THD and unbalance are raw: the document gives their step as both 0.1 % and 0.01 %.",
        "Пороги THD и небаланса показаны как есть: в документе их шаг указан и как 0,1 %, и как 0,01 %.",
    );
    vec![relays.noted(note), Group::rows(t("Digital inputs", "Цифровые входы"), inputs)]
}

static OUTPUT_ITEMS: LazyLock<Names> = LazyLock::new(|| {
    let symbols =
        "U1 U2 U3 U12 U23 U31 I1 I2 I3 In P1 P2 P3 P Q1 Q2 Q3 Q S1 S2 S3 S PF1 PF2 PF3 PF F"
            .split(' ')
            .map(Text::same);
    make_names((0..).zip([t("off", "выкл.")].into_iter().chain(symbols)))
});

pub fn analogue(memory: &Memory) -> Vec<Group<Row>> {
    let [item, range, low, high] = [
        t("Value", "Параметр"),
        t("Range", "Режим"),
        t("Low end, secondary", "Начало шкалы, вторичное"),
        t("Full scale, secondary", "Конец шкалы, вторичный"),
    ];
    let columns = [
        item.clone(),
        range.clone(),
        low.clone(),
        t("primary", "первичное"),
        high.clone(),
        t("primary", "первичный"),
    ];
    let grid =
        (0..8).fold(Group::grid(t("Analogue outputs", "Аналоговые выходы"), columns), |grid, n| {
            let first = FIRST_ANALOGUE + 4 * n;
            let name = Text::same(format!("X{}-AO{}", n / 2 + 1, n % 2 + 1));
            let unit = match word(memory, first) {
                Some(1..=6) => Unit::Volt,
                Some(7..=10) => Unit::Ampere,
                Some(11..=14) => Unit::Watt,
                Some(15..=18) => Unit::Var,
                Some(19..=22) => Unit::VoltAmpere,
                Some(23..=26) => Unit::None,
                Some(27) => Unit::Hertz,
                _ => Unit::Raw,
            };
            let is_neutral = word(memory, first) == Some(NEUTRAL_OUTPUT);
            let ratios = if is_neutral { neutral_ratios(memory) } else { ratios(memory) };
            // An output that is off keeps its scale, which may be negative.
            let end = |key, at, name: &Text| {
                secondary(row(key, at, I16, name.clone()), unit, is_signed(unit) || unit == Unit::Raw)
            };
            let rows = [
                row("item", first, U16, item.clone()).choice(&OUTPUT_ITEMS),
                row("range", first + 1, U16, range.clone())
                    .choice(names![0 "4–20 mA" "4–20 мА", 1 "0–20 mA" "0–20 мА", 2 "4–12–20 mA" "4–12–20 мА"]),
                end("low", first + 2, &low),
                end("high", first + 3, &high),
            ];
            let [item, range, low, high] = rows.map(|row| row.within(&format!("output.{}", name.en()), &name));
            grid.line(
                name,
                [
                    Some(item),
                    Some(range),
                    Some(low.clone()),
                    primary(&low, ratios),
                    Some(high.clone()),
                    primary(&high, ratios),
                ],
            )
        });
    vec![grid]
}

/// What the document leaves open about the relays and analogue outputs that a write of `rows` changes.
pub fn doubts(rows: &[Row], after: &Memory) -> Vec<Text> {
    let changes = |first: u16, count: u16| {
        rows.iter().any(|row| (first..first + count).contains(&registers_of(row).start))
    };
    let relays = (0..RELAYS.len() as u16).map(first_register).filter(|first| changes(*first, 6));
    let alarms: Vec<i64> = relays.filter_map(|first| word(after, first + 2)).collect();
    let outputs = (0..8).map(|n| FIRST_ANALOGUE + 4 * n).filter(|first| changes(*first, 4));
    let items: Vec<i64> = outputs.filter_map(|first| word(after, first)).collect();
    let is_time = |row: &Row| row.key().starts_with("relay.") && row.field.unit == Unit::Second;
    let doubts = [
        (
            alarms.iter().any(|item| (42..=49).contains(item)),
            t(
                "The document gives the step of THD and unbalance limits as both 0.1 % and 0.01 %, so the relay may switch at a tenth, or at ten times, of what you mean.",
                "Шаг порогов THD и несимметрии в документе указан и как 0,1 %, и как 0,01 %, поэтому реле может сработать при значении в десять раз меньшем или большем задуманного.",
            ),
        ),
        (
            alarms.iter().any(|item| (14..=15).contains(item)),
            t(
                "The document prints this item as U1 again. It is taken as any line voltage, but the relay may watch U1.",
                "В документе этот параметр повторно назван U1. Он принят за любое линейное напряжение, но реле может следить за U1.",
            ),
        ),
        (rows.iter().any(is_time), TIME_STEP),
        (
            items.iter().any(|item| (5..=6).contains(item)),
            t(
                "The document prints these items as U21 and U32. They are taken as U23 and U31.",
                "В документе эти параметры названы U21 и U32. Они приняты за U23 и U31.",
            ),
        ),
    ];
    doubts.into_iter().filter(|(applies, _)| *applies).map(|(_, words)| words).collect()
}

/// The document's limits that a check of each typed value does not catch.
pub fn check(row: &Row, after: &Memory) -> Result<(), Text> {
    // A new item gives the old limit another meaning and range, though nobody typed it.
    if let Some(editor) = row.field.editor.as_ref().filter(|_| row.read(after) != Value::Absent) {
        editor
            .check(&row.read(after))
            .map_err(|reason| crate::device::settings::fault(row, &reason))?;
    }
    let (Some(value), true) = (row.read(after).number(), row.key().starts_with("relay.")) else {
        return Ok(());
    };
    let voltage = word(after, SECONDARY_VOLTAGE).map(|volts| volts as f64);
    let is_its_relay = |relay: &u16| {
        (first_register(*relay)..first_register(*relay) + 6).contains(&registers_of(row).start)
    };
    let relay = (0..RELAYS.len() as u16).find(is_its_relay);
    let is_neutral = relay.is_some_and(|relay| watches_neutral(relay, after));
    let rating = if is_neutral { SECONDARY_NEUTRAL_CURRENT } else { SECONDARY_CURRENT };
    let current = word(after, rating).map(|amperes| amperes as f64);
    let rated = match row.field.unit {
        Unit::Volt => voltage,
        Unit::Ampere => current,
        Unit::Watt | Unit::Var | Unit::VoltAmpere => {
            voltage.zip(current).map(|(voltage, current)| 3.0 * voltage * current)
        }
        _ => None,
    };
    let reason = match rated.map(|rated| 2.0 * rated) {
        Some(most) if value.abs() >= most => {
            text!(
                "it must be under twice the rated value, {most}",
                "должно быть меньше двух номиналов, {most}"
            )
        }
        _ if row.key().ends_with(".pulse") && value > 0.0 && value < 0.1 => {
            t("it must be 0, or at least 0.1 s", "допустимо 0 или не менее 0,1 с")
        }
        _ => return Ok(()),
    };
    Err(crate::device::settings::fault(row, &reason))
}
