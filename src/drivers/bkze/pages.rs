//! The relay's pages. The overview answers first why the motor stands.

use super::doubt::{is_spoilt, takes_short_layout};
use super::layout::*;
use super::log::{History, LastTrip};
use super::{log, settings, values};
use crate::device::settle::mark_assumed;
use crate::device::{Capture, Memory, clock_check};
use crate::model::{
    Cell, Civil, Field, Group, Level, Mark, Names, Notice, Page, Precision, Reading, Text, Unit,
    UnitSystem, Value, names, t, text, time,
};

pub fn page(id: &str, capture: &Capture) -> Page {
    let memory = &capture.memory;
    let via = Via::of(&capture.memory);
    let groups = match id {
        "overview" => values::present(via, capture).into(),
        "device" => values::account(via, capture),
        "dispatch" if via == Via::Bus => values::dispatch(capture),
        _ => settings::groups(id, via),
    };
    let mut page = Page::read(&groups, memory);
    if via == Via::Mbr && values::chosen_hours_step(capture).is_none() {
        let hours = page.readings_mut().filter(|reading| reading.field.key == "hours");
        hours.for_each(|reading| mark_assumed(&mut reading.cell));
    }
    page.notices.extend(groups.is_empty().then(|| Level::Info.says(via.lacking())));
    page.notices.extend(is_spoilt(memory).then(|| Level::Fault.says(settings::SPOILT)));
    if matches!(id, "overview" | "protections") && takes_short_layout(capture) {
        page.notices.push(Level::Info.says(t(
            "A restore has shown that this relay takes its settings in the shorter of the two documented layouts, so they are written that way.",
            "Восстановление показало, что этот блок принимает настройки в коротком из двух описанных форматов. Так они и записываются.",
        )));
    }
    match id {
        _ if !page.has_values() => {}
        "overview" => {
            let mut states = Group::rows(t("State", "Состояние"), values::states(via));
            states.note = (via == Via::Bus).then_some(t(
                "Only ELPMBR tells whether the voltage forbids a start.",
                "Запрет пуска по напряжению передаётся только по ELPMBR.",
            ));
            let states = Page::read(&[states], memory);
            page.notices.extend(verdict(&states, capture));
            page.notices.extend(
                clocks(memory).and_then(|[own, computers]| clock_check::notice(own, computers)),
            );
            page.groups.insert(0, protections(&states, &page, memory));
            page.groups.extend(states.groups);
        }
        "device" => {
            let drift = Field::new(
                "clock.drift",
                t("Ahead of this computer by", "Спешат относительно компьютера на"),
            )
            .with_unit(Unit::Second, 0);
            page.groups[1].lines.insert(
                1,
                (
                    drift.name.clone(),
                    vec![Some(Reading::new(
                        drift,
                        drift_of(memory).map_or(Value::Absent, Value::Number),
                    ))],
                ),
            );
        }
        _ => {}
    }
    page
}

/// The relay's clock and the computer's, when the relay's was last read.
pub fn clocks(memory: &Memory) -> Option<[Civil; 2]> {
    let Value::Time(clock, _) = values::clock_row(Via::of(memory))?.read(memory) else {
        return None;
    };
    let read_at = f64::from_le_bytes(memory.get(READ_AT, 8)?.try_into().ok()?);
    Some([clock, time::from_seconds(read_at.floor())])
}

/// In seconds, when the relay's clock was last read.
pub fn drift_of(memory: &Memory) -> Option<f64> {
    clocks(memory).map(|[own, computers]| time::seconds(own) - time::seconds(computers))
}

fn verdict(states: &Page, capture: &Capture) -> Vec<Notice> {
    let memory = &capture.memory;
    let is = |key| states.value(key).code() == Some(1);
    let tripped = states.value("tripped").raised();
    let timing = states.value("timing");
    let mut notices = Vec::from_iter(match (states.value("running").code(), tripped.is_empty()) {
        (_, false) => Some(Level::Fault.says(text!(
            "{}. Tripped: {}. A start is forbidden until the protection is reset.",
            "{}. Сработала защита: {}. Пуск запрещён до сброса защиты.",
            if is("running") {
                t("The motor is running", "Двигатель работает")
            } else {
                t("The motor is stopped", "Двигатель остановлен")
            },
            Text::join(&tripped, ", ")
        ))),
        (Some(1), _) => {
            let level = if timing.raised().is_empty() { Level::Good } else { Level::Info };
            Some(level.says(t("The motor is running.", "Двигатель работает.")))
        }
        (Some(_), _) => Some(Level::Info.says(t(
            "The motor is stopped. No protection has tripped.",
            "Двигатель остановлен. Сработавших защит нет.",
        ))),
        (None, _) => None,
    });
    notices.extend(last_trip(capture).map(|words| Level::Info.says(words)));
    let warnings = [
        (
            is("low_insulation"),
            t(
                "A start is forbidden: the insulation is below its limit.",
                "Пуск запрещён: изоляция ниже нормы.",
            ),
        ),
        (
            is("bad_voltage"),
            t(
                "A start is forbidden: the voltage is out of limits.",
                "Пуск запрещён: напряжение вне нормы.",
            ),
        ),
        (
            !timing.raised().is_empty(),
            text!(
                "Counting towards a trip: {}.",
                "Идёт выдержка защиты: {}.",
                Text::join(&timing.raised(), ", ")
            ),
        ),
        (
            is_blocked(memory),
            t("All protection is blocked in the settings.", "Защита заблокирована в настройках."),
        ),
    ];
    notices.extend(
        warnings
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, words)| Level::Warning.says(words)),
    );
    notices
}

fn is_blocked(memory: &Memory) -> bool {
    settings::blocked(Via::of(memory)).is_some_and(|row| row.read(memory).code() == Some(1))
}

