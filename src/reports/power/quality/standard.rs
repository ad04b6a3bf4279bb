//! The standards' own figures. docs/quality.md says what they rest on.

use super::index::Index;
use crate::model::{Text, t};

pub const NOMINAL_FREQUENCY: f64 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Standard {
    Gost,
    En,
}

/// The columns of the ГОСТ's tables. The two in the middle are EN's medium voltage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Low,
    Medium,
    ThirtyFive,
    High,
}

/// The figures of one index: how far it may be below and above for a share of the week, that
/// share in per cent, and how far it may ever be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    UsualBelow,
    UsualAbove,
    Share,
    AlwaysBelow,
    AlwaysAbove,
}

/// In the order of [`Part`].
pub type Figures = [Option<f64>; 5];

const NO_LIMIT: Figures = [None, None, Some(95.0), None, None];

impl Part {
    pub const ALL: [Self; 5] =
        [Self::UsualBelow, Self::UsualAbove, Self::Share, Self::AlwaysBelow, Self::AlwaysAbove];

    /// Names it in the keys of notes, so it never changes.
    pub fn id(self) -> &'static str {
        ["usual.below", "usual.above", "share", "always.below", "always.above"][self as usize]
    }

    pub fn name(self) -> Text {
        match self {
            Self::UsualBelow => t("Usual limit, down", "Обычная норма, вниз"),
            Self::UsualAbove => t("Usual limit, up", "Обычная норма, вверх"),
            Self::Share => t("Its share of the week, %", "Её доля недели, %"),
            Self::AlwaysBelow => t("100 % limit, down", "Норма 100 %, вниз"),
            Self::AlwaysAbove => t("100 % limit, up", "Норма 100 %, вверх"),
        }
    }
}

impl Class {
    pub fn of(line_voltage: f64) -> Self {
        match line_voltage {
            ..=1000.0 => Self::Low,
            ..=27_500.0 => Self::Medium,
            ..=40_500.0 => Self::ThirtyFive,
            _ => Self::High,
        }
    }

    pub fn id(self) -> &'static str {
        ["low", "medium", "35kv", "high"][self as usize]
    }

    pub fn name(self, standard: Standard) -> Text {
        match (standard, self) {
            (Standard::Gost, Self::Low) => t("0.38 kV", "0,38 кВ"),
            (Standard::Gost, Self::Medium) => t("6-25 kV", "6–25 кВ"),
            (Standard::Gost, Self::ThirtyFive) => t("35 kV", "35 кВ"),
            (Standard::Gost, Self::High) => t("110-220 kV", "110–220 кВ"),
            (Standard::En, Self::Low) => t("low voltage", "низкое напряжение"),
            (Standard::En, Self::High) => t("high voltage", "высокое напряжение"),
            (Standard::En, _) => t("medium voltage", "среднее напряжение"),
        }
    }
}

impl Standard {
    pub fn id(self) -> &'static str {
        ["gost", "en"][self as usize]
    }

    pub fn name(self) -> Text {
        Text::same(["ГОСТ 32144-2013", "EN 50160:2010"][self as usize])
    }

    /// How far its figures here can be trusted.
    pub fn caveat(self) -> Text {
        match self {
            Self::Gost => t(
                "The ГОСТ figures were not checked against its text or its 2024 amendment (No. 1).",
                "Нормы ГОСТ не сверены ни с его текстом, ни с Изменением № 1 (2024 г.).",
            ),
            Self::En => t(
                "The EN figures are of the 2010 edition, and were not checked against its text or later editions.",
                "Нормы EN взяты по редакции 2010 г. и не сверены ни с её текстом, ни с более поздними редакциями.",
            ),
        }
    }

    pub fn figures(self, index: Index, class: Class, is_isolated: bool) -> Figures {
        match self {
            Self::Gost => gost(index, class, is_isolated),
            Self::En => en(index, class, is_isolated),
        }
    }
}

fn ceilings(usual: Option<f64>, always: Option<f64>) -> Figures {
    [None, usual, Some(95.0), None, always]
}

