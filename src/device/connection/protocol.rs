//! The protocols that devices speak, and the numbers that only some of them need.

use crate::model::{Text, t};
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Protocol {
    Rtu,
    Ascii,
    Ppp,
    Ft3,
    Iec101,
    Elpbus,
    Elpmbr,
}

/// A number that only some protocols need.
pub struct Extra {
    /// Names it in URLs.
    pub id: &'static str,
    pub name: Text,
    pub range: RangeInclusive<u32>,
    pub default: u32,
}

/// Any device on a serial line may need it. ELPMBR has its own under the same id.
pub static PAUSE: Extra = Extra {
    id: "silence",
    name: t("Least pause between requests, ms", "Пауза между запросами не менее, мс"),
    range: 0..=5000,
    default: 0,
};

static ELPMBR_EXTRAS: [Extra; 1] = [Extra {
    id: "silence",
    name: t(
        "The relay's silence time, ms (0: as the vendor advises)",
        "Время тишины в блоке, мс (0 — как советует изготовитель)",
    ),
    range: 0..=5000,
    default: 0,
}];

pub const CRC_LOW_FIRST: &str = "crc-low-first";
pub const MASK_SIZE: &str = "mask-size";
pub const COMMON: &str = "common";
pub const HIGH_WORD_FIRST: &str = "high-word-first";

pub(super) static FT3_EXTRAS: [Extra; 2] = [
    Extra {
        id: CRC_LOW_FIRST,
        name: t("CRC low byte first (1: yes)", "CRC младшим байтом вперёд (1 — да)"),
        range: 0..=1,
        default: 0,
    },
    Extra {
        id: MASK_SIZE,
        name: t("Data mask, bytes", "Маска данных, байт"),
        range: 2..=3,
        default: 3,
    },
];

pub(super) static IEC_EXTRAS: [Extra; 6] = [
    Extra {
        id: "link-size",
        name: t("Link address, bytes", "Адрес канала, байт"),
        range: 1..=2,
        default: 1,
    },
    Extra {
        id: "common-size",
        name: t("Common address, bytes", "Общий адрес, байт"),
        range: 1..=2,
        default: 1,
    },
    Extra {
        id: "cause-size", name: t("Cause, bytes", "Причина, байт"), range: 1..=2, default: 1
    },
    Extra {
        id: "object-size",
        name: t("Object address, bytes", "Адрес объекта, байт"),
        range: 2..=3,
        default: 2,
    },
    Extra {
        id: COMMON,
        name: t("Common address (0: as the link's)", "Общий адрес (0 — как у канала)"),
        range: 0..=65_534,
        default: 0,
    },
    Extra {
        id: HIGH_WORD_FIRST,
        name: t("High word first (1: yes)", "Старшим словом вперёд (1 — да)"),
        range: 0..=1,
        default: 0,
    },
];

impl Protocol {
    /// Names the protocol in URLs.
    pub fn id(self) -> &'static str {
        match self {
            Self::Rtu => "rtu",
            Self::Ascii => "ascii",
            Self::Ppp => "ppp",
            Self::Ft3 => "ft3",
            Self::Iec101 => "iec101",
            Self::Elpbus => "elpbus",
            Self::Elpmbr => "elpmbr",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::Rtu => t("Modbus RTU", "Modbus RTU"),
            Self::Ascii => t("Modbus ASCII", "Modbus ASCII"),
            Self::Ppp => t("PPP", "PPP"),
            Self::Ft3 => t("FT3", "FT3"),
            Self::Elpbus => t("ELPBUS", "ELPBUS"),
            Self::Elpmbr => t("ELPMBR", "ELPMBR"),
            Self::Iec101 => t("IEC 101", "МЭК 101"),
        }
    }

    pub fn extras(self) -> &'static [Extra] {
        match self {
            Self::Ft3 => &FT3_EXTRAS,
            Self::Iec101 => &IEC_EXTRAS,
            Self::Elpmbr => &ELPMBR_EXTRAS,
            _ => &[],
        }
    }
}
