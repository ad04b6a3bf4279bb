//! Where the meter's structures lie, and the rows that describe the meter itself and its archives.

use super::ABOUT;
use crate::device::map::{Kind, NO_YES, Row, U8, U16, U32, bits};
use crate::device::registers::byte_of;
use crate::device::{Identity, Memory};
use crate::model::{
    Civil, Group, Names, Precision, Text, Unit, Value, name_of, names, t, text, time,
};
use std::ops::Range;

pub const DEVICE_TYPE: u16 = 0x1702;

/// Firmware 2.20, from which the meter has a map of its own and converts it for the documented one.
const NEWER_FIRMWARE: u16 = 0x0214;
/// Hardware 5.00, from which the meter is of the make «М».
const HARDWARE_M: u16 = 0x0500;

pub const INFO: Range<u16> = 0..7;
/// Date, time, archive type and record number: selects what the record registers hold.
pub const SELECTOR: Range<u16> = 99..105;
pub const RECORD_NUMBER: u16 = 103;
pub const PROTECTED: Range<u16> = 105..360;
pub const DATABASE_1: Range<u16> = 113..233;
pub const DATABASE_2: Range<u16> = 233..353;
pub const UNPROTECTED: Range<u16> = 2153..2164;
/// Takes a service command.
pub const COMMAND: u16 = 2665;
/// The number of a parameter that changes without erasing the archives, then its value as a float.
pub const PARAMETER: u16 = 3796;
pub const SETTINGS_INFO: Range<u16> = 2669..2674;
/// The checksum of the protected settings (КСН).
pub const PROTECTED_CHECKSUM: u16 = 2669;
/// Where newer firmware has the КСН that it shows.
const NEWER_CHECKSUM: u16 = 2672;
pub const ACTIVE_DATABASE: u16 = 2670;
pub const UNPROTECTED_CHECKSUM: u16 = 2673;
pub const DATES: Range<u16> = 2676..2703;
pub const INDEXES: Range<u16> = 2708..2727;
/// When the archives were last reset, among the dates and again among the indexes.
pub const RESET_TIMES: [u16; 2] = [2700, 2708];
pub const RECORD: Range<u16> = 2740..2843;
pub const TOTALS_RECORD: Range<u16> = 2868..2978;
pub const EVENT_RINGS: Range<u16> = 2996..3008;
pub const CURRENT_TOTALS: Range<u16> = 3412..3523;
pub const CURRENT: Range<u16> = 3540..3650;
pub const CURRENT_EVENTS: u16 = 3631;
pub const CURRENT_DATABASE: u16 = 3649;

/// The most registers in one read by function 3, and by function 72.
pub const MOST_READ: u16 = 125;
pub const MOST_READ_EXTENDED: u16 = 146;

/// Real meters go on past a record's documented end: a spare register, then the settings checksum (КСН).
pub const RECORD_TAIL: u16 = 2;

/// The archives that get a record at regular times. The number is the one that selects it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Series {
    Hourly = 0,
    Daily = 1,
    Monthly = 2,
    Totals = 3,
}

impl Series {
    pub const ALL: [Self; 4] = [Self::Hourly, Self::Daily, Self::Monthly, Self::Totals];

    pub fn named(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|series| series.id() == id)
    }

    pub fn id(self) -> &'static str {
        ABOUT.archives[self as usize].id
    }

    pub fn title(self) -> &'static Text {
        &ABOUT.archives[self as usize].title
    }

    pub fn registers(self) -> Range<u16> {
        if self == Self::Totals { TOTALS_RECORD } else { RECORD }
    }

    /// Where its capacity, write index, record size and wrap flag are.
    pub fn ring(self) -> u16 {
        2711 + 4 * self as u16
    }

    /// Where the dates of the first and of the last record are.
    pub fn date_registers(self) -> [u16; 2] {
        [0, 12].map(|offset| DATES.start + offset + 3 * self as u16)
    }
}

/// One of the three archives of events, which are rings of 16-byte records read by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EventLog(pub u16);

