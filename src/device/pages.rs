//! A page as views and exports get it: with its holes named, and with the times at which its values were read.

use super::hole::{Cause, Hole, addresses};
use super::map::Row;
use super::{Capture, Device};
use crate::model::{Civil, Group, Level, Page, Text, Value, text};
use std::collections::HashMap;
use std::ops::Range;

/// How many of the things that a hole has cost are called by name.
const MOST_NAMES: usize = 6;

pub fn page(device: &dyn Device, capture: &Capture, id: &str) -> Page {
    let mut page = device.page(id, capture);
    page.holes = holes(device, capture, id);
    page.notices.extend(page.holes.iter().map(|words| Level::Warning.says(words.clone())));
    page
}

/// For each cause: what the page lacks, at which addresses, and why.
pub fn holes(device: &dyn Device, capture: &Capture, id: &str) -> Vec<Text> {
    if capture.memory.holes().is_empty() {
        return Vec::new();
    }
    let groups = device.page_rows(id, capture);
    let spans: Vec<_> = groups.iter().flat_map(Group::items).map(Row::span).collect();
    let mut by_cause: Vec<(&Cause, Vec<&Hole>)> = Vec::new();
    let is_on_page = |hole: &&Hole| spans.iter().any(|span| hole.overlaps(span));
    for hole in capture.memory.holes().iter().filter(is_on_page) {
        match by_cause.iter_mut().find(|(cause, _)| **cause == hole.cause) {
            Some((_, holes)) => holes.push(hole),
            None => by_cause.push((&hole.cause, vec![hole])),
        }
    }
    let describe = |(cause, holes): &(&Cause, Vec<&Hole>)| {
        let why = cause.explain(&addresses(holes));
        text!("Missing: {}. {}", "Нет данных: {}. {}", lost_names(&groups, holes), why)
    };
    by_cause.iter().map(describe).collect()
}

/// A group that is lost whole goes by its title.
fn lost_names(groups: &[Group<Row>], holes: &[&Hole]) -> Text {
    let is_lost = |row: &&Row| holes.iter().any(|hole| hole.overlaps(&row.span()));
    let mut names = Vec::new();
    for group in groups {
        let mut lost: Vec<Text> =
            group.items().filter(is_lost).map(|row| row.field.title()).collect();
        if lost.len() > 1 && lost.len() == group.items().count() && !group.title.is_empty() {
            lost = vec![group.title.clone()];
        }
        for name in lost.iter().map(|name| text!("“{}”", "«{}»", name)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    let more = names.len().saturating_sub(MOST_NAMES);
    names.truncate(MOST_NAMES);
    let listed = Text::join(&names, ", ");
    if more == 0 { listed } else { text!("{} and {more} more", "{} и ещё {more}", listed) }
}

/// When each value of a page was read, by the computer's clock.
pub struct ReadTimes(HashMap<String, Option<Civil>>);

impl ReadTimes {
    /// A value that has no row of its own is taken to be as old as the oldest on the page.
    pub fn of(device: &dyn Device, capture: &Capture, id: &str, page: &Page) -> Self {
        let groups = device.page_rows(id, capture);
        let mut spans: HashMap<&str, Vec<Range<u32>>> = HashMap::new();
        for row in groups.iter().flat_map(Group::items) {
            spans.entry(row.key()).or_default().push(row.span());
        }
        let memory = &capture.memory;
        let oldest = memory.read_at(spans.values().flatten().cloned());
        let time_of = |key: &str| spans.get(key).map_or(oldest, |own| memory.read_at(own.clone()));
        let present = page.readings().filter(|reading| reading.cell.value != Value::Absent);
        let keys = present.map(|reading| &reading.field.key);
        Self(keys.map(|key| (key.clone(), time_of(key))).collect())
    }

    /// `None` if the value is absent, or its time is not known.
    pub fn get(&self, key: &str) -> Option<Civil> {
        self.0.get(key).copied().flatten()
    }

    /// `None` if there are no values, or the time of one is not known: that one may be older still.
    pub fn oldest(&self) -> Option<Civil> {
        self.0.values().copied().min().flatten()
    }
}
