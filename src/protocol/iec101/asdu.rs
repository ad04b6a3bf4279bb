//! ASDUs: a type, a cause and a list of objects.

use super::{Sizes, number};
use crate::model::{Names, Text, name_of, names, t, text};

/// Types.
pub const SINGLE_COMMAND: u8 = 45;
pub const DOUBLE_COMMAND: u8 = 46;
pub const SET_VALUE: u8 = 49;
pub const SET_BITS: u8 = 51;
pub const INITIALISED: u8 = 70;
pub const INTERROGATE: u8 = 100;
pub const INTERROGATE_COUNTERS: u8 = 101;
pub const READ: u8 = 102;
pub const CLOCK: u8 = 103;
pub const PARAMETER: u8 = 111;
pub const FILE_READY: u8 = 120;
pub const SECTION_READY: u8 = 121;
pub const CALL: u8 = 122;
pub const LAST: u8 = 123;
pub const ACKNOWLEDGE: u8 = 124;
pub const SEGMENT: u8 = 125;
pub const DIRECTORY: u8 = 126;

/// Causes.
pub const PERIODIC: u8 = 1;
pub const SPONTANEOUS: u8 = 3;
pub const REQUESTED: u8 = 5;
pub const ACTIVATION: u8 = 6;
pub const CONFIRMATION: u8 = 7;
pub const TERMINATION: u8 = 10;
pub const FILE_TRANSFER: u8 = 13;
/// The general interrogation, as a cause and as its qualifier. A group adds its number.
pub const INTERROGATED: u8 = 20;
/// The interrogation of all counters. A group adds its number.
pub const COUNTERS_INTERROGATED: u8 = 37;
pub const UNKNOWN_TYPE: u8 = 44;
pub const UNKNOWN_COMMON: u8 = 46;
pub const UNKNOWN_OBJECT: u8 = 47;

/// What an object of a monitoring type holds, before any time tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Single,
    Double,
    Bits,
    Scaled,
    Counter,
}

impl Content {
    /// With the length of the type's time tag.
    pub fn of(kind: u8) -> Option<(Self, usize)> {
        let families = [
            ([1, 2, 30], Self::Single),
            ([3, 4, 31], Self::Double),
            ([7, 8, 33], Self::Bits),
            ([11, 12, 35], Self::Scaled),
            ([15, 16, 37], Self::Counter),
        ];
        families.into_iter().find_map(|(kinds, content)| {
            Some((content, [0, 3, 7][kinds.iter().position(|one| *one == kind)?]))
        })
    }

    pub fn length(self) -> usize {
        match self {
            Self::Single | Self::Double => 1,
            Self::Scaled => 3,
            Self::Bits | Self::Counter => 5,
        }
    }

    /// The value and its quality. A counter's carry counts as an overflow, and its adjustment is bit 1.
    pub fn split(self, element: &[u8]) -> Option<(u32, u8)> {
        let (last, value) = element.get(..self.length())?.split_last()?;
        Some(match self {
            Self::Single => (u32::from(last & 1), last & 0xF0),
            Self::Double => (u32::from(last & 3), last & 0xF0),
            Self::Bits | Self::Scaled => (number(value), last & 0xF1),
            Self::Counter => (number(value), last & INVALID | last >> 5 & 3),
        })
    }
}

pub const INVALID: u8 = 0x80;

