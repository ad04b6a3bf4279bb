//! Something that happened, as a device recorded it.

use super::{Civil, Mark, Precision, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EventKind {
    Dip,
    Swell,
    /// Of the measured voltage.
    Interruption,
    /// A protection or a setpoint operated.
    Trip,
    /// The device lost its own supply, which need not be the one that it measures.
    PowerOff,
    /// A value passed a limit that is set in the device. A dip or swell may be recorded as this too.
    Limit,
    Other,
}

/// The lowest or the highest voltage of an event.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EventVoltage {
    /// Primary.
    pub volts: f64,
    /// Between two phases, and not from a phase to the neutral.
    pub is_line: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// The id of the archive, or of the page, that has its record.
    pub archive: &'static str,
    pub kind: EventKind,
    /// By the device's clock.
    pub start: Civil,
    /// The record has no time of its own, so `start` is when this computer received it.
    pub is_by_computer: bool,
    /// The time of its row in the archive's table.
    pub row_time: Civil,
    pub precision: Precision,
    /// In seconds. Absent for a moment, and where the end is not known.
    pub duration: Option<f64>,
    /// It has a duration, but its record had no end when it was read.
    pub is_unfinished: bool,
    /// Absent too where the ratios or the wiring are not known.
    pub voltage: Option<EventVoltage>,
    /// What happened, in a few words.
    pub words: Text,
    /// The record's other values. May be empty.
    pub details: Text,
    /// The doubts about its record.
    pub marks: Vec<&'static Mark>,
    /// Its archive has a waveform whose trigger is `start`.
    pub has_waveform: bool,
}

impl Event {
    /// A moment of which nothing more is known.
    pub fn new(archive: &'static str, kind: EventKind, start: Civil, words: Text) -> Self {
        Self {
            archive,
            kind,
            start,
            is_by_computer: false,
            row_time: start,
            precision: Precision::Milli,
            duration: None,
            is_unfinished: false,
            voltage: None,
            words,
            details: Text::default(),
            marks: Vec::new(),
            has_waveform: false,
        }
    }

    /// Its start, if it has no known duration.
    pub fn end(&self) -> Civil {
        super::time::shifted(self.start, self.duration.unwrap_or(0.0))
    }
}
