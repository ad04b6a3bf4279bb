//! Everything that is open, with the menu of the source on screen.

use crate::app::Source;
use crate::app::source::{Condition, TripState};
use crate::ui::prelude::*;
use crate::ui::source::SourceMenu;
use crate::ui::state::provide_source;

#[component]
pub fn SideBar() -> impl IntoView {
    let app = use_app();
    let has_backups = move || app.watch(Change::OpenedBackups).has_opened_backups();
    let has_several_meters = move || {
        app.watch(Change::SummaryMeters);
        app.watch(Change::Sources).meters_at_hand() > 1
    };
    let has_sources = move || !app.watch(Change::Sources).sources().is_empty();
    let is_empty = move || !has_sources() && !has_backups() && !has_several_meters();
    let has_several_connected = move || app.connected_sources().len() > 1;
    view! {
        <nav class="side" aria-label=say("Devices and files", "Приборы и файлы") hidden=is_empty>
            <TripAlerts />
            <div class="menu overall">
                <Show when=has_several_connected>
                    <NavLink to=Route::Devices>{say("All connected", "Все подключённые")}</NavLink>
                </Show>
                <Show when=has_several_meters>
                    <NavLink to=Route::HeatReports(Query::default())>
                        {say("All heat reports", "Все отчёты")}
                    </NavLink>
                </Show>
                <Show when=has_backups>
                    <NavLink to=Route::Backups>{say("Opened backups", "Открытые копии")}</NavLink>
                </Show>
            </div>
            <For each=move || app.source_ids() key=|id| *id let:id>
                {app.get().source(id).map(|source| view! { <SourceEntry source /> })}
            </For>
        </nav>
    }
}

/// The open menu pushes the other devices out of sight, so their trips are told above it.
#[component]
fn TripAlerts() -> impl IntoView {
    let app = use_app();
    let route = use_router().route;
    let tick = use_ticker(500);
    let alerts = Memo::new(move |_| {
        tick.track();
        let on_screen = route.read().source();
        let mut alerts = app.get().trip_alerts();
        alerts.retain(|(id, _)| on_screen.is_some_and(|shown| shown != *id));
        alerts
    });
    let link = move |(id, notice)| {
        let home = Route::from(app.get().source(id)?.home());
        Some(view! { <a href=home.href()><NoticeLine notice /></a> })
    };
    view! {
        <div class="trip alerts" role="status">
            {move || alerts.get().into_iter().map(link).collect_view()}
        </div>
    }
}

#[component]
pub fn SourceEntry(source: Rc<Source>) -> impl IntoView {
    let id = source.id;
    let home = Route::from(source.home());
    let source = provide_source(source);
    let route = use_router().route;
    let is_open = Memo::new(move |_| route.read().source() == Some(id));
    let app = use_app();
    // A state grows stale with no change to tell of it.
    let tick = use_ticker(500);
    let label = Memo::new(move |_| {
        tick.track();
        tr(&app.get().distinct_label(&source.watch_records()))
    });
    let condition = Memo::new(move |_| {
        tick.track();
        source.watch_values().trip_condition()
    });
    let mark = |Condition { state, notice }| {
        let is_clear = state == TripState::Clear;
        let words = match is_clear {
            true => view! { <small>{tr(&notice.text)}</small> }.into_any(),
            false => view! { <NoticeLine notice /> }.into_any(),
        };
        view! { <div class="trip" data-trip=state.key()>{words}</div> }
    };
    view! {
        <section class="source" class:open=is_open>
            <a class="name" href=home.href()>
                <b>{label}</b>
                <small>{move || tr(&source.watch_records().provenance())}</small>
                {move || condition.get().map(mark)}
            </a>
            <Show when=move || is_open.get()><SourceMenu /></Show>
        </section>
    }
}
