//! The latest frames on a source's port.

use super::prelude::*;
use crate::link::traffic::{Counts, Kind};
use crate::model::{Precision, time};
use crate::protocol::hex;

const SHOWN: usize = 200;

pub fn traffic(source: Source) -> AnyView {
    let tick = ticker(500);
    let content = move || {
        tick.track();
        let session = source.session()?;
        let traffic = session.link.traffic();
        let Counts { requests, retries, timeouts, skipped_bytes, line_errors } = traffic.counts;
        let lines = traffic.entries.iter().rev().take(SHOWN).map(|entry| {
            let kind = match entry.kind {
                Kind::Request => say("→ request", "→ запрос"),
                Kind::Retry => say("→ retry", "→ повтор"),
                Kind::Reply => say("← reply", "← ответ"),
                Kind::Echo => say("← echo", "← эхо"),
                Kind::Skipped => say("← skipped", "← пропущено"),
                Kind::Timeout => say("no reply", "нет ответа"),
                Kind::LineError => say("line error", "ошибка линии"),
            };
            let at = time::show_clock(session.civil(entry.time), Precision::Milli);
            view! { <tr><td>{at}</td><td>{kind}</td><td class="hex">{hex(&entry.bytes)}{" ••".repeat(entry.hidden)}</td></tr> }
        });
        let counts = text!(
            "Requests: {requests} · retries: {retries} · timeouts: {timeouts} · skipped bytes: {skipped_bytes} · line errors: {line_errors}",
            "Запросов: {requests} · повторов: {retries} · без ответа: {timeouts} · пропущено байт: {skipped_bytes} · ошибок линии: {line_errors}"
        );
        Some(view! { <p>{tr(&counts)}</p><table class="card traffic"><tbody>{lines.collect_view()}</tbody></table> })
    };
    view! { <h2>{say("Traffic", "Обмен")}</h2>{content} }.into_any()
}
