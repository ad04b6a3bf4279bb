//! Every connected device in a row, all polled while it is on screen.

use super::prelude::*;
use crate::model::Unit;

/// Values shown of each device: the first of its overview that have a symbol, or of the console's list.
const SHOWN: usize = 6;

pub fn devices() -> AnyView {
    let connected = || {
        app().sources.get().into_iter().filter(|source| source.is_connected()).collect::<Vec<_>>()
    };
    view! {
        <h1>{say("All connected devices", "Все подключённые приборы")}</h1>
        <div class="card entries"><For each=connected key=|source| source.id children=row /></div>
        {move || connected().is_empty().then(|| view! { <p class="hint">{say("None is connected.", "Ни один прибор не подключён.")}</p> })}
    }
    .into_any()
}

fn row(source: Source) -> AnyView {
    let overview = &source.device.about().pages[0];
    // After the view that is being left has stopped its own polling.
    Effect::new(move || _ = source.session().map(|session| session.watch(Some(overview))));
    on_cleanup(move || {
        if untrack(super::shell::current).is_none_or(|next| next.id != source.id) {
            source.session().inspect(|session| session.watch(None));
        }
    });
    let state = move || {
        let (trouble, is_fresh) =
            source.watch(|session| (session.trouble(), session.is_fresh(overview.id)))?;
        let page = source.device.page(overview.id, &source.store.borrow());
        let worst = page
            .notices
            .iter()
            .rev()
            .max_by_key(|notice| notice.level)
            .cloned()
            .filter(|_| is_fresh);
        let measured = page.readings().filter(|one| {
            one.cell.value.number().is_some()
                && one.field.unit != Unit::Raw
                && (source.device.about().archives.is_empty() || !one.field.symbol.is_empty())
        });
        let values = measured.filter(|_| is_fresh).take(SHOWN).map(|one| {
            let system = app().units.get();
            view! { <span><small>{tr(&one.field.label())}</small><b>{value(&one.field, &one.cell, system)}" "{unit(&one.field, system)}</b></span> }
        });
        let status = trouble.map(|error| Level::Fault.says(error.explain())).or(worst);

        Some(
            view! { <div class="figures">{values.collect_view()}</div>{status.as_ref().map(notice)} },
        )
    };
    view! {
        <div class="row" data-summary=source.device.about().id>
            <div class="who"><a href=source.home()><b>{move || source.name()}</b></a><small>{source.provenance()}</small></div>
            <div class="grow">{state}{super::job::progress(source)}</div>
        </div>
    }
    .into_any()
}
