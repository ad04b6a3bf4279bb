//! The library's rows in IndexedDB.

use super::{property, settled, window};
use crate::model::{Text, t, text};
use crate::store::library::{Row, Storage};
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

fn refused(error: idb::Error) -> Text {
    // The connection may have been closed under us, as when the site's data are cleared.
    OPENED.take();
    text!("The browser refuses its storage. ({error})", "Браузер отказывает в хранилище. ({error})")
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
    async fn read(&self, prefixes: &[String]) -> Result<Vec<Row>, Text> {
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

    async fn write(&self, removed: &[String], rows: &[Row]) -> Result<(), Text> {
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
            _ => Err(t(
                "The disk is full, or the browser allows this page no more room.",
                "Диск заполнен, или браузер не даёт этой странице больше места.",
            )),
        }
    }
}

/// Asks the browser never to clear the library by itself, and says whether it agrees.
pub async fn persist() -> bool {
    let navigator = window().navigator();
    match property(&navigator, "storage").is_object().then(|| navigator.storage().persist()) {
        Some(Ok(promise)) => settled(promise).await.is_ok_and(|granted| granted.is_truthy()),
        _ => false,
    }
}

/// Never the same twice, in any tab, and later ones sort after earlier.
pub fn unique() -> String {
    format!(
        "{:013}-{:08x}",
        js_sys::Date::now() as u64,
        (js_sys::Math::random() * f64::from(u32::MAX)) as u32
    )
}
