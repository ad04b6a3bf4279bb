//! The findings of a device's check, as they are saved with its recording.

use super::Recording;
use crate::device::check::{Answer, Checked};
use crate::device::replay::Exchange;
use crate::link::traffic::{EntryKind, LogEntry};
use crate::model::{Level, Notice, Text, text};
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedCheck {
    version: u32,
    findings: Vec<SavedFinding>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SavedFinding {
    key: String,
    answer: Answer,
    text: Text,
}

impl SavedCheck {
    pub fn of(findings: &[Checked]) -> Self {
        let saved = |Checked { answer, finding }: &Checked| SavedFinding {
            key: finding.key.into(),
            answer: *answer,
            text: finding.text(),
        };
        Self { version: VERSION, findings: findings.iter().map(saved).collect() }
    }

    /// How many findings there are of each answer, then those that were contradicted.
    pub(super) fn notices(&self) -> Vec<Notice> {
        let with = |answer| self.findings.iter().filter(move |finding| finding.answer == answer);
        let [contradicted, confirmed, untold] = Answer::ALL.map(|answer| with(answer).count());
        let summary = Level::Info.says(text!(
            "The file holds a check of the device. Contradicted: {contradicted}; confirmed: {confirmed}; cannot tell: {untold}.",
            "В файле есть проверка прибора. Опровергнуто: {contradicted}; подтверждено: {confirmed}; не установлено: {untold}."
        ));
        let warnings = with(Answer::Contradicted).map(|one| Level::Warning.says(one.text.clone()));
        [summary].into_iter().chain(warnings).collect()
    }
}

impl Recording {
    /// Blanks all but the requests and replies of the exchanges that pass `test`. Times and lengths stay.
    pub fn keep_only(&mut self, test: impl Fn(&Exchange) -> bool) {
        let is_request =
            |entry: &LogEntry| matches!(entry.kind, EntryKind::Request | EntryKind::Retry);
        let entries = self.traffic.entries.make_contiguous();
        for exchange in entries.chunk_by_mut(|_, next| !is_request(next)) {
            let reply_at = exchange.iter().position(|entry| entry.kind == EntryKind::Reply);
            let reply = reply_at.map_or(&[][..], |at| &exchange[at].bytes);
            let heard = Exchange { time: self.origin, request: &exchange[0].bytes, reply };
            let is_kept = is_request(&exchange[0]) && test(&heard);
            for (place, entry) in exchange.iter_mut().enumerate() {
                if !(is_kept && (place == 0 || Some(place) == reply_at)) {
                    entry.hidden += std::mem::take(&mut entry.bytes).len();
                }
            }
        }
    }
}
