//! What is said of the files that were opened together. Those with one cause share a line.

use crate::model::{Level, Notice, Text, text};
use std::mem::take;

/// How many of the skipped files are named.
const MOST_SKIPPED_NAMED: usize = 5;

/// The names of files, by what is to be said of them.
struct ByCause<Cause>(Vec<(Cause, Vec<Text>)>);

impl<Cause> Default for ByCause<Cause> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<Cause: PartialEq> ByCause<Cause> {
    fn add(&mut self, name: &Text, cause: Cause) {
        match self.0.iter_mut().find(|(known, _)| *known == cause) {
            Some((_, names)) => names.push(name.clone()),
            None => self.0.push((cause, vec![name.clone()])),
        }
    }
}

#[derive(Default)]
pub(super) struct Account {
    not_opened: ByCause<Text>,
    not_stored: ByCause<Text>,
    remarks: ByCause<Notice>,
    skipped: Vec<Text>,
}

pub(in crate::app) fn not_opened(name: &Text, reason: &Text) -> Notice {
    Level::Fault.says(text!("“{}” was not opened. {}", "«{}» не открыт. {}", name, reason))
}

impl Account {
    pub fn add_not_opened(&mut self, name: &Text, reason: Text) {
        self.not_opened.add(name, reason);
    }

    pub fn add_not_stored(&mut self, name: &Text, reason: Text) {
        self.not_stored.add(name, reason);
    }

    /// Something was wrong with a file whose own page is not shown.
    pub fn add_remark(&mut self, name: &Text, notice: Notice) {
        if notice.level > Level::Info {
            self.remarks.add(name, notice);
        }
    }

    /// A file in a folder or a zip is none of ours.
    pub fn add_skipped(&mut self, name: &Text) {
        self.skipped.push(name.clone());
    }

    pub fn has_faults(&self) -> bool {
        !self.not_opened.0.is_empty() || !self.not_stored.0.is_empty()
    }

    pub fn into_notices(mut self) -> Vec<Notice> {
        let mut notices = Vec::new();
        for (reason, names) in take(&mut self.not_stored.0) {
            let count = names.len();
            notices.push(Level::Fault.says(text!(
                "{} These files were not stored ({count}), so open them again afterwards: {}.",
                "{} Эти файлы не сохранены ({count}), откройте их потом заново: {}.",
                reason,
                Text::join(&names, ", ")
            )));
        }
        for (reason, names) in take(&mut self.not_opened.0) {
            notices.push(not_opened_together(&names, &reason));
        }
        for (Notice { level, text, .. }, names) in take(&mut self.remarks.0) {
            notices.push(level.says(text!("{}: {}", "{}: {}", Text::join(&names, ", "), text)));
        }
        notices.extend(self.skipped_line());
        notices
    }

    fn skipped_line(&self) -> Option<Notice> {
        let count = self.skipped.len();
        let named = Text::join(self.skipped.iter().take(MOST_SKIPPED_NAMED), ", ");
        let more = if count > MOST_SKIPPED_NAMED { ", …" } else { "." };
        let words = text!(
            "Skipped as not Pribor's or a device's files ({count}): {}{more}",
            "Пропущены посторонние файлы ({count}): {}{more}",
            named
        );
        (count > 0).then(|| Level::Info.says(words))
    }
}

fn not_opened_together(names: &[Text], reason: &Text) -> Notice {
    let count = names.len();
    match names {
        [name] => not_opened(name, reason),
        _ => Level::Fault.says(text!(
            "These files were not opened ({count}): {}. {}",
            "Эти файлы не открыты ({count}): {}. {}",
            Text::join(names, ", "),
            reason
        )),
    }
}
