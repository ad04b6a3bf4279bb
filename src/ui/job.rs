//! The progress of long work.

use super::prelude::*;
use crate::device::{Job, JobState};
use crate::model::time::show_span;

/// The latest job of the source.
#[component]
pub fn SourceJob() -> impl IntoView {
    let source = use_source();
    let which = move || source.watch_values().job().map(|job| Rc::as_ptr(&job) as usize);
    view! {
        <Keyed by=which let:_job>
            {source.get().job().map(|job| view! { <JobProgress job keeps_data=true /> })}
        </Keyed>
        <Show when=move || source.watch_values().can_continue_reading()>
            <div class="row">
                <button type="button" on:click=move |_| source.get().continue_reading()>
                    {say("Continue reading", "Продолжить чтение")}
                </button>
            </div>
        </Show>
    }
}

/// Opening files, an import or an export, while it runs.
#[component]
pub fn LongWorkProgress() -> impl IntoView {
    let app = use_app();
    let which =
        move || app.watch(Change::ShownWork).shown_job().map(|job| Rc::as_ptr(&job) as usize);
    view! {
        <Keyed by=which let:_job>
            {app.get().shown_job().map(|job| view! { <JobProgress job /> })}
        </Keyed>
    }
}

/// Its elements stay while it runs, so that Cancel can be reached by keyboard.
#[component]
pub fn JobProgress(
    job: Rc<Job>,
    /// Whether it reads data, which are kept however it ends.
    #[prop(optional)]
    keeps_data: bool,
) -> impl IntoView {
    let job = StoredValue::new_local(job);
    let tick = use_ticker(250);
    let watch = move || {
        tick.track();
        job.get_value()
    };
    let state = Memo::new(move |_| watch().state.borrow().clone());
    let notices = Memo::new(move |_| watch().notices());
    let done = Memo::new(move |_| watch().done.get());
    // Absent while it is not yet known.
    let total = Memo::new(move |_| Some(watch().total.get()).filter(|total| *total > 0));
    let is_whole = Memo::new(move |_| watch().is_whole());
    // On another view the tick would speak of something that this job has not read.
    let is_left_behind = RwSignal::new(false);
    let route = use_router().route;
    Effect::new(move |before: Option<Route>| {
        let was_waiting = matches!(before, None | Some(Route::Source(_, SourceView::Reading)));
        if !was_waiting {
            is_left_behind.set(true);
        }
        route.get()
    });
    let shows_tick = move || is_whole.get() && !is_left_behind.get();
    let time_left = move || {
        done.track();
        total.track();
        let left = show_span(job.read_value().seconds_left()?);
        Some(tr(&text!("about {} left", "осталось около {}", left)))
    };
    let state_name = move || match *state.read() {
        JobState::Running => "running",
        JobState::Done => "done",
        JobState::Cancelled => "cancelled",
        JobState::Failed(_) => "failed",
    };
    let remarks = move || {
        let mut all = Vec::from_iter(last_word(&state.read(), is_whole.get(), keeps_data));
        // Each archive and page says for itself what it lacks.
        if !is_left_behind.get() {
            all.extend(notices.get());
        }
        view! { <Notices all /> }
    };
    view! {
        <div class="job" data-job=state_name>
            <Show when=move || *state.read() == JobState::Running>
                <div class="row">
                    <b>{move || tr(&watch().stage.borrow())}</b>
                    <progress
                        aria-label=say("Progress", "Ход работы")
                        max=move || total.get().unwrap_or(1)
                        value=move || total.get().map(|_| done.get())
                    />
                    <span>{move || total.get().map(|total| format!("{} / {total}", done.get()))}</span>
                    <span class="left">{time_left}</span>
                    <button type="button" on:click=move |_| job.read_value().cancel()>
                        {say("Cancel", "Отмена")}
                    </button>
                </div>
            </Show>
            <div role="status">
                <Show when=shows_tick>
                    <small class="finished">{say("✓ Finished", "✓ Завершено")}</small>
                </Show>
                {remarks}
            </div>
        </div>
    }
}

/// A job that got everything has only its tick.
fn last_word(state: &JobState, is_whole: bool, keeps_data: bool) -> Option<Notice> {
    let kept = match keeps_data {
        true => t("What was read is kept.", "Прочитанное сохранено."),
        false => Text::default(),
    };
    match state {
        JobState::Cancelled => Some(Level::Info.says(text!("Cancelled. {}", "Отменено. {}", kept))),
        JobState::Failed(reason) => {
            Some(Level::Fault.says(text!("Stopped. {} {}", "Остановлено. {} {}", kept, reason)))
        }
        JobState::Done if !is_whole => Some(Level::Warning.says(t(
            "The download has ended, but not everything was read.",
            "Чтение закончено, но считано не всё.",
        ))),
        JobState::Running | JobState::Done => None,
    }
}
