//! A settings page: plain values, and in service mode a form over a draft of the device's memory.

use super::page::{card, topic};
use super::prelude::*;
use crate::device::map::Row;
use crate::device::{Memory, PageSpec, settings};
use crate::model::{Editor, Field, Group, Lang, Names, UnitSystem, Value, name_of, number};
use crate::session::Proposal;
use std::sync::Arc;

struct Draft {
    held: Memory,
    edited: Memory,
    groups: Vec<Group<Row>>,
    faults: Vec<(Row, Text)>,
}

pub fn settings(source: Source, page: &'static PageSpec) -> AnyView {
    let has_values = move || source.device.page(page.id, &source.store.borrow()).has_values();
    let editing = Memo::new(move |_| source.in_service() && has_values());
    keyed(
        move || editing.get(),
        move |editing| if editing { form(source, page) } else { topic(source, page) },
    )
}

fn form(source: Source, page: &'static PageSpec) -> AnyView {
    let held = Memo::new(move |_| (source.values.track(), source.store.borrow().memory.clone()).1);
    let draft = Memo::new_with_compare(
        move |_| {
            let (held, typed) = (held.get(), source.typed.read());
            let (edited, faults) = settings::edit(source.device, &held, |row| {
                let typed = typed.get(row.key())?;
                // What the device holds may be outside the range, and leaving it alone is no fault.
                (*typed != tr(&row.read(&held).typed())).then(|| row.parse(typed))
            });
            Draft { groups: source.device.settings(page.id, &edited), held, edited, faults }
        },
        |_, _| true,
    );
    let group = |(number, group): (usize, &Group<Row>)| {
        let lines = group.lines.iter().enumerate().map(|(line, (label, rows))| {
            let cells = (0..rows.len())
                .map(|column| cell(source, draft, [number, line, column]))
                .collect_view();
            view! { <tr><th scope="row">{tr(label)}</th>{cells}<td></td></tr> }
        });
        card(group, lines.collect_view().into_any())
    };
    let groups = draft.read_untracked().groups.clone();
    view! {
        <div class="title">
            <h2>{tr(&page.title)}</h2>
            <span class="hint">{say("Nothing is written until you confirm it.", "Ничего не записывается без подтверждения.")}</span>
        </div>
        <div class="groups editing">{groups.iter().enumerate().map(group).collect_view()}</div>
        {pending(source, draft)}
    }
    .into_any()
}

fn pending(source: Source, draft: Memo<Draft>) -> AnyView {
    let trouble = RwSignal::new(None);
    let changes = Memo::new(move |_| {
        let draft = draft.read();
        settings::compare(
            &settings::readings(source.device, &draft.held),
            &settings::readings(source.device, &draft.edited),
        )
        .len()
    });
    Effect::new(move || (draft.track(), trouble.set(None)).1);
    let faults = move || {
        draft
            .read()
            .faults
            .iter()
            .map(|(row, reason)| Level::Fault.says(settings::fault(row, reason)))
            .collect::<Vec<_>>()
    };
    let review = move |_| {
        let proposal =
            draft.with(|draft| Proposal::settings(source.device, &draft.held, &draft.edited));
        source.propose(proposal, trouble);
    };
    view! {
        <div class="card pending" hidden=move || changes.get() == 0 && faults().is_empty()>
            <div role="alert">{move || notices(&faults())}</div>
            {failure(trouble)}
            <div class="row">
                <b class="grow">{say("Changes not yet written: ", "Не записано изменений: ")}{changes}</b>
                {button(say("Discard", "Отменить"), move || source.typed.write().clear())}
                <button class="primary" disabled=move || !faults().is_empty() on:click=review>{say("Review and write…", "Проверить и записать…")}</button>
            </div>
        </div>
    }
    .into_any()
}

