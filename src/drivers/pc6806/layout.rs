//! Where a capture keeps what each protocol gives, and the codings that they share.

use crate::device::Memory;
use crate::device::map::{Kind, Row};
use crate::model::{Cell, Civil, Mark, Names, Precision, Text, Value, make_names, t, text, time};
use crate::protocol::iec101::asdu::INVALID;
use crate::protocol::iec101::number;
use std::ops::Range;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    Ft3,
    Iec,
}

impl Via {
    pub fn known(memory: &Memory) -> Option<Self> {
        memory.get(0, 1).map(|marker| Self::marked(marker[0]))
    }

    pub fn of(memory: &Memory) -> Self {
        Self::known(memory).unwrap_or(Self::Ft3)
    }

    pub fn marked(marker: u8) -> Self {
        if marker == Self::Iec as u8 { Self::Iec } else { Self::Ft3 }
    }

    pub fn mark(self, memory: &mut Memory) {
        memory.put(0, &[self as u8]);
    }

    pub fn pick<T>(self, ft3: T, iec: T) -> T {
        if self == Self::Ft3 { ft3 } else { iec }
    }
}

/// IEC 101: a byte that is 1 if the words of each 32-bit value were swapped as it came.
pub const SWAPPED_WORDS: u32 = 1;

pub fn has_swapped_words(memory: &Memory) -> bool {
    memory.get(SWAPPED_WORDS, 1).is_some_and(|byte| byte[0] == 1)
}

/// FT3: the address and the speed code at which the device answers.
pub const LINK: u32 = 0x10;
pub const IDENTITY: u32 = 0x20;
pub const SEASONS: u32 = 0x30;
/// FT3: the configuration as it came, with the unused fields that go back as they were.
pub const WHOLE_CONFIG: u32 = 0x40;

/// FT3: the clock, then the last power on and off.
pub const fn time_of(which: u8) -> u32 {
    0x100 + 0x10 * which as u32
}

/// FT3: a journal's state, by its code.
pub const fn journal_info(code: u8) -> u32 {
    0x200 + 0x10 * code as u32
}

/// IEC 101: a journal's entry in the directory, by its code: the object address in four bytes, then the element.
pub const fn directory_entry(code: u8) -> u32 {
    0x2000 + 0x20 * code as u32
}

/// FT3: the structures of command 0x07, as their bits in its mask.
pub mod bit {
    /// Phase A, which B and C follow.
    pub const PHASES: usize = 0;
    pub const INTEGRATED_PHASES: usize = 3;
    pub const COUNTERS: usize = 6;
    /// The frequency, outputs, inputs, setpoints, latch, temperature and errors.
    pub const STATES: usize = 7;
    pub const FROZEN: usize = 8;
    pub const PREVIOUS_INPUTS: usize = 9;
    pub const STAMP: usize = 10;
    pub const PROCESSORS: usize = 11;
    pub const SETPOINTS: usize = 12;
    pub const TOTAL_POWERS: usize = 13;
    pub const FROZEN_STATES: usize = 14;
    /// Line voltages and the zero sequence. The integrated ones follow, as they do the means.
    pub const LINES: usize = 15;
    pub const MEANS: usize = 17;
}

/// IEC 101: the addresses of objects, or of the first of a run.
pub mod object {
    use std::ops::Range;

    pub const ENERGIES: Range<u32> = 0x23A..0x23E;
    pub const PULSES: Range<u32> = 0x23E..0x240;
    pub const INPUTS: u32 = 0x2B0;
    pub const OUTPUTS: u32 = 0x2C0;
    pub const SETPOINTS: u32 = 0x2D0;
    pub const DOUBLE_OUTPUTS: u32 = 0x2F0;
    pub const DOUBLE_INPUTS: u32 = 0x2F4;
    pub const ADDRESS: u32 = 0x800;
    /// How many outputs are set up as double ones.
    pub const DOUBLE_OUTPUT_COUNT: u32 = 0x816;
    pub const PROFILE: Range<u32> = 0x841..0x844;
}

/// FT3: a structure of command 0x07, by its bit in the mask.
pub const fn data(bit: usize) -> u32 {
    0x4000 + 0x40 * bit as u32
}

/// FT3: a structure of command 0x2F.
pub const fn precise(bit: usize) -> u32 {
    data(32 + bit)
}

/// The IEC 101 objects that hold set-up structures, four bytes each.
pub const STRUCTURES: Range<u32> = 0x840..0x898;

