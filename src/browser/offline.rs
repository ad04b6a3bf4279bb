//! Working offline, as `page/offline.js` does it, and the files that the installed app is started with.

use super::{property, settled, window};
use crate::model::Text;
use wasm_bindgen::JsCast;
use wasm_bindgen::prelude::*;
use web_sys::File;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    /// The app will start with no network.
    pub is_ready: bool,
    /// Another build is installed whole, and waits for the user.
    pub has_update: bool,
    /// Why the latest install failed, and what to do.
    pub problem: Option<Text>,
}

#[wasm_bindgen(js_namespace = priborOffline)]
extern "C" {
    /// A digest of this build's files. A developer's build has none, and no worker.
    pub fn build() -> Option<String>;

    #[wasm_bindgen(js_name = watch)]
    fn watch_state(changed: JsValue);

    #[wasm_bindgen(js_name = lookForUpdate)]
    pub fn look_for_update();

    /// Lets the older builds go, and restarts.
    #[wasm_bindgen(js_name = startNewest)]
    pub fn start_newest();
}

/// Installs the worker or looks for a newer one, and tells how that goes.
pub fn watch(changed: impl Fn(State) + 'static) {
    let read = move |state: JsValue| {
        let problem = property(&state, "problem");
        let words = |language| property(&problem, language).as_string();
        changed(State {
            is_ready: property(&state, "isReady").is_truthy(),
            has_update: property(&state, "hasUpdate").is_truthy(),
            problem: words("en").zip(words("ru")).map(|(en, ru)| Text::new(en, ru)),
        });
    };
    watch_state(Closure::<dyn Fn(JsValue)>::new(read).into_js_value());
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
