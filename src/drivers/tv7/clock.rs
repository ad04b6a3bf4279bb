//! The meter's clock against the computer's, as they stood at the last reading.

use super::layout::{CURRENT, civil};
use crate::device::registers::byte_of;
use crate::device::{Capture, clock_check};
use crate::model::{Civil, Notice, Text, time};
use std::ops::Range;

pub const REGISTERS: Range<u16> = CURRENT.start..CURRENT.start + 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub meter: Civil,
    pub computer: Civil,
}

impl Reading {
    /// Notes the computer's time beside the meter's, which has just been read.
    pub fn note(capture: &mut Capture, computer: Civil) {
        let meter = capture.memory.get(byte_of(REGISTERS.start), 6).and_then(|bytes| civil(&bytes));
        capture.clocks =
            meter.map(|meter| [meter, time::from_seconds(time::seconds(computer).floor())]);
    }

    pub fn of(capture: &Capture) -> Option<Self> {
        capture.clocks.map(|[meter, computer]| Self { meter, computer })
    }

    /// Seconds by which the meter is ahead.
    pub fn drift(self) -> f64 {
        time::seconds(self.meter) - time::seconds(self.computer)
    }

    /// A correction is too small to mend a difference of whole hours, so none is offered then.
    pub fn notice(self) -> Option<Notice> {
        let notice = clock_check::notice(self.meter, self.computer)?;
        let action = notice.action.filter(|_| !clock_check::may_be_computers(self.drift()));
        Some(Notice { action, ..notice })
    }

    pub fn describe(self) -> Text {
        clock_check::describe(self.meter, self.computer)
    }
}
