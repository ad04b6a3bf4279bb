//! Files from the user and for the user.

use super::{error_message, options, settled, window};
use crate::app::{PickedFile, file_kind};
use crate::model::{Text, text};
use crate::text::BEGINNING;
use gloo_timers::callback::Timeout;
use js_sys::{Array, Uint8Array};
use serde_json::json;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, File, FileList, HtmlAnchorElement, Url};

pub fn listed(list: Option<FileList>) -> Vec<File> {
    list.map_or(Vec::new(), |list| (0..list.length()).filter_map(|n| list.get(n)).collect())
}

pub async fn read_all(files: Vec<File>) -> Vec<PickedFile> {
    let mut picked = Vec::new();
    for file in files {
        picked.push(PickedFile { name: Text::same(file.name()), bytes: read(&file).await });
    }
    picked
}

/// A file over the limit for its kind is refused once its beginning is read.
async fn read(file: &File) -> Result<Vec<u8>, Text> {
    let size = file.size() as u64;
    if size > file_kind::LEAST_LIMIT {
        let beginning = file.slice_with_i32_and_i32(0, BEGINNING as i32);
        let beginning = contents(beginning.as_ref().unwrap_or(file)).await?;
        file_kind::check_size(size, file_kind::limit(&beginning))?;
    }
    contents(file).await
}

async fn contents(file: &Blob) -> Result<Vec<u8>, Text> {
    let buffer = settled(file.array_buffer()).await.map_err(|error| {
        let detail = error_message(&error);
        text!(
            "It cannot be read. Is it a folder? ({detail})",
            "Не удалось прочитать. Возможно, это папка. ({detail})"
        )
    })?;
    Ok(Uint8Array::new(&buffer).to_vec())
}

pub(super) fn blob(bytes: &[u8], kind: &str) -> Result<Blob, JsValue> {
    Blob::new_with_u8_array_sequence_and_options(
        &Array::of1(&Uint8Array::from(bytes)),
        &options(json!({"type": kind})),
    )
}

/// Hands bytes to the browser as a download.
pub(super) fn save(name: &str, bytes: &[u8]) {
    if let Ok(url) = blob(bytes, "application/octet-stream")
        .and_then(|blob| Url::create_object_url_with_blob(&blob))
    {
        save_url(name, &url);
        Timeout::new(60_000, move || _ = Url::revoke_object_url(&url)).forget();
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
