//! The download of an hourly, daily, monthly or totals archive, and the account of it.
//!
//! The proof of a whole archive is as many records as its ring counts. A period is whole by its dates alone, unless
//! something shows that the stamps are out of order; then all of the archive is read, so that it can be counted.

use super::search::{Search, most_misses};
use super::{CLOCK, MOST_RESTARTS, counted_and_read, logs, time_at};
use crate::device::coverage::OldestRecord;
use crate::device::error::if_served;
use crate::device::registers::bytes_of;
use crate::device::{Capture, Downloaded, Error, Job, Record, Result};

use crate::drivers::tv7::driver::Meter;
use crate::drivers::tv7::events::{REPORT_DAY, REPORT_HOUR};
use crate::drivers::tv7::extent::{Contents, Extent, epoch, length, newest_hour, recorded_until};
use crate::drivers::tv7::layout::{DATES, EventLog, INDEXES, PROTECTED, Series};
use crate::drivers::tv7::stamps::{self, ordinal};
use crate::drivers::tv7::timeline::Timeline;
use crate::model::{Civil, Period, Precision, Text, t, text, time};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub async fn plan(meter: &Meter, series: Series, period: Period) -> Result<u32> {
    read_dates_and_indexes(meter).await?;
    if series != Series::Hourly {
        let report_time = PROTECTED.start..PROTECTED.start + 1;
        if_served(
            meter.insist(async || meter.read(std::slice::from_ref(&report_time)).await).await,
        )?;
    }
    Ok(steps(&contents(meter, series)?, period))
}

async fn read_dates_and_indexes(meter: &Meter) -> Result<()> {
    meter.insist(async || meter.read(&[DATES]).await).await?;
    let indexes = meter.insist(async || meter.read(&[INDEXES]).await).await;
    if matches!(indexes, Err(Error::Refused(_))) {
        meter.capture.borrow_mut().memory.forget(bytes_of(&INDEXES));
    }
    if_served(indexes)
}

fn contents(meter: &Meter, series: Series) -> Result<Contents> {
    Contents::read(series, &meter.capture.borrow().memory).ok_or(Error::Refused(t(
        "it gave no valid dates for this archive",
        "даты начала и конца архива недопустимы",
    )))
}

/// No more than the ring holds, however far apart the dates are.
fn steps(contents: &Contents, period: Period) -> u32 {
    let Contents::Dated(extent) = contents else { return 0 };
    let most = extent.count.unwrap_or(most_misses(extent.series));
    let steps = match extent.count {
        Some(count) if !extent.is_in_order() => count,
        _ => length(&extent.intervals_in(period)).min(most),
    };
    steps as u32
}

pub async fn download(
    meter: &Meter,
    series: Series,
    period: Period,
    job: &Job,
) -> Result<Downloaded> {
    let clock = time_at(meter, CLOCK).await?;
    let mut steps = steps(&contents(meter, series)?, period);
    let mut restarts = 0;
    loop {
        let told = contents(meter, series)?;
        let until = recorded_until(clock, newest_hour(&meter.capture.borrow().memory));
        let attempt = match &told {
            Contents::Empty { count } => Attempt::of_empty(*count),
            Contents::Dated(extent) => {
                attempt(meter, extent.clone(), period, job, &mut steps).await?
            }
        };
        // A record made meanwhile pushes the oldest out of a full ring, and spoils the count.
        if !attempt.is_plain && restarts < MOST_RESTARTS {
            read_dates_and_indexes(meter).await?;
            if contents(meter, series)? != told {
                meter.answers.borrow_mut().series.remove(series.id());
                restarts += 1;
                continue;
            }
        }
        if !attempt.absent.is_empty() {
            let mut capture = meter.capture.borrow_mut();
            capture.absent.entry(series.id().to_owned()).or_default().extend(attempt.absent);
        }
        return Ok(Downloaded { shortfalls: attempt.shortfalls, until, oldest: attempt.oldest });
    }
}

#[derive(Default)]
struct Attempt {
    shortfalls: Vec<Text>,
    oldest: Option<OldestRecord>,
    /// The stamps for which the meter has no record.
    absent: Vec<Civil>,
    /// Whether everything was as the dates and the count said.
    is_plain: bool,
}

impl Attempt {
    fn of_empty(count: usize) -> Self {
        let shortfalls = Vec::from_iter((count > 0).then(|| counted_and_read(count, 0)));
        Self { is_plain: shortfalls.is_empty(), shortfalls, ..Self::default() }
    }
}

