//! Tools for a line with no device connected: explaining pasted frames, and listening to another master.

use super::filter::Explainer;
use super::frame::FrameFields;
use super::list::FrameList;
use crate::app::feed::Feed;
use crate::device::{Device, Dialect};
use crate::drivers;
use crate::link::{Line, TransportKind};
use crate::protocol::spelling;
use crate::search::plan;
use crate::ui::ports::{LineFields, PortChoice, PortSelect};
use crate::ui::prelude::*;

/// The most pasted frames that are opened.
const MOST_PASTED: usize = 50;

#[component]
pub fn LineView() -> impl IntoView {
    let app = use_app();
    let changes = use_change_count(move || _ = app.watch(Change::Listening));
    view! {
        <h1>{say("Line", "Линия")}</h1>
        <PastedFrames />
        <ListenControls />
        <Keyed by=move || changes.get() let:_change>
            {app.get().heard().map(|feed| view! { <HeardFrames feed /> })}
        </Keyed>
    }
}

#[component]
fn PastedFrames() -> impl IntoView {
    let typed = RwSignal::new(String::new());
    let frames = move || {
        let frames = match spelling::frames(&typed.read(), &drivers::vocabulary()) {
            Ok(frames) => frames,
            Err(reason) => {
                return view! { <NoticeLine notice=Level::Warning.says(reason) /> }.into_any();
            }
        };
        let too_many = (frames.len() > MOST_PASTED).then(|| {
            let words = text!(
                "Only the first {MOST_PASTED} frames are shown.",
                "Показаны только первые {MOST_PASTED} кадров."
            );
            view! { <NoticeLine notice=Level::Info.says(words) /> }
        });
        let opened = frames.into_iter().take(MOST_PASTED).map(|(bytes, explained)| {
            view! { <div class="explained"><FrameFields bytes explained /></div> }
        });
        view! { {opened.collect_view()}{too_many} }.into_any()
    };
    let prompt = say(
        "Paste its bytes in hex or decimal, in any spelling",
        "Вставьте его байты, шестнадцатеричные или десятичные, в любой записи",
    );
    view! {
        <section class="card tool">
            <h2>{say("Explain a frame", "Разбор кадра")}</h2>
            <label class="field">
                <span>{prompt}</span>
                <textarea
                    class="hex"
                    name="frame"
                    rows="2"
                    spellcheck="false"
                    placeholder="1B 03 03 26 00 12 26 72"
                    bind:value=typed
                ></textarea>
            </label>
            {frames}
        </section>
    }
}

#[component]
fn ListenControls() -> impl IntoView {
    let app = use_app();
    let ports = PortChoice::new(TransportKind::Serial);
    let line = RwSignal::new(Line::USUAL);
    let failure = RwSignal::new(None);
    let is_listening = move || app.watch(Change::Listening).is_listening();
    let toggle = move |_| {
        if app.get().is_listening() {
            return app.get().stop_listening();
        }
        let line = line.get();
        spawn_local(async move {
            if let Some(port) = ports.port().await {
                failure.try_set(app.get().listen(port, line).err());
            }
        });
    };
    let label = move || match is_listening() {
        true => say("Stop listening", "Остановить"),
        false => say("Listen", "Слушать"),
    };
    let purpose = say(
        "For a line that has another master. Nothing is sent.",
        "Для линии, где есть другой ведущий. Ничего не отправляется.",
    );
    view! {
        <section class="card tool">
            <div class="row">
                <h2>{say("Listen only", "Только слушать")}</h2>
                <span class="hint">{purpose}</span>
            </div>
            <div class="row inline">
                <PortSelect choice=ports />
                <LineFields bauds=plan::bauds() line />
                <button type="button" on:click=toggle>{label}</button>
            </div>
            <Failure reason=failure />
        </section>
    }
}

#[component]
fn HeardFrames(feed: Feed) -> impl IntoView {
    let app = use_app();
    let explainer = Explainer { expected: None, vocabulary: drivers::vocabulary() };
    view! {
        <div class="title">
            <ReadAsControls />
            <button type="button" on:click=move |_| app.get().save_heard()>
                {say("Save the recording", "Сохранить запись")}
            </button>
        </div>
        <FrameList feed explainer />
    }
}

fn serial_dialects() -> Vec<(&'static dyn Device, &'static Dialect)> {
    let mut all = Vec::new();
    for device in drivers::all() {
        all.extend(device.about().serial_dialects().map(|dialect| (device, dialect)));
    }
    all
}

/// Lets the user say what device is at an address, and shows the values and archives that the frames carried.
#[component]
fn ReadAsControls() -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let dialects = serial_dialects();
    let name = |(device, dialect): &(&dyn Device, &Dialect)| {
        format!("{} · {}", tr(&device.about().name), tr(&dialect.name()))
    };
    let options = dialects.iter().map(name).enumerate().collect();
    let chosen = RwSignal::new(0);
    let address = RwSignal::new("1".to_owned());
    let failure = RwSignal::new(None);
    let show = move |_| {
        let (device, dialect) = dialects[chosen.get()];
        match dialect.parse_address(&address.get()) {
            Ok(address) => {
                let source = app.get().read_heard_as(device, dialect, address);
                router.show_opened(source.map(|source| source.home()));
            }
            Err(reason) => failure.set(Some(reason)),
        }
    };
    view! {
        <div class="row inline">
            <Select label=say("Read its values as", "Показать значения как") options value=chosen />
            <TextField label=say("Address", "Адрес") value=address />
            <button type="button" on:click=show>{say("Show", "Показать")}</button>
        </div>
        <Failure reason=failure />
    }
}
