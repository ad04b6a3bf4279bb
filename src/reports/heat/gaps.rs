//! The records that a report should have and has not: those that the meter lacks, apart from those
//! that were not read.

use super::closings::Closings;
use super::span::{HOUR, Span};
use super::{MeterData, Series};
use crate::drivers::tv7::ordinal;
use crate::model::{Civil, Coverage, Gap, Period, time};
use std::collections::BTreeSet;

/// The runs of missing records, oldest first. One that the meter lacks is `confirmed`.
pub fn gaps(meter: &MeterData, span: &Span) -> Vec<Gap> {
    let series = span.series;
    let closings = Closings::of(meter, series, span.input);
    let stamps: BTreeSet<Civil> = span.records(meter).iter().map(|record| record.time()).collect();
    let with_record = stamps.iter().map(|at| ordinal(series, *at));
    let held: BTreeSet<i64> = with_record.chain(closings.passed_over()).collect();
    let absent: BTreeSet<i64> = meter.absent(series).map(|at| ordinal(series, at)).collect();

    // Between two neighbouring cuts, all intervals are alike.
    let first = ordinal(series, span.first);
    let end = ordinal(series, span.last) + 1;
    let turns = turning_points(meter, series).into_iter().map(|at| ordinal(series, at));
    let singled_out = turns.chain(held.iter().chain(&absent).copied());
    let cuts = singled_out.flat_map(|interval| [interval, interval + 1]).chain([first, end]);
    let cuts: BTreeSet<i64> = cuts.filter(|cut| (first..=end).contains(cut)).collect();

    let mut gaps: Vec<Gap> = Vec::new();
    for (&start, &end) in cuts.iter().zip(cuts.iter().skip(1)) {
        if held.contains(&start) {
            continue;
        }
        let from = closings.of_interval(start).into_iter().find(|at| *at >= span.first);
        let from = from.unwrap_or(span.first);
        let to = closings.of_interval(end - 1).pop().unwrap_or(from).min(span.last);
        let confirmed = absent.contains(&start) || is_beyond_reach(meter, series, from, to);
        let records = (end - start) as u32;
        match gaps.last_mut() {
            Some(run) if run.confirmed == confirmed && ordinal(series, run.to) + 1 == start => {
                run.to = to;
                run.records += records;
            }
            _ => gaps.push(Gap { from, to, records, confirmed }),
        }
    }

    let is_one_of_two = |at: &Civil| !stamps.contains(at) && held.contains(&ordinal(series, *at));
    let halves = closings.known(span.first, span.last).filter(is_one_of_two);
    gaps.extend(halves.map(|at| Gap { from: at, to: at, records: 1, confirmed: false }));
    gaps.sort_by_key(|gap| gap.from);
    gaps
}

/// The moments at which what is known of an archive may change.
fn turning_points(meter: &MeterData, series: Series) -> Vec<Civil> {
    let mut moments = Vec::from_iter(meter.stated_ends(series).into_iter().flatten());
    for read in meter.reads(series.id()) {
        moments.extend([read.until, time::shifted(read.until, -HOUR)]);
        let lost = read.lost.into_iter().flatten().map(|at| at.date());
        let days = [read.period.from, read.period.to, Some(read.until.date())];
        for day in days.into_iter().flatten().chain(lost) {
            moments.extend([day.at(0, 0, 0, 0), day.at(23, 0, 0, 0)]);
        }
    }
    moments
}

/// Whether a whole read would have brought these records, if the meter had them.
fn is_beyond_reach(meter: &MeterData, series: Series, from: Civil, to: Civil) -> bool {
    let days = Period { from: Some(from.date()), to: Some(to.date()) };
    let Coverage::Whole(read_at) = meter.coverage(series.id(), days) else { return false };
    let was_due = time::shifted(to, HOUR) <= read_at;
    let Some([first, last]) = meter.stated_ends(series) else { return was_due };
    let is_before_archive = to < first.min(last);
    let is_yet_to_come = meter.is_connected() && from > first.max(last);
    let is_stated_to_exist = (from..=to).contains(&last);
    is_before_archive || is_yet_to_come || (was_due && !is_stated_to_exist)
}