/// What the archive of changes says of a regular one.
struct Past {
    timeline: Timeline,
    /// Whether the clock or the report time may have been changed without the timeline showing it.
    has_blanks: bool,
    has_report_time_moved: bool,
}

/// Also gives the extent the report times that were once set.
async fn read_past(meter: &Meter, extent: &mut Extent) -> Result<Past> {
    let recent = logs::recent_changes(meter).await?;
    let capture = meter.capture.borrow();
    let held = capture.records(EventLog::CHANGES.id()).map(|record| &record.bytes[..]);
    let unheld = recent.iter().flat_map(|recent| &recent.entries).map(Vec::as_slice);
    let timeline = Timeline::of(held.clone().chain(unheld));
    let beginning = extent.first.min(extent.last);
    let is_complete = recent.as_ref().is_some_and(|recent| recent.reach_back_to(beginning, held));
    let hours = timeline.report_settings(REPORT_HOUR, extent);
    let days = timeline.report_settings(REPORT_DAY, extent);
    let has_report_time_moved = match extent.series {
        Series::Hourly => false,
        Series::Daily | Series::Totals => !hours.is_empty(),
        Series::Monthly => !hours.is_empty() || !days.is_empty(),
    };
    if has_report_time_moved {
        extent.add_report_times(&hours, &days);
    }
    Ok(Past { timeline, has_blanks: !is_complete, has_report_time_moved })
}

async fn attempt(
    meter: &Meter,
    mut extent: Extent,
    period: Period,
    job: &Job,
    steps: &mut u32,
) -> Result<Attempt> {
    let past = read_past(meter, &mut extent).await?;
    let held = still_in_meter(&meter.capture.borrow(), &extent, &past);
    let had_oldest = held.contains_key(&extent.first);
    let mut search = Search::new(meter, job, &extent, held, *steps);

    let mut intervals = extent.intervals_in(period);
    let mut takes_all = period == Period::default();
    if !takes_all && extent.first <= extent.last {
        search.ends_of(intervals.clone()).await?;
        search.all_of(intervals.clone()).await?;
    }
    takes_all |= !search.has_all() && needs_counting(&search, &past, period);
    let mut has_left_dates = false;
    if takes_all {
        intervals = extent.intervals();
        has_left_dates = search_everywhere(&mut search, &past.timeline).await?;
    }
    *steps = search.steps;

    let lacks_counted = takes_all && extent.count.is_some_and(|count| search.found.len() < count);
    let shortfalls = match search.has_all() {
        true => Vec::new(),
        false => shortfalls(&search, &past.timeline, period, &intervals, lacks_counted),
    };
    let has_reached_oldest = intervals.contains(&ordinal(extent.series, extent.first));
    let oldest = oldest(&meter.capture.borrow(), &search, had_oldest);
    Ok(Attempt {
        oldest: oldest.filter(|_| has_reached_oldest),
        // Records that are counted and not found may lie in those intervals, under another hour.
        absent: if lacks_counted { Vec::new() } else { absent(&search, &intervals) },
        is_plain: shortfalls.is_empty() && !has_left_dates,
        shortfalls,
    })
}

/// The capture's records that the meter surely holds too.
fn still_in_meter(capture: &Capture, extent: &Extent, past: &Past) -> BTreeMap<Civil, Vec<u8>> {
    let epoch = epoch(&capture.memory);
    let relived = past.timeline.relived();
    let is_sure = |stamp: &Civil| {
        (extent.first..=extent.last).contains(stamp)
            && !relived.iter().any(|span| span.contains(stamp))
    };
    let mut held = BTreeMap::new();
    for record in capture.records(extent.series.id()).filter(|record| record.slot == epoch) {
        if let Some(stamp) = stamps::stamp_in(extent.series, &record.bytes).filter(is_sure) {
            held.entry(stamp).or_insert_with(|| record.bytes.clone());
        }
    }
    if extent.count.is_some_and(|count| past.has_blanks || held.len() > count) {
        held.clear();
    }
    held
}

/// Whether a period may have records that its dates do not lead to.
fn needs_counting(search: &Search, past: &Past, period: Period) -> bool {
    let extent = search.extent;
    let Some(count) = extent.count else { return extent.first > extent.last };
    let repeated = past.timeline.repeats(extent).into_iter().map(|[first, last]| {
        length(&(ordinal(extent.series, first)..=ordinal(extent.series, last)))
    });
    let room = extent.room().saturating_sub(search.absent.len()) + repeated.sum::<usize>();
    room < count
        || extent.first > extent.last
        || past.has_blanks
        || past.has_report_time_moved
        || past.timeline.has_repeats_in(extent, period)
}

