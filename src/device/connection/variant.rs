//! The parts of a connection that a device's document leaves open, and that connecting can find by itself.

use super::protocol::{CRC_LOW_FIRST, Extra, FT3_EXTRAS, HIGH_WORD_FIRST, IEC_EXTRAS, MASK_SIZE};
use super::{Connection, Protocol};
use crate::model::{Level, Notice, Text, t, text};
use crate::protocol::ft3::CrcOrder;

fn open_extras() -> impl Iterator<Item = &'static Extra> {
    FT3_EXTRAS.iter().chain(&IEC_EXTRAS)
}

impl Connection {
    /// An extra that its protocol lacks changes nothing.
    pub fn with_extra(mut self, id: &str, value: u32) -> Self {
        match self.protocol.extras().iter().find(|extra| extra.id == id) {
            Some(extra) if extra.default == value => _ = self.extras.remove(id),
            Some(_) => _ = self.extras.insert(id.to_owned(), value),
            None => {}
        }
        self
    }

    pub fn crc_order(&self) -> CrcOrder {
        if self.extra(CRC_LOW_FIRST) == 1 { CrcOrder::LowFirst } else { CrcOrder::HighFirst }
    }

    pub fn with_crc_order(self, order: CrcOrder) -> Self {
        self.with_extra(CRC_LOW_FIRST, (order == CrcOrder::LowFirst).into())
    }

    /// With the line format and the open extras of `other`, which has the same protocol.
    pub fn with_variant_of(mut self, other: &Self) -> Self {
        if let Some(line) = other.transport.line() {
            self.set_format(line.format);
        }
        open_extras().fold(self, |own, extra| own.with_extra(extra.id, other.extra(extra.id)))
    }

    /// How it differs from what was asked for, and what follows from its departures from the document.
    pub fn variant_notices(&self, asked: &Self) -> Vec<Notice> {
        let mut notices = Vec::new();
        let differences = self.differences(asked);
        if !differences.is_empty() {
            notices.push(Level::Info.says(text!(
                "The device answers with other settings than were given: {}. They are remembered for the next connection.",
                "Прибор отвечает при других настройках, чем были заданы: {}. Они запомнены для следующего подключения.",
                Text::join(&differences, "; ")
            )));
        }
        if !differences.is_empty() && self.protocol == Protocol::Iec101 {
            notices.push(Level::Warning.says(t(
                "Finding the settings took any events that waited in the device. They are not under “Live events” and will not reach the telemetry system. Their frames are under Traffic.",
                "При подборе настроек из прибора забраны все ожидавшие события, если они были. В раздел «Текущие события» и в телемеханику они не попадут. Их кадры есть в журнале обмена.",
            )));
        }
        if self.extra(MASK_SIZE) == 2 {
            notices.push(Level::Info.says(t(
                "This device takes a data mask of two bytes, so it gives no mean values and no integrated line values.",
                "Этот прибор принимает двухбайтовую маску данных, поэтому не выдаёт средних и интегрированных линейных значений.",
            )));
        }
        if self.extra(HIGH_WORD_FIRST) == 1 {
            notices.push(Level::Warning.says(t(
                "This device sends its identity with the high word first. Its counters and 32-bit settings are assumed to be so too: compare an energy reading and a setpoint with a known value before you rely on them or write.",
                "Этот прибор передаёт сведения о себе старшим словом вперёд. Предполагается, что так же идут счётчики и 32-битные настройки: сверьте показание энергии и одну уставку с известными значениями, прежде чем полагаться на них или записывать.",
            )));
        }
        notices
    }

    fn differences(&self, asked: &Self) -> Vec<Text> {
        let mut differences = Vec::new();
        if let Some(line) = self.transport.line().filter(|_| self.transport != asked.transport) {
            let format = line.format.name();
            differences.push(text!("line format {format}", "формат линии {format}"));
        }
        for extra in open_extras().filter(|extra| self.extra(extra.id) != asked.extra(extra.id)) {
            differences.push(match (extra.id, self.extra(extra.id)) {
                (CRC_LOW_FIRST, 0) => t("CRC high byte first", "CRC старшим байтом вперёд"),
                (CRC_LOW_FIRST, _) => t("CRC low byte first", "CRC младшим байтом вперёд"),
                (HIGH_WORD_FIRST, 0) => t("low word first", "младшим словом вперёд"),
                (HIGH_WORD_FIRST, _) => t("high word first", "старшим словом вперёд"),
                (_, value) => text!("“{}” = {value}", "«{}» = {value}", extra.name),
            });
        }
        differences
    }
}
