//! The three archives of events: changes of settings, administrative events and diagnostics.

use super::layout::{self, EventLog, civil};
use super::settings;
use crate::device::events::{EventRow, EventSources};
use crate::device::map::{Kind, OFF_ON, Row};
use crate::device::{Capture, Record};
use crate::model::{
    Editor, Event, EventKind, Field, Names, Precision, Table, TableRow, Text, Unit, UnitSystem,
    Value, name_of, names, t, text, time,
};
use std::collections::HashSet;
use std::sync::Arc;

static EVENTS: Names = names![
    0 "Calibration forbidden (PC)" "Запрет калибровки (ПК)",
    1 "Settings written (PC)" "Запись настроек (ПК)",
    2 "Ports set to defaults" "Установка COM-портов по умолчанию",
    3 "Archives reset" "Сброс архива",
    5 "Calibration of t (PC)" "Калибровка t (ПК)",
    6 "Calibration of P (PC)" "Калибровка P (ПК)",
    7 "Calibration of t" "Калибровка t",
    8 "Calibration of P" "Калибровка P",
    9 "Verification started (PC)" "Поверка: старт (ПК)",
    10 "Verification stopped (PC)" "Поверка: стоп (ПК)",
    11 "Verification started" "Поверка: старт",
    12 "Verification stopped" "Поверка: стоп",
    13 "Fast mode started" "Ускоренный режим: старт",
    14 "Fast mode stopped" "Ускоренный режим: стоп",
    15 "Access closed" "Доступ запрещён",
    16 "Access opened" "Доступ разрешён",
    17 "Calibration forbidden" "Калибровка запрещена",
    18 "Calibration allowed" "Калибровка разрешена",
    19 "DB1 made active" "Активна БД1",
    20 "DB2 made active" "Активна БД2",
    21 "DB1 made active (by date)" "Активна БД1 (авто)",
    22 "DB2 made active (by date)" "Активна БД2 (авто)",
    23 "DB1 made active (PC)" "Активна БД1 (ПК)",
    24 "DB2 made active (PC)" "Активна БД2 (ПК)",
    25 "Unprotected settings written (PC)" "Запись незащищённых настроек (ПК)",
    26 "Maker's data written" "Запись данных производителя",
    27 "Service centre's data written" "Запись данных сервисного центра",
    28 "Clock changed automatically" "Автоматический перевод часов",
    29 "Archives cleared" "Очистка архивов",
    30 "Battery replaced" "Замена батареи",
];
/// The events whose old value is the id of a hardware key.
const WITH_KEY: [i64; 6] = [0, 5, 6, 26, 27, 29];

/// The document gives "LB" and "BR" no meaning, so they stay as printed.
static DIAGNOSTICS: Names = names![
    0 "Restart" "Рестарт", 1 "Initialisation" "Инициализация", 2 "Mains on" "Включение 220 В",
    3 "Mains off" "Отключение 220 В", 4 "LB" "LB", 5 "BR" "BR",
];

/// The codes of the change archive that bear on other archives.
pub const REPORT_HOUR: i64 = 16;
pub const REPORT_DAY: i64 = 17;
pub const TIME: i64 = 24;
pub const DATE: i64 = 26;
pub const PULSE_UNIT: i64 = 84;
/// From newer firmware on, this setting's values from 2 up mean something else, and no source says what.
const COLD_WATER_USE: i64 = 70;

/// The settings behind the codes of the change archive, by key, from the first code of each run.
const GENERAL: [(i64, &[&str]); 3] = [
    (0, &["use_db2", "switching", "switch_by_keys", "switch_by_network", "db1_from", "db2_from"]),
    (16, &["report_hour", "report_day", "address", "organisation", "contract", "units", "sensors"]),
    (82, &["pulse.use", "pulse.level", "pulse.unit", "pulse.weight", "pulse.min", "pulse.max"]),
];
const OF_PIPE: (i64, &[&str]) = (
    37,
    &[
        "on_V_fault",
        "meter_check",
        "P_sensor",
        "meter",
        "P",
        "t",
        "P_height",
        "P_max",
        "pulse_weight",
        "V_min",
        "V_max",
        "V",
    ],
);
const OF_INPUT: (i64, &[&str]) = (
    59,
    &[
        "scheme",
        "dM_max",
        "tx",
        "Px",
        "pipe3",
        "formula",
        "on_t_fault",
        "on_dM_fault",
        "on_Q_fault",
        "on_dt_fault",
        "dt_min",
        "tx_use",
        "outdoor",
    ],
);

