//! The log as a table, in the relay's own order.

use super::history::{Entry, Follows, History};
use super::order::is_jump;
use super::{STATE_AT, TRIPPED_AT};
use crate::device::Capture;
use crate::device::clock_check;
use crate::device::map::{NO_YES, Row, bits};
use crate::drivers::bkze::layout::Via;
use crate::drivers::bkze::values::{measurements, running, tripped};
use crate::model::{
    Cell, Civil, Field, Gap, Level, Mark, Precision, Table, TableRow, Text, Value, Verdict, t,
    text, time,
};

static TRIP: Mark =
    Mark { sign: "✕", meaning: t("a protection tripped", "сработала защита") };
static CLOCK_CHANGED: Mark = Mark {
    sign: "t",
    meaning: t(
        "the relay's clock was changed before the next record",
        "до следующей записи часы блока были переставлены",
    ),
};

pub fn table(capture: &Capture) -> Table {
    let state_at = STATE_AT as u32;
    let powered =
        Row::new("powered", state_at, bits(1, 7, 1), t("Relay on", "Блок включён")).codes(NO_YES);
    let states = vec![powered, running(state_at).detail(), tripped(TRIPPED_AT as u32).detail()];
    let rows = [measurements(9, 23), states].concat();
    let mut columns = vec![
        Field::new("event", t("Event", "Событие")).into(),
        Field::new("lasted", t("Until the next", "До следующего")).into(),
    ];
    columns.extend(rows.iter().map(|row| row.field.clone()));

    let entries = History::of(capture).entries;
    let clock_settings = clock_settings(capture);
    let mut table = Table::new(columns, Vec::new(), Precision::Milli);
    let mut is_after_gap = false;
    for (place, entry) in entries.iter().enumerate() {
        is_after_gap |= entry.follows == Follows::AfterGap;
        let Some(time) = entry.time else {
            table.undecoded.push(entry.bytes.to_vec());
            continue;
        };
        if std::mem::take(&mut is_after_gap)
            && let Some(previous) = table.rows.last()
        {
            table.gaps.push(Gap::uncounted(previous.time.min(time), previous.time.max(time)));
        }
        let lasted = entries.get(place + 1).and_then(|next| lasted(entry, next, &clock_settings));
        let mut cells = vec![event(entry.bytes), lasted.unwrap_or_default()];
        cells.extend(rows.iter().map(|row| Cell::from(row.read_in(entry.bytes))));
        table.rows.push(TableRow { time, cells });
    }

    if !table.rows.is_sorted_by_key(|row| row.time) {
        table.notices.push(Level::Warning.says(t(
            "The relay's clock was set back. The records are in the order of its log, and not of their times.",
            "Часы блока переводились назад. Записи идут в порядке протокола работы, а не по времени.",
        )));
    }
    if entries.iter().any(|entry| entry.follows == Follows::Unknown) {
        table.notices.push(Level::Info.says(t(
            "Older records were stored without their places in the log. There may be gaps among them, so they have no durations.",
            "Старые записи сохранены без их мест в протоколе работы. Между ними могут быть пропуски, поэтому длительности не показаны.",
        )));
    }
    if Via::of(&capture.memory) == Via::Mbr {
        table.notices.push(Level::Info.says(text!(
            "{} Over ELPMBR, the overview shows the last trip.",
            "{} По ELPMBR последнее срабатывание показано в обзоре.",
            Via::Mbr.lacking()
        )));
    }
    table
}

fn event(record: &[u8]) -> Cell {
    let trips = tripped(TRIPPED_AT as u32).read_in(record).raised();
    let is_running = running(STATE_AT as u32).read_in(record).code() == Some(1);
    match (&trips[..], is_running) {
        ([], true) => Value::words(t("Motor running", "Двигатель включён")).into(),
        ([], false) => Value::words(t("Motor stopped", "Двигатель отключён")).into(),
        _ => Cell {
            value: Value::words(text!("Trip: {}", "Защита: {}", Text::join(&trips, ", "))),
            mark: Some(&TRIP),
        },
    }
}

/// When we may have set the relay's clock, by the journal of writes.
fn clock_settings(capture: &Capture) -> Vec<Civil> {
    let lines = capture.journal.iter().filter(|line| line.verdict != Verdict::Refused);
    lines
        .filter(|line| line.what.en().starts_with(clock_check::TOPIC.en()))
        .map(|line| line.time)
        .collect()
}

/// `None` unless `next` is known to be the very next record.
fn lasted(entry: &Entry, next: &Entry, clock_settings: &[Civil]) -> Option<Cell> {
    let from = entry.time?;
    let to = next.time.filter(|_| next.follows == Follows::Directly)?;
    let lies_between = |set: &Civil| {
        let began_before = from < *set || entry.first_read.is_some_and(|read| read <= *set);
        let ended_after = to >= *set && next.first_read.is_none_or(|read| read >= *set);
        began_before && ended_after
    };
    if is_jump(from, to) || clock_settings.iter().any(lies_between) {
        return Some(Cell { value: Value::Absent, mark: Some(&CLOCK_CHANGED) });
    }
    Some(Value::words(time::show_span(time::seconds(to) - time::seconds(from))).into())
}
