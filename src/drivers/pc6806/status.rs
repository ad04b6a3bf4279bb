//! What the device says of itself: its identity, its clocks and its errors.

use super::layout::*;
use super::values::{inputs, running};
use crate::device::map::{Kind, Row, U8, U16, U32, bits};
use crate::model::{Group, Names, Precision, Unit, Value, names, t};

pub fn serial(via: Via) -> Row {
    let name = t("Serial number", "Серийный номер");
    let high_first = Kind::Custom(3, |bytes| {
        Value::Number(u32::from_le_bytes([bytes[1], bytes[2], bytes[0], 0]).into())
    });
    via.pick(
        Row::new("serial", IDENTITY + 7, high_first, name.clone()),
        Row::new("serial", point(0x2002), U32, name),
    )
}

pub fn firmware(via: Via) -> Row {
    let at = via.pick(IDENTITY + 5, point(0x2001) + 3);
    Row::new("firmware", at, U8, t("Firmware version", "Версия ПО")).unit(Unit::Raw, 0)
}

pub fn clock() -> Row {
    Row::new("clock", time_of(0), CLOCK, t("Device's clock", "Часы прибора"))
}

static STATE: Names = names![
    0 "restarted at power on" "сброс по включению питания", 1 "bad checksum of the address and speed" "ошибка КС адреса и скорости",
    2 "bad checksum of the type and passwords" "ошибка КС типа и паролей", 3 "bad checksum of the calibration" "ошибка КС коэффициентов",
    4 "bad checksum of the setpoints" "ошибка КС уставок", 5 "bad checksum of the counters" "ошибка КС счётчиков",
    6 "framing error received" "ошибка кадра при приёме", 7 "CRC error received" "ошибка CRC при приёме",
    8 "restarted by the watchdog" "сброс сторожевым таймером", 9 "display fault" "ошибка индикатора", 10 "the clock was started" "произведён запуск часов",
    11 "clock fault" "ошибка часов", 12 "receive buffer overflow" "переполнение буфера приёма", 13 "bad checksum of the output logic" "ошибка КС конфигурации ТУ",
    14 "bad checksum of the configuration" "ошибка КС конфигурации",
];

/// The errors that come with the overview's values over FT3.
pub fn errors() -> Row {
    Row::new("errors", data(bit::STATES) + 9, U8, t("Errors", "Ошибки")).flags(STATE)
}

pub fn device(via: Via) -> Vec<Group<Row>> {
    let identity = vec![
        serial(via),
        Row::new(
            "modification",
            via.pick(IDENTITY + 2, point(0x2001)),
            U8,
            t("Model number", "Номер модели"),
        )
        .hex(),
        firmware(via),
    ];
    if via == Via::Iec {
        let more = [
            Row::new("revision", point(0x2001) + 1, U8, t("Revision", "Ревизия")).hex(),
            Row::new("build", point(0x2001) + 2, U8, t("Build bits", "Биты исполнения")).hex(),
            Row::new(
                "checksum",
                point(0x2003),
                U32,
                t("Firmware checksum", "Контрольная сумма ПО"),
            )
            .hex(),
            Row::new(
                "checksum.metrological",
                point(0x2004),
                U32,
                t("Checksum of the metrological part", "КС метрологически значимой части"),
            )
            .hex(),
            running(via),
        ];
        return vec![
            Group::rows(t("Identity", "Идентификация"), identity.into_iter().chain(more)),
            super::journals::states(via),
        ];
    }
    let ratings = names![
        1 "3 phases, 60 V, 1 A" "3 фазы, 60 В, 1 А", 2 "2 phases, 100 V, 1 A" "2 фазы, 100 В, 1 А", 3 "3 phases, 60 V, 5 A" "3 фазы, 60 В, 5 А",
        4 "2 phases, 100 V, 5 A" "2 фазы, 100 В, 5 А", 5 "3 phases, 220 V, 5 A" "3 фазы, 220 В, 5 А",
    ];
    let supplies = names![1 "~80…260 V or =100…300 V" "~80…260 В или =100…300 В", 2 "from the measured circuit" "от измерительной цепи"];
    let more = [
        Row::new("variant", IDENTITY + 4, bits(1, 4, 4), t("Variant", "Модификация")),
        Row::new("rating", IDENTITY + 3, bits(1, 4, 4), t("Inputs", "Входы")).codes(ratings),
        Row::new("supply", IDENTITY + 3, bits(1, 0, 4), t("Power supply", "Питание"))
            .codes(supplies),
    ];
    let stamp = Kind::Custom(5, |bytes| Value::time(since_2000(bytes), Precision::Milli));
    let state = [
        clock(),
        Row::new("season", time_of(0) + 8, bits(1, 0, 1), t("Season", "Сезон"))
            .codes(names![0 "winter" "зимнее время", 1 "summer" "летнее время"]),
        Row::new("power_on", time_of(1), CLOCK, t("Last power on", "Последнее включение")),
        Row::new("power_off", time_of(2), CLOCK, t("Last power off", "Последнее выключение")),
        Row::new("measured", data(bit::STAMP), stamp, t("Last measurement", "Последнее измерение")),
        Row::new(
            "state",
            data(bit::PROCESSORS),
            bits(2, 0, 15),
            t("State of the processors", "Состояние процессоров"),
        )
        .flags(STATE),
        running(via),
        Row::new(
            "tripped",
            data(bit::SETPOINTS),
            U16,
            t("Tripped setpoints", "Сработавшие уставки"),
        )
        .flags(&SETPOINTS),
        inputs(data(bit::PREVIOUS_INPUTS))
            .keyed("inputs.previous")
            .named(t("Inputs before the last change", "ТС до последнего изменения")),
        inputs(data(bit::PREVIOUS_INPUTS) + 1)
            .keyed("inputs.earlier")
            .named(t("Inputs before that", "ТС до предыдущего изменения")),
    ];
    vec![
        Group::rows(t("Identity", "Идентификация"), identity.into_iter().chain(more)),
        Group::rows(t("State", "Состояние"), state),
        super::journals::states(via),
    ]
}
