//! A run of coils or registers that the user has named, and how its bytes are read as values.

use crate::device::map::{text_value, write_text};
use crate::model::{Editor, Field, Text, Value, number, t, text};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Area {
    Coils,
    Discretes,
    Holding,
    Input,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    U16,
    I16,
    Hex,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
    Text,
}

/// The order on the wire, A being the most significant byte. CDAB and DCBA put the lowest register first, also of four.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum ByteOrder {
    Abcd,
    Cdab,
    Badc,
    Dcba,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Item {
    pub name: String,
    pub area: Area,
    /// As on the wire, from 0.
    pub address: u16,
    /// Values; for a text, registers.
    pub count: u16,
    pub shape: Shape,
    pub order: ByteOrder,
}

impl Area {
    pub const ALL: [Self; 4] = [Self::Holding, Self::Input, Self::Coils, Self::Discretes];

    pub fn name(self) -> Text {
        match self {
            Self::Coils => t("Coils (function 1)", "Катушки (функция 1)"),
            Self::Discretes => t("Discrete inputs (function 2)", "Дискретные входы (функция 2)"),
            Self::Holding => t("Holding registers (function 3)", "Регистры хранения (функция 3)"),
            Self::Input => t("Input registers (function 4)", "Входные регистры (функция 4)"),
        }
    }

    pub fn has_bits(self) -> bool {
        matches!(self, Self::Coils | Self::Discretes)
    }
}

impl Shape {
    pub const ALL: [Self; 10] = [
        Self::U16,
        Self::I16,
        Self::Hex,
        Self::U32,
        Self::I32,
        Self::U64,
        Self::I64,
        Self::F32,
        Self::F64,
        Self::Text,
    ];

    pub fn name(self) -> Text {
        let names =
            ["uint16", "int16", "hex", "uint32", "int32", "uint64", "int64", "float32", "float64"];
        names.get(self as usize).map_or(t("text", "текст"), |name| Text::same(*name))
    }

    /// The least and the greatest of an integer.
    fn range(self) -> Option<(i128, i128)> {
        match self {
            Self::U16 | Self::Hex => Some((0, u16::MAX.into())),
            Self::I16 => Some((i16::MIN.into(), i16::MAX.into())),
            Self::U32 => Some((0, u32::MAX.into())),
            Self::I32 => Some((i32::MIN.into(), i32::MAX.into())),
            Self::U64 => Some((0, u64::MAX.into())),
            Self::I64 => Some((i64::MIN.into(), i64::MAX.into())),
            Self::F32 | Self::F64 | Self::Text => None,
        }
    }
}

impl ByteOrder {
    pub const ALL: [Self; 4] = [Self::Abcd, Self::Cdab, Self::Badc, Self::Dcba];

    pub fn name(self) -> &'static str {
        ["ABCD", "CDAB", "BADC", "DCBA"][self as usize]
    }
}

impl Item {
    /// The coils or registers of one value.
    pub fn width(&self) -> u16 {
        match self.shape {
            _ if self.area.has_bits() => 1,
            Shape::U16 | Shape::I16 | Shape::Hex => 1,
            Shape::U32 | Shape::I32 | Shape::F32 => 2,
            Shape::U64 | Shape::I64 | Shape::F64 => 4,
            Shape::Text => self.count,
        }
    }

    fn is_text(&self) -> bool {
        self.shape == Shape::Text && !self.area.has_bits()
    }

    /// All its coils or registers, which are read in one request.
    pub fn length(&self) -> u16 {
        if self.is_text() { self.count } else { self.count.saturating_mul(self.width()) }
    }

    /// The first address of each value.
    pub fn addresses(&self) -> impl Iterator<Item = u16> + use<> {
        (self.address..=self.address + (self.length() - 1)).step_by(self.width().into())
    }

    pub fn check(&self) -> Result<(), Text> {
        let most = if self.area.has_bits() {
            256
        } else if self.is_text() {
            123
        } else {
            125 / self.width()
        };
        if !(1..=most).contains(&self.count) {
            return Err(text!(
                "The count must be from 1 to {most}.",
                "Количество должно быть от 1 до {most}."
            ));
        }
        let past = t("It would go past address 65535.", "Диапазон выходит за адрес 65535.");
        self.address.checked_add(self.length() - 1).map(drop).ok_or(past)
    }

    /// How its bytes are read, in words.
    pub fn coding(&self) -> Text {
        let order = self.order.name();
        if self.area.has_bits() {
            self.area.name()
        } else {
            text!("{} · {} {order}", "{} · {} {order}", self.area.name(), self.shape.name())
        }
    }

