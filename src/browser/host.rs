//! The tab as the app's host: background work, downloads, the wake lock, and the promise of lasting storage.

use super::{files, property, settled, window};
use crate::app::platform::{Download, Host};
use async_trait::async_trait;
use futures::future::LocalBoxFuture;
use wasm_bindgen::prelude::wasm_bindgen;

// These are in `page/work.js`.
#[wasm_bindgen(js_namespace = priborWork)]
extern "C" {
    #[wasm_bindgen(js_name = keepAwake)]
    fn keep_awake(on: bool);

    #[wasm_bindgen(js_name = setWriting)]
    fn set_writing(on: bool);
}

pub struct BrowserHost;

#[async_trait(?Send)]
impl Host for BrowserHost {
    fn spawn(&self, work: LocalBoxFuture<'static, ()>) {
        wasm_bindgen_futures::spawn_local(work);
    }

    fn keep_awake(&self, on: bool) {
        keep_awake(on);
    }

    fn set_writing(&self, on: bool) {
        set_writing(on);
    }

    fn save_file(&self, name: &str, bytes: &[u8]) {
        files::save(name, bytes);
    }

    fn begin_download(&self) -> Box<dyn Download> {
        Box::<files::BlobDownload>::default()
    }

    fn unique_name(&self) -> String {
        let milliseconds = js_sys::Date::now() as u64;
        let random = (js_sys::Math::random() * f64::from(u32::MAX)) as u32;
        format!("{milliseconds:013}-{random:08x}")
    }

    async fn ask_for_lasting_storage(&self) -> bool {
        let navigator = window().navigator();
        if !property(&navigator, "storage").is_object() {
            return false;
        }
        let Ok(answer) = navigator.storage().persist() else { return false };
        settled(answer).await.is_ok_and(|granted| granted.is_truthy())
    }
}
