//! The one dialog through which every write passes: what will change, what follows from it, and what came of it.

use super::heading::ServiceModeSwitch;
use crate::app::SourceChange;
use crate::app::source::WriteStage;
use crate::device::settings::Difference;
use crate::model::{Action, Editor, Field, Reading, Verdict, Written};
use crate::session::{Proposal, Work};
use crate::ui::calls::DiallingBanner;
use crate::ui::editor::FieldEditor;
use crate::ui::job::SourceJob;
use crate::ui::prelude::*;
use leptos::ev::SubmitEvent;
use leptos::html::Dialog;
use std::sync::Arc;

pub fn show_exactly(reading: &Reading) -> String {
    tr(&reading.cell.value.show_exactly(&reading.field))
}

#[component]
pub fn WriteDialog() -> impl IntoView {
    let source = use_source();
    on_cleanup(move || source.get().dismiss_write());
    let pending = move || source.watch(SourceChange::Write).pending_write();
    view! {
        <Keyed by=move || pending().map(|write| write.number) let:_number>
            {pending().map(|write| view! { <OpenDialog number=write.number proposal=write.proposal /> })}
        </Keyed>
    }
}

#[component]
fn OpenDialog(number: u32, proposal: Proposal) -> impl IntoView {
    let source = use_source();
    let element = NodeRef::<Dialog>::new();
    let show = move || {
        if let Some(element) = element.get() {
            _ = element.show_modal();
        }
    };
    Effect::new(show);
    let stage = Memo::new(move |_| {
        let pending = source.watch(SourceChange::Write).pending_write();
        pending.filter(|write| write.number == number).map(|write| write.stage)
    });
    // Closing in mid-write would hide its result.
    let closed = move |_| match stage.get() {
        Some(WriteStage::Writing) => show(),
        _ => source.get().dismiss_write(),
    };
    let title = tr(&proposal.title);
    let content = move || {
        stage.get().map(|stage| match stage {
            WriteStage::Asking => view! { <Question proposal=proposal.clone() /> }.into_any(),
            WriteStage::Writing => view! { <WriteProgress /> }.into_any(),
            WriteStage::Done(lines) => view! { <Results lines /> }.into_any(),
        })
    };
    view! {
        <dialog class="card" node_ref=element aria-labelledby="write-title" on:close=closed>
            <h2 id="write-title">{title}</h2>
            <p class="hint">{tr(&source.get().identity().title())}" · "{tr(&source.get().provenance())}</p>
            {content}
        </dialog>
    }
}

/// The dialog covers the page's own banner of dialling, with its Cancel.
#[component]
fn WriteProgress() -> impl IntoView {
    let app = use_app();
    let source = use_source();
    let step = move || {
        app.watch(Change::Calls);
        match source.get().dialling() {
            Some(dialling) => view! { <DiallingBanner dialling /> }.into_any(),
            None => say("Writing, then reading back…", "Запись и контрольное чтение…").into_any(),
        }
    };
    view! {
        <div role="status">{step}</div>
        <progress></progress>
    }
}

/// What the user is typing for one write.
#[derive(Clone)]
pub struct TypedAnswers {
    pub confirmation: RwSignal<String>,
    inputs: Vec<RwSignal<String>>,
    faults: RwSignal<Vec<Option<Text>>>,
}

impl TypedAnswers {
    pub fn blank(proposal: &Proposal) -> Self {
        let blank = |field: &Field| {
            let is_flags = matches!(field.editor, Some(Editor::Flags(_)));
            RwSignal::new(String::from(if is_flags { "0" } else { "" }))
        };
        let inputs = proposal.conditions.inputs.iter().map(blank).collect();
        Self { confirmation: RwSignal::default(), inputs, faults: RwSignal::default() }
    }

    /// The inputs, unless any has a fault, which is then shown at its field.
    pub fn checked_inputs(&self, proposal: &Proposal) -> Option<Vec<String>> {
        let typed: Vec<String> = self.inputs.iter().map(|one| one.get()).collect();
        self.faults.set(proposal.input_faults(&typed));
        self.faults.read().iter().all(Option::is_none).then_some(typed)
    }
}

/// What a write changes, what follows from it, and what must be typed for it.
#[component]
pub fn WriteTerms(proposal: Proposal, answers: TypedAnswers) -> impl IntoView {
    let Proposal { conditions, work, .. } = proposal;
    let TypedAnswers { confirmation, inputs: typed, faults } = answers;
    let input = |(place, field): (usize, Field)| {
        let fault = Signal::derive(move || faults.read().get(place).cloned().flatten());
        view! { <InputField field value=typed[place] fault /> }
    };
    let inputs = conditions.inputs.into_iter().enumerate().map(input).collect_view();
    let change = match work {
        Work::Settings(changes) => view! { <ChangesTable changes /> }.into_any(),
        Work::Action(action) if action.present.is_empty() => ().into_any(),
        Work::Action(action) => {
            view! { <p><b>{say("Now: ", "Сейчас: ")}</b>{tr(&action.present)}</p> }.into_any()
        }
    };
    let consequences = conditions.consequences.into_iter().map(|words| Level::Warning.says(words));
    let erased = conditions.erases;
    view! {
        {change}
        <div><Notices all=consequences.collect() /></div>
        {(!erased.is_empty()).then(|| view! { <SaveBeforeErasing erased /> })}
        {inputs}
        {conditions.grave.then(|| view! { <ConfirmationField typed=confirmation /> })}
    }
}

