//! Everything about one source: its menu, its heading with the common actions, and the view that is open.

use super::prelude::*;
use super::report;
use super::source::Origin;
use super::{actions, archive, backups, confirm, form, job, page, traffic};
use crate::device::{Error, PageKind};
use crate::session::{Order, Session};

pub fn menu(source: Source) -> AnyView {
    let about = source.device.about();
    let section = |title: &'static str, links: Vec<AnyView>| {
        (!links.is_empty())
            .then(|| view! { <details open><summary>{title}</summary>{links}</details> })
    };
    let pages = |kinds: &[PageKind]| -> Vec<AnyView> {
        let pages = about
            .pages
            .iter()
            .filter(|page| kinds.contains(&page.kind) && about.archive(page.id).is_none());
        pages.map(|page| link(source.href(page.id), tr(&page.title))).collect()
    };
    let archives = about.archives.iter().map(|archive| {
        let count = move || {
            source.records.track();
            Some(source.store.borrow().count(archive.id)).filter(|count| *count > 0)
        };
        link(source.href(archive.id), view! { {tr(&archive.title)}<small>{count}</small> })
    });
    let (has_settings, is_port) = (
        about.pages_of(PageKind::Settings).next().is_some(),
        matches!(source.origin, Origin::Port(..) | Origin::Demo),
    );
    let others = [
        ("backups", say("Backups", "Копии настроек"), has_settings),
        ("notes", say("Name and notes", "Название и заметки"), true),
        (
            "journal",
            say("Journal of writes", "Журнал записи"),
            is_port || !source.store.borrow().journal.is_empty(),
        ),
        (
            "traffic",
            say("Traffic", "Обмен"),
            is_port || matches!(source.origin, Origin::Recording(_)),
        ),
    ];
    let mut service = if is_port { pages(&[PageKind::Actions]) } else { Vec::new() };
    service.extend(
        others
            .into_iter()
            .filter(|(.., applies)| *applies)
            .map(|(view, name, _)| link(source.href(view), name)),
    );
    view! {
        <div class="menu">
            {section(say("Values", "Значения"), pages(&[PageKind::Live, PageKind::Still]))}
            {section(say("Archives", "Архивы"), archives.collect())}
            {section(say("Settings", "Настройки"), pages(&[PageKind::Settings]))}
            {section(say("Service", "Сервис"), service)}
        </div>
    }
    .into_any()
}

pub fn workspace(source: Source) -> AnyView {
    let about = source.device.about();
    let content = move |route: Route| {
        let id = route.parts().get(2).copied().unwrap_or_default();
        match (id, about.page(id), about.archive(id)) {
            (_, Some(topic), _) if about.id == crate::drivers::console::ID => {
                super::console::console(source, topic)
            }
            (_, _, Some(archive)) => archive::archive(source, archive, &route),
            (_, Some(topic), _) if topic.kind == PageKind::Actions => {
                actions::actions(source, topic)
            }
            (_, Some(topic), _) if topic.kind == PageKind::Settings => {
                form::settings(source, topic)
            }
            (_, Some(topic), _) => page::topic(source, topic),
            ("report", ..) if report::is_for(source) => report::report(source, &route),
            ("backups", ..) => backups::backups(Some(source)),
            ("journal", ..) => super::journal::journal(source),
            ("notes", ..) => super::notes::notes(source),
            ("reading", ..) => job::tally(source),
            ("traffic", ..) => traffic::traffic(source),
            _ => page::topic(source, &about.pages[0]),
        }
    };
    on_cleanup(move || _ = source.session().map(|session| session.watch(None)));
    let open = move |route: Route| {
        let page = about.page(route.parts().get(2).unwrap_or(&about.pages[0].id));
        source.session().inspect(|session| session.watch(page));
        content(route)
    };
    let trouble = Memo::new(move |_| source.watch(Session::trouble).flatten());
    view! {
        {heading(source)}
        <div role="alert">{move || trouble.get().map(|error| contact(source, &error))}</div>
        {notices(&source.notices)}
        {super::library::acquaintances(source)}
        {job::progress(source)}
        {confirm::dialog(source)}
        {keyed(|| app().route.get(), move |route| if route.parts().get(1) == Some(&&*source.id.to_string()) { open(route) } else { ().into_any() })}
    }
    .into_any()
}

/// Why reading fails. A replugged adapter may have lost its grant, which one click gives back.
fn contact(source: Source, error: &Error) -> AnyView {
    let again = match &source.origin {
        Origin::Port(socket, _) if error.is_unplugged() => {
            let bus = socket.bus();
            Some(button(say("Choose it again…", "Выбрать заново…"), move || {
                spawn_local(async move { _ = bus.choose().await })
            }))
        }
        _ => None,
    };
    view! { <div class="messages"><div>{notice(&Level::Fault.says(error.explain()))}</div>{again}</div> }.into_any()
}

pub fn heading(source: Source) -> AnyView {
    let connected = Memo::new(move |_| source.is_connected());
    let state = move || match (source.watch(Session::has_lost_contact), &source.origin) {
        _ if source.is_demo() => ("badge warning", say("Demo", "Демо")),
        (_, Origin::Recording(_)) => ("badge", say("Recording", "Запись обмена")),
        (_, Origin::Library) => ("badge", say("Stored", "Сохранённое")),
        (_, Origin::File(_)) => ("badge", say("File", "Файл")),
        (Some(false), _) => ("badge good", say("Connected", "На связи")),
        (Some(true), _) => ("badge fault", say("No contact", "Нет связи")),
        (None, _) => ("badge", say("Disconnected", "Отключён")),
    };
    let read_all = move |_| {
        let reading = source.href("reading");
        go(&reading);
        source.download(Order::everything(source.device.about()), move |_| {
            if app().route.read_untracked().is(&reading) {
                go(&source.stored());
            }
        });
    };
    let serve = move |event| {
        source.session().inspect(|session| session.service.set(event_target_checked(&event)));
        source.values.notify();
    };
    let own_file = source.device.file_format().map(|format| {
        let extension = format.extension;
        let keep = move |_| _ = source.save_own_file();
        view! { <button on:click=keep>{tr(&text!("Save .{extension}", "Сохранить .{extension}"))}</button> }
    });
    view! {
        <div class="heading">
            <div>
                <h1>{move || source.name()}" "<span class=move || state().0>{move || state().1}</span></h1>
                <small>{move || (source.records.track(), source.provenance()).1}</small>
            </div>
            <div class="row">
                {move || connected.get().then(|| view! {
                    <label class="check service" class:warning=move || source.in_service()>
                        <input type="checkbox" role="switch" prop:checked=move || source.in_service() on:change=serve />
                        {say("Service mode", "Сервисный режим")}
                    </label>
                    <button class="primary" data-action="read-all" disabled=move || source.is_busy() on:click=read_all>
                        {say("Read everything", "Прочитать всё")}
                    </button>
                })}
                {report::is_for(source).then(|| view! {
                    <button data-action="report" on:click=move |_| go(&format!("{}?{}", source.href("report"), source.report.borrow().clone()))>{say("Heat report", "Отчёт")}</button>
                })}
                {own_file}
                <button data-action="export-json" on:click=move |_| source.save_json()>{say("Export JSON", "Экспорт JSON")}</button>
                {move || match connected.get() && !source.is_demo() {
                    true => button(say("Disconnect", "Отключить"), move || source.disconnect()),
                    false => button(say("Close", "Закрыть"), move || source.close()),
                }}
            </div>
        </div>
    }
    .into_any()
}
