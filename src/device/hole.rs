//! A part of a device's map that the device refuses or is silent at, while it answers otherwise.

use super::Error;
use crate::model::{Text, text};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A refusal may pass, so it is believed only when it has come this many times in a row.
const MOST_REFUSALS: u8 = 3;

/// What the device was asked for, in the terms of its protocol.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    /// The Modbus registers that the hole's bytes stand for.
    Registers,
    /// An information object of IEC 101.
    Object(u32),
    /// A command or a group, in words.
    Named(Text),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    Silent,
    Refused(Text),
    /// A gateway answered in the device's stead, so the line behind it may be at fault.
    Unreached(Text),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hole {
    /// Where its values would lie in a [`super::Memory`].
    pub bytes: Range<u32>,
    pub place: Place,
    pub cause: Cause,
    /// How many times in a row it was found since it was last reopened.
    #[serde(skip)]
    findings: u8,
    #[serde(skip)]
    was_served: bool,
}

impl Hole {
    /// `earlier` is the hole that was there before, and `was_held` tells whether there were values instead.
    pub(super) fn found(
        bytes: Range<u32>,
        place: Place,
        cause: Cause,
        earlier: Option<&Hole>,
        was_held: bool,
    ) -> Self {
        let findings = earlier.map_or(0, |hole| hole.findings).saturating_add(1);
        let was_served = was_held || earlier.is_some_and(Hole::may_pass);
        Self { bytes, place, cause, findings, was_served }
    }

    /// Whether it is not to be asked for until it is reopened.
    pub fn is_settled(&self) -> bool {
        match self.cause {
            Cause::Silent => self.findings > 0,
            Cause::Refused(_) => self.findings >= MOST_REFUSALS,
            Cause::Unreached(_) => false,
        }
    }

    /// The device did give these values earlier in this connection, so it may again.
    pub fn may_pass(&self) -> bool {
        self.was_served
    }

    pub(super) fn reopen(&mut self) {
        self.findings = 0;
    }

    pub fn overlaps(&self, bytes: &Range<u32>) -> bool {
        self.bytes.start.max(bytes.start) < self.bytes.end.min(bytes.end)
    }

    pub(super) fn says_same(&self, other: &Hole) -> bool {
        (&self.bytes, &self.place, &self.cause) == (&other.bytes, &other.place, &other.cause)
    }

    /// What is left of it on either side of these bytes.
    pub(super) fn without(self, bytes: &Range<u32>) -> Vec<Hole> {
        if !self.overlaps(bytes) {
            return vec![self];
        }
        let sides = [self.bytes.start..bytes.start, bytes.end..self.bytes.end];
        let sides = sides.into_iter().filter(|side| !side.is_empty());
        sides.map(|bytes| Hole { bytes, ..self.clone() }).collect()
    }

    /// How a read that got nothing but this hole fails.
    pub fn error(&self) -> Error {
        match &self.cause {
            Cause::Silent => Error::Unanswered(self.cause.explain(&addresses(&[self]))),
            Cause::Refused(reason) | Cause::Unreached(reason) => Error::Refused(reason.clone()),
        }
    }
}

impl Cause {
    /// In whole sentences. `asked` is as [`addresses`] gives it.
    pub fn explain(&self, asked: &Text) -> Text {
        match self {
            Self::Silent => text!(
                "The device is silent when asked for {}. It answers other requests, so the cable is not the cause.",
                "Прибор молчит в ответ на запрос ({}). На другие запросы он отвечает, поэтому кабель ни при чём.",
                asked
            ),
            Self::Refused(reason) => text!(
                "The device refused {}: {}. It answers, so the cable is not the cause.",
                "Прибор отклонил запрос ({}): {}. Он отвечает, поэтому кабель ни при чём.",
                asked,
                reason
            ),
            Self::Unreached(reason) => {
                text!("A gateway refused {}: {}.", "Шлюз отклонил запрос ({}): {}.", asked, reason)
            }
        }
    }
}

/// The places of these holes in words, with neighbours joined.
pub fn addresses(holes: &[&Hole]) -> Text {
    let mut registers = Vec::new();
    let mut objects = Vec::new();
    let mut words = Vec::new();
    for hole in holes {
        match &hole.place {
            Place::Registers => registers.push(hole.bytes.start / 2..hole.bytes.end.div_ceil(2)),
            Place::Object(object) => objects.push(*object..object.saturating_add(1)),
            Place::Named(name) if words.contains(name) => {}
            Place::Named(name) => words.push(name.clone()),
        }
    }
    if !registers.is_empty() {
        let registers = spelled(registers);
        words.push(text!("registers {}", "регистры {}", registers));
    }
    if !objects.is_empty() {
        let objects = spelled(objects);
        words.push(text!("objects {}", "объекты {}", objects));
    }
    Text::join(&words, "; ")
}

/// In hexadecimal and in decimal, as the vendors' documents differ in that.
fn spelled(mut ranges: Vec<Range<u32>>) -> Text {
    ranges.sort_by_key(|range| range.start);
    let mut joined: Vec<Range<u32>> = Vec::new();
    for range in ranges {
        match joined.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => joined.push(range),
        }
    }
    let spell = |range: &Range<u32>| match (range.start, range.end.saturating_sub(1)) {
        (first, last) if first == last => format!("0x{first:04X} ({first})"),
        (first, last) => format!("0x{first:04X}–0x{last:04X} ({first}–{last})"),
    };
    Text::same(joined.iter().map(spell).collect::<Vec<_>>().join(", "))
}
