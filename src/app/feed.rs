//! Where a list of frames comes from: a link's log as it grows, or a recording.

use super::Source;
use crate::link::Link;
use crate::link::traffic::{Counts, LogEntry, MOST_ENTRIES, Traffic};
use crate::model::{Civil, time};
use crate::store::recording::{Party, Recording};
use std::rc::Rc;

#[derive(Clone)]
pub enum Feed {
    Live(Rc<LiveLog>),
    Recorded(Rc<Recording>),
}

/// A link's log from some entry on.
pub struct LiveLog {
    link: Link,
    first: usize,
    counts_before: Counts,
    origin: Civil,
    /// The exchanges that identified the device, which a recording needs even when the log has let them go.
    opening: Vec<LogEntry>,
}

impl Feed {
    pub(super) fn from_now(link: &Link) -> Self {
        let traffic = link.traffic();
        Self::Live(Rc::new(LiveLog {
            link: link.clone(),
            first: traffic.end(),
            counts_before: traffic.counts,
            origin: link.clock().origin(),
            opening: Vec::new(),
        }))
    }

    /// Keeps for good what has passed so far.
    pub(super) fn with_opening(mut self) -> Self {
        if let Self::Live(log) = &mut self
            && let Some(log) = Rc::get_mut(log)
        {
            let traffic = log.link.traffic();
            log.opening = entries_from(&traffic, log.first).cloned().collect();
        }
        self
    }

    /// Reads the log. `read` is also given the number of the first entry that belongs to this feed.
    pub fn read<T>(&self, read: impl FnOnce(&Traffic, usize) -> T) -> T {
        match self {
            Self::Live(log) => {
                let traffic = log.link.traffic();
                read(&traffic, log.first.max(traffic.dropped))
            }
            Self::Recorded(recording) => read(&recording.traffic, recording.traffic.dropped),
        }
    }

    pub fn counts(&self) -> Counts {
        match self {
            Self::Live(log) => log.link.traffic().counts.since(log.counts_before),
            Self::Recorded(recording) => recording.traffic.counts,
        }
    }

    /// The calendar time from which the entries' times count.
    pub(super) fn origin(&self) -> Civil {
        match self {
            Self::Live(log) => log.origin,
            Self::Recorded(recording) => recording.origin,
        }
    }

    pub fn time_of(&self, entry: &LogEntry) -> Civil {
        time::shifted(self.origin(), entry.time.as_secs_f64())
    }

    /// Of a live log: the exchanges that identified the device and the entries from this number on, with how many of
    /// those it has let go.
    pub(super) fn opening_and_entries_from(&self, first: usize) -> Option<(Vec<LogEntry>, usize)> {
        let Self::Live(log) = self else { return None };
        let traffic = log.link.traffic();
        let entries = log.opening.iter().chain(entries_from(&traffic, first)).cloned();
        Some((entries.collect(), traffic.dropped.saturating_sub(first)))
    }

    /// The frames so far, naming the device of `source` as the one that was spoken to.
    pub(super) fn recording(&self, source: Option<&Source>) -> Rc<Recording> {
        let log = match self {
            Self::Live(log) => log,
            Self::Recorded(recording) => return recording.clone(),
        };
        let traffic = log.link.traffic();
        let after_opening = log.first + log.opening.len();
        let room = MOST_ENTRIES - log.opening.len();
        let first_kept = after_opening.max(traffic.end().saturating_sub(room));
        let entries = log.opening.iter().chain(entries_from(&traffic, first_kept)).cloned();
        let parties = source.and_then(party).into_iter().collect();
        Rc::new(Recording {
            demo: source.is_some_and(|source| source.is_demo),
            lost: first_kept - after_opening,
            ..Recording::of(log.origin, entries, parties)
        })
    }
}

fn entries_from(traffic: &Traffic, first: usize) -> impl Iterator<Item = &LogEntry> {
    (first..traffic.end()).filter_map(|number| traffic.get(number))
}

fn party(source: &Source) -> Option<Party> {
    let mut notes = source.capture().notes.clone();
    notes.retain(|key, _| source.device.recorded_notes().contains(&key.as_str()));
    let unidentified = source.capture().is_unidentified;
    Some(Party { notes, unidentified, ..Party::of(source.device, source.connection()?) })
}

impl Source {
    /// How its frames were sent, whether it was connected here or is replayed from a recording.
    pub fn feed_connection(&self) -> Option<crate::device::Connection> {
        let Some(Feed::Recorded(recording)) = self.feed() else { return self.connection() };
        let own = recording.parties.iter().find(|party| party.device == self.device.about().id);
        self.connection().or(own.map(|party| party.connection.clone()))
    }

    pub fn save_recording(&self) {
        let Some(feed) = self.feed() else { return };
        let file = feed.recording(Some(self)).save();
        self.services.save_file(&self.file_name("-recording.json"), file.as_bytes());
    }
}
