//! A screenful of named values.

use super::{Picture, Reading, Text, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Info,
    Good,
    Warning,
    Fault,
}

/// A sentence for the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub level: Level,
    pub text: Text,
    /// The id of the device's action that would put it right.
    pub action: Option<&'static str>,
}

impl Level {
    pub fn says(self, text: Text) -> Notice {
        Notice { level: self, text, action: None }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Page {
    pub notices: Vec<Notice>,
    pub groups: Vec<Group<Reading>>,
    pub pictures: Vec<Picture>,
    /// What the device would not give, and why. These sentences are among the notices too.
    pub holes: Vec<Text>,
}

impl Page {
    pub fn of(groups: Vec<Group<Reading>>) -> Self {
        Self {
            groups: groups.into_iter().filter(|group| !group.lines.is_empty()).collect(),
            ..Self::default()
        }
    }

    pub fn has_values(&self) -> bool {
        self.readings().any(|reading| reading.cell.value != Value::Absent)
    }

    pub fn value(&self, key: &str) -> Value {
        self.readings()
            .find(|reading| reading.field.key == key)
            .map_or(Value::Absent, |found| found.cell.value.clone())
    }

    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        self.groups.iter().flat_map(Group::items)
    }

    pub fn readings_mut(&mut self) -> impl Iterator<Item = &mut Reading> {
        let lines = self.groups.iter_mut().flat_map(|group| &mut group.lines);
        lines.flat_map(|(_, items)| items.iter_mut().flatten())
    }
}

/// A titled grid: quantities down, phases or pipes across. With no column names it is a plain list.
///
/// A device's map is made of the same groups, holding addresses in place of readings.
#[derive(Clone, Debug, PartialEq)]
pub struct Group<T> {
    pub title: Text,
    pub columns: Vec<Text>,
    pub lines: Vec<(Text, Vec<Option<T>>)>,
    pub note: Option<Text>,
}

impl<T> Group<T> {
    pub fn grid(title: Text, columns: impl IntoIterator<Item = Text>) -> Self {
        Self { title, columns: columns.into_iter().collect(), lines: Vec::new(), note: None }
    }

    /// A list whose lines are labelled by `label`.
    pub fn list(
        title: Text,
        items: impl IntoIterator<Item = T>,
        label: impl Fn(&T) -> Text,
    ) -> Self {
        let lines = items.into_iter().map(|item| (label(&item), vec![Some(item)])).collect();
        Self { title, columns: Vec::new(), lines, note: None }
    }

    pub fn line(
        mut self,
        label: Text,
        items: impl IntoIterator<Item = impl Into<Option<T>>>,
    ) -> Self {
        let mut items: Vec<_> = items.into_iter().map(Into::into).collect();
        items.resize_with(self.columns.len().max(1), || None);
        self.lines.push((label, items));
        self
    }

    pub fn noted(self, note: Text) -> Self {
        Self { note: Some(note), ..self }
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.lines.iter().flat_map(|(_, items)| items.iter().flatten())
    }

    /// The same grid of other items, less the lines and columns that end up empty.
    pub fn filter_map<U>(&self, mut convert: impl FnMut(&T) -> Option<U>) -> Group<U> {
        let mut lines: Vec<(Text, Vec<Option<U>>)> = Vec::new();
        for (label, items) in &self.lines {
            let items: Vec<_> =
                items.iter().map(|item| item.as_ref().and_then(&mut convert)).collect();
            if items.iter().any(Option::is_some) {
                lines.push((label.clone(), items));
            }
        }
        let mut columns = self.columns.clone();
        for column in (0..columns.len()).rev() {
            if lines.iter().all(|(_, items)| items[column].is_none()) {
                columns.remove(column);
                lines.iter_mut().for_each(|(_, items)| drop(items.remove(column)));
            }
        }
        Group { title: self.title.clone(), columns, lines, note: self.note.clone() }
    }
}

impl Group<Reading> {
    pub fn of(title: Text, readings: impl IntoIterator<Item = Reading>) -> Self {
        Self::list(title, readings, |reading| reading.field.name.clone())
    }
}
