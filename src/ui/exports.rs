//! The export menu of a table or a page.

use super::prelude::*;
use crate::browser::files::save;
use crate::device::PageSpec;
use crate::export::sheet::{Look, Sheet};
use crate::export::{csv, json, xlsx};
use crate::model::{Lang, Page, Table};
use std::sync::Arc;

pub fn look() -> Look {
    Look { lang: app().lang.get_untracked(), system: app().units.get_untracked() }
}

/// Saves a file that could be made, or says why it could not.
pub fn deliver(name: &str, bytes: Result<Vec<u8>, Text>) {
    match bytes {
        Ok(bytes) => save(name, &bytes),
        Err(reason) => app().tell(Level::Fault.says(reason)),
    }
}

pub fn table(source: Source, id: &'static str, title: Text, table: Signal<Arc<Table>>) -> AnyView {
    let sheet = move || look().table(&title, &table.read_untracked());
    menu(source, id, Rc::new(sheet), move || ("archives", json::table(&table.read_untracked())))
}

pub fn page(source: Source, topic: &'static PageSpec, page: Memo<Page>) -> AnyView {
    let sheet = move || look().page(&topic.title, &page.read_untracked());
    menu(source, topic.id, Rc::new(sheet), move || ("pages", json::page(&page.read_untracked())))
}

fn menu(
    source: Source,
    id: &'static str,
    sheet: Rc<dyn Fn() -> Sheet>,
    part: impl Fn() -> (&'static str, serde_json::Value) + 'static,
) -> AnyView {
    let name = move |extension: &str| source.file_name(&format!("-{id}.{extension}"));
    let as_csv = |label, excel| {
        let sheet = sheet.clone();
        button(label, move || save(&name("csv"), &csv::write(&sheet(), excel)))
    };
    let csvs = [
        as_csv(say("CSV for Russian Excel", "CSV для русского Excel"), Lang::Ru),
        as_csv(say("CSV for English Excel", "CSV для английского Excel"), Lang::En),
    ];
    let as_xlsx =
        move || deliver(&name("xlsx"), xlsx::write(&sheet(), &source.title(), look().lang));
    let as_json = move || {
        let (mut whole, (section, content)) =
            (json::label(source.device, &source.store.borrow(), source.is_demo()), part());
        whole[section][id] = content;
        save(&name("json"), format!("{whole:#}\n").as_bytes());
    };
    let open = RwSignal::new(false);
    let dismissal = window_event_listener(leptos::ev::click, move |_| _ = open.try_set(false));
    on_cleanup(move || dismissal.remove());
    view! {
        <div class="popup" on:keydown=move |event| if event.key() == "Escape" { open.set(false) }>
            <button type="button" aria-expanded=move || open.get().to_string()
                on:click=move |event| { event.stop_propagation(); open.set(!open.get()) }>
                {say("Export…", "Экспорт…")}
            </button>
            <div class="card" hidden=move || !open.get()>{button("XLSX", as_xlsx)}{csvs}{button("JSON", as_json)}</div>
        </div>
    }
    .into_any()
}
