//! Starting and stopping the logger, and what tells of it in other views.

use crate::app::source::{KEEP_IN_VIEW, LOG_INTERVALS};
use crate::app::{Source, SourceChange};
use crate::device::{PageSpec, logger};
use crate::model::time;
use crate::session::LogChoice;
use crate::ui::prelude::*;
use crate::ui::source::trim::TrimControls;
use crate::ui::state::provide_source;

fn is_logging(source: SourceState) -> bool {
    source.watch(SourceChange::Log).logging().is_some()
}

fn route_of(source: SourceState) -> Route {
    Route::Source(source.get().id, SourceView::named(logger::ID))
}

/// For an overview.
#[component]
pub fn LogButton() -> impl IntoView {
    let source = use_source();
    let start = move |_| source.get().start_logging(source.get().usual_log_choice());
    view! {
        <Show when=move || source.is_connected() && !is_logging(source)>
            <button type="button" data-action="log" on:click=start>
                {say("Log these values", "Начать регистрацию")}
            </button>
        </Show>
    }
}

#[component]
pub fn LoggerLink() -> impl IntoView {
    let source = use_source();
    let rows =
        move || Some(source.watch(SourceChange::Log).log_size().rows).filter(|rows| *rows > 0);
    view! { <NavLink to=route_of(source)>{tr(&logger::TITLE)}<small>{rows}</small></NavLink> }
}

/// Shown above every view, for each device that is being logged.
#[component]
pub fn LoggingBanners() -> impl IntoView {
    let app = use_app();
    view! {
        <For each=move || app.source_ids() key=|id| *id let:id>
            {app.get().source(id).map(|source| view! { <LoggingBanner source /> })}
        </For>
    }
}

#[component]
fn LoggingBanner(source: Rc<Source>) -> impl IntoView {
    let source = provide_source(source);
    let notice = Memo::new(move |_| {
        source.watch(SourceChange::Log);
        source.watch_values().logging_notice()
    });
    let state = move || match notice.read().as_ref().map(|notice| notice.level) {
        Some(Level::Info) => "running",
        _ => "gap",
    };
    view! {
        <Show when=move || notice.read().is_some()>
            <div class="messages" data-logging=state>
                <div>
                    {move || notice.get().map(|notice| view! { <NoticeLine notice /> })}
                    <small>{tr(&KEEP_IN_VIEW)}</small>
                </div>
                <a class="button" data-action="show-log" href=route_of(source).href()>
                    {say("Show", "Показать")}
                </a>
                <button type="button" data-action="stop-log" on:click=move |_| source.get().stop_logging()>
                    {say("Stop", "Остановить")}
                </button>
            </div>
        </Show>
    }
}

/// What is logged and how often, the log's size, and trimming it.
#[component]
pub fn LogSetup() -> impl IntoView {
    let source = use_source();
    let size = move || source.watch(SourceChange::Log).log_size();
    let has_log = move || source.watch(SourceChange::Log).has_log();
    let is_open = source.get().is_connected() && source.get().logging().is_none();
    view! {
        <details class="card log-setup" open=is_open>
            <summary>
                {say("Set-up and size. ", "Настройка и объём. ")}
                <span data-log-bytes=move || size().bytes>{move || tr(&size().describe())}</span>
            </summary>
            <Show when=move || source.is_connected()><LogChoiceForm /></Show>
            <Show when=has_log><TrimControls archive=logger::ID title=logger::TITLE /></Show>
        </details>
    }
}

#[component]
fn LogChoiceForm() -> impl IntoView {
    let source = use_source();
    let about = source.get().device.about();
    let present = source.get().logging().map(|logging| logging.choice);
    let present = present.unwrap_or_else(|| source.get().usual_log_choice());
    let chosen = RwSignal::new(present.pages.iter().map(|page| page.id).collect::<Vec<_>>());
    let seconds = RwSignal::new(present.seconds);
    let checkbox = move |page: &'static PageSpec| {
        let set = move |is_on: bool| {
            let mut chosen = chosen.write();
            chosen.retain(|id| *id != page.id);
            chosen.extend(is_on.then_some(page.id));
        };
        let value = Binding::new(move || chosen.read().contains(&page.id), set);
        view! { <Checkbox label=tr(&page.title) value /> }
    };
    let start = move |_| {
        let pages = logger::loggable_pages(about).filter(|page| chosen.read().contains(&page.id));
        source.get().start_logging(LogChoice { pages: pages.collect(), seconds: seconds.get() });
    };
    let label = move || match is_logging(source) {
        true => say("Apply", "Применить"),
        false => say("Start logging", "Начать регистрацию"),
    };
    let intervals = LOG_INTERVALS.map(|seconds| (seconds, tr(&time::show_round_span(seconds))));
    view! {
        <div class="row inline">{logger::loggable_pages(about).map(checkbox).collect_view()}</div>
        <div class="row inline">
            <Select label=say("Interval", "Интервал") options=intervals.into() value=seconds />
            <button
                type="button"
                class="primary"
                data-action="start-log"
                disabled=move || chosen.read().is_empty()
                on:click=start
            >
                {label}
            </button>
        </div>
        <p class="hint">{tr(&Text::join(&source.get().logging_limits(), " "))}</p>
    }
}

/// For a device's row in the library.
#[component]
pub fn StoredLogSize(key: String) -> impl IntoView {
    let app = use_app().get();
    let words = RwSignal::new(None);
    spawn_local(async move {
        let size = app.log_size_of(&key).await.ok().filter(|size| size.rows > 0);
        let describe = |size: Text| text!(" · {}. {}", " · {}. {}", logger::TITLE, size);
        words.try_set(size.map(|size| describe(size.describe())));
    });
    view! { <small>{move || words.get().map(|words| tr(&words))}</small> }
}
