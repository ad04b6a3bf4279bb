//! A settings page: plain values, and in service mode a form over a draft of the device's memory.

use super::page::{GroupCard, PageHoles, ValuesView};
use super::ratios::{MissingRatios, WindingSwitch};
use crate::app::SourceChange;
use crate::app::source::{CodeRemark, SettingsDraft};
use crate::device::map::Row;
use crate::device::settle::ASSUMED;
use crate::device::{PageSpec, settings};
use crate::model::{Group, UnitSystem, Value};
use crate::ui::editor::FieldEditor;
use crate::ui::prelude::*;

#[component]
pub fn SettingsView(spec: &'static PageSpec) -> impl IntoView {
    let source = use_source();
    let is_editable = move || source.is_in_service_mode() && source.get().page(spec).has_values();
    let hint = source.get().device.demo_hint(spec.id).filter(|_| source.get().is_demo);
    view! {
        {hint.map(|hint| view! { <NoticeLine notice=Level::Info.says(hint) /> })}
        <Show when=is_editable fallback=move || view! { <ValuesView spec /> }>
            <SettingsForm spec />
        </Show>
    }
}

/// Where a setting stands among the groups of a draft.
#[derive(Clone, Copy)]
struct Place {
    group: usize,
    line: usize,
    column: usize,
}

#[component]
fn SettingsForm(spec: &'static PageSpec) -> impl IntoView {
    let source = use_source();
    let held = Memo::new(move |_| source.watch_values().capture().memory.clone());
    let ratios = Memo::new(move |_| source.watch_records().typed_ratios());
    let draft = Memo::new_with_compare(
        move |_| {
            ratios.track();
            source.watch(SourceChange::Edits).draft(held.get(), spec, language())
        },
        |_, _| true,
    );
    let card = move |(group_number, group): (usize, Group<Row>)| {
        let line = |(line, (label, rows)): (usize, &(Text, Vec<Option<Row>>))| {
            let places = (0..rows.len()).map(|column| Place { group: group_number, line, column });
            let cells = places.map(|place| view! { <SettingCell draft place /> }).collect_view();
            view! { <tr><th scope="row">{tr(label)}</th>{cells}<td></td></tr> }
        };
        let lines = group.lines.iter().enumerate().map(line).collect_view();
        view! { <GroupCard title=group.title columns=group.columns note=group.note>{lines}</GroupCard> }
    };
    let alarms = Memo::new(move |_| source.watch_values().alarms(spec));
    let groups = draft.read_untracked().groups.clone();
    let has_codes = groups.iter().flat_map(Group::items).any(|row| row.field.conversion.is_some());
    view! {
        <div class="title">
            <h2>{tr(&spec.title)}</h2>
            <span class="hint">
                {say("Nothing is written until you confirm it.", "Ничего не записывается без подтверждения.")}
            </span>
        </div>
        {move || view! { <Notices all=alarms.get() /> }}
        <PageHoles spec />
        {has_codes.then(|| view! { <MissingRatios /><WindingSwitch /><MarkLegend marks=vec![&ASSUMED] /> })}
        <div class="groups editing">{groups.into_iter().enumerate().map(card).collect_view()}</div>
        <PendingChanges draft />
    }
}

#[component]
fn SettingCell(draft: Memo<SettingsDraft>, place: Place) -> impl IntoView {
    let source = use_source();
    let row = move || {
        let draft = draft.read();
        let (_, rows) = draft.groups.get(place.group)?.lines.get(place.line)?;
        rows.get(place.column)?.clone()
    };
    let edited =
        Memo::new(move |_| row().map_or(Value::Absent, |row| row.read(&draft.read().edited)));
    let field = Memo::new(move |_| row().map(|row| draft.read().control(&row)));
    let is_known = Memo::new(move |_| *edited.read() != Value::Absent);
    let is_changed =
        move || row().is_some_and(|row| row.read(&draft.read().held) != *edited.read());
    let is_faulty = move || row().is_some_and(|row| draft.read().is_faulty(&row));
    let remark = Memo::new(move |_| row().and_then(|row| draft.read().remark(&row)));
    let remark = move || remark.get().map(|remark| view! { <CodeBeside remark /> });
    let content = move || {
        let field = field.get()?;
        if field.editor.is_none() || !is_known.get() {
            let shown = move || tr(&edited.read().show_whole(&field, UnitSystem::Si));
            return Some(shown.into_any());
        }
        let key = StoredValue::new(field.key.clone());
        let typed =
            move || row().map(|row| draft.read().text(&row, language())).unwrap_or_default();
        let value = Binding::new(typed, move |typed| source.get().set_edit(key.get_value(), typed));
        Some(view! { <FieldEditor field value /> }.into_any())
    };
    view! { <td class:changed=is_changed class:faulty=is_faulty>{content}{remark}</td> }
}

#[component]
fn CodeBeside(remark: CodeRemark) -> impl IntoView {
    let mark = || view! { <abbr class="mark" title=tr(&ASSUMED.meaning)>{ASSUMED.sign}</abbr> };
    view! {
        <small class="code-beside">
            {remark.is_assumed.then(mark)}
            {tr(&remark.code)}
            {remark.rounding.map(|words| view! { <b>{tr(&words)}</b> })}
        </small>
    }
}

#[component]
fn PendingChanges(draft: Memo<SettingsDraft>) -> impl IntoView {
    let source = use_source();
    let failure = RwSignal::new(None);
    Effect::new(move || {
        draft.track();
        failure.set(None);
    });
    let count = Memo::new(move |_| draft.read().change_count());
    let has_faults = move || !draft.read().faults.is_empty();
    let faults = move || {
        let notice = |(row, reason): &(Row, Text)| Level::Fault.says(settings::fault(row, reason));
        view! { <Notices all=draft.read().faults.iter().map(notice).collect() /> }
    };
    let review = move |_| {
        failure.set(None);
        source.get().review_edits(language(), move |reason| _ = failure.try_set(Some(reason)));
    };
    view! {
        <div class="card pending" hidden=move || count.get() == 0 && !has_faults()>
            <div role="alert">{faults}</div>
            <Failure reason=failure />
            <div class="row">
                <b class="grow">{say("Changes not yet written: ", "Не записано изменений: ")}{count}</b>
                <button type="button" on:click=move |_| source.get().discard_edits()>
                    {say("Discard", "Отменить")}
                </button>
                <button class="primary" data-action="review" disabled=has_faults on:click=review>
                    {say("Review and write…", "Проверить и записать…")}
                </button>
            </div>
        </div>
    }
}
