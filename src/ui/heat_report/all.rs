//! A summary of the heat meters that are open or stored, and all their reports in one workbook.

use super::{ChoiceFields, StoredReportLink, report_route};
use crate::app::heat_report::{ReportChoices, ReportState, StoredSummaries};
use crate::app::{Source, SourceChange, SourceId};
use crate::model::{Cell, Field, Mark, Overview};
use crate::reports::heat::summary::{self, Summary};
use crate::ui::job::JobProgress;
use crate::ui::prelude::*;

const MONTH_OFFER: Text = t(
    "The month's list prints every report at once, and keeps track of what is handed in.",
    "В списке месяца все отчёты печатаются разом, и видно, что уже сдано.",
);

type SummaryRow = (Text, Result<Vec<Cell>, Text>);

/// Whose row it is.
#[derive(Clone, PartialEq)]
enum Meter {
    Open(SourceId),
    Stored(String),
}

/// The rows on screen, each with its meter and the id of its coverage.
type SummaryPage = (Overview, Vec<(Meter, &'static str)>);

pub fn library_summary_route() -> Route {
    Route::HeatReports(Query::of(&[("meters", "library".into())]))
}

/// The rows of stored meters. They are begun anew when what they rest on changes, or on `again`.
fn use_stored_summaries(
    choices: RwSignal<ReportChoices>,
    is_of_library: RwSignal<bool>,
    again: Trigger,
) -> ReadSignal<Option<Rc<StoredSummaries>>, LocalStorage> {
    let app = use_app();
    let (stored, set_stored) = signal_local(None);
    Effect::new(move || {
        again.track();
        app.watch(Change::Sources);
        let app = app.watch(Change::SummaryMeters);
        let begun = app.summarise_stored(&choices.read(), is_of_library.get()).ok();
        let job = StoredValue::new_local(begun.as_ref().map(|begun| begun.job.clone()));
        on_cleanup(move || job.read_value().iter().for_each(|job| job.cancel()));
        set_stored.set(begun);
    });
    stored
}

#[component]
pub fn AllReportsView(query: Query) -> impl IntoView {
    let app = use_app();
    let choices = RwSignal::new(ReportChoices::from_link(&|name| query.option(name)));
    let sources = move || app.watch(Change::Sources).heat_meters();
    let meters = Memo::new_with_compare(
        move |_| {
            app.watch(Change::SharedNotes);
            let mut meters = Vec::new();
            for source in sources() {
                app.watch(Change::Source(source.id, SourceChange::Records));
                meters.push(source.meter_data());
            }
            meters
        },
        |_, _| true,
    );
    let watched = move || {
        let sources = sources();
        for source in &sources {
            app.watch(Change::Source(source.id, SourceChange::Values));
        }
        sources
    };
    Effect::new(move || watched().iter().for_each(|source| source.want_report(&choices.read())));
    on_cleanup(move || app.get().heat_meters().iter().for_each(|source| source.leave_report()));
    let states = Memo::new(move |_| {
        let state = |source: &Rc<Source>| source.report_state(&choices.read());
        watched().iter().map(state).collect::<Vec<_>>()
    });
    let summaries = Memo::new_with_compare(
        move |_| choices.read().summaries(&meters.read(), &states.read()),
        |_, _| true,
    );
    let asks_for_library = query.option("meters").as_deref() == Some("library");
    let is_of_library = RwSignal::new(asks_for_library || app.get().meters_at_hand() == 0);
    let again = Trigger::new();
    let begun = use_stored_summaries(choices, is_of_library, again);
    let stored = move || {
        app.watch(Change::SummaryRows);
        begun.get()
    };
    let is_unready = move || {
        summaries.read().is_err()
            || states.read().contains(&ReportState::Reading)
            || !stored().is_some_and(|stored| stored.is_whole())
    };
    let source_ids = move || sources().iter().map(|source| source.id).collect::<Vec<_>>();
    let export = move |_| {
        let (Ok(open), Some(stored)) = (summaries.get(), begun.get()) else { return };
        let choices = choices.get();
        let lang = language();
        let app = app.get();
        spawn_local(async move { app.export_reports(open, &stored, &choices, lang).await });
    };
    let paging =
        Paging::new(move || source_ids().len() + stored().map_or(0, |stored| stored.rows().len()));
    let page = Memo::new(move |_| -> Result<SummaryPage, Text> {
        let open = summaries.get()?;
        let mut rows: Vec<(Meter, Summary)> =
            source_ids().into_iter().map(Meter::Open).zip(open).collect();
        if let Some(stored) = stored() {
            let row = |(key, row): &(String, Summary)| (Meter::Stored(key.clone()), row.clone());
            rows.extend(stored.rows().iter().map(row));
        }
        let shown = paging.shown();
        let (meters, shown): (Vec<_>, Vec<_>) =
            rows.into_iter().take(shown.end).skip(shown.start).unzip();
        let coverages = shown.iter().map(|summary| summary.coverage.id());
        let overview = summary::overview(&shown, choices.read().system);
        Ok((overview, meters.into_iter().zip(coverages).collect()))
    });
    let content = move || match page.get() {
        Ok((overview, meters)) => {
            view! { <SummaryTable overview meters choices=choices.get() /> }.into_any()
        }
        Err(reason) => view! { <NoticeLine notice=Level::Warning.says(reason) /> }.into_any(),
    };
    view! {
        <div class="title">
            <h1>{say("Reports of all meters", "Отчёты по всем приборам")}</h1>
            <button class="primary" disabled=is_unready on:click=export>
                {say("All in one workbook", "Все одной книгой XLSX")}
            </button>
        </div>
        <Banner notices=vec![Level::Info.says(MONTH_OFFER)]>
            <a class="button" data-action="month" href=Route::Month(Query::default()).href()>
                {say("Close the month", "Закрыть месяц")}
            </a>
        </Banner>
        <div class="row inline">
            <ChoiceFields choices />
            <Checkbox label=say("The whole library", "Вся библиотека") value=is_of_library />
        </div>
        <For each=source_ids key=|id| *id let:id><MeterProgress id choices /></For>
        <StoredProgress begun again />
        <Pager paging />
        <section class="card">{content}</section>
        <p class="hint">
            {say(
                "With no dates, each meter's latest records are reported.",
                "Без дат берутся последние записи каждого прибора.",
            )}
        </p>
    }
}

/// The work on stored meters, while it runs and if it was cut short.
#[component]
fn StoredProgress(
    begun: ReadSignal<Option<Rc<StoredSummaries>>, LocalStorage>,
    again: Trigger,
) -> impl IntoView {
    let app = use_app();
    let unfinished = move || {
        app.watch(Change::SummaryRows);
        begun.get().filter(|stored| !stored.is_whole())
    };
    let which = move || unfinished().map(|stored| Rc::as_ptr(&stored) as usize);
    let lacks_meters =
        t("Some meters are missing from the summary.", "В сводке есть не все приборы.");
    view! {
        <Keyed by=which let:_which>
            {unfinished().map(|stored| view! { <JobProgress job=stored.job.clone() /> })}
        </Keyed>
        <Show when=move || unfinished().is_some_and(|stored| stored.is_cut_short())>
            <Banner notices=vec![Level::Warning.says(lacks_meters.clone())]>
                <button on:click=move |_| again.notify()>{say("Continue", "Продолжить")}</button>
            </Banner>
        </Show>
    }
}

#[component]
fn MeterLink(meter: Meter, name: String, choices: ReportChoices) -> impl IntoView {
    match meter {
        Meter::Open(id) => {
            view! { <a href=report_route(id, &choices).href()>{name}</a> }.into_any()
        }
        Meter::Stored(key) => view! { <StoredReportLink key name choices /> }.into_any(),
    }
}

/// The read of one meter, while it runs and if it was cut short.
#[component]
fn MeterProgress(id: SourceId, choices: RwSignal<ReportChoices>) -> impl IntoView {
    let app = use_app();
    let source = move || app.watch(Change::Source(id, SourceChange::Values)).source(id);
    let state = Memo::new(move |_| Some(source()?.report_state(&choices.read())));
    let which_job = move || Some(Rc::as_ptr(&source()?.job()?) as usize);
    let read_again = move |_| {
        if let Some(source) = app.get().source(id) {
            source.read_report_again(&choices.read());
        }
    };
    let cut_short = move || {
        let notice = state.get()?.notice()?;
        Some(view! {
            <NoticeLine notice />
            <button on:click=read_again>{say("Read the period", "Прочитать период")}</button>
        })
    };
    view! {
        <Show when=move || state.get().is_some_and(|state| state != ReportState::Ready)>
            <section class="card">
                <h2>{move || source().map(|source| tr(&source.name()))}</h2>
                <Keyed by=which_job let:_job>
                    {source()
                        .and_then(|source| source.job())
                        .map(|job| view! { <JobProgress job keeps_data=true /> })}
                </Keyed>
                {cut_short}
            </section>
        </Show>
    }
}

#[component]
fn SummaryTable(
    overview: Overview,
    /// For each row of the overview, its meter and the id of its coverage.
    meters: Vec<(Meter, &'static str)>,
    choices: ReportChoices,
) -> impl IntoView {
    let Overview { row_heading, system, columns, rows, .. } = overview;
    let heading = |field: &Field| {
        view! { <th scope="col">{tr(&field.label())}" "<small>{unit_symbol(field, system)}</small></th> }
    };
    let row = |(row, (meter, coverage)): (&SummaryRow, (Meter, &'static str))| {
        let (name, cells) = row;
        view! {
            <tr data-coverage=coverage>
                <th scope="row"><MeterLink meter name=tr(name) choices=choices.clone() /></th>
                <RowCells columns=&columns cells system />
            </tr>
        }
    };
    let marks = Mark::among(rows.iter().filter_map(|(_, cells)| cells.as_ref().ok()).flatten());
    view! {
        <table class="plain summary">
            <thead>
                <tr>
                    <th scope="col">{tr(&row_heading)}</th>
                    {columns.iter().map(heading).collect_view()}
                </tr>
            </thead>
            <tbody>{rows.iter().zip(meters).map(row).collect_view()}</tbody>
        </table>
        <MarkLegend marks />
    }
}