#[component]
fn Question(proposal: Proposal) -> impl IntoView {
    let source = use_source();
    let deed = proposal.deed.clone();
    let is_grave = proposal.conditions.grave;
    let failure = RwSignal::new(None);
    let answers = TypedAnswers::blank(&proposal);
    let terms = view! { <WriteTerms proposal=proposal.clone() answers=answers.clone() /> };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        failure.set(None);
        if let Some(typed) = answers.checked_inputs(&proposal) {
            failure.set(source.get().confirm_write(&answers.confirmation.get(), &typed).err());
        }
    };
    // An action that is begun from a notice may find it off, and the switch on top is out of reach now.
    let needs_switch = !source.get().is_in_service_mode();
    let cannot_send = move || source.is_busy() || !source.is_in_service_mode();
    view! {
        <form on:submit=submit>
            {terms}
            <Failure reason=failure />
            <div class="row end">
                {needs_switch.then(ServiceModeSwitch)}
                <button type="button" autofocus on:click=move |_| source.get().dismiss_write()>
                    {say("Cancel", "Отмена")}
                </button>
                <button class="primary" class:danger=is_grave data-action="confirm" disabled=cannot_send>
                    {tr(&deed)}
                </button>
            </div>
        </form>
    }
}

#[component]
fn InputField(field: Field, value: RwSignal<String>, fault: Signal<Option<Text>>) -> impl IntoView {
    let line = |reason| view! { <NoticeLine notice=Level::Fault.says(reason) /> };
    view! {
        <div class="field">
            <span>{tr(&field.name)}</span>
            <FieldEditor field=Arc::new(field) value />
            <div role="alert">{move || fault.get().map(line)}</div>
        </div>
    }
}

#[component]
fn ConfirmationField(typed: RwSignal<String>) -> impl IntoView {
    let source = use_source().get();
    let code = source.session()?.confirmation();
    let label = match source.identity().serial {
        Some(_) => text!(
            "To confirm, type the serial number, {code}",
            "Для подтверждения введите серийный номер, {code}"
        ),
        None => {
            text!("To confirm, type the address, {code}", "Для подтверждения введите адрес, {code}")
        }
    };
    Some(view! {
        <label class="field">
            <span>{tr(&label)}</span>
            <input name="confirmation" autocomplete="off" bind:value=typed />
        </label>
    })
}

#[component]
fn ChangesTable(changes: Vec<Difference>) -> impl IntoView {
    let row = |Difference { old, new }: &Difference| {
        view! {
            <tr>
                <th scope="row">{tr(&new.field.title())}</th>
                <td>{show_exactly(old)}</td>
                <td><b>{show_exactly(new)}</b></td>
            </tr>
        }
    };
    view! {
        <table class="plain">
            <thead>
                <tr>
                    <th>{say("Setting", "Параметр")}</th>
                    <th>{say("Old", "Было")}</th>
                    <th>{say("New", "Станет")}</th>
                </tr>
            </thead>
            <tbody>{changes.iter().map(row).collect_view()}</tbody>
        </table>
        <p class="hint">{say("All settings are backed up first.", "Сначала делается копия всех настроек.")}</p>
    }
}

#[component]
fn SaveBeforeErasing(erased: Vec<&'static str>) -> impl IntoView {
    let source = use_source();
    let has_started = RwSignal::new(false);
    let save = move |_| {
        has_started.set(true);
        source.get().save_before_erasing(&erased);
    };
    view! {
        <div class="row">
            <button type="button" disabled=move || source.is_busy() on:click=save>
                {say("Download and save them first", "Сначала прочитать и сохранить")}
            </button>
        </div>
        <Show when=move || has_started.get()><SourceJob /></Show>
    }
}

#[component]
fn Results(lines: Vec<Written>) -> impl IntoView {
    let source = use_source();
    let remedy_button = |action: Action| {
        let title = tr(&action.title);
        // A remedy is never barred, so proposing it does not fail.
        let propose = move |_| _ = source.get().propose_action(action.clone());
        view! { <button type="button" class="primary danger" on:click=propose>{title}"…"</button> }
    };
    let result = |line: &Written| {
        view! { <div data-verdict=line.verdict.key()><NoticeLine notice=result_notice(line) /></div> }
    };
    let remedies =
        source.get().remedies_after(&lines).into_iter().map(remedy_button).collect_view();
    view! {
        <div class="results" role="status" tabindex="0">{lines.iter().map(result).collect_view()}</div>
        <div class="row end">
            {remedies}
            <button type="button" data-action="dismiss" on:click=move |_| source.get().dismiss_write()>
                {say("Close", "Закрыть")}
            </button>
        </div>
    }
}

pub fn result_notice(line: &Written) -> Notice {
    let level = match line.verdict {
        Verdict::Confirmed => Level::Good,
        Verdict::Unknown => Level::Warning,
        Verdict::Refused | Verdict::Wrong => Level::Fault,
    };
    level.says(line.describe())
}
