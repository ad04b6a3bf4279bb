//! What the user tells the audit, and the plot of the return against the temperature chart.

use crate::model::Field;
use crate::model::plot::Plot;
use crate::reports::heat::audit::settings::{self, ChartSettings, Purpose};
use crate::reports::heat::{MeterData, input_name};
use crate::store::library::{Fleet, Notes};
use crate::ui::chart::Chart;
use crate::ui::prelude::*;
use crate::ui::state::AppState;
use std::sync::Arc;

/// Whose notes a form edits.
#[derive(Clone, Copy)]
enum Holder {
    AllMeters(AppState, Fleet),
    Meter(SourceState),
}

impl Holder {
    fn note(self, key: &'static str) -> Binding<String> {
        let get = move || match self {
            Self::AllMeters(app, fleet) => app.watch(Change::SharedNotes).shared_note(fleet, key),
            Self::Meter(source) => source.watch_records().note(key),
        };
        let set = move |typed: String| match self {
            Self::AllMeters(app, fleet) => {
                app.get().set_shared_notes(fleet, [(key.to_owned(), typed)].into());
            }
            Self::Meter(source) => source.get().set_note(&Field::new(key, Text::default()), typed),
        };
        Binding::new(get, set)
    }
}

fn title() -> &'static str {
    say("The audit's settings: temperature chart", "Настройки проверки: температурный график")
}

/// For the month's list.
#[component]
pub fn SharedAuditSettings(fleet: Fleet) -> impl IntoView {
    view! {
        <details class="card audit-settings">
            <summary>{title()}</summary>
            <SharedChartFields fleet />
        </details>
    }
}

/// For one meter's report.
#[component]
pub fn AuditSettings(meter: Memo<MeterData>) -> impl IntoView {
    let source = use_source();
    let fleet = Fleet::of(source.get().is_demo);
    let holder = Holder::Meter(source);
    let notes = Memo::new(move |_| meter.read().notes.clone());
    let is_own = RwSignal::new(!source.get().note(settings::CHART).is_empty());
    let holders = vec![
        (false, say("For all meters", "Для всех приборов").to_owned()),
        (true, say("For this meter", "Для этого прибора").to_owned()),
    ];
    let inputs = Memo::new(move |_| meter.read().inputs());
    let purposes = move || {
        inputs.get().into_iter().map(|input| view! { <PurposeField input /> }).collect_view()
    };
    view! {
        <details class="card audit-settings">
            <summary>{title()}</summary>
            <div class="row">
                <Switch label=say("Whose chart", "Чей график") options=holders value=is_own />
                <span class="hint">
                    {say(
                        "What is filled in for this meter comes before what holds for all.",
                        "Заполненное для этого прибора действует вместо общего.",
                    )}
                </span>
            </div>
            <Show when=move || is_own.get() fallback=move || view! { <SharedChartFields fleet /> }>
                <ChartFields holder notes />
            </Show>
            <div class="row inline">{purposes}</div>
        </details>
    }
}

#[component]
fn PurposeField(input: usize) -> impl IntoView {
    let value = Holder::Meter(use_source()).note(settings::PURPOSES[input]);
    let options = Purpose::ALL.map(|purpose| (purpose.id().to_owned(), tr(&purpose.name()))).into();
    view! {
        <div class="row" role="group" aria-label=tr(&input_name(input))>
            <b>{tr(&input_name(input))}</b>
            <Select label=say("Serves", "Назначение") options value />
        </div>
    }
}

#[component]
fn SharedChartFields(fleet: Fleet) -> impl IntoView {
    let app = use_app();
    let holder = Holder::AllMeters(app, fleet);
    let notes = Memo::new(move |_| app.watch(Change::SharedNotes).shared_notes(fleet));
    view! { <ChartFields holder notes /> }
}

fn chart_options(holder: Holder) -> Vec<(String, String)> {
    let no_chart = say("None", "Не задан");
    let mut options = match holder {
        Holder::AllMeters(..) => vec![("", no_chart)],
        Holder::Meter(_) => {
            vec![("", say("As for all", "Как для всех")), (settings::NO_CHART, no_chart)]
        }
    };
    options.extend(settings::standard_charts().map(|name| (name, name)));
    options.push((settings::PASTED, say("Pasted table", "Своя таблица")));
    options.into_iter().map(|(id, name)| (id.to_owned(), name.to_owned())).collect()
}

#[component]
fn ChartFields(
    holder: Holder,
    /// Those in force, whoever holds them.
    notes: Memo<Notes>,
) -> impl IntoView {
    let is_pasted = Memo::new(move |_| {
        notes.read().get(settings::CHART).is_some_and(|id| id == settings::PASTED)
    });
    let outcome = move || {
        let ChartSettings { chart, faults, .. } = ChartSettings::of(&notes.read());
        let origin = chart.map(|chart| Level::Info.says(chart.origin));
        let all =
            faults.into_iter().map(|fault| Level::Warning.says(fault)).chain(origin).collect();
        view! { <Notices all /> }
    };
    view! {
        <div class="row inline">
            <Select
                label=say("Temperature chart", "Температурный график")
                options=chart_options(holder)
                value=holder.note(settings::CHART)
            />
            <Show when=move || !is_pasted.get()>
                <TextField
                    label=say("Design outdoor temperature, °C", "Расчётная наружная температура, °C")
                    value=holder.note(settings::DESIGN_OUTDOOR)
                />
            </Show>
            <TextField
                label=say("Tolerance, as 5 % or 3 °C", "Допуск, например 5 % или 3 °C")
                value=holder.note(settings::TOLERANCE)
            />
        </div>
        <div class="notes">
            <Show when=move || is_pasted.get()>
                <PasteField
                    label=say("The chart, a line each: outdoor, supply, return", "График по строкам: наружная, подача, обратка")
                    holder
                    name=settings::CHART_TABLE
                />
            </Show>
            <PasteField
                label=say(
                    "If the meter has no outdoor sensor: date and mean temperature",
                    "Если нет датчика tнв: дата и средняя температура",
                )
                holder
                name=settings::OUTDOOR
            />
        </div>
        <div role="status">{outcome}</div>
    }
}

#[component]
fn PasteField(label: &'static str, holder: Holder, name: &'static str) -> impl IntoView {
    let value = holder.note(name);
    view! {
        <label class="field">
            <span>{label}</span>
            <textarea
                name=name
                rows="4"
                spellcheck="false"
                prop:value=move || value.get()
                on:input=move |event| value.set(event_target_value(&event))
            ></textarea>
        </label>
    }
}

#[component]
pub fn ReturnPlot(plot: Plot) -> impl IntoView {
    let plot = Signal::stored(Some(Arc::new(plot)));
    view! { <Chart plot /> }
}
