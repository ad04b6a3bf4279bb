//! The meter's clock against the computer's, as they stood at the last reading.

use super::layout::{CURRENT, civil};
use crate::device::Capture;
use crate::device::registers::byte_of;
use crate::model::{Civil, Precision, Text, text, time};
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

    pub fn describe(self) -> Text {
        let now = time::show(self.meter, Precision::Second);
        let span = time::show_span(self.drift());
        match self.drift() {
            -1.0..=1.0 => text!("{}, as on this computer", "{}, как на компьютере", now),
            ..0.0 => {
                text!("{}, {} behind this computer", "{}, отстают от компьютера на {}", now, span)
            }
            _ => text!(
                "{}, {} ahead of this computer",
                "{}, спешат относительно компьютера на {}",
                now,
                span
            ),
        }
    }
}
