//! The four structures of measured values: current values, an interval record, a totals record and current totals.
//! Rows here count bytes from the start of their structure.

use super::faults::{self, Signs};
use super::input_name;
use super::layout::{CLOCK, CURRENT, DATABASES, RECORD};
use crate::device::map::{Kind, Row, U8, U16, U32, bits};
use crate::model::{Cell, Text, Unit, Value, t, text};
use std::sync::LazyLock;

/// What a value belongs to. Pipes count 0-5, three to a heat input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Pipe(usize),
    Input(usize),
    Pulse,
    Meter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Absent, as NaN, where it is not measured.
    Measured,
    /// A running total, which stays zero where it is not measured.
    Total,
    Faults,
    /// The scheme of a heat input: zero means that the input is not used.
    Scheme,
    /// What the third pipe of a heat input measures (КТ3).
    ThirdPipe,
    Other,
}

#[derive(Clone, Debug)]
pub struct Point {
    pub row: Row,
    pub scope: Scope,
    pub role: Role,
    /// The name without a pipe's number.
    pub quantity: Text,
    signs: Signs,
}

pub struct Structure {
    pub points: Vec<Point>,
}

impl Structure {
    pub fn point(&self, key: &str) -> Option<&Point> {
        self.points.iter().find(|point| point.row.key() == key)
    }

    /// Every value, each with the sign of its fault.
    pub fn decode(&self, read: impl Fn(&Row) -> Value) -> Vec<Cell> {
        let mut cells: Vec<Cell> =
            self.points.iter().map(|point| read(&point.row).into()).collect();
        for (place, faults) in
            self.points.iter().enumerate().filter(|(_, point)| point.role == Role::Faults)
        {
            let Some(raised @ 1..) = cells[place].value.code() else { continue };
            for (cell, point) in
                cells.iter_mut().zip(&self.points).filter(|(_, point)| point.scope == faults.scope)
            {
                cell.mark = point
                    .signs
                    .iter()
                    .find(|(bit, _)| raised >> bit & 1 == 1)
                    .map(|(_, mark)| *mark);
            }
        }
        cells
    }
}

