//! The meter's state, its inputs, outputs and modules, and what it says about itself.

use super::layout::*;
use crate::device::map::{I16, Kind, NO_YES, Row, U16, U32, bits, text_value};
use crate::device::registers::byte_of;
use crate::device::{Capture, clock_check};
use crate::model::{
    Civil, Group, Level, Names, Notice, Text, Unit, Value, make_names, names, t, text, time,
};
use std::sync::LazyLock;

pub const MODEL: std::ops::Range<u16> = 0x700..0x720;

/// Those of the meter itself, then those of each module.
fn terminals(letters: &str, each: i64) -> Names {
    let own = (1..=2).map(|n| format!("{letters}{n}"));
    let modules = (0..4 * each).map(|n| format!("X{}-{letters}{}", n / each + 1, n % each + 1));
    make_names((0..).zip(own.chain(modules).map(Text::same)))
}

pub static RELAYS: LazyLock<Names> = LazyLock::new(|| terminals("DO", 2));
pub static INPUTS: LazyLock<Names> = LazyLock::new(|| terminals("DI", 4));
static MODULE_INPUTS: LazyLock<Names> =
    LazyLock::new(|| make_names(INPUTS[2..].iter().map(|(n, name)| (n - 2, name.clone()))));
static MODULES: LazyLock<Names> = LazyLock::new(|| {
    make_names((1..=11).map(|n| (n, Text::same(format!("FM{n}")))).chain([(0, t("none", "нет"))]))
});

pub fn clock() -> Row {
    row("clock", 0xF0, CLOCK, t("Meter's clock", "Часы прибора"))
}

/// Notes the computer's time beside the meter's, which has just been read.
pub fn note_clocks(capture: &mut Capture, computer: Civil) {
    let own = capture.memory.get(clock().at, clock().length()).and_then(|bytes| civil(&bytes));
    let computer = time::from_seconds(time::seconds(computer).floor());
    capture.clocks = own.map(|own| [own, computer]);
}

pub fn clock_notice(capture: &Capture) -> Option<Notice> {
    let bytes = capture.memory.get(clock().at, clock().length())?;
    if civil(&bytes).is_none() {
        return Some(Level::Warning.says(t(
            "The meter's clock holds no valid date, so new records may have none.",
            "В часах прибора недопустимая дата, поэтому у новых записей её может не быть.",
        )));
    }
    let [own, computer] = capture.clocks?;
    let Notice { level, text, .. } = clock_check::notice(own, computer)?;
    Some(level.says(text!(
        "{} It can be set only in the meter's menu.",
        "{} Установить их можно только в меню прибора.",
        text
    )))
}

pub fn alarms() -> Row {
    row("alarms", 0xF8, U16, t("Alarms", "Сигнализация")).flags(names![
        0 "wrong phase sequence" "неверное чередование фаз", 1 "frequency out of limits" "частота вне нормы",
        2 "voltage out of limits" "напряжение вне нормы", 4 "high voltage" "высокое напряжение",
        5 "low voltage" "низкое напряжение", 6 "high current" "высокий ток", 7 "low current" "низкий ток",
        8 "high active power" "высокая активная мощность", 9 "low active power" "низкая активная мощность",
    ])
}

pub fn closed_relays() -> Row {
    row("relays", 0xF4, U32, t("Closed relays", "Замкнутые реле")).flags(&RELAYS)
}

/// What functions 1 and 2 give. These are no registers, so they are kept where the map has none.
pub fn own_bits() -> [Row; 2] {
    let coils = row(
        "coils",
        0xFF00,
        bits(1, 0, 2),
        t("Closed coils (function 1)", "Замкнутые катушки (функция 1)"),
    )
    .flags(&RELAYS);
    let inputs = row(
        "discretes",
        0xFF01,
        bits(1, 0, 2),
        t("Closed discretes (function 2)", "Замкнутые дискреты (функция 2)"),
    )
    .flags(&INPUTS);
    [coils.derived(), inputs.derived()]
}

pub fn io() -> Vec<Group<Row>> {
    let pulses = |n: u16| {
        row(
            format!("DI{n}.pulses"),
            0x346 + 2 * n,
            U32,
            text!("Pulses on DI{n}", "Импульсы на DI{n}"),
        )
    };
    let own = [
        closed_relays(),
        row("inputs", 0xF6, U32, t("Closed inputs", "Замкнутые входы")).flags(&INPUTS),
        alarms(),
        pulses(1),
        pulses(2),
        row(
            "inputs.own",
            0x305,
            U16,
            t("Module data: the meter's inputs", "Данные модулей: входы прибора"),
        )
        .flags(&INPUTS[..2]),
        row(
            "inputs.modules",
            0x306,
            U16,
            t("Module data: the modules' inputs", "Данные модулей: входы модулей"),
        )
        .flags(&MODULE_INPUTS),
        row("relays.modules", 0x307, U16, t("Module data: relays", "Данные модулей: реле"))
            .flags(&RELAYS),
    ];
    vec![
        Group::rows(t("State", "Состояние"), own.into_iter().chain(own_bits())),
        links(),
        Group::side_by_side(t("Modules", "Модули"), &[0, 1, 2, 3].map(module)),
    ]
}

