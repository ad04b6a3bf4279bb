//! The user's language, units and theme, which outlive the page.

use crate::browser::{preference, set_preference};
use crate::export::sheet::Look;
use crate::model::{Lang, Text, UnitSystem};
use leptos::prelude::*;
use std::cell::Cell;

thread_local! {
    /// Texts are made in many places that have no context. The shell builds every view anew when this changes.
    static LANGUAGE: Cell<Lang> = const { Cell::new(Lang::En) };
}

#[derive(Clone, Copy)]
pub struct Preferences {
    pub language: RwSignal<Lang>,
    pub units: RwSignal<UnitSystem>,
    pub is_dark: RwSignal<bool>,
}

pub fn use_preferences() -> Preferences {
    expect_context()
}

impl Preferences {
    /// As the user last chose, else as the browser is set.
    pub fn load() -> Self {
        let language = preference("language").or(window().navigator().language());
        let is_russian = language.is_some_and(|code| code.starts_with("ru"));
        LANGUAGE.set(if is_russian { Lang::Ru } else { Lang::En });
        let is_mks = preference("units").as_deref() == Some("mks");
        let is_dark = preference("theme").map_or_else(browser_is_dark, |theme| theme == "dark");
        Self {
            language: RwSignal::new(LANGUAGE.get()),
            units: RwSignal::new(if is_mks { UnitSystem::Mks } else { UnitSystem::Si }),
            is_dark: RwSignal::new(is_dark),
        }
    }

    pub fn set_language(self, language: Lang) {
        set_preference("language", if language == Lang::Ru { "ru" } else { "en" });
        LANGUAGE.set(language);
        self.language.set(language);
    }

    pub fn set_units(self, units: UnitSystem) {
        set_preference("units", if units == UnitSystem::Mks { "mks" } else { "si" });
        self.units.set(units);
    }

    pub fn set_dark(self, is_dark: bool) {
        set_preference("theme", if is_dark { "dark" } else { "light" });
        self.is_dark.set(is_dark);
    }

    /// How a file that is exported now should look.
    pub fn look(self) -> Look {
        Look { lang: language(), system: self.units.get_untracked() }
    }
}

fn browser_is_dark() -> bool {
    let query = window().match_media("(prefers-color-scheme: dark)");
    query.ok().flatten().is_some_and(|query| query.matches())
}

pub fn language() -> Lang {
    LANGUAGE.get()
}

/// A text in the present language.
pub fn tr(text: &Text) -> String {
    text.get(language()).to_owned()
}

/// A fixed text in the present language.
pub fn say(en: &'static str, ru: &'static str) -> &'static str {
    if language() == Lang::Ru { ru } else { en }
}
