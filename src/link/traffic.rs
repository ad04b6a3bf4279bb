//! The log of everything on a port, in bounded memory.

use std::collections::VecDeque;
use std::time::Duration;

/// Enough for the longest download, 32,000 records, and about 12 MB.
pub const MOST_ENTRIES: usize = 70_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EntryKind {
    Request,
    /// A request sent again.
    Retry,
    Reply,
    /// The request, returned by the adapter.
    Echo,
    /// Noise, a damaged frame, or a reply that nobody was waiting for.
    Skipped,
    Timeout,
    LineError,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogEntry {
    /// By the link's clock.
    pub time: Duration,
    pub kind: EntryKind,
    pub bytes: Vec<u8>,
    /// How many more bytes there were, left out because they hold a password or a checksum of it.
    pub hidden: usize,
    /// For a reply: the time since its request was sent.
    pub latency: Option<Duration>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub requests: u64,
    pub retries: u64,
    pub timeouts: u64,
    pub skipped_bytes: u64,
    pub line_errors: u64,
}

impl Counts {
    pub fn since(self, before: Self) -> Self {
        Self {
            requests: self.requests - before.requests,
            retries: self.retries - before.retries,
            timeouts: self.timeouts - before.timeouts,
            skipped_bytes: self.skipped_bytes - before.skipped_bytes,
            line_errors: self.line_errors - before.line_errors,
        }
    }
}

#[derive(Debug, Default)]
pub struct Traffic {
    /// The latest entries, oldest first.
    pub entries: VecDeque<LogEntry>,
    /// How many older entries have been let go. With its place, this gives each entry a lasting number.
    pub dropped: usize,
    /// Since the port was first opened.
    pub counts: Counts,
    /// How much of each frame of the present exchange may be kept, if not all.
    public: Option<usize>,
    /// Whether the reply to an earlier secret exchange may still come.
    was_secret: bool,
}

impl Traffic {
    /// The number that the next entry will have.
    pub fn end(&self) -> usize {
        self.dropped + self.entries.len()
    }

    pub fn get(&self, number: usize) -> Option<&LogEntry> {
        self.entries.get(number.checked_sub(self.dropped)?)
    }

    /// Begins an exchange, of whose frames only `public` bytes are kept.
    pub(super) fn veil(&mut self, public: Option<usize>, is_secret_owed: bool) {
        self.was_secret = std::mem::replace(&mut self.public, public).is_some() || is_secret_owed;
    }

    pub fn add(&mut self, mut entry: LogEntry) {
        match entry.kind {
            EntryKind::Request => self.counts.requests += 1,
            EntryKind::Retry => self.counts.retries += 1,
            EntryKind::Timeout => self.counts.timeouts += 1,
            EntryKind::Skipped => self.counts.skipped_bytes += entry.bytes.len() as u64,
            EntryKind::LineError => self.counts.line_errors += 1,
            EntryKind::Reply | EntryKind::Echo => {}
        }
        let is_stray =
            entry.kind == EntryKind::Skipped && (self.public.is_some() || self.was_secret);
        if let Some(public) = if is_stray { Some(0) } else { self.public } {
            entry.hidden = entry.bytes.len().saturating_sub(public);
            entry.bytes.truncate(public);
        }
        if self.entries.len() == MOST_ENTRIES {
            self.entries.pop_front();
            self.dropped += 1;
        }
        self.entries.push_back(entry);
    }
}
