//! What a file proves to be whole. It is all of an archive that agrees with the file's own dates and ring indexes, and
//! otherwise each unbroken run of whole days.

use crate::device::Capture;
use crate::device::coverage::{self, ArchiveRead};
use crate::device::registers::byte_of;
use crate::drivers::tv7::extent::{Contents, Extent, Ring, length, newest_hour, recorded_until};
use crate::drivers::tv7::layout::{CURRENT, CURRENT_TOTALS, EventLog, Series, civil, civil_bytes};
use crate::drivers::tv7::stamps::{self, ordinal};
use crate::drivers::tv7::timeline::Timeline;
use crate::drivers::tv7::{ABOUT, Tv7, tables};
use crate::model::{Civil, Coverage, Period};
use jiff::civil::Date;
use std::collections::BTreeSet;

/// That an archive is whole in a period, which is either closed or all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Claim {
    /// Its place among the meter's archives.
    archive: usize,
    period: Period,
}

impl Claim {
    pub const LENGTH: usize = 8;

    /// The archive, a zero, and the day, month and year of each end. An open end is zeros.
    pub fn to_bytes(self) -> Vec<u8> {
        let end = |day: Option<Date>| day.map_or([0; 6], |day| civil_bytes(day.into()));
        [&[self.archive as u8, 0], &end(self.period.from)[..3], &end(self.period.to)[..3]].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; Self::LENGTH] = bytes.first_chunk()?;
        let end = |at: usize| Some(civil(&[bytes[at], bytes[at + 1], bytes[at + 2], 0])?.date());
        Some(Self { archive: bytes[0].into(), period: Period { from: end(2), to: end(5) } })
    }

    fn is_of_all(self) -> bool {
        self.period == Period::default()
    }

    /// Whether this claim falls when `withheld` is not made.
    fn falls_with(self, withheld: Self) -> bool {
        let overlaps =
            self.period.from <= withheld.period.to && withheld.period.from <= self.period.to;
        self.archive == withheld.archive
            && (self.is_of_all() || (!withheld.is_of_all() && overlaps))
    }

    fn is_known_of(self, capture: &Capture) -> bool {
        let archive = &ABOUT.archives[self.archive];
        let coverage = match self.is_of_all() {
            true => Some(coverage::of_archive(capture, archive.id)),
            false => coverage::table(&Tv7, capture, archive, self.period).coverage,
        };
        matches!(coverage, Some(Coverage::Whole(_)))
    }
}

/// The stamp of the newest regular record.
pub fn date(capture: &Capture) -> Option<Civil> {
    let records = Series::ALL.iter().flat_map(|series| capture.records(series.id()));
    records.filter_map(|record| stamps::stamp(&record.bytes)).max()
}

/// Gives an opened file's capture its visit and its reads.
pub fn record(capture: &mut Capture, withheld: &[Claim]) {
    let date = date(capture);
    let clock_in = |register| civil(&capture.memory.get(byte_of(register), 6)?);
    let clock = clock_in(CURRENT.start).max(clock_in(CURRENT_TOTALS.start));
    let events = EventLog::ALL.iter().flat_map(|log| capture.records(log.id()));
    let until = recorded_until(clock, newest_hour(&capture.memory))
        .or(date.map(stamps::closing))
        .or_else(|| events.filter_map(|record| civil(&record.bytes)).max());
    capture.visit = date.or(until);
    let Some(until) = until else { return };
    for claim in claims(capture, |claim| !withheld.iter().any(|other| claim.falls_with(*other))) {
        let archive = ABOUT.archives[claim.archive].id;
        capture.reads.push(ArchiveRead {
            archive: archive.to_owned(),
            visit: capture.visit,
            period: claim.period,
            until,
            shortfalls: Vec::new(),
            interruption: None,
            oldest: claim.is_of_all().then(|| oldest(capture, archive)).flatten(),
            lost: None,
            held: capture.count(archive),
            is_reordered: false,
        });
    }
}

/// What a file of this capture would seem to prove, though the capture is not known to be whole there.
pub fn unearned(capture: &Capture) -> Vec<Claim> {
    let mut unearned = Vec::new();
    claims(capture, |claim| {
        let is_known = claim.is_known_of(capture);
        unearned.extend((!is_known).then_some(claim));
        is_known
    });
    unearned
}

