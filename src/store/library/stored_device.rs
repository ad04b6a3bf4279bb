//! One device of the library, and how two accounts of it become one.

use crate::device::coverage::{self, WholeStretch};
use crate::device::{self, Capture, Connection, Device, Identity, Memory};
use crate::model::{Civil, Precision, Text, text, time};
use serde::{Deserialize, Serialize};

/// Among a capture's notes: the user's name for the device, and their free text.
pub const NAME: &str = "name";
pub const NOTE: &str = "note";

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
    pub demo: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct StoredDevice {
    pub key: String,
    pub card: Card,
    pub capture: Capture,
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
        Self { records: count_records(device, capture), whole, ..self.clone() }
    }

    /// How recent its data are. Meeting a device does not make its records any newer.
    pub fn describe_age(&self) -> Text {
        let seen = time::show(self.seen, Precision::Minute);
        let Some(WholeStretch { from, until }) = self.whole else {
            return match self.records {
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
        ever_given - capture.count(archive) + device.count_records(archive, capture)
    };
    capture.archives().map(count).sum()
}

/// A device's title, after the user's own name for it.
pub fn named(capture: &Capture, title: &Text) -> Text {
    match capture.notes.get(NAME).map_or("", |name| name.trim()) {
        "" => title.clone(),
        name => text!("{name} · {}", "{name} · {}", title),
    }
}

/// Whether it holds nearly all of them: a device may refuse a few.
pub fn has_settings(device: &dyn Device, memory: &Memory) -> bool {
    let rows = device::settings::rows(device, memory);
    let unread = rows.iter().filter(|(_, row)| memory.get(row.at, row.length()).is_none());
    10 * unread.count() < rows.len()
}

/// The newer memory, with the older where it has read nothing. Each byte keeps its own time.
pub fn overlaid(device: &dyn Device, older: &Memory, newer: &Memory) -> Memory {
    let is_blank = *newer == Memory::default();
    let mut memory = if is_blank || device.lays_out_alike(older, newer) {
        older.clone()
    } else {
        Memory::default()
    };
    memory.merge(newer);
    memory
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
            demo,
        };
        Self { key: card.key(unique), card, capture }
    }

    pub fn name(&self) -> Text {
        named(&self.capture, &self.card.title())
    }

    pub fn note(&self, key: &str) -> &str {
        self.capture.notes.get(key).map_or("", |note| note.trim())
    }

    /// Both accounts as one, under the key of `held`, whose records stay first.
    pub fn after(self, held: Option<Self>) -> Self {
        let Some(mut held) = held else { return self };
        held.capture.join(&self.capture);
        for (key, theirs) in &self.capture.notes {
            held.merge_note(key, theirs);
        }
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
        let memory = overlaid(card.device(), &under.capture.memory, &over.capture.memory);
        held.capture.memory = memory;
        held.capture.clocks = clocks;
        held.capture.visit = visit;
        held.capture.end_visit();
        held.card = card;
        held
    }

    /// Takes in another account's note. Neither of two differing notes is lost: theirs goes into the free text.
    fn merge_note(&mut self, key: &str, theirs: &str) {
        let ours = self.note(key);
        if theirs.trim().is_empty() {
            return;
        }
        if ours.is_empty() || (key == NOTE && theirs.contains(ours)) {
            self.capture.notes.insert(key.into(), theirs.into());
            return;
        }
        let free_text = self.note(NOTE);
        let remark = if key == NOTE { theirs.to_owned() } else { format!("{key}: {theirs}") };
        if ours != theirs.trim() && !free_text.contains(remark.trim()) {
            let both = format!("{free_text}\n{remark}");
            self.capture.notes.insert(NOTE.into(), both.trim().to_owned());
        }
    }

    /// Whether every word of `query` is somewhere in its names, notes or connection.
    pub fn matches(&self, query: &str) -> bool {
        let about = self.card.device().about();
        let connection =
            self.card.connection.as_ref().map(Connection::describe).unwrap_or_default();
        let named = text!("{} {} {}", "{} {} {}", self.card.title(), about.purpose, connection);
        let notes = self.capture.notes.values().map(String::as_str);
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
    capture.clocks = present.clocks;
    if let Some(visit) = present.visit {
        capture.begin_visit(visit);
    }
    if !present.is_connected {
        capture.end_visit();
    }
    if device.lays_out_alike(&history.capture.memory, fresh) {
        for (at, byte) in history.capture.memory.within(device.bookmarks()) {
            capture.memory.put(at, &[byte]);
        }
    }
    capture.memory.merge(fresh);
    capture
}