/// Both protocols keep a set-up structure where its IEC 101 object address says.
pub const fn structure(object: u32) -> u32 {
    0x8000 + 4 * (object - STRUCTURES.start)
}

pub const CONFIG: u32 = structure(0x840);
pub const PROFILE: u32 = structure(0x841);
/// The object that starts and stops the profile.
pub const RUNNING: u32 = 0x844;

pub const fn setpoint(n: u32) -> u32 {
    structure(0x860 + 2 * n)
}

pub const fn logic(output: u32) -> u32 {
    structure(0x890 + 2 * output)
}

/// IEC 101: any other object, as four bytes of value, then its quality.
pub const fn point(object: u32) -> u32 {
    0x1_0000 + POINT * object
}

pub const POINT: u32 = 8;

fn numbered(count: i64, name: impl Fn(i64) -> Text) -> Names {
    make_names((0..count).map(|bit| (bit, name(bit + 1))))
}

pub static INPUTS: LazyLock<Names> = LazyLock::new(|| numbered(8, |n| text!("DI{n}", "ТС{n}")));
pub static OUTPUTS: LazyLock<Names> = LazyLock::new(|| numbered(4, |n| text!("DO{n}", "ТУ{n}")));
pub static SETPOINTS: LazyLock<Names> =
    LazyLock::new(|| numbered(16, |n| Text::same(n.to_string())));

/// The supply's period in ticks.
pub const TICKS: f64 = 2_457_600.0;
pub const PERIOD: Kind = Kind::Custom(2, |bytes| Value::finite(TICKS / f64::from(number(bytes))));

/// When the device's count of seconds begins, in civil seconds.
pub const YEAR_2000: f64 = 946_684_800.0;

/// Seconds since 2000, then 256ths of one if they are there.
pub fn since_2000(bytes: &[u8]) -> Option<Civil> {
    let seconds =
        f64::from(number(bytes.get(..4)?)) + f64::from(bytes.get(4).copied().unwrap_or(0)) / 256.0;
    Some(time::shifted(time::from_parts([0, 1, 1, 0, 0, 0])?, seconds))
}

/// SENSORTIME.
pub fn civil(bytes: &[u8]) -> Option<Civil> {
    Some(time::shifted(time::from_parts(*bytes.first_chunk()?)?, f64::from(*bytes.get(6)?) / 256.0))
}

pub fn civil_bytes(at: Civil, season: u8) -> Vec<u8> {
    [
        &time::parts(at)[..],
        &[
            (i32::from(at.millisecond()) * 256 / 1000) as u8,
            at.weekday().to_monday_one_offset() as u8,
            season,
        ],
    ]
    .concat()
}

pub const CLOCK: Kind = Kind::Custom(7, |bytes| Value::time(civil(bytes), Precision::Second));
pub const CP56: Kind = Kind::Custom(7, |bytes| {
    Value::time(crate::protocol::iec101::time::decode(bytes), Precision::Milli)
});

/// The gravest first.
static QUALITIES: [(u8, Mark); 6] = [
    (
        INVALID,
        Mark {
            sign: "IV",
            meaning: t(
                "the device calls the value invalid",
                "прибор считает значение недействительным",
            ),
        },
    ),
    (0x01, Mark { sign: "OV", meaning: t("overflow", "переполнение") }),
    (
        0x40,
        Mark {
            sign: "NT", meaning: t("not up to date", "неактуальное значение")
        },
    ),
    (0x20, Mark { sign: "SB", meaning: t("substituted", "замещённое значение") }),
    (0x10, Mark { sign: "BL", meaning: t("blocked", "заблокировано") }),
    (
        0x02,
        Mark {
            sign: "CA", meaning: t("the counter was adjusted", "счётчик был установлен")
        },
    ),
];

pub fn qualified(value: Value, quality: u8) -> Cell {
    let mark = QUALITIES.iter().find(|(bit, _)| quality & bit != 0).map(|(_, mark)| mark);
    Cell { value: if quality & INVALID == 0 { value } else { Value::Absent }, mark }
}

/// A row's value, with the quality of every IEC 101 object that it is made of.
pub fn cell(row: &Row, memory: &Memory) -> Cell {
    let qualities = row
        .span()
        .step_by(POINT as usize)
        .filter(|at| *at >= point(0))
        .filter_map(|at| memory.get(at - at % POINT + 4, 1));
    qualified(row.read(memory), qualities.fold(0, |all, quality| all | quality[0]))
}
