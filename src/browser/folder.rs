//! The folder for the library's copy, through File System Access. Its handle is kept in a database of its own.

use super::files::BrowserFile;
use super::{call, error_message, error_name, options, property, window};
use crate::app::platform::{Folder, FolderFile};
use crate::model::{Text, t, text};
use async_trait::async_trait;
use idb::{DatabaseEvent, Factory, ObjectStoreParams, TransactionMode};
use js_sys::Uint8Array;
use serde_json::json;
use std::rc::Rc;
use wasm_bindgen::{JsCast, JsValue};

const DATABASE: &str = "pribor-folder";
const STORE: &str = "handles";
const KEY: &str = "library";

pub struct BrowserFolder;

async fn open_database() -> Result<idb::Database, idb::Error> {
    let mut request = Factory::new()?.open(DATABASE, Some(1))?;
    request.on_upgrade_needed(|event| {
        _ = event
            .database()
            .map(|database| database.create_object_store(STORE, ObjectStoreParams::new()))
    });
    request.await
}

/// It is read each time, as another tab may have chosen another folder.
async fn load_handle() -> Option<JsValue> {
    let database = open_database().await.ok()?;
    let transaction = database.transaction(&[STORE], TransactionMode::ReadOnly).ok()?;
    database.close();
    let request = transaction.object_store(STORE).ok()?.get(JsValue::from(KEY)).ok()?;
    request.await.ok()?.filter(JsValue::is_object)
}

async fn store_handle(handle: &JsValue) -> Result<(), Text> {
    let store = async {
        let database = open_database().await?;
        let transaction = database.transaction(&[STORE], TransactionMode::ReadWrite)?;
        database.close();
        transaction.object_store(STORE)?.put(handle, Some(&KEY.into()))?;
        transaction.await
    };
    match store.await {
        Ok(result) if result.is_committed() => Ok(()),
        _ => Err(t(
            "The browser cannot store the choice of folder.",
            "Браузер не может запомнить выбор папки.",
        )),
    }
}

async fn handle() -> Result<JsValue, Text> {
    load_handle().await.ok_or(t("No folder is chosen.", "Папка не выбрана."))
}

fn explain(error: JsValue) -> Text {
    let detail = error_message(&error);
    match error_name(&error).as_str() {
        "NotFoundError" => t(
            "The folder is not there: it was moved or deleted, or its drive is unplugged.",
            "Папки нет на месте: она перемещена или удалена, либо её диск отключён.",
        ),
        "QuotaExceededError" => t("The folder's disk is full.", "Диск с папкой заполнен."),
        "NotAllowedError" => t(
            "The browser has no permission to use the folder.",
            "У браузера нет разрешения на эту папку.",
        ),
        _ => text!("The folder cannot be used. ({detail})", "Папка недоступна. ({detail})"),
    }
}

fn for_writing() -> JsValue {
    options(json!({"mode": "readwrite"}))
}

async fn present_state(file_handle: &JsValue) -> Result<FolderFile, JsValue> {
    let file: web_sys::File = call(file_handle, "getFile", &[]).await?.unchecked_into();
    let stamp = format!("{}-{}", file.size(), file.last_modified());
    Ok(FolderFile { bytes: Rc::new(BrowserFile(file)), stamp })
}

/// The browser writes to a file of its own, and puts that in place on closing.
async fn replace(file_handle: &JsValue, bytes: &[u8]) -> Result<(), JsValue> {
    let stream = call(file_handle, "createWritable", &[]).await?;
    if let Err(error) = call(&stream, "write", &[Uint8Array::from(bytes).into()]).await {
        _ = call(&stream, "abort", &[]).await;
        return Err(error);
    }
    call(&stream, "close", &[]).await.map(drop)
}

#[async_trait(?Send)]
impl Folder for BrowserFolder {
    fn is_supported(&self) -> bool {
        property(&window(), "showDirectoryPicker").is_function()
    }

    async fn choose(&self) -> Result<bool, Text> {
        match call(&window(), "showDirectoryPicker", &[for_writing()]).await {
            Ok(handle) => store_handle(&handle).await.map(|()| true),
            Err(error) if error_name(&error) == "AbortError" => Ok(false),
            Err(error) => Err(explain(error)),
        }
    }

    async fn forget(&self) -> Result<(), Text> {
        store_handle(&JsValue::NULL).await
    }

    async fn name(&self) -> Option<String> {
        property(&load_handle().await?, "name").as_string()
    }

    async fn is_permitted(&self) -> bool {
        let Some(handle) = load_handle().await else { return false };
        call(&handle, "queryPermission", &[for_writing()])
            .await
            .is_ok_and(|state| state == "granted")
    }

    async fn ask_permission(&self) {
        if let Some(handle) = load_handle().await {
            // A refusal shows at the next use.
            _ = call(&handle, "requestPermission", &[for_writing()]).await;
        }
    }

    async fn file_names(&self) -> Result<Vec<String>, Text> {
        let keys = call(&handle().await?, "keys", &[]).await.map_err(explain)?;
        let mut names = Vec::new();
        loop {
            let next = call(&keys, "next", &[]).await.map_err(explain)?;
            match property(&next, "value").as_string() {
                Some(name) => names.push(name),
                None => return Ok(names),
            }
        }
    }

    async fn file(&self, name: &str) -> Result<Option<FolderFile>, Text> {
        let folder = handle().await?;
        match call(&folder, "getFileHandle", &[name.into()]).await {
            Ok(file_handle) => present_state(&file_handle).await.map(Some).map_err(explain),
            Err(error) if error_name(&error) == "NotFoundError" => {
                // A folder that is gone gives the same error, and must not pass for an empty one.
                let keys = call(&folder, "keys", &[]).await.map_err(explain)?;
                call(&keys, "next", &[]).await.map(|_| None).map_err(explain)
            }
            Err(error) => Err(explain(error)),
        }
    }

    async fn write(&self, name: &str, bytes: &[u8]) -> Result<String, Text> {
        let arguments = [name.into(), options(json!({"create": true}))];
        let file = call(&handle().await?, "getFileHandle", &arguments).await.map_err(explain)?;
        let written = replace(&file, bytes).await;
        let state = present_state(&file).await.map_err(explain)?;
        if state.bytes.size() == 0 {
            _ = self.remove(name).await;
        }
        written.map(|()| state.stamp).map_err(explain)
    }

    async fn remove(&self, name: &str) -> Result<(), Text> {
        call(&handle().await?, "removeEntry", &[name.into()]).await.map(drop).map_err(explain)
    }
}
