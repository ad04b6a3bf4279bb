//! The recent past of the overview's values, in bounded memory.

use crate::model::{Field, Page, Unit};
use indexmap::IndexMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// An hour at the usual pace of polling.
const MOST_POINTS: usize = 3600;
/// A longer pause between polls breaks the curve, in seconds.
const LONGEST_PAUSE: f64 = 15.0;

#[derive(Default)]
pub struct Trends(IndexMap<String, Trend>);

pub struct Trend {
    pub field: Arc<Field>,
    /// Civil seconds and the value, which is NaN where there was none.
    pub points: VecDeque<(f64, f64)>,
}

impl Trends {
    pub(super) fn add(&mut self, now: f64, page: &Page) {
        let has_trend = |field: &Field| field.unit != Unit::None && !field.detail;
        for reading in page.readings().filter(|reading| has_trend(&reading.field)) {
            let new = || Trend { field: reading.field.clone(), points: VecDeque::new() };
            let trend = self.0.entry(reading.field.key.clone()).or_insert_with(new);
            // As when ratios are typed in: the old points are in another unit or scale.
            if trend.field != reading.field {
                *trend = new();
            }
            let points = &mut trend.points;
            if let Some(&(last, _)) = points.back().filter(|(last, _)| now - last > LONGEST_PAUSE) {
                points.push_back((last + 1.0, f64::NAN));
            }
            points.push_back((now, reading.cell.value.number().unwrap_or(f64::NAN)));
            points.drain(..points.len().saturating_sub(MOST_POINTS));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Trend> {
        self.0.values()
    }
}

#[cfg(test)]
mod tests;
