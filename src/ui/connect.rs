//! The connection form.

use super::calls::{ModemFields, accept_setup};
use super::diagnosis::{DiagnosisBanner, use_listening};
use super::ports::{LineFields, PortChoice, PortSelect};
use super::prelude::*;
use super::reaching::{ConnectAnyway, ConnectingProgress};
use crate::app::connection_form::ConnectionForm;
use crate::device::Error;
use crate::device::Extra;
use crate::device::connection::PAUSE;
use crate::drivers;
use crate::link::TransportKind;
use crate::session::{Contact, NextStep, diagnose};
use leptos::ev::SubmitEvent;

#[component]
pub fn ConnectView(query: Query) -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let (form, link_warnings) = ConnectionForm::from_link(&|name| query.option(name));
    let form = RwSignal::new(form);
    let ports = PortChoice::new(Memo::new(move |_| form.read().dialect.transport_kind()));
    let failure = RwSignal::new(None);
    let diagnosis = RwSignal::new(None);
    let tried_port = StoredValue::new_local(None);
    let is_connecting = RwSignal::new(false);

    let connect = async move |form: ConnectionForm| {
        let connection = form.connection()?;
        accept_setup(&connection);
        let Some(port) = ports.port().await else { return Ok(()) };
        tried_port.try_set_value(Some(port.clone()));
        match app.get().connect(form.device, connection, port, None).await {
            Ok(source) => router.go(source.home()),
            Err(Error::Cancelled) => return Err(Error::Cancelled.explain()),
            Err(error) => {
                _ = diagnosis.try_set(Some(diagnose(&error, form.device, Contact::Never)))
            }
        }
        Ok::<_, Text>(())
    };
    let start = move || {
        failure.set(None);
        diagnosis.set(None);
        is_connecting.set(true);
        let form = form.get();
        spawn_local(async move {
            failure.try_set(connect(form).await.err());
            is_connecting.try_set(false);
        });
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        start();
    };
    let listen = use_listening();
    let on_step = Callback::new(move |step| match step {
        NextStep::Search | NextStep::Traffic => router.go(Route::Search),
        NextStep::Listen => listen(tried_port.get_value(), Some(form.read().line)),
        NextStep::ShareLine => {
            tried_port.get_value().iter().for_each(|port| port.link.share_line());
            start();
        }
    });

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
            <ConnectingProgress />
            <Failure reason=failure />
            <div role="alert">
                {move || diagnosis.get().map(|diagnosis| view! { <DiagnosisBanner diagnosis on_step /> })}
            </div>
            <ConnectAnyway />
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
