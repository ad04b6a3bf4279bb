//! The start screen: connect, open a file, or try a demo.

use super::file_input::{FilePicker, FolderPicker};
use super::month::DemoFleetButton;
use super::prelude::*;
use crate::app::App;
use crate::device::{Device, Dialect};
use crate::drivers;

#[component]
pub fn StartView() -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let open_sample = move |_| {
        spawn_local(async move { router.show_opened(app.get().open_sample().await) });
    };
    let devices = drivers::all();
    let formats = devices.iter().filter_map(|device| device.file_format());
    let what_to_drop = text!(
        "Drop {}, backups, recordings or a library anywhere on the page, also in zips and folders.",
        "Перетащите {}, копии настроек, записи обмена или библиотеку в любое место страницы, можно в zip-архивах и папках.",
        Text::join(formats.clone().map(|format| &format.description), ", ")
    );
    let cards = devices.into_iter().map(|device| view! { <DeviceCard device /> });
    view! {
        <div class="start">
            <h1>{say("Read, set up and diagnose devices", "Чтение, настройка и диагностика приборов")}</h1>
            <p class="lead">
                {say("Everything stays on this computer.", "Все данные остаются на этом компьютере.")}
            </p>
            <h2>{say("Connect a device, or try its demo", "Подключите прибор или попробуйте демо")}</h2>
            <div class="devices">{cards.collect_view()}</div>
            <p class="more">
                {say("Protocol, speed or address unknown? ", "Протокол, скорость или адрес неизвестны? ")}
                <a href=Route::Search.href()>{say("Search the line", "Поиск на линии")}</a>
            </p>
            <h2>{say("Open files", "Откройте файлы")}</h2>
            <section class="card files">
                <p>{tr(&what_to_drop)}</p>
                <div class="row">
                    <FilePicker label=say("Choose files…", "Выбрать файлы…") />
                    <FolderPicker />
                    <button type="button" on:click=open_sample>
                        {say("Open the sample file", "Открыть пример")}
                    </button>
                </div>
            </section>
            <h2>{say("Close the month", "Закройте месяц")}</h2>
            <section class="card files">
                <p>
                    {say(
                        "All heat meters in one list: which are unread, which leak, and every report in one print job.",
                        "Все тепловычислители одним списком: какие не считаны, где утечка, и все отчёты одним заданием на печать.",
                    )}
                </p>
                <DemoFleetButton />
            </section>
        </div>
    }
}

#[component]
fn DeviceCard(device: &'static dyn Device) -> impl IntoView {
    let about = device.about();
    let dialects: Vec<Text> = about.dialects.iter().map(Dialect::name).collect();
    let connect = Route::Connect(Query::of(&[("device", about.id.to_owned())]));
    let demos = App::demo_dialects(device);
    let is_named = demos.len() > 1;
    let demos = demos.into_iter().map(|dialect| view! { <DemoButton device dialect is_named /> });
    view! {
        <section class="card device" data-device=about.id>
            <h3>{tr(&about.name)}</h3>
            <p>{tr(&about.purpose)}<small>{tr(&Text::join(&dialects, ", "))}</small></p>
            <div class="row">
                <a class="button primary" href=connect.href()>{say("Connect", "Подключить")}</a>
                {demos.collect_view()}
            </div>
        </section>
    }
}

#[component]
fn DemoButton(
    device: &'static dyn Device,
    dialect: &'static Dialect,
    /// Whether the button names its dialect, to tell it from the device's other demos.
    is_named: bool,
) -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let start = move |_| {
        spawn_local(async move {
            match app.get().start_demo(device, dialect.defaults()).await {
                Ok(source) => router.go(source.home()),
                Err(error) => app.get().tell(Level::Fault.says(error.explain())),
            }
        });
    };
    let name = is_named.then(|| format!(" {}", tr(&dialect.name())));
    view! { <button type="button" on:click=start>{say("Demo", "Демо")}{name}</button> }
}
