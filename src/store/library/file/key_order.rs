//! Undoes a tool's sorting of keys, so that a file of version 1 or 2 can be held to its checksum.

use crate::device::{Memory, settings};
use crate::store::library::part::Part;
use crate::text::Hex;
use serde_json::Value;

/// A part as we would have written it.
pub fn in_our_order(json: &str) -> Option<String> {
    let mut part: Part = serde_json::from_str(json).ok()?;
    let mut memory = Memory::default();
    part.memory.iter().for_each(|(at, Hex(bytes))| memory.put(*at, bytes));
    for backup in &mut part.backups {
        let rows = settings::rows(crate::drivers::find(&backup.device)?, &memory);
        let place = |key: &String| rows.iter().position(|(_, row)| row.key() == key);
        backup.settings.sort_by_cached_key(|key, _| place(key));
        backup.not_restorable.sort_by_cached_key(|key, _| place(key));
    }
    // Older files lack some of today's keys, so the part only lends its order.
    let mut given: Value = serde_json::from_str(json).ok()?;
    arrange(&mut given, &serde_json::to_value(&part).ok()?);
    Some(given.to_string())
}

/// Puts the keys of every object into the order that they have in `model`.
fn arrange(given: &mut Value, model: &Value) {
    match (given, model) {
        (Value::Array(items), Value::Array(models)) => {
            items.iter_mut().zip(models).for_each(|(item, model)| arrange(item, model));
        }
        (Value::Object(entries), Value::Object(models)) => {
            for (key, model) in models {
                if let Some(mut entry) = entries.shift_remove(key) {
                    arrange(&mut entry, model);
                    entries.insert(key.clone(), entry);
                }
            }
        }
        _ => {}
    }
}
