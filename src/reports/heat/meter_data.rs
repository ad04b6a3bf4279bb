//! Everything of one meter that a report or an audit draws on.

use super::Series;
use super::event_logs::{CHANGES, DIAGNOSTICS, EVENTS};
use super::record::{InputRecord, key_within_input};
use crate::device::coverage::{self, ArchiveRead};
use crate::device::{Capture, Device, Identity, settings};
use crate::drivers::tv7::{Tv7, clock};
use crate::model::{Civil, Coverage, Period, Precision, Table, Text, Value, text, time};
use std::collections::{BTreeMap, HashMap};

/// How many heat inputs a meter has.
pub const INPUTS: usize = 2;

/// As a report day, it stands for the last day of any month.
pub const LAST_DAY: u8 = 31;

/// The code of the ТВ7-05.
const THREE_INPUT_MODEL: i64 = 5;

pub struct MeterData {
    pub identity: Identity,
    pub hourly: Table,
    pub daily: Table,
    pub monthly: Table,
    pub totals: Table,
    pub changes: Table,
    pub events: Table,
    pub diagnostics: Table,
    /// The settings and the state of the meter when it was read, by key.
    pub settings: HashMap<String, Value>,
    /// What the user typed about the subscriber, and the reports that were handed in, by key.
    pub notes: BTreeMap<String, String>,
    pub clock: Option<clock::Reading>,
    pub is_demo: bool,
    /// For what it knows of how much was read.
    pub(super) capture: Capture,
}

impl MeterData {
    pub fn of(capture: &Capture, is_demo: bool) -> Self {
        let state = Tv7.page("device", capture);
        let settings = settings::readings(&Tv7, &capture.memory);
        let readings = settings.into_iter().chain(state.readings().cloned());
        let by_key = readings.map(|reading| (reading.field.key.clone(), reading.cell.value));
        let table = |id| Tv7.table(id, capture);
        Self {
            identity: Tv7.identity(&capture.memory),
            hourly: table(Series::Hourly.id()),
            daily: table(Series::Daily.id()),
            monthly: table(Series::Monthly.id()),
            totals: table(Series::Totals.id()),
            changes: table(CHANGES),
            events: table(EVENTS),
            diagnostics: table(DIAGNOSTICS),
            settings: by_key.collect(),
            notes: capture.notes.clone(),
            clock: clock::Reading::of(capture),
            is_demo,
            capture: capture.clone(),
        }
    }

    /// With the notes that hold for every meter, where it has none of its own.
    pub fn with_shared(mut self, shared: &BTreeMap<String, String>) -> Self {
        for (key, note) in shared {
            let own = self.notes.entry(key.clone()).or_default();
            if own.trim().is_empty() {
                own.clone_from(note);
            }
        }
        self
    }

    pub fn table(&self, series: Series) -> &Table {
        match series {
            Series::Hourly => &self.hourly,
            Series::Daily => &self.daily,
            Series::Monthly => &self.monthly,
            Series::Totals => &self.totals,
        }
    }

    pub fn setting(&self, key: &str) -> &Value {
        self.settings.get(key).unwrap_or(&Value::Absent)
    }

    /// The heat inputs that have records, counted from 0.
    pub fn inputs(&self) -> Vec<usize> {
        let columns = || Series::ALL.into_iter().flat_map(|series| &self.table(series).columns);
        let in_use = |input| columns().any(|field| key_within_input(field, input).is_some());
        (0..INPUTS).filter(|input| in_use(*input)).collect()
    }

    /// The documented protocol reaches only the first two.
    pub fn may_have_third_input(&self) -> bool {
        self.setting("model").code() == Some(THREE_INPUT_MODEL)
    }

    pub fn is_connected(&self) -> bool {
        self.capture.is_connected
    }

    /// The stamps of an archive's first and last record, as the meter gave them. A clock that was
    /// set back leaves the last before the first.
    pub fn stated_ends(&self, series: Series) -> Option<[Civil; 2]> {
        match [self.stated_end(series, "first"), self.stated_end(series, "last")] {
            [Value::Time(first, _), Value::Time(last, _)] => Some([*first, *last]),
            _ => None,
        }
    }

    fn stated_end(&self, series: Series, end: &str) -> &Value {
        self.setting(&format!("{}.{end}", series.id()))
    }

    /// Whether it is connected, and has not yet said where this archive ends.
    pub fn may_have_later_records(&self, series: Series) -> bool {
        self.is_connected() && *self.stated_end(series, "last") == Value::Absent
    }

    /// The oldest and the latest stamp that there is to report. A connected meter's word counts,
    /// whatever has been read of it.
    pub fn ends(&self, series: Series) -> Option<[Civil; 2]> {
        let rows = &self.table(series).rows;
        let oldest = rows.first().map(|row| row.time);
        match self.stated_ends(series).filter(|_| self.is_connected()) {
            Some([first, last]) => Some([oldest.unwrap_or(first).min(first).min(last), last]),
            None => Some([oldest?, rows.last()?.time]),
        }
    }

    pub fn coverage(&self, archive: &str, period: Period) -> Coverage {
        let table = match Series::named(archive) {
            Some(series) => self.table(series),
            None if archive == CHANGES => &self.changes,
            None => &self.events,
        };
        let has_records = table.rows.iter().any(|row| period.contains(row.time));
        coverage::of_period(&self.capture, archive, period, has_records)
    }

    pub fn reads(&self, archive: &str) -> impl Iterator<Item = &ArchiveRead> {
        self.capture.reads.iter().filter(move |read| read.archive == archive)
    }

    /// What the meter was found to hold of this period and did not give, then or since.
    pub fn shortfalls(&self, archive: &str, period: Period) -> Vec<Text> {
        let Coverage::Partial(reasons) = self.coverage(archive, period) else {
            return Vec::new();
        };
        let with_its_days = |reason: Text| {
            let read =
                self.reads(archive).filter(|read| read.shortfalls.contains(&reason)).last()?;
            // The read of a later period begins a day early, so its trouble may lie outside this one.
            Some(match read.period.from.filter(|from| Some(*from) > period.from) {
                Some(from) => text!(
                    "In the read from {} on: {}",
                    "При чтении с {} и далее: {}",
                    time::show(from.into(), Precision::Day),
                    reason
                ),
                None => reason,
            })
        };
        reasons.into_iter().filter_map(with_its_days).collect()
    }

    /// The stamps for which the meter said that it has no record.
    pub fn absent(&self, series: Series) -> impl Iterator<Item = Civil> {
        self.capture.absent.get(series.id()).into_iter().flatten().copied()
    }

    /// The records of one input whose stamps lie from `first` to `last`.
    pub fn records(
        &self,
        series: Series,
        input: usize,
        first: Civil,
        last: Civil,
    ) -> Vec<InputRecord<'_>> {
        let table = self.table(series);
        let start = table.rows.partition_point(|row| row.time < first);
        let rows = table.rows[start..].iter().take_while(|row| row.time <= last);
        rows.map(|row| InputRecord::new(self, table, row, input)).collect()
    }
}
