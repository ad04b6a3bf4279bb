//! The records of every file but the data log, as events.

use super::files::*;
use super::setup::{Measuring, Wiring};
use super::tables::{current_records, table};
use crate::device::Capture;
use crate::device::events::{EventRow, EventSources};
use crate::model::{Event, EventKind, EventVoltage, Field, Text, t, text};

pub const SOURCES: EventSources = EventSources {
    archives: &[
        "soe",
        "swells",
        "dips",
        "interruptions",
        "rvc",
        "overvoltage",
        "undervoltage",
        "overcurrent",
        "undercurrent",
        "overpower",
        "underpower",
        "fault-waves",
        "manual-waves",
    ],
    log: Some("log"),
    has_voltages: true,
};

/// A manual waveform tells of no trouble, so the loss of an earlier one hides none.
pub fn may_be_full(file: File, capture: &Capture) -> bool {
    file.number != MANUAL_WAVES && capture.count(file.id) >= usize::from(file.capacity)
}

pub fn all(capture: &Capture) -> Vec<Event> {
    let files = File::all().filter(|file| file.number != LOG);
    files.flat_map(|file| of_file(file, capture)).collect()
}

fn of_file(file: File, capture: &Capture) -> Vec<Event> {
    let table = table(file, capture);
    let records = current_records(file, capture);
    let present = Measuring::present(&capture.memory);
    let events = EventRow::all(&table).zip(records).map(|(row, dated)| {
        let wiring = dated.setup.map_or(present, Measuring::stored).wiring;
        let volts = extreme(file, row, wiring).zip(wiring);
        let voltage = volts
            .map(|(volts, wiring)| EventVoltage { volts, is_line: wiring == Wiring::ThreeWire });
        let is_told = |field: &Field| {
            let is_elsewhere = match &*field.key {
                "U" => voltage.is_some(),
                "U.secondary" => return row.value("U").number().is_none(),
                key => matches!(key, "end" | "duration" | "bytes" | "fault" | "wiring"),
            };
            let is_idle = row.value(&field.key).code() == Some(0) && field.key.ends_with("changed");
            !field.detail && !is_elsewhere && !is_idle
        };
        let (kind, words) = name(file, row);
        let event = row.event(file.id, kind, words);
        Event {
            duration: row.value("duration").number(),
            is_unfinished: !file.has_ended(&dated.record.bytes),
            voltage,
            details: row.describe(is_told),
            has_waveform: table.waveforms.iter().any(|wave| wave.trigger == event.start),
            ..event
        }
    });
    events.collect()
}

fn name(file: File, row: EventRow) -> (EventKind, Text) {
    let title = || {
        let archive = super::ABOUT.archives.iter().find(|archive| archive.id == file.id);
        archive.map(|archive| archive.title.clone()).unwrap_or_default()
    };
    match file.number {
        DIPS => (EventKind::Dip, t("Voltage dip", "Провал напряжения")),
        SWELLS => (EventKind::Swell, t("Voltage swell", "Временное перенапряжение")),
        INTERRUPTIONS => (EventKind::Interruption, t("Interruption", "Прерывание напряжения")),
        SOE => (EventKind::Other, t("Switching", "Переключение")),
        RVC => (EventKind::Other, t("Rapid voltage change", "Быстрое изменение напряжения")),
        MANUAL_WAVES => (EventKind::Other, t("Manual waveform", "Ручная осциллограмма")),
        FAULT_WAVES => {
            let faults = row.value("fault").raised();
            let name = t("Fault waveform", "Аварийная осциллограмма");
            match faults.is_empty() {
                true => (EventKind::Limit, name),
                false => {
                    (EventKind::Limit, text!("{}: {}", "{}: {}", name, Text::join(&faults, ", ")))
                }
            }
        }
        _ => (EventKind::Limit, title()),
    }
}

/// In primary volts. A single-phase meter's other two voltages mean nothing.
fn extreme(file: File, row: EventRow, wiring: Option<Wiring>) -> Option<f64> {
    let count = if wiring == Some(Wiring::SinglePhase) { 1 } else { 3 };
    let phases = ["U1", "U2", "U3"].into_iter().take(count);
    let phases = phases.filter_map(|key| row.value(key).number());
    match file.number {
        SWELLS | DIPS | INTERRUPTIONS => row.value("U").number(),
        OVERVOLTAGE => phases.reduce(f64::max),
        UNDERVOLTAGE => phases.reduce(f64::min),
        _ => None,
    }
}
