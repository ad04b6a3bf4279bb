//! The settings. With no protocol given, those of both.

use super::journals::PARAMETERS;
use super::layout::*;
use super::setpoints;
use super::spontaneous::MEASURED;
use crate::device::Memory;
use crate::device::connection::{follow_address, follow_speed};
use crate::device::map::{NO_YES, Row, U8, U16, U32};
use crate::device::writing::touches;
use crate::model::{
    Editor, Field, Group, Names, SecretForm, Text, Unit, WriteConditions, names, t,
};

pub static SPEEDS: Names = names![
    5 "1200" "1200", 4 "2400" "2400", 3 "4800" "4800", 2 "9600" "9600", 1 "19200" "19200", 0x11 "38400" "38400", 0x12 "57600" "57600",
    0x13 "115200" "115200",
];

/// Added to a measured value's object address.
pub const APERTURE: u32 = 0x1000;
pub const PERIODIC_FLAG: u32 = 0x2000;

pub fn groups(page: &str, memory: &Memory) -> Vec<Group<Row>> {
    match page {
        setpoints::PAGE => vec![setpoints::settings(memory)],
        _ => fixed_groups(page, Via::known(memory)),
    }
}

/// Those whose rows do not depend on what the device holds.
pub fn fixed_groups(page: &str, via: Option<Via>) -> Vec<Group<Row>> {
    let mut groups = Vec::new();
    match page {
        "outputs" => groups.push(outputs()),
        "recording" => groups.extend(recording()),
        "settings" => {
            groups.extend((via != Some(Via::Iec)).then(ft3_link).into_iter().flatten());
            groups.extend((via != Some(Via::Ft3)).then(iec_link));
        }
        "reporting" if via != Some(Via::Ft3) => groups.extend(reporting()),
        _ => {}
    }
    groups
}

fn outputs() -> Group<Row> {
    let mask = |key, at, name| Row::new(key, at, U16, name).switches(&SETPOINTS);
    let rows = [
        mask("not", 0, t("NOT mask", "Маска NOT")),
        mask("and", 2, t("AND mask", "Маска AND")),
        mask("or", 4, t("OR mask", "Маска OR")),
        Row::new("hold", 6, U16, t("Hold (0: for ever)", "Удержание (0 — бесконечно)"))
            .unit(Unit::Second, 0)
            .counts(0, 65_535),
    ];
    let note = t(
        "The masks tie an output to setpoints. The documents do not give the formula that joins them.",
        "Маски связывают ТУ с уставками. Формулы, по которой они объединяются, в документах нет.",
    );
    let outputs = (1..)
        .zip(*OUTPUTS)
        .map(|(n, (_, name))| (format!("output{n}"), name.clone(), logic(n - 1)));
    Group::repeated(t("Output logic", "Логика ТУ"), &rows, outputs.collect()).noted(note)
}

fn recording() -> [Group<Row>; 2] {
    let events = [
        Row::new(
            "events.setpoints",
            CONFIG,
            U16,
            t("Setpoints that are logged", "Уставки, попадающие в журнал"),
        )
        .switches(&SETPOINTS),
        Row::new(
            "events.inputs",
            CONFIG + 2,
            U8,
            t("Inputs that are logged", "ТС, попадающие в журнал"),
        )
        .switches(&INPUTS),
        Row::new(
            "debounce",
            CONFIG + 3,
            U8,
            t("Input debounce, in 1/256 s", "Время дребезга ТС, в 1/256 с"),
        )
        .counts(1, 255),
    ];
    let profile = [
        Row::new("profile.values", PROFILE, U32, t("Values in the profile", "Параметры профиля"))
            .switches(&PARAMETERS),
        Row::new(
            "profile.unit",
            PROFILE + 4,
            U16,
            t("The interval counts", "Интервал отсчитывается в"),
        )
        .choice(names![0 "measuring periods" "периодах измерения", 1 "seconds" "секундах"]),
        Row::new("profile.interval", PROFILE + 6, U16, t("Interval", "Интервал")).counts(1, 65_535),
        Row::new(
            "profile.stop",
            PROFILE + 8,
            U16,
            t("Setpoints that stop it", "Останов по уставкам"),
        )
        .switches(&SETPOINTS),
        Row::new(
            "profile.after",
            PROFILE + 10,
            U16,
            t("Records after a stop", "Записей после останова"),
        )
        .counts(0, 65_535),
    ];
    [
        Group::rows(t("Event journal", "Журнал событий"), events),
        Group::rows(t("Profile", "Журнал профилей"), profile),
    ]
}

