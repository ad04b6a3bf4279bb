//! What the user has typed about a device, and how two accounts of it become one.

use std::collections::BTreeMap;

/// The user's name for the device, and their free text.
pub const NAME: &str = "name";
pub const NOTE: &str = "note";
/// Begins the key of each mark that a report was handed in. Such a key is never used twice.
pub const HANDED_IN: &str = "handed-in/";
/// A device has this note once it has been logged, so that no other's log need be looked for.
pub const LOGGED: &str = "logger/used";

/// By key. One that was cleared is empty, so that its removal is stored like any change.
pub type Notes = BTreeMap<String, String>;

pub fn get<'a>(notes: &'a Notes, key: &str) -> &'a str {
    notes.get(key).map_or("", |note| note.trim())
}

/// A note whose key has a slash is a record that the app keeps, such as of a report that was handed in.
pub fn is_typed(key: &str) -> bool {
    !key.contains('/')
}

/// Takes in another account's note. Neither of two differing notes is lost: theirs goes into the free text.
pub fn merge(notes: &mut Notes, key: &str, theirs: &str) {
    let ours = get(notes, key);
    let was_cleared = theirs.is_empty() || (ours.is_empty() && notes.contains_key(key));
    if key.starts_with(HANDED_IN) && was_cleared {
        // A mark that either side has taken back stays so.
        notes.insert(key.into(), String::new());
        return;
    }
    if theirs.trim().is_empty() {
        return;
    }
    if ours.is_empty() || (key == NOTE && theirs.contains(ours)) {
        notes.insert(key.into(), theirs.into());
        return;
    }
    let free_text = get(notes, NOTE);
    let remark = if key == NOTE { theirs.to_owned() } else { format!("{key}: {theirs}") };
    if ours != theirs.trim() && !free_text.contains(remark.trim()) {
        let both = format!("{free_text}\n{remark}");
        notes.insert(NOTE.into(), both.trim().to_owned());
    }
}