/// Key, symbol, name, unit, decimals and fault signs.
struct Quantity(&'static str, Text, Text, Unit, u8, Signs);

macro_rules! quantities {
    ($($name:ident $key:literal $sym_en:literal $sym_ru:literal $en:literal $ru:literal $unit:ident $decimals:literal $signs:expr;)*) => {
        $(static $name: Quantity = Quantity($key, t($sym_en, $sym_ru), t($en, $ru), Unit::$unit, $decimals, $signs);)*
    };
}

quantities! {
    T "t" "t" "t" "Temperature" "Температура" Celsius 2 faults::TEMPERATURE;
    P "P" "P" "P" "Pressure" "Давление" Megapascal 4 faults::PRESSURE;
    V "V" "V" "V" "Volume" "Объём" CubicMetre 3 faults::FLOW;
    M "M" "M" "M" "Mass" "Масса" Tonne 3 faults::FLOW;
    GV "Gv" "Gv" "Gо" "Volume flow" "Объёмный расход" CubicMetrePerHour 3 faults::FLOW;
    GM "Gm" "Gm" "Gм" "Mass flow" "Массовый расход" TonnePerHour 3 faults::FLOW;
    FLUX "F" "Φ" "Ф" "Heat flow" "Тепловой поток" GigajoulePerHour 4 &[];
    H "h" "h" "h" "Enthalpy" "Энтальпия" GigajoulePerTonne 4 &[];
    INPUT_FLUX "F" "Φ" "Фтв" "Heat flow of the input" "Тепловой поток по ТВ" GigajoulePerHour 4 faults::INPUT_HEAT;
    HX "hx" "hcw" "hх" "Cold water enthalpy" "Энтальпия холодной воды" GigajoulePerTonne 4 &[];
    OUTDOOR "t_out" "tout" "tнв" "Outdoor temperature" "Температура наружного воздуха" Celsius 2 faults::OUTDOOR;
    TX "tx" "tcw" "tх" "Cold water temperature" "Температура холодной воды" Celsius 2 faults::COLD_TEMPERATURE;
    PX "Px" "Pcw" "Pх" "Cold water pressure" "Давление холодной воды" Megapascal 4 faults::COLD_PRESSURE;
    DT "dt" "dt" "dt" "Temperature difference" "Разность температур" Celsius 2 faults::DIFFERENCE;
    DM "dM" "dM" "dM" "Mass difference" "Разность масс" Tonne 3 faults::MASS_DIFFERENCE;
    Q "Q" "Q" "Qтв" "Heat" "Тепло по ТВ" Gigajoule 4 faults::INPUT_HEAT;
    Q12 "Q12" "Q12" "Q12" "Heat of pipes 1 and 2" "Тепло контура труб 1, 2" Gigajoule 4 faults::CIRCUIT_HEAT;
    QG "Qg" "Qhw" "Qг" "Hot water heat" "Тепло ГВС" Gigajoule 4 faults::HOT_WATER_HEAT;
    NORMAL "hours_normal" "Normal" "ВНР" "Time of normal work" "Время нормальной работы" Hour 0 &[];
    IDLE "hours_no_count" "No count" "ВОС" "Time without counting" "Время отсутствия счёта" Hour 0 &[];
    V_LOW "hours_V_low" "V<min" "TVmin" "Time with V below minimum" "Время при V<min" Hour 0 &[];
    V_HIGH "hours_V_high" "V>max" "TVmax" "Time with V above maximum" "Время при V>max" Hour 0 &[];
    DT_LOW "hours_dt" "dt fault" "Tdt" "Time with a dt fault" "Время при НС по dt" Hour 0 &[];
    NO_POWER "hours_no_power" "No power" "Tбез пит." "Time without mains power" "Время без сетевого питания" Hour 0 &[];
    T_BROKEN "hours_t_failed" "t failed" "Tt неиспр." "Time with t1 or t2 failed" "Время неисправности t1 или t2" Hour 0 &[];
    PULSE "pulse" "Pulse" "ДП" "Pulse input" "Доп. импульсный вход" Raw 3 faults::PULSE_VALUE;
    NETWORK "minutes_network" "Network" "Связь" "On the network, on battery" "Работа по сети от батареи" Minute 0 &[];
    DISPLAY "minutes_display" "Display" "Дисплей" "Display on, on battery" "Работа дисплея от батареи" Minute 0 &[];
    NO_MAINS "minutes_no_mains" "No mains" "Без питания" "Without mains power" "Без сетевого питания" Minute 0 &[];
    FAULTS "faults" "Faults" "НС" "Faults" "Нештатные ситуации" None 0 &[];
    PULSE_FAULTS "pulse_faults" "Pulse faults" "НС ДП" "Pulse input faults" "НС по ДП" None 0 &[];
    EVENTS "events" "Events" "События" "Event flags" "Признаки событий" None 0 &[];
    DATABASE "database" "DB" "БД" "Active database" "Активная БД" None 0 &[];
    SCHEME "scheme" "Scheme" "СИ" "Measuring scheme" "Схема измерения (СИ)" None 0 &[];
    PIPE3 "pipe3" "Pipe 3" "КТ3" "Use of pipe 3" "Конфигурация трубы 3 (КТ3)" None 0 &[];
    FORMULA "formula" "Formula" "ФРТ" "Heat formula" "Формула расчёта тепла (ФРТ)" None 0 &[];
    KSN "ksn" "Checksum" "КСН" "Settings checksum" "Контрольная сумма настроек" None 0 &[];
    TIME "clock" "Clock" "Часы" "Meter's clock" "Часы прибора" None 0 &[];
}

fn point(scope: Scope, role: Role, quantity: &Quantity, at: usize, kind: Kind) -> Point {
    let Quantity(key, symbol, name, unit, decimals, signs) = quantity;
    let row = match scope {
        Scope::Pipe(pipe) => {
            let input = pipe / 3;
            let n = pipe % 3 + 1;
            Row::new(
                format!("tv{}.{key}{n}", input + 1),
                at as u32,
                kind,
                text!("{}, pipe {n}", "{}, труба {n}", name),
            )
            .symbol(text!("{}{n}", "{}{n}", symbol))
            .part(input_name(input))
        }
        Scope::Input(input) => {
            Row::new(format!("tv{}.{key}", input + 1), at as u32, kind, name.clone())
                .symbol(symbol.clone())
                .part(input_name(input))
        }
        Scope::Pulse | Scope::Meter => {
            Row::new(*key, at as u32, kind, name.clone()).symbol(symbol.clone())
        }
    };
    Point { row: row.unit(*unit, *decimals), scope, role, quantity: name.clone(), signs }
}

impl Point {
    fn with(self, change: impl FnOnce(Row) -> Row) -> Self {
        Self { row: change(self.row), ..self }
    }
}

fn measured(scope: Scope, quantity: &Quantity, at: usize) -> Point {
    point(scope, Role::Measured, quantity, at, Kind::F32)
}

fn other(scope: Scope, quantity: &Quantity, at: usize, kind: Kind) -> Point {
    point(scope, Role::Other, quantity, at, kind)
}

fn pipes_of(input: usize) -> std::ops::Range<usize> {
    3 * input..3 * input + 3
}

/// The block of faults and event flags, the same in current values and in records.
fn fault_block(at: usize) -> impl Iterator<Item = Point> {
    let flags = |scope, quantity, at, kind, names| {
        point(scope, Role::Faults, quantity, at, kind).with(|row| row.flags(names))
    };
    let pipes =
        (0..6).map(move |pipe| flags(Scope::Pipe(pipe), &FAULTS, at + pipe, U8, faults::PIPE));
    let inputs = (0..2).map(move |input| {
        flags(Scope::Input(input), &FAULTS, at + 6 + 2 * input, U16, faults::INPUT)
    });
    let pulse = flags(Scope::Pulse, &PULSE_FAULTS, at + 10, U8, faults::PULSE);
    let events = other(Scope::Meter, &EVENTS, at + 12, U16).with(|row| row.flags(faults::EVENTS));
    pipes.chain(inputs).chain([pulse, events]).map(|point| point.with(Row::detail))
}

/// Three battery timers, then what each heat input was set to.
fn closing_block(at: usize, timer: Kind, width: usize) -> Vec<Point> {
    let timers = [&NETWORK, &DISPLAY, &NO_MAINS].into_iter().enumerate();
    let mut points: Vec<_> =
        timers.map(|(n, quantity)| other(Scope::Meter, quantity, at + width * n, timer)).collect();
    for input in 0..2 {
        let scope = Scope::Input(input);
        let at = at + 3 * width + 4 * input;
        points.extend([
            other(scope, &DATABASE, at, U8).with(|row| row.codes(DATABASES)),
            point(scope, Role::Scheme, &SCHEME, at + 1, U8),
            point(scope, Role::ThirdPipe, &PIPE3, at + 2, U8),
            other(scope, &FORMULA, at + 3, U8),
        ]);
    }
    points.into_iter().map(|point| point.with(Row::detail)).collect()
}

fn checksum(at: usize) -> Point {
    other(Scope::Meter, &KSN, at, U16).with(|row| row.hex().detail())
}

pub static CURRENT_VALUES: LazyLock<Structure> = LazyLock::new(|| {
    let at = |register: usize| 2 * (register - usize::from(CURRENT.start));
    let mut points = vec![other(Scope::Meter, &TIME, 0, CLOCK)];
    for (n, quantity) in [&T, &P, &GV, &GM, &FLUX, &H].into_iter().enumerate() {
        points.extend(
            (0..6).map(|pipe| measured(Scope::Pipe(pipe), quantity, at(3543 + 12 * n + 2 * pipe))),
        );
    }
    for (quantity, register) in
        [(&DT, 3641), (&INPUT_FLUX, 3615), (&TX, 3633), (&PX, 3637), (&HX, 3619), (&OUTDOOR, 3645)]
    {
        points.extend(
            (0..2).map(|input| measured(Scope::Input(input), quantity, at(register + 2 * input))),
        );
    }
    points.push(
        other(Scope::Meter, &DATABASE, at(3649), bits(2, 0, 1)).with(|row| row.codes(DATABASES)),
    );
    points.push(measured(Scope::Pulse, &PULSE, at(3623)));
    points.extend(fault_block(at(3625)));
    Structure { points }
});

/// An hourly, daily or monthly record.
pub static INTERVAL: LazyLock<Structure> = LazyLock::new(|| {
    let at = |register: usize| 2 * (register - usize::from(RECORD.start));
    let mut points = Vec::new();
    for input in 0..2 {
        let scope = Scope::Input(input);
        let base = 2790 + 18 * input;
        let of_pipes = |quantity, offset: usize| {
            pipes_of(input).map(move |pipe| {
                measured(Scope::Pipe(pipe), quantity, at(2742 + 8 * pipe + offset))
            })
        };
        points.extend(of_pipes(&T, 0).chain([measured(scope, &DT, at(base + 6))]));
        points.extend(of_pipes(&P, 2).chain(of_pipes(&V, 4)).chain(of_pipes(&M, 6)));
        for (quantity, offset) in
            [(&DM, 8), (&TX, 2), (&PX, 4), (&OUTDOOR, 0), (&Q, 10), (&Q12, 12), (&QG, 14)]
        {
            points.push(measured(scope, quantity, at(base + offset)));
        }
        points.extend([
            other(scope, &NORMAL, at(base + 16), U16),
            other(scope, &IDLE, at(base + 17), U16),
        ]);
    }
    points.push(measured(Scope::Pulse, &PULSE, at(2826)));
    points.extend(
        fault_block(at(2828)).chain(closing_block(at(2836), U16, 2)).chain([checksum(at(2844))]),
    );
    Structure { points }
});

/// Totals that follow a stamp of `start` bytes.
fn totals(start: usize) -> Vec<Point> {
    let total = |scope, quantity, at| point(scope, Role::Total, quantity, at, Kind::F64);
    let mut points = Vec::new();
    for input in 0..2 {
        let scope = Scope::Input(input);
        let base = start + 96 + 46 * input;
        for (quantity, offset) in [(&V, 0), (&M, 8)] {
            points.extend(
                pipes_of(input)
                    .map(|pipe| total(Scope::Pipe(pipe), quantity, start + 16 * pipe + offset)),
            );
        }
        points.extend([total(scope, &DM, base), other(scope, &Q, base + 8, Kind::F64)]);
        points.extend([total(scope, &Q12, base + 16), total(scope, &QG, base + 24)]);
        for (n, quantity) in
            [&NORMAL, &IDLE, &V_LOW, &V_HIGH, &DT_LOW, &NO_POWER, &T_BROKEN].into_iter().enumerate()
        {
            let hours = other(scope, quantity, base + 32 + 2 * n, U16);
            points.push(if n < 2 { hours } else { hours.with(Row::detail) });
        }
    }
    points.push(total(Scope::Pulse, &PULSE, start + 188));
    points.extend(closing_block(start + 196, U32, 4));
    points
}

pub static TOTALS: LazyLock<Structure> =
    LazyLock::new(|| Structure { points: [totals(4), vec![checksum(222)]].concat() });

pub static RUNNING_TOTALS: LazyLock<Structure> = LazyLock::new(|| Structure {
    points: [vec![other(Scope::Meter, &TIME, 0, CLOCK)], totals(6)].concat(),
});
