//! The traffic of a line as a file. The format is described in docs/formats.md.

mod check;
#[cfg(test)]
mod tests;

pub use check::SavedCheck;

use crate::device::replay::{self, Exchange};
use crate::device::{Capture, Connection, Device};
use crate::link::traffic::{EntryKind, LogEntry, MOST_ENTRIES, Traffic};
use crate::model::{Civil, Level, Notice, Text, t, text, time};
use crate::protocol::explain::{Vocabulary, Wire, explain};
use crate::protocol::iec101::Sizes;
use crate::text::Hex;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Duration;

pub const FORMAT: &str = "pribor-recording";
const VERSION: u32 = 1;
/// Bytes. The fullest log takes about a third of it.
pub const LARGEST: u64 = 64 << 20;
/// Skipped bytes of this length may have been a request.
const SHORTEST_REQUEST: usize = 8;

pub struct Recording {
    /// The calendar time from which the entries' times count.
    pub origin: Civil,
    pub traffic: Traffic,
    pub parties: Vec<Party>,
    pub demo: bool,
    /// How many entries the log had let go before it was saved.
    pub lost: usize,
    /// The findings that it was saved with.
    pub check: Option<SavedCheck>,
}

/// A device that was connected, and how.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Party {
    pub device: String,
    pub connection: Connection,
    /// Those of [`Device::recorded_notes`]. What the user typed about a site is never put here.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub notes: BTreeMap<String, String>,
    /// It failed its identification, and was read anyway.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unidentified: bool,
}

#[derive(Serialize, Deserialize)]
struct File {
    format: String,
    version: u32,
    origin: Civil,
    #[serde(default)]
    demo: bool,
    #[serde(default)]
    lost: usize,
    devices: Vec<Party>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    check: Option<SavedCheck>,
    frames: Vec<Line>,
}

#[derive(Serialize, Deserialize)]
struct Line {
    /// Microseconds, as is the latency.
    at: u64,
    kind: EntryKind,
    #[serde(default)]
    hex: Hex,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    hidden: Option<u16>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    latency: Option<u32>,
}

impl Recording {
    pub fn of(
        origin: Civil,
        entries: impl IntoIterator<Item = LogEntry>,
        parties: Vec<Party>,
    ) -> Self {
        let mut traffic = Traffic::default();
        entries.into_iter().for_each(|entry| traffic.add(entry));
        Self { origin, lost: traffic.dropped, traffic, parties, demo: false, check: None }
    }

    /// One frame to a line, so that people can read and trim it.
    pub fn save(&self) -> String {
        self.save_with(self.check.clone())
    }

    pub fn save_with(&self, check: Option<SavedCheck>) -> String {
        let line = |entry: &LogEntry| Line {
            at: entry.time.as_micros() as u64,
            kind: entry.kind,
            hex: Hex(entry.bytes.clone()),
            hidden: (entry.hidden > 0).then_some(entry.hidden as u16),
            latency: entry.latency.map(|latency| latency.as_micros() as u32),
        };
        let &Self { origin, demo, lost, .. } = self;
        let frames = self.traffic.entries.iter().map(line).collect();
        let file = File {
            format: FORMAT.into(),
            version: VERSION,
            origin,
            demo,
            lost,
            devices: self.parties.clone(),
            check,
            frames,
        };
        let json = serde_json::to_string(&file).unwrap_or_default();
        json.replace("{\"at\"", "\n{\"at\"").replace("{\"key\"", "\n{\"key\"") + "\n"
    }

    pub fn open(json: &str) -> Result<Self, Text> {
        let file: File = crate::text::versioned(json, FORMAT, VERSION)?;
        if file.frames.len() > MOST_ENTRIES || file.devices.len() > 64 {
            return Err(text!(
                "It is too long: the limits are {MOST_ENTRIES} frames and 64 devices.",
                "Запись слишком длинная: пределы — {MOST_ENTRIES} кадров и 64 прибора."
            ));
        }
        file.devices.iter().try_for_each(|party| party.find().map(drop))?;
        let entry = |line: Line| LogEntry {
            time: Duration::from_micros(line.at),
            kind: line.kind,
            bytes: line.hex.0,
            hidden: line.hidden.unwrap_or(0).into(),
            latency: line.latency.map(|latency| Duration::from_micros(latency.into())),
        };
        Ok(Self {
            demo: file.demo,
            lost: file.lost,
            check: file.check,
            ..Self::of(file.origin, file.frames.into_iter().map(entry), file.devices)
        })
    }