fn last_trip(capture: &Capture) -> Option<Text> {
    let say = |at: Option<Civil>, which: &Value, more: Text| {
        let which = Some(which.raised()).filter(|raised| !raised.is_empty())?;
        Some(text!(
            "Last trip: {}, {}. {}",
            "Последнее срабатывание: {}, {}. {}",
            Text::join(&which, ", "),
            at.map_or(t("with no valid date", "дата недействительна"), |at| {
                time::show(at, Precision::Second)
            }),
            more
        ))
    };
    if Via::of(&capture.memory) == Via::Mbr {
        let account = Page::read(&values::account(Via::Mbr, capture), &capture.memory);
        let Value::Time(at, _) = account.value("last_trip.time") else { return None };
        return say(
            Some(at),
            &account.value("last_trip"),
            t(
                "Its currents are in the log, which only ELPBUS gives.",
                "Токи при нём есть в протоколе работы, доступном только по ELPBUS.",
            ),
        );
    }
    if !log::is_current(&capture.memory) {
        return None;
    }
    let record = match History::of(capture).last_trip() {
        LastTrip::None => return None,
        LastTrip::Logged(record) => record,
        LastTrip::NotHeld => {
            return Some(t(
                "The last trip is not known: the relay may have counted one that is not among the records read from its log.",
                "Последнее срабатывание неизвестно: его может не быть среди записей, считанных из протокола работы.",
            ));
        }
    };
    let rows = values::measurements(9, 23);
    let shown = |keys: &[&str]| {
        let rows = rows.iter().filter(|row| keys.contains(&row.key()));
        let values = rows.map(|row| row.read_in(record).show(&row.field, UnitSystem::Si));
        Text::join(&values.collect::<Vec<_>>(), " / ")
    };
    let measured = text!(
        "Currents {} A, voltages {} V, leakage {} A.",
        "Токи {} А, напряжения {} В, утечка {} А.",
        shown(&["Ia", "Ib", "Ic"]),
        shown(&["Ua", "Ub", "Uc"]),
        shown(&["leakage"])
    );
    say(log::time_of(record), &values::tripped(log::TRIPPED_AT as u32).read_in(record), measured)
}

static STATES: Names = names![0 "off" "выключена", 1 "watching" "на контроле", 2 "counting" "идёт выдержка", 3 "TRIPPED" "СРАБОТАЛА",
    4 "blocked" "заблокирована"];
const COUNTING: i64 = 2;
const TRIPPED: i64 = 3;
const BLOCKED: i64 = 4;
static ALERT: Mark =
    Mark { sign: "!", meaning: t("the protection is acting", "защита действует") };

fn protections(states: &Page, page: &Page, memory: &Memory) -> Group<Reading> {
    let via = Via::of(memory);
    let extreme = |letter: &str, pick: fn(f64, f64) -> f64| {
        values::PHASES
            .iter()
            .filter_map(|phase| page.value(&format!("{letter}{phase}")).number())
            .reduce(pick)
    };
    let one = |key: &str| page.value(key).number();
    let highest = extreme("I", f64::max);
    let present = [
        extreme("U", f64::min),
        extreme("U", f64::max),
        one("asymmetry.U"),
        extreme("I", f64::min),
        one("asymmetry.I"),
        highest,
        highest,
        one("leakage"),
    ];
    let columns = [
        t("State", "Состояние"),
        t("Limit", "Уставка"),
        t("Now", "Сейчас"),
        t("Delay", "Выдержка"),
        t("Timer", "Счётчик"),
    ];
    let grid =
        (0..8).fold(Group::grid(t("Protections", "Защиты"), columns.clone()), |grid, n| {
            let rows = settings::protection(via, n);
            let name = PROTECTIONS[n].1.clone();
            let has = |key| states.value(key).code().is_some_and(|bits| bits >> n & 1 == 1);
            let state = if has("tripped") {
                Some(TRIPPED)
            } else if has("timing") {
                Some(COUNTING)
            } else {
                rows[0]
                    .read(memory)
                    .code()
                    .map(|used| if used == 1 && is_blocked(memory) { BLOCKED } else { used })
            };
            // These are no trends: each repeats a setting, or a value that is charted already.
            let field = |key: &str, column: usize, like: &Field| {
                Field {
                    key: format!("{}.{key}", PROTECTION_KEYS[n]),
                    name: columns[column].clone(),
                    part: name.clone(),
                    detail: true,
                    editor: None,
                    ..like.clone()
                }
                .into()
            };
            let mark = matches!(state, Some(COUNTING | TRIPPED)).then_some(&ALERT);
            let timer = &values::timers()[n];
            let cells = [
                Reading {
                    field: field("state", 0, &Field::default()),
                    cell: Cell {
                        value: state.map_or(Value::Absent, |code| Value::Code(code, STATES)),
                        mark,
                    },
                },
                Reading { field: field("limit", 1, &rows[1].field), ..rows[1].reading(memory) },
                Reading {
                    field: field("now", 2, &rows[1].field),
                    cell: present[n].map_or(Value::Absent, Value::Number).into(),
                },
                Reading { field: field("delay", 3, &rows[2].field), ..rows[2].reading(memory) },
                Reading { field: field("timer", 4, &timer.field), ..timer.reading(memory) },
            ];
            grid.line(name.clone(), cells.into_iter().take(if via == Via::Bus { 5 } else { 4 }))
        });
    let grid = grid.filter_map(|reading: &Reading| Some(reading.clone()));
    grid.noted(match via {
        Via::Bus => settings::RATED,
        Via::Mbr => text!(
            "{} ELPMBR does not give the running timers.",
            "{} ELPMBR не передаёт счётчики выдержки.",
            settings::RATED
        ),
    })
}
