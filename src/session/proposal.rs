//! A write as the user sees it before confirming.

use crate::device::settings::{self, Difference};
use crate::device::{Device, Memory};
use crate::model::{Action, Inputs, Reading, Text, WriteConditions, t, text};

#[derive(Clone, Debug, PartialEq)]
pub struct Proposal {
    pub title: Text,
    pub conditions: WriteConditions,
    pub work: Work,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Work {
    Settings(Vec<Difference>),
    Action(Box<Action>),
}

impl Proposal {
    /// To make the device's settings, which are `memory`, those of `draft`.
    pub fn settings(device: &dyn Device, memory: &Memory, draft: &Memory) -> Result<Self, Text> {
        let held = settings::readings(device, memory);
        let wanted = settings::readings(device, draft);
        let changes = settings::compare(&held, &wanted);
        if changes.is_empty() {
            return Err(t(
                "Nothing differs from what the device holds.",
                "Отличий от значений в приборе нет.",
            ));
        }
        let rows = settings::rows(device, draft).into_iter().map(|(_, row)| row);
        let rows: Vec<_> =
            rows.filter(|row| changes.iter().any(|change| change.key() == row.key())).collect();
        let mut conditions = device.conditions(&rows, memory, draft)?;
        if rows.iter().any(|row| row.link.is_some()) {
            conditions.consequences.push(t(
                "Link settings are written last, and the connection follows the device. Other masters on the line will lose it.",
                "Настройки связи пишутся последними, подключение последует за прибором. Другие ведущие на линии его потеряют.",
            ));
        }
        Ok(Self {
            title: t("Write settings", "Запись настроек"),
            conditions,
            work: Work::Settings(changes),
        })
    }

    pub fn action(action: Action) -> Result<Self, Text> {
        match action.barred.clone() {
            Some(reason) => Err(reason),
            None => Ok(Self {
                title: text!("{}: {}", "{}: {}", action.topic, action.title),
                conditions: action.conditions.clone(),
                work: Work::Action(Box::new(action)),
            }),
        }
    }

    /// Checks what was typed for each input.
    pub(super) fn inputs(&self, typed: &[String]) -> Result<Inputs, Text> {
        let mut inputs = Vec::new();
        for (place, field) in self.conditions.inputs.iter().enumerate() {
            let Some(editor) = &field.editor else { continue };
            let typed = typed.get(place).map_or("", String::as_str);
            let named = |reason: Text| text!("“{}”: {}.", "«{}»: {}.", field.name, reason);
            let value = editor.parse(typed).map_err(named)?;
            inputs.push(Reading::new(field.clone(), value));
        }
        Ok(Inputs(inputs))
    }
}
