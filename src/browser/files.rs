//! Files from the user and for the user.

use super::{error_message, options, property, settled, window};
use crate::app::files::{FileBytes, PickedFile, PickedFolder};
use crate::app::platform::Download;
use crate::model::{Text, t, text};
use async_trait::async_trait;
use gloo_timers::callback::Timeout;
use js_sys::{Array, Function, Promise, Uint8Array};
use serde_json::json;
use std::ops::Range;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, DataTransfer, File, FileList, HtmlAnchorElement, HtmlInputElement, Url};

const ANY_BYTES: &str = "application/octet-stream";
/// Asking whether a dropped item is a folder holds the page up while the browser looks at the disk. So among more items
/// than this, those that are named like a vendor's files are taken for files.
const MOST_ITEMS_ASKED: u32 = 20;

pub(super) struct BrowserFile(pub File);

#[async_trait(?Send)]
impl FileBytes for BrowserFile {
    fn size(&self) -> u64 {
        self.0.size() as u64
    }

    async fn read(&self, range: Range<u64>) -> Result<Vec<u8>, Text> {
        let slice = self.0.slice_with_f64_and_f64(range.start as f64, range.end as f64);
        let buffer =
            settled(slice.map_err(unreadable)?.array_buffer()).await.map_err(unreadable)?;
        Ok(Uint8Array::new(&buffer).to_vec())
    }
}

fn unreadable(error: JsValue) -> Text {
    let detail = error_message(&error);
    text!(
        "It cannot be read. Was it moved or changed meanwhile? ({detail})",
        "Не удалось прочитать. Возможно, его переместили или изменили. ({detail})"
    )
}

/// A file of a picked folder goes by its path.
pub fn picked(file: File) -> PickedFile {
    let path = property(&file, "webkitRelativePath").as_string().filter(|path| !path.is_empty());
    match path {
        Some(path) => PickedFile::new(Text::same(path), Rc::new(BrowserFile(file))).found(),
        None => PickedFile::new(Text::same(file.name()), Rc::new(BrowserFile(file))),
    }
}

/// These bytes as the browser would hand them over in a drop.
pub fn as_dropped(bytes: &[u8]) -> Result<Vec<PickedFile>, JsValue> {
    let file = File::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes)), "")?;
    let data = DataTransfer::new()?;
    let items = property(&data, "items");
    property(&items, "add").dyn_into::<Function>()?.call1(&items, &file)?;
    Ok(dropped(&data))
}

pub fn listed(list: Option<FileList>) -> Vec<PickedFile> {
    let Some(list) = list else { return Vec::new() };
    (0..list.length()).filter_map(|n| list.get(n)).map(picked).collect()
}

/// Asks the user for a folder. The input stays off the page, where scripts count on finding just one.
pub fn pick_folder(open: impl FnOnce(Vec<PickedFile>) + 'static) {
    let Some(Ok(input)) = window().document().map(|page| page.create_element("input")) else {
        return;
    };
    let input: HtmlInputElement = input.unchecked_into();
    input.set_type("file");
    input.set_webkitdirectory(true);
    let chosen = input.clone();
    let changed = Closure::once_into_js(move || open(listed(chosen.files())));
    input.set_onchange(Some(changed.unchecked_ref()));
    input.click();
}

/// The files and folders of a drop. They can be taken only during its event.
pub fn dropped(data: &DataTransfer) -> Vec<PickedFile> {
    let items = Array::from(&property(data, "items"));
    let are_many = items.length() > MOST_ITEMS_ASKED;
    let item = |item: JsValue| {
        let file = picked(call_now(&item, "getAsFile").ok()?.dyn_into().ok()?);
        if are_many && file.has_known_extension() {
            return Some(file);
        }
        let entry = call_now(&item, "webkitGetAsEntry").unwrap_or_default();
        let is_folder = property(&entry, "isDirectory").is_truthy();
        Some(if is_folder { dropped_folder(entry) } else { file })
    };
    items.into_iter().filter_map(item).collect()
}

