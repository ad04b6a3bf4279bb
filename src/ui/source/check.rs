//! The check of a device against the doubts that its documents leave.

use crate::app::source::{Typed, display_fault};
use crate::device::check::{Answer, Checked};
use crate::model::Reading;
use crate::ui::findings::FindingCard;
use crate::ui::prelude::*;

#[component]
pub fn CheckView() -> impl IntoView {
    let source = use_source();
    let system = use_preferences().units;
    let typed = RwSignal::new(Typed::new());
    let displayed = Memo::new(move |_| {
        source.watch_records().latest_check().map(|check| check.displayed.clone())
    });
    let findings = Memo::new(move |_| {
        let check = source.watch_records().latest_check();
        check.map_or(Vec::new(), |check| check.findings(&typed.read(), system.get()))
    });
    let section = move |answer: Answer| {
        let own: Vec<Checked> =
            findings.get().into_iter().filter(|checked| checked.answer == answer).collect();
        let title = format!("{} ({})", tr(&answer.name()), own.len());
        let card = |checked: Checked| view! { <FindingCard finding=checked.finding /> };
        (!own.is_empty()).then(|| {
            view! {
                <section class="card" data-answer=answer.id()>
                    <h3>{title}</h3>
                    {own.into_iter().map(card).collect_view()}
                </section>
            }
        })
    };
    view! {
        <h2>{say("Check this device", "Проверка прибора")}</h2>
        <section class="card">
            <p class="hint">{say(
                "Pribor follows the vendor's documents, which leave some things open. The check holds each of those guesses against this device. It only reads, and tells most while the device is under load.",
                "Программа написана по документам изготовителя, а в них сказано не всё. Проверка сверяет каждое допущение с этим прибором. Она только читает и больше всего показывает под нагрузкой.",
            )}</p>
            <div class="row">
                <button
                    type="button"
                    class="primary"
                    data-action="check"
                    disabled=move || !source.is_connected() || source.is_busy()
                    on:click=move |_| source.get().start_check()
                >
                    {say("Check", "Проверить")}
                </button>
                <button
                    type="button"
                    data-action="save-check"
                    disabled=move || displayed.read().is_none()
                    on:click=move |_| source.get().save_check(&typed.read_untracked(), system.get_untracked())
                >
                    {say("Save the file for the developers", "Сохранить файл для разработчиков")}
                </button>
            </div>
            <p class="hint">{say(
                "The file holds the findings, the device's values and its serial number. It has no notes, names, contract numbers, network settings or passwords.",
                "В файле — выводы, значения и серийный номер прибора. Заметок, названий, номеров договоров, сетевых настроек и паролей в нём нет.",
            )}</p>
        </section>
        {move || displayed.get().map(|readings| view! { <DisplayFields readings typed /> })}
        {move || Answer::ALL.map(section).into_iter().collect_view()}
    }
}

#[component]
fn DisplayFields(readings: Vec<Reading>, typed: RwSignal<Typed>) -> impl IntoView {
    let system = use_preferences().units;
    let field = |Reading { field, .. }: Reading| {
        let key = StoredValue::new(field.key.clone());
        let text = move || typed.read().get(&*key.read_value()).cloned().unwrap_or_default();
        let label = move || match unit_symbol(&field, system.get()) {
            Some(unit) => format!("{}, {unit}", tr(&field.title())),
            None => tr(&field.title()),
        };
        let fault = move || {
            display_fault(&text())
                .map(|reason| view! { <NoticeLine notice=Level::Fault.says(reason) /> })
        };
        view! {
            <label class="field">
                <span>{label}</span>
                <input
                    name=key.get_value()
                    inputmode="decimal"
                    autocomplete="off"
                    prop:value=text
                    on:input=move |event| _ = typed.write().insert(key.get_value(), event_target_value(&event))
                />
                {fault}
            </label>
        }
    };
    view! {
        <section class="card">
            <h3>{say("What the device's display shows", "Что показывает дисплей прибора")}</h3>
            <p class="hint">{say(
                "Type any of these. They are compared with what the check read last.",
                "Введите любые из этих значений. Они сравниваются с последними прочитанными при проверке.",
            )}</p>
            <div class="notes">{readings.into_iter().map(field).collect_view()}</div>
        </section>
    }
}
