//! The settings as they were read on each visit, from which a settings card is made.
//!
//! Each reading is a backup in a note of its own, under the time at which it ended.

use super::backup::Backup;
use crate::device::{Capture, Device, Memory, settings};
use crate::model::{Civil, time};

const READING: &str = "settings-read/";
const AUTHOR: &str = "settings-author/";
/// Readings that are further apart belong to two visits. Work that passes midnight is one.
pub const LONGEST_BREAK: f64 = 8.0 * 3600.0;

#[derive(Clone, Debug, PartialEq)]
pub struct SettingsReading {
    pub time: Civil,
    pub backup: Backup,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Visit {
    pub first: SettingsReading,
    /// Oldest first.
    pub later: Vec<SettingsReading>,
}

impl Visit {
    pub fn last(&self) -> &SettingsReading {
        self.later.last().unwrap_or(&self.first)
    }

    pub fn readings(&self) -> impl Iterator<Item = &SettingsReading> {
        [&self.first].into_iter().chain(&self.later)
    }

    /// The key of the note that says who did the work.
    pub fn author_key(&self) -> String {
        format!("{AUTHOR}{}", self.first.time)
    }

    fn goes_on_at(&self, moment: Civil) -> bool {
        is_one_visit(self.last().time, moment)
    }
}

fn is_one_visit(earlier: Civil, later: Civil) -> bool {
    time::seconds(later) - time::seconds(earlier) <= LONGEST_BREAK
}

/// Notes the settings in the capture's memory, all of which have just been asked for.
pub fn note_reading(device: &dyn Device, capture: &mut Capture, now: Civil) {
    let mut backup = Backup::of(device, &capture.memory, now);
    let entries = backup.settings.values_mut().chain(backup.not_restorable.values_mut());
    entries.for_each(|entry| entry.about.clear());
    let Ok(note) = serde_json::to_string(&backup) else { return };
    // A card needs a visit's first and last readings, and one between that has what the first lacks.
    if let Some(visit) = noted(capture).pop().filter(|visit| visit.goes_on_at(now))
        && let Some(last) = visit.later.last()
        && last.backup.lacking == visit.first.backup.lacking
        && last.time < now
        // Or the visit would fall apart.
        && visit.readings().any(|one| one.time < last.time && is_one_visit(one.time, now))
    {
        capture.notes.insert(format!("{READING}{}", last.time), String::new());
    }
    capture.notes.insert(format!("{READING}{now}"), note);
}

/// Oldest first. Settings that were read for another purpose, after all these, make one more.
/// `undated` is the time of those that do not have their own, as a file's.
pub fn visits(device: &dyn Device, capture: &Capture, undated: Option<Civil>) -> Vec<Visit> {
    let mut visits = noted(capture);
    if let Some(first) = held_reading(device, &capture.memory, undated)
        && visits.last().is_none_or(|visit| !visit.goes_on_at(first.time))
    {
        visits.push(Visit { first, later: Vec::new() });
    }
    visits
}

/// How many readings are damaged, or from a newer Pribor.
pub fn count_unreadable(capture: &Capture) -> usize {
    stored(capture).filter(Option::is_none).count()
}

fn stored(capture: &Capture) -> impl Iterator<Item = Option<SettingsReading>> {
    let open = |time: &str, note: &str| {
        Some(SettingsReading { time: time.parse().ok()?, backup: Backup::parse(note).ok()? })
    };
    let notes = capture.notes.iter().filter(|(_, note)| !note.is_empty());
    notes.filter_map(move |(key, note)| Some(open(key.strip_prefix(READING)?, note)))
}

fn noted(capture: &Capture) -> Vec<Visit> {
    let mut readings: Vec<SettingsReading> = stored(capture).flatten().collect();
    readings.sort_by_key(|reading| reading.time);
    let mut visits: Vec<Visit> = Vec::new();
    for reading in readings {
        match visits.last_mut().filter(|visit| visit.goes_on_at(reading.time)) {
            Some(visit) => visit.later.push(reading),
            None => visits.push(Visit { first: reading, later: Vec::new() }),
        }
    }
    visits
}

/// A stored memory may hold pages from several visits. Only the latest visit's count as read.
fn held_reading(
    device: &dyn Device,
    memory: &Memory,
    undated: Option<Civil>,
) -> Option<SettingsReading> {
    let rows = settings::rows(device, memory);
    let times = rows.iter().map(|(_, row)| memory.read_at([row.span()]));
    let latest = times.clone().flatten().max();
    let time = latest.or(undated)?;
    let is_recent = |own: Civil| time::seconds(time) - time::seconds(own) <= LONGEST_BREAK;
    let mut recent = memory.clone();
    for ((_, row), own) in rows.iter().zip(times) {
        if latest.is_some() && !own.is_some_and(is_recent) {
            recent.forget(row.span());
        }
    }
    let backup = Backup::of(device, &recent, time);
    let has_any = !backup.settings.is_empty() || !backup.not_restorable.is_empty();
    has_any.then_some(SettingsReading { time, backup })
}
