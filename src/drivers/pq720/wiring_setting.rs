//! The register of the wiring and the frequency. The document gives three wirings and two frequencies, but not which
//! byte holds which.

use super::layout::{WIRING, row, word};
use super::values::frequency;
use crate::device::Memory;
use crate::device::map::{Row, U16};
use crate::model::{Names, Text, Unit, make_names, names, t};
use std::sync::LazyLock;

/// The codes of both orders. The words in brackets hold if the wiring is in the low byte.
static CODES: Names = names![
    0x0000 "3P4W, 50 Hz" "3P4W, 50 Гц",
    0x0001 "3P4W, 60 Hz (or else 3P3W, 50 Hz)" "3P4W, 60 Гц (либо 3P3W, 50 Гц)",
    0x0100 "3P3W, 50 Hz (or else 3P4W, 60 Hz)" "3P3W, 50 Гц (либо 3P4W, 60 Гц)",
    0x0101 "3P3W, 60 Hz" "3P3W, 60 Гц",
    0x0200 "1P2W, 50 Hz" "1P2W, 50 Гц",
    0x0201 "1P2W, 60 Hz" "1P2W, 60 Гц",
    0x0002 "1P2W, 50 Hz (wiring in the low byte)" "1P2W, 50 Гц (схема в младшем байте)",
    0x0102 "1P2W, 60 Hz (wiring in the low byte)" "1P2W, 60 Гц (схема в младшем байте)",
];

static WIRING_LOW: LazyLock<Names> =
    LazyLock::new(|| make_names(CODES.iter().filter(|(code, _)| *code < 0x0200).cloned()));

/// Whether what the meter holds, with the frequency that it measures, shows the wiring to be in the low byte.
fn is_wiring_low(memory: &Memory) -> bool {
    let hertz = frequency().read(memory).number();
    match word(memory, WIRING) {
        Some(0x0002 | 0x0102) => true,
        Some(0x0001) => hertz.is_some_and(|hertz| (40.0..55.0).contains(&hertz)),
        Some(0x0100) => hertz.is_some_and(|hertz| (55.0..70.0).contains(&hertz)),
        _ => false,
    }
}

/// It takes the six codes of one order. Backups name its unit as raw.
pub fn setting(memory: &Memory) -> Row {
    let offered = if is_wiring_low(memory) { *WIRING_LOW } else { &CODES[..6] };
    row("wiring", WIRING, U16, t("Wiring and frequency", "Схема и частота"))
        .unit(Unit::Raw, 0)
        .choice(offered)
        .codes(CODES)
}

pub fn doubt(memory: &Memory) -> Text {
    match is_wiring_low(memory) {
        true => t(
            "The document does not say which byte holds the wiring and which the frequency. By this meter's present code the wiring is in the low byte, so the words in brackets apply. Check both on the meter's display after a change.",
            "В документе не сказано, в каком байте схема, а в каком частота. Судя по нынешнему коду прибора, схема в младшем байте, поэтому верно указанное в скобках. После изменения проверьте оба значения на дисплее прибора.",
        ),
        false => t(
            "The document does not say which byte holds the wiring and which the frequency. The wiring is assumed to be in the high byte; if not, the words in brackets apply. Check both on the meter's display after a change.",
            "В документе не сказано, в каком байте схема, а в каком частота. Принято, что схема в старшем байте; иначе верно указанное в скобках. После изменения проверьте оба значения на дисплее прибора.",
        ),
    }
}
