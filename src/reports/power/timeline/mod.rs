//! What happened in a stretch of time: the events of several devices in one order.

mod clock;
mod figures;
mod lacks;
mod links;
mod report;
mod stretch;
mod summary;

pub use clock::ClockOffset;
pub use figures::{LIMITS, columns};
pub use links::{Link, LinkKind};
pub use stretch::Stretch;

use super::nominal::Nominal;
use crate::device::{Archive, Capture, Device};
use crate::model::plot::PlotEvent;
use crate::model::{Civil, Coverage, Editor, Event, EventKind, Field, Text, t, time};
use lacks::Lack;

/// The key of the note that the devices of one site share.
pub const SITE: &str = "site";

pub fn site_field() -> Field {
    Field::new(SITE, t("Site", "Объект")).edited(Editor::Text(Text::default()))
}

pub fn applies_to(device: &dyn Device) -> bool {
    !device.event_sources().archives.is_empty()
}

/// What is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub stretch: Stretch,
    /// Whether times are brought to this computer's clock.
    pub is_corrected: bool,
}

/// A device to be put on a timeline.
pub struct DeviceData<'a> {
    /// Tells it from the others.
    pub key: String,
    pub name: Text,
    pub device: &'static dyn Device,
    pub capture: &'a Capture,
    pub is_demo: bool,
    /// What was wrong with its files or its stored rows.
    pub damage: Vec<Text>,
}

/// A device on a timeline.
pub struct Lane {
    pub key: String,
    pub name: Text,
    pub device: &'static dyn Device,
    pub is_demo: bool,
    pub clock: Option<ClockOffset>,
    pub nominal: Option<Nominal>,
    /// What makes its figures or times doubtful.
    pub doubts: Vec<Text>,
    damage: Vec<Text>,
    lacks: Vec<Lack>,
    /// Of its events of any time, those that have waveforms.
    waveforms: Vec<Event>,
}

pub struct Entry {
    /// Its device's place among the lanes.
    pub lane: usize,
    /// Its start on the timeline.
    pub at: Civil,
    /// Whether that is by this computer's clock.
    pub is_corrected: bool,
    pub event: Event,
}

pub struct Timeline {
    pub request: Request,
    pub lanes: Vec<Lane>,
    /// Oldest first.
    pub entries: Vec<Entry>,
}

impl Timeline {
    pub fn new(request: Request) -> Self {
        Self { request, lanes: Vec::new(), entries: Vec::new() }
    }

    pub fn add(&mut self, data: DeviceData) {
        let DeviceData { key, name, device, capture, is_demo, damage } = data;
        let Request { stretch, is_corrected } = self.request;
        let events = device.events(capture);
        let clock = ClockOffset::of(device, capture);
        for event in &events {
            let corrected = match event.is_by_computer {
                true => Some(event.start),
                false => clock.as_ref().filter(|_| is_corrected).and_then(|own| own.correct(event)),
            };
            let at = corrected.unwrap_or(event.start);
            let end = match event.is_unfinished {
                true => {
                    next_after(&events, event).map_or(Civil::MAX, |after| time::shifted(at, after))
                }
                false => time::shifted(at, event.duration.unwrap_or(0.0)),
            };
            if stretch.meets(at, end) {
                let lane = self.lanes.len();
                let is_corrected = corrected.is_some();
                self.entries.push(Entry { lane, at, is_corrected, event: event.clone() });
            }
        }
        self.entries.sort_by_key(|entry| (entry.at, !entry.is_trouble()));

        let ahead = clock.as_ref().map_or(0.0, |clock| clock.ahead);
        let own_stretch = stretch.shifted(if is_corrected { ahead } else { 0.0 });
        let lacks = lacks::of(device, capture, &events, own_stretch, ahead);
        let has_voltages = device.event_sources().has_voltages;
        let nominal = has_voltages.then(|| Nominal::of(device, capture)).flatten();
        let mut doubts = Vec::from_iter(capture.warning());
        doubts.extend(nominal.and_then(|nominal| nominal.doubt(device, capture)));
        let waveforms = events.into_iter().filter(|event| event.has_waveform).collect();
        let lane =
            Lane { key, name, device, is_demo, clock, nominal, doubts, damage, lacks, waveforms };
        self.lanes.push(lane);
    }

    pub fn is_whole(&self) -> bool {
        !self.lanes.is_empty() && self.lanes.iter().all(|lane| lane.missing().is_empty())
    }

    /// As the hook `data-coverage` names it.
    pub fn coverage_id(&self) -> &'static str {
        let is_unread = |lane: &Lane| {
            let unread = lane.lacks.iter().filter(|lack| lack.reason.is_empty());
            unread.count() == lacks::stored_archives(lane.device).len()
        };
        match self.is_whole() {
            true => Coverage::Whole(Civil::MIN).id(),
            false if self.lanes.iter().all(is_unread) => Coverage::Unread.id(),
            false => Coverage::Partial(Vec::new()).id(),
        }
    }

    /// The span to draw, in civil seconds. An open end is at the first or last event.
    pub fn extent(&self) -> Option<(f64, f64)> {
        let Stretch { from, to } = self.request.stretch;
        let from = time::seconds(from.or(self.entries.first().map(|entry| entry.at))?);
        let to = time::seconds(to.or(self.entries.last().map(|entry| entry.at))?);
        Some((from, to.max(from + 1.0)))
    }
}

/// The seconds until the next event of its archive, by which one with no end had surely ended.
fn next_after(events: &[Event], event: &Event) -> Option<f64> {
    let later =
        events.iter().filter(|other| other.archive == event.archive && other.start > event.start);
    let next = later.map(|other| other.start).min()?;
    Some(time::seconds(next) - time::seconds(event.start))
}

impl Lane {
    /// Sentences on what may be missing. With none, its events of the stretch are all here.
    pub fn missing(&self) -> Vec<Text> {
        let archives = lacks::stored_archives(self.device).len();
        [lacks::describe(&self.lacks, archives), self.damage.clone()].concat()
    }

    /// The archives that reading may make whole.
    pub fn to_read(&self) -> Vec<&'static Archive> {
        self.lacks.iter().filter(|lack| lack.is_readable).map(|lack| lack.archive).collect()
    }
}

impl Entry {
    /// Whether it is trouble, and not the routine of a site.
    pub fn is_trouble(&self) -> bool {
        self.event.kind != EventKind::Other
    }
}

/// A device's events, for a chart of one of its archives.
pub fn plot_events(device: &dyn Device, capture: &Capture, archive: &str) -> Vec<PlotEvent> {
    let clock = ClockOffset::of(device, capture);
    let ahead = clock.as_ref().map_or(0.0, |clock| clock.ahead);
    // What Pribor itself records is stamped by the computer.
    let about = device.about();
    let is_by_computer = about.archive(archive).is_none() || about.page(archive).is_some();
    let place = |event: Event| {
        let at = match (event.is_by_computer, is_by_computer) {
            (false, true) => clock.as_ref().and_then(|own| own.correct(&event)),
            (true, false) => Some(time::shifted(event.start, ahead)),
            _ => None,
        };
        PlotEvent { x: time::seconds(at.unwrap_or(event.start)), label: event.words }
    };
    device.events(capture).into_iter().map(place).collect()
}