impl EventLog {
    pub const ALL: [Self; 3] = [Self(0), Self(1), Self(2)];
    pub const CHANGES: Self = Self(0);
    pub const RECORD_REGISTERS: u16 = 8;
    pub const RECORD_BYTES: usize = 16;

    pub fn named(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|log| log.id() == id)
    }

    pub fn id(self) -> &'static str {
        ABOUT.archives[4 + usize::from(self.0)].id
    }

    /// Where the selected record and those after it are read.
    pub fn window(self) -> u16 {
        3028 + 128 * self.0
    }

    /// Where its capacity, write index, record size and wrap flag are.
    pub fn ring(self) -> u16 {
        EVENT_RINGS.start + 4 * self.0
    }
}

pub fn word(memory: &Memory, register: u16) -> Option<u16> {
    memory.get(byte_of(register), 2).map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]]))
}

/// Day, month, year and hour, then minute and second if they are there.
pub fn civil(bytes: &[u8]) -> Option<Civil> {
    let part = |at: usize| bytes.get(at).copied();
    time::from_parts([
        part(2)?,
        part(1)?,
        part(0)?,
        part(3)?,
        part(4).unwrap_or(0),
        part(5).unwrap_or(0),
    ])
}

pub fn civil_bytes(at: Civil) -> [u8; 6] {
    let [year, month, day, hour, minute, second] = time::parts(at);
    [day, month, year, hour, minute, second]
}

pub const CLOCK: Kind = Kind::Custom(6, |bytes| Value::time(civil(bytes), Precision::Second));
const ARCHIVE_DATE: Kind = Kind::Custom(6, |bytes| match bytes {
    [255, 255, 255, ..] => Value::words(t("empty", "пуст")),
    _ => Value::time(super::stamps::stamp(bytes), Precision::Minute),
});
const VERSION: Kind =
    Kind::Custom(2, |bytes| Value::plain(format!("{}.{:02}", bytes[1], bytes[0])));
const SERIAL: Kind =
    Kind::Custom(4, |b| Value::plain(u32::from_le_bytes([b[0], b[1], b[2], b[3]]).to_string()));

pub static DATABASES: Names = names![0 "DB1" "БД1", 1 "DB2" "БД2"];
/// The document numbers the models without naming them; these names come from public drivers.
static MODELS: Names = names![
    0 "ТВ7-01" "ТВ7-01", 1 "ТВ7-02" "ТВ7-02", 2 "ТВ7-03" "ТВ7-03", 3 "ТВ7-04" "ТВ7-04", 4 "ТВ7-04.1" "ТВ7-04.1",
    5 "ТВ7-05" "ТВ7-05",
];
static MODELS_M: Names = names![
    0 "ТВ7-01М" "ТВ7-01М", 1 "ТВ7-02М" "ТВ7-02М", 2 "ТВ7-03М" "ТВ7-03М", 3 "ТВ7-04М" "ТВ7-04М",
    4 "ТВ7-04.1М" "ТВ7-04.1М", 5 "ТВ7-05М" "ТВ7-05М",
];
/// The model with a third heat input, which the documented map does not reach.
pub const THREE_INPUT_MODEL: i64 = 5;

pub fn row(key: impl Into<String>, register: u16, kind: Kind, name: Text) -> Row {
    Row::new(key, byte_of(register), kind, name)
}

/// A byte in bits 8-15 of a register.
pub fn high(key: impl Into<String>, register: u16, name: Text) -> Row {
    Row::new(key, byte_of(register) + 1, U8, name)
}

pub fn model(memory: &Memory) -> Option<i64> {
    word(memory, 4).map(|model| i64::from(model & 0xFF))
}

pub fn has_newer_firmware(memory: &Memory) -> bool {
    word(memory, 1).is_some_and(|firmware| firmware >= NEWER_FIRMWARE)
}

fn is_make_m(memory: &Memory) -> bool {
    word(memory, 2).is_some_and(|hardware| hardware >= HARDWARE_M)
}

