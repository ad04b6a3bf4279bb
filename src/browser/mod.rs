//! What the browser provides: ports, timers and files. Nothing here knows about protocols.

mod clock;
mod database;
pub mod files;
mod folder;
mod hid;
mod host;
pub mod offline;
pub mod panics;
mod ports;
mod serial;

use crate::app::platform::Platform;
use clock::clock;
use serde::Serialize;
use std::rc::Rc;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;

pub fn platform() -> Platform {
    Platform {
        clock: clock(),
        ports: Rc::new(ports::BrowserPorts),
        storage: Rc::new(database::Database),
        folder: Rc::new(folder::BrowserFolder),
        host: Rc::new(host::BrowserHost),
    }
}

fn window() -> web_sys::Window {
    web_sys::window().expect("the app runs in a window")
}

/// A property of an object, or `undefined`.
fn property(object: &JsValue, name: &str) -> JsValue {
    js_sys::Reflect::get(object, &name.into()).unwrap_or_default()
}

/// Options for a browser's function, as a plain object.
fn options<T: JsCast>(options: serde_json::Value) -> T {
    options
        .serialize(&serde_wasm_bindgen::Serializer::json_compatible())
        .unwrap_or_default()
        .unchecked_into()
}

async fn settled(promise: impl Into<JsValue>) -> Result<JsValue, JsValue> {
    JsFuture::from(promise.into().unchecked_into::<js_sys::Promise>()).await
}

/// Calls a method, and waits for its result if that is a promise.
async fn call(object: &JsValue, method: &str, arguments: &[JsValue]) -> Result<JsValue, JsValue> {
    let method: js_sys::Function = property(object, method).dyn_into()?;
    let result = method.apply(object, &arguments.iter().collect())?;
    settled(js_sys::Promise::resolve(&result)).await
}

fn error_name(error: &JsValue) -> String {
    property(error, "name").as_string().unwrap_or_default()
}

fn error_message(error: &JsValue) -> String {
    property(error, "message").as_string().unwrap_or_else(|| error_name(error))
}

/// A choice that outlives the page. Where storage is forbidden it is simply not kept.
pub fn preference(name: &str) -> Option<String> {
    window().local_storage().ok()??.get_item(&format!("pribor.{name}")).ok()?
}

pub fn set_preference(name: &str, value: &str) {
    if let Ok(Some(storage)) = window().local_storage() {
        _ = storage.set_item(&format!("pribor.{name}"), value);
    }
}
