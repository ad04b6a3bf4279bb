//! A feed's frames, newest first, with a filter.

use super::filter::{Explainer, Filter, Matches, is_trouble, kind_name, meaning};
use super::frame::{CheckBadge, FrameFields};
use crate::app::feed::Feed;
use crate::link::traffic::{Counts, LogEntry};
use crate::model::{Civil, Precision, time};
use crate::protocol::hex;
use crate::ui::prelude::*;

const FRAMES_A_PAGE: usize = 100;
/// A row shows this many of a frame's bytes, and this many dots for hidden ones.
const MOST_BYTES: usize = 48;
const MOST_DOTS: usize = 24;

#[derive(PartialEq)]
struct Shown {
    /// Newest first.
    numbers: Vec<usize>,
    has_older: bool,
}

#[component]
pub fn FrameList(feed: Feed, explainer: Explainer) -> impl IntoView {
    let feed = StoredValue::new_local(feed);
    let explainer = StoredValue::new_local(explainer);
    let matches = StoredValue::new_local(Matches::default());
    let tick = use_ticker(250);
    let words = RwSignal::new(String::new());
    let only_trouble = RwSignal::new(false);
    // While a frame is open, or older ones are on view, the list holds still at this number.
    let newest = RwSignal::new(None::<usize>);
    let open = RwSignal::new(None::<(usize, LogEntry)>);

    let shown = Memo::new(move |_| {
        tick.track();
        let mut matches = matches.write_value();
        let filter = Filter::new(&words.read(), only_trouble.get());
        matches.advance(&feed.read_value(), filter, &explainer.read_value());
        let newest = newest.get().unwrap_or(usize::MAX);
        let end = matches.passed.partition_point(|number| *number <= newest);
        let page = matches.passed.range(end.saturating_sub(FRAMES_A_PAGE)..end);
        Shown { numbers: page.rev().copied().collect(), has_older: end > FRAMES_A_PAGE }
    });
    let show_older = move |_| {
        let oldest_shown = shown.read().numbers.last().copied();
        newest.set(oldest_shown.map(|number| number - 1));
    };
    let row = move |number: usize| {
        let entry = feed.read_value().read(|traffic, _| traffic.get(number).cloned())?;
        let at = feed.read_value().time_of(&entry);
        let is_open =
            Signal::derive(move || open.read().as_ref().is_some_and(|open| open.0 == number));
        let chosen = entry.clone();
        let on_choose = Callback::new(move |()| {
            let newest_shown = shown.read().numbers.first().copied();
            newest.set(newest.get().or(newest_shown));
            open.set(Some((number, chosen.clone())));
        });
        Some(view! { <FrameRow number entry at explainer is_open on_choose /> })
    };
    let counts = Memo::new(move |_| {
        tick.track();
        feed.read_value().counts()
    });
    let detail = move || match open.get() {
        Some((_, entry)) if entry.hidden > 0 || entry.bytes.is_empty() => {
            view! { <p>{kind_name(&entry)}" "{meaning(&entry, None)}</p> }.into_any()
        }
        Some((_, entry)) => {
            let explained = explainer.read_value().explain(&entry);
            view! { <FrameFields bytes=entry.bytes explained /> }.into_any()
        }
        None => {
            let hint =
                say("Choose a frame to see its fields.", "Выберите кадр, чтобы увидеть его поля.");
            view! { <p class="hint">{hint}</p> }.into_any()
        }
    };
    view! {
        <div class="row inline">
            <TextField
                label=say("Filter: words or bytes", "Фильтр: слова или байты")
                kind="search"
                value=words
            />
            <Checkbox label=say("Only trouble", "Только сбои") value=only_trouble />
            <button disabled=move || !shown.read().has_older on:click=show_older>
                {say("Older", "Раньше")}
            </button>
            <button disabled=move || newest.get().is_none() on:click=move |_| newest.set(None)>
                {say("Follow the newest", "К последним")}
            </button>
            <small>{move || tr(&describe(counts.get()))}</small>
        </div>
        <div class="frames">
            <div class="card" tabindex="0" role="region" aria-label=say("Frames", "Кадры")>
                <table class="plain traffic">
                    <thead>
                        <tr>
                            <th>{say("Time", "Время")}</th>
                            <th>{say("Direction", "Направление")}</th>
                            <th>{say("Latency, ms", "Ответ, мс")}</th>
                            <th>{say("Check", "Проверка")}</th>
                            <th>{say("Frame", "Кадр")}</th>
                        </tr>
                    </thead>
                    <tbody>
                        <For each=move || shown.read().numbers.clone() key=|number| *number children=row />
                    </tbody>
                </table>
            </div>
            <div class="card explained" tabindex="0" role="region" aria-label=say("Fields", "Поля")>
                {detail}
            </div>
        </div>
    }
}

fn describe(Counts { requests, retries, timeouts, skipped_bytes, line_errors }: Counts) -> Text {
    text!(
        "Requests: {requests} · retries: {retries} · timeouts: {timeouts} · skipped bytes: {skipped_bytes} · line errors: {line_errors}",
        "Запросов: {requests} · повторов: {retries} · без ответа: {timeouts} · пропущено байт: {skipped_bytes} · ошибок линии: {line_errors}"
    )
}

#[component]
fn FrameRow(
    number: usize,
    entry: LogEntry,
    at: Civil,
    explainer: StoredValue<Explainer, LocalStorage>,
    is_open: Signal<bool>,
    on_choose: Callback<()>,
) -> impl IntoView {
    let explained = explainer.read_value().explain(&entry);
    let latency = entry.latency.map(|latency| latency.as_millis().to_string());
    let first_bytes = hex(&entry.bytes[..entry.bytes.len().min(MOST_BYTES)]);
    let dots = " ••".repeat(entry.hidden.min(MOST_DOTS));
    view! {
        <tr
            data-frame=number
            class:trouble=is_trouble(&entry)
            class:lit=is_open
            on:click=move |_| on_choose.run(())
        >
            <td><button type="button">{time::show_clock(at, Precision::Milli)}</button></td>
            <td>{kind_name(&entry)}</td>
            <td class="figure">{latency}</td>
            <td>{explained.as_ref().map(|explained| view! { <CheckBadge check=explained.check /> })}</td>
            <td class="meaning">
                {meaning(&entry, explained.as_ref())}
                <span class="hex">{first_bytes + &dots}</span>
            </td>
        </tr>
    }
}
