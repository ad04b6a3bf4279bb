//! The settings as a whole.

use super::outputs;
use super::pages::rows_of;
use crate::device::Memory;
use crate::device::conflict::Conflict;
use crate::device::map::Row;
use crate::model::t;

/// Each limit, and the one that it must stay below.
const ORDERED: [(&str, &str); 8] = [
    ("undervoltage.limit", "overvoltage.limit"),
    ("undercurrent.limit", "overcurrent.limit"),
    ("underpower.limit", "overpower.limit"),
    ("interruption.limit", "dip.limit"),
    ("dip.limit", "swell.limit"),
    ("trigger.undervoltage.limit", "trigger.overvoltage.limit"),
    ("qualified.U.low.limit", "qualified.U.high.limit"),
    ("qualified.F.low.limit", "qualified.F.high.limit"),
];

struct Settings<'a> {
    rows: Vec<Row>,
    memory: &'a Memory,
}

pub fn all(memory: &Memory) -> Vec<Conflict> {
    let rows = rows_of(["limits", "relays", "analogue", "network"], memory);
    let settings = Settings { rows, memory };
    let limits = ORDERED.into_iter().filter_map(|(low, high)| settings.limits(low, high));
    let own = settings.rows.iter().filter_map(|row| settings.of_row(row));
    limits.chain(own).collect()
}

impl Settings<'_> {
    fn row(&self, key: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.key() == key)
    }

    fn code(&self, key: &str) -> Option<i64> {
        self.row(key)?.read(self.memory).code()
    }

    /// An upper limit of zero is taken as one that has not been set.
    fn limits(&self, low: &str, high: &str) -> Option<Conflict> {
        let is_in_use = match low {
            "trigger.undervoltage.limit" => self.code("waves.enabled") != Some(0),
            "interruption.limit" | "dip.limit" => self.code("dips.enabled") != Some(0),
            _ => true,
        };
        let conflict = Conflict::unless_below(self.row(low)?, self.row(high)?, self.memory)?;
        (self.code(high) != Some(0)).then(|| conflict.in_use(is_in_use))
    }

    fn of_row(&self, row: &Row) -> Option<Conflict> {
        let (owner, name) = row.key().rsplit_once('.')?;
        let code = |name: &str| self.code(&format!("{owner}.{name}"));
        match (owner.split('.').next()?, name) {
            ("relay", "item" | "limit" | "hysteresis") if code("mode")? == outputs::ALARM => {
                Some(Conflict::worded(row, outputs::check(row, self.memory).err()?))
            }
            ("output", "low") if code("item")? != 0 => {
                Conflict::unless_below(row, self.row(&format!("{owner}.high"))?, self.memory)
            }
            ("bacnet", "station") if code(name)? & 0x8080 != 0 => Some(Conflict::at(
                row,
                &t(
                    "each of its two bytes must be within 0 … 127",
                    "в каждом из двух байтов допустимо 0 … 127",
                ),
            )),
            _ => None,
        }
    }
}
