//! What of a device can be logged, and its values as the logger takes them.

use super::{Column, start_of};
use crate::device::{About, Capture, Device, PageKind, PageSpec};
use crate::model::{Civil, Editor, Field, Group, Mark, Reading, Text, Value, t, text};
use std::collections::HashMap;

pub struct Sample {
    pub column: Column,
    pub number: f64,
    pub mark: Option<&'static Mark>,
}

/// A page that shares its id with an archive has events, not values.
pub fn loggable_pages(about: &'static About) -> impl Iterator<Item = &'static PageSpec> {
    about.pages_of(PageKind::Live).filter(|page| about.archive(page.id).is_none())
}

/// The numbers of a page, less those that the device has not given since `asked`.
pub fn samples(device: &dyn Device, capture: &Capture, page: &str, asked: Civil) -> Vec<Sample> {
    let groups = device.page_rows(page, capture);
    let mut latest: HashMap<&str, Civil> = HashMap::new();
    for row in groups.iter().flat_map(Group::items) {
        if let Some(read_at) = capture.memory.read_at([row.span()]) {
            let known = latest.entry(row.key()).or_insert(read_at);
            *known = read_at.max(*known);
        }
    }
    // Times of reading are kept in whole seconds.
    let asked = start_of(asked, 1);
    let is_fresh = |reading: &&Reading| {
        latest.get(reading.field.key.as_str()).is_none_or(|read_at| *read_at >= asked)
    };
    device.page(page, capture).readings().filter(is_fresh).filter_map(sample).collect()
}

/// A state that is either off or on counts as 0 or 1. Other codes, flags, times and texts have no mean.
fn sample(Reading { field, cell }: &Reading) -> Option<Sample> {
    let column = Column::of(field);
    let (number, column) = match cell.value {
        Value::Number(number) => (number, column),
        Value::Measure(number, unit) => (number, Column { unit, ..column }),
        Value::Code(code @ 0..=1, [(0, _), (1, on)]) => {
            let name = text!("{} (1: {})", "{} (1: {})", column.name, on);
            (code as f64, Column { name, decimals: 2, ..column })
        }
        _ => return None,
    };
    Some(Sample { column, number, mark: cell.mark })
}

/// See [`super::Layout::ratings`].
pub fn ratings(device: &dyn Device, capture: &Capture) -> Text {
    let mut fields = device.notes();
    fields.retain(|field| matches!(field.editor, Some(Editor::Number { .. })));
    let describe = |field: &Field| {
        let typed = capture.notes.get(&field.key)?.trim();
        let words = text!("{}: {typed} {}", "{}: {typed} {}", field.name, field.unit.symbol());
        (!typed.is_empty()).then_some(words)
    };
    let given: Vec<Text> = fields.iter().filter_map(describe).collect();
    match given.is_empty() && !fields.is_empty() {
        true => t(
            "no ratios were given, so the values are secondary",
            "коэффициенты трансформации не заданы, значения вторичные",
        ),
        false => Text::join(&given, "; "),
    }
}
