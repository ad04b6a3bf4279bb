//! Which listed values run by themselves, as clocks and counters do. A write to one cannot wait for it to stand still.

use crate::device::Memory;
use crate::device::register_list::{Area, Item, bytes, place};

/// A value's score rises with each read that finds it changed, and falls with each that does not.
const RUNNING_SCORE: u8 = 3;
const HIGHEST_SCORE: u8 = 6;

fn score_place(item: &Item, address: u16) -> u32 {
    2 << 24 | place(item.area, address)
}

fn score(item: &Item, address: u16, memory: &Memory) -> u8 {
    memory.get(score_place(item, address), 1).map_or(0, |score| score[0])
}

pub fn is_running(item: &Item, address: u16, memory: &Memory) -> bool {
    score(item, address, memory) >= RUNNING_SCORE
}

pub fn values(item: &Item, memory: &Memory) -> Vec<Option<Vec<u8>>> {
    item.addresses().map(|address| bytes(item, address, memory)).collect()
}

/// Scores the holding registers that have just been read, against their `earlier` [`values`].
pub fn note(item: &Item, earlier: &[Option<Vec<u8>>], memory: &mut Memory) {
    for (address, earlier) in item.addresses().zip(earlier).filter(|_| item.area == Area::Holding) {
        let old = score(item, address, memory);
        let has_changed = earlier.is_some() && *earlier != bytes(item, address, memory);
        let new = if has_changed { HIGHEST_SCORE.min(old + 1) } else { old.saturating_sub(1) };
        if new != old {
            memory.put(score_place(item, address), &[new]);
        }
    }
}
