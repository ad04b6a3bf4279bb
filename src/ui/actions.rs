//! What a device can be told to do.

use super::prelude::*;
use crate::device::PageSpec;
use crate::model::Action;
use crate::session::Proposal;

pub fn needs_service(source: Source) -> AnyView {
    let words = t(
        "Switch on service mode, at the top, to write to the device.",
        "Чтобы записывать в прибор, включите вверху сервисный режим.",
    );
    let off = Memo::new(move |_| !source.in_service());
    (move || off.get().then(|| notice(&Level::Info.says(words.clone())))).into_any()
}

pub fn actions(source: Source, topic: &'static PageSpec) -> AnyView {
    let offered = Memo::new(move |_| {
        (source.values.track(), source.device.actions(&source.store.borrow())).1
    });
    let ready = Memo::new(move |_| {
        source.in_service() && source.watch(|session| session.is_fresh(topic.id)) == Some(true)
    });
    let trouble = RwSignal::new(None);
    let card = move |actions: &[Action]| {
        let one = |action: &Action| {
            let (title, is_barred, action) =
                (tr(&action.title), action.barred.is_some(), action.clone());
            view! {
                <button type="button" name=action.id.clone() disabled=move || is_barred || !ready.get()
                    on:click=move |_| source.propose(Proposal::action(action.clone()), trouble)>{title}"…"</button>
            }
        };
        let reasons: indexmap::IndexSet<&Text> =
            actions.iter().filter_map(|action| action.barred.as_ref()).collect();
        view! {
            <section class="card action">
                <div class="title"><h3>{tr(&actions[0].topic)}</h3><b>{tr(&actions[0].present)}</b></div>
                <div class="row">{actions.iter().map(one).collect_view()}</div>
                {reasons.into_iter().map(|reason| view! { <p class="hint">{tr(reason)}</p> }).collect_view()}
            </section>
        }
    };
    view! {
        <h2>{tr(&topic.title)}</h2>
        {needs_service(source)}
        {failure(trouble)}
        <div class="actions">{move || offered.read().chunk_by(|a, b| a.topic == b.topic).map(card).collect_view()}</div>
    }
    .into_any()
}
