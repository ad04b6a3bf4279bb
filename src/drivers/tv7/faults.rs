//! Faults (НС) and event flags in words, and the signs that they put beside values.

use crate::model::{Mark, Names, names, t};

pub static PIPE: Names = names![
    0 "t below minimum" "t ниже минимума",
    1 "t above maximum" "t выше максимума",
    2 "t sensor failed" "неисправен датчик t",
    3 "P below minimum" "P ниже минимума",
    4 "P above maximum" "P выше максимума",
    5 "V below minimum" "V ниже минимума",
    6 "V above maximum" "V выше максимума",
    7 "flow meter failed or unpowered" "ВС неисправен или без питания",
];

pub static INPUT: Names = names![
    0 "temperature difference dt" "НС по разности температур dt",
    1 "mass imbalance dM" "небаланс масс dM",
    2 "heat Q" "НС по теплу Qтв",
    3 "cold water t below minimum" "tх ниже минимума",
    4 "cold water t above maximum" "tх выше максимума",
    5 "cold water t sensor failed" "неисправен датчик tх",
    6 "outdoor t below minimum" "tнв ниже минимума",
    7 "outdoor t above maximum" "tнв выше максимума",
    8 "outdoor t sensor failed" "неисправен датчик tнв",
    9 "heat Q12" "НС по теплу Q12",
    10 "hot water heat Qhw" "НС по теплу Qг",
    11 "cold water P below minimum" "Pх ниже минимума",
    12 "cold water P above maximum" "Pх выше максимума",
];

pub static PULSE: Names =
    names![0 "below minimum" "ниже минимума", 1 "above maximum" "выше максимума"];

pub static EVENTS: Names = names![
    0 "Access button pressed" "нажата кнопка «Доступ»",
    1 "no mains power" "нет сетевого питания",
    2 "battery low" "низкое напряжение батареи",
    3 "processor restarted" "перезапуск процессора",
    4 "fast mode" "ускоренный режим",
    5 "battery near its end" "ресурс батареи на исходе",
    6 "clock changed" "перевод часов",
    7 "backlight on" "подсветка дисплея",
    8 "key pressed" "нажатие клавиши",
    9 "read over the network" "обращение по сети",
    10 "alarm" "сигнализация",
    // Of newer firmware. No source says what these abbreviations stand for.
    11 "flag ИН" "признак ИН",
    12 "flag К" "признак К",
    13 "flag SD" "признак SD",
    14 "flag USB" "признак USB",
    15 "flag ДПС" "признак ДПС",
];

/// The event flags that call for attention: power, battery and alarm.
pub const WORRYING_EVENTS: u32 = 1 << 1 | 1 << 2 | 1 << 5 | 1 << 10;

static LOW: Mark = Mark { sign: "<", meaning: t("below minimum", "ниже минимума") };
static HIGH: Mark = Mark { sign: ">", meaning: t("above maximum", "выше максимума") };
pub static BROKEN: Mark =
    Mark { sign: "X", meaning: t("sensor failed", "неисправен датчик") };
static UNPOWERED: Mark = Mark {
    sign: "!",
    meaning: t("flow meter failed or unpowered", "ВС неисправен или без питания"),
};
static IMBALANCE: Mark =
    Mark { sign: "#", meaning: t("mass imbalance", "небаланс масс") };
static HEAT: Mark = Mark { sign: "*", meaning: t("heat fault", "НС по теплу") };

/// Which fault bit puts which sign on a value. The first that is set wins.
pub type Signs = &'static [(u8, &'static Mark)];

pub static TEMPERATURE: Signs = &[(2, &BROKEN), (0, &LOW), (1, &HIGH)];
pub static PRESSURE: Signs = &[(3, &LOW), (4, &HIGH)];
pub static FLOW: Signs = &[(7, &UNPOWERED), (5, &LOW), (6, &HIGH)];
pub static DIFFERENCE: Signs = &[(0, &LOW)];
pub static MASS_DIFFERENCE: Signs = &[(1, &IMBALANCE)];
pub static INPUT_HEAT: Signs = &[(2, &HEAT)];
pub static COLD_TEMPERATURE: Signs = &[(5, &BROKEN), (3, &LOW), (4, &HIGH)];
pub static OUTDOOR: Signs = &[(8, &BROKEN), (6, &LOW), (7, &HIGH)];
pub static CIRCUIT_HEAT: Signs = &[(9, &HEAT)];
pub static HOT_WATER_HEAT: Signs = &[(10, &HEAT)];
pub static COLD_PRESSURE: Signs = &[(11, &LOW), (12, &HIGH)];
pub static PULSE_VALUE: Signs = &[(0, &LOW), (1, &HIGH)];
