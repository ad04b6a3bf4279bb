//! The states in which a meter is open to change, or does not count as usual.

use super::causes::Suspects;
use super::episodes::{Episode, episodes_of};
use super::{Auditor, Kind};
use crate::model::{Civil, Coverage, Text, t};
use crate::reports::heat::event_logs::{EVENTS, entry_words};

struct Mode {
    kind: Kind,
    lead: Text,
    /// Codes in the archive of events: those that switch it on and off, and what is done in it.
    on: &'static [i64],
    off: &'static [i64],
    acts: &'static [i64],
    /// Among a record's event flags, with the words for that flag.
    flag: Option<(i64, Text)>,
}

static MODES: [Mode; 4] = [
    Mode {
        kind: Kind::Access,
        lead: t("Access («Доступ») was open", "Был открыт «Доступ»"),
        on: &[16],
        off: &[15],
        acts: &[],
        flag: Some((1, t("The «Доступ» button was pressed", "Нажималась кнопка «Доступ»"))),
    },
    Mode {
        kind: Kind::Calibration,
        lead: t("Calibration was allowed or done", "Калибровка разрешалась или выполнялась"),
        on: &[18],
        off: &[0, 17],
        acts: &[5, 6, 7, 8],
        flag: None,
    },
    Mode {
        kind: Kind::Verification,
        lead: t("Verification mode was on", "Был включён режим поверки"),
        on: &[9, 11],
        off: &[10, 12],
        acts: &[],
        flag: None,
    },
    Mode {
        kind: Kind::FastMode,
        lead: FAST_MODE,
        on: &[13],
        off: &[14],
        acts: &[],
        flag: Some((1 << 4, FAST_MODE)),
    },
];

const FAST_MODE: Text = t("Fast mode was on", "Был включён ускоренный режим");

impl Auditor<'_> {
    pub(super) fn check_modes(&mut self) {
        let remark = t(
            "The supplier may ask for a signed record of that work.",
            "ТСО может запросить акт об этих работах.",
        );
        for mode in &MODES {
            let logged = self.logged_in(mode);
            self.raise_episodes(mode.kind, &mode.lead, &logged, Some(remark.clone()));
            let Some((flag, lead)) = mode.flag.as_ref().filter(|_| logged.is_empty()) else {
                continue;
            };
            let flagged = self.sightings(&|record| record.code("events").unwrap_or(0) & flag != 0);
            let episodes = episodes_of(&flagged, Suspects::NONE);
            self.raise_episodes(mode.kind, lead, &episodes, Some(remark.clone()));
        }
        let is_unread =
            self.meter.events.rows.is_empty() && self.coverage(EVENTS) == Coverage::Unread;
        self.audit.checked.push(match is_unread {
            true => t(
                "«Доступ» and fast mode were looked for only in the records' flags. Calibration and \
                 verification were not: they show only in the archive of events.",
                "«Доступ» и ускоренный режим проверены только по признакам в записях. Калибровка и \
                 поверка не проверены: они видны только в архиве событий.",
            ),
            false => t(
                "«Доступ», calibration, verification and fast mode were looked for in the events \
                 that are held, those before the period too.",
                "«Доступ», калибровка, поверка и ускоренный режим проверены по считанным событиям, \
                 включая события до начала периода.",
            ),
        });
    }

    /// The times of the period in which the archive of events has this mode on.
    fn logged_in(&self, mode: &Mode) -> Vec<Episode> {
        let log = &self.meter.events;
        let Some(code_column) = log.column("code") else { return Vec::new() };
        let mut episodes = Vec::new();
        let mut since: Option<Civil> = None;
        let mut is_state_known = false;
        for row in &log.rows {
            let Some(code) = row.cells[code_column].value.code() else { continue };
            let entry = || Episode::at(EVENTS, row.time, Some(entry_words(log, row)));
            if mode.on.contains(&code) {
                since.get_or_insert(row.time);
                is_state_known = true;
            } else if mode.off.contains(&code) {
                let stretch = |on| Episode { last: row.time, ..Episode::at(EVENTS, on, None) };
                let without_start = || (!is_state_known).then(entry);
                episodes.extend(since.take().map(stretch).or_else(without_start));
                is_state_known = true;
            } else if mode.acts.contains(&code) {
                episodes.push(entry());
            }
        }
        let period = self.span.covers();
        episodes.retain(|episode| episode.last >= period.start && episode.first < period.end);
        episodes.extend(since.filter(|on| *on < period.end).map(|on| {
            let why = match on < period.start {
                true => t(
                    "switched on before the period, and no end is logged",
                    "включение до начала периода, выключения в архиве нет",
                ),
                false => t("no end is logged", "выключения в архиве нет"),
            };
            Episode::at(EVENTS, on, Some(why))
        }));
        episodes.sort_by_key(|episode| episode.first);
        episodes
    }
}
