//! A week's dips, swells and interruptions, and how far they are known.

use super::week::{Week, days_from};
use super::{Norms, Records};
use crate::device::supply::Disturbances;
use crate::device::{Capture, Device, coverage};
use crate::model::{
    Coverage, Event, EventKind, EventVoltage, Page, Precision, Text, number, t, text, time,
};
use crate::reports::power::unrecorded;

/// In per cent of the nominal voltage.
pub const DIP: f64 = 90.0;
pub const SWELL: f64 = 110.0;
pub const INTERRUPTION: f64 = 5.0;
/// How far a device's threshold may be past the standard's, in per cent of the nominal voltage.
const THRESHOLD_SLACK: f64 = 0.5;
/// A longer dip or swell is a deviation of the voltage, which is judged and not flagged.
pub const LONGEST: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disturbance {
    pub kind: EventKind,
    /// In civil seconds, by the clock of the week's records.
    pub start: f64,
    pub seconds: Option<f64>,
    /// Its lowest or highest voltage, in per cent of the nominal.
    pub percent: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Knowledge {
    /// The device keeps no such records.
    NotRecorded,
    Unread,
    /// With what is missing.
    Partial(Vec<Text>),
    Whole,
}

#[derive(Clone, Debug, PartialEq)]
pub struct WeekEvents {
    /// Those that touch the week.
    pub all: Vec<Disturbance>,
    pub knowledge: Knowledge,
    /// Why the device may have passed over events that the standard counts.
    pub threshold_doubt: Option<Text>,
}

impl Disturbance {
    pub fn touches(&self, from: f64, to: f64) -> bool {
        self.start < to && (self.start >= from || self.start + self.seconds.unwrap_or(0.0) > from)
    }

    /// A device whose thresholds are tighter than the standard's records more than it counts.
    pub fn flags(&self) -> bool {
        let is_slight = self.percent.is_some_and(|percent| (DIP..=SWELL).contains(&percent));
        let is_lasting = self.seconds.is_some_and(|seconds| seconds > LONGEST);
        !is_slight && (self.kind == EventKind::Interruption || !is_lasting)
    }
}

impl WeekEvents {
    pub fn of(
        device: &dyn Device,
        capture: &Capture,
        records: Records,
        week: &Week,
        norms: &Norms,
    ) -> Self {
        let Some(kept) = device.supply(capture).and_then(|supply| supply.disturbances) else {
            let knowledge = Knowledge::NotRecorded;
            return Self { all: Vec::new(), knowledge, threshold_doubt: None };
        };
        let mut events = device.events(capture);
        events.retain(|event| kept.archives.contains(&event.archive));
        let lead = records.clock_lead(capture);
        let disturbance = |event: &Event| Disturbance {
            kind: event.kind,
            start: time::seconds(event.start) - lead,
            seconds: event.duration,
            percent: norms.nominal.zip(event.voltage).map(|(of, voltage)| of.percent(voltage)),
        };
        let all = events.iter().map(disturbance);
        let account = Account { device, capture, records, week, kept, events: &events };
        Self {
            all: all.filter(|one| one.touches(week.start, week.end())).collect(),
            knowledge: account.knowledge(),
            threshold_doubt: threshold_doubt(&device.page(kept.page, capture), kept, norms),
        }
    }

    /// Whether some may lie unread in the device, or be lost from it.
    pub fn are_lacking(&self) -> bool {
        matches!(self.knowledge, Knowledge::Unread | Knowledge::Partial(_))
    }

    pub fn are_whole(&self) -> bool {
        self.knowledge == Knowledge::Whole && self.threshold_doubt.is_none()
    }
}

struct Account<'a> {
    device: &'a dyn Device,
    capture: &'a Capture,
    records: Records,
    week: &'a Week<'a>,
    kept: Disturbances,
    events: &'a [Event],
}

