//! The timeline of events: the stretch, the answer, the events and the incident report.

mod devices;
mod events;

use super::chart::Chart;
use super::device_views::{DeviceView, Entry};
use super::document::PrintView;
use super::prelude::*;
use crate::app::SourceChange;
use crate::reports::power::timeline::{self, LIMITS, Request, SITE, Stretch, Timeline};
use devices::Devices;
use events::{EventList, Lanes};
use std::sync::Arc;

pub const VIEW: DeviceView = DeviceView {
    id: "timeline",
    applies_to: timeline::applies_to,
    entry: Entry::Menu(t("Timeline of events", "Хронология событий")),
    content: |query| view! { <TimelineView query /> }.into_any(),
};

/// Runs the caller again when any source's records, or the choice of devices, change.
fn watch_members(app: super::state::AppState) -> Rc<crate::app::App> {
    for id in app.source_ids() {
        app.watch(Change::Source(id, SourceChange::Records));
    }
    app.watch(Change::Timeline)
}

#[component]
fn TimelineView(query: Query) -> impl IntoView {
    let app = use_app();
    let source = use_source();
    let router = use_router();
    let linked = [query.option("from"), query.option("to")];
    let [from, to] = match linked {
        [None, None] => Stretch::last_night(app.get().now()).as_typed(),
        _ => {
            let [from, to] = linked.map(Option::unwrap_or_default);
            Stretch::typed(&from, &to).map_or([from, to], Stretch::as_typed)
        }
    }
    .map(RwSignal::new);
    let is_corrected = RwSignal::new(query.option("clock").as_deref() != Some("device"));
    let stretch = Memo::new(move |_| Stretch::typed(&from.read(), &to.read()));

    // The way back from an event's link leads to the same stretch.
    Effect::new(move |before: Option<()>| {
        let clock = if is_corrected.get() { "computer" } else { "device" };
        let options = [("from", from.get()), ("to", to.get()), ("clock", clock.into())];
        if before.is_some() {
            let view = SourceView::Named(VIEW.id.into(), Query::of(&options));
            router.amend(Route::Source(source.get().id, view));
        }
    });
    let site = Memo::new(move |_| source.watch_records().note(SITE));
    Effect::new(move || {
        // A memo that is only tracked never runs, and so never changes.
        site.with(|_| ());
        let app = app.watch(Change::Sources);
        let source = source.get();
        spawn_local(async move { app.load_site(&source).await });
    });

    let build = move |_: Option<&Arc<Timeline>>| {
        let stretch = stretch.get().unwrap_or_default();
        let request = Request { stretch, is_corrected: is_corrected.get() };
        Arc::new(watch_members(app).timeline(&source.get(), request))
    };
    let timeline = Memo::new_with_compare(build, |_, _| true);
    let is_reading = Memo::new(move |_| {
        let is_busy = |key: &str| {
            let source = app.get().timeline_source(key)?;
            app.watch(Change::Source(source.id, SourceChange::Values));
            Some(source.is_busy())
        };
        timeline.read().lanes.iter().filter(|lane| is_busy(&lane.key) == Some(true)).count() > 0
    });

    let preset = move |place: usize| {
        let own = move || Stretch::presets(app.get().now())[place].clone();
        let choose = move |_| {
            let [first, last] = own().1.as_typed();
            from.set(first);
            to.set(last);
        };
        view! { <button type="button" on:click=choose>{tr(&own().0)}</button> }
    };
    let presets = (0..Stretch::presets(app.get().now()).len()).map(preset).collect_view();
    let fault = move || {
        let reason = stretch.get().err()?;
        Some(view! { <NoticeLine notice=Level::Fault.says(reason) /> })
    };
    let plot = Memo::new(move |_| timeline.read().dip_plot().map(Arc::new));
    let report =
        move || view! { <PrintView document=source.get().incident_report(&timeline.read()) /> };
    view! {
        <div class="title">
            <h2>{say("Timeline of events", "Хронология событий")}</h2>
            <button
                data-action="print-incident"
                disabled=move || stretch.read().is_err() || is_reading.get()
                on:click=|_| _ = window().print()
            >
                {say("Print the report…", "Печать отчёта…")}
            </button>
        </div>
        <div class="row inline">
            {presets}
            <TextField label=say("From", "С") kind="datetime-local" value=from />
            <TextField label=say("to", "по") kind="datetime-local" value=to />
            <Checkbox label=say("Correct for the clocks", "С поправкой часов") value=is_corrected />
        </div>
        {fault}
        <Show when=move || stretch.read().is_ok()>
            <Answer timeline is_reading />
            <Devices timeline />
            <Show when=move || !timeline.read().entries.is_empty()>
                <section class="card"><Lanes timeline /><EventList timeline /></section>
            </Show>
            <Show when=move || plot.read().is_some()>
                <section class="card" data-dips><Chart plot /></section>
            </Show>
            <p class="hint">{tr(&LIMITS)}</p>
            <div class="report incident"><div class="papers">{report}</div></div>
        </Show>
    }
}

/// What happened, what may be missing, and the button that reads it.
#[component]
fn Answer(timeline: Memo<Arc<Timeline>>, is_reading: Memo<bool>) -> impl IntoView {
    let app = use_app();
    let can_read = move || {
        app.connected_sources();
        !app.get().timeline_orders(&timeline.read()).is_empty()
    };
    let notices = move || {
        let timeline = timeline.read();
        let missing = timeline.missing().into_iter().map(|words| Level::Warning.says(words));
        app.connected_sources();
        let advice = app.get().timeline_advice(&timeline);
        view! { <Notices all=timeline.summary().into_iter().chain(missing).chain(advice).collect() /> }
    };
    let label = move || match is_reading.get() {
        true => say("Reading…", "Идёт чтение…"),
        false => say("Read what is missing", "Прочитать недостающее"),
    };
    view! {
        <div class="messages answer coverage" data-timeline data-coverage=move || timeline.read().coverage_id()>
            <div>{notices}</div>
            <Show when=can_read>
                <button
                    class="primary"
                    data-action="read-events"
                    disabled=is_reading
                    on:click=move |_| app.get().read_for_timeline(&timeline.get())
                >
                    {label}
                </button>
            </Show>
        </div>
    }
}
