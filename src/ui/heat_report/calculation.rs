//! The calculation sheet's switch and its terms, for one meter and for all.

use crate::model::Field;
use crate::reports::heat::calculation::terms::{self, ESTIMATE, Estimate, Month, YES};
use crate::reports::heat::input_name;
use crate::store::library::Fleet;
use crate::ui::editor::FieldEditor;
use crate::ui::prelude::*;
use std::sync::Arc;

#[component]
pub fn SheetButton(is_on: Binding<bool>) -> impl IntoView {
    view! {
        <button
            class="toggle"
            data-action="calculation"
            aria-pressed=move || is_on.get().to_string()
            on:click=move |_| is_on.set(!is_on.get())
        >
            {say("Calculation sheet", "Расчётный лист")}
        </button>
    }
}

/// The terms of the meter on screen, then those that it falls back on.
#[component]
pub fn MeterTerms(month: Month, input: usize) -> impl IntoView {
    let source = use_source();
    let note = move |key: &str| {
        let key = StoredValue::new(key.to_owned());
        Binding::new(
            move || source.watch_records().note(&key.read_value()),
            move |typed| source.get().set_term(&key.read_value(), typed),
        )
    };
    let number = move |field: Field| {
        let value = note(&field.key);
        view! { <TermField field value /> }
    };
    let leak = note(&month.leak_key(input));
    let bills_leak = Binding::new(
        move || leak.get() == YES,
        move |is_billed| leak.set(if is_billed { YES } else { "" }.into()),
    );
    let leak_label = text!(
        "Bill the leak of {} in {}",
        "Начислить утечку по {} за {}",
        input_name(input),
        month.name()
    );
    let as_for_all = (String::new(), say("As for all meters", "Как для всех приборов").to_owned());
    let options: Vec<_> = [as_for_all].into_iter().chain(estimates()).collect();
    view! {
        <section class="card terms" data-terms="meter">
            <h3>{say("Calculation sheet: this meter", "Расчётный лист: этот прибор")}</h3>
            <p class="hint">
                {say(
                    "An empty field takes the value for all meters.",
                    "Для пустого поля действует значение для всех приборов.",
                )}
            </p>
            <div class="notes">
                {[month.cold_water(), terms::flow_error()].map(number)}
                <Select label=estimate_label() options value=note(ESTIMATE) />
                <Checkbox label=tr(&leak_label) value=bills_leak />
            </div>
        </section>
        <details>
            <summary>{say("The values for all meters", "Значения для всех приборов")}</summary>
            <SharedTerms fleet=Fleet::of(source.get().is_demo) months=Signal::stored(vec![month]) />
        </details>
    }
}

#[component]
pub fn SharedTerms(fleet: Fleet, #[prop(into)] months: Signal<Vec<Month>>) -> impl IntoView {
    let app = use_app();
    let note = move |key: &str| {
        let key = StoredValue::new(key.to_owned());
        Binding::new(
            move || app.watch(Change::SharedNotes).shared_note(fleet, &key.read_value()),
            move |typed| app.get().set_shared_note(fleet, &key.read_value(), typed),
        )
    };
    let number = move |field: Field| {
        let value = note(&field.key);
        view! { <TermField field value /> }
    };
    let chosen = note(ESTIMATE);
    let estimate = Binding::new(
        move || Estimate::named(&chosen.get()).unwrap_or(Estimate::None).id().to_owned(),
        move |id| chosen.set(id),
    );
    view! {
        <section class="card terms" data-terms="all">
            <h3>{say("Calculation sheet: all meters", "Расчётный лист: все приборы")}</h3>
            <p class="hint">
                {say(
                    "A choice made in a meter's own report comes first. An estimate is reversed next month only if its report is marked as handed in, in the month's list.",
                    "Выбор, сделанный в отчёте самого прибора, важнее. Досчёт сторнируется в следующем месяце, только если отчёт отмечен сданным в списке «Месяц».",
                )}
            </p>
            <div class="notes">
                <For each=move || months.get() key=|month| month.cold_water().key let:month>
                    {number(month.cold_water())}
                </For>
                {number(terms::flow_error())}
                <Select label=estimate_label() options=estimates() value=estimate />
            </div>
        </section>
    }
}

fn estimate_label() -> &'static str {
    say("Estimate to the month's end", "Досчёт до конца месяца")
}

fn estimates() -> Vec<(String, String)> {
    Estimate::ALL.map(|estimate| (estimate.id().to_owned(), tr(&estimate.name()))).into()
}

#[component]
fn TermField(field: Field, value: Binding<String>) -> impl IntoView {
    let name = tr(&field.name);
    let editor = field.editor.clone();
    let fault = move || {
        let typed = Some(value.get()).filter(|typed| !typed.trim().is_empty())?;
        let reason = editor.as_ref()?.parse(&typed).err()?;
        Some(view! { <NoticeLine notice=Level::Fault.says(reason) /> })
    };
    view! {
        <div class="field">
            <span>{name}</span>
            <FieldEditor field=Arc::new(field) value />
            {fault}
        </div>
    }
}
