//! What the user knows of a device and the device does not. Nothing here is written to it.

use super::form::editor;
use super::prelude::*;
use crate::model::{Editor, Field};
use crate::store::library::{NAME, NOTE};
use std::sync::Arc;

fn set(source: Source, key: String, text: String) {
    source.store.borrow_mut().notes.insert(key, text);
    source.records.notify();
    spawn_local(async move { _ = super::keeping::store(source, false).await });
}

pub fn fields(source: Source, fields: Vec<Field>) -> AnyView {
    let one = |field: Field| {
        let (field, key) = (Arc::new(field.clone()), StoredValue::new(field.key));
        let typed =
            RwSignal::new(source.store.borrow().notes.get(&field.key).cloned().unwrap_or_default());
        let is_scale = matches!(field.editor, Some(Editor::Number { .. }));
        let set = move |text: String| {
            // Values before and after it do not belong on one curve.
            source.session().filter(|_| is_scale).map(|session| session.trends.take());
            self::set(source, key.get_value(), text.clone());
            typed.set(text);
        };
        let checked = field.clone();
        let fault = move || {
            checked
                .editor
                .as_ref()?
                .parse(&typed.read())
                .err()
                .filter(|_| !typed.read().is_empty())
                .map(|reason| notice(&Level::Fault.says(reason)))
        };
        view! { <div class="field"><span>{tr(&field.name)}</span>{editor(field.clone(), typed.into(), set)}{fault}</div> }
    };
    view! { <div class="notes">{fields.into_iter().map(one).collect_view()}</div> }.into_any()
}

pub fn notes(source: Source) -> AnyView {
    let name =
        Field::new(NAME, t("Your name for it", "Название")).edited(Editor::Text(Text::default()));
    let note = source.store.borrow().notes.get(NOTE).cloned().unwrap_or_default();
    let set_note = move |event| set(source, NOTE.into(), event_target_value(&event));
    let fate = match source.kept.borrow().is_some() {
        true => say(
            "These are kept on this computer, and are not written to the device.",
            "Эти данные хранятся на компьютере и в прибор не записываются.",
        ),
        false => say(
            "These last only while the recording is open.",
            "Эти данные действуют, только пока открыта запись обмена.",
        ),
    };
    view! {
        <h2>{say("Name and notes", "Название и заметки")}</h2>
        <section class="card">
            <p class="hint">{fate}</p>
            {fields(source, [name].into_iter().chain(source.device.notes()).collect())}
            <label class="field long"><span>{say("Notes", "Заметки")}</span><textarea name=NOTE rows="5" prop:value=note on:input=set_note></textarea></label>
        </section>
    }
    .into_any()
}
