//! The journal of writes. A line is entered before its write is sent, and entered again with the result.

use super::{Civil, Field, Precision, Table, TableRow, Text, Value, t, text};
use serde::{Deserialize, Serialize};
use std::ops::Not;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Read back as meant.
    Confirmed,
    /// Known not to have happened.
    Refused,
    Unknown,
    /// Read back as neither the old value nor the new.
    Wrong,
}

impl Verdict {
    pub fn name(self) -> Text {
        match self {
            Self::Confirmed => t("confirmed", "подтверждено"),
            Self::Refused => t("refused", "отказано"),
            Self::Unknown => t("unknown", "неизвестно"),
            Self::Wrong => t("WRONG VALUE", "НЕВЕРНОЕ ЗНАЧЕНИЕ"),
        }
    }

    /// As the page's hook spells it.
    pub fn key(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Refused => "refused",
            Self::Unknown => "unknown",
            Self::Wrong => "wrong",
        }
    }
}

/// A line of the journal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Written {
    /// By the computer's clock.
    pub time: Civil,
    pub what: Text,
    pub old: Text,
    pub new: Text,
    pub verdict: Verdict,
    pub remark: Text,
    /// The key of the setting. An action has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub setting: Option<String>,
    /// It was entered before sending, and has no result yet.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_pending: bool,
    /// Its result is unknown or wrong, and neither a later write nor the user has settled that.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_unresolved: bool,
}

/// How far a line has come. Of two copies of one line, that which has come further holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Progress {
    has_result: bool,
    is_settled: bool,
}

impl Written {
    /// The line of a write that is about to be sent. It says what is true if nothing more is ever learnt.
    pub fn pending(time: Civil, what: Text, old: Text, new: Text) -> Self {
        let remark = t(
            "No result was recorded: the app was closed, or stopped, before it had read the device back.",
            "Результат не записан: программа была закрыта или остановилась до контрольного чтения.",
        );
        Self {
            time,
            what,
            old,
            new,
            verdict: Verdict::Unknown,
            remark,
            setting: None,
            is_pending: true,
            is_unresolved: true,
        }
    }

    pub fn with_result(self, verdict: Verdict, remark: Text) -> Self {
        let is_unresolved = matches!(verdict, Verdict::Unknown | Verdict::Wrong);
        Self { verdict, remark, is_pending: false, is_unresolved, ..self }
    }

    pub fn progress(&self) -> Progress {
        Progress { has_result: !self.is_pending, is_settled: !self.is_unresolved }
    }

    fn is_copy_of(&self, other: &Self) -> bool {
        self.time == other.time
            && self.what == other.what
            && self.old == other.old
            && self.new == other.new
    }

    /// What was written, and what came of it.
    pub fn describe(&self) -> Text {
        let what = match self.new.is_empty() {
            true => self.what.clone(),
            false => Text::join([&self.what, &self.new], " → "),
        };
        text!("{}: {}. {}", "{}: {}. {}", what, self.verdict.name(), self.remark)
    }

    pub fn table(journal: &[Self]) -> Table {
        let columns = [
            ("what", t("What", "Что")),
            ("old", t("Old", "Было")),
            ("new", t("New", "Стало")),
            ("result", t("Result", "Результат")),
            ("remark", t("Remark", "Примечание")),
        ];
        let row = |line: &Self| {
            let words = [&line.what, &line.old, &line.new, &line.verdict.name(), &line.remark];
            TableRow {
                time: line.time,
                cells: words.map(|words| Value::words(words.clone()).into()).into(),
            }
        };
        let columns = columns.map(|(key, name)| Field::new(key, name).into()).into();
        Table::new(columns, journal.iter().map(row).collect(), Precision::Second)
    }
}

/// Adds the lines that are new, and takes those copies that have come further.
pub fn join(journal: &mut Vec<Written>, lines: &[Written]) {
    let count_before = journal.len();
    for line in lines {
        match journal[..count_before].iter_mut().find(|held| held.is_copy_of(line)) {
            Some(held) if line.progress() > held.progress() => *held = line.clone(),
            Some(_) => {}
            None => journal.push(line.clone()),
        }
    }
}

/// The lines that pass `test` are no longer unresolved.
pub fn settle(journal: &mut [Written], test: impl Fn(&Written) -> bool) {
    for line in journal.iter_mut().filter(|line| test(line)) {
        line.is_unresolved = false;
    }
}

pub fn unresolved(journal: &[Written]) -> impl Iterator<Item = &Written> {
    journal.iter().filter(|line| line.is_unresolved)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_copy_that_has_come_furthest_holds_in_whatever_order_they_are_joined() {
        let [what, old, new] = ["Ratio", "1", "2"].map(Text::same);
        let pending = Written::pending(Civil::constant(2026, 2, 10, 12, 0, 0, 0), what, old, new);
        let checked_too_early = Written { is_unresolved: false, ..pending.clone() };
        let wrong = pending.clone().with_result(Verdict::Wrong, Text::default());
        let copies = [pending, checked_too_early, wrong.clone()];
        for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let mut journal = Vec::new();
            order.iter().for_each(|&n| join(&mut journal, &copies[n..=n]));
            assert_eq!(journal, std::slice::from_ref(&wrong));
        }
    }
}
