//! Turns a driver's account of a download into what the capture remembers of it.

use super::{ArchiveRead, count_at_last_whole_read, reads_of};
use crate::device::{Capture, Device, Record};
use crate::model::{Civil, Period, Text};

/// A driver's account of a download that ran to its end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Downloaded {
    /// A sentence for each thing that the device holds in the period, or may hold, and did not give. None at all is a
    /// claim that the capture has everything, so it must rest on the device's own counts, indexes or dates.
    pub shortfalls: Vec<Text>,
    /// The time by the device's clock up to which its records were read, if that is known.
    pub until: Option<Civil>,
    /// Given by a download that has reached it, so that records lost since the last visit are noticed.
    pub oldest: Option<OldestRecord>,
}

/// The record that the device made first, of those that it still holds.
#[derive(Clone, Debug, PartialEq)]
pub struct OldestRecord {
    /// As the capture has it.
    pub record: Record,
    pub time: Civil,
}

pub enum Ending {
    Finished(Downloaded),
    /// It was cancelled or contact was lost, as this sentence says.
    Interrupted(Text),
}

/// `now` is the computer's time.
pub fn record_read(
    device: &dyn Device,
    capture: &mut Capture,
    archive: &str,
    period: Period,
    ending: Ending,
    now: Civil,
) {
    let (downloaded, interruption) = match ending {
        Ending::Finished(downloaded) => (downloaded, None),
        Ending::Interrupted(reason) => (Downloaded::default(), Some(reason)),
    };
    let oldest = downloaded.oldest.as_ref();
    let read = ArchiveRead {
        archive: archive.to_owned(),
        visit: capture.visit,
        period,
        // A clock that runs fast must not make days whole that have not yet come.
        until: downloaded.until.map_or(now, |by_device| by_device.min(now)),
        oldest: oldest.map(|oldest| oldest.time),
        lost: oldest.and_then(|oldest| lost_before(device, capture, archive, oldest)),
        shortfalls: downloaded.shortfalls,
        interruption,
        held: capture.count(archive),
        is_reordered: false,
    };
    capture.reads.push(read);
}

/// The records of two visits join up only if the device still holds one that was read before.
fn lost_before(
    device: &dyn Device,
    capture: &Capture,
    archive: &str,
    oldest: &OldestRecord,
) -> Option<[Civil; 2]> {
    let reads = reads_of(capture, archive);
    let was_reached_before = reads.iter().any(|read| {
        let spans_it = read.oldest <= Some(oldest.time) && oldest.time <= read.until;
        read.oldest == Some(oldest.time) || (read.is_reordered && read.is_whole() && spans_it)
    });
    let last_whole = reads.iter().rfind(|read| read.is_whole());
    let held_before =
        count_at_last_whole_read(capture, archive).unwrap_or(capture.count_before_visit(archive));
    let is_joined = capture.place_of(archive, &oldest.record).is_some_and(|at| at < held_before);
    if held_before == 0 || is_joined || was_reached_before {
        return None;
    }
    let rows = device.table(archive, capture).rows;
    if let Some(older) = rows.iter().rfind(|row| row.time < oldest.time) {
        return Some([older.time, oldest.time]);
    }
    // Nothing is older. Either only later days were read before, or the clock was set back meanwhile.
    let was_read_from_the_start = last_whole.is_some_and(|read| read.period.from.is_none());
    was_read_from_the_start.then_some([oldest.time; 2])
}
