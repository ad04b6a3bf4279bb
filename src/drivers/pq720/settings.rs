//! Settings of measuring, limits and logging, and what changing any setting entails.

use super::layout::*;
use super::pages::ITEMS;
use super::setup::Wiring;
use super::{conflicts, outputs, wiring_setting};
use crate::device::connection::{follow_address, follow_speed};
use crate::device::electrical::Ratios;
use crate::device::map::{I16, OFF_ON, Row, U16, U32};
use crate::device::writing::touches;
use crate::device::{Memory, conflict};
use crate::link::Format;
use crate::model::{Group, Names, Text, Unit, WriteConditions, make_names, names, t, text};
use std::sync::LazyLock;

/// The meter also runs at 38400 bit/s, but the document has no code for it.
pub static SPEEDS: Names =
    names![0 "1200" "1200", 1 "2400" "2400", 2 "4800" "4800", 3 "9600" "9600", 4 "19200" "19200"];
pub const LOG_INTERVAL: u16 = 0x82C;
pub const LOG_ITEMS: std::ops::Range<u16> = 0x82D..0x833;

/// Address, speed and format, as the meter and its modules have them.
pub fn port(first: u16) -> [Row; 3] {
    [
        row("address", first, U16, t("Address", "Адрес")).limits(1.0, 247.0),
        row("speed", first + 1, U16, t("Speed, bit/s", "Скорость, бит/с")).choice(SPEEDS),
        row("format", first + 2, U16, t("Line format", "Формат линии"))
            .choice(names![0 "8N1" "8N1", 1 "8E1" "8E1", 2 "8O1" "8O1", 3 "8N2" "8N2"]),
    ]
}

pub fn general(memory: &Memory) -> Vec<Group<Row>> {
    let rating =
        |key, at, kind, name, unit, most| row(key, at, kind, name).unit(unit, 0).limits(1.0, most);
    let transformers = [
        rating(
            "pt.primary",
            PRIMARY_VOLTAGE,
            U32,
            t("Primary voltage", "Первичное напряжение"),
            Unit::Volt,
            999_999.0,
        ),
        rating(
            "pt.secondary",
            SECONDARY_VOLTAGE,
            U16,
            t("Secondary voltage", "Вторичное напряжение"),
            Unit::Volt,
            660.0,
        ),
        rating(
            "ct.primary",
            PRIMARY_CURRENT,
            U32,
            t("Primary current", "Первичный ток"),
            Unit::Ampere,
            999_999.0,
        ),
        rating(
            "ct.secondary",
            SECONDARY_CURRENT,
            U16,
            t("Secondary current", "Вторичный ток"),
            Unit::Ampere,
            6.0,
        ),
        rating(
            "ct.neutral.primary",
            PRIMARY_NEUTRAL_CURRENT,
            U32,
            t("Primary neutral current", "Первичный ток нейтрали"),
            Unit::Ampere,
            999_999.0,
        ),
        rating(
            "ct.neutral.secondary",
            SECONDARY_NEUTRAL_CURRENT,
            U16,
            t("Secondary neutral current", "Вторичный ток нейтрали"),
            Unit::Ampere,
            6.0,
        ),
        wiring_setting::setting(memory),
    ];
    let demand = [
        row("demand.items", 0x80E, U16, t("Items", "Величины"))
            .codes(names![0 "I1, I2, I3, P, Q, S" "I1, I2, I3, P, Q, S"]),
        row("demand.mode", 0x80F, U16, t("Demand mode", "Режим спроса")).choice(
            names![0 "sliding block" "скользящий блок", 1 "fixed block" "фиксированный блок"],
        ),
        rating(
            "demand.step",
            0x810,
            U16,
            t("Sliding time t", "Время скольжения t"),
            Unit::Second,
            9999.0,
        ),
        rating(
            "demand.period",
            0x811,
            U16,
            t("Demand period, in t", "Период спроса, в t"),
            Unit::None,
            30.0,
        ),
    ];
    let [address, speed, format] = port(ADDRESS);
    let format = format.linked(|connection, code| {
        if let Some(format) = code.code().and_then(|code| Format::ALL.get(code as usize)) {
            connection.set_format(*format);
        }
    });
    let unlabelled = [0x812, 0x813, 0x814, 0x815, 0x844, 0x845, 0x86E, 0x86F]
        .map(|at| (at, U16))
        .into_iter()
        .chain([(0x842, U32)]);
    let unlabelled = unlabelled.map(|(at, kind)| {
        row(
            format!("register.{at:04X}"),
            at,
            kind,
            text!("Register 0x{at:04X}", "Регистр 0x{at:04X}"),
        )
        .unit(Unit::Raw, 0)
    });
    vec![
        Group::rows(t("Transformers and wiring", "Трансформаторы и схема"), transformers).noted(wiring_setting::doubt(memory)),
        Group::rows(t("Link", "Связь"), [address.linked(follow_address), speed.linked(follow_speed), format]),
        Group::rows(t("Demand", "Спрос"), demand),
        Group::rows(t("Not explained by the document", "Не описаны в документе"), unlabelled).noted(t(
            "These include the tariff schedule. They are never written. Nor is there a documented way to set the clock.",
            "Среди них расписание тарифов. Они не записываются. Установка часов по связи также не документирована.",
        )),
    ]
}