pub struct EventRecord {
    pub code: i64,
    /// The pipe (0-5) or heat input (0-1).
    index: u8,
    database: u8,
    pub old: [u8; 4],
    pub new: [u8; 4],
}

impl EventRecord {
    pub fn read(record: &[u8]) -> Option<Self> {
        let word = u16::from_le_bytes(*record.get(6..)?.first_chunk()?);
        Some(Self {
            code: (word & 0x1FF).into(),
            index: (word >> 9 & 7) as u8,
            database: (word >> 15) as u8,
            old: *record.get(8..)?.first_chunk()?,
            new: *record.get(12..)?.first_chunk()?,
        })
    }

    /// The setting that was changed, for its name and for how its values are coded.
    fn setting(&self) -> Option<&'static Row> {
        let pick = |(first, keys): (i64, &[&'static str])| {
            keys.get(usize::try_from(self.code - first).ok()?).copied()
        };
        let database = self.database + 1;
        let index = self.index;
        let key = (GENERAL.into_iter().find_map(pick).map(str::to_owned))
            .or_else(|| {
                pick(OF_PIPE).map(|key| {
                    format!("db{database}.tv{}.pipe{}.{key}", index / 3 + 1, index % 3 + 1)
                })
            })
            .or_else(|| pick(OF_INPUT).map(|key| format!("db{database}.tv{}.{key}", index + 1)))?;
        settings::find(&key)
    }

    fn change(&self, has_newer_firmware: bool) -> [Value; 4] {
        let both = |read: &dyn Fn([u8; 4]) -> Value| [read(self.old), read(self.new)];
        let float = |bytes, unit| match f64::from(f32::from_le_bytes(bytes)) {
            number if number.is_finite() => Value::Measure(number, unit),
            _ => Value::Absent,
        };
        let setting = self.setting();
        let (name, [old, new]) = match (self.code, setting) {
            (23, _) => (
                t("Daylight saving", "Перевод часов"),
                both(&|bytes| Value::Code(bytes[0].into(), OFF_ON)),
            ),
            (TIME, _) => (
                t("Time", "Время"),
                both(&|[h, m, s, _]| Value::plain(format!("{h:02}:{m:02}:{s:02}"))),
            ),
            (25, _) => (t("Password", "Пароль"), Default::default()),
            (DATE, _) => (
                t("Date", "Дата"),
                both(&|[d, m, y, _]| {
                    Value::time(time::from_parts([y, m, d, 0, 0, 0]), Precision::Day)
                }),
            ),
            (85, _) => (
                t("Pulse weight of the pulse input", "Вес импульса ДП"),
                both(&|bytes| float(bytes, Unit::None)),
            ),
            (88, _) => (
                t("Alarm confirmation time", "Время подтверждения тревоги"),
                both(&|bytes| float(bytes, Unit::Second)),
            ),
            (code, Some(row)) => {
                let values = both(&|bytes| match (row.kind, &row.field.editor) {
                    (Kind::F32, _) => float(bytes, row.field.unit),
                    (Kind::Custom(4, read), _) => read(&bytes),
                    (Kind::Custom(..), _) => Value::Absent,
                    _ if code == COLD_WATER_USE && has_newer_firmware && bytes[0] >= 2 => {
                        Value::Code(bytes[0].into(), &[])
                    }
                    (_, Some(Editor::Choice(names))) => Value::Code(bytes[0].into(), names),
                    _ => Value::Measure(bytes[0].into(), Unit::None),
                });
                // The document names code 71 after a setting that does not exist; its place is this one's.
                let name = row.field.name.clone();
                (if code == 71 { text!("{} (code 71)", "{} (код 71)", name) } else { name }, values)
            }
            (code, None) => {
                (name_of(&[], code), both(&|bytes| Value::plain(crate::protocol::hex(&bytes))))
            }
        };
        [
            Value::words(name),
            Value::words(setting.map(|row| row.field.part.clone()).unwrap_or_default()),
            old,
            new,
        ]
    }

