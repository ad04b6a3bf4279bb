//! What is wrong on the line, with a button for each next step.

use super::prelude::*;
use crate::app::ports::GrantedPort;
use crate::link::Line;
use crate::session::{Diagnosis, NextStep};

#[component]
pub fn DiagnosisBanner(
    diagnosis: Diagnosis,
    on_step: Callback<NextStep>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let notice = diagnosis.notice();
    let Diagnosis { finding, steps } = diagnosis;
    let buttons =
        steps.into_iter().map(|step| view! { <StepButton step on_step /> }).collect_view();
    view! {
        <div class="diagnosis" data-finding=finding.key>
            <NoticeLine notice />
            <div class="row">{buttons}{children.map(|children| children())}</div>
        </div>
    }
}

#[component]
pub fn StepButton(step: NextStep, on_step: Callback<NextStep>) -> impl IntoView {
    let label = match step {
        NextStep::Search => say("Search for it…", "Найти прибор…"),
        NextStep::Listen => say("Listen to the line", "Прослушать линию"),
        NextStep::ShareLine => say("Send all the same", "Всё равно передавать"),
        NextStep::Traffic => say("Show the frames", "Показать кадры"),
    };
    view! { <button type="button" on:click=move |_| on_step.run(step)>{label}</button> }
}

/// Gives what starts listening to a port, and shows its frames.
pub fn use_listening() -> impl Fn(Option<Rc<GrantedPort>>, Option<Line>) + Copy {
    let app = use_app();
    let router = use_router();
    move |port, line| {
        let Some((port, line)) = port.zip(line) else { return };
        match app.get().listen(port, line) {
            Ok(()) => router.go(Route::Line),
            Err(reason) => app.get().tell(Level::Fault.says(reason)),
        }
    }
}
