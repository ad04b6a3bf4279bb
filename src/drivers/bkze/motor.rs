//! The demo's motor: a 90 kW pump that starts, runs, is overloaded and trips, and does so again after each reset.

use super::layout::{civil_bytes, signed};
use super::log::RECORD;
use crate::device::simulator::noise;
use crate::model::time;

/// Seconds from the start.
const RUN_UP: f64 = 3.0;
const OVERLOAD: f64 = 15.0;
/// From a reset to the next start.
const REST: f64 = 20.0;
const OVERLOAD_AMPERES: f64 = 251.0;
const OVERLOAD_BIT: u8 = 1 << 5;
const LEAKAGE_BIT: u8 = 1 << 7;

#[derive(Clone, Copy, Default)]
pub struct Account {
    pub since: f64,
    pub seconds: f64,
    pub starts: u16,
    pub trips: u16,
}

impl Account {
    pub fn watt_hours(&self) -> f64 {
        (self.seconds * 84_000.0 / 3600.0).floor()
    }
}

pub struct Motor {
    /// All times are civil seconds.
    started: f64,
    pub is_running: bool,
    pub tripped: u8,
    pub last_trip: f64,
    pub account: Account,
    /// Newest first.
    pub log: Vec<[u8; RECORD]>,
    counted: f64,
    /// The delay of the overload protection, if the overload is one that it acts on.
    delay: Option<f64>,
}

/// What the relay measures at one moment.
pub struct Moment {
    /// Volts, then tenths of an ampere: the three phases of each, and the leakage.
    pub words: [u16; 7],
    pub cosine: u8,
    /// In tenths of a second.
    pub overload_timer: u16,
}

impl Moment {
    pub fn bytes(&self) -> Vec<u8> {
        self.words.iter().flat_map(|word| word.to_be_bytes()).collect()
    }

    /// In tenths of a kilowatt.
    pub fn power(&self) -> u16 {
        let apparent: f64 =
            (0..3).map(|n| f64::from(self.words[n]) * f64::from(self.words[3 + n])).sum();
        (apparent * signed(self.cosine).abs() / 1e5) as u16
    }
}

impl Motor {
    /// With a month of history, and started `elapsed` seconds ago.
    pub fn new(now: f64, elapsed: f64) -> Self {
        let since = (now / 86_400.0).floor() * 86_400.0 - 30.0 * 86_400.0;
        let account = Account { since, ..Account::default() };
        let mut motor = Self {
            started: since,
            is_running: false,
            tripped: 0,
            last_trip: 0.0,
            account,
            log: Vec::new(),
            counted: since,
            delay: None,
        };
        for day in 0..28 {
            let start = since
                + 86_400.0 * f64::from(day)
                + 25_200.0
                + (600.0 * noise(day.into(), 0)).round();
            motor.started = start;
            motor.switch(start, true, 0);
            // As it was at the end of its run-up, or deep in its overload.
            motor.started = start + 36_000.0 - if day == 17 { 30.0 } else { RUN_UP + 1.0 };
            motor.switch(start + 36_000.0, false, if day == 17 { OVERLOAD_BIT } else { 0 });
            motor.account.seconds += 36_000.0;
        }
        motor.run_into_earth_fault(since + 29.0 * 86_400.0);
        motor.started = now - elapsed;
        motor.counted = now - elapsed;
        motor.tripped = 0;
        motor
    }

    /// A run that ends at 23:21:29 by the relay's clock, with phase A shorted to earth.
    fn run_into_earth_fault(&mut self, midnight: f64) {
        self.started = midnight + 48_089.0;
        self.switch(self.started, true, 0);
        let fault = midnight + 84_089.25;
        self.started = fault - RUN_UP - 1.0;
        self.switch(fault, false, LEAKAGE_BIT);
        // Phase A's voltage and current, and the leakage.
        for (at, word) in [(9, 142u16), (15, 3760), (21, 2340)] {
            self.log[0][at..at + 2].copy_from_slice(&word.to_be_bytes());
        }
        self.account.seconds += 36_000.0;
    }

    fn switch(&mut self, at: f64, on: bool, tripped: u8) {
        self.is_running |= on;
        let moment = self.moment(at);
        let stamp = civil_bytes(time::from_seconds(at));
        let record = [
            &[(at.fract() * 10.0) as u8][..],
            &stamp,
            &[0x80 | u8::from(on), tripped],
            &moment.bytes(),
            &[moment.cosine],
        ]
        .concat();
        self.log.splice(0..0, record.try_into().ok());
        self.log.truncate(100);
        self.is_running = on;
        self.tripped = tripped;
        self.account.starts += u16::from(on);
        if tripped != 0 {
            self.account.trips += 1;
            self.last_trip = at;
        }
    }

    /// `protection` is the rated current and the delay of the overload protection, if it is in force.
    pub fn advance(&mut self, now: f64, protection: Option<(f64, f64)>) {
        self.delay =
            protection.filter(|(rated, _)| *rated < OVERLOAD_AMPERES).map(|(_, delay)| delay);
        if !self.is_running && self.tripped == 0 && now >= self.started {
            self.switch(self.started, true, 0);
            self.counted = self.started;
        }
        if self.is_running {
            let trip = self
                .delay
                .map_or(f64::INFINITY, |delay| (self.started + OVERLOAD + delay).max(self.counted));
            self.account.seconds += (now.min(trip) - self.counted).max(0.0);
            self.counted = now;
            if now >= trip {
                self.switch(trip, false, OVERLOAD_BIT);
            }
        }
    }

    /// Keeps its place in the cycle when the relay's clock is set.
    pub fn shift(&mut self, seconds: f64) {
        self.started += seconds;
        self.counted += seconds;
    }

    pub fn reset(&mut self, now: f64) {
        if std::mem::take(&mut self.tripped) != 0 {
            self.started = now + REST;
        }
    }

    pub fn moment(&self, now: f64) -> Moment {
        let (amperes, cosine) = match now - self.started {
            _ if !self.is_running => (0.0, 0),
            ..RUN_UP => (720.0, 35),
            ..OVERLOAD => (142.0, 87),
            _ => (OVERLOAD_AMPERES, 89),
        };
        let wobble = |channel: usize| {
            1.0 + 0.004 * noise(now as i64, channel as u64) - 0.008 * (channel % 3) as f64
        };
        let words = std::array::from_fn(|n| {
            (wobble(n) * [233.0 - amperes / 50.0, 10.0 * amperes, amperes / 100.0][n / 3]) as u16
        });
        Moment {
            words,
            cosine,
            overload_timer: if self.is_running && self.delay.is_some() {
                (10.0 * (now - self.started - OVERLOAD)) as u16
            } else {
                0
            },
        }
    }
}
