//! Every connected device in a row, all polled while it is on screen.

use super::job::SourceJob;
use super::prelude::*;
use super::state::provide_source;
use crate::app::Source;
use crate::model::Reading;

#[component]
pub fn DevicesView() -> impl IntoView {
    let app = use_app();
    view! {
        <h1>{say("All connected devices", "Все подключённые приборы")}</h1>
        <div class="card entries">
            <For each=move || app.connected_sources() key=|id| *id let:id>
                {app.get().source(id).map(|source| view! { <DeviceRow source /> })}
            </For>
        </div>
        <Show when=move || app.connected_sources().is_empty()>
            <p class="hint">{say("None is connected.", "Ни один прибор не подключён.")}</p>
        </Show>
    }
}

#[component]
fn DeviceRow(source: Rc<Source>) -> impl IntoView {
    let about = source.device.about();
    let home = Route::from(source.home());
    let provenance = tr(&source.provenance());
    let source = provide_source(source);
    let route = use_router().route;
    let units = use_preferences().units;
    // An effect runs after the view that is being left has stopped its own polling.
    Effect::new(move || source.get().poll(about.pages.first()));
    on_cleanup(move || {
        let is_next_on_screen = route.read_untracked().source() == Some(source.get().id);
        if !is_next_on_screen {
            source.get().poll(None);
        }
    });
    let glance = move || {
        let glance = source.watch_values().glance();
        let system = units.get();
        let figure = |Reading { field, cell }: &Reading| {
            view! {
                <span>
                    <small>{tr(&field.label())}</small>
                    <b><ValueText field cell system />" "{unit_symbol(field, system)}</b>
                </span>
            }
        };
        view! {
            <div class="figures">{glance.values.iter().map(figure).collect_view()}</div>
            {glance.notice.map(|notice| view! { <NoticeLine notice /> })}
        }
    };
    view! {
        <div class="row" data-summary=about.id>
            <div class="who">
                <a href=home.href()><b>{move || tr(&source.watch_records().label())}</b></a>
                <small>{provenance}</small>
            </div>
            <div class="grow">{glance}<SourceJob /></div>
        </div>
    }
}
