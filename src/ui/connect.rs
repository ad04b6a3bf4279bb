//! The connection form. An address may fill it in, but only the user starts it.

use super::ports::PortList;
use super::prelude::*;
use crate::browser::sockets::Bus;
use crate::device::{self, Connection, Device, Dialect, Extra, Protocol};
use crate::drivers::DEVICES;
use crate::link::{Format, Line};
use crate::model::number::parse_whole;

#[derive(Clone, Copy)]
struct Form {
    device: RwSignal<&'static str>,
    protocol: RwSignal<Protocol>,
    address: RwSignal<String>,
    baud: RwSignal<u32>,
    format: RwSignal<Format>,
    timeout: RwSignal<String>,
    extras: StoredValue<Vec<(&'static str, RwSignal<String>)>>,
}

impl Form {
    /// Also returns the options that it had to pass over.
    fn from(route: &Route) -> (Self, Vec<Notice>) {
        let mut ignored = Vec::new();
        let mut pick = |name: &str, known: Vec<String>| {
            let given = route.option(name)?;
            let place = known.iter().position(|known| known.eq_ignore_ascii_case(&given));
            if place.is_none() {
                let known = known.join(", ");
                ignored.push(Level::Warning.says(text!(
                    "The link's “{name}={given}” is passed over: it must be one of {known}.",
                    "Параметр ссылки «{name}={given}» пропущен: допустимы {known}."
                )));
            }
            place
        };
        let about = DEVICES[pick(
            "device",
            DEVICES.iter().map(|device| device.about().id.into()).collect(),
        )
        .unwrap_or(0)]
        .about();
        let dialect = &about.dialects[pick(
            "protocol",
            about.dialects.iter().map(|one| one.protocol.id().into()).collect(),
        )
        .unwrap_or(0)];
        let defaults = dialect.defaults();
        let baud = pick("baud", dialect.bauds.iter().map(u32::to_string).collect())
            .map(|place| dialect.bauds[place]);
        let format =
            pick("format", dialect.formats.iter().map(|format| format.name().into()).collect());
        let extras = DEVICES
            .iter()
            .flat_map(|device| device.about().dialects)
            .flat_map(|dialect| dialect.protocol.extras());
        let extras = extras.map(|extra| {
            (extra.id, RwSignal::new(route.option(extra.id).unwrap_or(extra.default.to_string())))
        });
        let form = Self {
            device: RwSignal::new(about.id),
            protocol: RwSignal::new(dialect.protocol),
            address: RwSignal::new(route.option("address").unwrap_or(defaults.address.to_string())),
            baud: RwSignal::new(baud.unwrap_or(defaults.line.baud)),
            format: RwSignal::new(dialect.formats[format.unwrap_or(0)]),
            timeout: RwSignal::new(
                route.option("timeout").unwrap_or(defaults.timeout_ms.to_string()),
            ),
            extras: StoredValue::new(extras.collect()),
        };
        (form, ignored)
    }

    fn device(self) -> &'static dyn Device {
        crate::drivers::find(self.device.get()).unwrap_or(DEVICES[0])
    }

