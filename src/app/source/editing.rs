//! What the user has typed into the settings forms, and what a form shows for it.
//!
//! An edit remembers the scale in which it was typed. If a new type or new ratios take that scale away, the edit is a
//! fault until it is typed again: it is never read in another scale.

use super::Source;
use crate::app::SourceChange;
use crate::device::electrical::Ratios;
use crate::device::map::Row;
use crate::device::{Device, Memory, PageSpec, settings};
use crate::model::{CodeScale, Field, Group, Lang, Text, Value, Winding, number, text};
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone)]
struct Edit {
    typed: String,
    /// `None` for a setting that is typed as the device holds it.
    scale: Option<CodeScale>,
}

#[derive(Clone, Default)]
pub(super) struct Edits {
    by_key: BTreeMap<String, Edit>,
    /// In which a setting is typed, where the ratios give a choice.
    winding: Winding,
}

/// The edits, with the ratios by which they are read.
struct Form {
    edits: Edits,
    ratios: Option<Ratios>,
}

impl Form {
    /// Every scale in which a row can be typed.
    fn scales(&self, row: &Row) -> Vec<CodeScale> {
        let Some(conversion) = &row.field.conversion else { return Vec::new() };
        let primary = self.ratios.and_then(|ratios| ratios.primary_scale(conversion.own));
        primary.into_iter().chain([conversion.own]).collect()
    }

    /// The one in which it is typed now.
    fn scale(&self, row: &Row) -> Option<CodeScale> {
        let scales = self.scales(row);
        match self.edits.winding {
            Winding::Primary => scales.first().copied(),
            Winding::Secondary => scales.last().copied(),
        }
    }

    fn is_outdated(&self, edit: &Edit, row: &Row) -> bool {
        match edit.scale {
            Some(scale) => !self.scales(row).contains(&scale),
            None => row.field.conversion.is_some(),
        }
    }

    fn wish(&self, row: &Row, held: &Memory, lang: Lang) -> Option<Result<Value, Text>> {
        let edit = self.edits.by_key.get(row.key())?;
        let typed = &edit.typed;
        if self.is_outdated(edit, row) {
            return Some(Err(text!(
                "“{typed}” was typed for another type or other ratios; type the value again",
                "«{typed}» введено для другого типа или других коэффициентов; введите значение заново"
            )));
        }
        match edit.scale {
            Some(scale) => Some(scale.code(typed).map(Value::Number)),
            // What the device holds may be outside the range, and leaving it alone is no fault.
            None => (typed != row.read(held).typed().get(lang)).then(|| row.parse(typed)),
        }
    }

    /// What was typed for a row and what is taken, if they differ.
    fn rounding(&self, row: &Row) -> Option<Text> {
        let edit = self.edits.by_key.get(row.key()).filter(|edit| !self.is_outdated(edit, row))?;
        let scale = edit.scale?;
        let code = scale.rounded(&edit.typed)?;
        let typed = number::show_exact(number::parse(&edit.typed)?);
        let taken = scale.describe(code);
        Some(text!(
            "{} is rounded to {} (code {code})",
            "{} округлено до {} (код {code})",
            typed,
            taken
        ))
    }
}

/// The device's settings, as they are held and as the user has edited them.
pub struct SettingsDraft {
    device: &'static dyn Device,
    form: Form,
    pub held: Memory,
    pub edited: Memory,
    /// What was typed and cannot be taken, with the reasons.
    pub faults: Vec<(Row, Text)>,
    /// The rows of the page that is being edited.
    pub groups: Vec<Group<Row>>,
}

/// What stands beside a setting that is typed in a unit and held as a code.
#[derive(Clone, Debug, PartialEq)]
pub struct CodeRemark {
    /// The code, and its value in the other winding.
    pub code: Text,
    pub rounding: Option<Text>,
    pub is_assumed: bool,
}

impl SettingsDraft {
    /// How many settings differ, on any page.
    pub fn change_count(&self) -> usize {
        let held = settings::readings(self.device, &self.held);
        let edited = settings::readings(self.device, &self.edited);
        settings::compare(&held, &edited).len()
    }

    pub fn is_faulty(&self, row: &Row) -> bool {
        self.faults.iter().any(|(faulty, _)| faulty.key() == row.key())
    }