    fn event(&self, names: Names, detail: Option<Text>) -> [Value; 2] {
        let number = u32::from_le_bytes(self.old);
        let detail = detail.map(|what| text!("{} {number}", "{} {number}", what));
        [Value::Code(self.code, names), Value::words(detail.unwrap_or_default())]
    }
}

pub fn table(id: &str, capture: &Capture) -> Table {
    let mut columns = match id {
        "changes" => vec![
            Field::new("setting", t("Setting", "Параметр")),
            Field::new("place", t("Of", "Где")),
            Field::new("old", t("Old value", "Старое значение")),
            Field::new("new", t("New value", "Новое значение")),
        ],
        _ => vec![
            Field::new("event", t("Event", "Событие")),
            Field::new("detail", t("Detail", "Подробности")),
        ],
    };
    columns.push(Field { detail: true, ..Field::new("code", t("Code", "Код")) });
    columns.push(Field { detail: true, ..Field::new("index", t("Index", "Индекс")) });
    let has_newer_firmware = layout::has_newer_firmware(&capture.memory);
    let decode = |record: &Record| {
        let entry = EventRecord::read(&record.bytes)?;
        let mut values = match id {
            "changes" => entry.change(has_newer_firmware).to_vec(),
            "events" => entry
                .event(EVENTS, WITH_KEY.contains(&entry.code).then_some(t("key", "ключ")))
                .to_vec(),
            _ => entry
                .event(DIAGNOSTICS, (entry.code == 0).then_some(t("cause", "причина")))
                .to_vec(),
        };
        values.extend([Value::Number(entry.code as f64), Value::Number(record.slot.into())]);
        Some(TableRow {
            time: civil(&record.bytes)?,
            cells: values.into_iter().map(Into::into).collect(),
        })
    };
    let mut rows = Vec::new();
    let mut undecoded = Vec::new();
    for record in distinct(id, capture) {
        match decode(record) {
            Some(row) => rows.push(row),
            None => undecoded.push(record.bytes.clone()),
        }
    }
    let columns = columns.into_iter().map(Arc::new).collect();
    Table { undecoded, ..Table::new(columns, rows, Precision::Second) }
}

pub const SOURCES: EventSources = EventSources {
    archives: &["changes", "events", "diagnostics"],
    log: Some("hourly"),
    has_voltages: false,
};
/// The code of "Mains off" among the diagnostics.
const MAINS_OFF: i64 = 3;

/// The records of all three archives.
pub fn all(capture: &Capture) -> Vec<Event> {
    let mut events = Vec::new();
    for &id in SOURCES.archives {
        let event = |row: EventRow| {
            let show = |key| row.value(key).show(&Field::default(), UnitSystem::default());
            let is_off = id == "diagnostics" && row.value("code").code() == Some(MAINS_OFF);
            let kind = if is_off { EventKind::PowerOff } else { EventKind::Other };
            let words = match id {
                "changes" => text!("Changed: {}", "Изменено: {}", show("setting")),
                _ => show("event"),
            };
            let is_told = |field: &Field| {
                matches!(&*field.key, "place" | "old" | "new" | "detail")
                    && row.value(&field.key) != Value::words(Text::default())
            };
            Event { details: row.describe(is_told), ..row.event(id, kind, words) }
        };
        events.extend(EventRow::all(&table(id, capture)).map(event));
    }
    events
}

/// A file may hold an entry with spare bytes after it, which the meter gives without them.
pub fn distinct<'a>(id: &str, capture: &'a Capture) -> Vec<&'a Record> {
    let mut seen = HashSet::new();
    let is_new = |record: &&'a Record| {
        seen.insert((record.slot, &record.bytes[..record.bytes.len().min(EventLog::RECORD_BYTES)]))
    };
    capture.records(id).filter(is_new).collect()
}
