//! The one dialog through which every write passes: what will change, what follows from it, and what came of it.

use super::form::editor;
use super::prelude::*;
use crate::device::settings::Difference;
use crate::model::{Editor, Reading, Verdict, Written};
use crate::session::{Order, Proposal, Work};
use leptos::html::Dialog;
use std::sync::Arc;

#[derive(Clone, PartialEq)]
enum Stage {
    Asking,
    Writing,
    Done(Vec<Written>),
}

pub fn dialog(source: Source) -> AnyView {
    on_cleanup(move || source.proposal.set(None));
    keyed(
        move || source.proposal.read().is_some(),
        move |_| source.proposal.get().map(|proposal| open(source, proposal)).into_any(),
    )
}

pub fn exactly(reading: &Reading) -> String {
    tr(&reading.cell.value.show_exactly(&reading.field))
}

fn open(source: Source, proposal: Proposal) -> AnyView {
    let (element, stage) = (NodeRef::<Dialog>::new(), RwSignal::new(Stage::Asking));
    effect(move || element.get()?.show_modal().ok());
    let title = tr(&proposal.title);
    let content = move || {
        match stage.get() {
        Stage::Asking => untrack(|| question(source, proposal.clone(), stage)),
        Stage::Writing => view! { <p role="status">{say("Writing, then reading back…", "Запись и контрольное чтение…")}</p><progress></progress> }.into_any(),
        Stage::Done(lines) => results(source, &lines),
    }
    };
    // Closing in mid-write would hide its result.
    let closed = move |_| match stage.get() {
        Stage::Writing => _ = element.get().map(|element| element.show_modal()),
        _ => source.proposal.set(None),
    };
    view! {
        <dialog class="card" node_ref=element aria-labelledby="write-title" on:close=closed>
            <h2 id="write-title">{title}</h2>
            <p class="hint">{source.title()}" · "{source.provenance()}</p>
            {content}
        </dialog>
    }
    .into_any()
}

fn question(source: Source, proposal: Proposal, stage: RwSignal<Stage>) -> AnyView {
    let (conditions, trouble, confirmation) =
        (proposal.conditions.clone(), RwSignal::new(None), RwSignal::new(String::new()));
    let start = |field: &crate::model::Field| {
        if matches!(field.editor, Some(Editor::Flags(_))) { "0" } else { "" }
    };
    let typed: Vec<RwSignal<String>> =
        conditions.inputs.iter().map(|field| RwSignal::new(start(field).into())).collect();
    let inputs = conditions.inputs.iter().zip(typed.clone()).map(|(field, typed)| {
        view! { <div class="field"><span>{tr(&field.name)}</span>{editor(Arc::new(field.clone()), typed.into(), move |text| typed.set(text))}</div> }
    });
    let what = match &proposal.work {
        Work::Settings(changes) => changes_table(changes),
        Work::Action(action) => (!action.present.is_empty())
            .then(|| view! { <p>{say("Now: ", "Сейчас: ")}<b>{tr(&action.present)}</b></p> })
            .into_any(),
    };
    let required = source.session().filter(|_| conditions.grave).map(|session| {
        let code = session.confirmation();
        let label = match source.identity().serial {
            Some(_) => text!("To confirm, type the serial number, {code}", "Для подтверждения введите серийный номер, {code}"),
            None => text!("To confirm, type the address, {code}", "Для подтверждения введите адрес, {code}"),
        };
        view! { <label class="field"><span>{tr(&label)}</span><input name="confirmation" autocomplete="off" bind:value=confirmation /></label> }
    });
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let (Some(session), typed) =
            (source.session(), typed.iter().map(|one| one.get()).collect::<Vec<_>>())
        else {
            return;
        };
        let is_form = matches!(proposal.work, Work::Settings(_));
        match session.write(proposal.clone(), &confirmation.get(), &typed) {
            Err(reason) => trouble.set(Some(reason)),
            Ok(work) => {
                stage.set(Stage::Writing);
                spawn_local(async move {
                    let lines = work.await;
                    if is_form && lines.iter().all(|line| line.verdict == Verdict::Confirmed) {
                        source.typed.write().clear();
                    }
                    stage.try_set(Stage::Done(lines));
                });
            }
        }
    };
    view! {
        <form on:submit=submit>
            {what}
            <div>{conditions.consequences.iter().map(|words| notice(&Level::Warning.says(words.clone()))).collect_view()}</div>
            {(!conditions.erases.is_empty()).then(|| rescue(source, conditions.erases.clone()))}
            {inputs.collect_view()}
            {required}
            {failure(trouble)}
            <div class="row end">
                <button type="button" autofocus on:click=move |_| source.proposal.set(None)>{say("Cancel", "Отмена")}</button>
                <button class="primary" class:danger=conditions.grave disabled=move || source.is_busy()>{say("Write", "Записать")}</button>
            </div>
        </form>
    }
    .into_any()
}

