//! Keeps a source in the library as its data arrive.

use super::Source;
use crate::app::{Change, SourceChange};
use crate::device::{settings, trimming};
use crate::model::{Civil, Text, time};
use crate::store::library::{self, Card, Look, StoredDevice, StoredState};
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;
use tokio::sync::Mutex;

/// How long a record may be held in memory alone. A tab that is killed reads at most this much again.
const PERIOD: Duration = Duration::from_millis(200);
/// Live values are stored, and a failure is tried again, once in this many periods.
const SELDOM: u32 = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoreScope {
    /// Records, notes, backups and the journal. Values go along only if there are some of those.
    Additions,
    /// Values too, which change at every poll.
    Everything,
    /// All of it again if the library has lost it, though nothing has changed. An export or a merge counts on that.
    Restoring,
}

/// Where a source is kept in the library, and what of it is there already.
pub(in crate::app) struct LibraryPlace {
    pub key: String,
    card: RefCell<Card>,
    /// Absent until the history has been read: storing would write over its values.
    stored: Mutex<Option<StoredState>>,
    /// Why the latest attempt to store failed.
    failure: RefCell<Option<Text>>,
}

impl LibraryPlace {
    pub fn serial(&self) -> Option<String> {
        self.card.borrow().serial.clone()
    }

    pub fn connection(&self) -> Option<crate::device::Connection> {
        self.card.borrow().connection.clone()
    }

    /// Waits for a write that is under way, and holds back others until the result is dropped.
    pub async fn hold(&self) -> impl Sized {
        self.stored.lock().await
    }
}

impl Source {
    /// From now on the source is stored under this key, in the background.
    pub(in crate::app) fn start_storing(
        self: &Rc<Self>,
        key: String,
        card: Card,
        stored: Option<StoredState>,
    ) {
        let place = Rc::new(LibraryPlace {
            key,
            card: RefCell::new(card),
            stored: Mutex::new(stored),
            failure: RefCell::default(),
        });
        self.library_place.replace(Some(place.clone()));
        self.services.spawn(self.clone().store_regularly(place));
        let host = self.services.platform.host.clone();
        self.services.spawn(async move { _ = host.ask_for_lasting_storage().await });
    }

    pub(in crate::app) fn stop_storing(&self) {
        self.library_place.take();
    }

    async fn store_regularly(self: Rc<Self>, place: Rc<LibraryPlace>) {
        for turn in 0u32.. {
            self.services.platform.clock.sleep(PERIOD).await;
            if !self.is_stored_at(&place) {
                return;
            }
            // A failure is shown through `storage_failure`.
            if turn % SELDOM == 0 {
                _ = self.store(StoreScope::Everything).await;
            } else if place.failure.borrow().is_none() {
                _ = self.store(StoreScope::Additions).await;
            }
        }
    }

    pub(in crate::app) fn library_place(&self) -> Option<Rc<LibraryPlace>> {
        self.library_place.borrow().clone()
    }

    fn is_stored_at(&self, place: &Rc<LibraryPlace>) -> bool {
        self.library_place().is_some_and(|present| Rc::ptr_eq(&present, place))
    }

    /// A recording is not.
    pub fn is_in_library(&self) -> bool {
        self.library_place.borrow().is_some()
    }

    pub(in crate::app) fn storage_failure(&self) -> Option<Text> {
        self.library_place()?.failure.borrow().clone()
    }

    /// Stores what is new.
    pub async fn store(&self, scope: StoreScope) -> Result<(), Text> {
        let Some(place) = self.library_place() else { return Ok(()) };
        let mut stored = place.stored.lock().await;
        if !self.is_stored_at(&place) {
            return Ok(());
        }
        let result = self.write_pending(&place, &mut stored, scope).await;
        let result = result.and(self.write_log(&place.key, scope).await);
        let failure = result.clone().err();
        if place.failure.replace(failure.clone()) != failure {
            self.services.notify(Change::StorageFailure);
        }
        result
    }

