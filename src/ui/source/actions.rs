//! What a device can be told to do.

use super::page::PageHoles;
use crate::device::PageSpec;
use crate::model::{Action, shared_present};
use crate::ui::prelude::*;
use indexmap::IndexSet;

#[component]
pub fn ServiceModeHint() -> impl IntoView {
    let source = use_source();
    let words = t(
        "Switch on service mode, at the top, to write to the device.",
        "Чтобы записывать в прибор, включите вверху сервисный режим.",
    );
    view! {
        <Show when=move || !source.is_in_service_mode()>
            <NoticeLine notice=Level::Info.says(words.clone()) />
        </Show>
    }
}

#[component]
pub fn ActionsView(spec: &'static PageSpec) -> impl IntoView {
    let source = use_source();
    let offered = Memo::new(move |_| source.watch_values().actions());
    let is_ready = Memo::new(move |_| source.is_in_service_mode() && source.get().is_fresh(spec));
    let failure = RwSignal::new(None);
    let card = move |actions: &[Action]| {
        view! { <ActionCard actions=actions.to_vec() is_ready failure /> }
    };
    let cards = move || offered.read().chunk_by(|a, b| a.topic == b.topic).map(card).collect_view();
    view! {
        <h2>{tr(&spec.title)}</h2>
        <ServiceModeHint />
        <PageHoles spec />
        <Failure reason=failure />
        <div class="actions">{cards}</div>
    }
}

#[component]
fn ActionCard(
    /// At least one, all of one topic.
    actions: Vec<Action>,
    is_ready: Memo<bool>,
    failure: RwSignal<Option<Text>>,
) -> impl IntoView {
    let source = use_source();
    let button = |action: &Action| {
        let is_barred = action.barred.is_some();
        let proposed = action.clone();
        view! {
            <button
                type="button"
                name=action.id.clone()
                disabled=move || is_barred || !is_ready.get()
                on:click=move |_| failure.set(source.get().propose_action(proposed.clone()).err())
            >
                {tr(&action.title)}"…"
            </button>
        }
    };
    let reasons: IndexSet<&Text> = actions.iter().filter_map(|one| one.barred.as_ref()).collect();
    let reasons = reasons.into_iter().map(|reason| view! { <p class="hint">{tr(reason)}</p> });
    view! {
        <section class="card action">
            <div class="title"><h3>{tr(&actions[0].topic)}</h3><b>{shared_present(&actions).map(tr)}</b></div>
            <div class="row">{actions.iter().map(button).collect_view()}</div>
            {reasons.collect_view()}
        </section>
    }
}
