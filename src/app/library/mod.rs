//! The library as the user works with it: listing, opening, deleting and recognising devices.

mod claim;
mod export;
pub mod folder;
mod history;
mod import;

pub(super) use import::Import;

use super::notes::GONE;
use super::source::{LogSize, NewSource, Origin, Source, StoreScope};
use super::{App, Change, SourceChange};
use crate::model::Text;
use crate::store::library::log::{self, Log};
use crate::store::library::{self, Listing, StoredDevice};
use std::rc::Rc;

/// How many stored devices are offered for one that tells no serial number.
const MOST_CANDIDATES: usize = 6;

impl App {
    pub async fn list_library(&self) -> Result<Listing, Text> {
        library::list(self.services.storage()).await
    }

    pub async fn log_size_of(&self, key: &str) -> Result<LogSize, Text> {
        Ok(LogSize::of(&Log { storage: self.services.storage(), key }.hours().await?))
    }

    /// Stores every source, even if one fails, and gives the first failure.
    pub async fn store_all(&self, scope: StoreScope) -> Result<(), Text> {
        let mut result = Ok(());
        for source in self.sources() {
            result = result.and(source.store(scope).await);
        }
        result
    }

    /// Why what is being read cannot be stored, for as long as it cannot.
    pub fn storage_failure(&self) -> Option<Text> {
        self.sources.borrow().iter().find_map(|source| source.storage_failure())
    }

    /// The source that has this stored device open.
    pub(super) fn source_of(&self, key: &str) -> Option<Rc<Source>> {
        let has_key = |source: &Rc<Source>| source.library_place().is_some_and(|at| at.key == key);
        self.sources().into_iter().find(has_key)
    }

    fn connected_source_of(&self, key: &str) -> Option<Rc<Source>> {
        self.source_of(key).filter(|source| source.is_connected())
    }

    pub async fn open_stored(&self, key: &str) -> Result<Rc<Source>, Text> {
        if let Some(source) = self.connected_source_of(key) {
            return Ok(source);
        }
        let history = self.take_history(key).await;
        let notices = history.device.iter().flat_map(StoredDevice::damage_notices).collect();
        let Some(StoredDevice { key, card, capture, .. }) = history.device else {
            return Err(history.stored.err().unwrap_or(GONE));
        };
        let source = self.add_source(NewSource {
            device: card.device(),
            origin: Origin::Library,
            is_demo: card.demo,
            capture: Rc::new(capture.into()),
            notices,
        });
        source.start_storing(key.clone(), card, history.stored.ok());
        if source.was_logged() {
            // Storing tries again, and tells of a failure.
            _ = source.measure_log(&key).await;
        }
        Ok(source)
    }

    pub async fn delete_stored(&self, key: &str) -> Result<(), Text> {
        if let Some(source) = self.source_of(key) {
            let place = source.library_place();
            self.remove_source(&source);
            // A write that is under way ends first.
            if let Some(place) = place {
                place.hold().await;
            }
        }
        let [index, data] = library::prefixes(key);
        self.services.storage().write(&[index, data, log::prefix(key)], &[]).await?;
        self.services.notify(Change::Library);
        self.note_deleted(key).await
    }

    /// A device that tells no serial number may be one that was met before at its address. Only the user can tell.
    pub async fn candidates_for(&self, source: &Source) -> Vec<StoredDevice> {
        let is_unknown =
            source.may_be_known.get() && !source.is_demo && source.identity().serial.is_none();
        let Some(connection) = source.connection().filter(|_| is_unknown) else {
            return Vec::new();
        };
        let is_candidate = |StoredDevice { key, card, capture, .. }: &StoredDevice| {
            let address = card.connection.as_ref().map(|connection| connection.address);
            let has_history = card.records > 0
                || card.unresolved > 0
                || card.settings_seen.is_some()
                || !capture.notes.is_empty();
            card.device == source.device.about().id
                && card.serial.is_none()
                && address == Some(connection.address)
                && has_history
                && self.connected_source_of(key).is_none()
        };
        let stored = self.list_library().await.unwrap_or_default().entries;
        let mut candidates: Vec<StoredDevice> = stored.into_iter().filter(is_candidate).collect();
        candidates.sort_by_key(|device| device.card.unresolved == 0);
        candidates.truncate(MOST_CANDIDATES);
        candidates
    }

    /// The user says that the device is none of its candidates.
    pub fn recognise_as_new(&self, source: &Source) {
        source.may_be_known.set(false);
    }

    /// The user says that the device is the one that the library knows under `key`. Their histories become one,
    /// unless it is clearly another unit.
    pub async fn recognise_as(&self, source: &Rc<Source>, key: String) {
        let memory = source.capture().memory.clone();
        let claim = self.judge_claim(&key, &memory).await;
        if let Some(warning) = claim.warning {
            self.tell(warning);
        }
        if !claim.is_accepted {
            return;
        }
        source.may_be_known.set(false);
        let Some(own_place) = source.library_place() else { return };
        let history = self.take_history(&key).await;
        let Some(known) = history.device else { return };
        known.damage_notices().into_iter().for_each(|notice| self.tell(notice));
        let _no_more_storing_there = own_place.hold().await;
        let Some(present) = source.as_stored() else { return };

        let merged = present.after(Some(known));
        let capture = library::resumed(&merged, &source.capture());
        source.capture.replace(capture);
        source.start_storing(key.clone(), merged.card, history.stored.ok());
        let own_log = Log { storage: self.services.storage(), key: &own_place.key };
        let is_log_moved = !source.was_logged() || own_log.move_to(&key).await.is_ok();
        if source.store(StoreScope::Everything).await.is_ok() && is_log_moved {
            // If this fails the device is only listed twice.
            _ = self.services.storage().write(&library::prefixes(&own_place.key), &[]).await;
            _ = self.note_deleted(&own_place.key).await;
        }
        source.notify(SourceChange::Records);
        source.notify(SourceChange::Values);
    }
}
