//! The names that devices give to Modbus codes of their own.

use crate::model::{Names, Text};

/// The default has none, so frames read by the standard alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vocabulary {
    pub(super) functions: Vec<Names>,
    pub(super) exceptions: Vec<(i64, Text)>,
}

impl Vocabulary {
    pub fn new(functions: Names, exceptions: Names) -> Self {
        Self { functions: vec![functions], exceptions: exceptions.to_vec() }
    }

    /// Both together. Where both name a code, the name in `self` is used.
    pub fn join(mut self, other: Self) -> Self {
        self.functions.extend(other.functions);
        self.exceptions.extend(other.exceptions);
        self
    }
}
