//! A row of a device's map: where a value lies, how it is coded and what it is called. One row serves reading and
//! writing.

mod group;
mod setting;
mod text;

pub use text::{text_value, write_text};

use super::{Connection, Memory};
use crate::model::{Editor, Field, Names, Reading, Text, Unit, Value, t};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// An unsigned integer of this many bytes.
    Unsigned(u8),
    /// The same in two's complement.
    Signed(u8),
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
pub const I16: Kind = Kind::Signed(2);
pub const I32: Kind = Kind::Signed(4);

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
    big_endian: bool,
    /// The integer is multiplied by the first and divided by the second, which keeps decimal fractions exact.
    scale: (f64, f64),
    writer: Option<Writer>,
    /// Another row's bytes shown in another way, so no setting of its own.
    pub is_derived: bool,
    /// For a setting of the link that we are on: how the connection follows its new value.
    pub link: Option<fn(&mut Connection, &Value)>,
    /// Why its value suits one unit alone, if it does.
    pub individual: Option<Individual>,
}

/// The kinds of setting that must not be copied from one unit to another unawares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Individual {
    Calibration,
    Name,
    Link,
}

/// Puts typed text into a row's bytes, or says what is wrong with it.
pub type Writer = fn(&str, &mut [u8]) -> Result<(), Text>;

impl Row {
    pub fn new(key: impl Into<String>, at: u32, kind: Kind, name: Text) -> Self {
        Self::of(Field::new(key, name), at, kind)
    }

    pub fn of(field: Field, at: u32, kind: Kind) -> Self {
        let field = Arc::new(field);
        let meaning = Meaning::Count;
        Self {
            field,
            at,
            kind,
            meaning,
            big_endian: false,
            scale: (1.0, 1.0),
            writer: None,
            is_derived: false,
            link: None,
            individual: None,
        }
    }

    pub fn big_endian(self) -> Self {
        Self { big_endian: true, ..self }
    }

    /// The integer counts parts of this many to the unit.
    pub fn per(self, parts: f64) -> Self {
        self.scaled(1.0, parts)
    }

    pub fn scaled(self, times: f64, over: f64) -> Self {
        Self { scale: (self.scale.0 * times, self.scale.1 * over), ..self }
    }

    /// The integer counts the last of these decimal places of the unit.
    pub fn fixed(self, unit: Unit, decimals: u8) -> Self {
        self.unit(unit, decimals).per(10f64.powi(decimals.into()))
    }

    pub fn keyed(self, key: impl Into<String>) -> Self {
        self.edit(|field| field.key = key.into())
    }

    /// Tells it apart from the like rows of other parts of the map, by a prefix to its key and by the part's name.
    pub fn within(self, prefix: &str, part: &Text) -> Self {
        self.edit(|field| {
            (field.key, field.part) = (format!("{prefix}.{}", field.key), part.clone())
        })
    }

    pub fn named(self, name: Text) -> Self {
        self.edit(|field| field.name = name)
    }

    pub fn derived(self) -> Self {
        Self { is_derived: true, ..self.read_only() }
    }

    pub fn read_only(self) -> Self {
        self.edit(|field| field.editor = None)
    }

    pub fn linked(self, follow: fn(&mut Connection, &Value)) -> Self {
        Self { link: Some(follow), ..self.individual(Individual::Link) }
    }

    pub fn individual(self, kind: Individual) -> Self {
        Self { individual: Some(kind), ..self }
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
        let step = if matches!(self.kind, Kind::F32 | Kind::F64) {
            0.0
        } else {
            self.scale.0 / self.scale.1
        };
        self.edit(|field| field.editor = Some(Editor::Number { min, max, step }))
    }

    /// As [`Row::limits`], with the range given in the device's integers.
    pub fn counts(self, min: i64, max: i64) -> Self {
        let min = self.number(min as f64);
        let max = self.number(max as f64);
        self.limits(min, max)
    }

    /// Makes it a setting that takes any of these flags.
    pub fn switches(self, names: Names) -> Self {
        self.flags(names).edit(|field| field.editor = Some(Editor::Flags(names)))
    }

    /// Makes it a setting that is typed as text of this form.
    pub fn typed(self, form: Text, writer: Writer) -> Self {
        Self { writer: Some(writer), ..self.edit(|field| field.editor = Some(Editor::Text(form))) }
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
            Kind::Unsigned(bytes)
            | Kind::Signed(bytes)
            | Kind::Bits { bytes, .. }
            | Kind::Custom(bytes, _) => bytes,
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
        record
            .get(self.at as usize..self.span().end as usize)
            .map_or(Value::Absent, |bytes| self.decode(bytes))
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
            Kind::Signed(bytes) => (raw << (64 - 8 * bytes)) as i64 >> (64 - 8 * bytes),
            Kind::Bits { shift, width, .. } => (raw >> shift & ((1 << width) - 1)) as i64,
        };
        match self.meaning {
            Meaning::Count => Value::Number(self.number(integer as f64)),
            Meaning::Code(names) => Value::Code(integer, names),
            Meaning::Flags(names) => Value::Flags(integer as u32, names),
            Meaning::Hex => Value::plain(format!("0x{integer:00$X}", 2 * bytes.len())),
        }
    }

    /// Puts a number into the row's own bytes, leaving the bits of its neighbours as they are.
    pub fn encode(&self, bytes: &mut [u8], number: f64) {
        let integer = (number * self.scale.1 / self.scale.0).round() as i64 as u64;
        let raw = match self.kind {
            Kind::F32 => (number as f32).to_bits().into(),
            Kind::F64 => number.to_bits(),
            Kind::Bits { shift, width, .. } => {
                let mask = ((1 << width) - 1) << shift;
                self.gather(bytes) & !mask | integer << shift & mask
            }
            Kind::Unsigned(_) | Kind::Signed(_) | Kind::Custom(..) => integer,
        };
        bytes.iter_mut().zip(raw.to_le_bytes()).for_each(|(byte, new)| *byte = new);
        if self.big_endian {
            bytes.reverse();
        }
    }

    /// As [`Row::encode`], in a whole record or image.
    pub fn put(&self, record: &mut [u8], number: f64) {
        self.encode(&mut record[self.at as usize..self.span().end as usize], number);
    }

    fn gather(&self, bytes: &[u8]) -> u64 {
        let append = |raw: u64, byte: &u8| raw << 8 | u64::from(*byte);
        if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    fn number(&self, integer: f64) -> f64 {
        integer * self.scale.0 / self.scale.1
    }
}

pub static NO_YES: Names = &[(0, t("no", "нет")), (1, t("yes", "да"))];
pub static OFF_ON: Names = &[(0, t("off", "выкл.")), (1, t("on", "вкл."))];
