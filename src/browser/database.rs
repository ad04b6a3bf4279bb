//! The library's rows in IndexedDB.

use crate::store::library::{Storage, StorageError, StorageRow};
use async_trait::async_trait;
use idb::{
    DatabaseEvent, Factory, KeyRange, ObjectStoreParams, Query, Transaction, TransactionMode,
};
use std::cell::RefCell;
use std::rc::Rc;

const NAME: &str = "pribor";
const VERSION: u32 = 1;
const STORE: &str = "library";

thread_local! {
    static OPENED: RefCell<Option<Rc<idb::Database>>> = RefCell::default();
}

pub struct Database;

fn refused(error: idb::Error) -> StorageError {
    // The connection may have been closed under us, as when the site's data are cleared.
    OPENED.take();
    StorageError::Refused(error.to_string())
}

async fn transaction(mode: TransactionMode) -> Result<Transaction, idb::Error> {
    if let Some(transaction) =
        OPENED.with_borrow(|opened| opened.as_ref()?.transaction(&[STORE], mode).ok())
    {
        return Ok(transaction);
    }
    let mut request = Factory::new()?.open(NAME, Some(VERSION))?;
    request.on_upgrade_needed(|event| {
        _ = event
            .database()
            .map(|database| database.create_object_store(STORE, ObjectStoreParams::new()))
    });
    let mut database = request.await?;
    // A newer release in another tab must not wait for this one.
    database.on_version_change(|event| _ = event.database().map(|database| database.close()));
    let transaction = database.transaction(&[STORE], mode);
    OPENED.set(Some(Rc::new(database)));
    transaction
}

fn beginning_with(prefix: &str) -> Result<Query, idb::Error> {
    Ok(KeyRange::bound(&prefix.into(), &format!("{prefix}\u{ffff}").into(), None, None)?.into())
}

#[async_trait(?Send)]
impl Storage for Database {
    async fn read(&self, prefixes: &[String]) -> Result<Vec<StorageRow>, StorageError> {
        let read = async {
            let store = transaction(TransactionMode::ReadOnly).await?.object_store(STORE)?;
            let mut rows = Vec::new();
            for prefix in prefixes {
                let keys = store.get_all_keys(Some(beginning_with(prefix)?), None)?;
                let texts = store.get_all(Some(beginning_with(prefix)?), None)?;
                let (keys, texts) = futures::join!(keys.into_future(), texts.into_future());
                let text = |value: wasm_bindgen::JsValue| value.as_string().unwrap_or_default();
                rows.extend(keys?.into_iter().map(text).zip(texts?.into_iter().map(text)));
            }
            Ok(rows)
        };
        read.await.map_err(refused)
    }

    async fn keys(&self, prefixes: &[String]) -> Result<Vec<String>, StorageError> {
        let read = async {
            let store = transaction(TransactionMode::ReadOnly).await?.object_store(STORE)?;
            let mut all = Vec::new();
            for prefix in prefixes {
                let keys = store.get_all_keys(Some(beginning_with(prefix)?), None)?.await?;
                all.extend(keys.iter().filter_map(wasm_bindgen::JsValue::as_string));
            }
            Ok(all)
        };
        read.await.map_err(refused)
    }

    async fn write(&self, removed: &[String], rows: &[StorageRow]) -> Result<(), StorageError> {
        let transaction = transaction(TransactionMode::ReadWrite).await.map_err(refused)?;
        let queue = || {
            let store = transaction.object_store(STORE)?;
            removed
                .iter()
                .try_for_each(|prefix| store.delete(beginning_with(prefix)?).map(drop))?;
            rows.iter()
                .try_for_each(|(key, row)| store.put(&row.into(), Some(&key.into())).map(drop))
        };
        if let Err(error) = queue() {
            _ = transaction.abort();
            return Err(refused(error));
        }
        match transaction.await {
            Ok(result) if result.is_committed() => Ok(()),
            _ => Err(StorageError::Full),
        }
    }
}