/// The row in primary values, beside the secondary one that is set.
pub fn primary(row: &Row, ratios: Option<Ratios>) -> Option<Row> {
    let ratios = ratios.filter(|_| Ratios::apply_to(row))?;
    Some(ratios.primary(row.clone()).keyed(format!("{}.primary", row.key())).derived())
}

pub fn limits(memory: &Memory) -> Vec<Group<Row>> {
    let is_three_wire = Wiring::of(memory) == Some(Wiring::ThreeWire);
    let group = |title: Text, limits: &[(&str, u16, Unit, Text)], paired: bool| {
        let mut columns =
            vec![t("Limit, secondary", "Порог, вторичный"), t("primary", "первичный")];
        columns.extend(
            [t("Hysteresis, secondary", "Гистерезис, вторичный"), t("primary", "первичный")]
                .into_iter()
                .filter(|_| paired),
        );
        limits.iter().fold(Group::grid(title, columns), |grid, (id, at, unit, name)| {
            let name = &match is_three_wire && *unit == Unit::Volt {
                true => text!("{} (line voltage)", "{} (линейное напряжение)", name),
                false => name.clone(),
            };
            let limit = outputs::secondary(
                row("limit", *at, I16, t("Limit", "Порог")),
                *unit,
                *unit == Unit::Watt,
            );
            let hysteresis = outputs::secondary(
                row("hysteresis", at + 1, I16, t("Hysteresis", "Гистерезис")),
                *unit,
                false,
            );
            let rows = [limit, hysteresis].map(|row| row.within(id, name));
            grid.line(
                name.clone(),
                rows.into_iter().flat_map(|row| [Some(row.clone()), primary(&row, ratios(memory))]),
            )
        })
    };
    let logs = [
        ("overvoltage", 0x870, Unit::Volt, t("Overvoltage", "Перенапряжение")),
        ("undervoltage", 0x872, Unit::Volt, t("Undervoltage", "Пониженное напряжение")),
        ("overcurrent", 0x874, Unit::Ampere, t("Overcurrent", "Перегрузка по току")),
        ("undercurrent", 0x876, Unit::Ampere, t("Undercurrent", "Пониженный ток")),
        ("overpower", 0x878, Unit::Watt, t("Overpower", "Перегрузка по мощности")),
        ("underpower", 0x87A, Unit::Watt, t("Underpower", "Недогрузка по мощности")),
        ("dip", 0x880, Unit::Volt, t("Dip", "Провал")),
        ("swell", 0x882, Unit::Volt, t("Swell", "Скачок")),
        ("interruption", 0x884, Unit::Volt, t("Interruption", "Прерывание")),
        (
            "trigger.overvoltage",
            0x886,
            Unit::Volt,
            t("Waveform at overvoltage", "Осциллограмма при перенапряжении"),
        ),
        (
            "trigger.undervoltage",
            0x888,
            Unit::Volt,
            t("Waveform at undervoltage", "Осциллограмма при пониженном напряжении"),
        ),
        (
            "trigger.overcurrent",
            0x88A,
            Unit::Ampere,
            t("Waveform at overcurrent", "Осциллограмма при сверхтоке"),
        ),
    ];
    let norms = [
        ("qualified.U.high", 0x87C, Unit::Volt, t("Highest voltage", "Верхняя граница напряжения")),
        ("qualified.U.low", 0x87D, Unit::Volt, t("Lowest voltage", "Нижняя граница напряжения")),
        ("qualified.F.high", 0x87E, Unit::Hertz, t("Highest frequency", "Верхняя граница частоты")),
        ("qualified.F.low", 0x87F, Unit::Hertz, t("Lowest frequency", "Нижняя граница частоты")),
    ];
    let switches = [
        row("dips.enabled", 0x88C, U16, t("Record dips", "Запись провалов")).choice(OFF_ON),
        row(
            "waves.enabled",
            0x88D,
            U16,
            t("Record fault waveforms", "Запись аварийных осциллограмм"),
        )
        .choice(OFF_ON),
    ];
    vec![
        group(t("Events", "События"), &logs, true),
        group(t("Normal range", "Норма"), &norms, false),
        Group::rows(t("Recording", "Регистрация"), switches),
    ]
}

