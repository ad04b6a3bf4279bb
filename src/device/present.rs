//! What an action would erase, in words for its dialog and for the journal.

use crate::model::{Reading, Text, UnitSystem, text};

/// Each reading with its name and unit. Those of one part follow its name.
pub fn readings(all: &[Reading]) -> Text {
    let one = |Reading { field, cell }: &Reading| {
        text!("{}: {}", "{}: {}", field.name, cell.value.show_whole(field, UnitSystem::Si))
    };
    let part = |readings: &[Reading]| {
        let values = Text::join(&readings.iter().map(one).collect::<Vec<_>>(), "; ");
        match &readings[0].field.part {
            name if name.is_empty() => values,
            name => text!("{} — {}", "{} — {}", name, values),
        }
    };
    let parts: Vec<Text> = all.chunk_by(|a, b| a.field.part == b.field.part).map(part).collect();
    Text::join(&parts, ". ")
}
