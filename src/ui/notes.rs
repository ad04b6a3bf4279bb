//! What the user knows of a device and the device does not. Nothing here is written to it.

use super::form::editor;
use super::prelude::*;
use crate::model::Field;
use std::sync::Arc;

pub fn fields(source: Source, fields: Vec<Field>) -> AnyView {
    let one = |field: Field| {
        let (field, key) = (Arc::new(field.clone()), StoredValue::new(field.key));
        let typed = RwSignal::new(source.store.borrow().notes.get(&field.key).cloned().unwrap_or_default());
        let set = move |text: String| {
            source.store.borrow_mut().notes.insert(key.get_value(), text.clone());
            typed.set(text);
            source.records.notify();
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
    view! {
        <h2>{say("Site details", "Данные объекта")}</h2>
        <section class="card">
            <p class="hint">{say("These are kept on this computer, and are not written to the device.", "Эти данные хранятся на компьютере и в прибор не записываются.")}</p>
            {fields(source, source.device.notes())}
        </section>
    }
    .into_any()
}
