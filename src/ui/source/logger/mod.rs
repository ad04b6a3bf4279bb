//! The logger's archive: the period, the chart and the table.

mod chart;
mod controls;

pub use controls::{LogButton, LoggerLink, LoggingBanners, StoredLogSize};

use super::export_menu::ExportMenu;
use crate::app::SourceChange;
use crate::app::source::{LOG_MERGES, LogPart, LogQuery};
use crate::device::logger;
use crate::model::{Civil, Period, time};
use crate::ui::prelude::*;
use crate::ui::table::RecordTable;
use chart::LogChart;
use controls::LogSetup;

#[component]
pub fn LoggerView(query: Query) -> impl IntoView {
    let source = use_source();
    let from = RwSignal::new(query.option("from").unwrap_or_default());
    let to = RwSignal::new(query.option("to").unwrap_or_default());
    let merge = RwSignal::new(None);
    let shows_details = RwSignal::new(false);
    let typed_period = Memo::new(move |_| Period::typed(&from.read(), &to.read()));
    let whole_query = Memo::new(move |_| LogQuery {
        period: typed_period.get().unwrap_or_default(),
        before: None,
        seconds: merge.get(),
    });
    // Where each part begins that the user has gone back from, with the query that it is a part of.
    let steps_back = RwSignal::new(Vec::<(LogQuery, Civil)>::new());
    let wanted = Memo::new(move |_| {
        let whole = whole_query.get();
        let step = steps_back.read().last().copied().filter(|(of, _)| *of == whole);
        LogQuery { before: step.map(|(_, before)| before), ..whole }
    });
    let loader = Loader::start(wanted);
    let part = loader.part;
    let table = Memo::new_with_compare(move |_| part.read().table.clone(), |_, _| true);
    let has_rows = move || !table.read().rows.is_empty();

    let export = Callback::new(move |(format, look)| {
        let source = source.get();
        let query = wanted.get_untracked();
        spawn_local(async move { source.export_log(query, format, look).await });
    });
    let notices = Memo::new(move |_| {
        let wrong_period = typed_period.get().err().map(|reason| Level::Warning.says(reason));
        let table = table.read();
        let all = wrong_period.into_iter().chain(table.coverage_notice());
        all.chain(table.notices.clone()).collect::<Vec<_>>()
    });
    let go_earlier = move |_| {
        let step = part.read().earlier.map(|before| (whole_query.get(), before));
        steps_back.write().extend(step);
    };
    let merges = LOG_MERGES.map(|seconds| (Some(seconds), tr(&time::show_round_span(seconds))));
    let as_logged = (None, say("as logged", "как записано").to_owned());
    let merges: Vec<_> = [as_logged].into_iter().chain(merges).collect();
    let emptiness = move || match (loader.is_loading.get(), source.watch(SourceChange::Log)) {
        (true, _) => say("Loading…", "Загрузка…"),
        (_, source) if source.has_log() => {
            say("No records in this period.", "За этот период записей нет.")
        }
        (_, source) if source.logging().is_some() => say(
            "The first row comes when its interval ends.",
            "Первая строка появится по окончании интервала.",
        ),
        _ => say("Nothing is logged.", "Записей регистратора нет."),
    };
    view! {
        <div class="title">
            <h2>{tr(&logger::TITLE)}</h2>
            <span class="state">
                {move || (loader.is_slow() && has_rows()).then(|| say("Loading…", "Загрузка…"))}
            </span>
            <div class="row inline">
                <TextField label=say("From", "С") kind="date" value=from />
                <TextField label=say("to", "по") kind="date" value=to />
                <Select label=say("Rows", "Шаг") options=merges value=merge />
                <Checkbox label=say("Min and max", "Мин. и макс.") value=shows_details />
                <Show when=move || loader.is_behind.get()>
                    <button type="button" on:click=move |_| loader.load()>{say("Refresh", "Обновить")}</button>
                </Show>
                <ExportMenu on_export=export />
            </div>
        </div>
        <LogSetup />
        <Failure reason=loader.failure />
        <div class="messages" data-coverage=move || part.read().coverage_id()>
            <div>{move || view! { <Notices all=notices.get() /> }}</div>
            <Show when=move || part.read().is_cut>
                <button
                    type="button"
                    data-action="log-earlier"
                    disabled=move || loader.is_loading.get() || part.read().earlier.is_none()
                    on:click=go_earlier
                >
                    {say("Earlier", "Раньше")}
                </button>
                <button
                    type="button"
                    data-action="log-later"
                    disabled=move || loader.is_loading.get() || wanted.read().before.is_none()
                    on:click=move |_| _ = steps_back.write().pop()
                >
                    {say("Later", "Позже")}
                </button>
            </Show>
        </div>
        <Show when=has_rows fallback=move || view! { <p class="card empty">{emptiness}</p> }>
            <LogChart table />
            <RecordTable table shows_details />
        </Show>
    }
}

/// Keeps the wanted rows loaded. A table that is slow to load does not follow new rows by itself.
#[derive(Clone, Copy)]
struct Loader {
    source: SourceState,
    wanted: Memo<LogQuery>,
    part: RwSignal<LogPart>,
    failure: RwSignal<Option<Text>>,
    is_loading: RwSignal<bool>,
    is_behind: RwSignal<bool>,
    /// The query of the rows on show.
    shown: RwSignal<Option<LogQuery>>,
    /// Counts the loads, as only the latest may show its rows.
    latest: StoredValue<u32>,
}

impl Loader {
    fn start(wanted: Memo<LogQuery>) -> Self {
        let loader = Self {
            source: use_source(),
            wanted,
            part: RwSignal::default(),
            failure: RwSignal::new(None),
            is_loading: RwSignal::new(true),
            is_behind: RwSignal::new(false),
            shown: RwSignal::new(None),
            latest: StoredValue::new(0),
        };
        Effect::new(move |before: Option<(LogQuery, usize)>| {
            let query = wanted.get();
            let rows = loader.source.watch(SourceChange::Log).log_size().rows;
            let has_only_grown = before.is_some_and(|(asked, had)| asked == query && had <= rows);
            let is_quick = loader.part.read_untracked().is_quick_to_load();
            if has_only_grown && (loader.is_loading.get_untracked() || !is_quick) {
                loader.is_behind.set(true);
            } else {
                loader.load();
            }
            (query, rows)
        });
        loader
    }

    /// Whether other rows than those on show are being loaded.
    fn is_slow(self) -> bool {
        self.is_loading.get() && self.shown.get() != Some(self.wanted.get())
    }

    fn load(self) {
        let source = self.source.get();
        let query = self.wanted.get_untracked();
        let own = self.latest.get_value() + 1;
        self.latest.set_value(own);
        self.is_loading.set(true);
        self.is_behind.set(false);
        spawn_local(async move {
            let loaded = source.load_log(query).await;
            if self.latest.try_get_value() != Some(own) {
                return;
            }
            self.failure.set(loaded.as_ref().err().cloned());
            let part = loaded.unwrap_or_default();
            let must_follow = self.is_behind.get_untracked() && part.is_quick_to_load();
            self.part.set(part);
            self.shown.set(Some(query));
            self.is_loading.set(false);
            if must_follow {
                self.load();
            }
        });
    }
}