fn ft3_link() -> [Group<Row>; 2] {
    let link = [
        Row::new("ft3.address", LINK, U16, t("Address", "Адрес"))
            .counts(0, 65_535)
            .linked(follow_address),
        Row::new(
            "ft3.speed",
            LINK + 2,
            U8,
            t("Speed of this channel, bit/s", "Скорость этого канала, бит/с"),
        )
        .choice(SPEEDS)
        .linked(follow_speed),
    ];
    let season = |id: &str, at: u32, name: Text| {
        let rows = [
            Row::new("month", at, U8, t("Month", "Месяц")).counts(1, 12),
            Row::new("sunday", at + 1, U8, t("Sunday of the month", "Воскресенье месяца"))
                .unit(Unit::Raw, 0)
                .counts(0, 255),
            Row::new("hour", at + 2, U8, t("Hour", "Час")).counts(1, 24),
        ];
        (name.clone(), rows.map(|row| row.within(id, &name)).into())
    };
    let seasons = [
        season("summer", SEASONS, t("To summer time", "На летнее время")),
        season("winter", SEASONS + 3, t("To winter time", "На зимнее время")),
    ];
    [
        Group::rows(t("Link", "Связь"), link),
        Group::side_by_side(t("Seasons", "Смена сезонов"), &seasons),
    ]
}

fn setting(key: impl Into<String>, object: u32, name: Text) -> Row {
    Row::new(key, point(object), U16, name)
}

fn iec_link() -> Group<Row> {
    // We cannot follow these, but they still go last.
    let raw = |key, at, name| {
        setting(key, at, name).unit(Unit::Raw, 0).counts(0, 65_535).linked(|_, _| {})
    };
    let rows = [
        setting("iec.address", object::ADDRESS, t("Address", "Адрес"))
            .counts(0, 65_534)
            .linked(follow_address),
        raw("iec.speed", 0x801, t("Speed code", "Код скорости")),
        raw("iec.protocol", 0x802, t("Protocol code", "Код протокола")),
    ];
    Group::rows(t("Link", "Связь"), rows).noted(t(
        "The document does not list the codes of speed and protocol.",
        "Кодов скорости и протокола в документе нет.",
    ))
}

fn reporting() -> [Group<Row>; 3] {
    let times = [
        setting(
            "periodic",
            0x803,
            t("Periodic data every (0: never)", "Периодическая передача (0 — нет)"),
        )
        .unit(Unit::Second, 0)
        .counts(0, 65_535),
        setting("counters.every", 0x804, t("Counters every", "Передача счётчиков каждые"))
            .unit(Unit::Minute, 0)
            .counts(1, 60),
        setting(
            "double.outputs",
            object::DOUBLE_OUTPUT_COUNT,
            t("Double outputs", "Двухэлементных каналов ТУ"),
        )
        .counts(0, 2),
        setting("double.inputs", 0x817, t("Double inputs", "Двухэлементных каналов ТС"))
            .counts(0, 4),
        setting(
            "blocking1",
            0x818,
            t("Input blocking time, channel 1", "Время блокировки ТС канала 1"),
        )
        .unit(Unit::Raw, 0)
        .counts(0, 65_535),
        setting(
            "blocking2",
            0x819,
            t("Input blocking time, channel 2", "Время блокировки ТС канала 2"),
        )
        .unit(Unit::Raw, 0)
        .counts(0, 65_535),
    ];
    let kinds = [
        (
            "states",
            t("States", "ТС, ТУ, уставки"),
            names![1 "1: no time" "1: без времени", 2 "2: short time" "2: краткое время", 30 "30: full time" "30: полное время"],
        ),
        (
            "values",
            t("Measured values", "ТИТ"),
            names![11 "11: no time" "11: без времени", 12 "12: short time" "12: краткое время", 35 "35: full time" "35: полное время"],
        ),
        (
            "counters",
            t("Counters", "Счётчики"),
            names![15 "15: no time" "15: без времени", 16 "16: short time" "16: краткое время", 37 "37: full time" "37: полное время"],
        ),
    ];
    let types = |id: &str, first: u32, part: Text| {
        let rows = (first..).zip(&kinds).map(|(at, (key, name, names))| {
            setting(*key, at, name.clone()).choice(names).within(id, &part)
        });
        (part.clone(), rows.collect())
    };
    let types = [
        types("spontaneous", 0x810, t("Spontaneous", "Спорадически")),
        types("asked", 0x813, t("When asked", "По запросу")),
    ];
    let aperture = t("Aperture (0: not sent)", "Апертура (0 — не передаётся)");
    let periodic = t("Periodic", "Периодически");
    let grid = MEASURED.iter().fold(
        Group::grid(t("Measured values", "Измерения"), [aperture.clone(), periodic.clone()]),
        |grid, (at, value)| {
            let key = value.key();
            let title = value.field.title();
            let step = setting(format!("aperture.{key}"), at + APERTURE, aperture.clone())
                .fixed(value.field.unit, value.field.decimals)
                .counts(0, 65_535);
            let flag = setting(format!("periodic.{key}"), at + PERIODIC_FLAG, periodic.clone())
                .choice(NO_YES);
            grid.line(title.clone(), [step.part(title.clone()), flag.part(title)])
        },
    );
    [
        Group::rows(t("Timing and double points", "Интервалы и двухэлементные каналы"), times),
        Group::side_by_side(t("ASDU types", "Типы ASDU"), &types),
        grid,
    ]
}

