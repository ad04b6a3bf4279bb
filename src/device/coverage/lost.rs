//! The stretches whose records a device let go before anybody read them.

use super::{ArchiveRead, reads_of};
use crate::device::Capture;
use crate::model::{Civil, time};

/// Each as the last moment known before it, and the first known after it.
pub fn lost_stretches(capture: &Capture, archive: &str) -> Vec<[Civil; 2]> {
    let mut stretches = noticed_while_reading(capture, archive);
    for [after, before] in between_reads(capture, archive) {
        if !stretches.iter().any(|[from, to]| *from <= before && after <= *to) {
            stretches.push([after, before]);
        }
    }
    stretches
}

/// These rest on the records themselves, so they hold whatever the clocks said.
/// One that a file or another computer's library has filled is left out.
fn noticed_while_reading(capture: &Capture, archive: &str) -> Vec<[Civil; 2]> {
    let reads: Vec<_> = capture.reads.iter().filter(|read| read.archive == archive).collect();
    let mut stretches = Vec::new();
    for (place, read) in reads.iter().enumerate() {
        let Some([after, before]) = read.lost else { continue };
        // A read that was there when the loss was found cannot have filled it, whatever its times say.
        let others = if read.is_reordered { &reads[..] } else { &reads[place + 1..] };
        let is_filled = others.iter().any(|other| {
            let begins_before = other.oldest.is_some_and(|oldest| oldest <= after);
            let came_with_it = read.is_reordered && other.is_reordered;
            other.is_whole() && !came_with_it && begins_before && other.until >= before
        });
        if (after >= before || !is_filled) && !stretches.contains(&[after, before]) {
            stretches.push([after, before]);
        }
    }
    stretches
}

/// What no whole read spans, between records that were read and the oldest that the device later held.
/// It finds what no download could notice, as when two files or two libraries are merged.
fn between_reads(capture: &Capture, archive: &str) -> Vec<[Civil; 2]> {
    let mut whole = reads_of(capture, archive);
    whole.retain(|read| read.is_whole());
    whole.sort_by_key(|read| span(read));
    let latest_oldest = whole.iter().filter_map(|read| read.oldest).max();
    let mut stretches = Vec::new();
    let mut reached = Civil::MIN;
    let mut has_records = false;
    for read in whole {
        let [from, to] = span(read);
        let is_apart = has_records && time::seconds(from) - time::seconds(reached) > 1.0;
        if is_apart && latest_oldest >= Some(from) {
            stretches.push([reached, from]);
        }
        reached = reached.max(to);
        has_records |= read.held > 0;
    }
    stretches
}

/// The first and last moments of which a read tells.
fn span(read: &ArchiveRead) -> [Civil; 2] {
    let from = read.oldest.or(read.period.from.map(Civil::from)).unwrap_or(Civil::MIN);
    let to = read.period.to.map_or(read.until, |day| read.until.min(day.at(23, 59, 59, 0)));
    [from.min(to), from.max(to)]
}
