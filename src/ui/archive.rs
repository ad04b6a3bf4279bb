//! An archive: the period, the chart and the table.

use super::chart::chart;
use super::prelude::*;
use super::table::table;
use crate::device::Archive;
use crate::model::plot::Plot;
use crate::model::{Period, Table, Unit};
use crate::session::Order;
use std::sync::Arc;

/// The period typed into two date fields.
pub fn period(from: RwSignal<String>, to: RwSignal<String>) -> Result<Period, Text> {
    match (from.get().parse().ok(), to.get().parse().ok()) {
        (Some(from), Some(to)) if from > to => {
            Err(t("The period ends before it begins.", "Конец периода раньше его начала."))
        }
        (from, to) => Ok(Period { from, to }),
    }
}

pub fn archive(source: Source, archive: &'static Archive, route: &Route) -> AnyView {
    let [from, to] = ["from", "to"].map(|end| RwSignal::new(route.option(end).unwrap_or_default()));
    let (details, charted) = (RwSignal::new(false), RwSignal::new(archive.by_period));
    let period = Memo::new(move |_| period(from, to));
    let shown = Memo::new_with_compare(
        move |_| {
            source.records.track();
            Arc::new(
                source
                    .device
                    .table(archive.id, &source.store.borrow())
                    .within(period.get().unwrap_or_default()),
            )
        },
        |_, _| true,
    );
    let connected = Memo::new(move |_| source.is_connected());
    let read = move |_| {
        let period = period.get().unwrap_or_default();
        source.download(Order { archives: vec![archive], period, ..Order::default() }, |_| ());
    };
    let read_label = move || match period.get() == Ok(Period::default()) || !archive.by_period {
        true => say("Read the archive", "Прочитать архив"),
        false => say("Read the period", "Прочитать период"),
    };
    let is_empty = Memo::new(move |_| shown.read().rows.is_empty() && shown.read().gaps.is_empty());
    let units = Memo::new(move |_| Plot::units_of(&shown.read()));
    let nothing = move || match (source.store.borrow().count(archive.id), connected.get()) {
        (1.., _) => say("No records in this period.", "За этот период записей нет."),
        (0, true) => say(
            "No records yet. Read the archive whole, or choose a period first.",
            "Записей пока нет. Прочитайте архив целиком или сначала выберите период.",
        ),
        (0, false) => say("This archive has no records.", "В этом архиве нет записей."),
    };
    view! {
        <div class="title">
            <h2>{tr(&archive.title)}</h2>
            <div class="row inline">
                {input(say("From", "С"), "date", from)}
                {input(say("to", "по"), "date", to)}
                {move || connected.get().then(|| view! {
                    <button disabled=move || source.is_busy() || period.read().is_err() on:click=read>{read_label}</button>
                })}
                {move || (!units.read().is_empty()).then(|| checkbox(say("Chart", "График"), charted))}
                {checkbox(say("All columns", "Все столбцы"), details)}
                {super::exports::table(source, archive.id, archive.title.clone(), shown.into())}
            </div>
        </div>
        {move || period.get().err().map(|reason| notice(&Level::Warning.says(reason)))}
        {move || notices(&shown.read().notices)}
        {move || match is_empty.get() {
            true => view! { <p class="card empty">{nothing}</p> }.into_any(),
            false => untrack(|| view! {
                {move || (charted.get() && !units.read().is_empty()).then(|| untrack(|| charts(shown, units)))}
                {super::pictures::waveforms(source, shown)}
                {table(shown.into(), details.into())}
            }).into_any(),
        }}
    }
    .into_any()
}

fn charts(table: Memo<Arc<Table>>, units: Memo<Vec<Unit>>) -> AnyView {
    let wanted = RwSignal::new(Unit::None);
    let chosen = move || {
        units
            .read()
            .iter()
            .copied()
            .find(|unit| *unit == wanted.get())
            .or(units.read().first().copied())
            .unwrap_or_default()
    };
    let choice = move || {
        let options = units.get().into_iter().map(|unit| (unit, tr(&unit.quantity()))).collect();
        switch(say("Quantity", "Величина"), options, chosen, move |unit| wanted.set(unit))
    };
    let plot = Memo::new_with_compare(
        move |_| Plot::of_table(&table.read(), chosen(), app().units.get()).map(Arc::new),
        |_, _| true,
    );
    view! { <section class="card low">{choice}{chart(plot.into())}</section> }.into_any()
}
