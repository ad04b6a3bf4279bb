//! A long list, drawn a page at a time.

use crate::ui::prelude::*;
use std::ops::Range;

const PAGE_LENGTH: usize = 50;

#[derive(Clone, Copy)]
pub struct Paging {
    /// From 0. It may lie past the end of a list that has shrunk.
    page: RwSignal<usize>,
    count: Memo<usize>,
}

impl Paging {
    pub fn new(count: impl Fn() -> usize + Send + Sync + 'static) -> Self {
        Self { page: RwSignal::new(0), count: Memo::new(move |_| count()) }
    }

    pub fn rewind(self) {
        self.page.set(0);
    }

    fn present_page(self) -> usize {
        self.page.get().min(self.count.get().saturating_sub(1) / PAGE_LENGTH)
    }

    /// The places of the items to draw.
    pub fn shown(self) -> Range<usize> {
        let start = self.present_page() * PAGE_LENGTH;
        start..self.count.get().min(start + PAGE_LENGTH)
    }
}

/// It is absent while there is one page.
#[component]
pub fn Pager(paging: Paging) -> impl IntoView {
    let has_pages = move || paging.count.get() > PAGE_LENGTH;
    let is_first = move || paging.shown().start == 0;
    let is_last = move || paging.shown().end == paging.count.get();
    let back = move |_| paging.page.set(paging.present_page().saturating_sub(1));
    let forward = move |_| paging.page.set(paging.present_page() + 1);
    let place = move || {
        let first = paging.shown().start + 1;
        let last = paging.shown().end;
        let count = paging.count.get();
        tr(&text!("{first}–{last} of {count}", "{first}–{last} из {count}"))
    };
    view! {
        <Show when=has_pages>
            <div class="row">
                <button type="button" disabled=is_first on:click=back>{say("Previous", "Назад")}</button>
                <span role="status">{place}</span>
                <button type="button" disabled=is_last on:click=forward>{say("Next", "Далее")}</button>
            </div>
        </Show>
    }
}
