//! A page of named values, live or stored.

use super::chart::chart;
use super::prelude::*;
use crate::device::{PageKind, PageSpec};
use crate::model::plot::{Axis, Plot};
use crate::model::{Group, Precision, Reading, UnitSystem};
use std::sync::Arc;

pub fn topic(source: Source, topic: &'static PageSpec) -> AnyView {
    let page = Memo::new(move |_| {
        source.values.track();
        source.device.page(topic.id, &source.store.borrow())
    });
    let fresh = Memo::new(move |_| source.watch(|session| session.is_fresh(topic.id)));
    let state = move || {
        let (page, fresh, failing) = (
            page.read(),
            fresh.get(),
            source.watch(|session| session.trouble().is_some()) == Some(true),
        );
        match fresh {
            _ if !page.has_values() && (failing || fresh != Some(false)) => {
                Some(t("There are no values here.", "Здесь нет значений."))
            }
            Some(false) if !failing => Some(t("Reading…", "Чтение…")),
            Some(true) => None,
            _ => (topic.kind == PageKind::Live).then_some(t(
                "Not live: these values were read earlier.",
                "Не в реальном времени: значения прочитаны раньше.",
            )),
        }
    };
    let groups = move || {
        let (page, system) = (page.read(), app().units.get());
        page.has_values().then(|| page.groups.iter().map(|one| group(one, system)).collect_view())
    };
    let pictures = Memo::new(move |_| page.read().pictures.clone());
    let is_overview = topic.id == source.device.about().pages[0].id && source.session().is_some();
    view! {
        <div class="title">
            <h2>{tr(&topic.title)}</h2>
            <span class="state">{move || state().as_ref().map(tr)}</span>
            {super::exports::page(source, topic, page)}
        </div>
        <div class="page" class:stale=move || fresh.get() == Some(false)>
            {move || notices(&page.read().notices)}
            <div class="groups">{super::pictures::pictures(pictures)}{groups}</div>
            {move || legend(page.read().readings().map(|reading| &reading.cell))}
        </div>
        {is_overview.then(|| trends(source))}
    }
    .into_any()
}

pub fn group(group: &Group<Reading>, system: UnitSystem) -> AnyView {
    let line = |(label, readings): &(Text, Vec<Option<Reading>>)| {
        let units: Vec<_> =
            readings.iter().flatten().map(|reading| unit(&reading.field, system)).collect();
        let common = units.iter().all(|unit| *unit == units[0]);
        let cell = |reading: &Option<Reading>| {
            let shown = reading.as_ref().map(|Reading { field, cell }| {
                view! { {value(field, cell, system)}{unit(field, system).filter(|_| !common).map(|unit| view! { <small>" "{unit}</small> })} }
            });
            let is_number =
                reading.as_ref().is_some_and(|reading| reading.cell.value.number().is_some());
            view! { <td class:number=is_number>{shown}</td> }
        };
        let unit = units.first().cloned().flatten().filter(|_| common);
        view! { <tr><th scope="row">{tr(label)}</th>{readings.iter().map(cell).collect_view()}<td class="unit">{unit}</td></tr> }
    };
    card(group, group.lines.iter().map(line).collect_view().into_any())
}

/// A group's title, column names and note, around its lines.
pub fn card<T>(group: &Group<T>, lines: AnyView) -> AnyView {
    let columns =
        group.columns.iter().map(|name| view! { <th scope="col">{tr(name)}</th> }).collect_view();
    view! {
        <section class="card group" class:wide={group.columns.len() > 4}>
            <h3>{tr(&group.title)}</h3>
            <table>
                {(!group.columns.is_empty()).then(|| view! { <thead><tr><td></td>{columns}<td></td></tr></thead> })}
                <tbody>{lines}</tbody>
            </table>
            {group.note.as_ref().map(|note| view! { <p class="hint">{tr(note)}</p> })}
        </section>
    }
    .into_any()
}

fn trends(source: Source) -> AnyView {
    let chosen = RwSignal::new(0);
    let plots = Memo::new(move |_| {
        let plots = source.watch(|session| {
            let trends = session.trends.borrow();
            let curves =
                trends.iter().map(|trend| (&*trend.field, trend.points.iter().copied().collect()));
            Plot::by_unit(Axis::Time(Precision::Second), app().units.get(), curves)
        });
        plots.unwrap_or_default().into_iter().map(Arc::new).collect::<Vec<_>>()
    });
    let titles = Memo::new(move |_| {
        plots.read().iter().map(|plot| tr(&plot.title)).enumerate().collect::<Vec<_>>()
    });
    let choice = move || {
        switch(
            say("Quantity", "Величина"),
            titles.get(),
            move || chosen.get(),
            move |place| chosen.set(place),
        )
    };
    view! {
        <section class="card" hidden=move || titles.read().is_empty()>
            <div class="title"><h3>{say("Trends", "Тренды")}</h3>{choice}</div>
            {chart(Signal::derive(move || plots.read().get(chosen.get()).cloned()))}
        </section>
    }
    .into_any()
}
