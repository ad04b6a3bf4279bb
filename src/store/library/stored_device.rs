//! One device of the library, and how two accounts of it become one.

use super::assembly::DamagedRow;
use super::layouts::{self, Layouts, has_settings};
use super::notes::{self, NAME};
use crate::device::coverage::{self, WholeStretch};
use crate::device::{Capture, Connection, Device, Identity, Memory, trimming};
use crate::model::{Civil, Level, Notice, Precision, Text, journal, t, text, time};
use serde::{Deserialize, Serialize};

/// The date of data that speak of no time.
pub const UNDATED: Civil = Civil::constant(2000, 1, 1, 0, 0, 0, 0);

/// What the list shows without loading any data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Card {
    pub device: String,
    pub model: Text,
    pub serial: Option<String>,
    pub connection: Option<Connection>,
    /// The time that its latest values are of.
    pub seen: Civil,
    /// The time that its settings are of, if they were ever all read.
    pub settings_seen: Option<Civil>,
    pub records: usize,
    /// Absent where the records are not known to be whole at any time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub whole: Option<WholeStretch>,
    /// How many writes have an unknown or wrong result that nobody has settled.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub unresolved: usize,
    pub demo: bool,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

#[derive(Clone, Debug, PartialEq)]
pub struct StoredDevice {
    pub key: String,
    pub card: Card,
    pub capture: Capture,
    /// Its rows that could not be read.
    pub damaged: Vec<DamagedRow>,
}

impl Card {
    /// The type was checked when the card was made or read.
    pub fn device(&self) -> &'static dyn Device {
        crate::drivers::find(&self.device).unwrap_or_else(|| crate::drivers::all()[0])
    }

    /// The same card, with what it says of the records taken from this capture.
    pub fn describing(&self, capture: &Capture) -> Self {
        let device = self.device();
        let whole = coverage::whole_stretch(device.about(), capture);
        let unresolved = journal::unresolved(&capture.journal).count();
        Self { records: count_records(device, capture), whole, unresolved, ..self.clone() }
    }

    /// Stands in for a card that cannot be read, if the key tells a known type.
    pub(super) fn from_key(key: &str, capture: &Capture) -> Option<Self> {
        let name = key.strip_prefix("demo-").unwrap_or(key);
        let (id, serial) = name.split_once('-').unwrap_or((name, ""));
        let device = crate::drivers::find(id)?;
        let has_serial = !serial.is_empty() && !serial.starts_with("at-");
        let model = match capture.memory.is_blank() {
            true => device.about().name.clone(),
            false => device.identity(&capture.memory).model,
        };
        let card = Self {
            device: id.to_owned(),
            model,
            serial: has_serial.then(|| serial.to_owned()),
            connection: None,
            seen: capture.visit.unwrap_or(UNDATED),
            settings_seen: None,
            records: 0,
            whole: None,
            unresolved: 0,
            demo: name != key,
        };
        card.fits(key).then(|| card.describing(capture))
    }

    /// Whether it is of a known type, and belongs under this key.
    pub(super) fn fits(&self, key: &str) -> bool {
        let is_own = |device: &dyn Device| {
            self.connection.as_ref().is_none_or(|connection| device.about().speaks(connection))
        };
        let is_plain = key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        let unique = key.split_once("-at-").map_or("", |(_, unique)| unique);
        crate::drivers::find(&self.device).is_some_and(is_own)
            && is_plain
            && key == self.key(unique)
    }

    pub fn describe_unresolved(&self) -> Option<Text> {
        let count = self.unresolved;
        (count > 0).then(|| {
            text!(
                "Writes with an unknown or wrong result: {count}",
                "Изменений с неизвестным или неверным результатом: {count}"
            )
        })
    }

    /// How recent its data are. Meeting a device does not make its records any newer.
    pub fn describe_age(&self) -> Text {
        let seen = time::show(self.seen, Precision::Minute);
        let Some(WholeStretch { from, until }) = self.whole else {
            return match self.records {
                0 if self.seen == UNDATED && self.settings_seen.is_none() => {
                    t("nothing has been read from it yet", "прибор ещё не считывался")
                }
                0 => text!(
                    "values of {}, no records read",
                    "значения на {}, архивы не считаны",
                    seen
                ),
                _ => text!(
                    "records incomplete or not known to be whole, last met {}",
                    "записи неполные или не проверены, последнее обращение {}",
                    seen
                ),
            };
        };
        let until = time::show(until, Precision::Minute);
        match from.map(|from| time::show(from.into(), Precision::Day)) {
            Some(from) => {
                text!(
                    "the archives read are whole from {} to {}",
                    "считанные архивы полны с {} по {}",
                    from,
                    until
                )
            }
            None => {
                text!("the archives read are whole up to {}", "считанные архивы полны по {}", until)
            }
        }
    }

    pub fn title(&self) -> Text {
        Identity { model: self.model.clone(), serial: self.serial.clone() }.title()
    }

    /// A device is known by its serial number. One that has none is known by `unique`, so it is never taken for
    /// another at the same address.
    pub fn key(&self, unique: &str) -> String {
        let demo = if self.demo { "demo-" } else { "" };
        let device = &self.device;
        match &self.serial {
            Some(serial) => format!("{demo}{device}-{serial}"),
            None if self.demo => format!("{demo}{device}"),
            None => format!("{device}-at-{unique}"),
        }
    }
}

/// With those that the capture has let go, which the library still holds.
fn count_records(device: &dyn Device, capture: &Capture) -> usize {
    let count = |(archive, ever_given): (&str, usize)| {
        let let_go = ever_given - capture.count(archive) - capture.count_deleted(archive);
        let_go + device.count_records(archive, capture)
    };
    capture.archives().map(count).sum()
}

