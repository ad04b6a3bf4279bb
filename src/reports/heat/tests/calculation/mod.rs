//! The calculation sheet, on records that are laid out by the document's register numbers.

mod corrections;
mod hours;
mod printed;

use super::*;
use crate::model::{Block, UnitSystem, Working};
use crate::reports::heat::calculation::Sheet;
use crate::testing::tv7::{Image, Stamp, interval_record, totals_record};
use jiff::civil::date;

const GCAL: f64 = 4.1868;
const COLD_WATER: &str = "calculation/cold-water/2024-03";

/// One daily record of March 2024. Its water is at 90 °C and 0.6 MPa, and comes back at 50 °C and 0.5 MPa.
#[derive(Clone, Copy)]
struct Day {
    gcal: f64,
    work: u16,
    supplied: f32,
    returned: f32,
    formula: u8,
    cold: f32,
}

const DAY: Day =
    Day { gcal: 4.0, work: 24, supplied: 100.0, returned: 99.0, formula: 1, cold: 5.0 };
const IDLE: Day = Day { gcal: 0.0, work: 0, supplied: 0.0, returned: 0.0, ..DAY };

impl Day {
    fn record(self, stamp: Stamp, hours: u16) -> Image {
        let mut record = interval_record(stamp, (self.gcal * GCAL) as f32);
        let Self { supplied, returned, .. } = self;
        let pipes = [90.0, 0.6, supplied, supplied, 50.0, 0.5, returned, returned];
        for (register, value) in (2742..).step_by(2).zip(pipes) {
            record.float(register, value);
        }
        record.float(2792, self.cold).float(2794, 0.5).float(2798, supplied - returned);
        record.words(2806, &[self.work, hours - self.work]).bytes(2839, &[0, 6, 0, self.formula]);
        record
    }
}

struct March {
    capture: Capture,
    last_day: i8,
    notes: Vec<(&'static str, &'static str)>,
    /// The setting Исп.tх.
    cold_water_use: Option<f64>,
}

/// From the 1st on.
fn march(days: &[Day]) -> March {
    let mut capture = Capture::default();
    for (number, day) in (1..).zip(days) {
        capture.add("daily", 0, day.record([number, 3, 24, 23], 24).in_memory_order(2740..2843));
    }
    March { capture, last_day: days.len() as i8, notes: Vec::new(), cold_water_use: Some(1.0) }
}

impl March {
    fn with_note(mut self, key: &'static str, note: &'static str) -> Self {
        self.notes.push((key, note));
        self
    }

    /// ВНР, ВОС and the five fault counters at both ends.
    fn with_totals(mut self, start: [u16; 7], end: [u16; 7]) -> Self {
        for (stamp, hours) in [([29, 2, 24, 23], start), ([self.last_day as u8, 3, 24, 23], end)] {
            let mut record = totals_record(stamp, 1.0);
            record.words(2934, &hours);
            self.capture.add("totals", 0, record.in_memory_order(2868..2978));
        }
        self
    }

    fn meter(&self) -> MeterData {
        let mut meter = MeterData::of(&self.capture, false);
        meter
            .notes
            .extend(self.notes.iter().map(|(key, note)| (key.to_string(), note.to_string())));
        let setting = |code| ("db1.tv1.tx_use".to_owned(), Value::Number(code));
        meter.settings.extend(self.cold_water_use.map(setting));
        meter
    }

    fn sheet_of(&self, meter: &MeterData, system: UnitSystem) -> Sheet {
        let period =
            Period { from: Some(date(2024, 3, 1)), to: Some(date(2024, 3, self.last_day)) };
        let report = Report::of(meter, Request { period, system, ..Request::default() }).unwrap();
        Sheet::of(meter, &report).unwrap()
    }

    fn sheet(&self) -> Sheet {
        self.sheet_of(&self.meter(), UnitSystem::Mks)
    }
}

fn workings(sheet: &Sheet) -> impl Iterator<Item = &Working> {
    sheet.document.blocks.iter().flat_map(|block| match block {
        Block::Workings(workings) => &workings[..],
        _ => &[],
    })
}

#[track_caller]
fn line<'a>(sheet: &'a Sheet, key: &str) -> &'a Working {
    workings(sheet).find(|working| working.field.key == key).expect(key)
}

#[track_caller]
pub fn figure(sheet: &Sheet, key: &str) -> Option<f64> {
    line(sheet, key).cell.value.number()
}

pub fn says(sheet: &Sheet, words: &str) -> bool {
    sheet.document.blocks.iter().any(|block| match block {
        Block::Heading(heading) => heading.en().contains(words),
        Block::Remarks(remarks) => remarks.iter().any(|remark| remark.en().contains(words)),
        _ => false,
    })
}

#[test]
fn the_sheet_and_its_terms_change_nothing_on_the_meters_page() {
    let days = [DAY, Day { work: 20, ..DAY }];
    let with_terms = march(&days).with_note("calculation/sheet", "yes").with_note(COLD_WATER, "9");
    let page = |march: March| Report::of(&march.meter(), Request::default()).unwrap().document();
    assert_eq!(page(with_terms), page(march(&days)));
}

#[test]
fn a_day_that_is_held_twice_is_a_finding_and_leaves_the_sheet_without_a_total() {
    let mut march = march(&[DAY; 3]);
    let other = Day { gcal: 5.0, ..DAY }.record([2, 3, 24, 23], 24);
    march.capture.add("daily", 0, other.in_memory_order(2740..2843));
    let sheet = march.sheet();
    assert!(says(&sheet, "Several records share a stamp") && sheet.figures.billed.is_none());
    let meter = march.meter();
    let report = Report::of(&meter, Request::default()).unwrap();
    let first = crate::reports::heat::audit::audit(&meter, &report).findings.remove(0);
    assert_eq!(first.seen.en(), "Several records share a stamp, and all are summed, on 02.03.");
}

#[test]
fn a_sheet_is_of_daily_records_and_of_one_month() {
    let meter = clean();
    let hourly = Report::of(&meter, Request { series: Series::Hourly, ..Request::default() });
    assert!(Sheet::of(&meter, &hourly.unwrap()).is_err());
    let period = Period { from: Some(date(2025, 12, 1)), to: Some(date(2026, 1, 31)) };
    let long = Report::of(&meter, Request { period, ..Request::default() }).unwrap();
    let sheet = Sheet::of(&meter, &long).unwrap();
    assert!(says(&sheet, "one billing month") && sheet.figures.billed.is_none());
}