impl Account<'_> {
    fn knowledge(&self) -> Knowledge {
        let is_unread = |id: &&str| coverage::of_archive(self.capture, id) == Coverage::Unread;
        if self.kept.archives.iter().all(is_unread) {
            return Knowledge::Unread;
        }
        let mut missing: Vec<(Text, Vec<Text>)> = Vec::new();
        for archive in self.kept.archives.iter().filter_map(|id| self.device.about().archive(id)) {
            let Some(lack) = self.lack(archive.id) else { continue };
            match missing.iter_mut().find(|(known, _)| *known == lack) {
                Some((_, titles)) => titles.push(archive.title.clone()),
                None => missing.push((lack, vec![archive.title.clone()])),
            }
        }
        let describe = |(lack, titles): &(Text, Vec<Text>)| {
            text!("{}. {}", "{}. {}", Text::join(titles, ", "), lack)
        };
        match missing.is_empty() {
            true => Knowledge::Whole,
            false => Knowledge::Partial(missing.iter().map(describe).collect()),
        }
    }

    fn lack(&self, archive: &str) -> Option<Text> {
        let start = self.week.start + self.records.clock_lead(self.capture);
        let until = match coverage::of_period(self.capture, archive, days_from(start), false) {
            Coverage::Whole(until) => until,
            Coverage::Partial(missing) => return Some(Text::join(&missing, " ")),
            Coverage::Unread => {
                return Some(t("Not read for this week.", "За эту неделю не считано."));
            }
        };
        if time::seconds(until) < self.must_reach() {
            let until = time::show(until, Precision::Minute);
            return Some(text!("Read only up to {}.", "Считано только по {}.", until));
        }
        let from = Some(time::from_seconds(start));
        if let Some(reason) = unrecorded::reason(self.device, self.capture, archive, from) {
            return Some(reason);
        }
        let own = self.events.iter().filter(|event| event.archive == archive);
        let oldest = own.clone().map(|event| event.start).min()?;
        let capacity = self.kept.capacity;
        (own.count() >= capacity && time::seconds(oldest) > start).then(|| {
            text!(
                "The device holds only the latest {capacity}, so those before {} are not known.",
                "Прибор хранит только последние {capacity}, поэтому события до {} неизвестны.",
                time::show(oldest, Precision::Minute)
            )
        })
    }

    /// A read is dated by the earlier of the two clocks. One that followed the read of the
    /// device's own records knows their events, whatever the clocks say.
    fn must_reach(&self) -> f64 {
        let recorded = self.week.intervals.iter().rfind(|interval| interval.row.is_some());
        let Records::Archive(log) = self.records else {
            return self.week.end() + self.records.clock_lead(self.capture).min(0.0);
        };
        let reads = self.capture.reads.iter().filter(|read| read.archive == log);
        let is_to_end =
            recorded.is_some_and(|last| last.start + 2.0 * self.week.length() > self.week.end());
        let log_read = reads.map(|read| read.until).max().filter(|_| is_to_end);
        log_read.map_or(f64::MAX, time::seconds).min(self.week.end())
    }
}

fn threshold_doubt(page: &Page, kept: Disturbances, norms: &Norms) -> Option<Text> {
    let percent = |key: &str| {
        let reading = page.readings().find(|reading| reading.field.key == key)?;
        let is_line = reading.field.title().en().contains("line voltage");
        Some(norms.nominal?.percent(EventVoltage { volts: reading.cell.value.number()?, is_line }))
    };
    let Some((dip, swell)) = percent(kept.dip_threshold).zip(percent(kept.swell_threshold)) else {
        return Some(t(
            "The device's thresholds of dips and swells were not read, so it may have passed over some.",
            "Пороги провалов и перенапряжений в приборе не считаны: часть событий он мог не записать.",
        ));
    };
    let sees_swells = (100.0..=SWELL + THRESHOLD_SLACK).contains(&swell);
    (dip < DIP - THRESHOLD_SLACK || !sees_swells).then(|| {
        text!(
            "The device's thresholds are {} % for dips and {} % for swells, not 90 % and 110 %, so it may have passed over some.",
            "Пороги в приборе — {} % для провалов и {} % для перенапряжений, а не 90 % и 110 %: часть событий он мог не записать.",
            number::show(dip, 1),
            number::show(swell, 1)
        )
    })
}
