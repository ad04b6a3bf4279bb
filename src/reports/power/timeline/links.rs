//! Where an event leads: to its record, its waveform and the log around it.

use super::{Entry, Timeline};
use crate::model::{Civil, Event, EventKind, Evidence, Period, Run, Text, UnitSystem, t, time};

/// In seconds: how much of the log is shown on each side of an event.
const AROUND: f64 = 2.0 * 3600.0;
/// In seconds: how far a waveform's trigger may be from its event's start, which some archives
/// give in whole seconds.
const TRIGGER_SLACK: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    Record,
    Waveform,
    Log,
}

/// To some records of an archive, by the device's own clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub kind: LinkKind,
    pub archive: &'static str,
    first: Civil,
    last: Civil,
}

impl LinkKind {
    /// Names it in page hooks and addresses.
    pub fn id(self) -> &'static str {
        match self {
            Self::Record => "record",
            Self::Waveform => "waveform",
            Self::Log => "log",
        }
    }

    pub fn title(self) -> Text {
        match self {
            Self::Record => t("Record", "Запись"),
            Self::Waveform => t("Waveform", "Осциллограмма"),
            Self::Log => t("Log around it", "До и после"),
        }
    }
}

impl Link {
    pub fn days(self) -> Period {
        Period { from: Some(self.first.date()), to: Some(self.last.date()) }
    }

    /// The options of its address.
    pub fn options(self) -> Vec<(&'static str, String)> {
        let runs = vec![Run { first: self.first, last: self.last, words: Text::default() }];
        let evidence =
            Evidence { archive: self.archive, runs, columns: Vec::new(), system: UnitSystem::Si };
        let mut options = evidence.link_options(&evidence.runs);
        options.push(("event", self.kind.id().into()));
        options
    }
}

impl Timeline {
    pub fn links(&self, entry: &Entry) -> Vec<Link> {
        let lane = &self.lanes[entry.lane];
        let event = &entry.event;
        let to_row = |kind, event: &Event| Link {
            kind,
            archive: event.archive,
            first: event.row_time,
            last: event.row_time,
        };
        let apart = |other: &Event| (time::seconds(other.start) - time::seconds(event.start)).abs();
        let faults = lane.waveforms.iter().filter(|other| other.kind != EventKind::Other);
        let nearest = faults.min_by(|a, b| apart(a).total_cmp(&apart(b)));
        let waveform = match event.has_waveform {
            true => Some(event),
            false => nearest.filter(|other| apart(other) <= TRIGGER_SLACK),
        };
        let ahead =
            lane.clock.as_ref().filter(|_| event.is_by_computer).map_or(0.0, |own| own.ahead);
        let log = lane.device.event_sources().log.map(|archive| Link {
            kind: LinkKind::Log,
            archive,
            first: time::shifted(event.start, ahead - AROUND),
            last: time::shifted(event.end(), ahead + AROUND),
        });
        let waveform = waveform.map(|event| to_row(LinkKind::Waveform, event));
        let record = (!event.has_waveform).then(|| to_row(LinkKind::Record, event));
        [waveform, log, record].into_iter().flatten().collect()
    }
}
