//! The check of a meter against the doubts in docs/tv7.md.

mod doubts;

use super::checksum::PROTECTED_BLOCK;
use super::extent::Contents;
use super::layout::*;
use super::values::CURRENT_VALUES;
use super::{clock, pages, water};
use crate::device::check::Answer::{self, CannotTell, Confirmed};
use crate::device::check::{Checks, Judgement, Readings};
use crate::device::replay::Exchange;
use crate::device::{Connection, clock_check};
use crate::model::number::show;
use crate::model::{Text, t, text};
use crate::protocol::modbus::Request;
use std::ops::Range;

/// The unprotected settings hold the contract's number, the archive of changes may, and the selector takes passwords.
const PUBLIC: [Range<u16>; 5] = [
    INFO,
    PROTECTED,
    SETTINGS_INFO.start..INDEXES.end,
    EVENT_RINGS,
    CURRENT_TOTALS.start..CURRENT.end,
];

pub static CHECKS: Checks = Checks {
    pages: &["overview", "current-totals", "device", "settings", "db1", "db2"],
    archives: &[],
    watch_seconds: |_| 0,
    displayed: &["tv1.t1", "tv1.P1", "tv1.Gm1", "tv1.F"],
    doubts: doubts::DOUBTS,
    is_public,
};

fn is_public(exchange: &Exchange, connection: &Connection) -> bool {
    let (start, count) = match exchange.modbus(connection) {
        Some((Request::ReadHolding { start, count }, _)) => (start, count),
        Some((Request::WriteRead { read_start, read_count, data, .. }, _)) if data.is_empty() => {
            (read_start, read_count)
        }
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

/// A meter that was off, or whose clock was set, rightly counts otherwise than its dates.
fn ring_indexes(readings: &Readings) -> Option<Judgement> {
    let mut agrees = true;
    let mut seen = Vec::new();
    for series in Series::ALL {
        let Some(Contents::Dated(extent)) = Contents::read(series, &readings.capture.memory) else {
            continue;
        };
        let count = extent.count?;
        let room = extent.room();
        agrees &= count == room;
        seen.push(text!("{}: {count} ({room})", "{}: {count} ({room})", series.title()));
    }
    seen.first()?;
    (if agrees { Confirmed } else { CannotTell }).since(text!(
        "Records by the indexes and, in brackets, by the dates. {}.",
        "Записей по индексам и, в скобках, по датам. {}.",
        Text::join(&seen, "; ")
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
