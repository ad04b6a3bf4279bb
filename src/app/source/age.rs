//! Live values that have stopped coming with no error to show for it: the poll hangs, or the computer has slept.

use super::Source;
use crate::app::SourceChange;
use crate::device::{PageKind, PageSpec};
use crate::model::{Civil, Level, Notice, Precision, text, time};
use std::cell::Cell;

/// Ten polls. It is measured by the calendar, as the steady clock may stand still while the computer sleeps.
const MOST_SECONDS: f64 = 10.0;
/// Over a call one poll takes several round trips of seconds each.
const MOST_SECONDS_IN_CALL: f64 = 30.0;

#[derive(Default)]
pub(super) struct AgeWatch {
    /// When polling of a live page began.
    expected_since: Cell<Option<Civil>>,
    /// What the observer was last told.
    was_overdue: Cell<bool>,
}

impl Source {
    pub(super) fn expect_values(&self, page: Option<&PageSpec>) {
        let is_live =
            page.is_some_and(|page| matches!(page.kind, PageKind::Live | PageKind::Actions));
        self.age.expected_since.set(is_live.then(|| self.services.now()));
    }

    /// Says so if the polled values are much older than a poll takes, and no trouble explains it.
    pub fn overdue(&self) -> Option<Notice> {
        let session = self.session().filter(|session| session.trouble().is_none())?;
        let now = time::seconds(self.services.now());
        let most_seconds = if session.link.is_call() { MOST_SECONDS_IN_CALL } else { MOST_SECONDS };
        // The computer's clock may also have been set back.
        let is_old = |moment| (now - time::seconds(moment)).abs() > most_seconds;
        let is_overdue = is_old(self.age.expected_since.get()?) && is_old(session.last_read());
        is_overdue.then(|| {
            Level::Warning.says(text!(
                "The values are not live: the last poll ended on {}. The line is slow or busy, or the computer has slept. If this lasts, disconnect and connect again.",
                "Значения не обновляются: последний опрос завершён {}. Линия медленная или занята, либо компьютер был в спящем режиме. Если это не проходит, отключитесь и подключитесь заново.",
                time::show(session.last_read(), Precision::Second)
            ))
        })
    }

    pub(in crate::app) fn check_age(&self) {
        let is_overdue = self.overdue().is_some();
        if self.age.was_overdue.replace(is_overdue) != is_overdue {
            self.notify(SourceChange::Values);
        }
    }
}