/// A device's title, after the user's own name for it.
pub fn named(capture: &Capture, title: &Text) -> Text {
    match notes::get(&capture.notes, NAME) {
        "" => title.clone(),
        name => text!("{name} · {}", "{name} · {}", title),
    }
}

pub(super) fn unknown_type(key: &str) -> Text {
    text!(
        "The device “{key}” is of an unknown type, or its description is damaged.",
        "Прибор «{key}» неизвестного типа, либо его описание повреждено."
    )
}

impl StoredDevice {
    pub fn new(
        device: &dyn Device,
        mut capture: Capture,
        connection: Option<Connection>,
        seen: Civil,
        demo: bool,
        unique: &str,
    ) -> Self {
        capture.end_visit();
        let Identity { model, serial } = device.identity(&capture.memory);
        let records = count_records(device, &capture);
        let settings_seen = has_settings(device, &capture.memory).then_some(seen);
        let card = Card {
            device: device.about().id.into(),
            model,
            serial,
            connection,
            seen,
            settings_seen,
            records,
            whole: coverage::whole_stretch(device.about(), &capture),
            unresolved: journal::unresolved(&capture.journal).count(),
            demo,
        };
        Self { key: card.key(unique), card, capture, damaged: Vec::new() }
    }

    pub(super) fn loaded(key: String, card: Card, mut capture: Capture) -> Self {
        trimming::apply(card.device(), &mut capture);
        if !capture.other_layouts.is_empty() {
            Layouts::of(&capture).put_into(card.device(), &mut capture);
        }
        Self { key, card, capture, damaged: Vec::new() }
    }

    pub fn damage_notices(&self) -> Vec<Notice> {
        self.damaged.iter().map(|row| Level::Warning.says(row.describe())).collect()
    }

    pub fn name(&self) -> Text {
        named(&self.capture, &self.card.title())
    }

    pub fn note(&self, key: &str) -> &str {
        notes::get(&self.capture.notes, key)
    }

    /// Both accounts as one, under the key of `held`, whose records stay first.
    pub fn after(self, held: Option<Self>) -> Self {
        let Some(mut held) = held else { return self };
        held.capture.join(&self.capture);
        for (key, theirs) in &self.capture.notes {
            let was_cleared = held.capture.notes.contains_key(key) && held.note(key).is_empty();
            if !was_cleared || self.card.seen > held.card.seen {
                notes::merge(&mut held.capture.notes, key, theirs);
            }
        }
        trimming::apply(held.card.device(), &mut held.capture);
        let (older, newer) =
            if self.card.seen >= held.card.seen { (&held, &self) } else { (&self, &held) };
        let connection = newer.card.connection.clone().or(older.card.connection.clone());
        let settings_seen = newer.card.settings_seen.max(older.card.settings_seen);
        let card = Card { connection, settings_seen, ..newer.card.describing(&held.capture) };
        let clocks = newer.capture.clocks.or(older.capture.clocks);
        let visit = newer.capture.visit.or(older.capture.visit);
        // Settings matter more than the values of a glance.
        let has_staler_settings =
            newer.card.settings_seen.is_some_and(|own| Some(own) < settings_seen);
        let (under, over) = if has_staler_settings { (newer, older) } else { (older, newer) };
        let mut layouts = Layouts::of(&under.capture);
        for memory in layouts::held_by(&over.capture).rev() {
            layouts.overlay(card.device(), memory);
        }
        layouts.put_into(card.device(), &mut held.capture);
        held.capture.clocks = clocks;
        held.capture.visit = visit;
        held.capture.end_visit();
        held.card = card;
        held
    }

    /// Whether every word of `query` is somewhere in its names, notes or connection.
    pub fn matches(&self, query: &str) -> bool {
        let about = self.card.device().about();
        let connection =
            self.card.connection.as_ref().map(Connection::describe).unwrap_or_default();
        let named = text!("{} {} {}", "{} {} {}", self.card.title(), about.purpose, connection);
        let typed = self.capture.notes.iter().filter(|(key, _)| notes::is_typed(key));
        let notes = typed.map(|(_, note)| note.as_str());
        let fold = |text: &str| text.to_lowercase().replace('ё', "е");
        let texts: Vec<&str> =
            [about.id, named.en(), named.ru()].into_iter().chain(notes).collect();
        let all = fold(&texts.join(" "));
        fold(query).split_whitespace().all(|word| all.contains(word))
    }
}

/// What a new connection starts with: the history, but of the values only what it has read itself. Older ones would
/// pass for present.
pub fn resumed(history: &StoredDevice, present: &Capture) -> Capture {
    let fresh = &present.memory;
    let device = history.card.device();
    let mut capture = history.capture.clone();
    capture.memory = Memory::default();
    capture.other_layouts.clear();
    capture.clocks = present.clocks;
    if let Some(visit) = present.visit {
        capture.begin_visit(visit);
    }
    if !present.is_connected {
        capture.end_visit();
    }
    let mut carried = vec![device.unresolved_writes()];
    // A bookmark would let the driver pass over records that are lost with their row.
    if !history.damaged.iter().any(DamagedRow::may_hold_records) {
        carried.push(device.bookmarks());
    }
    let mut layouts = layouts::held_by(&history.capture);
    if let Some(earlier) = layouts.find(|memory| device.lays_out_alike(memory, fresh)) {
        for (at, byte) in carried.into_iter().flat_map(|range| earlier.within(range)) {
            capture.memory.put(at, &[byte]);
        }
    }
    capture.memory.merge(fresh);
    capture
}
