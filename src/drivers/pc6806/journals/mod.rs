//! The event, power and profile journals.
//!
//! A record's layout depends on the protocol and, for the profile, on the set-up of the day. So each is stored behind
//! a [`Layout`] that says how to read it.

mod frequency;
mod intake;
mod stored;
mod table;

pub use frequency::{assumed_coding, sent_frequencies, settle_coding};
pub use intake::{Intake, fewer_than_counted};
pub use stored::{EVENT_TIME_STEP, stored};
pub use table::table;

use super::layout::*;
use super::values::{
    PAIRS, PHASES, ZERO_CURRENT, ZERO_VOLTAGE, frequency, inputs, measured, outputs,
};
use crate::device::electrical::*;
use crate::device::map::{I16, I32, Kind, NO_YES, Row, U8, U16, bits};
use crate::device::{Capture, Error, Memory, Result};
use crate::model::{Civil, Group, Names, Precision, Unit, Value, make_names, names, t, text, time};
use crate::protocol::iec101::{number, sum, time as cp56};
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Journal {
    Events = 0x04,
    Power = 0x0E,
    Profile = 0x10,
}

impl Journal {
    pub const ALL: [Self; 3] = [Self::Events, Self::Power, Self::Profile];

    pub fn named(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|journal| journal.id() == id)
    }

    pub fn coded(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|journal| *journal as u8 == code)
    }

    pub fn archive(self) -> &'static crate::device::Archive {
        &super::ABOUT.archives[Self::ALL.iter().position(|journal| *journal == self).unwrap_or(0)]
    }

    pub fn id(self) -> &'static str {
        self.archive().id
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub journal: Journal,
    pub via: Via,
    /// Of the profile: which values, and whether a time comes before them.
    mask: u32,
    pub is_dated: bool,
    /// Undated records cannot be merged, so each download of them stands apart under its time, in civil seconds.
    pub batch: u32,
}

const HEADER: usize = 10;

impl Layout {
    pub fn new(journal: Journal, via: Via, memory: &Memory, now: Civil) -> Result<Self> {
        if journal != Journal::Profile {
            return Ok(Self { journal, via, mask: 0, is_dated: true, batch: 0 });
        }
        let setup = memory.get(PROFILE, 6).map(|bytes| (number(&bytes[..4]), number(&bytes[4..])));
        let unknown = t(
            "the profile's set-up is unknown, so its records cannot be read",
            "конфигурация профиля неизвестна, поэтому записи не расшифровать",
        );
        let (mask, seconds) = setup
            .filter(|(mask, seconds)| mask >> PARAMETERS.len() == 0 && *seconds < 2)
            .ok_or(Error::Refused(unknown))?;
        Ok(Self {
            journal,
            via,
            mask,
            is_dated: seconds == 1,
            batch: if seconds == 1 { 0 } else { time::seconds(now) as u32 },
        })
    }

    /// A record as it is stored.
    pub fn wrap(self, record: &[u8]) -> Vec<u8> {
        [
            &[self.via as u8, self.is_dated.into()][..],
            &self.mask.to_le_bytes(),
            &self.batch.to_le_bytes(),
            record,
        ]
        .concat()
    }

    /// A record as it came, with any spare bytes at its end, as it is stored. `size` is [`Layout::size`].
    pub fn wrap_sent(self, size: usize, sent: &[u8]) -> Vec<u8> {
        let Some(meant) = sent.get(..size).filter(|_| sent.len() > size) else {
            return self.wrap(sent);
        };
        // The other document gives the same journals records of 16 bytes, with their times as CP56.
        let other = Self { via: Via::Iec, ..self };
        let is_other = self.journal != Journal::Profile
            && sent.len() == other.size()
            && other.checks(&sent[..=other.sum_at()])
            && other.time(sent).is_some()
            && (!self.checks(meant) || sent[size..other.sum_at()].iter().any(|byte| *byte != 0));
        match is_other {
            true => other.wrap(sent),
            false => self.wrap(if self.checks(meant) { meant } else { sent }),
        }
    }

    /// Stores an overheard record with this index in its download. Undated records are told apart by that alone.
    pub fn add_record(self, capture: &mut Capture, index: u32, record: &[u8]) {
        let slot = if self.is_dated { 0 } else { index };
        capture.add(self.journal.id(), slot, self.wrap_sent(self.size(), record));
    }

