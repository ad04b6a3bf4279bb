//! What a device can be told to do, and what the user must know first.

use super::{Field, Reading, Text, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Action {
    pub id: String,
    /// Actions with one topic are shown together.
    pub topic: Text,
    pub title: Text,
    /// What the button that sends it says, such as "Reset the trip".
    pub deed: Text,
    /// What it would change, as it is now.
    pub present: Text,
    /// What must still be so when it is sent.
    pub premise: Text,
    pub conditions: WriteConditions,
    /// Why it cannot be done now, or over this protocol.
    pub barred: Option<Text>,
    /// It puts right a write that went wrong, so it is offered with that write's result.
    pub is_remedy: bool,
    /// Once it is confirmed, no earlier write of settings is unresolved.
    pub settles_settings: bool,
}

/// What the user is told and asked before a write.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WriteConditions {
    pub consequences: Vec<Text>,
    /// Values and passwords to be typed in.
    pub inputs: Vec<Field>,
    /// It erases or switches something, so the device's serial number or address must be typed in.
    pub grave: bool,
    /// The archives that it erases, which the user is offered to download first.
    pub erases: Vec<&'static str>,
}

impl Action {
    pub fn new(id: impl Into<String>, topic: Text, title: Text, consequence: Text) -> Self {
        Self {
            id: id.into(),
            topic,
            deed: title.clone(),
            title,
            conditions: WriteConditions {
                consequences: vec![consequence],
                ..WriteConditions::default()
            },
            ..Self::default()
        }
    }

    pub fn warning(mut self, consequence: Text) -> Self {
        self.conditions.consequences.push(consequence);
        self
    }

    pub fn warnings(mut self, consequences: impl IntoIterator<Item = Text>) -> Self {
        self.conditions.consequences.extend(consequences);
        self
    }

    pub fn grave(mut self) -> Self {
        self.conditions.grave = true;
        self
    }

    /// As its dialog and the journal call it.
    pub fn name(&self) -> Text {
        super::text!("{}: {}", "{}: {}", self.topic, self.title)
    }

    pub fn erasing(mut self, archives: impl IntoIterator<Item = &'static str>) -> Self {
        self.conditions.erases.extend(archives);
        self.grave()
    }

    pub fn asking(mut self, inputs: impl IntoIterator<Item = Field>) -> Self {
        self.conditions.inputs.extend(inputs);
        self
    }

    pub fn deed(self, deed: Text) -> Self {
        Self { deed, ..self }
    }

    /// The state that the dialog shows. The action is not sent if that has changed.
    pub fn now(self, present: Text) -> Self {
        Self { premise: present.clone(), present, ..self }
    }

    /// As [`Action::now`], for what runs on by itself, such as a clock or a counter. Only `premise` must still hold.
    pub fn now_running(self, present: Text, premise: Text) -> Self {
        Self { present, premise, ..self }
    }

    pub fn barred(self, reason: Option<Text>) -> Self {
        Self { barred: self.barred.or(reason), ..self }
    }
}

/// What several actions all show as their present state, leaving aside those that show none.
pub fn shared_present(actions: &[Action]) -> Option<&Text> {
    let mut shown = actions.iter().map(|action| &action.present).filter(|text| !text.is_empty());
    let first = shown.next()?;
    shown.all(|other| other == first).then_some(first)
}

/// What the user typed in for [`WriteConditions::inputs`], checked.
#[derive(Default)]
pub struct Inputs(pub Vec<Reading>);

impl Inputs {
    fn value(&self, key: &str) -> Option<&Value> {
        self.0.iter().find(|input| input.field.key == key).map(|input| &input.cell.value)
    }

    /// A number, a code or flags.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.value(key).and_then(|value| value.number().or(value.code().map(|code| code as f64)))
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        if let Value::Plain(plain) = self.value(key)? { Some(plain) } else { None }
    }
}
