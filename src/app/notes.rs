//! Notes that hold for all devices, and notes of a device that need not be open.

use super::services::Services;
use super::source::StoreScope;
use super::{App, Change, SourceChange};
use crate::model::{Level, Notice, Text, t, text};
use crate::reports::heat::sites::FIELDS;
use crate::store::library::{self, Fleet, Notes, shared};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use tokio::sync::Mutex;

#[derive(Default)]
pub struct SharedNotes {
    stored: RefCell<BTreeMap<Fleet, Notes>>,
    /// Changed in this tab, and not yet in the library.
    unstored: RefCell<BTreeMap<Fleet, Notes>>,
    turn: Mutex<()>,
}

impl SharedNotes {
    pub fn of(&self, fleet: Fleet) -> Notes {
        let mut notes = self.stored.borrow().get(&fleet).cloned().unwrap_or_default();
        notes.extend(self.unstored.borrow().get(&fleet).cloned().unwrap_or_default());
        notes
    }
}

impl Services {
    async fn store_shared_notes(&self, fleet: Fleet) -> Result<(), Text> {
        let SharedNotes { stored, unstored, turn } = &self.shared_notes;
        let _turn = turn.lock().await;
        let notes = unstored.borrow().get(&fleet).cloned().unwrap_or_default();
        self.storage().write(&[], &shared::rows(fleet, &notes)).await?;
        let is_newer = |key: &String, note: &mut String| notes.get(key) != Some(note);
        unstored.borrow_mut().entry(fleet).or_default().retain(is_newer);
        stored.borrow_mut().entry(fleet).or_default().extend(notes);
        Ok(())
    }
}

impl App {
    pub fn shared_notes(&self, fleet: Fleet) -> Notes {
        self.services.shared_notes.of(fleet)
    }

    pub fn shared_note(&self, fleet: Fleet, key: &str) -> String {
        self.shared_notes(fleet).remove(key).unwrap_or_default()
    }

    /// They hold at once, and are stored in the background.
    pub fn set_shared_notes(&self, fleet: Fleet, mut notes: Notes) {
        let held = self.shared_notes(fleet);
        notes.retain(|key, note| held.get(key) != Some(note));
        if notes.is_empty() {
            return;
        }
        let services = self.services.clone();
        services.shared_notes.unstored.borrow_mut().entry(fleet).or_default().extend(notes);
        services.notify(Change::SharedNotes);
        self.services.spawn(async move {
            if let Err(reason) = services.store_shared_notes(fleet).await {
                services.tell_once(Level::Fault.says(text!(
                    "What you chose for all meters lasts only while this tab is open. {}",
                    "Общие для всех приборов данные действуют, только пока открыта эта вкладка. {}",
                    reason
                )));
            }
        });
    }

    pub fn start_loading_shared_notes(self: &Rc<Self>) {
        let app = self.clone();
        self.services.spawn(async move {
            for fleet in [Fleet::Own, Fleet::Demo] {
                // A library that cannot be read says so where it is opened.
                _ = app.load_shared_notes(fleet).await;
            }
        });
    }

    /// Takes what this tab stored earlier, and what others have stored since.
    pub(super) async fn load_shared_notes(&self, fleet: Fleet) -> Result<(), Text> {
        let SharedNotes { stored, turn, .. } = &self.services.shared_notes;
        let _turn = turn.lock().await;
        let (notes, unreadable) = shared::load(self.services.storage(), fleet).await?;
        let before = self.shared_notes(fleet);
        stored.borrow_mut().insert(fleet, notes);
        if self.shared_notes(fleet) != before {
            self.services.notify(Change::SharedNotes);
        }
        if !unreadable.is_empty() {
            let keys = unreadable.join(", ");
            self.services.tell_once(Level::Warning.says(text!(
                "Some of what holds for all meters is damaged or from a newer Pribor, and is not used: {keys}.",
                "Часть общих для всех приборов данных повреждена или записана более новым «Прибором» и не используется: {keys}."
            )));
        }
        Ok(())
    }

    /// Takes those of a library's file that this library lacks. Of two that differ its own holds, and the user is
    /// told of the other. One that was cleared here is filled again only if `refills`.
    pub(super) async fn merge_shared_notes(
        &self,
        theirs: Notes,
        refills: bool,
    ) -> Result<(), Text> {
        if theirs.is_empty() {
            return Ok(());
        }
        self.load_shared_notes(Fleet::Own).await?;
        let ours = self.shared_notes(Fleet::Own);
        let mut taken = Notes::new();
        for (key, note) in theirs.into_iter().filter(|(_, note)| !note.trim().is_empty()) {
            match ours.get(&key).map(|own| own.trim()) {
                Some("") if !refills => {}
                None | Some("") => _ = taken.insert(key, note),
                // Each computer has its own period on show.
                Some(own) if own == note.trim() || key.starts_with("month/") => {}
                Some(own) => self.services.tell_once(differing(&key, own, &note)),
            }
        }
        self.set_shared_notes(Fleet::Own, taken);
        self.services.store_shared_notes(Fleet::Own).await
    }

    /// Changes notes of a stored device. The caller tells of [`Change::Library`] when it has changed all that it will.
    pub(super) async fn set_notes(&self, key: &str, notes: Notes) -> Result<(), Text> {
        if let Some(source) = self.source_of(key) {
            source.capture.borrow_mut().notes.extend(notes);
            source.notify(SourceChange::Records);
            return source.store(StoreScope::Additions).await;
        }
        let writer = self.services.unique_name();
        match library::set_notes(self.services.storage(), key, notes, &writer).await? {
            true => Ok(()),
            false => Err(GONE),
        }
    }
}

fn differing(key: &str, ours: &str, theirs: &str) -> Notice {
    let field = FIELDS.iter().find(|field| field.key == key);
    Level::Warning.says(text!(
        "{}, for all meters: “{ours}” is kept, though the library's file has “{theirs}”.",
        "{} для всех приборов: оставлено «{ours}», хотя в файле библиотеки — «{theirs}».",
        field.map_or(Text::same(key.to_owned()), |field| field.name.clone())
    ))
}

pub(super) const GONE: Text = t("It is no longer in the library.", "В библиотеке его больше нет.");
