//! The list of every device met.

mod acquaintances;
mod files;

pub use acquaintances::acquaintances;
pub use files::import;

use super::keeping;
use super::opening::{open_files, picker};
use super::ports::PortList;
use super::prelude::*;
use crate::browser::database::{Database, persist};
use crate::browser::sockets::Bus;
use crate::device::Protocol;
use crate::model::{Precision, time};
use crate::store::library::{self, Entry, NOTE};

/// The list, read again whenever this tab changes it, and every few seconds for the other tabs.
fn listed() -> Memo<Option<Result<library::Gathered, Text>>> {
    let (entries, tick) = (RwSignal::new(None), ticker(3000));
    Effect::new(move || {
        tick.track();
        app().library.track();
        spawn_local(async move { _ = entries.try_set(Some(library::list(&Database).await)) });
    });
    Memo::new(move |_| entries.get())
}

fn attempt(work: impl Future<Output = Result<(), Text>> + 'static) {
    app().messages.write().clear();
    spawn_local(async move {
        work.await.unwrap_or_else(|reason| app().tell(Level::Fault.says(reason)))
    });
}

fn named(entry: &Entry) -> String {
    library::named(&entry.capture, tr(&entry.card.title()))
}

pub fn library() -> AnyView {
    let (entries, query, lasting) = (listed(), RwSignal::new(String::new()), RwSignal::new(None));
    spawn_local(async move {
        keeping::store_all().await;
        lasting.try_set(Some(persist().await));
    });
    let [serial, usb] = [Bus::Serial, Bus::Hid].map(|bus| PortList::new(bus.into()));
    let section = move |entries: &[Entry], demo: bool| {
        let rows: Vec<_> = entries
            .iter()
            .filter(|entry| entry.card.demo == demo && entry.matches(&query.read()))
            .map(|entry| row(entry, serial, usb))
            .collect();
        let title = demo.then(|| view! { <h2>{say("Demos: kept apart, and left out of the export", "Демо: хранятся отдельно и в экспорт не входят")}</h2> });
        let none = (!demo && rows.is_empty()).then(|| view! { <p class="card empty">{match query.read().is_empty() {
            true => say("Devices that you connect, and files that you open, are kept here.", "Здесь сохраняются подключённые приборы и открытые файлы."),
            false => say("Nothing matches.", "Ничего не найдено."),
        }}</p> });
        view! { {none}{(!rows.is_empty()).then(|| view! { {title}<div class="card entries">{rows}</div> })} }
    };
    let fragile = Level::Info.says(t(
        "The browser has not promised to keep the library when the disk runs low. Install the app, which usually settles that, and export the library now and then.",
        "Браузер не обещает сохранить библиотеку при нехватке места на диске. Установите приложение (обычно это помогает) и время от времени делайте экспорт.",
    ));
    view! {
        <div class="title">
            <h1>{say("Library", "Библиотека")}</h1>
            <div class="row inline">
                {input(say("Find", "Найти"), "search", query)}
                {button(say("Export the library", "Экспорт библиотеки"), || attempt(files::export(None)))}
                {picker(say("Merge a file in…", "Добавить из файла…"), true, open_files)}
            </div>
        </div>
        {move || (lasting.get() == Some(false)).then(|| notice(&fragile))}
        {serial.when_unclear()}
        {usb.when_unclear()}
        {move || match &*entries.read() {
            Some(Ok(all)) => view! { {all.damaged.iter().map(damaged).collect_view()}{section(&all.entries, false)}{section(&all.entries, true)} }.into_any(),
            Some(Err(reason)) => notice(&Level::Fault.says(reason.clone())),
            None => ().into_any(),
        }}
    }
    .into_any()
}

fn delete(key: String, question: Text) -> AnyView {
    button(say("Delete…", "Удалить…"), move || {
        if window().confirm_with_message(&tr(&question)).unwrap_or(false) {
            let key = key.clone();
            attempt(async move { keeping::delete(&key).await });
        }
    })
}

fn damaged((key, reason): &(String, Text)) -> AnyView {
    let words =
        Level::Fault.says(text!("“{key}” cannot be read. {}", "«{key}» не читается. {}", reason));
    let question = text!("Delete “{key}” for good?", "Удалить «{key}» безвозвратно?");
    view! { <div class="messages"><div>{notice(&words)}</div>{delete(key.clone(), question)}</div> }
        .into_any()
}

fn row(entry: &Entry, serial: PortList, usb: PortList) -> AnyView {
    let (key, card, name) = (StoredValue::new(entry.key.clone()), entry.card.clone(), named(entry));
    let (device, records, seen) =
        (card.device(), card.records, time::show(card.seen, Precision::Minute));
    let open = move || {
        let key = key.get_value();
        attempt(
            async move { keeping::from_library(&key).await.map(|source| go(&source.stored())) },
        );
    };
    let reconnect = card.connection.clone().filter(|_| !card.demo).map(|connection| {
        button(say("Connect", "Подключить"), move || {
            let (connection, key) = (connection.clone(), key.get_value());
            attempt(async move {
                let Some(socket) =
                    if connection.protocol == Protocol::Usb { usb } else { serial }.socket().await
                else {
                    return Ok(());
                };
                Source::connect(device, connection, socket, Some(key)).await
            });
        })
    });
    let question = text!(
        "Delete “{name}” from the library, with its records ({records}), backups and journal? This cannot be undone.",
        "Удалить «{name}» из библиотеки вместе с записями ({records}), копиями настроек и журналом? Отменить это нельзя."
    );
    let export = move || {
        let key = key.get_value();
        attempt(async move { files::export(Some(&key)).await });
    };
    let facts = [
        text!("data of {}", "данные на {}", seen),
        text!("records: {records}", "записей: {records}"),
    ];
    let facts = Text::join(
        facts.iter().chain(&card.connection.map(|connection| connection.describe())),
        " · ",
    );
    let notes = ["subscriber", "site", NOTE]
        .map(|key| entry.note(key))
        .into_iter()
        .filter(|note| !note.is_empty())
        .collect::<Vec<_>>()
        .join(" · ");
    view! {
        <div class="row" role="group" aria-label=name.clone() data-entry=entry.key.clone()>
            <div class="grow"><b>{name.clone()}</b><p>{notes}</p><small>{tr(&facts)}</small></div>
            {reconnect}
            {button(say("Open", "Открыть"), open)}
            {button(say("Export", "Экспорт"), export)}
            {delete(entry.key.clone(), question)}
        </div>
    }
    .into_any()
}

/// Shown above every view while storing fails.
pub fn storage_trouble() -> AnyView {
    let reason = Memo::new(|_| app().unstored.get());
    let shown = move || {
        let reason = reason.get()?;
        let words = text!(
            "What is read is not being stored, and would be lost with this tab. {}",
            "Прочитанное не сохраняется и пропадёт вместе с вкладкой. {}",
            reason
        );
        let rescue =
            button(say("Save what is open to a file", "Сохранить открытое в файл"), files::rescue);
        Some(
            view! { <div class="messages"><div>{notice(&Level::Fault.says(words))}</div>{rescue}</div> },
        )
    };
    view! { <div role="alert">{shown}</div> }.into_any()
}
