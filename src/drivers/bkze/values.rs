//! What the relay measures and counts.

use super::layout::*;
use crate::device::Capture;
use crate::device::electrical::{self, Quantity};
use crate::device::map::{Kind, NO_YES, Row, U8, U16, U32, bits, text_value};
use crate::device::registers::byte_of;
use crate::model::{Editor, Field, Group, Unit, names, t, text};
use crate::protocol::elpbus::{
    ACCOUNT, BRIEF, CURRENT, VERSION, WITH_FLAGS, WITH_TOTALS, WITH_VALUES,
};

pub const PHASES: [&str; 3] = ["a", "b", "c"];

pub fn serial() -> Row {
    Row::new("serial", SERIAL, U16, t("Serial number", "Заводской номер")).big_endian()
}

/// Voltages, currents, leakage and cos φ, which every reply and record lists alike from `first`.
pub fn measurements(first: u32, cosine: u32) -> Vec<Row> {
    let phases = |quantity: Quantity, first: u32, decimals| {
        (0..).zip(PHASES).map(move |(n, phase)| {
            Row::of(quantity.of(phase), first + 2 * n, U16).fixed(quantity.unit, decimals)
        })
    };
    let rest = [
        Row::new("leakage", first + 12, U16, t("Leakage current", "Ток утечки"))
            .fixed(Unit::Ampere, 1),
        Row::new("cos", cosine, COSINE, t("cos φ", "cos φ")).unit(Unit::None, 2),
        Row::new("load", cosine, bits(1, 7, 1), t("Kind of load", "Вид нагрузки"))
            .codes(names![0 "inductive" "индуктивная", 1 "capacitive" "ёмкостная"]),
    ];
    phases(electrical::VOLTAGE, first, 0)
        .chain(phases(electrical::CURRENT, first + 6, 1))
        .chain(rest)
        .map(Row::big_endian)
        .collect()
}

pub fn running(at: u32) -> Row {
    Row::new("running", at, bits(1, 0, 1), t("Motor", "Двигатель"))
        .codes(names![0 "stopped" "остановлен", 1 "running" "работает"])
}

pub fn tripped(at: u32) -> Row {
    Row::new("tripped", at, U8, t("Tripped", "Сработала защита")).flags(PROTECTIONS)
}

fn timing(at: u32) -> Row {
    Row::new("timing", at, U8, t("Counting towards a trip", "Идёт выдержка защиты"))
        .flags(PROTECTIONS)
}

fn insulation(at: u32, bit: u8) -> Row {
    Row::new("low_insulation", at, bits(1, bit, 1), t("Low insulation", "Изоляция ниже нормы"))
        .codes(NO_YES)
}

/// The state and the flags, which the two protocols code differently.
pub fn states(via: Via) -> Vec<Row> {
    match (via, reply(CURRENT, 18), byte_of(VALUES.start)) {
        (Via::Bus, at, _) => {
            vec![running(at + 1), tripped(at + 2), insulation(at + 1, 2), timing(at)]
        }
        (Via::Mbr, _, at) => {
            let voltage = Row::new(
                "bad_voltage",
                at,
                bits(1, 2, 1),
                t("Voltage out of limits", "Напряжение вне нормы"),
            )
            .codes(NO_YES);
            vec![running(at), tripped(at + 1), insulation(at, 1), voltage]
        }
    }
}

pub fn hours_note() -> Field {
    let steps = names![0 "seconds" "секунды", 1 "tenths of a second" "десятые доли секунды"];
    Field::new(
        "hours.step",
        t(
            "Over ELPMBR, motor hours count (the document says both)",
            "По ELPMBR моточасы считают (в документе указано и то и другое)",
        ),
    )
    .edited(Editor::Choice(steps))
}

/// How many counts of the motor hours make a second, if the user has said.
pub fn chosen_hours_step(capture: &Capture) -> Option<f64> {
    match capture.notes.get(&hours_note().key)?.as_str() {
        "0" => Some(1.0),
        "1" => Some(10.0),
        _ => None,
    }
}

