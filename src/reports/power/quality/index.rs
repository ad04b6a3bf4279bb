//! The indices of power quality, and which of a device's values measure them.

use crate::model::{Field, Text, Unit, t, text};
use std::ops::RangeInclusive;

pub const ORDERS: RangeInclusive<u8> = 2..=40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Index {
    /// The deviation from 50 Hz.
    Frequency,
    /// The deviation in per cent of the nominal voltage.
    Voltage,
    Distortion,
    NegativeSequence,
    ZeroSequence,
    ShortFlicker,
    LongFlicker,
    Harmonic(u8),
}

impl Index {
    pub fn all() -> impl Iterator<Item = Self> {
        let single = [
            Self::Frequency,
            Self::Voltage,
            Self::Distortion,
            Self::NegativeSequence,
            Self::ZeroSequence,
            Self::ShortFlicker,
            Self::LongFlicker,
        ];
        single.into_iter().chain(ORDERS.map(Self::Harmonic))
    }

    /// Names it in the keys of notes, so it never changes.
    pub fn id(self) -> String {
        match self {
            Self::Frequency => "F".into(),
            Self::Voltage => "U".into(),
            Self::Distortion => "THD".into(),
            Self::NegativeSequence => "K2U".into(),
            Self::ZeroSequence => "K0U".into(),
            Self::ShortFlicker => "Pst".into(),
            Self::LongFlicker => "Plt".into(),
            Self::Harmonic(order) => format!("h{order}"),
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::Frequency => t("Frequency deviation", "Отклонение частоты"),
            Self::Voltage => t("Voltage deviation", "Отклонение напряжения"),
            Self::Distortion => t("Voltage THD", "Несинусоидальность KU"),
            Self::NegativeSequence => t("Unbalance K2U", "Несимметрия K2U"),
            Self::ZeroSequence => t("Unbalance K0U", "Несимметрия K0U"),
            Self::ShortFlicker => t("Flicker Pst", "Доза фликера Pst"),
            Self::LongFlicker => t("Flicker Plt", "Доза фликера Plt"),
            Self::Harmonic(order) => text!("Harmonic {order}", "Гармоника {order}"),
        }
    }

    pub fn unit(self) -> Unit {
        match self {
            Self::Frequency => Unit::Hertz,
            Self::ShortFlicker | Self::LongFlicker => Unit::None,
            _ => Unit::Percent,
        }
    }

    /// With its unit.
    pub fn heading(self) -> Text {
        match self.unit() {
            Unit::None => self.name(),
            unit => text!("{}, {}", "{}, {}", self.name(), unit.symbol()),
        }
    }

    pub fn is_two_sided(self) -> bool {
        matches!(self, Self::Frequency | Self::Voltage)
    }

    pub fn is_by_phase(self) -> bool {
        !matches!(self, Self::Frequency | Self::NegativeSequence | Self::ZeroSequence)
    }

    pub fn is_harmonic(self) -> bool {
        matches!(self, Self::Harmonic(_))
    }
}

/// What a device's value measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measured {
    pub index: Index,
    /// 0-2: the phase, or the first of a pair. It is 0 for an index of the whole supply.
    pub phase: usize,
    pub is_line_voltage: bool,
}

impl Measured {
    pub fn of(field: &Field) -> Option<Self> {
        Self::of_key(&field.key, field.unit)
    }

    /// A value whose scale is not settled has the unit `Raw`, and measures nothing.
    pub fn of_key(key: &str, unit: Unit) -> Option<Self> {
        let key = key.strip_suffix(".secondary").unwrap_or(key);
        let mut unprefixed = ["integrated.", "precise."].iter().map(|one| key.strip_prefix(one));
        let key = unprefixed.find_map(|rest| rest).unwrap_or(key);
        let at = |index, phase| Self { index, phase, is_line_voltage: false };
        let by_phase = |index, prefix: &str| {
            let phase = place(key.strip_prefix(prefix)?, ["1", "2", "3", "a", "b", "c"])?;
            Some(at(index, phase))
        };
        match unit {
            Unit::Hertz if key == "F" => Some(at(Index::Frequency, 0)),
            Unit::Volt => by_phase(Index::Voltage, "U").or_else(|| {
                let pair = place(key.strip_prefix('U')?, ["12", "23", "31", "ab", "bc", "ca"])?;
                Some(Self { is_line_voltage: true, ..at(Index::Voltage, pair) })
            }),
            Unit::Percent if key == "U.unbalance" => Some(at(Index::NegativeSequence, 0)),
            Unit::Percent => by_phase(Index::Distortion, "THD.U").or_else(|| {
                let order: u8 = key.strip_prefix('h')?.split_once('.')?.0.parse().ok()?;
                by_phase(Index::Harmonic(order), &format!("h{order}.U"))
            }),
            Unit::None => {
                by_phase(Index::ShortFlicker, "Pst").or_else(|| by_phase(Index::LongFlicker, "Plt"))
            }
            _ => None,
        }
    }
}

fn place(suffix: &str, spellings: [&str; 6]) -> Option<usize> {
    spellings.iter().position(|spelling| *spelling == suffix).map(|place| place % 3)
}

/// The key of the positive sequence's voltage, of which the others are taken in per cent.
pub const POSITIVE: &str = "U.positive";
pub const SEQUENCES: [(Index, &str); 2] =
    [(Index::NegativeSequence, "U.negative"), (Index::ZeroSequence, "U.zero")];
