//! The list of every device met.

mod candidates;
mod folder;

pub use candidates::KnownDeviceQuestion;
pub use folder::FolderFailure;

use super::file_input::FilePicker;
use super::heat_report::library_summary_route;
use super::ports::{PortChoice, PortSelect};
use super::prelude::*;
use super::reaching::{ConnectRequest, ConnectingState, Connector};
use super::source::StoredLogSize;
use super::state::AppState;
use crate::app::App;
use crate::app::source::StoreScope;
use crate::device::Connection;
use crate::link::TransportKind;
use crate::reports::heat;
use crate::store::library::LOGGED;
use crate::store::library::{Listing, NOTE, StoredDevice};
use folder::Safekeeping;

#[derive(Clone, Copy)]
struct PortChoices {
    serial: PortChoice,
    usb: PortChoice,
}

/// The list, read again whenever this tab changes it, and every few seconds for the other tabs.
fn use_listing() -> Memo<Option<Result<Listing, Text>>> {
    let app = use_app();
    let listing = RwSignal::new(None);
    let tick = use_ticker(3000);
    Effect::new(move || {
        tick.track();
        let app = app.watch(Change::Library);
        spawn_local(async move { _ = listing.try_set(Some(app.list_library().await)) });
    });
    Memo::new(move |_| listing.get())
}

/// Does some work in the background, and tells why if it fails.
fn attempt(app: AppState, work: impl AsyncFnOnce(&App) -> Result<(), Text> + 'static) {
    let app = app.get();
    app.clear_messages();
    spawn_local(async move {
        if let Err(reason) = work(&app).await {
            app.tell(Level::Fault.says(reason));
        }
    });
}

#[component]
pub fn LibraryView() -> impl IntoView {
    let app = use_app();
    let listing = use_listing();
    let query = RwSignal::new(String::new());
    let ports = PortChoices {
        serial: PortChoice::new(TransportKind::Serial),
        usb: PortChoice::new(TransportKind::Usb),
    };
    let connector = Connector::of_view();
    let may_be_evicted = RwSignal::new(false);
    spawn_local(async move {
        let app = app.get();
        // A failure is shown above every view.
        _ = app.store_all(StoreScope::Everything).await;
        may_be_evicted.try_set(!app.platform().host.ask_for_lasting_storage().await);
    });
    let eviction = t(
        "The browser has not promised to keep the library when the disk runs low. Install the app, which usually settles that, and export the library now and then.",
        "Браузер не обещает сохранить библиотеку при нехватке места на диске. Установите приложение (обычно это помогает) и время от времени делайте экспорт.",
    );
    let export = move |_| attempt(app, async |app| app.export_library().await);
    let is_shown = move |device: &StoredDevice| device.matches(&query.read());
    let count = move |is_counted: &dyn Fn(&StoredDevice) -> bool| match &*listing.read() {
        Some(Ok(listing)) => {
            listing.entries.iter().filter(|device| !device.card.demo && is_counted(device)).count()
        }
        _ => 0,
    };
    let paging = Paging::new(move || count(&is_shown));
    Effect::new(move || {
        query.track();
        paging.rewind();
    });
    let has_several_meters = move || count(&|device| heat::applies_to(device.card.device())) > 1;
    let content = move || match listing.get()? {
        Ok(listing) => {
            let shown = paging.shown();
            Some(
                view! { <DeviceList listing query=query.get() shown ports connector /> }.into_any(),
            )
        }
        Err(reason) => Some(view! { <NoticeLine notice=Level::Fault.says(reason) /> }.into_any()),
    };
    view! {
        <div class="title">
            <h1>{say("Library", "Библиотека")}</h1>
            <div class="row inline">
                <TextField label=say("Find", "Найти") kind="search" value=query />
                <Show when=has_several_meters>
                    <a class="button" href=library_summary_route().href()>
                        {say("Summary of heat meters", "Сводка по теплосчётчикам")}
                    </a>
                </Show>
                <button type="button" on:click=export>
                    {say("Export the library", "Экспорт библиотеки")}
                </button>
                <FilePicker label=say("Merge a file in…", "Добавить из файла…") />
            </div>
        </div>
        <ConnectingState connector on_retry=move |request| connector.start(request) />
        <Safekeeping />
        <Show when=move || may_be_evicted.get() && app.watch(Change::Folder).folder_name().is_none()>
            <NoticeLine notice=Level::Info.says(eviction.clone()) />
        </Show>
        <Show when=move || ports.serial.needs_attention()><PortSelect choice=ports.serial /></Show>
        <Show when=move || ports.usb.needs_attention()><PortSelect choice=ports.usb /></Show>
        <Pager paging />
        {content}
    }
}

