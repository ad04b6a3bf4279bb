//! What is done with the chosen meters: printing, saving, and marking as handed in.

use super::sheets::SheetsButton;
use crate::model::Document;
use crate::store::library::Fleet;
use crate::ui::document::PrintView;
use crate::ui::prelude::*;
use std::sync::Arc;

/// The pages that go to the printer. They are not on screen.
#[derive(Clone, Copy)]
pub struct PrintJob {
    /// The numbers of the chosen rows. Pages are thrown away when these change.
    rows: Memo<Vec<u64>>,
    pages: RwSignal<Vec<Arc<Document>>>,
    is_running: RwSignal<bool>,
}

impl PrintJob {
    pub fn new() -> Self {
        let app = use_app();
        let rows = Memo::new(move |_| {
            app.watch(Change::Month).chosen_month_rows().iter().map(|row| row.number).collect()
        });
        let pages = RwSignal::new(Vec::new());
        Effect::new(move || {
            drop(rows.read());
            pages.set(Vec::new());
        });
        Self { rows, pages, is_running: RwSignal::new(false) }
    }

    async fn print(self, app: Rc<crate::app::App>) {
        let Self { rows, pages, is_running } = self;
        is_running.set(true);
        pages.set(Vec::new());
        gloo_timers::future::TimeoutFuture::new(0).await;
        let chosen = rows.try_get_untracked();
        let add = |page| _ = pages.try_update(|pages| pages.push(Arc::new(page)));
        let is_whole = app.month_pages(add).await;
        // The last pages are drawn meanwhile.
        gloo_timers::future::TimeoutFuture::new(0).await;
        is_running.try_set(false);
        let Some(chosen_now) = rows.try_get_untracked() else { return };
        if is_whole && chosen == Some(chosen_now) {
            _ = window().print();
            return;
        }
        pages.set(Vec::new());
        if is_whole {
            app.tell(Level::Warning.says(t(
                "The list changed while the reports were being made, so nothing was printed.",
                "Пока готовились отчёты, список изменился, поэтому ничего не напечатано.",
            )));
        }
    }
}

#[component]
pub fn PrintedPages(job: PrintJob) -> impl IntoView {
    let numbered = move || job.pages.get().into_iter().enumerate();
    view! {
        <div class="report print-job">
            <For each=numbered key=|(place, _)| *place let:page>
                <PrintView document=Document::clone(&page.1) />
            </For>
        </div>
    }
}

#[component]
pub fn Actions(job: PrintJob, fleet: Fleet, children: Children) -> impl IntoView {
    let app = use_app();
    let chosen = move || job.rows.read().len();
    let to_hand_in = Memo::new(move |_| app.watch(Change::Month).rows_to_hand_in().len());
    let is_barred = move || chosen() == 0 || job.is_running.get();
    let hand_in = move |_| {
        if app.get().question_before_handing_in().is_none_or(|question| is_agreed(&question)) {
            spawn_local(async move { app.get().hand_in_chosen().await });
        }
    };
    let save_workbook =
        move |_| spawn_local(async move { app.get().save_month_workbook(language()).await });
    let save_zip = move |_| spawn_local(async move { app.get().save_month_zip(language()).await });
    view! {
        <div class="row">
            {children()}
            <SheetsButton fleet />
            <button data-action="save-workbook" disabled=is_barred on:click=save_workbook>
                {say("One workbook", "В один XLSX")}
            </button>
            <button data-action="save-zip" disabled=is_barred on:click=save_zip>
                {say("Zip", "В ZIP")}
            </button>
            <button
                data-action="hand-in"
                disabled=move || is_barred() || to_hand_in.get() == 0
                on:click=hand_in
            >
                {say("Mark as handed in", "Отметить сданными")}" ("{to_hand_in}")"
            </button>
            <button
                class="primary"
                data-action="print-all"
                disabled=is_barred
                on:click=move |_| spawn_local(job.print(app.get()))
            >
                {say("Print or PDF", "Печать или PDF")}" ("{chosen}")…"
            </button>
        </div>
    }
}
