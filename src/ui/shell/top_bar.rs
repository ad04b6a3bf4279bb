//! The tools that need no device, and the user's preferences.

use super::offline::VersionBadge;
use crate::model::{Lang, UnitSystem};
use crate::ui::prelude::*;

#[component]
pub fn TopBar() -> impl IntoView {
    let preferences = use_preferences();
    let systems =
        vec![(UnitSystem::Si, say("SI", "СИ").into()), (UnitSystem::Mks, say("MKS", "МКС").into())];
    let themes =
        vec![(false, say("Light", "Светлая").into()), (true, say("Dark", "Тёмная").into())];
    let languages = vec![(Lang::Ru, "Рус".into()), (Lang::En, "Eng".into())];
    let units =
        Binding::new(move || preferences.units.get(), move |new| preferences.set_units(new));
    let theme =
        Binding::new(move || preferences.is_dark.get(), move |new| preferences.set_dark(new));
    let language =
        Binding::new(move || preferences.language.get(), move |new| preferences.set_language(new));
    view! {
        <header class="top">
            <a class="brand" href=Route::Start.href()>{say("Pribor", "Прибор")}</a>
            <nav aria-label=say("Tools", "Инструменты")>
                <NavLink to=Route::Start>{say("Start", "Начало")}</NavLink>
                <NavLink to=Route::Connect(Query::default())>{say("Connect", "Подключение")}</NavLink>
                <NavLink to=Route::Search>{say("Search", "Поиск")}</NavLink>
                <NavLink to=Route::Line>{say("Line", "Линия")}</NavLink>
                <NavLink to=Route::Month(Query::default())>{say("Month", "Месяц")}</NavLink>
                <NavLink to=Route::Library>{say("Library", "Библиотека")}</NavLink>
                <NavLink to=Route::Guide>{say("Guide", "Справка")}</NavLink>
            </nav>
            <VersionBadge />
            <Switch label=say("Units", "Единицы") options=systems value=units />
            <Switch label=say("Theme", "Тема") options=themes value=theme />
            <Switch label=say("Language", "Язык") options=languages value=language />
        </header>
    }
}
