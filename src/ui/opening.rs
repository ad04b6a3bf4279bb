//! Opens dropped and picked files.

use super::keeping;
use super::prelude::*;
use crate::app::file_kind::Contents;
use crate::browser::files::{listed, read};
use crate::device::Opened;
use crate::model::time;
use crate::store::library::Entry;
use crc::{CRC_64_XZ, Crc};
use indexmap::IndexMap;
use leptos::ev;
use web_sys::{File, HtmlInputElement};

pub fn open_files(files: Vec<File>) {
    spawn_local(async move {
        let mut contents = Vec::new();
        for file in files {
            contents.push((file.name(), read(&file).await));
        }
        open(contents).await;
    });
}

/// The files of one device among those opened together.
struct Batch {
    entry: Entry,
    names: Vec<String>,
    notices: Vec<Notice>,
}

/// Opens each file or says why not, and shows the first. Several ТВ7 are shown as their summary.
pub async fn open(files: Vec<(String, Result<Vec<u8>, Text>)>) {
    app().messages.write().clear();
    let (mut batches, mut sources, several) =
        (IndexMap::<String, Batch>::new(), Vec::new(), files.len() > 1);
    for (name, bytes) in files {
        match bytes.and_then(|bytes| Ok((crate::app::file_kind::open(&bytes)?, bytes))) {
            Ok((Contents::Backup(backup), _)) => super::backups::add(name, backup),
            Ok((Contents::Recording(recording), _)) => {
                sources.extend(super::traffic::open(name, Rc::new(recording)))
            }
            Ok((Contents::Library(entries), _)) => match super::library::import(entries).await {
                Ok(outcome) => {
                    app().tell(Level::Good.says(outcome));
                    go("#/library");
                }
                Err(reason) => refuse(&name, &reason),
            },
            Ok((Contents::Data(device, Opened { capture, notices }), bytes)) => {
                let format = device.file_format();
                let seen = format
                    .and_then(|format| (format.dated)(&capture))
                    .unwrap_or(time::from_parts([0, 1, 1, 0, 0, 0]).unwrap_or_default());
                let demo = format.is_some_and(|format| (format.is_demo)(&capture));
                // A file that names no serial number is known by its contents.
                let digest = Crc::<u64>::new(&CRC_64_XZ).checksum(
                    if device.identity(&capture.memory).serial.is_some() { &[] } else { &bytes },
                );
                let entry = Entry::new(device, capture, None, seen, demo, &format!("{digest:x}"));
                let named = |notice: Notice| {
                    if several {
                        notice.level.says(text!("{name}: {}", "{name}: {}", notice.text))
                    } else {
                        notice
                    }
                };
                let (held, mut names, mut all) = match batches.shift_remove(&entry.key) {
                    Some(Batch { entry, names, notices }) => (Some(entry), names, notices),
                    None => Default::default(),
                };
                all.extend(notices.into_iter().map(named));
                names.push(name);
                batches.insert(
                    entry.key.clone(),
                    Batch { entry: entry.after(held), names, notices: all },
                );
            }
            Err(reason) => refuse(&name, &reason),
        }
    }
    let meters = batches.len();
    batches.sort_keys();
    for Batch { entry, names, notices } in batches.into_values() {
        if meters > 1 {
            notices
                .iter()
                .filter(|notice| notice.level > Level::Info)
                .for_each(|notice| app().tell(notice.clone()));
        }
        sources.push(keeping::opened(entry, names.join(", "), notices).await);
    }
    match sources.first() {
        Some(_) if meters > 1 => go("#/reports"),
        Some(first) => go(&first.stored()),
        None => {}
    }
}

pub fn refuse(name: &str, reason: &Text) {
    app().tell(Level::Fault.says(text!(
        "“{name}” was not opened. {}",
        "«{name}» не открыт. {}",
        reason
    )));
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
    let has_files = |event: &ev::DragEvent| {
        event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0))
    };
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
        hovering.get().then(
            || view! { <div class="drop">{say("Drop to open", "Отпустите, чтобы открыть")}</div> },
        )
    })
    .into_any()
}
