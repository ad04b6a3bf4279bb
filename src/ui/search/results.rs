//! The progress of the latest search, and what it has found.

use crate::app::searching::SearchResult;
use crate::drivers;
use crate::session::NextStep;
use crate::ui::diagnosis::StepButton;
use crate::ui::job::JobProgress;
use crate::ui::prelude::*;

#[component]
pub fn SearchResults(
    /// Where a failure to connect is told.
    failure: RwSignal<Option<Text>>,
) -> impl IntoView {
    let app = use_app();
    let latest = move || app.watch(Change::Search).latest_search();
    let which = move || latest().map(|search| Rc::as_ptr(&search) as usize);
    let tick = use_ticker(250);
    // The results are built anew only when this changes, so that their buttons stay under the pointer.
    let progress = Memo::new(move |_| {
        tick.track();
        let search = latest()?;
        Some((which(), search.results().len(), search.clues(), search.has_found_nothing()))
    });
    let results = move || {
        let (_, _, clues, has_found_nothing) = progress.get()?;
        let results = app.get().latest_search()?.results();
        let has_several = results.len() > 1;
        let cards = results.into_iter().map(|result| view! { <ResultCard result failure /> });
        Some(view! {
            {has_several.then(ConnectAllButton)}
            {cards.collect_view()}
            <Notices all=clues />
            {has_found_nothing.then(|| view! { <NothingFound /> })}
        })
    };
    view! {
        <div class="form results">
            <Keyed by=which let:_search>
                {latest().map(|latest| view! { <JobProgress job=latest.search.job.clone() /> })}
            </Keyed>
            <Show when=move || { tick.track(); latest().is_some_and(|search| search.has_met_other_master()) }>
                <OtherMasterSteps />
            </Show>
            {results}
        </div>
    }
}

/// The line's speed is not known, so the user chooses it on the page for listening.
#[component]
fn OtherMasterSteps() -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let on_step = Callback::new(move |step| match step {
        NextStep::ShareLine => {
            spawn_local(async move { app.get().search_beside_other_master().await })
        }
        _ => router.go(Route::Line),
    });
    view! {
        <div class="row" data-finding="other-master">
            <StepButton step=NextStep::Listen on_step />
            <StepButton step=NextStep::ShareLine on_step />
        </div>
    }
}

#[component]
fn ConnectAllButton() -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let is_connecting = RwSignal::new(false);
    let connect = move |_| {
        let Some(search) = app.get().latest_search() else { return };
        is_connecting.set(true);
        spawn_local(async move {
            let sources = app.get().connect_all_found(&search).await;
            is_connecting.try_set(false);
            if !sources.is_empty() && *router.route.read_untracked() == Route::Search {
                router.go(Route::Devices);
            }
        });
    };
    let label = move || match is_connecting.get() {
        true => say("Connecting…", "Подключение…"),
        false => say("Connect all", "Подключить все"),
    };
    view! {
        <div class="row">
            <button class="primary" data-action="connect-all" disabled=is_connecting on:click=connect>
                {label}
            </button>
        </div>
    }
}

#[component]
fn ResultCard(result: SearchResult, failure: RwSignal<Option<Text>>) -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let connect_button = result.device.map(|device| {
        let connection = result.connection.clone();
        let connect = move |_| {
            let Some(search) = app.get().latest_search() else { return };
            let connection = connection.clone();
            spawn_local(async move {
                match app.get().connect_found(&search, device, connection).await {
                    Ok(source) => router.go(source.home()),
                    Err(error) => _ = failure.try_set(Some(error.explain())),
                }
            });
        };
        view! { <button class="primary" on:click=connect>{say("Connect", "Подключить")}</button> }
    });
    let found = result.device.map_or("unknown", |device| device.about().id);
    view! {
        <div class="card row" data-found=found>
            <div class="grow"><b>{tr(&result.name)}</b><p>{tr(&result.describe())}</p></div>
            {connect_button}
        </div>
    }
}

static WIRING_CHECKS: [Text; 3] = [
    t(
        "A and B may be swapped: makers mark them differently. Swap them and search again.",
        "Возможно, перепутаны A и B: изготовители обозначают их по-разному. Поменяйте их и повторите поиск.",
    ),
    t(
        "Termination: 120 Ω at both ends of a long line, and nowhere else.",
        "Согласование: 120 Ом на обоих концах длинной линии и больше нигде.",
    ),
    t(
        "Power: the device, and its interface, which may have a supply of its own.",
        "Питание: самого прибора и его интерфейса, у которого может быть свой источник.",
    ),
];

static LAST_CHECKS: [Text; 2] = [
    t(
        "The RS-485 adapter must switch direction by itself.",
        "Адаптер RS-485 должен сам переключать направление.",
    ),
    t(
        "Try a full search, with the serial number if it may be ELPBUS.",
        "Попробуйте полный поиск; если возможен ELPBUS — с заводским номером.",
    ),
];

#[component]
fn NothingFound() -> impl IntoView {
    let advice = drivers::all().into_iter().map(|device| &device.about().advice);
    let device_checks = advice.filter_map(|advice| advice.when_not_found.as_ref());
    let checks = WIRING_CHECKS.iter().chain(device_checks).chain(&LAST_CHECKS);
    view! {
        <section class="card">
            <h2>{say("Nothing was found. Check:", "Ничего не найдено. Проверьте:")}</h2>
            <ul>{checks.map(|check| view! { <li>{tr(check)}</li> }).collect_view()}</ul>
        </section>
    }
}