/// `None` for a type whose one object takes the rest of the ASDU, and for types that we do not know.
fn element_length(kind: u8) -> Option<usize> {
    Some(match kind {
        READ => 0,
        SINGLE_COMMAND | DOUBLE_COMMAND | INITIALISED | INTERROGATE | INTERROGATE_COUNTERS => 1,
        SET_VALUE | PARAMETER => 3,
        SET_BITS | CALL | ACKNOWLEDGE => 4,
        LAST => 5,
        FILE_READY => 6,
        CLOCK | SECTION_READY => 7,
        DIRECTORY => 13,
        _ => return Content::of(kind).map(|(content, tag)| content.length() + tag),
    })
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Object {
    pub address: u32,
    pub element: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Asdu {
    pub kind: u8,
    pub cause: u8,
    pub negative: bool,
    /// Sent for a test, so no real value.
    pub test: bool,
    pub common: u16,
    /// Only the first object's address is sent; the others follow it.
    pub sequence: bool,
    pub objects: Vec<Object>,
}

impl Asdu {
    pub fn new(kind: u8, cause: u8, common: u16, address: u32, element: &[u8]) -> Self {
        Self {
            kind,
            cause,
            negative: false,
            test: false,
            common,
            sequence: false,
            objects: vec![Object { address, element: element.to_vec() }],
        }
    }

    pub fn encode(&self, sizes: Sizes) -> Vec<u8> {
        let cause = [self.cause | u8::from(self.negative) << 6 | u8::from(self.test) << 7, 0];
        let count = self.objects.len() as u8 | u8::from(self.sequence) << 7;
        let mut bytes = [
            &[self.kind, count][..],
            &cause[..sizes.cause],
            &self.common.to_le_bytes()[..sizes.common],
        ]
        .concat();
        for (place, object) in self.objects.iter().enumerate() {
            bytes.extend(
                &object.address.to_le_bytes()
                    [..if place == 0 || !self.sequence { sizes.object } else { 0 }],
            );
            bytes.extend(&object.element);
        }
        bytes
    }

    /// `None` unless the objects fill the bytes exactly, which they seldom do under wrong sizes.
    pub fn decode(bytes: &[u8], sizes: Sizes) -> Option<Self> {
        let (head, mut rest) = bytes.split_at_checked(2 + sizes.cause + sizes.common)?;
        let kind = head[0];
        let sequence = head[1] & 0x80 != 0;
        let length = element_length(head[0]);
        let count = if length.is_some() { usize::from(head[1] & 0x7F) } else { 1 };
        // The standard has no sequences of timed objects, so one tag at the end may serve them all.
        let mut shared: &[u8] = &[];
        if let Some((content, tag)) = Content::of(kind)
            && sequence
            && rest.len() == sizes.object + count * content.length() + tag
        {
            (rest, shared) = rest.split_at(rest.len() - tag);
        }
        let mut objects: Vec<Object> = Vec::new();
        for _ in 0..count {
            let address = match objects.last() {
                Some(last) if sequence => last.address + 1,
                _ => number(rest.split_off(..sizes.object)?),
            };
            let own =
                rest.split_off(..length.map_or(rest.len(), |length| length - shared.len()))?;
            objects.push(Object { address, element: [own, shared].concat() });
        }
        let cause = head[2];
        let common = number(&head[2 + sizes.cause..]) as u16;
        rest.is_empty().then_some(Self {
            kind,
            cause: cause & 0x3F,
            negative: cause & 0x40 != 0,
            test: cause & 0x80 != 0,
            common,
            sequence,
            objects,
        })
    }

    /// With the halves of each 32-bit value exchanged, for a station that sends the high word first.
    pub fn with_words_swapped(mut self) -> Self {
        let is_wide = matches!(Content::of(self.kind), Some((Content::Bits | Content::Counter, _)));
        if is_wide || self.kind == SET_BITS {
            let values = self.objects.iter_mut().filter_map(|object| object.element.get_mut(..4));
            values.for_each(|value| value.rotate_left(2));
        }
        self
    }

    /// The first object's element.
    pub fn element(&self) -> &[u8] {
        self.objects.first().map_or(&[], |object| &object.element)
    }

    /// Whether a master changes a device by sending it.
    pub fn changes_device(&self) -> bool {
        match self.kind {
            INTERROGATE | READ => false,
            // The upper bits freeze or reset the counters.
            INTERROGATE_COUNTERS => {
                self.element().first().is_none_or(|qualifier| qualifier >> 6 != 0)
            }
            // This call deletes the file.
            CALL => self.element().get(3).is_none_or(|qualifier| qualifier & 0x0F == 4),
            kind => kind != ACKNOWLEDGE,
        }
    }

    /// Whether a device sends it of its own accord.
    pub fn is_unasked(&self) -> bool {
        matches!(self.cause, PERIODIC..=4 | 11 | 12)
    }

    /// Why the device refused, if it did.
    pub fn refusal(&self) -> Option<Text> {
        let cause = self.cause;
        let qualifier = self.element().last().copied().unwrap_or(0);
        let words = match (cause, self.kind) {
            (UNKNOWN_TYPE..=UNKNOWN_OBJECT, _) => name_of(CAUSES, cause.into()),
            (_, FILE_READY) if qualifier & 0x80 != 0 => t("the file is not ready", "файл не готов"),
            (_, SECTION_READY) if qualifier & 0x80 != 0 => {
                t("the section is not ready", "секция не готова")
            }
            (_, CALL | ACKNOWLEDGE) if qualifier >> 4 != 0 => {
                text!(
                    "file transfer fault: {}",
                    "ошибка передачи файла: {}",
                    name_of(FILE_FAULTS, (qualifier >> 4).into())
                )
            }
            _ if self.negative => t("negative confirmation", "отрицательное подтверждение"),
            _ => return None,
        };
        Some(text!("{} (cause {cause})", "{} (причина {cause})", words))
    }
}

static FILE_FAULTS: Names = names![
    1 "no memory" "нет памяти", 2 "wrong checksum" "неверная контрольная сумма", 3 "unexpected service" "неожиданная услуга",
    4 "no such file" "нет такого файла", 5 "no such section" "нет такой секции",
];

pub static CAUSES: Names = names![
    1 "periodic" "периодически", 2 "background" "фоновое сканирование", 3 "spontaneous" "спорадически", 4 "initialised" "инициализация",
    5 "request" "запрос", 6 "activation" "активация", 7 "confirmation" "подтверждение активации", 8 "deactivation" "деактивация",
    9 "deactivation confirmed" "подтверждение деактивации", 10 "termination" "завершение активации",
    11 "after a remote command" "по удалённой команде", 12 "after a local command" "по местной команде", 13 "file transfer" "передача файла",
    20 "general interrogation" "общий опрос", 21 "group 1" "группа 1", 22 "group 2" "группа 2", 23 "group 3" "группа 3", 24 "group 4" "группа 4",
    25 "group 5" "группа 5", 36 "group 16" "группа 16", 37 "all counters" "все счётчики", 38 "counter group 1" "группа счётчиков 1",
    39 "counter group 2" "группа счётчиков 2",
    44 "the type of ASDU is unknown to it" "неизвестный тип ASDU", 45 "the cause of transmission is unknown to it" "неизвестная причина передачи",
    46 "the common address is unknown to it" "неизвестный общий адрес ASDU",
    47 "the object address is unknown to it, or the command does not match its selection" "неизвестный адрес объекта, или команда не совпала с предварительным выбором",
];
