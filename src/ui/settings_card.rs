//! A source's settings card, with those of other open devices of its type.

use super::device_views::{DeviceView, Entry};
use super::document::PrintView;
use super::job::SourceJob;
use super::prelude::*;
use super::state::provide_source;
use crate::app::settings_card::has_settings;
use crate::app::{Source, SourceChange, SourceId};
use crate::model::{Document, Field, Precision, time};
use crate::reports::power::settings_card::{SITE, TITLE};
use crate::store::settings_visits::Visit;
use std::collections::HashMap;

pub const VIEW: DeviceView = DeviceView {
    id: "card",
    applies_to: has_settings,
    entry: Entry::Menu(TITLE),
    content: |query| view! { <CardView query /> }.into_any(),
};

/// The cards of these sources, in the view of the first.
pub fn route(sources: &[SourceId]) -> Option<Route> {
    let (first, others) = sources.split_first()?;
    let others: Vec<String> = others.iter().map(|id| id.0.to_string()).collect();
    let query = Query::of(&[("with", others.join(","))]);
    Some(Route::Source(*first, SourceView::Named(VIEW.id.into(), query)))
}

/// How the reading of each device's settings for the view on screen has ended, once it has.
#[derive(Clone, Copy)]
pub struct SettingsReads(RwSignal<HashMap<SourceId, Option<Result<(), Text>>>>);

impl SettingsReads {
    /// Reads each of these that is connected, once.
    pub fn start(wanted: impl Fn() -> Vec<Rc<Source>> + 'static) -> Self {
        let reads = RwSignal::new(HashMap::new());
        Effect::new(move || {
            for source in wanted() {
                if reads.read_untracked().contains_key(&source.id) {
                    continue;
                }
                reads.write().insert(source.id, None);
                spawn_local(async move {
                    let read =
                        if source.is_connected() { source.read_for_card().await } else { Ok(()) };
                    reads.try_update(|reads| reads.insert(source.id, Some(read)));
                });
            }
        });
        Self(reads)
    }

    pub fn result(self, id: SourceId) -> Option<Result<(), Text>> {
        self.0.read().get(&id).cloned().flatten()
    }
}

/// A box for one of several devices, with the progress of its reading.
#[component]
pub fn DeviceChoice(source: Rc<Source>, is_chosen: Binding<bool>) -> impl IntoView {
    let label = tr(&use_app().get().distinct_label(&source));
    let is_on_screen = use_router().route.read_untracked().source() == Some(source.id);
    let source = provide_source(source);
    view! {
        <div class="device-choice">
            <Checkbox label value=is_chosen />
            <Show when=move || !is_on_screen && source.is_busy()><SourceJob /></Show>
        </div>
    }
}

