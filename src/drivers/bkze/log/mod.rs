//! The log of starts, stops and trips, which only ELPBUS gives.

mod history;
mod order;
mod read;
mod snapshot;
mod table;

pub use history::{History, LastTrip};
pub use read::{AtSilence, read};
pub use table::table;

use super::layout::{LOGGED, civil, reply};
use crate::device::{Capture, Memory};
use crate::model::{Civil, time};
use crate::protocol::elpbus::ACCOUNT;

pub const ID: &str = "log";
pub const BLOCKS: u8 = 10;
pub const RECORD: usize = 24;
pub const CAPACITY: usize = 100;
/// The bytes of a record that hold the motor's state, and the protections that have tripped.
const STATE_AT: usize = 7;
pub const TRIPPED_AT: usize = 8;

pub fn time_of(record: &[u8]) -> Option<Civil> {
    let (tenths, rest) = record.split_first().filter(|(tenths, _)| **tenths < 10)?;
    Some(time::shifted(civil(rest)?, f64::from(*tenths) / 10.0))
}

fn tripped_in(record: &[u8]) -> u8 {
    record.get(TRIPPED_AT).copied().unwrap_or(0)
}

/// The places of a block that have been used. The others hold one byte throughout.
fn records_in(block: &[u8]) -> impl Iterator<Item = &[u8]> {
    block.chunks_exact(RECORD).filter(|place| place.iter().any(|byte| *byte != place[0]))
}

/// Keeps the records of a block that was overheard.
pub fn add_block(capture: &mut Capture, block: &[u8]) {
    records_in(block).for_each(|record| capture.add(ID, 0, record.to_vec()));
}

/// The account's count of trips, with the time from which it counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct TripCounter([u8; 8]);

impl TripCounter {
    fn of(memory: &Memory) -> Option<Self> {
        let count = memory.get(reply(ACCOUNT, 13), 2)?;
        let since = memory.get(reply(ACCOUNT, 20), 6)?;
        [count, since].concat().try_into().ok().map(Self)
    }

    fn count(self) -> usize {
        u16::from_be_bytes([self.0[0], self.0[1]]).into()
    }

    /// The trips counted since an earlier reading. If the account was cleared in between, there may have been more.
    fn rise_from(self, earlier: Self) -> usize {
        match self.is_same_account(earlier) {
            true => self.count().saturating_sub(earlier.count()),
            false => self.count(),
        }
    }

    fn is_same_account(self, other: Self) -> bool {
        self.0[2..] == other.0[2..]
    }
}

/// Whether the log has been read since the latest trip.
pub fn is_current(memory: &Memory) -> bool {
    TripCounter::of(memory).is_some_and(|counter| memory.get(LOGGED, 8) == Some(counter.0.into()))
}
