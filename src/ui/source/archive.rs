//! An archive: the period, the chart and the table.

use super::export_menu::ExportMenu;
use super::trim::TrimControls;
use crate::device::Archive;
use crate::model::plot::{Plot, Scale};
use crate::model::{Coverage, Excerpt, Period, Table, UnitSystem};
use crate::reports::power::timeline::LinkKind;
use crate::ui::chart::Chart;
use crate::ui::pictures::Waveforms;
use crate::ui::prelude::*;
use crate::ui::table::RecordTable;
use std::sync::Arc;

#[component]
pub fn ArchiveView(archive: &'static Archive, query: Query) -> impl IntoView {
    let source = use_source();
    let from = RwSignal::new(query.option("from").unwrap_or_default());
    let to = RwSignal::new(query.option("to").unwrap_or_default());
    let shows_details = RwSignal::new(false);
    let typed_period = Memo::new(move |_| Period::typed(&from.read(), &to.read()));
    let period = move || typed_period.get().unwrap_or_default();

    // What a finding's link asks for holds until the user asks for everything, or for other days.
    let linked = RwSignal::new(Excerpt::from_link(&|name| query.option(name)));
    let linked_period = typed_period.get_untracked();
    let excerpt = Memo::new(move |_| linked.get().filter(|_| typed_period.get() == linked_period));
    let is_unbroken = linked.read_untracked().as_ref().is_none_or(Excerpt::is_unbroken);
    let event_link = query.option("event");
    let is_of_event = event_link.is_some();
    let is_around_event = event_link.as_deref() == Some(LinkKind::Log.id());
    let shows_chart = RwSignal::new((archive.by_period || is_around_event) && is_unbroken);
    let own_system = use_preferences().units;
    let system = Signal::derive(move || {
        let linked = excerpt.read().as_ref().map(|excerpt| excerpt.system);
        linked.filter(|_| !is_of_event).unwrap_or_else(|| own_system.get())
    });
    let shown_table = move |_: Option<&Arc<Table>>| {
        let whole = source.watch_records().table(archive, period());
        Arc::new(match &*excerpt.read() {
            Some(excerpt) => excerpt.of(whole),
            None => whole,
        })
    };
    let table = Memo::new_with_compare(shown_table, |_, _| true);
    let scales = Memo::new(move |_| Plot::scales_of(&table.read()));
    let coverage = Memo::new(move |_| table.read().coverage.clone());
    let has_chart = move || !scales.read().is_empty();
    let has_lines = move || !table.read().rows.is_empty() || !table.read().gaps.is_empty();

    let coverage_line = move || {
        let coverage = coverage.get()?;
        let notice = table.read().coverage_notice()?;
        Some(
            view! { <div class="coverage" data-coverage=coverage.id()><NoticeLine notice /></div> },
        )
    };

    let read_label = move || {
        if archive.by_period && typed_period.get() != Ok(Period::default()) {
            say("Read the period", "Прочитать период")
        } else {
            say("Read the archive", "Прочитать архив")
        }
    };
    let export = Callback::new(move |(format, look)| {
        let whole = source.get().table(archive, untrack(period));
        source.get().export_table(archive.id, &archive.title, &whole, format, look);
    });
    let notices = move || {
        let wrong_period = typed_period.get().err().map(|reason| Level::Warning.says(reason));
        let all = wrong_period.into_iter().chain(table.read().notices.clone()).collect();
        view! { <Notices all /> }
    };
    view! {
        <div class="title">
            <h2>{tr(&archive.title)}</h2>
            <div class="row inline">
                <TextField label=say("From", "С") kind="date" value=from />
                <TextField label=say("to", "по") kind="date" value=to />
                <Show when=move || source.is_connected()>
                    <button
                        data-action="read"
                        disabled=move || source.is_busy() || typed_period.read().is_err()
                        on:click=move |_| source.get().read_archive(archive, period())
                    >
                        {read_label}
                    </button>
                </Show>
                <Show when=has_chart><Checkbox label=say("Chart", "График") value=shows_chart /></Show>
                <Checkbox label=say("All columns", "Все столбцы") value=shows_details />
                <ExportMenu on_export=export />
            </div>
        </div>
        {coverage_line}
        {notices}
        <Show when=move || source.watch_records().can_trim(archive)>
            <TrimControls archive=archive.id title=archive.title.clone() />
        </Show>
        <Show when=move || excerpt.read().is_some()><ExcerptBanner linked is_of_event /></Show>
        <Show when=has_lines fallback=move || view! { <NoRecords archive table /> }>
            <Show when=move || shows_chart.get() && has_chart()><ArchiveChart archive table scales system /></Show>
            <Waveforms table />
            <RecordTable table shows_details system />
        </Show>
    }
}

