//! What came of a round, for each of its meters. The latest account is one row of the database.

use crate::model::{Civil, Level, Notice, Precision, Text, t, text, time};
use crate::reports::heat::handed_in::Days;
use crate::reports::heat::month::MonthPeriod;
use crate::store::library::Storage;
use crate::text::versioned;
use serde::{Deserialize, Serialize};

const ROW: &str = "round/latest";
const FORMAT: &str = "pribor-round";
const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// The library now has the whole period.
    Read,
    /// The meter has given all that it would, or the period but not all the rest.
    Incomplete,
    Failed,
    NotTried,
}

impl Outcome {
    /// Names it in the page hook `data-outcome`.
    pub fn id(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Incomplete => "incomplete",
            Self::Failed => "failed",
            Self::NotTried => "not-tried",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::Read => t("Read", "Считан"),
            Self::Incomplete => t("Incomplete", "Не полностью"),
            Self::Failed => t("Failed", "Ошибка"),
            Self::NotTried => t("Not tried", "Не опрошен"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeterResult {
    /// The library's.
    pub key: String,
    pub name: String,
    pub outcome: Outcome,
    /// Why. It is empty for a meter that has given all that was asked.
    pub words: Text,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RoundAccount {
    format: String,
    version: u32,
    began: Civil,
    basis: String,
    days: Days,
    /// Why the rest of a port's meters, or of all, were left.
    pub stops: Vec<Text>,
    pub meters: Vec<MeterResult>,
}

impl RoundAccount {
    pub(super) fn new(began: Civil, period: MonthPeriod, meters: Vec<MeterResult>) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            began,
            basis: period.basis.id().into(),
            days: period.days,
            stops: Vec::new(),
            meters,
        }
    }

    pub(super) fn is_of(&self, period: MonthPeriod) -> bool {
        self.days == period.days && self.basis == period.basis.id()
    }

    pub(super) fn outcome_of(&self, key: &str) -> Option<Outcome> {
        self.meters.iter().find(|meter| meter.key == key).map(|meter| meter.outcome)
    }

    pub fn summary(&self) -> Notice {
        let read = self.meters.iter().filter(|meter| meter.outcome == Outcome::Read).count();
        let all = self.meters.len();
        let has_remarks = self.meters.iter().any(|meter| !meter.words.is_empty());
        let level = if read == all && !has_remarks { Level::Good } else { Level::Warning };
        level.says(text!(
            "The reading begun {}: the period is read whole for {read} of {all}.",
            "Опрос от {}: период считан полностью у {read} из {all}.",
            time::show(self.began, Precision::Minute)
        ))
    }

    pub(super) async fn store(&self, storage: &dyn Storage) -> Result<(), Text> {
        let json = serde_json::to_string(self).unwrap_or_default();
        Ok(storage.write(&[], &[(ROW.into(), json)]).await?)
    }

    pub(super) async fn load(storage: &dyn Storage) -> Result<Option<Self>, Text> {
        let rows = storage.read(&[ROW.into()]).await?;
        rows.first().map(|(_, json)| versioned(json, FORMAT, VERSION)).transpose()
    }
}
