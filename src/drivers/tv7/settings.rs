//! The settings: general ones, and two databases of two heat inputs with three pipes each.

use super::layout::{DATABASE_1, civil, high, row, word};
use super::values::Scope;
use super::{input_name, usage};
use crate::device::Memory;
use crate::device::connection::follow_address;
use crate::device::map::{Individual, Kind, NO_YES, Row, U8, bits, text_value, write_text};
use crate::model::{Group, Names, Text, Unit, Value, names, t, text};
use std::sync::LazyLock;

/// 17 kgf/cm².
const MOST_PRESSURE: f64 = 1.6672;
const MOST_VOLUME: f64 = 99_999.9;
/// Where the heat inputs' settings begin in database 1, after those of the pipes.
pub const FIRST_INPUT: u16 = 215;
pub const PULSE_USE: u16 = 353;
/// By their codes.
pub const PULSE_UNITS: [Unit; 2] = [Unit::CubicMetre, Unit::KilowattHour];
/// The use of the pulse input in which its weight is a confirmation time.
pub const ALARM: i64 = 3;
pub const COUNTING: i64 = 2;

static FORMULAS: Names = names![
    0 "0: M1(h1−h2)" "0: M1(h1−h2)",
    1 "1: M1(h1−h2)+dM(h2−hcw)" "1: M1(h1−h2)+dM(h2−hх)",
    2 "2: M2(h1−h2)" "2: M2(h1−h2)",
    3 "3: M2(h1−h2)+dM(h1−hcw)" "3: M2(h1−h2)+dM(h1−hх)",
    4 "4: M1(h1−hcw)" "4: M1(h1−hх)",
    5 "5: M2(h2−hcw)" "5: M2(h2−hх)",
    6 "6: M1(h1−hcw)+M2(h2−hcw)" "6: M1(h1−hх)+M2(h2−hх)",
    7 "7: M1·h1−M2·h2−M3·hcw" "7: M1·h1−M2·h2−M3·hх",
    8 "8: M1·h1−M2·h2−M3·h3" "8: M1·h1−M2·h2−M3·h3",
    9 "9: M1(h1−h2)+dM(h2−h3)" "9: M1(h1−h2)+dM(h2−h3)",
    10 "10: M2(h1−h2)+dM(h1−h3)" "10: M2(h1−h2)+dM(h1−h3)",
];

pub static PULSE_USES: Names = names![
    0 "not used" "не используется", 1 "mains monitoring" "контроль сети", 2 "pulse counting" "счёт импульсов",
    3 "alarm" "сигнализация",
];

/// Day, month, a year that is ignored, and hour.
const SWITCH_DATE: Kind = Kind::Custom(4, |bytes| match *bytes {
    [0, 0, ..] => Value::plain(""),
    [day, month, _, hour] => Value::plain(format!("{day:02}.{month:02} {hour:02}:00")),
    _ => Value::Absent,
});

fn switch_date(key: &str, register: u16, name: Text) -> Row {
    const FORM: Text = t("day.month hour, as 15.10 00:00", "день.месяц час, например 15.10 00:00");
    row(key, register, SWITCH_DATE, name).typed(FORM, |typed, bytes| {
        let parts: Option<Vec<u8>> = typed
            .split(['.', ' ', ':'])
            .filter(|part| !part.is_empty())
            .map(|part| part.parse().ok())
            .collect();
        match parts.as_deref() {
            Some([]) => bytes[..2].fill(0),
            // Checked in a leap year.
            Some(&[day, month, hour] | &[day, month, hour, 0])
                if civil(&[day, month, 0, hour]).is_some() =>
            {
                bytes[0] = day;
                bytes[1] = month;
                bytes[3] = hour;
            }
            _ => return Err(text!("it must be {}", "нужно: {}", FORM)),
        }
        Ok(())
    })
}

fn digits(key: &str, register: u16, name: Text) -> Row {
    row(key, register, Kind::Custom(10, text_value), name).individual(Individual::Name).typed(
        t("up to 9 digits", "до 9 цифр"),
        |typed, bytes| match typed.trim() {
            digits
                if digits.len() < bytes.len()
                    && digits.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                write_text(digits, bytes, 0)
            }
            _ => Err(t("it must be up to 9 digits", "допустимо до 9 цифр")),
        },
    )
}

