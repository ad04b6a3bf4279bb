//! Which devices go on a source's timeline, and reading what it lacks.

use super::source::Origin;
use super::{App, Change, Source, SourceId};
use crate::device::{Capture, Connection, coverage};
use crate::model::plot::PlotEvent;
use crate::model::{Civil, Document, Level, Notice, Text, text};
use crate::reports::power::timeline::{
    DeviceData, Link, LinkKind, Request, SITE, Timeline, applies_to, plot_events,
};
use crate::session::ReadOrder;
use crate::store::library::{self, StoredDevice};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct TimelineState {
    /// The stored devices of the site that was last asked for.
    stored: RefCell<Vec<Rc<StoredDevice>>>,
    /// Counts those requests, so that a slow one cannot undo a later one.
    requests: Cell<u32>,
    /// What the user has ticked, by the timeline's own source and the member's key.
    ticks: RefCell<HashMap<(SourceId, String), bool>>,
}

/// A device that may go on a timeline.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    /// Its key in the library, if it has one.
    pub key: String,
    /// No two members have the same.
    pub name: Text,
    /// Absent for one that is only stored.
    pub source: Option<SourceId>,
    pub has_voltages: bool,
    pub is_chosen: bool,
}

/// The site note, as it is compared.
fn site_of(capture: &Capture) -> Option<String> {
    let words: Vec<&str> = capture.notes.get(SITE)?.split_whitespace().collect();
    (!words.is_empty()).then(|| words.join(" ").to_lowercase())
}

fn key_of(source: &Source) -> String {
    source.library_place().map_or(format!("source/{}", source.id.0), |place| place.key.clone())
}

/// A device with no serial number goes by its address.
fn with_address(name: Text, has_serial: bool, connection: Option<&Connection>) -> Text {
    match connection.filter(|_| !has_serial).map(|connection| connection.address) {
        Some(address) => text!("{}, address {address}", "{}, адрес {address}", name),
        None => name,
    }
}

fn warnings(notices: &[Notice]) -> Vec<Text> {
    let grave = notices.iter().filter(|notice| notice.level >= Level::Warning);
    grave.map(|notice| notice.text.clone()).collect()
}

impl App {
    pub fn now(&self) -> Civil {
        self.services.now()
    }

    /// Loads the stored devices that have this source's site note, and are not open.
    pub async fn load_site(&self, own: &Source) {
        let state = &self.timeline;
        let request = state.requests.get() + 1;
        state.requests.set(request);
        let site = site_of(&own.capture());
        let loaded = match site {
            Some(site) => self.stored_at(&site, own.is_demo).await,
            None => Ok(Vec::new()),
        };
        if state.requests.get() != request {
            return;
        }
        let loaded = loaded.unwrap_or_else(|reason| {
            self.services.tell_once(Level::Warning.says(text!(
                "The site's stored devices are not on the timeline. {}",
                "Сохранённые приборы объекта не вошли в хронологию. {}",
                reason
            )));
            Vec::new()
        });
        state.stored.replace(loaded);
        self.services.notify(Change::Timeline);
    }

    async fn stored_at(&self, site: &str, is_demo: bool) -> Result<Vec<Rc<StoredDevice>>, Text> {
        let mut devices = Vec::new();
        for StoredDevice { key, card, capture, .. } in self.list_library().await?.entries {
            let is_there = site_of(&capture).as_deref() == Some(site) && card.demo == is_demo;
            if is_there && applies_to(card.device()) && self.source_of(&key).is_none() {
                devices.extend(library::load(self.services.storage(), &key).await?.map(Rc::new));
            }
        }
        Ok(devices)
    }

    /// The source itself, the others that are open, and the stored devices of its site.
    pub fn timeline_members(&self, own: &Source) -> Vec<Member> {
        let site = site_of(&own.capture());
        let mut sources = self.sources();
        sources.retain(|source| applies_to(source.device));
        sources.sort_by_key(|source| source.id != own.id);
        let open = |source: &Rc<Source>| {
            let is_near = match (&site, site_of(&source.capture())) {
                (Some(ours), Some(theirs)) => *ours == theirs,
                // Files come in heaps, from many sites.
                _ => source.id == own.id || !matches!(source.origin, Origin::Files(_)),
            };
            let has_serial = source.identity().serial.is_some();
            let stored = || source.library_place()?.connection();
            let connection = source.connection().or_else(stored);
            Member {
                key: key_of(source),
                name: with_address(source.name(), has_serial, connection.as_ref()),
                source: Some(source.id),
                has_voltages: source.device.event_sources().has_voltages,
                is_chosen: is_near && source.is_demo == own.is_demo,
            }
        };
        let mut members: Vec<Member> = sources.iter().map(open).collect();
        for stored in self.timeline.stored.borrow().iter() {
            let StoredDevice { key, card, capture, .. } = &**stored;
            let is_there = site_of(capture) == site && card.demo == own.is_demo;
            if is_there && self.source_of(key).is_none() {
                members.push(Member {
                    key: key.clone(),
                    name: with_address(
                        stored.name(),
                        card.serial.is_some(),
                        card.connection.as_ref(),
                    ),
                    source: None,
                    has_voltages: card.device().event_sources().has_voltages,
                    is_chosen: true,
                });
            }
        }
        let names: Vec<Text> = members.iter().map(|member| member.name.clone()).collect();
        for (place, member) in members.iter_mut().enumerate() {
            let tick = self.timeline.ticks.borrow().get(&(own.id, member.key.clone())).copied();
            member.is_chosen = tick.unwrap_or(member.is_chosen);
            let number = names[..=place].iter().filter(|name| **name == names[place]).count();
            if number > 1 {
                member.name = text!("{} ({number})", "{} ({number})", member.name);
            }
        }
        members
    }

