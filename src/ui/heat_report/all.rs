//! A summary of every heat meter that is open, and all their reports in one workbook.

use super::{ChoiceFields, report_route};
use crate::app::heat_report::{ReportChoices, ReportState};
use crate::app::{Source, SourceChange, SourceId};
use crate::model::{Cell, Field, Mark, Overview};
use crate::reports::heat::summary;
use crate::ui::job::JobProgress;
use crate::ui::prelude::*;

type SummaryRow = (Text, Result<Vec<Cell>, Text>);

#[component]
pub fn AllReportsView(query: Query) -> impl IntoView {
    let app = use_app();
    let choices = RwSignal::new(ReportChoices::from_link(&|name| query.option(name)));
    let sources = move || app.watch(Change::Sources).heat_meters();
    let meters = Memo::new_with_compare(
        move |_| {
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
    let is_unready =
        move || summaries.read().is_err() || states.read().contains(&ReportState::Reading);
    let source_ids = move || sources().iter().map(|source| source.id).collect::<Vec<_>>();
    let export = move |_| {
        if let Ok(all) = &*summaries.read() {
            app.get().export_reports(all, choices.read().system, language());
        }
    };
    let content = move || match &*summaries.read() {
        Ok(all) => {
            let overview = summary::overview(all, choices.read().system);
            let coverages = all.iter().map(|summary| summary.coverage.id());
            let sources = source_ids().into_iter().zip(coverages).collect();
            view! { <SummaryTable overview sources choices=choices.get() /> }.into_any()
        }
        Err(reason) => {
            view! { <NoticeLine notice=Level::Warning.says(reason.clone()) /> }.into_any()
        }
    };
    view! {
        <div class="title">
            <h1>{say("Reports of all open meters", "Отчёты по всем открытым приборам")}</h1>
            <button class="primary" disabled=is_unready on:click=export>
                {say("All in one workbook", "Все одной книгой XLSX")}
            </button>
        </div>
        <div class="row inline"><ChoiceFields choices /></div>
        <For each=source_ids key=|id| *id let:id><MeterProgress id choices /></For>
        <section class="card">{content}</section>
        <p class="hint">
            {say(
                "With no dates, each meter's latest records are reported.",
                "Без дат берутся последние записи каждого прибора.",
            )}
        </p>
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
    /// For each row of the overview, its source and the id of its coverage.
    sources: Vec<(SourceId, &'static str)>,
    choices: ReportChoices,
) -> impl IntoView {
    let Overview { row_heading, system, columns, rows, .. } = overview;
    let heading = |field: &Field| {
        view! { <th scope="col">{tr(&field.label())}" "<small>{unit_symbol(field, system)}</small></th> }
    };
    let row = |(row, (source, coverage)): (&SummaryRow, (SourceId, &'static str))| {
        let (meter, cells) = row;
        view! {
            <tr data-coverage=coverage>
                <th scope="row"><a href=report_route(source, &choices).href()>{tr(meter)}</a></th>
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
            <tbody>{rows.iter().zip(sources).map(row).collect_view()}</tbody>
        </table>
        <MarkLegend marks />
    }
}
