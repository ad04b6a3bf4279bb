//! A feed's frames, newest first, with a filter.

use super::{Feed, frame};
use crate::link::traffic::{Counts, Kind, LogEntry};
use crate::model::{Precision, time};
use crate::protocol::explain::{Explained, Wire, explain};
use crate::protocol::{self, Direction};
use crate::ui::prelude::*;
use std::collections::VecDeque;
use std::ops::Range;

const PAGE: usize = 100;
/// Entries that the filter looks at in one turn, so that a full log does not stall the page.
const STRIDE: usize = 1500;

fn explained(entry: &LogEntry, expected: Option<Wire>) -> Option<Explained> {
    let direction = match entry.kind {
        _ if entry.hidden > 0 => return None,
        Kind::Request | Kind::Retry | Kind::Echo => Some(Direction::Request),
        Kind::Reply => Some(Direction::Reply),
        _ => None,
    };
    explain(&entry.bytes, expected, direction)
}

fn kind(entry: &LogEntry) -> &'static str {
    match entry.kind {
        Kind::Request => say("→ request", "→ запрос"),
        Kind::Retry => say("→ retry", "→ повтор"),
        Kind::Reply => say("← reply", "← ответ"),
        Kind::Echo => say("← echo", "← эхо"),
        Kind::Skipped => say("← skipped", "← пропущено"),
        Kind::Timeout => say("no reply", "нет ответа"),
        Kind::LineError => say("line error", "ошибка линии"),
    }
}

fn meaning(entry: &LogEntry, found: Option<&Explained>) -> String {
    match found {
        Some(found) => tr(&found.meaning),
        None if entry.hidden > 0 => {
            say("Hidden: it may hold a password", "Скрыто: может содержать пароль").into()
        }
        None => String::new(),
    }
}

fn is_trouble(entry: &LogEntry) -> bool {
    !matches!(entry.kind, Kind::Request | Kind::Reply | Kind::Echo)
}

/// The numbers of the entries that pass the filter, among those looked at so far.
#[derive(Default)]
struct Sieve {
    filter: (String, bool),
    seen: Range<usize>,
    passed: VecDeque<usize>,
}

impl Sieve {
    fn advance(&mut self, feed: &Feed, filter: (String, bool), expected: Option<Wire>) {
        feed.read(|traffic, first| {
            if filter != self.filter || self.seen.end < first.max(1) {
                *self =
                    Self { filter, seen: traffic.end()..traffic.end(), passed: VecDeque::new() };
            }
            let (words, only_trouble) = (self.filter.0.trim().to_lowercase(), self.filter.1);
            let bytes = hex::decode(words.replace(' ', "")).ok().filter(|bytes| !bytes.is_empty());
            let says = |entry: &LogEntry| {
                bytes.as_ref().is_some_and(|bytes| {
                    entry.bytes.windows(bytes.len()).any(|window| window == bytes)
                }) || format!(
                    "{} {}",
                    kind(entry),
                    meaning(entry, explained(entry, expected).as_ref())
                )
                .to_lowercase()
                .contains(&words)
            };
            let passes = |number: &usize| {
                traffic.get(*number).is_some_and(|entry| {
                    (!only_trouble || is_trouble(entry)) && (words.is_empty() || says(entry))
                })
            };
            let stride = if words.is_empty() { usize::MAX } else { STRIDE };
            let seen = self.seen.start.saturating_sub(stride).max(first)
                ..traffic.end().min(self.seen.end.saturating_add(stride));
            self.passed.extend((self.seen.end..seen.end).filter(passes));
            (seen.start..self.seen.start)
                .rev()
                .filter(passes)
                .for_each(|number| self.passed.push_front(number));
            self.passed.drain(..self.passed.partition_point(|number| *number < first));
            self.seen = seen;
        });
    }
}

