//! A page of named values, live or stored.

use super::export_menu::ExportMenu;
use super::wiring::Wiring;
use crate::app::source::PageState;
use crate::device::PageSpec;
use crate::model::plot::{Axis, Plot};
use crate::model::{Group, Mark, Page, Precision, Reading, UnitSystem, time};
use crate::ui::chart::Chart;
use crate::ui::pictures::Pictures;
use crate::ui::prelude::*;
use std::sync::Arc;

/// A group with more columns than this takes the whole width.
const MOST_NARROW_COLUMNS: usize = 4;

#[component]
pub fn ValuesView(spec: &'static PageSpec) -> impl IntoView {
    let source = use_source();
    let units = use_preferences().units;
    let page = Memo::new(move |_| source.watch_values().page(spec));
    let pictures = Memo::new(move |_| page.read().pictures.clone());
    let is_stale = move || source.is_connected() && !source.get().is_fresh(spec);
    let state = Signal::derive(move || source.watch_values().page_state(spec, &page.read()));
    let groups = move || {
        let page = page.read();
        let system = units.get();
        let groups = page.groups.iter().map(|group| view! { <ValueGroup group system /> });
        page.has_values().then(|| groups.collect_view())
    };
    let marks = move || Mark::among(page.read().readings().map(|reading| &reading.cell));
    let is_overview = spec.id == source.get().device.about().pages[0].id;
    let has_trends = is_overview && source.get().is_connected();
    view! {
        <div class="title">
            <h2>{tr(&spec.title)}</h2>
            <PageStateLine spec state />
            <PageExportMenu spec page />
        </div>
        <OtherLayout />
        {is_overview.then(super::ratios::MissingRatios)}
        <div class="page" class:stale=is_stale>
            {is_overview.then(|| view! { <Wiring overview=page /> })}
            <PageNotices page />
            <div class="groups"><Pictures pictures />{groups}</div>
            {move || view! { <MarkLegend marks=marks() /> }}
        </div>
        {has_trends.then(Trends)}
    }
}

/// A notice that offers an action has its button. Polls rewrite the words, and must not replace that under a click.
#[component]
fn PageNotices(page: Memo<Page>) -> impl IntoView {
    let source = use_source();
    let actions = Memo::new(move |_| {
        page.read().notices.iter().map(|notice| notice.action).collect::<Vec<_>>()
    });
    let line = move |(place, action): (usize, Option<&'static str>)| {
        let notice = Memo::new(move |_| page.read().notices.get(place).cloned());
        let words = move || notice.get().map(|notice| view! { <NoticeLine notice /> });
        let deed = Memo::new(move |_| source.watch_values().deed_of(action?));
        let begin = move |_| source.get().begin_action(action.unwrap_or_default().into());
        let button = move |deed: Text| view! { <button type="button" on:click=begin>{tr(&deed)}"…"</button> };
        match action {
            Some(_) => view! { <div class="messages"><div>{words}</div>{move || deed.get().map(button)}</div> }.into_any(),
            None => words.into_any(),
        }
    };
    move || actions.get().into_iter().enumerate().map(line).collect_view()
}

#[component]
fn OtherLayout() -> impl IntoView {
    let source = use_source();
    let other = Memo::new(move |_| source.watch_records().other_layout());
    let banner = move |words: Text| {
        view! {
            <Banner notices=vec![Level::Info.says(words)]>
                <button type="button" on:click=move |_| source.get().show_other_layout()>
                    {say("Show those", "Показать их")}
                </button>
            </Banner>
        }
    };
    move || other.get().map(banner)
}

#[component]
pub fn PageStateLine(spec: &'static PageSpec, state: Signal<PageState>) -> impl IntoView {
    let source = use_source();
    let read_earlier = move || match source.watch_values().read_at(spec) {
        Some(at) => text!(
            "Not live: these values were read earlier, on {}.",
            "Не в реальном времени: значения прочитаны {}.",
            time::show(at, Precision::Second)
        ),
        None => t(
            "Not live: these values were read earlier.",
            "Не в реальном времени: значения прочитаны раньше.",
        ),
    };
    let words = move || match state.get() {
        PageState::NoValues => Some(t("There are no values here.", "Здесь нет значений.")),
        PageState::Reading => Some(t("Reading…", "Чтение…")),
        PageState::ReadEarlier => Some(read_earlier()),
        PageState::Current => None,
    };
    view! { <span class="state">{move || words().as_ref().map(tr)}</span> }
}

