//! The settings, and what changing them entails.

use super::doubt::is_spoilt;
use super::layout::*;
use super::{BAUDS, values};
use crate::device::Memory;
use crate::device::conflict::{self, Conflict};
use crate::device::connection::follow_speed;
use crate::device::map::{
    Individual, Kind, NO_YES, OFF_ON, Row, U8, U16, bits, text_value, write_text,
};
use crate::model::{
    Editor, Field, Group, Names, Text, Unit, Value, WriteConditions, make_names, names, number, t,
    text,
};
use crate::protocol::elpbus::READ_CONFIG;
use std::sync::LazyLock;

static SPEEDS: LazyLock<Names> =
    LazyLock::new(|| make_names((0..).zip(BAUDS.iter().map(|baud| Text::same(baud.to_string())))));

pub const RUNNING: Text = t(
    "Over ELPBUS settings are written only while the motor is stopped. Stop it and open this page again, or use ELPMBR.",
    "По ELPBUS настройки записываются только при остановленном двигателе. Остановите его и откройте страницу заново или используйте ELPMBR.",
);
pub const SPOILT: Text = t(
    "THE RELAY HOLDS SETTINGS THAT NOBODY MEANT: a write did not read back as sent. Do not start the motor. Restore the backup under “Resets and clock”.",
    "В БЛОКЕ НЕПРЕДУСМОТРЕННЫЕ НАСТРОЙКИ: запись прочиталась не так, как отправлена. Не запускайте двигатель. Восстановите копию в разделе «Сбросы и часы».",
);

pub const RATED: Text = t(
    "The limit of the overload protection is the motor's rated current.",
    "Уставка времятоковой защиты — номинальный ток двигателя.",
);

const fn at(byte: u32, kind: Kind) -> Option<(u32, Kind)> {
    bus(READ_CONFIG, byte, kind)
}

/// Whether a protection is on, its limit, and its delay.
pub fn protection(via: Via, n: usize) -> Vec<Row> {
    // The limit's byte and register, its unit and decimals, and whether ELPBUS gives the delay two bytes.
    let (byte, register, unit, decimals, long) = [
        (8, 512, Unit::Volt, 0, false),
        (11, 514, Unit::Volt, 0, false),
        (14, 516, Unit::Percent, 0, false),
        (16, 517, Unit::Ampere, 1, true),
        (20, 519, Unit::Percent, 0, false),
        (22, 520, Unit::Ampere, 1, true),
        (26, 522, Unit::Ampere, 1, false),
        (29, 524, Unit::Ampere, 1, false),
    ][n];
    let (width, kind, range) = if unit == Unit::Percent {
        (1, U8, 1..=99)
    } else {
        (2, U16, i64::from(n == OVERLOAD)..=65_535)
    };
    let row = |key: &str, name, place| {
        via.row(Field::new(format!("{}.{key}", PROTECTION_KEYS[n]), name), place)
            .map(|row| row.part(PROTECTIONS[n].1.clone()))
    };
    let bit = bits(1, n as u8, 1);
    let name = if n == OVERLOAD {
        t("Rated current", "Номинальный ток")
    } else {
        t("Limit", "Уставка")
    };
    let rows = [
        row("enabled", t("In use", "Используется"), (at(33, bit), mbr(526, 1, bit)))
            .map(|row| row.choice(NO_YES)),
        row("limit", name, (at(byte, kind), mbr(register, 0, kind)))
            .map(|row| row.fixed(unit, decimals).counts(*range.start(), *range.end())),
        row(
            "delay",
            t("Delay", "Время срабатывания"),
            (at(byte + width, if long { U16 } else { U8 }), mbr(register, width, kind)),
        )
        .map(|row| row.fixed(Unit::Second, 1).counts(1, if long { 65_535 } else { 255 })),
    ];
    rows.into_iter().flatten().collect()
}

fn option(via: Via, key: &str, name: Text, shift: u8, width: u8) -> Option<Row> {
    via.row(
        Field::new(key, name),
        (at(32, bits(1, shift, width)), mbr(526, 0, bits(1, shift, width))),
    )
}

pub fn blocked(via: Via) -> Option<Row> {
    option(via, "blocked", t("All protection is blocked", "Блокировка защиты"), 7, 1)
        .map(|row| row.choice(NO_YES))
}

pub fn groups(page: &str, via: Via) -> Vec<Group<Row>> {
    match page {
        "protections" => protections(via),
        "settings" if via == Via::Bus => general(),
        "calibration" => calibration(via),
        _ => Vec::new(),
    }
}

