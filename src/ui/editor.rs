//! The control for a field. Whatever its kind, its value is text as [`Editor::parse`] takes it.

use super::prelude::*;
use crate::model::{Editor, Field, Lang, Names, UnitSystem, name_of, number};
use std::sync::Arc;

#[component]
pub fn FieldEditor(field: Arc<Field>, #[prop(into)] value: Binding<String>) -> impl IntoView {
    match field.editor {
        Some(Editor::Choice(names)) => view! { <ChoiceEditor field names value /> }.into_any(),
        Some(Editor::Flags(names)) => view! { <FlagsEditor field names value /> }.into_any(),
        _ => view! { <TypedEditor field value /> }.into_any(),
    }
}

#[component]
fn ChoiceEditor(field: Arc<Field>, names: Names, value: Binding<String>) -> impl IntoView {
    let code = move || number::parse_whole(&value.get()).map(i64::from);
    let listed = names.iter().map(|(code, _)| *code);
    // The device may hold a code that has no name.
    let unlisted = code().filter(|code| !listed.clone().any(|known| known == *code));
    let option = |own: i64| {
        view! {
            <option value=own prop:selected=move || code() == Some(own)>{tr(&name_of(names, own))}</option>
        }
    };
    let prompt =
        code().is_none().then(|| view! { <option value="">{say("Choose…", "Выберите…")}</option> });
    view! {
        <select
            aria-label=tr(&field.title())
            name=field.key.clone()
            on:change=move |event| value.set(event_target_value(&event))
        >
            {prompt}
            {listed.chain(unlisted).map(option).collect_view()}
        </select>
    }
}

#[component]
fn FlagsEditor(field: Arc<Field>, names: Names, value: Binding<String>) -> impl IntoView {
    let bits = move || number::parse_whole(&value.get()).unwrap_or(0);
    let flag = |(bit, name): &(i64, Text)| {
        let mask = 1 << bit;
        let flip = move |_| value.set((bits() ^ mask).to_string());
        view! { <Checkbox label=tr(name) value=Binding::new(move || bits() & mask != 0, flip) /> }
    };
    view! {
        <div class="flags" role="group" aria-label=tr(&field.title()) data-name=field.key.clone()>
            {names.iter().map(flag).collect_view()}
        </div>
    }
}

#[component]
fn TypedEditor(field: Arc<Field>, value: Binding<String>) -> impl IntoView {
    let is_secret = matches!(field.editor, Some(Editor::Secret(_)));
    let is_number = matches!(field.editor, Some(Editor::Number { .. }));
    let kind = match field.editor {
        Some(Editor::Secret(_)) => "password",
        Some(Editor::Date) => "date",
        _ => "text",
    };
    // A Russian reader takes a comma for a decimal mark anyway.
    let doubt = move || {
        let typed = value.get();
        let is_doubtful = !is_secret && language() == Lang::En && number::may_be_thousands(&typed);
        let read = number::parse(&typed).filter(|_| is_doubtful)?;
        let words = format!("As a number this is {read}: a comma is a decimal mark");
        Some(view! { <b class="doubt" role="alert">{words}</b> })
    };
    view! {
        <span class="entry">
            <input
                type=kind
                class:figure=is_number
                aria-label=tr(&field.title())
                name=field.key.clone()
                autocomplete="off"
                spellcheck="false"
                prop:value=move || value.get()
                on:input=move |event| value.set(event_target_value(&event))
            />
            <span class="unit">{unit_symbol(&field, UnitSystem::Si)}</span>
            <small>{field.editor.as_ref().map(|editor| tr(&editor.hint()))}</small>
            {doubt}
        </span>
    }
}
