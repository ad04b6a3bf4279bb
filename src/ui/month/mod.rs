//! The month's list: every heat meter for one period, with its figures and its state.

mod actions;
mod demo_fleet;
mod period;
mod round;
mod sheets;
mod sites;
mod sites_preview;
mod table;

pub use demo_fleet::DemoFleetButton;

use super::file_input::FilePicker;
use super::heat_report::SharedAuditSettings;
use super::job::JobProgress;
use super::prelude::*;
use crate::device::JobState;
use crate::reports::heat::month::{MonthPeriod, State};
use crate::store::library::Fleet;
use actions::{Actions, PrintJob, PrintedPages};
use period::PeriodBar;
pub use round::RoundProgress;
use round::{Planning, ReadUnread, RoundPanel};
use sheets::SheetsTerms;
use sites::Sites;
use table::MonthTable;

pub fn fleet_in(query: &Query) -> Fleet {
    Fleet::of(query.option("fleet").as_deref() == Some("demo"))
}

pub fn month_route(fleet: Fleet, period: Option<MonthPeriod>) -> Route {
    let mut options = Vec::new();
    if fleet == Fleet::Demo {
        options.push(("fleet", "demo".to_owned()));
    }
    if let Some(MonthPeriod { basis, days }) = period {
        options.push(("from", days.from.to_string()));
        options.push(("to", days.to.to_string()));
        options.push(("basis", basis.id().to_owned()));
    }
    Route::Month(Query::of(&options))
}

/// `None` if the link names no day.
fn period_in(query: &Query) -> Option<Result<MonthPeriod, Text>> {
    let [basis, from, to] =
        ["basis", "from", "to"].map(|name| query.option(name).unwrap_or_default());
    (!from.is_empty() || !to.is_empty()).then(|| MonthPeriod::typed(&basis, &from, &to))
}

#[component]
pub fn MonthView(query: Query) -> impl IntoView {
    let app = use_app();
    let fleet = fleet_in(&query);
    match period_in(&query) {
        Some(Ok(period)) => app.get().choose_month_period(fleet, period),
        Some(Err(reason)) => app.get().tell(Level::Warning.says(text!(
            "The link's period is not used. {}",
            "Период из ссылки не применён. {}",
            reason
        ))),
        None => {}
    }
    // At once, so that no row of another period is ever drawn.
    app.get().refresh_month(fleet);
    Effect::new(move |has_run: Option<()>| {
        for change in [Change::Library, Change::Sources, Change::SummaryMeters, Change::SharedNotes]
        {
            app.watch(change);
        }
        if has_run.is_some() {
            app.get().refresh_month(fleet);
        }
    });
    // The view of another period is built before this one is cleaned up.
    let route = use_router().route;
    on_cleanup(move || {
        if !matches!(route.try_get_untracked(), Some(Route::Month(_))) {
            app.get().leave_month();
        }
    });
    let job = PrintJob::new();
    let planning = Planning::of_view();
    let can_read = fleet == Fleet::Own;
    let is_empty = Memo::new(move |_| {
        app.watch(Change::Month).month_list().is_some_and(|list| list.rows.is_empty())
    });
    let title = match fleet {
        Fleet::Own => say("Close the month", "Закрытие месяца"),
        Fleet::Demo => say("Close the month: demo meters", "Закрытие месяца: демо-приборы"),
    };
    view! {
        <div class="title">
            <h1>{title}</h1>
            <Actions job fleet>{can_read.then(|| view! { <ReadUnread planning /> })}</Actions>
        </div>
        <Sites fleet />
        <PeriodBar fleet />
        <SheetsTerms fleet />
        <Progress fleet />
        <Damage />
        {can_read.then(|| view! { <RoundPanel planning /> })}
        <Show when=move || !is_empty.get() fallback=|| view! { <NoMeters /> }>
            <Filters />
            <MonthTable />
            <SharedAuditSettings fleet />
        </Show>
        <PrintedPages job />
    }
}

/// The work on the rows, while it is long enough to notice and if it was cut short.
#[component]
fn Progress(fleet: Fleet) -> impl IntoView {
    let app = use_app();
    let unfinished = move || {
        let app = app.watch(Change::Month);
        let is_whole = app.month_list().is_some_and(|list| list.is_whole());
        let has_failed =
            |job: &crate::device::Job| matches!(*job.state.borrow(), JobState::Failed(_));
        app.month_job().filter(|job| !is_whole || has_failed(job))
    };
    let which = move || unfinished().map(|job| Rc::as_ptr(&job) as usize);
    let not_all = t("Not every meter is checked.", "Проверены не все приборы.");
    view! {
        <Keyed by=which let:_which>{unfinished().map(|job| view! { <JobProgress job /> })}</Keyed>
        <Show when=move || unfinished().is_some_and(|job| !job.is_running())>
            <Banner notices=vec![Level::Warning.says(not_all.clone())]>
                <button on:click=move |_| app.get().refresh_month(fleet)>
                    {say("Continue", "Продолжить")}
                </button>
            </Banner>
        </Show>
    }
}

#[component]
fn Damage() -> impl IntoView {
    let app = use_app();
    let notice = |(key, reason): &(String, Text)| {
        Level::Warning.says(text!(
            "The stored device “{key}” cannot be read. If it is a meter, it is missing here. {}",
            "Сохранённый прибор «{key}» не читается. Если это тепловычислитель, в списке его нет. {}",
            reason
        ))
    };
    let all = Memo::new(move |_| -> Vec<Notice> {
        let app = app.watch(Change::Month);
        app.month_list().iter().flat_map(|list| &list.damaged).map(notice).collect()
    });
    move || view! { <Notices all=all.get() /> }
}

#[component]
fn NoMeters() -> impl IntoView {
    view! {
        <section class="card files">
            <p>
                {say(
                    "The library has no heat meters yet. Drop their files and a spreadsheet of your sites here, or connect a meter.",
                    "В библиотеке пока нет тепловычислителей. Перетащите сюда их файлы и таблицу объектов или подключите прибор.",
                )}
            </p>
            <div class="row">
                <FilePicker label=say("Choose files…", "Выбрать файлы…") />
                <DemoFleetButton />
            </div>
        </section>
    }
}

#[component]
fn Filters() -> impl IntoView {
    let app = use_app();
    let arrangement = Memo::new(move |_| app.watch(Change::Month).month_arrangement());
    let search = Binding::new(
        move || arrangement.read().search.clone(),
        move |typed| app.get().arrange_month(|arrangement| arrangement.search = typed),
    );
    let button = move |state: Option<State>| {
        let count = move || {
            let app = app.watch(Change::Month);
            let list = app.month_list()?;
            Some(state.map_or(list.rows.len(), |state| list.count(state)))
        };
        view! {
            <button
                type="button"
                aria-pressed=move || (arrangement.read().state == state).to_string()
                on:click=move |_| app.get().arrange_month(|arrangement| arrangement.state = state)
            >
                {tr(&state.map_or(t("All", "Все"), State::name))}
                <b>{count}</b>
            </button>
        }
    };
    view! {
        <div class="row inline">
            <div class="switch" role="group" aria-label=say("State", "Состояние")>
                {[None].into_iter().chain(State::ALL.map(Some)).map(button).collect_view()}
            </div>
            <TextField label=say("Search", "Поиск") kind="search" value=search />
        </div>
    }
}
