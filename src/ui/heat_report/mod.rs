//! The heat report of one meter: its choices, its audit and its sheet.

mod all;
mod audit_settings;
pub mod calculation;
mod details;

pub use all::{AllReportsView, library_summary_route};
pub use audit_settings::SharedAuditSettings;
pub use details::SupplierField;

use super::device_views::{DeviceView, Entry};
use super::document::PrintView;
use super::findings::FindingCard;
use super::prelude::*;
use crate::app::SourceId;
use crate::app::heat_report::{ReportChoices, ReportState};
use crate::model::{Period, UnitSystem};
use crate::reports::heat::audit::{Audit, audit};
use crate::reports::heat::calculation::{Sheet, month_of, terms};
use crate::reports::heat::month::{billing_findings, other_inputs_findings};
use crate::reports::heat::{self, MeterData, Report, input_name};
use audit_settings::{AuditSettings, ReturnPlot};
use calculation::{MeterTerms, SheetButton};

pub const VIEW: DeviceView = DeviceView {
    id: "report",
    applies_to: heat::applies_to,
    entry: Entry::Button(|| view! { <ReportButton /> }.into_any()),
    content: |query| view! { <ReportView query /> }.into_any(),
};

fn report_route(source: SourceId, choices: &ReportChoices) -> Route {
    Route::Source(source, SourceView::Named(VIEW.id.into(), Query::of(&choices.link_options())))
}

/// Opens a stored meter, and leads to its report.
#[component]
pub fn StoredReportLink(key: String, name: String, choices: ReportChoices) -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let open = move |event: leptos::ev::MouseEvent| {
        event.prevent_default();
        let key = key.clone();
        let choices = choices.clone();
        spawn_local(async move {
            match app.get().open_stored(&key).await {
                Ok(source) => router.go(report_route(source.id, &choices)),
                Err(reason) => app.get().tell(Level::Fault.says(reason)),
            }
        });
    };
    view! { <a href=Route::Library.href() on:click=open>{name}</a> }
}

#[component]
fn ReportButton() -> impl IntoView {
    let source = use_source();
    let router = use_router();
    let open = move |_| router.go(report_route(source.get().id, &source.get().report_choices()));
    view! { <button data-action="report" on:click=open>{say("Heat report", "Отчёт")}</button> }
}

#[component]
fn ReportView(query: Query) -> impl IntoView {
    let source = use_source();
    let choices = RwSignal::new(ReportChoices::from_link(&|name| query.option(name)));
    Effect::new(move || source.get().set_report_choices(choices.get()));
    Effect::new(move || source.watch_values().want_report(&choices.read()));
    on_cleanup(move || source.get().leave_report());

    let app = use_app();
    // Another tab may have changed them.
    app.get().start_loading_shared_notes();
    let meter_data = move |_: Option<&_>| {
        app.watch(Change::SharedNotes);
        source.watch_records().meter_data()
    };
    let meter = Memo::new_with_compare(meter_data, |_, _| true);
    let state = Memo::new(move |_| source.watch_values().report_state(&choices.read()));
    let report = Memo::new(move |_| choices.read().report(&meter.read(), state.get()));
    let is_unready = move || report.read().is_err() || source.is_busy();
    let export = move |_| {
        if let Ok(report) = &*report.read() {
            source.get().export_report(report, language());
        }
    };

    let inputs = Memo::new(move |_| meter.read().inputs());
    let input = Binding::new(
        move || choices.read().input_among(&inputs.read()),
        move |input| choices.write().input = input,
    );
    let input_switch = move || {
        let options = inputs.get().into_iter().map(|one| (one, tr(&input_name(one)))).collect();
        view! { <Switch label=say("Heat input", "Тепловой ввод") options value=input /> }
    };
    let preset = move |(name, period): (Text, Period)| {
        view! { <button on:click=move |_| choices.write().set_period(period)>{tr(&name)}</button> }
    };
    let presets = move || heat::last_months(&meter.read()).into_iter().map(preset).collect_view();
    let content = move || match &*report.read() {
        Ok(report) => report_pages(&meter.read(), report),
        Err(none) => view! {
            <div class="report" data-coverage=none.coverage.id()>
                <NoticeLine notice=none.notice.clone() />
            </div>
        }
        .into_any(),
    };
    let has_sheet = Binding::new(
        move || terms::is_on(&meter.read().notes),
        move |is_on| source.get().add_sheet(is_on),
    );
    let sheet_scope = Memo::new(move |_| {
        let report = report.read();
        let report = report.as_ref().ok().filter(|_| has_sheet.get())?;
        Some((month_of(report), report.span.input))
    });
    let sheet_terms =
        move || sheet_scope.get().map(|(month, input)| view! { <MeterTerms month input /> });
    let billing = move || {
        let findings = billing_findings(&meter.read(), report.read().as_ref().ok()?);
        Some(findings.into_iter().map(|finding| view! { <FindingCard finding /> }).collect_view())
    };
    let cut_short = move || state.get().notice().map(|notice| view! { <NoticeLine notice /> });
    view! {
        <div class="title">
            <h2>{say("Heat report", "Отчёт о теплопотреблении")}</h2>
            <div class="row">
                <Show when=move || source.is_connected()>
                    <button
                        disabled=move || state.get() == ReportState::Reading || source.is_busy()
                        on:click=move |_| source.get().read_report_again(&choices.read())
                    >
                        {say("Read the period", "Прочитать период")}
                    </button>
                </Show>
                <SheetButton is_on=has_sheet />
                <button disabled=is_unready on:click=export>"XLSX"</button>
                <button class="primary" disabled=is_unready on:click=|_| _ = window().print()>
                    {say("Print or PDF…", "Печать или PDF…")}
                </button>
            </div>
        </div>
        <div class="row inline">{input_switch}<ChoiceFields choices />{presets}</div>
        <details::SubscriberDetails />
        {sheet_terms}
        {billing}
        <AuditSettings meter />
        {cut_short}
        {content}
    }
}

