//! Settings checked as a whole: values that are each allowed, but make no sense together.

use super::Memory;
use super::map::Row;
use super::settings::fault;
use crate::model::{Text, text};

pub struct Conflict {
    /// The settings that it lies in.
    keys: Vec<String>,
    /// Whether the device acts on those settings.
    is_in_use: bool,
    words: Text,
}

impl Conflict {
    /// `reason` is what is wrong with the row's value.
    pub fn at(row: &Row, reason: &Text) -> Self {
        Self::worded(row, fault(row, reason))
    }

    /// `words` are a whole sentence that names the row.
    pub fn worded(row: &Row, words: Text) -> Self {
        Self { keys: vec![row.key().to_owned()], is_in_use: true, words }
    }

    /// It lies in this other row as well.
    pub fn with(mut self, other: &Row) -> Self {
        self.keys.push(other.key().to_owned());
        self
    }

    pub fn in_use(self, is_in_use: bool) -> Self {
        Self { is_in_use, ..self }
    }

    /// Unless `low` is below `high`, or either is not known.
    pub fn unless_below(low: &Row, high: &Row, memory: &Memory) -> Option<Self> {
        let is_below = low.read(memory).number()? < high.read(memory).number()?;
        let reason = text!(
            "{} must be below “{}”, {}",
            "значение {} должно быть меньше, чем «{}», {}",
            shown(low, memory),
            high.field.title(),
            shown(high, memory)
        );
        (!is_below).then(|| Self::at(low, &reason).with(high))
    }

    /// As [`Conflict::unless_below`], but the two may be equal.
    pub fn if_above(low: &Row, high: &Row, memory: &Memory) -> Option<Self> {
        Self::unless_below(low, high, memory).filter(|_| low.read(memory) != high.read(memory))
    }

    /// If the row holds zero. `need` says why it may not.
    pub fn if_zero(row: &Row, memory: &Memory, need: &Text) -> Option<Self> {
        let reason =
            text!("it must be above 0, as {}", "нужно значение больше 0, так как {}", need);
        (row.read(memory).number() == Some(0.0)).then(|| Self::at(row, &reason))
    }

    /// If the row holds what could not be typed into it.
    pub fn if_not_allowed(row: &Row, memory: &Memory) -> Option<Self> {
        memory.get(row.at, row.length())?;
        let value = row.as_typed(&row.read(memory));
        let reason = row.field.editor.as_ref()?.check(&value).err()?;
        Some(Self::at(row, &reason))
    }
}

fn shown(row: &Row, memory: &Memory) -> Text {
    let value = row.read(memory);
    row.as_typed(&value).show_exactly(&row.field)
}

/// Refuses a write of `rows` that makes a conflict, touches one or brings one into use, and names each.
/// A conflict that the device already holds, and that the write leaves alone, bars nothing.
pub fn check(
    rows: &[Row],
    before: &Memory,
    after: &Memory,
    conflicts: fn(&Memory) -> Vec<Conflict>,
) -> Result<(), Text> {
    let held = conflicts(before);
    let is_touched =
        |new: &Conflict| rows.iter().any(|row| new.keys.iter().any(|key| key == row.key()));
    let is_held = |new: &Conflict| {
        held.iter().any(|old| old.keys == new.keys && (old.is_in_use || !new.is_in_use))
    };
    let barring = conflicts(after).into_iter().filter(|new| is_touched(new) || !is_held(new));
    let words: Vec<Text> = barring.map(|conflict| conflict.words).collect();
    if words.is_empty() { Ok(()) } else { Err(Text::join(&words, " ")) }
}