/// A `FileSystemDirectoryEntry`.
struct DroppedFolder(JsValue);

fn path_of(entry: &JsValue) -> Text {
    let path = property(entry, "fullPath").as_string().unwrap_or_default();
    Text::same(path.trim_start_matches('/').to_owned())
}

fn dropped_folder(entry: JsValue) -> PickedFile {
    PickedFile::folder(path_of(&entry), Box::new(DroppedFolder(entry)))
}

#[async_trait(?Send)]
impl PickedFolder for DroppedFolder {
    async fn list(&self) -> Result<Vec<PickedFile>, Text> {
        let reader = call_now(&self.0, "createReader").map_err(unreadable)?;
        let mut files = Vec::new();
        loop {
            let entries = Array::from(&call_back(&reader, "readEntries").await?);
            if entries.length() == 0 {
                return Ok(files);
            }
            for entry in entries {
                if property(&entry, "isDirectory").is_truthy() {
                    files.push(dropped_folder(entry));
                } else {
                    let file = BrowserFile(call_back(&entry, "file").await?.unchecked_into());
                    files.push(PickedFile::new(path_of(&entry), Rc::new(file)));
                }
            }
        }
    }
}

fn call_now(object: &JsValue, method: &str) -> Result<JsValue, JsValue> {
    property(object, method).dyn_into::<Function>()?.call0(object)
}

/// Calls a method that takes one function for its result and another for its failure.
async fn call_back(object: &JsValue, method: &str) -> Result<JsValue, Text> {
    let method: Function = property(object, method).unchecked_into();
    let promise = Promise::new(&mut |done, failed| {
        if let Err(error) = method.call2(object, &done, &failed) {
            _ = failed.call1(&JsValue::NULL, &error);
        }
    });
    settled(promise).await.map_err(unreadable)
}

pub(super) fn blob(bytes: &[u8], kind: &str) -> Result<Blob, JsValue> {
    Blob::new_with_u8_array_sequence_and_options(
        &Array::of1(&Uint8Array::from(bytes)),
        &options(json!({"type": kind})),
    )
}

/// Hands bytes to the browser as a download.
pub(super) fn save(name: &str, bytes: &[u8]) {
    _ = blob(bytes, ANY_BYTES).and_then(|blob| save_blob(name, &blob));
}

fn save_blob(name: &str, blob: &Blob) -> Result<(), JsValue> {
    let url = Url::create_object_url_with_blob(blob)?;
    save_url(name, &url);
    Timeout::new(60_000, move || _ = Url::revoke_object_url(&url)).forget();
    Ok(())
}

/// Its parts are blobs, which the browser holds outside the page, and on disk if need be.
#[derive(Default)]
pub(super) struct BlobDownload {
    parts: Array,
    has_failed: bool,
}

impl Download for BlobDownload {
    fn add(&mut self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        match blob(bytes, ANY_BYTES) {
            Ok(part) => _ = self.parts.push(&part),
            Err(_) => self.has_failed = true,
        }
    }

    fn save(self: Box<Self>, name: &str) -> Result<(), Text> {
        let failure = t(
            "The browser could not make the file. It may be short of memory.",
            "Браузер не смог создать файл. Возможно, не хватает памяти.",
        );
        if self.has_failed {
            return Err(failure);
        }
        let kind = options(json!({"type": ANY_BYTES}));
        let whole = Blob::new_with_blob_sequence_and_options(&self.parts, &kind);
        whole.and_then(|whole| save_blob(name, &whole)).map_err(|_| failure)
    }
}

pub fn save_url(name: &str, url: &str) {
    if let Some(link) = window().document().and_then(|document| document.create_element("a").ok()) {
        let link: HtmlAnchorElement = link.unchecked_into();
        link.set_href(url);
        link.set_download(name);
        link.click();
    }
}