fn cell(source: Source, draft: Memo<Draft>, [group, line, column]: [usize; 3]) -> AnyView {
    let row = move || draft.read().groups.get(group)?.lines.get(line)?.1.get(column)?.clone();
    let present =
        Memo::new(move |_| row().map_or(Value::Absent, |row| row.read(&draft.read().edited)));
    let field = Memo::new(move |_| row().map(|row| (row.field, *present.read() != Value::Absent)));
    let is_changed =
        move || row().is_some_and(|row| row.read(&draft.read().held) != *present.read());
    let is_faulty = move || {
        row().is_some_and(|row| {
            draft.read().faults.iter().any(|(faulty, _)| faulty.key() == row.key())
        })
    };
    let content = move || {
        let (field, is_known) = field.get()?;
        if field.editor.is_none() || !is_known {
            return Some(
                (move || tr(&present.read().show_whole(&field, UnitSystem::Si))).into_any(),
            );
        }
        let key = StoredValue::new(field.key.clone());
        let typed = Memo::new(move |_| {
            source
                .typed
                .read()
                .get(&*key.read_value())
                .cloned()
                .unwrap_or_else(|| tr(&present.read().typed()))
        });
        Some(untrack(|| {
            editor(field, typed.into(), move |text| {
                _ = source.typed.write().insert(key.get_value(), text)
            })
        }))
    };
    view! { <td class:changed=is_changed class:faulty=is_faulty>{content}</td> }.into_any()
}

/// The control for a field. Whatever its kind, its value is text as [`Editor::parse`] takes it.
pub fn editor(
    field: Arc<Field>,
    typed: Signal<String>,
    set: impl Fn(String) + Copy + Send + 'static,
) -> AnyView {
    let (label, key) = (tr(&field.title()), field.key.clone());
    let code = move || number::parse_whole(&typed.get());
    let options = |names: Names| {
        let unlisted =
            code().map(i64::from).filter(|code| !names.iter().any(|(known, _)| known == code));
        let all = names.iter().map(|(code, _)| *code).chain(unlisted);
        all.map(|one| view! { <option value=one prop:selected=move || code().map(i64::from) == Some(one)>{tr(&name_of(names, one))}</option> }).collect_view()
    };
    match &field.editor {
        Some(Editor::Choice(names)) => view! {
            <select aria-label=label name=key on:change=move |event| set(event_target_value(&event))>
                {code().is_none().then(|| view! { <option value="">{say("Choose…", "Выберите…")}</option> })}
                {options(names)}
            </select>
        }
        .into_any(),
        Some(Editor::Flags(names)) => {
            let flag = |(bit, name): &'static (i64, Text)| {
                let flip = move |_| set((code().unwrap_or(0) ^ 1 << bit).to_string());
                view! { <label class="check"><input type="checkbox" prop:checked=move || code().is_some_and(|bits| bits >> bit & 1 == 1) on:change=flip />{tr(name)}</label> }
            };
            view! { <div class="flags" role="group" aria-label=label data-name=key>{names.iter().map(flag).collect_view()}</div> }.into_any()
        }
        other => {
            let hint = other.as_ref().map(|editor| tr(&editor.hint()));
            let kind = if matches!(other, Some(Editor::Secret(_))) { "password" } else { "text" };
            let doubt = move || {
                let is_doubtful =
                    kind == "text" && app().lang.get() == Lang::En && number::may_be_thousands(&typed.read());
                let read = number::parse(&typed.read()).filter(|_| is_doubtful)?;
                Some(
                    view! { <b class="doubt" role="alert">{format!("As a number this is {read}: a comma is a decimal mark")}</b> },
                )
            };
            view! {
                <span class="entry">
                    <input type=kind class:figure=matches!(other, Some(Editor::Number { .. })) aria-label=label name=key autocomplete="off" spellcheck="false"
                        prop:value=typed on:input=move |event| set(event_target_value(&event)) />
                    <span class="unit">{unit(&field, UnitSystem::Si)}</span>
                    <small>{hint}</small>
                    {doubt}
                </span>
            }
            .into_any()
        }
    }
}
