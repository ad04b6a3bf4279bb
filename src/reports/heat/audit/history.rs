//! What was done to the meter during the period, and the state of its clock.

use super::{Auditor, Kind};
use crate::device::clock_check;
use crate::model::{Civil, Evidence, Finding, Text, t, text};
use crate::reports::heat::event_logs::{CHANGES, EVENTS, logged, resets};
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::tables::Growth;
use crate::reports::heat::{Series, setup};
use indexmap::IndexSet;

/// Codes in the archive of setting changes. Every other code there is a setting's.
const CLOCK_CHANGES: [i64; 3] = [23, 24, 26];
/// Codes in the archive of events.
const CLOCK_EVENTS: [i64; 1] = [28];
const SETTINGS_EVENTS: [i64; 8] = [1, 19, 20, 21, 22, 23, 24, 25];
/// Among a record's event flags.
const CLOCK_FLAG: i64 = 1 << 6;
/// In seconds.
const MOST_DRIFT: f64 = 60.0;

impl Auditor<'_> {
    pub(super) fn check_history(&mut self) {
        self.check_setting_changes();
        self.check_clock_changes();
        self.check_resets();
    }

    fn check_setting_changes(&mut self) {
        let Self { meter, span, .. } = *self;
        let in_records = setup::changes(meter, span);
        let in_changes = logged(&meter.changes, span, |code| !CLOCK_CHANGES.contains(&code));
        let in_events = logged(&meter.events, span, |code| SETTINGS_EVENTS.contains(&code));
        let lead = t("Settings changed in the period", "В периоде менялись настройки");
        self.raise_entries(Kind::Settings, &lead, span.series.id(), &in_records);
        self.raise_entries(Kind::Settings, &lead, CHANGES, &in_changes);
        self.raise_entries(Kind::Settings, &lead, EVENTS, &in_events);
    }

    fn check_clock_changes(&mut self) {
        let Self { meter, span, .. } = *self;
        let in_records: Vec<_> = self.records.iter().filter_map(flagged_clock_change).collect();
        let in_changes = logged(&meter.changes, span, |code| CLOCK_CHANGES.contains(&code));
        let in_events = logged(&meter.events, span, |code| CLOCK_EVENTS.contains(&code));
        let lead = t("The clock was changed in the period", "В периоде переводились часы");
        self.raise_entries(Kind::ClockChange, &lead, span.series.id(), &in_records);
        self.raise_entries(Kind::ClockChange, &lead, CHANGES, &in_changes);
        self.raise_entries(Kind::ClockChange, &lead, EVENTS, &in_events);
    }

    fn check_resets(&mut self) {
        let Self { meter, span, .. } = *self;
        let lead =
            t("The meter began to count anew in the period", "В периоде прибор начал счёт заново");
        self.raise_entries(Kind::Reset, &lead, EVENTS, &resets(meter, span));
        if matches!(Growth::over(meter, span), Growth::Fell) {
            let seen = t(
                "A running total fell over the period, and the records show no reverse flow.",
                "За период итоговое значение уменьшилось, а обратного потока в записях нет.",
            );
            let finding = Kind::DaysAgainstTotals.finding(seen);
            self.raise(finding, Series::Totals.id(), [span.before, span.last]);
        }
    }

    /// Raises one finding for these entries of an archive, naming each thing that happened once.
    fn raise_entries(
        &mut self,
        kind: Kind,
        lead: &Text,
        archive: &'static str,
        entries: &[(Civil, Text)],
    ) {
        let happened: IndexSet<&Text> = entries.iter().map(|(_, what)| what).collect();
        let listed = Text::join(happened, "; ");
        let seen = text!("{}: {}.", "{}: {}.", lead, listed);
        self.raise(kind.finding(seen), archive, entries.iter().map(|(at, _)| *at));
    }

    pub(super) fn is_either_clock_wrong(&self) -> bool {
        self.meter.clock.is_some_and(|clock| clock_check::may_be_computers(clock.drift()))
    }

    pub(super) fn check_clock(&mut self) {
        match self.meter.clock {
            Some(clock) if clock.drift().abs() > MOST_DRIFT && !self.is_either_clock_wrong() => {
                let seen = text!(
                    "When it was read, the meter's clock showed {}. Its hours and days are \
                     shifted by as much.",
                    "При чтении часы прибора показывали {}. На столько же сдвинуты его часы и \
                     сутки.",
                    clock.describe()
                );
                let evidence = Some(Evidence { archive: "overview", stamps: Vec::new() });
                self.audit.findings.push(Finding { evidence, ..Kind::Drift.finding(seen) });
            }
            Some(clock) => self.audit.checked.push(text!(
                "The clock when read: {}.",
                "Часы при чтении: {}.",
                clock.describe()
            )),
            None => self.audit.checked.push(t(
                "The clock was not checked: that takes a connection to the meter.",
                "Часы не проверены: для этого нужно подключение к прибору.",
            )),
        }
    }
}

fn flagged_clock_change(record: &InputRecord) -> Option<(Civil, Text)> {
    let is_flagged = record.code("events")? & CLOCK_FLAG != 0;
    is_flagged.then(|| (record.time(), t("the record says so", "отмечено в записи")))
}