pub fn list(feed: Feed, expected: Option<Wire>) -> AnyView {
    let (feed, sieve, tick) =
        (StoredValue::new_local(feed), StoredValue::new_local(Sieve::default()), ticker(250));
    let (words, only_trouble) = (RwSignal::new(String::new()), RwSignal::new(false));
    // While a frame is open, or older ones are on view, the list holds still at this number.
    let (newest, open) = (RwSignal::new(None::<usize>), RwSignal::new(None::<(usize, LogEntry)>));
    let shown = Memo::new(move |_| {
        tick.track();
        let mut sieve = sieve.write_value();
        sieve.advance(&feed.read_value(), (words.get(), only_trouble.get()), expected);
        let end = newest.get().map_or(sieve.passed.len(), |newest| {
            sieve.passed.partition_point(|number| *number <= newest)
        });
        (
            sieve.passed.range(end.saturating_sub(PAGE)..end).rev().copied().collect::<Vec<_>>(),
            end > PAGE,
        )
    });
    let row = move |number: usize| {
        let entry = feed.read_value().read(|traffic, _| traffic.get(number).cloned())?;
        let (found, at) = (
            explained(&entry, expected),
            time::show_clock(feed.read_value().time(&entry), Precision::Milli),
        );
        let latency = entry.latency.map(|latency| latency.as_millis().to_string());
        let bytes = protocol::hex(&entry.bytes[..entry.bytes.len().min(48)])
            + &" ••".repeat(entry.hidden.min(24));
        let chosen = entry.clone();
        let choose = move |_| {
            newest.set(newest.get().or(shown.get().0.first().copied()));
            open.set(Some((number, chosen.clone())));
        };
        Some(view! {
            <tr data-frame=number class:trouble=is_trouble(&entry) class:lit=move || open.read().as_ref().is_some_and(|(open, _)| *open == number) on:click=choose>
                <td><button type="button">{at}</button></td>
                <td>{kind(&entry)}</td>
                <td class="figure">{latency}</td>
                <td>{found.as_ref().map(|found| frame::verdict(found.check))}</td>
                <td class="meaning">{meaning(&entry, found.as_ref())}<span class="hex">{bytes}</span></td>
            </tr>
        })
    };
    let counts = Memo::new(move |_| (tick.track(), feed.read_value().counts()).1);
    let counts = move || {
        let Counts { requests, retries, timeouts, skipped_bytes, line_errors } = counts.get();
        tr(&text!(
            "Requests: {requests} · retries: {retries} · timeouts: {timeouts} · skipped bytes: {skipped_bytes} · line errors: {line_errors}",
            "Запросов: {requests} · повторов: {retries} · без ответа: {timeouts} · пропущено байт: {skipped_bytes} · ошибок линии: {line_errors}"
        ))
    };
    let detail = move || {
        match &*open.read() {
        Some((_, entry)) if entry.hidden > 0 || entry.bytes.is_empty() => view! { <p>{kind(entry)}" "{meaning(entry, None)}</p> }.into_any(),
        Some((_, entry)) => frame::opened(&entry.bytes, explained(entry, expected).as_ref()),
        None => view! { <p class="hint">{say("Choose a frame to see its fields.", "Выберите кадр, чтобы увидеть его поля.")}</p> }.into_any(),
    }
    };
    view! {
        <div class="row inline">
            {input(say("Filter: words or bytes", "Фильтр: слова или байты"), "search", words)}
            {checkbox(say("Only trouble", "Только сбои"), only_trouble)}
            <button disabled=move || !shown.read().1 on:click=move |_| newest.set(shown.get().0.last().map(|last| last - 1))>{say("Older", "Раньше")}</button>
            <button disabled=move || newest.get().is_none() on:click=move |_| newest.set(None)>{say("Follow the newest", "К последним")}</button>
            <small>{counts}</small>
        </div>
        <div class="frames">
            <div class="card" tabindex="0" role="region" aria-label=say("Frames", "Кадры")>
                <table class="plain traffic">
                    <thead><tr>
                        <th>{say("Time", "Время")}</th><th>{say("Direction", "Направление")}</th><th>{say("Latency, ms", "Ответ, мс")}</th>
                        <th>{say("Check", "Проверка")}</th><th>{say("Frame", "Кадр")}</th>
                    </tr></thead>
                    <tbody><For each=move || shown.get().0 key=|number| *number children=move |number| row(number).into_any() /></tbody>
                </table>
            </div>
            <div class="card explained" tabindex="0" role="region" aria-label=say("Fields", "Поля")>{detail}</div>
        </div>
    }
    .into_any()
}