#[component]
fn ExcerptBanner(linked: RwSignal<Option<Excerpt>>, is_of_event: bool) -> impl IntoView {
    let of_event = t(
        "Only the records at or around the event are shown, with the device's own times.",
        "Показаны только записи события или вокруг него, время — по часам прибора.",
    );
    let of_finding = t(
        "Only the finding's records and columns are shown, in the report's units. An export has these days whole.",
        "Показаны только записи и столбцы замечания, в единицах отчёта. В экспорт эти сутки войдут целиком.",
    );
    let words = if is_of_event { of_event } else { of_finding };
    view! {
        <Banner notices=vec![Level::Info.says(words)]>
            <button type="button" data-action="show-everything" on:click=move |_| linked.set(None)>
                {say("Show everything", "Показать всё")}
            </button>
        </Banner>
    }
}

/// Only an archive that was read whole is called empty.
#[component]
fn NoRecords(archive: &'static Archive, table: Memo<Arc<Table>>) -> impl IntoView {
    let source = use_source();
    let is_empty_at_all_times = move || {
        let source = source.watch_records();
        source.coverage(archive).is_whole() && source.capture().count(archive.id) == 0
    };
    let words = move || {
        let is_whole = table.read().coverage.as_ref().is_some_and(Coverage::is_whole);
        if !table.read().undecoded.is_empty() {
            say("No record could be decoded.", "Ни одну запись не удалось разобрать.")
        } else if is_whole && is_empty_at_all_times() {
            say("This archive has no records.", "В этом архиве нет записей.")
        } else if is_whole {
            say("No records in this period.", "За этот период записей нет.")
        } else if matches!(table.read().coverage, Some(Coverage::Partial(_))) {
            say("No record is held here.", "Считанных записей здесь нет.")
        } else if source.is_busy() {
            say(
                "The device is being read. Records are shown when that ends.",
                "Идёт чтение прибора. Записи появятся, когда оно закончится.",
            )
        } else if source.is_connected() {
            say(
                "Nothing has been read here. Read the archive whole, or choose a period first.",
                "Здесь ничего не считано. Прочитайте архив целиком или сначала выберите период.",
            )
        } else {
            say(
                "Nothing has been read here. Connect the device to see what it holds.",
                "Здесь ничего не считано. Чтобы узнать, что есть в приборе, подключите его.",
            )
        }
    };
    view! { <p class="card empty">{words}</p> }
}

/// The columns of one scale at a time.
#[component]
fn ArchiveChart(
    archive: &'static Archive,
    table: Memo<Arc<Table>>,
    scales: Memo<Vec<Scale>>,
    system: Signal<UnitSystem>,
) -> impl IntoView {
    let wanted = RwSignal::new(Scale::default());
    let shown = move || {
        let scales = scales.read();
        let first = scales.first().copied().unwrap_or_default();
        if scales.contains(&wanted.get()) { wanted.get() } else { first }
    };
    let scale = Binding::new(shown, move |scale| wanted.set(scale));
    let switch = move || {
        let options = scales.get().into_iter().map(|scale| (scale, tr(&scale.title()))).collect();
        view! { <Switch label=say("Quantity", "Величина") options value=scale /> }
    };
    let source = use_source();
    let norms = Memo::new(move |_| source.watch_records().norms());
    let events = Memo::new(move |_| source.watch_records().plot_events(archive.id));
    let with_events =
        move |plot: Plot| Arc::new(norms.read().on_plot(Plot { events: events.get(), ..plot }));
    let plot = Memo::new_with_compare(
        move |_| Plot::of_table(&table.read(), scale.get(), system.get()).map(with_events),
        |_, _| true,
    );
    view! { <section class="card low">{switch}<Chart plot /></section> }
}