fn protections(via: Via) -> Vec<Group<Row>> {
    let grid = Group::grid(
        t("Protections", "Защиты"),
        [t("In use", "Используется"), t("Limit", "Уставка"), t("Delay", "Время срабатывания")],
    );
    let grid = (0..8).fold(grid, |grid, n| grid.line(PROTECTIONS[n].1.clone(), protection(via, n)));
    let norms = names![0 "50 kΩ" "50 кОм", 1 "100 kΩ" "100 кОм", 2 "250 kΩ" "250 кОм", 3 "500 kΩ" "500 кОм"];
    let options = [
        option(via, "insulation.enabled", t("Insulation check", "Контроль изоляции"), 2, 1)
            .map(|row| row.choice(OFF_ON)),
        option(via, "insulation.limit", t("Least insulation", "Норма изоляции"), 0, 2)
            .map(|row| row.choice(norms)),
        blocked(via),
        option(via, "phases.U", t("Voltage phases watched", "Контроль напряжений фаз"), 3, 2)
            .map(|row| row.unit(Unit::Raw, 0)),
        option(via, "phases.I", t("Current phases watched", "Контроль токов фаз"), 5, 2)
            .map(|row| row.unit(Unit::Raw, 0)),
    ];
    let phases = t(
        "The document contradicts itself on the phases watched (probably 0: ABC, 1: AB, 2: AC, 3: A), so they are kept as read. Change them at the relay.",
        "О контроле фаз документ противоречит сам себе (вероятно, 0: ABC, 1: AB, 2: AC, 3: A), поэтому эти биты не меняются. Меняйте их на самом блоке.",
    );
    vec![
        grid.noted(RATED),
        Group::rows(t("Options", "Режимы"), options.into_iter().flatten()).noted(phases),
    ]
}

fn general() -> Vec<Group<Row>> {
    let row = |key, byte, kind, name| Row::new(key, reply(READ_CONFIG, byte), kind, name);
    let words = |key, byte, name| {
        row(key, byte, Kind::Custom(16, text_value), name)
            .individual(Individual::Name)
            .typed(t("up to 16 characters", "до 16 символов"), |typed, bytes| {
                write_text(typed, bytes, b' ')
            })
    };
    let link = [
        row("speed", 7, U8, t("Speed, bit/s", "Скорость, бит/с"))
            .choice(&SPEEDS)
            .linked(follow_speed),
        row("protocol", 81, bits(1, 0, 1), t("Protocol", "Протокол"))
            .codes(names![0 "ELPBUS" "ELPBUS", 1 "ELPMBR" "ELPMBR"]),
        row("address", 82, U8, t("ELPMBR address", "Сетевой адрес ELPMBR")),
        row("silence", 83, U8, t("ELPMBR silence", "Время тишины ELPMBR"))
            .unit(Unit::Millisecond, 0),
        row("ending", 84, U8, t("ELPMBR end of message", "Время завершения сообщения ELPMBR"))
            .unit(Unit::Millisecond, 0),
    ];
    let locked = t(
        "Over RS-485 the relay locks the protocol, the address and both times.",
        "По RS-485 блок не даёт менять протокол, адрес и оба времени.",
    );
    vec![
        Group::rows(
            t("Names", "Названия"),
            [
                words("equipment", 49, t("Equipment", "Тип оборудования")),
                words("site", 65, t("Site", "Объект")),
            ],
        ),
        Group::rows(t("Link", "Связь"), link).noted(locked),
    ]
}

const CALIBRATION: Text = t(
    "Calibration factors scale every measurement, and so move every trip point. Change them only against a reference instrument.",
    "Калибровочные коэффициенты масштабируют все измерения, а значит, сдвигают все уставки. Меняйте их только по образцовому прибору.",
);

fn calibration(via: Via) -> Vec<Group<Row>> {
    let factors = (0..).zip(["Ua", "Ub", "Uc", "Ia", "Ib", "Ic", "leakage"]).filter_map(
        |(n, key): (u16, _)| {
            let name = if n == 6 {
                t("Factor of the leakage current", "Коэффициент тока утечки")
            } else {
                text!("Factor of {key}", "Коэффициент {key}")
            };
            let row = via.row(
                Field::new(format!("calibration.{key}"), name),
                (at(35 + 2 * u32::from(n), U16), mbr(527 + n, 0, U16)),
            )?;
            Some(row.unit(Unit::Raw, 0).counts(1, 65_535))
        },
    );
    let correction = via.row(
        Field::new("calibration.cos", t("Correction of cos φ", "Поправка cos φ")),
        (at(34, Kind::Custom(1, |bytes| Value::Number(signed(bytes[0])))), None),
    );
    let correction = correction.map(|row| {
        let write = |typed: &str, bytes: &mut [u8]| {
            let number = number::parse(typed).ok_or(t("it must be a number", "нужно число"))?;
            bytes[0] = number.abs() as u8 | u8::from(number >= 0.0) << 7;
            Ok(())
        };
        row.unit(Unit::Raw, 0).typed(Text::default(), write).counts(-75, 75)
    });
    let note = if via == Via::Bus {
        CALIBRATION
    } else {
        text!(
            "{} The correction of cos φ is reached only over ELPBUS.",
            "{} Поправка cos φ доступна только по ELPBUS.",
            CALIBRATION
        )
    };
    let rows = factors.chain(correction).map(|row| row.individual(Individual::Calibration));
    vec![Group::rows(t("Calibration", "Калибровка"), rows).noted(note)]
}

