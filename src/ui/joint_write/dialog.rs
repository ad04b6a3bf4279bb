//! The review of a write to several devices, and its verdicts. It stays whatever view is on screen.

use crate::app::joint_write::{Answers, JointStage, JointWrite, Member, Step};
use crate::app::{SourceChange, SourceId};
use crate::model::{Verdict, Written};
use crate::ui::prelude::*;
use crate::ui::settings_card;
use crate::ui::source::{TypedAnswers, WriteTerms, result_notice};
use crate::ui::state::provide_source;
use leptos::ev::SubmitEvent;
use leptos::html::Dialog;

type Joint = StoredValue<Rc<JointWrite>, LocalStorage>;

#[component]
pub fn JointDialog() -> impl IntoView {
    let app = use_app();
    let which =
        move || app.watch(Change::JointWrite).joint_write().map(|one| Rc::as_ptr(&one) as usize);
    view! {
        <Keyed by=which let:_joint>
            {app.get().joint_write().map(|joint| view! { <OpenDialog joint=StoredValue::new_local(joint) /> })}
        </Keyed>
    }
}

#[component]
fn OpenDialog(joint: Joint) -> impl IntoView {
    let app = use_app();
    let element = NodeRef::<Dialog>::new();
    let show = move || {
        if let Some(element) = element.get() {
            _ = element.show_modal();
        }
    };
    Effect::new(show);
    let stage = move || {
        app.watch(Change::JointWrite);
        joint.read_value().stage()
    };
    // Closing in mid-write would hide its results.
    let closed = move |_| match joint.try_get_value().map(|joint| joint.stage()) {
        Some(JointStage::Writing) => show(),
        Some(_) => app.get().dismiss_joint_write(),
        None => {}
    };
    let content = move |stage| match stage {
        JointStage::Asking => view! { <Question joint /> }.into_any(),
        _ => view! { <Results joint is_done={stage == JointStage::Done} /> }.into_any(),
    };
    view! {
        <dialog class="card joint" node_ref=element aria-labelledby="joint-title" on:close=closed>
            <h2 id="joint-title">{say("Write settings to several devices", "Запись уставок в несколько приборов")}</h2>
            <p class="hint">{say("From: ", "Образец: ")}{tr(&joint.read_value().pattern.name)}</p>
            <Keyed by=stage children=content />
        </dialog>
    }
}

#[component]
fn Question(joint: Joint) -> impl IntoView {
    let app = use_app();
    let write = joint.get_value();
    let failure = RwSignal::new(None);
    let blank = |member: &Member| member.proposal().map(TypedAnswers::blank);
    let typed = StoredValue::new(write.members.iter().map(blank).collect::<Vec<_>>());
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let mut answers = Vec::new();
        for (member, typed) in joint.get_value().members.iter().zip(typed.get_value()) {
            let Some((proposal, typed)) = member.proposal().zip(typed) else {
                answers.push(Answers::default());
                continue;
            };
            let Some(inputs) = typed.checked_inputs(proposal) else {
                let why =
                    text!("{}: check what is typed.", "{}: проверьте введённое.", member.label);
                return failure.set(Some(why));
            };
            answers.push(Answers { confirmation: typed.confirmation.get(), inputs });
        }
        failure.set(app.get().confirm_joint_write(answers).err());
    };
    // Each has an owner of its own, and so a source of its own in its context.
    let section = move |place: usize| {
        let member = &joint.get_value().members[place];
        provide_source(member.source.clone());
        let terms = match (member.plan.clone(), typed.read_value()[place].clone()) {
            (Ok(Some(proposal)), Some(answers)) => {
                view! { <WriteTerms proposal answers /> }.into_any()
            }
            (Err(why), _) => view! { <NoticeLine notice=Level::Fault.says(why) /> }.into_any(),
            _ => {
                let words = t("It holds these settings already.", "Эти уставки в нём уже стоят.");
                view! { <NoticeLine notice=Level::Info.says(words) /> }.into_any()
            }
        };
        view! {
            <section data-member=member.source.id.0>
                <h3>{place + 1}". "{tr(&member.label)}</h3>
                <p class="hint">{tr(&member.source.provenance())}</p>
                {terms}
            </section>
        }
    };
    let is_in_service_mode = move || {
        let write = joint.get_value();
        for member in &write.members {
            app.watch(Change::Source(member.source.id, SourceChange::Values));
        }
        write.is_in_service_mode()
    };
    let switch = move |event| joint.get_value().set_service_mode(event_target_checked(&event));
    let members = write.members.len();
    let count = write.count_to_write();
    let is_barred = write.obstacle().is_some();
    let order = Level::Info.says(t(
        "The devices are written one by one, in this order. The first that is not confirmed stops the rest.",
        "Приборы записываются по одному, в этом порядке. Если запись не подтвердится, в остальные она не пойдёт.",
    ));
    let warnings = write.pattern.warnings.iter().map(|words| Level::Warning.says(words.clone()));
    let notices = [write.obstacle().unwrap_or(order)].into_iter().chain(warnings).collect();
    view! {
        <form on:submit=submit>
            <div><Notices all=notices /></div>
            <div class="members" tabindex="0">
                <For each=move || 0..members key=|place| *place children=section />
            </div>
            <Failure reason=failure />
            <div class="row end">
                <label class="check service" class:warning=is_in_service_mode>
                    <input
                        type="checkbox"
                        role="switch"
                        data-action="service"
                        disabled=is_barred
                        prop:checked=is_in_service_mode
                        on:change=switch
                    />
                    {say("Service mode for these devices", "Сервисный режим для этих приборов")}
                </label>
                <button type="button" autofocus on:click=move |_| app.get().dismiss_joint_write()>
                    {say("Cancel", "Отмена")}
                </button>
                <button class="primary danger" data-action="confirm" disabled=move || is_barred || !is_in_service_mode()>
                    {tr(&text!("Write to the devices ({count})", "Записать в приборы ({count})"))}
                </button>
            </div>
        </form>
    }
}

