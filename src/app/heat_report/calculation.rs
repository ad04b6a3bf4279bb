//! Whether reports get a calculation sheet: for all meters, and for one.

use crate::app::{App, Source};
use crate::model::{Field, Text};
use crate::reports::heat::calculation::terms::{self, NO, SHEET, YES};
use crate::store::library::Fleet;
use std::rc::Rc;

impl App {
    /// For the meters that have no choice of their own.
    pub fn adds_sheets(&self, fleet: Fleet) -> bool {
        terms::is_on(&self.shared_notes(fleet))
    }

    pub fn add_sheets(&self, fleet: Fleet, is_on: bool) {
        self.set_shared_note(fleet, SHEET, if is_on { YES } else { NO }.into());
    }

    pub fn set_shared_note(&self, fleet: Fleet, key: &str, note: String) {
        self.set_shared_notes(fleet, [(key.to_owned(), note)].into());
    }
}

impl Source {
    /// A choice that agrees with the one for all meters is no exception, so the meter follows that one again.
    pub fn add_sheet(self: &Rc<Self>, is_on: bool) {
        let for_all = terms::is_on(&self.services.shared_notes.of(Fleet::of(self.is_demo)));
        let note = match is_on {
            _ if is_on == for_all => "",
            true => YES,
            false => NO,
        };
        self.set_term(SHEET, note.into());
    }

    /// One of the sheet's terms, for this meter alone.
    pub fn set_term(self: &Rc<Self>, key: &str, typed: String) {
        self.set_note(&Field::new(key, Text::default()), typed);
    }
}
