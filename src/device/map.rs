//! A row of a device's map: where a value lies, how it is coded and what it is called. One row serves reading and
//! writing.

use super::Memory;
use crate::model::{Editor, Field, Group, Names, Reading, Text, Unit, Value, t};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// An unsigned integer of this many bytes.
    Unsigned(u8),
    /// `width` bits from bit `shift` of an integer of `bytes` bytes.
    Bits {
        bytes: u8,
        shift: u8,
        width: u8,
    },
    F32,
    F64,
    /// This many bytes, read by a function of their own.
    Custom(u8, fn(&[u8]) -> Value),
}

pub const U8: Kind = Kind::Unsigned(1);
pub const U16: Kind = Kind::Unsigned(2);
pub const U32: Kind = Kind::Unsigned(4);

pub const fn bits(bytes: u8, shift: u8, width: u8) -> Kind {
    Kind::Bits { bytes, shift, width }
}

/// What an integer stands for.
#[derive(Clone, Copy, Debug)]
enum Meaning {
    Count,
    Code(Names),
    Flags(Names),
    Hex,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub field: Arc<Field>,
    /// The address of the first byte, in a [`Memory`] or from the start of a record.
    pub at: u32,
    pub kind: Kind,
    meaning: Meaning,
}

impl Row {
    pub fn new(key: impl Into<String>, at: u32, kind: Kind, name: Text) -> Self {
        Self { field: Arc::new(Field::new(key, name)), at, kind, meaning: Meaning::Count }
    }

    fn edit(mut self, change: impl FnOnce(&mut Field)) -> Self {
        change(Arc::make_mut(&mut self.field));
        self
    }

    pub fn unit(self, unit: Unit, decimals: u8) -> Self {
        self.edit(|field| (field.unit, field.decimals) = (unit, decimals))
    }

    pub fn symbol(self, symbol: Text) -> Self {
        self.edit(|field| field.symbol = symbol)
    }

    pub fn part(self, part: Text) -> Self {
        self.edit(|field| field.part = part)
    }

    pub fn detail(self) -> Self {
        self.edit(|field| field.detail = true)
    }

    pub fn codes(self, names: Names) -> Self {
        Self { meaning: Meaning::Code(names), ..self }
    }

    pub fn flags(self, names: Names) -> Self {
        Self { meaning: Meaning::Flags(names), ..self }
    }

    pub fn hex(self) -> Self {
        Self { meaning: Meaning::Hex, ..self }
    }

    /// Makes it a setting that takes numbers in this range.
    pub fn limits(self, min: f64, max: f64) -> Self {
        self.edit(|field| field.editor = Some(Editor::Number { min, max }))
    }

    /// Makes it a setting that takes one of these codes.
    pub fn choice(self, names: Names) -> Self {
        self.codes(names).edit(|field| field.editor = Some(Editor::Choice(names)))
    }

    /// The same row in a structure that starts at `base`.
    pub fn moved(self, base: u32) -> Self {
        Self { at: self.at + base, ..self }
    }

    pub fn key(&self) -> &str {
        &self.field.key
    }

    pub fn length(&self) -> usize {
        usize::from(match self.kind {
            Kind::Unsigned(bytes) | Kind::Bits { bytes, .. } | Kind::Custom(bytes, _) => bytes,
            Kind::F32 => 4,
            Kind::F64 => 8,
        })
    }

    pub fn span(&self) -> Range<u32> {
        self.at..self.at + self.length() as u32
    }

    pub fn read(&self, memory: &Memory) -> Value {
        memory.get(self.at, self.length()).map_or(Value::Absent, |bytes| self.decode(&bytes))
    }

    pub fn read_in(&self, record: &[u8]) -> Value {
        record.get(self.at as usize..self.span().end as usize).map_or(Value::Absent, |bytes| self.decode(bytes))
    }

    pub fn reading(&self, memory: &Memory) -> Reading {
        self.with(self.read(memory))
    }

    pub fn with(&self, value: Value) -> Reading {
        Reading { field: self.field.clone(), cell: value.into() }
    }

    /// Reads exactly the row's own bytes.
    pub fn decode(&self, bytes: &[u8]) -> Value {
        let raw = self.gather(bytes);
        let integer = match self.kind {
            Kind::Custom(_, read) => return read(bytes),
            Kind::F32 => return Value::finite(f32::from_bits(raw as u32).into()),
            Kind::F64 => return Value::finite(f64::from_bits(raw)),
            Kind::Unsigned(_) => raw as i64,
            Kind::Bits { shift, width, .. } => (raw >> shift & ((1 << width) - 1)) as i64,
        };
        match self.meaning {
            Meaning::Count => Value::Number(integer as f64),
            Meaning::Code(names) => Value::Code(integer, names),
            Meaning::Flags(names) => Value::Flags(integer as u32, names),
            Meaning::Hex => Value::plain(format!("0x{integer:00$X}", 2 * bytes.len())),
        }
    }

    /// Puts a number into the row's own bytes, leaving the bits of its neighbours as they are.
    pub fn encode(&self, bytes: &mut [u8], number: f64) {
        let integer = number.round() as i64 as u64;
        let raw = match self.kind {
            Kind::F32 => (number as f32).to_bits().into(),
            Kind::F64 => number.to_bits(),
            Kind::Bits { shift, width, .. } => {
                let mask = ((1 << width) - 1) << shift;
                self.gather(bytes) & !mask | integer << shift & mask
            }
            Kind::Unsigned(_) | Kind::Custom(..) => integer,
        };
        bytes.iter_mut().zip(raw.to_le_bytes()).for_each(|(byte, new)| *byte = new);
    }

    /// As [`Row::encode`], in a whole record or image.
    pub fn put(&self, record: &mut [u8], number: f64) {
        self.encode(&mut record[self.at as usize..self.span().end as usize], number);
    }

    fn gather(&self, bytes: &[u8]) -> u64 {
        bytes.iter().rev().fold(0, |raw, &byte| raw << 8 | u64::from(byte))
    }
}

impl Group<Row> {
    pub fn rows(title: Text, rows: impl IntoIterator<Item = Row>) -> Self {
        Self::list(title, rows, |row| row.field.name.clone())
    }

    /// Like lists as the columns of one grid. The first names the lines.
    pub fn side_by_side(title: Text, columns: impl IntoIterator<Item = (Text, Vec<Row>)>) -> Self {
        let (names, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        let lines = columns[0].iter().enumerate();
        lines.fold(Self::grid(title, names), |grid, (line, first)| {
            grid.line(first.field.name.clone(), columns.iter().map(|rows| rows.get(line).cloned()))
        })
    }

    pub fn read(&self, memory: &Memory) -> Group<Reading> {
        self.filter_map(|row| Some(row.reading(memory)))
    }
}

pub static NO_YES: Names = &[(0, t("no", "нет")), (1, t("yes", "да"))];
pub static OFF_ON: Names = &[(0, t("off", "выкл.")), (1, t("on", "вкл."))];

/// Text up to the first zero byte, in Windows-1251.
pub fn text_value(bytes: &[u8]) -> Value {
    let end = bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len());
    let (text, _) = encoding_rs::WINDOWS_1251.decode_without_bom_handling(&bytes[..end]);
    Value::plain(text.trim_end().replace(char::is_control, "\u{fffd}"))
}