    pub fn unwrap(journal: Journal, stored: &[u8]) -> Option<(Self, &[u8])> {
        let (head, record) = stored.split_at_checked(HEADER)?;
        let layout = Self {
            journal,
            via: Via::marked(head[0]),
            is_dated: head[1] == 1,
            mask: number(&head[2..6]),
            batch: number(&head[6..]),
        };
        Some((layout, record))
    }

    /// Where the checksum is. It follows the last value.
    pub fn sum_at(self) -> usize {
        match self.journal {
            Journal::Events => self.via.pick(12, 14),
            Journal::Power => self.via.pick(8, 14),
            Journal::Profile => self.rows().last().map_or(0, |row| row.span().end as usize),
        }
    }

    pub fn size(self) -> usize {
        self.sum_at() + if self.via == Via::Iec && self.journal != Journal::Profile { 2 } else { 1 }
    }

    pub fn checks(self, record: &[u8]) -> bool {
        Self::is_sound(self.sum_at(), record)
    }

    /// The documents leave it open whether the reserved byte after the checksum counts.
    fn is_sound(sum_at: usize, record: &[u8]) -> bool {
        let Some((body, [found, rest @ ..])) = record.split_at_checked(sum_at) else {
            return false;
        };
        !sum(body) == *found || !sum(body).wrapping_add(sum(rest)) == *found
    }

    pub fn time(self, record: &[u8]) -> Option<Civil> {
        match (self.journal, self.via) {
            _ if !self.is_dated => None,
            (Journal::Events, Via::Ft3) => since_2000(record.get(1..6)?),
            (Journal::Power, Via::Ft3) => since_2000(record.get(..4)?),
            (Journal::Events, Via::Iec) => cp56::decode(record.get(1..)?),
            _ => cp56::decode(record),
        }
    }

    fn has_flagged_time(self, record: &[u8]) -> bool {
        let places: &[usize] = match (self.journal, self.via) {
            (Journal::Profile, _) if self.is_dated => &[0],
            (Journal::Events, Via::Iec) => &[1],
            (Journal::Power, Via::Iec) => &[0, 7],
            _ => &[],
        };
        places.iter().any(|at| record.get(*at..).is_some_and(cp56::is_flagged))
    }

    pub fn rows(self) -> Vec<Row> {
        match self.journal {
            Journal::Events => {
                let at = self.via.pick(6, 8);
                vec![
                    Row::new("event", 0, U8, t("Event", "Событие")).codes(&REASONS),
                    outputs(at),
                    inputs(at + 1),
                    Row::new("value", at + 2, U16, t("Value", "Величина")).unit(Unit::Raw, 0),
                    frequency(at + 4, PERIOD),
                    Row::new("period", at + 4, U16, t("Period", "Период"))
                        .unit(Unit::Raw, 0)
                        .detail(),
                ]
            }
            Journal::Power => {
                let seconds =
                    Kind::Custom(4, |bytes| Value::time(since_2000(bytes), Precision::Second));
                let outage = self.via.pick(
                    Kind::Custom(8, |bytes| {
                        between(since_2000(&bytes[..4]), since_2000(&bytes[4..]))
                    }),
                    Kind::Custom(14, |bytes| {
                        between(cp56::decode(bytes), cp56::decode(&bytes[7..]))
                    }),
                );
                vec![
                    Row::new(
                        "on",
                        self.via.pick(4, 7),
                        self.via.pick(seconds, CP56),
                        t("Power on again", "Включение"),
                    ),
                    Row::new("outage", 0, outage, t("Without power", "Без питания"))
                        .unit(Unit::Second, 0),
                ]
            }
            Journal::Profile => {
                let mut at = if self.is_dated { 8 } else { 0 };
                let mut rows = Vec::new();
                for (_, parameter) in
                    (0..).zip(parameters(self.via)).filter(|(bit, _)| self.mask >> bit & 1 == 1)
                {
                    let length = parameter.iter().map(|row| row.span().end).max().unwrap_or(0);
                    rows.extend(parameter.into_iter().map(|row| row.moved(at)));
                    at += length;
                }
                let breaks = names![0 "incomplete" "неполная", 1 "the clock was set" "установка времени", 2 "first after power on" "первая после включения", 7 "stop condition" "условие останова"];
                rows.into_iter()
                    .chain([Row::new("remarks", at, U8, t("Remarks", "Признаки")).flags(breaks)])
                    .collect()
            }
        }
    }
}

