//! The journal of writes.

use super::export_menu::ExportMenu;
use crate::model::Written;
use crate::ui::prelude::*;
use crate::ui::table::RecordTable;
use std::sync::Arc;

const TITLE: Text = t("Journal of writes", "Журнал записи");

#[component]
pub fn JournalView() -> impl IntoView {
    let source = use_source();
    let table =
        Memo::new(move |_| Arc::new(Written::table(&source.watch_records().capture().journal)));
    let export = Callback::new(move |(format, look)| {
        source.get().export_table("writes", &TITLE, &table.read_untracked(), format, look);
    });
    let nothing = || {
        let words = say("This journal has no writes.", "В этом журнале нет записей.");
        view! { <p class="card empty">{words}</p> }
    };
    view! {
        <div class="title"><h2>{tr(&TITLE)}</h2><ExportMenu on_export=export /></div>
        <Show when=move || !table.read().rows.is_empty() fallback=nothing>
            <RecordTable table shows_details=false />
        </Show>
    }
}
