//! The database, with a note of which devices this tab has changed in it.

use crate::store::library::{Storage, StorageError, StorageRow, rows, shared};
use async_trait::async_trait;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

pub struct WatchedStorage {
    storage: Rc<dyn Storage>,
    /// The keys of the devices whose copies may be behind. Demos are not copied.
    pub changed: RefCell<BTreeSet<String>>,
    pub writes: Cell<u64>,
}

impl WatchedStorage {
    pub fn new(storage: Rc<dyn Storage>) -> Self {
        Self { storage, changed: RefCell::default(), writes: Cell::new(0) }
    }
}

#[async_trait(?Send)]
impl Storage for WatchedStorage {
    async fn read(&self, prefixes: &[String]) -> Result<Vec<StorageRow>, StorageError> {
        self.storage.read(prefixes).await
    }

    async fn keys(&self, prefixes: &[String]) -> Result<Vec<String>, StorageError> {
        self.storage.keys(prefixes).await
    }

    async fn write(&self, removed: &[String], rows: &[StorageRow]) -> Result<(), StorageError> {
        self.storage.write(removed, rows).await?;
        let keys = rows.iter().filter_map(|(row_key, _)| rows::device_of(row_key));
        let keys = keys.filter(|key| !rows::is_demo(key));
        self.changed.borrow_mut().extend(keys.map(str::to_owned));
        if rows.iter().any(|(row_key, _)| shared::is_own(row_key)) {
            self.changed.borrow_mut().insert(shared::KEY.to_owned());
        }
        self.writes.update(|writes| writes + 1);
        Ok(())
    }
}