    /// Turns wire order into the most significant byte first, and back. A text keeps its registers in order.
    fn arranged(&self, bytes: &[u8]) -> Vec<u8> {
        let mut registers: Vec<[u8; 2]> =
            bytes.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect();
        if matches!(self.order, ByteOrder::Badc | ByteOrder::Dcba) {
            registers.iter_mut().for_each(|register| register.reverse());
        }
        if matches!(self.order, ByteOrder::Cdab | ByteOrder::Dcba) && !self.is_text() {
            registers.reverse();
        }
        registers.concat()
    }

    /// One value, from its registers or from a coil as a register of 0 or 1, and the decimals that show it exactly.
    pub fn decode(&self, wire: &[u8]) -> (Value, u8) {
        let bytes = self.arranged(wire);
        let bits = bytes.iter().fold(0u64, |bits, byte| bits << 8 | u64::from(*byte));
        let float = |number: f64, exact: String, scientific: String| match number.abs() {
            0.0 | 1e-6..1e15 => (
                Value::Number(exact.parse().unwrap_or(number)),
                exact.split_once('.').map_or(0, |(_, rest)| rest.len() as u8),
            ),
            _ => (Value::plain(scientific), 0),
        };
        let whole = |number: i128| {
            (
                if number.abs() < 1_000_000_000_000_000 {
                    Value::Number(number as f64)
                } else {
                    Value::plain(number.to_string())
                },
                0,
            )
        };
        match self.shape {
            _ if self.area.has_bits() => whole(wire[1].into()),
            Shape::Text => (text_value(&bytes), 0),
            Shape::Hex => (Value::plain(format!("0x{bits:04X}")), 0),
            Shape::U16 | Shape::U32 | Shape::U64 => whole(bits.into()),
            Shape::I16 => whole((bits as i16).into()),
            Shape::I32 => whole((bits as i32).into()),
            Shape::I64 => whole((bits as i64).into()),
            Shape::F32 => [f32::from_bits(bits as u32)]
                .map(|n| float(n.into(), n.to_string(), format!("{n:e}")))[0]
                .clone(),
            Shape::F64 => {
                [f64::from_bits(bits)].map(|n| float(n, n.to_string(), format!("{n:e}")))[0].clone()
            }
        }
    }

    /// What a new value is typed into. Integers of 64 bits go as text, as a float would round them.
    pub fn input(&self) -> Field {
        let editor = match self.shape.range() {
            _ if self.area.has_bits() => Editor::Choice(crate::device::map::OFF_ON),
            Some((least, most)) if self.width() == 4 => {
                Editor::Text(Text::same(format!("{least} … {most}")))
            }
            Some((least, most)) => Editor::whole(least as f64, most as f64),
            None if self.is_text() => {
                Editor::Text(t("text in Windows-1251", "текст в Windows-1251"))
            }
            None => Editor::Text(t("a number", "число")),
        };
        Field::new("value", t("New value", "Новое значение")).edited(editor)
    }

    /// The registers of one typed value, in wire order.
    pub fn encode(&self, typed: &str) -> Result<Vec<u8>, Text> {
        let mut bytes = vec![0; 2 * usize::from(self.width())];
        let float = || number::parse(typed).ok_or(t("it must be a number", "нужно число"));
        match self.shape.range() {
            Some((least, most)) => {
                let digits: String =
                    typed.replace('−', "-").split_whitespace().collect::<String>().to_lowercase();
                let whole = digits
                    .strip_prefix("0x")
                    .map_or(digits.parse(), |hex| i128::from_str_radix(hex, 16))
                    .ok();
                let whole = whole.filter(|whole| (least..=most).contains(whole));
                let whole = whole.ok_or(text!(
                    "it must be a whole number from {least} to {most}",
                    "нужно целое число от {least} до {most}"
                ))?;
                bytes = whole.to_be_bytes()[16 - bytes.len()..].to_vec();
            }
            None if self.shape == Shape::F32 => {
                let single = Some(float()? as f32).filter(|single| single.is_finite());
                bytes = single
                    .ok_or(t("it is too large for float32", "число слишком велико для float32"))?
                    .to_be_bytes()
                    .into();
            }
            None if self.shape == Shape::F64 => bytes = float()?.to_be_bytes().into(),
            None => write_text(typed, &mut bytes, 0)?,
        }
        Ok(self.arranged(&bytes))
    }
}
