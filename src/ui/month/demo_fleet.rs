//! The way into the demo fleet.

use super::month_route;
use crate::store::library::Fleet;
use crate::ui::prelude::*;

#[component]
pub fn DemoFleetButton() -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let is_running = RwSignal::new(false);
    let make = move |_| {
        is_running.set(true);
        spawn_local(async move {
            let period = app.get().make_demo_fleet().await;
            is_running.try_set(false);
            if period.is_some() {
                router.go(month_route(Fleet::Demo, period));
            }
        });
    };
    view! {
        <button type="button" data-action="demo-fleet" disabled=is_running on:click=make>
            {say("Try it on 12 demo meters", "Попробовать на 12 демо-приборах")}
        </button>
    }
}
