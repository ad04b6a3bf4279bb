//! The logger's intervals and their layouts as rows of the database.

use crate::device::logger::{Column, Interval, Layout, Summary};
use crate::model::{Civil, Mark, Text};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLayout {
    version: u32,
    ratings: Text,
    columns: Vec<Column>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredInterval {
    version: u32,
    start: Civil,
    seconds: u32,
    samples: u32,
    /// The id of its layout.
    layout: String,
    /// For each column: nothing, a value that held still, or the least, the mean and the greatest.
    values: Vec<Vec<f64>>,
    /// The sign, its meaning, and the columns that have it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    marks: Vec<(String, Text, Vec<usize>)>,
}

pub fn checksum(text: &str) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(text.as_bytes());
    format!("{:08x}", crc.sum())
}

pub fn encode_layout(layout: &Layout) -> String {
    let Layout { columns, ratings } = layout.clone();
    serde_json::to_string(&StoredLayout { version: VERSION, ratings, columns }).unwrap_or_default()
}

pub fn decode_layout(text: &str) -> Option<Layout> {
    let StoredLayout { version, ratings, columns } = serde_json::from_str(text).ok()?;
    (version == VERSION).then_some(Layout { columns, ratings })
}

pub fn encode(interval: &Interval, layout: &str) -> String {
    let numbers = |value: &Option<Summary>| match value {
        None => Vec::new(),
        Some(Summary { min, max, .. }) if min == max => vec![*min],
        Some(Summary { min, mean, max, .. }) => vec![*min, *mean, *max],
    };
    let mut marks: Vec<(String, Text, Vec<usize>)> = Vec::new();
    for (place, value) in interval.values.iter().enumerate() {
        let Some(mark) = value.and_then(|summary| summary.mark) else { continue };
        match marks.iter_mut().find(|(_, meaning, _)| *meaning == mark.meaning) {
            Some((.., places)) => places.push(place),
            None => marks.push((mark.sign.into(), mark.meaning.clone(), vec![place])),
        }
    }
    let stored = StoredInterval {
        version: VERSION,
        start: interval.start,
        seconds: interval.seconds,
        samples: interval.samples,
        layout: layout.into(),
        values: interval.values.iter().map(numbers).collect(),
        marks,
    };
    serde_json::to_string(&stored).unwrap_or_default()
}

/// `None` if it is damaged or of a newer version, or its layout is.
pub fn decode(text: &str, layouts: &HashMap<String, Rc<Layout>>) -> Option<Interval> {
    let stored: StoredInterval = serde_json::from_str(text).ok()?;
    let StoredInterval { version, start, seconds, samples, .. } = stored;
    let layout = layouts.get(&stored.layout)?.clone();
    let fits = stored.values.len() == layout.columns.len();
    if version != VERSION || !fits || seconds == 0 || samples == 0 {
        return None;
    }
    let summary = |numbers: &Vec<f64>| match numbers[..] {
        [] => Some(None),
        [only] => Some(Some(Summary { min: only, mean: only, max: only, mark: None })),
        [min, mean, max] => Some(Some(Summary { min, mean, max, mark: None })),
        _ => None,
    };
    let mut values: Vec<_> = stored.values.iter().map(summary).collect::<Option<_>>()?;
    for (sign, meaning, places) in stored.marks {
        let mark = lasting_mark(sign, meaning);
        for place in places {
            values.get_mut(place)?.as_mut()?.mark = Some(mark);
        }
    }
    Some(Interval { start, seconds, samples, layout, values })
}

/// A cell's mark is never freed, so each is made once.
fn lasting_mark(sign: String, meaning: Text) -> &'static Mark {
    thread_local! {
        static MADE: RefCell<HashMap<(String, Text), &'static Mark>> = RefCell::default();
    }
    let make = |(sign, meaning): &(String, Text)| -> &'static Mark {
        Box::leak(Box::new(Mark { sign: sign.clone().leak(), meaning: meaning.clone() }))
    };
    MADE.with_borrow_mut(|made| *made.entry((sign, meaning)).or_insert_with_key(make))
}