#[component]
fn Results(joint: Joint, is_done: bool) -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let leave_for = move |route: Option<Route>| {
        app.get().dismiss_joint_write();
        route.into_iter().for_each(|route| router.go(route));
    };
    let section = move |member: &Member| {
        let step = member.step();
        let lines: &[Written] = if let Step::Written(lines) = &step { lines } else { &[] };
        let remarkable = lines
            .iter()
            .filter(|line| line.verdict != Verdict::Confirmed || !line.remark.is_empty());
        let notices = [step.notice()].into_iter().chain(remarkable.map(result_notice)).collect();
        let home = Route::from(member.source.home());
        let open_button = (is_done && !lines.is_empty() && !step.is_confirmed()).then(|| {
            view! {
                <div class="row">
                    <button type="button" on:click=move |_| leave_for(Some(home.clone()))>
                        {say("Go to this device", "Перейти к прибору")}
                    </button>
                </div>
            }
        });
        view! {
            <section data-member=member.source.id.0 data-step=step.key() data-verdict=step.verdict().map(Verdict::key)>
                <h3>{tr(&member.label)}</h3>
                <div><Notices all=notices /></div>
                {open_button}
            </section>
        }
    };
    let sections = move || {
        app.watch(Change::JointWrite);
        joint.get_value().members.iter().map(section).collect_view()
    };
    let write = joint.get_value();
    let sources = write.model.iter().chain(write.members.iter().map(|member| &member.source));
    let ids: Vec<SourceId> = sources.map(|source| source.id).collect();
    let is_stopping = RwSignal::new(false);
    let stop = move |_| {
        is_stopping.set(true);
        joint.get_value().stop();
    };
    let buttons = match is_done {
        true => view! {
            <button type="button" class="primary" data-action="cards" on:click=move |_| leave_for(settings_card::route(&ids))>
                {say("Settings cards", "Карты уставок")}
            </button>
            <button type="button" data-action="dismiss" on:click=move |_| leave_for(None)>
                {say("Close", "Закрыть")}
            </button>
        }
        .into_any(),
        false => view! {
            <progress></progress>
            <button type="button" disabled=is_stopping on:click=stop>
                {say("Stop after this device", "Остановить после этого прибора")}
            </button>
        }
        .into_any(),
    };
    view! {
        <div role="status">{is_done.then(|| view! { <NoticeLine notice=write.summary() /> })}</div>
        <div class="members" tabindex="0">{sections}</div>
        <div class="row end">{buttons}</div>
    }
}
