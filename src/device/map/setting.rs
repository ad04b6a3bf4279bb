//! A row as a setting: checking a new value, and putting it among the bytes that were read.

use super::{Kind, Meaning, Row};
use crate::device::Memory;
use crate::model::{Conversion, Editor, Text, Value, t};
use std::sync::Arc;

impl Row {
    pub fn is_code(&self) -> bool {
        matches!(self.meaning, Meaning::Code(_))
    }

    /// Has people read and type its code in a unit.
    pub fn converted(self, conversion: Option<Conversion>) -> Self {
        self.edit(|field| field.conversion = conversion.map(Arc::new))
    }

    /// The row of the bare code.
    pub fn of_code(self) -> Self {
        self.edit(|field| *field = field.of_code())
    }

    fn editor(&self) -> Result<&Editor, Text> {
        self.field.editor.as_ref().ok_or(t("it is read-only", "только для чтения"))
    }

    /// Typed text as the value that the device would hold.
    pub fn parse(&self, typed: &str) -> Result<Value, Text> {
        let mut bytes = vec![0; self.length()];
        self.write(&mut bytes, &self.editor()?.parse(typed)?)?;
        Ok(self.decode(&bytes))
    }

    /// Changes the row in a copy of the device's memory. A value that is already there keeps its very bytes.
    pub fn set(&self, memory: &mut Memory, value: &Value) -> Result<(), Text> {
        let unread = t("it has not been read from this device", "не прочитан из этого прибора");
        let mut bytes = memory.get(self.at, self.length()).ok_or(unread)?;
        if self.decode(&bytes) != *value {
            self.write(&mut bytes, value)?;
            memory.put(self.at, &bytes);
        }
        Ok(())
    }

    /// A value with no more digits than the row keeps. The nearest float to a limit may lie just outside it.
    pub fn as_typed(&self, value: &Value) -> Value {
        match (self.kind, value) {
            (Kind::F32, Value::Number(number)) => {
                Value::Number((*number as f32).to_string().parse().unwrap_or(*number))
            }
            _ => value.clone(),
        }
    }

    fn write(&self, bytes: &mut [u8], value: &Value) -> Result<(), Text> {
        self.editor()?.check(&self.as_typed(value))?;
        match (self.writer, value.number().or(value.code().map(|code| code as f64))) {
            (Some(writer), _) => writer(value.typed().en(), bytes)?,
            (None, Some(number)) => self.encode(bytes, number),
            (None, None) => return Err(t("it must be a number", "нужно число")),
        }
        Ok(())
    }

    /// Puts a number in unchecked, as the device itself would.
    pub fn store(&self, memory: &mut Memory, number: f64) {
        let mut bytes = vec![0; self.length()];
        memory.within(self.span()).for_each(|(at, byte)| bytes[(at - self.at) as usize] = byte);
        self.encode(&mut bytes, number);
        memory.put(self.at, &bytes);
    }

    /// The value that the row has when it holds this number.
    pub fn held(&self, number: f64) -> Value {
        let mut bytes = vec![0; self.length()];
        self.encode(&mut bytes, number);
        self.decode(&bytes)
    }
}
