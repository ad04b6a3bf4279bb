//! "Read the unread": its button, its progress above every view, and its account.

mod plan;

use super::month_route;
use crate::app::month::round::{MeterResult, RoundAccount};
use crate::store::library::Fleet;
use crate::ui::job::JobProgress;
use crate::ui::prelude::*;
use plan::PlanCard;
pub use plan::Planning;

#[component]
pub fn ReadUnread(planning: Planning) -> impl IntoView {
    let app = use_app();
    let count = Memo::new(move |_| {
        app.watch(Change::Round);
        app.watch(Change::Month).rows_to_read().len()
    });
    view! {
        <button
            type="button"
            data-action="read-unread"
            disabled=move || count.get() == 0
            on:click=move |_| planning.begin(app.get().rows_to_read())
        >
            {say("Read the unread", "Опросить несчитанные")}" ("{count}")…"
        </button>
    }
}

/// The plan while one is being made, and otherwise the latest account.
#[component]
pub fn RoundPanel(planning: Planning) -> impl IntoView {
    let app = use_app();
    spawn_local(async move { app.get().load_round_account().await });
    Effect::new(move || app.watch(Change::Round).note_round_seen());
    let account = Memo::new(move |_| {
        app.watch(Change::Round);
        app.watch(Change::Month).round_account().filter(|_| !planning.is_open())
    });
    view! {
        <PlanCard planning />
        <div role="status" class="round-account">
            {move || account.get().map(|account| view! { <AccountCard account planning /> })}
        </div>
    }
}

#[component]
fn AccountCard(account: RoundAccount, planning: Planning) -> impl IntoView {
    let app = use_app();
    let again = Memo::new(move |_| app.watch(Change::Month).rows_to_read_again().len());
    let mut notices = vec![account.summary()];
    notices.extend(account.stops.into_iter().map(|words| Level::Fault.says(words)));
    let mut meters = account.meters;
    meters.retain(|meter| !meter.words.is_empty());
    let line = |MeterResult { name, outcome, words, .. }| {
        view! {
            <tr data-outcome=outcome.id()>
                <th scope="row">{name}</th>
                <td class="state">{tr(&outcome.name())}</td>
                <td>{tr(&words)}</td>
            </tr>
        }
    };
    let details = (!meters.is_empty()).then(|| {
        view! {
            <details open>
                <summary>{say("Which, and why", "Какие приборы и почему")}</summary>
                <table class="plain">
                    <tbody>{meters.into_iter().map(line).collect_view()}</tbody>
                </table>
            </details>
        }
    });
    view! {
        <section class="card round" data-round="account">
            <Banner notices>
                <Show when=move || again.get() != 0>
                    <button
                        type="button"
                        data-action="read-again"
                        on:click=move |_| planning.begin(app.get().rows_to_read_again())
                    >
                        {say("Try those again", "Повторить для них")}" ("{again}")…"
                    </button>
                </Show>
            </Banner>
            {details}
        </section>
    }
}

/// Shown above every view.
#[component]
pub fn RoundProgress() -> impl IntoView {
    let app = use_app();
    let which = move || app.watch(Change::Round).round_job().map(|job| Rc::as_ptr(&job) as usize);
    let ended = move || {
        let summary = app.watch(Change::Round).unseen_round()?;
        Some(view! {
            <Banner notices=vec![summary]>
                <a href=month_route(Fleet::Own, None).href()>
                    {say("To the month's list", "К закрытию месяца")}
                </a>
            </Banner>
        })
    };
    view! {
        <Keyed by=which let:_job>
            {app.get().round_job().map(|job| view! { <JobProgress job /> })}
        </Keyed>
        {ended}
    }
}
