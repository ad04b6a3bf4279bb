//! Where the library is safe from the browser: a folder on disk, or its last export.

use super::attempt;
use crate::app::library::folder::FolderProblem;
use crate::ui::prelude::*;

#[component]
pub fn Safekeeping() -> impl IntoView {
    let app = use_app();
    app.get().check_folder();
    let described = RwSignal::new(None);
    let notice = Memo::new(move |_| described.get());
    Effect::new(move || {
        app.watch(Change::Library);
        let app = app.watch(Change::Folder);
        spawn_local(async move { _ = described.try_set(Some(app.describe_safekeeping().await)) });
    });
    let has_folder = Memo::new(move |_| app.watch(Change::Folder).folder_name().is_some());
    let choose = move |_| attempt(app, async |app| app.choose_folder().await);
    let restore = move |_| attempt(app, async |app| app.restore_from_folder().await);
    let stop = move |_| attempt(app, async |app| app.stop_using_folder().await);
    let choose_label = move || match has_folder.get() {
        true => say("Another folder…", "Другая папка…"),
        false => say("Copy to a folder, or restore…", "Копировать в папку или восстановить…"),
    };
    view! {
        <div class="messages">
            <div role="status">{move || notice.get().map(|notice| view! { <NoticeLine notice /> })}</div>
            <Show when=move || has_folder.get()>
                <button type="button" on:click=restore>
                    {say("Restore from the folder", "Восстановить из папки")}
                </button>
            </Show>
            <Show when=move || app.get().can_use_folder()>
                <button type="button" on:click=choose>{choose_label}</button>
            </Show>
            <Show when=move || has_folder.get()>
                <button type="button" on:click=stop>{say("Stop copying", "Не копировать")}</button>
            </Show>
        </div>
    }
}

/// Shown above every view while copying to the folder is held up.
#[component]
pub fn FolderFailure() -> impl IntoView {
    let app = use_app();
    let problem = Memo::new(move |_| app.watch(Change::Folder).folder_problem());
    let resume = move |_| spawn_local(async move { app.get().resume_copying().await });
    let banner = move |problem: FolderProblem| {
        let label = match problem {
            FolderProblem::NeedsPermission => say("Allow…", "Разрешить…"),
            FolderProblem::Failed(_) => say("Copy again", "Повторить копирование"),
        };
        view! {
            <Banner notices=vec![problem.notice()]>
                <button type="button" on:click=resume>{label}</button>
            </Banner>
        }
    };
    view! { <div role="alert">{move || problem.get().map(banner)}</div> }
}
