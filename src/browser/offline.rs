//! The page's side of working offline. The other side, which explains the caches, is `worker.js`.

use super::{property, settled, window};
use wasm_bindgen::JsCast;
use wasm_bindgen::prelude::*;
use web_sys::{Cache, File};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// The app will start with no network.
    pub is_ready: bool,
    /// Another build is installed whole, and waits for the user.
    pub has_update: bool,
}

fn meta(name: &str) -> Option<String> {
    window()
        .document()?
        .query_selector(&format!("meta[name={name}]"))
        .ok()??
        .get_attribute("content")
}

/// A digest of this build's files. A developer's build has none, and no worker.
pub fn build() -> Option<String> {
    meta("pribor-build")
}

fn is_one_file() -> bool {
    meta("pribor-alone").is_some()
}

fn has_worker() -> bool {
    build().is_some()
        && !is_one_file()
        && property(&window().navigator(), "serviceWorker").is_object()
}

/// Installs the worker or looks for a newer one, and calls `changed` whenever one takes over.
pub fn install(changed: impl Fn() + 'static) {
    if has_worker() {
        let workers = window().navigator().service_worker();
        workers.set_oncontrollerchange(Some(
            Closure::<dyn Fn()>::new(changed).into_js_value().unchecked_ref(),
        ));
        wasm_bindgen_futures::spawn_local(look_for_update());
    }
}

/// With no network it fails, and nothing needs saying.
pub async fn look_for_update() {
    if has_worker()
        && let Ok(registration) =
            settled(window().navigator().service_worker().register("worker.js")).await
        && let registration = registration.unchecked_into::<web_sys::ServiceWorkerRegistration>()
        && registration.installing().is_none()
        && let Ok(update) = registration.update()
    {
        _ = settled(update).await;
    }
}

/// The caches of this app that hold a whole build, oldest first.
async fn installed() -> Option<Vec<String>> {
    let registration =
        settled(has_worker().then(|| window().navigator().service_worker().get_registration())?)
            .await
            .ok()?;
    let scope = registration.is_object().then(|| property(&registration, "scope"))?.as_string()?;
    property(&registration, "active").is_object().then_some(())?;
    let caches = window().caches().ok()?;
    let mut whole = Vec::new();
    for name in js_sys::Array::from(&settled(caches.keys()).await.ok()?)
        .iter()
        .filter_map(|name| name.as_string())
    {
        if name.starts_with(&format!("pribor {scope} ")) {
            let cache: Cache = settled(caches.open(&name)).await.ok()?.unchecked_into();
            whole.extend(
                settled(cache.match_with_str(&format!("{scope}index.html")))
                    .await
                    .ok()?
                    .is_object()
                    .then_some(name),
            );
        }
    }
    Some(whole)
}

pub async fn state() -> State {
    let newest = installed().await.and_then(|mut all| all.pop());
    let has_update =
        newest.as_ref().zip(build()).is_some_and(|(newest, own)| !newest.ends_with(&own));
    State { is_ready: newest.is_some() || is_one_file(), has_update }
}

/// Lets the older builds go, and starts the newest.
pub async fn switch() {
    let mut older = installed().await.unwrap_or_default();
    older.pop();
    for name in older {
        if let Ok(caches) = window().caches() {
            _ = settled(caches.delete(&name)).await;
        }
    }
    _ = window().location().reload();
}

/// Takes the files that the installed app is started with from the file manager.
pub fn take_launched(open: impl Fn(Vec<File>) + Copy + 'static) {
    let launched = move |launch: JsValue| {
        wasm_bindgen_futures::spawn_local(async move {
            let mut files = Vec::new();
            for handle in js_sys::Array::from(&property(&launch, "files")) {
                if let Ok(file) =
                    property(&handle, "getFile").unchecked_into::<js_sys::Function>().call0(&handle)
                {
                    files.extend(settled(file).await.ok().map(JsCast::unchecked_into));
                }
            }
            open(files);
        });
    };
    let queue = property(&window(), "launchQueue");
    if queue.is_object() {
        let consumer = Closure::<dyn Fn(JsValue)>::new(launched).into_js_value();
        _ = property(&queue, "setConsumer")
            .unchecked_into::<js_sys::Function>()
            .call1(&queue, &consumer);
    }
}