/// What a user-defined channel of the data log can hold.
pub static LOGGED: LazyLock<Names> = LazyLock::new(|| {
    let symbols = "U1 U2 U3 U12 U23 U31 I1 I2 I3 I0 P1 P2 P3 P Q1 Q2 Q3 Q S1 S2 S3 S PF1 PF2 PF3 PF F Ulnavg Ullavg Iavg \
                   ∠U1 ∠U2−U1 ∠U3−U1 ∠I1 ∠I2−I1 ∠I3−I1";
    let sequences = |letter: &str, first: i64| {
        let names = [
            t("positive sequence", "прямая последовательность"),
            t("negative sequence", "обратная последовательность"),
            t("zero sequence", "нулевая последовательность"),
            t("unbalance", "небаланс"),
        ];
        (first..).zip(names.map(|name| text!("{letter}: {}", "{letter}: {}", name)))
    };
    let distortions = (46..).zip(CHANNELS.map(|channel| Text::same(format!("THD {channel}"))));
    let fundamentals = (52..).zip(
        CHANNELS.map(|channel| text!("{channel}: fundamental", "{channel}: основная гармоника")),
    );
    make_names(
        (0..)
            .zip(symbols.split(' ').map(Text::same))
            .chain(sequences("U", 36))
            .chain(sequences("I", 41))
            .chain(distortions)
            .chain(fundamentals),
    )
});

pub fn selection() -> Vec<Group<Row>> {
    let interval = row("log.interval", LOG_INTERVAL, U16, t("Log interval", "Интервал записи"))
        .unit(Unit::Minute, 0)
        .limits(1.0, 1440.0);
    let channels = (1..).zip(LOG_ITEMS).map(|(n, at)| {
        row(format!("log.channel{n}"), at, U16, text!("Log channel {n}", "Канал записи {n}"))
            .choice(&LOGGED)
    });
    let slots = (1..).zip(SLOT_ITEMS).map(|(n, at)| {
        row(format!("slot{n}.item"), at, U16, text!("Slot {n}", "Ячейка {n}")).choice(&ITEMS)
    });
    vec![
        Group::rows(t("Data log", "Запись данных"), [interval].into_iter().chain(channels)),
        Group::rows(t("User-defined data", "Данные пользователя"), slots),
    ]
}

pub fn conditions(rows: &[Row], before: &Memory, after: &Memory) -> Result<WriteConditions, Text> {
    rows.iter().try_for_each(|row| outputs::check(row, after))?;
    conflict::check(rows, before, after, conflicts::all)?;
    let consequences = [
        (
            touches(rows, &["pt.", "ct."]),
            t(
                "Every primary value, and the energy counted from now on, changes in proportion. Records that have been read keep their ratios. Read the rest first, or they will be shown by the new ones.",
                "Все первичные значения и дальнейший учёт энергии изменятся пропорционально. Считанные записи сохранят свои коэффициенты. Остальные сначала считайте, иначе они будут показаны с новыми.",
            ),
        ),
        (touches(rows, &["wiring"]), wiring_setting::doubt(before)),
        (
            touches(rows, &["relay."]),
            t("A relay may switch at once.", "Реле может сразу переключиться."),
        ),
        (
            touches(rows, &["output."]),
            t(
                "The current of an analogue output may change at once.",
                "Ток аналогового выхода может сразу измениться.",
            ),
        ),
        (
            touches(rows, &["swell."]),
            t(
                "The document calls these registers “voltage change”. They are taken as the swell's limit and hysteresis.",
                "В документе эти регистры названы «изменение напряжения». Они приняты за порог и гистерезис перенапряжения.",
            ),
        ),
        (touches(rows, &["wifi."]), super::network::WIFI_DOUBT),
        (
            touches(rows, &["bacnet.station"]),
            t(
                "The BACnet address shares its register with the highest master, and the document does not say where it lies.",
                "Адрес BACnet делит регистр с наибольшим адресом ведущего, и в документе не сказано, где он лежит.",
            ),
        ),
        (
            touches(rows, &["log.channel"]),
            t(
                "Records of the log that have not been read yet will be shown under the channel's new name.",
                "Ещё не считанные записи будут показаны под новым названием канала.",
            ),
        ),
        (
            touches(
                rows,
                &["X1.", "X2.", "mbus.", "dnp.", "bacnet.", "ethernet.", "wifi.", "gprs."],
            ),
            t(
                "Whatever reads the meter through that module, this app included, may lose it.",
                "Всё, что читает прибор через этот модуль, включая это приложение, может потерять связь.",
            ),
        ),
    ];
    let applying = consequences.into_iter().filter(|(applies, _)| *applies).map(|(_, words)| words);
    let consequences = applying.chain(outputs::doubts(rows, after)).collect();
    Ok(WriteConditions {
        consequences,
        grave: touches(rows, &["relay."]),
        ..WriteConditions::default()
    })
}
