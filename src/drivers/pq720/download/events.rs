//! Downloads a file of events, and checks it against the meter's counter.

use super::place::{self, NoRecord, Patience};
use super::{Download, Ending};
use crate::device::coverage::count_at_last_whole_read;
use crate::device::{Downloaded, Record, Result};
use crate::drivers::pq720::driver::Meter;
use crate::drivers::pq720::files::File;
use crate::drivers::pq720::fingerprint::read_if_served;
use crate::drivers::pq720::status::{COUNTED, FIRST_COUNTER};
use crate::drivers::pq720::tables::current_records;
use crate::model::{Text, text};
use indexmap::IndexSet;

/// More repeats in a row than this are not a file that has moved, but a meter that repeats itself past the end.
const MOST_REPEATS: u16 = 4;

/// How many records the meter says that the file holds. Its counter may go on when the file is full.
pub async fn counted(meter: &Meter, file: File) -> Result<Option<u16>> {
    let mut counters = (FIRST_COUNTER..).zip(COUNTED);
    let Some((register, _)) = counters.find(|(_, id)| *id == file.id) else { return Ok(None) };
    let bytes = read_if_served(meter, register..register + 1).await?;
    Ok(bytes.map(|bytes| u16::from(bytes[0]).min(file.capacity)))
}

/// What a walk from the newest record to the oldest has met.
#[derive(Default)]
pub struct Walk {
    /// By the meter's counter, when the walk began.
    counted: Option<u16>,
    /// The place to read next.
    next: u16,
    /// Where the counted records end. It moves when the file does.
    expected_end: u16,
    /// Newest first.
    records: IndexSet<Vec<u8>>,
    /// Those that an earlier download had read, and that were passed over.
    passed: u16,
    /// Why a place that should hold a record gave none.
    hole: Option<NoRecord>,
    /// What came after the last record, unless the file is full.
    end: Option<NoRecord>,
    /// Whether that was a record again, or bytes with no date.
    ends_in_leftover: bool,
}

impl Walk {
    fn count(&self) -> usize {
        self.records.len() + usize::from(self.passed)
    }
}

pub async fn run(download: &Download<'_>) -> Result<Downloaded> {
    let broken_walk = &download.meter.downloads.broken_walk;
    let mut walk = match broken_walk.take() {
        Some((file, walk)) if file == download.file => walk,
        _ => {
            let counted = counted(download.meter, download.file).await?;
            Walk { counted, expected_end: counted.unwrap_or(0), ..Walk::default() }
        }
    };
    (0..walk.count()).try_for_each(|_| download.job.step())?;
    let result = finish(download, &mut walk).await;
    if result.is_err() {
        broken_walk.replace(Some((download.file, walk)));
    }
    result
}

async fn finish(download: &Download<'_>, walk: &mut Walk) -> Result<Downloaded> {
    read_to_end(download, walk).await?;
    let added = if walk.records.is_empty() { 0 } else { catch_up(download, walk).await? };
    let shortfall = shortfall(download, walk, added).await?;
    // After a shortfall, what came last may have been a fault and not the end.
    let end = walk.end.filter(|_| shortfall.is_none()).map(Ending::of);
    let ending = walk.ends_in_leftover.then_some(Ending::Leftover).or(end);
    Ending::note(ending, download.file, &mut download.meter.capture.borrow_mut().memory);
    let last = walk.records.last().filter(|_| shortfall.is_none());
    Ok(Downloaded {
        oldest: last.and_then(|bytes| download.as_oldest(Record { slot: 0, bytes: bytes.clone() })),
        shortfalls: Vec::from_iter(shortfall),
        until: None,
    })
}

