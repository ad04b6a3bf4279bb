//! What was done to the meter during the period, and the state of its clock.

use super::*;
use crate::model::{Table, Value, t};
use crate::reports::heat::{header, totals};

/// Codes of the archives of changes and of events.
const CLOCK_CHANGES: [i64; 3] = [23, 24, 26];
const CLOCK_EVENTS: [i64; 1] = [28];
const RESETS: [i64; 2] = [3, 29];
const SETTINGS_EVENTS: [i64; 8] = [1, 19, 20, 21, 22, 23, 24, 25];
/// Among a record's event flags.
const CLOCK_FLAG: i64 = 1 << 6;
/// Seconds.
const MOST_DRIFT: f64 = 60.0;

/// The entries of the span whose codes pass `test`: when, and what.
fn logged(table: &Table, span: &Span, test: impl Fn(i64) -> bool) -> Vec<(Civil, Text)> {
    let Some(column) = table.column("code") else { return Vec::new() };
    let rows = table.rows.iter().filter(|row| span.covers().contains(&row.time));
    rows.filter(|row| row.cells[column].value.code().is_some_and(&test))
        .map(|row| (row.time, row.cells[0].value.show(&table.columns[0], UnitSystem::Si)))
        .collect()
}

/// The resets of the span: those in the archive of events, else the last one that the meter remembers.
fn resets(data: &MeterData, span: &Span) -> Vec<(Civil, Text)> {
    let mut found = logged(&data.events, span, |code| RESETS.contains(&code));
    if let (true, Value::Time(at, _)) = (found.is_empty(), data.setting("reset")) {
        found.extend(
            span.covers().contains(at).then_some((*at, t("Archives reset", "Сброс архива"))),
        );
    }
    found
}

pub fn was_reset(data: &MeterData, span: &Span) -> bool {
    !resets(data, span).is_empty()
}

impl Auditor<'_> {
    fn tell(
        &mut self,
        kind: Kind,
        archive: &'static str,
        lead: &Text,
        entries: Vec<(Civil, Text)>,
    ) {
        let what: indexmap::IndexSet<Text> = entries.iter().map(|(_, what)| what.clone()).collect();
        let words = text!("{}: {}.", "{}: {}.", lead, Text::join(&what, "; "));
        self.raise(kind, archive, entries.iter().map(|(at, _)| *at), words);
    }

    pub(super) fn history(&mut self) {
        let data = self.data;
        let span = self.span;
        let own = self.span.series.id();
        let changed = t("Settings changed in the period", "В периоде менялись настройки");
        self.tell(Kind::Settings, own, &changed, header::changes(data, span));
        self.tell(
            Kind::Settings,
            "changes",
            &changed,
            logged(&data.changes, span, |code| !CLOCK_CHANGES.contains(&code)),
        );
        self.tell(
            Kind::Settings,
            "events",
            &changed,
            logged(&data.events, span, |code| SETTINGS_EVENTS.contains(&code)),
        );

        let moved = t("The clock was changed in the period", "В периоде переводились часы");
        let flagged = self
            .records
            .iter()
            .filter(|one| one.code("events").is_some_and(|flags| flags & CLOCK_FLAG != 0));
        let flagged =
            flagged.map(|one| (one.time(), t("the record says so", "отмечено в записи"))).collect();
        self.tell(Kind::ClockChange, own, &moved, flagged);
        self.tell(
            Kind::ClockChange,
            "changes",
            &moved,
            logged(&data.changes, span, |code| CLOCK_CHANGES.contains(&code)),
        );
        self.tell(
            Kind::ClockChange,
            "events",
            &moved,
            logged(&data.events, span, |code| CLOCK_EVENTS.contains(&code)),
        );

        let reset =
            t("The meter began to count anew in the period", "В периоде прибор начал счёт заново");
        self.tell(Kind::Reset, "events", &reset, resets(data, span));
        let running =
            data.records(crate::drivers::tv7::Series::Totals, span.input, span.before, span.last);
        let falls = running.windows(2).filter(|pair| totals::restarted(pair[0], pair[1]));
        let falls = falls.map(|pair| {
            (pair[1].time(), t("the running totals fell", "итоговые значения уменьшились"))
        });
        self.tell(Kind::Reset, "totals", &reset, falls.collect());

        if data.changes.rows.is_empty() || data.events.rows.is_empty() {
            self.audit.coverage.push(t(
                "The archive of setting changes or of events is empty or unread, so a change may have gone unseen.",
                "Архив изменений БД или событий пуст либо не прочитан: изменения могли остаться незамеченными.",
            ));
        }
    }

    pub(super) fn drift(&mut self) {
        match self.data.clock {
            Some(clock) if clock.drift().abs() > MOST_DRIFT => {
                let words = text!(
                    "When it was read, the meter's clock showed {}. Its hours and days are shifted by as much.",
                    "При чтении часы прибора показывали {}. На столько же сдвинуты его часы и сутки.",
                    clock.describe()
                );
                self.audit.findings.push(Finding {
                    kind: Kind::Drift,
                    text: words,
                    archive: "overview",
                    stamps: Vec::new(),
                });
            }
            Some(clock) => self.audit.coverage.push(text!(
                "The clock when read: {}.",
                "Часы при чтении: {}.",
                clock.describe()
            )),
            None => self.audit.coverage.push(t(
                "The clock was not checked: that takes a connection to the meter.",
                "Часы не проверены: для этого нужно подключение к прибору.",
            )),
        }
    }
}
