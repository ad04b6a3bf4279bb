//! A log's entries in words, and the filter that looks through those words.

use crate::app::feed::Feed;
use crate::link::traffic::{EntryKind, LogEntry};
use crate::protocol::Direction;
use crate::protocol::explain::{Explained, Vocabulary, Wire, explain};
use crate::ui::prelude::*;
use std::collections::VecDeque;
use std::ops::Range;

/// Entries that the filter looks at in one turn, so that a full log does not stall the page.
const STRIDE: usize = 1500;

/// What is known of a line before its frames are looked at.
pub struct Explainer {
    pub expected: Option<Wire>,
    pub vocabulary: Vocabulary,
}

impl Explainer {
    pub fn explain(&self, entry: &LogEntry) -> Option<Explained> {
        let direction = match entry.kind {
            _ if entry.hidden > 0 => return None,
            EntryKind::Request | EntryKind::Retry | EntryKind::Echo => Some(Direction::Request),
            EntryKind::Reply => Some(Direction::Reply),
            _ => None,
        };
        explain(&entry.bytes, self.expected, direction, &self.vocabulary)
    }
}

pub fn kind_name(entry: &LogEntry) -> &'static str {
    match entry.kind {
        EntryKind::Request => say("→ request", "→ запрос"),
        EntryKind::Retry => say("→ retry", "→ повтор"),
        EntryKind::Reply => say("← reply", "← ответ"),
        EntryKind::Echo => say("← echo", "← эхо"),
        EntryKind::Skipped => say("← skipped", "← пропущено"),
        EntryKind::Timeout => say("no reply", "нет ответа"),
        EntryKind::LineError => say("line error", "ошибка линии"),
    }
}

pub fn meaning(entry: &LogEntry, explained: Option<&Explained>) -> String {
    match explained {
        Some(explained) => tr(&explained.meaning),
        None if entry.hidden > 0 => {
            say("Hidden: it may hold a password", "Скрыто: может содержать пароль").into()
        }
        None => String::new(),
    }
}

pub fn is_trouble(entry: &LogEntry) -> bool {
    !matches!(entry.kind, EntryKind::Request | EntryKind::Reply | EntryKind::Echo)
}

#[derive(Default, PartialEq)]
pub struct Filter {
    /// In lower case.
    words: String,
    /// The same words as hex, if they are that.
    bytes: Option<Vec<u8>>,
    only_trouble: bool,
}

impl Filter {
    pub fn new(typed: &str, only_trouble: bool) -> Self {
        let words = typed.trim().to_lowercase();
        let bytes = hex::decode(words.replace(' ', "")).ok().filter(|bytes| !bytes.is_empty());
        Self { words, bytes, only_trouble }
    }

    fn passes(&self, entry: &LogEntry, explainer: &Explainer) -> bool {
        if self.only_trouble && !is_trouble(entry) {
            return false;
        }
        let is_in_entry =
            |bytes: &Vec<u8>| entry.bytes.windows(bytes.len()).any(|run| run == bytes);
        if self.words.is_empty() || self.bytes.as_ref().is_some_and(is_in_entry) {
            return true;
        }
        let meaning = meaning(entry, explainer.explain(entry).as_ref());
        format!("{} {meaning}", kind_name(entry)).to_lowercase().contains(&self.words)
    }
}

/// The numbers of the entries that pass a filter, among those looked at so far.
#[derive(Default)]
pub struct Matches {
    filter: Filter,
    seen: Range<usize>,
    pub passed: VecDeque<usize>,
}

impl Matches {
    /// Looks at the entries that are new, and at one more stride of the older ones.
    pub fn advance(&mut self, feed: &Feed, filter: Filter, explainer: &Explainer) {
        feed.read(|traffic, first| {
            if filter != self.filter || self.seen.end < first.max(1) {
                *self =
                    Self { filter, seen: traffic.end()..traffic.end(), passed: VecDeque::new() };
            }
            let passes = |number: &usize| {
                traffic.get(*number).is_some_and(|entry| self.filter.passes(entry, explainer))
            };
            let stride = if self.filter.words.is_empty() { usize::MAX } else { STRIDE };
            let start = self.seen.start.saturating_sub(stride).max(first);
            let end = self.seen.end.saturating_add(stride).min(traffic.end());
            self.passed.extend((self.seen.end..end).filter(passes));
            for number in (start..self.seen.start).rev().filter(passes) {
                self.passed.push_front(number);
            }
            let let_go = self.passed.partition_point(|number| *number < first);
            self.passed.drain(..let_go);
            self.seen = start..end;
        });
    }
}