/// The likeliest places first. Tells whether it had to look beyond the archive's dates.
async fn search_everywhere(search: &mut Search<'_>, timeline: &Timeline) -> Result<bool> {
    let extent = search.extent;
    let lacks = |search: &Search| match extent.count {
        Some(count) => search.found.len() < count,
        None => extent.first > extent.last,
    };
    search.ends_of(extent.intervals()).await?;
    let is_odd = !extent.is_in_order() || !timeline.clock_changes.is_empty();
    let looks_early = is_odd && lacks(search);
    if looks_early {
        search.beyond_dates(timeline, false).await?;
    }
    search.all_of(extent.intervals()).await?;
    let looks_late = lacks(search);
    if looks_late {
        search.beyond_dates(timeline, true).await?;
    }
    Ok(looks_early || looks_late)
}

/// For a search that the meter's count does not vouch for.
fn shortfalls(
    search: &Search,
    timeline: &Timeline,
    period: Period,
    intervals: &RangeInclusive<i64>,
    lacks_counted: bool,
) -> Vec<Text> {
    let extent = search.extent;
    let show = |stamp| time::show(stamp, Precision::Minute);
    let mut shortfalls = Vec::new();
    if let Some((interval, reason)) = search.failed.last_key_value() {
        let count = search.failed.len();
        shortfalls.push(text!(
            "Records that could not be read: {count}. The latest is {}: {}.",
            "Не прочитано записей: {count}. Самая поздняя — {}: {}.",
            extent.stamps(*interval).next().map(show).unwrap_or_default(),
            reason
        ));
    }
    let repeats_are_held = timeline.repeats(extent).iter().any(|[_, last]| *last >= extent.first);
    let was_set_back =
        extent.first > extent.last || (repeats_are_held && timeline.has_repeats_in(extent, period));
    if let Some(count) = extent.count.filter(|_| lacks_counted) {
        shortfalls.push(counted_and_read(count, search.found.len()));
        shortfalls.extend((was_set_back || !extent.is_in_order()).then_some(t(
            "The meter gives records only by date, so after its clock is set back it gives one of two with the same stamp.",
            "Прибор выдаёт записи только по дате, поэтому после перевода часов назад из двух записей с одной меткой доступна одна.",
        )));
    } else if was_set_back {
        shortfalls.push(t(
            "The meter's clock was set back, and it gave no count of records to check them against.",
            "Часы прибора переводили назад, а числа записей для сверки он не сообщил.",
        ));
    } else if !search.has_visited(intervals) {
        shortfalls.push(text!(
            "The archive's dates, {} and {}, are too far apart to ask for every record between them.",
            "Даты архива, {} и {}, слишком далеки друг от друга, чтобы запросить все записи между ними.",
            show(extent.first),
            show(extent.last)
        ));
    } else {
        let is_denied = |end: &Civil| search.absent.contains(&ordinal(extent.series, *end));
        shortfalls.extend([extent.first, extent.last].into_iter().find(is_denied).map(|end| {
            text!(
                "By the meter's dates the archive has a record of {}, and the meter did not give it.",
                "По датам архива в нём есть запись за {}, но прибор её не выдал.",
                show(end)
            )
        }));
    }
    shortfalls
}

/// Once every record is found, the intervals between them are known to have none, though they were not asked for.
fn absent(search: &Search, intervals: &RangeInclusive<i64>) -> Vec<Civil> {
    let extent = search.extent;
    let most = search.found.len() + most_misses(extent.series);
    let are_all_known = search.has_all() && length(intervals) <= most;
    let empty: Vec<i64> = match are_all_known {
        true => intervals.clone().filter(|interval| !search.is_filled(*interval)).collect(),
        false => search.absent.iter().copied().filter(|at| intervals.contains(at)).collect(),
    };
    empty.into_iter().filter_map(|interval| extent.stamps(interval).next()).collect()
}

/// Left out when it is new and directly follows a record of the capture: the meter has then let nothing go unread.
fn oldest(capture: &Capture, search: &Search, was_held: bool) -> Option<OldestRecord> {
    let Extent { series, first, .. } = *search.extent;
    let slot = epoch(&capture.memory);
    let comes_before = |record: &Record| {
        let stamp = stamps::stamp_in(series, &record.bytes).filter(|_| record.slot == slot);
        stamp.is_some_and(|stamp| ordinal(series, stamp) + 1 == ordinal(series, first))
    };
    if !was_held && first <= search.extent.last && capture.records(series.id()).any(comes_before) {
        return None;
    }
    let bytes = search.found.get(&first)?.clone();
    Some(OldestRecord { record: Record { slot, bytes }, time: first })
}