    pub fn choose_for_timeline(&self, own: &Source, key: String, is_chosen: bool) {
        self.timeline.ticks.borrow_mut().insert((own.id, key), is_chosen);
        self.services.notify(Change::Timeline);
    }

    pub fn timeline(&self, own: &Source, request: Request) -> Timeline {
        let mut timeline = Timeline::new(request);
        let stored = self.timeline.stored.borrow();
        let chosen = self.timeline_members(own).into_iter().filter(|member| member.is_chosen);
        for Member { key, name, source, .. } in chosen {
            if let Some(source) = source.and_then(|id| self.source(id)) {
                // A connection's notices are of its choice, and not of its records.
                let damage = if source.was_connected() { &[] } else { &source.notices[..] };
                timeline.add(DeviceData {
                    key,
                    name,
                    device: source.device,
                    capture: &source.capture(),
                    is_demo: source.is_demo,
                    damage: warnings(damage),
                });
            } else if let Some(stored) = stored.iter().find(|stored| stored.key == key) {
                timeline.add(DeviceData {
                    key,
                    name,
                    device: stored.card.device(),
                    capture: &stored.capture,
                    is_demo: stored.card.demo,
                    damage: warnings(&stored.damage_notices()),
                });
            }
        }
        timeline
    }

    /// The open source of a member.
    pub fn timeline_source(&self, key: &str) -> Option<Rc<Source>> {
        self.sources().into_iter().find(|source| key_of(source) == key)
    }

    /// A member that is only stored is opened.
    pub async fn open_member(&self, key: &str) -> Result<Rc<Source>, Text> {
        match self.timeline_source(key) {
            Some(source) => Ok(source),
            None => self.open_stored(key).await,
        }
    }

    /// The connected devices that lack something, each with what to read. The overview brings the
    /// clock and the voltage.
    pub fn timeline_orders(&self, timeline: &Timeline) -> Vec<(Rc<Source>, ReadOrder)> {
        let mut orders = Vec::new();
        for lane in &timeline.lanes {
            let source = self.timeline_source(&lane.key).filter(|source| source.is_connected());
            let archives = lane.to_read();
            if let Some(source) = source.filter(|_| !archives.is_empty()) {
                let about = lane.device.about();
                let supply = lane.device.supply(&source.capture());
                let settings = supply.and_then(|supply| about.page(supply.disturbances?.page));
                let pages = [&about.pages[0]].into_iter().chain(settings).collect();
                orders.push((source, ReadOrder { pages, archives, ..ReadOrder::default() }));
            }
        }
        orders
    }

    /// Names the devices that lack something and cannot be read now.
    pub fn timeline_advice(&self, timeline: &Timeline) -> Option<Notice> {
        let is_connected = |key| self.timeline_source(key).is_some_and(|one| one.is_connected());
        let lanes = timeline.lanes.iter().filter(|lane| !lane.to_read().is_empty());
        let away = lanes.filter(|lane| !is_connected(&lane.key));
        let names = Text::join(away.map(|lane| &lane.name), "; ");
        (!names.is_empty()).then(|| {
            Level::Info.says(text!(
                "To read what is missing, connect: {}.",
                "Чтобы прочитать недостающее, подключите: {}.",
                names
            ))
        })
    }

    pub fn read_for_timeline(&self, timeline: &Timeline) {
        self.timeline_orders(timeline).into_iter().for_each(|(source, order)| source.read(order));
    }
}

impl Source {
    pub fn incident_report(&self, timeline: &Timeline) -> Document {
        timeline.document(self.note(SITE).trim(), self.services.now())
    }

    /// Its events, for a chart of this archive.
    pub fn plot_events(&self, archive: &str) -> Vec<PlotEvent> {
        plot_events(self.device, &self.capture(), archive)
    }

    /// Reads the log that a link leads to, if it is not here and the device is.
    pub fn read_linked(&self, link: Link) {
        let Some(archive) = self.device.about().archive(link.archive) else { return };
        let held = coverage::of_period(&self.capture(), archive.id, link.days(), false);
        if link.kind == LinkKind::Log && !held.is_whole() {
            self.read_archive(archive, link.days());
        }
    }
}
