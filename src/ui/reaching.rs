//! What is shown while a device is being connected, and when it could not be identified.

use super::job::JobProgress;
use super::prelude::*;

#[component]
pub fn ConnectingProgress() -> impl IntoView {
    let app = use_app();
    let tick = use_ticker(200);
    let which = move || {
        tick.track();
        app.get().connecting_job().map(|job| Rc::as_ptr(&job) as usize)
    };
    view! {
        <Keyed by=which let:_job>
            {app.get().connecting_job().map(|job| view! { <JobProgress job /> })}
        </Keyed>
    }
}

/// It shows itself once a connection from this view has failed at the identification.
#[component]
pub fn ConnectAnyway() -> impl IntoView {
    let app = use_app();
    let router = use_router();
    app.get().withdraw_offer();
    let tick = use_ticker(200);
    let offered = Memo::new(move |_| {
        tick.track();
        app.get().offered_anyway()
    });
    let connect = move |_| {
        let app = app.get();
        app.clear_messages();
        spawn_local(async move {
            match app.connect_anyway().await {
                Ok(source) => router.go(source.home()),
                Err(error) => app.tell(Level::Fault.says(error.explain())),
            }
        });
    };
    move || {
        let hint = text!(
            "It is then read as a {}, so its values may be wrong. Nothing can be written.",
            "Он будет читаться как {}, поэтому значения могут быть неверны. Запись невозможна.",
            offered.get()?
        );
        Some(view! {
            <div class="row">
                <button type="button" data-action="connect-anyway" on:click=connect>
                    {say("Connect anyway, read-only", "Всё равно подключить, только чтение")}
                </button>
                <span class="hint">{tr(&hint)}</span>
            </div>
        })
    }
}
