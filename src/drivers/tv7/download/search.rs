//! Finds the records of a regular archive. The meter gives them only by date, and its clock may have jumped, so they
//! lie in runs: one reaches each of the archive's ends, and others may lie between the ends or beyond them.

use super::{Failures, records};
use crate::device::{Error, Job, Result};
use crate::drivers::tv7::driver::Meter;
use crate::drivers::tv7::extent::{Extent, ReportTime, length};
use crate::drivers::tv7::layout::Series;
use crate::drivers::tv7::stamps::{self, ordinal};
use crate::drivers::tv7::timeline::Timeline;
use crate::model::{Civil, Text};
use jiff::civil::date;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// The years that a stamp can name.
const CALENDAR: [Civil; 2] = [date(2000, 1, 1).at(0, 0, 0, 0), date(2255, 12, 31).at(23, 0, 0, 0)];

/// Beyond the archive's dates, a gap of this many intervals ends the search.
const LONGEST_OUTER_GAP: usize = 32;

/// How many intervals without a record are asked for. No meter's archive is deeper.
pub fn most_misses(series: Series) -> usize {
    match series {
        Series::Hourly => 1440,
        Series::Daily | Series::Totals => 400,
        Series::Monthly => 120,
    }
}

pub struct Search<'a> {
    meter: &'a Meter,
    job: &'a Job,
    pub extent: &'a Extent,
    /// The records that the meter holds and the capture has, by their stamps.
    pub found: BTreeMap<Civil, Vec<u8>>,
    /// The intervals of those records.
    filled: BTreeMap<i64, ReportTime>,
    /// The intervals of which the meter said that it has no record.
    pub absent: BTreeSet<i64>,
    /// The intervals whose record could not be read, and why.
    pub failed: BTreeMap<i64, Text>,
    failures: Failures,
    visited: BTreeSet<i64>,
    /// How many of the planned steps are left.
    pub steps: u32,
}

impl<'a> Search<'a> {
    /// `held` are records that need not be asked for.
    pub fn new(
        meter: &'a Meter,
        job: &'a Job,
        extent: &'a Extent,
        held: BTreeMap<Civil, Vec<u8>>,
        steps: u32,
    ) -> Self {
        let interval = |stamp: &Civil| (ordinal(extent.series, *stamp), ReportTime::of(*stamp));
        Self {
            meter,
            job,
            extent,
            filled: held.keys().map(interval).collect(),
            found: held,
            absent: BTreeSet::new(),
            failed: BTreeMap::new(),
            failures: Failures::default(),
            visited: BTreeSet::new(),
            steps,
        }
    }

    /// Whether as many records are found as the meter counts.
    pub fn has_all(&self) -> bool {
        self.extent.count == Some(self.found.len())
    }

    pub fn is_filled(&self, interval: i64) -> bool {
        self.filled.contains_key(&interval)
    }

    pub fn has_visited(&self, intervals: &RangeInclusive<i64>) -> bool {
        intervals.clone().all(|interval| self.visited.contains(&interval))
    }

    /// Reads the runs that reach the ends of these intervals, newest first.
    pub async fn ends_of(&mut self, intervals: RangeInclusive<i64>) -> Result<()> {
        // Without a count to stop at, every interval is asked for in any case.
        if self.extent.count.is_none() && length(&intervals) <= most_misses(self.extent.series) {
            return Ok(());
        }
        self.walk(intervals.clone().rev(), 1).await?;
        self.walk(intervals, 1).await
    }

    /// Asks for every one of these intervals, newest first, until all records are found.
    pub async fn all_of(&mut self, intervals: RangeInclusive<i64>) -> Result<()> {
        self.second_records(&intervals).await?;
        if !self.has_all() {
            self.walk(intervals.clone().rev(), usize::MAX).await?;
            self.second_records(&intervals).await?;
        }
        Ok(())
    }

    /// Follows the runs that leave the archive's dates, and those on both sides of each change of the clock.
    pub async fn beyond_dates(&mut self, timeline: &Timeline, crosses_gaps: bool) -> Result<()> {
        let series = self.extent.series;
        let [earliest, latest] = CALENDAR.map(|end| ordinal(series, end));
        let (first, last) = self.extent.intervals().into_inner();
        let mut starts = vec![last, first];
        if !crosses_gaps {
            let sides = timeline.clock_changes.iter().flat_map(|change| [change.old, change.new]);
            starts.extend(sides.map(|side| ordinal(series, side)));
        }
        for (place, start) in starts.into_iter().enumerate() {
            // The interval in which the clock was changed may have no record on one side of the change.
            let gap = if crosses_gaps { LONGEST_OUTER_GAP } else { 1 + 2 * usize::from(place > 1) };
            if !self.has_all() {
                self.walk(start..=latest, gap).await?;
            }
            if !self.has_all() {
                self.walk((earliest..=start).rev(), gap).await?;
            }
        }
        self.second_records(&(earliest..=latest)).await
    }

