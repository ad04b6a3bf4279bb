//! The progress of long work.

use super::prelude::*;
use crate::device::{Job, JobState};
use crate::model::time::show_span;
use crate::session::Session;

/// The source's latest job.
pub fn progress(source: Source) -> AnyView {
    let tick = ticker(250);
    (move || {
        let job = source.watch(Session::job).flatten()?;
        if job.is_running() {
            tick.track();
        }
        Some(bar(job))
    })
    .into_any()
}

pub fn bar(job: Rc<Job>) -> AnyView {
    let (done, total, stage) = (job.done.get(), job.total.get(), job.stage.borrow().clone());
    let (state, outcome) = match &*job.state.borrow() {
        JobState::Running => ("running", None),
        JobState::Done => ("done", None),
        JobState::Cancelled => (
            "cancelled",
            Some(Level::Info.says(t("Cancelled. What was read is kept.", "Отменено. Прочитанное сохранено."))),
        ),
        JobState::Failed(reason) => (
            "failed",
            Some(Level::Fault.says(text!(
                "Stopped; what was read is kept. {}",
                "Остановлено; прочитанное сохранено. {}",
                reason
            ))),
        ),
    };
    let remarks = notices(outcome.iter().chain(&job.notices()));
    let running = job.is_running().then(|| {
        let left =
            job.seconds_left().map(|seconds| tr(&text!("about {} left", "осталось около {}", show_span(seconds))));
        view! {
            <div class="row">
                <b>{tr(&stage)}</b>
                <progress aria-label=say("Progress", "Ход работы") max=total.max(1) value=(total > 0).then_some(done) />
                <span>{(total > 0).then(|| format!("{done} / {total}"))}</span>
                <span class="left">{left}</span>
                {button(say("Cancel", "Отмена"), move || job.cancel())}
            </div>
        }
    });
    view! { <div class="job" data-job=state>{running}<div role="status">{(state == "done").then(|| view! { <small class="finished">{say("✓ Reading finished", "✓ Чтение завершено")}</small> })}{remarks}</div></div> }.into_any()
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
