//! The settings as a whole. The documents set no rules between them, so only what cannot work is refused.

use super::settings::groups;
use crate::device::Memory;
use crate::device::conflict::Conflict;
use crate::device::map::Row;
use crate::model::{Group, Text, t, text};

fn rows(page: &str, memory: &Memory) -> Vec<Row> {
    groups(page, memory).iter().flat_map(Group::items).cloned().collect()
}

fn find<'a>(rows: &'a [Row], key: &str) -> Option<&'a Row> {
    rows.iter().find(|row| row.key() == key)
}

pub fn all(memory: &Memory) -> Vec<Conflict> {
    let setpoints = rows("setpoints", memory);
    let mut conflicts: Vec<_> = (1..=16).filter_map(|n| action(&setpoints, n, memory)).collect();
    conflicts.extend(seasons(memory));
    conflicts.extend(empty_profile(memory));
    conflicts
}

/// A setpoint that is not set may hold anything as its action.
fn action(setpoints: &[Row], number: u8, memory: &Memory) -> Option<Conflict> {
    let row = |name: &str| find(setpoints, &format!("setpoint{number}.{name}"));
    let is_set = row("type")?.read(memory).code()? != 0;
    Conflict::if_not_allowed(row("action")?, memory).filter(|_| is_set)
}

fn seasons(memory: &Memory) -> Option<Conflict> {
    let rows = rows("settings", memory);
    let summer = find(&rows, "summer.month")?;
    let winter = find(&rows, "winter.month")?;
    let reason = t(
        "summer and winter time cannot begin in one month",
        "летнее и зимнее время не могут начинаться в одном месяце",
    );
    let is_same = summer.read(memory).code()? == winter.read(memory).code()?;
    is_same.then(|| Conflict::at(summer, &reason).with(winter))
}

fn empty_profile(memory: &Memory) -> Option<Conflict> {
    let rows = rows("recording", memory);
    let values = find(&rows, "profile.values")?;
    let reason = t("at least one must be chosen", "нужно выбрать хотя бы один");
    (values.read(memory).code()? == 0).then(|| Conflict::at(values, &reason))
}

/// A warning, if a write of `changed` leaves an output tied to a setpoint that has no type.
pub fn unset_setpoints(changed: &[Row], after: &Memory) -> Option<Text> {
    let setpoints = rows("setpoints", after);
    let masks: Vec<Row> = rows("outputs", after);
    let is_changed = |row: &Row| find(changed, row.key()).is_some();
    let is_tied_though_unset = |number: &u8| {
        let Some(kind) = find(&setpoints, &format!("setpoint{number}.type")) else { return false };
        let names_it = |mask: &&Row| {
            let bits = mask.read(after).code().filter(|_| !mask.key().ends_with(".hold"));
            bits.is_some_and(|bits| bits >> (number - 1) & 1 == 1)
        };
        kind.read(after).code() == Some(0)
            && masks.iter().filter(names_it).any(|mask| is_changed(mask) || is_changed(kind))
    };
    let numbers: Vec<String> =
        (1..=16).filter(is_tied_though_unset).map(|n| n.to_string()).collect();
    let numbers = numbers.join(", ");
    (!numbers.is_empty()).then(|| {
        text!(
            "The output logic uses setpoints that have no type: {numbers}.",
            "В логике ТУ используются уставки, у которых не задан тип: {numbers}."
        )
    })
}
