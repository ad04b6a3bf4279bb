//! Deleting an archive's old records.

use crate::ui::prelude::*;
use jiff::civil::Date;

#[component]
pub fn TrimControls(archive: &'static str, title: Text) -> impl IntoView {
    let source = use_source();
    let typed = RwSignal::new(String::new());
    let day = move || typed.read().parse::<Date>().ok();
    let title = StoredValue::new(title);
    let trim = move |before: Option<Date>| {
        let source = source.get();
        if is_agreed(&source.trim_question(&title.read_value(), before)) {
            spawn_local(async move { source.trim(archive, before).await });
        }
    };
    view! {
        <div class="row inline">
            <TextField label=say("Keep from", "Оставить начиная с") kind="date" value=typed />
            <button type="button" data-action="trim" disabled=move || day().is_none() on:click=move |_| trim(day())>
                {say("Delete earlier…", "Удалить более ранние…")}
            </button>
            <button type="button" data-action="trim-all" on:click=move |_| trim(None)>
                {say("Delete all…", "Удалить все…")}
            </button>
        </div>
    }
}
