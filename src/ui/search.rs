//! The search form and its results.

use super::ports::PortList;
use super::prelude::*;
use super::source::release;
use crate::browser::sockets::{Bus, Socket};
use crate::device::{JobState, Protocol};
use crate::drivers::console;
use crate::link::Format;
use crate::search::plan::{self, PROTOCOLS, Plan};
use crate::search::{Found, Search};
use std::cell::RefCell;
use std::time::Duration;

thread_local! {
    /// It outlives the view, so that each of several devices can be connected in turn.
    static LATEST: RefCell<Option<(Rc<Search>, Rc<Socket>)>> = RefCell::default();
}

fn latest() -> Option<(Rc<Search>, Rc<Socket>)> {
    LATEST.with_borrow(Clone::clone)
}

pub fn is_running() -> bool {
    latest().is_some_and(|(search, _)| search.job.is_running())
}

fn stop() {
    latest().inspect(|(search, _)| search.job.cancel());
}

/// Check boxes, and what is ticked.
fn ticks<T: Copy + PartialEq + Send + Sync + 'static>(
    legend: &'static str,
    all: Vec<(T, String)>,
    chosen: RwSignal<Vec<T>>,
) -> AnyView {
    let one = |(option, name): (T, String)| {
        let flip = move |event| {
            chosen.update(|all| {
                if event_target_checked(&event) {
                    all.push(option)
                } else {
                    all.retain(|one| *one != option)
                }
            })
        };
        view! { <label class="check"><input type="checkbox" prop:checked=move || chosen.read().contains(&option) on:change=flip />{name}</label> }
    };
    view! { <fieldset class="flags"><legend>{legend}</legend>{all.into_iter().map(one).collect_view()}</fieldset> }
        .into_any()
}

/// The fields of a full search, and what they say.
fn full() -> (impl Fn() -> AnyView + Copy, impl Fn() -> Result<Plan, Text> + Copy) {
    let (bauds, formats, protocols) = (
        RwSignal::new(plan::bauds()),
        RwSignal::new(Format::ALL[..3].to_vec()),
        RwSignal::new(PROTOCOLS.to_vec()),
    );
    let [addresses, serials, wait] =
        ["1-247", "", "150"].map(|typed| RwSignal::new(typed.to_owned()));
    let alone = RwSignal::new(false);
    let plan = move || {
        let wait = crate::model::number::parse_whole(&wait.get())
            .filter(|wait| (20..=5000).contains(wait));
        let wait = wait.ok_or(t(
            "The wait for a reply must be from 20 to 5000 ms.",
            "Ожидание ответа должно быть от 20 до 5000 мс.",
        ))?;
        let (addresses, serials) = (plan::ranges(&addresses.get())?, plan::ranges(&serials.get())?);
        let (timeout, alone) = (Duration::from_millis(wait.into()), alone.get());
        let plan = Plan {
            bauds: bauds.get(),
            formats: formats.get(),
            protocols: protocols.get(),
            addresses,
            serials,
            alone,
            timeout,
        };
        let nothing = t(
            "There is nothing to try: choose a speed, a line format, a protocol and an address that go together.",
            "Нечего перебирать: выберите подходящие друг другу скорость, формат линии, протокол и адрес.",
        );
        if plan.formats.is_empty() || plan.sweeps().is_empty() { Err(nothing) } else { Ok(plan) }
    };
    let fields = move || {
        view! {
        {ticks(say("Protocols", "Протоколы"), PROTOCOLS.map(|protocol| (protocol, tr(&protocol.name()))).into(), protocols)}
        {ticks(say("Speeds, bit/s", "Скорости, бит/с"), plan::bauds().into_iter().map(|baud| (baud, baud.to_string())).collect(), bauds)}
        {ticks(say("Line formats", "Форматы линии"), Format::ALL.map(|format| (format, format.name().into())).into(), formats)}
        <div class="row">
            {input(say("Addresses", "Адреса"), "text", addresses)}
            {input(say("ELPBUS serial numbers", "Заводские номера ELPBUS"), "text", serials)}
            {input(say("Wait for a reply, ms", "Ожидание ответа, мс"), "text", wait)}
        </div>
        {checkbox(say("Only one device is on the line: ask the addresses that every device answers", "На линии один прибор: спрашивать по адресам, на которые отвечают все"), alone)}
    }.into_any()
    };
    (fields, plan)
}

