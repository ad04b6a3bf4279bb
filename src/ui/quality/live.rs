//! What stands beside live values that have limits.

use super::VIEW;
use crate::reports::power::quality::{Outside, PageLimits};
use crate::ui::prelude::*;

#[component]
pub fn OutsideSign(side: Outside) -> impl IntoView {
    let (hook, sign, name) = match side {
        Outside::Below => ("below", "▼", say("Below the limit", "Ниже нормы")),
        Outside::Above => ("above", "▲", say("Above the limit", "Выше нормы")),
    };
    view! { <abbr class="mark" data-outside=hook title=name>{sign}</abbr> }
}

/// Where a page's limits come from, with the way to change them.
#[component]
pub fn LimitsBasis(limits: Memo<PageLimits>) -> impl IntoView {
    let to = Route::Source(use_source().get().id, SourceView::named(VIEW.id));
    let basis = Memo::new(move |_| limits.read().basis.clone());
    move || {
        let link = say("Nominal, limits and the week", "Номинал, нормы и оценка недели");
        let words = basis.get()?;
        Some(view! { <p class="hint">{tr(&words)}" "<a href=to.href()>{link}</a></p> })
    }
}
