//! Does ahead of time what the first file would wait for. The browser compiles each function when it is first called,
//! so a small file is opened and its views are built, off the page.

use super::prelude::*;
use super::route::Router;
use super::shell::SourceEntry;
use super::source::Workspace;
use crate::app::Source;
use crate::browser::files::as_dropped;
use crate::drivers;
use std::time::Duration;
use wasm_bindgen::JsCast;

/// Lets the start screen be painted first.
const DELAY: Duration = Duration::from_millis(150);
/// Memory grows in steps of 64 kB, each a call to the browser, so what a full file needs is taken in one.
const MEMORY: usize = 8 << 20;

pub fn start() {
    let app = use_app().get();
    let Some(owner) = Owner::current() else { return };
    spawn_local(async move {
        let clock = &app.platform().clock;
        clock.sleep(DELAY).await;
        drop(std::hint::black_box(Vec::<u8>::with_capacity(MEMORY)));
        let formats = drivers::all().into_iter().filter_map(|device| device.file_format());
        for file in formats.flat_map(|format| as_dropped(&(format.specimen)())).flatten() {
            let Some(source) = app.rehearse_opening(file).await else { continue };
            let Ok(off_the_page) = document().create_element("div") else { return };
            let views = move || view! { <FirstViews source /> };
            let _mounted = owner.with(|| mount_to(off_the_page.unchecked_into(), views));
            clock.sleep(DELAY).await;
        }
    });
}

#[component]
fn FirstViews(source: Rc<Source>) -> impl IntoView {
    let first_archive = source.device.about().archives.first().map_or("", |archive| archive.id);
    let route = Route::Source(source.id, SourceView::named(first_archive));
    provide_context(Router::held_at(use_app(), route));
    view! {
        <SourceEntry source=source.clone() />
        <Workspace source />
    }
}
