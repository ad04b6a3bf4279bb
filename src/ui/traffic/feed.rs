//! Where a list of frames comes from.

use crate::drivers::console;
use crate::link::Link;
use crate::link::traffic::{Counts, LogEntry, MOST_ENTRIES, Traffic};
use crate::model::{Civil, time};
use crate::store::recording::{Party, Recording};
use crate::ui::prelude::*;

#[derive(Clone)]
pub enum Feed {
    Live(Rc<Tap>),
    Recorded(Rc<Recording>),
}

/// A link's log from some entry on.
pub struct Tap {
    link: Link,
    first: usize,
    before: Counts,
    origin: Civil,
    /// The exchanges that identified the device, which a recording needs even when the log has let them go.
    opening: Vec<LogEntry>,
}

impl Feed {
    pub fn from_now(link: &Link) -> Self {
        let (traffic, origin) = (link.traffic(), link.clock().origin());
        Self::Live(Rc::new(Tap {
            link: link.clone(),
            first: traffic.end(),
            before: traffic.counts,
            origin,
            opening: Vec::new(),
        }))
    }

    /// Keeps what has passed so far for good.
    pub fn with_opening(mut self) -> Self {
        if let Self::Live(tap) = &mut self
            && let Some(tap) = Rc::get_mut(tap)
        {
            let traffic = tap.link.traffic();
            tap.opening = (tap.first..traffic.end())
                .filter_map(|number| traffic.get(number).cloned())
                .collect();
        }
        self
    }

    /// Reads the log. The numbers of its entries that belong to this feed start at the one given.
    pub fn read<T>(&self, read: impl FnOnce(&Traffic, usize) -> T) -> T {
        match self {
            Self::Live(tap) => read(&tap.link.traffic(), tap.first.max(tap.link.traffic().dropped)),
            Self::Recorded(recording) => read(&recording.traffic, recording.traffic.dropped),
        }
    }

    pub fn counts(&self) -> Counts {
        let before = if let Self::Live(tap) = self { tap.before } else { Counts::default() };
        self.read(|traffic, _| traffic.counts.since(before))
    }

    pub fn time(&self, entry: &LogEntry) -> Civil {
        let origin = match self {
            Self::Live(tap) => tap.origin,
            Self::Recorded(recording) => recording.origin,
        };
        time::shifted(origin, entry.time.as_secs_f64())
    }

    pub fn recording(&self, source: Option<Source>) -> Rc<Recording> {
        let tap = match self {
            Self::Live(tap) => tap,
            Self::Recorded(recording) => return recording.clone(),
        };
        let party = source.and_then(|source| {
            let notes = source
                .store
                .borrow()
                .notes
                .clone()
                .into_iter()
                .filter(|(key, _)| key == console::NOTE)
                .collect();
            Some(Party { notes, ..Party::of(source.device, source.connection()?) })
        });
        let traffic = tap.link.traffic();
        let after = tap.first + tap.opening.len();
        let kept = after.max(traffic.end().saturating_sub(MOST_ENTRIES - tap.opening.len()));
        let entries = tap
            .opening
            .iter()
            .chain((kept..traffic.end()).filter_map(|number| traffic.get(number)))
            .cloned();
        let demo = source.is_some_and(Source::is_demo);
        Rc::new(Recording {
            demo,
            lost: kept - after,
            ..Recording::of(tap.origin, entries, party.into_iter().collect())
        })
    }
}