    /// The field of a row's control, with the unit and the range in which it is typed.
    pub fn control(&self, row: &Row) -> Arc<Field> {
        let Some(scale) = self.form.scale(row) else { return row.field.clone() };
        let field = Field { unit: scale.unit, conversion: None, ..Field::clone(&row.field) };
        Arc::new(field.edited(scale.editor()))
    }

    /// What a row's control holds.
    pub fn text(&self, row: &Row, lang: Lang) -> String {
        let scale = self.form.scale(row);
        let value = row.read(&self.edited);
        match (self.form.edits.by_key.get(row.key()), scale.zip(value.number())) {
            (Some(edit), _) if edit.scale == scale => edit.typed.clone(),
            (Some(_), _) if self.is_faulty(row) => String::new(),
            (_, Some((scale, code))) => number::show_exact(scale.shown(code)).get(lang).into(),
            (_, None) => value.typed().get(lang).into(),
        }
    }

    /// A row whose edit is at fault has none, as no code would be written.
    pub fn remark(&self, row: &Row) -> Option<CodeRemark> {
        let conversion = row.field.conversion.as_ref().filter(|_| !self.is_faulty(row))?;
        let code = row.read(&self.edited).number()?;
        let scales = self.form.scales(row).into_iter();
        let mut parts: Vec<Text> = scales.map(|scale| scale.describe(code)).collect();
        if conversion.own.winding.is_none() {
            parts.clear();
        }
        parts.push(text!("code {code}", "код {code}"));
        Some(CodeRemark {
            code: Text::join(&parts, " = "),
            rounding: self.form.rounding(row),
            is_assumed: conversion.is_assumed,
        })
    }

    /// A sentence for each typed number that is rounded, on any page.
    pub(super) fn roundings(&self) -> Vec<Text> {
        let rows = settings::rows(self.device, &self.edited);
        let say = |(_, row): &(_, Row)| Some(settings::fault(row, &self.form.rounding(row)?));
        rows.iter().filter_map(say).collect()
    }
}

impl Source {
    /// What is typed for a setting, if anything.
    #[cfg(test)]
    pub fn edit(&self, key: &str) -> Option<String> {
        self.edits.borrow().by_key.get(key).map(|edit| edit.typed.clone())
    }

    /// Takes what is typed, in the unit that the form shows for that setting now.
    pub fn set_edit(&self, key: String, typed: String) {
        let draft = self.whole_draft(self.capture().memory.clone(), Lang::En);
        let rows = settings::rows(self.device, &draft.edited);
        let row = rows.iter().find(|(_, row)| row.key() == key);
        let scale = row.and_then(|(_, row)| draft.form.scale(row));
        self.edits.borrow_mut().by_key.insert(key, Edit { typed, scale });
        self.notify(SourceChange::Edits);
    }

    pub fn discard_edits(&self) {
        self.edits.borrow_mut().by_key.clear();
        self.notify(SourceChange::Edits);
    }

    pub fn winding(&self) -> Winding {
        self.edits.borrow().winding
    }

    /// Chooses how settings are shown and typed from now on. What has been typed keeps its code.
    pub fn set_winding(&self, winding: Winding) {
        self.edits.borrow_mut().winding = winding;
        self.notify(SourceChange::Edits);
    }

    pub fn typed_ratios(&self) -> Option<Ratios> {
        self.device.typed_ratios(&self.capture())
    }

    /// Whether the device needs ratios from the user, and has none that can be used.
    pub fn lacks_ratios(&self) -> bool {
        !self.device.ratio_notes().is_empty() && self.typed_ratios().is_none()
    }

    /// The edits applied to `held`. `lang` is that in which the form spells the values that it shows.
    pub fn draft(&self, held: Memory, page: &PageSpec, lang: Lang) -> SettingsDraft {
        let draft = self.whole_draft(held, lang);
        SettingsDraft { groups: self.device.settings(page.id, &draft.edited), ..draft }
    }

    /// A draft that is of no one page.
    pub(super) fn whole_draft(&self, held: Memory, lang: Lang) -> SettingsDraft {
        let form = Form { edits: self.edits.borrow().clone(), ratios: self.typed_ratios() };
        let (edited, faults) =
            settings::edit(self.device, &held, |row| form.wish(row, &held, lang));
        SettingsDraft { device: self.device, form, held, edited, faults, groups: Vec::new() }
    }
}
