//! The log of starts, stops and trips, which only ELPBUS gives.

use super::layout::{LOGGED, Via, civil, reply};
use super::values::{measurements, running, tripped};
use crate::device::map::{NO_YES, Row, bits};
use crate::device::{Capture, Memory};
use crate::model::{Cell, Civil, Field, Level, Mark, Precision, Table, Text, Value, t, text, time};
use crate::protocol::elpbus::ACCOUNT;

pub const ID: &str = "log";
pub const BLOCKS: u8 = 10;
pub const RECORD: usize = 24;

static TRIP: Mark =
    Mark { sign: "✕", meaning: t("a protection tripped", "сработала защита") };

pub fn time_of(record: &[u8]) -> Option<Civil> {
    let (tenths, rest) = record.split_first().filter(|(tenths, _)| **tenths < 10)?;
    Some(time::shifted(civil(rest)?, f64::from(*tenths) / 10.0))
}

/// Keeps a block's records. Those without a valid date are places not yet used.
pub fn add_block(capture: &mut Capture, block: &[u8]) {
    block
        .chunks_exact(RECORD)
        .filter(|record| time_of(record).is_some())
        .for_each(|record| capture.add(ID, 0, record.to_vec()));
}

/// Whether the places, as read one block after another, may have moved meanwhile. Records that move away from the first
/// place are met twice. Those that move towards it are skipped unseen, but only in a full log that has the oldest first.
pub fn may_have_moved(places: &[u8]) -> bool {
    let records: Vec<&[u8]> =
        places.chunks_exact(RECORD).filter(|record| time_of(record).is_some()).collect();
    let is_doubled = (1..records.len()).any(|place| records[..place].contains(&records[place]));
    let rises = records.windows(2).filter(|pair| time_of(pair[0]) < time_of(pair[1])).count();
    is_doubled || (records.len() * RECORD == places.len() && 2 * rises > records.len())
}

/// What changes with every trip: the account's count of them, and its start.
pub fn edition(memory: &Memory) -> Option<Vec<u8>> {
    Some([memory.get(reply(ACCOUNT, 13), 2)?, memory.get(reply(ACCOUNT, 20), 6)?].concat())
}

/// Whether the records held include the latest trip.
pub fn is_current(memory: &Memory) -> bool {
    edition(memory).is_some_and(|edition| memory.get(LOGGED, edition.len()) == Some(edition))
}

pub fn table(capture: &Capture) -> Table {
    let powered =
        Row::new("powered", 7, bits(1, 7, 1), t("Relay on", "Блок включён")).codes(NO_YES);
    let rows =
        [measurements(9, 23), vec![powered, running(7).detail(), tripped(8).detail()]].concat();
    let records =
        capture.records(ID).filter_map(|record| Some((time_of(&record.bytes)?, &record.bytes[..])));
    let mut table = Table::read(&rows, records, Precision::Milli);
    let last = rows.len() - 1;
    let next: Vec<Civil> = table.rows.iter().skip(1).map(|row| row.time).collect();
    for (place, row) in table.rows.iter_mut().enumerate() {
        let trips = row.cells[last].value.raised();
        let is_running = row.cells[last - 1].value.code() == Some(1);
        let event = match (&trips[..], is_running) {
            ([], true) => Value::words(t("Motor running", "Двигатель включён")).into(),
            ([], false) => Value::words(t("Motor stopped", "Двигатель отключён")).into(),
            _ => Cell {
                value: Value::words(text!("Trip: {}", "Защита: {}", Text::join(&trips, ", "))),
                mark: Some(&TRIP),
            },
        };
        let lasted = next.get(place).map_or(Value::Absent, |next| {
            Value::words(time::show_span(time::seconds(*next) - time::seconds(row.time)))
        });
        row.cells.splice(0..0, [event, lasted.into()]);
    }
    table.columns.splice(
        0..0,
        [
            Field::new("event", t("Event", "Событие")).into(),
            Field::new("lasted", t("Until the next", "До следующего")).into(),
        ],
    );
    if Via::of(&capture.memory) == Via::Mbr {
        let words = text!(
            "{} Over ELPMBR, the overview shows the last trip.",
            "{} По ELPMBR последнее срабатывание показано в обзоре.",
            Via::Mbr.lacking()
        );
        table.notices.push(Level::Info.says(words));
    }
    table
}