fn report_pages(meter: &MeterData, report: &Report) -> AnyView {
    let mut audit = audit(meter, report);
    let of_other_inputs = other_inputs_findings(meter, report, &audit);
    let plot = audit.plot.take();
    let coverage = report.coverage.id();
    let document = report.document();
    let sheet = sheet_view(meter, report);
    view! {
        <div class="report" data-coverage=coverage>
            <div class="papers">
                <PrintView document />
                {sheet}
                {plot.map(|plot| view! { <section class="card return-plot"><ReturnPlot plot /></section> })}
            </div>
            <AuditCard audit of_other_inputs />
        </div>
    }.into_any()
}

fn sheet_view(meter: &MeterData, report: &Report) -> Option<AnyView> {
    Some(match Sheet::if_wanted(meter, report)? {
        Ok(sheet) => view! { <PrintView document=sheet.document /> }.into_any(),
        Err(reason) => view! { <NoticeLine notice=Level::Info.says(reason) /> }.into_any(),
    })
}

/// The choices that one meter and many have in common.
#[component]
fn ChoiceFields(choices: RwSignal<ReportChoices>) -> impl IntoView {
    let kinds = heat::KINDS.map(|series| (series, tr(series.title()))).into();
    let systems = vec![
        (UnitSystem::Mks, say("Gcal", "Гкал").into()),
        (UnitSystem::Si, say("GJ", "ГДж").into()),
    ];
    let series = Binding::field(choices, |all| &all.series, |all, new| all.series = new);
    let from = Binding::field(choices, |all| &all.from, |all, new| all.from = new);
    let to = Binding::field(choices, |all| &all.to, |all, new| all.to = new);
    let system = Binding::field(choices, |all| &all.system, |all, new| all.system = new);
    view! {
        <Switch label=say("Kind", "Вид") options=kinds value=series />
        <TextField label=say("From", "С") kind="date" value=from />
        <TextField label=say("to", "по") kind="date" value=to />
        <Switch label=say("Units of the report", "Единицы отчёта") options=systems value=system />
    }
}

#[component]
fn AuditCard(audit: Audit, of_other_inputs: Vec<Notice>) -> impl IntoView {
    let verdict = audit.verdict.map(|notice| view! { <NoticeLine notice /> });
    let findings = audit.findings.into_iter().map(|finding| view! { <FindingCard finding /> });
    let checked = audit.checked.iter().map(|line| view! { <p class="hint">{tr(line)}</p> });
    view! {
        <section class="card audit">
            <h3>{say("What the supplier may object to", "Возможные замечания ТСО")}</h3>
            {verdict}
            {findings.collect_view()}
            <Notices all=of_other_inputs />
            <h3>{say("What was checked", "Что проверено")}</h3>
            {checked.collect_view()}
            <p class="hint">
                {say(
                    "This is advice, and is not printed. The report carries the meter's own figures.",
                    "Это подсказка, она не печатается. В отчёте — только данные прибора.",
                )}
            </p>
        </section>
    }
}
