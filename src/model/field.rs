//! What a value is: its names, its unit and, for a setting, what it may be set to.

use super::{Cell, CodeScale, Conversion, Editor, Text, Unit, Value, text};
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field {
    /// Names the value in exports and backups, so it never changes.
    pub key: String,
    pub name: Text,
    /// The heading of a column or a curve. Empty when the name is short enough.
    pub symbol: Text,
    /// The part of the device that the value belongs to, such as a heat input. May be empty.
    pub part: Text,
    pub unit: Unit,
    pub decimals: u8,
    /// A column that most users do not need: shown on request, always exported.
    pub detail: bool,
    pub editor: Option<Editor>,
    /// What the value stands for, if it is a code that people read and type in a unit.
    pub conversion: Option<Arc<Conversion>>,
}

impl Field {
    pub fn new(key: impl Into<String>, name: Text) -> Self {
        Self { key: key.into(), name, ..Self::default() }
    }

    pub fn with_unit(self, unit: Unit, decimals: u8) -> Self {
        Self { unit, decimals, ..self }
    }

    pub fn edited(self, editor: Editor) -> Self {
        Self { editor: Some(editor), ..self }
    }

    /// The device's own scale of a code.
    pub fn code_scale(&self) -> Option<CodeScale> {
        self.conversion.as_ref().map(|conversion| conversion.own)
    }

    /// The field of the bare code, as files have it.
    pub fn of_code(&self) -> Self {
        let name = self.conversion.as_ref().map_or(&self.name, |conversion| &conversion.code_name);
        Self { name: name.clone(), conversion: None, ..self.clone() }
    }

    pub fn heading(&self) -> &Text {
        if self.symbol.is_empty() { &self.name } else { &self.symbol }
    }

    /// The heading with its part, as in a chart's legend.
    pub fn label(&self) -> Text {
        self.within_part(self.heading())
    }

    /// The name with its part, as in a sentence.
    pub fn title(&self) -> Text {
        self.within_part(&self.name)
    }

    fn within_part(&self, words: &Text) -> Text {
        if self.part.is_empty() {
            words.clone()
        } else {
            text!("{} · {}", "{} · {}", self.part, words)
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub field: Arc<Field>,
    pub cell: Cell,
}

impl Reading {
    pub fn new(field: Field, value: Value) -> Self {
        Self { field: Arc::new(field), cell: value.into() }
    }
}
