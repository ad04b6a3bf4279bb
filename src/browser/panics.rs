//! A panic's message, for the page that `page/run.js` shows when the trap after it has stopped the app.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = priborRun, js_name = notePanic)]
    fn note_panic(message: &str);
}

pub fn report_to_page() {
    std::panic::set_hook(Box::new(|panic| {
        note_panic(&panic.to_string());
        console_error_panic_hook::hook(panic);
    }));
}
