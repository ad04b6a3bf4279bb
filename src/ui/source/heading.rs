//! A source's name and state, with the actions that all its views share.

use crate::app::source::Status;
use crate::ui::device_views;
use crate::ui::prelude::*;

#[component]
pub fn SourceHeading() -> impl IntoView {
    let source = use_source();
    let device = source.get().device;
    let own_buttons = device_views::buttons(device);
    let save_button = source.get().file_format().map(|format| {
        let extension = format.extension;
        let label = text!("Save .{extension}", "Сохранить .{extension}");
        view! {
            <button disabled=move || source.is_busy() on:click=move |_| source.get().save_device()>
                {tr(&label)}
            </button>
        }
    });
    let can_disconnect = move || source.is_connected() && !source.get().is_demo;
    let overdue = Memo::new(move |_| source.watch_values().overdue());
    view! {
        <div class="heading">
            <div>
                <h1>{move || tr(&source.watch_records().name())}" "<StatusBadge /></h1>
                <small>{move || tr(&source.watch_records().provenance())}</small>
            </div>
            <div class="row">
                <Show when=move || source.is_connected()>
                    <DialAgainButton />
                    <ServiceModeSwitch />
                    <ReadEverythingButton />
                </Show>
                {own_buttons}
                {save_button}
                <button data-action="export-json" on:click=move |_| source.get().save_json()>
                    {say("Export JSON", "Экспорт JSON")}
                </button>
                <Show when=can_disconnect fallback=CloseButton>
                    <button type="button" data-action="disconnect" on:click=move |_| source.get().disconnect()>
                        {say("Disconnect", "Отключить")}
                    </button>
                </Show>
            </div>
        </div>
        <div role="status">{move || overdue.get().map(|notice| view! { <NoticeLine notice /> })}</div>
    }
}

fn use_status() -> Memo<Status> {
    let app = use_app();
    let source = use_source();
    Memo::new(move |_| {
        app.watch(Change::Calls);
        source.watch_values().status()
    })
}

#[component]
fn DialAgainButton() -> impl IntoView {
    let source = use_source();
    let status = use_status();
    view! {
        <Show when=move || status.get() == Status::HungUp && !source.is_busy()>
            <button type="button" data-action="dial" on:click=move |_| source.get().dial_again()>
                {say("Dial again", "Позвонить снова")}
            </button>
        </Show>
    }
}

#[component]
fn StatusBadge() -> impl IntoView {
    let status = use_status();
    let class = move || match status.get() {
        Status::Demo | Status::Overdue | Status::Dialling | Status::HungUp => "badge warning",
        Status::Connected => "badge good",
        Status::NoContact => "badge fault",
        _ => "badge",
    };
    let name = move || match status.get() {
        Status::Demo => say("Demo", "Демо"),
        Status::Recording => say("Recording", "Запись обмена"),
        Status::Stored => say("Stored", "Сохранённое"),
        Status::File => say("File", "Файл"),
        Status::Connected => say("Connected", "На связи"),
        Status::NoContact => say("No contact", "Нет связи"),
        Status::Dialling => say("Dialling", "Дозвон"),
        Status::HungUp => say("Call ended", "Звонок завершён"),
        Status::Overdue => say("Not live", "Данные устарели"),
        Status::Disconnected => say("Disconnected", "Отключён"),
    };
    view! { <span class=class>{name}</span> }
}

#[component]
pub fn ServiceModeSwitch() -> impl IntoView {
    let source = use_source();
    let is_on = move || source.is_in_service_mode();
    let switch = move |event| source.get().set_service_mode(event_target_checked(&event));
    let is_read_only = source.get().is_read_only();
    let label = match is_read_only {
        true => say("Read-only: no service mode", "Только чтение: без сервисного режима"),
        false => say("Service mode", "Сервисный режим"),
    };
    view! {
        <label class="check service" class:warning=is_on>
            <input type="checkbox" role="switch" data-action="service" disabled=is_read_only prop:checked=is_on on:change=switch />
            {label}
        </label>
    }
}

#[component]
fn ReadEverythingButton() -> impl IntoView {
    let source = use_source();
    let router = use_router();
    let read = move |_| {
        let source = source.get();
        let reading = Route::Source(source.id, SourceView::Reading);
        router.go(reading.clone());
        source.clone().read_everything(move || {
            let has_stayed = *router.route.read_untracked() == reading;
            if has_stayed {
                router.go(source.first_with_data());
            }
        });
    };
    view! {
        <button class="primary" data-action="read-all" disabled=move || source.is_busy() on:click=read>
            {say("Read everything", "Прочитать всё")}
        </button>
    }
}

/// What could not be stored is not let go without asking.
#[component]
fn CloseButton() -> impl IntoView {
    let app = use_app();
    let source = use_source();
    let router = use_router();
    let question = say(
        "Some of its data could not be stored in the library. Close it and lose them?",
        "Часть данных не удалось сохранить в библиотеку. Закрыть и потерять их?",
    );
    let close = move |_| {
        let source = source.get();
        spawn_local(async move {
            if app.get().close_source(&source).await.is_err() {
                if !window().confirm_with_message(question).unwrap_or(false) {
                    return;
                }
                app.get().remove_source(&source);
            }
            router.go(Route::Start);
        });
    };
    view! { <button type="button" on:click=close>{say("Close", "Закрыть")}</button> }
}
