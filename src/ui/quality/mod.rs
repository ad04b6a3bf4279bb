//! The weekly assessment of power quality: its choices, its answer and its sheet.

mod limits;
mod live;

pub use live::{LimitsBasis, OutsideSign};

use super::device_views::{DeviceView, Entry};
use super::document::PrintView;
use super::editor::FieldEditor;
use super::findings::FindingCard;
use super::prelude::*;
use super::source::NoteFields;
use crate::app::SourceChange;
use crate::model::{Civil, Field, Table};
use crate::reports::power::nominal::{self, Nominal};
use crate::reports::power::quality::{self, Assessment, Records};
use limits::LimitsEditor;
use std::sync::Arc;

pub const VIEW: DeviceView = DeviceView {
    id: "norm",
    applies_to: quality::applies_to,
    entry: Entry::Menu(t("Within the norm?", "Качество за неделю")),
    content: |query| view! { <AssessmentView query /> }.into_any(),
};

/// The records that were loaded for a choice, or why they could not be.
type Loaded = (Records, Option<Civil>, Result<Arc<Table>, Text>);

#[component]
fn AssessmentView(query: Query) -> impl IntoView {
    let source = use_source();
    let from = RwSignal::new(query.option("from").unwrap_or_default());
    let start = Memo::new(move |_| from.read().parse::<Civil>().ok());
    let offered = Memo::new(move |_| {
        source.watch(SourceChange::Log);
        source.watch_records().week_records()
    });
    let chosen = RwSignal::new(None);
    let records = Binding::new(
        move || chosen.get().unwrap_or_else(|| offered.read()[0]),
        move |records| chosen.set(Some(records)),
    );
    let loaded = use_week_table(records, start);
    let assessment = Memo::new(move |_| {
        let loaded = loaded.read();
        let (records, start, table) = loaded.as_ref()?;
        let table = table.as_ref().map_err(|reason| Level::Fault.says(reason.clone()));
        let source = source.watch_records();
        let assess = |table: &Arc<Table>| source.assess(*records, table, *start);
        Some(table.and_then(|table| assess(table).map_err(|none| none.notice(*records))))
    });
    let content = move || match assessment.get() {
        Some(Ok(assessment)) => view! { <Answer assessment /> }.into_any(),
        Some(Err(notice)) => view! { <NoticeLine notice /> }.into_any(),
        None => view! { <p class="hint">{say("Loading…", "Загрузка…")}</p> }.into_any(),
    };
    let is_unready = move || !matches!(*assessment.read(), Some(Ok(_))) || source.is_busy();
    let export = move |_| {
        if let Some(Ok(assessment)) = &*assessment.read() {
            let source = source.get();
            source.export_assessment(&source.assessment_document(assessment), language());
        }
    };
    let switch = move || {
        let named = |one: Records| (one, tr(&one.title(source.get().device)));
        let options = offered.get().into_iter().map(named).collect();
        view! { <Switch label=say("Data", "Данные") options value=records /> }
    };
    view! {
        <div class="title">
            <h2>{say("Is the supply within the norm?", "Качество электроэнергии за неделю")}</h2>
            <div class="row">
                <Show when=move || source.watch_values().can_read_week(records.get())>
                    <button
                        data-action="read-week"
                        disabled=move || source.is_busy()
                        on:click=move |_| source.get().read_week(records.get(), start.get())
                    >
                        {say("Read what the week lacks", "Дочитать неделю")}
                    </button>
                </Show>
                <button disabled=is_unready on:click=export>"XLSX"</button>
                <button class="primary" disabled=is_unready on:click=|_| _ = window().print()>
                    {say("Print or PDF…", "Печать или PDF…")}
                </button>
            </div>
        </div>
        <section class="card norm-choices">
            <div class="row"><NoteFields fields=nominal::fields() /><SuggestedNominal /></div>
            <div class="row">
                {quality::choices().into_iter().map(|field| view! { <Choice field /> }).collect_view()}
                <TextField
                    label=say("Week from (empty: the latest)", "Начало недели (пусто — последняя)")
                    kind="datetime-local"
                    value=from
                />
                {switch}
            </div>
            <LimitsEditor />
        </section>
        {content}
    }
}

/// Of loads that overlap, only the last that was begun is shown.
fn use_week_table(
    records: Binding<Records>,
    start: Memo<Option<Civil>>,
) -> RwSignal<Option<Loaded>> {
    let source = use_source();
    let loaded = RwSignal::new(None::<Loaded>);
    let begun = StoredValue::new(0_u32);
    let version = Memo::new(move |_| {
        source.watch(SourceChange::Log);
        source.watch_records().week_version(records.get())
    });
    Effect::new(move || {
        let records = records.get();
        let start = start.get();
        version.track();
        loaded.update(|old| drop(old.take_if(|old| (old.0, old.1) != (records, start))));
        begun.update_value(|count| *count += 1);
        let own = begun.get_value();
        let source = source.get();
        spawn_local(async move {
            let table = source.week_table(records, start).await.map(Arc::new);
            if begun.try_get_value() == Some(own) {
                loaded.set(Some((records, start, table)));
            }
        });
    });
    loaded
}

#[component]
fn SuggestedNominal() -> impl IntoView {
    let source = use_source();
    let suggested = Memo::new(move |_| source.watch_records().suggested_nominal());
    let button = move |nominal: Nominal| {
        let words = text!("Take {}", "Принять {}", nominal.describe());
        let accept = move |_| source.get().accept_nominal(nominal);
        view! { <button data-action="accept-nominal" on:click=accept>{tr(&words)}</button> }
    };
    move || suggested.get().map(button)
}

/// One that was never made shows as the first of its list.
#[component]
fn Choice(field: Field) -> impl IntoView {
    let source = use_source();
    let field = StoredValue::new(Arc::new(field));
    let held = move || source.watch_records().note(&field.read_value().key);
    let value = Binding::new(
        move || Some(held()).filter(|typed| !typed.is_empty()).unwrap_or("0".into()),
        move |typed| source.get().set_note(&field.read_value(), typed),
    );
    view! {
        <div class="field">
            <span>{tr(&field.read_value().name)}</span>
            <FieldEditor field=field.get_value() value />
        </div>
    }
}

#[component]
fn Answer(assessment: Assessment) -> impl IntoView {
    let document = use_source().get().assessment_document(&assessment);
    let findings =
        assessment.findings().into_iter().map(|finding| view! { <FindingCard finding /> });
    view! {
        <section class="card norm-answer" data-assessment=assessment.compliance().id()>
            <NoticeLine notice=assessment.conclusion() />
            {findings.collect_view()}
        </section>
        <div class="report assessment"><div class="papers"><PrintView document /></div></div>
    }
}