pub static GENERAL: LazyLock<Vec<Group<Row>>> = LazyLock::new(|| {
    let sensors = names![0 "100П (α 0.00391)" "100П (α 0,00391)", 1 "500П (α 0.00391)" "500П (α 0,00391)",
        2 "Pt100 (α 0.00385)" "Pt100 (α 0,00385)", 3 "Pt500 (α 0.00385)" "Pt500 (α 0,00385)"];
    let system = [
        row("report_hour", 105, U8, t("Report hour", "Час отчёта")).limits(0.0, 23.0),
        high("report_day", 105, t("Report day", "Дата отчёта")).limits(1.0, 31.0),
        row("units", 111, bits(2, 0, 1), t("Units on the display", "Система единиц"))
            .choice(names![0 "SI" "СИ", 1 "MKS" "МКС"]),
        row("sensors", 111, bits(2, 1, 4), t("Temperature sensors", "Тип термодатчиков"))
            .choice(sensors),
    ];
    let databases = [
        row("use_db2", 110, bits(2, 0, 1), t("Database 2 is used", "Использование БД2")).choice(NO_YES),
        row("switching", 110, bits(2, 1, 2), t("Switching", "Способ переключения"))
            .choice(names![0 "by hand" "вручную", 1 "by date" "автоматически по дате"]),
        switch_date("db1_from", 106, t("Database 1 from (day.month)", "БД1 с (день.месяц)")),
        switch_date("db2_from", 108, t("Database 2 from (day.month)", "БД2 с (день.месяц)")),
        row("switch_by_keys", 110, bits(2, 3, 3), t("Switching from the keypad", "Переключение с клавиатуры")).choice(
            names![0 "forbidden" "запрет", 1 "with the password" "с паролем", 2 "with the Access button" "с кнопкой «Доступ»"],
        ),
        row("switch_by_network", 110, bits(2, 6, 3), t("Switching over the network", "Переключение по сети"))
            .choice(names![0 "forbidden" "запрет", 1 "with the password" "с паролем"]),
    ];
    let weight = t(
        "Pulse weight, or alarm confirmation time (s)",
        "Вес импульса или время подтверждения тревоги (с)",
    );
    let pulse = [
        row("pulse.use", PULSE_USE, bits(2, 0, 3), t("Use of the pulse input", "Назначение ДП")).choice(PULSE_USES),
        row("pulse.level", PULSE_USE, bits(2, 3, 1), t("Alarm contact", "Уровень тревоги"))
            .choice(names![0 "normally open" "нормально разомкнутый", 1 "normally closed" "нормально замкнутый"]),
        row("pulse.unit", PULSE_USE, bits(2, 4, 4), t("Unit of the pulse input", "Единица измерения ДП"))
            .choice(names![0 "m³" "м³", 1 "kWh" "кВт·ч"]),
        row("pulse.weight", 354, Kind::F32, weight).unit(Unit::None, 4).limits(0.0, 9999.9999),
        row("pulse.min", 356, Kind::F32, t("Lowest hourly value", "Мин. часовое значение (ЧН)"))
            .unit(Unit::None, 1)
            .limits(0.0, MOST_VOLUME),
        row("pulse.max", 358, Kind::F32, t("Highest hourly value", "Макс. часовое значение (ЧВ)"))
            .unit(Unit::None, 1)
            .limits(0.0, MOST_VOLUME),
    ];
    let unprotected = [
        row("address", 2153, U8, t("Network address", "Сетевой адрес"))
            .limits(0.0, 255.0)
            .linked(follow_address),
        digits("organisation", 2154, t("Organisation code", "Код организации")),
        digits("contract", 2159, t("Contract number", "Номер договора")),
    ];
    vec![
        Group::rows(t("System", "Системные"), system),
        Group::rows(t("Databases", "Базы данных"), databases),
        Group::rows(t("Pulse input", "Доп. импульсный вход (ДП)"), pulse),
        Group::rows(t("Unprotected", "Незащищённые"), unprotected),
    ]
});

fn input_register(database: usize, input: usize) -> u16 {
    FIRST_INPUT + (DATABASE_1.len() * database + 9 * input) as u16
}

