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
    // The list is away for a moment after each keystroke, and the fields stay.
    let month = Memo::new(move |before: Option<&Option<Month>>| {
        let app = app.watch(Change::Month);
        let listed = app.month_list().map(|list| Month::of(list.period.days));
        listed.or(before.copied().flatten())
    });
    move || month.get().filter(|_| are_on.get()).map(|month| view! { <SharedTerms fleet month /> })
}