    async fn write_pending(
        &self,
        place: &LibraryPlace,
        stored: &mut Option<StoredState>,
        scope: StoreScope,
    ) -> Result<(), Text> {
        let storage = self.services.storage();
        let pending = |stored: &StoredState| {
            let with_values = scope != StoreScope::Additions;
            stored.pending(&self.card(place, scope), &self.capture(), with_values)
        };
        let has_nothing_new = |stored: &StoredState| pending(stored).0.is_empty();
        if let Some(state) = stored {
            if scope == StoreScope::Additions && has_nothing_new(state) {
                return Ok(());
            }
            match state.look(storage).await? {
                Look::Unchanged => {}
                Look::Changed(found, card_row) => self.catch_up(state, &found, card_row),
                Look::Gone if scope != StoreScope::Restoring && has_nothing_new(state) => {
                    return Ok(());
                }
                Look::Gone => *stored = None,
            }
        }
        let (rows, next) = match stored {
            Some(state) => pending(state),
            // The history could not be read before, or another tab has deleted the device.
            None => {
                let history = library::load(storage, &place.key).await?;
                let writer = self.services.unique_name();
                pending(&StoredState::anew(&place.key, history.as_ref(), &writer))
            }
        };
        if !rows.is_empty() {
            storage.write(&[], &rows).await?;
            *stored = Some(next);
            self.services.notify(Change::Library);
        }
        Ok(())
    }

    fn catch_up(&self, state: &mut StoredState, found: &StoredDevice, card_row: Option<String>) {
        let notes_before = self.capture().notes.clone();
        state.catch_up(found, card_row, &mut self.capture.borrow_mut().notes);
        if self.capture().notes != notes_before {
            trimming::apply(self.device, &mut self.capture.borrow_mut());
            self.notify(SourceChange::Records);
        }
    }

    /// The source's card as it is now. Looking for its settings takes a while, so `Additions` does not.
    fn card(&self, place: &LibraryPlace, scope: StoreScope) -> Card {
        let mut card = place.card.borrow_mut();
        if let Some(connection) = self.connection() {
            card.connection = Some(connection);
        }
        if let Some(session) = self.session() {
            card.seen = card.seen.max(whole_minute(session.last_read()));
        }
        if scope != StoreScope::Additions
            && self.was_connected()
            && card.settings_seen != Some(card.seen)
            && self.has_settings()
        {
            card.settings_seen = Some(card.seen);
        }
        card.clone()
    }

    fn has_settings(&self) -> bool {
        library::has_settings(self.device, &self.capture().memory)
    }

    /// The time that its settings are of, if it has them.
    pub(in crate::app) fn settings_seen(&self) -> Option<Civil> {
        if !self.has_settings() {
            return None;
        }
        // The card has the date of the latest settings, which may be those of the other layout.
        if !self.capture().other_layouts.is_empty() {
            let memory = &self.capture().memory;
            let spans = settings::rows(self.device, memory).into_iter().map(|(_, row)| row.span());
            if let Some(time) = memory.read_at(spans) {
                return Some(time);
            }
        }
        match self.library_place() {
            Some(place) => {
                let card = self.card(&place, StoreScope::Everything);
                Some(card.settings_seen.unwrap_or(card.seen))
            }
            None => Some(self.feed()?.origin()),
        }
    }

    /// All that is in memory, as the library would hold it.
    pub(in crate::app) fn as_stored(&self) -> Option<StoredDevice> {
        let place = self.library_place()?;
        let card = self.card(&place, StoreScope::Everything);
        let capture = self.capture().clone();
        Some(StoredDevice { key: place.key.clone(), card, capture, damaged: Vec::new() })
    }
}

fn whole_minute(at: Civil) -> Civil {
    time::from_seconds((time::seconds(at) / 60.0).floor() * 60.0)
}
