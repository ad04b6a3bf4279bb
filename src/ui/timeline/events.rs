//! The events of a timeline: as marks in a lane for each device, and as a list.

use crate::model::plot::Axis;
use crate::model::{Field, Precision, UnitSystem, time};
use crate::reports::power::timeline::{Entry, Lane, Link, Timeline, columns};
use crate::ui::prelude::*;
use std::collections::HashSet;
use std::sync::Arc;

/// A lane has this many places for marks.
const PLACES: f64 = 500.0;

#[component]
pub fn Lanes(timeline: Memo<Arc<Timeline>>) -> impl IntoView {
    move || {
        let timeline = timeline.get();
        let (from, to) = timeline.extent()?;
        let place_of = |x: f64| (((x - from) / (to - from)).clamp(0.0, 1.0) * PLACES) as u32;
        let left = |place: u32| format!("{}%", 100.0 * f64::from(place) / PLACES);
        let lane = |(number, lane): (usize, &Lane)| {
            let mut taken = HashSet::new();
            let mark = |entry: &Entry| {
                let place = place_of(time::seconds(entry.at));
                let title = tr(&text!("{} {}", "{} {}", entry.show_time(), entry.event.words));
                let is_trouble = entry.is_trouble();
                let is_new = taken.insert((place, is_trouble));
                is_new.then(|| view! { <i class:trouble=is_trouble style:left=left(place) title=title></i> })
            };
            let own = timeline.entries.iter().filter(|entry| entry.lane == number);
            let marks = own.filter_map(mark).collect_view();
            let is_partial = !lane.missing().is_empty();
            view! { <span>{tr(&lane.name)}</span><div class="lane" class:partial=is_partial>{marks}</div> }
        };
        let tick = |(x, label): (f64, Text)| view! { <small style:left=left(place_of(x))>{tr(&label)}</small> };
        let ticks = Axis::Time(Precision::Second).ticks((from, to), 8);
        Some(view! {
            <div class="lanes" aria-hidden="true">
                {timeline.lanes.iter().enumerate().map(lane).collect_view()}
                <span></span>
                <div class="ticks">{ticks.into_iter().map(tick).collect_view()}</div>
            </div>
        })
    }
}

#[component]
pub fn EventList(timeline: Memo<Arc<Timeline>>) -> impl IntoView {
    let paging = Paging::new(move || timeline.read().entries.len());
    let request = Memo::new(move |_| timeline.read().request);
    Effect::new(move || {
        request.with(|_| ());
        paging.rewind();
    });
    let heading = |field: &Field| {
        let unit = unit_symbol(field, UnitSystem::Si).map(|unit| format!(",\u{a0}{unit}"));
        view! { <th scope="col" class="number">{tr(&field.name)}{unit}</th> }
    };
    let rows = move || {
        let timeline = timeline.get();
        let shown = timeline.entries.get(paging.shown()).unwrap_or_default();
        shown.iter().map(|entry| event_row(&timeline, entry)).collect_view()
    };
    let legend = move || {
        let timeline = timeline.read();
        view! { <MarkLegend marks=timeline.legend(timeline.entries.iter()) /> }
    };
    view! {
        <table class="plain events">
            <thead>
                <tr>
                    <th scope="col">{say("Time", "Время")}</th>
                    <th scope="col">{say("Device", "Прибор")}</th>
                    <th scope="col">{say("Event", "Событие")}</th>
                    {columns().iter().map(heading).collect_view()}
                    <th scope="col">{say("Show", "Показать")}</th>
                </tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
        <Pager paging />
        {legend}
    }
}

fn event_row(timeline: &Timeline, entry: &Entry) -> AnyView {
    let lane = &timeline.lanes[entry.lane];
    let marks = timeline.marks(entry).into_iter();
    let marks =
        marks.map(|mark| view! { <abbr class="mark" title=tr(&mark.meaning)>{mark.sign}</abbr> });
    let columns = columns();
    let cells = timeline.cells(entry);
    let figures = columns.iter().zip(&cells).map(|(field, cell)| {
        view! { <td class="number"><ValueText field cell system=UnitSystem::Si /></td> }
    });
    let links = timeline.links(entry).into_iter();
    let links = links.map(|link| view! { <EventLink member=lane.key.clone() link /> });
    view! {
        <tr data-event=entry.event.archive class:trouble=entry.is_trouble()>
            <th scope="row">
                {marks.collect_view()}
                {tr(&entry.show_time())}
                <small>{entry.show_own_time().map(|own| tr(&own))}</small>
            </th>
            <td>{tr(&lane.name)}</td>
            <td><span class="what">{tr(&entry.event.words)}</span><small>{tr(&timeline.details(entry))}</small></td>
            {figures.collect_view()}
            <td class="links">{links.collect_view()}</td>
        </tr>
    }
    .into_any()
}

/// It opens a device that is only stored, and reads a log that is not here.
#[component]
fn EventLink(member: String, link: Link) -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let route = move |id| {
        Route::Source(id, SourceView::Named(link.archive.into(), Query::of(&link.options())))
    };
    let href =
        app.get().timeline_source(&member).map_or(Route::Library, |open| route(open.id)).href();
    let follow = move |event: leptos::ev::MouseEvent| {
        event.prevent_default();
        let member = member.clone();
        let app = app.get();
        spawn_local(async move {
            match app.open_member(&member).await {
                Ok(source) => {
                    source.read_linked(link);
                    router.go(route(source.id));
                }
                Err(reason) => app.tell(Level::Fault.says(reason)),
            }
        });
    };
    view! { <a href=href data-link=link.kind.id() on:click=follow>{tr(&link.kind.title())}</a> }
}
