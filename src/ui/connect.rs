//! The connection form.

use super::calls::{ModemFields, accept_setup};
use super::ports::{LineFields, PortChoice, PortSelect};
use super::prelude::*;
use super::reaching::{ConnectRequest, ConnectingState, Connector};
use crate::app::connection_form::ConnectionForm;
use crate::device::Extra;
use crate::device::connection::PAUSE;
use crate::drivers;
use crate::link::TransportKind;
use leptos::ev::SubmitEvent;

#[component]
pub fn ConnectView(query: Query) -> impl IntoView {
    let (form, link_warnings) = ConnectionForm::from_link(&|name| query.option(name));
    let form = RwSignal::new(form);
    let ports = PortChoice::new(Memo::new(move |_| form.read().dialect.transport_kind()));
    let failure = RwSignal::new(None);
    let connector = Connector::of_view();
    let is_connecting = connector.is_busy;

    let start = move || {
        let form = form.get();
        let connection = form.connection();
        connector.forget_failure();
        failure.set(connection.clone().err());
        let Ok(connection) = connection else { return };
        accept_setup(&connection);
        connector.start(ConnectRequest {
            device: form.device,
            connection,
            ports,
            library_key: None,
        });
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        start();
    };

    let device =
        Binding::new(move || form.read().device.about().id, move |id| form.write().set_device(id));
    let dialect =
        Binding::new(move || form.read().dialect.id(), move |id| form.write().set_dialect(id));
    let timeout = Binding::field(form, |form| &form.timeout, |form, typed| form.timeout = typed);
    let dialects = move || {
        let dialects = form.read_untracked().device.about().dialects;
        dialects.iter().map(|dialect| (dialect.id(), tr(&dialect.name()))).collect()
    };
    let button_label = move || match is_connecting.get() {
        true => say("Connecting…", "Подключение…"),
        false => say("Connect", "Подключить"),
    };
    view! {
        <form class="card form" on:submit=submit>
            <h1>{say("Connect a device", "Подключение прибора")}</h1>
            <Notices all=link_warnings />
            <div class="row">
                <Select label=say("Device", "Прибор") options=device_options() value=device />
                <Keyed by=move || device.get() let:_device>
                    <Select label=say("Protocol", "Протокол") options=dialects() value=dialect />
                </Keyed>
            </div>
            <Keyed by=move || (device.get(), dialect.get()) let:_dialect>
                <DialectFields form />
            </Keyed>
            <PortSelect choice=ports />
            <Show when=move || form.read().is_serial()><ModemFields form /></Show>
            <details>
                <summary>{say("More", "Дополнительно")}</summary>
                <div class="row">
                    <TextField label=say("Wait for a reply, ms", "Ожидание ответа, мс") value=timeout />
                    <Show when=move || form.read().pause().is_some()><ExtraField form extra=&PAUSE /></Show>
                </div>
            </details>
            <Failure reason=failure />
            <ConnectingState connector on_retry=move |_| start() />
            <div class="row">
                <button class="primary" data-action="connect" disabled=is_connecting>{button_label}</button>
                <span class="hint">
                    {say(
                        "Connecting and reading change nothing in the device.",
                        "Подключение и чтение ничего не меняют в приборе.",
                    )}
                </span>
            </div>
        </form>
    }
}

fn device_options() -> Vec<(&'static str, String)> {
    let abouts = drivers::all().into_iter().map(|device| device.about());
    abouts
        .map(|about| (about.id, format!("{} — {}", tr(&about.name), tr(&about.purpose))))
        .collect()
}

#[component]
fn DialectFields(form: RwSignal<ConnectionForm>) -> impl IntoView {
    let dialect = form.read().dialect;
    let address = Binding::field(form, |form| &form.address, |form, typed| form.address = typed);
    let line = Binding::field(form, |form| &form.line, |form, line| form.line = line);
    let line_fields = (dialect.transport_kind() == TransportKind::Serial).then(|| {
        view! { <LineFields bauds=dialect.bauds().to_vec() line /> }
    });
    let line_doubt = Memo::new(move |_| form.read().line_doubt());
    let extra_field = |extra: &'static Extra| view! { <ExtraField form extra /> };
    let extra_fields = dialect.protocol.extras().iter().map(extra_field).collect_view();
    view! {
        <div class="row">
            <TextField label=say("Address", "Адрес") value=address />
            {line_fields}
        </div>
        <p class="hint">{tr(&dialect.address_hint)}</p>
        {move || line_doubt.get().map(|notice| view! { <NoticeLine notice /> })}
        <div class="row extras">{extra_fields}</div>
    }
}

#[component]
fn ExtraField(form: RwSignal<ConnectionForm>, extra: &'static Extra) -> impl IntoView {
    let value = Binding::new(
        move || form.read().extra(extra),
        move |typed| form.write().set_extra(extra, typed),
    );
    view! { <TextField label=extra.name.get(language()) value /> }
}
