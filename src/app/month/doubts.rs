//! What must be said of the chosen reports before they leave.

use super::MonthRow;
use crate::app::App;
use crate::model::{Level, Text, t, text};
use crate::reports::heat::calculation::UNREVERSED;
use crate::reports::heat::month::{BILLED_TWICE, CHANGED, MeterMonth, NOT_BILLED};
use std::sync::Arc;

/// The keys of findings, and what is said of the reports that have them.
const MISBILLING: [(&str, Text); 4] = [
    (
        UNREVERSED,
        t(
            "These reports do not reverse the estimate that was handed in before",
            "В этих отчётах не сторнирован сданный ранее досчёт",
        ),
    ),
    (
        BILLED_TWICE,
        t(
            "These reports have days that were handed in before",
            "В этих отчётах есть сутки, которые уже сданы",
        ),
    ),
    (
        NOT_BILLED,
        t(
            "Days before these reports are in none that was handed in",
            "Перед этими отчётами есть сутки, не вошедшие ни в один сданный",
        ),
    ),
    (
        CHANGED,
        t(
            "Later data have changed what was handed in for these meters",
            "По этим приборам новые данные меняют уже сданное",
        ),
    ),
];

/// The words with the names of the rows that they hold for, if there are any.
pub fn naming(
    rows: &[Arc<MonthRow>],
    holds: impl Fn(&MeterMonth) -> bool,
    words: Text,
) -> Option<Text> {
    let named = rows.iter().filter(|row| row.month.as_ref().is_some_and(&holds));
    let names = Vec::from_iter(named.map(|row| row.name())).join("; ");
    (!names.is_empty()).then(|| text!("{}: {names}.", "{}: {names}.", words))
}

/// Names those of the rows that do not follow what was handed in before.
pub fn misbilling(rows: &[Arc<MonthRow>]) -> Vec<Text> {
    let sentence = |(key, words)| naming(rows, |month| month.finding_keys.contains(&key), words);
    MISBILLING.into_iter().filter_map(sentence).collect()
}

impl App {
    pub(super) fn tell_of_misbilling(&self, rows: &[Arc<MonthRow>]) {
        misbilling(rows).into_iter().for_each(|words| self.tell(Level::Warning.says(words)));
    }
}
