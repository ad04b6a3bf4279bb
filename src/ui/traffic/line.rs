//! Tools for a line with no device connected: explaining pasted frames, and listening to another master.

use super::{Feed, frame, list, read_as, save_button};
use crate::browser::sockets::{Bus, Socket};
use crate::link::{Format, Line};
use crate::protocol::spelling;
use crate::ui::ports::PortList;
use crate::ui::prelude::*;
use std::cell::RefCell;

/// The most pasted frames that are opened.
const MOST_PASTED: usize = 50;

thread_local! {
    /// Both outlive the view, so that listening goes on while other views are open.
    static LISTENING: RefCell<Option<Rc<Socket>>> = RefCell::default();
    static HEARD: RefCell<Option<Feed>> = RefCell::default();
    static CHANGES: ArcRwSignal<u32> = ArcRwSignal::new(0);
}

pub fn is_listening() -> bool {
    LISTENING.with_borrow(Option::is_some)
}

pub fn is_listening_on(socket: &Rc<Socket>) -> bool {
    LISTENING.with_borrow(|ours| ours.as_ref().is_some_and(|ours| Rc::ptr_eq(ours, socket)))
}

/// Frees a port for someone who will send on it.
pub fn stop_listening_on(socket: &Rc<Socket>) {
    if is_listening_on(socket) {
        stop_listening();
    }
}

fn stop_listening() {
    if LISTENING.take().is_some() {
        // The port's log goes on for whoever uses it next.
        HEARD.set(HEARD.take().map(|feed| Feed::Recorded(feed.recording(None))));
        CHANGES.with(|changes| *changes.write() += 1);
    }
}

pub fn show(feed: Feed) {
    stop_listening();
    HEARD.set(Some(feed));
    CHANGES.with(|changes| *changes.write() += 1);
    go("#/line");
}

pub fn line() -> AnyView {
    let heard = |_| {
        let feed = HEARD.with_borrow(Clone::clone);
        feed.map(|feed| view! { <div class="title">{read_as(feed.clone())}{save_button(feed.clone(), None)}</div>{list::list(feed, None)} }).into_any()
    };
    view! { <h1>{say("Line", "Линия")}</h1>{paste()}{listen()}{keyed(|| CHANGES.with(Get::get), heard)} }.into_any()
}

fn paste() -> AnyView {
    let typed = RwSignal::new(String::new());
    let frames = move || match spelling::frames(&typed.read()) {
        Ok(frames) => {
            let more = (frames.len() > MOST_PASTED).then(|| {
                Level::Info.says(text!(
                    "Only the first {MOST_PASTED} frames are shown.",
                    "Показаны только первые {MOST_PASTED} кадров."
                ))
            });
            let opened = frames
                .iter()
                .take(MOST_PASTED)
                .map(|(bytes, found)| view! { <div class="explained">{frame::opened(bytes, found.as_ref())}</div> });
            view! { {opened.collect_view()}{notices(&more)} }.into_any()
        }
        Err(reason) => notice(&Level::Warning.says(reason)),
    };
    view! {
        <section class="card tool">
            <h2>{say("Explain a frame", "Разбор кадра")}</h2>
            <label class="field">
                <span>{say("Paste its bytes in hex or decimal, in any spelling", "Вставьте его байты, шестнадцатеричные или десятичные, в любой записи")}</span>
                <textarea class="hex" name="frame" rows="2" spellcheck="false" placeholder="1B 03 03 26 00 12 26 72" bind:value=typed></textarea>
            </label>
            {frames}
        </section>
    }
    .into_any()
}

fn listen() -> AnyView {
    let (ports, baud, format, trouble) = (
        PortList::new(Bus::Serial.into()),
        RwSignal::new(9600),
        RwSignal::new(Format::N1),
        RwSignal::new(None),
    );
    let start = move || {
        let line = Line { baud: baud.get(), format: format.get() };
        spawn_local(async move {
            let Some(socket) = ports.socket().await else { return };
            let is_taken = app().sources.get_untracked().iter().any(|source| source.uses(&socket));
            trouble.set(is_taken.then_some(t(
                "Disconnect the devices on this port first.",
                "Сначала отключите приборы на этом порту.",
            )));
            if !is_taken {
                show(Feed::from_now(&socket.link));
                LISTENING.set(Some(socket.clone()));
                if let Err(error) = socket.link.listen(line, || is_listening_on(&socket)).await {
                    stop_listening();
                    app().tell(Level::Fault.says(text!(
                        "Listening stopped. {}",
                        "Прослушивание остановлено. {}",
                        error.explain()
                    )));
                }
            }
        });
    };
    let bauds =
        crate::search::plan::bauds().into_iter().map(|baud| (baud, baud.to_string())).collect();
    let formats = Format::ALL.map(|format| (format, format.name().into())).into();
    let control = move || match (CHANGES.with(Track::track), is_listening()).1 {
        true => button(say("Stop listening", "Остановить"), stop_listening),
        false => button(say("Listen", "Слушать"), start),
    };
    view! {
        <section class="card tool">
            <div class="row">
                <h2>{say("Listen only", "Только слушать")}</h2>
                <span class="hint">{say("For a line that has another master. Nothing is sent.", "Для линии, где есть другой ведущий. Ничего не отправляется.")}</span>
            </div>
            <div class="row inline">
                {ports.view()}
                {select(say("Speed, bit/s", "Скорость, бит/с"), bauds, move || baud.get(), move |chosen| baud.set(chosen))}
                {select(say("Line format", "Формат линии"), formats, move || format.get(), move |chosen| format.set(chosen))}
                {control}
            </div>
            {failure(trouble)}
        </section>
    }
    .into_any()
}
