//! What a device can be told to do, what the user must know first, and what came of it.

use super::{Civil, Field, Precision, Reading, Table, TableRow, Text, Value, t};
use serde::{Deserialize, Serialize};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Read back as meant.
    Confirmed,
    /// Known not to have happened.
    Refused,
    Unknown,
    /// Read back as neither the old value nor the new.
    Wrong,
}

/// A line of the journal of writes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Written {
    /// By the computer's clock.
    pub time: Civil,
    pub what: Text,
    pub old: Text,
    pub new: Text,
    pub verdict: Verdict,
    pub remark: Text,
}

impl Written {
    pub fn table(journal: &[Self]) -> Table {
        let columns = [
            ("what", t("What", "Что")),
            ("old", t("Old", "Было")),
            ("new", t("New", "Стало")),
            ("result", t("Result", "Результат")),
            ("remark", t("Remark", "Примечание")),
        ];
        let row = |line: &Self| {
            let words = [&line.what, &line.old, &line.new, &line.verdict.name(), &line.remark];
            TableRow {
                time: line.time,
                cells: words.map(|words| Value::words(words.clone()).into()).into(),
            }
        };
        let columns = columns.map(|(key, name)| Field::new(key, name).into()).into();
        Table::new(columns, journal.iter().map(row).collect(), Precision::Second)
    }
}

impl Verdict {
    pub fn name(self) -> Text {
        match self {
            Self::Confirmed => t("confirmed", "подтверждено"),
            Self::Refused => t("refused", "отказано"),
            Self::Unknown => t("unknown", "неизвестно"),
            Self::Wrong => t("WRONG VALUE", "НЕВЕРНОЕ ЗНАЧЕНИЕ"),
        }
    }
}
