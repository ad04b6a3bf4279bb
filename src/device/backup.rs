//! A copy of a device's settings, as a capture holds it. `store::backup` makes, checks, saves and opens these.

use crate::model::Civil;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Backup {
    pub format: String,
    pub version: u32,
    pub device: String,
    #[serde(default)]
    pub serial: Option<String>,
    pub time: Civil,
    #[serde(default)]
    pub demo: bool,
    /// The device failed its identification, and was read anyway.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unidentified: bool,
    #[serde(deserialize_with = "once_each")]
    pub settings: IndexMap<String, SavedSetting>,
    /// What cannot be written back: read-only values, and those that the device held outside their documented range.
    #[serde(default)]
    pub not_restorable: IndexMap<String, SavedSetting>,
    /// The settings that were not read, by key, each with its name for people.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub lacking: IndexMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedSetting {
    pub value: Json,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub unit: String,
    /// For people; not read back.
    #[serde(default)]
    pub about: String,
}

/// JSON lets a later entry silently replace an earlier one, which would hide an edit.
fn once_each<'de, D: serde::Deserializer<'de>>(
    from: D,
) -> Result<IndexMap<String, SavedSetting>, D::Error> {
    struct Entries;
    impl<'de> serde::de::Visitor<'de> for Entries {
        type Value = IndexMap<String, SavedSetting>;

        fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
            out.write_str("settings by key")
        }

        fn visit_map<A: serde::de::MapAccess<'de>>(
            self,
            mut map: A,
        ) -> Result<Self::Value, A::Error> {
            let mut entries = IndexMap::new();
            while let Some((key, entry)) = map.next_entry::<String, SavedSetting>()? {
                if entries.insert(key.clone(), entry).is_some() {
                    return Err(serde::de::Error::custom(format!("“{key}” is given twice")));
                }
            }
            Ok(entries)
        }
    }
    from.deserialize_map(Entries)
}

impl Backup {
    pub fn holds_same(&self, other: &Self) -> bool {
        (&self.settings, &self.not_restorable) == (&other.settings, &other.not_restorable)
    }
}