fn input_rows(database: usize, input: usize) -> Vec<Row> {
    let base = input_register(database, input);
    let at = |key: &str, offset: u16, kind, name| {
        row(format!("db{}.tv{}.{key}", database + 1, input + 1), base + offset, kind, name)
    };
    let option =
        |key, shift, width, name, names| at(key, 7, bits(4, shift, width), name).choice(names);
    let rows = [
        at(
            "scheme",
            0,
            U8,
            t("Measuring scheme (0: not used)", "Схема измерения СИ (0 — не исп.)"),
        )
        .limits(0.0, 14.0),
        option(
            "pipe3",
            0,
            3,
            t("Use of pipe 3", "Труба 3 (КТ3)"),
            names![
                0 "not used" "не используется", 1 "volume" "объём", 2 "temperature" "температура",
                3 "volume and temperature" "объём и температура",
            ],
        ),
        option("formula", 3, 4, t("Heat formula", "Формула тепла (ФРТ)"), FORMULAS),
        at("dM_max", 1, Kind::F32, t("Mass imbalance limit", "Уставка на небаланс масс dMmax"))
            .unit(Unit::Percent, 2)
            .limits(0.0, 4.0),
        option(
            "dt_min",
            18,
            3,
            t("Least temperature difference", "Мин. разность температур dtmin"),
            names![
                0 "2 °C" "2 °C", 1 "3 °C" "3 °C",
            ],
        ),
        option(
            "tx_use",
            21,
            4,
            t("Cold water temperature", "Использование tх"),
            names![
                0 "not counted" "не учитывается", 1 "contract value" "договорная", 2 "measured in this input" "измеряется в этом ТВ",
                3 "measured in the other input" "измеряется в другом ТВ",
            ],
        ),
        at("tx", 3, Kind::F32, t("Contract cold water temperature", "Договорная tх"))
            .unit(Unit::Celsius, 2)
            .limits(0.0, 99.0),
        at("Px", 5, Kind::F32, t("Contract cold water pressure", "Договорное Pх"))
            .unit(Unit::Megapascal, 4)
            .limits(0.0, MOST_PRESSURE),
        option(
            "outdoor",
            25,
            1,
            t("Outdoor temperature", "Использование tнв"),
            names![
                0 "not measured" "не измеряется", 1 "measured" "измеряется",
            ],
        ),
        option(
            "on_t_fault",
            7,
            2,
            t("On a t fault", "НС по t"),
            names![
                0 "substitute" "с подстановкой", 1 "stop counting" "счёт отменён",
            ],
        ),
        option(
            "on_dM_fault",
            9,
            3,
            t("On a dM fault", "НС по dM"),
            names![
                0 "no check" "нет", 1 "no substitution 1" "без подстановки 1", 2 "no substitution 2" "без подстановки 2",
                3 "substitute 1" "с подстановкой 1", 4 "substitute 2" "с подстановкой 2",
            ],
        ),
        option(
            "on_Q_fault",
            12,
            3,
            t("On a Q fault", "НС по Q"),
            names![
                0 "no check" "нет", 1 "no substitution" "без подстановки", 2 "substitute" "с подстановкой",
                3 "stop counting" "счёт отменён",
            ],
        ),
        option(
            "on_dt_fault",
            15,
            3,
            t("On a dt fault", "НС по dt"),
            names![
                0 "no substitution" "без подстановки", 1 "substitute" "с подстановкой", 2 "stop counting" "счёт отменён",
            ],
        ),
    ];
    let number = database + 1;
    rows.map(|row| row.part(text!("DB{number}, {}", "БД{number}, {}", input_name(input)))).into()
}

