//! The seeded trial of the claim "whole", against a meter that lives on between visits.

use super::*;
use crate::device::simulator::Simulator;
use crate::link::Line;
use crate::model::Period;
use crate::testing::visits::{Dice, LivingDevice, check_claims};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use std::collections::VecDeque;

const SERIES: [&str; 4] = ["hourly", "daily", "monthly", "totals"];
const LOGS: [&str; 3] = ["changes", "events", "diagnostics"];
const DEPTHS: [usize; 4] = [30, 10, 3, 10];
const LOG_DEPTH: u16 = 20;

struct Living {
    meter: Meter,
    /// The hour that its clock is in.
    hour: Civil,
    report_hour: u8,
    /// Each ring's records, oldest first, with the number of each among all that were ever made for it.
    rings: [VecDeque<(Civil, u16)>; 4],
    logs: [Vec<Vec<u8>>; 3],
}

fn stamp(time: Civil) -> Stamp {
    [time.day() as u8, time.month() as u8, (time.year() - 2000) as u8, time.hour() as u8]
}

fn record(archive: u16, time: Civil, number: u16) -> Image {
    match archive {
        TOTALS => totals_record(stamp(time), number.into()),
        _ => interval_record(stamp(time), number.into()),
    }
}

impl Living {
    fn new() -> Self {
        Self {
            meter: Meter::new(),
            hour: date(2025, 3, 20).at(5, 0, 0, 0),
            report_hour: 23,
            rings: Default::default(),
            logs: Default::default(),
        }
    }

    fn live(&mut self, hours: usize) {
        for _ in 0..hours {
            let ends_day = self.hour.hour() as u8 == self.report_hour;
            let due = [true, ends_day, ends_day && self.hour.day() == 25, ends_day];
            for ((ring, depth), is_due) in self.rings.iter_mut().zip(DEPTHS).zip(due) {
                if is_due {
                    ring.push_back((self.hour, ring.back().map_or(1, |(_, number)| number + 1)));
                    ring.drain(..ring.len().saturating_sub(depth));
                }
            }
            self.hour += 1.hour();
        }
    }

    fn log(&mut self, log: usize, code: u16, old: [u8; 4], new: [u8; 4]) {
        let second = (self.logs[log].len() % 60) as u8;
        let entry = [&stamp(self.hour)[..], &[30, second], &code.to_le_bytes(), &old, &new];
        self.logs[log].push(entry.concat());
    }

    fn change_something(&mut self, dice: &mut Dice) {
        let old = self.hour;
        match dice.below(8) {
            0 => {
                self.hour = old.date().at(dice.below(24) as i8, 0, 0, 0);
                self.log(0, 24, [old.hour() as u8, 30, 0, 0], [self.hour.hour() as u8, 30, 0, 0]);
            }
            1 | 2 => {
                self.hour += [-400, -9, -2, -1, 1, 3, 12, 700][dice.below(8)].days();
                self.log(0, 26, stamp(old), stamp(self.hour));
            }
            3 => {
                let earlier = std::mem::replace(&mut self.report_hour, dice.below(24) as u8);
                self.log(0, 16, [earlier, 0, 0, 0], [self.report_hour, 0, 0, 0]);
            }
            // It is switched off, and its clock runs on.
            4 => self.hour += (1 + dice.below(60) as i64).hours(),
            _ => {}
        }
    }

    fn lay_out(&mut self) {
        let mut meter = Meter::new();
        for (archive, ring) in (0..).zip(&self.rings) {
            let written = ring.back().map_or(0, |(_, number)| *number);
            meter = meter.with_archive(archive, ring.iter().map(|(time, _)| stamp(*time)));
            meter = meter.with_ring(archive, DEPTHS[usize::from(archive)] as u16, written);
            for &(time, number) in ring {
                meter.records.insert((archive, stamp(time)), record(archive, time, number));
            }
        }
        for (log, entries) in (0..).zip(&self.logs) {
            meter = meter.with_events(log, LOG_DEPTH, entries.clone());
        }
        meter.image.bytes(105, &[self.report_hour, 25]);
        meter.image.bytes(3540, &stamp(self.hour)).bytes(3542, &[45, 0]);
        self.meter = meter;
    }
}

impl Simulator for Living {
    fn line(&self) -> Line {
        self.meter.line()
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        self.meter.receive(bytes, now)
    }
}

impl LivingDevice for Living {
    fn archives(&self) -> Vec<&'static str> {
        SERIES.into_iter().chain(LOGS).collect()
    }

    fn live_on(&mut self, dice: &mut Dice) {
        for _ in 0..2 {
            self.live([0, 3, 20, 70, 900][dice.below(5)]);
            self.change_something(dice);
            let log = dice.below(3);
            for _ in 0..[0, 2, 25][dice.below(3)] {
                self.log(log, 2, [0; 4], [0; 4]);
            }
        }
        self.live(dice.below(50));
        self.lay_out();
    }

    fn set_fault(&mut self, dice: Option<&mut Dice>) {
        let Some(dice) = dice else {
            self.meter.refuse = Box::new(|_| None);
            return;
        };
        let register = [2676, 2712, 2740, 2868, 2996, 3028, 3156, 3540][dice.below(8)];
        let code = [2, 4, 16, SILENCE][dice.below(4)];
        let every = 1 + 4 * dice.below(2);
        let mut asked = 0;
        self.meter.refuse = Box::new(move |registers| {
            asked += usize::from(registers.contains(&register));
            (registers.contains(&register) && asked % every == 0).then_some(code)
        });
    }

    fn some_day(&self, dice: &mut Dice) -> Date {
        let ring = &self.rings[dice.below(2)];
        let time = ring.get(dice.below(ring.len() + 1)).map_or(self.hour, |(time, _)| *time);
        time.date()
    }

    fn count_missing(&self, capture: &Capture, archive: &str, period: Period) -> usize {
        let lacks = |bytes: &Vec<u8>| !capture.records(archive).any(|r| r.bytes.starts_with(bytes));
        if let Some(log) = LOGS.iter().position(|id| *id == archive) {
            let held = self.logs[log].iter().rev().take(LOG_DEPTH.into());
            let time = |e: &[u8]| date(2000 + i16::from(e[2]), e[1] as i8, e[0] as i8).into();
            return held.filter(|entry| period.contains(time(entry)) && lacks(entry)).count();
        }
        let archive = SERIES.iter().position(|id| *id == archive).unwrap() as u16;
        let registers = if archive == TOTALS { 2868..2926 } else { 2740..2802 };
        let ring = self.rings[usize::from(archive)].iter();
        let of_period = ring.filter(|(time, _)| period.contains(*time));
        let bytes = of_period.map(|(time, number)| {
            record(archive, *time, *number).in_memory_order(registers.clone())
        });
        bytes.filter(lacks).count()
    }
}

#[test]
fn whole_is_claimed_only_when_nothing_that_the_meter_holds_is_missing() {
    check_claims(&Tv7, &Meter::new().connection, 10, Living::new);
}
