//! Choosing the settings to copy, and the devices that are to have them.

mod dialog;

pub use dialog::JointDialog;

use super::device_views::{DeviceView, Entry};
use super::prelude::*;
use super::settings_card::{DeviceChoice, SettingsReads};
use super::source::show_exactly;
use crate::app::joint_write::{Compared, Pattern};
use crate::app::settings_card::has_settings;
use crate::app::{Source, SourceChange, SourceId};
use crate::model::Reading;
use std::collections::BTreeSet;

const TITLE: Text = t("Set several alike", "Тиражирование уставок");

pub const VIEW: DeviceView = DeviceView {
    id: "alike",
    applies_to: has_settings,
    entry: Entry::Menu(TITLE),
    content: |_| view! { <JointView /> }.into_any(),
};

#[component]
fn JointView() -> impl IntoView {
    let app = use_app();
    let own = use_source();
    let own_id = own.get().id;
    let sets = Memo::new(move |_| {
        own.is_connected();
        app.watch(Change::OpenedBackups).pattern_sets(&own.watch_records())
    });
    // By name, as a write adds a backup to the list.
    let chosen_name = RwSignal::new(sets.read_untracked().first().map(|set| set.name.clone()));
    let set = Memo::new(move |_| {
        sets.read().iter().find(|set| Some(&set.name) == chosen_name.read().as_ref()).cloned()
    });
    let is_own_pattern = move || set.read().as_ref().is_some_and(|set| set.backup.is_none());

    let connected = Memo::new(move |_| {
        let like = app.get().sources_like(&own.get());
        let mut ids = app.connected_sources();
        ids.retain(|id| like.iter().any(|source| source.id == *id));
        ids
    });
    let sources = move |ids: Vec<SourceId>| -> Vec<Rc<Source>> {
        ids.into_iter().filter_map(|id| app.get().source(id)).collect()
    };
    let reads = SettingsReads::start(move || sources(connected.get()));
    let candidates = move || {
        let ids = connected.get().into_iter();
        ids.filter(|id| *id != own_id || !is_own_pattern()).collect::<Vec<_>>()
    };
    let left_out = RwSignal::new(Vec::<SourceId>::new());
    let targets = Memo::new(move |_| {
        candidates().into_iter().filter(|id| !left_out.read().contains(id)).collect::<Vec<_>>()
    });

    // Nothing, while devices are being read.
    let pattern = Memo::new(move |_| {
        let set = set.get()?;
        if is_own_pattern()
            && let Err(why) = reads.result(own_id)?
        {
            return Some(Err(why));
        }
        Some(Pattern::of(&own.watch_records(), &set))
    });
    let compared = Memo::new(move |_| {
        let pattern = pattern.get()?.ok()?;
        for id in targets.get() {
            app.watch(Change::Source(id, SourceChange::Records));
            _ = reads.result(id)?;
        }
        Some((targets.get(), pattern.compare(&sources(targets.get()))))
    });

    let chosen = RwSignal::new(BTreeSet::<String>::new());
    let narrowed = move || Some(pattern.get()?.ok()?.narrowed(|key| chosen.read().contains(key)));
    let is_reviewing = RwSignal::new(false);
    let review = move |_| {
        let Some(pattern) = narrowed() else { return };
        let model = is_own_pattern().then(|| own.get());
        let devices = sources(targets.get());
        is_reviewing.set(true);
        spawn_local(async move {
            app.get().review_joint_write(pattern, model, devices).await;
            is_reviewing.try_set(false);
        });
    };
    let count = move || narrowed().map_or(0, |pattern| pattern.settings.len());
    let cannot_review = move || is_reviewing.get() || count() == 0 || targets.read().is_empty();

    let choice = move |id: SourceId| {
        let tick = move |is_ticked: bool| {
            left_out.write().retain(|other| *other != id);
            left_out.write().extend((!is_ticked).then_some(id));
        };
        let is_chosen = Binding::new(move || !left_out.read().contains(&id), tick);
        app.get().source(id).map(|source| view! { <DeviceChoice source is_chosen /> })
    };
    let pattern_choice = move || {
        let options: Vec<_> =
            sets.get().into_iter().map(|set| (Some(set.name.clone()), tr(&set.name))).collect();
        view! { <Select label=say("Take the settings from", "Взять уставки из") options value=chosen_name /> }
    };
    let notices = move || {
        let mut all: Vec<Notice> = match pattern.get() {
            Some(Ok(pattern)) => {
                pattern.warnings.into_iter().map(|one| Level::Warning.says(one)).collect()
            }
            Some(Err(why)) => vec![Level::Fault.says(why)],
            None => Vec::new(),
        };
        for source in sources(targets.get()) {
            let why = reads.result(source.id).and_then(Result::err);
            all.extend(
                why.map(|why| Level::Fault.says(text!("{}: {}", "{}: {}", source.label(), why))),
            );
        }
        view! { <Notices all /> }
    };
    let table = move || match compared.get() {
        _ if set.read().is_none() => hint(say(
            "Connect this device, or drop a backup of its type on the page, and choose it above.",
            "Подключите этот прибор или перетащите на страницу копию настроек такого же и выберите её выше.",
        )),
        _ if candidates().is_empty() => hint(say(
            "Connect the other devices of this type first: Search finds them and connects them all at once.",
            "Сначала подключите остальные приборы этого типа: «Поиск» найдёт их и подключит все сразу.",
        )),
        None if matches!(*pattern.read(), Some(Err(_))) => ().into_any(),
        None => hint(say("Reading the settings…", "Чтение настроек…")),
        Some((ids, rows)) => {
            let label = |source: Rc<Source>| tr(&app.get().distinct_label(&source));
            let labels = sources(ids).into_iter().map(label).collect();
            view! { <ComparedTable rows labels chosen /> }.into_any()
        }
    };
    view! {
        <h2>{tr(&TITLE)}</h2>
        <div class="row inline">{pattern_choice}</div>
        <fieldset class="flags" hidden=move || candidates().is_empty()>
            <legend>{say("Write them to", "Записать в приборы")}</legend>
            <For each=candidates key=|id| *id children=choice />
        </fieldset>
        <div role="status">{notices}</div>
        {table}
        <div class="card pending">
            <div class="row">
                <span class="grow hint">
                    {say(
                        "Calibration, names and link settings are never copied, and transformer ratings only if ticked singly. Settings chosen: ",
                        "Калибровка, названия и настройки связи не копируются, а номиналы ТТ и ТН — только по отдельной отметке. Выбрано параметров: ",
                    )}
                    {count}
                </span>
                <button class="primary" data-action="review" disabled=cannot_review on:click=review>
                    {say("Review and write…", "Проверить и записать…")}
                </button>
            </div>
        </div>
    }
}

