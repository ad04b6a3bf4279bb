//! What the archives' dates and indexes, and the monthly records, show.

use crate::device::Capture;
use crate::device::check::Answer::{CannotTell, Confirmed, Contradicted};
use crate::device::check::{Judgement, Readings};
use crate::drivers::tv7::extent::{Contents, Extent, epoch};
use crate::drivers::tv7::layout::{PROTECTED, Series, word};
use crate::drivers::tv7::stamps::{ordinal, stamp_in, stamp_of};
use crate::model::{Civil, Text, text};
use std::collections::BTreeSet;

fn extent(series: Series, capture: &Capture) -> Option<Extent> {
    match Contents::read(series, &capture.memory)? {
        Contents::Dated(extent) => Some(extent),
        Contents::Empty { .. } => None,
    }
}

/// The stamps of the monthly records that are held, of those that the meter has now.
fn monthly_stamps(capture: &Capture) -> BTreeSet<Civil> {
    let Some(extent) = extent(Series::Monthly, capture) else { return BTreeSet::new() };
    let epoch = epoch(&capture.memory);
    let records = capture.records(Series::Monthly.id()).filter(|record| record.slot == epoch);
    let stamps = records.filter_map(|record| stamp_in(Series::Monthly, &record.bytes));
    stamps.filter(|stamp| (extent.first..=extent.last).contains(stamp)).collect()
}

/// A meter that was off, or whose clock was set, rightly counts otherwise than its dates. None gives more records than
/// it counts.
pub fn ring_indexes(readings: &Readings) -> Option<Judgement> {
    let capture = &readings.capture;
    let read = monthly_stamps(capture).len();
    let mut agrees = true;
    let mut seen = Vec::new();
    let mut is_too_low = false;
    for series in Series::ALL {
        let Some(extent) = extent(series, capture) else { continue };
        let count = extent.count?;
        let room = extent.room();
        agrees &= count == if series == Series::Monthly { read } else { room };
        is_too_low |= series == Series::Monthly && count < read;
        seen.push(text!("{}: {count} ({room})", "{}: {count} ({room})", series.title()));
    }
    seen.first()?;
    let answer = match (is_too_low, agrees) {
        (true, _) => Contradicted,
        (_, true) => Confirmed,
        _ => CannotTell,
    };
    answer.since(text!(
        "Records by the indexes and, in brackets, by the dates. {}. Monthly records read: {read}.",
        "Записей по индексам и, в скобках, по датам. {}. Прочитано месячных записей: {read}.",
        Text::join(&seen, "; ")
    ))
}

/// A month with no record tells only if the meter said so, and was recording on both sides of it.
pub fn late_report_day(readings: &Readings) -> Option<Judgement> {
    let capture = &readings.capture;
    let series = Series::Monthly;
    let [hour, day] = word(&capture.memory, PROTECTED.start)?.to_le_bytes();
    let held = monthly_stamps(capture);
    let stamp = |month| stamp_of(series, month, day, hour);
    let is_held = |month| held.contains(&stamp(month));
    let absent = capture.absent.get(series.id());
    let is_denied =
        |month| absent.is_some_and(|absent| absent.iter().any(|at| ordinal(series, *at) == month));
    let is_missing = |month: &i64| {
        is_denied(*month) && !is_held(*month) && is_held(month - 1) && is_held(month + 1)
    };
    let short =
        extent(series, capture)?.intervals().filter(|month| (stamp(*month).day() as u8) < day);
    let given = short.clone().filter(|month| is_held(*month)).count();
    let missing = short.filter(is_missing).count();
    let answer = match (given, missing) {
        (0, 0) => return None,
        (_, 0) => Confirmed,
        (0, _) => Contradicted,
        _ => CannotTell,
    };
    answer.since(text!(
        "The report day is {day}. Shorter months that gave a record: {given}; that gave none: {missing}.",
        "Отчётное число — {day}. Более коротких месяцев с записью: {given}; без записи: {missing}."
    ))
}
