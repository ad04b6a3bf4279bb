//! A summary of every ТВ7 that is open, and all their reports in one workbook.

use super::{Choices, is_for};
use crate::reports::heat::summary::{Summary, columns};
use crate::reports::heat::{MeterData, xlsx};
use crate::ui::exports::{deliver, look};
use crate::ui::prelude::*;
use std::sync::Arc;

pub fn many(route: &Route) -> AnyView {
    let choices = Choices::of(route);
    let open = |source: Source| {
        source.records.track();
        (source, MeterData::of(&source.store.borrow(), source.is_demo()))
    };
    let books = Memo::new_with_compare(
        move |_| {
            app()
                .sources
                .get()
                .into_iter()
                .filter(|source| is_for(*source))
                .map(open)
                .collect::<Vec<_>>()
        },
        |_, _| true,
    );
    let summaries = Memo::new_with_compare(
        move |_| {
            choices.request(0).map(|request| {
                Arc::new(
                    books
                        .read()
                        .iter()
                        .map(|(_, books)| Summary::of(books, request))
                        .collect::<Vec<_>>(),
                )
            })
        },
        |_, _| true,
    );
    let export = move |_| {
        if let Ok(all) = summaries.get() {
            let today = crate::browser::clock().civil().date();
            deliver(
                &format!("tv7-reports-{today}.xlsx"),
                xlsx::many(&all, choices.system.get(), look().lang),
            );
        }
    };
    let table = move || {
        let (all, system, columns) = (summaries.get()?, choices.system.get(), columns());
        let row = |((source, _), summary): (&(Source, MeterData), &Summary)| {
            let cells = cells(&columns, &summary.cells, system);
            let href = format!("{}?{}", source.href("report"), choices.query());
            view! { <tr><th scope="row"><a href=href>{tr(&summary.meter)}</a></th>{cells}</tr> }
        };
        let headings = columns
            .iter()
            .map(|field| view! { <th scope="col">{tr(&field.label())}" "<small>{unit(field, system)}</small></th> });
        let table = view! {
            <table class="plain summary">
                <thead><tr><th scope="col">{say("Meter", "Прибор")}</th>{headings.collect_view()}</tr></thead>
                <tbody>{books.read().iter().zip(all.iter()).map(row).collect_view()}</tbody>
            </table>
            {legend(all.iter().filter_map(|summary| summary.cells.as_ref().ok()).flatten())}
        };
        Ok::<_, Text>(table.into_any())
    };
    view! {
        <div class="title">
            <h1>{say("Reports of all open meters", "Отчёты по всем открытым приборам")}</h1>
            <button class="primary" disabled=move || summaries.read().is_err() on:click=export>{say("All in one workbook", "Все одной книгой XLSX")}</button>
        </div>
        <div class="row inline">{choices.view()}</div>
        <section class="card">{move || table().unwrap_or_else(|reason| notice(&Level::Warning.says(reason)))}</section>
        <p class="hint">{say("With no dates, each meter's latest records are reported.", "Без дат берутся последние записи каждого прибора.")}</p>
    }
    .into_any()
}
