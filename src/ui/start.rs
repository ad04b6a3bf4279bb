//! The start screen: connect, open a file, or try a demo.

use super::opening::{open, open_files, picker};
use super::prelude::*;
use crate::device::{Device, Dialect, Protocol};
use crate::drivers::DEVICES;
use crate::model::Civil;

/// In the middle of a heating season.
const SAMPLE_TIME: Civil = Civil::constant(2026, 2, 10, 12, 30, 0, 0);

pub fn start() -> AnyView {
    let devices = DEVICES.iter().map(|&device| {
        let about = device.about();
        let protocols = about.dialects.iter().map(|dialect| tr(&dialect.protocol.name())).collect::<Vec<_>>().join(", ");
        view! {
            <section class="card device" data-device=about.id>
                <h3>{tr(&about.name)}</h3>
                <p>{tr(&about.purpose)}<small>{protocols}</small></p>
                <div class="row">
                    <a class="button primary" href=format!("#/connect?device={}", about.id)>{say("Connect", "Подключить")}</a>
                    {demos(device)}
                </div>
            </section>
        }
    });
    let sample = || {
        spawn_local(open(vec![(
            say("Demo sample.tvb", "Демо-пример.tvb").into(),
            crate::session::sample(SAMPLE_TIME).map_err(|error| error.explain()),
        )]))
    };
    view! {
        <div class="start">
            <h1>{say("Read, set up and diagnose devices", "Чтение, настройка и диагностика приборов")}</h1>
            <p class="lead">{say("Everything stays on this computer.", "Все данные остаются на этом компьютере.")}</p>
            <h2>{say("Connect a device, or try its demo", "Подключите прибор или попробуйте демо")}</h2>
            <div class="devices">{devices.collect_view()}</div>
            <p class="more">{say("Protocol, speed or address unknown? ", "Протокол, скорость или адрес неизвестны? ")}<a href="#/search">{say("Search the line", "Поиск на линии")}</a></p>
            <h2>{say("Open files", "Откройте файлы")}</h2>
            <section class="card files">
                <p>{say("Drop ТВ7 archives (.tvb), backups, recordings or a library anywhere on the page.", "Перетащите архивы ТВ7 (.tvb), копии настроек, записи обмена или библиотеку в любое место страницы.")}</p>
                <div class="row">
                    {picker(say("Choose files…", "Выбрать файлы…"), true, open_files)}
                    {button(say("Open the sample file", "Открыть пример"), sample)}
                </div>
            </section>
        </div>
    }
    .into_any()
}

fn demos(device: &'static dyn Device) -> AnyView {
    // Protocols that only frame the same requests differently would give the same demo.
    let dialects = device.about().dialects.iter().filter(|dialect| {
        !matches!(dialect.protocol, Protocol::Ascii | Protocol::Ppp | Protocol::Usb)
    });
    let several = dialects.clone().count() > 1;
    let demo = |dialect: &'static Dialect| {
        let start = move |_| {
            spawn_local(async move {
                if let Err(reason) = Source::demo(device, dialect.defaults()).await {
                    app().tell(Level::Fault.says(reason));
                }
            });
        };
        view! { <button type="button" on:click=start>{say("Demo", "Демо")}{several.then(|| format!(" {}", tr(&dialect.protocol.name())))}</button> }
    };
    dialects.map(demo).collect_view().into_any()
}
