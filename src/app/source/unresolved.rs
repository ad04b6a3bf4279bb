//! Writes whose result is unknown or wrong. They are shown with their device, at every connection, until settled.

use super::{Source, StoreScope};
use crate::app::SourceChange;
use crate::device::settings;
use crate::model::{Level, Notice, Precision, Text, Verdict, Written, journal, text, time};
use std::rc::Rc;

/// The rest are only counted, as one shifted frame spoils dozens of settings.
const MOST_LISTED: usize = 3;

impl Source {
    /// Nothing while a write is under way: its lines have no result yet.
    pub fn unresolved_writes(&self) -> Vec<Notice> {
        if self.session().is_some_and(|session| session.is_writing()) {
            return Vec::new();
        }
        let capture = self.capture();
        let mut lines: Vec<&Written> = journal::unresolved(&capture.journal).collect();
        lines.sort_by_key(|line| line.verdict != Verdict::Wrong);
        let listed = lines.iter().take(MOST_LISTED);
        let mut notices: Vec<Notice> = listed.map(|line| self.describe_unresolved(line)).collect();
        let more = lines.len().saturating_sub(MOST_LISTED);
        if more > 0 {
            notices.push(Level::Warning.says(text!(
                "The journal of writes has {more} more like these.",
                "В журнале есть ещё такие изменения: {more}."
            )));
        }
        notices
    }

    fn describe_unresolved(&self, line: &Written) -> Notice {
        let level = if line.verdict == Verdict::Wrong { Level::Fault } else { Level::Warning };
        let mut sentences = vec![text!(
            "Check the write of {}. {}",
            "Проверьте изменение от {}. {}",
            time::show(line.time, Precision::Minute),
            line.describe()
        )];
        if !line.old.is_empty() {
            sentences.push(text!("Before it: {}.", "До него было: {}.", line.old));
        }
        if let Some(value) = self.value_since(line) {
            sentences.push(text!("Read since: {}.", "Прочитано после: {}.", value));
        }
        level.says(Text::join(&sentences, " "))
    }

    /// The line's setting, if it has been read since the write.
    fn value_since(&self, line: &Written) -> Option<Text> {
        let key = line.setting.as_ref()?;
        let memory = &self.capture().memory;
        let rows = settings::rows(self.device, memory);
        let (_, row) = rows.iter().find(|(_, row)| row.key() == key)?;
        let is_later = memory.read_at([row.span()])? > line.time;
        is_later.then(|| row.read(memory).show_exactly(&row.field))
    }

    /// The user has checked the device. The lines keep their verdicts, and are no longer shown.
    pub fn settle_writes(self: &Rc<Self>) {
        journal::settle(&mut self.capture.borrow_mut().journal, |_| true);
        self.notify(SourceChange::Records);
        let source = self.clone();
        self.services.spawn(async move { _ = source.store(StoreScope::Additions).await });
    }
}
