//! The version, whether it is ready offline, and an update that waits for the user.

use super::prelude::*;
use crate::browser::offline;

pub fn start() {
    let refresh = || {
        spawn_local(async {
            let state = offline::state().await;
            app().offline.set(state);
        })
    };
    offline::install(refresh);
    refresh();
    window_event_listener_untyped("online", |_| spawn_local(offline::look_for_update()));
}

pub fn badge() -> AnyView {
    let is_ready = || app().offline.read().is_ready;
    view! {
        <small data-offline=move || is_ready().then_some("ready") title=offline::build()>
            {env!("CARGO_PKG_VERSION")}" · "
            {move || if is_ready() { say("✓ ready offline", "✓ работает без сети") } else { say("needs the network to start", "для запуска нужна сеть") }}
        </small>
    }
    .into_any()
}

pub fn update() -> AnyView {
    let tick = ticker(1000);
    let is_busy = move || {
        (
            tick.track(),
            app().sources.get().into_iter().any(Source::is_busy)
                || super::search::is_running()
                || super::traffic::is_listening(),
        )
            .1
    };
    let switch = |_| {
        spawn_local(async {
            if super::keeping::store_all().await {
                offline::switch().await;
            }
        })
    };
    let words = Level::Info.says(t(
        "A new version is downloaded. Updating restarts the app and disconnects the devices; the library is kept.",
        "Загружена новая версия. При обновлении приложение перезапустится и отключит приборы; библиотека сохранится.",
    ));
    (move || {
        app().offline.read().has_update.then(|| view! {
            <div class="messages" role="status"><div>{notice(&words)}</div><button disabled=is_busy on:click=switch>{say("Update now", "Обновить")}</button></div>
        })
    })
    .into_any()
}
