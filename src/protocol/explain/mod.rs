//! Frames opened into named fields, for people. A frame that fails its checksum is opened too, and says so.

mod elpbus;
mod ft3;
mod iec101;
mod modbus;
mod stream;
#[cfg(test)]
mod tests;
mod vocabulary;

pub use modbus::public_length as modbus_public_length;
pub use stream::Splitter;
pub use vocabulary::Vocabulary;

use super::iec101::Sizes;
use super::modbus::Framing;
use super::{Direction, hex};
use crate::model::{Text, t, text};
use std::ops::Range;

/// A protocol as far as its frames go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wire {
    Modbus(Framing),
    Ft3,
    Iec101(Sizes),
    Elpbus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    Sound,
    /// The frame has no checksum.
    None,
    Failed,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Explained {
    pub wire: Wire,
    /// `None` where a request and its reply look alike.
    pub direction: Option<Direction>,
    pub check: Check,
    pub meaning: Text,
    /// In order, covering every byte once.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub bytes: Range<usize>,
    pub name: Text,
    pub value: Text,
}

impl Check {
    pub fn name(self) -> Text {
        match self {
            Self::Sound => t("checksum good", "сумма верна"),
            Self::None => t("no checksum", "без суммы"),
            Self::Failed => t("CHECKSUM WRONG", "СУММА НЕВЕРНА"),
        }
    }
}

impl Wire {
    /// Every protocol, the best guarded first. IEC 101 comes in each set of field sizes, the usual first.
    pub fn all() -> impl Iterator<Item = Self> {
        let modbus = [Framing::Ppp, Framing::Ascii, Framing::Rtu].map(Self::Modbus);
        [Self::Ft3, Self::Elpbus].into_iter().chain(Sizes::all().map(Self::Iec101)).chain(modbus)
    }

    pub fn name(self) -> Text {
        match self {
            Self::Modbus(Framing::Rtu) => Text::same("Modbus RTU"),
            Self::Modbus(Framing::Ascii) => Text::same("Modbus ASCII"),
            Self::Modbus(Framing::Ppp) => Text::same("PPP"),
            Self::Ft3 => Text::same("FT3"),
            Self::Elpbus => Text::same("ELPBUS"),
            Self::Iec101(Sizes { link, common, cause, object }) => {
                text!(
                    "IEC 101 ({link}/{common}/{cause}/{object})",
                    "МЭК 101 ({link}/{common}/{cause}/{object})"
                )
            }
        }
    }

    /// `None` unless all of `bytes` has the shape of one frame.
    fn explain(
        self,
        bytes: &[u8],
        direction: Option<Direction>,
        vocabulary: &Vocabulary,
    ) -> Option<Explained> {
        match self {
            Self::Modbus(framing) => modbus::explain(framing, bytes, direction, vocabulary),
            Self::Ft3 => ft3::explain(bytes),
            Self::Iec101(sizes) => iec101::explain(sizes, bytes),
            Self::Elpbus => elpbus::explain(bytes, direction),
        }
    }
}

/// The likeliest reading of one frame. `expected` is tried first; `direction` is given where it is known.
pub fn explain(
    bytes: &[u8],
    expected: Option<Wire>,
    direction: Option<Direction>,
    vocabulary: &Vocabulary,
) -> Option<Explained> {
    let mut damaged = None;
    let wires = expected.into_iter().chain(Wire::all());
    for found in wires.filter_map(|wire| wire.explain(bytes, direction, vocabulary)) {
        if found.check != Check::Failed {
            return Some(found);
        }
        damaged = damaged.or(Some(found));
    }
    damaged.or_else(|| iec101::explain_link(bytes))
}

/// Walks a frame's contents, naming their fields. Contents may be spread over the wire, as in ASCII or FT3.
struct Fields {
    /// Each byte of the contents, and where it lies on the wire.
    contents: Vec<(u8, Range<usize>)>,
    at: usize,
    parts: Vec<Part>,
}

impl Fields {
    fn of(contents: Vec<(u8, Range<usize>)>) -> Self {
        Self { contents, at: 0, parts: Vec::new() }
    }

    fn plain(bytes: &[u8]) -> Self {
        Self::of(bytes.iter().enumerate().map(|(at, byte)| (*byte, at..at + 1)).collect())
    }

    fn left(&self) -> usize {
        self.contents.len() - self.at
    }

    /// The next bytes, or as many as are left.
    fn peek(&self, length: usize) -> Vec<u8> {
        self.contents[self.at..].iter().take(length).map(|(byte, _)| *byte).collect()
    }

    /// Names the next bytes, and shows them by `show`.
    fn take(&mut self, length: usize, name: Text, show: fn(&[u8]) -> Text) {
        let value = if (1..=self.left()).contains(&length) {
            show(&self.peek(length))
        } else {
            Text::default()
        };
        self.take_as(length, name, value);
    }

    /// Names the next bytes, which stand for `value`. If fewer are left, they are shown as they are.
    fn take_as(&mut self, length: usize, name: Text, value: Text) {
        let value = if length <= self.left() { value } else { raw(&self.peek(length)) };
        let taken = &self.contents[self.at..][..length.min(self.left())];
        for run in taken.chunk_by(|a, b| a.1.end == b.1.start) {
            self.parts.push(Part {
                bytes: run[0].1.start..run[run.len() - 1].1.end,
                name: name.clone(),
                value: value.clone(),
            });
        }
        self.at += taken.len();
    }

    /// Names bytes of the wire that are not contents.
    fn mark(&mut self, bytes: Range<usize>, name: Text, value: Text) {
        self.parts.push(Part { bytes, name, value });
    }

    fn finish(
        mut self,
        wire: Wire,
        direction: Option<Direction>,
        check: Check,
        meaning: Text,
    ) -> Explained {
        self.parts.sort_by_key(|part| part.bytes.start);
        Explained { wire, direction, check, meaning, parts: self.parts }
    }
}

const START: Text = t("Start", "Начало");
const END: Text = t("End", "Конец");
const ADDRESS: Text = t("Address", "Адрес");
const LENGTH: Text = t("Length", "Длина");
const DATA: Text = t("Data", "Данные");
const COMMAND: Text = t("Command", "Команда");
const CHECKSUM: Text = t("Checksum", "Контрольная сумма");

fn raw(bytes: &[u8]) -> Text {
    Text::same(hex(bytes))
}

fn figure(number: u32, bytes: usize) -> Text {
    Text::same(if number < 10 {
        number.to_string()
    } else {
        format!("{number} (0x{number:00$X})", 2 * bytes)
    })
}

fn big(bytes: &[u8]) -> Text {
    figure(bytes.iter().fold(0, |number, byte| number << 8 | u32::from(*byte)), bytes.len())
}

fn little(bytes: &[u8]) -> Text {
    figure(super::iec101::number(bytes), bytes.len())
}

/// A code with its name.
fn coded(names: crate::model::Names, code: u8) -> Text {
    let name = names.iter().find(|(known, _)| *known == i64::from(code));
    let name =
        name.map_or(t("not known to us", "нам неизвестно"), |(_, name)| name.clone());
    text!("{}: {}", "{}: {}", figure(code.into(), 1), name)
}

fn judge(found: &[u8], right: &[u8]) -> (Check, Text) {
    match found == right {
        true => (Check::Sound, t("good", "верна")),
        false => {
            (Check::Failed, text!("wrong: it should be {}", "неверна: должна быть {}", raw(right)))
        }
    }
}
