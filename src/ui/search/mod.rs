//! The search form.

mod results;

use super::ports::{PortChoice, PortSelect};
use super::prelude::*;
use crate::app::searching::SearchForm;
use crate::drivers;
use crate::link::{Format, TransportKind};
use crate::search::plan::{self, Plan};
use leptos::ev::SubmitEvent;
use results::SearchResults;

#[component]
pub fn SearchView() -> impl IntoView {
    let app = use_app();
    let ports = PortChoice::new(TransportKind::Serial);
    let form = RwSignal::new(SearchForm::default());
    let is_full = RwSignal::new(false);
    let failure = RwSignal::new(None);
    on_cleanup(move || app.get().stop_search());

    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let plan = if is_full.get() { form.read().plan() } else { Ok(Plan::quick()) };
        failure.set(plan.as_ref().err().cloned());
        let Ok(plan) = plan else { return };
        spawn_local(async move {
            if let Some(port) = ports.port().await {
                app.get().search(port, plan).await;
            }
        });
    };
    let kinds = vec![(false, say("Quick", "Быстрый").into()), (true, say("Full", "Полный").into())];
    let quick_plan = say(
        "Assumes that only one device is on the line. Tries 9600 and 19200 bit/s, each protocol's usual line format, and addresses 1-10. Takes about half a minute at most.",
        "Предполагается, что на линии один прибор. Перебираются 9600 и 19200 бит/с, обычный формат линии каждого протокола и адреса 1-10. Займёт не более полуминуты.",
    );
    let advice = drivers::all().into_iter().map(|device| &device.about().advice);
    let hints = advice.filter_map(|advice| advice.before_search.as_ref());
    view! {
        <form class="card form" on:submit=submit>
            <div class="title">
                <h1>{say("Search the line", "Поиск на линии")}</h1>
                <Switch label=say("Kind of search", "Вид поиска") options=kinds value=is_full />
            </div>
            <Show when=move || is_full.get() fallback=move || view! { <p>{quick_plan}</p> }>
                <FullSearchFields form />
            </Show>
            {hints.map(|hint| view! { <p class="hint">{tr(hint)}</p> }).collect_view()}
            <PortSelect choice=ports />
            <Failure reason=failure />
            <div class="row">
                <button
                    class="primary"
                    data-action="search"
                    disabled=move || app.watch(Change::Search).is_searching()
                >
                    {say("Search", "Искать")}
                </button>
                <span class="hint">
                    {say(
                        "It only reads. Do not search a line that has another master.",
                        "Только чтение. Не ищите на линии, где есть другой ведущий.",
                    )}
                </span>
            </div>
        </form>
        <SearchResults failure />
    }
}

#[component]
fn FullSearchFields(form: RwSignal<SearchForm>) -> impl IntoView {
    let all_protocols = plan::protocols().into_iter().map(|one| (one, tr(&one.name()))).collect();
    let all_bauds = plan::bauds().into_iter().map(|baud| (baud, baud.to_string())).collect();
    let all_formats = Format::ALL.map(|format| (format, format.name().into())).into();
    let protocols = Binding::field(form, |form| &form.protocols, |form, new| form.protocols = new);
    let bauds = Binding::field(form, |form| &form.bauds, |form, new| form.bauds = new);
    let formats = Binding::field(form, |form| &form.formats, |form, new| form.formats = new);
    let addresses = Binding::field(form, |form| &form.addresses, |form, new| form.addresses = new);
    let serials = Binding::field(form, |form| &form.serials, |form, new| form.serials = new);
    let timeout = Binding::field(form, |form| &form.timeout, |form, new| form.timeout = new);
    let alone = Binding::field(form, |form| &form.alone, |form, new| form.alone = new);
    let alone_label = say(
        "Only one device is on the line: ask the addresses that every device answers",
        "На линии один прибор: спрашивать по адресам, на которые отвечают все",
    );
    view! {
        <Checklist legend=say("Protocols", "Протоколы") options=all_protocols ticked=protocols />
        <Checklist legend=say("Speeds, bit/s", "Скорости, бит/с") options=all_bauds ticked=bauds />
        <Checklist legend=say("Line formats", "Форматы линии") options=all_formats ticked=formats />
        <div class="row">
            <TextField label=say("Addresses", "Адреса") value=addresses />
            <TextField label=say("ELPBUS serial numbers", "Заводские номера ELPBUS") value=serials />
            <TextField label=say("Wait for a reply, ms", "Ожидание ответа, мс") value=timeout />
        </div>
        <Checkbox label=alone_label value=alone />
    }
}

#[component]
fn Checklist<T>(
    legend: &'static str,
    options: Vec<(T, String)>,
    ticked: Binding<Vec<T>>,
) -> impl IntoView
where
    T: Copy + PartialEq + Send + Sync + 'static,
{
    let checkbox = |(option, label): (T, String)| {
        let tick = move |is_ticked: bool| {
            let mut all = ticked.get();
            all.retain(|one| *one != option);
            all.extend(is_ticked.then_some(option));
            ticked.set(all);
        };
        let value = Binding::new(move || ticked.get().contains(&option), tick);
        view! { <Checkbox label value /> }
    };
    view! {
        <fieldset class="flags">
            <legend>{legend}</legend>
            {options.into_iter().map(checkbox).collect_view()}
        </fieldset>
    }
}