#[component]
fn DeviceList(
    listing: Listing,
    query: String,
    /// The places of those to draw, among the devices that match and are no demos.
    shown: std::ops::Range<usize>,
    ports: PortChoices,
    connector: Connector,
) -> impl IntoView {
    let matching = listing.entries.into_iter().filter(|device| device.matches(&query));
    let (demos, real): (Vec<_>, Vec<_>) = matching.partition(|device| device.card.demo);
    let rows = |devices: Vec<StoredDevice>| {
        let rows = devices.into_iter().map(|device| view! { <DeviceRow device ports connector /> });
        view! { <div class="card entries">{rows.collect_view()}</div> }
    };
    let nothing = match query.is_empty() {
        true => say(
            "Devices that you connect, and files that you open, are kept here.",
            "Здесь сохраняются подключённые приборы и открытые файлы.",
        ),
        false => say("Nothing matches.", "Ничего не найдено."),
    };
    let real = match real.is_empty() {
        true => view! { <p class="card empty">{nothing}</p> }.into_any(),
        false => rows(real.into_iter().take(shown.end).skip(shown.start).collect()).into_any(),
    };
    let demos_title = say(
        "Demos: kept apart, and left out of the export",
        "Демо: хранятся отдельно и в экспорт не входят",
    );
    let demos = (!demos.is_empty()).then(|| view! { <h2>{demos_title}</h2>{rows(demos)} });
    let damaged =
        listing.damaged.into_iter().map(|(key, reason)| view! { <DamagedRow key reason /> });
    view! { {damaged.collect_view()}{real}{demos} }
}

#[component]
fn DamagedRow(key: String, reason: Text) -> impl IntoView {
    let words = text!("“{key}” cannot be read. {}", "«{key}» не читается. {}", reason);
    let question = text!("Delete “{key}” for good?", "Удалить «{key}» безвозвратно?");
    view! { <Banner notices=vec![Level::Fault.says(words)]><DeleteButton key question /></Banner> }
}

#[component]
fn DeviceRow(device: StoredDevice, ports: PortChoices, connector: Connector) -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let key = StoredValue::new(device.key.clone());
    let name = tr(&device.name());
    let card = &device.card;
    let records = card.records;
    let device_type = card.device();

    let open = move |_| {
        let key = key.get_value();
        attempt(app, async move |app| {
            router.go(app.open_stored(&key).await?.first_with_data());
            Ok(())
        });
    };
    let export = move |_| {
        let key = key.get_value();
        attempt(app, async move |app| app.export_stored(&key).await);
    };
    let connect = move |connection: Connection| {
        if !super::calls::confirm_setup(&connection) {
            return;
        }
        let ports = match connection.transport.kind() {
            TransportKind::Serial => ports.serial,
            TransportKind::Usb => ports.usb,
        };
        let library_key = Some(key.get_value());
        app.get().clear_messages();
        connector.start(ConnectRequest { device: device_type, connection, ports, library_key });
    };
    let connect_button = card.connection.clone().filter(|_| !card.demo).map(|connection| {
        view! {
            <button type="button" disabled=connector.is_busy on:click=move |_| connect(connection.clone())>
                {say("Connect", "Подключить")}
            </button>
        }
    });
    let was_logged = !device.note(LOGGED).is_empty();
    let question = text!(
        "Delete “{name}” from the library, with its records ({records}), {}backups and journal? This cannot be undone.",
        "Удалить «{name}» из библиотеки вместе с записями ({records}), {}копиями настроек и журналом? Отменить это нельзя.",
        if was_logged {
            t("the logger's rows, ", "архивом регистратора, ")
        } else {
            Text::default()
        }
    );

    let mut facts = vec![card.describe_age(), text!("records: {records}", "записей: {records}")];
    facts.extend(card.connection.as_ref().map(Connection::describe));
    let mut warnings = device.damage_notices();
    warnings.extend(card.describe_unresolved().map(|words| Level::Warning.says(words)));
    let note_keys = device_type.listed_notes().iter().chain(&[NOTE]);
    let mut notes: Vec<&str> = note_keys.map(|key| device.note(key)).collect();
    notes.retain(|note| !note.is_empty());
    view! {
        <div class="row" role="group" aria-label=name.clone() data-entry=device.key.clone()>
            <div class="grow">
                <b>{name.clone()}</b>
                <p>{notes.join(" · ")}</p>
                <small>{tr(&Text::join(&facts, " · "))}</small>
                {was_logged.then(|| view! { <StoredLogSize key=device.key.clone() /> })}
                <Notices all=warnings />
            </div>
            {connect_button}
            <button type="button" on:click=open>{say("Open", "Открыть")}</button>
            <button type="button" on:click=export>{say("Export", "Экспорт")}</button>
            <DeleteButton key=device.key.clone() question />
        </div>
    }
}

#[component]
fn DeleteButton(key: String, question: Text) -> impl IntoView {
    let app = use_app();
    let delete = move |_| {
        if is_agreed(&question) {
            let key = key.clone();
            attempt(app, async move |app| app.delete_stored(&key).await);
        }
    };
    view! { <button type="button" on:click=delete>{say("Delete…", "Удалить…")}</button> }
}

/// Shown above every view while storing fails.
#[component]
pub fn StorageFailure() -> impl IntoView {
    let app = use_app();
    let reason = Memo::new(move |_| app.watch(Change::StorageFailure).storage_failure());
    let save = move |_| attempt(app, async |app| app.export_open_sources().await);
    let banner = move |reason: Text| {
        let words = text!(
            "What is read is not being stored, and would be lost with this tab. {}",
            "Прочитанное не сохраняется и пропадёт вместе с вкладкой. {}",
            reason
        );
        view! {
            <Banner notices=vec![Level::Fault.says(words)]>
                <button type="button" on:click=save>
                    {say("Save what is open to a file", "Сохранить открытое в файл")}
                </button>
            </Banner>
        }
    };
    view! { <div role="alert">{move || reason.get().map(banner)}</div> }
}