/// Over ELPMBR the unit of the motor hours is a guess, which a group that shows them must own to.
fn with_hours(via: Via, group: Group<Row>) -> Group<Row> {
    let doubt = t(
        "The document counts ELPMBR's motor hours both in seconds and in tenths. Seconds are assumed, unless changed under “Name and notes”.",
        "По документу моточасы в ELPMBR идут и в секундах, и в десятых долях. Приняты секунды, если иное не выбрано в разделе «Название и заметки».",
    );
    if via == Via::Mbr { group.noted(doubt) } else { group }
}

/// Motor hours and energy, at these bytes of an ELPBUS reply.
fn totals(
    via: Via,
    command: u8,
    (hours, energy): (u32, u32),
    capture: &Capture,
) -> impl Iterator<Item = Row> + use<> {
    let tenths = via == Via::Mbr && chosen_hours_step(capture) == Some(10.0);
    let energy = via.row(
        Field::new("energy", t("Active energy", "Активная энергия")),
        (bus(command, energy, Kind::Unsigned(5)), mbr(264, 0, U32)),
    );
    let hours = via.row(
        Field::new("hours", t("Motor hours", "Моточасы")),
        (bus(command, hours, U32), mbr(260, 0, U32)),
    );
    let energy = energy
        .map(|row| row.unit(Unit::KilowattHour, 3).per(if via == Via::Bus { 1e6 } else { 1e3 }));
    energy
        .into_iter()
        .chain(hours.map(|row| row.unit(Unit::Hour, 2).per(if tenths { 36_000.0 } else { 3600.0 })))
}

fn power(via: Via, command: u8, byte: u32) -> Option<Row> {
    via.row(electrical::ACTIVE.of(""), (bus(command, byte, U16), mbr(288, 0, U16)))
        .map(|row| row.fixed(Unit::Kilowatt, 1))
}

/// The phases, then everything else that is measured.
pub fn present(via: Via, capture: &Capture) -> [Group<Row>; 2] {
    let mut rows = if via == Via::Bus {
        measurements(reply(CURRENT, 21), reply(CURRENT, 35))
    } else {
        measurements(byte_of(281), byte_of(289) + 1)
    };
    let rest = rows.split_off(6);
    let currents = rows.split_off(3);
    let phases = Group::grid(t("Phases", "Фазы"), [t("A", "A"), t("B", "B"), t("C", "C")]);
    let share = |key, name, byte, offset| {
        via.row(Field::new(key, name), (bus(CURRENT, byte, U8), mbr(290, offset, U8)))
            .map(|row| row.unit(Unit::Percent, 0))
    };
    let ratio = via.row(
        Field::new("overload", t("Current over the rated", "Кратность тока")),
        (bus(CURRENT, 38, U8), mbr(291, 0, U16)),
    );
    let more = [
        share("asymmetry.U", t("Voltage asymmetry", "Асимметрия напряжений"), 36, 0),
        share("asymmetry.I", t("Current asymmetry", "Асимметрия токов"), 37, 1),
        ratio.map(|row| row.fixed(Unit::None, 1)),
        power(via, CURRENT, 49),
    ];
    let others = rest.into_iter().chain(more.into_iter().flatten()).chain(totals(
        via,
        CURRENT,
        (56, 51),
        capture,
    ));
    [
        phases.line(electrical::VOLTAGE.name, rows).line(electrical::CURRENT.name, currents),
        with_hours(via, Group::rows(t("Load", "Нагрузка"), others)),
    ]
}

/// How long each protection has been counting towards a trip. Only ELPBUS gives these.
pub fn timers() -> Vec<Row> {
    let places = [(39, U8), (40, U8), (41, U8), (42, U16), (44, U8), (45, U16), (47, U8), (48, U8)];
    let timer = |((byte, kind), key)| {
        Row::new(format!("{key}.timer"), reply(CURRENT, byte), kind, t("Timer", "Счётчик"))
            .big_endian()
            .fixed(Unit::Second, 1)
    };
    places.into_iter().zip(PROTECTION_KEYS).map(timer).collect()
}