pub fn search() -> AnyView {
    let (ports, is_full, trouble) =
        (PortList::new(Bus::Serial.into()), RwSignal::new(false), RwSignal::new(None));
    let ((fields, plan), tick) = (full(), ticker(250));
    on_cleanup(stop);
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let plan = if is_full.get() { plan() } else { Ok(Plan::quick()) };
        trouble.set(plan.as_ref().err().cloned());
        spawn_local(async move {
            let Ok(plan) = plan else { return };
            let Some(socket) = ports.socket().await.filter(|_| !is_running()) else { return };
            super::traffic::stop_listening_on(&socket);
            let search = Rc::new(Search::new(socket.link.clone(), plan));
            LATEST.set(Some((search.clone(), socket.clone())));
            tick.notify();
            search.run().await;
            tick.notify();
            release(&socket).await;
        });
    };
    let kinds = vec![(false, say("Quick", "Быстрый").into()), (true, say("Full", "Полный").into())];
    let quick = || {
        view! { <p>{say(
            "Assumes that only one device is on the line. Tries 9600 and 19200 bit/s, each protocol's usual line format, and addresses 1-10. Takes about half a minute at most.",
            "Предполагается, что на линии один прибор. Перебираются 9600 и 19200 бит/с, обычный формат линии каждого протокола и адреса 1-10. Займёт не более полуминуты.",
        )}</p> }
    };
    let progress = Memo::new(move |_| {
        tick.track();
        latest().map(|(search, _)| {
            (
                Rc::as_ptr(&search) as usize,
                search.job.state.borrow().clone(),
                search.found.borrow().len(),
                search.clues(),
            )
        })
    });
    view! {
        <form class="card form" on:submit=submit>
            <div class="title">
                <h1>{say("Search the line", "Поиск на линии")}</h1>
                {switch(say("Kind of search", "Вид поиска"), kinds, move || is_full.get(), move |full| is_full.set(full))}
            </div>
            {move || if is_full.get() { untrack(fields) } else { quick().into_any() }}
            <p class="hint">{say(
                "Over ELPBUS a БКЗЭ-1М answers only to its serial number: give it, or a range, in a full search.",
                "По ELPBUS блок БКЗЭ-1М отвечает только на свой заводской номер: укажите его или диапазон в полном поиске.",
            )}</p>
            {ports.view()}
            {failure(trouble)}
            <div class="row">
                <button class="primary" data-action="search" disabled=move || (progress.track(), is_running()).1>{say("Search", "Искать")}</button>
                <span class="hint">{say("It only reads. Do not search a line that has another master.", "Только чтение. Не ищите на линии, где есть другой ведущий.")}</span>
            </div>
        </form>
        <div class="form results">
            {keyed(move || progress.read().as_ref().map(|(which, ..)| *which), move |_| latest().map(|(search, _)| super::job::bar(search.job.clone(), false)).into_any())}
            {move || (progress.track(), latest().map(|(search, socket)| results(&search, &socket, trouble))).1}
        </div>
    }
    .into_any()
}

fn results(search: &Search, socket: &Rc<Socket>, trouble: RwSignal<Option<Text>>) -> AnyView {
    let one = |Found { device, connection }: &Found| {
        let (name, device) = match (device, connection.protocol) {
            (Some((device, identity)), _) => (
                text!("{} — {}", "{} — {}", identity.title(), device.about().purpose),
                Some(*device),
            ),
            (None, Protocol::Rtu | Protocol::Ascii) => (
                t("An unknown Modbus device", "Неизвестный прибор Modbus"),
                crate::drivers::find(console::ID),
            ),
            (None, other) => (
                text!(
                    "An unknown device that speaks {}",
                    "Неизвестный прибор с протоколом {}",
                    other.name()
                ),
                None,
            ),
        };
        let extras = connection
            .protocol
            .extras()
            .iter()
            .filter(|extra| connection.extras.contains_key(extra.id));
        let extras: Vec<Text> = extras
            .map(|extra| {
                text!(
                    "{}: {}",
                    "{}: {}",
                    extra.name,
                    Text::same(connection.extra(extra.id).to_string())
                )
            })
            .collect();
        let how = Text::join([&connection.describe()].into_iter().chain(&extras), " · ");
        let connect = device.map(|device| {
            let (connection, socket) = (connection.clone(), socket.clone());
            let connect = move |_| {
                let (connection, socket) = (connection.clone(), socket.clone());
                stop();
                spawn_local(async move {
                    while is_running() {
                        crate::browser::clock().sleep(Duration::from_millis(50)).await;
                    }
                    trouble.try_set(Source::connect(device, connection, socket, None).await.err());
                });
            };
            view! { <button class="primary" on:click=connect>{say("Connect", "Подключить")}</button> }
        });
        view! {
            <div class="card row" data-found=device.map_or("unknown", |device| device.about().id)>
                <div class="grow"><b>{tr(&name)}</b><p>{tr(&how)}</p></div>
                {connect}
            </div>
        }
    };
    let is_fruitless =
        *search.job.state.borrow() == JobState::Done && search.found.borrow().is_empty();
    let clues = search.clues();
    let clues = clues.iter().filter(|_| {
        !(search.plan.alone && search.found.borrow().iter().any(|found| found.device.is_some()))
    });
    view! { {search.found.borrow().iter().map(one).collect_view()}{notices(clues)}{is_fruitless.then(checklist)} }
        .into_any()
}

fn checklist() -> AnyView {
    let items = [
        say(
            "A and B may be swapped: makers mark them differently. Swap them and search again.",
            "Возможно, перепутаны A и B: изготовители обозначают их по-разному. Поменяйте их и повторите поиск.",
        ),
        say(
            "Termination: 120 Ω at both ends of a long line, and nowhere else.",
            "Согласование: 120 Ом на обоих концах длинной линии и больше нигде.",
        ),
        say(
            "Power: the device, and its interface, which may have a supply of its own.",
            "Питание: самого прибора и его интерфейса, у которого может быть свой источник.",
        ),
        say(
            "A ТВ7 on its battery falls back to 9600 bit/s, whatever is set.",
            "ТВ7 при питании от батареи переходит на 9600 бит/с независимо от настройки.",
        ),
        say(
            "The RS-485 adapter must switch direction by itself.",
            "Адаптер RS-485 должен сам переключать направление.",
        ),
        say(
            "Try a full search, with the serial number if it may be ELPBUS.",
            "Попробуйте полный поиск; если возможен ELPBUS — с заводским номером.",
        ),
    ];
    view! {
        <section class="card">
            <h2>{say("Nothing was found. Check:", "Ничего не найдено. Проверьте:")}</h2>
            <ul>{items.map(|item| view! { <li>{item}</li> })}</ul>
        </section>
    }
    .into_any()
}
