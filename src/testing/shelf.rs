//! A database in memory.

use crate::store::library::{Storage, StorageError, StorageRow};
use async_trait::async_trait;
use std::cell::RefCell;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Shelf(pub RefCell<BTreeMap<String, String>>);

#[async_trait(?Send)]
impl Storage for Shelf {
    async fn read(&self, prefixes: &[String]) -> Result<Vec<StorageRow>, StorageError> {
        let rows = self.0.borrow();
        Ok(prefixes
            .iter()
            .flat_map(|prefix| rows.iter().filter(move |(key, _)| key.starts_with(prefix)))
            .map(|(key, row)| (key.clone(), row.clone()))
            .collect())
    }

    async fn write(&self, removed: &[String], rows: &[StorageRow]) -> Result<(), StorageError> {
        self.0.borrow_mut().retain(|key, _| !removed.iter().any(|prefix| key.starts_with(prefix)));
        self.0.borrow_mut().extend(rows.iter().cloned());
        Ok(())
    }
}
