//! The state that outlives every view.

use super::prelude::*;
use crate::browser::{preference, set_preference};
use crate::model::{Lang, UnitSystem};
use crate::store::backup::Backup;
use std::sync::LazyLock;

pub struct App {
    pub lang: ArcRwSignal<Lang>,
    pub units: ArcRwSignal<UnitSystem>,
    pub dark: ArcRwSignal<bool>,
    pub route: ArcRwSignal<Route>,
    pub sources: ArcRwSignal<Vec<Source>>,
    /// Backups that were opened from files, by the files' names.
    pub backups: ArcRwSignal<Vec<(String, Backup)>>,
    /// Why what is being read cannot be stored, for as long as it cannot.
    pub unstored: ArcRwSignal<Option<Text>>,
    pub offline: ArcRwSignal<crate::browser::offline::State>,
    /// The library has changed in this tab.
    pub library: ArcTrigger,
    /// Shown above every view until dismissed.
    pub messages: ArcRwSignal<Vec<Notice>>,
}

static APP: LazyLock<App> = LazyLock::new(|| {
    let lang = preference("language").or(window().navigator().language()).unwrap_or_default();
    let prefers_dark = || {
        window()
            .match_media("(prefers-color-scheme: dark)")
            .ok()
            .flatten()
            .is_some_and(|query| query.matches())
    };
    App {
        lang: ArcRwSignal::new(if lang.starts_with("ru") { Lang::Ru } else { Lang::En }),
        units: ArcRwSignal::new(if preference("units").as_deref() == Some("mks") {
            UnitSystem::Mks
        } else {
            UnitSystem::Si
        }),
        dark: ArcRwSignal::new(
            preference("theme").map_or_else(prefers_dark, |theme| theme == "dark"),
        ),
        route: ArcRwSignal::new(Route::current()),
        sources: ArcRwSignal::default(),
        backups: ArcRwSignal::default(),
        messages: ArcRwSignal::default(),
        unstored: ArcRwSignal::default(),
        offline: ArcRwSignal::default(),
        library: ArcTrigger::new(),
    }
});

pub fn app() -> &'static App {
    &APP
}

impl App {
    pub fn set_lang(&self, lang: Lang) {
        set_preference("language", if lang == Lang::Ru { "ru" } else { "en" });
        self.lang.set(lang);
    }

    pub fn set_units(&self, units: UnitSystem) {
        set_preference("units", if units == UnitSystem::Mks { "mks" } else { "si" });
        self.units.set(units);
    }

    pub fn set_dark(&self, dark: bool) {
        set_preference("theme", if dark { "dark" } else { "light" });
        self.dark.set(dark);
    }

    pub fn tell(&self, notice: Notice) {
        self.messages.write().push(notice);
    }
}

/// A text in the present language. The shell builds every view anew when that changes.
pub fn tr(text: &Text) -> String {
    text.get(app().lang.get_untracked()).to_owned()
}

/// A fixed text in the present language.
pub fn say(en: &'static str, ru: &'static str) -> &'static str {
    if app().lang.get_untracked() == Lang::Ru { ru } else { en }
}
