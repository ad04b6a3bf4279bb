//! The journals and the live events, as events.

use super::journals::{self, Journal};
use super::layout::{Via, journal_info, object};
use super::spontaneous::{self, IN_JOURNAL, OBJECTS};
use crate::device::Capture;
use crate::device::events::{EventRow, EventSources};
use crate::model::{Event, EventKind, Field, Text, UnitSystem, Value, t, text};
use crate::protocol::iec101::asdu::INITIALISED;

pub const SOURCES: EventSources = EventSources {
    archives: &["events", "power", spontaneous::ID],
    log: Some("profile"),
    has_voltages: false,
};

/// Only FT3 tells whether a journal has overflowed.
pub fn may_be_full(archive: &str, capture: &Capture) -> bool {
    let journal = Journal::named(archive).filter(|_| Via::of(&capture.memory) == Via::Ft3);
    let high_byte = journal.and_then(|one| capture.memory.get(journal_info(one as u8) + 3, 1));
    high_byte.is_none_or(|byte| byte[0] & 0x80 != 0)
}

pub fn all(capture: &Capture) -> Vec<Event> {
    let journalled = journals::table(Journal::Events, capture);
    let outages = journals::table(Journal::Power, capture);
    let live = spontaneous::table(capture);
    let mut events: Vec<Event> = EventRow::all(&journalled).map(from_journal).collect();
    events.extend(EventRow::all(&outages).map(from_outage));
    events.extend(EventRow::all(&live).filter_map(from_live));
    events
}

fn words(value: &Value) -> Text {
    value.show(&Field::default(), UnitSystem::default())
}

fn from_journal(row: EventRow) -> Event {
    let is_setpoint = matches!(row.value("event").code(), Some(1..=16));
    let kind = if is_setpoint { EventKind::Trip } else { EventKind::Other };
    let is_told = |field: &Field| match &*field.key {
        "value" => is_setpoint,
        key => matches!(key, "outputs" | "inputs"),
    };
    let event = row.event(Journal::Events.id(), kind, words(&row.value("event")));
    // The frequency's mark is of a value that is left out.
    let marks = row.cells().filter(|(field, _)| field.key == "event");
    let marks = marks.filter_map(|(_, cell)| cell.mark).collect();
    Event { details: row.describe(is_told), marks, ..event }
}

fn from_outage(row: EventRow) -> Event {
    let name = t("The device lost its supply", "Пропадание питания прибора");
    let event = row.event(Journal::Power.id(), EventKind::PowerOff, name);
    Event { duration: row.value("outage").number(), ..event }
}

/// A change of state that the journal does not have. A measured value is no event.
fn from_live(row: EventRow) -> Option<Event> {
    let address = row.value("address").code()? as u32;
    let has_started = row.value("type").code() == Some(INITIALISED.into());
    let is_state = OBJECTS.get(&address).is_some_and(|object| object.length() == 1);
    let is_journalled = row.cells().any(|(_, cell)| cell.mark == Some(&IN_JOURNAL));
    if is_journalled || !(is_state || has_started) {
        return None;
    }
    let is_setpoint = (object::SETPOINTS..object::SETPOINTS + 16).contains(&address);
    let is_trip = is_setpoint && row.value("value").code() == Some(1);
    let kind = if is_trip { EventKind::Trip } else { EventKind::Other };
    let name = match row.value("value") {
        Value::Absent => words(&row.value("object")),
        state => text!("{}: {}", "{}: {}", words(&row.value("object")), words(&state)),
    };
    let event = row.event(spontaneous::ID, kind, name);
    Some(match row.value("tag") {
        Value::Time(start, _) => Event { start, ..event },
        _ => Event { is_by_computer: true, ..event },
    })
}