pub fn is_running(memory: &Memory) -> bool {
    values::states(Via::of(memory))[0].read(memory).code() != Some(0)
}

fn conflicts(memory: &Memory) -> Vec<Conflict> {
    let protections: Vec<_> = (0..8).map(|n| protection(Via::of(memory), n)).collect();
    let is_on = |n: usize| protections[n][0].read(memory).code() == Some(1);
    let limit = |n: usize| &protections[n][1];
    let ordered =
        [(UNDERVOLTAGE, OVERVOLTAGE), (IDLING, JAM)].into_iter().filter_map(|(low, high)| {
            let conflict = Conflict::unless_below(limit(low), limit(high), memory)?;
            Some(conflict.in_use(is_on(low) && is_on(high)))
        });
    let mut conflicts: Vec<_> = ordered.collect();
    let trips = t("the protection would trip at once", "иначе защита сработает сразу");
    for n in (0..8).filter(|n| is_on(*n)) {
        let is_upper = ![UNDERVOLTAGE, IDLING].contains(&n);
        let zero = Conflict::if_zero(limit(n), memory, &trips).filter(|_| is_upper);
        conflicts.extend(zero.or_else(|| Conflict::if_not_allowed(limit(n), memory)));
        conflicts.extend(Conflict::if_not_allowed(&protections[n][2], memory));
    }
    conflicts
}

pub fn conditions(rows: &[Row], before: &Memory, after: &Memory) -> Result<WriteConditions, Text> {
    let via = Via::of(before);
    let mut conditions = WriteConditions::default();
    let touches = |part: &str| rows.iter().any(|row| row.key().contains(part));
    let limit = |n| protection(via, n)[1].read(after).number();
    if rows.iter().all(|row| row.link.is_some()) {
        return Ok(conditions);
    }
    conditions.grave = true;
    if via == Via::Bus {
        if is_spoilt(before) {
            return Err(SPOILT);
        }
        if is_running(before) {
            return Err(RUNNING);
        }
        conditions.consequences.push(t(
            "ELPBUS writes all settings in one frame, whose documented layout is uncertain by one byte. A shift would corrupt EVERY trip limit. The whole is read back, and the backup can be restored. ELPMBR has no such risk and is recommended.",
            "ELPBUS пишет все настройки одним пакетом, формат которого в документе неточен на один байт. Сдвиг исказит ВСЕ уставки. Всё читается обратно, и копию можно восстановить. У ELPMBR такого риска нет: рекомендуем его.",
        ));
    }
    conflict::check(rows, before, after, conflicts)?;
    if touches(".") || touches("blocked") {
        conditions.consequences.push(t("The protection changes at once: a running motor may stop, and a stopped one may be allowed to start.", "Защита изменится сразу: работающий двигатель может остановиться, а остановленному может быть разрешён пуск."));
    }
    let [idling, rated, jam] = [IDLING, OVERLOAD, JAM].map(limit);
    let touches_currents = ["idling.", "overload.", "jam."].into_iter().any(|protection| {
        touches(&format!("{protection}limit")) || touches(&format!("{protection}enabled"))
    });
    if touches_currents && !(idling < rated && rated < jam) {
        conditions.consequences.push(t(
            "The rated current is not between the idling limit and the jammed rotor's, as it normally is.",
            "Номинальный ток не лежит между уставками холостого хода и заклинивания, как должно быть обычно.",
        ));
    }
    if via == Via::Mbr && (touches("asymmetry.limit") || touches("asymmetry.delay")) {
        conditions.consequences.push(t(
            "An asymmetry's limit and delay share a register, in no stated order. The limit is taken as the high byte: check both on the relay.",
            "Уставка и выдержка асимметрии делят один регистр, и их порядок не указан. Принято, что уставка в старшем байте: проверьте оба значения на блоке.",
        ));
    }
    if via == Via::Bus && (touches(".limit") || touches(".delay")) {
        conditions.consequences.push(t(
            "The document gives ELPBUS's limits no units. Those of ELPMBR are assumed.",
            "Для уставок ELPBUS единицы в документе не указаны. Приняты единицы ELPMBR.",
        ));
    }
    let is_off = |row: &Row| row.read(after).code() == Some((row.key() == "blocked").into());
    if rows
        .iter()
        .any(|row| (row.key().ends_with(".enabled") || row.key() == "blocked") && is_off(row))
    {
        conditions.consequences.push(t(
            "The motor loses a protection.",
            "Двигатель останется без защиты, которая отключается.",
        ));
    }
    if touches("calibration.") {
        conditions.consequences.push(CALIBRATION);
        let checked =
            Editor::Choice(names![1 "Yes, I will check the readings" "Да, я проверю показания"]);
        conditions.inputs.push(
            Field::new("calibrating", t("Change the calibration?", "Изменить калибровку?"))
                .edited(checked),
        );
    }
    Ok(conditions)
}