    fn dialect(self) -> &'static Dialect {
        let dialects = self.device().about().dialects;
        dialects
            .iter()
            .find(|dialect| dialect.protocol == self.protocol.get())
            .unwrap_or(&dialects[0])
    }

    fn set_device(self, id: &'static str) {
        self.device.set(id);
        let defaults = self.device().about().dialects[0].defaults();
        self.protocol.set(defaults.protocol);
        self.address.set(defaults.address.to_string());
        self.baud.set(defaults.line.baud);
        self.format.set(defaults.line.format);
    }

    /// Keeps what the user has chosen, where it suits the new protocol.
    fn set_protocol(self, protocol: Protocol) {
        let before = self.dialect();
        self.protocol.set(protocol);
        let (dialect, defaults) = (self.dialect(), self.dialect().defaults());
        if dialect.addresses != before.addresses {
            self.address.set(defaults.address.to_string());
        }
        if !dialect.bauds.contains(&self.baud.get()) {
            self.baud.set(defaults.line.baud);
        }
        if dialect.formats != before.formats {
            self.format.set(defaults.line.format);
        }
    }

    fn extras(self) -> impl Iterator<Item = (&'static Extra, RwSignal<String>)> {
        let typed = self.extras.get_value();
        self.dialect()
            .protocol
            .extras()
            .iter()
            .filter_map(move |extra| Some((extra, typed.iter().find(|(id, _)| *id == extra.id)?.1)))
    }

    fn connection(self) -> Result<Connection, Text> {
        let dialect = self.dialect();
        let mut extras = std::collections::BTreeMap::new();
        for (extra, typed) in self.extras() {
            let (least, most) = (extra.range.start(), extra.range.end());
            let value = parse_whole(&typed.get()).filter(|value| extra.range.contains(value));
            let value = value.ok_or(text!(
                "“{}” must be from {least} to {most}.",
                "«{}»: допустимо от {least} до {most}.",
                extra.name
            ))?;
            extras.extend((value != extra.default).then(|| (extra.id.to_owned(), value)));
        }
        let timeout =
            parse_whole(&self.timeout.get()).filter(|timeout| (20..=60_000).contains(timeout));
        Ok(Connection {
            extras,
            protocol: dialect.protocol,
            address: dialect.parse_address(&self.address.get())?,
            line: Line { baud: self.baud.get(), format: self.format.get() },
            timeout_ms: timeout.ok_or(t(
                "The wait for a reply must be from 20 to 60000 ms.",
                "Ожидание ответа должно быть от 20 до 60000 мс.",
            ))?,
        })
    }

    fn line(self) -> AnyView {
        let dialect = self.dialect();
        let bauds = dialect.bauds.iter().map(|baud| (*baud, baud.to_string())).collect();
        let formats =
            dialect.formats.iter().map(|format| (*format, format.name().into())).collect();
        let serial = (dialect.protocol != Protocol::Usb).then(|| view! {
            {select(say("Speed, bit/s", "Скорость, бит/с"), bauds, move || self.baud.get(), move |baud| self.baud.set(baud))}
            {select(say("Line format", "Формат линии"), formats, move || self.format.get(), move |format| self.format.set(format))}
        });
        view! {
            <div class="row">{input(say("Address", "Адрес"), "text", self.address)}{serial}</div>
            <p class="hint">{tr(&dialect.address_hint)}</p>
            <div class="row extras">{self.extras().map(|(extra, typed)| input(extra.name.get(app().lang.get_untracked()), "text", typed)).collect_view()}</div>
        }
        .into_any()
    }
}

pub fn form(route: &Route) -> AnyView {
    let (form, ignored) = Form::from(route);
    let ports = PortList::new(Signal::derive(move || {
        if form.protocol.get() == Protocol::Usb { Bus::Hid } else { Bus::Serial }
    }));
    let (trouble, connecting) = (RwSignal::new(None), RwSignal::new(false));
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let (device, connection) = (form.device(), form.connection());
        trouble.set(None);
        connecting.set(true);
        spawn_local(async move {
            let attempt = async {
                let connection = connection?;
                let Some(socket) = ports.socket().await else { return Ok(()) };
                Source::connect(device, connection, socket, None).await
            };
            trouble.try_set(attempt.await.err());
            connecting.try_set(false);
        });
    };
    let devices = DEVICES
        .iter()
        .map(|device| device.about())
        .map(|about| (about.id, tr(&text!("{} — {}", "{} — {}", about.name, about.purpose))));
    let protocols = move |_| {
        let options = form
            .device()
            .about()
            .dialects
            .iter()
            .map(|dialect| (dialect.protocol, tr(&dialect.protocol.name())));
        select(
            say("Protocol", "Протокол"),
            options.collect(),
            move || form.protocol.get(),
            move |protocol| form.set_protocol(protocol),
        )
    };
    view! {
        <form class="card form" on:submit=submit>
            <h1>{say("Connect a device", "Подключение прибора")}</h1>
            {notices(&ignored)}
            <div class="row">
                {select(say("Device", "Прибор"), devices.collect(), move || form.device.get(), move |id| form.set_device(id))}
                {keyed(move || form.device.get(), protocols)}
            </div>
            {keyed(move || (form.device.get(), form.protocol.get().id()), move |_| form.line())}
            {ports.view()}
            <details>
                <summary>{say("More", "Дополнительно")}</summary>
                <div class="row">{input(say("Wait for a reply, ms", "Ожидание ответа, мс"), "text", form.timeout)}</div>
            </details>
            {failure(trouble)}
            <div class="row">
                <button class="primary" data-action="connect" disabled=connecting>
                    {move || if connecting.get() { say("Connecting…", "Подключение…") } else { say("Connect", "Подключить") }}
                </button>
                <span class="hint">{say("Connecting and reading change nothing in the device.", "Подключение и чтение ничего не меняют в приборе.")}</span>
            </div>
        </form>
    }
    .into_any()
}
