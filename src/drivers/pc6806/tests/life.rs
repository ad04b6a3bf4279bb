//! A transducer's three journals over time, laid out from the documents for either protocol.

use super::scripted::sealed;
use crate::device::{Capture, Device};
use crate::drivers::pc6806::Pc6806;
use crate::model::{Civil, Period, time};
use crate::testing::visits::Dice;
use jiff::civil::{Date, date};
use std::collections::VecDeque;

/// Each journal's id and code, the column that shows a record's number, and how many of that make one.
pub const JOURNALS: [(&str, u8, &str, f64); 3] = [
    ("events", 0x04, "value", 1.0),
    ("power", 0x0E, "outage", 1.0),
    ("profile", 0x10, "Ia.secondary", 1000.0),
];
pub const CAPACITY: usize = 45;

fn cp56(at: Civil) -> Vec<u8> {
    let milliseconds = 1000 * at.second() as u16 + at.millisecond() as u16;
    let rest = [at.minute(), at.hour(), at.day(), at.month(), (at.year() - 2000) as i8];
    milliseconds.to_le_bytes().into_iter().chain(rest.map(|part| part as u8)).collect()
}

fn seconds(at: Civil) -> Vec<u8> {
    let since = at.duration_since(date(2000, 1, 1).at(0, 0, 0, 0));
    (since.as_secs() as u32).to_le_bytes().into()
}

/// A record whose number is its value: the event's, the outage's length, or the current in mA.
pub fn record(code: u8, is_iec: bool, number: u16, at: Civil) -> Vec<u8> {
    let value = number.to_le_bytes().to_vec();
    let later = time::shifted(at, number.into());
    let fraction = (i32::from(at.millisecond()) * 256 / 1000) as u8;
    let body = match (code, is_iec) {
        (0x04, false) => {
            [vec![0x80], seconds(at), vec![fraction, 0, 4], value, vec![0, 0xC0]].concat()
        }
        (0x04, true) => [vec![0x80], cp56(at), vec![0, 4], value, vec![0, 0xC0]].concat(),
        (0x0E, false) => [seconds(at), seconds(later)].concat(),
        (0x0E, true) => [cp56(at), cp56(later)].concat(),
        _ => [cp56(at), vec![0], value, vec![0]].concat(),
    };
    [sealed(&body), vec![0; usize::from(is_iec && code != 0x10)]].concat()
}

/// All three journals get a record at the same times.
pub struct Life {
    clock: Civil,
    pub made: u16,
    /// Newest first.
    held: VecDeque<(u16, Civil)>,
}

impl Life {
    pub fn new() -> Self {
        Self { clock: date(2026, 1, 1).at(0, 0, 0, 777_000_000), made: 0, held: VecDeque::new() }
    }

    pub fn add(&mut self, count: usize) {
        for _ in 0..count {
            self.made += 1;
            self.clock = time::shifted(self.clock, 3600.0);
            self.held.push_front((self.made, self.clock));
            self.held.truncate(CAPACITY);
        }
    }

    pub fn shift_clock(&mut self, seconds: f64) {
        self.clock = time::shifted(self.clock, seconds);
    }

    pub fn live_on(&mut self, dice: &mut Dice) {
        for _ in 0..2 {
            self.add([0, 2, 11, 30][dice.below(4)]);
            self.shift_clock([0.0, 0.0, -37_800.0, -400_000.0, 900_000.0][dice.below(5)]);
        }
    }

    /// Newest first.
    pub fn records(&self, code: u8, is_iec: bool) -> Vec<Vec<u8>> {
        self.held.iter().map(|(number, at)| record(code, is_iec, *number, *at)).collect()
    }

    pub fn some_day(&self, dice: &mut Dice) -> Date {
        time::shifted(self.clock, -86_400.0 * dice.below(6) as f64).date()
    }

    /// # Panics
    /// If a record is shown twice.
    pub fn count_missing(&self, capture: &Capture, archive: &str, period: Period) -> usize {
        let mut shown = numbers(capture, archive);
        shown.sort();
        assert!(shown.windows(2).all(|pair| pair[0] != pair[1]), "{shown:?}");
        let wanted = self.held.iter().filter(|(_, at)| period.contains(*at));
        wanted.filter(|(number, _)| !shown.contains(number)).count()
    }
}

/// The numbers of the records that a journal's table shows.
pub fn numbers(capture: &Capture, archive: &str) -> Vec<u16> {
    let (.., key, scale) = JOURNALS.into_iter().find(|(id, ..)| *id == archive).unwrap();
    let table = Pc6806.table(archive, capture);
    let values = table.rows.iter().map(|row| row.cells[table.column(key).unwrap()].value.number());
    values.map(|value| (value.unwrap() * scale).round() as u16).collect()
}
