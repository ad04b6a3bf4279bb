//! The ways in and out for a spreadsheet of sites, and the supplier.

use super::sites_preview::SitesPreviewCard;
use crate::app::sites::SitesFormat;
use crate::store::library::Fleet;
use crate::ui::file_input::FilePicker;
use crate::ui::heat_report::SupplierField;
use crate::ui::prelude::*;
use leptos::ev;
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

/// A spreadsheet is only ever of the user's own meters.
#[component]
pub fn Sites(fleet: Fleet) -> impl IntoView {
    let is_own = fleet == Fleet::Own;
    view! {
        {is_own.then(|| view! { <SitesPreviewCard /> })}
        <div class="row inline sites-bar">
            <SupplierField fleet />
            {is_own.then(|| view! { <SpreadsheetButtons /> })}
        </div>
    }
}

#[component]
fn SpreadsheetButtons() -> impl IntoView {
    let app = use_app();
    let paste =
        move |pasted: String| spawn_local(async move { app.get().paste_sites(&pasted).await });
    let take_clipboard = move |event: ev::ClipboardEvent| {
        let pasted = event.clipboard_data().and_then(|data| data.get_data("text/plain").ok());
        if let Some(pasted) = pasted.filter(|pasted| !pasted.is_empty()) {
            event.prevent_default();
            paste(pasted);
        }
    };
    let listener = window_event_listener(ev::paste, move |event| {
        let is_in_field =
            event.target().is_some_and(|target| target.has_type::<HtmlInputElement>());
        if !is_in_field && !event.default_prevented() {
            take_clipboard(event);
        }
    });
    on_cleanup(move || listener.remove());
    let save =
        move |format| spawn_local(async move { app.get().export_sites(format, language()).await });
    view! {
        <FilePicker label=say("Sites from a spreadsheet…", "Объекты из таблицы…") />
        <textarea
            name="sites"
            rows="1"
            aria-label=say("Paste rows of sites", "Вставка строк с объектами")
            placeholder=say("or paste its rows here", "или вставьте строки")
            on:change=move |event| paste(event_target_value(&event))
        ></textarea>
        <button type="button" data-action="export-sites" on:click=move |_| save(SitesFormat::Xlsx)>
            {say("Sites to XLSX", "Объекты в XLSX")}
        </button>
        <button type="button" data-action="export-sites-csv" on:click=move |_| save(SitesFormat::Csv)>
            "CSV"
        </button>
    }
}
