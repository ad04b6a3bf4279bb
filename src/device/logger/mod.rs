//! The archive `logger`: the least, mean and greatest of live values in each interval, by the computer's clock.
//!
//! A week of it is too large for a [`super::Capture`], so its rows lie only in the library. They are loaded by an
//! async call of `app`, which gives their [`table`]:
//!
//! ```text
//! let table = source.logged(period, 600).await?; // shorter rows are merged into 10 minutes
//! source.start_logging(LogChoice { pages, seconds: 600 });
//! ```
//!
//! `SourceChange::Log` tells of new rows. In the table a row's time is its interval's start. A value's mean is under
//! the key that it has on its page (`U1`), with `U1.min` and `U1.max` as detail columns. The columns `seconds` and
//! `samples` give the interval's length and how many readings it has.

mod accumulator;
pub mod charts;
mod sampling;
mod tables;

pub use accumulator::{Accumulator, merged};
pub use sampling::{Sample, loggable_pages, ratings, samples};
pub use tables::{SAMPLES, SECONDS, gaps, table};

use crate::model::{Civil, Field, Mark, Text, Unit, t, time};
use serde::{Deserialize, Serialize};
use std::rc::Rc;

pub const ID: &str = "logger";
pub const TITLE: Text = t("Logger", "Регистратор");

/// A logged value, as it was named and scaled then.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Column {
    pub key: String,
    pub name: Text,
    #[serde(default, skip_serializing_if = "Text::is_empty")]
    pub symbol: Text,
    #[serde(default, skip_serializing_if = "Text::is_empty")]
    pub part: Text,
    pub unit: Unit,
    pub decimals: u8,
    /// As [`Field::detail`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub detail: bool,
}

/// All that is needed to read a row, whatever has become of the ratios or the list of registers since.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub columns: Vec<Column>,
    /// What the user had typed that scales the values, in words. Empty for a device that takes nothing such.
    pub ratings: Text,
}

/// One value in one interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    pub min: f64,
    pub mean: f64,
    pub max: f64,
    /// The first that any of its readings had.
    pub mark: Option<&'static Mark>,
}

/// A row of the archive. An interval with no reading has none.
#[derive(Clone, Debug, PartialEq)]
pub struct Interval {
    pub start: Civil,
    pub seconds: u32,
    /// Of the value that was read most often.
    pub samples: u32,
    pub layout: Rc<Layout>,
    /// One for each column of the layout.
    pub values: Vec<Option<Summary>>,
}

impl Column {
    pub fn of(field: &Field) -> Self {
        let Field { key, name, symbol, part, unit, decimals, detail, .. } = field.clone();
        Self { key, name, symbol, part, unit, decimals, detail }
    }

    fn field(&self) -> Field {
        let Self { key, name, symbol, part, unit, decimals, detail } = self.clone();
        Field { key, name, symbol, part, unit, decimals, detail, ..Field::default() }
    }
}

impl Interval {
    pub fn end(&self) -> Civil {
        time::shifted(self.start, self.seconds.into())
    }
}

/// The start of the interval that holds this moment. Intervals count from midnight.
pub fn start_of(moment: Civil, seconds: u32) -> Civil {
    let length = f64::from(seconds);
    time::from_seconds((time::seconds(moment) / length).floor() * length)
}