pub const PASSWORD_FORM: SecretForm = SecretForm::Number(u32::MAX);

pub fn password(key: &str, name: Text) -> Field {
    Field::new(key, name).edited(Editor::Secret(PASSWORD_FORM))
}

pub fn counter_password() -> Field {
    password("counter_password", t("Password for counter resets", "Пароль для сброса счётчиков"))
}

pub fn conditions(rows: &[Row], via: Via) -> WriteConditions {
    let switches = touches(rows, &["setpoint", "output"]);
    let erases = touches(rows, &["profile."]);
    let cuts = touches(rows, &["iec.speed", "iec.protocol"]);
    let mut conditions = WriteConditions {
        grave: switches || erases || cuts || touches(rows, &["double."]),
        ..WriteConditions::default()
    };
    if switches {
        conditions
            .consequences
            .push(t("An output may switch at once.", "Выход ТУ может сразу переключиться."));
        match via {
            Via::Ft3 => conditions
                .inputs
                .push(password("password", t("Password for setpoints", "Пароль для изменения уставок"))),
            Via::Iec => conditions.consequences.push(t(
                "Each structure goes in two halves, and may act while it is half written.",
                "Каждая структура пишется двумя половинами и может сработать, записанная наполовину.",
            )),
        }
    }
    if touches(rows, &["setpoint"]) {
        conditions.consequences.push(setpoints::ASSUMPTION);
    }
    if touches(rows, &["output"]) {
        conditions.consequences.push(t(
            "The documents do not give the formula that joins the masks.",
            "Формулы, по которой объединяются маски, в документах нет.",
        ));
        conditions.consequences.extend((via == Via::Ft3).then_some(t(
            "FT3 does not say how outputs are numbered. They are counted from 0, as setpoints are; otherwise the logic goes to the output beside this one.",
            "В FT3 не сказано, как нумеруются ТУ. Принято с 0, как у уставок; иначе логика попадёт на соседний выход.",
        )));
    }
    if touches(rows, &["double.outputs"]) {
        conditions.consequences.push(t(
            "A double channel takes two outputs, so commands of the telemetry system will act on them differently.",
            "Двухэлементный канал занимает два выхода ТУ, поэтому команды телемеханики будут действовать на них иначе.",
        ));
    }
    if erases {
        conditions.consequences.push(t("Erases the profile journal.", "Стирает журнал профилей."));
        conditions.erases.push("profile");
        conditions.inputs.extend((via == Via::Ft3).then(counter_password));
    }
    if cuts {
        conditions.consequences.push(t(
            "The codes of speed and protocol are undocumented. A wrong one cuts the link, and the app cannot follow even a right one: connect anew.",
            "Коды скорости и протокола не документированы. Неверный код оборвёт связь, а за верным приложение не последует: подключитесь заново.",
        ));
    }
    if touches(rows, &["double.", "spontaneous.", "asked.", "periodic", "aperture.", "counters."]) {
        conditions.consequences.push(t(
            "What the device sends to the telemetry system changes.",
            "Изменится то, что прибор передаёт в систему телемеханики.",
        ));
    }
    conditions
}
