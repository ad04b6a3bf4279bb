//! What the user knows of a device and the device does not. Nothing here is written to it.

use crate::model::{Editor, Field};
use crate::store::library::{NAME, NOTE};
use crate::ui::editor::FieldEditor;
use crate::ui::prelude::*;
use std::sync::Arc;

#[component]
pub fn NotesView() -> impl IntoView {
    let source = use_source();
    let name =
        Field::new(NAME, t("Your name for it", "Название")).edited(Editor::Text(Text::default()));
    let ratios = source.get().device.ratio_notes();
    let own = source.get().device.notes().into_iter().filter(|field| !ratios.contains(field));
    let fields = [name].into_iter().chain(own).collect();
    let free_text = Field::new(NOTE, t("Notes", "Заметки"));
    let label = tr(&free_text.name);
    view! {
        <h2>{say("Name and notes", "Название и заметки")}</h2>
        <section class="card">
            <p class="hint">{fate_of_notes()}</p>
            <NoteFields fields />
            <label class="field long">
                <span>{label}</span>
                <textarea
                    name=NOTE
                    rows="5"
                    prop:value=source.get().note(NOTE)
                    on:input=move |event| source.get().set_note(&free_text, event_target_value(&event))
                ></textarea>
            </label>
        </section>
    }
}

pub fn fate_of_notes() -> &'static str {
    match use_source().get().is_in_library() {
        true => say(
            "These are kept on this computer, and are not written to the device.",
            "Эти данные хранятся на компьютере и в прибор не записываются.",
        ),
        false => say(
            "These last only while the recording is open.",
            "Эти данные действуют, только пока открыта запись обмена.",
        ),
    }
}

#[component]
pub fn NoteFields(fields: Vec<Field>) -> impl IntoView {
    let fields = fields.into_iter().map(|field| view! { <NoteField field=Arc::new(field) /> });
    view! { <div class="notes">{fields.collect_view()}</div> }
}

#[component]
fn NoteField(field: Arc<Field>) -> impl IntoView {
    let source = use_source();
    let field = StoredValue::new(field);
    let value = Binding::new(
        move || source.watch_records().note(&field.read_value().key),
        move |typed| source.get().set_note(&field.read_value(), typed),
    );
    let fault = move || {
        let typed = Some(value.get()).filter(|typed| !typed.is_empty())?;
        let reason = field.read_value().editor.as_ref()?.parse(&typed).err()?;
        Some(view! { <NoticeLine notice=Level::Fault.says(reason) /> })
    };
    view! {
        <div class="field">
            <span>{tr(&field.read_value().name)}</span>
            <FieldEditor field=field.get_value() value />
            {fault}
        </div>
    }
}
