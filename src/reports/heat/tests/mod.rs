//! Reports and audits of a simulated season with faults planted in it, and of real meters' data.

mod audit;
mod calculation;
mod explained;
mod laid_out;
mod notes;
mod properties;
mod real;
mod report;
mod request;
mod seasons;
mod summary;

use super::*;
use crate::device::{Capture, Device};
use crate::drivers::tv7::{Simulated, Tv7};
use crate::model::{Cell, Civil, DocumentTable, Period, Table, Value};
use crate::session::ReadOrder;
use crate::testing::bench::START;
use crate::testing::rig::Rig;
use std::sync::LazyLock;

fn demo_capture(mishaps: bool) -> Capture {
    let connection = Tv7.about().dialects[0].defaults();
    let rig =
        Rig::connect(&Tv7, connection.clone(), Simulated::with(&connection, START, 25, mishaps));
    rig.fulfil(ReadOrder::everything(Tv7.about()));
    rig.session.capture.take()
}

/// Read on 10 February 2026.
static CLEAN: LazyLock<Capture> = LazyLock::new(|| demo_capture(false));

fn clean() -> MeterData {
    MeterData::of(&CLEAN, false)
}

/// The stamp of a daily record of January 2026.
fn day(day: i8) -> Civil {
    jiff::civil::date(2026, 1, day).at(23, 0, 0, 0)
}

fn days(from: i8, to: i8) -> Request {
    Request {
        period: Period { from: Some(day(from).date()), to: Some(day(to).date()) },
        ..Request::default()
    }
}

impl MeterData {
    fn table_mut(&mut self, series: Series) -> &mut Table {
        match series {
            Series::Hourly => &mut self.hourly,
            Series::Daily => &mut self.daily,
            Series::Monthly => &mut self.monthly,
            Series::Totals => &mut self.totals,
        }
    }

    fn cell(&mut self, series: Series, at: Civil, key: &str) -> &mut Cell {
        let table = self.table_mut(series);
        let column = table.column(key).unwrap_or_else(|| panic!("no column {key}"));
        &mut table.rows.iter_mut().find(|row| row.time == at).unwrap().cells[column]
    }

    fn change(&mut self, series: Series, at: Civil, key: &str, change: impl Fn(f64) -> f64) {
        let cell = self.cell(series, at, key);
        cell.value = Value::finite(change(cell.value.number().unwrap()));
    }

    fn lose(&mut self, series: Series, at: Civil) {
        self.table_mut(series).rows.retain(|row| row.time != at);
    }
}

fn total(table: &DocumentTable, key: &str) -> f64 {
    table
        .total(key)
        .and_then(|(_, cell)| cell.value.number())
        .unwrap_or_else(|| panic!("no total of {key}"))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, within: f64) {
    assert!((found - expected).abs() <= within, "{found} is not {expected} ± {within}");
}
