//! Loading as much of a source's log as can be held at once.

use super::Source;
use crate::app::work::Work;
use crate::device::logger::{self, Interval};
use crate::model::{Civil, Coverage, Level, Period, Precision, Table, Text, t, text, time};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most numbers in a table that is shown or exported. An hour is never split, so one may exceed it.
const MOST_SHOWN: usize = 1_500_000;
/// The most in one that is only computed with.
const MOST_COMPUTED: usize = 6_000_000;
/// A table with more is not loaded again at each new row.
const MOST_FOLLOWED: usize = 150_000;
const HOUR: u32 = 3600;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LogQuery {
    pub period: Period,
    /// Only the hours before this one.
    pub before: Option<Civil>,
    /// Shorter rows are merged into this length, which divides an hour.
    pub seconds: Option<u32>,
}

/// The latest rows of a query that fit.
#[derive(Clone)]
pub struct LogPart {
    pub table: Arc<Table>,
    /// If earlier rows were left out: the [`LogQuery::before`] that gives them.
    pub earlier: Option<Civil>,
}

impl LogPart {
    pub fn is_quick_to_load(&self) -> bool {
        let readings = self.table.column(logger::SAMPLES).unwrap_or_default();
        let rows = self.table.rows.iter().filter_map(|row| row.cells[readings].value.number());
        // Merged rows took as long to load as those that they were made of.
        let stored_rows = (rows.sum::<f64>() as usize / 10).max(self.table.rows.len());
        stored_rows * self.table.columns.len() <= MOST_FOLLOWED
    }
}

impl Source {
    /// The [`logger::table`] of a period, in rows of at least `seconds`. Its coverage tells if it is cut short.
    pub async fn logged(&self, period: Period, seconds: u32) -> Result<Table, Text> {
        let query = LogQuery { period, before: None, seconds: Some(seconds) };
        let part = self.load_log_within(query, MOST_COMPUTED).await?;
        Ok(Arc::unwrap_or_clone(part.table))
    }

    pub async fn load_log(&self, query: LogQuery) -> Result<LogPart, Text> {
        self.load_log_within(query, MOST_SHOWN).await
    }

    async fn load_log_within(&self, query: LogQuery, most: usize) -> Result<LogPart, Text> {
        let Some(place) = self.library_place() else {
            return Ok(LogPart { table: Arc::new(logger::table(&[])), earlier: None });
        };
        let log = self.log_at(&place.key);
        let work = Work::new(&self.services);
        let unstored = self.log.unstored.borrow().clone();
        let hour_of = |interval: &Interval| logger::start_of(interval.start, HOUR);
        let mut hours: BTreeSet<Civil> = log.hours().await?.iter().map(|hour| hour.start).collect();
        hours.extend(unstored.iter().map(hour_of));
        hours.retain(|hour| query.period.contains(*hour));
        let has_later = query.before.is_some_and(|before| hours.last() >= Some(&before));
        hours.retain(|hour| query.before.is_none_or(|before| *hour < before));
        let layouts = log.layouts().await?;

        let mut loaded: Vec<Vec<Interval>> = Vec::new();
        let mut keys = BTreeSet::new();
        let mut count = 0;
        let mut unreadable = 0;
        let mut earlier = None;
        for hour in hours.into_iter().rev() {
            let (mut intervals, damaged) = log.intervals(hour, &layouts).await?;
            let is_lacking = |own: &&Interval| hour_of(own) == hour && !intervals.contains(own);
            let lacking: Vec<Interval> = unstored.iter().filter(is_lacking).cloned().collect();
            intervals.extend(lacking);
            intervals.sort_by_key(|interval| interval.start);
            if let Some(seconds) = query.seconds {
                intervals = logger::merged(&intervals, seconds);
            }
            for run in intervals.chunk_by(|a, b| std::rc::Rc::ptr_eq(&a.layout, &b.layout)) {
                keys.extend(run[0].layout.columns.iter().map(|column| column.key.clone()));
            }
            count += intervals.len();
            if 3 * count * keys.len() > most && !loaded.is_empty() {
                earlier = Some(time::shifted(hour, HOUR.into()));
                break;
            }
            unreadable += damaged;
            loaded.push(intervals);
            // Nobody can cancel this work.
            _ = work.pause().await;
        }
        let intervals: Vec<Interval> = loaded.into_iter().rev().flatten().collect();
        let mut table = logger::table(&intervals);
        let is_cut = earlier.is_some() || has_later;
        table.coverage = coverage(&intervals, &table, is_cut, unreadable);
        table.notices.extend((!intervals.is_empty()).then(|| Level::Info.says(HOW_TO_READ)));
        Ok(LogPart { table: Arc::new(table), earlier })
    }
}

const HOW_TO_READ: Text = t(
    "A row's time is the start of its interval by the computer's clock, and a value is the mean of its readings.",
    "Время строки — начало интервала по часам компьютера; значение — среднее его отсчётов.",
);

/// `None` if nothing is missing between the first row and the last.
fn coverage(rows: &[Interval], table: &Table, is_cut: bool, unreadable: usize) -> Option<Coverage> {
    let mut missing = Vec::new();
    if let (true, Some(first), Some(last)) = (is_cut, rows.first(), rows.last()) {
        missing.push(text!(
            "The period is too long to show or export at once: this is only {} – {}.",
            "Период слишком велик, чтобы показать или выгрузить его сразу: здесь только {} – {}.",
            time::show(first.start, Precision::Minute),
            time::show(last.end(), Precision::Minute)
        ));
    }
    if let gaps @ 1.. = table.gaps.len() {
        missing.push(text!(
            "Gaps, when the device did not answer or logging was off: {gaps}.",
            "Пропусков, когда прибор не отвечал или регистрация не велась: {gaps}."
        ));
    }
    if unreadable > 0 {
        missing.push(text!(
            "Stored rows that are damaged or of a newer version, and are left out: {unreadable}.",
            "Сохранённых строк, которые повреждены или записаны более новой версией и не показаны: {unreadable}."
        ));
    }
    (!missing.is_empty()).then_some(Coverage::Partial(missing))
}