/// What the device withholds of a page, for the views that do not show the page's own notices.
#[component]
pub fn PageHoles(spec: &'static PageSpec) -> impl IntoView {
    let source = use_source();
    let holes = Memo::new(move |_| source.watch_values().page(spec).holes);
    move || {
        let all = holes.get().into_iter().map(|words| Level::Warning.says(words)).collect();
        view! { <Notices all /> }
    }
}

#[component]
pub fn PageExportMenu(spec: &'static PageSpec, page: Memo<Page>) -> impl IntoView {
    let source = use_source();
    let export = Callback::new(move |(format, look)| {
        source.get().export_page(spec, &page.read_untracked(), format, look);
    });
    view! { <ExportMenu on_export=export /> }
}

#[component]
fn ValueGroup<'a>(group: &'a Group<Reading>, system: UnitSystem) -> impl IntoView + use<> {
    let line = |(label, readings): &(Text, Vec<Option<Reading>>)| {
        let units = readings.iter().flatten().map(|reading| unit_symbol(&reading.field, system));
        let units: Vec<_> = units.collect();
        let has_one_unit = units.iter().all(|unit| *unit == units[0]);
        let value = |Reading { field, cell }: &Reading| {
            let own_unit = unit_symbol(field, system).filter(|_| !has_one_unit);
            view! {
                <ValueText field cell system />
                {own_unit.map(|unit| view! { <small>" "{unit}</small> })}
            }
        };
        let cell = |reading: &Option<Reading>| {
            let is_number = reading.as_ref().is_some_and(|one| one.cell.value.number().is_some());
            view! { <td class:number=is_number>{reading.as_ref().map(value)}</td> }
        };
        let common_unit = units.first().cloned().flatten().filter(|_| has_one_unit);
        view! {
            <tr>
                <th scope="row">{tr(label)}</th>
                {readings.iter().map(cell).collect_view()}
                <td class="unit">{common_unit}</td>
            </tr>
        }
    };
    let lines = group.lines.iter().map(line).collect_view();
    view! {
        <GroupCard title=group.title.clone() columns=group.columns.clone() note=group.note.clone()>
            {lines}
        </GroupCard>
    }
}

/// A group's title, column names and note, around its lines.
#[component]
pub fn GroupCard(
    title: Text,
    columns: Vec<Text>,
    note: Option<Text>,
    children: Children,
) -> impl IntoView {
    let is_wide = columns.len() > MOST_NARROW_COLUMNS;
    let headings =
        columns.iter().map(|name| view! { <th scope="col">{tr(name)}</th> }).collect_view();
    let head = (!columns.is_empty())
        .then(|| view! { <thead><tr><td></td>{headings}<td></td></tr></thead> });
    view! {
        <section class="card group" class:wide=is_wide>
            <h3>{tr(&title)}</h3>
            <table>{head}<tbody>{children()}</tbody></table>
            {note.map(|note| view! { <p class="hint">{tr(&note)}</p> })}
        </section>
    }
}

#[component]
fn Trends() -> impl IntoView {
    let source = use_source();
    let units = use_preferences().units;
    let chosen = RwSignal::new(0);
    let plots = Memo::new(move |_| {
        let Some(session) = source.watch_values().session() else { return Vec::new() };
        let trends = session.trends.borrow();
        let curves =
            trends.iter().map(|trend| (&*trend.field, trend.points.iter().copied().collect()));
        let plots = Plot::by_scale(Axis::Time(Precision::Second), units.get(), curves);
        plots.into_iter().map(Arc::new).collect()
    });
    let titles = Memo::new(move |_| {
        plots.read().iter().map(|plot| tr(&plot.title)).enumerate().collect::<Vec<_>>()
    });
    let switch = move || view! { <Switch label=say("Quantity", "Величина") options=titles.get() value=chosen /> };
    let plot = Signal::derive(move || plots.read().get(chosen.get()).cloned());
    view! {
        <section class="card" hidden=move || titles.read().is_empty()>
            <div class="title"><h3>{say("Trends", "Тренды")}</h3>{switch}</div>
            <Chart plot />
        </section>
    }
}
