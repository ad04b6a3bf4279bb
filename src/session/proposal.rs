//! A write as the user sees it before confirming.

use crate::device::electrical::Ratios;
use crate::device::settings::{self, Difference};
use crate::device::{Device, Memory};
use crate::model::{Action, Inputs, Reading, Text, Value, WriteConditions, t, text};

#[derive(Clone, Debug, PartialEq)]
pub struct Proposal {
    pub title: Text,
    /// What the button that sends it says.
    pub deed: Text,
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
        let deed = match changes.len() {
            1 => t("Write the setting", "Записать параметр"),
            count => text!("Write {count} settings", "Записать параметры ({count})"),
        };
        let deed = match conditions.erases.is_empty() {
            true => deed,
            false => text!("{} and erase the records", "{} и стереть записи", deed),
        };
        Ok(Self {
            title: t("Write settings", "Запись настроек"),
            deed,
            conditions,
            work: Work::Settings(changes),
        })
    }

    /// Shows its settings in primary units too, where they have those. What is written stays the same.
    pub fn with_ratios(mut self, ratios: Option<Ratios>) -> Self {
        let (Some(ratios), Work::Settings(changes)) = (ratios, &mut self.work) else { return self };
        let mut has_primary = false;
        for Reading { field, .. } in changes.iter_mut().flat_map(|one| [&mut one.old, &mut one.new])
        {
            ratios.add_primary(field);
            has_primary |= field.conversion.as_ref().is_some_and(|own| own.primary.is_some());
        }
        if has_primary {
            self.conditions.consequences.push(ratios.as_basis());
            self.conditions.consequences.extend(ratios.doubts().map(|doubt| doubt.text));
        }
        self
    }

    pub fn action(action: Action) -> Result<Self, Text> {
        match action.barred.clone() {
            Some(reason) => Err(reason),
            None => Ok(Self {
                title: action.name(),
                deed: action.deed.clone(),
                conditions: action.conditions.clone(),
                work: Work::Action(Box::new(action)),
            }),
        }
    }

    /// Checks what was typed for each input, and gives the first fault.
    pub(super) fn inputs(&self, typed: &[String]) -> Result<Inputs, Text> {
        self.read_inputs(typed).collect::<Result<_, _>>().map(Inputs)
    }

    /// For each input in order, what is wrong with what was typed for it.
    pub fn input_faults(&self, typed: &[String]) -> Vec<Option<Text>> {
        self.read_inputs(typed).map(Result::err).collect()
    }

    fn read_inputs(&self, typed: &[String]) -> impl Iterator<Item = Result<Reading, Text>> {
        self.conditions.inputs.iter().enumerate().map(|(place, field)| {
            let typed = typed.get(place).map_or("", String::as_str);
            let value = match &field.editor {
                Some(editor) => editor.parse(typed),
                None => Ok(Value::Absent),
            };
            let named = |reason: Text| text!("“{}”: {}.", "«{}»: {}.", field.name, reason);
            Ok(Reading::new(field.clone(), value.map_err(named)?))
        })
    }
}
