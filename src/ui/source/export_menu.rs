//! The export menu of a table or a page.

use crate::app::source::ExportFormat;
use crate::export::sheet::Look;
use crate::model::Lang;
use crate::ui::prelude::*;
use leptos::ev::{self, KeyboardEvent, MouseEvent};

#[component]
pub fn ExportMenu(on_export: Callback<(ExportFormat, Look)>) -> impl IntoView {
    let preferences = use_preferences();
    let is_open = RwSignal::new(false);
    let click_elsewhere = window_event_listener(ev::click, move |_| _ = is_open.try_set(false));
    on_cleanup(move || click_elsewhere.remove());
    let toggle = move |event: MouseEvent| {
        event.stop_propagation();
        is_open.set(!is_open.get());
    };
    let close_on_escape = move |event: KeyboardEvent| {
        if event.key() == "Escape" {
            is_open.set(false);
        }
    };
    let formats = [
        (ExportFormat::Xlsx, "XLSX"),
        (ExportFormat::Csv(Lang::Ru), say("CSV for Russian Excel", "CSV для русского Excel")),
        (ExportFormat::Csv(Lang::En), say("CSV for English Excel", "CSV для английского Excel")),
        (ExportFormat::Json, "JSON"),
    ];
    let button = |(format, name): (ExportFormat, &'static str)| {
        let export = move |_| on_export.run((format, preferences.look()));
        view! { <button type="button" on:click=export>{name}</button> }
    };
    view! {
        <div class="popup" on:keydown=close_on_escape>
            <button type="button" aria-expanded=move || is_open.get().to_string() on:click=toggle>
                {say("Export…", "Экспорт…")}
            </button>
            <div class="card" hidden=move || !is_open.get()>{formats.map(button)}</div>
        </div>
    }
}
