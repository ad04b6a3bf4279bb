//! The two ways of giving the app files: picking and dropping.

use super::prelude::*;
use crate::app::files::PickedFile;
use crate::browser::files::{dropped, listed, pick_folder};
use leptos::ev;
use web_sys::HtmlInputElement;

/// Opens files, and shows what came of them.
pub fn use_file_opener() -> impl Fn(Vec<PickedFile>) + Copy + 'static {
    let app = use_app();
    let router = use_router();
    move |files| {
        spawn_local(async move {
            router.show_opened(app.get().open_files(files).await);
        });
    }
}

#[component]
pub fn FilePicker(label: &'static str) -> impl IntoView {
    let open = use_file_opener();
    let picked = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let files = listed(input.files());
        // So that the same file can be picked again.
        input.set_value("");
        open(files);
    };
    view! {
        <label class="button">
            {label}
            <input type="file" class="unseen" multiple on:change=picked />
        </label>
    }
}

#[component]
pub fn FolderPicker() -> impl IntoView {
    let open = use_file_opener();
    view! {
        <button type="button" on:click=move |_| pick_folder(open)>
            {say("Open a folder…", "Открыть папку…")}
        </button>
    }
}

fn has_files(event: &ev::DragEvent) -> bool {
    event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0))
}

/// Takes files that are dropped anywhere on the page.
#[component]
pub fn DropZone() -> impl IntoView {
    let open = use_file_opener();
    let is_hovering = RwSignal::new(false);
    window_event_listener(ev::dragover, move |event| {
        if has_files(&event) {
            event.prevent_default();
            is_hovering.set(true);
        }
    });
    window_event_listener(ev::dragleave, move |_| is_hovering.set(false));
    window_event_listener(ev::drop, move |event| {
        is_hovering.set(false);
        if has_files(&event) {
            event.prevent_default();
            open(event.data_transfer().map(|data| dropped(&data)).unwrap_or_default());
        }
    });
    view! {
        <Show when=move || is_hovering.get()>
            <div class="drop">{say("Drop to open", "Отпустите, чтобы открыть")}</div>
        </Show>
    }
}
