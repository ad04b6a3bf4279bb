//! The progress of long work.

use super::prelude::*;
use crate::device::{Job, JobState};
use crate::model::time::show_span;
use crate::session::Session;

/// The source's latest job.
pub fn progress(source: Source) -> AnyView {
    let job = move || source.watch(Session::job).flatten();
    keyed(
        move || job().map(|job| Rc::as_ptr(&job) as usize),
        move |_| job().map(|job| bar(job, true)).into_any(),
    )
}

/// Its elements stay while it runs, so that Cancel can be reached by keyboard. `keeps` is whether it reads data.
pub fn bar(job: Rc<Job>, keeps: bool) -> AnyView {
    let (job, tick) = (StoredValue::new_local(job), ticker(250));
    let now = move || (tick.track(), job.get_value()).1;
    let state = Memo::new(move |_| (now().state.borrow().clone(), now().notices()));
    let steps = Memo::new(move |_| (now().done.get(), now().total.get()));
    let left = move || {
        (steps.track(), job.get_value().seconds_left())
            .1
            .map(|seconds| tr(&text!("about {} left", "осталось около {}", show_span(seconds))))
    };
    let name = move || match state.read().0 {
        JobState::Running => "running",
        JobState::Done => "done",
        JobState::Cancelled => "cancelled",
        JobState::Failed(_) => "failed",
    };
    let remarks = move || {
        let ((state, remarks), kept) = (
            state.get(),
            if keeps {
                t("What was read is kept.", "Прочитанное сохранено.")
            } else {
                Text::default()
            },
        );
        let outcome = match &state {
            JobState::Cancelled => {
                Some(Level::Info.says(text!("Cancelled. {}", "Отменено. {}", kept)))
            }
            JobState::Failed(reason) => {
                Some(Level::Fault.says(text!("Stopped. {} {}", "Остановлено. {} {}", kept, reason)))
            }
            JobState::Running | JobState::Done => None,
        };
        let finished = (state == JobState::Done)
            .then(|| view! { <small class="finished">{say("✓ Finished", "✓ Завершено")}</small> });
        view! { {finished}{notices(outcome.iter().chain(&remarks))} }
    };
    let is_running = Memo::new(move |_| state.read().0 == JobState::Running);
    let running = move || {
        view! {
            <div class="row">
                <b>{move || tr(&now().stage.borrow())}</b>
                <progress aria-label=say("Progress", "Ход работы") max=move || steps.get().1.max(1) value=move || (steps.get().1 > 0).then(|| steps.get().0) />
                <span>{move || Some(steps.get()).filter(|(_, total)| *total > 0).map(|(done, total)| format!("{done} / {total}"))}</span>
                <span class="left">{left}</span>
                {button(say("Cancel", "Отмена"), move || job.get_value().cancel())}
            </div>
        }
    };
    view! { <div class="job" data-job=name>{move || is_running.get().then(running)}<div role="status">{remarks}</div></div> }.into_any()
}

/// Stands in place of live values while everything is read.
pub fn tally(source: Source) -> AnyView {
    let tick = ticker(500);
    let lines = source.device.about().archives.iter().map(|archive| {
        let count = move || (tick.track(), source.store.borrow().count(archive.id)).1;
        view! { <tr><th scope="row">{link(source.href(archive.id), tr(&archive.title))}</th><td class="number">{count}</td></tr> }
    });
    view! {
        <div class="groups">
            <section class="card group">
                <h2>{say("Records read", "Прочитано записей")}</h2>
                <table><tbody>{lines.collect_view()}</tbody></table>
            </section>
        </div>
    }
    .into_any()
}
