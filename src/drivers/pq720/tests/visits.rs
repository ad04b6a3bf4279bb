//! The seeded trial of the claim "whole".

use super::*;
use crate::device::Capture;
use crate::device::simulator::Simulator;
use crate::link::Line;
use crate::model::{Civil, time};
use crate::testing::bench::START;
use crate::testing::visits::{Dice, LivingDevice, check_claims};
use jiff::civil::{Date, date};

const FILES: [(&str, u16); 4] = [("log", 4), ("dips", 2), ("soe", 0), ("fault-waves", 6)];
const INTERVAL: u16 = 240;

struct Living {
    meter: Meter,
    clock: Civil,
    /// Makes every record unlike the others.
    made: u16,
}

impl Living {
    fn new(past_end: PastEnd) -> Self {
        let mut meter = Meter::new();
        meter.set(0x82C, &[INTERVAL]).past_end = past_end;
        meter.running = Some(1_000_000);
        Self { meter, clock: time::shifted(START, -60.0 * 86_400.0), made: 0 }
    }

    fn pass_interval(&mut self, dice: &mut Dice) {
        self.clock = time::shifted(self.clock, 60.0 * f64::from(INTERVAL));
        if dice.one_in(25) {
            let minutes = dice.below(20_000) as f64 - 14_000.0;
            self.clock = time::shifted(self.clock, 60.0 * minutes);
        }
        self.made += 1;
        let logged_at = if dice.one_in(60) { date(2000, 1, 1).into() } else { self.clock };
        self.meter.add(4, log_record(logged_at, &[self.made]));
        if dice.one_in(3) {
            self.meter.record_event(2, voltage_event(self.clock, self.made));
        }
        if dice.one_in(4) {
            let inputs = bytes(&[0, 0, self.made, 0, 0, 0, 0, 0, 0]);
            self.meter.record_event(0, [stamp(self.clock), inputs].concat());
        }
        if dice.one_in(80) {
            self.meter.add(6, [voltage_event(self.clock, self.made), vec![0; 9618]].concat());
            self.meter.files.entry(6).or_default().truncate(10);
        }
    }
}

impl Simulator for Living {
    fn line(&self) -> Line {
        self.meter.line()
    }

    fn receive(&mut self, frame: &[u8], now: Civil) -> Vec<u8> {
        self.meter.receive(frame, now)
    }
}

impl LivingDevice for Living {
    fn archives(&self) -> Vec<&'static str> {
        FILES.map(|(archive, _)| archive).into()
    }

    fn live_on(&mut self, dice: &mut Dice) {
        for _ in 0..[0, 3, 20, 90][dice.below(4)] {
            self.pass_interval(dice);
        }
    }

    /// A file with no counter cannot show a fault that looks just like its end, so none is made.
    fn set_fault(&mut self, dice: Option<&mut Dice>) {
        self.meter.withheld = dice.map(|dice| {
            let (_, file) = FILES[dice.below(FILES.len())];
            let is_counted = matches!(file, 0 | 2);
            let gives_blanks = matches!(self.meter.past_end, PastEnd::Filled(_));
            let first = dice.below(if file == 6 { 2 } else { 12 }) as u16;
            let length = if is_counted || gives_blanks { 1 + dice.below(30) as u16 } else { 1 };
            let answer = match dice.below(2) {
                _ if !is_counted && !gives_blanks => PastEnd::Exception(6),
                0 => PastEnd::Silence,
                _ => PastEnd::Exception(2),
            };
            (file, first..first + length, answer)
        });
    }

    fn some_day(&self, dice: &mut Dice) -> Date {
        time::shifted(self.clock, 86_400.0 * (5.0 - dice.below(30) as f64)).date()
    }

    fn count_missing(&self, capture: &Capture, archive: &str, period: Period) -> usize {
        let (_, file) = FILES.into_iter().find(|(id, _)| *id == archive).unwrap();
        let is_missing = |record: &&Vec<u8>| {
            let day = date(2000 + i16::from(record[0]), record[1] as i8, record[2] as i8);
            period.contains(day.into())
                && !capture.records(archive).any(|held| held.bytes == **record)
        };
        self.meter.files.get(&file).map_or(0, |records| records.iter().filter(is_missing).count())
    }
}

#[test]
fn whole_is_claimed_only_when_the_capture_has_all_that_the_meter_holds() {
    let connection = Pq720.about().dialects[0].defaults();
    for past_end in [PastEnd::Filled(0xFF), PastEnd::Exception(2)] {
        check_claims(&Pq720, &connection, 12, || Living::new(past_end));
    }
}