    /// Goes on until `longest_gap` intervals in a row have no record. The meter's count never cuts a run short, so a
    /// count that is too low loses nothing.
    async fn walk(
        &mut self,
        intervals: impl Iterator<Item = i64>,
        longest_gap: usize,
    ) -> Result<()> {
        let mut gap = 0;
        for interval in intervals {
            if !self.visited.contains(&interval) {
                if self.is_spent() && !self.is_filled(interval) {
                    break;
                }
                self.visit(interval).await?;
            }
            gap = if self.is_filled(interval) { 0 } else { gap + 1 };
            if gap == longest_gap || (gap > 0 && self.has_all()) {
                break;
            }
        }
        Ok(())
    }

    /// Whether more has been asked for than any archive of this size explains.
    fn is_spent(&self) -> bool {
        let most = most_misses(self.extent.series);
        self.absent.len() + self.failed.len() >= most
            || self.found.len() >= self.extent.count.unwrap_or(most) + most
    }

    async fn visit(&mut self, interval: i64) -> Result<()> {
        if !self.is_filled(interval) {
            self.ask(interval).await?;
        }
        self.visited.insert(interval);
        if self.steps == 0 {
            return self.job.check();
        }
        self.steps -= 1;
        self.job.step()
    }

    async fn ask(&mut self, interval: i64) -> Result<()> {
        let keys = self.extent.keys(interval);
        let mut failure = None;
        for key in &keys {
            match records::read(self.meter, self.extent.series, *key, &keys).await {
                Ok(Some(record)) => {
                    self.add(record);
                    return Ok(());
                }
                Ok(None) => {}
                // A day that its month lacks is only a guess, which the meter may well refuse.
                Err(Error::Refused(_)) if stamps::stamp_in(Series::Daily, key).is_none() => {}
                Err(Error::Refused(reason)) => failure = failure.or(Some(reason)),
                Err(error) => return Err(error),
            }
        }
        match failure {
            Some(reason) => self.fail(interval, reason)?,
            None => _ = self.absent.insert(interval),
        }
        Ok(())
    }

    fn add(&mut self, record: Vec<u8>) {
        if let Some(stamp) = stamps::stamp(&record) {
            self.filled.entry(ordinal(self.extent.series, stamp)).or_insert(ReportTime::of(stamp));
            self.found.insert(stamp, record);
            self.failures = Failures::default();
        }
    }

    fn fail(&mut self, interval: i64, reason: Text) -> Result<()> {
        self.failures.add(&reason)?;
        self.failed.insert(interval, reason);
        Ok(())
    }

    /// The interval in which the report time moved may have a record under each. It is none of those that lie between
    /// two others with the same report time.
    async fn second_records(&mut self, intervals: &RangeInclusive<i64>) -> Result<()> {
        if !self.extent.has_several_report_times() {
            return Ok(());
        }
        let series = self.extent.series;
        let is_edge = |(interval, own): &(&i64, &ReportTime)| {
            let neighbours = [-1, 1].map(|side| self.filled.get(&(**interval + side)));
            let is_other =
                |time: Option<&ReportTime>| time.is_none_or(|t| t.differs(**own, series));
            intervals.contains(*interval) && neighbours.into_iter().any(is_other)
        };
        let edges: Vec<i64> = self.filled.iter().filter(is_edge).map(|(at, _)| *at).collect();
        for interval in edges {
            let keys = self.extent.keys(interval);
            for key in &keys {
                let is_found = stamps::stamp(key).is_some_and(|at| self.found.contains_key(&at));
                if is_found || self.has_all() {
                    continue;
                }
                match records::read(self.meter, series, *key, &keys).await {
                    Ok(record) => record.into_iter().for_each(|record| self.add(record)),
                    Err(Error::Refused(_)) if stamps::stamp_in(Series::Daily, key).is_none() => {}
                    Err(Error::Refused(reason)) => self.fail(interval, reason)?,
                    Err(error) => return Err(error),
                }
                self.job.check()?;
            }
        }
        Ok(())
    }
}
