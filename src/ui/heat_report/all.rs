//! A summary of every heat meter that is open, and all their reports in one workbook.

use super::{ChoiceFields, report_route};
use crate::app::heat_report::ReportChoices;
use crate::app::{SourceChange, SourceId};
use crate::model::{Cell, Field, Mark, Overview};
use crate::reports::heat::summary;
use crate::ui::prelude::*;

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
    let summaries =
        Memo::new_with_compare(move |_| choices.read().summaries(&meters.read()), |_, _| true);
    let export = move |_| {
        if let Ok(all) = &*summaries.read() {
            app.get().export_reports(all, choices.read().system, language());
        }
    };
    let content = move || match &*summaries.read() {
        Ok(all) => {
            let overview = summary::overview(all, choices.read().system);
            let sources = sources().iter().map(|source| source.id).collect();
            view! { <SummaryTable overview sources choices=choices.get() /> }.into_any()
        }
        Err(reason) => {
            view! { <NoticeLine notice=Level::Warning.says(reason.clone()) /> }.into_any()
        }
    };
    view! {
        <div class="title">
            <h1>{say("Reports of all open meters", "Отчёты по всем открытым приборам")}</h1>
            <button class="primary" disabled=move || summaries.read().is_err() on:click=export>
                {say("All in one workbook", "Все одной книгой XLSX")}
            </button>
        </div>
        <div class="row inline"><ChoiceFields choices /></div>
        <section class="card">{content}</section>
        <p class="hint">
            {say(
                "With no dates, each meter's latest records are reported.",
                "Без дат берутся последние записи каждого прибора.",
            )}
        </p>
    }
}

#[component]
fn SummaryTable(
    overview: Overview,
    /// One for each row of the overview.
    sources: Vec<SourceId>,
    choices: ReportChoices,
) -> impl IntoView {
    let Overview { row_heading, system, columns, rows, .. } = overview;
    let heading = |field: &Field| {
        view! { <th scope="col">{tr(&field.label())}" "<small>{unit_symbol(field, system)}</small></th> }
    };
    let row = |((meter, cells), source): (&(Text, Result<Vec<Cell>, Text>), SourceId)| {
        view! {
            <tr>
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