fn changes_table(changes: &[Difference]) -> AnyView {
    let line = |Difference { old, new }: &Difference| view! { <tr><th scope="row">{tr(&new.field.title())}</th><td>{exactly(old)}</td><td><b>{exactly(new)}</b></td></tr> };
    view! {
        <table class="plain">
            <thead><tr><th>{say("Setting", "Параметр")}</th><th>{say("Old", "Было")}</th><th>{say("New", "Станет")}</th></tr></thead>
            <tbody>{changes.iter().map(line).collect_view()}</tbody>
        </table>
        <p class="hint">{say("All settings are backed up first.", "Сначала делается копия всех настроек.")}</p>
    }
    .into_any()
}

/// Offers to read and save what is about to be erased.
fn rescue(source: Source, erased: Vec<&'static str>) -> AnyView {
    let started = RwSignal::new(false);
    let download = move |_| {
        let about = source.device.about();
        let archives = erased.iter().filter_map(|id| about.archive(id)).collect();
        started.set(true);
        source.download(Order { archives, ..Order::everything(about) }, move |is_done| {
            if is_done && !source.save_own_file() {
                source.save_json();
            }
        });
    };
    view! {
        <div class="row">
            <button type="button" disabled=move || source.is_busy() on:click=download>{say("Download and save them first", "Сначала прочитать и сохранить")}</button>
        </div>
        {move || started.get().then(|| untrack(|| super::job::progress(source)))}
    }
    .into_any()
}

fn results(source: Source, lines: &[Written]) -> AnyView {
    let line = |line: &Written| {
        let level = match line.verdict {
            Verdict::Confirmed => Level::Good,
            Verdict::Unknown => Level::Warning,
            Verdict::Refused | Verdict::Wrong => Level::Fault,
        };
        let what = if line.new.is_empty() {
            line.what.clone()
        } else {
            text!("{} → {}", "{} → {}", line.what, line.new)
        };
        notice(&level.says(text!(
            "{}: {}. {}",
            "{}: {}. {}",
            what,
            line.verdict.name(),
            line.remark
        )))
    };
    // A device may know a way out of what has just gone wrong.
    let remedies = source
        .device
        .actions(&source.store.borrow())
        .into_iter()
        .filter(|action| action.is_remedy && action.barred.is_none());
    let remedies = remedies.filter(|_| lines.iter().any(|line| line.verdict != Verdict::Confirmed)).map(|action| {
        let title = tr(&action.title);
        let offer = move |_| {
            let next = Proposal::action(action.clone()).ok();
            source.proposal.set(None);
            set_timeout(move || source.proposal.set(next), std::time::Duration::ZERO);
        };
        view! { <button type="button" class="primary danger" on:click=offer>{title}"…"</button> }
    });
    view! {
        <div role="status">{lines.iter().map(line).collect_view()}</div>
        <div class="row end">{remedies.collect_view()}{button(say("Close", "Закрыть"), move || source.proposal.set(None))}</div>
    }
    .into_any()
}
