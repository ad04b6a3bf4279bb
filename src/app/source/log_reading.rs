//! Loading and exporting as much of a source's log as can be held at once.

use super::{ExportFormat, Source};
use crate::app::work::Work;
use crate::device::logger::{self, Interval};
use crate::export::sheet::Look;
use crate::model::{Civil, Coverage, Level, Period, Precision, Table, Text, t, text, time};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// The most numbers in a table that is shown or exported. An hour is never split, so one may exceed it.
const MOST_SHOWN: usize = 1_500_000;
/// The most in one that is only computed with.
const MOST_COMPUTED: usize = 6_000_000;
/// A table with more is not loaded again at each new row.
const MOST_FOLLOWED: usize = 150_000;
const HOUR: u32 = 3600;
/// The lengths into which rows can be merged, in seconds.
pub const LOG_MERGES: [u32; 3] = [60, 600, HOUR];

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
    /// Whether earlier or later rows of the period were left out.
    pub is_cut: bool,
    /// Before any merging.
    numbers_read: usize,
}

impl Default for LogPart {
    fn default() -> Self {
        let table = Arc::new(logger::table(&[]));
        Self { table, earlier: None, is_cut: false, numbers_read: 0 }
    }
}

impl LogPart {
    pub fn is_quick_to_load(&self) -> bool {
        self.numbers_read <= MOST_FOLLOWED
    }

    /// As [`Coverage::id`]. A log is whole if nothing is missing between its first row and its last.
    pub fn coverage_id(&self) -> &'static str {
        match &self.table.coverage {
            Some(coverage) => coverage.id(),
            None if self.table.rows.is_empty() => Coverage::Unread.id(),
            None => Coverage::Whole(Civil::MIN).id(),
        }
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
            return Ok(LogPart::default());
        };
        let log = self.log_at(&place.key);
        let work = Work::new(&self.services);
        self.gather_logged();
        let unstored = self.log.unstored.borrow().clone();
        let hour_of = |interval: &Interval| logger::start_of(interval.start, HOUR);
        let mut hours: BTreeSet<Civil> = log.hours().await?.iter().map(|hour| hour.start).collect();
        hours.extend(unstored.iter().map(hour_of));
        hours.retain(|hour| query.period.contains(*hour));
        let has_later = query.before.is_some_and(|before| hours.last() >= Some(&before));
        hours.retain(|hour| query.before.is_none_or(|before| *hour < before));
        let layouts = log.layouts().await?;

        let mut loaded: Vec<Vec<Interval>> = Vec::new();
        let mut spans = Vec::new();
        let mut keys = BTreeSet::new();
        let mut count = 0;
        let mut numbers_read = 0;
        let mut unreadable = 0;
        let mut earlier = None;
        for hour in hours.into_iter().rev() {
            let (mut intervals, damaged) = log.intervals(hour, &layouts).await?;
            let is_lacking = |own: &&Interval| hour_of(own) == hour && !intervals.contains(own);
            let lacking: Vec<Interval> = unstored.iter().filter(is_lacking).cloned().collect();
            intervals.extend(lacking);
            intervals.sort_by_key(|interval| interval.start);
            numbers_read += intervals.iter().map(|one| 3 * one.values.len()).sum::<usize>();
            let own_spans = Vec::from_iter(intervals.iter().map(|one| (one.start, one.seconds)));
            if let Some(seconds) = query.seconds {
                intervals = logger::merged(&intervals, seconds);
            }
            for run in intervals.chunk_by(|a, b| Rc::ptr_eq(&a.layout, &b.layout)) {
                keys.extend(run[0].layout.columns.iter().map(|column| column.key.clone()));
            }
            count += intervals.len();
            if 3 * count * keys.len() > most && !loaded.is_empty() {
                earlier = Some(time::shifted(hour, HOUR.into()));
                break;
            }
            unreadable += damaged;
            loaded.push(intervals);
            spans.extend(own_spans);
            // Nobody can cancel this work.
            _ = work.pause().await;
        }
        let intervals: Vec<Interval> = loaded.into_iter().rev().flatten().collect();
        let mut table = logger::table(&intervals);
        // Merging would hide those that are shorter than two rows.
        spans.sort();
        table.gaps = logger::gaps(&spans);
        let is_cut = earlier.is_some() || has_later;
        table.coverage = coverage(&table, is_cut, unreadable);
        if !intervals.is_empty() {
            let doubt = self.identity_doubt();
            let words = Text::join([&HOW_TO_READ].into_iter().chain(&doubt), " ");
            table.notices.push(Level::Info.says(words));
        }
        Ok(LogPart { table: Arc::new(table), earlier, is_cut, numbers_read })
    }

    pub async fn export_log(&self, query: LogQuery, format: ExportFormat, look: Look) {
        if let Some(mut table) = self.load_for_export(query).await {
            if format == ExportFormat::Json {
                claim_whole(&mut table);
            }
            self.export_table(logger::ID, &logger::TITLE, &table, format, look);
        }
    }

    /// Tells the user if it is cut short or cannot be read.
    pub(super) async fn load_for_export(&self, query: LogQuery) -> Option<Table> {
        let part = match self.load_log(query).await {
            Ok(part) => part,
            Err(reason) => {
                self.services.tell(Level::Fault.says(text!(
                    "The logger's rows cannot be read, and are not exported. {}",
                    "Архив регистратора не читается и не выгружен. {}",
                    reason
                )));
                return None;
            }
        };
        if part.is_cut {
            self.services.tell(Level::Warning.says(text!(
                "The file has only a part of the logger's rows. {} Export the other parts or longer intervals from “Logger”. The library's export has all.",
                "В файле только часть архива регистратора. {} Остальные части или укрупнённые интервалы выгрузите из раздела «Регистратор». В экспорт библиотеки входит всё.",
                too_long(&part.table).unwrap_or_default()
            )));
        }
        Some(Arc::unwrap_or_clone(part.table))
    }
}

const HOW_TO_READ: Text = t(
    "A time is an interval's start, by the computer's clock. Values are means; “All columns” has the min and max.",
    "Время — начало интервала по часам компьютера. Значения средние; мин. и макс. — под флажком «Все столбцы».",
);

/// Only for JSON: the words of [`Coverage::Whole`] speak of what a device holds.
pub(super) fn claim_whole(table: &mut Table) {
    let last = table.rows.last().map(|row| Coverage::Whole(row.time));
    table.coverage = table.coverage.take().or(last).or(Some(Coverage::Unread));
}

fn too_long(table: &Table) -> Option<Text> {
    Some(text!(
        "The period is too long to show or export at once: this is only {} – {}.",
        "Период слишком велик, чтобы показать или выгрузить его сразу: здесь только {} – {}.",
        time::show(table.rows.first()?.time, Precision::Minute),
        time::show(table.rows.last()?.time, Precision::Minute)
    ))
}

/// `None` if nothing is missing between the first row and the last.
fn coverage(table: &Table, is_cut: bool, unreadable: usize) -> Option<Coverage> {
    let mut missing = Vec::from_iter(too_long(table).filter(|_| is_cut));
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