fn module(slot: u16) -> (Text, Vec<Row>) {
    let id = format!("X{}", slot + 1);
    let mut rows = vec![
        byte("type", 0xFA, slot, t("Module", "Модуль")).codes(&MODULES),
        row("present", 0xF9, bits(2, slot as u8, 1), t("In use", "Используется")).codes(NO_YES),
    ];
    for (first, letters, name) in [
        (0x308, "AO", t("Analogue output", "Аналоговый выход")),
        (0x310, "AI", t("Analogue input", "Аналоговый вход")),
    ] {
        let current = |n: u16| {
            row(
                format!("{letters}{n}"),
                first + 2 * slot + n - 1,
                I16,
                text!("{} {n}", "{} {n}", name),
            )
        };
        rows.extend([1, 2].map(|n| current(n).fixed(Unit::Milliampere, 3)));
    }
    rows.extend([1, 2].map(|n| {
        row(format!("T{n}"), 0x31F + 2 * slot + n, I16, text!("Temperature {n}", "Температура {n}"))
            .unit(Unit::Celsius, 0)
    }));
    rows.extend((1..=4).map(|n| {
        row(
            format!("DI{n}.pulses"),
            0x326 + 8 * slot + 2 * n,
            U32,
            text!("Pulses on DI{n}", "Импульсы на DI{n}"),
        )
    }));
    let name = Text::same(id.clone());
    let rows = rows.into_iter().map(|row| row.within(&id, &name)).collect();
    (name, rows)
}

fn links() -> Group<Row> {
    let connected = names![0 "not connected" "нет соединения", 1 "connected" "есть соединение"];
    let wifi = Kind::Custom(2, |bytes| {
        Value::words(if bytes[1] == 0x31 {
            t("connected", "есть соединение")
        } else {
            t("not connected", "нет соединения")
        })
    });
    let signal = Kind::Custom(2, |bytes| {
        Value::words(match u16::from_be_bytes([bytes[0], bytes[1]]) {
            99 => t("unknown", "неизвестно"),
            level @ 0..=31 => {
                let bound = if level == 0 {
                    "≤ "
                } else if level == 31 {
                    "≥ "
                } else {
                    ""
                };
                let power = 113 - 2 * level;
                text!("{level} of 31 ({bound}−{power} dBm)", "{level} из 31 ({bound}−{power} дБм)")
            }
            code => text!("code {code}", "код {code}"),
        })
    });
    let rows = [
        row("fm8.odd", 0x3F0, bits(2, 0, 1), t("FM8 in X1 or X3", "FM8 в X1 или X3"))
            .codes(connected),
        row("fm8.even", 0x3F1, bits(2, 0, 1), t("FM8 in X2 or X4", "FM8 в X2 или X4"))
            .codes(connected),
        row("ethernet.sockets", 0x3F2, U16, t("Connected Ethernet sockets", "Соединения Ethernet"))
            .flags(names![0 "1" "1", 1 "2" "2", 2 "3" "3", 3 "4" "4"]),
        row("wifi.state", 0x3F3, wifi, t("Wi-Fi", "Wi-Fi")),
        row("gprs.working", 0x3F4, bits(2, 0, 4), t("GPRS mode", "Режим GPRS"))
            .codes(names![0 "GPRS" "GPRS", 1 "SMS" "SMS", 2 "GPRS and SMS" "GPRS и SMS"]),
        row("gprs.state", 0x3F4, bits(2, 4, 1), t("GPRS", "GPRS")).codes(connected),
        row("gprs.signal", 0x3F5, signal, t("GPRS signal", "Сигнал GPRS")),
    ];
    Group::rows(t("Communication modules", "Модули связи"), rows)
}

pub fn model() -> Row {
    row("model", MODEL.start, Kind::Custom(32, text_value), t("Type", "Тип"))
}

pub fn firmware() -> Row {
    row("firmware", 0x710, Kind::Custom(32, text_value), t("Firmware version", "Версия ПО"))
}

pub fn running_time() -> Row {
    row("running", 0x550, U32, t("Running time", "Время работы")).unit(Unit::Second, 0)
}

pub fn device() -> Vec<Group<Row>> {
    let identity = [
        model(),
        firmware(),
        clock(),
        byte("weekday", 0xF3, 0, t("Weekday", "День недели")).unit(Unit::Raw, 0),
        running_time(),
        row("loaded", 0x552, U32, t("Time under load", "Время работы с нагрузкой"))
            .unit(Unit::Second, 0),
        row("received", 0x4EA, U32, t("Messages received", "Принято сообщений")),
        row("sent", 0x4EC, U32, t("Messages sent", "Передано сообщений")),
    ];
    let happenings = [
        ("power_on", t("Power on", "Включение питания")),
        ("power_off", t("Power off", "Отключение питания")),
        ("setup", t("Settings changed", "Изменение настроек")),
        ("demand_reset", t("Demand reset", "Сброс спроса")),
        ("energy_reset", t("Energy reset", "Сброс энергии")),
    ];
    let tally = [
        row("last", 0x7E0, CLOCK, t("Last", "Последний раз")),
        row("count", 0x7E3, U16, t("Times", "Число")),
    ];
    let happenings = (0..).zip(happenings).map(|(n, (id, name))| (id.into(), name, byte_of(4 * n)));
    let history = Group::repeated(t("History", "История"), &tally, happenings.collect());
    let counts = (FIRST_COUNTER..).zip(COUNTED).filter_map(|(at, id)| {
        Some(byte(format!("{id}.count"), at, 0, super::ABOUT.archive(id)?.title.clone()))
    });
    let beyond = row("rvc.beyond", 0x7FF, U16, t("RVC beyond the limit", "RVC вне лимита"));
    vec![
        Group::rows(t("Identity", "Идентификация"), identity),
        history,
        Group::rows(t("Records held", "Число записей"), counts.chain([beyond])),
    ]
}

pub const FIRST_COUNTER: u16 = 0x7F4;
/// The files whose records the meter counts, in the order of their counters.
pub const COUNTED: [&str; 11] = [
    "overvoltage",
    "undervoltage",
    "overcurrent",
    "undercurrent",
    "overpower",
    "underpower",
    "soe",
    "swells",
    "dips",
    "interruptions",
    "rvc",
];