#[component]
fn CardView(query: Query) -> impl IntoView {
    let app = use_app();
    let own = use_source();
    let asked = query.option("with").unwrap_or_default();
    let asked = asked.split(',').filter_map(|id| id.parse().ok()).map(SourceId);
    let with = RwSignal::new(asked.collect::<Vec<_>>());
    let others = move || {
        let mut others = app.watch(Change::Sources).sources_like(&own.get());
        others.retain(|other| other.id != own.get().id);
        others
    };
    let shown = move || {
        let chosen = others().into_iter().filter(|other| with.read().contains(&other.id));
        [own.get()].into_iter().chain(chosen).collect::<Vec<_>>()
    };
    let reads = SettingsReads::start(shown);
    let is_reading = Memo::new(move |_| shown().iter().any(|one| reads.result(one.id).is_none()));

    // Counted from the latest.
    let visits_back = RwSignal::new(0);
    let visit_of = move |source: &Source| -> Option<Visit> {
        app.watch(Change::Source(source.id, SourceChange::Records));
        source.settings_visit_beside(&own.get(), visits_back.get())
    };
    let cards = Memo::new(move |_| {
        let card = |source: Rc<Source>| {
            let named = |why: Text| text!("{}: {}", "{}: {}", source.label(), why);
            source.settings_card(visit_of(&source).as_ref()).map_err(named)
        };
        if is_reading.get() { Vec::new() } else { shown().into_iter().map(card).collect() }
    });
    let is_unready = move || is_reading.get() || cards.read().iter().any(Result::is_err);

    // What is typed goes onto every card on show.
    let note = move |key_of: fn(&Visit) -> String| {
        let get = move || visit_of(&own.get()).map(|visit| own.get().note(&key_of(&visit)));
        let set = move |typed: String| {
            for source in shown() {
                let Some(visit) = visit_of(&source) else { continue };
                source.set_note(&Field::new(key_of(&visit), Text::default()), typed.clone());
            }
        };
        Binding::new(move || get().unwrap_or_default(), set)
    };
    let site = note(|_| SITE.into());
    let author = note(Visit::author_key);
    let fill_all = move |_| {
        let typed = [site, author].into_iter().filter(|note| !note.get().is_empty());
        typed.for_each(|note| note.set(note.get()));
    };

    let dates = Memo::new(move |_| {
        let visits = own.watch_records().settings_visits();
        let date = |visit: &Visit| tr(&time::show(visit.first.time, Precision::Minute));
        visits.iter().rev().map(date).enumerate().collect::<Vec<_>>()
    });
    let visit_choice = move || {
        let options = Some(dates.get()).filter(|dates| dates.len() > 1)?;
        Some(view! { <Select label=say("Visit", "Выезд") options value=visits_back /> })
    };
    let choice = move |id: SourceId| {
        let tick = move |is_ticked: bool| {
            with.write().retain(|other| *other != id);
            with.write().extend(is_ticked.then_some(id));
        };
        let is_chosen = Binding::new(move || with.read().contains(&id), tick);
        app.get().source(id).map(|source| view! { <DeviceChoice source is_chosen /> })
    };
    let other_ids = move || others().iter().map(|other| other.id).collect::<Vec<_>>();
    let failures = move || {
        let failure = |source: Rc<Source>| {
            Some(Level::Warning.says(text!(
                "{}: {} Its card has only what was read earlier.",
                "{}: {} В его карте только то, что считано раньше.",
                source.label(),
                reads.result(source.id)?.err()?
            )))
        };
        view! { <Notices all=shown().into_iter().filter_map(failure).collect() /> }
    };
    let save = move |_| {
        let cards: Vec<_> = shown().into_iter().zip(cards.get().into_iter().flatten()).collect();
        app.get().save_settings_cards(&cards, language());
    };
    let paper = |card: Result<Document, Text>| match card {
        Ok(document) => view! { <PrintView document /> }.into_any(),
        Err(why) => view! { <NoticeLine notice=Level::Warning.says(why) /> }.into_any(),
    };
    view! {
        <div class="title">
            <h2>{tr(&TITLE)}</h2>
            <div class="row">
                <button data-action="save-workbook" disabled=is_unready on:click=save>"XLSX"</button>
                <button class="primary" data-action="print" disabled=is_unready on:click=|_| _ = window().print()>
                    {say("Print or PDF…", "Печать или PDF…")}
                </button>
            </div>
        </div>
        <Show when=move || !is_reading.get()>
            <div class="row inline">
                <TextField label=say("Site", "Объект") value=site />
                <TextField label=say("Done by", "Исполнитель") value=author />
                <Show when=move || { shown().len() > 1 }>
                    <button type="button" on:click=fill_all>{say("Onto all cards", "Во все карты")}</button>
                </Show>
                {visit_choice}
            </div>
        </Show>
        <fieldset class="flags" hidden=move || other_ids().is_empty()>
            <legend>{say("Add the cards of", "Добавить карты приборов")}</legend>
            <For each=other_ids key=|id| *id children=choice />
        </fieldset>
        <div role="status">
            {failures}
            <Show when=move || is_reading.get()>
                <p class="hint">{say("Reading the settings…", "Чтение настроек…")}</p>
            </Show>
        </div>
        <div class="report settings-cards">
            <div class="papers">{move || cards.get().into_iter().map(paper).collect_view()}</div>
        </div>
    }
}
