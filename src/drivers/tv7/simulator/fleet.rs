//! Meters of the demo fleet, as files of them would be opened. Their records are taken straight from the simulator:
//! reading a dozen of them over its line would take too long.

use super::Simulated;
use crate::device::registers::byte_of;
use crate::device::{Capture, Device};
use crate::drivers::tv7::demo_model::{Building, Mishap};
use crate::drivers::tv7::extent::epoch;
use crate::drivers::tv7::layout::*;
use crate::drivers::tv7::stamps::ordinal;
use crate::drivers::tv7::{Tv7, tvb};
use crate::model::{Civil, time};
use std::ops::Range;

/// A real serial number begins with the year of its making.
pub const FLEET_SERIALS: Range<u32> = 99_000_001..99_000_100;
const REPORT_DAY: u8 = 25;
/// The archive of diagnostics, and its codes.
const DIAGNOSTICS: usize = 2;
const MAINS_BACK: u16 = 2;
const MAINS_LOST: u16 = 3;

#[derive(Clone, Copy, Debug)]
pub enum Trouble {
    /// From then on, 15 % of the water does not come back.
    Leak { from: Civil },
    /// The flow meters have no power.
    Stoppage { from: Civil, hours: u8 },
}

impl Trouble {
    fn in_hour(self, hour: i64) -> Option<Mishap> {
        let since = |from| hour - ordinal(Series::Hourly, from);
        match self {
            Self::Leak { from } => (since(from) >= 0).then_some(Mishap::Leak),
            Self::Stoppage { from, hours } => {
                (0..i64::from(hours)).contains(&since(from)).then_some(Mishap::PowerCut)
            }
        }
    }
}

pub struct FleetMeter {
    /// Its place in the fleet, from 0.
    pub number: u32,
    /// How many times the single demo's building this one is.
    pub size: f64,
    pub has_hot_water: bool,
    pub trouble: Option<Trouble>,
    pub commissioned: Civil,
    pub read: Civil,
}

impl FleetMeter {
    pub fn capture(&self) -> Capture {
        let connection = Tv7.about().dialects[0].defaults();
        let building =
            Building { size: self.size, has_hot_water: self.has_hot_water, returned_in_leak: 0.85 };
        let serial = FLEET_SERIALS.start + self.number;
        let since = self.commissioned;
        let mut meter = Simulated::commissioned(&connection, since, REPORT_DAY, serial, building);
        meter.invent_events(since, since);
        meter.logs[DIAGNOSTICS].clear();
        if let Some(Trouble::Stoppage { from, hours }) = self.trouble {
            let until = time::shifted(from, f64::from(hours) * 3600.0);
            meter.log(DIAGNOSTICS, from, MAINS_LOST, [0; 4], [0; 4]);
            meter.log(DIAGNOSTICS, until, MAINS_BACK, [0; 4], [0; 4]);
        }
        meter.history.advance(self.read, |hour| self.trouble?.in_hour(hour));
        meter.put(CURRENT_TOTALS.start, &meter.history.current_totals(self.read));
        meter.describe_archives();
        meter.into_capture()
    }
}

impl Simulated {
    /// None of its logs may have gone round its ring.
    fn into_capture(self) -> Capture {
        let mut capture = Capture::default();
        let settings = [INFO, PROTECTED, UNPROTECTED, SETTINGS_INFO];
        for registers in settings.into_iter().chain([DATES, INDEXES, EVENT_RINGS, CURRENT_TOTALS]) {
            capture.memory.put(byte_of(registers.start), self.bytes(registers));
        }
        let epoch = epoch(&capture.memory);
        for (series, records) in Series::ALL.into_iter().zip(self.history.archives) {
            records.into_values().for_each(|record| capture.add(series.id(), epoch, record));
        }
        for (log, records) in EventLog::ALL.into_iter().zip(self.logs) {
            (0..)
                .zip(records)
                .for_each(|(slot, record)| capture.add(log.id(), slot, record.into()));
        }
        tvb::record_claims(&mut capture, &[]);
        capture
    }
}
