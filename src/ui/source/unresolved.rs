//! What is unresolved about a device, above each of its views.

use crate::app::SourceChange;
use crate::model::Action;
use crate::ui::prelude::*;

#[component]
pub fn UnresolvedWrites() -> impl IntoView {
    let source = use_source();
    let notices = Memo::new(move |_| {
        source.watch_values();
        let is_dialog_open = source.watch(SourceChange::Write).pending_write().is_some();
        if is_dialog_open { Vec::new() } else { source.watch_records().unresolved_writes() }
    });
    let banner = move || {
        let notices = notices.get();
        (!notices.is_empty()).then(|| view! { <Banner notices><WaysToSettle /></Banner> })
    };
    view! { <div class="unresolved" role="alert">{banner}</div> }
}

#[component]
fn WaysToSettle() -> impl IntoView {
    let source = use_source();
    let remedies = Memo::new(move |_| source.watch_values().remedies());
    let remedy_button = move |action: Action| {
        let title = tr(&action.title);
        let begin = move |_| source.get().begin_action(action.id.clone());
        view! { <button type="button" class="primary danger" on:click=begin>{title}"…"</button> }
    };
    view! {
        <div class="ways">
            {move || remedies.get().into_iter().map(remedy_button).collect_view()}
            <button type="button" on:click=move |_| source.get().settle_writes()>
                {say("I have checked it", "Проверено")}
            </button>
        </div>
    }
}
