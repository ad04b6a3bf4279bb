//! What was done to the meter during the period, and the state of its clock.

use super::causes::Suspects;
use super::episodes::{Episode, episodes_of};
use super::{Auditor, Kind};
use crate::device::clock_check;
use crate::model::{Civil, Finding, Text, t, text};
use crate::reports::heat::event_logs::{CHANGES, EVENTS, logged, resets};
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::tables::Growth;
use crate::reports::heat::{Series, setup};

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
        let lead = t("Settings changed", "Менялись настройки");
        self.raise_entries(Kind::Settings, &lead, span.series.id(), &in_records);
        self.raise_entries(Kind::Settings, &lead, CHANGES, &in_changes);
        self.raise_entries(Kind::Settings, &lead, EVENTS, &in_events);
    }

    fn check_clock_changes(&mut self) {
        let Self { meter, span, .. } = *self;
        let in_records = episodes_of(&self.sightings(&flags_clock_change), Suspects::NONE);
        let in_changes = logged(&meter.changes, span, |code| CLOCK_CHANGES.contains(&code));
        let in_events = logged(&meter.events, span, |code| CLOCK_EVENTS.contains(&code));
        let lead = t("The clock was changed", "Переводились часы");
        self.raise_episodes(Kind::ClockChange, &lead, &in_records, None);
        self.raise_entries(Kind::ClockChange, &lead, CHANGES, &in_changes);
        self.raise_entries(Kind::ClockChange, &lead, EVENTS, &in_events);
    }

    fn check_resets(&mut self) {
        let Self { meter, span, .. } = *self;
        let lead = t("The meter began to count anew", "Прибор начал счёт заново");
        self.raise_entries(Kind::Reset, &lead, EVENTS, &resets(meter, span));
        if matches!(Growth::over(meter, span), Growth::Fell) {
            let seen = t(
                "A running total fell over the period, and the records show no reverse flow.",
                "За период итоговое значение уменьшилось, а обратного потока в записях нет.",
            );
            let kind = Kind::DaysAgainstTotals;
            let archive = Series::Totals.id();
            let runs = vec![self.run(archive, span.before, span.last)];
            let evidence = self.evidence(kind, archive, runs);
            self.audit.findings.push(Finding { evidence, ..kind.finding(seen) });
        }
    }

    /// Raises one finding for these entries of an archive, if there are any.
    fn raise_entries(
        &mut self,
        kind: Kind,
        lead: &Text,
        archive: &'static str,
        entries: &[(Civil, Text)],
    ) {
        let episode = |(at, what): &(Civil, Text)| Episode::at(archive, *at, Some(what.clone()));
        let episodes: Vec<Episode> = entries.iter().map(episode).collect();
        self.audit.findings.extend(self.told(kind, lead, &episodes));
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
                let evidence = self.evidence(Kind::Drift, "overview", Vec::new());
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

fn flags_clock_change(record: InputRecord) -> bool {
    record.code("events").is_some_and(|flags| flags & CLOCK_FLAG != 0)
}