pub fn identity(memory: &Memory) -> Identity {
    let known = model(memory).filter(|code| MODELS.iter().any(|(known, _)| known == code));
    let name = known.map_or(ABOUT.name.clone(), |code| name_of(MODELS, code));
    let serial = row("", 5, U32, Text::default()).read(memory).code();
    Identity {
        model: if is_make_m(memory) { text!("{}М", "{}М", name) } else { name },
        serial: serial.map(|n| n.to_string()),
    }
}

/// The rows that describe this meter.
pub fn device_page(memory: &Memory) -> Vec<Group<Row>> {
    let checksum = if has_newer_firmware(memory) { NEWER_CHECKSUM } else { PROTECTED_CHECKSUM };
    let models = if is_make_m(memory) { MODELS_M } else { MODELS };
    let identity = [
        row("model", 4, U8, t("Model", "Модель")).codes(models),
        row("serial", 5, SERIAL, t("Serial number", "Серийный номер")),
        row("type", 0, U16, t("Device type", "Тип устройства")).hex(),
        row("firmware", 1, VERSION, t("Firmware version", "Версия ПО")),
        row("hardware", 2, VERSION, t("Hardware version", "Аппаратная версия")),
        row("firmware_checksum", 3, U16, t("Firmware checksum", "Контрольная сумма ПО")).hex(),
    ];
    let state = [
        row("database", ACTIVE_DATABASE, U8, t("Active database", "Активная БД")).codes(DATABASES),
        row("ksn", checksum, U16, t("Checksum of protected settings", "КСН защищённых настроек"))
            .hex(),
        row(
            "unprotected_checksum",
            UNPROTECTED_CHECKSUM,
            U16,
            t("Checksum of unprotected settings", "КС незащищённых настроек"),
        )
        .hex(),
        row("reset", RESET_TIMES[0], CLOCK, t("Archives were reset", "Сброс архива")),
        row(
            "indexes_reset",
            RESET_TIMES[1],
            CLOCK,
            t("Archives were reset, by the indexes", "Сброс архива (по индексам)"),
        ),
    ];
    let ring_columns = || {
        [
            t("Capacity", "Ёмкость"),
            t("Next index", "Индекс записи"),
            t("Record size", "Размер записи"),
            t("Full", "Закольцован"),
        ]
    };
    let ring = |id: &str, at: u16| {
        let [capacity, index, size, full] = ring_columns();
        [
            row(format!("{id}.capacity"), at, U16, capacity),
            row(format!("{id}.index"), at + 1, U16, index),
            row(format!("{id}.record_size"), at + 2, U16, size).unit(Unit::Byte, 0),
            row(format!("{id}.wrapped"), at + 3, bits(2, 0, 1), full).codes(NO_YES),
        ]
    };
    let ends = || [t("First record", "Начало"), t("Last record", "Конец")];
    let mut archives =
        Group::grid(t("Archives", "Архивы"), ends().into_iter().chain(ring_columns()));
    for series in Series::ALL {
        let dates = ["first", "last"].into_iter().zip(series.date_registers()).zip(ends());
        let dates = dates
            .map(|((end, at), name)| row(format!("{}.{end}", series.id()), at, ARCHIVE_DATE, name));
        let rows = dates.chain(ring(series.id(), series.ring()));
        archives =
            archives.line(series.title().clone(), rows.map(|row| row.part(series.title().clone())));
    }
    for (log, archive) in EventLog::ALL.into_iter().zip(&ABOUT.archives[4..]) {
        let rows = ring(log.id(), log.ring()).map(|row| Some(row.part(archive.title.clone())));
        archives = archives.line(archive.title.clone(), [None, None].into_iter().chain(rows));
    }
    vec![
        Group::rows(t("Identity", "Идентификация"), identity),
        Group::rows(t("State", "Состояние"), state),
        archives,
    ]
}

/// Whether bytes are erased memory or padding.
pub fn is_blank(bytes: &[u8]) -> bool {
    matches!(bytes.first(), None | Some(0 | 0xFF | 0x1A))
        && bytes.iter().all(|byte| *byte == bytes[0])
}
