//! The check of a meter against the doubts in docs/tv7.md.

mod archives;
mod doubts;

use super::checksum::PROTECTED_BLOCK;
use super::layout::*;
use super::values::CURRENT_VALUES;
use super::{clock, pages, water};
use crate::device::check::Answer::{self, CannotTell};
use crate::device::check::{Checks, Judgement, Readings};
use crate::device::replay::Exchange;
use crate::device::{Connection, clock_check};
use crate::model::number::show;
use crate::model::{Text, t, text};
use crate::protocol::modbus::Request;
use std::ops::Range;

/// The unprotected settings hold the contract's number, the archive of changes may, and the selector takes passwords.
const PUBLIC: [Range<u16>; 6] = [
    INFO,
    PROTECTED,
    SETTINGS_INFO.start..INDEXES.end,
    RECORD.start..RECORD.end + RECORD_TAIL,
    EVENT_RINGS,
    CURRENT_TOTALS.start..CURRENT.end,
];

pub static CHECKS: Checks = Checks {
    pages: &["overview", "current-totals", "device", "settings", "db1", "db2"],
    archives: &["monthly"],
    watch_seconds: |_| 0,
    displayed: &["tv1.t1", "tv1.P1", "tv1.Gm1", "tv1.F"],
    doubts: doubts::DOUBTS,
    is_public,
};

/// Whether a write holds only a stamp and the monthly archive's number.
fn selects_month(start: u16, data: &[u8]) -> bool {
    start == SELECTOR.start && data.get(4..) == Some(&[0, 0, 0, Series::Monthly as u8])
}

fn is_public(exchange: &Exchange, connection: &Connection) -> bool {
    let (start, count) = match exchange.modbus(connection) {
        Some((Request::ReadHolding { start, count }, _)) => (start, count),
        Some((Request::WriteRead { read_start, read_count, write_start, data, .. }, _))
            if data.is_empty() || selects_month(write_start, &data) =>
        {
            (read_start, read_count)
        }
        Some((Request::WriteRegisters { start, data }, _)) => return selects_month(start, &data),
        _ => return false,
    };
    PUBLIC.iter().any(|public| public.contains(&start) && count <= public.end - start)
}

fn heat_units(readings: &Readings) -> Option<Judgement> {
    let cells = pages::decode(&CURRENT_VALUES, &CURRENT, &readings.capture.memory);
    let pipes = (0..6).filter_map(|pipe| water::sent_and_expected(&cells, pipe));
    let (sent, expected) = pipes.max_by(|a, b| a.1.total_cmp(&b.1))?;
    Answer::of(!water::contradicts_units(&cells)).since(text!(
        "The hottest pipe's enthalpy is sent as {}, and that of water is {} GJ/t. The heat flow is taken to be in the matching unit.",
        "Энтальпия самой горячей трубы передана как {}, а у воды она {} ГДж/т. Тепловой поток принят в соответствующих единицах.",
        show(sent, 4),
        show(expected, 4)
    ))
}

fn firmware_number(readings: &Readings) -> Option<Judgement> {
    let code = word(&readings.capture.memory, 1)?;
    CannotTell.since(text!(
        "The version is sent as 0x{code:04X}. Compare “About the meter” with the display.",
        "Версия передана как 0x{code:04X}. Сверьте раздел «О приборе» с дисплеем."
    ))
}

fn clock_difference(readings: &Readings) -> Option<Judgement> {
    let clocks = clock::Reading::of(&readings.capture)?;
    let remark = match clock_check::may_be_computers(clocks.drift()) {
        true => Text::default(),
        false => t("So it does not arise here.", "Здесь этого случая нет."),
    };
    CannotTell.since(text!(
        "The meter's clock shows {}. {}",
        "Часы прибора: {}. {}",
        clocks.describe(),
        remark
    ))
}

fn model_name(readings: &Readings) -> Option<Judgement> {
    let memory = &readings.capture.memory;
    let code = model(memory)?;
    CannotTell.since(text!(
        "Model {code} is taken to be {}. Compare that with the label.",
        "Модель {code} принята за {}. Сверьте с маркировкой.",
        identity(memory).model
    ))
}

fn settings_checksum(readings: &Readings) -> Option<Judgement> {
    let memory = &readings.capture.memory;
    CannotTell.since(match PROTECTED_BLOCK.checksum(memory, memory) {
        Ok(sum) => text!(
            "A known algorithm gives the meter's 0x{sum:04X}. Whether it takes a new one cannot be told by reading.",
            "Известный алгоритм даёт 0x{sum:04X}, как в приборе. Примет ли он новую сумму, чтением не проверяется."
        ),
        Err(reason) => reason,
    })
}