fn between(off: Option<Civil>, on: Option<Civil>) -> Value {
    off.zip(on)
        .filter(|(off, on)| off <= on)
        .map_or(Value::Absent, |(off, on)| Value::Number(time::seconds(on) - time::seconds(off)))
}

static REASONS: LazyLock<Names> = LazyLock::new(|| {
    let others = [
        t("An input changed", "Изменение ТС"),
        t("An output changed", "Изменение ТУ"),
        t("An output and an input changed", "Изменение ТУ и ТС"),
        t("The profile stopped", "Останов профиля"),
    ];
    make_names(
        (1..=16)
            .map(|n| (n, text!("Setpoint {n} tripped", "Сработала уставка {n}")))
            .chain((0x80..).zip(others)),
    )
});

/// What each bit of the profile's mask adds to a record.
fn parameters(via: Via) -> Vec<Vec<Row>> {
    let of_phase = |phase| {
        [(CURRENT, U16, 3), (VOLTAGE, U16, 1), (ACTIVE, I16, 1), (REACTIVE, I16, 1)]
            .map(|(of, kind, decimals)| vec![measured(&of, phase, 0, kind, decimals)])
    };
    let rest = [
        vec![measured(&ZERO_CURRENT, "", 0, U16, 3)],
        vec![measured(&ZERO_VOLTAGE, "", 0, U16, 1)],
        vec![
            frequency(0, via.pick(PERIOD, U16)),
            Row::new("F.raw", 0, U16, t("Frequency as sent", "Частота как передана"))
                .unit(Unit::Raw, 0)
                .detail(),
        ],
        vec![measured(&ACTIVE, "", 0, I32, 2)],
        vec![measured(&REACTIVE, "", 0, I32, 2)],
        vec![outputs(0), inputs(1)],
    ];
    PHASES
        .into_iter()
        .flat_map(of_phase)
        .chain(PAIRS.map(|pair| vec![measured(&LINE_VOLTAGE, pair, 0, U16, 1)]))
        .chain(rest)
        .collect()
}

pub static PARAMETERS: LazyLock<Names> = LazyLock::new(|| {
    let name = |rows: Vec<Row>| {
        if rows[0].key() == "outputs" {
            t("states", "ТУ и ТС")
        } else {
            rows[0].field.symbol.clone()
        }
    };
    make_names((0..).zip(parameters(Via::Ft3).into_iter().map(name)))
});

/// What the device says of its journals.
pub fn states(via: Via) -> Group<Row> {
    let rows = match via {
        Via::Ft3 => vec![
            Row::new("count", 0, U16, t("Record counter", "Счётчик записей")),
            Row::new("capacity", 2, bits(2, 0, 15), t("Capacity", "Ёмкость")),
            Row::new("full", 2, bits(2, 15, 1), t("Overflowed", "Переполнен")).codes(NO_YES),
            Row::new("record_size", 4, U8, t("Record size", "Размер записи")).unit(Unit::Byte, 0),
            Row::new("cleared", 5, CLOCK, t("Last cleared", "Последняя очистка")),
            Row::new("clearing", 14, U8, t("Clearing", "Очистка"))
                .codes(names![0 "forbidden" "запрещена", 1 "with the password" "с паролем", 2 "free" "без пароля"]),
        ],
        Via::Iec => vec![
            Row::new("length", 6, Kind::Unsigned(3), t("Size", "Размер")).unit(Unit::Byte, 0),
            Row::new("created", 10, CP56, t("Created", "Создан")),
        ],
    };
    let place = via.pick::<fn(u8) -> u32>(journal_info, directory_entry);
    let journals = Journal::ALL.map(|journal| {
        (journal.id().into(), journal.archive().title.clone(), place(journal as u8))
    });
    Group::repeated(t("Journals", "Журналы"), &rows, journals.into())
}

/// How many records an FT3 journal holds, and their size. Once it has overflowed, its count starts again.
pub fn held(journal: Journal, memory: &Memory) -> Option<(u16, usize)> {
    let info = memory.get(journal_info(journal as u8), 5)?;
    let count = number(&info[..2]) as u16;
    let capacity = number(&info[2..4]) as u16;
    Some((
        if capacity & 0x8000 == 0 { count.min(capacity) } else { capacity & 0x7FFF },
        info[4].into(),
    ))
}

pub fn wrong_size(found: usize, wanted: usize) -> Error {
    Error::Refused(text!(
        "its records are of {found} bytes, where {wanted} were expected",
        "размер его записей {found} байт, а ожидалось {wanted}"
    ))
}