fn bands(usual: Option<f64>, share: f64, below: f64, above: f64) -> Figures {
    [usual, usual, Some(share), Some(below), Some(above)]
}

fn gost(index: Index, class: Class, is_isolated: bool) -> Figures {
    let by_class = |row: [f64; 4]| Some(row[class as usize]);
    match index {
        Index::Frequency if is_isolated => bands(Some(1.0), 95.0, 5.0, 5.0),
        Index::Frequency => bands(Some(0.2), 95.0, 0.4, 0.4),
        Index::Voltage => bands(None, 95.0, 10.0, 10.0),
        Index::Distortion => {
            ceilings(by_class([8.0, 5.0, 4.0, 2.0]), by_class([12.0, 8.0, 6.0, 3.0]))
        }
        Index::NegativeSequence | Index::ZeroSequence => ceilings(Some(2.0), Some(4.0)),
        Index::ShortFlicker => ceilings(None, Some(1.38)),
        Index::LongFlicker => ceilings(None, Some(1.0)),
        Index::Harmonic(order) => {
            let usual = by_class(gost_harmonic(order));
            ceilings(usual, usual.map(|usual| (usual * 150.0).round() / 100.0))
        }
    }
}

fn gost_harmonic(order: u8) -> [f64; 4] {
    match order {
        2 => [2.0, 1.5, 1.0, 0.5],
        3 => [5.0, 3.0, 3.0, 1.5],
        4 => [1.0, 0.7, 0.5, 0.3],
        5 => [6.0, 4.0, 3.0, 1.5],
        6 | 8 | 10 => [0.5, 0.3, 0.3, 0.2],
        7 => [5.0, 3.0, 2.5, 1.0],
        11 => [3.5, 2.0, 2.0, 1.0],
        13 => [3.0, 2.0, 1.5, 0.7],
        15 => [0.3, 0.3, 0.3, 0.2],
        17 => [2.0, 1.5, 1.0, 0.5],
        9 | 19 | 23 | 25 | 29 | 31 | 35 | 37 => [1.5, 1.0, 1.0, 0.4],
        _ => [0.2; 4],
    }
}

fn en(index: Index, class: Class, is_isolated: bool) -> Figures {
    match (index, class) {
        (Index::Frequency, _) if is_isolated => bands(Some(1.0), 95.0, 7.5, 7.5),
        (Index::Frequency, _) => bands(Some(0.5), 99.5, 3.0, 2.0),
        (Index::Voltage | Index::Distortion, Class::High) => NO_LIMIT,
        (Index::Voltage, _) if is_isolated => bands(None, 95.0, 15.0, 10.0),
        (Index::Voltage, Class::Low) => bands(Some(10.0), 95.0, 15.0, 10.0),
        (Index::Voltage, _) => bands(Some(10.0), 99.0, 15.0, 15.0),
        (Index::Distortion, _) => ceilings(Some(8.0), None),
        (Index::NegativeSequence, _) => ceilings(Some(2.0), None),
        (Index::LongFlicker, _) => ceilings(Some(1.0), None),
        (Index::ZeroSequence | Index::ShortFlicker, _) => NO_LIMIT,
        (Index::Harmonic(order), _) => ceilings(en_harmonic(order, class == Class::High), None),
    }
}

fn en_harmonic(order: u8, is_high: bool) -> Option<f64> {
    let (up_to_medium, high) = match order {
        2 => (2.0, Some(1.9)),
        3 => (5.0, Some(3.0)),
        4 => (1.0, Some(1.0)),
        5 => (6.0, Some(5.0)),
        7 => (5.0, Some(4.0)),
        9 => (1.5, Some(1.3)),
        11 => (3.5, Some(3.0)),
        13 => (3.0, Some(2.5)),
        17 => (2.0, None),
        19 | 23 | 25 => (1.5, None),
        26.. => return None,
        _ => (0.5, Some(0.5)),
    };
    if is_high { high } else { Some(up_to_medium) }
}