/// Those that the records bear out, and that are `allowed`.
fn claims(capture: &Capture, mut allowed: impl FnMut(Claim) -> bool) -> Vec<Claim> {
    let changes = capture.records(EventLog::CHANGES.id()).map(|record| &record.bytes[..]);
    let timeline = Timeline::of(changes);
    let mut claims = Vec::new();
    for (archive, about) in ABOUT.archives.iter().enumerate() {
        let all = Claim { archive, period: Period::default() };
        let Some(series) = Series::named(about.id) else {
            let is_whole = EventLog::named(about.id).is_some_and(|log| fills_ring(capture, log));
            claims.extend((is_whole && allowed(all)).then_some(all));
            continue;
        };
        let records = capture.records(about.id);
        let stamps = records.filter_map(|record| stamps::stamp_in(series, &record.bytes)).collect();
        let (is_whole, extent) = match Contents::read(series, &capture.memory) {
            Some(Contents::Dated(extent)) => (agrees(capture, &extent, &stamps), Some(extent)),
            Some(Contents::Empty { count }) => (count + capture.count(about.id) == 0, None),
            None => (false, None),
        };
        if is_whole && allowed(all) {
            claims.push(all);
            continue;
        }
        // Where the clock was set back, an unbroken run may still lack the second record of a stamp.
        let is_in_order = |period: &Period| {
            (extent.as_ref()).is_none_or(|extent| {
                extent.is_in_order() && !timeline.has_repeats_in(extent, *period)
            })
        };
        let runs = whole_days(series, &stamps).into_iter().filter(is_in_order);
        claims.extend(runs.map(|period| Claim { archive, period }).filter(|run| allowed(*run)));
    }
    claims
}

fn fills_ring(capture: &Capture, log: EventLog) -> bool {
    let dated = capture.records(log.id()).filter(|record| civil(&record.bytes).is_some());
    let held: BTreeSet<u32> = dated.map(|record| record.slot).collect();
    let ring = Ring::read(&capture.memory, log.ring()).filter(|ring| ring.capacity > 0);
    ring.is_some_and(|ring| ring.indexes().all(|index| held.contains(&index.into())))
}

/// A file from a library may also hold records that the meter has let go.
fn agrees(capture: &Capture, extent: &Extent, stamps: &BTreeSet<Civil>) -> bool {
    let Extent { series, first, last, count, .. } = *extent;
    if !stamps.contains(&first) || !stamps.contains(&last) {
        return false;
    }
    let between = || stamps.iter().filter(|stamp| (first..=last).contains(*stamp));
    let Some(count) = count else {
        let intervals: BTreeSet<i64> = between().map(|stamp| ordinal(series, *stamp)).collect();
        return intervals.len() == length(&extent.intervals());
    };
    let records = || {
        let distinct = tables::distinct(series, capture).into_iter();
        distinct.filter(|(record, _)| stamps::stamp_in(series, &record.bytes).is_some()).count()
    };
    between().count() == count || records() == count
}

fn whole_days(series: Series, stamps: &BTreeSet<Civil>) -> Vec<Period> {
    let stamps: Vec<(i64, Civil)> = stamps.iter().map(|at| (ordinal(series, *at), *at)).collect();
    let days = |run: &[(i64, Civil)]| {
        let (_, first) = run.first()?;
        let (_, last) = run.last()?;
        let begins_late = series == Series::Hourly && first.hour() > 0;
        let ends_early = series == Series::Hourly && last.hour() < 23;
        let from = if begins_late { first.date().tomorrow().ok()? } else { first.date() };
        let to = if ends_early { last.date().yesterday().ok()? } else { last.date() };
        (from <= to).then_some(Period { from: Some(from), to: Some(to) })
    };
    stamps.chunk_by(|(earlier, _), (later, _)| later - earlier <= 1).filter_map(days).collect()
}

fn oldest(capture: &Capture, archive: &str) -> Option<Civil> {
    if let Some(series) = Series::named(archive) {
        let Contents::Dated(extent) = Contents::read(series, &capture.memory)? else { return None };
        return Some(extent.first);
    }
    let index = Ring::read(&capture.memory, EventLog::named(archive)?.ring())?.indexes().next()?;
    civil(&capture.records(archive).rfind(|record| record.slot == u32::from(index))?.bytes)
}
