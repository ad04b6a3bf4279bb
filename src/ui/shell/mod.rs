//! The frame around every view: the top bar, the side bar and the messages.

mod offline;
mod side_bar;
mod top_bar;

use super::backups::BackupsView;
use super::calls::DiallingProgress;
use super::connect::ConnectView;
use super::devices::DevicesView;
use super::file_input::{DropZone, use_file_opener};
use super::guide::GuideView;
use super::heat_report::AllReportsView;
use super::job::LongWorkProgress;
use super::library::{FolderFailure, LibraryView, StorageFailure};
use super::month::{MonthView, RoundProgress};
use super::preferences::Preferences;
use super::prelude::*;
use super::route::Router;
use super::search::SearchView;
use super::source::{LoggingBanners, Workspace};
use super::start::StartView;
use super::state::AppState;
use super::traffic::LineView;
use crate::app::SourceId;
use crate::app::source::StoreScope;
use crate::browser;
use leptos::ev;
use offline::{InstallProblem, OfflineState, UpdateOffer};
use side_bar::SideBar;
pub use side_bar::SourceEntry;
use top_bar::TopBar;

#[component]
pub fn Shell() -> impl IntoView {
    let app = AppState::new(browser::platform());
    let preferences = Preferences::load();
    provide_context(app);
    provide_context(preferences);
    provide_context(Router::start(app));
    provide_context(OfflineState::start());

    super::warm_up::start();
    app.get().start_copying_to_folder();
    app.get().start_loading_shared_notes();
    let open = use_file_opener();
    browser::offline::take_launched(move |files| {
        open(files.into_iter().map(browser::files::picked).collect())
    });
    guard_leaving(app);
    watch_ages(app);
    apply_to_document(preferences);

    // The top bar is updated in place, so that the button which changed the language keeps the focus.
    let top_bar = move || {
        preferences.language.track();
        view! { <TopBar /> }
    };
    view! {
        {top_bar}
        <Keyed by=move || preferences.language.get() let:_language>
            <div class="body">
                <SideBar />
                <main tabindex="0">
                    <UpdateOffer />
                    <InstallProblem />
                    <StorageFailure />
                    <FolderFailure />
                    <LongWorkProgress />
                    <RoundProgress />
                    <DiallingProgress />
                    <LoggingBanners />
                    <Messages />
                    <Content />
                </main>
            </div>
        </Keyed>
        <DropZone />
    }
}

fn guard_leaving(app: AppState) {
    window_event_listener_untyped("pagehide", move |_| {
        app.get().end_calls();
        spawn_local(async move { _ = app.get().store_all(StoreScope::Everything).await });
    });
    window_event_listener(ev::beforeunload, move |event| {
        if app.get().has_work_to_lose() {
            event.prevent_default();
            // Chrome before 119 asks only if this is set, and shows its own words.
            event.set_return_value("unsaved");
        }
    });
}

fn watch_ages(app: AppState) {
    let check = move || app.get().check_ages();
    gloo_timers::callback::Interval::new(500, check).forget();
    // A page that comes back from the back-forward cache is marked before it is painted.
    window_event_listener_untyped("pageshow", move |_| check());
}

fn apply_to_document(preferences: Preferences) {
    let set_on_root = |name: &str, value: &str| {
        if let Some(root) = document().document_element() {
            _ = root.set_attribute(name, value);
        }
    };
    Effect::new(move || {
        preferences.language.track();
        document().set_title(say("Pribor", "Прибор"));
        set_on_root("lang", say("en", "ru"));
    });
    // Charts read their colours from the theme, so it is set before they are drawn.
    StoredValue::new_local(ImmediateEffect::new(move || {
        set_on_root("data-theme", if preferences.is_dark.get() { "dark" } else { "light" });
    }));
}

#[component]
fn Messages() -> impl IntoView {
    let app = use_app();
    let banner = move || {
        let notices = app.watch(Change::Messages).messages();
        (!notices.is_empty()).then(|| {
            view! {
                <Banner notices>
                    <button type="button" on:click=move |_| app.get().clear_messages()>
                        {say("Dismiss", "Скрыть")}
                    </button>
                </Banner>
            }
        })
    };
    view! { <div role="alert">{banner}</div> }
}

/// A source's own frame stays while its views change.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Frame {
    Source(SourceId),
    Other(Route),
}

#[component]
fn Content() -> impl IntoView {
    let app = use_app();
    let route = use_router().route;
    let frame = move || match route.get() {
        Route::Source(id, _) if app.watch(Change::Sources).source(id).is_some() => {
            Frame::Source(id)
        }
        other => Frame::Other(other),
    };
    // Another view begins at its top.
    Effect::new(move |before: Option<Route>| {
        let shown = route.get();
        if before.is_some_and(|before| !before.is_same_view(&shown))
            && let Ok(Some(main)) = document().query_selector("main")
        {
            main.set_scroll_top(0.0);
        }
        shown
    });
    let content = move |frame| match frame {
        Frame::Source(id) => {
            app.get().source(id).map(|source| view! { <Workspace source /> }).into_any()
        }
        Frame::Other(route) => match route {
            Route::Connect(query) => view! { <ConnectView query /> }.into_any(),
            Route::HeatReports(query) => view! { <AllReportsView query /> }.into_any(),
            Route::Month(query) => view! { <MonthView query /> }.into_any(),
            Route::Search => view! { <SearchView /> }.into_any(),
            Route::Devices => view! { <DevicesView /> }.into_any(),
            Route::Line => view! { <LineView /> }.into_any(),
            Route::Library => view! { <LibraryView /> }.into_any(),
            Route::Guide => view! { <GuideView /> }.into_any(),
            Route::Backups => view! { <BackupsView /> }.into_any(),
            Route::Start | Route::Source(..) => view! { <StartView /> }.into_any(),
        },
    };
    view! { <Keyed by=frame children=content /> }
}