    fn exchanges(&self) -> Vec<Exchange<'_>> {
        let mut all = Vec::<Exchange>::new();
        let mut is_open = false;
        for entry in &self.traffic.entries {
            let time = time::shifted(self.origin, entry.time.as_secs_f64());
            let bytes = &entry.bytes[..];
            match (entry.kind, all.last_mut().filter(|_| is_open)) {
                (EntryKind::Request | EntryKind::Retry, _) => {
                    all.push(Exchange { time, request: bytes, reply: &[] })
                }
                (EntryKind::Reply, Some(asked)) => (asked.time, asked.reply) = (time, bytes),
                (EntryKind::Skipped, None) if bytes.len() + entry.hidden >= SHORTEST_REQUEST => {
                    all.push(Exchange { time, request: bytes, reply: &[] });
                    continue;
                }
                _ => continue,
            }
            is_open = entry.kind != EntryKind::Reply;
        }
        all
    }

    /// The connection with the IEC 101 field sizes that most of the replies fit.
    pub fn sized(&self, connection: Connection) -> Connection {
        let has_asdu = |entry: &&LogEntry| {
            entry.kind == EntryKind::Reply && entry.bytes.first() == Some(&0x68)
        };
        let replies: Vec<&LogEntry> =
            self.traffic.entries.iter().filter(has_asdu).take(200).collect();
        let misfits = |sizes: &Sizes| {
            let wire = Wire::Iec101(*sizes);
            let fits = |reply: &LogEntry| {
                let found = explain(&reply.bytes, Some(wire), None, &Vocabulary::default());
                found.is_some_and(|found| found.wire == wire)
            };
            replies.iter().filter(|reply| !fits(reply)).count()
        };
        match Sizes::all().min_by_key(misfits) {
            Some(sizes) => connection.with_sizes(sizes),
            None => connection,
        }
    }

    /// What the traffic carried of one device, and what to know about it.
    pub fn replay(
        &self,
        party: &Party,
    ) -> Result<(&'static dyn Device, Capture, Vec<Notice>), Text> {
        let device = party.find()?;
        let (mut capture, is_whole) =
            replay::replay(device, &party.connection, &party.notes, &self.exchanges());
        capture.is_unidentified = party.unidentified;
        let lost = t(
            "The log was full, so older frames, and what they carried, are not in the recording.",
            "Журнал обмена был заполнен: ранних кадров и их данных в записи нет.",
        );
        let changed = t(
            "Another device answers at this address later in the recording. Only the first one's data are shown.",
            "Дальше в записи по этому адресу отвечает другой прибор. Показаны данные только первого.",
        );
        let nothing = text!(
            "The frames hold no answer from a {} at that address, in that protocol.",
            "В кадрах нет ответов прибора {} по этому адресу и протоколу.",
            device.about().name
        );
        let is_empty = capture.total() == 0 && capture.memory.within(1..u32::MAX).next().is_none();
        let remarks = [(is_empty, nothing), (self.lost > 0, lost), (!is_whole, changed)]
            .into_iter()
            .filter(|(applies, _)| *applies);
        let warnings = capture.warning().into_iter().chain(remarks.map(|(_, words)| words));
        let warnings = warnings.map(|words| Level::Warning.says(words));
        let findings = self.check.iter().flat_map(SavedCheck::notices);
        Ok((device, capture, warnings.chain(findings).collect()))
    }
}

impl Party {
    pub fn of(device: &dyn Device, connection: Connection) -> Self {
        // A recording is sent to others, who are not to learn the site's phone number.
        let connection = Connection { dial: None, ..connection };
        Self {
            device: device.about().id.into(),
            connection,
            notes: BTreeMap::new(),
            unidentified: false,
        }
    }

    fn find(&self) -> Result<&'static dyn Device, Text> {
        let name = &self.device;
        let protocol = self.connection.dialect_id();
        let device = crate::drivers::find(name);
        device.filter(|device| device.about().speaks(&self.connection)).ok_or(text!(
            "It names a device, or a protocol or address for it, that is unknown here: “{name}”, {protocol}.",
            "В нём указан неизвестный прибор, либо протокол или адрес для него: «{name}», {protocol}."
        ))
    }
}
