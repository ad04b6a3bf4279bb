//! What is known of the device's clock. FT3 reads it. IEC 101 cannot, but the device sends its time unasked at least
//! once an hour.

use super::layout::{Via, point};
use crate::device::{Capture, clock_check};
use crate::model::{Civil, time};

/// The longest interval at which the device sends its time, and a little more.
const LONGEST_INTERVAL: f64 = 3700.0;

/// The device's time and the computer's at one moment, unless that no longer tells the present drift.
pub fn compared(capture: &Capture) -> Option<[Civil; 2]> {
    let clocks @ [_, compared_at] = capture.clocks?;
    if Via::of(&capture.memory) == Via::Ft3 {
        return Some(clocks);
    }
    let values_at = capture.memory.read_at(std::iter::once(point(0x200)..point(0x201)))?;
    let is_recent = time::seconds(values_at) - time::seconds(compared_at) < LONGEST_INTERVAL;
    let is_set_since =
        clock_check::settings_in(&capture.journal).any(|line| line.time >= compared_at);
    (is_recent && !is_set_since).then_some(clocks)
}
