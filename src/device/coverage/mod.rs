//! What of each archive is known to be whole. Every download leaves an [`ArchiveRead`] in the capture, and the menu,
//! the table, reports and exports all take their [`Coverage`] from those.

mod days;
mod lost;
mod recording;
#[cfg(test)]
mod tests;

pub use lost::lost_stretches;
pub use recording::{Downloaded, Ending, OldestRecord, record_read};

use super::{About, Archive, Capture, Device};
use crate::model::{Civil, Coverage, Gap, Level, Period, Precision, Table, Text, t, text, time};
use days::Days;
use indexmap::IndexSet;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// One attempt to read an archive, however it ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ArchiveRead {
    pub archive: String,
    /// The [`Capture::visit`] in which it was made.
    pub visit: Option<Civil>,
    /// What was asked for.
    pub period: Period,
    /// It speaks of no record later than this: the earlier of the device's clock and the computer's.
    pub until: Civil,
    /// What the device holds and did not give.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shortfalls: Vec<Text>,
    /// Why it was not finished. Unlike a shortfall, this tells nothing against an earlier read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interruption: Option<Text>,
    /// The stamp of the oldest record that the device held, if the read reached it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub oldest: Option<Civil>,
    /// The stamps of the records on both sides of a stretch that the device let go before it could be read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lost: Option<[Civil; 2]>,
    /// How many records of the archive the capture had when it ended.
    pub held: usize,
    /// It came with another capture, whose records were in another order. So they are not the first `held` here.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_reordered: bool,
}

/// The latest stretch of which a device's records are whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WholeStretch {
    /// Without one, from the device's oldest record.
    pub from: Option<Date>,
    pub until: Civil,
}

impl ArchiveRead {
    /// Whether the two tell of one attempt, though perhaps in different captures.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.archive == other.archive
            && self.until == other.until
            && *self == Self { is_reordered: self.is_reordered, ..other.clone() }
    }

    fn is_whole(&self) -> bool {
        self.shortfalls.is_empty() && self.interruption.is_none()
    }

    /// Its days, up to that on which it was made.
    fn days_so_far(&self) -> Days {
        Days::of(self.period).up_to(self.until.date())
    }

    /// The days that it answers for, when `wanted` is asked about.
    fn answers_for(&self, capture: &Capture, wanted: Period) -> Days {
        let is_of_latest_visit = self.visit == capture.visit;
        match (is_of_latest_visit, capture.is_connected) {
            (true, true) => Days::of(self.period),
            (true, false) if wanted.to.is_none() => Days::of(self.period),
            (true, false) => self.days_so_far(),
            // A clock that was set back may have added records to any day since then, and we can look.
            (false, true) => Days::NONE,
            (false, false) => Days::of(self.period).before(self.until.date()),
        }
    }
}

/// In the order in which they were made, which after a merge is not that in which they were added.
fn reads_of<'a>(capture: &'a Capture, archive: &str) -> Vec<&'a ArchiveRead> {
    let mut reads: Vec<_> = capture.reads.iter().filter(|read| read.archive == archive).collect();
    reads.sort_by_key(|read| (read.visit == capture.visit, read.visit));
    reads
}

/// This many of an archive's records, from the first, were held when it was last read whole.
pub fn count_at_last_whole_read(capture: &Capture, archive: &str) -> Option<usize> {
    let reads = reads_of(capture, archive);
    reads.iter().rfind(|read| read.is_whole() && !read.is_reordered).map(|read| read.held)
}

/// The coverage of all of an archive. It decodes nothing, so it is quick.
pub fn of_archive(capture: &Capture, archive: &str) -> Coverage {
    of_period(capture, archive, Period::default(), capture.count(archive) > 0)
}

/// `has_records` is whether any of that period are held.
pub fn of_period(capture: &Capture, archive: &str, period: Period, has_records: bool) -> Coverage {
    let wanted = Days::of(period);
    let mut reads = reads_of(capture, archive);
    reads.retain(|read| read.days_so_far().overlaps(wanted) || is_present(read, capture, wanted));
    if reads.is_empty() {
        return match has_records {
            false => Coverage::Unread,
            true => Coverage::Partial(vec![t(
                "These records were not checked against what the device holds.",
                "Эти записи не сверены с тем, что есть в приборе.",
            )]),
        };
    }

    let whole: Vec<&ArchiveRead> = reads.iter().copied().filter(|read| read.is_whole()).collect();
    let unread = wanted.without(whole.iter().map(|read| read.answers_for(capture, period)));
    let mut missing = IndexSet::new();
    for (place, read) in reads.iter().enumerate() {
        let later = reads[place + 1..].iter().filter(|later| later.is_whole());
        let failed = Days::of(read.period).within(wanted);
        if !failed.without(later.map(|later| Days::of(later.period))).is_empty() {
            missing.extend(read.shortfalls.iter().cloned());
        }
    }
    let last = reads[reads.len() - 1];
    if !unread.is_empty() {
        missing.extend(last.interruption.clone());
        missing.extend(describe_unread(capture, &whole, &unread));
    }
    for [after, before] in lost_stretches(capture, archive) {
        if Days::between(after, before).overlaps(wanted) {
            missing.insert(describe_lost(after, before));
        }
    }
    match whole.last() {
        Some(read) if missing.is_empty() && unread.is_empty() => Coverage::Whole(read.until),
        _ => Coverage::Partial(missing.into_iter().collect()),
    }
}

