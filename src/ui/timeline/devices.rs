//! The devices that may go on a timeline, each with its clock and its nominal voltage.

use super::watch_members;
use crate::app::SourceId;
use crate::app::timeline::Member;
use crate::reports::power::nominal;
use crate::reports::power::timeline::{Lane, Timeline, site_field};
use crate::ui::prelude::*;
use crate::ui::source::NoteFields;
use crate::ui::state::provide_source;
use std::sync::Arc;

#[component]
pub fn Devices(timeline: Memo<Arc<Timeline>>) -> impl IntoView {
    let app = use_app();
    let own = use_source();
    let members = Memo::new(move |_| watch_members(app).timeline_members(&own.get()));
    let row = move |member: Member| view! { <DeviceRow member members timeline /> };
    view! {
        <section class="card members" aria-label=say("Devices", "Приборы")>
            <For each=move || members.get() key=|one| (one.key.clone(), one.source) children=row />
        </section>
    }
}

#[component]
fn DeviceRow(
    member: Member,
    members: Memo<Vec<Member>>,
    timeline: Memo<Arc<Timeline>>,
) -> impl IntoView {
    let app = use_app();
    let own = use_source();
    let key = StoredValue::new(member.key.clone());
    let present =
        Memo::new(move |_| members.get().into_iter().find(|one| one.key == *key.read_value()));
    let choose = move |event| {
        app.get().choose_for_timeline(&own.get(), key.get_value(), event_target_checked(&event));
    };
    let facts = move || {
        let timeline = timeline.read();
        let lane: &Lane = timeline.lanes.iter().find(|lane| lane.key == *key.read_value())?;
        let offset = lane.clock.as_ref().map_or("unknown".into(), |clock| clock.ahead.to_string());
        let doubts = lane.doubts.iter().map(|doubt| Level::Warning.says(doubt.clone())).collect();
        Some(view! {
            <span data-offset=offset>{tr(&lane.describe_clock())}</span>" "
            {lane.describe_nominal().map(|words| tr(&words))}
            <Notices all=doubts />
        })
    };
    let open = move |_| {
        let app = app.get();
        let key = key.get_value();
        spawn_local(async move {
            if let Err(reason) = app.open_member(&key).await {
                app.tell(Level::Fault.says(reason));
            }
        });
    };
    let is_editing = RwSignal::new(false);
    let has_voltages = member.has_voltages;
    let button = match (member.source, has_voltages) {
        (None, _) => say("Open from the library", "Открыть из библиотеки"),
        (_, true) => say("Site and nominal…", "Объект и номинал…"),
        (_, false) => say("Site…", "Объект…"),
    };
    let id = member.source;
    let press =
        move |event| if id.is_some() { is_editing.set(!is_editing.get()) } else { open(event) };
    view! {
        <div class="member" data-member=member.key>
            <label class="check">
                <input
                    type="checkbox"
                    prop:checked=move || present.read().as_ref().is_some_and(|one| one.is_chosen)
                    on:change=choose
                />
                {move || present.read().as_ref().map(|one| tr(&one.name))}
            </label>
            <div class="hint">{facts}</div>
            <button
                type="button"
                aria-expanded=move || id.map(|_| is_editing.get().to_string())
                on:click=press
            >
                {button}
            </button>
            <Show when=move || is_editing.get()>
                {id.map(|id| view! { <DeviceNotes id has_voltages /> })}
            </Show>
        </div>
    }
}

#[component]
fn DeviceNotes(id: SourceId, has_voltages: bool) -> impl IntoView {
    provide_source(use_app().get().source(id)?);
    let mut fields = vec![site_field()];
    fields.extend(nominal::fields().into_iter().filter(|_| has_voltages));
    let hint = say(
        "Stored devices with the same site join the timeline.",
        "Сохранённые приборы с тем же объектом войдут в хронологию.",
    );
    let either = say(" Either voltage is enough.", " Достаточно одного из напряжений.");
    Some(view! {
        <div class="member-notes">
            <NoteFields fields />
            <p class="hint">{hint}{has_voltages.then_some(either)}</p>
        </div>
    })
}
