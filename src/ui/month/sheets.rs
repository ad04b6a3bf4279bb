//! Calculation sheets for all the meters of the list.

use crate::reports::heat::calculation::terms::Month;
use crate::store::library::Fleet;
use crate::ui::heat_report::calculation::{SharedTerms, SheetButton};
use crate::ui::prelude::*;

fn are_on(fleet: Fleet) -> Binding<bool> {
    let app = use_app();
    Binding::new(
        move || app.watch(Change::SharedNotes).adds_sheets(fleet),
        move |is_on| app.get().add_sheets(fleet, is_on),
    )
}

#[component]
pub fn SheetsButton(fleet: Fleet) -> impl IntoView {
    view! { <SheetButton is_on=are_on(fleet) /> }
}

#[component]
pub fn SheetsTerms(fleet: Fleet) -> impl IntoView {
    let app = use_app();
    let are_on = are_on(fleet);
    // The rows are away for a moment after each keystroke, and the fields stay.
    let months = Memo::new(move |before: Option<&Vec<Month>>| {
        let app = app.watch(Change::Month);
        let list =
            app.month_list().filter(|list| list.is_whole() || before.is_none_or(Vec::is_empty));
        list.map(|list| list.billed_months()).or(before.cloned()).unwrap_or_default()
    });
    view! { <Show when=move || are_on.get()><SharedTerms fleet months /></Show> }
}
