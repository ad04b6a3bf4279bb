//! Frames on a line: those of a source, those overheard, those of a recording, and pasted ones.

mod filter;
mod frame;
mod line;
mod list;

pub use line::LineView;

use super::prelude::*;
use crate::drivers;
use crate::link::Learnt;
use filter::Explainer;
use list::FrameList;

#[component]
pub fn TrafficView() -> impl IntoView {
    let source = use_source();
    // On disconnecting, the live log becomes a recording.
    view! { <Keyed by=move || source.is_connected() let:is_connected><SourceFrames is_connected /></Keyed> }
}

#[component]
fn SourceFrames(is_connected: bool) -> impl IntoView {
    let source = use_source();
    let device = source.get().device;
    let feed = source.get().feed()?;
    let explainer = Explainer {
        expected: source.get().feed_connection().map(|connection| connection.wire()),
        vocabulary: drivers::vocabulary_of(device),
    };
    let is_polling = RwSignal::new(false);
    Effect::new(move || {
        source.get().poll(device.about().pages.first().filter(|_| is_polling.get()))
    });
    let learnt = move || {
        let Learnt { delay, pause } = source.watch_values().session()?.link.learnt()?;
        let delay = delay.as_millis();
        let pause = pause.as_millis();
        Some(text!(
            "Learnt from the replies: the device takes up to {delay} ms, and is left a pause of {pause} ms between requests.",
            "Определено по ответам: прибор отвечает за время до {delay} мс; пауза между запросами — {pause} мс."
        ))
    };
    let polling = is_connected
        .then(|| view! { <Checkbox label=say("Keep polling", "Опрашивать") value=is_polling /> });
    Some(view! {
        <div class="title">
            <h2>{say("Traffic", "Обмен")}</h2>
            <div class="row">
                {polling}
                <button type="button" on:click=move |_| source.get().save_recording()>
                    {say("Save the recording", "Сохранить запись")}
                </button>
            </div>
        </div>
        <p class="hint">{move || learnt().map(|words| tr(&words))}</p>
        <FrameList feed explainer />
    })
}
