//! Opens dropped and picked files.

use super::prelude::*;
use super::source::Origin;
use crate::browser::files::{listed, read};
use crate::files::Contents;
use leptos::ev;
use std::cell::RefCell;
use web_sys::{File, HtmlInputElement};

pub fn open_files(files: Vec<File>) {
    app().messages.write().clear();
    spawn_local(async move {
        let mut opened = Vec::new();
        for file in files {
            opened.extend(open(file.name(), read(&file, crate::files::LARGEST).await));
        }
        opened.first().inspect(|first| first.show());
    });
}

/// Adds a file to the side bar, or says why not.
pub fn open(name: String, bytes: Result<Vec<u8>, Text>) -> Option<Source> {
    match bytes.and_then(|bytes| crate::files::open(&bytes)) {
        Ok(Contents::Backup(backup)) => {
            super::backups::add(name, backup);
            None
        }
        Ok(Contents::Data(device, opened)) => {
            Some(Source::add(device, Origin::File(name), Rc::new(RefCell::new(opened.capture)), opened.notices))
        }
        Err(reason) => {
            refuse(&name, &reason);
            None
        }
    }
}

pub fn refuse(name: &str, reason: &Text) {
    app().tell(Level::Fault.says(text!("“{name}” was not opened. {}", "«{name}» не открыт. {}", reason)));
}

/// A button that picks files.
pub fn picker(label: &'static str, several: bool, take: impl Fn(Vec<File>) + 'static) -> AnyView {
    let picked = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let files = listed(input.files());
        // So that the same file can be picked again.
        input.set_value("");
        take(files);
    };
    view! { <label class="button">{label}<input type="file" class="unseen" multiple=several on:change=picked /></label> }.into_any()
}

pub fn drop_anywhere() -> AnyView {
    let hovering = RwSignal::new(false);
    let has_files =
        |event: &ev::DragEvent| event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0));
    window_event_listener(ev::dragover, move |event| {
        if has_files(&event) {
            event.prevent_default();
            hovering.set(true);
        }
    });
    window_event_listener(ev::dragleave, move |_| hovering.set(false));
    window_event_listener(ev::drop, move |event| {
        hovering.set(false);
        if has_files(&event) {
            event.prevent_default();
            open_files(listed(event.data_transfer().and_then(|data| data.files())));
        }
    });
    (move || {
        hovering.get().then(|| view! { <div class="drop">{say("Drop to open", "Отпустите, чтобы открыть")}</div> })
    })
    .into_any()
}
