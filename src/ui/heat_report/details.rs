//! The subscriber's details of one meter, the supplier of all, and the reminder of verifications.

use crate::model::{Editor, Field};
use crate::reports::heat::sites::SUPPLIER;
use crate::store::library::Fleet;
use crate::ui::editor::FieldEditor;
use crate::ui::prelude::*;
use crate::ui::source::NoteFields;
use std::sync::Arc;

#[component]
pub fn SupplierField(fleet: Fleet) -> impl IntoView {
    let app = use_app();
    let name = t("Heat supplier, for all meters", "Снабжающая организация, для всех приборов");
    let field = Arc::new(Field::new(SUPPLIER, name).edited(Editor::Text(Text::default())));
    let value = Binding::new(
        move || app.watch(Change::SharedNotes).supplier(fleet),
        move |typed| app.get().set_supplier(fleet, typed),
    );
    let label = tr(&field.name);
    view! { <div class="field supplier"><span>{label}</span><FieldEditor field value /></div> }
}

/// A supplier of the meter's own is typed under "Name and notes", and is shown here once there is one.
#[component]
pub fn SubscriberDetails() -> impl IntoView {
    let app = use_app();
    let source = use_source();
    let mut fields = source.get().device.notes();
    fields.retain(|field| field.key != SUPPLIER || !source.get().note(SUPPLIER).trim().is_empty());
    let reminders = Memo::new(move |_| {
        app.get().verification_reminders(&source.watch_records().capture().notes)
    });
    view! {
        <details class="card">
            <summary>{say("Subscriber's details", "Реквизиты абонента")}</summary>
            <SupplierField fleet=Fleet::of(source.get().is_demo) />
            <NoteFields fields />
        </details>
        {move || view! { <Notices all=reminders.get() /> }}
    }
}
