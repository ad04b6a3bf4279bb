//! One value with what the device says of its quality.

use super::{
    Civil, Field, Names, Precision, Text, Unit, UnitSystem, name_of, number, t, text, time,
};
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    /// Not measured, not read or flagged invalid. Never shown as zero.
    #[default]
    Absent,
    /// A finite number in the unit of its field.
    Number(f64),
    /// A number with its own unit, for columns that mix quantities.
    Measure(f64, Unit),
    Time(Civil, Precision),
    /// Text from a device or a user, or an identifier. Never translated.
    Plain(Arc<str>),
    Words(Arc<Text>),
    Code(i64, Names),
    /// Bits, named by their numbers.
    Flags(u32, Names),
}

impl Value {
    pub fn finite(number: f64) -> Self {
        if number.is_finite() { Self::Number(number) } else { Self::Absent }
    }

    pub fn plain(text: impl AsRef<str>) -> Self {
        Self::Plain(text.as_ref().into())
    }

    pub fn words(text: Text) -> Self {
        Self::Words(Arc::new(text))
    }

    pub fn time(time: Option<Civil>, precision: Precision) -> Self {
        time.map_or(Self::Absent, |time| Self::Time(time, precision))
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) | Self::Measure(number, _) => Some(number),
            _ => None,
        }
    }

    /// The whole number behind a count, a code or flags.
    pub fn code(&self) -> Option<i64> {
        match *self {
            Self::Code(code, _) => Some(code),
            Self::Flags(bits, _) => Some(bits.into()),
            Self::Number(number) if number.fract() == 0.0 => Some(number as i64),
            _ => None,
        }
    }

    /// The words for each flag that is set. An unknown flag shows as its bit number.
    pub fn raised(&self) -> Vec<Text> {
        let Self::Flags(bits, names) = *self else { return Vec::new() };
        let name = |bit: i64| match names.iter().find(|(known, _)| *known == bit) {
            Some((_, name)) => name.clone(),
            None => text!("bit {bit}", "бит {bit}"),
        };
        (0..32).filter(|bit| bits >> bit & 1 == 1).map(name).collect()
    }

    /// The unrounded number in the shown unit, and that unit.
    pub fn converted(&self, field: &Field, system: UnitSystem) -> Option<(f64, Unit)> {
        let unit = if let Self::Measure(_, unit) = self { *unit } else { field.unit };
        let (shown, ratio) = unit.shown(system);
        Some((self.number()? / ratio, shown))
    }

    /// The value in words. Only a [`Value::Measure`] carries its unit.
    pub fn show(&self, field: &Field, system: UnitSystem) -> Text {
        match (self, self.converted(field, system)) {
            (Self::Measure(..), Some((shown, unit))) => {
                // Past 2^24 a single would drop the last digits of a counter.
                let digits = number::show_exact(if shown.abs() < 16_777_216.0 {
                    f64::from(shown as f32)
                } else {
                    shown.round()
                });
                if unit == Unit::None {
                    digits
                } else {
                    text!("{} {}", "{} {}", digits, unit.symbol())
                }
            }
            (_, Some((shown, _))) => number::show(shown, field.decimals),
            (Self::Time(at, precision), _) => time::show(*at, *precision),
            (Self::Plain(plain), _) => Text::same(plain.to_string()),
            (Self::Words(words), _) => Text::clone(words),
            (Self::Code(code, names), _) => name_of(names, *code),
            (Self::Flags(0, _), _) => t("none", "нет"),
            (Self::Flags(..), _) => Text::join(&self.raised(), ", "),
            _ => Text::same("—"),
        }
    }

    /// The value in words, with its unit.
    pub fn show_whole(&self, field: &Field, system: UnitSystem) -> Text {
        match (self, field.unit.shown(system).0) {
            (Self::Number(_), unit) if unit != Unit::None => {
                text!("{} {}", "{} {}", self.show(field, system), unit.symbol())
            }
            _ => self.show(field, system),
        }
    }
}

/// A device's remark on a value: a sign beside it, explained in a legend.
#[derive(Debug, PartialEq)]
pub struct Mark {
    pub sign: &'static str,
    pub meaning: Text,
}

impl Mark {
    /// Each mark of these cells, once.
    pub fn among<'a>(cells: impl Iterator<Item = &'a Cell>) -> Vec<&'static Self> {
        let mut marks: Vec<&Self> = Vec::new();
        for mark in cells.filter_map(|cell| cell.mark) {
            if !marks.iter().any(|known| std::ptr::eq(*known, mark) || *known == mark) {
                marks.push(mark);
            }
        }
        marks
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell {
    pub value: Value,
    pub mark: Option<&'static Mark>,
}

impl From<Value> for Cell {
    fn from(value: Value) -> Self {
        Self { value, mark: None }
    }
}