/// Whether all that is wrong with an archive is that this connection has not read it yet.
pub fn is_of_earlier_visit(capture: &Capture, archive: &str) -> bool {
    let is_whole_and_earlier = |read: &&ArchiveRead| {
        read.is_whole() && read.period == Period::default() && read.visit != capture.visit
    };
    reads_of(capture, archive).last().is_some_and(is_whole_and_earlier)
        && lost_stretches(capture, archive).is_empty()
}

/// A device that is connected now may have records of days that its clock has not reached.
fn is_present(read: &ArchiveRead, capture: &Capture, wanted: Days) -> bool {
    capture.is_connected && read.visit == capture.visit && Days::of(read.period).overlaps(wanted)
}

/// Says nothing where no read was whole, as the failures then say it all.
fn describe_unread(capture: &Capture, whole: &[&ArchiveRead], unread: &[Days]) -> Option<Text> {
    let latest = whole.last()?;
    if capture.is_connected && latest.visit != capture.visit {
        return Some(text!(
            "Not read in this connection: what is here is as of {}.",
            "В этом подключении не считан: данные — на {}.",
            time::show(latest.until, Precision::Minute)
        ));
    }
    let stretches: Vec<Text> = unread.iter().map(|days| days.describe()).collect();
    Some(text!("Not read: {}.", "Не считано: {}.", Text::join(&stretches, "; ")))
}

fn describe_lost(after: Civil, before: Civil) -> Text {
    text!(
        "Between {} and {} the device may have made records that it no longer holds.",
        "Между {} и {} у прибора могли быть записи, которых в нём уже нет.",
        time::show(after, Precision::Minute),
        time::show(before, Precision::Minute)
    )
}

/// An archive's records of a period, with what was never read between them as gaps, and with its coverage.
pub fn table(device: &dyn Device, capture: &Capture, archive: &Archive, period: Period) -> Table {
    let mut table = device.table(archive.id, capture);
    add_unread_gaps(&mut table, capture, archive.id);
    let mut table = table.within(period);
    let has_records = !table.rows.is_empty() || !table.undecoded.is_empty();
    // Undated records are shown whatever the period.
    let period = if table.precision == Precision::Count { Period::default() } else { period };
    table.coverage = Some(of_period(capture, archive.id, period, has_records));
    table.notices.extend(super::trimming::notice(capture, archive.id));
    let undecoded = table.undecoded.len();
    if undecoded > 0 {
        table.notices.push(Level::Warning.says(text!(
            "Records that cannot be decoded, and are not in the table: {undecoded}. Their bytes are kept, and are in the JSON export.",
            "Записей, которые не удалось разобрать и которых нет в таблице: {undecoded}. Их байты сохранены и входят в экспорт JSON."
        )));
    }
    table
}

/// A device that makes its records at set times has found its own gaps already, with their counts.
fn add_unread_gaps(table: &mut Table, capture: &Capture, archive: &str) {
    if table.precision == Precision::Count {
        return;
    }
    let reads = reads_of(capture, archive);
    let whole = reads.iter().filter(|read| read.is_whole());
    let unread = Days::ALL.without(whole.map(|read| read.days_so_far()));
    let mut stretches: Vec<[Civil; 2]> = unread.iter().filter_map(|days| days.ends()).collect();
    // Records that came some other way may fill it. The coverage still says that this is not known.
    stretches.retain(|[from, to]| !table.rows.iter().any(|row| (from..=to).contains(&&row.time)));
    stretches.extend(lost_stretches(capture, archive));
    for [one_end, other_end] in stretches {
        let gap = Gap::uncounted(one_end.min(other_end), one_end.max(other_end));
        if !table.gaps.iter().any(|known| known.from <= gap.to && gap.from <= known.to) {
            table.gaps.push(gap);
        }
    }
    table.gaps.sort_by_key(|gap| gap.from);
}

/// The latest stretch in which every archive is whole that has records, or has failed to give them.
pub fn whole_stretch(about: &About, capture: &Capture) -> Option<WholeStretch> {
    let mut all: Option<WholeStretch> = None;
    let failed = capture.reads.iter().filter(|read| !read.shortfalls.is_empty());
    let mut archives: IndexSet<&str> = failed.map(|read| &*read.archive).collect();
    archives.extend(capture.archives().map(|(id, _)| id));
    // An archive that fills while its page is polled has only what came while somebody looked.
    for archive in archives.into_iter().filter(|id| about.page(id).is_none()) {
        let own = latest_whole_stretch(capture, archive)?;
        all = Some(all.map_or(own, |all| WholeStretch {
            from: all.from.max(own.from),
            until: all.until.min(own.until),
        }));
    }
    all.filter(|all| all.from.is_none_or(|from| from <= all.until.date()))
}

fn latest_whole_stretch(capture: &Capture, archive: &str) -> Option<WholeStretch> {
    let mut whole = reads_of(capture, archive);
    whole.retain(|read| read.is_whole());
    let end_of = |read: &&ArchiveRead| match read.period.to {
        Some(to) => read.until.min(to.at(23, 59, 0, 0)),
        None => read.until,
    };
    let until = whole.iter().map(end_of).max()?;
    let unread = Days::ALL.up_to(until.date()).without(whole.iter().map(|read| read.days_so_far()));
    let after_unread = unread.last().and_then(|days| days.next_day());
    let after_lost = lost_stretches(capture, archive).iter().map(|[_, before]| before.date()).max();
    Some(WholeStretch { from: after_unread.max(after_lost), until })
}