fn hint(words: &'static str) -> AnyView {
    view! { <p class="card empty">{words}</p> }.into_any()
}

/// The settings that differ in any device, and those that are chosen.
#[component]
fn ComparedTable(
    rows: Vec<Compared>,
    labels: Vec<String>,
    /// The keys of the settings to copy.
    chosen: RwSignal<BTreeSet<String>>,
) -> impl IntoView {
    let key = |row: &Compared| row.wanted.field.key.clone();
    let differing: BTreeSet<String> =
        rows.iter().filter(|row| row.differs() && !row.is_rating()).map(key).collect();
    let summary = Compared::summary(&rows);
    let row = |row: &Compared| {
        let key = StoredValue::new(key(row));
        let tick = move |is_ticked| match is_ticked {
            true => _ = chosen.write().insert(key.get_value()),
            false => _ = chosen.write().remove(&*key.read_value()),
        };
        let value = Binding::new(move || chosen.read().contains(&*key.read_value()), tick);
        let cell = |held: &Option<Reading>| match held {
            Some(held) if row.differs_in(held) => {
                view! { <td class="changed">"≠ "{show_exactly(held)}</td> }.into_any()
            }
            Some(held) => view! { <td>{show_exactly(held)}</td> }.into_any(),
            None => view! { <td><i>{say("not read", "не считано")}</i></td> }.into_any(),
        };
        view! {
            <tr data-setting=key.get_value()>
                <th scope="row"><Checkbox label=tr(&row.wanted.field.title()) value /></th>
                <td><b>{show_exactly(&row.wanted)}</b></td>
                {row.held.iter().map(cell).collect_view()}
            </tr>
        }
    };
    let is_listed = |row: &&Compared| row.differs() || chosen.read_untracked().contains(&key(row));
    let lines: Vec<_> = rows.iter().filter(is_listed).map(row).collect();
    let table = (!lines.is_empty()).then(|| view! {
        <div class="row">
            <button type="button" data-action="choose-all" on:click=move |_| chosen.set(differing.clone())>
                {say("Choose all that differ", "Выбрать все различия")}
            </button>
        </div>
        <div class="card compared" tabindex="0">
            <table class="plain">
                <thead>
                    <tr>
                        <th>{say("Setting", "Параметр")}</th>
                        <th>{say("To be set", "Задать")}</th>
                        {labels.into_iter().map(|label| view! { <th>{label}</th> }).collect_view()}
                    </tr>
                </thead>
                <tbody>{lines}</tbody>
            </table>
        </div>
    });
    view! { <NoticeLine notice=summary />{table} }
}
