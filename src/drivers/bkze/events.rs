//! The log's starts, stops and trips, as events.

use super::layout::{OVERVOLTAGE, UNDERVOLTAGE, Via};
use super::{log, values};
use crate::device::Capture;
use crate::device::events::{EventRow, EventSources};
use crate::model::{
    Event, EventKind, EventVoltage, Field, Page, Precision, Text, Unit, UnitSystem, Value, text,
    time,
};

pub const SOURCES: EventSources =
    EventSources { archives: &[log::ID], log: Some(log::ID), has_voltages: true };

pub fn all(capture: &Capture) -> Vec<Event> {
    let table = log::table(capture);
    let mut events: Vec<Event> = EventRow::all(&table).map(from_log).collect();
    let is_logged = |last: &Event| {
        let apart = |one: &Event| (time::seconds(one.start) - time::seconds(last.start)).abs();
        events.iter().any(|one| one.kind == EventKind::Trip && apart(one) <= 1.0)
    };
    let unlogged = last_trip(capture).filter(|last| !is_logged(last));
    events.extend(unlogged);
    events
}

fn from_log(row: EventRow) -> Event {
    let tripped = row.value("tripped").code().unwrap_or(0);
    let phases = ["Ua", "Ub", "Uc"].into_iter().filter_map(|key| row.value(key).number());
    let volts = match tripped {
        _ if tripped >> UNDERVOLTAGE & 1 == 1 => phases.reduce(f64::min),
        _ if tripped >> OVERVOLTAGE & 1 == 1 => phases.reduce(f64::max),
        _ => None,
    };
    let kind = if tripped == 0 { EventKind::Other } else { EventKind::Trip };
    let words = row.value("event").show(&Field::default(), UnitSystem::default());
    let is_told = |field: &Field| tripped != 0 && matches!(field.unit, Unit::Volt | Unit::Ampere);
    Event {
        voltage: volts.map(|volts| EventVoltage { volts, is_line: false }),
        details: row.describe(is_told),
        // The table's marks are of the trip itself, and of the time until the next record.
        marks: Vec::new(),
        ..row.event(log::ID, kind, words)
    }
}

/// All that ELPMBR tells of the past.
fn last_trip(capture: &Capture) -> Option<Event> {
    let via = Via::of(&capture.memory);
    let account = Page::read(&values::account(via, capture), &capture.memory);
    let Value::Time(start, _) = account.value("last_trip.time") else { return None };
    let protections = Some(account.value("last_trip").raised()).filter(|all| !all.is_empty())?;
    let words = text!("Trip: {}", "Защита: {}", Text::join(&protections, ", "));
    let event = Event::new("device", EventKind::Trip, start, words);
    Some(Event { precision: Precision::Second, ..event })
}
