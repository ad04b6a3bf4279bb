//! The journal of writes.

use super::prelude::*;
use super::table::table;
use std::sync::Arc;

pub fn journal(source: Source) -> AnyView {
    let title = t("Journal of writes", "Журнал записи");
    let shown = Signal::derive(move || {
        source.records.track();
        Arc::new(crate::model::Written::table(&source.store.borrow().journal))
    });
    let content = move || {
        match shown.read().rows.is_empty() {
        true => view! { <p class="card empty">{say("Nothing has been written to this device.", "В этот прибор ничего не записывалось.")}</p> }.into_any(),
        false => untrack(|| table(shown, false.into())),
    }
    };
    view! { <div class="title"><h2>{tr(&title)}</h2>{super::exports::table(source, "writes", title.clone(), shown)}</div>{content} }.into_any()
}
