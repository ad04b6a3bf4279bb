//! How much of what the audit draws on was read, and what may then be said of the whole.

use super::Auditor;
use crate::device::Device;
use crate::drivers::tv7::Tv7;
use crate::model::{Coverage, Level, Notice, t, text};
use crate::reports::heat::event_logs::{CHANGES, EVENTS};

const ARCHIVES: [&str; 5] = ["hourly", "daily", "totals", CHANGES, EVENTS];
/// Without these, a change of settings or a reset may go unseen.
const WITNESSES: [&str; 3] = ["totals", CHANGES, EVENTS];

impl Auditor<'_> {
    pub(super) fn check_coverage(&mut self) {
        let others = ARCHIVES.into_iter().filter(|id| *id != self.span.series.id());
        for archive in others.filter_map(|id| Tv7.about().archive(id)) {
            let words = match self.coverage(archive.id) {
                Coverage::Whole(_) => continue,
                Coverage::Unread => text!(
                    "The archive “{}” was not read for this period, so nothing was checked \
                     against it.",
                    "Архив «{}» за этот период не считан, поэтому по нему ничего не проверено.",
                    archive.title
                ),
                partial @ Coverage::Partial(_) => text!(
                    "The archive “{}” was checked only as far as it was read. {}",
                    "Архив «{}» проверен только в считанной части. {}",
                    archive.title,
                    partial.notice().text
                ),
            };
            self.audit.checked.push(words);
        }
    }

    pub(super) fn coverage(&self, archive: &str) -> Coverage {
        self.meter.coverage(archive, self.span.days_in(archive))
    }

    pub(super) fn verdict(&self) -> Option<Notice> {
        if !matches!(self.report.coverage, Coverage::Whole(_)) {
            return Some(Level::Warning.says(t(
                "The period is not read whole, so the audit cannot speak for it.",
                "Период считан не полностью, поэтому проверка не может судить о нём в целом.",
            )));
        }
        if !self.audit.findings.is_empty() {
            return None;
        }
        let nothing = t(
            "Nothing found in what could be checked.",
            "В том, что удалось проверить, замечаний нет.",
        );
        let is_whole = |archive| matches!(self.coverage(archive), Coverage::Whole(_));
        Some(if !WITNESSES.into_iter().all(is_whole) {
            Level::Info.says(text!(
                "{} The archives named below are not known to be whole.",
                "{} Полнота названных ниже архивов не подтверждена.",
                nothing
            ))
        } else if self.is_either_clock_wrong() {
            Level::Info.says(text!(
                "{} The meter's clock and this computer's disagree: see below.",
                "{} Часы прибора и компьютера расходятся: см. ниже.",
                nothing
            ))
        } else {
            Level::Good.says(nothing)
        })
    }
}
