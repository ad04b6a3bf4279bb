//! The frame around every view: the top bar, the side bar and the messages.

use super::prelude::*;
use super::{connect, opening, route, start, workspace};
use crate::model::{Lang, UnitSystem};
use leptos::ev;

pub fn shell() -> AnyView {
    super::offline::start();
    spawn_local(super::warm_up::warm_up());
    crate::browser::offline::take_launched(opening::open_files);
    window_event_listener_untyped("pagehide", |_| {
        spawn_local(async { _ = super::keeping::store_all().await })
    });
    window_event_listener(ev::hashchange, |_| route::follow());
    window_event_listener(ev::beforeunload, |event| {
        let is_busy = || {
            app().sources.get().into_iter().any(Source::is_busy) || super::traffic::is_listening()
        };
        if untrack(|| is_busy() || app().unstored.read().is_some()) {
            event.prevent_default();
        }
    });
    effect(|| {
        let root = document().document_element()?;
        document().set_title(if app().lang.get() == Lang::Ru { "Прибор" } else { "Pribor" });
        root.set_attribute("lang", say("en", "ru")).ok()
    });
    // Charts read their colours from the theme, so it is set before they are drawn.
    StoredValue::new_local(ImmediateEffect::new(|| {
        _ = document().document_element().map(|root| {
            root.set_attribute("data-theme", if app().dark.get() { "dark" } else { "light" })
        });
    }));
    let language = || app().lang.get();
    view! {
        {move || (language(), top_bar()).1}
        {keyed(language, |_| body())}
        {opening::drop_anywhere()}
    }
    .into_any()
}

fn top_bar() -> AnyView {
    let units =
        vec![(UnitSystem::Si, say("SI", "СИ").into()), (UnitSystem::Mks, say("MKS", "МКС").into())];
    let languages = vec![(Lang::Ru, "Рус".into()), (Lang::En, "Eng".into())];
    let themes =
        vec![(false, say("Light", "Светлая").into()), (true, say("Dark", "Тёмная").into())];
    view! {
        <header class="top">
            <a class="brand" href="#/">{say("Pribor", "Прибор")}</a>
            <nav aria-label=say("Tools", "Инструменты")>
                {link("#/".into(), say("Start", "Начало"))}
                {link("#/connect".into(), say("Connect", "Подключение"))}
                {link("#/search".into(), say("Search", "Поиск"))}
                {link("#/line".into(), say("Line", "Линия"))}
                {link("#/library".into(), say("Library", "Библиотека"))}
                {link("#/guide".into(), say("Guide", "Справка"))}
                </nav>
            {super::offline::badge()}
            {switch(say("Units", "Единицы"), units, || app().units.get(), |units| app().set_units(units))}
            {switch(say("Theme", "Тема"), themes, || app().dark.get(), |dark| app().set_dark(dark))}
            {switch(say("Language", "Язык"), languages, || app().lang.get(), |lang| app().set_lang(lang))}
        </header>
    }
    .into_any()
}

/// The source on screen.
pub fn current() -> Option<Source> {
    match app().route.read().parts()[..] {
        ["d", id, ..] => Source::find(id),
        _ => None,
    }
}

fn body() -> AnyView {
    // A source's own frame stays while its views change.
    let place =
        || current().map_or_else(|| Err(app().route.get()), |source| Ok(source.id.to_string()));
    let content = |place: Result<String, Route>| match place.map(|id| Source::find(&id)) {
        Ok(Some(source)) => workspace::workspace(source),
        Err(route) if route.is("connect") => connect::form(&route),
        Err(route) if route.is("reports") => super::report::many(&route),
        Err(route) if route.is("search") => super::search::search(),
        Err(route) if route.is("devices") => super::devices::devices(),
        Err(route) if route.is("line") => super::traffic::line(),
        Err(route) if route.is("library") => super::library::library(),
        Err(route) if route.is("guide") => super::guide::guide(),
        Err(route) if route.is("backups") => super::backups::backups(None),
        _ => start::start(),
    };
    view! { <div class="body">{side_bar()}<main tabindex="0">{super::offline::update()}{super::library::storage_trouble()}{messages()}{keyed(place, content)}</main></div> }.into_any()
}

fn side_bar() -> AnyView {
    let count = |test: fn(Source) -> bool| {
        app().sources.get().into_iter().filter(|source| test(*source)).count()
    };
    let entry = |source: Source| {
        let open = Memo::new(move |_| current().is_some_and(|current| current.id == source.id));
        view! {
            <section class="source" class:open=open>
                <a class="name" href=source.home()><b>{move || source.name()}</b><small>{move || (source.records.track(), source.provenance()).1}</small></a>
                {move || open.get().then(|| untrack(|| workspace::menu(source)))}
            </section>
        }
    };
    view! {
        <nav class="side" aria-label=say("Devices and files", "Приборы и файлы") hidden=|| app().sources.read().is_empty() && app().backups.read().is_empty()>
            <div class="menu overall">
                {move || (count(Source::is_connected) > 1).then(|| link("#/devices".into(), say("All connected", "Все подключённые")))}
                {move || (count(super::report::is_for) > 1).then(|| link("#/reports".into(), say("All heat reports", "Все отчёты")))}
                {|| (!app().backups.read().is_empty()).then(|| link("#/backups".into(), say("Opened backups", "Открытые копии")))}
            </div>
            <For each=|| app().sources.get() key=|source| source.id children=entry />
        </nav>
    }
    .into_any()
}

fn messages() -> AnyView {
    let shown = || {
        let messages = app().messages.get();
        let dismiss = button(say("Dismiss", "Скрыть"), || app().messages.write().clear());
        (!messages.is_empty())
            .then(|| view! { <div class="messages"><div>{notices(&messages)}</div>{dismiss}</div> })
    };
    view! { <div role="alert">{shown}</div> }.into_any()
}