/// What the counters count is only likely, so the walk looks one place past the count, and goes on if a record is there.
async fn read_to_end(download: &Download<'_>, walk: &mut Walk) -> Result<()> {
    let Download { meter, file, job, .. } = *download;
    let settled = settled_records(download);
    let mut patience = Patience::default();
    let mut repeats = 0;
    while walk.next < file.capacity && repeats <= MOST_REPEATS {
        job.check()?;
        let is_expected = walk.next < walk.expected_end;
        match place::read(meter, file, walk.next).await? {
            Ok(bytes) if walk.records.contains(&bytes) => {
                repeats += 1;
                walk.expected_end += u16::from(is_expected);
            }
            // What lies past the count and has no date was never a record.
            Ok(bytes) if walk.counted.is_some() && !is_expected && file.time(&bytes).is_none() => {
                walk.ends_in_leftover = true;
                break;
            }
            Ok(bytes) => {
                download.keep(0, &bytes);
                job.step()?;
                let may_pass = walk.passed == 0 && settled.contains(&bytes);
                if may_pass
                    && walk.next + 3 < walk.expected_end
                    && walk.expected_end <= file.capacity
                {
                    let oldest = place::read(meter, file, walk.expected_end - 1).await?;
                    if oldest.is_ok_and(|oldest| settled.contains(&oldest)) {
                        walk.passed = walk.expected_end - walk.next - 2;
                        walk.next += walk.passed;
                    }
                }
                walk.records.insert(bytes);
                repeats = 0;
                patience = Patience::default();
            }
            Err(miss) if is_expected => {
                walk.hole = Some(miss);
                if !patience.outlasts(miss) {
                    break;
                }
            }
            Err(miss) => {
                walk.end = Some(miss);
                break;
            }
        }
        walk.next += 1;
    }
    walk.ends_in_leftover |= repeats > MOST_REPEATS;
    Ok(())
}

/// The records that were held when the file was last read whole: all that is older than one of them is held too.
/// There are none while an event is held unfinished, as its record changes in its place.
fn settled_records(download: &Download<'_>) -> Vec<Vec<u8>> {
    let file = download.file;
    let capture = download.meter.capture.borrow();
    if current_records(file, &capture).iter().any(|dated| !file.has_ended(&dated.record.bytes)) {
        return Vec::new();
    }
    let count = count_at_last_whole_read(&capture, file.id).unwrap_or(0);
    capture.records(file.id).take(count).map(|record| record.bytes.clone()).collect()
}

/// Reads what was added during the walk, and returns how many records that is.
async fn catch_up(download: &Download<'_>, walk: &Walk) -> Result<usize> {
    let mut added = IndexSet::new();
    for index in 0..download.file.capacity {
        download.job.check()?;
        match place::read(download.meter, download.file, index).await? {
            Ok(bytes) if !walk.records.contains(&bytes) => {
                download.keep(0, &bytes);
                added.insert(bytes);
            }
            _ => break,
        }
    }
    Ok(added.len())
}

async fn shortfall(download: &Download<'_>, walk: &Walk, added: usize) -> Result<Option<Text>> {
    let read = walk.count();
    // A counter that is less than what was read does not count these records.
    let Some(counted) = walk.counted.map(usize::from).filter(|counted| *counted >= read) else {
        let Some(end) = walk.hole.or(walk.end) else { return Ok(None) };
        return match walk.hole {
            Some(hole) => Ok(Some(hole.doubt(download.meter, read))),
            None => place::doubt_of_end(download.meter, end, read).await,
        };
    };
    // A full file lets a record go for each that is added.
    let let_go = if counted == usize::from(download.file.capacity) { added } else { 0 };
    Ok(match walk.hole {
        Some(hole) => Some(text!(
            "The device counts {counted}, and {read} were read: {}.",
            "По счётчику прибора записей {counted}, прочитано {read}: {}.",
            hole.describe(download.meter)
        )),
        None if read + let_go < counted => Some(text!(
            "The device counts {counted}, and {read} were read.",
            "По счётчику прибора записей {counted}, прочитано {read}."
        )),
        None => None,
    })
}
