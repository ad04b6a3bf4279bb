//! The version, whether it is ready offline, and an update that waits for the user.

use crate::browser::offline::{self, State};
use crate::ui::prelude::*;

#[derive(Clone, Copy)]
pub struct OfflineState(RwSignal<State>);

impl OfflineState {
    pub fn start() -> Self {
        let state = RwSignal::new(State::default());
        let refresh = move || spawn_local(async move { state.set(offline::state().await) });
        offline::install(refresh);
        refresh();
        window_event_listener_untyped("online", |_| spawn_local(offline::look_for_update()));
        Self(state)
    }
}

#[component]
pub fn VersionBadge() -> impl IntoView {
    let OfflineState(state) = expect_context();
    let is_ready = move || state.read().is_ready;
    let readiness = move || match is_ready() {
        true => say("✓ ready offline", "✓ работает без сети"),
        false => say("needs the network to start", "для запуска нужна сеть"),
    };
    view! {
        <small data-offline=move || is_ready().then_some("ready") title=offline::build()>
            {env!("CARGO_PKG_VERSION")}" · "{readiness}
        </small>
    }
}

#[component]
pub fn UpdateOffer() -> impl IntoView {
    let OfflineState(state) = expect_context();
    let app = use_app();
    let tick = use_ticker(1000);
    let is_busy = move || {
        tick.track();
        app.get().is_busy()
    };
    let update = move |_| {
        spawn_local(async move {
            if app.get().store_all().await.is_ok() {
                offline::switch().await;
            }
        })
    };
    let offer = t(
        "A new version is downloaded. Updating restarts the app and disconnects the devices; the library is kept.",
        "Загружена новая версия. При обновлении приложение перезапустится и отключит приборы; библиотека сохранится.",
    );
    view! {
        <Show when=move || state.read().has_update>
            <div class="messages" role="status">
                <div><NoticeLine notice=Level::Info.says(offer.clone()) /></div>
                <button disabled=is_busy on:click=update>{say("Update now", "Обновить")}</button>
            </div>
        </Show>
    }
}
