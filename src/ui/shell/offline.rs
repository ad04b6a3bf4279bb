//! The version, whether it is ready offline or why not, and an update that waits for the user.

use crate::app::source::StoreScope;
use crate::browser::offline::{self, State};
use crate::ui::prelude::*;

#[derive(Clone, Copy)]
pub struct OfflineState(RwSignal<State>);

impl OfflineState {
    pub fn start() -> Self {
        let state = RwSignal::new(State::default());
        offline::watch(move |new| state.set(new));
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
            if app.get().store_all(StoreScope::Everything).await.is_ok() {
                offline::start_newest();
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

#[component]
pub fn InstallProblem() -> impl IntoView {
    let OfflineState(state) = expect_context();
    let dismiss = move || state.write().problem = None;
    let retry = move |_| {
        dismiss();
        offline::look_for_update();
    };
    let banner = move || {
        let State { is_ready, problem, .. } = state.get();
        let problem = problem?;
        let words = match is_ready {
            true => text!(
                "An update could not be installed, and this version goes on working. {}",
                "Не удалось установить обновление, работает прежняя версия. {}",
                problem
            ),
            false => text!(
                "Pribor will not start without the network. {}",
                "Без сети «Прибор» не запустится. {}",
                problem
            ),
        };
        Some(view! {
            <Banner notices=vec![Level::Warning.says(words)]>
                <button type="button" on:click=retry>{say("Try again", "Повторить")}</button>
                <button type="button" on:click=move |_| dismiss()>{say("Dismiss", "Скрыть")}</button>
            </Banner>
        })
    };
    view! { <div role="status">{banner}</div> }
}
