//! What tells a source from the others in a list: its label, and whether it has tripped.

use super::{Origin, Source, SourceId, Status};
use crate::app::App;
use crate::model::{Level, Notice, Precision, Text, Value, t, text, time};
use std::rc::Rc;

/// Flags that were read longer ago, by the calendar, do not tell the present state.
const MOST_SECONDS: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TripState {
    Tripped,
    Clear,
    /// It was tripped when it was last read, which is not now.
    WasTripped,
    Unknown,
}

impl TripState {
    /// As the page's hook spells it.
    pub fn key(self) -> &'static str {
        match self {
            Self::Tripped => "tripped",
            Self::Clear => "clear",
            Self::WasTripped => "was-tripped",
            Self::Unknown => "unknown",
        }
    }
}

/// What a list says under a device's name.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub state: TripState,
    pub notice: Notice,
}

impl Source {
    /// Its name, and its address on a serial line unless that is its serial number.
    pub fn label(&self) -> Text {
        let connection = self.connection().or_else(|| self.library_place()?.connection());
        let on_line = connection.filter(|connection| connection.transport.line().is_some());
        match on_line.map(|connection| connection.address.to_string()) {
            Some(address) if self.identity().serial.as_ref() != Some(&address) => {
                text!("{} · address\u{a0}{address}", "{} · адрес\u{a0}{address}", self.name())
            }
            _ => self.name(),
        }
    }

    /// For a device that can trip, and is or was connected.
    pub fn trip_condition(&self) -> Option<Condition> {
        let memory = &self.capture().memory;
        let row = self.device.trip_flags(memory).filter(|_| self.was_connected())?;
        let flags = row.read(memory);
        let read_at = memory.read_at([row.span()]).filter(|_| flags != Value::Absent);
        let now = time::seconds(self.services.now());
        let is_in_contact = self.session().is_some_and(|session| !session.has_lost_contact());
        let is_current = is_in_contact
            && read_at.is_some_and(|read_at| (now - time::seconds(read_at)).abs() <= MOST_SECONDS);
        let causes = Text::join(&flags.raised(), ", ");
        let why_stale = match self.status() {
            _ if !self.is_connected() => t("Disconnected", "Отключён"),
            Status::HungUp => t("Call ended", "Звонок завершён"),
            _ if !is_in_contact => t("No contact", "Нет связи"),
            _ => t("Not read now", "Нет свежих данных"),
        };
        let (state, level, words) = match (read_at, is_current, causes.is_empty()) {
            (_, true, true) => (TripState::Clear, Level::Info, t("No trip", "Срабатываний нет")),
            (_, true, false) => (
                TripState::Tripped,
                Level::Fault,
                text!("Tripped: {}", "Сработала защита: {}", causes),
            ),
            (Some(read_at), false, false) => {
                let words = text!(
                    "{}. At {} it was tripped: {}",
                    "{}. На {} было срабатывание: {}",
                    why_stale,
                    time::show(read_at, Precision::Minute),
                    causes
                );
                (TripState::WasTripped, Level::Warning, words)
            }
            _ => {
                let words = text!("{}: state unknown", "{}: состояние неизвестно", why_stale);
                (TripState::Unknown, Level::Warning, words)
            }
        };
        Some(Condition { state, notice: level.says(words) })
    }
}

impl App {
    /// The connected devices that have tripped or may have, each in a sentence.
    pub fn trip_alerts(&self) -> Vec<(SourceId, Notice)> {
        let alert = |source: &Rc<Source>| {
            let Condition { state, notice } = source.trip_condition()?;
            let words = text!("{}. {}", "{}. {}", self.distinct_label(source), notice.text);
            (state != TripState::Clear).then(|| (source.id, notice.level.says(words)))
        };
        self.sources().iter().filter(|source| source.is_connected()).filter_map(alert).collect()
    }

    /// A source's label, numbered if another device that is open has the same.
    pub fn distinct_label(&self, source: &Source) -> Text {
        let label = source.label();
        let is_file = |one: &Source| matches!(one.origin, Origin::Files(_) | Origin::Recording(_));
        if is_file(source) {
            return label;
        }
        let sources = self.sources();
        let earlier = sources.iter().take_while(|other| other.id != source.id);
        match earlier.filter(|other| !is_file(other) && other.label() == label).count() + 1 {
            1 => label,
            place => text!("{} ({place})", "{} ({place})", label),
        }
    }
}