pub fn clock_row(via: Via) -> Option<Row> {
    via.row(
        Field::new("clock", t("Relay's clock", "Часы блока")),
        (bus(CURRENT, 8, CLOCK), mbr(256, 0, CLOCK)),
    )
}

pub fn account(via: Via, capture: &Capture) -> Vec<Group<Row>> {
    let row = |key, name, place| via.row(Field::new(key, name), place);
    let counted = [
        row("starts", t("Starts", "Включений"), (bus(ACCOUNT, 11, U16), mbr(262, 0, U16))),
        row("trips", t("Trips", "Срабатываний защит"), (bus(ACCOUNT, 13, U16), mbr(263, 0, U16))),
        row(
            "since",
            t("Counted since", "Начало учёта"),
            (bus(ACCOUNT, 20, STAMP), mbr(266, 0, STAMP)),
        ),
        row(
            "hours.raw",
            t("Motor hours as sent", "Моточасы как переданы"),
            (None, mbr(260, 0, U32)),
        )
        .map(|row| row.unit(Unit::Raw, 0)),
        row("last_trip.time", t("Last trip", "Последнее срабатывание"), (None, mbr(269, 0, STAMP))),
        row(
            "last_trip",
            t("Last protection tripped", "Последняя сработавшая защита"),
            (None, mbr(272, 1, U8)),
        )
        .map(|row| row.flags(PROTECTIONS)),
    ];
    let timing = [
        clock_row(via),
        row(
            "clock.control",
            t("Clock's calibration register", "Спецрегистр часов"),
            (bus(CURRENT, 15, U8), mbr(259, 1, U8)),
        )
        .map(Row::hex),
        row("summer", t("Summer time", "Летнее время"), (bus(CURRENT, 16, bits(1, 0, 1)), None))
            .map(|row| row.codes(NO_YES)),
        row(
            "seasons",
            t("Changes to summer time by itself", "Автоперевод на летнее время"),
            (bus(CURRENT, 16, bits(1, 7, 1)), None),
        )
        .map(|row| row.codes(NO_YES)),
    ];
    let identity = [
        serial(),
        Row::new(
            "firmware",
            reply(VERSION, 7),
            Kind::Custom(16, text_value),
            t("Firmware", "Версия программы"),
        ),
    ];
    let counted = totals(via, ACCOUNT, (7, 15), capture).chain(counted.into_iter().flatten());
    let mut timing = Group::rows(t("Clock", "Часы"), timing.into_iter().flatten());
    timing.note = (via == Via::Mbr).then_some(t(
        "Only ELPBUS gives summer time, the serial number and the firmware.",
        "Летнее время, заводской номер и версия программы доступны только по ELPBUS.",
    ));
    vec![
        with_hours(via, Group::rows(t("Account", "Учётная запись"), counted)),
        timing,
        Group::rows(
            t("Identity", "Идентификация"),
            identity.into_iter().filter(|_| via == Via::Bus),
        ),
    ]
}

/// What commands 100 to 103 give a dispatch system.
pub fn dispatch(capture: &Capture) -> Vec<Group<Row>> {
    let column = |command: u8| {
        let at = |byte| reply(command, byte);
        let state = at(if command == BRIEF { 7 } else { 8 });
        let mut rows = vec![running(state), insulation(state, 2)];
        rows.extend([timing(at(7)), tripped(at(9))].into_iter().filter(|_| command >= WITH_FLAGS));
        rows.extend(measurements(at(10), at(24)).into_iter().filter(|_| command >= WITH_VALUES));
        rows.extend(
            power(Via::Bus, command, 25)
                .into_iter()
                .chain(totals(Via::Bus, command, (32, 27), capture))
                .filter(|_| command >= WITH_TOTALS),
        );
        let name = text!("Command {command}", "Команда {command}");
        (
            name.clone(),
            rows.into_iter().map(|row| row.within(&format!("command{command}"), &name)).collect(),
        )
    };
    let title = t("What a dispatch system is given", "Что получает система диспетчеризации");
    vec![Group::side_by_side(title, &[WITH_TOTALS, WITH_VALUES, WITH_FLAGS, BRIEF].map(column))]
}