fn pipe_rows(database: usize, pipe: usize) -> Vec<Row> {
    let base = DATABASE_1.start + (DATABASE_1.len() * database + 17 * pipe) as u16;
    let number = database + 1;
    let input = pipe / 3;
    let n = pipe % 3 + 1;
    let at = |key: &str, offset: u16, kind, name| {
        row(format!("db{number}.tv{}.pipe{n}.{key}", input + 1), base + offset, kind, name)
    };
    let option =
        |key, shift, width, name, names| at(key, 0, bits(2, shift, width), name).choice(names);
    let float =
        |key, offset, name, unit, decimals| at(key, offset, Kind::F32, name).unit(unit, decimals);
    let volume =
        |key, offset, name| float(key, offset, name, Unit::CubicMetre, 3).limits(0.0, MOST_VOLUME);
    let pressure = |key, offset, name| {
        float(key, offset, name, Unit::Megapascal, 4).limits(0.0, MOST_PRESSURE)
    };
    let rows = [
        option(
            "meter",
            6,
            2,
            t("Flow meter", "Тип ВС"),
            names![0 "mechanical" "механический", 1 "electronic" "электронный"],
        ),
        float("pulse_weight", 9, t("Pulse weight", "Вес импульса"), Unit::Litre, 4)
            .limits(0.0, 9999.9999),
        option(
            "meter_check",
            3,
            2,
            t("Flow meter monitoring", "Контроль ВС"),
            names![
                0 "none" "нет", 1 "mains (common)" "сеть (общий)", 2 "individual" "индивидуальный",
            ],
        ),
        option(
            "on_V_fault",
            0,
            3,
            t("On a V fault", "НС по V"),
            names![
                0 "no check" "нет", 1 "no substitution" "без подстановки", 2 "substitute" "с подстановкой",
                3 "substitute, watch power" "с подст. и контролем U", 4 "stop counting" "счёт отменён",
            ],
        ),
        volume("V_min", 11, t("Lowest hourly volume", "Нижняя уставка Vчн")),
        volume("V_max", 13, t("Highest hourly volume", "Верхняя уставка Vчв")),
        volume("V", 15, t("Contract hourly volume", "Договорной объём Vдог")),
        float("t", 1, t("Contract temperature", "Договорная tдог"), Unit::Celsius, 2)
            .limits(0.0, 175.0),
        option("P_sensor", 5, 1, t("Pressure sensor", "Датчик P"), NO_YES),
        pressure("P", 3, t("Contract pressure", "Договорное Pдог")),
        pressure("P_max", 7, t("Sensor's upper limit", "Верхний предел датчика Pв")),
        float("P_height", 5, t("Water column correction", "Поправка на высоту Pп"), Unit::Metre, 2)
            .limits(-9.99, 9.99),
    ];
    rows.map(|row| {
        row.part(text!("DB{number}, {}, pipe {n}", "БД{number}, {}, труба {n}", input_name(input)))
    })
    .into()
}

pub fn pipe_name(pipe: usize) -> Text {
    let n = pipe % 3 + 1;
    text!("Pipe {n}", "Труба {n}")
}

pub static DATABASE: LazyLock<[Vec<Group<Row>>; 2]> = LazyLock::new(|| {
    [0, 1].map(|database| {
        let inputs = [0, 1].map(|input| (input_name(input), input_rows(database, input)));
        let pipes = |input: usize| {
            let title = text!("{}: pipes", "{}: трубы", input_name(input));
            Group::side_by_side(
                title,
                &[0, 1, 2].map(|n| (pipe_name(n), pipe_rows(database, 3 * input + n))),
            )
        };
        vec![Group::side_by_side(t("Heat inputs", "Тепловые вводы"), &inputs), pipes(0), pipes(1)]
    })
});

pub fn all() -> impl Iterator<Item = &'static Row> {
    GENERAL.iter().chain(DATABASE.iter().flatten()).flat_map(Group::items)
}

pub fn find(key: &str) -> Option<&'static Row> {
    all().find(|row| row.key() == key)
}

pub fn value(memory: &Memory, key: &str) -> Value {
    find(key).map_or(Value::Absent, |row| row.read(memory))
}

/// The heat inputs and third pipes that a database puts in use.
pub fn in_use(memory: &Memory, database: usize) -> Vec<Scope> {
    let of_input = |input| {
        let setting = |offset, mask| {
            word(memory, input_register(database, input) + offset).map_or(0, |all| all & mask)
        };
        usage::declared(input, setting(0, 0xFF).into(), setting(7, 7).into())
    };
    (0..2).flat_map(of_input).collect()
}

/// The unit that the pulse input counts in, if it counts, by its register of settings.
pub fn pulse_unit(setting: u16) -> Option<Unit> {
    PULSE_UNITS.get(usize::from(setting >> 4 & 15)).copied().filter(|_| setting & 7 == 2)
}

pub fn present_pulse_unit(memory: &Memory) -> Option<Unit> {
    word(memory, PULSE_USE).and_then(pulse_unit)
}
