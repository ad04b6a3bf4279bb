//! A device with no serial number may be one that was met before. Only the user can tell.

use crate::model::{Precision, time};
use crate::store::library::StoredDevice;
use crate::ui::prelude::*;

#[component]
pub fn KnownDeviceQuestion() -> impl IntoView {
    let app = use_app();
    let source = use_source();
    let candidates = RwSignal::new(Vec::new());
    let asked_about = source.get();
    spawn_local(async move {
        candidates.try_set(app.get().candidates_for(&asked_about).await);
    });

    let choose = move |key: String| {
        let source = source.get();
        spawn_local(async move { app.get().recognise_as(&source, key).await });
        candidates.set(Vec::new());
    };
    let decline = move |_| {
        app.get().recognise_as_new(&source.get());
        candidates.set(Vec::new());
    };
    let offer = move |device: StoredDevice| {
        let seen = time::show(device.card.seen, Precision::Minute);
        let facts = Text::join([&seen].into_iter().chain(&device.card.describe_unresolved()), "; ");
        let words = text!("It is {} ({})", "Это {} ({})", device.name(), facts);
        view! {
            <button disabled=move || source.is_busy() on:click=move |_| choose(device.key.clone())>
                {tr(&words)}
            </button>
        }
    };
    let question = t(
        "This device tells no serial number. If it is one that you have met at this address, its history goes on.",
        "Этот прибор не сообщает серийный номер. Если он уже встречался по этому адресу, его история будет продолжена.",
    );
    let unresolved = t(
        "One of those has a write whose result is unknown or wrong. Say which device this is to see it.",
        "У одного из них есть изменение с неизвестным или неверным результатом. Укажите, какой это прибор, чтобы его увидеть.",
    );
    let warning = move || {
        let has_unresolved = candidates.read().iter().any(|device| device.card.unresolved > 0);
        has_unresolved
            .then(|| view! { <NoticeLine notice=Level::Warning.says(unresolved.clone()) /> })
    };
    view! {
        <Show when=move || !candidates.read().is_empty()>
            <NoticeLine notice=Level::Info.says(question.clone()) />
            {warning.clone()}
            <div class="row">
                {move || candidates.get().into_iter().map(offer).collect_view()}
                <button type="button" on:click=decline>{say("It is a new one", "Это новый прибор")}</button>
            </div>
        </Show>
    }
}
